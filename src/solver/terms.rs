//! The public terms: small handles into a [`Context`], built with operators and methods.

use std::cell::{RefCell, RefMut};
use std::collections::BTreeSet;
use std::ops::{Add, BitAnd, BitOr, BitXor, Div, Mul, Neg, Not, Sub};

use num_rational::BigRational;

use super::Error;
use crate::number::Rat;
use crate::term::{self, Builtin, Expr, Op, Symbol, Syntax};

/// Owns terms. Any number of solvers on its thread can use them.
#[derive(Default)]
pub struct Context {
    syntax: RefCell<Syntax>,
}

/// Operators cannot fail, so a term that could not be built carries its error to where it is used.
#[derive(Clone, Copy)]
pub(super) struct Handle<'c> {
    pub context: &'c Context,
    pub expr: Result<Expr, Fault>,
}

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(super) enum Fault {
    Foreign,
    Sort,
    Limit,
    Variable,
}

/// A real term.
#[derive(Clone, Copy)]
pub struct Real<'c>(pub(super) Handle<'c>);

/// A formula.
#[derive(Clone, Copy)]
pub struct Bool<'c>(pub(super) Handle<'c>);

/// A term of a declared sort.
#[derive(Clone, Copy)]
pub struct Element<'c>(Handle<'c>);

/// A term of any sort: an argument or a value of a [`Function`].
#[derive(Clone, Copy)]
pub struct Term<'c>(pub(super) Handle<'c>);

/// `Real`, `Int`, `Bool`, or a declared sort.
#[derive(Clone, Copy)]
pub struct Sort<'c>(pub(super) &'c Context, pub(super) term::Sort);

/// An uninterpreted function.
#[derive(Clone, Copy)]
pub struct Function<'c>(&'c Context, Result<Symbol, Fault>);

impl Context {
    /// An empty context.
    pub fn new() -> Context {
        Context::default()
    }

