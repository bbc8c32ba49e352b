//! Whole numbers: rounding and division.
//!
//! A floor or a quotient is an application that the engines take for an unknown. Whoever makes one must also assert
//! its [bounds](Terms::rounding_bounds), which fix its value. A model computes it from its arguments.

use super::{Head, Kind, Linear, Sort, TermId, Terms};
use crate::function::{Cmp, Func};
use crate::number::Rat;

impl Terms {
    /// The largest whole number that is at most `x`.
    pub fn floor(&mut self, x: TermId) -> TermId {
        if let Some(number) = self.as_number(x) {
            return self.number(number.floor());
        }
        // floor(n + r) = n + floor(r) for a whole n.
        let sum = Linear::of(self, x);
        let mut whole = Linear::constant(sum.constant.floor());
        let mut rest = Linear::constant(&sum.constant - &whole.constant);
        for (term, factor) in sum.items {
            let part = if factor.is_integer() && self.is_whole(term) { &mut whole } else { &mut rest };
            part.items.push((term, factor));
        }
        if !rest.items.is_empty() {
            let rest = self.sum(rest);
            whole.items.push((self.call(Head::Floor, Sort::REAL, &[rest]), Rat::ONE));
        }
        self.sum(whole)
    }

    /// The whole q with 0 <= x - y q < |y|. For y = 0 it is any whole number.
    pub fn quotient(&mut self, x: TermId, y: TermId) -> TermId {
        let Some(divisor) = self.as_number(y).cloned() else { return self.call(Head::Quotient, Sort::REAL, &[x, y]) };
        if divisor.is_zero() {
            return TermId::ZERO;
        }
        let ratio = self.scale(divisor.abs().recip(), x);
        let floor = self.floor(ratio);
        if divisor.is_negative() { self.scale(Rat::MINUS_ONE, floor) } else { floor }
    }

    /// `x - y q`, for the [quotient](Terms::quotient) q.
    pub fn remainder(&mut self, x: TermId, y: TermId) -> TermId {
        let quotient = self.quotient(x, y);
        let multiple = self.product(&[y, quotient]);
        self.minus(x, multiple)
    }

    /// The formula that fixes the floors and quotients that `value` is a sum of.
    pub fn rounding_bounds(&mut self, value: TermId) -> TermId {
        let mut bounds = Vec::new();
        for (call, _) in Linear::of(self, value).items {
            match (self.kind(call), self.args(call)) {
                (Kind::Call(Head::Floor), &[x]) => {
                    let fraction = self.minus(x, call);
                    bounds.push(self.compare(fraction, Cmp::Ge, TermId::ZERO));
                    bounds.push(self.compare(fraction, Cmp::Lt, TermId::ONE));
                }
                (Kind::Call(Head::Quotient), &[x, y]) => {
                    let rest = self.remainder(x, y);
                    let opposite = self.scale(Rat::MINUS_ONE, y);
                    for size in [y, opposite] {
                        let applies = self.compare(size, Cmp::Gt, TermId::ZERO);
                        let ends = [self.compare(rest, Cmp::Ge, TermId::ZERO), self.compare(rest, Cmp::Lt, size)];
                        bounds.extend(ends.map(|end| self.or([!applies, end])));
                    }
                }
                _ => {}
            }
        }
        self.and(bounds)
    }

    /// For a whole n: f(x + 2 n pi) = f(x), tan(x + n pi) = tan(x), and sin(n pi) = 0.
    pub(super) fn drop_whole_turns(&mut self, function: Func, x: TermId) -> Option<TermId> {
        self.has_whole_unknown(x).then_some(())?;
        let mut rest = Linear::of(self, x);
        let mut half_turns = Linear::default();
        for (term, factor) in std::mem::take(&mut rest.items) {
            if let (Kind::Product, [TermId::PI, others @ ..]) = (self.kind(term), self.args(term)) {
                let count = self.bare_product(&others.to_vec()[..]);
                half_turns.add(self, &factor, count);
            } else {
                rest.items.push((term, factor));
            }
        }
        let period = if function == Func::Tan { Rat::ONE } else { Rat::from(2) };
        let count = half_turns.items.len();
        half_turns.items.retain(|(term, factor)| !(self.is_whole(*term) && (&*factor / &period).is_integer()));
        let is_shorter = half_turns.items.len() < count;
        let half_turns = self.sum(half_turns);
        if function == Func::Sin && rest.items.is_empty() && rest.constant.is_zero() && self.is_whole(half_turns) {
            return Some(TermId::ZERO);
        }
        is_shorter.then_some(())?;
        let angle = self.product(&[TermId::PI, half_turns]);
        rest.add(self, &Rat::ONE, angle);
        let rest = self.sum(rest);
        Some(self.apply(function, rest))
    }

    /// The atom `term cmp value` for a whole term, with its number rounded inward. It is never strict, and a bound
    /// holds as its second number the bound that its negation means.
    pub(super) fn whole_atom(&mut self, term: TermId, cmp: Cmp, value: Rat) -> TermId {
        let (kind, bound, step) = match cmp {
            Cmp::Eq if value.is_integer() => return self.make(Kind::Equals, Sort::BOOL, &[term], &[value]),
            Cmp::Eq => return TermId::FALSE,
            Cmp::Le => (Kind::AtMost, value.floor(), Rat::ONE),
            Cmp::Lt => (Kind::AtMost, value.ceil() - Rat::ONE, Rat::ONE),
            Cmp::Ge => (Kind::AtLeast, value.ceil(), Rat::MINUS_ONE),
            Cmp::Gt => (Kind::AtLeast, value.floor() + Rat::ONE, Rat::MINUS_ONE),
        };
        let beyond = &bound + &step;
        self.make(kind, Sort::BOOL, &[term], &[bound, beyond])
    }
}
