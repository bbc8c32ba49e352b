//! The exact optimum of a linear objective over a conjunction of comparisons.

use super::simplex::{Ascent, LOWER, Simplex, UPPER};
use super::tableau::Var;
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::{Delta, Rat};
use crate::term::{Kind, Linear, TermId, TermMap, Terms};

#[derive(Debug)]
pub enum Optimum {
    Infeasible,
    Unbounded,
    Finite {
        /// The least upper bound.
        value: Rat,
        /// False if strict comparisons keep every solution below the value.
        is_reached: bool,
        /// A solution, which is a best one if the value is reached. It has a value for every unknown.
        point: TermMap<Rat>,
    },
}

/// Maximizes `objective` over the reals. Every term that is not a sum or a number is an unknown, whole or not.
/// Each of the `literals` must be a comparison other than a disequality, or a truth value. `None` if the limits strike.
pub fn maximize(terms: &Terms, literals: &[TermId], objective: TermId, limits: &Limits) -> Option<Optimum> {
    let mut program = Program { terms, simplex: Simplex::standalone(), vars: TermMap::default() };
    if !literals.iter().all(|&literal| program.constrain(literal)) || program.simplex.check(limits).is_err() {
        return Some(Optimum::Infeasible);
    }
    if limits.is_over() {
        return None;
    }
    let goal = Linear::of(terms, objective);
    let unit = goal.items.iter().fold(Rat::ZERO, |unit, item| unit.common_measure(&item.1));
    let sum = goal.items.iter().map(|(term, factor)| (program.var(*term), factor / &unit)).collect();
    let peak = match program.simplex.maximize(sum, limits, u64::MAX) {
        Ascent::Peak(peak) => peak,
        Ascent::Unbounded => return Some(Optimum::Unbounded),
        Ascent::Stopped => return None,
    };
    let infinitesimal = program.simplex.small_enough();
    let unknowns = program.vars.iter().filter(|(term, _)| terms.kind(**term) != Kind::Sum);
    Some(Optimum::Finite {
        value: peak.real * unit + goal.constant,
        is_reached: peak.delta.is_zero(),
        point: unknowns.map(|(&term, &var)| (term, program.simplex.value(var).at(&infinitesimal))).collect(),
    })
}

struct Program<'a> {
    terms: &'a Terms,
    simplex: Simplex,
    vars: TermMap<Var>,
}

impl Program<'_> {
    fn var(&mut self, term: TermId) -> Var {
        if let Some(&var) = self.vars.get(&term) {
            return var;
        }
        let terms = self.terms;
        let parts = if terms.kind(term) == Kind::Sum { terms.args(term) } else { &[] };
        let sum = parts.iter().zip(terms.numbers(term)).map(|(&part, c)| (self.var(part), c.clone())).collect();
        let var = self.simplex.add_var(sum);
        self.vars.insert(term, var);
        var
    }

    /// Asserts a literal, and says whether its bounds agree with the others on the same sum.
    fn constrain(&mut self, literal: TermId) -> bool {
        if self.terms.kind(literal) == Kind::True {
            return literal == TermId::TRUE;
        }
        let (term, cmp, value) = self.terms.comparison(literal).expect("the literal is a comparison");
        let bounds: &[(usize, i64)] = match cmp {
            Cmp::Lt => &[(UPPER, -1)],
            Cmp::Le => &[(UPPER, 0)],
            Cmp::Eq => &[(LOWER, 0), (UPPER, 0)],
            Cmp::Ge => &[(LOWER, 0)],
            Cmp::Gt => &[(LOWER, 1)],
        };
        let var = self.var(term);
        bounds.iter().all(|&(side, delta)| self.simplex.restrict(var, side, &Delta::new(value.clone(), delta)))
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::term::Sort;
    use crate::testing::random::pick;

    /// `sum + constant` is positive if the flag is set, else not negative. The constant comes last.
    type Inequality = (Vec<Rat>, bool);

    /// Fourier-Motzkin elimination.
    fn is_feasible(mut rows: Vec<Inequality>, variables: usize) -> bool {
        for x in 0..variables {
            let mut next: Vec<Inequality> = rows.iter().filter(|row| row.0[x].is_zero()).cloned().collect();
            for a in rows.iter().filter(|row| row.0[x].is_positive()) {
                for b in rows.iter().filter(|row| row.0[x].is_negative()) {
                    next.push((a.0.iter().zip(&b.0).map(|(p, q)| p / &a.0[x] - q / &b.0[x]).collect(), a.1 || b.1));
                }
            }
            rows = next;
        }
        rows.iter().all(|(row, strict)| row[variables].is_positive() || (row[variables].is_zero() && !strict))
    }

    #[test]
    fn optima_agree_with_elimination() {
        let rng = &mut Rng::with_seed(1);
        let mut seen = [0; 4];
        for _ in 0..1500 {
            let mut terms = Terms::default();
            let leaves = [terms.fresh(Sort::REAL), terms.fresh(Sort::REAL), terms.fresh(Sort::REAL), TermId::ONE];
            let mut random_sum = |rng: &mut Rng| {
                let row = leaves.map(|_| Rat::new(pick(rng, &[-3, -1, 0, 0, 1, 2]), rng.i64(1..=2)));
                (row.to_vec(), terms.combine(&row.into_iter().zip(leaves).collect::<Vec<_>>()))
            };
            let (goal, objective) = random_sum(rng);
            let sums: Vec<_> = (0..rng.usize(2..8)).map(|_| (random_sum(rng), rng.u8(..3) == 0)).collect();
            let rows: Vec<Inequality> = sums.iter().map(|((row, _), strict)| (row.clone(), *strict)).collect();
            let literal = |&((_, sum), strict): &(_, bool)| {
                terms.compare(sum, if strict { Cmp::Gt } else { Cmp::Ge }, TermId::ZERO)
            };
            let literals: Vec<TermId> = sums.iter().map(literal).collect();
            let can_reach = |value: &Rat, strict: bool| {
                let mut row = goal.clone();
                row[3] += &-value;
                is_feasible([&rows[..], &[(row, strict)]].concat(), 3)
            };
            match maximize(&terms, &literals, objective, &Limits::default()).unwrap() {
                Optimum::Infeasible => {
                    seen[0] += 1;
                    assert!(!is_feasible(rows, 3));
                }
                Optimum::Unbounded => {
                    seen[1] += 1;
                    assert!(can_reach(&Rat::from(1 << 40), true));
                }
                Optimum::Finite { value, is_reached, point } => {
                    seen[2 + usize::from(is_reached)] += 1;
                    assert!(!can_reach(&value, true) && can_reach(&(&value - Rat::power_of_two(-40)), true));
                    assert_eq!(can_reach(&value, false), is_reached);
                    let at = |row: &[Rat]| {
                        (0..3)
                            .fold(row[3].clone(), |sum, x| sum + &row[x] * point.get(&leaves[x]).unwrap_or(&Rat::ZERO))
                    };
                    assert!(rows.iter().all(|(row, strict)| at(row).is_positive() || (at(row).is_zero() && !strict)));
                    assert_eq!(at(&goal) == value, is_reached);
                }
            }
        }
        assert!(seen.iter().all(|&count| count > 30), "{seen:?}");
    }
}
