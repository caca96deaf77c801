//! Short terms that are β-equal to Church numerals, by a memoised search over these equations:
//!
//! ```text
//! b^e       =  e b                          16 = (\x. x x x) 2
//! m n       =  \f. m (n f)
//! m n + 1   =  \f\x. m (n f) (f x)
//! ```

use super::writer::{Numeral, WordWriter};
use crate::graph::TermId;

/// The largest factor that is split off, and the largest number that is added.
const MAX_OPERAND: u32 = 7;

impl WordWriter<'_> {
    /// The shortest of the sums, products and powers that make `n`, which is at least one.
    /// Each level of the recursion halves the number.
    pub(super) fn numeral(&mut self, n: u32) -> Numeral {
        if let Some(&known) = self.numerals.get(&n) {
            return known;
        }
        let mut forms = self.powers(n);
        if n <= MAX_OPERAND {
            let body = self.successors(n);
            forms.push(Numeral { term: self.graph.lambdas(2, body), bits: 6 + 5 * n });
        }
        for added in 0..n.min(MAX_OPERAND) {
            let rest = n - added;
            if added > 0 {
                let sums = self.powers(rest).into_iter().map(|power| self.sum(&[power], added));
                forms.extend(sums.collect::<Vec<_>>());
            }
            for factor in (2..=MAX_OPERAND.min(rest / 2)).filter(|&it| rest.is_multiple_of(it)) {
                let factors = [self.numeral(factor), self.numeral(rest / factor)];
                forms.push(self.sum(&factors, added));
            }
        }
        let best = forms.into_iter().min_by_key(|form| form.bits).expect("every number has a form");
        self.numerals.insert(n, best);
        best
    }

    /// The ways to write `n` as a power. A numeral applied to another raises that to it.
    fn powers(&mut self, n: u32) -> Vec<Numeral> {
        let mut forms = Vec::new();
        for (base, exponent) in (2..=n.ilog2()).filter_map(|e| Some((root(n, e)?, e))) {
            let (low, high) = (self.numeral(base), self.numeral(exponent));
            let term = self.graph.app(high.term, low.term);
            forms.push(Numeral { term, bits: 2 + low.bits + high.bits });
            // `(\x. x x ... x) base` is a tower of powers.
            let x = self.graph.var(0);
            let (mut tower, mut value) = (x, Some(base));
            for height in 2..=4 {
                tower = self.graph.app(tower, x);
                if value == Some(exponent) {
                    let function = self.graph.abs(tower);
                    let term = self.graph.app(function, low.term);
                    forms.push(Numeral { term, bits: 2 + 4 * height + low.bits });
                }
                value = value.and_then(|value| base.checked_pow(value));
            }
        }
        forms
    }

    /// The product of `factors`, plus `added`.
    fn sum(&mut self, factors: &[Numeral], added: u32) -> Numeral {
        let successor = self.graph.var(u32::from(added > 0));
        let product = factors.iter().fold(successor, |f, factor| self.graph.app(factor.term, f));
        let bits: u32 = factors.iter().map(|factor| factor.bits + 2).sum();
        if added == 0 {
            return Numeral { term: self.graph.abs(product), bits: bits + 4 };
        }
        let start = self.successors(added);
        let body = self.graph.apply(product, &[start]);
        Numeral { term: self.graph.lambdas(2, body), bits: bits + 11 + 5 * added }
    }

    /// The body of the plain numeral.
    fn successors(&mut self, n: u32) -> TermId {
        let (successor, zero) = (self.graph.var(1), self.graph.var(0));
        (0..n).fold(zero, |term, _| self.graph.app(successor, term))
    }
}

/// The whole number whose power `n` is.
fn root(n: u32, exponent: u32) -> Option<u32> {
    let fits = |base: u32| base.checked_pow(exponent).is_some_and(|power| power <= n);
    let base = (0..16).rev().fold(0, |base, bit| base | u32::from(fits(base | 1 << bit)) << bit);
    (base.pow(exponent) == n).then_some(base)
}
