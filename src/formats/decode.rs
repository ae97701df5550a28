//! Undoes compression and UTF-16, which are known by the first bytes and never by a file's name.

use std::io::{self, BufReader, Cursor, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::diagnostic::Diagnostic;

type Input<'a> = Box<dyn Read + 'a>;

/// Returns the text, and whether that differs from the bytes of the input.
pub fn text_of<'a>(input: impl Read + 'a) -> Result<(Input<'a>, bool), Diagnostic> {
    decode(input)
        .map_err(|cause| Diagnostic { line: 1, message: format!("cannot read the input: {cause}") })
}

fn decode<'a>(input: impl Read + 'a) -> io::Result<(Input<'a>, bool)> {
    let (start, input) = peek(Box::new(input))?;
    let (input, is_compressed): (Input, bool) = match start[..] {
        [0x1f, 0x8b, ..] => (Box::new(flate2::read::MultiGzDecoder::new(input)), true),
        [0xfd, b'7', b'z', b'X', b'Z', 0] => {
            (Box::new(lzma_rust2::XzReader::new(BufReader::new(input), true)), true)
        }
        [b'B', b'Z', b'h', ..] => (Box::new(bzip2::read::MultiBzDecoder::new(input)), true),
        _ => (input, false),
    };
    let (start, input) = peek(input)?;
    let unsupported = |format| {
        Err(io::Error::other(format!(
            "{format} is not supported; use gzip, xz, bzip2 or plain text"
        )))
    };
    let encoding = match start[..] {
        [0x28, 0xb5, 0x2f, 0xfd, ..] => return unsupported("zstd"),
        [b'P', b'K', 3, 4, ..] => return unsupported("a zip archive"),
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => return unsupported("UTF-32"),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => return Ok((input, is_compressed)),
    };
    Ok((Box::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input)), true))
}

/// Returns the first bytes of `input`, and an input that still has them.
fn peek(mut input: Input) -> io::Result<(Vec<u8>, Input)> {
    let mut start = Vec::new();
    input.by_ref().take(6).read_to_end(&mut start)?;
    Ok((start.clone(), Box::new(Cursor::new(start).chain(input))))
}
