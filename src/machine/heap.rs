//! The heap: 32-bit words, a bump allocator, and a copying collector with two generations.
//!
//! ```text
//! | statics | nursery | old objects | room for survivors |
//! ```
//!
//! An object is a header and its fields. Few change, so the old objects that may point to young
//! ones are those overwritten since the last collection.

use std::ops::Range;

/// The address of an object, in words.
pub(super) type Ref = u32;
/// The first word of an object: one of the constants below, or the number of a block.
pub(super) type Header = u32;

/// A thunk that stands for its first field.
pub(super) const INDIRECTION: Header = 0;
/// A thunk under evaluation.
pub(super) const BUSY: Header = 1;
/// The same, once a collection has seen its frame: the stack below holds nothing young.
pub(super) const BUSY_AND_SEEN: Header = 2;
/// The input that is not yet read.
pub(super) const INPUT: Header = 3;
/// A variable that has no value. Its field is its level.
pub(super) const VARIABLE: Header = 4;
/// A variable or a stuck application, applied to an argument.
pub(super) const STUCK: Header = 5;
/// Boxes: a number that stands for the list of its lowest 8 bits, or of all 32.
pub(super) const BYTE: Header = 6;
pub(super) const WORD: Header = 7;
/// What is left of such a list: the bits of a number from the highest down to its lowest one.
pub(super) const BITS: Header = 8;
/// See [`Operand::NoWord`](crate::ir::Operand::NoWord).
pub(super) const NO_WORD: Header = 9;
/// A node of a tree in a [scope list](super::scope), and the first of the headers of such lists.
pub(super) const SCOPE_TREE: Header = 10;
pub(super) const SCOPE: Header = 11;

/// Every thunk has room for this many fields, so that a small value can be copied over it.
pub(super) const THUNK_FIELDS: u32 = 2;

pub(super) const BUILT_IN: [ObjectLayout; SCOPE as usize + 32] = {
    let mut layouts = [ObjectLayout { fields: 2, pointers: 2 }; SCOPE as usize + 32];
    let mut header = 0;
    while header < SCOPE as usize {
        layouts[header] = ObjectLayout { fields: THUNK_FIELDS, pointers: 0 };
        header += 1;
    }
    layouts[INDIRECTION as usize] = ObjectLayout { fields: 1, pointers: 1 };
    layouts[VARIABLE as usize] = ObjectLayout { fields: 1, pointers: 0 };
    layouts[STUCK as usize] = ObjectLayout { fields: 2, pointers: 2 };
    layouts[SCOPE_TREE as usize] = ObjectLayout { fields: 3, pointers: 3 };
    layouts
};

pub(super) const EMPTY_SCOPE: Ref = 0;
pub(super) const THE_NO_WORD: Ref = 3;
pub(super) const FIRST_STATICS: [u32; 6] = [SCOPE, EMPTY_SCOPE, EMPTY_SCOPE, NO_WORD, 0, 0];

/// Marks a header as the new address of its object. No address reaches it.
const MOVED: u32 = 1 << 31;
/// Objects up to this size are copied with one move, which may run over their end.
const SHORT_COPY: usize = 8;
/// Reserved words cost only address space. They come into use this many at a time.
const CHUNK_WORDS: usize = 1 << 12;

/// The fields of the objects with one header. Pointers come first.
#[derive(Clone, Copy, Debug)]
pub(super) struct ObjectLayout {
    pub fields: u32,
    pub pointers: u32,
}

pub(super) struct Heap {
    pub words: Vec<u32>,
    /// How many words of statics there are.
    statics: usize,
    pub old: Range<usize>,
    pub nursery: Range<usize>,
    /// The first free word of the nursery.
    pub next: usize,
    /// The old objects that were overwritten since the last collection.
    pub remembered: Vec<Ref>,
    /// The largest object's size, among the first `layouts_seen` layouts.
    largest: usize,
    layouts_seen: usize,
}

/// Why the heap cannot grow.
pub(super) enum HeapFull {
    OutOfAddresses,
    Refused,
}

