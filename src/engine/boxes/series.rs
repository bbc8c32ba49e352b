//! Expansions for h in (0, width] with exact coefficients and an enclosed remainder.
//!
//! A term is `c * exp(-a / h) * h^b * (-log h)^-n`, so one mechanism covers touching points, removable singularities,
//! the edges of roots and logarithms, and with x = 1 / h the unbounded ranges. The exact coefficients let leading terms
//! cancel; the first one left gives the sign, once the others cannot outweigh it.

use std::cell::RefCell;
use std::collections::BTreeMap;

use super::exact::Exact;
use crate::control::Limits;
use crate::function::{Analytic, Func};
use crate::number::{Arith, Bounds, Interval, Rat};
use crate::term::{Node, Tape, TermId};

/// `exp(-decay / h) * h^power * (-log h)^-logs`, which is positive. Of two scales, the greater vanishes faster.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Scale {
    decay: Rat,
    power: Rat,
    logs: Rat,
}

impl Scale {
    fn times(&self, other: &Scale) -> Scale {
        Scale { decay: &self.decay + &other.decay, power: &self.power + &other.power, logs: &self.logs + &other.logs }
    }

    fn raised(&self, exponent: &Rat) -> Scale {
        Scale { decay: &self.decay * exponent, power: &self.power * exponent, logs: &self.logs * exponent }
    }

    fn inverse(&self) -> Scale {
        self.raised(&Rat::MINUS_ONE)
    }

    /// -log h.
    fn depth() -> Scale {
        Scale { logs: Rat::MINUS_ONE, ..Scale::default() }
    }

    fn of_power(power: i64) -> Scale {
        Scale { power: power.into(), ..Scale::default() }
    }
}

/// A bound on exp(-rate t) t^degree for t >= start > 0. The function falls from t = degree / rate on, if it ever does.
fn peak(rate: &Rat, degree: &Rat, start: Interval) -> f64 {
    let (r, k) = (Interval::from(rate), Interval::from(degree));
    let at = |t: Interval| (k * t.apply(Func::Log) - r * t).apply(Func::Exp).hi;
    if degree.is_positive() && (k / r).hi > start.lo { at(k / r) } else { at(start) }
}

/// The sum of the terms, plus a number in the remainder's interval times its scale, which is beyond all of theirs.
#[derive(Clone, Default)]
pub struct Series<'a> {
    terms: Vec<(Scale, Exact<'a>, Interval)>,
    remainder: Option<(Scale, Interval)>,
}

pub struct Expansion<'a> {
    /// At most 1/2.
    width: Interval,
    /// The most exact terms kept.
    length: usize,
    one: Exact<'a>,
    limits: &'a Limits,
    ranges: RefCell<BTreeMap<Scale, Interval>>,
}

impl Series<'_> {
    pub fn has_exact_term(&self) -> bool {
        !self.terms.is_empty() || self.remainder.is_none()
    }

    /// The values just beyond h = 0, up to a positive factor.
    pub fn leading(&self) -> Interval {
        self.parts().next().map_or(Interval::ZERO, |part| part.1)
    }

    fn parts(&self) -> impl DoubleEndedIterator<Item = (&Scale, Interval)> {
        self.terms.iter().map(|term| (&term.0, term.2)).chain(self.remainder.iter().map(|rest| (&rest.0, rest.1)))
    }
}

