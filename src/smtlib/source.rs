//! Cuts a stream into commands. It never waits for a byte past the parenthesis that closes one.

use std::io::{self, BufRead};

/// A line and a column, both counted from 1. Columns count characters.
#[derive(Clone, Copy)]
pub struct Position {
    pub line: usize,
    pub column: usize,
    after_return: bool,
}

impl Position {
    /// Moves past some text, in which a line ends at LF, CR or CRLF.
    pub fn after(mut self, text: &str) -> Position {
        let tail = text.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        if tail > 0 {
            let lines = &text.as_bytes()[..tail];
            let pairs = lines.windows(2).filter(|pair| pair == b"\r\n").count()
                + usize::from(self.after_return && lines[0] == b'\n');
            self.line += lines.iter().filter(|byte| matches!(byte, b'\n' | b'\r')).count() - pairs;
            self.column = 1;
        }
        self.column += text[tail..].chars().filter(|&c| c != '\u{feff}').count();
        self.after_return = text.ends_with('\r') || (text.is_empty() && self.after_return);
        self
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    Code,
    Comment,
    /// A string or a quoted symbol, which ends at this byte.
    Quotes(u8),
}

pub struct Source<R> {
    input: R,
    next: Position,
}

impl<R: BufRead> Source<R> {
    pub fn new(input: R) -> Source<R> {
        Source { input, next: Position { line: 1, column: 1, after_return: false } }
    }

    /// The text up to the end of the next command, or of a line with stray text, or of the input; and where it starts.
    /// One that is longer than `megabytes`, unless that is 0, is an error.
    pub fn next_command(&mut self, megabytes: u64) -> io::Result<Option<(String, Position)>> {
        let (mut bytes, mut within, mut depth, mut has_stray) = (Vec::new(), Within::Code, 0usize, false);
        loop {
            let chunk = match self.input.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                chunk => chunk?,
            };
            let end = chunk.iter().position(|&byte| {
                match (within, byte) {
                    (Within::Code, b'(') => depth += 1,
                    (Within::Code, b')') => {
                        depth = depth.saturating_sub(1);
                        return depth == 0;
                    }
                    (Within::Code | Within::Comment, b'\n' | b'\r') => {
                        within = Within::Code;
                        return depth == 0 && has_stray;
                    }
                    (Within::Code, b';') => within = Within::Comment,
                    (Within::Code, b'"' | b'|') => within = Within::Quotes(byte),
                    (Within::Code, _) => has_stray |= depth == 0 && byte.is_ascii_graphic(),
                    (Within::Quotes(closing), _) if byte == closing => within = Within::Code,
                    _ => {}
                }
                false
            });
            let taken = end.map_or(chunk.len(), |end| end + 1);
            bytes.extend_from_slice(&chunk[..taken]);
            self.input.consume(taken);
            if megabytes > 0 && bytes.len() as u64 >> 20 >= megabytes {
                return Err(io::Error::other("this command alone is larger than the memory limit"));
            }
            if end.is_some() || taken == 0 {
                let (text, start) = (decode(bytes), self.next);
                self.next = start.after(&text);
                return Ok((!text.is_empty()).then_some((text, start)));
            }
        }
    }

    pub fn position(&self) -> Position {
        self.next
    }
}

/// UTF-8, with each byte that is not part of it read as Latin-1.
fn decode(bytes: Vec<u8>) -> String {
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let chunks = error.as_bytes().utf8_chunks();
        chunks
            .flat_map(|chunk| chunk.valid().chars().chain(chunk.invalid().iter().map(|&byte| char::from(byte))))
            .collect()
    })
}
