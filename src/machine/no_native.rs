//! Stands in for native code on the systems that have none.

use super::code::Code;
use super::heap::{Header, Heap};
use super::thread::Thread;

pub(super) struct Native;

impl Native {
    pub(super) fn new(_is_enabled: bool, _warm_up: u32) -> Self {
        Self
    }

    pub(super) fn request(&mut self, _: Header) {}

    pub(super) fn run(&mut self, _: &Code, _: &mut Heap, _: &mut Thread) {}
}
