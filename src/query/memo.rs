//! A map for keys of two parts, of which the first is a small number that rarely comes twice.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// Most terms are met in one environment, and most closures get one question. So each row keeps
/// its first entry in an array, which is read in order, and only the others are hashed.
pub(super) struct Memo<K, V> {
    first: Vec<Option<(K, V)>>,
    others: FxHashMap<(u32, K), V>,
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self { first: Vec::new(), others: FxHashMap::default() }
    }
}

impl<K: Copy + Eq + Hash, V: Copy> Memo<K, V> {
    pub(super) fn get(&self, row: u32, key: K) -> Option<V> {
        let (first, value) = (*self.first.get(row as usize)?)?;
        if first == key { Some(value) } else { self.others.get(&(row, key)).copied() }
    }

    pub(super) fn get_or_insert_with(&mut self, row: u32, key: K, make: impl FnOnce() -> V) -> V {
        if self.first.len() <= row as usize {
            self.first.resize(row as usize + 1, None);
        }
        match &mut self.first[row as usize] {
            Some((first, value)) if *first == key => *value,
            Some(_) => *self.others.entry((row, key)).or_insert_with(make),
            empty => empty.insert((key, make())).1,
        }
    }
}
