//! Normal forms of products and applications. Each constructor takes arguments in normal form.

use std::collections::BTreeMap;

use num_bigint::BigInt;

use super::arithmetic::Linear;
use super::store::{Kind, Relation, Term, Terms};
use crate::limits::{MAX_EXPONENT, MAX_FOLDED_BITS};
use crate::number::Function::{self, *};
use crate::number::Rat;

/// The values of sin at multiples of pi / 12, and of tan: the multiple, then c and r for c sqrt(r).
type Values = &'static [(i64, Rat, i64)];
const SINES: Values = &[(0, Rat::ZERO, 1), (2, Rat::HALF, 1), (3, Rat::HALF, 2), (4, Rat::HALF, 3), (6, Rat::ONE, 1)];
const TANGENTS: Values = &[(0, Rat::ZERO, 1), (2, Rat::Small(1, 3), 3), (3, Rat::ONE, 1), (4, Rat::ONE, 3)];

impl Terms {
    /// Takes a formula in normal form to hold. A strict bound gives the weak one and the disequality too.
    pub fn learn(&mut self, formula: Term) {
        let mut facts = self.conjuncts(formula);
        for fact in facts.clone().into_iter().filter(|fact| fact.is_negated()) {
            let node = self[fact].clone();
            if let Kind::Compare(relation @ (Relation::AtMost | Relation::AtLeast)) = node.kind {
                let (side, bound) = (node.args[0], self.number(node.numbers[0].clone()));
                facts.extend([!self.equal(side, bound), self.compare(side, relation.flipped_if(true), bound)]);
            }
        }
        self.known.iter_mut().for_each(|known| known.extend(&facts));
    }

    /// The formula that says that `x` is in the function's domain.
    pub fn domain(&mut self, function: Function, x: Term) -> Term {
        match function {
            Log => self.less(Term::ZERO, x),
            Root(_) => !self.less(x, Term::ZERO),
            Recip => !self.equal(x, Term::ZERO),
            Arcsin => {
                let least = self.number(Rat::MINUS_ONE);
                let ends = [!self.less(x, least), !self.less(Term::ONE, x)];
                self.and(ends)
            }
            Tan => {
                let cos = self.apply(Cos, x);
                !self.equal(cos, Term::ZERO)
            }
            _ => Term::TRUE,
        }
    }

    pub fn is_inside(&mut self, function: Function, x: Term) -> bool {
        let domain = self.domain(function, x);
        let is_known = |part: &Term| self.known.as_ref().is_none_or(|known| known.contains(part));
        domain != Term::FALSE && self.conjuncts(domain).iter().all(is_known)
    }

    /// A number times a sorted product of powers of primitive terms.
    pub fn product(&mut self, factors: impl IntoIterator<Item = (Term, u32)>) -> Term {
        let (mut pending, mut powers) = (Vec::from_iter(factors), BTreeMap::<Term, u32>::new());
        let (mut coefficient, mut unmerged) = (Rat::ONE, Vec::new());
        while let Some((factor, n)) = pending.pop() {
            let (mut number, base) = self.content(factor);
            let is_long = (number.bits() - 1) * u64::from(n) > MAX_FOLDED_BITS;
            if is_long && (n > 1 || coefficient.bits() > MAX_FOLDED_BITS) {
                let size = self.number(number.abs());
                pending.push((self.make(Kind::Named, vec![size], vec![]), n));
                number = Rat::new(number.sign() as i64, 1);
            }
            coefficient = &coefficient * &number.pow(n);
            let node = self[base].clone();
            let total = powers.get(&base).unwrap_or(&0) + n;
            match node.kind {
                _ if base == Term::ONE || n == 0 => {}
                Kind::Product if node.args.len() <= 4096 => pending.extend(node.args.iter().map(|&arg| (arg, n))),
                Kind::Apply(Power(inner)) if inner <= MAX_EXPONENT / n => pending.push((node.args[0], inner * n)),
                // root_n(x)^n = x
                Kind::Apply(Root(degree)) if total >= degree && self.is_inside(Root(degree), node.args[0]) => {
                    pending.push((node.args[0], total / degree));
                    powers.insert(base, total % degree);
                }
                _ if total > MAX_EXPONENT => unmerged.push((base, n)),
                _ => _ = powers.insert(base, total),
            }
        }
        let powers = unmerged.into_iter().chain(powers).filter(|power| power.1 > 0);
        let args: Vec<Term> = powers.map(|(base, n)| if n == 1 { base } else { self.bare(Power(n), base) }).collect();
        let product = match args[..] {
            [] => Term::ONE,
            [only] => only,
            _ => self.make(Kind::Product, args, vec![]),
        };
        self.scale(coefficient, product)
    }

