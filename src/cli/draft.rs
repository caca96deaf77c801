//! The temporary file that becomes the output, and is removed however the process ends.
//!
//! The signal handler is written here because the crates for it start a thread, which every compile
//! would pay for, or take over signals that the caller wants ignored, as `nohup` does.

#![expect(unsafe_code, reason = "signals are set and raised through the C library")]

use std::ffi::c_int;
use std::fs::File;
use std::io;
use std::path::Path;
use std::ptr;
use std::sync::atomic::{AtomicPtr, Ordering};

use tempfile::NamedTempFile;

/// The draft's name, or null. A name is never freed, since a handler may be reading it.
static NAME: AtomicPtr<system::Name> = AtomicPtr::new(ptr::null_mut());

/// Calls `finish` with a new file in `folder`. Only the outer error is about making that file.
pub(super) fn with_draft<T>(
    folder: &Path,
    finish: impl FnOnce(NamedTempFile) -> T,
) -> io::Result<T> {
    for signal in system::FATAL_SIGNALS.into_iter().filter(|&it| system::has_default_action(it)) {
        // SAFETY: the handler has the type that `signal` expects, and is async-signal-safe.
        unsafe { libc::signal(signal, die_of as extern "C" fn(c_int) as libc::sighandler_t) };
    }
    // Unlike the usual private temporary file, this gets the permissions of any new file.
    let draft = tempfile::Builder::new().prefix(".blocade-").make_in(folder, |path| {
        NAME.store(Box::into_raw(Box::new(system::name(path)?)), Ordering::SeqCst);
        File::create_new(path)
    });
    let result = draft.map(finish);
    NAME.store(ptr::null_mut(), Ordering::SeqCst);
    result
}

/// Removes the draft, if there is one, when the process is about to end with no unwinding.
pub(super) fn discard() {
    // SAFETY: the pointer is null, or to a name that is never changed or freed.
    if let Some(name) = unsafe { NAME.swap(ptr::null_mut(), Ordering::SeqCst).as_ref() } {
        system::remove(name);
    }
}

/// The parent still sees the signal, so a shell stops its loop on Ctrl-C.
extern "C" fn die_of(signal: c_int) {
    discard();
    // SAFETY: both calls take any signal, and are async-signal-safe.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

#[cfg(unix)]
mod system {
    use std::ffi::{CString, c_int};
    use std::os::unix::ffi::OsStrExt;
    use std::path::Path;
    use std::{io, mem, ptr};

    use libc::{SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};

    pub(super) type Name = CString;

    pub(super) const FATAL_SIGNALS: [c_int; 8] =
        [SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ];

    pub(super) fn name(path: &Path) -> io::Result<Name> {
        Ok(CString::new(path.as_os_str().as_bytes())?)
    }

    /// It neither allocates nor locks, as `fs::remove_file` may.
    pub(super) fn remove(name: &Name) {
        // SAFETY: the name ends in a NUL.
        unsafe { libc::unlink(name.as_ptr()) };
    }

    pub(super) fn has_default_action(signal: c_int) -> bool {
        // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut action) == 0
                && action.sa_sigaction == libc::SIG_DFL
        }
    }
}

#[cfg(windows)]
mod system {
    use std::ffi::c_int;
    use std::path::{Path, PathBuf};
    use std::{fs, io};

    pub(super) type Name = PathBuf;

    /// Ctrl-C and Ctrl-Break.
    pub(super) const FATAL_SIGNALS: [c_int; 2] = [libc::SIGINT, SIGBREAK];
    const SIGBREAK: c_int = 21;

    pub(super) fn name(path: &Path) -> io::Result<Name> {
        std::path::absolute(path)
    }

    /// Windows runs the handler on a thread of its own, where any call is safe.
    pub(super) fn remove(name: &Name) {
        drop(fs::remove_file(name));
    }

    pub(super) fn has_default_action(signal: c_int) -> bool {
        // SAFETY: `SIG_GET` changes nothing, and returns the action.
        unsafe { libc::signal(signal, libc::SIG_GET) == libc::SIG_DFL }
    }
}
