//! The buffers between a program and its streams.

use std::io::{ErrorKind, Read, Write};
use std::slice;

use super::RunError;
use crate::EmbeddedInput;

const BUFFER_BYTES: usize = 1 << 15;

/// An element of the input.
pub(super) enum Element {
    /// From embedded bit text.
    Bit(bool),
    Byte(u8),
}

pub(super) struct Streams<'a> {
    embedded_bits: slice::Iter<'a, bool>,
    input: &'a mut dyn Read,
    received: Vec<u8>,
    consumed: usize,
    output: &'a mut dyn Write,
    unsent: Vec<u8>,
}

impl<'a> Streams<'a> {
    pub(super) fn new(
        embedded: Option<&'a EmbeddedInput>,
        input: &'a mut dyn Read,
        output: &'a mut dyn Write,
    ) -> Self {
        let (bits, received) = match embedded {
            Some(EmbeddedInput::Bits(bits)) => (&bits[..], Vec::new()),
            Some(EmbeddedInput::Bytes(bytes)) => (&[][..], bytes.clone()),
            None => (&[][..], Vec::new()),
        };
        Self {
            embedded_bits: bits.iter(),
            input,
            received,
            consumed: 0,
            output,
            unsent: Vec::new(),
        }
    }

    #[inline]
    pub(super) fn read(&mut self) -> Result<Option<Element>, RunError> {
        if let Some(&bit) = self.embedded_bits.next() {
            return Ok(Some(Element::Bit(bit)));
        }
        if self.consumed == self.received.len() {
            self.receive()?;
        }
        let byte = self.received.get(self.consumed).copied();
        self.consumed += usize::from(byte.is_some());
        Ok(byte.map(Element::Byte))
    }

    #[cold]
    fn receive(&mut self) -> Result<(), RunError> {
        self.flush()?;
        self.received.resize(BUFFER_BYTES, 0);
        let length = loop {
            match self.input.read(&mut self.received) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result.map_err(RunError::Read)?,
            }
        };
        self.received.truncate(length);
        self.consumed = 0;
        Ok(())
    }

    #[inline]
    pub(super) fn write(&mut self, byte: u8) -> Result<(), RunError> {
        self.unsent.push(byte);
        if self.unsent.len() == BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Result<(), RunError> {
        if self.unsent.is_empty() {
            return Ok(());
        }
        let written = self.output.write_all(&self.unsent).and_then(|()| self.output.flush());
        self.unsent.clear();
        written.map_err(RunError::Write)
    }
}
