//! The functions of one real argument: their domains, images and Taylor coefficients.

use super::float::Float;
use super::interval::Interval;
use super::rational::Rat;

/// Outside its domain, each has the value 0. An exponent or a degree is at least 2.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Function {
    Power(u32),
    Root(u32),
    Recip,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Arcsin,
    Arctan,
    Sinh,
    Cosh,
    Tanh,
}

use Function::*;

type List<N> = Vec<<N as Numbers>::Value>;

impl Function {
    pub fn named(name: &str) -> Option<Function> {
        let names = ["recip", "exp", "log", "sin", "cos", "tan", "arcsin", "arctan", "sinh", "cosh", "tanh"];
        let place = names.iter().position(|known| *known == name)?;
        Some([Recip, Exp, Log, Sin, Cos, Tan, Arcsin, Arctan, Sinh, Cosh, Tanh][place])
    }

    /// The members of `x` in the closure of the domain.
    pub fn clip<F: Float>(self, x: &Interval<F>) -> Interval<F> {
        match self {
            Root(_) | Log => x.meet(&Interval::at_least(0.0)),
            Arcsin => x.meet(&Interval::between(-1.0, 1.0)),
            _ => x.clone(),
        }
    }

    /// Whether `x` lies in the interior of the domain, where the function has every derivative.
    pub fn is_smooth_on<F: Float>(self, x: &Interval<F>) -> bool {
        match self {
            Root(_) | Log => x.lo > F::of(0.0),
            Recip => !x.contains(0.0),
            Arcsin => x.abs().hi < F::of(1.0),
            Tan => !x.sine(1.0).contains(0.0),
            _ => true,
        }
    }

    pub fn is_defined_on<F: Float>(self, x: &Interval<F>) -> bool {
        if matches!(self, Root(_) | Arcsin) { self.clip(x) == *x } else { self.is_smooth_on(x) }
    }

    /// The values at the members of `x` in the domain. Empty only if there are none.
    pub fn image<F: Float>(self, x: &Interval<F>) -> Interval<F> {
        let x = self.clip(x);
        match self {
            _ if x.is_empty() => x,
            Log | Recip if x == Interval::of(0.0) => Interval::between(1.0, 0.0),
            Power(exponent) => x.power(exponent),
            Root(degree) => x.root(degree),
            Recip => x.recip(),
            Exp => x.exp(),
            Log => x.log(),
            Sin => x.sine(0.0),
            Cos => x.sine(1.0),
            Tan => x.tan(),
            Arcsin => x.arcsin(),
            Arctan => x.arctan(),
            Sinh => x.sinh(),
            Cosh => x.cosh(),
            Tanh => x.tanh(),
        }
    }

    /// The members of `x` in the domain at which the value can lie in `y`. The periodic functions keep them all.
    pub fn preimage(self, y: Interval, x: Interval) -> Interval {
        let either_sign = |size: Interval| x.meet(&size).hull(&x.meet(&-&size));
        let one = Interval::of(1.0);
        let inverse = match self {
            Power(n) if n.is_multiple_of(2) => either_sign(Root(n).image(&y)),
            Power(n) => Root(n).image(&y).hull(&-&Root(n).image(&-&y)),
            Root(n) => y.abs().power(n),
            Recip => x.solving(&y, &one),
            Exp => Log.image(&y),
            Log => y.exp(),
            Arcsin => y.sine(0.0),
            Arctan if y.lo > -1.57 || y.hi < 1.57 => {
                let end = |y: f64| if y.abs() < 1.57 { Interval::of(y).tan() } else { Interval::entire() };
                Interval { lo: end(y.lo).lo, hi: end(y.hi).hi }
            }
            _ => x,
        };
        self.clip(&x.meet(&inverse))
    }

    /// The k-th derivative over k!, for k from 0 to `order`, where the function is smooth.
    pub fn taylor<N: Numbers>(self, numbers: &mut N, x: &N::Value, order: usize) -> List<N> {
        let value = numbers.apply(self, x);
        match self {
            _ if order == 0 => vec![value],
            Exp => cyclic(numbers, x, value, (Exp, 1, 1), order),
            Sin => cyclic(numbers, x, value, (Cos, 1, -1), order),
            Cos => cyclic(numbers, x, value, (Sin, -1, -1), order),
            Sinh => cyclic(numbers, x, value, (Cosh, 1, 1), order),
            Cosh => cyclic(numbers, x, value, (Sinh, 1, 1), order),
            Tan => tangent(numbers, value, 1, order),
            Tanh => tangent(numbers, value, -1, order),
            Arcsin | Arctan => arc(numbers, self, x, value, order),
            Power(_) | Root(_) | Recip | Log => binomial(numbers, self, x, value, order),
        }
    }
}

