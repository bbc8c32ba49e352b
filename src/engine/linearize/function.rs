//! Lemmas about an application y = f(x), and about pi. Each is guarded by f's domain.

use super::curve::Curve;
use super::{Lemma, Round, Stroke};
use crate::control::Rule;
use crate::function::{Analytic, Axiom, Bends, Cmp, Domain, Func, Line};
use crate::number::{Bounds, Enclosure, Interval, Rat};
use crate::term::{Kind, TermId, Terms};

/// After this many refinements outside the base period, a sine or cosine is moved into it.
const EXCURSIONS_BEFORE_SHIFT: u32 = 3;

fn line(terms: &mut Terms, line: Line, x: TermId) -> TermId {
    terms.combine(&[
        (line.slope.into(), x),
        (Rat::new(line.halves, 2), TermId::ONE),
        (Rat::new(line.sixths, 6), TermId::PI),
    ])
}

/// The lemmas without a guard: a total function's range and global tangents, and the first bounds on pi.
pub fn initial_lemmas(terms: &mut Terms, term: TermId) -> Vec<Lemma> {
    let unit = |rule, literal| Lemma { rule, literals: vec![literal], stroke: None };
    match terms.kind(term) {
        Kind::Pi => [(Cmp::Gt, Rat::new(333, 106)), (Cmp::Lt, Rat::new(355, 113))]
            .map(|(cmp, bound)| unit(Rule::Pi, terms.compare_with(term, cmp, &bound)))
            .into(),
        Kind::Wrap => {
            let minus_pi = terms.scale(Rat::MINUS_ONE, TermId::PI);
            [(Cmp::Ge, minus_pi), (Cmp::Lt, TermId::PI)]
                .map(|(cmp, end)| unit(Rule::Shift, terms.compare(term, cmp, end)))
                .into()
        }
        Kind::Apply(function) if function.shape().domain == Domain::All => {
            let claim = |axiom: &Axiom| {
                let bound = line(terms, axiom.2, terms.arg(term));
                unit(Rule::Axiom, terms.compare(term, axiom.1, bound))
            };
            function.shape().axioms.iter().filter(|axiom| axiom.0.is_empty()).map(claim).collect()
        }
        _ => Vec::new(),
    }
}

