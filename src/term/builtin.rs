//! The built-in functions by name.

use std::ops::RangeInclusive;

use crate::number::Rat;

/// The largest exponent that may be written as a number in `(^ x n)`.
const MAX_EXPONENT: i64 = 100_000;

macro_rules! builtins {
    ($($variant:ident = $name:literal $(| $alias:literal)*,)*) => {
        #[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
        pub enum Builtin { $($variant,)* }

        impl Builtin {
            pub const NAMES: &[&str] = &[$($name, $($alias,)*)*];

            pub fn named(name: &str) -> Option<Builtin> {
                match name { $($name $(| $alias)* => Some(Builtin::$variant),)* _ => None }
            }

            pub fn name(self) -> &'static str {
                match self { $(Builtin::$variant => $name,)* }
            }
        }
    };
}

builtins! {
    Pi = "real.pi" | "pi",
    Div = "/",
    Pow = "^" | "pow",
    Abs = "abs",
    Min = "min",
    Max = "max",
    Sqrt = "sqrt",
    Exp = "exp",
    Log = "log" | "ln",
    Sin = "sin",
    Cos = "cos",
    Tan = "tan",
    Sec = "sec",
    Csc = "csc",
    Cot = "cot",
    Arcsin = "arcsin" | "asin",
    Arccos = "arccos" | "acos",
    Arctan = "arctan" | "atan",
    Arcsec = "arcsec",
    Arccsc = "arccsc",
    Arccot = "arccot",
    Atan2 = "atan2" | "arctan2",
    Sinh = "sinh",
    Cosh = "cosh",
    Tanh = "tanh",
    Quotient = "div",
    Mod = "mod",
    ToInt = "to_int",
    IsInt = "is_int",
    ToReal = "to_real",
}

impl Builtin {
    /// A function that takes more than two arguments associates to the left.
    pub fn arity(self) -> RangeInclusive<usize> {
        match self {
            Builtin::Pi => 0..=0,
            Builtin::Div | Builtin::Quotient | Builtin::Min | Builtin::Max => 2..=usize::MAX,
            Builtin::Pow | Builtin::Atan2 | Builtin::Mod => 2..=2,
            _ => 1..=1,
        }
    }

    /// Whether it rounds. Such a function is known only to scripts that have integers.
    pub fn is_about_integers(self) -> bool {
        matches!(self, Builtin::Quotient | Builtin::Mod | Builtin::ToInt | Builtin::IsInt)
    }

    /// Whether it is defined everywhere.
    pub fn is_total(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            Pi | Abs | Min | Max | Exp | Sin | Cos | Arctan | Arccot | Sinh | Cosh | Tanh | ToInt | IsInt | ToReal
        )
    }

    /// Whether a linear logic has it.
    pub fn is_elementary(self) -> bool {
        self.is_about_integers()
            || matches!(
                self,
                Builtin::Div | Builtin::Pow | Builtin::Abs | Builtin::Min | Builtin::Max | Builtin::ToReal
            )
    }

    pub fn check_exponent(exponent: &Rat) -> Result<(), String> {
        let fits = exponent.abs() <= Rat::from(MAX_EXPONENT);
        if fits { Ok(()) } else { Err(format!("has an exponent past the limit of {MAX_EXPONENT}")) }
    }
}
