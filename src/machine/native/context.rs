//! What Rust and generated code pass to each other.

use std::mem::MaybeUninit;

use crate::machine::heap::Ref;
use crate::machine::thread::UpdateFrame;

/// A block with more stays with the interpreter.
pub(super) const MAX_COMPUTATIONS: usize = 256;

/// The machine, as native code sees it. Heights count elements.
#[repr(C)]
pub(super) struct NativeContext {
    pub heap: *mut u32,
    pub stack: *mut Ref,
    pub entries: *const usize,
    pub node: usize,
    pub next: usize,
    pub height: usize,
    pub base: usize,
    pub fuel: i64,
    pub frame: *mut UpdateFrame,
    pub remembered: *mut Ref,
    pub nursery_start: usize,
    pub nursery_size: usize,
    pub nursery_end: usize,
    pub stack_capacity: usize,
    pub frames_start: *mut UpdateFrame,
    pub frames_end: *mut UpdateFrame,
    pub remembered_end: *mut Ref,
    /// The results of the computations of a block.
    pub numbers: [MaybeUninit<u32>; MAX_COMPUTATIONS],
}
