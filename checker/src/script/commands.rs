//! The commands: the assertion stack, from one query to the next.

use super::operators::{builtin, operator};
use super::parser::{Meaning, Parser};
use super::tokens::{CLOSE, Token};
use crate::limits::{Result, ensure, excerpt};
use crate::term::{Head, Kind, Normalizer, Sort, Term, Terms};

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
    assertions: Vec<Term>,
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

    /// A store for one query, with its formulas and their built-ins' conditions in normal form.
    pub fn lower(&self, query: &[Term]) -> Result<(Terms, Vec<Term>)> {
        let mut terms = self.parser.terms.clone();
        let mut normalizer = Normalizer { is_restricted: self.settings.is_restricted, ..Normalizer::default() };
        // Every application counts, even one that cancels. The second pass simplifies by the domains of the first.
        let mut applications = terms.below(query, |_| true);
        applications.retain(|&term| matches!(terms[term].kind, Kind::Builtin(_)));
        for _ in 0..2 {
            normalizer.done.clear();
            normalizer.all(&mut terms, &applications)?;
        }
        let formulas = normalizer.all(&mut terms, query)?;
        ensure!(formulas.iter().all(|&formula| terms.fits(formula, Sort::Bool)), "an assertion is not a formula");
        Ok((terms, [formulas, normalizer.conditions].concat()))
    }

    /// The declared constant or function that a name means now.
    pub fn symbol(&self, name: &str) -> Result<Kind> {
        match self.parser.names.get(&(false, name)) {
            Some(&Meaning::Symbol(symbol)) => Ok(symbol),
            _ => Err(format!("the script does not declare `{}`", excerpt(name))),
        }
    }

    /// The assertions and assumptions of the next query, if there is one.
    pub fn next_query(&mut self) -> Result<Option<Vec<Term>>> {
        self.run().map_err(|cause| format!("line {} of the script: {cause}", self.parser.tokens.line()))
    }

    fn run(&mut self) -> Result<Option<Vec<Term>>> {
        while !self.parser.tokens.takes(Token::End)? {
            self.parser.tokens.expect(b'(')?;
            let assumptions = match self.parser.tokens.symbol()? {
                "exit" => break,
                "check-sat" | "check-sat-using" => Some(Vec::new()),
                "check-sat-assuming" => Some(self.parser.listed(|parser| parser.term(0))?),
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
            "assert" => self.assertions.push(self.parser.term(0)?),
            "declare-fun" | "declare-const" => self.declare(name == "declare-fun")?,
            "define-fun" | "define-const" => self.define(name == "define-fun")?,
            "declare-sort" | "define-sort" => self.name_sort(name == "define-sort")?,
            "push" => {
                let (names, assertions) = (self.parser.history.len(), self.assertions.len());
                let scope = Scope { count: self.count(1)?, names, assertions, has_objective: self.has_objective };
                self.scopes.push(scope);
            }
            "pop" => self.pop()?,
            "reset" | "reset-assertions" => {
                self.settings = if name == "reset" { self.initial } else { self.settings };
                self.scopes.clear();
                self.restore(Scope::default());
            }
            "set-logic" => {
                let logic = self.parser.tokens.symbol()?;
                self.settings.declares_builtins = logic.ends_with("NTA") || logic.ends_with("TRA");
            }
            "set-option" => match self.parser.tokens.symbol()? {
                ":global-declarations" => self.settings.keeps_declarations = self.parser.tokens.symbol()? == "true",
                ":domain" => self.settings.is_restricted = self.parser.tokens.symbol()? == "restricted",
                _ => {}
            },
            "minimize" | "maximize" => self.has_objective = true,
            _ if matches!(name, "set-info" | "echo") || name.starts_with("get-") => {}
            _ => return Err(format!("`{}` is not a known command", excerpt(name))),
        }
        Ok(())
    }

    fn count(&mut self, default: u64) -> Result<u64> {
        let is_left_out = self.parser.tokens.clone().takes(CLOSE)?;
        if is_left_out { Ok(default) } else { self.parser.tokens.symbol()?.parse().or(Err("expected a count".into())) }
    }

    fn pop(&mut self) -> Result<()> {
        let mut count = self.count(1)?;
        while count > 0 {
            let scope = self.scopes.pop().ok_or("`pop` closes more scopes than are open")?;
            self.restore(scope);
            self.scopes.extend((scope.count > count).then(|| Scope { count: scope.count - count, ..scope }));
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
        let parameters = if has_parameters { parser.listed(Parser::sort)? } else { vec![] };
        let result = parser.sort()?;
        let fits = match builtin(name) {
            None => false,
            Some("real.pi") => parameters.is_empty(),
            Some("min" | "max" | "/" | "div") => parameters.len() >= 2,
            Some("^" | "atan2" | "mod") => parameters.len() == 2,
            Some(_) => parameters.len() == 1,
        };
        let is_real = parameters.iter().chain([&result]).all(|&sort| sort == Sort::Real);
        if self.settings.declares_builtins && fits && is_real {
            return Ok(());
        }
        let symbol = Kind::Call(Head::Symbol(parser.terms.signatures.len()), result);
        parser.terms.signatures.push(parameters);
        parser.bind((false, name), Meaning::Symbol(symbol))?;
        if parser.tokens.takes(Token::Mark(b'['))? { self.range(symbol) } else { Ok(()) }
    }

    /// The `lo, hi]` of a declaration with a range, which asserts the finite ends.
    fn range(&mut self, symbol: Kind) -> Result<()> {
        let constant = self.parser.terms.checked(symbol, vec![], vec![])?;
        for (relation, sign, mark) in [(">=", "-", b','), ("<=", "", b']')] {
            let word = self.parser.tokens.clone().symbol().unwrap_or_default();
            if matches!(word.trim_start_matches('+').strip_prefix(sign), Some("inf" | "infinity")) {
                self.parser.tokens.next()?;
            } else {
                let end = self.parser.term(0)?;
                self.assertions.push(operator(&mut self.parser.terms, relation, &[constant, end])?);
            }
            self.parser.tokens.expect(mark)?;
        }
        Ok(())
    }

    fn define(&mut self, has_parameters: bool) -> Result<()> {
        let parser = &mut self.parser;
        let name = parser.tokens.symbol()?;
        let parameter = |parser: &mut Parser<'_>| parser.sort().map(|sort| parser.terms.unknown(sort));
        let parameters = if has_parameters { parser.bindings(parameter)? } else { vec![] };
        let body = parser.sort().and_then(|_| parser.body(&parameters, 0))?;
        parser.bind((false, name), Meaning::Definition(parameters.iter().map(|pair| pair.1).collect(), body))
    }

    fn name_sort(&mut self, is_alias: bool) -> Result<()> {
        let name = self.parser.tokens.symbol()?;
        let meaning = if is_alias {
            Meaning::Alias(self.parser.listed(|parser| parser.tokens.symbol())?, self.parser.tokens.clone())
        } else {
            Meaning::Constructor(self.count(0)? as usize)
        };
        self.parser.bind((true, name), meaning)
    }
}
