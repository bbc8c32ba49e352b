//! The rational normal form of a real term: a polynomial over a product of polynomials.
//!
//! Its variables, the *kernels*, are the terms that cannot be taken apart. It knows sin^2 + cos^2 = 1, the addition
//! theorems of exp, sin and cos, and root_n(x)^n = x, and writes tan and the hyperbolic functions with these.
//! A term equals its normal form, and no factor of the denominator is 0, wherever the term is defined.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::poly::Monomial;
use super::{Kind, Poly, TermId, TermMap, Terms};
use crate::function::Func;
use crate::number::Rat;

/// The largest multiple of an argument that an addition theorem takes apart.
const MAX_MULTIPLE: i64 = 12;
const MAX_NESTING: u32 = 6;
const MAX_DEGREE: u64 = 1 << 12;

#[derive(Clone, Default, PartialEq, Eq, Hash, Debug)]
pub struct Fraction {
    pub top: Poly,
    /// Factors with leading coefficient 1, and their exponents.
    pub bottom: BTreeMap<Poly, u32>,
}

impl From<Poly> for Fraction {
    fn from(top: Poly) -> Fraction {
        Fraction { top, bottom: BTreeMap::new() }
    }
}

impl From<Rat> for Fraction {
    fn from(value: Rat) -> Fraction {
        Poly::constant(value).into()
    }
}

impl Fraction {
    pub fn as_constant(&self) -> Option<Rat> {
        self.top.as_constant().filter(|_| self.bottom.is_empty())
    }

    /// The numerator, and the factors of the denominator.
    pub fn polynomials(&self) -> impl Iterator<Item = &Poly> {
        std::iter::once(&self.top).chain(self.bottom.keys())
    }

    pub fn scaled(&self, factor: &Rat) -> Fraction {
        if factor.is_zero() {
            return Fraction::default();
        }
        Fraction { top: self.top.scaled(factor, &Monomial::default()), bottom: self.bottom.clone() }
    }

    pub fn to_term(&self, terms: &mut Terms) -> TermId {
        let mut factors = vec![self.top.to_term(terms)];
        for (factor, &exponent) in &self.bottom {
            let factor = factor.to_term(terms);
            let inverse = terms.apply(Func::Recip, factor);
            factors.push(terms.power(inverse, exponent));
        }
        terms.product(&factors)
    }

    /// Cancels the factors of the denominator that are kernels, or the whole numerator.
    fn cancelled(mut self) -> Fraction {
        self.bottom.retain(|factor, exponent| {
            if let [(kernel, _)] = &factor.0[..] {
                let kernel = kernel.0[0].0;
                let shared = self.top.0.iter().map(|item| item.0.exponent(kernel)).fold(*exponent, u32::min);
                self.top.0.iter_mut().for_each(|item| item.0 = item.0.zip(&Monomial::of(kernel, shared), |a, b| a - b));
                *exponent -= shared;
            } else if let Some((_, lead)) = self.top.0.last().filter(|_| self.top.0.len() == factor.0.len())
                && factor.scaled(lead, &Monomial::default()) == self.top
            {
                self.top = Poly::constant(lead.clone());
                *exponent -= 1;
            }
            *exponent > 0 && !self.top.is_zero()
        });
        self
    }
}

/// Computes normal forms over one store and one set of definitions. Every operation gives `None` once the budget,
/// counted in products of monomials, is spent.
#[derive(Clone, Default)]
pub struct Normalizer {
    pub budget: usize,
    done: TermMap<Fraction>,
    /// One kernel for all applications of a function to arguments with the same normal form.
    kernels: FxHashMap<(Func, Fraction), Fraction>,
    /// The normal form of each such kernel's argument.
    arguments: TermMap<Fraction>,
    /// How many simplified applications are being normalized inside each other.
    nesting: u32,
    /// This power of the kernel is that polynomial.
    rules: TermMap<(u32, Poly)>,
}

impl Normalizer {
    pub fn with_budget(budget: usize) -> Normalizer {
        Normalizer { budget, ..Normalizer::default() }
    }

    pub fn argument(&self, kernel: TermId) -> Option<&Fraction> {
        self.arguments.get(&kernel)
    }

    /// An exponent, and the polynomial that normal forms have in place of that power of a kernel.
    pub fn rule(&self, kernel: TermId) -> Option<(u32, &Poly)> {
        self.rules.get(&kernel).map(|(exponent, power)| (*exponent, power))
    }

