//! No pruning rule discards a planted solution, and the literals of a refutation have none on their own.

use fastrand::Rng;

use super::affine::Affine;
use super::contract::Contractor;
use super::*;
use crate::control::Stats;
use crate::function::Cmp;
use crate::number::{Bounds, Interval, Rat};
use crate::term::{Sort, Tape, TermMap};
use crate::testing::random::{pick, small, term};
use crate::testing::{World, encloses, q};

/// Literals that hold at a planted point, most of them with nothing to spare.
struct Planted {
    terms: Terms,
    literals: Vec<TermId>,
    variables: Vec<TermId>,
    point: TermMap<TermId>,
}

/// Each constraint compares a term with its own value at the point, so no oracle is needed for extreme points.
fn plant(rng: &mut Rng, dimensions: usize) -> Option<Planted> {
    let mut terms = Terms::default();
    let variables: Vec<TermId> = (0..dimensions).map(|_| terms.fresh(Sort::REAL)).collect();
    let extreme = [Rat::from(10).pow(300), Rat::from(10).pow(300).recip(), -Rat::from(10).pow(300)];
    let (mut point, mut literals) = (TermMap::default(), Vec::new());
    for &x in &variables {
        let (factor, base) = match rng.u8(..8) {
            0 => (pick(rng, &extreme), TermId::ONE),
            1 => (Rat::new(rng.i64(-4..=4), 2), TermId::PI),
            _ => (small(rng), TermId::ONE),
        };
        point.insert(x, terms.scale(factor, base));
        for (cmp, sign) in [(Cmp::Ge, -1), (Cmp::Le, 1)].into_iter().filter(|_| rng.u8(..5) > 0).collect::<Vec<_>>() {
            let end = terms.combine(&[(Rat::ONE, point[&x]), (small(rng).abs() * Rat::from(sign), TermId::ONE)]);
            literals.push(terms.compare(x, cmp, end));
        }
    }
    for _ in 0..rng.usize(1..=dimensions + 1) {
        let depth = rng.u32(1..4);
        let side = term(rng, &mut terms, &variables, depth);
        // Every part must be defined at the point, also one that a substitution would fold away.
        for part in terms.below([side], |_| true) {
            let value = terms.substitute(part, &point, &mut TermMap::default());
            crate::term::Evaluator::new(128, [])
                .enclose(&terms, &TermMap::default(), value, &Limits::default())
                .is_bounded()
                .then_some(())?;
        }
        let value = terms.substitute(side, &point, &mut TermMap::default());
        let (cmp, slack) = pick(rng, &[(Cmp::Le, 0), (Cmp::Ge, 0), (Cmp::Eq, 0), (Cmp::Lt, 1), (Cmp::Gt, -1)]);
        let bound =
            terms.combine(&[(Rat::ONE, value), (Rat::from(slack) * Rat::power_of_two(-rng.i64(1..80)), TermId::ONE)]);
        literals.push(terms.compare(side, cmp, bound));
    }
    Some(Planted { terms, literals, variables, point })
}

fn is_refuted(report: &Report) -> bool {
    matches!(report.findings[..], [Finding::Implication { claim: None, .. }])
}

fn is_solved(report: &Report) -> bool {
    matches!(report.findings[..], [Finding::Point { .. }])
}

/// Asks again after a solution, as the search does when it cannot use one. A refutation then takes its place.
fn check(terms: &Terms, literals: &[TermId], options: &Options) -> Report {
    let limits = Limits::new(&Options { work_limit: 400_000, ..Options::default() }, &Default::default());
    let relevant = Arc::new(Relevant { literals: literals.to_vec(), ..Relevant::default() });
    let mut boxes = Boxes::default();
    let mut ask = |slice| {
        boxes.check(terms, &relevant, slice, Context { options, limits: &limits, stats: &mut Stats::default() })
    };
    let first = ask(150_000);
    if is_solved(&first) { Some(ask(40_000)).filter(is_refuted).unwrap_or(first) } else { first }
}

