// The rest is private. It is a push/enter machine for call by need. The arena has two halves, of
// which one is in use, and a collection copies what is live to the other.
//
//     | objects ...  free ->      <- top  ... arguments and frames | held by the reader |
//
// An object is a header and at least two fields, so that any small value can be written over a
// thunk. The header says which block runs when the object is entered. A reference is CONSTANTS more
// than the place of an object, or else is a constant: the header of a function that needs no fields.
// A frame is one word on the stack: the thunk that waits for the value under evaluation.
//
// Nothing can panic. Arithmetic wraps, and only arrays are indexed, by constants. A `?` takes an
// array out of the arena, and ends the run as a bad program if that is out of bounds.

type Ref = usize;
/// A word of the arena. Being cells, the parts that a block reads and writes may overlap.
type Slot = core::cell::Cell<Word>;
/// The start of an object, which is all of a small one.
type Small = [Slot; 3];
/// The start of any object or of the free words, and enough for all that a block does there.
type Window = [Slot; HEADROOM];

/// What to enter next. Nothing, if the block has set that and a phase itself.
type Next = Option<core::num::NonZeroUsize>;
/// A block gets the object that was entered, and the stack: `TOP` free words, then its arguments.
type Block = fn(&mut Vm<'_>, &Window, &[Slot]) -> Next;

// These stand for something else, which `simplify` finds.
const INDIRECTION: Ref = 0; // [value]: a thunk whose value is elsewhere.
const INPUT: Ref = 1; // The input that is not yet read.
const BITS: Ref = 2; // A number: the list of its bits from the highest down to its lowest one.
const BYTE: Ref = 3; // A number: the list of its lowest 8 bits.
const WORD: Ref = 4; // A number: the list of its 32 bits.

const BUSY: Ref = 5; // [distance to the frame below]: a thunk under evaluation.
const FORCED: Ref = 6; // The same, with the closure that needs its value under the frame.
const MOVED: Ref = 7; // [copy]: only during a collection.
const APPLY: Ref = 8; // [function, argument]: a function that needs more arguments.

// Constants.
const SUSPEND: Ref = 9;
const INSPECT: Ref = 10;
const FIRST_PROBE: Ref = 11; // This and the next are what the reader applies a value to.
const SECOND_PROBE: Ref = 12;
const TRUE: Ref = 13;
const FALSE: Ref = 14;

const CELL: Ref = 15; // [head, tail]

/// The header of the block that `blocade -t ir` calls bN. The first three are the runtime's.
#[inline(always)]
const fn b(number: usize) -> Ref {
    TRUE.wrapping_add(number)
}

/// Defines the tables by header, from the program's own blocks and the words of their closures. A
/// constant has none. No step enters a busy or a moved object.
macro_rules! tables {
    ($($block:ident: $size:literal,)*) => {
        static BLOCKS: [Block; CONSTANTS] = [
            indirection, unread, bits, bits, bits, no_block, no_block, no_block, apply, suspend,
            inspect, probe, probe, first, second, cell, $($block),*
        ];
        static SIZES: [u16; CONSTANTS] =
            [0, 3, 3, 3, 3, 3, 3, 0, 3, 0, 0, 0, 0, 0, 0, 3, $($size),*];
    };
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    Evaluating,
    Collecting,
    /// A block waits for the result of an extern.
    Calling,
    Output,
    NeedsInput,
    Done,
    OutOfMemory,
    BadProgram,
}

/// What the reader of the output is looking at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expected {
    Output,
    Byte,
    Bit,
}

/// The reader holds this many words below the stack: the rest of the output, and of the byte.
const HELD: usize = 2;

/// Small fields come first, where the short loads of Thumb reach them.
#[repr(C)]
struct State {
    phase: Phase,
    expected: Expected,
    /// The bits of the next output so far, below a leading one.
    byte: usize,
    /// A bit for each argument that the function to be suspended ignores.
    unused: usize,
    /// The object to enter.
    node: Ref,
    /// The place of the first free word.
    free: usize,
    /// The arguments at hand lie between these. A frame lies at `base`, unless the stack ends there.
    top: usize,
    base: usize,
    /// The input that the program waits for.
    unread: Ref,
    /// The next word of the copies that the collector looks at.
    scan: usize,
    /// The words of the stack that it has still to move.
    roots: usize,
    /// The words that a half has needed, if they are measured.
    peak: Option<usize>,
    /// In the call of an export, its value once it is done.
    result: Option<u32>,
    /// The number of the extern to call, its arguments, and then what it gave.
    callee: usize,
    arguments: [u32; MOST_ARGUMENTS],
    reply: Option<u32>,
}