    /// The application as it is.
    pub fn bare(&mut self, function: Function, x: Term) -> Term {
        self.make(Kind::Apply(function), vec![x], vec![])
    }

    /// `factor * sqrt(radicand)`.
    fn surd(&mut self, factor: Rat, radicand: i64) -> Term {
        let number = self.number(Rat::new(radicand, 1));
        let root = if radicand == 1 { Term::ONE } else { self.bare(Root(2), number) };
        self.scale(factor, root)
    }

    /// `base^exponent` for a base in the domain, unless the exponent is too long a fraction.
    pub fn rational_power(&mut self, base: Term, exponent: &Rat) -> Option<Term> {
        let &Rat::Small(top @ -0x10_0000..=0x10_0000, bottom @ ..=64) = exponent else { return None };
        let root = if bottom == 1 { base } else { self.apply(Root(bottom as u32), base) };
        let root = if top < 0 { self.apply(Recip, root) } else { root };
        Some(self.product([(root, top.unsigned_abs() as u32)]))
    }

    pub fn apply(&mut self, function: Function, x: Term) -> Term {
        let rewritten = match function {
            Power(exponent) => Some(self.product([(x, exponent)])),
            Root(degree) => self.root_of_number(degree, x),
            Recip => Some(self.reciprocal(x)),
            Exp | Cosh if x == Term::ZERO => Some(Term::ONE),
            Exp => self.exp_of_log(x),
            Log if x == Term::ONE => Some(Term::ZERO),
            Log => (self[x].kind == Kind::Apply(Exp)).then(|| self[x].args[0]),
            Sin | Cos | Tan => Some(self.periodic(function, x)),
            _ if self.content(x).0.is_negative() => {
                let opposite = self.scale(Rat::MINUS_ONE, x);
                let value = self.apply(function, opposite);
                Some(self.scale(if function == Cosh { Rat::ONE } else { Rat::MINUS_ONE }, value))
            }
            Arcsin => self.angle(SINES, x),
            Arctan => self.angle(TANGENTS, x),
            _ => (x == Term::ZERO).then_some(x),
        };
        rewritten.unwrap_or_else(|| self.bare(function, x))
    }

    fn root_of_number(&mut self, degree: u32, x: Term) -> Option<Term> {
        let value = self.as_number(x)?;
        let multiple = |radicand: i64| Some(((value / &Rat::new(radicand, 1)).root(degree)?, radicand));
        let (factor, radicand) = (1..=if degree == 2 { 3 } else { 1 }).find_map(multiple)?;
        Some(self.surd(factor, radicand))
    }

    fn reciprocal(&mut self, x: Term) -> Term {
        let (factor, rest) = self.content(x);
        if let Some(radicand) = (1..=3).find(|&radicand| self.surd(Rat::ONE, radicand) == rest) {
            return self.surd((&factor * &Rat::new(radicand, 1)).recip(), radicand);
        }
        let inverse = self.bare(Recip, rest);
        self.scale(factor.recip(), inverse)
    }