#[test]
fn a_planted_solution_is_never_refuted() {
    let (rng, mut solved, mut consequences) = (&mut Rng::with_seed(1), 0, 0);
    for round in 0..1600 {
        let Some(Planted { mut terms, literals, point, .. }) = plant(rng, [1, 1, 2, 3][round % 4]) else { continue };
        let report =
            check(&terms, &literals, &Options { roots: rng.bool(), normal_forms: rng.bool(), ..Options::default() });
        assert!(!is_refuted(&report), "round {round}");
        for finding in &report.findings {
            let Finding::Implication { claim: Some(sum), .. } = finding else { continue };
            let sum = terms.sum(sum.clone());
            let value = terms.substitute(sum, &point, &mut TermMap::default());
            assert!(
                crate::testing::oracle::compare(&World::default().value(&terms, value), &q(&Rat::ZERO)).is_le(),
                "round {round}"
            );
            consequences += 1;
        }
        solved += usize::from(is_solved(&report));
    }
    assert!(solved > 300 && consequences > 20, "{solved} {consequences}");
}

/// With one false literal added to true ones, a refutation must name that one.
#[test]
fn a_refutation_names_every_literal_that_it_needs() {
    let (rng, mut rules) = (&mut Rng::with_seed(2), BTreeSet::new());
    for round in 0..1500 {
        let Some(Planted { mut terms, mut literals, variables, .. }) = plant(rng, [1, 2, 3][round % 3]) else {
            continue;
        };
        let x = pick(rng, &variables);
        let side = if rng.bool() { x } else { terms.product(&[x, pick(rng, &variables)]) };
        let place = rng.usize(..=literals.len());
        literals.insert(place, terms.compare_with(side, pick(rng, &[Cmp::Le, Cmp::Gt, Cmp::Eq]), &small(rng)));
        if let Some(Finding::Implication { rule, places, claim: None, .. }) =
            check(&terms, &literals, &Options::default()).findings.pop()
        {
            assert!(places.contains(&place), "round {round}");
            rules.insert(rule);
        }
    }
    assert_eq!(rules, [Rule::Boxes, Rule::Line, Rule::Roots].into());
}

#[test]
fn affine_forms_enclose_the_value_at_each_point() {
    let (rng, limits, mut checked) = (&mut Rng::with_seed(3), Limits::default(), 0);
    for _ in 0..1200 {
        let mut system = System::default();
        let variables = [(); 2].map(|()| system.terms.fresh(Sort::REAL));
        let root = term(rng, &mut system.terms, &variables, 3);
        let point = [(); 2].map(|()| small(rng).approx());
        let sides = point.map(|x| {
            Interval::new(x - pick(rng, &[0.0, 0.0, 1e-9, 0.01, 0.5]), x + pick(rng, &[0.0, 0.0, 1e-9, 0.01, 0.5]))
        });
        let mut world = World {
            values: variables.into_iter().zip(point.map(|x| q(&Rat::from_f64(x).unwrap()))).collect(),
            ..World::default()
        };
        let value = world.value(&system.terms, root);
        if world.left_domain || world.overflowed {
            continue;
        }
        let tape = Tape::new(&mut system.terms, &TermMap::default(), &variables, &[root], &limits);
        let (mut contractor, mut affine, slot) = (Contractor::new(&system, &tape), Affine::new(&tape), tape.outputs[0]);
        assert!(
            contractor.run(&tape, &mut sides.clone()).is_ok() && affine.run(&tape, &sides, &mut contractor).is_ok()
        );
        let noise = |i: usize| match sides.get(i).map(|side| (side.middle(), side.radius_about(side.middle()))) {
            Some((centre, radius)) if radius > 0.0 => {
                (Interval::point(point[i]) - Interval::point(centre)) / Interval::point(radius)
            }
            _ => Interval::UNIT,
        };
        let form = affine.forms[slot];
        let start = Interval::point(form.centre) + Interval::new(-form.error, form.error);
        assert!(encloses(
            &affine.slopes(slot).iter().enumerate().fold(start, |sum, (i, &s)| sum + Interval::point(s) * noise(i)),
            &value
        ));
        assert!(encloses(&contractor.ranges[slot], &value));
        checked += 1;
    }
    assert!(checked > 500);
}

