//! The command loop, and the commands that change the assertion stack.
//!
//! A command is read to its end before it has any effect, so one that fails leaves the state as it was.

use std::io::{BufRead, Write};
use std::time::Instant;

use super::lexer::{Lexer, Token};
use super::names::{Meaning, Names, unknown};
use super::parser::Parser;
use super::reading::Reading;
use super::settings::Settings;
use super::source::{Position, Source};
use super::{Failure, Result, string_literal};
use crate::control::{Limits, Options, Reason};
use crate::solver::Session;
use crate::term::{Expr, Mark, Syntax};

const COMMANDS: [&str; 32] = [
    "assert",
    "check-sat",
    "check-sat-assuming",
    "check-sat-using",
    "declare-const",
    "declare-fun",
    "declare-sort",
    "define-const",
    "define-fun",
    "define-sort",
    "echo",
    "eval",
    "exit",
    "get-assertions",
    "get-assignment",
    "get-info",
    "get-model",
    "get-objectives",
    "get-option",
    "get-proof",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
    "maximize",
    "minimize",
    "pop",
    "push",
    "reset",
    "reset-assertions",
    "set-info",
    "set-logic",
    "set-option",
];

/// What became of a query that was handed to others.
pub enum Delegated {
    /// It is satisfiable within this cube.
    Sat(Vec<Expr>),
    Unsat,
    Unknown(Reason),
    /// It was only written out, and the script is to end.
    Written,
}

/// Takes the queries in place of the solver: the formulas, the options and the limits.
pub type Delegate<'w> =
    Box<dyn FnMut(&mut Syntax, &[Expr], &Options, &Limits) -> std::result::Result<Delegated, String> + 'w>;

/// A run of scopes opened by one `push`, and the state before it.
struct Scope {
    count: usize,
    mark: Mark,
    names: usize,
    labels: usize,
}

/// What is remembered of an assertion for later replies.
pub(super) struct Written {
    pub label: Option<String>,
    pub text: Option<String>,
}

pub struct Interpreter<'w> {
    pub session: Session,
    /// Print the model after each `sat`.
    pub prints_models: bool,
    /// Go on after an error.
    pub is_interactive: bool,
    /// Run before each query with `true`, and after it with `false`.
    pub on_query: fn(bool),
    pub delegate: Option<Delegate<'w>>,
    /// The delegate only writes queries out.
    pub only_splits: bool,
    pub(super) out: Box<dyn Write + 'w>,
    pub(super) settings: Settings,
    pub(super) syntax: Syntax,
    pub(super) names: Names,
    pub(super) written: Vec<Written>,
    pub(super) labels: Vec<(String, Expr)>,
    /// The last query's assumptions, with their texts.
    pub(super) assumed: Vec<(Expr, String)>,
    pub(super) goal_texts: Vec<String>,
    /// After a delegate's `sat`: the assumptions under which a model can be found here.
    pub(super) model_is_under: Option<Vec<Expr>>,
    reading: Reading,
    scopes: Vec<Scope>,
    initial: (Options, Settings),
}

/// How a script ended.
pub struct Ending {
    pub had_error: bool,
    pub had_internal_error: bool,
}

