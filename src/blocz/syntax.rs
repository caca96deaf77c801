//! Binarisation: each token as a few yes-or-no questions. One function serves the encoder and the
//! decoder, so they cannot differ.
//!
//! ```text
//! application      Variable? no   NotApplication? no
//! abstraction      Variable? no   NotApplication? yes   Reference? no
//! reference        Variable? no   NotApplication? yes   Reference? yes   Fresh? ...
//! index 1          Variable? yes  IndexAbove0? yes      IndexAbove1? no
//! ```
//!
//! Here a reference holds its entry's position from the start of the file.

use super::coder::Coder;
use super::cursor::TreeCursor;
use super::predictor::{Predictor, TokenQuestion};
use super::profile::{ModelSize, Profile};
use crate::format::bloc::BlocToken;

pub(super) struct TokenCoder<C, const N: usize> {
    pub(super) coder: C,
    predictor: Predictor<N>,
    cursor: TreeCursor,
    /// How many entries have been referred to.
    used: u32,
    /// How many entries have been coded to their end.
    pub(super) complete: u32,
    /// How many questions have been asked: the measure of work.
    pub(super) questions: u64,
}

impl<C: Coder, const N: usize> TokenCoder<C, N> {
    pub(super) fn new(coder: C, profile: &Profile<N>, size: ModelSize) -> Self {
        let predictor = Predictor::new(profile, size);
        Self { coder, predictor, cursor: TreeCursor::new(), used: 0, complete: 0, questions: 0 }
    }

    /// Codes a token and returns it. An encoder takes it from `known`, which a decoder ignores.
    /// An index ends early where it passes `max_index`, for the caller to refuse.
    pub(super) fn code(&mut self, known: BlocToken, max_index: u32) -> BlocToken {
        let (index, position) = match known {
            BlocToken::Var(index) => (Some(index), None),
            BlocToken::Reference(position) => (None, Some(position.into())),
            BlocToken::App | BlocToken::Abs => (None, None),
        };
        let token = if self.ask(TokenQuestion::Variable, 0, 0, index.is_some()) {
            BlocToken::Var(self.code_index(index.unwrap_or(0), max_index))
        } else if !self.ask(TokenQuestion::NotApplication, 0, 0, known != BlocToken::App) {
            BlocToken::App
        } else if self.complete == 0
            || !self.ask(TokenQuestion::Reference, 0, 0, position.is_some())
        {
            BlocToken::Abs
        } else {
            BlocToken::Reference(self.code_position(position.unwrap_or(0)) as u16)
        };
        self.predictor.pass(token);
        self.complete += u32::from(self.cursor.pass(token));
        token
    }

    /// Unary, so that each binder in turn is predicted from its own uses.
    fn code_index(&mut self, known: u32, max_index: u32) -> u32 {
        let is_index = |&index: &u32| {
            let question = match index {
                0 => TokenQuestion::IndexAbove0,
                1 => TokenQuestion::IndexAbove1,
                _ => TokenQuestion::IndexAboveMore,
            };
            !self.ask(question, index, 0, known > index)
        };
        (0..=max_index).find(is_index).unwrap_or(max_index.saturating_add(1))
    }

    fn code_position(&mut self, known: u32) -> u32 {
        if self.ask(TokenQuestion::Fresh, 0, 0, known == self.used) {
            self.used += 1;
            return self.used - 1;
        }
        (0..16).rev().fold(0, |position, bit| {
            let candidate = position | 1 << bit;
            let is_set = candidate < self.used
                && self.ask(TokenQuestion::Position, 0, candidate, known >= candidate);
            if is_set { candidate } else { position }
        })
    }

    fn ask(&mut self, question: TokenQuestion, index: u32, candidate: u32, known: bool) -> bool {
        self.questions += 1;
        let situation = self.cursor.situation(index);
        self.predictor.code(&mut self.coder, question, candidate, situation, known)
    }
}
