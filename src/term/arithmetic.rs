//! Constructors of real terms. Sums and products are flat and sorted, and exact values are folded.

use smallvec::SmallVec;

use super::{Kind, Sort, TermId, Terms};
use crate::function::{Base, Closed, Func, Parity};
use crate::number::Rat;

/// Powers are merged only up to this exponent.
const MAX_MERGED_EXPONENT: u32 = 1 << 24;
/// A product with more factors stays a factor of the next, so that building a long one is not quadratic.
const MAX_MERGED_FACTORS: usize = 64;
/// Two numbers that are both longer than this are not multiplied out: repeated squaring would exhaust memory.
const MAX_FOLDED_BITS: usize = 1 << 16;

/// A linear combination being put together.
#[derive(Clone, Default)]
pub struct Linear {
    pub items: SmallVec<[(TermId, Rat); 4]>,
    pub constant: Rat,
}

impl Linear {
    pub fn constant(constant: Rat) -> Linear {
        Linear { items: SmallVec::new(), constant }
    }

    pub fn of(terms: &Terms, term: TermId) -> Linear {
        let mut sum = Linear::default();
        sum.add(terms, &Rat::ONE, term);
        sum
    }

    /// `self += factor * term`.
    pub fn add(&mut self, terms: &Terms, factor: &Rat, term: TermId) {
        if !matches!(terms.kind(term), Kind::Sum | Kind::Number) {
            return self.items.push((term, factor.clone()));
        }
        let (args, numbers) = (terms.args(term), terms.numbers(term));
        self.items.extend(args.iter().zip(numbers).map(|(&arg, number)| (arg, factor * number)));
        self.constant += &(factor * &numbers[args.len()]);
    }

    /// Sorts the items, joins equal ones and drops those that cancel.
    pub fn normalize(&mut self) {
        if self.items.len() > 1 {
            self.items.sort_unstable_by_key(|item| item.0);
            self.items.dedup_by(|later, kept| {
                let same = later.0 == kept.0;
                if same {
                    kept.1 += &later.1;
                }
                same
            });
        }
        self.items.retain(|item| !item.1.is_zero());
    }
}

impl Terms {
    pub fn sum(&mut self, mut sum: Linear) -> TermId {
        sum.normalize();
        match &sum.items[..] {
            [] => self.number(sum.constant),
            [(only, factor)] if factor.is_one() && sum.constant.is_zero() => *only,
            items => {
                let args: SmallVec<[TermId; 8]> = items.iter().map(|item| item.0).collect();
                let numbers: SmallVec<[Rat; 8]> =
                    sum.items.into_iter().map(|item| item.1).chain([sum.constant]).collect();
                self.make(Kind::Sum, Sort::REAL, &args, &numbers)
            }
        }
    }

    /// The sum of `factor * term` over `items`.
    pub fn combine(&mut self, items: &[(Rat, TermId)]) -> TermId {
        let mut sum = Linear::default();
        items.iter().for_each(|(factor, term)| sum.add(self, factor, *term));
        self.sum(sum)
    }

    pub fn scale(&mut self, factor: Rat, term: TermId) -> TermId {
        if factor.is_one() { term } else { self.combine(&[(factor, term)]) }
    }

    pub fn minus(&mut self, a: TermId, b: TermId) -> TermId {
        self.combine(&[(Rat::ONE, a), (Rat::MINUS_ONE, b)])
    }

    /// Writes `sum` as `scale * term + constant`, where `term` is fit for an atom. The scale of a number is 0.
    pub fn split(&mut self, mut sum: Linear) -> (Rat, TermId, Rat) {
        sum.normalize();
        let constant = std::mem::take(&mut sum.constant);
        match &sum.items[..] {
            [] => (Rat::ZERO, TermId::ZERO, constant),
            [(only, factor)] => (factor.clone(), *only, constant),
            items => {
                let unit = items.iter().fold(Rat::ZERO, |unit, item| unit.common_measure(&item.1));
                let scale = if items[0].1.is_negative() { -unit } else { unit };
                let inverse = scale.recip();
                sum.items.iter_mut().for_each(|item| item.1 = &item.1 * &inverse);
                (scale, self.sum(sum), constant)
            }
        }
    }

