//! Every operation against `num-rational`.

use fastrand::Rng;
use num_rational::BigRational as Q;
use num_traits::{Signed, Zero};

use super::dyadic::{Dyadic, Round};
use super::*;
use crate::testing::random::pick;
use crate::testing::{q, rat};

/// Small, near the limits of a word, or well beyond them.
fn any_rational(rng: &mut Rng) -> Q {
    let mut whole = || match rng.u8(..5) {
        0 => num_bigint::BigInt::from(rng.i64(-4..=4)),
        1 => rng.i32(..).into(),
        2 => (i128::from(pick(rng, &[i64::MAX, i64::MIN, 1 << 62, 1 << 53])) + rng.i128(-2..=2)).into(),
        3 => (rng.i64(..) >> rng.u32(..60)).into(),
        _ => num_bigint::BigInt::from(rng.i128(..)) * rng.i64(..),
    };
    let (top, bottom) = (whole(), whole());
    if bottom.is_zero() { Q::from_integer(top) } else { Q::new(top, bottom) }
}

fn any_float(rng: &mut Rng) -> f64 {
    let size = match rng.u8(..6) {
        0 => pick(rng, &[0.0, 1.0, f64::MAX, f64::MIN_POSITIVE, 5e-324, 1e-160, 1e160]),
        1 => f64::from(rng.u32(..) >> rng.u32(..30)) / 64.0,
        2 => f64::from_bits(rng.u64(..f64::INFINITY.to_bits())),
        _ => rng.f64() * 10.0,
    };
    if rng.bool() { size } else { -size }
}

/// An interval and a member of it.
fn any_interval(rng: &mut Rng) -> (Interval, Q) {
    let mut values = [any_float(rng), any_float(rng), any_float(rng)];
    values.sort_by(f64::total_cmp);
    let x = pick(rng, &values);
    let range = Interval::new(
        pick(rng, &[x, x, values[0], values[0], f64::NEG_INFINITY]),
        pick(rng, &[x, x, values[2], values[2], f64::INFINITY]),
    );
    (range, Q::from_float(x).unwrap())
}

fn holds(range: &impl Bounds, value: &Q) -> bool {
    let Interval { lo, hi } = range.interval();
    let coarse =
        Q::from_float(lo).map_or(lo < 0.0, |lo| lo <= *value) && Q::from_float(hi).map_or(hi > 0.0, |hi| *value <= hi);
    let signs = range.sign().is_none_or(|sign| sign == value.cmp(&Q::zero()));
    coarse
        && signs
        && range.lower().is_none_or(|lo| q(&lo) <= *value)
        && range.upper().is_none_or(|hi| *value <= q(&hi))
}

#[test]
fn rationals_agree_with_num_rational() {
    let rng = &mut Rng::with_seed(1);
    for _ in 0..4000 {
        let (x, y) = (any_rational(rng), any_rational(rng));
        let (a, b) = (rat(&x), rat(&y));
        // Equal as `Rat`s, so the representation is canonical too.
        assert_eq!(
            [&a + &b, &a - &b, &a * &b, -&a, a.abs()],
            [&x + &y, &x - &y, &x * &y, -&x, x.abs()].map(|v| rat(&v))
        );
        assert_eq!(
            [a.floor(), a.ceil(), a.pow(3), a.pow(0)],
            [x.floor(), x.ceil(), x.pow(3), x.pow(0)].map(|v| rat(&v))
        );
        assert_eq!(
            (a.cmp(&b), a.is_integer(), a.is_negative(), a.is_positive()),
            (x.cmp(&y), x.is_integer(), x.is_negative(), x.is_positive())
        );
        assert_eq!(a.bits() as u64, x.numer().bits().max(x.denom().bits()));
        assert!(holds(&Interval::from(&a), &x));
        if !y.is_zero() {
            assert_eq!(&a / &b, rat(&(&x / &y)));
            let unit = a.common_measure(&b);
            assert!((&a / &unit).is_integer() && (&a / &unit).common_measure(&(&b / &unit)).is_one());
            assert!(Rat::power_of_two(b.magnitude() - 1) < b.abs() && b.abs() < Rat::power_of_two(b.magnitude() + 1));
        }
        let (n, d) = (pick(rng, &[i64::MIN, i64::MAX, 0, 6, -4]), pick(rng, &[i64::MIN, i64::MAX, -1, 1, 4, -6]));
        assert_eq!(Rat::new(n, d), rat(&Q::new(n.into(), d.into())));
    }
}

