//! Instances at terms, where a variable occurs linearly (Ferrante and Rackoff).
//!
//! No number of values refutes `forall x. x <= c`, but the term c + 1 does. The comparisons that are linear in a
//! variable cut its line into pieces. The term chosen lies in the piece of the counterexample, whatever the outer
//! symbols are, and there are finitely many such terms. Any term of the right sort makes a sound instance.

use rustc_hash::{FxHashMap, FxHashSet};

use super::matrix::{Matrix, dependents, value_of};
use crate::number::Rat;
use crate::solver::solution::Solution;
use crate::term::{Builtin, Expr, Op, Sort, Syntax};

/// The most terms of one `distinct` whose pairs are looked at.
const MAX_DISTINCT: usize = 16;

pub struct Projection {
    pub instance: Expr,
    /// Every variable occurred only linearly, and with numbers as coefficients.
    pub is_linear: bool,
}

/// `slope * variable + rest`, on the branches that the counterexample takes.
#[derive(Clone, Copy)]
struct Line {
    slope: Expr,
    rest: Expr,
}

struct Projector<'a> {
    syntax: &'a mut Syntax,
    point: &'a mut Solution,
    is_linear: bool,
}

/// `None` if some variable has neither a term nor a rational value.
pub fn project(syntax: &mut Syntax, matrix: &Matrix, point: &mut Solution) -> Option<Projection> {
    let mut projector = Projector { syntax, point, is_linear: true };
    let mut instance = matrix.body;
    for &variable in &matrix.variables {
        instance = projector.eliminate(instance, variable)?;
    }
    Some(Projection { instance, is_linear: projector.is_linear })
}

