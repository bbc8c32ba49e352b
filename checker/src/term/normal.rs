//! Brings terms into normal form, given some formulas that hold.

use std::ops::{Deref, DerefMut};

use super::arithmetic::Linear;
use super::store::{Kind, Node, Relation, Term, TermMap, TermSet, Terms};
use crate::limits::{MAX_EXPONENT, MAX_FOLDED_BITS, Result};
use crate::number::Function::*;
use crate::number::{Function, Rat};

/// A term equals its normal form wherever the `known` formulas hold. They serve only to put arguments in a domain.
pub struct Normalizer<'t> {
    pub terms: &'t mut Terms,
    known: TermSet,
    /// Every application at hand is in its domain.
    pub is_all_inside: bool,
}

impl Deref for Normalizer<'_> {
    type Target = Terms;
    fn deref(&self) -> &Terms {
        self.terms
    }
}

impl DerefMut for Normalizer<'_> {
    fn deref_mut(&mut self) -> &mut Terms {
        self.terms
    }
}

impl<'t> Normalizer<'t> {
    pub fn new(terms: &'t mut Terms) -> Normalizer<'t> {
        Normalizer { terms, known: TermSet::default(), is_all_inside: false }
    }

    /// Takes a formula in normal form to hold. A strict bound gives the weak one and the disequality too.
    pub fn learn(&mut self, formula: Term) {
        for fact in self.conjuncts(formula) {
            self.known.insert(fact);
            let node = self[fact].clone();
            if let (Kind::Compare(relation), true) = (node.kind, fact.is_negated()) {
                let bound = self.number(node.numbers[0].clone());
                let equation = self.compare(node.args[0], Relation::Equals, bound);
                let weak = self.compare(node.args[0], relation.flipped_if(true), bound);
                self.known.insert(!equation);
                self.known.extend((relation != Relation::Equals).then_some(weak));
            }
        }
    }

    /// Gives up the known formulas.
    pub fn forget(&mut self) -> TermSet {
        std::mem::take(&mut self.known)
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
        self.conjuncts(domain)
            .iter()
            .all(|part| self.known.contains(part) || (self.is_all_inside && *part != Term::FALSE))
    }

    /// The normal form of a term of this kind over `args`, which are in normal form.
    pub fn rebuild(&mut self, node: &Node, args: Vec<Term>) -> Term {
        match node.kind {
            Kind::And => self.and(args),
            Kind::Iff | Kind::Same => self.equal(args[0], args[1]),
            Kind::Ite => self.ite(args[0], args[1], args[2]),
            Kind::Compare(relation) => {
                let difference = Linear::of(self, [(args[0], Rat::ONE), (Term::ONE, -&node.numbers[0])]);
                self.compare_with_zero(difference, relation)
            }
            Kind::Sum => self.sum(args.into_iter().chain([Term::ONE]).zip(node.numbers.iter().cloned())),
            Kind::Product => self.product(args.into_iter().map(|factor| (factor, 1))),
            Kind::Apply(function) => self.apply(function, args[0]),
            Kind::Floor => self.floor(args[0]),
            Kind::Quotient => self.quotient(args[0], args[1]),
            Kind::True | Kind::Pi | Kind::Call(..) => self.make(node.kind, args, vec![]),
        }
    }

    /// The normal form. `done` holds those of positive terms; what it starts with is substituted.
    pub fn normal(&mut self, term: Term, done: &mut TermMap<Term>) -> Result<Term> {
        if let Some(known) = done.get(&term.positive()) {
            return Ok(known.negated_if(term.is_negated()));
        }
        let node = self[term].clone();
        let args = node.args.iter().map(|&arg| self.normal(arg, done)).collect::<Result<_>>()?;
        let result = self.rebuild(&node, args);
        done.insert(term.positive(), result);
        self.check_limits().map(|()| result.negated_if(term.is_negated()))
    }
}

/// A product with more factors stays a factor of the next.
const MAX_FACTORS: usize = 4096;
/// The values of sin at multiples of pi / 12, and of tan: the multiple, then c and r for c sqrt(r).
const SINES: [(i64, Rat, i64); 5] =
    [(0, Rat::ZERO, 1), (2, Rat::HALF, 1), (3, Rat::HALF, 2), (4, Rat::HALF, 3), (6, Rat::ONE, 1)];
const TANGENTS: [(i64, Rat, i64); 4] =
    [(0, Rat::ZERO, 1), (2, Rat::Small(1, 3), 3), (3, Rat::ONE, 1), (4, Rat::ONE, 3)];

impl Normalizer<'_> {
    /// A number times a sorted product of powers of primitive terms.
    pub fn product(&mut self, factors: impl IntoIterator<Item = (Term, u32)>) -> Term {
        let mut pending: Vec<(Term, u32)> = factors.into_iter().collect();
        let mut powers = std::collections::BTreeMap::<Term, u32>::new();
        let (mut coefficient, mut args) = (Rat::ONE, Vec::new());
        while let Some((factor, exponent)) = pending.pop() {
            let (number, base) = self.content(factor);
            let bits = (number.bits() - 1) * u64::from(exponent);
            let is_too_long = (exponent > 1 || coefficient.bits() > MAX_FOLDED_BITS) && bits > MAX_FOLDED_BITS;
            if is_too_long || powers.get(&base).is_some_and(|&have| have > MAX_EXPONENT) {
                args.push(self.bare_power(factor, exponent));
                continue;
            }
            coefficient = &coefficient * &if exponent == 1 { number } else { number.pow(exponent) };
            let node = self[base].clone();
            match node.kind {
                _ if base == Term::ONE || exponent == 0 => {}
                Kind::Product if node.args.len() <= MAX_FACTORS => {
                    pending.extend(node.args.iter().map(|&arg| (arg, exponent)))
                }
                Kind::Apply(Power(inner)) if inner <= MAX_EXPONENT / exponent => {
                    pending.push((node.args[0], inner * exponent))
                }
                _ => {
                    let total = powers.entry(base).or_default();
                    *total += exponent;
                    // root_n(x)^n = x
                    if let Kind::Apply(function @ Root(degree)) = node.kind
                        && *total >= degree
                        && self.is_inside(function, node.args[0])
                    {
                        pending.push((node.args[0], *total / degree));
                        *total %= degree;
                    }
                }
            }
        }
        args.extend(
            powers.into_iter().filter(|power| power.1 > 0).map(|(base, exponent)| self.bare_power(base, exponent)),
        );
        let product = match args[..] {
            [] => Term::ONE,
            [only] => only,
            _ => self.make(Kind::Product, args, vec![]),
        };
        self.scale(coefficient, product)
    }

