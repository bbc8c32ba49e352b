//! Functions of series. The argument is in the function's domain wherever the hypotheses hold.

use super::series::{Part, Ring, Scale, Series};
use crate::number::Function::{self, *};
use crate::number::{Float, Interval, Numbers, Outward, Rat, by_squaring};
use crate::term::Poly;

impl Ring<'_> {
    pub fn apply(&mut self, function: Function, u: &Series) -> Option<Series> {
        let grows = u.first().is_some_and(|first| first.scale < Scale::ONE);
        let expanded = match function {
            Power(n @ ..=64) => by_squaring(&Some(u.clone()), n, |a, b| self.times(a.as_ref()?, b.as_ref()?)),
            Power(exponent) => self.homogeneous(function, Rat::new(exponent, 1), u),
            Recip => self.homogeneous(function, Rat::MINUS_ONE, u),
            Root(degree) => self.homogeneous(function, Rat::new(1, degree), u),
            Log => self.log(u),
            Exp if grows => self.exp(u),
            Tan => self.apply(Sin, u).zip(self.apply(Cos, u)).and_then(|(s, c)| self.over(&s, &c)),
            Tanh if grows => self.apply(Sinh, u).zip(self.apply(Cosh, u)).and_then(|(s, c)| self.over(&s, &c)),
            Sinh | Cosh if grows => self.hyperbolic(function, u),
            Arcsin if u.first().is_some_and(|first| first.range.abs().hi >= 1.0) => self.arcsin(u),
            Arctan if grows => self.arctan(u),
            _ => self.compose(function, u),
        };
        expanded.or_else(|| self.image(function, u))
    }

    fn image(&mut self, function: Function, u: &Series) -> Option<Series> {
        let values = function.image(&self.values(u));
        self.rough(Scale::ONE, values)
    }

    /// Taylor's theorem for c + w, where c is a number and w vanishes.
    fn compose(&mut self, function: Function, u: &Series) -> Option<Series> {
        let constant = u.first().filter(|first| first.scale == Scale::ONE && first.exact.is_some());
        let centre = constant.and_then(|part| part.exact.clone()).unwrap_or_default();
        let (near, w) = constant.map_or((Interval::of(0.0), u.clone()), |part| (part.range, u[1..].to_vec()));
        let Some(lead) = w.first().map(|first| first.scale.clone()) else {
            function.is_defined_on(&near).then_some(())?;
            let value = self.algebra.apply(function, &centre);
            return self.single(Scale::ONE, value);
        };
        let reach = near.hull(&(near + self.values(&w)));
        if lead <= Scale::ONE || !function.is_smooth_on(&reach) {
            return self.image(function, u);
        }
        // Of a single part, half of the coefficients may be 0.
        let order = if w.len() == 1 && w[0].exact.is_some() { 2 * self.length } else { self.length };
        let last =
            function.taylor(&mut Outward::default(), &reach, order)[order] * self.relative(&w).power(order as u32);
        let mut powers = vec![w];
        while powers.len() < order - 1 {
            powers.push(self.times(&powers[powers.len() - 1], &powers[0])?);
        }
        powers.push(self.rough(lead.raised(&Rat::new(order as i64, 1)), last)?);
        let mut factors = function.taylor(&mut self.algebra, &centre, order - 1);
        let constant = factors.remove(0);
        self.sum(factors.into_iter().chain([Poly::constant(Rat::ONE)]).zip(&powers).collect(), constant)
    }

    /// Writes u as c s v, for its first factor c and scale s. So v tends to 1.
    fn factored(&mut self, u: &Series) -> Option<(Poly, Scale, Series)> {
        let Some(Part { scale, exact: Some(factor), .. }) = u.first() else { return None };
        let inverse = self.algebra.apply(Recip, factor);
        let divisor = self.single(Scale::ONE.over(scale), inverse)?;
        let rest = self.times(&u[1..].to_vec(), &divisor)?;
        Some((factor.clone(), scale.clone(), self.linear([(Rat::ONE, &rest)], &Rat::ONE)?))
    }

    /// f(c s v) = f(c) s^exponent f(v), for a power with that exponent.
    fn homogeneous(&mut self, function: Function, exponent: Rat, u: &Series) -> Option<Series> {
        let Some(first) = u.first() else { return (function != Recip).then(Series::new) };
        let relative = self.relative(u);
        if first.exact.is_none() || !function.is_smooth_on(&relative) {
            return self.rough(first.scale.raised(&exponent), function.image(&relative));
        }
        let (factor, scale, v) = self.factored(u)?;
        let factor = self.algebra.apply(function, &factor);
        let outer = self.single(scale.raised(&exponent), factor)?;
        let inner = self.compose(function, &v)?;
        self.times(&outer, &inner)
    }

    /// log(c s v) = log c - decay / h - power (-log h) + log v, for c > 0 and a scale with no logarithm.
    fn log(&mut self, u: &Series) -> Option<Series> {
        let (factor, scale, v) = self.factored(u).filter(|_| u[0].scale.logs.is_zero() && u[0].range.lo > 0.0)?;
        let [decay, power] = [-&scale.decay, -&scale.power].map(Poly::constant);
        let constant = self.algebra.apply(Log, &factor);
        let parts = vec![(Scale::of_power(-1), decay), (Scale::DEPTH, power), (Scale::ONE, constant)];
        let (large, small) = (self.collect(parts, Vec::new())?, self.compose(Log, &v)?);
        self.linear([(Rat::ONE, &large), (Rat::ONE, &small)], &Rat::ZERO)
    }

    /// exp(a / h + b (-log h) + w) = exp(a / h) h^-b exp(w).
    fn exp(&mut self, u: &Series) -> Option<Series> {
        let mut w = u.clone();
        let [decay, power] = [Scale::of_power(-1), Scale::DEPTH].map(|scale| {
            let factor = |part: &Part| part.exact.as_ref().filter(|_| part.scale == scale)?.as_constant();
            w.extract_if(.., |part| factor(part).is_some()).next().and_then(|part| factor(&part)).unwrap_or(Rat::ZERO)
        });
        let outer = self.single(Scale { decay: -&decay, power: -&power, ..Scale::ONE }, Poly::constant(Rat::ONE))?;
        let inner = match w.first().filter(|first| first.scale < Scale::of_power(-1)) {
            None => self.compose(Exp, &w)?,
            // Then w h has a positive lower bound, or an upper bound; and exp(w) is beyond that over h.
            Some(first) => {
                let rate = self.relative(&w) * self.range(&first.scale.times(&Scale::of_power(1)));
                let factor = if rate.lo > 0.0 { Interval::at_least(1.0) } else { Interval::between(0.0, 1.0) };
                let decay = -&if rate.lo > 0.0 { rate.lo } else { rate.hi }.to_rat()?;
                self.rough(Scale { decay, ..Scale::ONE }, factor)?
            }
        };
        self.times(&outer, &inner)
    }

    fn over(&mut self, top: &Series, bottom: &Series) -> Option<Series> {
        let inverse = self.apply(Recip, bottom)?;
        self.times(top, &inverse)
    }

    fn hyperbolic(&mut self, function: Function, u: &Series) -> Option<Series> {
        let opposite = self.linear([(Rat::MINUS_ONE, u)], &Rat::ZERO)?;
        let (up, down) = (self.apply(Exp, u)?, self.apply(Exp, &opposite)?);
        self.linear([(Rat::HALF, &up), (Rat::new(if function == Sinh { -1 } else { 1 }, 2), &down)], &Rat::ZERO)
    }

    /// arcsin u = 2 arctan(u / (1 + sqrt(1 - u^2))), which has a series at the ends of the domain too.
    fn arcsin(&mut self, u: &Series) -> Option<Series> {
        let square = self.times(u, u)?;
        let radicand = self.linear([(Rat::MINUS_ONE, &square)], &Rat::ONE)?;
        let cos = self.apply(Root(2), &radicand)?;
        let divisor = self.linear([(Rat::ONE, &cos)], &Rat::ONE)?;
        let half = self.over(u, &divisor).and_then(|tangent| self.apply(Arctan, &tangent))?;
        self.linear([(Rat::new(2, 1), &half)], &Rat::ZERO)
    }

    /// arctan u is pi / 2 with the sign of u, less arctan(1 / u).
    fn arctan(&mut self, u: &Series) -> Option<Series> {
        let sign = Some(self.relative(u)).filter(|relative| !relative.contains(0.0))?.signs()[0];
        let rest = self.apply(Recip, u).and_then(|inverse| self.compose(Arctan, &inverse))?;
        let pi = self.algebra.pi();
        let quarter = self.algebra.scaled(&pi, Rat::new(sign as i64, 2));
        self.sum(vec![(Poly::constant(Rat::MINUS_ONE), &rest)], quarter)
    }
}
