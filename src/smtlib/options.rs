//! The commands for the logic, the options and the information of a script.

use std::fs::File;

use super::lexer::{Lexer, Token};
use super::{Interpreter, Result, diagnostics, string_literal};
use crate::control::OptionError;
use crate::solver::Answer;

const MAX_DECIMALS: u32 = 1000;

/// Options that are accepted and have no effect, with their defaults. Models and the like are always available.
const INERT: [(&str, &str); 9] = [
    ("produce-models", "false"),
    ("produce-assignments", "false"),
    ("produce-unsat-assumptions", "false"),
    ("regular-output-channel", "\"stdout\""),
    ("diagnostic-output-channel", "\"stderr\""),
    ("verbosity", "0"),
    ("incremental", "true"),
    ("model", "true"),
    ("precision", "0"),
];

/// Our name for a standard option, or one of Z3's.
fn own_name(name: &str) -> &str {
    match name {
        "random-seed" | "smt.random_seed" => "seed",
        "reproducible-resource-limit" => "work-limit",
        "smt.core.minimize" => "minimize-cores",
        _ => name,
    }
}

impl Interpreter<'_> {
    pub(super) fn setting(&mut self, command: &str, mut lexer: Lexer<'_>) -> Result<Option<String>> {
        if command == "set-logic" {
            let logic = lexer.symbol()?;
            if self.settings.logic.is_some() {
                return Err(lexer.error("the logic is already set; use (reset) first"));
            }
            lexer.close()?;
            self.names.set_logic(Some(logic));
            self.settings.logic = Some(logic.into());
            self.syntax.shows_integers |= self.settings.has_integer_logic();
            return Ok(None);
        }
        let name = lexer.keyword()?;
        let (mut at, has_value) = (lexer.clone(), command.starts_with("set-") && lexer.peek()? != Token::Close);
        let value = if has_value { lexer.expression()? } else { String::new() };
        lexer.close()?;
        at.next()?;
        match command {
            "set-info" => Ok(None),
            "set-option" if !has_value => Ok(Some("unsupported".into())),
            "set-option" => match self.set_option(name, &value) {
                Ok(()) => Ok(None),
                Err(OptionError::Unknown) => Ok(Some("unsupported".into())),
                Err(OptionError::Value(expected)) => Err(at.error(format!("`:{name}` must be {expected}"))),
            },
            "get-option" => Ok(Some(self.option(name).unwrap_or_else(|| "unsupported".into()))),
            _ => self.info(name).map(Some).map_err(|cause| at.error(cause)),
        }
    }

    fn set_option(&mut self, name: &str, value: &str) -> std::result::Result<(), OptionError> {
        let expected = |what: &str| OptionError::Value(what.into());
        let (truth, has_assertions) =
            (value.parse::<bool>().map_err(|_| expected("true or false")), !self.written.is_empty());
        let is_early =
            has_assertions && matches!(name, "produce-unsat-cores" | "produce-assertions" | "interactive-mode");
        if let Some(flag) = self.settings.flag(name) {
            let truth = truth?;
            if is_early && truth && !*flag {
                return Err(expected("set before the first assertion"));
            }
            *flag = truth;
            return Ok(());
        }
        let text =
            value.strip_prefix('"').and_then(|value| value.strip_suffix('"')).map(|text| text.replace("\"\"", "\""));
        match name {
            "pp.decimal_precision" | "pp.decimal-precision" => {
                let digits = value.parse().ok().filter(|&digits| digits <= MAX_DECIMALS);
                self.settings.decimals = digits.ok_or(expected(&format!("a whole number up to {MAX_DECIMALS}")))?;
            }
            "timeout" | "tlimit-per" => {
                let milliseconds: u32 = value.parse().map_err(|_| expected("a whole number of milliseconds"))?;
                self.session.set_option("timeout", &(f64::from(milliseconds) / 1000.0).to_string())?;
            }
            "produce-proofs" => return if truth? { Err(OptionError::Unknown) } else { Ok(()) },
            _ if INERT.iter().any(|inert| inert.0 == name) => {
                if name.starts_with("produce-") {
                    truth?;
                } else if name.ends_with("-channel") {
                    self.redirect(name == "regular-output-channel", &text.ok_or(expected("a string"))?)?;
                }
                self.settings.inert.retain(|old| old.0 != name);
                self.settings.inert.push((name.into(), value.into()));
            }
            _ => self.session.set_option(own_name(name), text.as_deref().unwrap_or(value))?,
        }
        Ok(())
    }

    fn redirect(&mut self, is_regular: bool, path: &str) -> std::result::Result<(), OptionError> {
        let open = |path: &str| {
            let opened = File::options().append(true).create(true).open(path);
            opened.map_err(|error| OptionError::Value(format!("a file that can be written ({error})")))
        };
        match (is_regular, path) {
            (true, "stdout") => self.settings.channel = None,
            (true, "stderr") => self.settings.channel = Some(open("/dev/stderr")?.into()),
            (true, _) => self.settings.channel = Some(open(path)?.into()),
            (false, "stderr") => diagnostics::redirect(None),
            (false, "stdout") => diagnostics::redirect(Some(Box::new(std::io::stdout()))),
            (false, _) => diagnostics::redirect(Some(Box::new(open(path)?))),
        }
        Ok(())
    }

    fn option(&mut self, name: &str) -> Option<String> {
        let inert = self
            .settings
            .inert
            .iter()
            .map(|(name, value)| (name.as_str(), value.as_str()))
            .chain(INERT)
            .find(|inert| inert.0 == name);
        match (name, inert) {
            (_, Some((_, value))) => Some(value.into()),
            ("pp.decimal_precision" | "pp.decimal-precision", _) => Some(self.settings.decimals.to_string()),
            ("timeout" | "tlimit-per", _) => Some((self.session.options().timeout * 1000.0).round().to_string()),
            ("produce-proofs", _) => Some("false".into()),
            _ => self
                .settings
                .flag(name)
                .map(|flag| flag.to_string())
                .or_else(|| self.session.options().get(own_name(name))),
        }
    }

    fn info(&self, name: &str) -> std::result::Result<String, &'static str> {
        let value = match name {
            "name" => string_literal("Secant"),
            "version" => string_literal(env!("CARGO_PKG_VERSION")),
            "authors" => string_literal("The Secant maintainers"),
            "error-behavior" => if self.is_interactive { "continued-execution" } else { "immediate-exit" }.into(),
            "assertion-stack-levels" => self.session.level().to_string(),
            "reason-unknown" => match self.session.answer() {
                Some(Answer::Unknown(reason)) => reason.to_string(),
                _ => return Err("the last query was not answered `unknown`"),
            },
            "all-statistics" => {
                let entries: Vec<String> =
                    self.session.all_stats().entries().iter().map(|(key, value)| format!(":{key} {value}")).collect();
                return Ok(format!("({})", entries.join("\n ")));
            }
            _ => return Ok("unsupported".into()),
        };
        Ok(format!("(:{name} {value})"))
    }
}
