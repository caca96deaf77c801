//! Random programs that do yield a list. A random term hardly ever does, so these follow types.

use blocade::machine::Io;
use proptest::prelude::Rng;
use proptest::test_runner::TestRng;

use crate::common::term::Term::{self, Var};
use crate::common::term::{abs, app};

#[derive(Clone, PartialEq)]
enum Type {
    Bit,
    /// A bit or a byte, by the mode.
    Element,
    List,
    Function(Box<Type>, Box<Type>),
    /// Of variables that nothing may use.
    Hidden,
}

use Type::{Bit, Element, Function, Hidden, List};

pub(crate) struct Generator<'a> {
    rng: &'a mut TestRng,
    io: Io,
    /// The innermost variable is the last.
    scope: Vec<Type>,
}

impl Generator<'_> {
    /// A function from list to list.
    pub(crate) fn program(rng: &mut TestRng, io: Io) -> Term {
        Generator { rng, io, scope: Vec::new() }.function(&List, &List, 6)
    }

    fn below(&mut self, limit: usize) -> usize {
        self.rng.next_u32() as usize % limit
    }

    fn any_type(&mut self) -> Type {
        match self.below(7) {
            0 => Bit,
            1 | 2 => Element,
            3 | 4 => List,
            5 => Function(Box::new(Element), Box::new(self.any_type())),
            _ => Function(Box::new(self.any_type()), Box::new(List)),
        }
    }

    fn under(&mut self, binders: &[Type], body: impl FnOnce(&mut Self) -> Term) -> Term {
        self.scope.extend_from_slice(binders);
        let body = body(self);
        self.scope.truncate(self.scope.len() - binders.len());
        binders.iter().fold(body, |body, _| abs(body))
    }

    fn function(&mut self, from: &Type, to: &Type, depth: u32) -> Term {
        self.under(std::slice::from_ref(from), |this| this.term(to, depth))
    }

    fn variable(&mut self, fits: impl Fn(&Type) -> bool) -> Option<(Term, Type)> {
        let all = self.scope.iter().rev().cloned().zip(0..);
        let mut found: Vec<_> = all.filter(|(ty, _)| fits(ty)).collect();
        let choice = self.below(found.len().max(1));
        (!found.is_empty()).then(|| found.swap_remove(choice)).map(|(ty, index)| (Var(index), ty))
    }

    fn term(&mut self, ty: &Type, depth: u32) -> Term {
        let Some(depth) = depth.checked_sub(1) else {
            let variable = self.variable(|known| known == ty);
            return variable.map_or_else(|| self.value(ty, 0), |(variable, _)| variable);
        };
        match self.below(12) {
            0 | 1 => {
                let bound = self.any_type();
                app(self.function(&bound, ty, depth), self.term(&bound, depth))
            }
            2 => app(app(self.term(&Bit, depth), self.term(ty, depth)), self.term(ty, depth)),
            3 => {
                // What repeats becomes an entry, mostly an open one.
                let twice = self.term(ty, depth);
                app(app(self.term(&Bit, 0), twice.clone()), twice)
            }
            4 | 5 => {
                let on_pair = self.under(&[Element, List, Hidden], |this| this.term(ty, depth));
                app(app(self.term(&List, depth / 2), on_pair), self.term(ty, depth / 2))
            }
            6 => self.many_lets(ty, depth),
            7 | 8 => match self.variable(|known| matches!(known, Function(_, to) if **to == *ty)) {
                Some((function, Function(from, _))) => app(function, self.term(&from, depth)),
                _ => self.value(ty, depth),
            },
            9 if *ty == List => self.fold(depth),
            _ => self.value(ty, depth),
        }
    }

    /// Pushes the variables in scope into higher windows.
    fn many_lets(&mut self, ty: &Type, depth: u32) -> Term {
        let types: Vec<_> =
            (0..5 + self.below(90)).map(|n| [Bit, Element, List][n % 3].clone()).collect();
        let function = self.under(&types, |this| this.term(ty, depth));
        types.iter().fold(function, |call, ty| app(call, self.term(ty, 0)))
    }

    /// A right fold over a list, which recurses by self-application.
    fn fold(&mut self, depth: u32) -> Term {
        let go = self.under(&[Hidden, Hidden], |this| {
            let on_pair = this.under(&[Element, Hidden, Hidden], |this| {
                app(this.function(&List, &List, depth.min(2)), app(app(Var(4), Var(4)), Var(1)))
            });
            app(app(Var(0), on_pair), this.term(&List, 0))
        });
        app(app(abs(app(Var(0), Var(0))), go), self.term(&List, depth))
    }

    fn value(&mut self, ty: &Type, depth: u32) -> Term {
        let pair = |head: Term, tail: Term| abs(app(app(Var(0), head.shifted(1)), tail.shifted(1)));
        let nil = abs(abs(Var(0)));
        match ty {
            Function(from, to) => self.function(from, to, depth),
            Element if self.io == Io::Bytes => {
                (0..8).fold(nil, |tail, _| pair(self.term(&Bit, depth / 3), tail))
            }
            List if depth == 0 => nil,
            List => pair(self.term(&Element, depth), self.term(&List, depth)),
            _ => abs(abs(Var(self.below(2) as u32))),
        }
    }
}
