//! A slice of work, which is counted against the limits of the query.

use std::cell::Cell;

use dashu_int::IBig;

use crate::control::Limits;

/// The work between two looks at the clock.
const POLL: u64 = 20_000;

/// Why a computation gave no result.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Stop {
    /// The slice or a limit has run out. A larger slice may do.
    Spent,
    /// No slice will do.
    TooLarge,
}

pub type Outcome<T> = Result<T, Stop>;

pub struct Budget<'a> {
    limits: &'a Limits,
    end: u64,
    next_poll: Cell<u64>,
}

impl<'a> Budget<'a> {
    pub fn new(limits: &'a Limits, work: u64) -> Budget<'a> {
        Budget { limits, end: limits.work().saturating_add(work), next_poll: Cell::new(0) }
    }

    /// At most `work` of what is left.
    pub fn part(&self, work: u64) -> Budget<'a> {
        Budget::new(self.limits, work.min(self.left()))
    }

    pub fn left(&self) -> u64 {
        self.end.saturating_sub(self.limits.work())
    }

    #[inline]
    pub fn spend(&self, work: usize) -> Outcome<()> {
        self.limits.spend(work);
        if self.limits.work() < self.next_poll.get() { Ok(()) } else { self.poll() }
    }

    /// Pays for `count` products or quotients of numbers as long as these.
    #[inline]
    pub fn multiply(&self, count: usize, a: &IBig, b: &IBig) -> Outcome<()> {
        self.spend(count * product_cost(words(a), words(b)))
    }

    fn poll(&self) -> Outcome<()> {
        if self.left() == 0 || self.limits.is_over() {
            return Err(Stop::Spent);
        }
        self.next_poll.set(self.end.min(self.limits.work() + POLL));
        Ok(())
    }
}

#[inline]
pub fn words(number: &IBig) -> usize {
    number.as_sign_words().1.len()
}

/// The bit length of the absolute value.
pub fn bits(number: &IBig) -> usize {
    let words = number.as_sign_words().1;
    words.last().map_or(0, |top| 8 * size_of_val(words) - top.leading_zeros() as usize)
}

/// The work of a product of numbers with so many words. Past the schoolbook range it grows more slowly.
#[inline]
pub fn product_cost(a: usize, b: usize) -> usize {
    let (short, long) = (a.min(b), a.max(b));
    if long <= 1 { 2 } else { 6 + long * (1 + if short < 32 { short } else { 6 * short.isqrt() }) / 7 }
}
