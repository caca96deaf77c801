//! Lists of all the variables in scope, for terms with too many free variables to copy.
//!
//! These are the stacks of [`crate::stack`], but made of heap objects, so that the collector
//! traces and frees them. A cell holds a value, the next cell, and a jump over 2^rank - 1 cells;
//! the rank is in its header.

use super::heap::{EMPTY_SCOPE, Heap, Ref, SCOPE, VARIABLE};

/// The most heap that [`extend`] or [`lookup`] takes.
pub(super) const WORDS_PER_OP: usize = 4;

/// The level of the outermost binder. Free variables have the levels below it.
pub(super) const FIRST_LEVEL: u32 = crate::limits::MAX_INDEX + 1;

const VALUE: u32 = 0;
const NEXT: u32 = 1;
const JUMP: u32 = 2;

pub(super) fn extend(heap: &mut Heap, list: Ref, value: Ref) -> Ref {
    let (header, far) = (heap.header(list), heap.field(list, JUMP));
    if list != EMPTY_SCOPE && heap.header(far) == header {
        heap.add([header + 1, value, list, heap.field(far, JUMP)])
    } else {
        heap.add([SCOPE + 1, value, list, list])
    }
}

/// Beyond the end of the list lie the free variables of the program.
pub(super) fn lookup(heap: &mut Heap, mut list: Ref, mut index: u32) -> Ref {
    while list != EMPTY_SCOPE {
        let jump = (1 << (heap.header(list) - SCOPE)) - 1;
        (list, index) = match index {
            0 => return heap.field(list, VALUE),
            _ if index >= jump => (heap.field(list, JUMP), index - jump),
            _ => (heap.field(list, NEXT), index - 1),
        };
    }
    heap.add([VARIABLE, (FIRST_LEVEL - 1).wrapping_sub(index)])
}
