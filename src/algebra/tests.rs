//! The oracle is plain arithmetic in `num-rational`: values at points, determinants, and Sturm sequences.

use std::cmp::Ordering;

use dashu_int::IBig;
use fastrand::Rng;
use num_rational::BigRational as Q;
use num_traits::{One, Signed, Zero};

use super::interpolate::Grid;
use super::*;
use crate::control::{Interrupter, Limits, Options};
use crate::number::Rat;
use crate::testing::{oracle, q};

fn unlimited(limits: &Limits) -> Budget<'_> {
    Budget::new(limits, u64::MAX)
}

fn random(rng: &mut Rng, vars: usize, degree: usize, bits: usize) -> Multi {
    let mut sum = Multi::ZERO;
    while sum.main() != Some(vars - 1) {
        for _ in 0..rng.usize(2..7) {
            let powers: Vec<_> = (0..vars).map(|var| (var, rng.usize(..=degree))).collect();
            sum.add_term(&powers, &((IBig::from(rng.i64(-4..=4)) << rng.usize(..=bits)) + rng.i64(-1..=1)));
        }
    }
    sum
}

fn value(polynomial: &Multi, point: &[Q]) -> Q {
    let mut sum = Q::zero();
    polynomial.for_each_term(&mut |powers, c| {
        sum += powers.iter().fold(q(&c.clone().into()), |product, &(var, n)| product * point[var].pow(n as i32));
    });
    sum
}

fn point(rng: &mut Rng) -> Vec<Q> {
    (0..4).map(|_| q(&Rat::new(rng.i64(-3..=3), rng.i64(1..=2)))).collect()
}

fn product(factors: &[&Multi], budget: &Budget<'_>) -> Multi {
    factors.iter().fold(Multi::ONE, |all, factor| all.times(factor, budget).unwrap())
}

/// The sum of the terms, each a coefficient and the exponents of the variables.
fn written(terms: &[(i64, &[usize])]) -> Multi {
    let mut sum = Multi::ZERO;
    for (coefficient, exponents) in terms {
        sum.add_term(&exponents.iter().copied().enumerate().collect::<Vec<_>>(), &IBig::from(*coefficient));
    }
    sum
}

fn determinant(mut rows: Vec<Vec<Q>>) -> Q {
    let mut product = Q::one();
    for column in 0..rows.len() {
        let Some(place) = rows.iter().position(|row| !row[column].is_zero()) else { return Q::zero() };
        let pivot = rows.remove(place);
        for row in &mut rows {
            let ratio = &row[column] / &pivot[column];
            row.iter_mut().zip(&pivot).for_each(|(x, y)| *x -= &ratio * y);
        }
        product *= &pivot[column];
    }
    product.abs()
}

/// The size of the principal subresultant coefficient of an order, at a point.
fn sylvester(a: &Multi, b: &Multi, order: usize, at: &[Q]) -> Q {
    let size = a.degree() + b.degree() - 2 * order;
    let row = |polynomial: &Multi, shift: usize| {
        let values = polynomial.coefficients().iter().rev().map(|c| value(c, at));
        std::iter::repeat_n(Q::zero(), shift).chain(values).chain(std::iter::repeat(Q::zero())).take(size).collect()
    };
    let of_a = (0..b.degree() - order).map(|shift| row(a, shift));
    determinant(of_a.chain((0..a.degree() - order).map(|shift| row(b, shift))).collect())
}

