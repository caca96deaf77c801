//! What a target returns: bytes whose number is known before they are written.

use std::fmt;
use std::io::{self, BufWriter, Write};

type WriteFn = Box<dyn Fn(&mut dyn Write) -> io::Result<()> + Send + Sync>;

/// The result of a compilation, ready to be written any number of times.
pub struct Output {
    size: u128,
    write: WriteFn,
    pub(crate) notes: Vec<String>,
    pub(crate) log: Vec<String>,
}

impl Output {
    /// Output that is already in memory.
    pub fn bytes(bytes: Vec<u8>) -> Self {
        Self::streamed(bytes.len() as u128, move |out| out.write_all(&bytes))
    }

    /// Output of exactly `size` bytes, which `write` produces on demand.
    pub fn streamed(
        size: u128,
        write: impl Fn(&mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        Self { size, write: Box::new(write), notes: Vec::new(), log: Vec::new() }
    }

    /// Output that `write` produces on demand. It runs once here, to count the bytes, so it should
    /// take time in proportion to the graph.
    pub(super) fn counted(
        write: impl Fn(&mut dyn Write) -> io::Result<()> + Send + Sync + 'static,
    ) -> Self {
        let mut counter = ByteCounter(0);
        // Writing to a counter cannot fail, and any other error recurs when the output is written.
        let _ = write(&mut counter);
        Self::streamed(counter.0, move |out| {
            let mut buffered = BufWriter::with_capacity(1 << 16, out);
            write(&mut buffered)?;
            buffered.flush()
        })
    }

    /// Adds a remark for the user, which is no part of the output.
    #[must_use]
    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// The length in bytes. `u128::MAX` stands for that or more.
    pub fn size(&self) -> u128 {
        self.size
    }

    /// What the user should be told about this compilation.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// What each step of the compilation did, for those who ask.
    pub fn log(&self) -> &[String] {
        &self.log
    }

    /// Writes the output. It does its own buffering.
    pub fn write_to(&self, out: &mut dyn Write) -> io::Result<()> {
        (self.write)(out)
    }

    /// Collects the output in memory.
    pub fn to_vec(&self) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        bytes.try_reserve_exact(usize::try_from(self.size).unwrap_or(usize::MAX))?;
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }
}

impl fmt::Debug for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Output").field("size", &self.size).field("notes", &self.notes).finish()
    }
}

struct ByteCounter(u128);

impl Write for ByteCounter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len() as u128;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
