//! Clausification: gives formulas their literals, and hands terms to the theories.
//!
//! Gates are defined in both directions and are not observed, so CaDiCaL may eliminate them. Lemmas mention only atoms,
//! and observed copies of the few other formulas that they need.

use smallvec::SmallVec;

use super::encoding::Encoding;
use super::lemmas::Clauses;
use crate::control::{Options, Rule};
use crate::engine::{Lemma, Stroke};
use crate::function::Cmp;
use crate::sat::{Handle, Lit};
use crate::term::{Kind, Sort, TermId, Terms};
use crate::theory::lra::Lra;
use crate::theory::uf::Uf;

/// Nested `ite` terms share one variable down to this depth.
const MAX_ITE_DEPTH: usize = 8;

/// A formula as clauses, with the theories that give its atoms their meaning.
pub struct Problem {
    pub terms: Terms,
    pub encoding: Encoding,
    pub clauses: Clauses,
    pub lra: Lra,
    pub uf: Uf,
    /// Clauses that wait until the term that they define is marked as done.
    deferred: Vec<Vec<TermId>>,
}

impl Problem {
    pub fn new(options: &Options, terms: Terms, keeps_records: bool) -> Problem {
        let mut encoding = Encoding::default();
        encoding.is_recorded = keeps_records;
        Problem {
            terms,
            encoding,
            clauses: Clauses::new(keeps_records),
            lra: Lra::new(options),
            uf: Uf::new(options),
            deferred: Vec::new(),
        }
    }

    pub fn learn(&mut self, rule: Rule, clause: &[Lit], stroke: Option<Stroke>) {
        self.clauses.learn(rule, clause, stroke, |lit| self.encoding.meaning(lit));
    }

    /// Makes the atoms of a lemma, and queues it.
    pub fn add_lemma(&mut self, sat: &mut Handle, lemma: Lemma) {
        if !lemma.literals.contains(&TermId::TRUE) {
            let literals = lemma.literals.iter().filter(|&&literal| literal != TermId::FALSE);
            let clause: Vec<Lit> = literals.map(|&literal| self.lemma_literal(sat, literal)).collect();
            self.learn(lemma.rule, &clause, lemma.stroke);
        }
    }

    pub fn assert(&mut self, sat: &mut Handle, formula: TermId, switch: Option<Lit>) {
        for fact in self.terms.conjuncts(formula) {
            let is_clause = self.terms.kind(fact) == Kind::And && self.encoding.find(fact).is_none();
            let disjuncts: SmallVec<[TermId; 4]> =
                if is_clause { self.terms.args(fact).iter().map(|&arg| !arg).collect() } else { [fact][..].into() };
            let clause: SmallVec<[Lit; 4]> =
                disjuncts.into_iter().map(|disjunct| self.literal(sat, disjunct)).collect();
            self.clauses.define(clause.into_iter().chain(switch.map(|switch| !switch)));
            if is_clause && !self.encoding.input_bounds.is_empty() {
                self.encoding.clause_facts.entry(fact).or_default().push(switch);
            }
        }
    }

    /// The literal of a formula that occurs in the input.
    pub fn literal(&mut self, sat: &mut Handle, formula: TermId) -> Lit {
        self.encode(sat, formula);
        self.occurs(formula);
        self.encoding.lit(formula)
    }

    /// The literal of an atom, or of a formula with an observed copy, that occurs in a lemma.
    pub fn lemma_literal(&mut self, sat: &mut Handle, formula: TermId) -> Lit {
        self.encode(sat, formula);
        let lit = self.encoding.observed(formula).expect("lemmas mention only observed formulas");
        self.encoding.assignment.need(lit);
        lit
    }

    /// Makes sure that a formula has an observed literal. Not for use during search.
    pub fn observe(&mut self, sat: &mut Handle, formula: TermId) {
        self.literal(sat, !formula);
        self.literal(sat, formula);
        self.show(sat, formula);
    }

    /// The same, without making the simplex hear of the formula's bounds in the other polarity too.
    pub fn show(&mut self, sat: &mut Handle, formula: TermId) {
        self.encode(sat, formula);
        for switch in self.encoding.clause_facts.remove(&formula).unwrap_or_default() {
            self.clauses.define([self.encoding.lit(formula)].into_iter().chain(switch.map(|switch| !switch)));
        }
        if self.encoding.observed(formula).is_none() {
            let copy = self.copy(sat, formula.positive());
            self.encoding.copies.insert(formula.positive(), copy);
        }
    }

