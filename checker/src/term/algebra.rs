//! Polynomials over *kernels*, the terms that cannot be taken apart, to show that a term is 0.
//!
//! The identities used are the addition theorems of exp, sin and cos, cos^2 = 1 - sin^2, root_n(x)^n = x, and the
//! definitions of tan, the hyperbolic and the inverse functions. Every application must be in its domain.

use std::collections::BTreeMap;

use super::evaluate::operate;
use super::store::{Kind, Term, TermMap, Terms};
use crate::limits::{MAX_EXPONENT, MAX_FOLDED_BITS};
use crate::number::Function::{self, *};
use crate::number::{Numbers, Rat, by_squaring};

/// A multiple of an angle is taken apart if its number is this short.
const MULTIPLE_BITS: u64 = 4;

/// Kernels in falling order, each with an exponent other than 0. Only an exponential has a fractional one, and only a
/// kernel that is not 0 has a negative one. A sum is a kernel only with a negative exponent.
type Monomial = Vec<(Term, Rat)>;

#[derive(Clone, Default)]
pub struct Poly(BTreeMap<Monomial, Rat>);

impl Poly {
    fn single(monomial: Monomial, factor: Rat) -> Poly {
        Poly(BTreeMap::from_iter((!factor.is_zero()).then_some((monomial, factor))))
    }

    pub fn constant(value: Rat) -> Poly {
        Poly::single(Vec::new(), value)
    }

    fn kernel(kernel: Term, exponent: Rat) -> Poly {
        Poly::single(vec![(kernel, exponent)], Rat::ONE)
    }

    pub fn as_constant(&self) -> Option<Rat> {
        self.0.last_key_value().map_or(Some(Rat::ZERO), |(monomial, c)| monomial.is_empty().then(|| c.clone()))
    }

    fn add(&mut self, monomial: Monomial, factor: Rat) {
        let sum = self.0.remove(&monomial).map_or(factor.clone(), |old| &old + &factor);
        self.0.extend((!sum.is_zero()).then_some((monomial, sum)));
    }
}

fn merged(a: &Monomial, b: &Monomial) -> Monomial {
    let mut all = [&a[..], b].concat();
    all.sort_by_key(|power| std::cmp::Reverse(power.0));
    let joined = |same: &[(Term, Rat)]| (same[0].0, same[1..].iter().fold(same[0].1.clone(), |sum, x| &sum + &x.1));
    all.chunk_by(|x, y| x.0 == y.0).map(joined).filter(|power| !power.1.is_zero()).collect()
}

fn inverted(monomial: &Monomial) -> Monomial {
    monomial.iter().map(|(kernel, exponent)| (*kernel, -exponent)).collect()
}

/// Once the budget is spent, results are arbitrary and `has_failed` says so.
pub struct Algebra<'t> {
    pub terms: &'t mut Terms,
    budget: u64,
    done: TermMap<Poly>,
    /// This power of the kernel is that polynomial.
    rules: TermMap<(Rat, Poly)>,
}