#[test]
fn words_longer_than_a_float_are_rounded_outward() {
    let rng = &mut Rng::with_seed(9);
    for _ in 0..2000 {
        let [long, short] = [rng.i64(1 << 52..) >> rng.u32(..12), 1 << rng.u32(..63)];
        for (n, d) in [(long, short), (short, long), (long & !2047, 3), (long, long ^ 2)] {
            assert!(holds(&Interval::from(&Rat::new(n, d)), &Q::new(n.into(), d.into())), "{n} / {d}");
        }
    }
}

#[test]
fn infinitesimals_compute_like_any_small_number() {
    let rng = &mut Rng::with_seed(6);
    for _ in 0..300 {
        let [x, y, c, d] = [(); 4].map(|()| any_rational(rng));
        let (i, j, factor, small) = (rng.i64(-2..3), rng.i64(-2..3), rat(&c), rat(&d));
        let (mut a, b) = (Delta::new(rat(&x), i), Delta::new(rat(&y), j));
        let (x, y) = (x + &d * q(&i.into()), y + &d * q(&j.into()));
        assert_eq!([a.minus(&b), a.scaled(&factor)].map(|value| q(&value.at(&small))), [&x - &y, &x * &c]);
        a.add_scaled(&factor, &b);
        assert_eq!(q(&a.at(&small)), x + c * y);
    }
}

#[test]
fn short_numbers_stay_in_their_range() {
    let rng = &mut Rng::with_seed(2);
    for _ in 0..1000 {
        let (a, b) = (rat(&any_rational(rng)), rat(&any_rational(rng)));
        let (lo, hi) = ((&a).min(&b), (&a).max(&b));
        for short in [Rat::roundest_in(lo, hi), Rat::simplest_in(lo, hi)] {
            assert!(*lo <= short && short <= *hi);
        }
        assert!(
            a.on_grid(-3, false) <= a
                && a <= a.on_grid(-3, true)
                && a.on_grid(-3, true) - a.on_grid(-3, false) <= Rat::new(1, 8)
        );
        assert_eq!(a.pow(2).exact_root(2), Some(a.abs()));
        assert_eq!((a.pow(2) * Rat::from(2)).exact_root(2).is_some(), a.is_zero());
    }
    assert_eq!(Rat::simplest_in(&Rat::new(3141, 1000), &Rat::new(3143, 1000)), Rat::new(22, 7));
    assert_eq!(Rat::roundest_in(&Rat::new(3, 10), &Rat::new(9, 10)), Rat::new(1, 2));
    for (lo, hi) in (-12..=12).flat_map(|lo| (lo..=12).map(move |hi| (Rat::new(lo, 7), Rat::new(hi, 7)))) {
        let first = |d: &i64| (-2 * d..=2 * d).map(|n| Rat::new(n, *d)).find(|x| lo <= *x && *x <= hi);
        assert_eq!(Rat::simplest_in(&lo, &hi).denominator(), (1..).find_map(|d| first(&d)).unwrap().denominator());
    }
    assert_eq!(Rat::from(-8).exact_root(3), None);
    assert_eq!([Rat::new(-1, 3), Rat::from(2)].map(|x| x.to_smtlib()), ["(- (/ 1.0 3.0))", "2.0"]);
}

fn check_arithmetic<S: Bounds + std::fmt::Debug>((a, x): (&S, &Q), (b, y): (&S, &Q), exponent: u32) {
    let results =
        [(a.plus(b), x + y), (a.minus(b), x - y), (a.times(b), x * y), (a.power(exponent), x.pow(exponent as i32))];
    for (range, value) in results
        .into_iter()
        .chain([(a.hull(b), x.clone()), (a.hull(b), y.clone())])
        .chain((!x.is_zero()).then(|| (a.inverse(), x.recip())))
    {
        assert!(holds(&range, &value), "{range:?} misses {value}, from {a:?} and {b:?}");
    }
}