    /// Writes a term as a number times a term that is no multiple of another.
    pub fn as_multiple(&self, term: TermId) -> (Rat, TermId) {
        match (self.kind(term), self.args(term), self.numbers(term)) {
            (Kind::Number, _, [value]) => (value.clone(), TermId::ONE),
            (Kind::Sum, [only], [factor, constant]) if constant.is_zero() => (factor.clone(), *only),
            _ => (Rat::ONE, term),
        }
    }

    /// The base and the exponent of a factor.
    pub fn as_power(&self, term: TermId) -> (TermId, u32) {
        if let Kind::Apply(Func::Power(exponent)) = self.kind(term) { (self.arg(term), exponent) } else { (term, 1) }
    }

    pub fn product(&mut self, factors: &[TermId]) -> TermId {
        let (mut coefficient, mut powers) = (Rat::ONE, SmallVec::<[(TermId, u32); 8]>::new());
        for &factor in factors {
            let (number, rest) = self.as_multiple(factor);
            if coefficient.bits().min(number.bits()) > MAX_FOLDED_BITS {
                powers.push((factor, 1));
                continue;
            }
            coefficient = coefficient * number;
            match self.kind(rest) {
                Kind::Number => {}
                Kind::Product if self.args(rest).len() <= MAX_MERGED_FACTORS => {
                    powers.extend(self.args(rest).iter().map(|&arg| self.as_power(arg)));
                }
                _ => powers.push(self.as_power(rest)),
            }
        }
        powers.sort_unstable();
        powers.dedup_by(|later, kept| {
            let merge = later.0 == kept.0 && later.1 + kept.1 <= MAX_MERGED_EXPONENT;
            kept.1 += if merge { later.1 } else { 0 };
            merge
        });
        let mut args = SmallVec::<[TermId; 8]>::new();
        for (base, exponent) in powers {
            let power = self.power(base, exponent);
            let (number, rest) = if exponent == 1 { (Rat::ONE, power) } else { self.as_multiple(power) };
            coefficient = coefficient * number;
            args.extend(Some(rest).filter(|&rest| rest != TermId::ONE));
        }
        let product = self.bare_product(&args);
        self.scale(coefficient, product)
    }

    /// The product of exactly these factors, with nothing merged.
    pub fn bare_product(&mut self, factors: &[TermId]) -> TermId {
        match *factors {
            [] => TermId::ONE,
            [only] => only,
            _ => self.make(Kind::Product, Sort::REAL, factors, &[]),
        }
    }

    pub fn power(&mut self, base: TermId, exponent: u32) -> TermId {
        match exponent {
            0 => TermId::ONE,
            1 => base,
            _ => self.apply(Func::Power(exponent), base),
        }
    }

    fn as_closed(&self, term: TermId) -> Option<Closed> {
        let (factor, rest) = self.as_multiple(term);
        let base = match self.kind(rest) {
            Kind::Number => Base::One,
            Kind::Pi => Base::Pi,
            Kind::Apply(Func::Root(2)) => {
                Base::Sqrt(self.as_number(self.arg(rest))?.to_i64().filter(|n| (2..=3).contains(n))?)
            }
            _ => return None,
        };
        Some(Closed::new(factor, base))
    }

    fn closed(&mut self, value: Closed) -> TermId {
        let base = match value.base {
            Base::One => TermId::ONE,
            Base::Pi => TermId::PI,
            Base::Sqrt(n) => {
                let radicand = self.number(n.into());
                self.make(Kind::Apply(Func::Root(2)), Sort::REAL, &[radicand], &[])
            }
        };
        self.scale(value.factor, base)
    }

    pub fn apply(&mut self, function: Func, x: TermId) -> TermId {
        if let Some(value) = self.as_closed(x).and_then(|x| function.exact(&x)) {
            return self.closed(value);
        }
        let rewritten = match function {
            Func::Power(exponent) => self.distribute_power(x, exponent),
            Func::Recip => self.pull_out_factor(function, x),
            Func::Sin | Func::Cos | Func::Tan => {
                self.reduce_angle(function, x).or_else(|| self.drop_whole_turns(function, x))
            }
            Func::Exp => self.exp_of_log(x),
            // log(exp x) = x
            Func::Log if self.kind(x) == Kind::Apply(Func::Exp) => Some(self.arg(x)),
            _ => None,
        };
        let rewritten = rewritten.or_else(|| self.pull_out_sign(function, x));
        rewritten.unwrap_or_else(|| self.make(Kind::Apply(function), Sort::REAL, &[x], &[]))
    }

