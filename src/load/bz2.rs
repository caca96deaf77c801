//! Unpacks bzip2 input, which may hold any other format.

use std::borrow::Cow;

use bzip2::{Decompress, Status};

use crate::format::{BZIP2_BLOCK_MAGIC, BZIP2_MAGIC, ImageFault, LoadError, Note};
use crate::limits::{MAX_BZ2_INNER_BYTES, MAX_BZ2_NESTING, MAX_BZ2_STREAMS};

/// Beyond this much, data is only measured until it is known to fit, so a bomb takes little memory.
const TRUSTED_BYTES: u64 = 64 << 20;
const CHUNK_BYTES: usize = 1 << 16;

/// Whether detection should take `bytes` for this format. Either magic will do, so that damage to
/// one is reported as such.
pub(super) fn is_announced(bytes: &[u8]) -> bool {
    starts_stream(bytes) || bytes.get(4..).is_some_and(|rest| rest.starts_with(BZIP2_BLOCK_MAGIC))
}

fn starts_stream(bytes: &[u8]) -> bool {
    matches!(bytes.strip_prefix(BZIP2_MAGIC), Some([b'1'..=b'9', ..]))
}

/// Unpacks until the data is no bzip2 stream. All the layers together may yield `limit` bytes.
/// The note is about bytes that follow the streams.
pub(super) fn unpack_nested(
    bytes: &[u8],
    limit: u64,
) -> Result<(Vec<u8>, Option<Note>), LoadError> {
    let mut layer = Cow::Borrowed(bytes);
    let (mut room, mut stray) = (limit, 0);
    for depth in 0..MAX_BZ2_NESTING {
        let (content, end) = unpack(&layer, room, limit)
            .map_err(|error| if depth == 0 { error } else { error.inside_image() })?;
        stray += layer.len() - end;
        if !is_announced(&content) {
            return Ok((content, (stray > 0).then_some(Note::AfterBzip2 { bytes: stray })));
        }
        room -= content.len() as u64;
        layer = Cow::Owned(content);
    }
    Err(LoadError::in_image(0, ImageFault::NestedTooDeep { limit: MAX_BZ2_NESTING }))
}

/// Unpacks one layer, which may yield the `room` that is left of the `limit`. Also returns where its
/// streams end.
fn unpack(bytes: &[u8], room: u64, limit: u64) -> Result<(Vec<u8>, usize), LoadError> {
    let mut content = Vec::new();
    let (size, end) = read_streams(bytes, room, limit, |total, chunk| {
        if total <= TRUSTED_BYTES {
            content.extend_from_slice(chunk);
        }
    })?;
    if size > MAX_BZ2_INNER_BYTES && is_announced(&content) {
        return Err(LoadError::in_image(0, ImageFault::TooLarge { limit: MAX_BZ2_INNER_BYTES }));
    }
    if size > TRUSTED_BYTES {
        content.clear();
        read_streams(bytes, room, limit, |_, chunk| content.extend_from_slice(chunk))?;
    }
    Ok((content, end))
}

/// Reads streams that follow each other, and stops at other bytes, as `bzip2 -d` does. Passes on
/// each chunk, with the size up to its end. Returns the whole size, and where it stopped.
fn read_streams(
    bytes: &[u8],
    room: u64,
    limit: u64,
    mut take: impl FnMut(u64, &[u8]),
) -> Result<(u64, usize), LoadError> {
    let mut chunk = vec![0; CHUNK_BYTES];
    let (mut offset, mut total, mut streams) = (0, 0, 0);
    let mut stream = None;
    while offset < bytes.len() || stream.is_some() {
        let rest = &bytes[offset..];
        if stream.is_none() && !starts_stream(rest) && !BZIP2_MAGIC.starts_with(rest) {
            let fault = match offset {
                0 => ImageFault::NotBzip2,
                // To stop at a stream whose first magic is damaged would lose its content.
                _ if is_announced(rest) => ImageFault::Damaged,
                _ => break,
            };
            return Err(LoadError::in_image(offset, fault));
        }
        streams += usize::from(stream.is_none());
        if streams > MAX_BZ2_STREAMS {
            return Err(LoadError::in_image(
                offset,
                ImageFault::TooManyStreams { limit: MAX_BZ2_STREAMS },
            ));
        }
        let decoder = stream.get_or_insert_with(|| Decompress::new(false));
        let before = (decoder.total_in(), decoder.total_out());
        let status = decoder.decompress(rest, &mut chunk);
        let (read, written) = (decoder.total_in() - before.0, decoder.total_out() - before.1);
        offset += read as usize;
        total += written;
        match status {
            Err(_) => return Err(LoadError::in_image(offset, ImageFault::Damaged)),
            _ if total > room => {
                return Err(LoadError::in_image(offset, ImageFault::TooLarge { limit }));
            }
            Ok(Status::StreamEnd) => stream = None,
            _ if read + written == 0 => {
                return Err(LoadError::in_image(offset, ImageFault::Truncated));
            }
            _ => {}
        }
        take(total, &chunk[..written as usize]);
    }
    Ok((total, offset))
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use super::*;

    fn pack(bytes: &[u8]) -> Vec<u8> {
        let mut packed = Vec::new();
        bzip2::read::BzEncoder::new(bytes, bzip2::Compression::fast())
            .read_to_end(&mut packed)
            .unwrap();
        packed
    }

    #[test]
    fn all_layers_share_one_limit() {
        let inner = pack(&[b'0'; 1000]);
        let (outer, total) = (pack(&inner), 1000 + inner.len() as u64);
        assert_eq!(unpack_nested(&outer, total).unwrap().0, [b'0'; 1000]);
        let message = unpack_nested(&outer, total - 1).unwrap_err().to_string();
        assert!(
            message.contains(&format!("more than the limit of {} bytes", total - 1)),
            "{message}"
        );
    }

    #[test]
    fn inputs_that_take_work_and_yield_nothing_are_refused() {
        let fault = |bytes: &[u8]| match unpack(bytes, u64::MAX, u64::MAX).unwrap_err().cause {
            crate::Cause::Image(fault) => fault,
            other => panic!("{other}"),
        };
        let empty_streams = pack(b"").repeat(MAX_BZ2_STREAMS + 1);
        assert_eq!(fault(&empty_streams), ImageFault::TooManyStreams { limit: MAX_BZ2_STREAMS });
        let long_inner = [pack(b"BZh9"), pack(&vec![0; 1 << 20]).repeat(16)].concat();
        assert_eq!(fault(&long_inner), ImageFault::TooLarge { limit: MAX_BZ2_INNER_BYTES });
    }

    #[test]
    fn data_beyond_the_trusted_size_comes_back_whole() {
        let streams =
            [pack(&vec![b' '; 1 << 20]).repeat(TRUSTED_BYTES as usize >> 20), pack(b"0010")];
        let (content, _) = unpack(&streams.concat(), u64::MAX, u64::MAX).unwrap();
        assert_eq!((content.len() as u64, content.trim_ascii()), (TRUSTED_BYTES + 4, &b"0010"[..]));
    }
}
