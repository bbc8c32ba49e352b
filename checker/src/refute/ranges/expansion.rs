//! Functions of series. The argument is in the function's domain wherever the hypotheses hold.

use std::marker::PhantomData;

use super::series::{Part, Ring, Scale, Series};
use crate::number::Function::{self, *};
use crate::number::{Float, Interval, Numbers, Outward, Rat};
use crate::term::{Poly, Term, Terms};

pub struct Expansion<'t> {
    pub ring: Ring<'t>,
}

/// The scale of -log h.
fn depth() -> Scale {
    Scale { logs: Rat::MINUS_ONE, ..Scale::default() }
}

impl<'t> Expansion<'t> {
    pub fn new(terms: &'t mut Terms, width: f64, length: usize) -> Expansion<'t> {
        Expansion { ring: Ring::new(terms, width, length) }
    }

    pub fn apply(&mut self, function: Function, u: &Series) -> Option<Series> {
        let grows = u.first().is_some_and(|first| first.scale < Scale::default());
        let expanded = match function {
            Power(exponent @ ..=64) => self.power(u, exponent),
            Power(exponent) => self.homogeneous(function, Rat::new(exponent, 1), u),
            Recip => self.homogeneous(function, Rat::MINUS_ONE, u),
            Root(degree) => self.homogeneous(function, Rat::new(1, degree), u),
            Log => self.log(u),
            Exp if grows => self.exp(u),
            Tan => self.ratio(Sin, Cos, u),
            Tanh if grows => self.ratio(Sinh, Cosh, u),
            Sinh | Cosh if grows => self.hyperbolic(function, u),
            Arcsin if u.first().is_some_and(|first| first.range.abs().hi >= 1.0) => self.arcsin(u),
            Arctan if grows => self.arctan(u),
            _ => self.compose(function, u),
        };
        expanded.or_else(|| self.image(function, u))
    }

    fn image(&mut self, function: Function, u: &Series) -> Option<Series> {
        let values = function.image(&self.ring.values(u));
        self.ring.rough(Scale::default(), values)
    }

    fn power(&mut self, u: &Series, exponent: u32) -> Option<Series> {
        (0..exponent.ilog2()).rev().try_fold(u.clone(), |power, bit| {
            let square = self.ring.times(&power, &power)?;
            if exponent >> bit & 1 == 1 { self.ring.times(&square, u) } else { Some(square) }
        })
    }

    /// Taylor's theorem for c + w, where c is a number and w vanishes.
    fn compose(&mut self, function: Function, u: &Series) -> Option<Series> {
        let (centre, near, w) = match u.first() {
            Some(Part { scale, exact: Some(c), range }) if *scale == Scale::default() => {
                (c.clone(), *range, u[1..].to_vec())
            }
            _ => (Poly::default(), Interval::of(0.0), u.clone()),
        };
        let Some(lead) = w.first().map(|first| first.scale.clone()) else {
            function.is_defined_on(&near).then_some(())?;
            let value = self.ring.algebra.apply(function, &centre);
            return self.ring.constant(value);
        };
        let reach = near.hull(&(near + self.ring.values(&w)));
        if lead <= Scale::default() || !function.is_smooth_on(&reach) {
            return self.image(function, u);
        }
        // Of a single part, half of the coefficients may be 0.
        let order = if w.len() == 1 && w[0].exact.is_some() { 2 * self.ring.length } else { self.ring.length };
        let last = function.taylor(&mut Outward(PhantomData), &reach, order)[order]
            * self.ring.relative(&w).power(order as u32);
        let mut powers = vec![w];
        while powers.len() < order - 1 {
            powers.push(self.ring.times(&powers[powers.len() - 1], &powers[0])?);
        }
        let coefficients = function.taylor(&mut self.ring.algebra, &centre, order - 1);
        let addends: Vec<_> = coefficients[1..].iter().cloned().zip(&powers).collect();
        self.ring.sum(&addends, coefficients[0].clone(), Some((lead.raised(&Rat::new(order as i64, 1)), last)))
    }

    /// Writes u as c s v, for its first factor c and scale s. So v tends to 1.
    fn factored(&mut self, u: &Series) -> Option<(Poly, Scale, Series)> {
        let Some(Part { scale, exact: Some(factor), .. }) = u.first() else { return None };
        let inverse = self.ring.algebra.apply(Recip, factor);
        let divisor = self.ring.collect(vec![(Scale::default().over(scale), inverse)], Vec::new())?;
        let rest = self.ring.times(&u[1..].to_vec(), &divisor)?;
        Some((factor.clone(), scale.clone(), self.ring.linear(&[(Rat::ONE, &rest)], Rat::ONE)?))
    }

    /// f(c s v) = f(c) s^exponent f(v), for a power with that exponent.
    fn homogeneous(&mut self, function: Function, exponent: Rat, u: &Series) -> Option<Series> {
        let Some(first) = u.first() else { return (function != Recip).then(Series::new) };
        let relative = self.ring.relative(u);
        if first.exact.is_none() || !function.is_smooth_on(&relative) {
            return self.ring.rough(first.scale.raised(&exponent), function.image(&relative));
        }
        let (factor, scale, v) = self.factored(u)?;
        let factor = self.ring.algebra.apply(function, &factor);
        let outer = self.ring.collect(vec![(scale.raised(&exponent), factor)], Vec::new())?;
        let inner = self.compose(function, &v)?;
        self.ring.times(&outer, &inner)
    }

    /// log(c s v) = log c - decay / h - power (-log h) + log v, for c > 0 and a scale with no logarithm.
    fn log(&mut self, u: &Series) -> Option<Series> {
        let (factor, scale, v) =
            self.factored(u).filter(|(_, scale, _)| scale.logs.is_zero() && u[0].range.lo > 0.0)?;
        let large =
            vec![(Scale::of_power(-1), Poly::constant(-&scale.decay)), (depth(), Poly::constant(-&scale.power))];
        let parts = [self.ring.collect(large, Vec::new())?, self.compose(Log, &v)?];
        let constant = self.ring.algebra.apply(Log, &factor);
        self.ring.sum(&parts.each_ref().map(|part| (Poly::constant(Rat::ONE), part)), constant, None)
    }

    /// exp(a / h + b (-log h) + w) = exp(a / h) h^-b exp(w).
    fn exp(&mut self, u: &Series) -> Option<Series> {
        let mut w = u.clone();
        let [decay, power] = [Scale::of_power(-1), depth()].map(|scale| {
            let factor = |part: &Part| part.exact.as_ref().filter(|_| part.scale == scale)?.as_constant();
            let found = w.iter().enumerate().find_map(|(place, part)| Some((place, factor(part)?)));
            found.map_or(Rat::ZERO, |(place, factor)| {
                w.remove(place);
                -&factor
            })
        });
        let outer =
            self.ring.collect(vec![(Scale { decay, power, logs: Rat::ZERO }, Poly::constant(Rat::ONE))], Vec::new())?;
        let inner = match w.first().filter(|first| first.scale < Scale::of_power(-1)) {
            None => self.compose(Exp, &w)?,
            // Then w h has a positive lower bound, or an upper bound; and exp(w) is beyond that over h.
            Some(first) => {
                let rate = self.ring.relative(&w) * self.ring.range(&first.scale.times(&Scale::of_power(1)));
                let (end, factor) = if rate.lo > 0.0 {
                    (rate.lo, Interval::at_least(1.0))
                } else {
                    (rate.hi, Interval::between(0.0, 1.0))
                };
                let (mantissa, exponent) = end.parts()?;
                let size = Rat::new(2, 1).pow(exponent.unsigned_abs() as u32);
                let decay = &Rat::whole(-mantissa) * &if exponent < 0 { size.recip() } else { size };
                self.ring.rough(Scale { decay, ..Scale::default() }, factor)?
            }
        };
        self.ring.times(&outer, &inner)
    }

    fn over(&mut self, top: &Series, bottom: &Series) -> Option<Series> {
        let inverse = self.apply(Recip, bottom)?;
        self.ring.times(top, &inverse)
    }

    fn ratio(&mut self, top: Function, bottom: Function, u: &Series) -> Option<Series> {
        let (top, bottom) = (self.apply(top, u)?, self.apply(bottom, u)?);
        self.over(&top, &bottom)
    }

    fn hyperbolic(&mut self, function: Function, u: &Series) -> Option<Series> {
        let opposite = self.ring.linear(&[(Rat::MINUS_ONE, u)], Rat::ZERO)?;
        let (up, down) = (self.apply(Exp, u)?, self.apply(Exp, &opposite)?);
        self.ring.linear(&[(Rat::HALF, &up), (Rat::new(if function == Sinh { -1 } else { 1 }, 2), &down)], Rat::ZERO)
    }

    /// arcsin u = 2 arctan(u / (1 + sqrt(1 - u^2))), which has a series at the ends of the domain too.
    fn arcsin(&mut self, u: &Series) -> Option<Series> {
        let square = self.ring.times(u, u)?;
        let radicand = self.ring.linear(&[(Rat::MINUS_ONE, &square)], Rat::ONE)?;
        let cos = self.apply(Root(2), &radicand)?;
        let divisor = self.ring.linear(&[(Rat::ONE, &cos)], Rat::ONE)?;
        let half = self.over(u, &divisor).and_then(|tangent| self.apply(Arctan, &tangent))?;
        self.ring.linear(&[(Rat::new(2, 1), &half)], Rat::ZERO)
    }

    /// arctan u is pi / 2 with the sign of u, less arctan(1 / u).
    fn arctan(&mut self, u: &Series) -> Option<Series> {
        let sign = Some(self.ring.relative(u)).filter(|relative| !relative.contains(0.0))?.signs()[0];
        let rest = self.apply(Recip, u).and_then(|inverse| self.compose(Arctan, &inverse))?;
        let quarter = self.ring.algebra.scaled(&Poly::kernel(Term::PI, Rat::ONE), Rat::new(sign as i64, 2));
        self.ring.sum(&[(Poly::constant(Rat::MINUS_ONE), &rest)], quarter, None)
    }
}