    /// f(c x) = f(c) f(x), for a power or the reciprocal.
    fn pull_out_factor(&mut self, function: Func, x: TermId) -> Option<TermId> {
        let (factor, rest) = Some(self.as_multiple(x)).filter(|&(_, rest)| rest != x && rest != TermId::ONE)?;
        let (factor, rest) = (function.exact(&Closed::new(factor, Base::One))?.factor, self.apply(function, rest));
        Some(self.scale(factor, rest))
    }

    /// (x y)^n = x^n y^n, (x^m)^n = x^(m n), and root_n(x)^n = x.
    fn distribute_power(&mut self, x: TermId, exponent: u32) -> Option<TermId> {
        let merged = |inner: u32| inner.checked_mul(exponent).filter(|&all| all <= MAX_MERGED_EXPONENT);
        match self.kind(x) {
            Kind::Apply(Func::Power(inner)) => Some(self.power(self.arg(x), merged(inner)?)),
            Kind::Apply(Func::Root(degree)) if degree == exponent => Some(self.arg(x)),
            Kind::Product if self.args(x).iter().all(|&arg| self.kind(arg) != Kind::Product) => {
                let factors: Vec<TermId> =
                    self.args(x).to_vec().into_iter().map(|arg| self.power(arg, exponent)).collect();
                Some(self.product(&factors))
            }
            _ => self.pull_out_factor(Func::Power(exponent), x),
        }
    }

    /// exp(log x) = x, and exp(n log c) = c^n for a number c > 0 and a whole n.
    fn exp_of_log(&mut self, x: TermId) -> Option<TermId> {
        let (factor, log) = Some(self.as_multiple(x)).filter(|&(_, log)| self.kind(log) == Kind::Apply(Func::Log))?;
        let base = self.arg(log);
        if factor.is_one() {
            return Some(base);
        }
        self.as_number(base).filter(|base| base.is_positive())?;
        self.rational_power(base, &factor)
    }

    /// `base^exponent` for a base in the domain, unless the exponent is too long a fraction.
    pub(super) fn rational_power(&mut self, base: TermId, exponent: &Rat) -> Option<TermId> {
        let (top, bottom) = exponent.small().filter(|&(top, bottom)| top.abs() <= 1 << 20 && bottom <= 64)?;
        let root = if bottom == 1 { base } else { self.apply(Func::Root(bottom as u32), base) };
        let root = if top < 0 { self.apply(Func::Recip, root) } else { root };
        Some(self.power(root, top.unsigned_abs() as u32))
    }

    /// f(-x) = ±f(x), so that the first coefficient of the argument that is not pi's is positive.
    fn pull_out_sign(&mut self, function: Func, x: TermId) -> Option<TermId> {
        let parity = function.shape().parity?;
        let skip = usize::from(self.args(x).len() > 1 && self.arg(x) == TermId::PI);
        let is_negative = matches!(self.kind(x), Kind::Sum | Kind::Number) && self.numbers(x)[skip].is_negative();
        let x = is_negative.then(|| self.scale(Rat::MINUS_ONE, x))?;
        let value = self.apply(function, x);
        Some(if parity == Parity::Odd { self.scale(Rat::MINUS_ONE, value) } else { value })
    }

    /// Takes whole quarter turns out of an angle (half turns for tan), leaving between 0 and one of them.
    fn reduce_angle(&mut self, function: Func, x: TermId) -> Option<TermId> {
        if self.kind(x) != Kind::Sum || self.arg(x) != TermId::PI {
            return None;
        }
        let step = if function == Func::Tan { Rat::ONE } else { Rat::new(1, 2) };
        let steps = Some((&self.numbers(x)[0] / &step).floor()).filter(|steps| !steps.is_zero())?;
        let rest = self.combine(&[(Rat::ONE, x), (-(&steps * step), TermId::PI)]);
        if function == Func::Tan {
            return Some(self.apply(function, rest));
        }
        let quarters =
            (&steps - (&steps / Rat::from(4)).floor() * Rat::from(4)).to_i64()? + i64::from(function == Func::Cos);
        let value = self.apply(if quarters % 2 == 0 { Func::Sin } else { Func::Cos }, rest);
        Some(if quarters % 4 < 2 { value } else { self.scale(Rat::MINUS_ONE, value) })
    }
}
