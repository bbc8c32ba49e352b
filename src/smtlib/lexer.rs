//! The tokens of one command.

use super::{Failure, Result, excerpt};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Token<'a> {
    Open,
    Close,
    /// A symbol, a number or a keyword.
    Word(&'a str),
    /// What stands between bars.
    Quoted(&'a str),
    /// What stands between quotes, with its quotes still doubled.
    Text(&'a str),
    /// One of `[`, `,` and `]`, as in dReal's ranges.
    Mark(char),
    End,
}

#[derive(Clone)]
pub struct Lexer<'a> {
    text: &'a str,
    offset: usize,
    /// Where the last token starts.
    pub start: usize,
}

const fn word_bytes() -> [bool; 256] {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 256 {
        table[byte] =
            byte > 32 && byte != 127 && !matches!(byte as u8, b'(' | b')' | b'|' | b'"' | b';' | b'[' | b']' | b',');
        byte += 1;
    }
    table
}

static IS_WORD: [bool; 256] = word_bytes();

/// Characters that word processors put in place of ASCII ones.
fn lookalike(character: char) -> Option<&'static str> {
    Some(match character {
        '\u{2212}' | '\u{2010}'..='\u{2015}' | '\u{ff0d}' => "a typographic minus or dash; write an ASCII `-`",
        '\u{201c}' | '\u{201d}' | '\u{201e}' | '\u{2018}' | '\u{2019}' => {
            "a typographic quotation mark; write an ASCII `\"`"
        }
        '\u{a0}' | '\u{2000}'..='\u{200b}' | '\u{202f}' | '\u{3000}' => "a special space; write an ASCII space",
        _ => return None,
    })
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Lexer<'a> {
        Lexer { text, offset: 0, start: 0 }
    }

    /// An error at the last token.
    pub fn error(&self, cause: impl Into<String>) -> Failure {
        Failure::Input(self.start, cause.into())
    }

    #[inline]
    pub fn next(&mut self) -> Result<Token<'a>> {
        let bytes = self.text.as_bytes();
        loop {
            self.start = self.offset;
            let Some(&byte) = bytes.get(self.offset) else { return Ok(Token::End) };
            self.offset += 1;
            match byte {
                b' ' | b'\t' | b'\n' | b'\r' | 0x0c => {}
                b'(' => return Ok(Token::Open),
                b')' => return Ok(Token::Close),
                b';' => {
                    self.offset += bytes[self.offset..].iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count()
                }
                0xef if self.text[self.start..].starts_with('\u{feff}') => self.offset += 2,
                _ if IS_WORD[usize::from(byte)] => {
                    self.offset += bytes[self.offset..].iter().take_while(|&&byte| IS_WORD[usize::from(byte)]).count();
                    let word = &self.text[self.start..self.offset];
                    return if word.is_ascii() { Ok(Token::Word(word)) } else { self.foreign(word) };
                }
                _ => return self.rare(byte),
            }
        }
    }

    fn foreign(&self, word: &'a str) -> Result<Token<'a>> {
        let Some((place, character, what)) = word.char_indices().find_map(|(place, c)| Some((place, c, lookalike(c)?)))
        else {
            return Ok(Token::Word(word));
        };
        Err(Failure::Input(self.start + place, format!("U+{:04X} is {what}", u32::from(character))))
    }

    fn rare(&mut self, byte: u8) -> Result<Token<'a>> {
        let rest = &self.text[self.offset..];
        match byte {
            b'[' | b']' | b',' => Ok(Token::Mark(byte.into())),
            b'|' => {
                let length = rest.find('|').ok_or_else(|| self.error("this quoted symbol has no closing `|`"))?;
                self.offset += length + 1;
                Ok(Token::Quoted(&rest[..length]))
            }
            b'"' => {
                let mut length = 0;
                loop {
                    length += rest[length..].find('"').ok_or_else(|| self.error("this string has no closing quote"))?;
                    if !rest[length + 1..].starts_with('"') {
                        self.offset += length + 1;
                        return Ok(Token::Text(&rest[..length]));
                    }
                    length += 2;
                }
            }
            _ => Err(self.error(format!("unexpected control character U+{byte:04X}"))),
        }
    }

    pub fn peek(&self) -> Result<Token<'a>> {
        self.clone().next()
    }

    /// The error for the last token, which is not what was `wanted`.
    pub fn unexpected(&self, token: Token<'_>, wanted: &str) -> Failure {
        let is_digit = |place: usize| self.text.as_bytes().get(place).is_some_and(u8::is_ascii_digit);
        match token {
            Token::End => {
                let mut first = Lexer::new(self.text);
                _ = first.next();
                first.error("the input ends before this `(` is closed")
            }
            Token::Mark(',') if is_digit(self.start.wrapping_sub(1)) && is_digit(self.offset) => {
                self.error("a decimal comma; write a decimal point, and no thousands separator")
            }
            _ => self.error(format!("expected {wanted}, not `{}`", excerpt(&self.text[self.start..self.offset]))),
        }
    }

    pub fn expect(&mut self, wanted: Token<'_>, description: &str) -> Result<()> {
        let token = self.next()?;
        if token == wanted { Ok(()) } else { Err(self.unexpected(token, description)) }
    }

    pub fn open(&mut self) -> Result<()> {
        self.expect(Token::Open, "`(`")
    }

    pub fn close(&mut self) -> Result<()> {
        self.expect(Token::Close, "`)`")
    }

    /// Takes a `)` if that comes next.
    pub fn closes(&mut self) -> Result<bool> {
        let closes = self.peek()? == Token::Close;
        if closes { self.close().map(|()| true) } else { Ok(false) }
    }

    pub fn symbol(&mut self) -> Result<&'a str> {
        match self.next()? {
            Token::Word(word) if !word.starts_with(|c: char| c.is_ascii_digit() || c == ':' || c == '#') => Ok(word),
            Token::Quoted(name) => Ok(name),
            token => Err(self.unexpected(token, "a symbol")),
        }
    }

    /// A keyword, without its colon.
    pub fn keyword(&mut self) -> Result<&'a str> {
        let token = self.next()?;
        if let Token::Word(word) = token { word.strip_prefix(':') } else { None }
            .ok_or_else(|| self.unexpected(token, "a keyword"))
    }

    pub fn numeral(&mut self) -> Result<usize> {
        let token = self.next()?;
        let numeral = if let Token::Word(word) = token { word.parse::<u32>().ok() } else { None };
        numeral.map(|numeral| numeral as usize).ok_or_else(|| self.unexpected(token, "a whole number below 2^32"))
    }

    /// Skips one s-expression.
    pub fn skip(&mut self) -> Result<()> {
        let mut depth = 0usize;
        loop {
            match self.next()? {
                Token::Open => depth += 1,
                Token::Close if depth > 0 => depth -= 1,
                token @ (Token::Close | Token::End) => return Err(self.unexpected(token, "a value")),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    /// Skips one s-expression, and returns it with single spaces and no comments.
    pub fn expression(&mut self) -> Result<String> {
        let (mut text, mut depth, mut needs_space) = (String::new(), 0usize, false);
        loop {
            let token = self.next()?;
            match token {
                Token::Open => depth += 1,
                Token::Close if depth > 0 => depth -= 1,
                Token::Close | Token::End => return Err(self.unexpected(token, "a value")),
                _ => {}
            }
            text.extend((needs_space && !matches!(token, Token::Close | Token::Mark(',' | ']'))).then_some(' '));
            text.push_str(&self.text[self.start..self.offset]);
            needs_space = !matches!(token, Token::Open | Token::Mark('['));
            if depth == 0 {
                return Ok(text);
            }
        }
    }
}
