//! Every fact of every function against the oracle.

use fastrand::Rng;
use num_rational::BigRational as Q;

use super::*;
use crate::number::Rat;
use crate::testing::random::{FUNCTIONS, argument, curves, pick, small};
use crate::testing::{apply, encloses, oracle, q};

fn for_each_function(seed: u64, rounds: usize, mut test: impl FnMut(&mut Rng, Func)) {
    let rng = &mut Rng::with_seed(seed);
    curves().into_iter().for_each(|function| (0..rounds).for_each(|_| test(rng, function)));
}

#[test]
fn enclosures_hold_the_value_and_are_tight() {
    for_each_function(1, 60, |rng, function| {
        let (x, bits) = (argument(rng), rng.u32(70..300));
        let (point, value) = (Enclosure::new(&x, 400).with_bits(bits), apply(function, &q(&x)));
        let (range, wide) = (point.apply(function), point.hull(&point.lift(&argument(rng))).apply(function));
        let Some(value) = value else {
            return assert!(!range.is_bounded() && !wide.is_bounded(), "{function:?} at {x}");
        };
        assert!(encloses(&range, &value) && encloses(&wide, &value), "{function:?} at {x}");
        assert!(range.minus(&range).top() < range.top().max(0) + 66 - i64::from(bits), "{function:?} at {x} is loose");
    });
}

/// The rounding of the result hides the tail of a series, so the series is tested alone, at a low precision.
#[test]
fn series_cover_their_tails() {
    for (bits, n) in (3..40).flat_map(|bits| (1..9).map(move |n| (bits, n))) {
        let x = Enclosure::new(&Rat::new(n, 16), 200);
        let (first, exact) = (Enclosure::new(&Rat::ONE, bits), q(&Rat::new(n, 16)));
        assert!(encloses(&series::factorial_series(&first, &x, |k| k), &oracle::named("exp", &exact).unwrap()));
        assert!(encloses(
            &series::odd_series(&first, &x.power(2).negated()),
            &(oracle::named("arctan", &exact).unwrap() / exact)
        ));
    }
}

#[test]
fn extreme_arguments_are_enclosed() {
    let at = |function, x: Rat| Enclosure::new(&x, 200).apply(function);
    let huge = Rat::from(10).pow(30);
    assert!(
        encloses(&at(Func::Sin, huge.clone()), &oracle::named("sin", &q(&huge)).unwrap())
            && at(Func::Sin, huge.clone()).interval().width() < 1e-15
    );
    assert!(
        !at(Func::Exp, huge.clone()).is_bounded()
            && at(Func::Exp, -&huge).interval() == Interval::new(0.0, f64::MIN_POSITIVE)
    );
    assert!(at(Func::Exp, 1000.into()).lower().unwrap() > Rat::from(10).pow(432) * Rat::from(197));
    assert!(at(Func::Exp, 1000.into()).upper().unwrap() < Rat::from(10).pow(432) * Rat::from(198));
    assert_eq!(at(Func::Cos, Rat::power_of_two(20_000)).interval(), Interval::UNIT);
    assert_eq!(Func::Exp.image(Interval::new(-800.0, 800.0)), Interval::NON_NEGATIVE);
}

#[test]
fn images_and_preimages_keep_every_point() {
    for_each_function(2, 150, |rng, function| {
        let x = argument(rng).approx();
        let mut reach = || pick(rng, &[0.0, 0.0, 1e-9, 0.3, 1.0, 2.5, 5.0, f64::INFINITY]);
        let range = Interval::new(x - reach(), x + reach());
        let Some(value) = apply(function, &Q::from_float(x).unwrap()) else {
            return assert!(!function.is_smooth_on(range));
        };
        assert!(encloses(&function.image(range), &value), "{function:?} at {x} in {range:?}");
        let near = function.image(Interval::point(x));
        let wanted = Interval::new(near.lo - reach() / 8.0, near.hi + reach() / 8.0).meet(function.image(range));
        assert!(function.preimage(wanted, range).contains(x), "{function:?} at {x} in {range:?}");
        // A fractional power goes through a logarithm, whose last place is worth more.
        let share = if matches!(function, Func::Fractional(_)) { 2e-13 } else { 1e-14 };
        assert!(
            near.width() <= share * near.magnitude()
                && (function.approx(x).0 - near.lo).abs() <= 1e-9 * near.magnitude()
        );
    });
}

#[test]
fn preimages_narrow() {
    for function in FUNCTIONS {
        let narrowed = function.preimage(function.image(Interval::point(0.6)), Interval::new(0.1, 0.9));
        assert!(narrowed.width() < 1e-12, "{function:?}");
    }
}

