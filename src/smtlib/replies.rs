//! The commands that report on the last query or on the assertions.

use super::lexer::{Lexer, Token};
use super::{Failure, Interpreter, Result, list};
use crate::solver::Answer;
use crate::term::{Sort, quoted};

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
                    parser.reads_elements = true;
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
            "get-objectives" => self.objectives(),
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
                let core = self
                    .session
                    .core()
                    .ok_or("there is no core: the last query was not `unsat`, or the assertions have changed")?;
                let assumed = core.assumed.iter().map(|&place| self.assumed[place].1.clone());
                if command == "get-unsat-assumptions" {
                    return Ok(list(assumed, " "));
                }
                if !self.settings.produce_unsat_cores && self.written.iter().any(|written| written.label.is_some()) {
                    return Err("cores are off; set :produce-unsat-cores before the first assertion".into());
                }
                let labels =
                    core.tracked.iter().filter_map(|&place| Some(quoted(self.written[place].label.as_ref()?).into()));
                Ok(list(labels.chain(assumed), " "))
            }
            _ => Ok("unsupported".into()),
        }
    }
}
