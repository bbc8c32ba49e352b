//! The commands: the assertion stack, from one query to the next.

use super::expression::{Expression, Expressions, Op, Signature, Sort};
use super::parser::{Meaning, Parser, builtin};
use super::tokens::{CLOSE, OPEN, Token};
use crate::limits::{Result, ensure, excerpt};

/// A state to return to, and how many `pop`s do so.
#[derive(Clone, Copy, Default)]
struct Scope {
    count: u64,
    assertions: usize,
    names: usize,
    has_objective: bool,
}

#[derive(Clone, Copy, Default)]
struct Settings {
    is_restricted: bool,
    keeps_declarations: bool,
    /// The logic is one in which scripts declare the built-in functions.
    declares_builtins: bool,
}

pub struct Script<'a> {
    parser: Parser<'a>,
    assertions: Vec<Expression>,
    scopes: Vec<Scope>,
    settings: Settings,
    initial: Settings,
    pub has_objective: bool,
}

impl<'a> Script<'a> {
    pub fn new(text: &'a str, is_restricted: bool) -> Script<'a> {
        let settings = Settings { is_restricted, ..Settings::default() };
        let parser = Parser::new(text);
        Script { parser, assertions: Vec::new(), scopes: Vec::new(), settings, initial: settings, has_objective: false }
    }

    pub fn expressions(&self) -> &Expressions {
        &self.parser.expressions
    }

    pub fn is_restricted(&self) -> bool {
        self.settings.is_restricted
    }

    /// The declared constant or function that a name means now.
    pub fn symbol(&self, name: &str) -> Result<u32> {
        match self.parser.names.get(&(false, name)) {
            Some(&Meaning::Symbol(symbol)) => Ok(symbol),
            _ => Err(format!("the script does not declare `{}`", excerpt(name))),
        }
    }

    /// The assertions and assumptions of the next query, if there is one.
    pub fn next_query(&mut self) -> Result<Option<Vec<Expression>>> {
        self.run().map_err(|cause| format!("line {} of the script: {cause}", self.parser.tokens.line()))
    }

    fn run(&mut self) -> Result<Option<Vec<Expression>>> {
        while !self.parser.tokens.takes(Token::End)? {
            self.parser.tokens.expect(b'(')?;
            let assumptions = match self.parser.tokens.symbol()? {
                "exit" => break,
                "check-sat" | "check-sat-using" => Some(Vec::new()),
                "check-sat-assuming" => Some(self.parser.tokens.expect(b'(').and_then(|()| self.parser.terms(0))?),
                name => self.command(name).map(|()| None)?,
            };
            self.parser.tokens.skip_list()?;
            if let Some(assumptions) = assumptions {
                return Ok(Some([&self.assertions[..], &assumptions].concat()));
            }
        }
        Ok(None)
    }

    /// Reads as much of a command as matters.
    fn command(&mut self, name: &str) -> Result<()> {
        match name {
            "assert" => {
                let formula = self.parser.term(0)?;
                self.assertions.push(formula);
                ensure!(self.parser.tokens.clone().takes(CLOSE)?, "`assert` takes one formula");
            }
            "declare-fun" | "declare-const" => self.declare(name == "declare-fun")?,
            "define-fun" | "define-const" => self.define(name == "define-fun")?,
            "declare-sort" | "define-sort" => self.name_sort(name == "define-sort")?,
            "push" => {
                let (count, names) = (self.count(1)?, self.parser.history.len());
                self.scopes.push(Scope {
                    count,
                    names,
                    assertions: self.assertions.len(),
                    has_objective: self.has_objective,
                });
            }
            "pop" => self.pop()?,
            "reset" | "reset-assertions" => {
                if name == "reset" {
                    self.settings = self.initial;
                }
                self.scopes.clear();
                self.restore(Scope::default());
            }
            "set-logic" => {
                let logic = self.parser.tokens.symbol()?;
                self.settings.declares_builtins = logic.ends_with("NTA") || logic.ends_with("TRA");
            }
            "set-option" => self.set_option()?,
            "minimize" | "maximize" => self.has_objective = true,
            "set-info" | "echo" => {}
            _ => {
                ensure!(name.starts_with("get-"), "`{}` is not a known command", excerpt(name));
            }
        }
        Ok(())
    }

    fn set_option(&mut self) -> Result<()> {
        let tokens = &mut self.parser.tokens;
        match tokens.symbol()? {
            ":global-declarations" => self.settings.keeps_declarations = tokens.symbol()? == "true",
            ":domain" => self.settings.is_restricted = tokens.symbol()? == "restricted",
            _ => {}
        }
        Ok(())
    }

    fn count(&mut self, default: u64) -> Result<u64> {
        if self.parser.tokens.clone().takes(CLOSE)? {
            return Ok(default);
        }
        self.parser.tokens.symbol()?.parse().map_err(|_| "expected a numeral".into())
    }

    fn pop(&mut self) -> Result<()> {
        let mut count = self.count(1)?;
        while count > 0 {
            let scope = self.scopes.pop().ok_or("`pop` closes more scopes than are open")?;
            self.restore(scope);
            if scope.count > count {
                self.scopes.push(Scope { count: scope.count - count, ..scope });
            }
            count = count.saturating_sub(scope.count);
        }
        Ok(())
    }

    fn restore(&mut self, scope: Scope) {
        self.assertions.truncate(scope.assertions);
        self.has_objective = scope.has_objective;
        while !self.settings.keeps_declarations && self.parser.history.len() > scope.names {
            self.parser.history.pop().map(|name| self.parser.names.remove(&name));
        }
    }

    fn declare(&mut self, has_parameters: bool) -> Result<()> {
        let parser = &mut self.parser;
        let name = parser.tokens.symbol()?;
        let mut parameters = Vec::new();
        if has_parameters {
            parser.tokens.expect(b'(')?;
            while !parser.tokens.takes(CLOSE)? {
                parameters.push(parser.sort()?);
            }
        }
        let result = parser.sort()?;
        let fits = match builtin(name) {
            None => false,
            Some("real.pi") => parameters.is_empty(),
            Some("min" | "max" | "/" | "div") => parameters.len() >= 2,
            Some("^" | "atan2" | "mod") => parameters.len() == 2,
            Some(_) => parameters.len() == 1,
        };
        if self.settings.declares_builtins && fits && parameters.iter().chain([&result]).all(|&sort| sort == Sort::Real)
        {
            return Ok(());
        }
        let symbol = parser.expressions.signatures.len() as u32;
        parser.expressions.signatures.push(Signature { parameters, result });
        parser.bind((false, name), Meaning::Symbol(symbol))?;
        if parser.tokens.takes(Token::Mark(b'['))? {
            self.range(symbol)?;
        }
        Ok(())
    }

    /// The `lo, hi]` of a declaration with a range, which asserts the finite ends.
    fn range(&mut self, symbol: u32) -> Result<()> {
        let constant = self.parser.expressions.make(Op::Symbol(symbol), Vec::new())?;
        for (relation, sign, mark) in [(">=", "-", b','), ("<=", "", b']')] {
            let word = self.parser.tokens.clone().symbol().unwrap_or_default();
            if matches!(word.trim_start_matches('+').strip_prefix(sign), Some("inf" | "infinity")) {
                self.parser.tokens.next()?;
            } else {
                let end = self.parser.term(0)?;
                self.assertions.push(self.parser.builtin(relation, vec![constant, end])?);
            }
            self.parser.tokens.expect(mark)?;
        }
        Ok(())
    }

    fn define(&mut self, has_parameters: bool) -> Result<()> {
        let parser = &mut self.parser;
        let name = parser.tokens.symbol()?;
        let mut count = 0;
        if has_parameters {
            parser.tokens.expect(b'(')?;
            while !parser.tokens.takes(CLOSE)? {
                parser.tokens.expect(b'(')?;
                let parameter = parser.expressions.make(Op::Parameter(count), Vec::new())?;
                parser.locals.insert(parser.tokens.symbol()?, parameter);
                parser.tokens.skip_list()?;
                count += 1;
            }
        }
        parser.sort()?;
        let body = parser.term(0)?;
        parser.locals.clear();
        parser.bind((false, name), Meaning::Definition(count, body))
    }

    fn name_sort(&mut self, is_alias: bool) -> Result<()> {
        let name = self.parser.tokens.symbol()?;
        let meaning = if is_alias {
            let tokens = &mut self.parser.tokens;
            let mut parameters = Vec::new();
            ensure!(tokens.takes(OPEN)?, "expected the parameters of a sort");
            while !tokens.takes(CLOSE)? {
                parameters.push(tokens.symbol()?);
            }
            Meaning::Alias(parameters, tokens.clone())
        } else {
            Meaning::Constructor(self.count(0)? as usize)
        };
        self.parser.bind((true, name), meaning)
    }
}
