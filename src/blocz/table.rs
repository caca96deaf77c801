//! A BLoC file as a list of tokens, with its entries in the order of their first use.

use crate::Program;
use crate::graph::{Node, PerTerm, TermId};

const HEADER_BYTES: u64 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    App,
    Abs,
    Var(u32),
    /// Names an earlier entry by its position in the file.
    Reference(u16),
}

impl Token {
    /// Its length in a BLoC file of this many entries.
    pub(super) fn bits(self, entries: u16) -> u64 {
        match self {
            Token::App => 2,
            Token::Abs => 3,
            Token::Var(index) => u64::from(index) + 2,
            Token::Reference(position) => 5 + u64::from(reference(position, entries).1),
        }
    }
}

/// The number by which BLoC names the entry at `position`, and the width of that number.
pub(super) fn reference(position: u16, entries: u16) -> (u16, u32) {
    let number = entries - 2 - position;
    (number, if number < 256 { 8 } else { 16 })
}

pub(super) struct Table {
    /// The program counts as the last entry.
    pub(super) entries: u16,
    pub(super) tokens: Vec<Token>,
}

impl Table {
    /// Lays out the entries, of which there must be fewer than 65,535. `None` if the BLoC would
    /// take more than `max_bytes`.
    ///
    /// The file is built from its end. An entry goes in front once its first use has been passed,
    /// so in reading order each new reference names the next entry, and needs no number.
    pub(super) fn new(program: &Program, is_entry: &PerTerm<bool>, max_bytes: u64) -> Option<Self> {
        let graph = program.graph();
        let mut uses = graph.written_counts(program.root(), |term| is_entry[term]);
        let entries = 1 + is_entry.values().filter(|&&is_entry| is_entry).count() as u16;
        if least_bytes(program, is_entry, &uses) > max_bytes {
            return None;
        }
        let mut positions = PerTerm::filled(graph, 0);
        let mut queue = vec![program.root()];
        let mut backwards = Vec::new();
        let mut spelled = Vec::new();
        for turn in 0..entries.into() {
            spell(program, is_entry, queue[turn], &mut spelled);
            for &term in spelled[1..].iter().rev().filter(|&&term| is_entry[term]) {
                uses[term] -= 1;
                if uses[term] == 0 {
                    queue.push(term);
                    positions[term] = entries - queue.len() as u16;
                }
            }
            let is_reference = |place: usize, term| place > 0 && is_entry[term];
            backwards
                .extend(spelled.iter().enumerate().rev().map(|(n, &t)| (t, is_reference(n, t))));
        }
        let token = |&(term, is_reference): &(TermId, bool)| {
            if is_reference {
                Token::Reference(positions[term])
            } else {
                own_token(graph.node(term))
            }
        };
        let table = Self { entries, tokens: backwards.iter().rev().map(token).collect() };
        (table.bytes() <= max_bytes).then_some(table)
    }

    /// The size of the BLoC file.
    fn bytes(&self) -> u64 {
        let (mut bits, mut missing_terms) = (0u64, 1u64);
        for &token in &self.tokens {
            bits += token.bits(self.entries);
            match token {
                Token::App => missing_terms += 1,
                Token::Abs => {}
                _ if missing_terms > 1 => missing_terms -= 1,
                _ => bits = bits.next_multiple_of(8),
            }
        }
        HEADER_BYTES + bits / 8
    }
}

fn own_token(node: Node) -> Token {
    match node {
        Node::Var(index) => Token::Var(index.0),
        Node::Abs(_) => Token::Abs,
        Node::App(..) => Token::App,
    }
}

/// Replaces `spelled` with the terms of `entry` in reading order, down to the entries in it.
fn spell(program: &Program, is_entry: &PerTerm<bool>, entry: TermId, spelled: &mut Vec<TermId>) {
    spelled.clear();
    let mut pending = vec![entry];
    while let Some(term) = pending.pop() {
        spelled.push(term);
        if term == entry || !is_entry[term] {
            pending.extend(program.graph().node(term).children().rev());
        }
    }
}

/// The size of the file if every reference is short and no entry is padded.
fn least_bytes(program: &Program, is_entry: &PerTerm<bool>, counts: &PerTerm<u64>) -> u64 {
    let short_reference = Token::Reference(0).bits(2);
    let bits = |(term, node)| {
        let own = own_token(node).bits(1);
        if is_entry[term] {
            counts[term].saturating_mul(short_reference).saturating_add(own)
        } else {
            counts[term].saturating_mul(own)
        }
    };
    HEADER_BYTES + program.graph().iter().map(bits).fold(0, u64::saturating_add) / 8
}
