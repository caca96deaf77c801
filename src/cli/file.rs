//! Writes to a path: replaces a regular file once the new one is whole, and appends to all else.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::draft::with_draft;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub(super) fn write(
    path: &Path,
    produce: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = follow_links(path)?;
    #[cfg(unix)]
    if let Some(mut stream) = unix::standard_stream(&path)? {
        return produce(&mut stream);
    }
    let existing = fs::metadata(&path).ok();
    if names_a_descriptor(&path) || existing.as_ref().is_some_and(|it| !it.is_file()) {
        return produce(&mut File::options().append(true).open(path)?);
    }
    if existing.as_ref().is_some_and(|metadata| is_read_only(&path, metadata)) {
        return Err(io::Error::other("the file is read-only"));
    }
    let folder = folder_of(&path);
    let blame_folder = |error: io::Error| match (&existing, error.kind()) {
        (Some(_), ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem) => {
            io::Error::other(format!(
                "-o replaces a file with a new one, which the folder {} does not allow: {error}; \
                 to write in place, redirect standard output",
                folder.display()
            ))
        }
        _ => error,
    };
    let written = with_draft(folder, |mut draft| {
        if let Some(metadata) = &existing {
            // A new owner clears some permissions, so it comes first.
            #[cfg(unix)]
            unix::take_the_place_of(draft.as_file(), &path, metadata);
            draft.as_file().set_permissions(metadata.permissions())?;
        }
        produce(draft.as_file_mut())?;
        draft.persist(&path).map(drop).map_err(|failed| blame_folder(failed.error))
    });
    written.map_err(blame_folder)?
}

/// A rename asks only the folder. A file that nobody may write is refused to root as well.
fn is_read_only(path: &Path, metadata: &Metadata) -> bool {
    let is_denied = |error: io::Error| error.kind() == ErrorKind::PermissionDenied;
    metadata.permissions().readonly()
        || File::options().write(true).open(path).is_err_and(is_denied)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Whether this is `/dev/fd/N` or `/proc/PID/fd/N`, by whatever way.
fn names_a_descriptor(path: &Path) -> bool {
    let is_a_number = |name: &str| name.bytes().all(|byte| byte.is_ascii_digit());
    path.file_name().and_then(|name| name.to_str()).is_some_and(is_a_number)
        && folder_of(path).canonicalize().is_ok_and(|folder| {
            folder == Path::new("/dev/fd") || folder.starts_with("/proc") && folder.ends_with("fd")
        })
}

/// The file that `path` stands for, which need not exist. A descriptor stands for itself: what it
/// links to is somebody's open file, such as a log.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        match fs::read_link(&path) {
            Ok(target) if !names_a_descriptor(&path) => path = folder_of(&path).join(target),
            _ => return Ok(path),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

#[cfg(unix)]
mod unix {
    use std::fs::{File, Metadata};
    use std::io;
    use std::os::fd::AsFd;
    use std::os::unix::fs::{MetadataExt, fchown};
    use std::path::Path;

    use super::{folder_of, names_a_descriptor};
    use crate::cli::report;

    /// Standard output or error, if `path` is its descriptor. Opened anew, it would have a position
    /// of its own, and the next writer would overwrite the output.
    pub(super) fn standard_stream(path: &Path) -> io::Result<Option<File>> {
        let is_ours =
            || folder_of(path).canonicalize().ok() == Path::new("/dev/fd").canonicalize().ok();
        let descriptor = match path.file_name().filter(|_| names_a_descriptor(path) && is_ours()) {
            Some(name) if name == "1" => io::stdout().as_fd().try_clone_to_owned()?,
            Some(name) if name == "2" => io::stderr().as_fd().try_clone_to_owned()?,
            _ => return Ok(None),
        };
        Ok(Some(descriptor.into()))
    }

    /// Gives the draft the owner and the group of the old file, and says what cannot be kept.
    pub(super) fn take_the_place_of(draft: &File, path: &Path, old: &Metadata) {
        let (path, owner) = (path.display(), (old.uid(), old.gid()));
        let differs = draft.metadata().is_ok_and(|new| (new.uid(), new.gid()) != owner);
        if differs && fchown(draft, Some(owner.0), Some(owner.1)).is_err() {
            drop(fchown(draft, None, Some(owner.1)));
            report::note(format_args!("{path} is replaced, and cannot keep its owner or group"));
        }
        if old.nlink() > 1 {
            report::note(format_args!(
                "{path} is replaced: its other hard links keep the old content"
            ));
        }
    }
}