    fn bare(&mut self, function: Function, x: Term) -> Term {
        self.make(Kind::Apply(function), vec![x], vec![])
    }

    fn bare_power(&mut self, base: Term, exponent: u32) -> Term {
        if exponent == 1 { base } else { self.bare(Power(exponent), base) }
    }

    /// `factor * sqrt(radicand)`.
    fn surd(&mut self, factor: Rat, radicand: i64) -> Term {
        let number = self.number(Rat::new(radicand, 1));
        let root = if radicand == 1 { Term::ONE } else { self.bare(Root(2), number) };
        self.scale(factor, root)
    }

    /// `base^exponent` for a base in the domain, unless the exponent is too long a fraction.
    pub fn rational_power(&mut self, base: Term, exponent: &Rat) -> Option<Term> {
        let &Rat::Small(top, bottom @ ..=64) = exponent else { return None };
        (top.abs() <= 1 << 20).then_some(())?;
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
            _ if self.leads_negative(x) => {
                let opposite = self.scale(Rat::MINUS_ONE, x);
                let value = self.apply(function, opposite);
                Some(self.scale(if function == Cosh { Rat::ONE } else { Rat::MINUS_ONE }, value))
            }
            Arcsin => self.angle(&SINES, x),
            Arctan => self.angle(&TANGENTS, x),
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

    /// Whether the first coefficient is negative. That of pi counts only if there is no other, nor a constant.
    fn leads_negative(&self, x: Term) -> bool {
        let node = &self[x];
        let skipped = usize::from(node.args.first() == Some(&Term::PI));
        let lead = node.numbers.iter().skip(skipped).chain(&node.numbers).find(|number| !number.is_zero());
        node.kind == Kind::Sum && lead.is_some_and(Rat::is_negative)
    }

    fn angle(&mut self, table: &[(i64, Rat, i64)], x: Term) -> Option<Term> {
        let entry = table.iter().find(|(_, factor, radicand)| self.surd(factor.clone(), *radicand) == x)?;
        Some(self.scale(Rat::new(entry.0, 12), Term::PI))
    }

    /// Multiplies out pi times a sum, and drops the addends n pi for which n times `frequency` is whole by its form.
    /// Says whether each that is left, but for a number times pi, is pi times a whole term.
    fn without_periods(&mut self, x: Term, frequency: Rat) -> (Term, bool) {
        let angle = Linear::of(self, [(x, Rat::ONE)]);
        let mut is_half_turns = angle.constant.is_zero();
        let (mut parts, mut counts) = (vec![(Term::ONE, angle.constant)], Vec::new());
        for (term, factor) in angle.items {
            match self[term].clone().as_ref() {
                Node { kind: Kind::Product, args, .. } if args[0] == Term::PI => {
                    counts.push((self.product(args[1..].iter().map(|&arg| (arg, 1))), factor));
                }
                _ => {
                    is_half_turns &= term == Term::PI;
                    parts.push((term, factor));
                }
            }
        }
        let counts = Linear::of(self, counts);
        parts.push((Term::PI, counts.constant));
        for (count, factor) in counts.items {
            if !self.is_whole(count) || !(&factor * &frequency).is_whole() {
                is_half_turns &= self.is_whole(count) && factor.is_whole();
                parts.push((self.product([(Term::PI, 1), (count, 1)]), factor));
            }
        }
        (self.sum(parts), is_half_turns)
    }

    /// Takes the sign and whole quarter turns out of an angle, or half turns for tan. A multiple of pi alone is
    /// mirrored into the lower half of that range.
    fn periodic(&mut self, function: Function, x: Term) -> Term {
        let (x, is_half_turns) = self.without_periods(x, if function == Tan { Rat::ONE } else { Rat::HALF });
        let mut sign = Rat::ONE;
        let is_mirrored = self.leads_negative(x);
        let angle = Linear::of(self, [(x, if is_mirrored { Rat::MINUS_ONE } else { Rat::ONE })]);
        let turn = angle.items.first().filter(|item| item.0 == Term::PI).map_or(Rat::ZERO, |item| item.1.clone());
        let angle = self.linear(angle);
        let rest = self.sum([(angle, Rat::ONE), (Term::PI, -&turn)]);
        let step = if function == Tan { Rat::ONE } else { Rat::HALF };
        let steps = (&turn / &step).floor();
        let mut turn = &turn - &(&steps * &step);
        let quarters = &steps - &(&(&steps * &Rat::new(1, 4)).floor() * &Rat::new(4, 1));
        let quarters = quarters.to_i64().unwrap_or(0) + i64::from(function == Cos);
        let mut base = match function {
            Tan => Tan,
            _ => [Sin, Cos][quarters as usize % 2],
        };
        if (is_mirrored && function != Cos) != (function != Tan && quarters % 4 >= 2) {
            sign = -&sign;
        }
        if rest == Term::ZERO && turn > &step * &Rat::HALF {
            turn = &step - &turn;
            match base {
                Sin => base = Cos,
                Cos => base = Sin,
                _ => sign = -&sign,
            }
        }
        let twelfths = (&turn * &Rat::new(12, 1)).to_i64().filter(|_| rest == Term::ZERO);
        let twelfths = twelfths.map(|twelfths| if base == Cos { 6 - twelfths } else { twelfths });
        let table = if base == Tan { &TANGENTS[..] } else { &SINES };
        let value = match table.iter().find(|entry| Some(entry.0) == twelfths) {
            Some((_, factor, radicand)) => self.surd(factor.clone(), *radicand),
            None if base == Sin && is_half_turns && turn.is_zero() => Term::ZERO,
            None => {
                let angle = self.sum([(rest, Rat::ONE), (Term::PI, turn)]);
                self.bare(base, angle)
            }
        };
        self.scale(sign, value)
    }
}