impl<'a> Expansion<'a> {
    pub fn new(width: Interval, length: usize, one: Exact<'a>, limits: &'a Limits) -> Expansion<'a> {
        Expansion { width, length, one, limits, ranges: RefCell::default() }
    }

    /// The series of the tape's outputs at x = point + direction * h, or with no point, at x = direction / h.
    pub fn run(&self, tape: &Tape, point: Option<TermId>, direction: i64) -> Vec<Option<Series<'a>>> {
        let mut all: Vec<Option<Series<'a>>> = Vec::new();
        for node in &tape.nodes {
            let series = || match node {
                _ if self.limits.is_over() => None,
                Node::Input => {
                    let step = (Scale::of_power(if point.is_some() { 1 } else { -1 }), self.one.integer(direction));
                    self.collect(
                        point.map(|p| (Scale::default(), self.one.of_term(p))).into_iter().chain([step]).collect(),
                        Vec::new(),
                    )
                }
                Node::Constant(term, _) => self.constant(self.one.of_term(*term)),
                Node::Sum(range, offset) => {
                    let addends = tape.addends[range.clone()]
                        .iter()
                        .map(|(c, x)| Some((self.one.lift(&c.exact), all[*x].as_ref()?)));
                    self.sum(&addends.collect::<Option<Vec<_>>>()?, self.one.lift(&offset.exact), None)
                }
                Node::Mul(a, b) => self.times(all[*a].as_ref()?, all[*b].as_ref()?),
                Node::Apply(function, a) => self.apply(*function, all[*a].as_ref()?),
            };
            let series = series();
            all.push(series);
        }
        tape.outputs.iter().map(|&slot| all[slot].clone()).collect()
    }

    /// The values of a series on (0, width], divided by its leading scale.
    pub fn relative(&self, series: &Series<'a>) -> Interval {
        let nest = |(inner, rest): (&'_ Scale, Interval), outer: &Scale, c: Interval| {
            c + rest * self.range(&inner.times(&outer.inverse()))
        };
        let mut parts = series.parts().rev();
        let Some(last) = parts.next() else { return Interval::ZERO };
        parts.fold(last, |inner, (scale, c)| (scale, nest(inner, scale, c))).1
    }

    /// The values of a series at one h.
    #[cfg(test)]
    pub fn value_at(&self, series: &Series<'a>, h: Interval) -> Interval {
        let (log, of) = (h.apply(Func::Log), |value: &Rat| Interval::from(value));
        let size = |s: &Scale| {
            (of(&s.power) * log - of(&s.decay) / h - of(&s.logs) * (-log).apply(Func::Log)).apply(Func::Exp)
        };
        series.parts().fold(Interval::ZERO, |sum, (scale, c)| sum + c * size(scale))
    }

    fn values(&self, series: &Series<'a>) -> Interval {
        series.parts().next().map_or(Interval::ZERO, |lead| self.relative(series) * self.range(lead.0))
    }

    /// The values of a scale on (0, width].
    fn range(&self, scale: &Scale) -> Interval {
        if let Some(&range) = self.ranges.borrow().get(scale) {
            return range;
        }
        let depth = -self.width.apply(Func::Log);
        let range = match scale.cmp(&Scale::default()) {
            std::cmp::Ordering::Equal => Interval::ONE,
            std::cmp::Ordering::Less => self.range(&scale.inverse()).inverse(),
            // In t = -log h.
            _ if scale.decay.is_zero() => Interval::new(0.0, peak(&scale.power, &-&scale.logs, depth)),
            // In t = 1 / h, which is at least -log h.
            _ => {
                let (growing, falling) = ((-&scale.logs).max(Rat::ZERO), scale.logs.clone().max(Rat::ZERO));
                let bounds = [
                    peak(&scale.decay, &(growing - &scale.power), self.width.inverse()),
                    peak(&Rat::ZERO, &-falling, depth),
                ];
                Interval::new(0.0, bounds[0]) * Interval::new(0.0, bounds[1])
            }
        };
        self.ranges.borrow_mut().insert(scale.clone(), range);
        range
    }

    fn constant(&self, value: Exact<'a>) -> Option<Series<'a>> {
        self.collect(vec![(Scale::default(), value)], Vec::new())
    }

    fn rough(&self, scale: Scale, values: Interval) -> Option<Series<'a>> {
        (!values.is_empty()).then_some(Series { terms: Vec::new(), remainder: Some((scale, values)) })
    }

    /// Adds up exact terms and remainders. Whatever does not come before the first remainder is absorbed in it.
    fn collect(&self, mut exact: Vec<(Scale, Exact<'a>)>, mut rough: Vec<(Scale, Interval)>) -> Option<Series<'a>> {
        self.limits.spend(25 * (exact.len() + rough.len()));
        exact.sort_by(|a, b| a.0.cmp(&b.0));
        let (mut terms, mut cutoff) = (Vec::new(), rough.iter().map(|rest| rest.0.clone()).min());
        for group in exact.chunk_by(|a, b| a.0 == b.0) {
            let (scale, sum) =
                (group[0].0.clone(), group[1..].iter().fold(group[0].1.clone(), |sum, term| sum.plus(&term.1)));
            if sum.as_rational().is_some_and(Rat::is_zero) {
                continue;
            }
            let range = sum.range(self.limits)?;
            if terms.len() < self.length && !range.contains(0.0) && cutoff.as_ref().is_none_or(|cutoff| scale < *cutoff)
            {
                terms.push((scale, sum, range));
            } else {
                cutoff = cutoff.into_iter().chain([scale.clone()]).min();
                rough.push((scale, range));
            }
        }
        let remainder = cutoff.map(|cutoff| {
            let inverse = cutoff.inverse();
            (cutoff, rough.iter().fold(Interval::ZERO, |sum, (scale, c)| sum + *c * self.range(&scale.times(&inverse))))
        });
        Some(Series { terms, remainder })
    }

    fn sum(
        &self,
        addends: &[(Exact<'a>, &Series<'a>)],
        constant: Exact<'a>,
        rest: Option<(Scale, Interval)>,
    ) -> Option<Series<'a>> {
        let (mut exact, mut rough) = (vec![(Scale::default(), constant)], Vec::from_iter(rest));
        for (factor, series) in addends.iter().filter(|addend| !addend.0.as_rational().is_some_and(Rat::is_zero)) {
            exact.extend(series.terms.iter().map(|(scale, c, _)| (scale.clone(), c.times(factor))));
            if let Some((scale, c)) = &series.remainder {
                rough.push((scale.clone(), *c * factor.range(self.limits)?));
            }
        }
        self.collect(exact, rough)
    }

    fn linear(&self, addends: &[(i64, &Series<'a>)], constant: i64) -> Option<Series<'a>> {
        self.sum(
            &addends.iter().map(|&(c, series)| (self.one.integer(c), series)).collect::<Vec<_>>(),
            self.one.integer(constant),
            None,
        )
    }

    fn times(&self, a: &Series<'a>, b: &Series<'a>) -> Option<Series<'a>> {
        let mut rough = Vec::new();
        if let Some((scale, rest)) = &a.remainder {
            rough.extend(b.parts().map(|(other, c)| (scale.times(other), *rest * c)));
        }
        if let Some((scale, rest)) = &b.remainder {
            rough.extend(a.terms.iter().map(|(other, _, c)| (scale.times(other), *rest * *c)));
        }
        let (mut exact, cutoff) = (Vec::new(), rough.iter().map(|rest: &(Scale, Interval)| rest.0.clone()).min());
        for (p, q) in a.terms.iter().flat_map(|p| b.terms.iter().map(move |q| (p, q))) {
            let scale = p.0.times(&q.0);
            if cutoff.as_ref().is_none_or(|cutoff| scale < *cutoff) {
                exact.push((scale, p.1.times(&q.1)))
            } else {
                rough.push((scale, p.2 * q.2))
            }
        }
        self.collect(exact, rough)
    }

    fn monomial(&self, scale: Scale, factor: Exact<'a>) -> Option<Series<'a>> {
        self.collect(vec![(scale, factor)], Vec::new())
    }

    /// Taylor's theorem around the constant term c of a series c + w with w vanishing.
    fn compose(&self, function: Func, u: &Series<'a>) -> Option<Series<'a>> {
        let (mut w, zero) = (u.clone(), (Scale::default(), self.one.integer(0), Interval::ZERO));
        let (_, centre, near) =
            if u.terms.first().is_some_and(|lead| lead.0 == zero.0) { w.terms.remove(0) } else { zero };
        let Some(lead) = w.parts().next().map(|lead| lead.0.clone()) else {
            return self.constant(centre.apply(function));
        };
        let reach = near.join(near + self.values(&w));
        if lead <= Scale::default() || !function.is_smooth_on(reach) {
            return self.rough(Scale::default(), function.image(self.values(u)));
        }
        // Twice the length, as half of the coefficients may be 0.
        let order = if w.terms.len() > 1 || w.remainder.is_some() { self.length } else { 2 * self.length };
        let mut powers = vec![w];
        while powers.len() < order - 1 {
            powers.push(self.times(&powers[powers.len() - 1], &powers[0])?);
        }
        let last = function.taylor(&reach, order)[order] * self.relative(&powers[0]).power(order as u32);
        let coefficients = function.taylor(&centre, order - 1);
        let addends: Vec<_> = coefficients[1..].iter().cloned().zip(&powers).collect();
        self.sum(&addends, coefficients[0].clone(), Some((lead.raised(&(order as i64).into()), last)))
    }

    /// Writes u as c * scale * v, with v tending to 1.
    fn factored(&self, u: &Series<'a>) -> Option<(Exact<'a>, Scale, Series<'a>)> {
        let (scale, c, _) = u.terms.first()?;
        let mut v = self.times(u, &self.monomial(scale.inverse(), c.inverse())?)?;
        *v.terms.first_mut()? = (Scale::default(), self.one.clone(), Interval::ONE);
        Some((c.clone(), scale.clone(), v))
    }

    fn apply(&self, function: Func, u: &Series<'a>) -> Option<Series<'a>> {
        let grows = u.parts().next().is_some_and(|lead| *lead.0 < Scale::default());
        let expanded = match function {
            Func::Power(exponent) if exponent <= 64 => {
                crate::number::by_squaring(&Some(u.clone()), exponent, |a, b| self.times(a.as_ref()?, b.as_ref()?))
            }
            Func::Power(exponent) => self.homogeneous(function, i64::from(exponent).into(), u),
            Func::Recip => self.homogeneous(function, Rat::MINUS_ONE, u),
            Func::Root(degree) => self.homogeneous(function, Rat::new(1, degree.into()), u),
            Func::Log => self.log(u),
            Func::Exp if grows => self.exp(u),
            Func::Tan => self.times(&self.apply(Func::Sin, u)?, &self.apply(Func::Recip, &self.apply(Func::Cos, u)?)?),
            // arcsin u = 2 arctan(u / (1 + sqrt(1 - u^2))), which expands at the ends of the domain too.
            Func::Arcsin if u.leading().magnitude() >= 1.0 => {
                let cos = self.apply(Func::Root(2), &self.linear(&[(-1, &self.times(u, u)?)], 1)?)?;
                let ratio = self.times(u, &self.apply(Func::Recip, &self.linear(&[(1, &cos)], 1)?)?)?;
                self.linear(&[(2, &self.apply(Func::Arctan, &ratio)?)], 0)
            }
            // arctan u = ±pi/2 - arctan(1 / u), with the sign of u.
            Func::Arctan if grows => self.relative(u).sign().filter(|sign| sign.is_ne()).and_then(|sign| {
                let rest = self.compose(function, &self.apply(Func::Recip, u)?)?;
                self.sum(&[(self.one.integer(-1), &rest)], self.one.of_term(TermId::PI).scaled(sign as i64, 2), None)
            }),
            Func::Sinh | Func::Cosh | Func::Tanh if grows => {
                let (up, down) = (self.apply(Func::Exp, u)?, self.apply(Func::Exp, &self.linear(&[(-1, u)], 0)?)?);
                let half = |sign| {
                    self.sum(
                        &[(self.one.scaled(1, 2), &up), (self.one.scaled(sign, 2), &down)],
                        self.one.integer(0),
                        None,
                    )
                };
                match function {
                    Func::Tanh => self.times(&half(-1)?, &self.apply(Func::Recip, &half(1)?)?),
                    _ => half(if function == Func::Sinh { -1 } else { 1 }),
                }
            }
            _ => self.compose(function, u),
        };
        expanded.or_else(|| self.rough(Scale::default(), function.image(self.values(u))))
    }

    /// f(c s v) = f(c) s^exponent f(v), for f a power with that exponent and a positive scale s.
    fn homogeneous(&self, function: Func, exponent: Rat, u: &Series<'a>) -> Option<Series<'a>> {
        let Some(lead) = u.parts().next() else { return (function != Func::Recip).then(Series::default) };
        if u.terms.is_empty() || !function.is_smooth_on(self.relative(u)) {
            return self.rough(lead.0.raised(&exponent), function.image(self.relative(u)));
        }
        let (c, scale, v) = self.factored(u)?;
        self.times(&self.monomial(scale.raised(&exponent), c.apply(function))?, &self.compose(function, &v)?)
    }

    /// log(c s v) = log c + log s + log v, where log s = -decay / h - power (-log h) if s has no logarithm itself.
    fn log(&self, u: &Series<'a>) -> Option<Series<'a>> {
        let (c, scale, v) = self.factored(u).filter(|(_, scale, _)| scale.logs.is_zero() && u.leading().lo > 0.0)?;
        let large =
            vec![(Scale::of_power(-1), self.one.lift(&-scale.decay)), (Scale::depth(), self.one.lift(&-scale.power))];
        let addends = [self.collect(large, Vec::new())?, self.compose(Func::Log, &v)?];
        self.sum(&addends.each_ref().map(|series| (self.one.clone(), series)), c.apply(Func::Log), None)
    }

    /// exp(a / h + b (-log h) + w) = exp(a / h) h^-b exp(w). A w that still grows is only enclosed.
    fn exp(&self, u: &Series<'a>) -> Option<Series<'a>> {
        let (mut scale, mut w) = (Scale::default(), u.clone());
        for (large, exponent) in [(Scale::of_power(-1), &mut scale.decay), (Scale::depth(), &mut scale.power)] {
            if let Some(place) = w.terms.iter().position(|term| term.0 == large && term.1.as_rational().is_some()) {
                *exponent = -w.terms.remove(place).1.as_rational()?.clone();
            }
        }
        let lead = w.parts().next().map(|lead| lead.0.clone()).unwrap_or_default();
        let rest = if lead < Scale::of_power(-1) {
            // Beyond exp(±1/h): w is at least, or at most, that rate over h.
            let rate = self.relative(&w) * self.range(&lead.times(&Scale::of_power(1)));
            let (a, factor) = if rate.lo > 0.0 {
                (rate.lo, Interval::new(1.0, f64::INFINITY))
            } else {
                (rate.hi, Interval::new(0.0, 1.0))
            };
            self.rough(Scale { decay: -Rat::from_f64(a)?, ..Scale::default() }, factor)?
        } else {
            self.compose(Func::Exp, &w)?
        };
        self.times(&self.monomial(scale, self.one.clone())?, &rest)
    }
}
