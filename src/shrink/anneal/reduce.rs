//! The moves that reduce: β for a whole let or for one use of it, and η.

use super::draft::Draft;
use super::tree::{Kind, Let, Tree};
use super::{Edit, Walk};

/// How many generations of new redexes a move follows up.
const FOLLOW_UPS: u32 = 3;

impl Walk {
    /// Puts the value of a let in the place of all its uses.
    pub(super) fn inline(&mut self, tree: &Tree, at: usize) -> Option<Edit> {
        let binding = tree.let_of(at)?;
        self.afford(tree, binding.app)?;
        let new = self.contract(tree, binding, FOLLOW_UPS)?;
        self.judge_tree(tree, binding.app, new)
    }

    /// Puts the value of a let in the place of one use.
    pub(super) fn unfold(&mut self, tree: &Tree, var: usize) -> Option<Edit> {
        (tree[var].kind == Kind::Var).then_some(())?;
        let value = tree.definition(var)?.value;
        let arguments = tree.streak(Kind::App, (0..var).rev());
        let call = var - arguments.min(tree.arity(value));
        (tree[value].len as usize <= self.dice.magnitude(64) + 8).then_some(())?;
        self.afford(tree, call)?;
        let mut draft = Draft::replacing(tree, call);
        draft.copy(tree, call..var);
        draft.graft(tree, value);
        draft.copy(tree, var + 1..tree.end(call));
        self.budget.spend(2 * draft.len());
        let mut new = draft.finish();
        self.follow_up(&mut new, var - call, FOLLOW_UPS);
        self.judge_tree(tree, call, new)
    }

    /// `\x. f x` to `f`. Where `f` reduces to an abstraction, the two are β-equal as well.
    pub(super) fn eta(&mut self, tree: &Tree, abs: usize) -> Option<Edit> {
        (tree[abs].kind == Kind::Abs && tree[abs + 1].kind == Kind::App).then_some(())?;
        let (function, argument) = (abs + 2, tree[tree.argument(abs + 1)]);
        let is_redex =
            argument.kind == Kind::Var && argument.index == 0 && tree[function].ignores(1);
        (is_redex && (self.rules.eta || awaits_argument(tree, function))).then_some(())?;
        let mut draft = Draft::replacing(tree, abs);
        draft.graft(tree, function);
        self.judge(tree, abs, draft)
    }

    /// What the let reduces to, unless that is far larger.
    fn contract(&mut self, tree: &Tree, binding: Let, follow_ups: u32) -> Option<Tree> {
        let Let { app, abs, value } = binding;
        let uses: Vec<usize> = tree.uses(abs).collect();
        self.budget.spend(tree[abs].len as usize / 4 + 8);
        let growth = uses.len().saturating_sub(1) * (tree[value].len as usize - 1);
        (growth <= 16 + self.dice.magnitude(256)).then_some(())?;
        let mut draft = Draft::replacing(tree, app);
        draft.copy(tree, app + 1..abs);
        let mut copied = abs + 1;
        let mut sites = Vec::with_capacity(uses.len());
        for var in uses {
            draft.copy(tree, copied..var);
            sites.push(draft.len());
            draft.graft(tree, value);
            copied = var + 1;
        }
        draft.copy(tree, copied..value);
        self.budget.spend(2 * draft.len() + 16);
        let mut new = draft.finish();
        // From the right, so that the sites still to come stay where they are.
        for &site in sites.iter().rev() {
            self.follow_up(&mut new, site, follow_ups);
        }
        Some(new)
    }

    /// Contracts, where that pays, the redexes of a function that was just put at `site`.
    fn follow_up(&mut self, tree: &mut Tree, site: usize, follow_ups: u32) {
        let Some(follow_ups) = follow_ups.checked_sub(1) else { return };
        let mut abs = site;
        for _ in 0..tree.arity(site) {
            self.budget.spend(tree.take_steps());
            let Some(binding) = tree.let_of(abs).filter(|_| !self.budget.is_spent()) else { break };
            match self.contract(tree, binding, follow_ups) {
                Some(new) if new.bits() <= tree[binding.app].bits => {
                    self.budget.spend(tree.len() / 16);
                    tree.replace(binding.app, &new);
                    abs -= 1;
                }
                _ => abs += 1,
            }
        }
    }
}

/// Whether the subterm is a known function with too few arguments.
fn awaits_argument(tree: &Tree, at: usize) -> bool {
    let arguments = tree.streak(Kind::App, at..tree.len());
    let head = at + arguments;
    let function = match tree[head].kind {
        Kind::Var => tree.definition(head).map(|binding| binding.value),
        _ => Some(head),
    };
    function.is_some_and(|function| tree.arity(function) > arguments)
}
