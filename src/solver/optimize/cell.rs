//! The comparisons that make the formulas true in a model. Every point that satisfies them gives a model too, so the
//! cost can be lowered among them with no Boolean search.

use std::collections::BTreeMap;

use crate::control::Limits;
use crate::function::Cmp;
use crate::number::Rat;
use crate::solver::solution::Solution;
use crate::term::{Head, Kind, Linear, Sort, TermId, TermMap, TermSet};
use crate::theory::lra::{Optimum, maximize};
use crate::witness::{Model, Point, Source};

/// Its terms are in the solution's store.
pub struct Cell {
    formulas: Vec<TermId>,
    pub cost: TermId,
    /// No disequalities. They also tie each `ite` to its branch, and keep the arguments of each function in order.
    pub literals: Vec<TermId>,
    /// The conditions of the branches taken, each in the polarity that holds.
    pub conditions: TermSet,
    /// The variables and applications, inner ones first.
    leaves: Vec<TermId>,
    /// Terms that the literals alone do not let move: the nonlinear ones and their arguments.
    frozen: Vec<TermId>,
}

impl Cell {
    /// `None` if the truth of some formula that it needs cannot be proved.
    pub fn new(solution: &mut Solution, formulas: Vec<TermId>, cost: TermId) -> Option<Cell> {
        let mut cell = Cell {
            formulas: formulas.clone(),
            cost,
            literals: Vec::new(),
            conditions: TermSet::default(),
            leaves: Vec::new(),
            frozen: Vec::new(),
        };
        let mut pending: Vec<TermId> = formulas.iter().copied().chain([cost]).collect();
        let mut seen = TermSet::default();
        while let Some(term) = pending.pop() {
            if seen.insert(term) {
                cell.visit(solution, term, &mut pending)?;
            }
        }
        cell.leaves.sort_unstable();
        cell.order_arguments(solution)?;
        cell.literals.sort_unstable();
        cell.literals.dedup();
        cell.literals.retain(|&literal| literal != TermId::TRUE);
        Some(cell)
    }

    /// Takes in a term, or a formula that holds, and adds to `pending` the parts that it rests on.
    fn visit(&mut self, solution: &mut Solution, term: TermId, pending: &mut Vec<TermId>) -> Option<()> {
        let args = solution.terms.args(term).to_vec();
        let as_true = |solution: &mut Solution, term: TermId| match solution.terms.sort(term) {
            Sort::BOOL => solution.value_of(term).map(|value| term.negated_if(value == TermId::FALSE)),
            _ => Some(term),
        };
        match solution.terms.kind(term) {
            Kind::And if term.is_negated() => {
                pending.push(!args.into_iter().find(|&arg| solution.value_of(arg) == Some(TermId::FALSE))?);
            }
            Kind::Equals if term.is_negated() => {
                let halves = solution.terms.halves(term);
                pending.push(!halves.into_iter().find(|&half| solution.value_of(half) == Some(TermId::FALSE))?);
            }
            Kind::Ite => {
                let condition = as_true(solution, args[0])?;
                let branch = args[if condition == args[0] { 1 } else { 2 }];
                self.conditions.insert(condition);
                pending.extend([condition, branch.negated_if(term.is_negated())]);
                if solution.terms.sort(term) == Sort::REAL {
                    self.literals.push(solution.terms.equal(term, branch));
                }
            }
            kind => {
                for &arg in &args {
                    pending.push(as_true(solution, arg)?);
                }
                match kind {
                    Kind::Var(_) | Kind::Call(_) => self.leaves.push(term.positive()),
                    Kind::AtMost | Kind::AtLeast | Kind::Equals => self.literals.push(term),
                    Kind::Product | Kind::Apply(_) | Kind::Pi | Kind::Wrap => {
                        self.frozen.extend(args.into_iter().chain([term]))
                    }
                    _ => {}
                }
            }
        }
        Some(())
    }

