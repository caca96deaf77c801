//! Native code for hot blocks.

use super::code::Block;
use super::heap::Header;
use super::state::Machine;

pub(super) struct Native;

impl Native {
    pub(super) fn new(_: Option<u8>) -> Self {
        Self
    }

    #[inline]
    pub(super) fn count(&mut self, _: Header, _: &Block) {}
}

impl Machine {
    #[inline]
    pub(super) fn run_native(&mut self) {}
}
