//! Values, models and objectives as text.

use std::collections::BTreeSet;

use super::{Interpreter, excerpt, list, number};
use crate::control::DomainRule;
use crate::number::Rat;
use crate::solver::{Digits, Range, Solution, Spelling};
use crate::term::{Builtin, Expr, Head, Op, Printer, Sort, TermId, quoted};

/// A reply, or why there is none.
type Reply = Result<String, String>;

impl Interpreter<'_> {
    pub(super) fn need_model(&mut self) -> Result<&mut Solution, String> {
        self.session
            .solution()
            .ok_or_else(|| "there is no model: the last query was not `sat`, or the assertions have changed".into())
    }

    pub(super) fn values(&mut self, terms: Vec<(Expr, String)>) -> Reply {
        let pairs = terms.into_iter().map(|(expr, text)| Ok(format!("({text} {})", self.value(expr, &text)?)));
        Ok(list(pairs.collect::<Result<Vec<_>, String>>()?, " "))
    }

    pub(super) fn value(&mut self, expr: Expr, text: &str) -> Reply {
        self.need_model()?;
        let value = self.session.evaluate(&mut self.syntax, expr);
        let value = value.and_then(|value| self.print(value, self.syntax.sort(expr), 0));
        value.ok_or_else(|| format!("the value of `{}` could not be proved", excerpt(text)))
    }

    /// A real that is written in decimals gets at least `digits` of them after the point.
    fn print(&mut self, value: TermId, sort: Sort, digits: u32) -> Option<String> {
        let is_taken = &|name: &str| self.names.term(name).is_some();
        let spelling = Spelling { syntax: &self.syntax, form: self.session.options().algebraic, is_taken, digits };
        let point = &mut self.session.solution()?.model.point;
        match self.syntax.shown(sort) {
            Sort::INT => {
                let closed = point.closed_form(value, 0)?;
                point.terms.as_number(closed).filter(|number| number.is_integer()).map(number::integer_text)
            }
            Sort::REAL if self.settings.is_decimal => {
                Digits(point).decimal_text(value, self.settings.decimals.max(digits))
            }
            Sort::REAL => Digits(point).text(value, &spelling),
            _ => Printer { terms: &point.terms, syntax: &self.syntax }.text(value, usize::MAX),
        }
    }

    pub(super) fn model(&mut self) -> Reply {
        let mut text = String::from("(\n");
        let partial = self.partial_functions()?;
        for symbol in self.syntax.symbols() {
            let declaration = self.syntax.declaration(symbol).clone();
            let (name, sort) = (quoted(&declaration.name), declaration.result);
            if declaration.parameters.is_empty() {
                let constant = self.syntax.make(Op::Symbol(symbol), sort, &[]);
                let value = self.value(constant, &name)?;
                text += &format!("  (define-fun {name} () {} {value})\n", self.syntax.sort_name(sort));
            } else {
                text += &self.table(Head::of(symbol, sort), &name, &declaration.parameters, sort)?;
            }
        }
        for builtin in partial {
            let mut name = match builtin {
                Builtin::Div | Builtin::Quotient | Builtin::Mod => format!("{}0", builtin.name()),
                _ => format!("{}!outside", builtin.name()),
            };
            while self.names.term(&name).is_some() {
                name.push('!');
            }
            let sort = if builtin.is_about_integers() { Sort::INT } else { Sort::REAL };
            text += &self.table(Head::Outside(builtin), &name, &vec![sort; *builtin.arity().start()], sort)?;
        }
        Ok(text + ")")
    }

    /// The built-ins that the last query may apply outside their domains.
    fn partial_functions(&mut self) -> Result<BTreeSet<Builtin>, String> {
        let outside = |head: Head| if let Head::Outside(builtin) = head { Some(builtin) } else { None };
        let mut found: BTreeSet<Builtin> = self.need_model()?.model.heads().into_iter().filter_map(outside).collect();
        if self.session.options().domain == DomainRule::Restricted {
            return Ok(found);
        }
        let assumptions: Vec<Expr> = self.assumed.iter().map(|assumption| assumption.0).collect();
        let roots: Vec<Expr> = self.session.expressions(&assumptions).collect();
        let Some(solution) = self.session.solution() else { return Ok(found) };
        for expr in self.syntax.below(&roots, |expr| !self.syntax.has_unread(expr)) {
            let Op::Builtin(builtin) = self.syntax.op(expr) else { continue };
            if builtin.is_total() || found.contains(&builtin) {
                continue;
            }
            // Lowering settles the domain of `(/ x 2)` and the like. An argument with a bound variable may be anything.
            let mut lower = |&arg: &Expr| match self.syntax.has_variable(arg) {
                true => solution.terms.fresh(Sort::REAL),
                false => solution.lower(&self.syntax, arg),
            };
            let args: Vec<TermId> = self.syntax.args(expr).iter().map(&mut lower).collect();
            if args
                .windows(args.len().min(2))
                .any(|args| builtin.define(&mut solution.terms, args).when != TermId::TRUE)
            {
                found.insert(builtin);
            }
        }
        Ok(found)
    }

    /// A function as a chain of `ite`.
    fn table(&mut self, head: Head, name: &str, parameters: &[Sort], result: Sort) -> Reply {
        let model = &mut self.need_model()?.model;
        let (rows, default, mut body) = (model.rows(head).to_vec(), model.default_value(result), String::new());
        let column = |place: usize| Digits(&mut model.point).parting_digits(rows.iter().map(|row| row.0[place]));
        let digits =
            (0..parameters.len()).filter(|&place| parameters[place] == Sort::REAL).map(column).max().unwrap_or(0);
        let mut print = |value, sort| {
            self.print(value, sort, digits).ok_or_else(|| format!("a value of `{name}` could not be proved"))
        };
        for (args, value) in &rows {
            let test = |(place, &arg)| Ok(format!("(= x!{place} {})", print(arg, parameters[place])?));
            let tests = args.iter().enumerate().map(test).collect::<Result<Vec<_>, String>>()?;
            let test = if let [only] = &tests[..] { only.clone() } else { format!("(and {})", tests.join(" ")) };
            body += &format!("\n    (ite {test} {}", print(*value, result)?);
        }
        body += &format!(" {}{}", print(default, result)?, ")".repeat(rows.len()));
        let parameters =
            parameters.iter().enumerate().map(|(place, &sort)| format!("(x!{place} {})", self.syntax.sort_name(sort)));
        Ok(format!("  (define-fun {name} {} {}{body})\n", list(parameters, " "), self.syntax.sort_name(result)))
    }

    pub(super) fn objectives(&self) -> Reply {
        let ranges = self
            .session
            .ranges()
            .ok_or("there are no bounds: the last query was `unsat`, or the assertions have changed")?;
        let mut reply = String::from("(objectives");
        for ((goal, text), range) in self.session.goals().zip(&self.goal_texts).zip(ranges) {
            let is_integer = self.syntax.shown(self.syntax.sort(goal.term)) == Sort::INT;
            let number = |value: &Rat| {
                if is_integer && value.is_integer() { number::integer_text(value) } else { value.to_smtlib() }
            };
            let end = |value: &Option<Rat>, is_upper: bool| match value {
                None => if is_upper { "oo" } else { "(- oo)" }.into(),
                Some(value) if self.settings.is_decimal && !is_integer => {
                    number::decimal_bound(value, self.settings.decimals, is_upper)
                }
                Some(value) => number(value),
            };
            let value = match range {
                Range::Exact(value) => number(value),
                Range::Unbounded => end(&None, goal.is_maximum),
                Range::Between(low, high) => format!("(interval {} {})", end(low, false), end(high, true)),
            };
            reply += &format!(" ({text} {value})");
        }
        Ok(reply + ")")
    }
}
