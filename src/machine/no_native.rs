//! Stands in for native code on the systems that have none.

use super::heap::Header;
use super::state::Machine;

pub(super) struct Native;

impl Native {
    pub(super) fn new(_is_enabled: bool) -> Self {
        Self
    }

    pub(super) fn request(&mut self, _: Header) {}
}

impl Machine {
    pub(super) fn run_native(&mut self) {}
}
