//! Finds α-equal subterms, open ones too, by polynomial hashing modulo a prime.
//!
//! A subterm's hash is a polynomial over its nodes, in which a variable's coefficient is its binder's
//! name. The binder takes these terms out again and puts in a hash of where they stood, so bound
//! names leave no trace. Moves confirm equality on the tree before they rely on it.
//!
//! ```text
//! hash(x f)      =  name(x) B + name(f) B^2
//! hash(\x. x f)  =  hash(x f) B - name(x) B^2 + scramble(B^2)      the same for \y. y f
//! ```

use super::tree::{LetKind, LetTree};
use crate::share::prefix_tree::Pos;

const PRIME: u64 = (1 << 61) - 1;
const BASE: u64 = 0x0a3b_195c_7e91_d24f;

/// For each place, the nearest earlier one with the same hash.
pub(super) fn earlier_copies(tree: &LetTree) -> Vec<Option<Pos>> {
    let hashes = hashes(tree);
    let mask = (tree.len() + tree.len() / 4).next_power_of_two() - 1;
    // The high half of a hash, and the place that last had it, counted from 1.
    let mut table = vec![(0u32, 0u32); mask + 1];
    let earlier_copy = |(place, &hash): (Pos, &u64)| {
        let (mut slot, tag) = (hash as usize & mask, (hash >> 29) as u32);
        while table[slot].1 != 0 && table[slot].0 != tag {
            slot = (slot + 1) & mask;
        }
        let (_, last) = std::mem::replace(&mut table[slot], (tag, place.0 + 1));
        // A term cannot hold a copy of itself, but a hash could say so.
        last.checked_sub(1).map(Pos).filter(|&earlier| tree.end(earlier) <= place)
    };
    tree.positions().zip(&hashes).map(earlier_copy).collect()
}

fn hashes(tree: &LetTree) -> Vec<u64> {
    let powers = std::iter::successors(Some(1), |&power| Some(times(power, BASE)));
    let powers: Vec<u64> = powers.take(tree.len()).collect();
    let power = |from: Pos, to: Pos| powers[(to.0 - from.0) as usize];
    let name = |binder: Pos| scramble(u64::from(binder.0) << 2);
    // Until its own turn, a binder's slot sums the powers at which its variables stand.
    let mut hashes = vec![0; tree.len()];
    for place in tree.positions().rev() {
        let kind = tree[place].kind;
        hashes[place] = match kind {
            LetKind::Var(binder) => {
                hashes[binder] = modulo(hashes[binder] + power(binder, place));
                name(binder)
            }
            LetKind::Free(index) => scramble(u64::from(index) << 2 | 1),
            LetKind::Abs | LetKind::App | LetKind::Let => {
                let (uses, is_let) = (hashes[place], u64::from(kind == LetKind::Let));
                let mut sum = times(BASE, hashes[place + 1]);
                if kind != LetKind::App {
                    sum += scramble(uses << 2 | 2 | is_let) + PRIME - times(name(place), uses);
                }
                if kind != LetKind::Abs {
                    let second = tree.second_child(place);
                    sum += times(power(place, second), hashes[second]);
                }
                modulo(sum)
            }
        };
    }
    hashes
}

fn modulo(sum: u64) -> u64 {
    let folded = (sum & PRIME) + (sum >> 61);
    folded.min(folded.wrapping_sub(PRIME))
}

fn times(left: u64, right: u64) -> u64 {
    let product = u128::from(left) * u128::from(right);
    modulo((product as u64 & PRIME) + (product >> 61) as u64)
}

fn scramble(number: u64) -> u64 {
    let product = u128::from(number ^ 0x2545_f491_4f6c_dd1d) * 0x9e37_79b9_7f4a_7c15;
    (product as u64 ^ (product >> 64) as u64) >> 4
}
