//! The sort check of an application.

use super::syntax::Declaration;
use super::{Builtin, Expr, Op, Sort, Syntax};

impl Syntax {
    /// An expression that fits `sort`, as one of exactly that sort.
    pub fn convert(&mut self, expr: Expr, sort: Sort) -> Expr {
        match self.op(expr) {
            _ if self.sort(expr) == sort => expr,
            op @ Op::Number(_) => self.make(op, sort, &[]),
            _ => self.make(Op::Builtin(Builtin::ToReal), sort, &[expr]),
        }
    }

    /// `INT` if all are, and else `REAL`.
    pub(super) fn common_sort(&self, args: &[Expr]) -> Sort {
        if args.iter().all(|&arg| self.sort(arg) == Sort::INT) { Sort::INT } else { Sort::REAL }
    }

    /// The sort of a built-in's arguments, and that of its value at these.
    fn signature(&self, builtin: Builtin, args: &[Expr]) -> (Sort, Sort) {
        let is_natural = |exponent: Expr| self.as_number(exponent).is_some_and(|exponent| !exponent.is_negative());
        match (builtin, args) {
            (Builtin::Quotient | Builtin::Mod, _) => (Sort::INT, Sort::INT),
            (Builtin::ToInt, _) => (Sort::REAL, Sort::INT),
            (Builtin::IsInt, _) => (Sort::REAL, Sort::BOOL),
            (Builtin::Abs | Builtin::Min | Builtin::Max, _) => (Sort::REAL, self.common_sort(args)),
            (Builtin::Pow, &[_, exponent]) if is_natural(exponent) => (Sort::REAL, self.common_sort(args)),
            _ => (Sort::REAL, Sort::REAL),
        }
    }

    /// Applies an operator, or says why the arguments do not fit it.
    pub fn apply(&mut self, op: Op, args: &[Expr]) -> Result<Expr, String> {
        const ANY: usize = usize::MAX;
        let widened = |arg: Option<&Expr>| match arg.map_or(Sort::BOOL, |&arg| self.sort(arg)) {
            Sort::INT => Sort::REAL,
            sort => sort,
        };
        let last = widened(args.last());
        let (least, most, expected, result) = match op {
            Op::True | Op::False => (0, 0, last, Sort::BOOL),
            Op::Not | Op::IfDefined => (1, 1, Sort::BOOL, Sort::BOOL),
            Op::And | Op::Or => (0, ANY, Sort::BOOL, Sort::BOOL),
            Op::Implies | Op::Xor => (2, ANY, Sort::BOOL, Sort::BOOL),
            Op::Eq | Op::Distinct => (2, ANY, widened(args.first()), Sort::BOOL),
            Op::Ite if last == Sort::REAL => (3, 3, last, self.common_sort(&args[1..])),
            Op::Ite => (3, 3, last, last),
            Op::Lt | Op::Le | Op::Ge | Op::Gt => (2, ANY, Sort::REAL, Sort::BOOL),
            Op::Add | Op::Sub | Op::Mul => (1, ANY, Sort::REAL, self.common_sort(args)),
            Op::Builtin(builtin) => {
                self.shows_integers |= builtin.is_about_integers();
                let (expected, result) = self.signature(builtin, args);
                (*builtin.arity().start(), *builtin.arity().end(), expected, result)
            }
            Op::Number(_) | Op::Parameter(_) | Op::Variable(_) | Op::Element(_) | Op::Unread | Op::Forall => {
                return Err("cannot be applied".into());
            }
            Op::Symbol(symbol) => {
                let Declaration { parameters, result, .. } = self.declaration(symbol);
                self.check_arguments(args, parameters)?;
                return Ok(self.make(op, *result, args));
            }
        };
        self.check(args, least, most, |place| if op == Op::Ite && place == 0 { Sort::BOOL } else { expected })?;
        if op == Op::Builtin(Builtin::Pow) {
            self.as_number(args[1]).map_or(Ok(()), Builtin::check_exponent)?;
        }
        if op == Op::Builtin(Builtin::ToReal) {
            return Ok(self.convert(args[0], Sort::REAL));
        }
        Ok(self.make(op, result, args))
    }

    pub fn check_arguments(&self, args: &[Expr], parameters: &[Sort]) -> Result<(), String> {
        self.check(args, parameters.len(), parameters.len(), |place| parameters[place])
    }

    fn check(&self, args: &[Expr], least: usize, most: usize, expected: impl Fn(usize) -> Sort) -> Result<(), String> {
        if args.len() < least || args.len() > most {
            let (bound, plural) = (if least < most { "at least " } else { "" }, if least == 1 { "" } else { "s" });
            return Err(format!("takes {bound}{least} argument{plural}, not {}", args.len()));
        }
        match args.iter().enumerate().find(|&(place, &arg)| !self.sort(arg).fits(expected(place))) {
            None => Ok(()),
            Some((place, &arg)) => {
                let (wanted, found) = (self.sort_name(expected(place)), self.sort_name(self.sort(arg)));
                Err(format!("needs sort {wanted} as argument {}, not {found}", place + 1))
            }
        }
    }
}