impl State {
    #[inline(always)]
    const fn new(peak: Option<usize>) -> Self {
        Self {
            phase: Phase::OutOfMemory,
            expected: Expected::Output,
            byte: 0,
            unused: 0,
            node: MAIN,
            free: 0,
            top: 0,
            base: 0,
            unread: 0,
            scan: 0,
            roots: 0,
            peak,
            result: None,
            callee: 0,
            arguments: [0; MOST_ARGUMENTS],
            reply: None,
        }
    }
}

/// A machine while it runs blocks. The four registers stand in for those of `state`.
struct Vm<'a> {
    heap: &'a [Slot],
    /// The place for new objects.
    made: &'a Window,
    node: Ref,
    free: usize,
    top: usize,
    base: usize,
    state: &'a mut State,
}

impl<'a> Vm<'a> {
    /// Where the stack ends.
    #[inline(always)]
    fn bottom(&self) -> usize {
        self.heap.len().wrapping_sub(HELD)
    }

    #[inline(always)]
    fn object<const N: usize>(&self, node: Ref) -> Option<&'a [Slot; N]> {
        object(self.heap, node)
    }

    #[inline(always)]
    fn header(&self, node: Ref) -> Ref {
        self.heap.get(node.wrapping_sub(CONSTANTS)).map_or(node, Access::load)
    }

    /// The free word this far above the top of the stack.
    #[inline(always)]
    fn above(&self, distance: usize) -> Option<&'a Slot> {
        self.heap.get(self.top.wrapping_sub(distance))
    }

    #[inline(always)]
    fn pop(&mut self, words: usize) {
        self.top = self.top.wrapping_add(words);
    }

    #[inline(always)]
    fn push(&mut self, words: usize) {
        self.top = self.top.wrapping_sub(words);
    }

    /// Returns the reference of the words.
    #[inline(always)]
    fn allocate(&mut self, words: usize) -> Ref {
        let first = self.next();
        self.free = self.free.wrapping_add(words);
        first
    }

    /// The reference of the first free word.
    #[inline(always)]
    fn next(&self) -> Ref {
        self.free.wrapping_add(CONSTANTS)
    }

    #[inline(always)]
    fn stop(&mut self, phase: Phase) -> Next {
        self.state.phase = phase;
        None
    }
}

#[inline(always)]
fn enter(node: Ref) -> Next {
    core::num::NonZeroUsize::new(node)
}

#[inline(always)]
fn slots(words: &mut [Word]) -> &[Slot] {
    core::cell::Cell::from_mut(words).as_slice_of_cells()
}

/// The words from `start` on. That fits a word, so the sum cannot wrap and one comparison is enough.
#[inline(always)]
fn window<const N: usize>(slots: &[Slot], start: usize) -> Option<&[Slot; N]> {
    let start = start as Word as usize;
    slots.get(start..start.wrapping_add(N))?.first_chunk()
}

#[inline(always)]
fn exactly<const N: usize>(slots: &[Slot]) -> Option<&[Slot; N]> {
    slots.first_chunk().filter(|_| slots.len() == N)
}

#[inline(always)]
fn object<const N: usize>(heap: &[Slot], node: Ref) -> Option<&[Slot; N]> {
    window(heap, node.wrapping_sub(CONSTANTS))
}

trait Access {
    fn load(&self) -> usize;
    fn store(&self, value: usize);
}

impl Access for Slot {
    #[inline(always)]
    fn load(&self) -> usize {
        self.get() as usize
    }

    #[inline(always)]
    fn store(&self, value: usize) {
        self.set(value as Word);
    }
}

#[inline(always)]
fn fill(object: &Small, header: Ref, first: usize, second: usize) {
    object[0].store(header);
    object[1].store(first);
    object[2].store(second);
}