impl Projector<'_> {
    fn eliminate(&mut self, body: Expr, variable: Expr) -> Option<Expr> {
        let term = self.syntax.sort(variable).is_numeric().then(|| self.term_for(body, variable)).flatten();
        if let Some(term) = term {
            let instance = self.syntax.replace(body, [(variable, term)]);
            if self.syntax.has_quantifier(instance) || self.point.holds(self.syntax, instance) == Some(false) {
                return Some(instance);
            }
            self.is_linear = false;
        }
        let value = value_of(self.syntax, self.point, body, variable)?;
        Some(self.syntax.replace(body, [(variable, value)]))
    }

    /// The value of a term; close to it, if it is irrational.
    fn near(&mut self, expr: Expr) -> Option<Rat> {
        (!self.syntax.has_variable(expr)).then(|| self.point.range(self.syntax, expr))?.map(|range| range.0)
    }

    fn term_for(&mut self, body: Expr, variable: Expr) -> Option<Expr> {
        let value = self.near(variable)?;
        let roots = self.roots(body, variable);
        let below = roots.iter().filter(|root| root.0 <= value).max();
        let above = roots.iter().filter(|root| root.0 > value).min();
        if self.syntax.sort(variable) == Sort::INT {
            return Some(self.whole_term(body, &value, below.or(above)?));
        }
        Some(match (below, above) {
            (Some(root), _) if root.0 == value => root.1,
            (Some(below), Some(above)) => {
                let sum = self.syntax.arithmetic(Op::Add, &[below.1, above.1]);
                self.syntax.scaled(Rat::new(1, 2), sum)
            }
            (Some(below), None) => self.moved(below.1, Rat::ONE),
            (None, above) => self.moved(above?.1, Rat::MINUS_ONE),
        })
    }

    /// The whole number nearest to a root that is on the side of `value`, and leaves the same remainders.
    fn whole_term(&mut self, body: Expr, value: &Rat, (place, root): &(Rat, Expr)) -> Expr {
        let mut period = Rat::ONE;
        for expr in self.syntax.below(&[body], |_| true) {
            if let (Op::Builtin(Builtin::Mod | Builtin::Quotient), &[_, divisor]) =
                (self.syntax.op(expr), self.syntax.args(expr))
                && let Some(divisor) = self.syntax.as_number(divisor).filter(|divisor| !divisor.is_zero())
            {
                period = (&period * divisor).abs() / period.common_measure(divisor);
            }
        }
        let start = match value.cmp(place) {
            std::cmp::Ordering::Greater => place.floor() + Rat::ONE,
            std::cmp::Ordering::Equal => place.clone(),
            std::cmp::Ordering::Less => place.ceil() - &period,
        };
        let chosen = value - ((value - &start) / &period).floor() * &period;
        // Below a root, counting from its ceiling keeps the term below it at other values of the outer symbols too.
        if value < place {
            let opposite = self.syntax.scaled(Rat::MINUS_ONE, *root);
            let floor = self.syntax.make(Op::Builtin(Builtin::ToInt), Sort::INT, &[opposite]);
            let ceiling = self.syntax.scaled(Rat::MINUS_ONE, floor);
            return self.moved(ceiling, chosen - place.ceil());
        }
        let floor = self.syntax.make(Op::Builtin(Builtin::ToInt), Sort::INT, &[*root]);
        self.moved(floor, chosen - place.floor())
    }

    fn moved(&mut self, term: Expr, whole_step: Rat) -> Expr {
        let step = self.syntax.number_of(Sort::INT, whole_step);
        self.syntax.arithmetic(Op::Add, &[term, step])
    }

    /// The places where two compared terms meet, each with its value at the counterexample.
    fn roots(&mut self, body: Expr, variable: Expr) -> Vec<(Rat, Expr)> {
        let varying = dependents(self.syntax, body, |expr| expr == variable);
        let zero = self.syntax.number(Rat::ZERO);
        let one = self.syntax.number(Rat::ONE);
        let mut lines = FxHashMap::from_iter([(variable, Line { slope: one, rest: zero })]);
        let mut roots = Vec::new();
        for expr in self.syntax.below(&[body], |expr| varying.contains(&expr) && expr != variable) {
            if self.syntax.has_variable(expr) {
                continue;
            }
            let line_of = |arg: Expr| match varying.contains(&arg) {
                true => lines.get(&arg).copied(),
                false => Some(Line { slope: zero, rest: arg }),
            };
            for (a, b) in self.compared(expr, zero) {
                roots.extend(line_of(a).zip(line_of(b)).and_then(|(a, b)| self.crossing(a, b)));
            }
            if self.syntax.sort(expr).is_numeric() {
                let parts: Vec<Option<Line>> = self.syntax.args(expr).iter().map(|&arg| line_of(arg)).collect();
                let line = self.line(expr, &parts, &varying);
                let rounds = matches!(self.syntax.op(expr), Op::Builtin(builtin) if builtin.is_about_integers());
                self.is_linear &= line.is_some() || rounds || parts.iter().any(Option::is_none);
                lines.extend(line.map(|line| (expr, line)));
            }
        }
        roots
    }

    /// The pairs of terms whose order matters to an expression.
    fn compared(&self, expr: Expr, zero: Expr) -> Vec<(Expr, Expr)> {
        let args = self.syntax.args(expr);
        match self.syntax.op(expr) {
            _ if !self.syntax.sort(args[0]).is_numeric() => Vec::new(),
            Op::Lt | Op::Le | Op::Eq | Op::Ge | Op::Gt => args.windows(2).map(|pair| (pair[0], pair[1])).collect(),
            Op::Distinct | Op::Builtin(Builtin::Min | Builtin::Max) if args.len() <= MAX_DISTINCT => {
                (1..args.len()).flat_map(|second| args[..second].iter().map(move |&a| (a, args[second]))).collect()
            }
            Op::Builtin(Builtin::Abs) => vec![(args[0], zero)],
            _ => Vec::new(),
        }
    }

    /// An expression as a line, given those of its arguments.
    fn line(&mut self, expr: Expr, parts: &[Option<Line>], varying: &FxHashSet<Expr>) -> Option<Line> {
        let op = self.syntax.op(expr);
        let args = self.syntax.args(expr).to_vec();
        let places: Vec<usize> = (0..args.len()).filter(|&place| varying.contains(&args[place])).collect();
        match (op, &places[..]) {
            (Op::Add | Op::Sub, _) => {
                let sides = parts.iter().map(|part| part.map(|line| (line.slope, line.rest)));
                let (slopes, rests): (Vec<Expr>, Vec<Expr>) = sides.collect::<Option<_>>()?;
                Some(Line { slope: self.syntax.arithmetic(op, &slopes), rest: self.syntax.arithmetic(op, &rests) })
            }
            (Op::Mul, &[place]) | (Op::Builtin(Builtin::Div | Builtin::ToReal), &[place @ 0]) => {
                let line = parts[place]?;
                let [slope, rest] = [line.slope, line.rest].map(|part| {
                    let mut args = args.clone();
                    args[place] = part;
                    self.syntax.make(op, Sort::REAL, &args)
                });
                Some(Line { slope, rest })
            }
            (Op::Ite, _) => parts[if self.point.holds(self.syntax, args[0])? { 1 } else { 2 }],
            (Op::Builtin(Builtin::Abs | Builtin::Min | Builtin::Max), _) => {
                let value = self.near(expr)?;
                if let Some(place) = args.iter().position(|&arg| self.near(arg).as_ref() == Some(&value)) {
                    return parts[place];
                }
                let line = parts[0]?;
                let [slope, rest] = [line.slope, line.rest].map(|part| self.syntax.scaled(Rat::MINUS_ONE, part));
                Some(Line { slope, rest })
            }
            _ => None,
        }
    }

    fn crossing(&mut self, a: Line, b: Line) -> Option<(Rat, Expr)> {
        let slope = self.syntax.arithmetic(Op::Sub, &[a.slope, b.slope]);
        let rise = self.syntax.arithmetic(Op::Sub, &[b.rest, a.rest]);
        let term = self.point.lower(self.syntax, slope);
        let root = match self.point.terms.as_number(term) {
            Some(number) if number.is_zero() => return None,
            Some(number) => self.syntax.scaled(number.recip(), rise),
            None => {
                self.is_linear = false;
                self.near(slope).filter(|slope| !slope.is_zero())?;
                let is_flat = self.syntax.compare_with(slope, Op::Eq, Rat::ZERO);
                let one = self.syntax.number(Rat::ONE);
                let divisor = self.syntax.make(Op::Ite, Sort::REAL, &[is_flat, one, slope]);
                self.syntax.make(Op::Builtin(Builtin::Div), Sort::REAL, &[rise, divisor])
            }
        };
        Some((self.near(root)?, root))
    }
}
