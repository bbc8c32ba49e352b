//! Polynomials over *kernels*, the terms that cannot be taken apart, to show that a term is 0.
//!
//! The identities used are the addition theorems of exp, sin and cos, cos^2 = 1 - sin^2, root_n(x)^n = x, and the
//! definitions of tan and the hyperbolic functions. Every application must be in its domain.

use std::collections::BTreeMap;

use super::normal::Normalizer;
use super::store::{Kind, Term, TermMap, Terms};
use crate::limits::{ALGEBRA_BUDGET, MAX_EXPONENT, MAX_FOLDED_BITS};
use crate::number::Function::{self, *};
use crate::number::{Numbers, Rat};

/// The largest multiple of an angle that is taken apart.
const MAX_MULTIPLE: i64 = 12;

/// Kernels in falling order, each with an exponent other than 0. Only an exponential has a fractional one, and only a
/// kernel that is not 0 has a negative one. A sum is a kernel only with a negative exponent.
type Monomial = Vec<(Term, Rat)>;

#[derive(Clone, Default, PartialEq, Debug)]
pub struct Poly(BTreeMap<Monomial, Rat>);

impl Poly {
    pub fn constant(value: Rat) -> Poly {
        let mut poly = Poly::default();
        poly.add(Vec::new(), value);
        poly
    }

    pub fn kernel(kernel: Term, exponent: Rat) -> Poly {
        Poly(BTreeMap::from([(vec![(kernel, exponent)], Rat::ONE)]))
    }

    pub fn as_constant(&self) -> Option<Rat> {
        match self.0.last_key_value() {
            None => Some(Rat::ZERO),
            Some((monomial, value)) => monomial.is_empty().then(|| value.clone()),
        }
    }

    fn add(&mut self, monomial: Monomial, factor: Rat) {
        let sum = self.0.remove(&monomial).map_or(factor.clone(), |old| &old + &factor);
        if !sum.is_zero() {
            self.0.insert(monomial, sum);
        }
    }
}

fn merged(a: &Monomial, b: &Monomial) -> Monomial {
    let mut all = [&a[..], b].concat();
    all.sort_by(|x, y| y.0.cmp(&x.0));
    all.dedup_by(|later, kept| {
        let is_same = later.0 == kept.0;
        if is_same {
            kept.1 = &kept.1 + &later.1;
        }
        is_same
    });
    all.retain(|power| !power.1.is_zero());
    all
}

fn inverted(monomial: &Monomial) -> Monomial {
    monomial.iter().map(|(kernel, exponent)| (*kernel, -exponent)).collect()
}

/// Once the budget is spent, results are arbitrary and `has_failed` says so.
pub struct Algebra<'t> {
    pub terms: Normalizer<'t>,
    budget: u64,
    done: TermMap<Poly>,
    /// This power of the kernel is that polynomial.
    rules: TermMap<(Rat, Poly)>,
}

impl<'t> Algebra<'t> {
    pub fn new(terms: &'t mut Terms) -> Algebra<'t> {
        let mut terms = Normalizer::new(terms);
        terms.is_all_inside = true;
        Algebra { terms, budget: ALGEBRA_BUDGET, done: TermMap::default(), rules: TermMap::default() }
    }

    pub fn limited_to(self, budget: u64) -> Algebra<'t> {
        Algebra { budget, ..self }
    }

    pub fn has_failed(&self) -> bool {
        self.budget == 0
    }

    /// Pays for some work, and says whether that was possible.
    fn spend(&mut self, work: u64) -> bool {
        self.budget = self.budget.saturating_sub(work);
        self.budget > 0
    }

    /// A term in normal form as a polynomial.
    pub fn expand(&mut self, term: Term) -> Poly {
        if let Some(known) = self.done.get(&term) {
            return known.clone();
        }
        let node = self.terms[term].clone();
        let poly = match node.kind {
            Kind::Sum | Kind::Product | Kind::Apply(_) if self.spend(8) => {
                let args: Vec<Poly> = node.args.iter().map(|&arg| self.expand(arg)).collect();
                self.combine(node.kind, &args, &node.numbers)
            }
            _ => Poly::kernel(term, Rat::ONE),
        };
        self.done.insert(term, poly.clone());
        poly
    }

    /// The value of a sum, a product or an application, from those of its arguments.
    pub fn combine(&mut self, kind: Kind, args: &[Poly], numbers: &[Rat]) -> Poly {
        match kind {
            Kind::Apply(function) => self.apply(function, &args[0]),
            Kind::Product => args.iter().fold(Poly::constant(Rat::ONE), |product, x| self.times(&product, x)),
            _ => {
                let mut sum = Poly::constant(numbers[args.len()].clone());
                for (x, factor) in args.iter().zip(numbers) {
                    self.scaled(x, factor.clone()).0.into_iter().for_each(|(monomial, c)| sum.add(monomial, c));
                }
                sum
            }
        }
    }

