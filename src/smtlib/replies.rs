//! The commands that report on the last query or on the assertions.

use super::lexer::{Lexer, Token};
use super::{Failure, Interpreter, Result, excerpt, number};
use crate::solver::{Answer, Digits};
use crate::term::{Builtin, Expr, Head, Op, Printer, Sort, Term, quoted};

fn list(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    format!("({})", items.into_iter().collect::<Vec<_>>().join(separator))
}

impl Interpreter<'_> {
    pub(super) fn reply(&mut self, command: &str, mut lexer: Lexer<'_>) -> Result<String> {
        let at = lexer.clone();
        let reply = match command {
            "echo" => {
                let mut again = lexer.clone();
                let token = lexer.next()?;
                return if matches!(token, Token::Text(_)) {
                    lexer.close().and_then(|()| again.expression())
                } else {
                    Err(lexer.unexpected(token, "a string"))
                };
            }
            "get-value" | "eval" => {
                let terms = self.parse(lexer, |parser| {
                    let mut terms = Vec::new();
                    (command == "get-value").then(|| parser.lexer.open()).transpose()?;
                    while terms.is_empty() || (command == "get-value" && !parser.lexer.closes()?) {
                        let mut again = parser.lexer.clone();
                        terms.push((parser.term()?, again.expression()?));
                    }
                    Ok(terms)
                })?;
                self.find_model()?;
                if command == "eval" { self.value(terms[0].0, &terms[0].1) } else { self.values(terms) }
            }
            _ => {
                lexer.close()?;
                if matches!(command, "get-model" | "get-assignment") {
                    self.find_model()?;
                }
                self.report(command)
            }
        };
        reply.map_err(|cause| at.error(cause))
    }

    /// After a delegate's `sat`, solves its cube here to have a model.
    fn find_model(&mut self) -> Result<()> {
        if let Some(assumptions) = self.model_is_under.take().filter(|_| self.session.answer() == Some(Answer::Sat))
            && self.session.check(&mut self.syntax, &assumptions).map_err(Failure::Internal)? == Answer::Unsat
        {
            return Err(Failure::Internal("a worker answered sat for a cube that is unsatisfiable".into()));
        }
        Ok(())
    }

    fn report(&mut self, command: &str) -> std::result::Result<String, String> {
        match command {
            "get-model" => self.model(),
            "get-assignment" => {
                self.need_model()?;
                let formulas = self.labels.iter().filter(|label| self.syntax.sort(label.1) == Sort::BOOL);
                self.values(formulas.map(|(label, expr)| (*expr, quoted(label).into())).collect())
            }
            "get-assertions" => {
                let texts = self.written.iter().map(|written| written.text.clone()).collect::<Option<Vec<_>>>();
                Ok(list(texts.ok_or("assertions are not kept; set :produce-assertions before the first")?, "\n "))
            }
            "get-unsat-core" | "get-unsat-assumptions" => {
                let (tracked, assumed) = self
                    .session
                    .core()
                    .ok_or("there is no core: the last query was not `unsat`, or the assertions have changed")?;
                let assumed = assumed.iter().map(|&place| self.assumed[place].clone());
                if command == "get-unsat-assumptions" {
                    return Ok(list(assumed, " "));
                }
                if !self.settings.produce_unsat_cores && self.written.iter().any(|written| written.label.is_some()) {
                    return Err("cores are off; set :produce-unsat-cores before the first assertion".into());
                }
                let labels =
                    tracked.iter().filter_map(|&place| Some(quoted(self.written[place].label.as_ref()?).into()));
                Ok(list(labels.chain(assumed), " "))
            }
            _ => Ok("unsupported".into()),
        }
    }

    fn need_model(&mut self) -> std::result::Result<&mut crate::witness::Model, String> {
        self.session
            .model()
            .ok_or_else(|| "there is no model: the last query was not `sat`, or the assertions have changed".into())
    }

    fn values(&mut self, terms: Vec<(Expr, String)>) -> std::result::Result<String, String> {
        let pairs = terms.into_iter().map(|(expr, text)| Ok(format!("({text} {})", self.value(expr, &text)?)));
        Ok(list(pairs.collect::<std::result::Result<Vec<_>, String>>()?, " "))
    }

    fn value(&mut self, expr: Expr, text: &str) -> std::result::Result<String, String> {
        self.need_model()?;
        let value =
            self.session.evaluate(&self.syntax, expr).and_then(|value| self.print(value, self.syntax.sort(expr)));
        value.ok_or_else(|| format!("the value of `{}` could not be proved", excerpt(text)))
    }

    fn print(&mut self, value: Term, sort: Sort) -> Option<String> {
        let point = &mut self.session.model()?.point;
        match self.syntax.shown(sort) {
            Sort::INT => {
                let closed = point.closed_form(value, 0)?;
                point.terms.as_number(closed).filter(|number| number.is_integer()).map(number::integer_text)
            }
            Sort::REAL if self.settings.is_decimal => Digits(point).decimal_text(value, self.settings.decimals),
            Sort::REAL => Digits(point).exact_text(value, &self.syntax),
            _ => Printer { terms: &point.terms, syntax: &self.syntax }.text(value, usize::MAX),
        }
    }

    fn model(&mut self) -> std::result::Result<String, String> {
        let (heads, mut text) = (self.need_model()?.heads(), String::from("(\n"));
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
        for head in heads {
            if let Head::Outside(builtin) = head {
                let name = match builtin {
                    Builtin::Div | Builtin::Quotient | Builtin::Mod => format!("{}0", builtin.name()),
                    _ => format!("{}!outside", builtin.name()),
                };
                let sort = if head.is_whole() { Sort::INT } else { Sort::REAL };
                text += &self.table(head, &name, &vec![sort; *builtin.arity().start()], sort)?;
            }
        }
        Ok(text + ")")
    }

    /// A function as a chain of `ite`.
    fn table(
        &mut self,
        head: Head,
        name: &str,
        parameters: &[Sort],
        result: Sort,
    ) -> std::result::Result<String, String> {
        let model = self.need_model()?;
        let (rows, default, mut body) = (model.rows(head).to_vec(), model.default_value(result), String::new());
        let mut print =
            |value, sort| self.print(value, sort).ok_or_else(|| format!("a value of `{name}` could not be proved"));
        for (args, value) in &rows {
            let tests = args
                .iter()
                .enumerate()
                .map(|(place, &arg)| Ok(format!("(= x!{place} {})", print(arg, parameters[place])?)));
            let tests = tests.collect::<std::result::Result<Vec<_>, String>>()?;
            let test = if let [only] = &tests[..] { only.clone() } else { format!("(and {})", tests.join(" ")) };
            body += &format!("\n    (ite {test} {}", print(*value, result)?);
        }
        body += &format!(" {}{}", print(default, result)?, ")".repeat(rows.len()));
        let parameters =
            parameters.iter().enumerate().map(|(place, &sort)| format!("(x!{place} {})", self.syntax.sort_name(sort)));
        Ok(format!("  (define-fun {name} {} {}{body})\n", list(parameters, " "), self.syntax.sort_name(result)))
    }
}
