//! The tokens and the number literals of a script.

use num_bigint::BigInt;

use crate::limits::{MAX_DIGITS, Result, ensure, excerpt};
use crate::number::Rat;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Token<'a> {
    /// One of `( ) [ ] ,`, or `"` for a whole string.
    Mark(u8),
    Word(&'a str),
    /// A symbol that was written in bars.
    Quoted(&'a str),
    End,
}

pub const OPEN: Token<'static> = Token::Mark(b'(');
pub const CLOSE: Token<'static> = Token::Mark(b')');

#[derive(Clone)]
pub struct Tokens<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Tokens<'a> {
        Tokens { text, at: 0 }
    }

    pub fn line(&self) -> usize {
        1 + self.text.as_bytes()[..self.at].iter().filter(|&&byte| byte == b'\n').count()
    }

    /// Moves to the next byte that `ends` accepts, and gives the text that it passed.
    fn until(&mut self, ends: impl Fn(u8) -> bool) -> &'a str {
        let rest = &self.text[self.at..];
        let length = rest.bytes().position(ends).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    fn enclosed(&mut self, mark: u8) -> Result<&'a str> {
        self.at += 1;
        let inside = self.until(|byte| byte == mark);
        ensure!(self.at < self.text.len(), "a `{}` is not closed", mark as char);
        self.at += 1;
        Ok(inside)
    }

    pub fn next(&mut self) -> Result<Token<'a>> {
        loop {
            self.until(|byte| byte > b' ');
            match self.text.as_bytes().get(self.at) {
                None => return Ok(Token::End),
                Some(b';') => _ = self.until(|byte| byte == b'\n' || byte == b'\r'),
                Some(_) if self.text[self.at..].starts_with('\u{feff}') => self.at += 3,
                Some(b'|') => return self.enclosed(b'|').map(Token::Quoted),
                Some(b'"') => return self.enclosed(b'"').map(|_| Token::Mark(b'"')),
                Some(&mark @ (b'(' | b')' | b'[' | b']' | b',')) => {
                    self.at += 1;
                    return Ok(Token::Mark(mark));
                }
                Some(_) => return Ok(Token::Word(self.until(|byte| byte <= b' ' || b"()[],;|\"".contains(&byte)))),
            }
        }
    }

    /// Takes the next token if it is this one.
    pub fn takes(&mut self, token: Token<'_>) -> Result<bool> {
        let mut ahead = self.clone();
        let is_next = ahead.next()? == token;
        self.at = if is_next { ahead.at } else { self.at };
        Ok(is_next)
    }

    pub fn expect(&mut self, mark: u8) -> Result<()> {
        ensure!(self.next()? == Token::Mark(mark), "expected `{}`", mark as char);
        Ok(())
    }

    pub fn symbol(&mut self) -> Result<&'a str> {
        match self.next()? {
            Token::Word(name) | Token::Quoted(name) => Ok(name),
            _ => Err("expected a symbol".into()),
        }
    }

    /// The next symbol, past the rest of its list.
    pub fn first_of_list(&mut self) -> Result<&'a str> {
        self.symbol().and_then(|name| self.skip_list().map(|()| name))
    }

    /// Moves past the `)` that closes the list at hand.
    pub fn skip_list(&mut self) -> Result<()> {
        let mut depth = 1usize;
        while depth > 0 {
            match self.next()? {
                OPEN => depth += 1,
                CLOSE => depth -= 1,
                Token::End => return Err("a `(` is not closed".into()),
                _ => {}
            }
        }
        Ok(())
    }
}

/// The value of a decimal or hexadecimal literal, with an optional sign, point and exponent.
pub fn literal(word: &str) -> Result<Rat> {
    if let Ok(whole) = word.strip_suffix(".0").unwrap_or(word).parse::<i64>() {
        return Ok(Rat::new(whole, 1));
    }
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    let (body, radix, base, marks) = match unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        Some(body) => (body, 16, 2, ['p', 'P']),
        None => (unsigned, 10, 10, ['e', 'E']),
    };
    let (mantissa, exponent) = body.split_once(marks).unwrap_or((body, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole, fraction].concat();
    let is_plain = word.len() <= MAX_DIGITS && digits.chars().all(|digit| digit.is_digit(radix));
    let digits = is_plain.then(|| BigInt::parse_bytes(digits.as_bytes(), radix)).flatten();
    let exponent = exponent.parse::<i32>().ok().filter(|exponent| exponent.unsigned_abs() <= 10_000);
    let (digits, exponent) = digits.zip(exponent).ok_or_else(|| format!("`{}` is not known", excerpt(word)))?;
    let scale = Rat::new(base, 1).pow(exponent.unsigned_abs());
    let size = &Rat::whole(digits) / &Rat::new(radix, 1).pow(fraction.len() as u32);
    let size = if exponent < 0 { &size / &scale } else { &size * &scale };
    Ok(if word.starts_with('-') { -&size } else { size })
}
