//! Lists of all the variables in scope, for terms with too many free variables to copy.
//!
//! These are Okasaki's skew binary random-access lists, made of heap objects. A list is a chain of
//! complete trees. One of rank r has 2^r - 1 values in preorder, and one of rank 1 is its value.
//!
//! ```text
//! a b c d e    =    [a] -> [b] -> [c (d) (e)]          ranks 1, 1 and 2
//! ```

use super::heap::{EMPTY_SCOPE, Header, Heap, Ref, SCOPE, SCOPE_TREE, VARIABLE};
use crate::ir::Fetch;

/// The most heap that [`extend`] or [`lookup`] takes: a link of the chain and a node of a tree.
pub(super) const WORDS_PER_OP: usize = 7;

/// The level of the outermost binder. Free variables have the levels below it.
pub(super) const FIRST_LEVEL: u32 = crate::limits::MAX_INDEX + 1;

/// The most heap that a fetch takes.
pub(super) fn words(fetch: &Fetch) -> usize {
    match fetch {
        Fetch::Field { .. } => 0,
        Fetch::Lookup(_) | Fetch::Extend { .. } => WORDS_PER_OP,
        Fetch::Forget { .. } => WORDS_PER_OP * u32::BITS as usize,
    }
}

/// The header, the tree and the rest of a list. The header is [`SCOPE`] plus the rank.
fn link(heap: &Heap, list: Ref) -> (Header, Ref, Ref) {
    (heap.header(list), heap.field(list, 0), heap.field(list, 1))
}

fn size(header: Header) -> u32 {
    (1 << (header - SCOPE)) - 1
}

/// Which field of a tree of this size leads to `index`, and the index within that.
fn way(size: u32, index: u32) -> (u32, u32) {
    index.checked_sub(1).map_or((0, 0), |rest| (1 + rest / (size / 2), rest % (size / 2)))
}

pub(super) fn extend(heap: &mut Heap, list: Ref, value: Ref) -> Ref {
    let (header, first, rest) = link(heap, list);
    let (next_header, second, rest) = link(heap, rest);
    if list == EMPTY_SCOPE || header != next_header {
        return heap.add([SCOPE + 1, value, list]);
    }
    let tree = heap.add([SCOPE_TREE, value, first, second]);
    heap.add([header + 1, tree, rest])
}

/// Beyond the end of the list lie the free variables of the program.
pub(super) fn lookup(heap: &mut Heap, mut list: Ref, mut index: u32) -> Ref {
    while list != EMPTY_SCOPE {
        let (header, mut tree, rest) = link(heap, list);
        let mut size = size(header);
        if index < size {
            while size > 1 {
                let (field, inner) = way(size, index);
                (tree, size, index) =
                    (heap.field(tree, field), if field == 0 { 1 } else { size / 2 }, inner);
            }
            return tree;
        }
        (list, index) = (rest, index - size);
    }
    heap.add([VARIABLE, (FIRST_LEVEL - 1).wrapping_sub(index)])
}

/// A copy of the list that does not keep the variable at `index` alive.
pub(super) fn forget(heap: &mut Heap, list: Ref, index: u32) -> Ref {
    let (header, tree, rest) = link(heap, list);
    let copy = match index.checked_sub(size(header)) {
        _ if list == EMPTY_SCOPE => return list,
        Some(index) => [header, tree, forget(heap, rest, index)],
        None => [header, forget_in_tree(heap, tree, size(header), index), rest],
    };
    heap.add(copy)
}

fn forget_in_tree(heap: &mut Heap, tree: Ref, size: u32, index: u32) -> Ref {
    if size == 1 {
        return EMPTY_SCOPE;
    }
    let mut copy = [SCOPE_TREE, heap.field(tree, 0), heap.field(tree, 1), heap.field(tree, 2)];
    let (field, index) = way(size, index);
    let part = &mut copy[1 + field as usize];
    *part = forget_in_tree(heap, *part, if field == 0 { 1 } else { size / 2 }, index);
    heap.add(copy)
}