/// The number of different real roots, by Sturm's theorem.
fn sturm_count(polynomial: &Multi) -> usize {
    let first: Vec<Q> = polynomial.coefficients().iter().map(|c| value(c, &[])).collect();
    let second = first.iter().zip(0..).skip(1).map(|(c, k)| c * Q::from_integer(k.into())).collect();
    let mut chain: Vec<Vec<Q>> = vec![first, second];
    loop {
        let (mut rest, divisor) = (chain[chain.len() - 2].clone(), &chain[chain.len() - 1]);
        while rest.len() >= divisor.len() || rest.last().is_some_and(Q::is_zero) {
            let ratio = &rest[rest.len() - 1] / &divisor[divisor.len() - 1];
            rest.iter_mut().rev().zip(divisor.iter().rev()).for_each(|(x, y)| *x -= &ratio * y);
            rest.pop();
        }
        if rest.is_empty() {
            break;
        }
        chain.push(rest.into_iter().map(|c| -c).collect());
    }
    let changes = |is_left: bool| {
        let sign = |p: &Vec<Q>| p[p.len() - 1].is_positive() != (is_left && p.len().is_multiple_of(2));
        chain.windows(2).filter(|pair| sign(&pair[0]) != sign(&pair[1])).count()
    };
    changes(true) - changes(false)
}

#[test]
fn arithmetic_agrees_with_values_at_points() {
    let (rng, limits) = (&mut Rng::with_seed(1), Limits::default());
    let budget = &unlimited(&limits);
    for _ in 0..300 {
        let [a, b] = [rng.usize(1..=4), rng.usize(1..=4)].map(|vars| random(rng, vars, 3, 70));
        let (at, both) = (point(rng), product(&[&a, &b], budget));
        assert_eq!(value(&both, &at), value(&a, &at) * value(&b, &at));
        assert_eq!(both.over(&b, budget), Ok(Some(a.clone())));
        let mut off = both.clone();
        off.add_term(&[], &IBig::ONE);
        assert_eq!(off.over(&b, budget), Ok(None));
        let reversed: Vec<Q> = at.iter().rev().cloned().collect();
        assert_eq!(value(&a.renamed(|var| 3 - var), &reversed), value(&a, &at));
        let var = rng.usize(..4);
        let by_parts = a.coefficients_of(var).iter().rev().fold(Q::zero(), |sum, c| sum * &at[var] + value(c, &at));
        assert_eq!(by_parts, value(&a, &at));
        let fixed = a.at(var, &crate::testing::rat(&at[var]), budget).unwrap();
        assert!(!fixed.mentions(var) && value(&fixed, &at).signum() == value(&a, &at).signum());
    }
}

#[test]
fn resultants_and_subresultants_are_sylvesters_determinants() {
    let (rng, limits) = (&mut Rng::with_seed(2), Limits::default());
    let budget = &unlimited(&limits);
    for _ in 0..120 {
        let vars = rng.usize(1..=3);
        let mut pair = [0, 40].map(|bits| random(rng, vars, 7 - 2 * vars + 1, bits));
        pair.sort_by_key(Multi::degree);
        let ([low, high], at) = (&pair, point(rng));
        let expected = sylvester(high, low, 0, &at);
        assert_eq!(value(&low.resultant(high, budget).unwrap(), &at).abs(), expected);
        assert_eq!(value(&Grid::new(high, low).unwrap().resultant(budget).unwrap(), &at).abs(), expected);
        let chain = high.subresultants(low, budget).unwrap();
        for order in 0..low.degree() {
            let own = chain.iter().map(|s| s.coefficients_at(vars - 1)).find(|c| c.len() == order + 1);
            assert_eq!(own.map_or(Q::zero(), |c| value(&c[order], &at).abs()), sylvester(high, low, order, &at));
        }
        if high.degree() > 1 {
            let scaled = value(&high.discriminant(budget).unwrap(), &at) * value(high.lead(), &at);
            assert_eq!(scaled.abs(), sylvester(high, &high.derivative(vars - 1), 0, &at));
        }
    }
}

