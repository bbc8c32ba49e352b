//! What bounds the checker's precision and memory, and how a failure is reported.

/// The longest script, and the longest line of a certificate, in bytes.
pub const MAX_TEXT: u64 = 1 << 28;
/// The longest number as written, in characters.
pub const MAX_DIGITS: usize = 100_000;
/// Numbers are not multiplied out past this length, in bits.
pub const MAX_FOLDED_BITS: u64 = 1 << 18;
/// The deepest nesting of a term, or of a tree of splits.
pub const MAX_DEPTH: u32 = 100_000;
/// The stack that this depth needs, in bytes.
pub const STACK: usize = 1 << 29;
/// The most words of memory in the terms of one query, and likewise in its clauses and in saved ranges.
pub const MAX_WORDS: usize = 1 << 27;
/// The largest exponent of a power, and the largest degree of a root.
pub const MAX_EXPONENT: u32 = 1 << 24;
/// The highest order of a Taylor form, and the most terms of a series.
pub const MAX_ORDER: usize = 32;
/// The most unknowns of one root.
pub const MAX_UNKNOWNS: usize = 1000;
/// The products of monomials that one step may take.
pub const ALGEBRA_BUDGET: u64 = 4_000_000;

/// The error says why a step fails.
pub type Result<T> = std::result::Result<T, String>;

macro_rules! ensure {
    ($condition:expr, $($message:tt)*) => {
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}
pub(crate) use ensure;

/// The start of a word from the input, for a message.
pub fn excerpt(word: &str) -> String {
    word.chars().take(40).flat_map(char::escape_debug).collect()
}