#[test]
fn taylor_coefficients_predict_the_function() {
    for_each_function(4, 8, |rng, function| {
        let (x, h, order) = (small(rng) + Rat::new(1, 97), Rat::power_of_two(-20), rng.usize(1..9));
        let (Some(value), point) = (apply(function, &q(&(&x + &h))), Enclosure::new(&x, 300)) else { return };
        let (step, whole) = (point.lift(&h), function.taylor(&point.hull(&point.lift(&(&x + &h))), order));
        let form = function.taylor(&point, order)[..order]
            .iter()
            .rev()
            .fold(whole[order].clone(), |rest, c| c.plus(&rest.times(&step)));
        assert!(form.is_bounded() && encloses(&form, &value), "{function:?} at {x}, order {order}");
        let slope = function.taylor(&point, 1)[1].interval().middle();
        assert!((function.approx(x.approx()).1 - slope).abs() <= 1e-9 * slope.abs().max(1e-3), "{function:?} at {x}");
    });
}

fn value_of(closed: &Closed) -> Q {
    q(&closed.factor)
        * match closed.base {
            Base::One => q(&Rat::ONE),
            Base::Pi => oracle::pi(),
            Base::Sqrt(n) => oracle::root(&q(&n.into()), 2).unwrap(),
        }
}

#[test]
fn exact_values_are_right() {
    for function in curves() {
        let all = (-30..=30).flat_map(|k| {
            [Base::One, Base::Pi, Base::Sqrt(2), Base::Sqrt(3)].map(|base| Closed::fraction(k, 12, base))
        });
        let known: Vec<(Closed, Closed)> = all.filter_map(|x| Some((function.exact(&x)?, x))).collect();
        assert!(!known.is_empty());
        for (value, x) in known {
            assert!(
                oracle::compare(&apply(function, &value_of(&x)).unwrap(), &value_of(&value)).is_eq(),
                "{function:?} at {x:?}"
            );
        }
    }
}

/// The multiples of pi / 6 and of 1 / 2, and points just beside them.
fn landmarks() -> Vec<Q> {
    let marks = (-14..=14).flat_map(|k| [oracle::pi() * q(&Rat::new(k, 6)), q(&Rat::new(k, 2))]);
    let mut points: Vec<Q> = marks.flat_map(|mark| [-1, 0, 1].map(|side| &mark + q(&Rat::new(side, 4096)))).collect();
    points.sort();
    points.dedup();
    points
}

#[test]
fn axioms_and_shapes_hold_at_and_beside_every_landmark() {
    let height = |line: Line, x: &Q| {
        x * q(&line.slope.into()) + q(&Rat::new(line.halves, 2)) + oracle::pi() * q(&Rat::new(line.sixths, 6))
    };
    let meets = |conditions: &[(Cmp, Line)], x: &Q| {
        conditions.iter().all(|&(cmp, end)| cmp.accepts(oracle::compare(x, &height(end, x))))
    };
    for function in FUNCTIONS {
        let (shape, graph): (_, Vec<(Q, Q)>) = (
            function.shape(),
            landmarks().into_iter().filter_map(|x| Some((x.clone(), apply(function, &x)?))).collect(),
        );
        for Axiom(conditions, cmp, line) in shape.axioms {
            let points: Vec<_> = graph.iter().filter(|(x, _)| meets(conditions, x)).collect();
            assert!(
                !points.is_empty() && points.iter().all(|(x, y)| cmp.accepts(oracle::compare(y, &height(*line, x)))),
                "{function:?}"
            );
        }
        for piece in shape.monotone {
            let values: Vec<&Q> = graph.iter().filter(|(x, _)| meets(piece.0, x)).map(|point| &point.1).collect();
            assert!(values.len() > 2 && values.windows(2).all(|pair| (pair[0] < pair[1]) == piece.1), "{function:?}");
        }
        if let Some(parity) = shape.parity {
            let mirrored = |y: &Q| if parity == Parity::Odd { -y } else { y.clone() };
            assert!(
                graph.iter().zip(graph.iter().rev()).all(|(a, b)| oracle::compare(&a.1, &mirrored(&b.1)).is_eq()),
                "{function:?}"
            );
        }
    }
}

