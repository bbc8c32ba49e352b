//! Opens the input, and undoes compression and UTF-16. Both are told from the first bytes, not from the name.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::path::Path;

type Input = Box<dyn BufRead>;

fn buffered(reader: impl Read + 'static) -> Input {
    Box::new(BufReader::with_capacity(1 << 16, reader))
}

/// The text of a file or of standard input, and whether someone may be waiting at its other end.
pub fn open(path: Option<&Path>) -> io::Result<(Input, bool)> {
    let Some(path) = path else {
        let is_file = std::fs::metadata("/dev/stdin").is_ok_and(|metadata| metadata.is_file());
        return Ok((
            decoded(buffered(io::stdin())).map_err(super::about("read", Path::new("the standard input")))?,
            !is_file,
        ));
    };
    Ok((File::open(path).map(buffered).and_then(decoded).map_err(super::about("read", path))?, false))
}

fn decoded(mut input: Input) -> io::Result<Input> {
    let unpack: Option<fn(Input) -> io::Result<Input>> = match input.fill_buf()? {
        [0x1f, 0x8b, ..] => Some(|input| whole(flate2::bufread::MultiGzDecoder::new(input))),
        [b'B', b'Z', b'h', ..] => Some(|input| whole(bzip2::bufread::MultiBzDecoder::new(input))),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => Some(|input| whole(lzma_rust2::XzReader::new(input, true))),
        [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(zstd),
        _ => None,
    };
    // Through a pointer, so that plain text does not pay for the decoders' large stack frames.
    if let Some(unpack) = unpack {
        input = unpack(input)?;
    }
    let unit: fn([u8; 2]) -> u16 = match input.fill_buf()? {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(io::Error::other("it is UTF-32; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return Ok(input),
    };
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let (pairs, odd) = bytes.as_chunks();
    let text = char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .collect::<Result<String, _>>()
        .ok()
        .filter(|_| odd.is_empty());
    Ok(Box::new(Cursor::new(text.ok_or_else(|| io::Error::other("it starts as UTF-16 but is not valid UTF-16"))?)))
}

/// Unpacks everything first, so that no answer is given before the checksum is seen.
fn whole(mut reader: impl Read) -> io::Result<Input> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    Ok(Box::new(Cursor::new(bytes)))
}

fn zstd(mut input: Input) -> io::Result<Input> {
    use ruzstd::decoding::errors::{FrameDecoderError::ReadFrameHeaderError, ReadFrameHeaderError::SkipFrame};
    let mut bytes = Vec::new();
    while !input.fill_buf()?.is_empty() {
        match ruzstd::decoding::StreamingDecoder::new(&mut input) {
            Err(ReadFrameHeaderError(SkipFrame { length, .. })) => {
                _ = io::copy(&mut (&mut input).take(length.into()), &mut io::sink())?
            }
            frame => {
                let mut frame = frame.map_err(io::Error::other)?;
                frame.read_to_end(&mut bytes)?;
                if frame
                    .decoder
                    .get_checksum_from_data()
                    .is_some_and(|sum| Some(sum) != frame.decoder.get_calculated_checksum())
                {
                    return Err(io::Error::other("the zstd checksum does not match"));
                }
            }
        }
    }
    Ok(Box::new(Cursor::new(bytes)))
}
