//! What is known about each function of one real argument, stated once.
//!
//! A function is one file that implements [`Function`], and one line of the table below. The other built-ins
//! (`sec`, `arccos`, `atan2`, `^`, ...) are defined from these in `term::builtin`.

mod arcsin;
mod arctan;
mod entropy;
mod exp;
mod facts;
mod fractional;
mod hyperbolic;
mod log;
mod power;
mod recip;
mod root;
mod series;
mod sinusoid;
mod tan;
#[cfg(test)]
mod tests;

use smallvec::SmallVec;

pub use facts::{Axiom, Base, Bends, Closed, Cmp, Domain, Line, Parity, Shape};

use crate::number::{Arith, Bounds, Enclosure, Interval};

/// Taylor coefficients, lowest order first.
pub type Taylor<S> = SmallVec<[S; 3]>;

/// Numbers to which the functions can be applied.
pub trait Analytic: Arith {
    fn apply(&self, function: Func) -> Self;

    /// Whether the function is known to be defined and differentiable at every member.
    fn is_smooth_under(&self, _function: Func) -> bool {
        false
    }
}

trait Function {
    fn shape(&self) -> Shape;
    /// The value and the slope, with no error bound.
    fn approx(&self, x: f64) -> (f64, f64);
    /// The values on `x`, which is not empty and lies in the closure of the domain.
    fn image(&self, x: Interval) -> Interval;
    /// The members of `x` at which the value can lie in `y`, a non-empty part of the image of `x`.
    fn preimage(&self, y: Interval, x: Interval) -> Interval;
    /// The values on `x`; no knowledge unless `x` lies in the domain.
    fn enclose(&self, x: &Enclosure) -> Enclosure;
    /// The k-th derivative over k!, for k from 0 to `order`.
    fn taylor<S: Analytic>(&self, x: &S, order: usize) -> Taylor<S>;
    /// The value, where it has a closed form.
    fn exact(&self, x: &Closed) -> Option<Closed>;
}

macro_rules! functions {
    ($($variant:ident $(($parameter:ident))? => $facts:expr,)*) => {
        /// A function of one real argument.
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub enum Func { $($variant $((functions!(@type $parameter)))?,)* }

        impl Func {
            #[inline]
            pub fn shape(self) -> Shape {
                match self { $(Func::$variant $(($parameter))? => $facts.shape(),)* }
            }
            /// The value and the slope, with no error bound.
            pub fn approx(self, x: f64) -> (f64, f64) {
                match self { $(Func::$variant $(($parameter))? => $facts.approx(x),)* }
            }
            fn image_inside(self, x: Interval) -> Interval {
                match self { $(Func::$variant $(($parameter))? => $facts.image(x),)* }
            }
            /// The members of `x` at which the value can lie in `y`, a non-empty part of the image of `x`.
            pub fn preimage(self, y: Interval, x: Interval) -> Interval {
                let x = x.meet(self.shape().domain.closure());
                match self { $(Func::$variant $(($parameter))? => x.meet($facts.preimage(y, x)),)* }
            }
            fn enclose(self, x: &Enclosure) -> Enclosure {
                match self { $(Func::$variant $(($parameter))? => $facts.enclose(x),)* }
            }
            /// The k-th derivative over k!, for k from 0 to `order`.
            pub fn taylor<S: Analytic>(self, x: &S, order: usize) -> Taylor<S> {
                match self { $(Func::$variant $(($parameter))? => $facts.taylor(x, order),)* }
            }
            /// The value, where it has a closed form.
            pub fn exact(self, x: &Closed) -> Option<Closed> {
                match self { $(Func::$variant $(($parameter))? => $facts.exact(x),)* }
            }
        }
    };
    (@type $parameter:ident) => { u32 };
}

functions! {
    Power(exponent) => power::Power(exponent),
    Recip => recip::Recip,
    Root(degree) => root::Root(degree),
    Exp => exp::Exp,
    Log => log::Log,
    Sin => sinusoid::SIN,
    Cos => sinusoid::COS,
    Tan => tan::Tan,
    Arcsin => arcsin::Arcsin,
    Arctan => arctan::Arctan,
    Sinh => hyperbolic::Sinh,
    Cosh => hyperbolic::Cosh,
    Tanh => hyperbolic::Tanh,
    Fractional(exponent) => fractional::Fractional(exponent),
    XLogX => entropy::XLogX,
}

impl Func {
    /// The values at those members of `x` that lie in the domain. Empty if there are none.
    pub fn image(self, x: Interval) -> Interval {
        let domain = self.shape().domain;
        let x = x.meet(domain.closure());
        if x.is_empty() || (x == Interval::ZERO && matches!(domain, Domain::Positive | Domain::NonZero)) {
            return Interval::EMPTY;
        }
        self.image_inside(x)
    }

    /// Whether the function is defined and differentiable on all of `x`.
    pub fn is_smooth_on(self, x: Interval) -> bool {
        match self.shape().domain {
            Domain::All => true,
            Domain::Positive | Domain::NonNegative => x.lo > 0.0,
            Domain::NonZero => !x.contains(0.0),
            Domain::Unit => x.magnitude() < 1.0,
            Domain::OffPoles => self.image(x).is_bounded(),
        }
    }
}

impl Analytic for Interval {
    /// Like [`Func::image`], but never empty.
    fn apply(&self, function: Func) -> Interval {
        Some(function.image(*self)).filter(|image| !image.is_empty()).unwrap_or(Interval::ENTIRE)
    }

    fn is_smooth_under(&self, function: Func) -> bool {
        function.is_smooth_on(*self)
    }
}

impl Analytic for Enclosure {
    fn apply(&self, function: Func) -> Enclosure {
        if self.is_bounded() { function.enclose(self) } else { self.clone() }
    }

    fn is_smooth_under(&self, function: Func) -> bool {
        function.is_smooth_on(self.interval()) || function.taylor(self, 1).iter().all(Enclosure::is_bounded)
    }
}

/// Encloses the value of a correctly rounded function, which is exact at `exact_at`.
fn rounded(function: fn(f64) -> f64, x: f64, exact_at: f64) -> Interval {
    if x == exact_at { Interval::point(function(x)) } else { Interval::around(function(x)) }
}

/// The image of `x` under a correctly rounded increasing function, which is exact at `exact_at`.
fn increasing(function: fn(f64) -> f64, x: Interval, exact_at: f64) -> Interval {
    let low = rounded(function, x.lo, exact_at);
    Interval::new(low.lo, if x.lo == x.hi { low.hi } else { rounded(function, x.hi, exact_at).hi })
}

/// The Taylor coefficients of a function whose k-th derivative is `derivative(k)`.
fn over_factorials<S: Arith>(order: usize, derivative: impl Fn(usize) -> S) -> Taylor<S> {
    let mut factor = crate::number::Rat::ONE;
    let coefficient = |k: usize| {
        let value = derivative(k);
        if k < 2 {
            return value;
        }
        factor = &factor * crate::number::Rat::new(1, k as i64);
        value.times(&value.lift(&factor))
    };
    (0..=order).map(coefficient).collect()
}