    fn copy(&mut self, sat: &mut Handle, formula: TermId) -> Lit {
        let (lit, copy) = (self.encoding.lit(formula), self.new_atom(sat, formula, true));
        self.clauses.define([!copy, lit]);
        self.clauses.define([copy, !lit]);
        copy
    }

    fn new_atom(&mut self, sat: &mut Handle, formula: TermId, is_needed: bool) -> Lit {
        let lit = sat.new_observed_var();
        self.encoding.add_atom(lit, formula, is_needed);
        lit
    }

    /// An observed variable that no theory reads. It is assumed, so where it is seen it means "true".
    pub fn new_switch(&mut self, sat: &mut Handle) -> Lit {
        self.new_atom(sat, TermId::TRUE, false)
    }

    /// Notes that a formula occurs in this polarity, and so do its parts.
    fn occurs(&mut self, formula: TermId) {
        let mut pending: SmallVec<[TermId; 16]> = smallvec::smallvec![formula];
        while let Some(formula) = pending.pop() {
            let (negated, args) = (formula.is_negated(), self.terms.args(formula));
            if std::mem::replace(&mut self.encoding.entry_mut(formula).occurs[usize::from(negated)], true) {
                continue;
            }
            match self.terms.kind(formula) {
                Kind::And => pending.extend(args.iter().map(|arg| arg.negated_if(negated))),
                Kind::Iff => pending.extend(args.iter().flat_map(|&arg| [arg, !arg])),
                Kind::Ite => {
                    pending.extend([args[0], !args[0], args[1].negated_if(negated), args[2].negated_if(negated)])
                }
                Kind::Equals => pending.extend(self.terms.halves(formula).map(|half| half.negated_if(negated))),
                Kind::AtMost | Kind::AtLeast => {
                    let lit = self.encoding.lit(formula);
                    self.encoding.assignment.need(lit);
                    self.encoding.input_bounds.push(formula);
                }
                _ => {}
            }
        }
    }

    pub fn encode(&mut self, sat: &mut Handle, root: TermId) {
        if self.encoding.has(root) {
            return;
        }
        self.encode_term(sat, root);
        while let Some(literals) = self.deferred.pop() {
            literals.iter().for_each(|&literal| self.encode_term(sat, literal));
            literals.iter().for_each(|&literal| self.occurs(literal));
            // An inner `ite` may get its first atom during search, when a clause can only have observed literals.
            let lit = |&literal: &TermId| self.encoding.observed(literal).unwrap_or_else(|| self.encoding.lit(literal));
            self.clauses.define(literals.iter().map(lit));
        }
    }

