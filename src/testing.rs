//! What the unit tests have in common.

/// The reference reducer, which the integration tests use too.
#[allow(dead_code, unreachable_pub, reason = "the unit tests use a part of it")]
#[path = "../tests/common/term.rs"]
pub(crate) mod term;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::{Format, Graph, LoadOptions, Node, Program, TermId};

fn load_as(text: String, format: Format) -> Program {
    let options = LoadOptions { format: Some(format), ..LoadOptions::default() };
    crate::load(text.as_bytes(), &options).unwrap()
}

/// Settings under which a property test sees the same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(0xb10c),
        failure_persistence: None,
        ..Config::default()
    }
}

/// Programs of up to `nodes` distinct subterms, with much sharing. They may be open.
pub(crate) fn program(nodes: usize) -> impl Strategy<Value = Program> {
    prop::collection::vec(any::<(u8, u8, u8)>(), 1..nodes).prop_map(|picks| {
        let mut graph = Graph::new();
        let mut terms = vec![graph.var(0)];
        for (kind, near, far) in picks {
            let near = terms[terms.len() - 1 - usize::from(near) % terms.len().min(3)];
            let far = terms[usize::from(far) % terms.len()];
            terms.push(match kind % 8 {
                0 => graph.var(u32::from(kind) / 64),
                1..=3 => graph.abs(near),
                4 | 5 => graph.app(near, far),
                _ => graph.app(far, near),
            });
        }
        Program::new(&graph, terms[terms.len() - 1])
    })
}
