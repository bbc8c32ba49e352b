//! The commands that ask, and those that set objectives.

use super::lexer::{Lexer, Token};
use super::{Delegated, Failure, Interpreter, Result};
use crate::control::Limits;
use crate::solver::{Answer, Goal};
use crate::term::{Expr, Sort};

impl Interpreter<'_> {
    pub(super) fn objective(&mut self, lexer: Lexer<'_>, is_maximum: bool) -> Result<Option<String>> {
        let text = lexer.clone().expression()?;
        let term = self.parse(lexer, |parser| parser.term_fitting(Sort::REAL))?;
        self.session.pursue(Goal { term, is_maximum });
        self.goal_texts.push(text);
        Ok(None)
    }

    /// Runs `check-sat` or one of its variants, and says whether to go on.
    pub(super) fn check(&mut self, command: &str, lexer: Lexer<'_>) -> Result<bool> {
        let has_list = command == "check-sat-assuming";
        self.assumed = self.parse(lexer, |parser| {
            let mut assumptions = Vec::new();
            // Z3's tactic and its parameters choose a method, and not the question.
            while command == "check-sat-using" && parser.lexer.peek()? != Token::Close {
                parser.lexer.skip()?;
            }
            // Z3 takes assumptions after a plain `check-sat` too.
            has_list.then(|| parser.lexer.open()).transpose()?;
            while parser.lexer.peek()? != Token::Close {
                let mut again = parser.lexer.clone();
                assumptions.push((parser.formula()?, again.expression()?));
            }
            has_list.then(|| parser.lexer.close()).transpose()?;
            Ok(assumptions)
        })?;
        self.model_is_under = None;
        let assumptions: Vec<Expr> = self.assumed.iter().map(|assumption| assumption.0).collect();
        (self.on_query)(true);
        let answer = self.decide(&assumptions);
        (self.on_query)(false);
        let Some(answer) = answer? else { return Ok(false) };
        self.say(match answer {
            Answer::Sat => "sat",
            Answer::Unsat => "unsat",
            Answer::Unknown(_) => "unknown",
        })?;
        if answer == Answer::Sat && self.prints_models {
            let model = self.reply("get-model", Lexer::new(")"))?;
            self.say(&model)?;
        }
        Ok(true)
    }

    fn decide(&mut self, assumptions: &[Expr]) -> Result<Option<Answer>> {
        let fits_cubes = self.delegate.is_some()
            && self.session.is_ground(&self.syntax, assumptions)
            && self.session.unread(&self.syntax, assumptions).is_none();
        let Some(delegate) = self.delegate.as_mut().filter(|_| fits_cubes) else {
            if self.only_splits && self.session.unread(&self.syntax, assumptions).is_none() {
                return Err(Failure::Input(
                    0,
                    "a query with quantifiers or objectives cannot be split into cubes".into(),
                ));
            }
            return self.session.check(&mut self.syntax, assumptions).map(Some).map_err(Failure::Internal);
        };
        let formulas: Vec<Expr> = self.session.expressions(assumptions).collect();
        let limits = Limits::new(self.session.options(), &self.session.interrupter);
        let answer = match delegate(&mut self.syntax, &formulas, self.session.options(), &limits)
            .map_err(|cause| Failure::Input(0, cause))?
        {
            Delegated::Written => return Ok(None),
            Delegated::Unsat => Answer::Unsat,
            Delegated::Unknown(reason) => Answer::Unknown(reason),
            Delegated::Sat(cube) => {
                self.model_is_under = Some([assumptions, &cube].concat());
                Answer::Sat
            }
        };
        self.session.adopt(answer, assumptions);
        Ok(Some(answer))
    }
}