impl Heap {
    /// A heap with no nursery yet, and address space for `spare` more words.
    pub(super) fn new(static_words: usize, spare: usize) -> Self {
        let empty = static_words..static_words;
        let mut words = vec![0; static_words + spare];
        words.truncate(static_words);
        Self {
            words,
            statics: 0,
            old: empty.clone(),
            nursery: empty,
            next: static_words,
            remembered: Vec::new(),
            largest: 0,
            layouts_seen: 0,
        }
    }

    #[inline]
    pub(super) fn header(&self, object: Ref) -> Header {
        self.words[object as usize]
    }

    #[inline]
    pub(super) fn field(&self, object: Ref, field: u32) -> u32 {
        self.words[(object + 1 + field) as usize]
    }

    /// The object that `object` stands for.
    #[inline]
    pub(super) fn resolve(&self, mut object: Ref) -> Ref {
        while self.header(object) == INDIRECTION {
            object = self.field(object, 0);
        }
        object
    }

    #[inline]
    pub(super) fn room(&self) -> usize {
        self.nursery.end - self.next
    }

    /// Adds an object, for which there must be room.
    #[inline]
    pub(super) fn add<const N: usize>(&mut self, object: [u32; N]) -> Ref {
        debug_assert!(N <= self.room());
        self.words[self.next..][..N].copy_from_slice(&object);
        self.next += N;
        (self.next - N) as Ref
    }

    #[inline]
    pub(super) fn overwrite<const N: usize>(&mut self, thunk: Ref, object: [u32; N]) {
        self.words[thunk as usize..][..N].copy_from_slice(&object);
        self.note_change(thunk);
    }

    /// The write barrier.
    #[inline]
    pub(super) fn note_change(&mut self, object: Ref) {
        if !self.nursery.contains(&(object as usize)) {
            self.remembered.push(object);
        }
    }

    /// Moves the live young objects to the old generation. `roots` must relocate every reference
    /// to them from outside the heap.
    pub(super) fn collect_young(
        &mut self,
        layouts: &[ObjectLayout],
        roots: impl FnOnce(&mut Collector),
    ) -> Result<(), HeapFull> {
        let (from, next) = (self.nursery.clone(), self.old.end);
        let mut collector = self.collector(layouts, from, next, 0)?;
        roots(&mut collector);
        self.remembered.drain(..).for_each(|thunk| collector.scan(thunk));
        (self.words, self.old.end) = collector.finish(next);
        self.next = self.nursery.start;
        Ok(())
    }

    /// Compacts both generations into the old one, behind a new nursery of this size.
    pub(super) fn collect_all(
        &mut self,
        nursery_size: usize,
        layouts: &[ObjectLayout],
        roots: impl FnOnce(&mut Collector),
    ) -> Result<(), HeapFull> {
        let from = self.nursery.start..self.old.end;
        let nursery = from.start..from.start + nursery_size;
        let next = from.end.max(nursery.end);
        let slide = next - nursery.end;
        let mut collector = self.collector(layouts, from, next, slide)?;
        roots(&mut collector);
        let end;
        (self.words, end) = collector.finish(next);
        self.words.copy_within(next..end, nursery.end);
        self.remembered.clear();
        (self.old, self.next, self.nursery) = (nursery.end..end - slide, nursery.start, nursery);
        Ok(())
    }

    /// Reserves room for all of `from` to survive, and lends the words to a collector.
    fn collector<'a>(
        &mut self,
        layouts: &'a [ObjectLayout],
        from: Range<usize>,
        next: usize,
        slide: usize,
    ) -> Result<Collector<'a>, HeapFull> {
        let sizes = layouts[self.layouts_seen..].iter().map(|layout| 1 + layout.fields as usize);
        (self.largest, self.layouts_seen) = (sizes.fold(self.largest, usize::max), layouts.len());
        let margin = self.largest.saturating_pow(2).min(from.len()) + SHORT_COPY;
        let end = next + from.len() + margin + CHUNK_WORDS;
        if end > MOVED as usize {
            return Err(HeapFull::OutOfAddresses);
        }
        if end > self.words.capacity() {
            let more = (end + end / 4).min(MOVED as usize) - self.words.len();
            self.words.try_reserve_exact(more).map_err(|_| HeapFull::Refused)?;
        }
        let words = std::mem::take(&mut self.words);
        let mut collector = Collector { words, layouts, from, next, slide, margin };
        collector.make_room();
        Ok(collector)
    }

    /// Takes over those of the statics that are new.
    pub(super) fn add_statics(&mut self, all: &[u32]) {
        self.words[self.statics..all.len()].copy_from_slice(&all[self.statics..]);
        self.statics = all.len();
    }
}