#[test]
fn intervals_enclose_exact_results() {
    let rng = &mut Rng::with_seed(3);
    for _ in 0..3000 {
        let ((a, x), (b, y)) = (any_interval(rng), any_interval(rng));
        check_arithmetic((&a, &x), (&b, &y), rng.u32(..8));
        assert!(holds(&a.abs(), &x.abs()) && holds(&a.with_abs_in(Interval::from(&rat(&x.abs()))), &x));
        assert!(holds(&a.solving(b, Interval::from(&rat(&(&x * &y)))), &x));
        assert!(
            a.contains(a.middle())
                && holds(
                    &(Interval::point(a.middle()) + Interval::UNIT * Interval::new(0.0, a.radius_about(a.middle()))),
                    &x
                )
        );
    }
}

#[test]
fn intervals_behave_as_sets() {
    let ends = || (-2..=2).map(f64::from);
    let all: Vec<Interval> = ends().flat_map(|lo| ends().map(move |hi| Interval::new(lo, hi))).collect();
    let members = |range: Interval| ends().filter(move |&x| range.lo <= x && x <= range.hi);
    for (&a, &b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
        assert!(ends().filter(|&x| a.contains(x)).eq(members(a)) && a.is_empty() == (members(a).count() == 0));
        assert!(members(a.meet(b)).eq(members(a).filter(|&x| b.contains(x))));
        if a.is_empty() || b.is_empty() {
            continue;
        }
        assert_eq!(a.is_within(b), members(a).all(|x| b.contains(x)));
        assert_eq!((a.width(), a.middle()), (members(a).count() as f64 - 1.0, (a.lo + a.hi) / 2.0));
        let span = |operation: fn(f64, f64) -> f64| {
            let results = members(a).flat_map(|x| members(b).map(move |y| Interval::point(operation(x, y))));
            results.fold(Interval::EMPTY, Interval::join)
        };
        let exact = [span(|x, y| x - y), span(|x, y| x * y), span(|x, _| x.abs()), span(|x, _| x * x * x)];
        assert_eq!([a - b, a * b, a.abs(), a.power(3)], exact);
        let [c, d] = [a, b].map(|range| Enclosure::from_interval(range, 64));
        assert_eq!([c.minus(&d), c.times(&d), c.abs(), c.power(3)].map(|range| range.interval()), exact);
        let sign = Some(a.lo.partial_cmp(&0.0).unwrap()).filter(|&sign| a.hi.partial_cmp(&0.0) == Some(sign));
        assert_eq!([a.sign(), c.sign()], [sign; 2]);
        assert_eq!(
            [a.lower(), a.upper(), c.lower(), c.upper()],
            [a.lo, a.hi, a.lo, a.hi].map(|x| Some((x as i64).into()))
        );
        assert_eq!(c.clamped_to_unit().interval(), Interval::new(a.lo.clamp(-1.0, 1.0), a.hi.clamp(-1.0, 1.0)));
        assert_eq!([c.shifted(3), c.scaled(16, 2)].map(|range| range.interval()), [a * Interval::point(8.0); 2]);
    }
    assert!(Interval::UNIT.is_bounded() && !Interval::NON_NEGATIVE.is_bounded());
}

#[test]
fn long_floats_round_in_their_direction_and_by_little() {
    let rng = &mut Rng::with_seed(7);
    for _ in 0..2000 {
        let [a, b] = [(); 2].map(|()| Dyadic::new((rng.i128(..) >> rng.u32(..128)).into(), rng.i64(-70..70)));
        let ([x, y], bits) = ([&a, &b].map(|number| q(&number.to_rat().unwrap())), rng.u32(4..150));
        let check = |exact: Q, operation: fn(&Dyadic, &Dyadic, Round) -> Dyadic| {
            let [lo, hi] = [false, true].map(|up| q(&operation(&a, &b, Round { bits, up }).to_rat().unwrap()));
            let slack = exact.abs() * q(&Rat::power_of_two(3 - i64::from(bits)));
            assert!(lo <= exact && exact <= hi && hi - lo <= slack, "{a:?} and {b:?} at {bits} bits");
        };
        check(&x + &y, Dyadic::add);
        check(&x * &y, Dyadic::mul);
        if !y.is_zero() {
            check(&x / &y, Dyadic::div);
            let top = q(&Rat::power_of_two(b.top()));
            assert!(y.abs() < top && top <= y.abs() + y.abs());
        }
        assert_eq!(a.compare(&b), x.cmp(&y));
        let float = any_float(rng);
        let number = Dyadic::from_f64(float).unwrap();
        assert_eq!(q(&number.to_rat().unwrap()), Q::from_float(float).unwrap());
        assert!(float.is_subnormal() || [false, true].map(|up| number.to_f64(up)) == [float; 2]);
    }
}