    /// exp(log x) = x in the domain, and exp(q log c) = c^q for a number c > 0.
    fn exp_of_log(&mut self, x: Term) -> Option<Term> {
        let (factor, log) = self.content(x);
        let base = (self[log].kind == Kind::Apply(Log)).then(|| self[log].args[0])?;
        let applies = (factor == Rat::ONE || self.as_number(base).is_some()) && self.is_inside(Log, base);
        applies.then(|| self.rational_power(base, &factor))?
    }

    fn angle(&mut self, table: Values, x: Term) -> Option<Term> {
        let entry = table.iter().find(|(_, factor, radicand)| self.surd(factor.clone(), *radicand) == x)?;
        Some(self.scale(Rat::new(entry.0, 12), Term::PI))
    }

    /// Writes an angle as r + n pi, with as much as it can in n, less the addends that are whole multiples of `period`.
    fn half_turns(&mut self, x: Term, period: i64) -> (Vec<(Term, Rat)>, Linear) {
        let angle = Linear::of(self, [(x, Rat::ONE)]);
        let (mut rest, mut counts) = (vec![(Term::ONE, angle.constant)], Vec::new());
        for (term, factor) in angle.items {
            let factors = if self[term].kind == Kind::Product { self[term].args.clone() } else { vec![term] };
            match &factors[..] {
                [Term::PI, others @ ..] => counts.push((self.product(others.iter().map(|&arg| (arg, 1))), factor)),
                _ => rest.push((term, factor)),
            }
        }
        let mut counts = Linear::of(self, counts);
        counts.items.retain(|(n, factor)| !self.is_whole(*n) || !(factor / &Rat::new(period, 1)).is_whole());
        (rest, counts)
    }

    /// Takes the sign and whole quarter turns out of an angle, or half turns for tan. A multiple of pi alone is
    /// mirrored into the lower half of that range.
    fn periodic(&mut self, function: Function, x: Term) -> Term {
        let (mut parts, counts) = self.half_turns(x, if function == Tan { 1 } else { 2 });
        let is_whole = |(n, factor): &(Term, Rat)| self.is_whole(*n) && factor.is_whole();
        let is_half_turns = parts == [(Term::ONE, Rat::ZERO)] && counts.items.iter().all(is_whole);
        parts.extend(counts.items.into_iter().map(|(n, factor)| (self.product([(Term::PI, 1), (n, 1)]), factor)));
        let rest = self.sum(parts);
        let mirror = if self.content(rest).0.is_negative() { Rat::MINUS_ONE } else { Rat::ONE };
        let step = if function == Tan { Rat::ONE } else { Rat::HALF };
        let steps = (&(&counts.constant * &mirror) / &step).floor();
        let mut turn = &(&counts.constant * &mirror) - &(&steps * &step);
        let quarters = usize::from(function == Cos) + usize::try_from(steps.parts().0 & BigInt::from(3)).unwrap_or(0);
        let (mut base, mirrored) = if function == Tan { (Tan, Tan) } else { [(Sin, Cos), (Cos, Sin)][quarters % 2] };
        let mut is_negated = (mirror.is_negative() && function != Cos) != (function != Tan && quarters % 4 >= 2);
        if rest == Term::ZERO && turn > &step * &Rat::HALF {
            turn = &step - &turn;
            base = mirrored;
            is_negated ^= function == Tan;
        }
        let twelfths = &if base == Cos { &Rat::HALF - &turn } else { turn.clone() } * &Rat::new(12, 1);
        let is_listed = |k: i64| twelfths == Rat::new(k, 1) && (rest == Term::ZERO || (is_half_turns && k == 0));
        let value = match if base == Tan { TANGENTS } else { SINES }.iter().find(|entry| is_listed(entry.0)) {
            Some((_, factor, radicand)) => self.surd(factor.clone(), *radicand),
            None => {
                let angle = self.sum([(rest, mirror), (Term::PI, turn)]);
                self.bare(base, angle)
            }
        };
        self.scale(if is_negated { Rat::MINUS_ONE } else { Rat::ONE }, value)
    }
}
