//! The two bounds on a least cost, and when they are close enough.

use crate::number::Rat;

/// What is proved about an optimum.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Range {
    /// It is reached.
    Exact(Rat),
    Unbounded,
    /// `None` is an infinite end.
    Between(Option<Rat>, Option<Rat>),
}

impl Default for Range {
    fn default() -> Range {
        Range::Between(None, None)
    }
}

impl Range {
    pub fn negated(self) -> Range {
        match self {
            Range::Exact(value) => Range::Exact(-value),
            Range::Unbounded => Range::Unbounded,
            Range::Between(low, high) => Range::Between(high.map(|high| -high), low.map(|low| -low)),
        }
    }
}

/// The question whether some solution costs less than a value, or at most that.
#[derive(Clone)]
pub struct Target {
    pub value: Rat,
    pub is_strict: bool,
}

impl Target {
    pub fn at_most(value: Rat) -> Target {
        Target { value, is_strict: false }
    }

    pub fn below(value: Rat) -> Target {
        Target { value, is_strict: true }
    }
}

pub struct Bracket {
    /// No solution costs less.
    pub low: Option<Rat>,
    /// The best solution costs at most this.
    pub high: Rat,
    /// It costs exactly that.
    pub is_high_exact: bool,
    pub is_unbounded: bool,
    /// Every cost is a whole number.
    pub is_whole: bool,
    pub gap: Rat,
}

impl Bracket {
    /// The width allowed next to a value. It is within the gap relative to either end.
    pub fn room(&self, value: &Rat) -> Rat {
        value.abs().max(Rat::ONE) * &self.gap / (Rat::ONE + &self.gap)
    }

    pub fn is_exact(&self) -> bool {
        self.low.as_ref() == Some(&self.high)
    }

    pub fn is_closed(&self) -> bool {
        self.low.as_ref().is_some_and(|low| &self.high - low <= self.room(&self.high))
    }

    /// A short target whose refutation closes the gap with about this share of the room, in percent.
    pub fn closing_target(&self, share: i64) -> Target {
        let room = self.room(&self.high);
        if self.is_whole {
            return Target::below((&self.high - room).ceil());
        }
        let [far, near] = [share, share - 5].map(|share| &self.high - &room * Rat::new(share, 100));
        Target::below(Rat::roundest_in(&far, &near))
    }

    /// A short target about `distance` under the best cost, and above the lower bound.
    pub fn target_at(&self, distance: &Rat) -> Target {
        let [far, near] = [Rat::ONE, Rat::new(7, 8)].map(|share| &self.high - distance * share);
        let value = Rat::roundest_in(&far, &near);
        Target::below(if self.is_whole { value.ceil() } else { value })
    }

    /// Notes that no solution meets a target.
    pub fn refute(&mut self, target: Target) {
        let bound = match (self.is_whole, target.is_strict) {
            (false, _) => target.value,
            (true, true) => target.value.ceil(),
            (true, false) => target.value.floor() + Rat::ONE,
        };
        self.low = self.low.take().max(Some(bound));
    }

    /// The upper bound to report: a short number, which takes little of the room that is left.
    pub fn short_high(&self) -> Rat {
        let room = self.room(&self.high);
        let spare = self.low.as_ref().map(|low| &room - (&self.high - low)).filter(|spare| !spare.is_negative());
        if self.is_exact() || (self.is_high_exact && self.high.bits() <= 40) {
            return self.high.clone();
        }
        Rat::roundest_in(
            &self.high,
            &(&self.high + spare.unwrap_or(room.clone()).min(room * Rat::new(1, 8)) * Rat::new(1, 4)),
        )
    }

    pub fn range(&self) -> Range {
        match &self.low {
            _ if self.is_unbounded => Range::Unbounded,
            _ if self.is_exact() => Range::Exact(self.high.clone()),
            low => Range::Between(low.clone(), Some(self.short_high())),
        }
    }
}