/// One run of Cheney's algorithm.
pub(super) struct Collector<'a> {
    words: Vec<u32>,
    layouts: &'a [ObjectLayout],
    from: Range<usize>,
    next: usize,
    /// How far down the copies will be moved in the end. References to them already allow for it.
    slide: usize,
    /// The most words that the scan of one object can write after `next`.
    margin: usize,
}

impl Collector<'_> {
    /// Brings reserved words into use. A check at each copy would make collections a quarter slower.
    #[inline(always)]
    fn make_room(&mut self) {
        if self.next + self.margin > self.words.len() {
            self.words.resize(self.next + self.margin + CHUNK_WORDS, 0);
        }
    }

    /// The new address of an object.
    #[inline(always)]
    pub(super) fn relocate(&mut self, object: Ref) -> Ref {
        self.make_room();
        self.forward(object)
    }

    /// Relocates the fields of an object that does not move.
    #[inline(always)]
    pub(super) fn scan(&mut self, object: Ref) {
        self.make_room();
        self.forward_fields(object);
    }

    #[inline(always)]
    fn forward(&mut self, mut object: Ref) -> Ref {
        while self.from.contains(&(object as usize)) {
            let at = object as usize;
            match self.words[at] {
                INDIRECTION => object = self.words[at + 1],
                header if header >= MOVED => return header - MOVED,
                header => return self.copy(at, 1 + self.layouts[header as usize].fields as usize),
            }
        }
        object
    }

    #[inline(always)]
    fn copy(&mut self, at: usize, size: usize) -> Ref {
        if size <= SHORT_COPY {
            self.words.copy_within(at..at + SHORT_COPY, self.next);
        } else {
            self.words.copy_within(at..at + size, self.next);
        }
        let copy = (self.next - self.slide) as Ref;
        self.words[at] = MOVED + copy;
        self.next += size;
        copy
    }

    /// Returns the object's size.
    #[inline(always)]
    fn forward_fields(&mut self, object: Ref) -> usize {
        let at = object as usize;
        let layout = self.layouts[self.words[at] as usize];
        for field in at + 1..at + 1 + layout.pointers as usize {
            self.words[field] = self.forward(self.words[field]);
        }
        1 + layout.fields as usize
    }

    /// Relocates the thunk of a frame, and says whether an earlier collection saw that frame.
    pub(super) fn relocate_busy(&mut self, thunk: &mut Ref) -> bool {
        let seen = std::mem::replace(&mut self.words[*thunk as usize], BUSY_AND_SEEN);
        if seen >= MOVED {
            self.words[*thunk as usize] = seen;
            self.words[(seen - MOVED) as usize + self.slide] = BUSY_AND_SEEN;
        }
        *thunk = self.relocate(*thunk);
        seen == BUSY_AND_SEEN
    }

    /// Returns the words, and the end of the copies.
    fn finish(mut self, mut scanned: usize) -> (Vec<u32>, usize) {
        while scanned < self.next {
            self.make_room();
            scanned = self.scan_while_there_is_room(scanned);
        }
        (self.words, self.next)
    }

    /// Apart from its caller, the loop has no call that would take its registers.
    #[inline(never)]
    fn scan_while_there_is_room(&mut self, mut scanned: usize) -> usize {
        let limit = self.words.len() - self.margin;
        while scanned < self.next && self.next <= limit {
            scanned += self.forward_fields(scanned as Ref);
        }
        scanned
    }
}
