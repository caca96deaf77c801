//! Where a token stands in its entry, tracked in fixed space.
//!
//! In `\x. f x`, the `x` has the depth 1 and the path `TO_BODY, TO_ARGUMENT`.

use crate::format::bloc::BlocToken;

/// How many waiting applications and how many binders are remembered. Older ones are overwritten,
/// which costs compression but not correctness.
const RING: usize = 64;

/// The steps of a path.
const TO_FUNCTION: u32 = 1;
const TO_BODY: u32 = 2;
const TO_ARGUMENT: u32 = 3;

#[derive(Clone, Copy, Default)]
struct WaitingApp {
    depth: u8,
    path: u8,
}

pub(super) struct TreeCursor {
    /// How many binders lie around the place, modulo 256.
    depth: u8,
    /// The latest steps from the root of the entry, two bits each.
    path: u32,
    /// How many applications wait for their argument.
    arguments: usize,
    frames: [WaitingApp; RING],
    /// For each binder, the ends of the paths to the last two uses of its variable.
    binders: [u8; RING],
}

impl TreeCursor {
    pub(super) fn new() -> Self {
        let frames = [WaitingApp::default(); RING];
        Self { depth: 0, path: 0, arguments: 0, frames, binders: [0; RING] }
    }

    /// What is known of this place and of the variable `index`, packed for a context to mask.
    pub(super) fn situation(&self, index: u32) -> u32 {
        let level = self.level(index);
        let uses = u32::from(self.binders[level % RING]);
        index << 25 | (level as u32 & 127) << 18 | uses << 10 | self.path & 1023
    }

    fn level(&self, index: u32) -> usize {
        self.depth.wrapping_sub(index as u8).into()
    }

    /// Moves past `token`, and returns whether it completes its entry.
    pub(super) fn pass(&mut self, token: BlocToken) -> bool {
        match token {
            BlocToken::App => {
                self.frames[self.arguments % RING] =
                    WaitingApp { depth: self.depth, path: self.path as u8 };
                self.arguments += 1;
                self.path = self.path << 2 | TO_FUNCTION;
                false
            }
            BlocToken::Abs => {
                self.depth = self.depth.wrapping_add(1);
                self.binders[self.level(0) % RING] = 0;
                self.path = self.path << 2 | TO_BODY;
                false
            }
            BlocToken::Var(index) => {
                let uses = &mut self.binders[self.level(index) % RING];
                *uses = *uses << 4 | self.path as u8 & 15;
                self.leave_leaf()
            }
            BlocToken::Reference(_) => self.leave_leaf(),
        }
    }

    fn leave_leaf(&mut self) -> bool {
        let Some(arguments) = self.arguments.checked_sub(1) else {
            (self.depth, self.path) = (0, 0);
            return true;
        };
        let frame = self.frames[arguments % RING];
        self.arguments = arguments;
        self.depth = frame.depth;
        self.path = u32::from(frame.path) << 2 | TO_ARGUMENT;
        false
    }
}