impl<'w> Interpreter<'w> {
    /// With `decimals`, values print as decimals with that many digits.
    pub fn new(session: Session, out: Box<dyn Write + 'w>, decimals: Option<u32>) -> Interpreter<'w> {
        let settings = Settings::new(decimals);
        Interpreter {
            initial: (session.options().clone(), settings.clone()),
            session,
            prints_models: false,
            is_interactive: false,
            on_query: |_| {},
            delegate: None,
            only_splits: false,
            out,
            settings,
            syntax: Syntax::default(),
            names: Names::default(),
            written: Vec::new(),
            labels: Vec::new(),
            assumed: Vec::new(),
            model_is_under: None,
            goal_texts: Vec::new(),
            reading: Reading::default(),
            scopes: Vec::new(),
        }
    }

    /// Runs a script. Fails only if the output does.
    pub fn run(&mut self, input: impl BufRead) -> std::io::Result<Ending> {
        let (mut source, mut ending) = (Source::new(input), Ending { had_error: false, had_internal_error: false });
        let placed = |at: Position, cause: &str| format!("line {} column {}: {cause}", at.line, at.column);
        let (start, mut solving) = (Instant::now(), std::time::Duration::ZERO);
        self.start_reading();
        loop {
            let (message, is_fatal) = match source.next_command(self.session.options().memory_limit) {
                Ok(None) => break,
                Err(error) => (placed(source.position(), &format!("cannot read the input: {error}")), true),
                Ok(Some((text, at))) => match self.command(&text, &mut solving) {
                    Ok(true) => continue,
                    Ok(false) => break,
                    Err(Failure::Output(error)) => return Err(error),
                    Err(Failure::Input(offset, cause)) => {
                        (placed(at.after(&text[..offset]), &cause), !self.is_interactive)
                    }
                    Err(Failure::Limit(reason)) => {
                        let blank = text.len() - text.trim_start().len();
                        let cause = format!("a limit struck while this command was read ({reason})");
                        (placed(at.after(&text[..blank]), &cause), !self.is_interactive)
                    }
                    Err(Failure::Internal(cause)) => {
                        ending.had_internal_error = true;
                        (format!("internal error: {cause}"), true)
                    }
                },
            };
            ending.had_error = true;
            self.say(&format!("(error {})", string_literal(&message)))?;
            if is_fatal {
                break;
            }
        }
        self.session.stats.read_time += start.elapsed().saturating_sub(solving);
        Ok(ending)
    }

    fn start_reading(&mut self) {
        self.reading = Reading::new(self.session.options(), &self.session.interrupter);
    }

    pub(super) fn say(&mut self, reply: &str) -> std::io::Result<()> {
        let channel: &mut dyn Write = match &mut self.settings.channel {
            Some(file) => &mut &**file,
            None => &mut self.out,
        };
        channel.write_all(format!("{reply}\n").as_bytes()).and_then(|()| channel.flush())
    }

    /// Runs one command, and says whether to go on. One that fails binds no label.
    pub(super) fn command(&mut self, text: &str, solving: &mut std::time::Duration) -> Result<bool> {
        let (names, labels) = (self.names.count(), self.labels.len());
        self.dispatch(text, solving).inspect_err(|_| {
            self.names.truncate(names);
            self.labels.truncate(labels);
        })
    }

    fn dispatch(&mut self, text: &str, solving: &mut std::time::Duration) -> Result<bool> {
        let mut lexer = Lexer::new(text);
        match lexer.next()? {
            Token::End => return Ok(true),
            Token::Open => {}
            token => return Err(lexer.unexpected(token, "`(` to start a command")),
        }
        let (name, printed_success) = (lexer.symbol()?, self.settings.print_success);
        // The time spent waiting for a command, or on a reply, is not that of reading.
        let is_apart = name.starts_with("get-") || matches!(name, "eval" | "pop" | "reset" | "reset-assertions");
        if self.is_interactive || is_apart {
            self.start_reading();
        }
        let reply = match name {
            "minimize" | "maximize" => self.objective(lexer, name == "maximize"),
            "assert" => self.assert(lexer),
            "declare-fun" | "declare-const" => self.declare(lexer, name == "declare-fun"),
            "define-fun" | "define-const" => self.define(lexer, name == "define-fun"),
            "declare-sort" | "define-sort" => self.declare_sort(lexer, name == "define-sort"),
            "push" | "pop" => self.scope(lexer, name == "push"),
            "reset" | "reset-assertions" => lexer.close().map(|()| self.reset(name == "reset")),
            "check-sat" | "check-sat-assuming" | "check-sat-using" => {
                let start = Instant::now();
                let go_on = self.check(name, lexer);
                self.start_reading();
                *solving += start.elapsed();
                return go_on;
            }
            "exit" => lexer.close().map(|()| None),
            "set-logic" | "set-info" | "set-option" | "get-option" | "get-info" => self.setting(name, lexer),
            _ if COMMANDS.contains(&name) => self.reply(name, lexer).map(Some),
            "define-fun-rec" | "define-funs-rec" => Err(lexer.error("recursive definitions are not supported")),
            _ => Err(lexer.error(unknown("command", name, COMMANDS.into_iter()))),
        }?;
        if is_apart || name == "set-option" {
            self.start_reading();
        }
        let success = (self.settings.print_success || (printed_success && name == "reset")).then(|| "success".into());
        reply.or(success).map_or(Ok(()), |reply| self.say(&reply))?;
        Ok(name != "exit")
    }

    /// Reads the rest of a command with `read`, then its `)`, and then binds the labels met.
    pub(super) fn parse<'a, T>(
        &mut self,
        lexer: Lexer<'a>,
        read: impl FnOnce(&mut Parser<'a, '_>) -> Result<T>,
    ) -> Result<T> {
        let mut parser = Parser::new(lexer, &mut self.syntax, &mut self.names, &mut self.reading);
        let result = read(&mut parser)?;
        parser.lexer.close()?;
        for (label, expr) in parser.labels {
            self.names.bind(label, Meaning::TermId(expr));
            self.labels.push((label.into(), expr));
        }
        self.session.reading_stopped_by = self.reading.stopped_by().or(self.session.reading_stopped_by);
        Ok(result)
    }

