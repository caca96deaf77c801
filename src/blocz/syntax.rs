//! Tokens as questions with two answers. One function serves both directions, so they cannot differ.

use super::coder::Coder;
use super::place::Place;
use super::predictor::Predictor;
use super::profile::{ModelSize, Profile};
use super::table::Token;

/// The numbers are part of the format.
#[derive(Clone, Copy)]
pub(super) enum Question {
    Variable = 0,
    NotApplication = 1,
    Reference = 2,
    /// Is this the first entry that nothing has referred to yet?
    Fresh = 3,
    /// Is this bit of the entry's position set?
    Position = 4,
    IndexAbove0 = 5,
    IndexAbove1 = 6,
    IndexAboveMore = 7,
}

pub(super) struct TokenCoder<C, const N: usize> {
    pub(super) coder: C,
    predictor: Predictor<N>,
    place: Place,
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
        Self { coder, predictor, place: Place::new(), used: 0, complete: 0, questions: 0 }
    }

    /// Codes a token and returns it. An encoder takes it from `known`, which a decoder ignores.
    /// An index ends early where it passes `max_index`, for the caller to refuse.
    #[inline]
    pub(super) fn code(&mut self, known: Token, max_index: u32) -> Token {
        let (index, position) = match known {
            Token::Var(index) => (Some(index), None),
            Token::Reference(position) => (None, Some(position.into())),
            Token::App | Token::Abs => (None, None),
        };
        let token = if self.ask(Question::Variable, 0, 0, index.is_some()) {
            Token::Var(self.code_index(index.unwrap_or(0), max_index))
        } else if !self.ask(Question::NotApplication, 0, 0, known != Token::App) {
            Token::App
        } else if self.complete == 0 || !self.ask(Question::Reference, 0, 0, position.is_some()) {
            Token::Abs
        } else {
            Token::Reference(self.code_position(position.unwrap_or(0)) as u16)
        };
        self.predictor.pass(token);
        self.complete += u32::from(self.place.pass(token));
        token
    }

    /// Unary, so that each binder in turn is judged by its own record.
    fn code_index(&mut self, known: u32, max_index: u32) -> u32 {
        let is_index = |&index: &u32| {
            let question = match index {
                0 => Question::IndexAbove0,
                1 => Question::IndexAbove1,
                _ => Question::IndexAboveMore,
            };
            !self.ask(question, index, 0, known > index)
        };
        (0..=max_index).find(is_index).unwrap_or(max_index.saturating_add(1))
    }

    fn code_position(&mut self, known: u32) -> u32 {
        if self.ask(Question::Fresh, 0, 0, known == self.used) {
            self.used += 1;
            return self.used - 1;
        }
        (0..16).rev().fold(0, |position, bit| {
            let candidate = position | 1 << bit;
            let is_set = candidate < self.used
                && self.ask(Question::Position, 0, candidate, known >= candidate);
            if is_set { candidate } else { position }
        })
    }

    fn ask(&mut self, question: Question, index: u32, candidate: u32, known: bool) -> bool {
        self.questions += 1;
        let situation = self.place.situation(index);
        self.predictor.code(&mut self.coder, question, candidate, situation, known)
    }
}
