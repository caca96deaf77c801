//! Orders the loads and stores of a procedure, so that nothing is overwritten before it is read.
//!
//! ```text
//! b7 = function [c0] (p0)     if fewer than 1 argument: too few
//!   n0 = b9[c0, p0]           made[0] = b9; made[1] = own[1]; made[2] = stack[0]
//!   c0 n0                     node = own[1]; stack[0] = next; next += 3; enter node
//! ```

use super::MIN_FIELDS;
use super::plan::{Ending, Plan};
use super::statement::{Exit, Expression, Location, Statement, Test};
use crate::ir::{Block, Computation, DecisionTree, Module, Operand, Procedure, Shape};

pub(in crate::targets) fn lower(module: &Module, procedure: &Procedure) -> Vec<Statement> {
    let Procedure { code, partials } = procedure;
    let lowered = |tree| {
        Scope { module, boxes: Vec::new(), numbers: Vec::new(), names: Vec::new(), out: Vec::new() }
            .tree(tree)
    };
    if let Some(pair) = as_pair(code) {
        return vec![Statement::Exit(Exit::Pair(pair.map(|part| at_entry(&code.block, part))))];
    }
    let mut statements = Vec::new();
    if code.block.arity > 0 {
        let partials =
            partials.iter().map(|it| Statement::If(Test::Exactly(it.block.arity), lowered(it)));
        let otherwise = Statement::Exit(Exit::TooFew { unused: procedure.unused_parameters() });
        statements.push(Statement::If(
            Test::FewerThan(code.block.arity),
            partials.chain([otherwise]).collect(),
        ));
    }
    statements.extend(lowered(code));
    statements
}

/// The head and the tail, if the block is `\z. z head tail`.
fn as_pair(DecisionTree { block, cases }: &DecisionTree) -> Option<[Operand; 2]> {
    let is_plain = block.closures.len() + block.computations.len() + cases.len() == 0;
    let (&[tail, head], selector) = (&block.pushes[..], Operand::Parameter(0)) else { return None };
    let selects = block.arity == 1 && block.head == selector && ![head, tail].contains(&selector);
    (is_plain && selects).then_some([head, tail])
}

/// The statements between two braces.
struct Scope<'a> {
    module: &'a Module,
    /// The words that are known to refer to boxes.
    boxes: Vec<Location>,
    /// What the locals `w0`, `w1` and so on hold.
    numbers: Vec<Expression>,
    /// The local of each computation of the block at hand, once it has one.
    names: Vec<Option<String>>,
    out: Vec<Statement>,
}

