//! A higher-order grammar without recursion: nested definitions, each a head applied to atoms, as
//! in A-normal form. An accepted run is read back as one, and unfolding yields a first-order one.
//!
//! ```text
//! S = Twice F e                 parent: S
//! Twice f x = f Inner           parent: S
//!     Inner = f x               parent: Twice, whose parameters it uses
//! F x = a x                     parent: S
//! ```

use rustc_hash::FxHashMap;

use super::alphabet::SymbolId;

/// A definition's place among its [`Definitions`]. A parent comes before its children.
pub(super) type DefId = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Atom {
    Symbol(SymbolId),
    Parameter { owner: DefId, index: u32 },
    Defined(DefId),
}

/// `\parameters. body[0] body[1] ...`, where the head has all the arguments that it takes.
#[derive(Debug)]
pub(super) struct Definition {
    /// The innermost function whose parameters this may use.
    pub(super) parent: DefId,
    pub(super) parameters: u32,
    /// Whether every parameter is a tree.
    pub(super) is_first_order: bool,
    pub(super) body: Box<[Atom]>,
}

#[derive(Debug, Default)]
pub(super) struct Definitions(Vec<Definition>);

impl Definitions {
    /// The first to be declared: the whole tree. It is its own parent.
    pub(super) const ROOT: DefId = 0;

    /// Adds a definition, whose body follows with [`Definitions::define`].
    pub(super) fn declare(
        &mut self,
        parent: DefId,
        parameters: u32,
        is_first_order: bool,
    ) -> DefId {
        self.0.push(Definition { parent, parameters, is_first_order, body: Box::new([]) });
        self.0.len() as DefId - 1
    }

    pub(super) fn define(&mut self, id: DefId, body: impl Into<Box<[Atom]>>) {
        self.0[id as usize].body = body.into();
    }

    pub(super) fn get(&self, id: DefId) -> &Definition {
        &self.0[id as usize]
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = &Definition> {
        self.0.iter()
    }

    /// How many parents lie around each definition.
    pub(super) fn depths(&self) -> Vec<u32> {
        let mut depths = vec![0; self.0.len()];
        for (id, definition) in self.0.iter().enumerate().skip(1) {
            depths[id] = depths[definition.parent as usize] + 1;
        }
        depths
    }

    /// The definitions that the root needs, each after those that it uses.
    pub(super) fn in_use(&self) -> Vec<DefId> {
        let mut seen = vec![false; self.0.len()];
        let (mut order, mut path) = (Vec::new(), vec![(Self::ROOT, 0)]);
        while let Some((id, next)) = path.pop() {
            let Some(&atom) = self.get(id).body.get(next) else {
                order.push(id);
                continue;
            };
            path.push((id, next + 1));
            if let Atom::Defined(used) = atom
                && !std::mem::replace(&mut seen[used as usize], true)
            {
                path.push((used, 0));
            }
        }
        order
    }

    /// Value numbering: all uses of equal definitions with one parent go to one of them.
    pub(super) fn merge_equal(&mut self) {
        let depths = self.depths();
        // A key names owners by their depth and definitions by their number.
        let (mut numbers, mut first_of_number) = (FxHashMap::default(), FxHashMap::default());
        let (mut number_of, mut first_of) = (vec![0; self.0.len()], vec![0; self.0.len()]);
        for id in self.in_use() {
            let (at, definition) = (id as usize, &mut self.0[id as usize]);
            let atoms = definition.body.iter_mut().map(|atom| match *atom {
                Atom::Symbol(_) => *atom,
                Atom::Parameter { owner, index } => {
                    Atom::Parameter { owner: depths[owner as usize], index }
                }
                Atom::Defined(used) => {
                    *atom = Atom::Defined(first_of[used as usize]);
                    Atom::Defined(number_of[used as usize])
                }
            });
            let key = (depths[at], definition.parameters, atoms.collect::<Box<[Atom]>>());
            let fresh = numbers.len() as DefId;
            number_of[at] = *numbers.entry(key).or_insert(fresh);
            first_of[at] = *first_of_number.entry((definition.parent, number_of[at])).or_insert(id);
        }
    }
}