#[test]
fn intervals_are_tight_and_keep_exact_results() {
    let (a, b) = (Interval::new(-1.5, 2.0), Interval::new(0.25, 4.0));
    assert_eq!(
        [a + b, a * b, a / b, a.power(2), a.power(3)].map(|r| (r.lo, r.hi)),
        [(-1.25, 6.0), (-6.0, 8.0), (-6.0, 8.0), (0.0, 4.0), (-3.375, 8.0)]
    );
    assert_eq!(Interval::ENTIRE.solving(Interval::new(0.0, 2.0), Interval::ONE), Interval::new(0.5, f64::INFINITY));
    assert!(b.solving(Interval::ZERO, Interval::ONE).is_empty());
    assert!((Interval::point(0.1) * Interval::point(0.3)).width() < 2e-17);
}

#[test]
fn enclosures_enclose_exact_results_tightly() {
    let rng = &mut Rng::with_seed(4);
    for _ in 0..1500 {
        let bits = rng.u32(8..200);
        let mut sample = || {
            let x = if rng.bool() { any_rational(rng) } else { Q::from_float(any_float(rng)).unwrap() };
            let (point, other) = (Enclosure::new(&rat(&x), bits), Enclosure::new(&rat(&any_rational(rng)), bits));
            (if rng.bool() { point.hull(&other) } else { point }, x)
        };
        let ((a, x), (b, y)) = (sample(), sample());
        check_arithmetic((&a, &x), (&b, &y), rng.u32(..8));
        assert!(
            holds(&a.abs(), &x.abs())
                && holds(&a.over(7), &(&x / Q::from_integer(7.into())))
                && holds(&a.widened(&b), &(&x + &y))
        );
        let degree = rng.u32(2..5);
        let root = Enclosure::new(&rat(&x.abs()), bits).root(degree);
        let (lo, hi) = (root.lower().unwrap(), root.upper().unwrap());
        assert!(
            q(&lo.pow(degree)) <= x.abs()
                && x.abs() <= q(&hi.pow(degree))
                && hi - &lo <= lo * Rat::power_of_two(4 - i64::from(bits))
        );
        assert_eq!(a.root(2).is_bounded(), a.is_non_negative());
        assert_eq!(a.inverse().is_bounded(), a.sign().is_some_and(|sign| sign.is_ne()));
    }
    let zero = Enclosure::new(&Rat::ZERO, 64);
    assert!(!Enclosure::unknown(64).times(&zero).power(0).is_bounded());
    assert_eq!((zero.interval(), zero.bits(), zero.with_bits(99).bits()), (Interval::ZERO, 64, 99));
    let tiny = Enclosure::new(&Rat::power_of_two(-900), 64);
    assert_eq!([tiny.top(), tiny.hull(&zero).top()], [-899; 2]);
}

#[test]
fn pi_is_enclosed_at_every_precision() {
    for bits in 4..300 {
        let pi = Enclosure::unknown(bits).pi();
        assert!(holds(&pi, &crate::testing::oracle::pi()) && pi.minus(&pi).top() <= 5 - i64::from(bits));
        // Without the guard bits, which would hide a missing error term.
        let (lo, hi) = enclosure::machin(bits as usize);
        assert!((q(&lo.to_rat().unwrap())..q(&hi.to_rat().unwrap())).contains(&crate::testing::oracle::pi()));
    }
    assert!(
        holds(&Interval::PI, &crate::testing::oracle::pi())
            && holds(&(Interval::HALF_PI + Interval::HALF_PI), &crate::testing::oracle::pi())
    );
}