/// A term minus the start of its own expansion leaves a gap that only the remainder covers.
#[test]
fn series_give_the_sign_that_the_oracle_finds() {
    let (rng, limits, mut decided) = (&mut Rng::with_seed(4), Limits::default(), 0);
    for round in 0..700 {
        let mut terms = Terms::default();
        let x = terms.fresh(Sort::REAL);
        let (root, width, direction) =
            (term(rng, &mut terms, &[x], 3), Rat::power_of_two(-rng.i64(1..4)), pick(rng, &[-1, 1]));
        let centre = (rng.u8(..4) > 0).then(|| Rat::from(rng.i64(-1..=1)));
        let point = centre.clone().map(|centre| terms.number(centre));
        let tape = Tape::new(&mut terms, &TermMap::default(), &[x], &[root], &limits);
        let algebra = std::cell::RefCell::new(exact::Algebra::new(terms.clone()));
        algebra.borrow_mut().normalizer.budget = 5000;
        let expansion = series::Expansion::new(
            (&width).into(),
            rng.usize(2..5),
            exact::Exact::rational(&algebra, Rat::ONE),
            &limits,
        );
        let Some(series) = expansion.run(&tape, point, direction).pop().flatten() else { continue };
        for h in [Rat::ONE, Rat::new(2, 3), Rat::new(1, 5)].map(|share| share * &width * Rat::from(direction)) {
            let mut world = World {
                values: [(x, q(&centre.as_ref().map_or(h.recip(), |centre| centre + &h)))].into_iter().collect(),
                ..World::default()
            };
            let value = world.value(&terms, root);
            if !world.left_domain && !world.overflowed {
                assert!(encloses(&expansion.value_at(&series, (&h.abs()).into()), &value), "round {round}");
                let sign = value.cmp(&q(&Rat::ZERO));
                assert!(
                    [Cmp::Lt, Cmp::Gt]
                        .iter()
                        .all(|cmp| !(cmp.accepts(sign) && cmp.excludes(expansion.relative(&series))))
                        || encloses(&Interval::ZERO, &value)
                );
                decided += usize::from(!expansion.relative(&series).contains(0.0));
            }
        }
    }
    assert!(decided > 400, "{decided}");
}

#[test]
fn taylor_forms_of_every_order_enclose_the_value() {
    let (rng, limits, mut checked) = (&mut Rng::with_seed(5), Limits::default(), 0);
    for _ in 0..300 {
        let mut terms = Terms::default();
        let x = terms.fresh(Sort::REAL);
        let (root, centre, offset) =
            (term(rng, &mut terms, &[x], 3), small(rng), Rat::new(pick(rng, &[-1, 1]), rng.i64(4..40)));
        let tape = Tape::new(&mut terms, &TermMap::default(), &[x], &[root], &limits);
        let mut constant =
            |term| crate::term::Evaluator::new(96, []).enclose(&terms, &TermMap::default(), term, &limits).interval();
        let (near, far) = (Interval::from(&centre), Interval::from(&(&centre + &offset)));
        let [at_centre, whole] =
            [near, near.join(far)].map(|x| taylor::jets(&tape, &x, 5, &mut constant).swap_remove(tape.outputs[0]));
        let (Some(at_centre), Some(whole)) = (at_centre, whole) else { continue };
        let mut world = World { values: [(x, q(&(centre + &offset)))].into_iter().collect(), ..World::default() };
        let value = world.value(&terms, root);
        assert!(
            world.overflowed
                || world.left_domain
                || taylor::forms(&at_centre, &whole, &(&offset).into()).all(|form| encloses(&form, &value))
        );
        checked += 1;
    }
    assert!(checked > 100);
}

#[test]
fn work_on_one_branch_is_not_resumed_for_the_other() {
    let mut terms = Terms::default();
    let (x, flag) = (terms.fresh(Sort::REAL), terms.fresh(Sort::BOOL));
    let exp = terms.apply(crate::function::Func::Exp, x);
    let side = terms.ite(flag, exp, x);
    let (literals, mut boxes) = ([terms.compare(side, Cmp::Le, x)], Boxes::default());
    let mut ask = |truth: bool, slice| {
        let context =
            Context { options: &Options::default(), limits: &Limits::default(), stats: &mut Stats::default() };
        let conditions = [flag.negated_if(!truth)].into_iter().collect();
        let relevant = Relevant { literals: literals.to_vec(), conditions, ..Relevant::default() };
        boxes.check(&terms, &relevant.into(), slice, context)
    };
    assert_ne!(ask(true, 0).outlook, Outlook::Never);
    assert!(is_solved(&ask(false, 1_000_000)));
    assert!(is_refuted(&ask(true, 1_000_000)));
}