    pub fn normal(&mut self, terms: &mut Terms, definitions: &TermMap<TermId>, root: TermId) -> Option<Fraction> {
        let mut pending = vec![root];
        while let Some(&term) = pending.last() {
            if self.done.contains_key(&term) {
                pending.pop();
                continue;
            }
            let definition = definitions.get(&term);
            let (args, waiting) = (definition.map_or(terms.args(term), std::slice::from_ref).to_vec(), pending.len());
            pending.extend(args.iter().filter(|arg| !self.done.contains_key(arg)));
            if pending.len() > waiting {
                continue;
            }
            let mut values = args.iter().map(|arg| self.done[arg].clone()).collect::<Vec<_>>().into_iter();
            let value = match terms.kind(term) {
                _ if definition.is_some() => values.next()?,
                Kind::Number | Kind::Sum => {
                    let numbers = terms.numbers(term);
                    let constant = numbers[args.len()].clone().into();
                    values.zip(numbers).try_fold(constant, |sum, (x, c)| self.plus(&sum, &x.scaled(c)))?
                }
                Kind::Product => values.try_fold(Rat::ONE.into(), |product, x| self.times(&product, &x))?,
                Kind::Apply(function) => self.apply(terms, function, &values.next()?, Some(term))?,
                _ => Poly::of(term).into(),
            };
            self.done.insert(term, value);
        }
        Some(self.done[&root].clone())
    }

    fn spend(&mut self, work: usize) -> Option<()> {
        self.budget = self.budget.saturating_sub(work);
        (self.budget > 0).then_some(())
    }

    fn product(&mut self, a: &Poly, b: &Poly) -> Option<Poly> {
        self.spend(if a.degree() + b.degree() > MAX_DEGREE { usize::MAX } else { a.weight() * b.weight() })?;
        let (mut pending, mut finished) = (a.times(b).0, Vec::new());
        if self.rules.is_empty() {
            return Some(Poly(pending));
        }
        while let Some((monomial, coefficient)) = pending.pop() {
            let rule = |&(kernel, exponent): &(TermId, u32)| {
                Some((kernel, self.rules.get(&kernel).filter(|r| r.0 <= exponent)?))
            };
            let Some((kernel, (degree, value))) = monomial.0.iter().find_map(rule) else {
                finished.push((monomial, coefficient));
                continue;
            };
            pending.extend(value.scaled(&coefficient, &monomial.over(&Monomial::of(kernel, *degree))?).0);
            self.spend(value.weight())?;
        }
        Some(Poly::new(finished))
    }

    /// `top` times the factors that `bottom` has beyond `have`.
    fn extended(&mut self, top: &Poly, have: &BTreeMap<Poly, u32>, bottom: &BTreeMap<Poly, u32>) -> Option<Poly> {
        let missing =
            bottom.iter().flat_map(|(f, &n)| std::iter::repeat_n(f, (n - have.get(f).unwrap_or(&0)) as usize));
        missing.into_iter().try_fold(top.clone(), |top, factor| self.product(&top, factor))
    }

    pub fn plus(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        self.spend(1 + (a.top.weight() + b.top.weight()) / 4)?;
        let mut bottom = a.bottom.clone();
        for (factor, &exponent) in &b.bottom {
            let have = bottom.entry(factor.clone()).or_default();
            *have = exponent.max(*have);
        }
        let top = self.extended(&a.top, &a.bottom, &bottom)?.plus(&self.extended(&b.top, &b.bottom, &bottom)?);
        Some(Fraction { top, bottom }.cancelled())
    }

    pub fn times(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        let mut bottom = a.bottom.clone();
        b.bottom.iter().for_each(|(factor, exponent)| *bottom.entry(factor.clone()).or_default() += exponent);
        let fits = bottom.values().all(|&exponent| u64::from(exponent) <= MAX_DEGREE);
        Some(Fraction { top: self.product(&a.top, &b.top).filter(|_| fits)?, bottom }.cancelled())
    }

    pub fn power(&mut self, x: &Fraction, exponent: u32) -> Option<Fraction> {
        if exponent == 0 {
            return Some(Rat::ONE.into());
        }
        crate::number::by_squaring(&Some(x.clone()), exponent, |a, b| self.times(a.as_ref()?, b.as_ref()?))
    }

