//! Memory for generated code. A page is writable or executable, never both.

use std::ptr;

use libc::{MAP_ANONYMOUS, MAP_FAILED, MAP_PRIVATE, PROT_EXEC, PROT_NONE, PROT_READ, PROT_WRITE};

/// Address space only: a page costs memory once it holds code.
const MAX_RESERVED_BYTES: usize = 1 << 28;
const PAGE_BYTES: usize = 4096;

pub(super) struct Pages {
    start: *mut u8,
    reserved: usize,
    used: usize,
}

impl Pages {
    pub(super) fn reserve() -> Option<Self> {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: 0 };
        // SAFETY: the call only fills in `limit`.
        unsafe { libc::getrlimit(libc::RLIMIT_AS, &mut limit) };
        // Where address space is limited, the heap needs most of it.
        let reserved = MAX_RESERVED_BYTES.min(limit.rlim_cur as usize / 16);
        // SAFETY: a new anonymous mapping, at an address that the system chooses.
        let start = unsafe {
            libc::mmap(ptr::null_mut(), reserved, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
        };
        (start != MAP_FAILED).then(|| Self { start: start.cast(), reserved, used: 0 })
    }

    /// The address that the next code will have.
    pub(super) fn end(&self) -> usize {
        self.start as usize + self.used
    }

    /// After a failure, none of the code may be run.
    pub(super) fn append(&mut self, code: &[u8]) -> Option<()> {
        let (first_page, end) = (self.used / PAGE_BYTES * PAGE_BYTES, self.used + code.len());
        if end > self.reserved {
            return None;
        }
        // SAFETY: the range lies within the mapping, and no generated code is running.
        unsafe {
            let protect = |access| {
                (libc::mprotect(self.start.add(first_page).cast(), end - first_page, access) == 0)
                    .then_some(())
            };
            protect(PROT_READ | PROT_WRITE)?;
            self.start.add(self.used).copy_from_nonoverlapping(code.as_ptr(), code.len());
            protect(PROT_READ | PROT_EXEC)?;
        }
        self.used = end;
        Some(())
    }
}

impl Drop for Pages {
    fn drop(&mut self) {
        // SAFETY: this is the whole mapping, and its only owner.
        unsafe { libc::munmap(self.start.cast(), self.reserved) };
    }
}
