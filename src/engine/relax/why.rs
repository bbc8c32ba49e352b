//! Which literals a bound rests on, as a small set of bits.

use std::ops::{BitOr, BitOrAssign};

/// Each literal that the relaxation uses has a bit, but for those that hold for good. Past a point literals share
/// bits, which makes a clause longer and never wrong.
///
/// The first word is for the literals that follow from the assumptions. The others are for those of the search.
#[derive(Clone, Copy, PartialEq, Eq, Default, Debug)]
pub struct Why([u64; 4]);

impl Why {
    pub const NONE: Why = Why([0; 4]);

    /// The bit of the `count`-th literal that follows from the assumptions.
    pub fn assumed(count: usize) -> Why {
        Why([1 << (count % 64), 0, 0, 0])
    }

    /// The bit of the `count`-th literal of the search.
    pub fn searched(count: usize) -> Why {
        let mut why = Why::NONE;
        why.0[1 + count / 64 % 3] = 1 << (count % 64);
        why
    }

    /// Whether it holds whatever the search decides.
    #[inline(always)]
    pub fn is_settled(self) -> bool {
        self.0[1] | self.0[2] | self.0[3] == 0
    }

    #[inline(always)]
    pub fn covers(self, other: Why) -> bool {
        self | other == self
    }
}

impl BitOr for Why {
    type Output = Why;
    #[inline(always)]
    fn bitor(self, other: Why) -> Why {
        Why(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Why {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Why) {
        *self = *self | other;
    }
}
