//! Constructors of formulas, with the simplifications that cost nothing.

use smallvec::SmallVec;

use super::{Kind, Linear, Sort, TermId, Terms};
use crate::function::{Cmp, Domain, Func};
use crate::number::Rat;

impl Terms {
    pub fn and(&mut self, conjuncts: impl IntoIterator<Item = TermId>) -> TermId {
        let mut args: SmallVec<[TermId; 8]> = conjuncts.into_iter().filter(|&t| t != TermId::TRUE).collect();
        args.sort_unstable();
        args.dedup();
        match args[..] {
            [] => TermId::TRUE,
            [only] => only,
            [TermId::FALSE, ..] => TermId::FALSE,
            _ if args.windows(2).any(|pair| pair[0] == !pair[1]) => TermId::FALSE,
            _ => self.make(Kind::And, Sort::BOOL, &args, &[]),
        }
    }

    pub fn or(&mut self, disjuncts: impl IntoIterator<Item = TermId>) -> TermId {
        !self.and(disjuncts.into_iter().map(|t| !t))
    }

    /// Equality at any sort.
    pub fn equal(&mut self, a: TermId, b: TermId) -> TermId {
        let (a, b) = (a.min(b), a.max(b));
        match self.sort(a) {
            _ if a.index() == b.index() => TermId::truth(a == b),
            Sort::BOOL if self.kind(a) == Kind::True => b.negated_if(a.is_negated()),
            Sort::BOOL => {
                let iff = self.make(Kind::Iff, Sort::BOOL, &[a.positive(), b.positive()], &[]);
                iff.negated_if(a.is_negated() != b.is_negated())
            }
            Sort::REAL => self.compare(a, Cmp::Eq, b),
            _ if matches!((self.kind(a), self.kind(b)), (Kind::Element(_), Kind::Element(_))) => TermId::FALSE,
            _ => self.make(Kind::Same, Sort::BOOL, &[a, b], &[]),
        }
    }

    pub fn ite(&mut self, condition: TermId, then: TermId, otherwise: TermId) -> TermId {
        let (c, mut a, mut b) =
            if condition.is_negated() { (!condition, otherwise, then) } else { (condition, then, otherwise) };
        for (branch, side) in [(&mut a, 1), (&mut b, 2)] {
            if self.kind(*branch) == Kind::Ite && self.arg(*branch) == c {
                *branch = self.args(*branch)[side].negated_if(branch.is_negated());
            }
        }
        match self.sort(a) {
            _ if c == TermId::TRUE || a == b => a,
            Sort::BOOL if a == TermId::TRUE || a == c => self.or([c, b]),
            Sort::BOOL if a == TermId::FALSE || a == !c => self.and([!c, b]),
            Sort::BOOL if b == TermId::TRUE || b == !c => self.or([!c, a]),
            Sort::BOOL if b == TermId::FALSE || b == c => self.and([c, a]),
            Sort::BOOL if a == !b => self.equal(c, a),
            sort => self.make(Kind::Ite, sort, &[c, a, b], &[]),
        }
    }

    /// If an `ite` is the larger of its cases, as `abs` and `max` are: that it is at least each. Likewise for the smaller.
    pub fn extreme_bounds(&mut self, ite: TermId) -> Option<[TermId; 2]> {
        let (Kind::Ite, &[condition, a, b]) = (self.kind(ite), self.args(ite)) else { return None };
        (self.sort(ite) == Sort::REAL && matches!(self.kind(condition), Kind::AtMost | Kind::AtLeast)).then_some(())?;
        let (_, order) = [(Cmp::Ge, Cmp::Ge), (Cmp::Le, Cmp::Le), (Cmp::Gt, Cmp::Ge), (Cmp::Lt, Cmp::Le)]
            .into_iter()
            .find(|&(test, _)| self.compare(a, test, b) == condition)?;
        Some([a, b].map(|case| self.compare(ite, order, case)))
    }

    pub fn compare(&mut self, a: TermId, cmp: Cmp, b: TermId) -> TermId {
        let mut difference = Linear::of(self, a);
        difference.add(self, &Rat::MINUS_ONE, b);
        self.compare_with_zero(difference, cmp)
    }

    pub fn compare_with(&mut self, term: TermId, cmp: Cmp, value: &Rat) -> TermId {
        let mut difference = Linear::of(self, term);
        difference.constant += &-value;
        self.compare_with_zero(difference, cmp)
    }