    pub(super) fn add_assertion(&mut self, expr: Expr, label: Option<String>, text: Option<String>) {
        self.session.assert(expr, label.is_some() && self.settings.produce_unsat_cores);
        self.written.push(Written { label, text });
    }

    fn assert(&mut self, lexer: Lexer<'_>) -> Result<Option<String>> {
        let (mut again, labels) = (lexer.clone(), self.labels.len());
        let expr = self.parse(lexer, |parser| parser.formula())?;
        let label = self.labels[labels..].iter().rfind(|label| label.1 == expr).map(|label| label.0.clone());
        let text = (self.settings.produce_assertions || self.is_interactive).then(|| again.expression()).transpose()?;
        self.add_assertion(expr, label, text);
        Ok(None)
    }

    fn scope(&mut self, mut lexer: Lexer<'_>, is_push: bool) -> Result<Option<String>> {
        let count = if lexer.peek()? == Token::Close { 1 } else { lexer.numeral()? };
        if !is_push && count > self.session.level() {
            return Err(lexer.error(format!("cannot pop {count} when {} scopes are open", self.session.level())));
        }
        lexer.close()?;
        if is_push {
            self.scopes.push(Scope {
                count,
                mark: self.syntax.mark(),
                names: self.names.count(),
                labels: self.labels.len(),
            });
            self.session.push(count);
            return Ok(None);
        }
        let (mut left, mut expressions) = (count, usize::MAX);
        while left > 0
            && let Some(scope) = self.scopes.last_mut()
        {
            let closed = left.min(scope.count);
            (left, scope.count) = (left - closed, scope.count - closed);
            if !self.settings.global_declarations {
                self.syntax.truncate(scope.mark);
                self.names.truncate(scope.names);
                self.labels.truncate(scope.labels);
                expressions = scope.mark.nodes;
            }
            self.scopes.pop_if(|scope| scope.count == 0);
        }
        self.session.pop(count, expressions);
        self.written.truncate(self.session.assertions().len());
        self.goal_texts.truncate(self.session.goals().len());
        Ok(None)
    }

    fn reset(&mut self, everything: bool) -> Option<String> {
        self.session.clear();
        self.scopes.clear();
        self.written.clear();
        self.goal_texts.clear();
        if everything || !self.settings.global_declarations {
            self.names.truncate(0);
            self.labels.clear();
            self.syntax = Syntax::default();
            self.syntax.shows_integers = !everything && self.settings.has_integer_logic();
        }
        if everything {
            self.session.set_options(self.initial.0.clone());
            self.settings = self.initial.1.clone();
            self.names.set_logic(None);
            super::diagnostics::redirect(None);
        }
        None
    }
}
