//! Memory for generated code. A page is writable or executable, never both.

use std::ffi::{c_int, c_void};
use std::ptr;

/// Address space only: a page costs memory once it holds code.
const RESERVED_BYTES: usize = 1 << 28;
const PAGE_BYTES: usize = 4096;

const PROT_NONE: c_int = 0;
const PROT_READ_WRITE: c_int = 1 | 2;
const PROT_READ_EXEC: c_int = 1 | 4;
const MAP_PRIVATE_ANONYMOUS: c_int = 0x02 | 0x20;

unsafe extern "C" {
    fn mmap(
        at: *mut c_void,
        len: usize,
        prot: c_int,
        flags: c_int,
        fd: c_int,
        offset: i64,
    ) -> *mut c_void;
    fn mprotect(at: *mut c_void, len: usize, prot: c_int) -> c_int;
    fn munmap(at: *mut c_void, len: usize) -> c_int;
}

pub(super) struct Pages {
    start: *mut u8,
    used: usize,
}

impl Pages {
    pub(super) fn reserve() -> Option<Self> {
        // SAFETY: a new anonymous mapping, at an address that the system chooses.
        let start = unsafe {
            mmap(ptr::null_mut(), RESERVED_BYTES, PROT_NONE, MAP_PRIVATE_ANONYMOUS, -1, 0)
        };
        (start as isize != -1).then(|| Self { start: start.cast(), used: 0 })
    }

    /// The address that the next code will have.
    pub(super) fn end(&self) -> usize {
        self.start as usize + self.used
    }

    /// After a failure, none of the code may be run.
    pub(super) fn append(&mut self, code: &[u8]) -> Option<()> {
        let (first_page, end) = (self.used / PAGE_BYTES * PAGE_BYTES, self.used + code.len());
        if end > RESERVED_BYTES {
            return None;
        }
        // SAFETY: the range lies within the mapping, and no generated code is running.
        unsafe {
            let protect = |access| {
                (mprotect(self.start.add(first_page).cast(), end - first_page, access) == 0)
                    .then_some(())
            };
            protect(PROT_READ_WRITE)?;
            self.start.add(self.used).copy_from_nonoverlapping(code.as_ptr(), code.len());
            protect(PROT_READ_EXEC)?;
        }
        self.used = end;
        Some(())
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and its only owner.
        unsafe { munmap(self.start.cast(), RESERVED_BYTES) };
    }
}
