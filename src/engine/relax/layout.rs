//! Chooses the terms that get a cell, and puts them in an order in which each follows from earlier ones.

use super::identities::{logistic, squares};
use super::logarithms;
use super::outline::{Outline, parts};
use crate::engine::Trail;
use crate::term::{Kind, Linear, Sort, TermId, TermMap, TermSet, Terms};

/// A product with more factors is halved, so that its parts take linear space.
const LONG_PRODUCT: usize = 8;

#[derive(Default)]
pub struct Layout {
    pub order: Vec<TermId>,
    /// The two operands of each product.
    pub factors: TermMap<[TermId; 2]>,
    /// Terms that equal another: by an identity, or by a condition or an equation that holds for good.
    pub aliases: TermMap<TermId>,
    /// The literals that those rest on.
    pub premises: Vec<TermId>,
    /// For each defined term and each pair of its branches: the two sides, and what is left of the second when the
    /// first is used to take the term out.
    pub differences: TermMap<Vec<[TermId; 3]>>,
    /// The arguments of products and applications.
    pub operands: TermSet,
    /// Sums that are 0 by an identity.
    pub zeros: TermSet,
    /// Each `ite` that is an alias, with the place of its case.
    pub cases: Vec<(TermId, usize)>,
}

impl Layout {
    pub fn new(terms: &mut Terms, formulas: &[TermId], outline: &mut Outline, trail: &dyn Trail) -> Layout {
        let mut layout = Layout::default();
        let fixed: TermSet = trail.literals()[..trail.fixed()].iter().map(|&lit| trail.meaning(lit)).collect();
        let mut pending = formulas.to_vec();
        let mut seen = layout.solve_equations(terms, outline, &fixed);
        pending.extend(layout.aliases.keys());
        // Certificates have no rule for these, and a lemma log or a plot keeps to the script's own functions.
        if !trail.is_recorded() {
            for identity in logarithms::identities(terms, formulas, &fixed) {
                layout.premises.extend(identity.premises);
                layout.zeros.insert(identity.zero);
                pending.push(identity.zero);
            }
        }
        while let Some(term) = pending.pop().map(TermId::positive) {
            if seen.insert(term) {
                pending.extend(layout.visit(terms, term, outline, &fixed));
            }
        }
        let mut levels = TermMap::default();
        layout.order.iter().for_each(|&term| layout.find_level(terms, term, outline, &mut levels));
        // An operand comes before a mere side that it is a multiple of, and so stands for it.
        layout.order.sort_by_key(|term| (levels[term], !layout.operands.contains(term), *term));
        layout
    }

    /// Makes the definitions that hold for good aliases. Returns their equations, which need no cell.
    fn solve_equations(&mut self, terms: &mut Terms, outline: &mut Outline, fixed: &TermSet) -> TermSet {
        let mut solved = TermSet::default();
        for &(variable, equation) in &outline.equations {
            let halves = terms.halves(equation);
            if !halves.iter().all(|half| fixed.contains(half)) {
                continue;
            }
            let (side, value) = (terms.arg(equation), terms.numbers(equation)[0].clone());
            let inverse = coefficient(terms, side, variable).recip();
            let solution = terms.combine(&[(1.into(), variable), (-&inverse, side), (inverse * value, TermId::ONE)]);
            outline.definitions.remove(&variable);
            self.aliases.insert(variable, solution);
            self.premises.extend(halves);
            solved.insert(equation);
        }
        solved
    }

    /// Takes a term in, and returns those that it needs.
    fn visit(&mut self, terms: &mut Terms, term: TermId, outline: &mut Outline, fixed: &TermSet) -> Vec<TermId> {
        if terms.sort(term) != Sort::REAL {
            return if matches!(terms.kind(term), Kind::Call(_)) { Vec::new() } else { terms.args(term).to_vec() };
        }
        self.order.push(term);
        if let Some(value) = logistic(terms, term) {
            self.aliases.insert(term, value);
            return vec![value];
        }
        let args = terms.args(term).to_vec();
        let mut needed: Vec<TermId> = match terms.kind(term) {
            Kind::Product => {
                let (left, right) =
                    args.split_at(if args.len() > LONG_PRODUCT { args.len() / 2 } else { args.len() - 1 });
                self.factors.entry(term).or_insert([left, right].map(|half| terms.bare_product(half))).to_vec()
            }
            Kind::Ite => {
                match [(args[0], args[1]), (!args[0], args[2])].into_iter().find(|case| fixed.contains(&case.0)) {
                    Some((condition, value)) => {
                        self.premises.push(condition);
                        self.cases.push((term, usize::from(condition != args[0])));
                        self.aliases.insert(term, value);
                        vec![value]
                    }
                    None => {
                        outline.add_ite(terms, term);
                        let sides = &outline.definitions[&term].sides;
                        [&args[..1], sides].concat()
                    }
                }
            }
            _ => self.aliases.get(&term).map_or_else(|| parts(terms, term).collect(), |&value| vec![value]),
        };
        if matches!(terms.kind(term), Kind::Product | Kind::Apply(_)) {
            self.operands.extend(&needed);
        }
        if let Some(zero) =
            (terms.kind(term) == Kind::Sum && !self.zeros.contains(&term)).then(|| squares(terms, term)).flatten()
        {
            self.zeros.insert(zero);
            needed.push(zero);
        }
        for (place, &second) in outline.definitions.get(&term).iter().flat_map(|d| d.sides.iter().enumerate()) {
            for &first in outline.definitions[&term].sides[..place].iter().filter(|&&first| first != second) {
                let ratio = coefficient(terms, second, term) / coefficient(terms, first, term);
                let rest = terms.combine(&[(1.into(), second), (-ratio, first)]);
                self.differences.entry(term).or_default().push([first, second, rest]);
                self.operands.insert(rest);
                needed.push(rest);
            }
        }
        needed
    }

    /// The terms that must come before this one.
    fn before(&self, terms: &Terms, term: TermId, outline: &Outline) -> Vec<TermId> {
        if let Some(definition) = outline.definitions.get(&term) {
            let items = definition.sides.iter().flat_map(|&side| Linear::of(terms, side).items).map(|item| item.0);
            let rests = self.differences.get(&term).into_iter().flatten().map(|difference| difference[2]);
            return items.filter(|&item| item != term).chain(rests).collect();
        }
        let special = self.factors.get(&term).map(|pair| pair.to_vec()).or(self.aliases.get(&term).map(|&x| vec![x]));
        special.unwrap_or_else(|| parts(terms, term).collect())
    }

    fn find_level(&self, terms: &Terms, root: TermId, outline: &Outline, levels: &mut TermMap<u32>) {
        let mut pending = vec![root];
        while let Some(term) = pending.pop() {
            if levels.contains_key(&term) {
                continue;
            }
            let before = self.before(terms, term, outline);
            match before.iter().try_fold(0, |level, part| Some(level.max(levels.get(part)? + 1))) {
                Some(level) => _ = levels.insert(term, level),
                None => pending.extend([term].into_iter().chain(before)),
            }
        }
    }
}

/// The coefficient of an item in a sum.
pub fn coefficient(terms: &Terms, sum: TermId, item: TermId) -> crate::number::Rat {
    Linear::of(terms, sum).items.into_iter().find(|other| other.0 == item).map(|other| other.1).unwrap_or_default()
}
