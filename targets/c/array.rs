//! The bytes of a payload as the elements of a C array.

use std::io::{self, BufWriter, Write};

use crate::targets::Output;

const BYTES_PER_LINE: u8 = 12;
const LINE_START: &[u8] = b"\n   ";
const ELEMENT_BYTES: usize = " 0x00,".len();

/// `before`, the elements on lines of their own, and `after`. The payload is never held whole.
pub(super) fn between(before: String, mut payload: Output, after: String) -> Output {
    let lines = payload.size().div_ceil(BYTES_PER_LINE.into());
    let size = (payload.size().saturating_mul(ELEMENT_BYTES as u128))
        .saturating_add(lines.saturating_mul(LINE_START.len() as u128))
        .saturating_add((before.len() + after.len()) as u128);
    let (notes, log) = (payload.notes.split_off(0), payload.log.split_off(0));
    let mut output = Output::streamed(size, move |out| {
        let mut elements = Elements { out: BufWriter::with_capacity(1 << 16, out), column: 0 };
        elements.out.write_all(before.as_bytes())?;
        payload.write_to(&mut elements)?;
        elements.out.write_all(after.as_bytes())?;
        elements.flush()
    });
    (output.notes, output.log) = (notes, log);
    output
}

/// The bytes in the last initialiser of a C file.
pub(super) fn elements(source: &[u8]) -> Option<Vec<u8>> {
    let (_, rest) = str::from_utf8(source).ok()?.rsplit_once("= {\n")?;
    let elements = rest.split_once('}')?.0.trim_end().split_terminator(',');
    elements
        .map(|element| u8::from_str_radix(element.trim().strip_prefix("0x")?, 16).ok())
        .collect()
}

struct Elements<W> {
    out: W,
    column: u8,
}

impl<W: Write> Write for Elements<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        for &byte in bytes {
            if self.column == 0 {
                self.out.write_all(LINE_START)?;
            }
            self.column = (self.column + 1) % BYTES_PER_LINE;
            let [high, low] = [byte >> 4, byte & 15].map(|n| b"0123456789abcdef"[usize::from(n)]);
            let element: [u8; ELEMENT_BYTES] = [b' ', b'0', b'x', high, low, b','];
            self.out.write_all(&element)?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