#[test]
fn planted_factors_are_found() {
    let (rng, limits) = (&mut Rng::with_seed(3), Limits::default());
    let budget = &unlimited(&limits);
    for _ in 0..150 {
        let most = rng.usize(1..=3);
        let [a, b, c] = [most, rng.usize(1..=most), most].map(|vars| random(rng, vars, 5 - most, 20));
        let common = product(&[&a, &b], budget).gcd(&product(&[&c, &b], budget), budget).unwrap();
        let expected = product(&[&b, &a.gcd(&c, budget).unwrap()], budget);
        assert!(common == expected || common == expected.negated());
        let whole = product(&[&a, &b, &b, &c], budget);
        let mut planted: Vec<Multi> = [a, b, c].iter().flat_map(|part| part.factors(budget).unwrap()).collect();
        planted.sort();
        planted.dedup();
        assert_eq!(whole.factors(budget).unwrap(), planted);
        let powers = whole.factorization(budget).unwrap();
        let again: Vec<&Multi> = powers.iter().flat_map(|(factor, n)| std::iter::repeat_n(factor, *n)).collect();
        assert_eq!(product(&again, budget), whole.normalized(budget).unwrap());
    }
}

#[test]
fn a_polynomial_that_splits_modulo_every_prime_stays_whole() {
    let limits = Limits::default();
    let budget = &unlimited(&limits);
    // The minimal polynomial of sqrt 2 + sqrt 3 + sqrt 5, and x^24 - 1 with its eight cyclotomic factors.
    let whole = written(&[(1, &[8]), (-40, &[6]), (352, &[4]), (-960, &[2]), (576, &[])]);
    assert_eq!(whole.factors(budget).unwrap(), std::slice::from_ref(&whole));
    assert_eq!(written(&[(1, &[24]), (-1, &[])]).factors(budget).unwrap().len(), 8);
}

#[test]
fn roots_are_as_many_as_sturm_counts_and_in_order() {
    let (rng, limits) = (&mut Rng::with_seed(4), Limits::default());
    let budget = &unlimited(&limits);
    for _ in 0..150 {
        let [a, b] = [(6, 30), (2, 2)].map(|(degree, bits)| random(rng, 1, degree, bits));
        let whole = product(&[&a, &b, &b], budget);
        let mut line = Tower::new(&mut [], budget);
        let mut roots = line.roots(&whole).unwrap().unwrap();
        assert_eq!(roots.len(), sturm_count(&whole));
        for root in &mut roots {
            line.narrow(root, 150).unwrap();
            let (lo, hi) = root.ends();
            assert!((&hi - &lo).magnitude() <= -150);
            let own = root.polynomial().unwrap_or(&whole);
            assert!(!(value(own, &[q(&lo)]) * value(own, &[q(&hi)])).is_positive());
            assert_eq!(Tower::new(std::slice::from_mut(root), budget).sign(&whole), Ok(Ordering::Equal));
        }
        for place in 1..roots.len() {
            let (below, above) = roots.split_at_mut(place);
            let middle = line.between(below.last_mut(), above.first_mut()).unwrap();
            assert!(roots[place - 1].ends().1 < middle && middle < roots[place].ends().0);
        }
    }
}

/// Three nested square roots, often of dependent numbers, with their values by the oracle.
fn nested_radicals(rng: &mut Rng, budget: &Budget<'_>) -> (Vec<Real>, Vec<Q>) {
    let (mut numbers, mut values) = (Vec::new(), Vec::new());
    while numbers.len() < 3 {
        let var = numbers.len();
        let radicand = if var == 0 || rng.bool() { Multi::from(rng.i64(2..=8)) } else { random(rng, var, 2, 1) };
        if value(&radicand, &values) > q(&Rat::new(1, 100)) {
            let equation = Multi::new(var, vec![radicand.negated(), Multi::ZERO, Multi::ONE]);
            numbers.extend(Tower::new(&mut numbers.clone(), budget).roots(&equation).unwrap().unwrap().pop());
            values.push(oracle::trimmed(oracle::root(&value(&radicand, &values), 2).unwrap()));
        }
    }
    (numbers, values)
}

fn rough_sign(value: &Q) -> Ordering {
    if value.abs() < q(&Rat::power_of_two(-100)) { Ordering::Equal } else { value.cmp(&Q::zero()) }
}