    /// Keeps equal arguments of a function equal, with equal values, and different ones in their order.
    fn order_arguments(&mut self, solution: &mut Solution) -> Option<()> {
        // By the function and the values of the other arguments: the real arguments, and the real value.
        let mut groups = BTreeMap::<(TermId, Option<Head>, Vec<TermId>), Vec<(Vec<TermId>, Option<TermId>)>>::new();
        for &call in &self.leaves {
            let Kind::Call(head) = solution.terms.kind(call) else { continue };
            let is_real = |term: &TermId| solution.terms.sort(*term) == Sort::REAL;
            let (reals, others): (Vec<TermId>, Vec<TermId>) =
                solution.terms.args(call).iter().copied().partition(is_real);
            let value = Some(call).filter(is_real);
            if head == Head::Distinct {
                groups.insert((call, None, Vec::new()), reals.into_iter().map(|arg| (vec![arg], None)).collect());
            } else if !head.is_rounding() {
                let others = others.into_iter().map(|arg| solution.value_of(arg)).collect::<Option<_>>()?;
                groups.entry((TermId::TRUE, Some(head), others)).or_default().push((reals, value));
            }
        }
        for group in groups.into_values() {
            let mut values =
                |args: &[TermId]| args.iter().map(|&arg| solution.rational_of(arg)).collect::<Option<Vec<_>>>();
            let Some(mut rows) = group.iter().map(|row| Some((values(&row.0)?, row))).collect::<Option<Vec<_>>>()
            else {
                self.frozen.extend(group.into_iter().flat_map(|(args, value)| args.into_iter().chain(value)));
                continue;
            };
            rows.sort();
            for pair in rows.windows(2) {
                let [(lower, (left, left_value)), (upper, (right, right_value))] = pair else { continue };
                let same = lower.iter().zip(upper).take_while(|(a, b)| a == b).count();
                self.literals.extend((0..same).map(|place| solution.terms.equal(left[place], right[place])));
                if same < left.len() {
                    self.literals.push(solution.terms.compare(left[same], Cmp::Lt, right[same]));
                } else if let Some((a, b)) = left_value.zip(*right_value) {
                    self.literals.push(solution.terms.equal(a, b));
                }
            }
        }
        Some(())
    }

    pub fn is_linear(&self) -> bool {
        self.frozen.is_empty()
    }

    /// Whether the cost falls without end along a ray on which the frozen terms stay as they are. The ray's direction
    /// is rational, so a multiple of it keeps whole unknowns whole.
    pub fn is_unbounded(&self, solution: &mut Solution, limits: &Limits) -> bool {
        let terms = &mut solution.terms;
        let mut cone = Vec::new();
        for &literal in &self.literals {
            let Some((side, cmp, _)) = terms.comparison(literal) else { return false };
            let weak = match cmp {
                Cmp::Lt => Cmp::Le,
                Cmp::Gt => Cmp::Ge,
                weak => weak,
            };
            cone.push(terms.compare(side, weak, TermId::ZERO));
        }
        for &term in &self.frozen {
            let (_, direction, _) = terms.split(Linear::of(terms, term));
            cone.push(terms.equal(direction, TermId::ZERO));
        }
        let gain = terms.scale(Rat::MINUS_ONE, self.cost);
        matches!(maximize(terms, &cone, gain, limits), Some(Optimum::Unbounded))
    }

    /// The literals, and equations that keep the whole unknowns at their values.
    pub fn with_integers_fixed(&self, solution: &mut Solution) -> Option<Vec<TermId>> {
        let mut literals = self.literals.clone();
        for &leaf in &self.leaves {
            if solution.terms.is_whole(leaf) {
                let value = solution.rational_of(leaf)?;
                literals.push(solution.terms.compare_with(leaf, Cmp::Eq, &value));
            }
        }
        Some(literals)
    }

    /// Moves the solution to a point at which some leaves have new values, if it is proved a solution there.
    pub fn move_to(
        &self,
        solution: &mut Solution,
        point: Point,
        values: &TermMap<TermId>,
        limits: &Limits,
    ) -> Option<()> {
        let mut model = Model::new(point);
        let none = TermMap::default();
        for &leaf in &self.leaves {
            let value = match values.get(&leaf) {
                Some(&value) => value,
                None if solution.terms.sort(leaf) == Sort::REAL => {
                    model.point.terms.number(solution.range_of(leaf).map_or(Rat::ZERO, |range| range.0))
                }
                None => {
                    let old = solution.value_of(leaf)?;
                    model.point.terms.import(&solution.model.point.terms, old, &[]).negated_if(old.is_negated())
                }
            };
            match solution.terms.kind(leaf) {
                Kind::Var(_) => model.set(leaf, value),
                _ => model.set_call(Source { terms: &solution.terms, definitions: &none, limits }, leaf, value)?,
            }
        }
        let source = Source { terms: &solution.terms, definitions: &none, limits };
        model.forget_compounds(source.terms);
        let is_solution = model.is_integral(source.terms)
            && model.doubtful_values(source).is_empty()
            && self.formulas.iter().all(|&formula| model.value(source, formula) == Some(TermId::TRUE));
        is_solution.then(|| solution.model = model)
    }
}
