//! The public integer terms.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::BigInt;
use num_rational::BigRational;

use super::terms::{Fault, Handle};
use super::{Bool, Context, Operand, Real, Sort, Term};
use crate::number::Rat;
use crate::term::{self, Builtin, Op};

/// An integer term. It can stand wherever a real [`Operand`] can.
///
/// ```
/// use secant::{Answer, Context, Solver};
///
/// let context = Context::new();
/// let mut solver = Solver::new(&context);
/// let n = context.int("n");
/// solver.assert((3 * n + 1).equals(100))?;
/// assert_eq!(solver.check()?, Answer::Sat);
/// assert_eq!(solver.int_value(n.rem_euclid(10))?, 3.into());
/// # Ok::<(), secant::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Int<'c>(pub(super) Handle<'c>);

/// What can stand for an integer term: one, or a whole number.
pub trait IntOperand<'c> {
    #[doc(hidden)]
    fn int(self, context: &'c Context) -> Int<'c>;
}

impl<'c> IntOperand<'c> for Int<'c> {
    fn int(self, _: &'c Context) -> Int<'c> {
        self
    }
}

impl<'c> IntOperand<'c> for i64 {
    fn int(self, context: &'c Context) -> Int<'c> {
        context.numeral(Some(self.into()))
    }
}

impl<'c> Operand<'c> for Int<'c> {
    fn real(self, _: &'c Context) -> Real<'c> {
        self.to_real()
    }
}

impl Context {
    /// The sort of the integers.
    pub fn int_sort(&self) -> Sort<'_> {
        Sort(self, term::Sort::INT)
    }

    /// A new integer variable.
    pub fn int(&self, name: &str) -> Int<'_> {
        self.function(name, &[], self.int_sort()).call(&[]).int()
    }

    /// An integer of any size.
    pub fn integer(&self, value: impl Into<BigInt>) -> Int<'_> {
        self.numeral(super::value::from_public(&BigRational::from(value.into())))
    }

    fn numeral(&self, value: Option<Rat>) -> Int<'_> {
        let mut syntax = self.syntax();
        syntax.shows_integers = true;
        let expr = value.map(|value| syntax.number_of(term::Sort::INT, value));
        Int(Handle { context: self, expr: expr.ok_or(Fault::Limit) })
    }
}

impl<'c> Term<'c> {
    /// This term, which must be an integer.
    pub fn int(self) -> Int<'c> {
        Int(self.of_sort(|sort| sort == term::Sort::INT))
    }
}

impl<'c> Real<'c> {
    /// The largest integer that is at most this term: SMT-LIB's `to_int`.
    pub fn floor(self) -> Int<'c> {
        Int(self.0.context.apply(Op::Builtin(Builtin::ToInt), &[self.0]))
    }

    /// That this term is a whole number.
    pub fn is_int(self) -> Bool<'c> {
        Bool(self.0.context.apply(Op::Builtin(Builtin::IsInt), &[self.0]))
    }
}

impl<'c> Int<'c> {
    /// The same number, as a real term.
    pub fn to_real(self) -> Real<'c> {
        Real(self.0.context.apply(Op::Builtin(Builtin::ToReal), &[self.0]))
    }

    /// The absolute value.
    pub fn abs(self) -> Int<'c> {
        Int(self.0.context.apply(Op::Builtin(Builtin::Abs), &[self.0]))
    }

    /// `self` to the power `exponent`.
    pub fn pow(self, exponent: u32) -> Int<'c> {
        Int(self.with(Op::Builtin(Builtin::Pow), i64::from(exponent)))
    }

    fn with(self, op: Op, other: impl IntOperand<'c>) -> Handle<'c> {
        self.0.context.apply(op, &[self.0, other.int(self.0.context).0])
    }
}

macro_rules! int_methods {
    ($($(#[$doc:meta])* $name:ident $op:expr => $result:ident,)*) => {
        impl<'c> Int<'c> {$(
            $(#[$doc])*
            pub fn $name(self, other: impl IntOperand<'c>) -> $result<'c> {
                $result(self.with($op, other))
            }
        )*}
    };
}

int_methods! {
    /// SMT-LIB's `div`: the quotient that leaves a remainder in `[0, |other|)`.
    div_euclid Op::Builtin(Builtin::Quotient) => Int,
    /// SMT-LIB's `mod`: the remainder in `[0, |other|)`.
    rem_euclid Op::Builtin(Builtin::Mod) => Int,
    /// The smaller of the two.
    min Op::Builtin(Builtin::Min) => Int,
    /// The larger of the two.
    max Op::Builtin(Builtin::Max) => Int,
    /// `self = other`.
    equals Op::Eq => Bool,
    /// `self < other`.
    lt Op::Lt => Bool,
    /// `self <= other`.
    le Op::Le => Bool,
    /// `self >= other`.
    ge Op::Ge => Bool,
    /// `self > other`.
    gt Op::Gt => Bool,
}

macro_rules! int_operators {
    ($($name:ident $method:ident $op:expr,)*) => {$(
        impl<'c, T: IntOperand<'c>> $name<T> for Int<'c> {
            type Output = Int<'c>;
            fn $method(self, other: T) -> Int<'c> {
                Int(self.with($op, other))
            }
        }

        impl<'c> $name<Int<'c>> for i64 {
            type Output = Int<'c>;
            fn $method(self, other: Int<'c>) -> Int<'c> {
                self.int(other.0.context).$method(other)
            }
        }
    )*};
}

int_operators! { Add add Op::Add, Sub sub Op::Sub, Mul mul Op::Mul, }

impl<'c> Neg for Int<'c> {
    type Output = Int<'c>;
    fn neg(self) -> Int<'c> {
        Int(self.0.context.apply(Op::Sub, &[self.0]))
    }
}

impl<'c> From<Int<'c>> for Term<'c> {
    fn from(term: Int<'c>) -> Term<'c> {
        Term(term.0)
    }
}

impl std::fmt::Debug for Int<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Int").field(&self.0.expr.map(term::Expr::index)).finish()
    }
}