/// exp(x) <= y + 9 is helped by lowering x. The solution on the bound, or just inside a strict one, must stay.
#[test]
fn a_sliver_reaches_inside_every_bound() {
    let (rng, limits) = (&mut Rng::with_seed(6), Limits::default());
    let tiny = Rat::from(10).pow(400).recip();
    for _ in 0..200 {
        let mut terms = Terms::default();
        let (x, sign) = (terms.fresh(Sort::REAL), Rat::from(pick(rng, &[-1, 1])));
        let bound =
            small(rng) * pick(rng, &[Rat::ONE, Rat::new(1, 3), tiny.clone()]) + pick(rng, &[Rat::ZERO, tiny.clone()]);
        let (signed, cmp) = (terms.scale(sign.clone(), x), pick(rng, &[Cmp::Ge, Cmp::Gt]));
        let height = terms.apply(crate::function::Func::Exp, signed);
        let literals =
            [terms.compare_with(signed, cmp, &bound), terms.compare_with(height, Cmp::Le, &Rat::power_of_two(70))];
        let mut system = System::new(&terms, &literals, |_| true, &limits);
        let (tape, mut sides) = (system.tape(&limits), system.bounds());
        sides[0] = sides[0].meet(Interval::new(-99.0, 99.0));
        assert!(faces::Faces::new(&system, &tape).flatten(&mut sides, &tape, &limits));
        let inner = Rat::from_f64(if sign.is_positive() { sides[0].hi } else { sides[0].lo }).unwrap() * sign;
        assert!(cmp.accepts(inner.cmp(&bound)) && sides[0].width() < 1e-12, "{bound} {:?}", sides[0]);
    }
}

#[test]
fn a_solved_job_gives_its_point_again() {
    let mut terms = Terms::default();
    let x = terms.fresh(Sort::REAL);
    let square = terms.power(x, 2);
    let literals = vec![terms.compare_with(square, Cmp::Eq, &Rat::from(2))];
    let (relevant, mut boxes) = (Arc::new(Relevant { literals, ..Relevant::default() }), Boxes::default());
    assert!(boxes.recall(&relevant).is_none());
    for round in 0..3 {
        let context =
            Context { options: &Options::default(), limits: &Limits::default(), stats: &mut Stats::default() };
        let report = boxes.check(&terms, &relevant, 100_000, context);
        assert!(is_solved(&report) == (round == 0) && !is_refuted(&report));
        boxes.start_query();
        assert!(matches!(boxes.recall(&relevant), Some(Finding::Point { .. })));
    }
}

/// a x sin x + b x y + c y tanh y + d x^3 <= 0 has a solution off the origin if the oracle finds one on a grid.
#[test]
fn a_touching_point_is_closed_only_where_the_form_is_definite() {
    use crate::function::Func;
    let (rng, mut closed) = (&mut Rng::with_seed(7), 0);
    for round in 0..60 {
        let mut terms = Terms::default();
        let [u, y] = [(); 2].map(|()| terms.fresh(Sort::REAL));
        let centre = pick(rng, &[Rat::ZERO, Rat::new(1, 3)]);
        let x = terms.combine(&[(Rat::ONE, u), (-&centre, TermId::ONE)]);
        let [sin, tanh] = [(Func::Sin, x), (Func::Tanh, y)].map(|(function, at)| terms.apply(function, at));
        let products = [&[x, sin][..], &[x, y], &[y, tanh], &[x, x, x]].map(|factors| terms.product(factors));
        let weights = [rng.i64(1..=4), rng.i64(-6..=6), rng.i64(1..=4), pick(rng, &[0, 1, 40])].map(Rat::from);
        let form = terms.combine(&weights.into_iter().zip(products).collect::<Vec<_>>());
        let mut literals = vec![terms.compare(form, Cmp::Lt, TermId::ZERO)];
        for (side, (cmp, end)) in [x, y].into_iter().flat_map(|side| [(side, (Cmp::Ge, -1)), (side, (Cmp::Le, 1))]) {
            literals.push(terms.compare_with(side, cmp, &Rat::new(end, 2)));
        }
        if is_refuted(&check(&terms, &literals, &Options::default())) {
            for (i, j) in (-2..=2).flat_map(|i| (-2..=2).map(move |j| (i, j))) {
                let step = Rat::new(1, if (i + j) % 2 == 0 { 4 } else { 64 });
                let at = [(u, &centre + &step * Rat::from(i)), (y, &step * Rat::from(j))];
                let mut world =
                    World { values: at.iter().map(|(x, value)| (*x, q(value))).collect(), ..World::default() };
                assert!(!world.holds(&terms, literals[0]), "round {round}");
            }
            closed += 1;
        }
    }
    assert!(closed >= 15, "{closed}");
}