impl Round<'_> {
    /// Bounds that put `x` in the domain and hold at the point. Off the poles of tan, other guards see to that.
    fn domain_guards(&mut self, function: Func, x: TermId) -> Option<Vec<TermId>> {
        let guards = match function.shape().domain {
            Domain::All | Domain::OffPoles => Vec::new(),
            Domain::NonZero => self.compare(x, Cmp::Gt.flipped_if(self.value(x).is_negative()), TermId::ZERO),
            domain => {
                let inside = self.terms.inside(domain, x);
                self.terms.conjuncts(inside)
            }
        };
        guards.iter().all(|&guard| self.holds(guard)).then_some(guards)
    }

    /// The value of a line at the point.
    fn height(&self, line: Line, x: &Rat) -> Rat {
        let pi = if line.sixths == 0 {
            Rat::ZERO
        } else {
            Some(self.value(TermId::PI)).filter(Rat::is_positive).unwrap_or(Rat::new(22, 7))
        };
        x * Rat::from(line.slope) + Rat::new(line.halves, 2) + pi * Rat::new(line.sixths, 6)
    }

    /// The literals of the conditions on `x`, if they hold at the point.
    fn conditions(&mut self, conditions: &[(Cmp, Line)], x: TermId) -> Option<Vec<TermId>> {
        let at = self.value(x);
        conditions.iter().all(|&(cmp, end)| cmp.accepts(at.cmp(&self.height(end, &at)))).then_some(())?;
        let literals = |&(cmp, end): &(Cmp, Line)| {
            let end = line(self.terms, end, x);
            self.compare(x, cmp, end)
        };
        Some(conditions.iter().flat_map(literals).collect())
    }

    pub(super) fn refine_application(&mut self, y: TermId, function: Func) {
        let x = self.terms.arg(y);
        let Some(mut guards) = self.domain_guards(function, x) else { return };
        let (at, value) = (self.value(x), self.value(y));
        for Axiom(conditions, cmp, bound) in function.shape().axioms {
            if !cmp.accepts(value.cmp(&self.height(*bound, &at)))
                && let Some(conditions) = self.conditions(conditions, x)
            {
                let bound = line(self.terms, *bound, x);
                let claim = self.terms.compare(y, *cmp, bound);
                return self.add(Rule::Axiom, &[guards, conditions].concat(), claim);
            }
        }
        let (asserted, coarse) = (self.bounds(x), Interval::from(&at).apply(function));
        // A whole term is at a whole point, where no gap is negligible.
        let is_exact = self.terms.is_whole(y);
        if !is_exact
            && coarse.is_bounded()
            && self.is_negligible(
                &Rat::from_f64((coarse - Interval::from(&value)).magnitude()).unwrap_or(Rat::ONE),
                &value,
            )
        {
            return;
        }
        let curve = Curve { function, at, value, asserted, limits: self.limits };
        let Some(cut) =
            curve.cut(self.precision).filter(|cut| is_exact || !self.is_negligible(&cut.depth, &curve.value))
        else {
            return;
        };
        for (end, cmp) in [(&cut.from, Cmp::Ge), (&cut.to, Cmp::Le)] {
            guards.extend(end.as_ref().map(|end| self.terms.compare_with(x, cmp, end)));
        }
        let span = [
            cut.from.as_ref().map_or(f64::NEG_INFINITY, Rat::approx),
            cut.to.as_ref().map_or(f64::INFINITY, Rat::approx),
        ];
        let stroke = Stroke {
            application: y,
            at: curve.at.approx(),
            span,
            slope: cut.slope.approx(),
            offset: cut.offset.approx(),
        };
        let bound = self.terms.combine(&[(cut.slope, x), (cut.offset, TermId::ONE)]);
        let claim = self.terms.compare(y, Cmp::Ge.flipped_if(!cut.is_below), bound);
        if self.cut(cut.rule, &guards, claim)
            && let Some(lemma) = self.lemmas.last_mut()
        {
            lemma.stroke = Some(stroke);
        }
    }

    /// lower < pi < upper, for rational bounds that exclude the point's value.
    pub(super) fn refine_pi(&mut self) {
        let (value, pi) = (self.value(TermId::PI), Enclosure::unknown(2 * self.precision + 32).pi());
        let (Some(lo), Some(hi)) = (pi.lower(), pi.upper()) else { return };
        // The bound lies between an end and the value, so it is true only if the value is outside the enclosure.
        if lo <= value && value <= hi {
            return;
        }
        let (cmp, end) = if value < lo { (Cmp::Gt, lo) } else { (Cmp::Lt, hi) };
        let gap = &value - &end;
        if !self.is_negligible(&gap, &Rat::ONE) {
            let inner = &end + gap * Rat::new(1, 256);
            let claim =
                self.terms.compare_with(TermId::PI, cmp, &Rat::simplest_in((&end).min(&inner), (&end).max(&inner)));
            self.cut(Rule::Pi, &[], claim);
        }
    }

    /// With w in `[-pi, pi)`: f(x) = f(w), and (2k - 1) pi <= x < (2k + 1) pi => w = x - 2k pi. The periods are
    /// half-open, for at their common end w would otherwise be both pi and -pi. Returns the terms that this brings in.
    pub(super) fn shift(&mut self, y: TermId, function: Func, excursions: &mut u32) -> Option<Vec<TermId>> {
        let x = self.terms.arg(y);
        let is_periodic =
            matches!(function.shape().bends, Bends::Periodic { .. }) && function.shape().domain == Domain::All;
        if !is_periodic || self.terms.kind(x) == Kind::Wrap {
            return None;
        }
        let is_loose = |[lo, hi]: [Option<Rat>; 2]| lo.zip(hi).is_none_or(|(lo, hi)| hi - lo > Rat::from(20));
        *excursions += u32::from(self.value(x).abs() > Rat::from(10) && is_loose(self.bounds(x)));
        if *excursions < EXCURSIONS_BEFORE_SHIFT {
            return None;
        }
        let w = self.terms.wrap(x);
        let base = self.terms.apply(function, w);
        for claim in self.compare(y, Cmp::Eq, base) {
            self.cut(Rule::Shift, &[], claim);
        }
        let pi = Some(self.value(TermId::PI)).filter(Rat::is_positive).unwrap_or(Rat::new(22, 7));
        let twice = ((self.value(x) / pi + Rat::ONE) * Rat::new(1, 2)).floor() * Rat::from(2);
        let [start, end] = [Rat::MINUS_ONE, Rat::ONE].map(|side| self.terms.scale(&twice + side, TermId::PI));
        let guards = [self.terms.compare(x, Cmp::Ge, start), self.terms.compare(x, Cmp::Lt, end)];
        let moved = self.terms.combine(&[(Rat::ONE, x), (-twice, TermId::PI)]);
        for claim in self.compare(w, Cmp::Eq, moved) {
            self.cut(Rule::Shift, &guards, claim);
        }
        Some(vec![base, TermId::PI])
    }

    /// x = w => f(x) = f(w); and on a piece where f increases, x < w => f(x) < f(w) and x <= w => f(x) <= f(w).
    pub(super) fn order_applications(&mut self, function: Func, applications: Vec<TermId>) {
        let mut sorted: Vec<(Rat, TermId)> =
            applications.into_iter().map(|y| (self.value(self.terms.arg(y)), y)).collect();
        sorted.sort();
        for pair in sorted.windows(2) {
            let (same, [first, second]) = (pair[0].0 == pair[1].0, [pair[0].1, pair[1].1]);
            let (order, [x, w]) =
                (self.value(second).cmp(&self.value(first)), [first, second].map(|y| self.terms.arg(y)));
            let (Some(first_inside), Some(second_inside)) =
                (self.domain_guards(function, x), self.domain_guards(function, w))
            else {
                continue;
            };
            if same && order.is_ne() && function.shape().domain != Domain::OffPoles {
                let (guards, claim) = (
                    [first_inside, self.compare(x, Cmp::Eq, w)].concat(),
                    self.terms.compare(second, Cmp::Le.flipped_if(order.is_lt()), first),
                );
                self.cut(Rule::Monotone, &guards, claim);
                continue;
            }
            for piece in
                function.shape().monotone.iter().filter(|piece| !same && (order.is_eq() || order.is_gt() != piece.1))
            {
                let (Some(first_on), Some(second_on)) = (self.conditions(piece.0, x), self.conditions(piece.0, w))
                else {
                    continue;
                };
                let cmp = if order.is_eq() { Cmp::Gt } else { Cmp::Ge };
                let guards =
                    [&first_inside[..], &second_inside, &first_on, &second_on, &[self.terms.compare(w, cmp, x)]]
                        .concat();
                let claim = self.terms.compare(second, cmp.flipped_if(!piece.1), first);
                self.cut(Rule::Monotone, &guards, claim);
            }
        }
    }
}