impl<'t> Algebra<'t> {
    pub fn new(terms: &'t mut Terms, budget: u64) -> Algebra<'t> {
        Algebra { terms, budget, done: TermMap::default(), rules: TermMap::default() }
    }

    pub fn has_failed(&self) -> bool {
        self.budget == 0
    }

    /// Pays for some work, and says whether that was possible.
    fn spend(&mut self, work: u64) -> bool {
        self.budget = self.budget.saturating_sub(work);
        self.budget > 0
    }

    /// A term as a polynomial, with the operations that `opens` accepts carried out.
    pub fn expand(&mut self, term: Term, opens: &dyn Fn(Term) -> bool) -> Poly {
        if !self.done.contains_key(&term) {
            let node = self.terms[term].clone();
            let is_operation = matches!(node.kind, Kind::Product | Kind::Apply(_)) && opens(term);
            let args = node.args.iter().filter(|_| is_operation || node.kind == Kind::Sum);
            let args: Vec<Poly> = args.map(|&arg| self.expand(arg, opens)).collect();
            let poly = operate(self, &node, &Vec::from_iter(&args)).unwrap_or_else(|| Poly::kernel(term, Rat::ONE));
            self.done.insert(term, poly);
        }
        self.done[&term].clone()
    }

    pub fn term_of(&mut self, poly: &Poly) -> Term {
        let factors: Vec<Vec<_>> = poly.0.keys().map(|m| m.iter().map(|power| self.factor(power)).collect()).collect();
        let products: Vec<Term> = factors.into_iter().map(|factors| self.terms.product(factors)).collect();
        self.terms.sum(products.into_iter().zip(poly.0.values().cloned()))
    }

    fn factor(&mut self, (kernel, exponent): &(Term, Rat)) -> (Term, u32) {
        if self.terms[*kernel].kind == Kind::Apply(Exp) {
            let scaled = self.terms.scale(exponent.clone(), self.terms[*kernel].args[0]);
            return (self.terms.bare(Exp, scaled), 1);
        }
        let base = if exponent.is_negative() { self.terms.apply(Recip, *kernel) } else { *kernel };
        let size = u32::try_from(exponent.abs().parts().0).ok().filter(|&size| size <= MAX_EXPONENT);
        self.spend(if size.is_some() { 1 } else { u64::MAX });
        (base, size.unwrap_or(1))
    }

    /// Multiplies by what is not 0 until no exponent is negative.
    fn cleared(&mut self, poly: &Poly) -> Poly {
        let mut poly = poly.clone();
        loop {
            let inverses = poly.0.keys().flatten().filter(|power| power.1.is_negative());
            let Some((kernel, exponent)) = inverses.map(|power| (power.0, -&power.1)).max() else { return poly };
            poly = self.times(&poly, &Poly::kernel(kernel, exponent));
        }
    }

    /// Whether the polynomial is 0 wherever all `equations` are, by division.
    pub fn vanishes(&mut self, poly: &Poly, equations: &[Poly]) -> bool {
        let mut rest = self.cleared(poly);
        let equations: Vec<Poly> = equations.iter().map(|equation| self.cleared(equation)).collect();
        while let Some((lead, factor)) = rest.0.last_key_value().filter(|_| !self.has_failed()) {
            let divides = |equation: &Poly| {
                let (other, divisor) = equation.0.last_key_value()?;
                let quotient = merged(lead, &inverted(other));
                let is_whole = quotient.iter().all(|power| !power.1.is_negative());
                is_whole.then(|| Poly::single(quotient, -&(factor / divisor)))
            };
            let Some((equation, times)) = equations.iter().find_map(|e| Some((e, divides(e)?))) else { return false };
            let multiple = self.times(equation, &times);
            rest = self.plus(multiple, &rest);
        }
        !self.has_failed()
    }

    fn inverse(&mut self, x: &Poly) -> Poly {
        if let (Some((monomial, factor)), 1) = (x.0.first_key_value(), x.0.len()) {
            return self.times(&Poly::single(inverted(monomial), Rat::ONE), &Poly::constant(factor.recip()));
        }
        let term = self.term_of(x);
        let (factor, kernel) = self.terms.content(term);
        let value = self.scaled(x, factor.recip());
        self.rules.insert(kernel, (Rat::ONE, value));
        self.scaled(&Poly::kernel(kernel, Rat::MINUS_ONE), factor.recip())
    }

    /// `function(x)` as a kernel with its rule, unless the normal form is something else.
    fn opaque(&mut self, function: Function, x: &Poly) -> Poly {
        let argument = self.term_of(x);
        let applied = self.terms.apply(function, argument);
        let (factor, kernel) = self.terms.content(applied);
        let node = self.terms[kernel].clone();
        let is_new = !self.rules.contains_key(&kernel);
        match node.kind {
            Kind::Apply(Root(degree)) if is_new => {
                let radicand = self.expand(node.args[0], &|_| true);
                self.rules.insert(kernel, (Rat::new(degree, 1), radicand));
            }
            Kind::Apply(Cos) if is_new => {
                let sin = self.terms.bare(Sin, node.args[0]);
                let rest = self.linear([(Rat::MINUS_ONE, &Poly::kernel(sin, Rat::new(2, 1)))], Rat::ONE);
                self.rules.insert(kernel, (Rat::new(2, 1), rest));
            }
            Kind::Apply(Root(_) | Sin | Cos | Log | Arcsin | Arctan) => {}
            _ => return self.expand(applied, &|_| true),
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
            let unit = self.term_of(&Poly::single(monomial.clone(), Rat::ONE));
            let node = self.terms[unit].clone();
            let power = (node.kind == Kind::Apply(Log)).then(|| self.terms.rational_power(node.args[0], factor));
            let power = match power.flatten() {
                Some(power) => self.expand(power, &|_| true),
                None => Poly::kernel(self.terms.bare(Exp, unit), factor.clone()),
            };
            result = self.times(&result, &power);
        }
        result
    }

    /// The cosine of arcsin x is sqrt(1 - x^2), and that of arctan x is 1 / sqrt(1 + x^2).
    fn sin_cos_of_part(&mut self, part: &Poly) -> [Poly; 2] {
        let angle = self.term_of(part);
        let (factor, kernel) = self.terms.content(angle);
        let (Kind::Apply(f @ (Arcsin | Arctan)), Rat::ONE) = (self.terms[kernel].kind, factor.abs()) else {
            return [Sin, Cos].map(|function| self.opaque(function, part));
        };
        let x = self.terms[kernel].args[0];
        let square = self.terms.apply(Power(2), x);
        let radicand = self.terms.sum([(Term::ONE, Rat::ONE), (square, Rat::new(if f == Arcsin { -1 } else { 1 }, 1))]);
        let root = self.terms.apply(Root(2), radicand);
        let cos = if f == Arcsin { root } else { self.terms.apply(Recip, root) };
        let sin = self.terms.product([(x, 1), (cos, u32::from(f == Arctan))]);
        [self.terms.scale(factor, sin), cos].map(|term| self.expand(term, &|_| true))
    }

    fn sin_cos(&mut self, x: &Poly) -> [Poly; 2] {
        if x.0.len() > 4 {
            return [Sin, Cos].map(|function| self.opaque(function, x));
        }
        let [mut sin, mut cos] = [Rat::ZERO, Rat::ONE].map(Poly::constant);
        for (monomial, factor) in &x.0 {
            let is_split = factor.bits() <= MULTIPLE_BITS && monomial.iter().all(|power| power.0 != Term::PI);
            let count = if let (&Rat::Small(top, _), true) = (factor, is_split) { top.abs() } else { 1 };
            let part = Poly::single(monomial.clone(), factor / &Rat::new(count, 1));
            let [s, c] = self.sin_cos_of_part(&part);
            for _ in 0..count {
                let [sc, cs, cc, ss] = [(&sin, &c), (&cos, &s), (&cos, &c), (&sin, &s)].map(|(a, b)| self.times(a, b));
                sin = self.plus(sc, &cs);
                cos = self.linear([(Rat::ONE, &cc), (Rat::MINUS_ONE, &ss)], Rat::ZERO);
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

    fn pi(&mut self) -> Poly {
        Poly::kernel(Term::PI, Rat::ONE)
    }

    fn plus(&mut self, mut sum: Poly, b: &Poly) -> Poly {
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
            let rest = Poly::single(merged(&monomial, &vec![(kernel, -&degree)]), factor);
            let reduced = self.times(&rest, &value);
            result = self.plus(result, &reduced);
        }
        result
    }

    fn apply(&mut self, function: Function, x: &Poly) -> Poly {
        match (function, x.as_constant()) {
            _ if !self.spend(8) => Poly::default(),
            (Power(exponent), _) => by_squaring(x, exponent, |a, b| self.times(a, b)),
            (Recip, _) => self.inverse(x),
            (Root(2), Some(Rat::Small(top @ 1..=65_535, bottom @ ..=65_535))) => self.surd(top, bottom),
            (Exp, _) => self.exp(x),
            (Sin | Cos, _) => self.sin_cos(x)[usize::from(function == Cos)].clone(),
            (Sinh | Cosh, _) => {
                let opposite = self.scaled(x, Rat::MINUS_ONE);
                let (up, down) = (self.exp(x), self.exp(&opposite));
                self.linear([(Rat::HALF, &up), (Rat::new(if function == Sinh { -1 } else { 1 }, 2), &down)], Rat::ZERO)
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