    pub(super) fn bound(&mut self, kind: Kind, term: TermId, value: &Rat) -> TermId {
        let cmp = match kind {
            Kind::AtMost => Cmp::Le,
            Kind::AtLeast => Cmp::Ge,
            _ => Cmp::Eq,
        };
        self.compare_with(term, cmp, value)
    }

    /// The atom `sum cmp 0`. Multiples of one sum give atoms over the same term.
    pub fn compare_with_zero(&mut self, sum: Linear, cmp: Cmp) -> TermId {
        let (scale, term, constant) = self.split(sum);
        if scale.is_zero() {
            return TermId::truth(cmp.accepts(constant.sign()));
        }
        if self.is_whole(term) && self.has_whole_unknown(term) {
            let cmp = cmp.flipped_if(scale.is_negative());
            return self.whole_atom(term, cmp, -(constant / scale));
        }
        let strict = matches!(cmp, Cmp::Lt | Cmp::Gt);
        let kind = match cmp {
            Cmp::Eq => Kind::Equals,
            _ if matches!(cmp, Cmp::Le | Cmp::Gt) == scale.is_positive() => Kind::AtMost,
            _ => Kind::AtLeast,
        };
        self.make(kind, Sort::BOOL, &[term], &[-(constant / scale)]).negated_if(strict)
    }

    /// Reads a literal as `term cmp number`; `None` for a disequality, or a formula that is no comparison.
    /// Over whole unknowns it is never strict.
    pub fn comparison(&self, literal: TermId) -> Option<(TermId, Cmp, &Rat)> {
        let cmp = match (self.kind(literal), literal.is_negated()) {
            (kind @ (Kind::AtMost | Kind::AtLeast), true) if self.numbers(literal).len() == 2 => {
                let cmp = if kind == Kind::AtMost { Cmp::Ge } else { Cmp::Le };
                return Some((self.arg(literal), cmp, &self.numbers(literal)[1]));
            }
            (Kind::AtMost, false) => Cmp::Le,
            (Kind::AtMost, true) => Cmp::Gt,
            (Kind::AtLeast, false) => Cmp::Ge,
            (Kind::AtLeast, true) => Cmp::Lt,
            (Kind::Equals, false) => Cmp::Eq,
            _ => return None,
        };
        Some((self.arg(literal), cmp, &self.numbers(literal)[0]))
    }

    /// The two bounds whose conjunction is this `Equals` atom.
    pub fn halves(&mut self, equation: TermId) -> [TermId; 2] {
        let (term, value) = (self.arg(equation), [self.numbers(equation)[0].clone()]);
        if self.is_whole(term) && self.has_whole_unknown(term) {
            return [Cmp::Le, Cmp::Ge].map(|cmp| self.whole_atom(term, cmp, value[0].clone()));
        }
        [Kind::AtMost, Kind::AtLeast].map(|kind| self.make(kind, Sort::BOOL, &[term], &value))
    }

    /// The formula that says that `x` lies in `domain`.
    pub fn inside(&mut self, domain: Domain, x: TermId) -> TermId {
        match domain {
            Domain::All => TermId::TRUE,
            Domain::Positive => self.compare(x, Cmp::Gt, TermId::ZERO),
            Domain::NonNegative => self.compare(x, Cmp::Ge, TermId::ZERO),
            Domain::NonZero => !self.compare(x, Cmp::Eq, TermId::ZERO),
            Domain::Unit => {
                let ends = [self.compare_with(x, Cmp::Ge, &Rat::MINUS_ONE), self.compare(x, Cmp::Le, TermId::ONE)];
                self.and(ends)
            }
            Domain::OffPoles => {
                let cos = self.apply(Func::Cos, x);
                self.inside(Domain::NonZero, cos)
            }
        }
    }

    /// The conjuncts of `formula`, through any nesting, from left to right.
    pub fn conjuncts(&self, formula: TermId) -> Vec<TermId> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![formula], super::TermSet::default());
        while let Some(term) = pending.pop() {
            if self.kind(term) != Kind::And || term.is_negated() {
                found.push(term);
            } else if seen.insert(term) {
                pending.extend(self.args(term).iter().rev());
            }
        }
        found
    }
}