/// Arithmetic on values that stand for real numbers.
pub trait Numbers {
    type Value: Clone + 'static;
    fn number(&mut self, value: Rat) -> Self::Value;
    fn pi(&mut self) -> Self::Value;
    fn plus(&mut self, a: Self::Value, b: &Self::Value) -> Self::Value;
    fn times(&mut self, a: &Self::Value, b: &Self::Value) -> Self::Value;
    fn apply(&mut self, function: Function, x: &Self::Value) -> Self::Value;

    fn scaled(&mut self, x: &Self::Value, factor: Rat) -> Self::Value {
        let factor = self.number(factor);
        self.times(x, &factor)
    }

    fn linear<'v>(&mut self, addends: impl IntoIterator<Item = (Rat, &'v Self::Value)>, constant: Rat) -> Self::Value {
        let constant = self.number(constant);
        addends.into_iter().fold(constant, |sum, (factor, x)| {
            let part = self.scaled(x, factor);
            self.plus(sum, &part)
        })
    }

    fn power(&mut self, x: &Self::Value, exponent: u32) -> Self::Value {
        match exponent {
            0 => self.number(Rat::ONE),
            1 => x.clone(),
            _ => self.apply(Power(exponent), x),
        }
    }
}

/// y' = a g and y'' = b y, where `rule` is (g, a, b).
fn cyclic<N: Numbers>(numbers: &mut N, x: &N::Value, y: N::Value, rule: (Function, i64, i64), order: usize) -> List<N> {
    let slope = numbers.apply(rule.0, x);
    let mut all = vec![y, numbers.scaled(&slope, Rat::new(rule.1, 1))];
    for k in 2..=order {
        all.push(numbers.scaled(&all[k - 2], Rat::new(rule.2, (k * (k - 1)) as i64)));
    }
    all
}

/// y' = 1 + sign y^2.
fn tangent<N: Numbers>(numbers: &mut N, value: N::Value, sign: i64, order: usize) -> List<N> {
    let mut all = vec![value];
    for k in 0..order {
        let mut sum = numbers.number(Rat::new(if k == 0 { sign } else { 0 }, 1));
        for i in 0..=k {
            let part = if 2 * i == k { numbers.power(&all[i], 2) } else { numbers.times(&all[i], &all[k - i]) };
            sum = numbers.plus(sum, &part);
        }
        all.push(numbers.scaled(&sum, Rat::new(sign, k as i64 + 1)));
    }
    all
}

/// The derivative g is q^p, with q = 1 + s x^2: p = -1 and s = 1 for arctan, and p = -1/2 and s = -1 for arcsin.
/// From q g' = p q' g, its coefficients obey k q g_k = s (2 (p - k + 1) x g_(k-1) + (2p - k + 2) g_(k-2)).
fn arc<N: Numbers>(numbers: &mut N, function: Function, x: &N::Value, value: N::Value, order: usize) -> List<N> {
    let (twice_p, s) = if function == Arctan { (-2, 1) } else { (-1, -1) };
    let square = numbers.power(x, 2);
    let q = numbers.linear([(Rat::new(s, 1), &square)], Rat::ONE);
    let inverse = numbers.apply(Recip, &q);
    let mut last = if function == Arctan { inverse.clone() } else { numbers.apply(Root(2), &inverse) };
    let mut before = numbers.number(Rat::ZERO);
    let mut all = vec![value];
    for k in 1..=order as i64 {
        all.push(numbers.scaled(&last, Rat::new(1, k)));
        let near = numbers.times(x, &last);
        let factors = [twice_p - 2 * k + 2, twice_p - k + 2].map(|top| Rat::new(s * top, k));
        let sum = numbers.linear(factors.into_iter().zip([&near, &before]), Rat::ZERO);
        before = std::mem::replace(&mut last, numbers.times(&sum, &inverse));
    }
    all
}

/// The k-th coefficient of x^p is (p choose k) x^(p - k). The logarithm's are the limit for p = 0, over p.
fn binomial<N: Numbers>(numbers: &mut N, f: Function, x: &N::Value, value: N::Value, order: usize) -> List<N> {
    let (p, base) = match f {
        Power(n) => (Rat::new(n, 1), numbers.number(Rat::ONE)),
        Root(n) => (Rat::new(1, n), numbers.power(&value, n - 1)),
        Recip => (Rat::MINUS_ONE, numbers.power(x, 2)),
        _ => (Rat::ZERO, x.clone()),
    };
    let inverse = if matches!(f, Power(_)) { x.clone() } else { numbers.apply(Recip, x) };
    let slope = numbers.apply(Recip, &base);
    let mut factor = if f == Log { Rat::ONE } else { p.clone() };
    let mut all = vec![value];
    for k in 1..=order as u32 {
        let power = numbers.power(&inverse, if let Power(n) = f { n.saturating_sub(k) } else { k - 1 });
        let power = numbers.times(&power, &slope);
        all.push(numbers.scaled(&power, factor.clone()));
        factor = &factor * &(&(&p - &Rat::new(k, 1)) / &Rat::new(k + 1, 1));
    }
    all
}
