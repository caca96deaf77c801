//! The heap: 32-bit words, a bump allocator, and a copying collector with two generations.
//!
//! ```text
//! | statics | old objects | room for survivors | nursery |
//! ```
//!
//! An object is a header and its fields. Only thunks change, so the old objects that may point to
//! young ones are the thunks overwritten since the last collection.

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
/// The first of the headers of [scope lists](super::scope).
pub(super) const SCOPE: Header = 6;

/// Every thunk has room for this many fields, so that a small value can be copied over it.
pub(super) const THUNK_FIELDS: u32 = 2;

pub(super) const BUILT_IN: [Layout; SCOPE as usize + 32] = {
    let mut layouts = [Layout { fields: 3, pointers: 3 }; SCOPE as usize + 32];
    layouts[INDIRECTION as usize] = Layout { fields: 1, pointers: 1 };
    layouts[BUSY as usize] = Layout { fields: THUNK_FIELDS, pointers: 0 };
    layouts[BUSY_AND_SEEN as usize] = Layout { fields: THUNK_FIELDS, pointers: 0 };
    layouts[INPUT as usize] = Layout { fields: THUNK_FIELDS, pointers: 0 };
    layouts[VARIABLE as usize] = Layout { fields: 1, pointers: 0 };
    layouts[STUCK as usize] = Layout { fields: 2, pointers: 2 };
    layouts
};

pub(super) const EMPTY_SCOPE: Ref = 0;
pub(super) const FIRST_STATICS: [u32; 4] = [SCOPE, EMPTY_SCOPE, EMPTY_SCOPE, EMPTY_SCOPE];

/// Marks a header as the new address of its object. No address reaches it.
const MOVED: u32 = 1 << 31;
/// Objects up to this size are copied with one move, which may run over their end.
const SHORT_COPY: usize = 8;

/// The fields of the objects with one header. Pointers come first.
#[derive(Clone, Copy, Debug)]
pub(super) struct Layout {
    pub fields: u32,
    pub pointers: u32,
}

pub(super) struct Heap {
    pub words: Vec<u32>,
    pub old: Range<usize>,
    pub nursery: Range<usize>,
    /// The first free word of the nursery.
    pub next: usize,
    /// The old thunks that were overwritten since the last collection.
    pub remembered: Vec<Ref>,
}

/// The heap cannot grow.
pub(super) struct Full;

impl Heap {
    /// A heap with no nursery yet. Pages of the static area cost nothing until they are used.
    pub(super) fn new(static_words: usize) -> Self {
        let empty = static_words..static_words;
        let words = vec![0; static_words];
        Self {
            words,
            old: empty.clone(),
            nursery: empty,
            next: static_words,
            remembered: Vec::new(),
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
        if (thunk as usize) < self.nursery.start {
            self.remembered.push(thunk);
        }
    }

    /// Moves the live young objects to the old generation. `roots` must relocate every reference
    /// to them from outside the heap.
    pub(super) fn collect_young(&mut self, layouts: &[Layout], roots: impl FnOnce(&mut Collector)) {
        let (from, next) = (self.nursery.clone(), self.old.end);
        let mut collector = Collector { words: &mut self.words, layouts, from, next, slide: 0 };
        roots(&mut collector);
        self.remembered.drain(..).for_each(|thunk| _ = collector.scan(thunk));
        self.old.end = collector.finish(next);
        self.next = self.nursery.start;
    }

    /// Compacts the old generation. The nursery must be empty, and is gone afterwards.
    pub(super) fn collect_old(
        &mut self,
        layouts: &[Layout],
        roots: impl FnOnce(&mut Collector),
    ) -> Result<(), Full> {
        let (from, start) = (self.old.clone(), self.old.end);
        self.words
            .try_reserve_exact(
                (start + from.len() + 2 * SHORT_COPY).saturating_sub(self.words.len()),
            )
            .map_err(|_| Full)?;
        let slide = from.len();
        let mut collector = Collector { words: &mut self.words, layouts, from, next: start, slide };
        roots(&mut collector);
        let end = collector.finish(start);
        self.words.copy_within(start..end, self.old.start);
        self.old.end = end - slide;
        self.nursery = self.old.end..self.old.end;
        self.next = self.old.end;
        Ok(())
    }

    /// Lays out an empty nursery of this size. It stays where it is, and so in the cache, if it can.
    pub(super) fn open_nursery(&mut self, size: usize) -> Result<(), Full> {
        let start = self.nursery.start.max(self.old.end + size + SHORT_COPY);
        let end = start + size + SHORT_COPY;
        if end >= MOVED as usize {
            return Err(Full);
        }
        if end > self.words.len() {
            self.words.try_reserve(end - self.words.len()).map_err(|_| Full)?;
            self.words.resize(end, 0);
        }
        (self.nursery, self.next) = (start..start + size, start);
        Ok(())
    }
}

/// One run of Cheney's algorithm.
pub(super) struct Collector<'a> {
    words: &'a mut Vec<u32>,
    layouts: &'a [Layout],
    from: Range<usize>,
    next: usize,
    /// How far down the copies will be moved in the end. References to them already allow for it.
    slide: usize,
}

impl Collector<'_> {
    /// The new address of an object.
    #[inline]
    pub(super) fn relocate(&mut self, mut object: Ref) -> Ref {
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

    #[inline]
    fn copy(&mut self, at: usize, size: usize) -> Ref {
        if self.next + size + SHORT_COPY > self.words.len() {
            self.extend(size);
        }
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

    /// Touches reserved memory bit by bit, so that only the survivors cost any.
    #[cold]
    fn extend(&mut self, size: usize) {
        let least = self.next + size + SHORT_COPY;
        self.words.resize((least + 4096).min(self.words.capacity()).max(least), 0);
    }

    /// Relocates the fields of an object that does not move. Returns its size.
    #[inline]
    pub(super) fn scan(&mut self, object: Ref) -> usize {
        let at = object as usize;
        let layout = self.layouts[self.words[at] as usize];
        for field in at + 1..at + 1 + layout.pointers as usize {
            self.words[field] = self.relocate(self.words[field]);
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

    fn finish(mut self, mut scanned: usize) -> usize {
        while scanned < self.next {
            scanned += self.scan(scanned as Ref);
        }
        self.next
    }
}