impl Scope<'_> {
    fn tree(mut self, DecisionTree { block, cases }: &DecisionTree) -> Vec<Statement> {
        self.names = vec![None; block.computations.len()];
        for computation in &block.computations {
            if let &Computation::Unbox(slot) = computation {
                self.check_box(location(block, slot));
            }
        }
        if let (Operand::Truth(test), [first, second]) = (block.head, &cases[..]) {
            let [yes, no] = if first.0 == Module::TRUE { [first, second] } else { [second, first] };
            let test = self.number(block, Operand::Computed(test));
            self.out.push(Statement::If(Test::Holds(test), self.inner().tree(&yes.1)));
            return self.tree(&no.1);
        }
        if !cases.is_empty() {
            let (slot, name) = (location(block, block.head), local(block, block.head) + "_header");
            let header = Expression::HeaderOf(Expression::Load(slot.clone()).into());
            self.out.push(Statement::Reference(name.clone(), header));
            for (callee, case) in cases {
                let test = Test::Is(Expression::Local(name.clone()), *callee);
                self.out.push(Statement::If(test, self.inner().tree(case)));
            }
            self.exit_if(Test::StandsIn(Expression::Local(name)), Exit::Simplify(slot));
        }
        self.block(block);
        self.out
    }

    fn inner(&self) -> Self {
        Self {
            boxes: self.boxes.clone(),
            numbers: self.numbers.clone(),
            names: Vec::new(),
            out: Vec::new(),
            ..*self
        }
    }

    fn exit_if(&mut self, test: Test, exit: Exit) {
        self.out.push(Statement::If(test, vec![Statement::Exit(exit)]));
    }

    fn check_box(&mut self, slot: Location) {
        if !self.boxes.contains(&slot) {
            self.boxes.push(slot.clone());
            self.exit_if(Test::NoBox(slot.clone()), Exit::Force(slot));
        }
    }

    /// A literal, or the local for a computation. That is declared on first use.
    fn number(&mut self, block: &Block, operand: Operand) -> Expression {
        let Operand::Computed(place) = operand else { return at_entry(block, operand) };
        if let Some(name) = &self.names[place as usize] {
            return Expression::Local(name.clone());
        }
        let mut input = |operand| self.number(block, operand);
        let value = match block.computations[place as usize] {
            Computation::Unbox(slot) => Expression::Unbox(location(block, slot)),
            Computation::Apply(operation, a, b) => {
                Expression::Apply(operation, [a, b].map(input).into())
            }
            Computation::Select(test, yes, no) => {
                Expression::Select([test, yes, no].map(input).into())
            }
            Computation::Call(function) => Expression::Call(
                function,
                (0..place).map(|it| input(Operand::Computed(it))).collect(),
            ),
        };
        let known = self.numbers.iter().position(|other| *other == value);
        let name = format!("w{}", known.unwrap_or(self.numbers.len()));
        if known.is_none() {
            self.numbers.push(value.clone());
            self.out.push(Statement::Number(name.clone(), value));
        }
        self.names[place as usize] = Some(name.clone());
        Expression::Local(name)
    }

    /// Overwrites the new thunks that are [formulas](Module::formulas), if their operands are boxes.
    fn optimistically(&self, block: &Block, offsets: &[u32]) -> Vec<Statement> {
        let (block, boxes) = self.module.formulas(block);
        let mut inner = self.inner();
        inner.names = vec![None; block.computations.len()];
        for computation in &block.computations {
            if let &Computation::Unbox(slot) = computation
                && !inner.boxes.contains(&location(&block, slot))
            {
                inner.boxes.push(location(&block, slot));
            }
        }
        for (place, shape, number) in boxes {
            let words = image(shape, [inner.number(&block, number)]);
            inner.out.push(Statement::Store(
                (offsets[place]..).map(Location::Made).zip(words).collect(),
            ));
        }
        let tested = inner.boxes.split_off(self.boxes.len());
        if tested.is_empty() {
            Vec::new()
        } else {
            vec![Statement::If(Test::Boxes(tested), inner.out)]
        }
    }

    fn block(&mut self, block: &Block) {
        self.out.push(Statement::Comment(block.lines().join("; ")));
        if block.head == Operand::NoWord {
            return self.out.push(Statement::Exit(Exit::NoWord));
        }
        let plan = Plan::new(self.module, block);
        // Every number comes before the first store.
        for &operand in block.fields.iter().chain(&block.pushes).chain([&block.head]) {
            if let Operand::Computed(place) | Operand::Truth(place) = operand {
                self.number(block, Operand::Computed(place));
            }
        }
        let number =
            |place: u32| Expression::Local(self.names[place as usize].clone().unwrap_or_default());
        let value = |operand| match (operand, block.as_field(operand)) {
            _ if plan.saved.contains(&operand) => Expression::Local(local(block, operand)),
            (Operand::New(closure), _) => Expression::New(plan.offsets[closure as usize]),
            (Operand::Computed(place), _) => number(place),
            (Operand::Truth(place), _) => Expression::Truth(number(place).into()),
            (_, Some((closure, field))) if closure != Operand::Itself => Expression::Load(
                Location::Field(Expression::Local(local(block, closure)).into(), 1 + field),
            ),
            _ => at_entry(block, operand),
        };
        let mut optimistic = self.optimistically(block, &plan.offsets);
        let out = &mut self.out;
        out.extend(
            (plan.words > 0).then(|| Statement::Reference("next".to_owned(), Expression::Next)),
        );
        out.extend(
            plan.saved
                .iter()
                .map(|&it| Statement::Reference(local(block, it), at_entry(block, it))),
        );
        let overwrite = |value| {
            Statement::Store(vec![(Location::Own(0), Expression::Header(Shape::Closure(value)))])
        };
        out.extend(block.becomes.map(overwrite));
        for (place, closure) in block.closures.iter().enumerate() {
            if place == plan.offsets.len() {
                // It is built over the thunk, whose fields may be operands.
                out.append(&mut optimistic);
            }
            let fields = block.fields_of(closure).iter().map(|&field| value(field));
            let at = |word| {
                plan.offsets.get(place).map_or(Location::Own(word), |it| Location::Made(it + word))
            };
            out.push(Statement::Store((0..).map(at).zip(image(closure.shape, fields)).collect()));
        }
        out.append(&mut optimistic);
        let node = Expression::Local("node".to_owned());
        let exit = match (plan.ending.clone(), block.head) {
            (Ending::Return(object), _) => Exit::Return(object),
            (Ending::Constant, head) => {
                out.push(Statement::Store(vec![(Location::Own(0), value(head))]));
                Exit::Enter(value(head))
            }
            (ending, head) => {
                out.push(Statement::Reference("node".to_owned(), value(head)));
                let arguments = block.pushes.len() as u32;
                if ending == Ending::Wait {
                    Exit::Wait { node, arguments }
                } else {
                    Exit::Enter(node)
                }
            }
        };
        out.extend(
            plan.moves
                .iter()
                .map(|&(slot, it)| Statement::Store(vec![(Location::Stack(slot), value(it))])),
        );
        out.extend((plan.words > 0).then_some(Statement::Allocate(plan.words)));
        let popped = block.arity as i32 - block.pushes.len() as i32;
        out.extend((popped != 0 && !block.updates).then_some(Statement::Pop(popped)));
        out.push(Statement::Exit(exit));
    }
}

/// The words of a new object. Its header serves as padding, since that looks like a constant.
fn image(shape: Shape, fields: impl IntoIterator<Item = Expression>) -> Vec<Expression> {
    let mut words = vec![Expression::Header(shape)];
    for field in fields {
        match shape {
            Shape::Closure(_) => words.push(field),
            Shape::Number(_) => words
                .extend([Expression::Low(field.clone().into()), Expression::High(field.into())]),
        }
    }
    words.resize(words.len().max(1 + MIN_FIELDS as usize), Expression::Header(shape));
    words
}

/// The word that holds an argument or a field.
fn location(block: &Block, slot: Operand) -> Location {
    match (slot, block.as_field(slot).unwrap_or_default()) {
        (Operand::Parameter(number), _) => Location::Stack(number as i32),
        (_, (Operand::Itself, field)) => Location::Own(1 + field),
        (_, (closure, field)) => Location::Field(at_entry(block, closure).into(), 1 + field),
    }
}

/// An operand that exists before the block runs.
fn at_entry(block: &Block, operand: Operand) -> Expression {
    match operand {
        Operand::Constant(constant) => Expression::Header(Shape::Closure(constant)),
        Operand::Number(value) => Expression::Number(value),
        Operand::Itself => Expression::Itself,
        slot => Expression::Load(location(block, slot)),
    }
}

fn local(block: &Block, operand: Operand) -> String {
    block.name(operand).replace('.', "_")
}