    pub(super) fn syntax(&self) -> RefMut<'_, Syntax> {
        self.syntax.borrow_mut()
    }

    pub(super) fn expr(&self, term: Term<'_>) -> Result<Expr, Error> {
        self.own(term.0).map_err(|fault| match fault {
            Fault::Foreign => Error::ForeignTerm,
            Fault::Sort => Error::WrongSort,
            Fault::Limit => Error::BadNumber,
            Fault::Variable => Error::NotAVariable,
        })
    }

    fn own(&self, handle: Handle<'_>) -> Result<Expr, Fault> {
        if std::ptr::eq(self, handle.context) { handle.expr } else { Err(Fault::Foreign) }
    }

    pub(super) fn apply(&self, op: Op, args: &[Handle<'_>]) -> Handle<'_> {
        let fault = if op == Op::Builtin(Builtin::Pow) { Fault::Limit } else { Fault::Sort };
        let args = args.iter().map(|&arg| self.own(arg)).collect::<Result<Vec<_>, _>>();
        Handle { context: self, expr: args.and_then(|args| self.syntax().apply(op, &args).map_err(|_| fault)) }
    }

    fn rational(&self, value: Option<Rat>) -> Real<'_> {
        Real(Handle { context: self, expr: value.map(|value| self.syntax().number(value)).ok_or(Fault::Limit) })
    }

    /// A new real variable. The name is only a label: two calls give two variables.
    pub fn real(&self, name: &str) -> Real<'_> {
        self.function(name, &[], self.real_sort()).call(&[]).real()
    }

    /// A new Boolean variable.
    pub fn bool(&self, name: &str) -> Bool<'_> {
        self.function(name, &[], self.bool_sort()).call(&[]).bool()
    }

    /// `numerator / denominator`.
    pub fn ratio(&self, numerator: i64, denominator: i64) -> Real<'_> {
        self.rational((denominator != 0).then(|| Rat::new(numerator, denominator)))
    }

    /// A rational of any size.
    pub fn number(&self, value: &BigRational) -> Real<'_> {
        self.rational(super::value::from_public(value))
    }

    /// The number pi.
    pub fn pi(&self) -> Real<'_> {
        Real(self.apply(Op::Builtin(Builtin::Pi), &[]))
    }

    /// The conjunction; true if there is no formula.
    pub fn all<'c>(&'c self, formulas: impl IntoIterator<Item = Bool<'c>>) -> Bool<'c> {
        Bool(self.apply(Op::And, &formulas.into_iter().map(|formula| formula.0).collect::<Vec<_>>()))
    }

    /// The disjunction; false if there is no formula.
    pub fn any<'c>(&'c self, formulas: impl IntoIterator<Item = Bool<'c>>) -> Bool<'c> {
        !self.all(formulas.into_iter().map(Not::not))
    }

    /// That `body` holds for all values of `variables`. Outside the result they stay the variables that they were.
    ///
    /// ```
    /// use secant::{Answer, Context, Solver};
    ///
    /// let context = Context::new();
    /// let mut solver = Solver::new(&context);
    /// let (b, x) = (context.real("b"), context.real("x"));
    /// solver.assert(context.forall(&[x.into()], (x * x + b * x + 1).gt(0)))?;
    /// assert_eq!(solver.check_assuming(&[b.gt(1)])?, Answer::Sat);
    /// assert_eq!(solver.check_assuming(&[b.gt(2)])?, Answer::Unsat);
    /// # Ok::<(), secant::Error>(())
    /// ```
    pub fn forall<'c>(&'c self, variables: &[Term<'c>], body: Bool<'c>) -> Bool<'c> {
        Bool(Handle { context: self, expr: self.bind(variables, body) })
    }

    /// That `body` holds for some values of `variables`.
    pub fn exists<'c>(&'c self, variables: &[Term<'c>], body: Bool<'c>) -> Bool<'c> {
        !self.forall(variables, !body)
    }

    fn bind(&self, variables: &[Term<'_>], body: Bool<'_>) -> Result<Expr, Fault> {
        let constants = variables.iter().map(|variable| self.own(variable.0)).collect::<Result<Vec<_>, _>>()?;
        let body = self.own(body.0)?;
        let mut syntax = self.syntax();
        let different: BTreeSet<Expr> = constants.iter().copied().filter(|&expr| syntax.is_constant(expr)).collect();
        if different.len() < constants.len() {
            return Err(Fault::Variable);
        }
        let sorts: Vec<term::Sort> = constants.iter().map(|&constant| syntax.sort(constant)).collect();
        let bound: Vec<Expr> = sorts.into_iter().map(|sort| syntax.variable(sort)).collect();
        let body = syntax.replace(body, constants.into_iter().zip(bound.iter().copied()));
        Ok(syntax.forall(&bound, body))
    }

    /// The sort of the reals.
    pub fn real_sort(&self) -> Sort<'_> {
        Sort(self, term::Sort::REAL)
    }

    /// The sort of formulas.
    pub fn bool_sort(&self) -> Sort<'_> {
        Sort(self, term::Sort::BOOL)
    }

    /// A new uninterpreted sort.
    pub fn sort(&self, name: &str) -> Sort<'_> {
        Sort(self, self.syntax().declare_sort(term::quoted(name).into()))
    }

    /// A new uninterpreted function; with no parameters, a constant.
    pub fn function(&self, name: &str, parameters: &[Sort<'_>], result: Sort<'_>) -> Function<'_> {
        let is_own = parameters.iter().chain([&result]).all(|sort| std::ptr::eq(self, sort.0));
        let parameters: Vec<term::Sort> = parameters.iter().map(|sort| sort.1).collect();
        Function(self, is_own.then(|| self.syntax().declare(name, &parameters, result.1)).ok_or(Fault::Foreign))
    }
}

impl<'c> Function<'c> {
    /// The application to these arguments.
    pub fn call(self, args: &[Term<'c>]) -> Term<'c> {
        let args: Vec<Handle<'c>> = args.iter().map(|arg| arg.0).collect();
        Term(self.1.map_or_else(
            |fault| Handle { context: self.0, expr: Err(fault) },
            |symbol| self.0.apply(Op::Symbol(symbol), &args),
        ))
    }
}

impl<'c> Term<'c> {
    pub(super) fn of_sort(self, fits: impl Fn(term::Sort) -> bool) -> Handle<'c> {
        let expr = self
            .0
            .expr
            .and_then(|expr| if fits(self.0.context.syntax().sort(expr)) { Ok(expr) } else { Err(Fault::Sort) });
        Handle { expr, ..self.0 }
    }

    /// This term, which must be real or an integer.
    pub fn real(self) -> Real<'c> {
        Real(self.0.context.apply(Op::Builtin(Builtin::ToReal), &[self.0]))
    }

    /// This term, which must be a formula.
    pub fn bool(self) -> Bool<'c> {
        Bool(self.of_sort(|sort| sort == term::Sort::BOOL))
    }

    /// This term, which must be of a declared sort.
    pub fn element(self) -> Element<'c> {
        Element(self.of_sort(term::Sort::is_declared))
    }
}

/// What can stand for a real term: one, or a whole number.
pub trait Operand<'c> {
    #[doc(hidden)]
    fn real(self, context: &'c Context) -> Real<'c>;
}

impl<'c> Operand<'c> for Real<'c> {
    fn real(self, _: &'c Context) -> Real<'c> {
        self
    }
}

