//! Environments, which both engines use.

use crate::graph::PerTerm;
use crate::{Graph, Index};

/// A list of bound values, the innermost first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Env(u32);

impl Env {
    pub(super) const EMPTY: Env = Env(0);
}

#[derive(Clone, Copy, Default)]
struct Binding<V> {
    value: V,
    parent: u32,
    /// An ancestor, placed as in a skew-binary list, so that a look-up takes logarithmic time.
    jump: u32,
    depth: u32,
    rank: u32,
}

pub(super) struct Envs<V>(Vec<Binding<V>>);

impl<V: Copy + Default> Envs<V> {
    pub(super) fn new() -> Self {
        Self(vec![Binding::default()])
    }

    /// `parent` with one more value. Its `rank` says how deep within functions it belongs.
    pub(super) fn bind(&mut self, parent: Env, value: V, rank: u32) -> Env {
        let above = self.get(parent.0);
        let near = self.get(above.jump);
        let is_even = above.depth - near.depth == near.depth - self.get(near.jump).depth;
        let jump = if is_even { near.jump } else { parent.0 };
        let (depth, rank) = (above.depth + 1, above.rank.max(rank));
        self.0.push(Binding { value, parent: parent.0, jump, depth, rank });
        Env(self.0.len() as u32 - 1)
    }

    /// The program is closed, so `index` is bound.
    pub(super) fn look_up(&self, env: Env, index: Index) -> V {
        let mut binding = self.get(env.0);
        let depth = binding.depth - index.0;
        while binding.depth > depth {
            let far = self.get(binding.jump);
            binding = if far.depth >= depth { far } else { self.get(binding.parent) };
        }
        binding.value
    }

    /// The greatest rank of any value in `env`.
    pub(super) fn rank(&self, env: Env) -> u32 {
        self.get(env.0).rank
    }

    fn get(&self, at: u32) -> &Binding<V> {
        &self.0[at as usize]
    }
}

/// Whether each term has several parents, and so must be evaluated once for all of them.
pub(super) fn shared_terms(graph: &Graph) -> PerTerm<bool> {
    let (mut seen, mut shared) = (PerTerm::filled(graph, false), PerTerm::filled(graph, false));
    for child in graph.iter().flat_map(|(_, node)| node.children()) {
        shared[child] = std::mem::replace(&mut seen[child], true);
    }
    shared
}