    fn encode_term(&mut self, sat: &mut Handle, root: TermId) {
        let mut pending: SmallVec<[TermId; 16]> = smallvec::smallvec![root.positive()];
        while let Some(&term) = pending.last() {
            if self.encoding.has(term) {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            let is_new = |part: &TermId| !self.encoding.has(*part);
            match self.terms.kind(term) {
                Kind::Equals => pending.extend(self.terms.halves(term).into_iter().filter(is_new)),
                Kind::Ite if self.terms.sort(term) != Sort::BOOL => {}
                _ => pending.extend(self.terms.args(term).iter().rev().map(|arg| arg.positive()).filter(is_new)),
            }
            if pending.len() == waiting {
                self.encoding.entry_mut(term).is_done = true;
                self.define(sat, term);
            }
        }
    }

    /// Encodes a term whose arguments are done.
    fn define(&mut self, sat: &mut Handle, term: TermId) {
        let (kind, sort) = (self.terms.kind(term), self.terms.sort(term));
        self.encoding.has_declared_sort |= sort.is_declared();
        match kind {
            Kind::Sum | Kind::Number => {}
            Kind::Call(_) => self.define_call(sat, term),
            _ if sort == Sort::BOOL => self.encoding.entry_mut(term).lit = Some(self.define_formula(sat, term)),
            _ if sort == Sort::REAL => self.lra.register(&self.terms, term),
            _ => self.uf.register(&self.terms, term, true, None),
        }
        match kind {
            Kind::Ite if sort != Sort::BOOL => self.define_choice(term),
            Kind::Product | Kind::Apply(_) | Kind::Pi | Kind::Wrap => {
                self.encoding.is_nonlinear = true;
                self.encoding.newcomers.push_back(term);
                if let Kind::Apply(function) = kind {
                    let x = self.terms.arg(term);
                    self.encoding.conditions.push(self.terms.inside(function.shape().domain, x));
                }
            }
            _ => {}
        }
    }

    fn define_formula(&mut self, sat: &mut Handle, formula: TermId) -> Lit {
        let kind = self.terms.kind(formula);
        let parts: SmallVec<[Lit; 4]> = match kind {
            Kind::And | Kind::Iff | Kind::Ite => {
                self.terms.args(formula).iter().map(|&arg| self.encoding.lit(arg)).collect()
            }
            Kind::Equals => self.terms.halves(formula).iter().map(|&half| self.encoding.lit(half)).collect(),
            _ => SmallVec::new(),
        };
        let lit = match kind {
            Kind::AtMost | Kind::AtLeast => self.new_atom(sat, formula, false),
            Kind::Same | Kind::True => self.new_atom(sat, formula, true),
            _ => sat.new_var(),
        };
        match (kind, &parts[..]) {
            (Kind::True, _) => self.clauses.define([lit]),
            (Kind::Same, _) => self.uf.register(&self.terms, formula, false, Some(lit)),
            (Kind::AtMost | Kind::AtLeast, _) => {
                self.lra
                    .add_atom(&self.terms, formula, lit)
                    .for_each(|clause| self.learn(Rule::BoundOrder, &clause, None));
            }
            (Kind::And | Kind::Equals, _) => {
                parts.iter().for_each(|&part| self.clauses.define([!lit, part]));
                self.clauses.define(parts.iter().map(|&part| !part).chain([lit]));
            }
            (Kind::Iff, &[a, b]) => [[!lit, !a, b], [!lit, a, !b], [lit, a, b], [lit, !a, !b]]
                .into_iter()
                .for_each(|c| self.clauses.define(c)),
            (Kind::Ite, &[c, a, b]) => {
                let clauses = [[!lit, !c, a], [!lit, c, b], [lit, !c, !a], [lit, c, !b], [!lit, a, b], [lit, !a, !b]];
                clauses.into_iter().for_each(|clause| self.clauses.define(clause));
            }
            _ => {}
        }
        lit
    }

    /// An `ite` equals the leaf at the end of the path that its conditions select.
    fn define_choice(&mut self, choice: TermId) {
        // These spare the simplex a case split. A certificate has no single step for them, and the search for whole
        // values does better without.
        if !self.encoding.is_recorded && !self.terms.is_whole(choice) {
            self.deferred.extend(self.terms.extreme_bounds(choice).into_iter().flatten().map(|bound| vec![bound]));
        }
        let mut pending = vec![(choice, Vec::new())];
        while let Some((term, mut clause)) = pending.pop() {
            let is_inner = term == choice || (!self.encoding.has(term) && clause.len() < MAX_ITE_DEPTH);
            if let (Kind::Ite, true, &[condition, then, otherwise]) =
                (self.terms.kind(term), is_inner, self.terms.args(term))
            {
                self.encoding.conditions.push(condition);
                pending.extend(
                    [(then, !condition), (otherwise, condition)]
                        .map(|(side, unless)| (side, [&clause[..], &[unless]].concat())),
                );
            } else if self.terms.sort(choice) == Sort::REAL {
                let halves =
                    [Cmp::Le, Cmp::Ge].map(|cmp| [&clause[..], &[self.terms.compare(choice, cmp, term)]].concat());
                self.deferred.extend(halves);
            } else {
                clause.push(self.terms.equal(choice, term));
                self.deferred.push(clause);
            }
        }
    }

    /// Congruence closure takes an application that has nothing to do with the reals. Any other is a plain unknown,
    /// which `combination` keeps consistent.
    fn define_call(&mut self, sat: &mut Handle, call: TermId) {
        let (args, sort) = (self.terms.args(call).to_vec(), self.terms.sort(call));
        let is_mixed = self.is_mixed(call);
        self.encoding.has_calls |= is_mixed;
        for arg in args.into_iter().filter(|&arg| self.terms.sort(arg) == Sort::BOOL).collect::<Vec<_>>() {
            self.observe(sat, arg);
            if !is_mixed && !self.uf.knows(arg) {
                let lit = self.copy(sat, arg);
                self.uf.register(&self.terms, arg, true, Some(lit));
            }
        }
        let lit = (sort == Sort::BOOL).then(|| self.new_atom(sat, call, true));
        self.encoding.entry_mut(call).lit = lit;
        if sort == Sort::REAL {
            self.lra.register(&self.terms, call);
        } else if !is_mixed || sort.is_declared() {
            self.uf.register(&self.terms, call, is_mixed, lit);
        }
    }

    pub fn is_mixed(&self, call: TermId) -> bool {
        self.terms.args(call).iter().chain([&call]).any(|&term| self.terms.sort(term) == Sort::REAL)
    }
}