impl<'c> Operand<'c> for i64 {
    fn real(self, context: &'c Context) -> Real<'c> {
        context.ratio(self, 1)
    }
}

macro_rules! real_methods {
    (unary { $($unary:ident $builtin:ident,)* } binary { $($(#[$doc:meta])* $binary:ident $op:expr => $result:ident,)* }) => {
        impl<'c> Real<'c> {
            $(
                #[doc = concat!("The function `", stringify!($unary), "` of this term.")]
                pub fn $unary(self) -> Real<'c> {
                    Real(self.0.context.apply(Op::Builtin(Builtin::$builtin), &[self.0]))
                }
            )*
            $(
                $(#[$doc])*
                pub fn $binary(self, other: impl Operand<'c>) -> $result<'c> {
                    $result(self.0.context.apply($op, &[self.0, other.real(self.0.context).0]))
                }
            )*
        }
    };
}

real_methods! {
    unary {
        abs Abs, sqrt Sqrt, exp Exp, ln Log, sin Sin, cos Cos, tan Tan, asin Arcsin, acos Arccos, atan Arctan,
        sinh Sinh, cosh Cosh, tanh Tanh,
    }
    binary {
        /// `self` to the power `other`.
        pow Op::Builtin(Builtin::Pow) => Real,
        /// The angle of the point (`other`, `self`), in (-pi, pi].
        atan2 Op::Builtin(Builtin::Atan2) => Real,
        /// The smaller of the two.
        min Op::Builtin(Builtin::Min) => Real,
        /// The larger of the two.
        max Op::Builtin(Builtin::Max) => Real,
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
}

macro_rules! operators {
    ($($name:ident $method:ident $op:expr,)* ; $($bit_name:ident $bit_method:ident $bit_op:expr,)*) => {
        $(
            impl<'c, T: Operand<'c>> $name<T> for Real<'c> {
                type Output = Real<'c>;
                fn $method(self, other: T) -> Real<'c> {
                    Real(self.0.context.apply($op, &[self.0, other.real(self.0.context).0]))
                }
            }

            impl<'c> $name<Real<'c>> for i64 {
                type Output = Real<'c>;
                fn $method(self, other: Real<'c>) -> Real<'c> {
                    self.real(other.0.context).$method(other)
                }
            }
        )*
        $(
            impl<'c> $bit_name for Bool<'c> {
                type Output = Bool<'c>;
                fn $bit_method(self, other: Bool<'c>) -> Bool<'c> {
                    Bool(self.0.context.apply($bit_op, &[self.0, other.0]))
                }
            }
        )*
    };
}

operators! {
    Add add Op::Add, Sub sub Op::Sub, Mul mul Op::Mul, Div div Op::Builtin(Builtin::Div),;
    BitAnd bitand Op::And, BitOr bitor Op::Or, BitXor bitxor Op::Xor,
}

impl<'c> Neg for Real<'c> {
    type Output = Real<'c>;
    fn neg(self) -> Real<'c> {
        Real(self.0.context.apply(Op::Sub, &[self.0]))
    }
}

impl<'c> Not for Bool<'c> {
    type Output = Bool<'c>;
    fn not(self) -> Bool<'c> {
        Bool(self.0.context.apply(Op::Not, &[self.0]))
    }
}

impl<'c> Bool<'c> {
    /// `self => other`.
    pub fn implies(self, other: Bool<'c>) -> Bool<'c> {
        !self | other
    }

    /// `then` if this formula holds, else `otherwise`.
    pub fn ite(self, then: impl Operand<'c>, otherwise: impl Operand<'c>) -> Real<'c> {
        let context = self.0.context;
        Real(context.apply(Op::Ite, &[self.0, then.real(context).0, otherwise.real(context).0]))
    }

    /// Like [`Bool::ite`], for two terms of any one sort.
    pub fn choose(self, then: impl Into<Term<'c>>, otherwise: impl Into<Term<'c>>) -> Term<'c> {
        Term(self.0.context.apply(Op::Ite, &[self.0, then.into().0, otherwise.into().0]))
    }
}

impl<'c> Element<'c> {
    /// `self = other`.
    pub fn equals(self, other: Element<'c>) -> Bool<'c> {
        Bool(self.0.context.apply(Op::Eq, &[self.0, other.0]))
    }
}

macro_rules! handles {
    ($($name:ident)*) => {$(
        impl<'c> From<$name<'c>> for Term<'c> {
            fn from(term: $name<'c>) -> Term<'c> {
                Term(term.0)
            }
        }

        impl std::fmt::Debug for $name<'_> {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.0.expr.map(Expr::index)).finish()
            }
        }
    )*};
}
handles!(Real Bool Element);