    pub fn to_term(&mut self, poly: &Poly) -> Term {
        let mut parts = Vec::new();
        for (monomial, factor) in &poly.0 {
            let powers: Vec<(Term, u32)> = monomial.iter().map(|power| self.factor(power)).collect();
            parts.push((self.terms.product(powers), factor.clone()));
        }
        self.terms.sum(parts)
    }

    fn factor(&mut self, (kernel, exponent): &(Term, Rat)) -> (Term, u32) {
        let node = self.terms[*kernel].clone();
        if node.kind == Kind::Apply(Exp) {
            let scaled = self.terms.scale(exponent.clone(), node.args[0]);
            return (self.terms.make(node.kind, vec![scaled], vec![]), 1);
        }
        let base = if exponent.is_negative() { self.terms.apply(Recip, *kernel) } else { *kernel };
        let size = exponent.abs().to_i64().filter(|&size| size <= MAX_EXPONENT.into());
        self.spend(if size.is_some() { 1 } else { u64::MAX });
        (base, size.unwrap_or(1) as u32)
    }

    /// Multiplies by what is not 0 until no exponent is negative.
    pub fn cleared(&mut self, poly: &Poly) -> Poly {
        let mut poly = poly.clone();
        loop {
            let inverses = poly.0.keys().flatten().filter(|power| power.1.is_negative());
            let Some((kernel, exponent)) = inverses.map(|(kernel, exponent)| (*kernel, -exponent)).max() else {
                return poly;
            };
            poly = self.times(&poly, &Poly::kernel(kernel, exponent));
        }
    }

    /// Whether the polynomial is 0 wherever all `equations` are, by division.
    pub fn vanishes(&mut self, poly: &Poly, equations: &[Poly]) -> bool {
        let mut rest = self.cleared(poly);
        while let Some((lead, factor)) = rest.0.last_key_value().filter(|_| !self.has_failed()) {
            let divides = |equation: &Poly| {
                let (other, divisor) = equation.0.last_key_value()?;
                let quotient = merged(lead, &inverted(other));
                let is_whole = quotient.iter().all(|power| !power.1.is_negative());
                is_whole.then(|| Poly(BTreeMap::from([(quotient, -&(factor / divisor))])))
            };
            let Some((equation, quotient)) = equations.iter().find_map(|e| Some((e, divides(e)?))) else {
                return false;
            };
            let multiple = self.times(equation, &quotient);
            rest = self.plus(&rest, &multiple);
        }
        !self.has_failed()
    }

    fn inverse(&mut self, x: &Poly) -> Poly {
        if let (Some((monomial, factor)), 1) = (x.0.first_key_value(), x.0.len()) {
            return self
                .times(&Poly(BTreeMap::from([(inverted(monomial), Rat::ONE)])), &Poly::constant(factor.recip()));
        }
        let term = self.to_term(x);
        let (factor, kernel) = self.terms.content(term);
        let value = self.scaled(x, factor.recip());
        self.rules.insert(kernel, (Rat::ONE, value));
        self.scaled(&Poly::kernel(kernel, Rat::MINUS_ONE), factor.recip())
    }

    /// `function(x)` as a kernel with its rule, unless the normal form is something else.
    fn opaque(&mut self, function: Function, x: &Poly) -> Poly {
        let argument = self.to_term(x);
        let applied = self.terms.apply(function, argument);
        let (factor, kernel) = self.terms.content(applied);
        let node = self.terms[kernel].clone();
        let is_new = !self.rules.contains_key(&kernel);
        match node.kind {
            Kind::Apply(Root(degree)) if is_new => {
                let radicand = self.expand(node.args[0]);
                self.rules.insert(kernel, (Rat::new(degree, 1), radicand));
            }
            Kind::Apply(Cos) if is_new => {
                let sin = self.terms.make(Kind::Apply(Sin), node.args.clone(), vec![]);
                let mut rest = Poly::constant(Rat::ONE);
                rest.add(vec![(sin, Rat::new(2, 1))], Rat::MINUS_ONE);
                self.rules.insert(kernel, (Rat::new(2, 1), rest));
            }
            Kind::Apply(Root(_) | Sin | Cos | Log | Arcsin | Arctan) => {}
            _ => return self.expand(applied),
        }
        self.scaled(&Poly::kernel(kernel, Rat::ONE), factor)
    }

    /// The square root of a short fraction, as a product of those of primes.
    fn surd(&mut self, top: i64, bottom: i64) -> Poly {
        let (mut result, mut rest) = (Poly::constant(Rat::new(1, bottom)), top * bottom);
        while rest > 1 {
            let prime = (2..=rest.isqrt()).find(|divisor| rest % divisor == 0).unwrap_or(rest);
            let root = self.opaque(Root(2), &Poly::constant(Rat::new(prime, 1)));
            result = self.times(&result, &root);
            rest /= prime;
        }
        result
    }

