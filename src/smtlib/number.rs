//! Number literals: SMT-LIB's, and the signed, scientific and hexadecimal ones that other tools write.

use dashu_int::UBig;

use crate::number::Rat;

const MAX_DIGITS: usize = 20_000;
/// The largest exponent, of ten or of two.
const MAX_EXPONENT: u32 = 10_000;

/// Whether a word is meant as a number.
pub fn looks_numeric(word: &str) -> bool {
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    unsigned.strip_prefix('.').unwrap_or(unsigned).starts_with(|c: char| c.is_ascii_digit())
}

/// Whether a word is digits alone, with or without a sign.
pub fn is_numeral(word: &str) -> bool {
    let digits = word.strip_prefix(['-', '+']).unwrap_or(word);
    !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit())
}

/// A whole number as a term of sort `Int`.
pub fn integer_text(value: &Rat) -> String {
    let digits = value.abs().numerator().to_string();
    if value.is_negative() { format!("(- {digits})") } else { digits }
}

/// A decimal with this many digits after the point that is not below the value, or else not above it.
pub fn decimal_bound(value: &Rat, digits: u32, is_upper: bool) -> String {
    let scaled = value * Rat::from(10).pow(digits);
    let units = if is_upper { scaled.ceil() } else { scaled.floor() };
    let padded = format!("{:0>width$}", units.abs().numerator().to_string(), width = digits as usize + 1);
    let (whole, fraction) = padded.split_at(padded.len() - digits as usize);
    let text = format!("{whole}.{:0<1}", fraction.trim_end_matches('0'));
    if units.is_negative() { format!("(- {text})") } else { text }
}

/// Digits around a point, if they fit a machine word.
fn short_decimal(word: &str) -> Option<Rat> {
    let (whole, fraction) = word.split_once('.').filter(|_| (2..=19).contains(&word.len()))?;
    let append = |sum: i64, digit: u8| digit.is_ascii_digit().then(|| 10 * sum + i64::from(digit - b'0'));
    let units = whole.bytes().chain(fraction.bytes()).try_fold(0, append)?;
    Some(Rat::new(units, 10i64.pow(fraction.len() as u32)))
}

/// The value of a word that looks numeric, or why it has none.
pub fn read(word: &str) -> Result<Rat, String> {
    if let Ok(whole) = word.strip_suffix(".0").unwrap_or(word).parse::<i64>() {
        return Ok(whole.into());
    }
    if let Some(value) = short_decimal(word) {
        return Ok(value);
    }
    let malformed = || format!("`{}` is not a number", super::excerpt(word));
    let unsigned = word.strip_prefix(['-', '+']).unwrap_or(word);
    let hexadecimal = unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X"));
    let (body, radix, base, marks) =
        hexadecimal.map_or((unsigned, 10, 10, ['e', 'E']), |body| (body, 16, 2, ['p', 'P']));
    let (mantissa, exponent) = body.split_once(marks).unwrap_or((body, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (digits, size) = ([whole, fraction].concat(), exponent.strip_prefix(['-', '+']).unwrap_or(exponent));
    if !digits.chars().all(|c| c.is_digit(radix)) || size.is_empty() || !size.bytes().all(|byte| byte.is_ascii_digit())
    {
        return Err(malformed());
    }
    if digits.len() > MAX_DIGITS {
        return Err(format!("this number has more digits than the limit of {MAX_DIGITS}"));
    }
    let size = size.parse().ok().filter(|&size| size <= MAX_EXPONENT);
    let scale =
        Rat::from(base).pow(size.ok_or_else(|| {
            format!("the exponent of `{}` is past the limit of {MAX_EXPONENT}", super::excerpt(word))
        })?);
    let value = Rat::from_parts(
        UBig::from_str_radix(&digits, radix).map_err(|_| malformed())?.into(),
        UBig::from(radix).pow(fraction.len()),
    );
    let value = if exponent.starts_with('-') { value / scale } else { value * scale };
    Ok(if word.starts_with('-') { -value } else { value })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_is_read_alike_with_and_without_an_exponent() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for _ in 0..5000 {
            let mut word: String = (0..rng.usize(1..22)).map(|_| rng.digit(10).max(rng.digit(10))).collect();
            word.insert(rng.usize(..=word.len()), '.');
            assert_eq!(read(&word).unwrap(), read(&format!("{word}e0")).unwrap(), "{word}");
        }
        assert!(read("1.2.3").is_err() && read("1.x").is_err());
    }
}
