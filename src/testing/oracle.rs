//! The real functions in plain fixed point on `num-bigint`. It shares no code with `function/`, and no algorithm
//! beyond the Maclaurin series: the inverse functions are found by Newton's method.

use std::cmp::Ordering;
use std::sync::LazyLock;

use num_bigint::BigInt;
use num_rational::BigRational as Q;
use num_traits::{One, Signed, ToPrimitive, Zero};

const SCALE: usize = 512;
/// Two values count as equal if they agree to this many bits.
const TRUSTED: usize = 330;

fn fixed(x: &Q) -> BigInt {
    (x.numer() << SCALE) / x.denom()
}

fn rational(x: BigInt) -> Q {
    Q::new(x, BigInt::one() << SCALE)
}

fn whole(n: i64) -> Q {
    Q::from_integer(n.into())
}

/// Keeps a value from growing without bound, at an error far below what is trusted.
pub fn trimmed(x: Q) -> Q {
    if x.denom().bits() > 3000 && x.numer().bits() + 100 > x.denom().bits() { rational(fixed(&x)) } else { x }
}

/// The same for two values that count as equal.
pub fn key(x: &Q) -> BigInt {
    (fixed(x) + (BigInt::one() << (SCALE - 203)) / 3) >> (SCALE - 200)
}

pub fn compare(a: &Q, b: &Q) -> Ordering {
    let (a, b) = (fixed(a), fixed(b));
    if (&a - &b).bits() as usize + TRUSTED < (a.bits() as usize).max(SCALE) { Ordering::Equal } else { a.cmp(&b) }
}

/// The sums of x^k / k! over the k that are 0, 1, 2 and 3 modulo 4.
fn quarters(x: &BigInt) -> [BigInt; 4] {
    let (mut sums, mut term) = ([const { BigInt::ZERO }; 4], BigInt::one() << SCALE);
    for k in 0usize.. {
        if term.bits() <= 1 {
            break;
        }
        sums[k % 4] += &term;
        term = ((term * x) >> SCALE) / (k + 1);
    }
    sums
}

/// The root of sin near 3, by iterating x + sin x.
pub fn pi() -> Q {
    static PI: LazyLock<BigInt> = LazyLock::new(|| {
        (0..8).fold(BigInt::from(3) << SCALE, |x, _| {
            let [_, up, _, down] = quarters(&x);
            x + up - down
        })
    });
    rational(PI.clone())
}

fn exp(x: &Q) -> Q {
    let value = rational(quarters(&fixed(&x.abs())).iter().sum());
    if x.is_negative() { value.recip() } else { value }
}

fn sin_cos(x: &Q) -> (Q, Q) {
    let [a, b, c, d] = quarters(&(fixed(x) % fixed(&(pi() * whole(2)))));
    (rational(b - d), rational(a - c))
}

fn newton(start: f64, step: impl Fn(&Q) -> Q) -> Q {
    (0..5).fold(Q::from_float(start).unwrap(), |y, _| rational(fixed(&step(&y))))
}

/// The angle of a point other than the origin, in (-pi, pi].
pub fn angle(y: &Q, x: &Q) -> Q {
    newton(y.to_f64().unwrap().atan2(x.to_f64().unwrap()), |a| {
        let (sin, cos) = sin_cos(a);
        a + (y * &cos - x * &sin) / (x * cos + y * sin)
    })
}

/// `x`, or exactly `edge` if it counts as equal to that.
fn snapped(x: &Q, edge: i64) -> Q {
    if compare(x, &whole(edge)).is_eq() { whole(edge) } else { x.clone() }
}

pub fn recip(x: &Q) -> Option<Q> {
    (!snapped(x, 0).is_zero()).then(|| x.recip())
}

pub fn root(x: &Q, degree: u32) -> Option<Q> {
    let x = Some(snapped(x, 0)).filter(|x| !x.is_negative())?;
    Some(rational(((x.numer() << (SCALE * degree as usize)) / x.denom()).nth_root(degree)))
}

/// A function by its SMT-LIB name; `None` outside its domain.
pub fn named(name: &str, x: &Q) -> Option<Q> {
    let of = |name| named(name, x);
    Some(match name {
        "exp" => exp(x),
        "log" if snapped(x, 0).is_positive() => newton(x.to_f64()?.ln(), |y| y - whole(1) + x * exp(&-y)),
        "log" => return None,
        "sqrt" => root(x, 2)?,
        "abs" => x.abs(),
        "sin" => sin_cos(x).0,
        "cos" => sin_cos(x).1,
        "sec" => recip(&of("cos")?)?,
        "csc" => recip(&of("sin")?)?,
        "tan" => of("sin")? * of("sec")?,
        "cot" => of("cos")? * of("csc")?,
        "arctan" => angle(x, &whole(1)),
        "arccot" => angle(&whole(1), x),
        "arcsin" => angle(x, &root(&(whole(1) - x * x), 2)?),
        "arccos" => angle(&root(&(whole(1) - x * x), 2)?, x),
        "arcsec" => named("arccos", &recip(x)?)?,
        "arccsc" => named("arcsin", &recip(x)?)?,
        "sinh" => (exp(x) - exp(&-x)) / whole(2),
        "cosh" => (exp(x) + exp(&-x)) / whole(2),
        "tanh" => of("sinh")? / of("cosh")?,
        _ => panic!("the oracle has no function {name}"),
    })
}

pub fn power(x: &Q, y: &Q) -> Option<Q> {
    let (x, y) = (snapped(x, 0), if compare(y, &y.round()).is_eq() { y.round() } else { y.clone() });
    match y.to_integer().to_i32().filter(|_| y.is_integer()) {
        Some(0) => Some(whole(1)),
        _ if x.is_zero() => y.is_positive().then(Q::zero),
        Some(n) => Some(x.pow(n)),
        None => Some(exp(&(y * named("log", &x)?))),
    }
}