    /// `None` for 0 too.
    pub fn inverse(&mut self, x: &Fraction) -> Option<Fraction> {
        let (first, lead) = x.top.0.last()?;
        let shared = x.top.0.iter().fold(first.clone(), |shared, item| shared.zip(&item.0, u32::min));
        let rest = Poly(x.top.0.iter().map(|(m, c)| (m.zip(&shared, |a, b| a - b), c / lead)).collect());
        let mut bottom: BTreeMap<Poly, u32> = shared.0.iter().map(|&(kernel, n)| (Poly::of(kernel), n)).collect();
        bottom.extend((rest.0.len() > 1).then_some((rest, 1)));
        Some(
            Fraction { top: self.extended(&Poly::constant(lead.recip()), &BTreeMap::new(), &x.bottom)?, bottom }
                .cancelled(),
        )
    }

    fn quotient(&mut self, a: &Fraction, b: &Fraction) -> Option<Fraction> {
        let inverse = self.inverse(b)?;
        self.times(a, &inverse)
    }

    /// The normal form of `function(x)`. `written` is a term for it, if there is one already.
    pub fn apply(
        &mut self,
        terms: &mut Terms,
        function: Func,
        x: &Fraction,
        written: Option<TermId>,
    ) -> Option<Fraction> {
        match function {
            Func::Power(exponent) => self.power(x, exponent),
            Func::Recip => self.inverse(x),
            Func::Exp => self.exp(terms, x),
            Func::Sin => Some(self.sin_cos(terms, x)?.0),
            Func::Cos => Some(self.sin_cos(terms, x)?.1),
            Func::Tan => self.sin_cos(terms, x).and_then(|(sin, cos)| self.quotient(&sin, &cos)),
            Func::Sinh | Func::Cosh | Func::Tanh => {
                let up = self.exp(terms, x)?.scaled(&Rat::new(1, 2));
                let down = self.inverse(&up)?.scaled(&Rat::new(1, 4));
                let (sinh, cosh) = (self.plus(&up, &down.scaled(&Rat::MINUS_ONE))?, self.plus(&up, &down)?);
                if function == Func::Tanh {
                    self.quotient(&sinh, &cosh)
                } else {
                    Some(if function == Func::Sinh { sinh } else { cosh })
                }
            }
            Func::Root(2) if x.as_constant().is_some_and(|c| c.is_positive() && c.bits() <= 16) => {
                self.surd(terms, x.as_constant()?.small()?)
            }
            _ => self.kernel(terms, function, x, written),
        }
    }

    /// The square root of a short fraction, as a number times square roots of primes.
    fn surd(&mut self, terms: &mut Terms, (top, bottom): (i64, i64)) -> Option<Fraction> {
        let mut result = Fraction::from(Rat::new(1, bottom));
        for mut rest in [top, bottom] {
            while let Some(prime) = (2..=rest.isqrt()).chain([rest]).find(|&p| p > 1 && rest % p == 0) {
                let root = self.kernel(terms, Func::Root(2), &Rat::from(prime).into(), None)?;
                (result, rest) = (self.times(&result, &root)?, rest / prime);
            }
        }
        Some(result)
    }

    /// `function(x)` as a kernel with its rule, unless it has an exact value.
    fn kernel(&mut self, terms: &mut Terms, function: Func, x: &Fraction, written: Option<TermId>) -> Option<Fraction> {
        if let Some(known) = self.kernels.get(&(function, x.clone())) {
            return Some(known.clone());
        }
        let argument = x.to_term(terms);
        let (applied, opposite) = (terms.apply(function, argument), terms.scale(Rat::MINUS_ONE, argument));
        let (factor, rest) = terms.as_multiple(applied);
        let is_same =
            |arg| (arg == argument && factor.is_one()) || (arg == opposite && function.shape().parity.is_some());
        if terms.kind(rest) != Kind::Apply(function) || !is_same(terms.arg(rest)) {
            // Simplified: to a number, to another application, or to a part of the argument.
            self.nesting += 1;
            let normal = (self.nesting <= MAX_NESTING).then(|| self.normal(terms, &TermMap::default(), rest));
            self.nesting -= 1;
            return Some(normal??.scaled(&factor));
        }
        let kernel = written.filter(|_| factor.is_one()).unwrap_or(rest);
        let value = Fraction::from(Poly::of(kernel)).scaled(&factor);
        self.kernels.insert((function, x.clone()), value.clone());
        let is_opposite = kernel == rest && terms.arg(rest) != argument;
        self.arguments.insert(kernel, if is_opposite { x.scaled(&Rat::MINUS_ONE) } else { x.clone() });
        if let (Func::Root(degree), true) = (function, x.bottom.is_empty()) {
            self.rules.insert(kernel, (degree, x.top.clone()));
        } else if function == Func::Cos {
            let sin = self.kernel(terms, Func::Sin, x, None)?;
            let square = self.times(&sin, &sin).filter(|square| square.bottom.is_empty())?.scaled(&Rat::MINUS_ONE);
            self.rules.insert(kernel, (2, square.top.plus(&Poly::constant(Rat::ONE))));
        }
        Some(value)
    }

