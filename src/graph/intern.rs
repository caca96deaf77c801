//! The intern table, for hash consing.
//!
//! Most terms have one parent, built right after them. So each term remembers the first parent
//! whose newest child it is, in its own cache line, and only the other parents are hashed. After
//! `M` is built, `\M` is linked from it, and a later `M M` goes into the hash table.

use super::{Graph, Index, Node, TermId};

const NONE: u32 = u32::MAX;
const VAR_TAG: u32 = u32::MAX;
const ABS_TAG: u32 = u32::MAX - 1;

/// A node in one word: a tag or the function above, the index, body or argument below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Key(u64);

impl Key {
    #[inline]
    fn pack(node: Node) -> Key {
        let (high, low) = match node {
            Node::Var(index) => (VAR_TAG, index.0),
            Node::Abs(body) => (ABS_TAG, body.0),
            Node::App(function, argument) => (function.0, argument.0),
        };
        Key(u64::from(high) << 32 | u64::from(low))
    }

    #[inline]
    fn unpack(self) -> Node {
        let low = self.0 as u32;
        match (self.0 >> 32) as u32 {
            VAR_TAG => Node::Var(Index(low)),
            ABS_TAG => Node::Abs(TermId(low)),
            function => Node::App(TermId(function), TermId(low)),
        }
    }

    #[inline]
    fn hash(self) -> usize {
        let product = u128::from(self.0) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64).rotate_right(24) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct InternedNode {
    key: Key,
    reach: u32,
    first_parent: u32,
}

/// A hash slot. It repeats the key, so that a probe touches one cache line.
#[derive(Clone, Copy, Debug)]
#[repr(C, packed(4))]
pub(super) struct HashSlot {
    key: Key,
    id: u32,
}

const EMPTY_SLOT: HashSlot = HashSlot { key: Key(0), id: NONE };

impl Graph {
    /// The outermost constructor of `term`.
    #[inline]
    pub fn node(&self, term: TermId) -> Node {
        self.records[term.position()].key.unpack()
    }

    /// How many binders `term` needs around it: one more than its greatest free index.
    #[inline]
    pub fn reach(&self, term: TermId) -> u32 {
        self.records[term.position()].reach
    }

    /// The id of `node`, which is added if it is new. Every term is built here.
    #[inline]
    pub fn intern(&mut self, node: Node) -> TermId {
        let key = Key::pack(node);
        if let Some(newest_child) = node.children().max() {
            let parent = self.records[newest_child.position()].first_parent;
            if parent == NONE {
                let term = self.push(node);
                self.records[newest_child.position()].first_parent = term.0;
                return term;
            }
            if self.records[parent as usize].key == key {
                return TermId(parent);
            }
        }
        self.intern_hashed(key)
    }

    #[inline]
    fn intern_hashed(&mut self, key: Key) -> TermId {
        if self.slots_used * 2 >= self.slots.len() {
            self.grow();
        }
        let place = self.probe(key);
        if self.slots[place].id == NONE {
            self.slots[place] = HashSlot { key, id: self.push(key.unpack()).0 };
            self.slots_used += 1;
        }
        TermId(self.slots[place].id)
    }

    /// The slot that holds `key`, or the empty one where it belongs.
    #[inline]
    fn probe(&self, key: Key) -> usize {
        let mask = self.slots.len() - 1;
        let mut place = key.hash() & mask;
        while self.slots[place].id != NONE && { self.slots[place].key } != key {
            place = (place + 1) & mask;
        }
        place
    }

    #[inline]
    fn push(&mut self, node: Node) -> TermId {
        let reach = match node {
            Node::Var(index) => index.0.saturating_add(1),
            Node::Abs(body) => self.reach(body).saturating_sub(1),
            Node::App(function, argument) => self.reach(function).max(self.reach(argument)),
        };
        // Loaders stop at `limits::MAX_NODES`, a sixteenth of this.
        assert!(self.len() < ABS_TAG as usize, "term ids are 32 bits wide");
        self.records.push(InternedNode { key: Key::pack(node), reach, first_parent: NONE });
        TermId(self.len() as u32 - 1)
    }

    #[cold]
    fn grow(&mut self) {
        let larger = vec![EMPTY_SLOT; (self.slots.len() * 2).max(256)];
        for slot in std::mem::replace(&mut self.slots, larger) {
            if slot.id != NONE {
                let place = self.probe(slot.key);
                self.slots[place] = slot;
            }
        }
        debug_assert!(self.finds_every_term(), "the intern table lost or doubled a term");
    }

    /// The audit that debug builds run whenever the table grows.
    fn finds_every_term(&self) -> bool {
        (0..).zip(&self.records).all(|(id, record)| {
            let newest_child = record.key.unpack().children().max();
            let linked = newest_child.map(|child| self.records[child.position()].first_parent);
            let hashed = self.slots[self.probe(record.key)].id;
            if linked == Some(id) { hashed == NONE } else { hashed == id }
        })
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashMap;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(32))]

        #[test]
        fn agrees_with_a_plain_map(picks in prop::collection::vec(any::<(u8, u8, u8)>(), 1..3000)) {
            let mut graph = Graph::new();
            let mut expected = HashMap::new();
            for (kind, left, right) in picks {
                let child = |pick: u8| TermId(u32::from(pick) % expected.len() as u32);
                let node = match kind % 3 {
                    1 if !expected.is_empty() => Node::Abs(child(left)),
                    2 if !expected.is_empty() => Node::App(child(left), child(right % 8)),
                    _ => Node::Var(Index(left.into())),
                };
                let fresh = TermId(expected.len() as u32);
                let term = graph.intern(node);
                prop_assert_eq!(term, *expected.entry(node).or_insert(fresh));
                prop_assert_eq!(graph.node(term), node);
            }
            prop_assert!(graph.finds_every_term());
        }
    }
}