#[test]
fn comparisons_judge_intervals() {
    let ranges = [(-2.0, -1.0), (-1.0, 0.0), (0.0, 0.0), (-1.0, 1.0), (0.0, 1.0), (1.0, 2.0)];
    for (cmp, (lo, hi)) in
        [Cmp::Lt, Cmp::Le, Cmp::Eq, Cmp::Ge, Cmp::Gt].into_iter().flat_map(|cmp| ranges.map(|range| (cmp, range)))
    {
        let signs = [lo, (lo + hi) / 2.0, hi].map(|x: f64| x.partial_cmp(&0.0).unwrap());
        assert_eq!(cmp.excludes(Interval::new(lo, hi)), !signs.iter().any(|&sign| cmp.accepts(sign)));
        assert_eq!(cmp.covers(Interval::new(lo, hi)), signs.iter().all(|&sign| cmp.accepts(sign)));
        assert!(signs.iter().all(|&sign| cmp.flipped_if(true).accepts(sign.reverse()) == cmp.accepts(sign)));
    }
}

#[test]
fn smoothness_ends_at_edges_and_poles() {
    let rough = [
        (Func::Log, 0.0, 1.0),
        (Func::Log, -2.0, -1.0),
        (Func::Root(2), 0.0, 1.0),
        (Func::Recip, -1.0, 0.0),
        (Func::Arcsin, 0.5, 1.0),
        (Func::Arcsin, -1.0, 0.5),
        (Func::Tan, 1.5, 1.75),
    ];
    let smooth = FUNCTIONS.map(|function| (function, 0.25, 0.75));
    for (cases, expected) in [(&rough[..], false), (&smooth[..], true)] {
        for &(function, lo, hi) in cases {
            let [lo, hi] = [lo, hi].map(|end| Enclosure::new(&Rat::new((4.0 * end) as i64, 4), 80));
            let (long, short) = (lo.hull(&hi), lo.hull(&hi).interval());
            assert_eq!(
                [long.is_smooth_under(function), short.is_smooth_under(function)],
                [expected; 2],
                "{function:?}"
            );
            assert!(!short.apply(function).is_empty());
        }
    }
    assert!([Func::Log, Func::Recip].iter().all(|function| function.image(Interval::ZERO).is_empty()));
}

#[test]
fn a_range_with_one_extreme_reaches_that_one_alone() {
    for k in -9..=9 {
        let (function, at) =
            (if k % 2 == 0 { Func::Cos } else { Func::Sin }, f64::from(k) * std::f64::consts::FRAC_PI_2);
        let (image, extreme) = (function.image(Interval::new(at - 0.1, at + 0.1)), function.approx(at).0.round());
        assert!(image.contains(extreme) && image.width() < 0.01, "{k}");
    }
}

/// Each end of a preimage is a point of the true one, and no point of the true one is lost, over up to three branches.
#[test]
fn periodic_preimages_are_tight_at_both_ends() {
    let rng = &mut Rng::with_seed(5);
    for round in 0..4000 {
        let (function, value): (Func, fn(f64) -> f64) =
            [(Func::Sin, f64::sin as _), (Func::Cos, f64::cos as _)][round % 2];
        let start = 40.0 * rng.f64() - 20.0;
        let range = Interval::new(start, start + 0.1 + 7.0 * rng.f64());
        let level = value(range.lo + range.width() * rng.f64());
        let wanted = Interval::new(level - 0.01 - 0.3 * rng.f64(), level + 0.01 + 0.3 * rng.f64());
        let narrowed = function.preimage(wanted.meet(function.image(range)), range);
        let is_wanted = |x: f64, slack: f64| wanted.lo - slack <= value(x) && value(x) <= wanted.hi + slack;
        assert!(is_wanted(narrowed.lo, 1e-9) && is_wanted(narrowed.hi, 1e-9), "{function:?} {wanted:?} {range:?}");
        for x in (0..200).map(|step| range.lo + range.width() * f64::from(step) / 200.0) {
            assert!(narrowed.contains(x) || !is_wanted(x, -1e-9), "{function:?} {wanted:?} {range:?}");
        }
    }
}

/// Ranges that end on, just before and just after a point of the preimage or an extreme keep the points that they hold.
#[test]
fn periodic_preimages_keep_points_at_the_ends_of_a_range() {
    for function in [Func::Sin, Func::Cos, Func::Tan] {
        for x in (-40..=40).map(|k| f64::from(k) * std::f64::consts::FRAC_PI_8).flat_map(|x| [x, x.next_up(), x + 1e-7])
        {
            for (below, above) in [(0.0, 0.0), (0.0, 1.0), (1.0, 0.0), (0.0, 4.0), (4.0, 0.0), (1e-15, 1e-15)] {
                let range = Interval::new(x - below, x + above);
                let wanted = function.image(Interval::point(x)).meet(function.image(range));
                assert!(function.preimage(wanted, range).contains(x), "{function:?} at {x} in {range:?}");
            }
        }
    }
    let far = Interval::new(1e16, 1e16 + 64.0);
    assert_eq!(Func::Sin.preimage(Interval::new(0.1, 0.2), far), far);
}