    /// Writes `x` as a sum of small whole multiples of parts.
    fn multiples(x: &Fraction) -> Vec<(i64, Fraction)> {
        if !x.bottom.is_empty() || x.top.0.len() > 4 {
            let sign = if x.top.0.last().is_some_and(|lead| lead.1.is_negative()) { -1 } else { 1 };
            return vec![(sign, x.scaled(&sign.into()))];
        }
        let part = |(monomial, c): &(Monomial, Rat)| {
            let small =
                c.small().filter(|&(n, d)| n.abs().max(d) <= MAX_MULTIPLE && monomial.exponent(TermId::PI) == 0);
            let count = small.map_or(c.sign() as i64, |(n, _)| n);
            (count, Poly(vec![(monomial.clone(), c / Rat::from(count))]).into())
        };
        x.top.0.iter().map(part).collect()
    }

    /// exp(a + b) = exp(a) exp(b).
    fn exp(&mut self, terms: &mut Terms, x: &Fraction) -> Option<Fraction> {
        let mut result = Rat::ONE.into();
        for (count, part) in Normalizer::multiples(x) {
            let base = self.kernel(terms, Func::Exp, &part, None)?;
            // exp(t / d)^d = exp(t)
            if let ([(_, c)], [kernel], true) = (&part.top.0[..], &base.top.kernels()[..], part.bottom.is_empty())
                && let Some((1, d @ 2..=MAX_MULTIPLE)) = c.small()
                && base == Poly::of(*kernel).into()
                && let Some(whole) = self.kernel(terms, Func::Exp, &part.scaled(&d.into()), None)
                && whole.bottom.is_empty()
            {
                self.rules.insert(*kernel, (d as u32, whole.top));
            }
            let power = self.power(&base, count.unsigned_abs() as u32)?;
            result = if count < 0 { self.quotient(&result, &power)? } else { self.times(&result, &power)? };
        }
        Some(result)
    }

    /// sin(a + b) = sin a cos b + cos a sin b, and cos(a + b) = cos a cos b - sin a sin b.
    fn sin_cos(&mut self, terms: &mut Terms, x: &Fraction) -> Option<(Fraction, Fraction)> {
        let mut sum = [Fraction::from(Rat::ONE), Fraction::default()];
        for (count, part) in Normalizer::multiples(x) {
            let [cos, sin] = self.cos_sin_of_part(terms, &part)?;
            let step = [cos, sin.scaled(&count.signum().into())];
            for _ in 0..count.abs() {
                sum = self.angle_sum(&sum, &step)?;
            }
        }
        let [cos, sin] = sum;
        Some((sin, cos))
    }

    /// The cosine and the sine of a sum, from those of the two angles.
    pub fn angle_sum(&mut self, [c, s]: &[Fraction; 2], [cos, sin]: &[Fraction; 2]) -> Option<[Fraction; 2]> {
        let [cc, ss, sc, cs] = [(c, cos), (s, sin), (s, cos), (c, sin)].map(|(a, b)| self.times(a, b));
        Some([self.plus(&cc?, &ss?.scaled(&Rat::MINUS_ONE))?, self.plus(&sc?, &cs?)?])
    }

    /// The values of arcsin and arctan lie where the cosine is not negative, so it is a square root there.
    fn cos_sin_of_part(&mut self, terms: &mut Terms, angle: &Fraction) -> Option<[Fraction; 2]> {
        let only = angle.top.kernels().first().copied().filter(|&kernel| *angle == Poly::of(kernel).into());
        let inverse = only.and_then(|kernel| Some((terms.kind(kernel), self.arguments.get(&kernel)?.clone())));
        let Some((Kind::Apply(function @ (Func::Arcsin | Func::Arctan)), x)) = inverse else {
            let sin = self.kernel(terms, Func::Sin, angle, None)?;
            return Some([self.kernel(terms, Func::Cos, angle, None)?, sin]);
        };
        let square = self.times(&x, &x)?.scaled(&if function == Func::Arcsin { Rat::MINUS_ONE } else { Rat::ONE });
        let radicand = self.plus(&square, &Rat::ONE.into())?;
        let root = self.apply(terms, Func::Root(2), &radicand, None)?;
        Some(if function == Func::Arcsin { [root, x] } else { [self.inverse(&root)?, self.quotient(&x, &root)?] })
    }
}
