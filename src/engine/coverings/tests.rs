//! No order of the variables refutes a planted solution, all orders agree, and every fact about a function is true.

use fastrand::Rng;

use super::clause::{Atom, Clause, Origin, Signs};
use super::facts::Facts;
use super::search::{Search, Verdict};
use super::simplify::simplify;
use super::solution::Solution;
use super::store::Store;
use crate::algebra::{Budget, Multi, Var};
use crate::control::Limits;
use crate::function::Func;
use crate::number::Rat;
use crate::term::{Fraction, Normalizer, Sort, TermMap, Terms};
use crate::testing::random::{pick, small};
use crate::testing::{World, oracle, q};

const VARS: usize = 3;

/// Polynomials that are 0 at one point, which has irrational coordinates more often than not.
struct Maker<'a> {
    rng: &'a mut Rng,
    budget: &'a Budget<'a>,
    /// One for each variable, with a real root in it whatever the earlier ones are.
    equations: Vec<Multi>,
}

impl<'a> Maker<'a> {
    fn new(rng: &'a mut Rng, budget: &'a Budget<'a>) -> Maker<'a> {
        let mut maker = Maker { rng, budget, equations: Vec::new() };
        for var in 0..VARS {
            let lower = maker.sparse(var, 1);
            let coefficients = match maker.rng.u8(..3) {
                0 => vec![Multi::from(maker.rng.i64(-1..=0)), Multi::ONE],
                1 => vec![lower, Multi::from(2)],
                _ => vec![Multi::from(-2), lower, Multi::ONE],
            };
            maker.equations.push(Multi::new(var, coefficients));
        }
        maker
    }

    fn sparse(&mut self, vars: usize, degree: usize) -> Multi {
        let mut sum = Multi::ZERO;
        for _ in 0..self.rng.usize(1..=2) {
            let power = (vars > 0).then(|| (self.rng.usize(..vars), self.rng.usize(..=degree)));
            sum.add_term(power.as_slice(), &pick(self.rng, &[-2, -1, 1, 3]).into());
        }
        sum
    }

    /// With the last equation left out, it vanishes on a whole line.
    fn vanishing(&mut self) -> Multi {
        let mut sum = Multi::ZERO;
        for var in 0..self.rng.usize(2..=VARS) {
            let factor = if self.rng.u8(..4) == 0 { self.equations[var].clone() } else { self.sparse(VARS, 1) };
            sum.add_product(&factor, &self.equations[var], self.budget).unwrap();
        }
        sum
    }

    fn atom(&mut self, signs: &[Signs], store: &mut Store) -> Atom {
        let mut atom = Atom { factors: Vec::new(), signs: pick(self.rng, signs) };
        store.multiply(&mut atom, &self.vanishing(), true, self.budget).unwrap();
        if self.rng.u8(..4) == 0 {
            store.multiply(&mut atom, &self.sparse(VARS, 1), self.rng.bool(), self.budget).unwrap();
        }
        atom
    }
}

/// Whether the clauses have a solution, which is checked; or the places of those that have none.
fn decide(clauses: &[Clause], order: &[Var], is_simplified: bool, store: &mut Store) -> Option<Result<(), Origin>> {
    let limits = Limits::default();
    let budget = &Budget::new(&limits, 1_500_000);
    let (mut given, mut definitions) = (clauses.to_vec(), Vec::new());
    if is_simplified {
        let simplified = simplify(given, store, budget).ok()?;
        given = simplified.clauses;
        definitions = simplified.definitions;
    }
    let order: Vec<Var> = order.iter().copied().filter(|&var| definitions.iter().all(|d| d.var != var)).collect();
    if let Some(empty) = given.iter().find(|clause| clause.atoms.is_empty()) {
        return Some(Err(empty.origin.clone()));
    }
    match Search::new(&given, order.clone(), store, budget).ok()?.run(store, budget).ok()? {
        Verdict::Refuted(origin) => Some(Err(origin)),
        Verdict::Solved(values) => {
            let mut solution = Solution::new(&order, values, &definitions, VARS, budget).ok()?;
            for clause in clauses {
                assert!(solution.satisfies(clause, budget).ok()?, "{clauses:?}");
            }
            Some(Ok(()))
        }
    }
}

#[test]
fn all_orders_agree_and_blame_the_clause_that_the_planted_point_fails() {
    let weak = [Signs::ZERO, Signs::such_that(|s| s.is_le()), Signs::such_that(|s| s.is_ge())];
    let strict = [Signs::NEGATIVE, Signs::POSITIVE, Signs::NON_ZERO];
    let scale: u64 = std::env::var("SECANT_FUZZ_SCALE").map_or(1, |text| text.parse().unwrap());
    let mut counts = [0; 2];
    for seed in 0..120 * scale {
        let (rng, limits, store) = (&mut Rng::with_seed(seed), Limits::default(), &mut Store::default());
        let budget = Budget::new(&limits, u64::MAX);
        let mut maker = Maker::new(rng, &budget);
        let count = maker.rng.u32(4..=7);
        let mut clauses = Vec::new();
        for place in 0..count {
            let mut atoms = vec![maker.atom(if place == 0 { &strict } else { &weak }, store)];
            atoms.extend((maker.rng.u8(..6) == 0).then(|| maker.atom(&strict, store)));
            if atoms.iter().all(|atom| !atom.factors.is_empty()) {
                clauses.push(Clause { atoms, origin: [place].into() });
            }
        }
        let planted: Vec<Clause> = clauses.iter().filter(|clause| !clause.origin.contains(&0)).cloned().collect();
        let mut answers = Vec::new();
        for (order, is_simplified) in [([0, 1, 2], false), ([2, 0, 1], false), ([1, 2, 0], true)] {
            assert!(!matches!(decide(&planted, &order, is_simplified, store), Some(Err(_))), "seed {seed}");
            let Some(answer) = decide(&clauses, &order, is_simplified, store) else { continue };
            if let Err(origin) = &answer {
                let core: Vec<Clause> = clauses.iter().filter(|c| c.origin.is_subset(origin)).cloned().collect();
                assert!(origin.contains(&0) && decide(&core, &[0, 2, 1], false, store) != Some(Ok(())), "seed {seed}");
            }
            answers.push(answer.is_ok());
            counts[usize::from(answer.is_ok())] += 1;
        }
        assert!(answers.windows(2).all(|pair| pair[0] == pair[1]), "seed {seed}");
    }
    assert!(counts.iter().all(|&count| count >= 30 * scale), "{counts:?}");
}

#[test]
fn every_fact_holds_by_the_oracle() {
    use Func::*;
    let (rng, mut checked) = (&mut Rng::with_seed(2), 0);
    for round in 0..150 {
        let mut terms = Terms::default();
        let [x, y] = [(); 2].map(|()| terms.fresh(Sort::REAL));
        let family = pick(rng, &[[Exp, Log, Root(3)], [Sin, Cos, Tan], [Arctan, Arcsin, Arctan], [Log, Log, Tanh]]);
        let mut parts = vec![x, y];
        for _ in 0..3 {
            let (factor, base) = (pick(rng, &[(1, 1), (1, 1), (1, 2), (-2, 3), (14, 1)]), pick(rng, &[x, y]));
            let scaled = terms.scale(Rat::new(factor.0, factor.1), base);
            let argument = if rng.u8(..5) == 0 { terms.product(&[x, pick(rng, &parts)]) } else { scaled };
            parts.push(terms.apply(pick(rng, &family), argument));
        }
        let difference = terms.minus(parts[2], parts[3]);
        let offset = terms.combine(&[(Rat::ONE, x), (Rat::new(rng.i64(-7..=7), 6), crate::term::TermId::PI)]);
        parts.extend([difference, offset]);
        let mut normalizer = Normalizer::with_budget(100_000);
        let normal = |&part| Some((normalizer.normal(&mut terms, &TermMap::default(), part)?, Origin::new()));
        let sides: Vec<(Fraction, Origin)> = parts.iter().filter_map(normal).collect();
        let mut kernels: Vec<_> =
            sides.iter().flat_map(|side| side.0.polynomials()).flat_map(|p| p.kernels()).collect();
        kernels.sort_unstable();
        kernels.dedup();
        let kernels: Vec<_> = kernels.into_iter().map(|kernel| (kernel, Origin::new())).collect();
        let mut facts = Facts::new(&mut terms, &mut normalizer);
        (0..kernels.len()).for_each(|place| facts.ties(&kernels[place], &kernels[..place]));
        facts.analysis(&kernels, &sides);
        let statements = facts.statements;
        for scale in [Rat::ONE, Rat::new(1, 16)] {
            let values = [x, y].into_iter().map(|variable| (variable, q(&(small(rng) * &scale)))).collect();
            let mut world = World { values, ..World::default() };
            parts.iter().for_each(|&part| _ = world.value(&terms, part));
            if world.left_domain || world.overflowed {
                continue;
            }
            for (statement, _) in &statements {
                let holds = statement.iter().any(|(side, signs)| {
                    let side = side.to_term(&mut terms);
                    signs.has(oracle::compare(&world.value(&terms, side), &q(&Rat::ZERO)))
                });
                assert!(!world.left_domain && (holds || world.overflowed), "round {round}: {statement:?}");
                checked += 1;
            }
        }
    }
    assert!(checked > 10_000, "{checked}");
}