    fn exp(&mut self, x: &Poly) -> Poly {
        let mut result = Poly::constant(Rat::ONE);
        for (monomial, factor) in &x.0 {
            let unit = self.to_term(&Poly(BTreeMap::from([(monomial.clone(), Rat::ONE)])));
            let node = self.terms[unit].clone();
            let power = (node.kind == Kind::Apply(Log)).then(|| self.terms.rational_power(node.args[0], factor));
            let power = match power.flatten() {
                Some(power) => self.expand(power),
                None => Poly::kernel(self.terms.make(Kind::Apply(Exp), vec![unit], vec![]), factor.clone()),
            };
            result = self.times(&result, &power);
        }
        result
    }

    fn sin_cos(&mut self, x: &Poly) -> [Poly; 2] {
        if x.0.len() > 4 {
            return [Sin, Cos].map(|function| self.opaque(function, x));
        }
        let [mut sin, mut cos] = [Rat::ZERO, Rat::ONE].map(Poly::constant);
        for (monomial, factor) in &x.0 {
            let count = match *factor {
                _ if monomial.iter().any(|power| power.0 == Term::PI) => 1,
                Rat::Small(top, bottom) if top.abs().max(bottom) <= MAX_MULTIPLE => top.abs(),
                _ => 1,
            };
            let part = Poly(BTreeMap::from([(monomial.clone(), factor / &Rat::new(count, 1))]));
            let [s, c] = [Sin, Cos].map(|function| self.opaque(function, &part));
            for _ in 0..count {
                let [sc, cs, cc, ss] = [(&sin, &c), (&cos, &s), (&cos, &c), (&sin, &s)].map(|(a, b)| self.times(a, b));
                sin = self.plus(&sc, &cs);
                cos = self.combine(Kind::Sum, &[cc, ss], &[Rat::ONE, Rat::MINUS_ONE, Rat::ZERO]);
            }
        }
        [sin, cos]
    }
}

impl Numbers for Algebra<'_> {
    type Value = Poly;

    fn number(&mut self, value: Rat) -> Poly {
        Poly::constant(value)
    }

    fn plus(&mut self, a: &Poly, b: &Poly) -> Poly {
        self.spend((a.0.len() + b.0.len()) as u64 / 4);
        let mut sum = a.clone();
        b.0.iter().for_each(|(monomial, factor)| sum.add(monomial.clone(), factor.clone()));
        sum
    }

    fn times(&mut self, a: &Poly, b: &Poly) -> Poly {
        let mut result = Poly::default();
        for ((m, c), (n, d)) in a.0.iter().flat_map(|first| b.0.iter().map(move |second| (first, second))) {
            let bits = c.bits() + d.bits() + m.iter().chain(n).map(|power| power.1.bits()).sum::<u64>();
            if !self.spend(if bits > MAX_FOLDED_BITS { u64::MAX } else { 1 + (bits / 128).pow(2) }) {
                return Poly::default();
            }
            let (monomial, factor) = (merged(m, n), c * d);
            let rule = |(kernel, exponent): &(Term, Rat)| {
                self.rules.get(kernel).filter(|rule| rule.0 <= *exponent).map(|rule| (*kernel, rule.clone()))
            };
            let Some((kernel, (degree, value))) = monomial.iter().find_map(rule) else {
                result.add(monomial, factor);
                continue;
            };
            self.spend(64);
            let rest = Poly(BTreeMap::from([(merged(&monomial, &vec![(kernel, -&degree)]), factor)]));
            self.times(&rest, &value).0.into_iter().for_each(|(monomial, factor)| result.add(monomial, factor));
        }
        result
    }

    fn apply(&mut self, function: Function, x: &Poly) -> Poly {
        match (function, x.as_constant()) {
            _ if !self.spend(8) => Poly::default(),
            (Power(exponent), _) => (0..exponent.ilog2()).rev().fold(x.clone(), |power, bit| {
                let square = self.times(&power, &power);
                if exponent >> bit & 1 == 1 { self.times(&square, x) } else { square }
            }),
            (Recip, _) => self.inverse(x),
            (Root(2), Some(Rat::Small(top @ 1..=65_535, bottom @ ..=65_535))) => self.surd(top, bottom),
            (Exp, _) => self.exp(x),
            (Sin | Cos, _) => self.sin_cos(x)[usize::from(function == Cos)].clone(),
            (Sinh | Cosh, _) => {
                let opposite = self.scaled(x, Rat::MINUS_ONE);
                let halves = [Rat::HALF, Rat::new(if function == Sinh { -1 } else { 1 }, 2), Rat::ZERO];
                let parts = [self.exp(x), self.exp(&opposite)];
                self.combine(Kind::Sum, &parts, &halves)
            }
            (Tan | Tanh, _) => {
                let [top, bottom] = if function == Tan { [Sin, Cos] } else { [Sinh, Cosh] }.map(|f| self.apply(f, x));
                let inverse = self.inverse(&bottom);
                self.times(&top, &inverse)
            }
            _ => self.opaque(function, x),
        }
    }
}
