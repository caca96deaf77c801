//! Stands in for native code on the systems that have none.

use super::code::Code;
use super::heap::Header;
use super::state::Machine;

pub(super) struct Native;

impl Native {
    pub(super) fn new(_warm_up: Option<u8>) -> Self {
        Self
    }

    pub(super) fn count(&mut self, _: Header, _: &Code) {}
}

impl Machine {
    pub(super) fn run_native(&mut self) {}
}