#[test]
fn signs_and_roots_over_a_tower_agree_with_long_decimals() {
    let (rng, limits) = (&mut Rng::with_seed(5), Limits::default());
    let budget = &unlimited(&limits);
    let mut zeros = 0;
    for _ in 0..40 {
        let (mut numbers, values) = nested_radicals(rng, budget);
        let mut tower = Tower::new(&mut numbers, budget);
        for k in 1..=4 {
            for terms in
                [[(1, &[1, 1][..]), (-k, &[0, 0, 1])], [(k, &[1]), (-1, &[0, 1])], [(1, &[0, 1, 1]), (-2 * k, &[])]]
            {
                let sign = rough_sign(&value(&written(&terms), &values));
                assert_eq!(tower.sign(&written(&terms)), Ok(sign));
                zeros += usize::from(sign.is_eq());
            }
        }
        // (y - a)^2 (y - b) (y^2 + 1) has just the roots a and b.
        let [a, b] = [3, 2].map(|vars| random(rng, vars, 1, 1));
        let [first, second] = [&a, &b].map(|root| Multi::new(3, vec![root.negated(), Multi::ONE]));
        let whole = product(&[&first, &first, &second, &written(&[(1, &[0, 0, 0, 2]), (1, &[])])], budget);
        let mut expected = vec![value(&a, &values), value(&b, &values)];
        expected.sort();
        expected.dedup_by(|x, y| rough_sign(&(&*x - &*y)).is_eq());
        let mut roots = tower.roots(&whole).unwrap().unwrap();
        assert_eq!(roots.len(), expected.len());
        let mut own = tower.roots(&first).unwrap().unwrap();
        assert!(tower.search(&mut roots, &mut own[0]).unwrap().is_ok());
        for (mut root, expected) in roots.into_iter().zip(expected) {
            tower.narrow(&mut root, 120).unwrap();
            assert!(rough_sign(&(q(&root.ends().0) - expected)).is_eq());
        }
        let mut last = tower.absolute().unwrap();
        Tower::new(&mut [], budget).narrow(&mut last, 120).unwrap();
        assert!(last.polynomial().is_none_or(|p| p.is_univariate() && p.degree() <= 8));
        assert!(rough_sign(&(q(&last.ends().0) - &values[2])).is_eq());
    }
    assert!(zeros >= 5, "only {zeros} polynomials were 0");
}

#[test]
fn lazard_roots_stand_in_where_a_polynomial_vanishes_on_the_line() {
    let limits = Limits::default();
    let budget = &unlimited(&limits);
    // (x^2 - 2) z + y z - 3 y at x = sqrt 2, y = 0: what is left after x is y (z - 3).
    let polynomial = written(&[(1, &[2, 0, 1]), (-2, &[0, 0, 1]), (1, &[0, 1, 1]), (-3, &[0, 1])]);
    let root = Tower::new(&mut [], budget).roots(&written(&[(1, &[2]), (-2, &[])])).unwrap().unwrap().pop().unwrap();
    let mut point = [root, Real::Rational(Rat::ZERO)];
    let mut tower = Tower::new(&mut point, budget);
    assert!(tower.roots(&polynomial).unwrap().is_none());
    let mut roots = tower.lazard_roots(&polynomial).unwrap();
    assert_eq!((tower.compare_with(&mut roots[0], &Rat::from(3)), roots.len()), (Ok(Ordering::Equal), 1));
}

#[test]
fn a_large_resultant_stops_at_the_budget_and_at_the_work_limit() {
    let rng = &mut Rng::with_seed(6);
    let [a, b] = [(); 2].map(|()| {
        let parts = [(); 4].map(|()| random(rng, 4, 4, 200));
        product(&parts.each_ref(), &unlimited(&Limits::default()))
    });
    let limits = Limits::default();
    assert_eq!(a.resultant(&b, &Budget::new(&limits, 100_000)), Err(Stop::Spent));
    assert!(limits.work() < 110_000);
    let limits = Limits::new(&Options { work_limit: 100_000, ..Options::default() }, &Interrupter::default());
    assert_eq!(a.resultant(&b, &unlimited(&limits)), Err(Stop::Spent));
    assert!(limits.work() < 130_000);
}
