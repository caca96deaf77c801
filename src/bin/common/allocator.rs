//! Ends the process with a message and exit 1 when the system refuses memory. Rust would abort.

use std::alloc::{GlobalAlloc, Layout};

#[cfg(not(target_os = "linux"))]
use std::alloc::System as Source;

#[cfg(target_os = "linux")]
use super::huge_pages::HugePages as Source;

struct OrExit;

#[global_allocator]
static ALLOCATOR: OrExit = OrExit;

#[inline]
fn or_exit(block: *mut u8, bytes: usize) -> *mut u8 {
    if block.is_null() { blocade::cli::exit_for_lack_of_memory(bytes) } else { block }
}

// SAFETY: every call goes to `Source` as it is, with its caller's promises. Nothing unwinds.
#[expect(unsafe_code, reason = "an allocator hands out raw memory")]
unsafe impl GlobalAlloc for OrExit {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { Source.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { Source.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as above.
        unsafe { Source.dealloc(block, layout) }
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as above.
        or_exit(unsafe { Source.realloc(block, layout, size) }, size)
    }
}