#[test]
fn preimages_of_the_other_functions_are_tight_on_each_side_of_zero() {
    for function in FUNCTIONS {
        for x in [-7.0, -0.6, -0.01, 0.01, 0.6, 7.0] {
            let value = function.image(Interval::point(x));
            if !value.is_empty() {
                let narrowed = function.preimage(value, Interval::new(x - 0.005, x + 0.004));
                assert!(narrowed.contains(x) && narrowed.width() < 1e-8, "{function:?} at {x}");
            }
        }
    }
    let all = Interval::ENTIRE;
    assert_eq!(Func::Arctan.preimage(Func::Arctan.image(all), all), all);
    assert_eq!(Func::Tanh.preimage(Interval::UNIT, all), all);
    assert_eq!(Func::Power(2).preimage(Interval::point(4.0), all), Interval::new(-2.0, 2.0));
}

/// `exact_values_are_right` checks the entries that there are; this, that none is missing.
#[test]
fn exact_values_are_complete() {
    let closed_forms = || {
        let bases = [Base::One, Base::Sqrt(2), Base::Sqrt(3)];
        (-6..=6).flat_map(move |k| bases.map(|base| Closed::fraction(k, 6, base)))
    };
    let candidates: Vec<(Closed, Q)> = closed_forms().map(|form| (form.clone(), value_of(&form))).collect();
    for (function, inverse) in [(Func::Sin, Some(Func::Arcsin)), (Func::Cos, None), (Func::Tan, Some(Func::Arctan))] {
        for k in -26..=26 {
            let angle = Closed::fraction(k, 12, Base::Pi);
            let value = apply(function, &value_of(&angle));
            let is_value =
                |candidate: &&(Closed, Q)| value.as_ref().is_some_and(|v| oracle::compare(v, &candidate.1).is_eq());
            let expected = candidates.iter().find(is_value).map(|candidate| candidate.0.clone());
            assert_eq!(function.exact(&angle), expected, "{function:?} at {k} pi / 12");
            if let (Some(inverse), Some(value), -6..=6) = (inverse, expected, k) {
                assert_eq!(inverse.exact(&value), Some(angle));
            }
        }
        assert_eq!(function.exact(&Closed::fraction(1, 1, Base::One)), None);
        assert_eq!(function.exact(&Closed::fraction(1, 5, Base::Pi)), None);
    }
    let number = |top, bottom| Closed::fraction(top, bottom, Base::One);
    let surd = |top, bottom, n| Closed::fraction(top, bottom, Base::Sqrt(n));
    let table = [
        (Func::Exp, number(0, 1), Some(number(1, 1))),
        (Func::Log, number(1, 1), Some(number(0, 1))),
        (Func::Sinh, number(0, 1), Some(number(0, 1))),
        (Func::Cosh, number(0, 1), Some(number(1, 1))),
        (Func::Tanh, number(0, 1), Some(number(0, 1))),
        (Func::Recip, number(-2, 3), Some(number(-3, 2))),
        (Func::Recip, surd(2, 1, 3), Some(surd(1, 6, 3))),
        (Func::Recip, number(0, 1), None),
        (Func::Power(3), number(-2, 3), Some(number(-8, 27))),
        (Func::Power(5), surd(1, 2, 3), Some(surd(9, 32, 3))),
        (Func::Power(6), surd(-1, 1, 2), Some(number(8, 1))),
        (Func::Power(1 << 20), number(-1, 1), Some(number(1, 1))),
        (Func::Power(1 << 20), number(1000, 1), None),
        (Func::Root(2), number(9, 4), Some(number(3, 2))),
        (Func::Root(2), number(8, 1), Some(surd(2, 1, 2))),
        (Func::Root(2), number(1, 3), Some(surd(1, 3, 3))),
        (Func::Root(2), number(5, 1), None),
        (Func::Root(2), number(-4, 1), None),
        (Func::Root(3), number(8, 27), Some(number(2, 3))),
        (Func::Root(3), number(2, 1), None),
    ];
    for (function, x, expected) in table {
        assert_eq!(function.exact(&x), expected, "{function:?} at {x:?}");
    }
}
