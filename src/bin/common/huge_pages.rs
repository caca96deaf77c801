//! Puts large tables on huge pages, since faulting in small ones takes a large part of a compile.
//! `docs/benchmarks.md` has the gain.

#![expect(unsafe_code, reason = "an allocator hands out raw memory")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::ptr;

const HUGE_PAGE_BYTES: usize = 2 << 20;
const SMALLEST_PAGE_BYTES: usize = 4 << 10;

/// A block is a mapping of its own exactly if [`mapped_bytes`] says so. All others are `System`'s.
pub(super) struct HugePages;

/// Whole huge pages, because only then does the kernel align a mapping to them.
#[inline]
fn mapped_bytes(size: usize, align: usize) -> Option<usize> {
    (size >= HUGE_PAGE_BYTES && align <= SMALLEST_PAGE_BYTES)
        .then(|| size.next_multiple_of(HUGE_PAGE_BYTES))
}

fn or_null(mapping: *mut c_void) -> *mut u8 {
    if mapping == libc::MAP_FAILED { ptr::null_mut() } else { mapping.cast() }
}

/// Zeroed memory, or null.
#[cold]
fn map(bytes: usize) -> *mut u8 {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: a new anonymous mapping, at an address that the system chooses.
    let block = or_null(unsafe { libc::mmap(ptr::null_mut(), bytes, access, kind, -1, 0) });
    if !block.is_null() {
        // SAFETY: advice on that mapping, which changes no content. It may be refused.
        unsafe { libc::madvise(block.cast(), bytes, libc::MADV_HUGEPAGE) };
    }
    block
}

// SAFETY: a mapping is aligned to a page and at least as long as its layout. Callers pass a block
// with the layout that it has, so it always goes back to where it came from.
unsafe impl GlobalAlloc for HugePages {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        mapped_bytes(layout.size(), layout.align())
            .map_or_else(|| unsafe { System.alloc(layout) }, map)
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        mapped_bytes(layout.size(), layout.align())
            .map_or_else(|| unsafe { System.alloc_zeroed(layout) }, map)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        match mapped_bytes(layout.size(), layout.align()) {
            // SAFETY: this is the whole mapping, and the caller is done with it.
            Some(bytes) => _ = unsafe { libc::munmap(block.cast(), bytes) },
            // SAFETY: the block is `System`'s.
            None => unsafe { System.dealloc(block, layout) },
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        let align = layout.align();
        match (mapped_bytes(layout.size(), align), mapped_bytes(size, align)) {
            // SAFETY: the block is `System`'s, before and after.
            (None, None) => unsafe { System.realloc(block, layout, size) },
            (Some(old), Some(new)) => {
                // SAFETY: this is the whole mapping. If it cannot be resized, it stays as it is.
                or_null(unsafe { libc::mremap(block.cast(), old, new, libc::MREMAP_MAYMOVE) })
            }
            // SAFETY: the caller promises that `size` makes a layout. Both blocks hold what is copied.
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, align));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn content_survives_every_kind_of_resizing() {
        let pattern = |place: usize| (place % 251) as u8;
        let mut bytes = Vec::new();
        let pages = |count: usize| count * HUGE_PAGE_BYTES;
        for size in [9, pages(1) - 1, pages(1), pages(1) + 1, pages(4), pages(2), 100, pages(3)] {
            bytes.truncate(size);
            bytes.shrink_to_fit();
            bytes.reserve_exact(size - bytes.len());
            bytes.extend((bytes.len()..size).map(pattern));
            assert!(bytes.iter().copied().eq((0..size).map(pattern)), "{size}");
        }
        drop(bytes);
        assert!(vec![0u8; pages(3)].iter().all(|&byte| byte == 0));
    }

    #[test]
    fn a_refusal_leaves_the_block_as_it_was() {
        for size in [9, HUGE_PAGE_BYTES] {
            let layout = Layout::array::<u8>(size).unwrap();
            // SAFETY: the block is used with its layout, and a failed `realloc` does not free it.
            unsafe {
                let block = std::hint::black_box(HugePages.alloc(layout));
                block.write_bytes(7, size);
                assert!(HugePages.realloc(block, layout, isize::MAX as usize).is_null());
                assert!(std::slice::from_raw_parts(block, size) == vec![7; size]);
                HugePages.dealloc(block, layout);
            }
        }
    }
}
