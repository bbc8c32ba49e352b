//! The command loop, and the commands that change the assertion stack.
//!
//! A command is read to its end before it has any effect, so one that fails leaves the state as it was.

use std::io::{BufRead, Write};
use std::time::Instant;

use super::lexer::{Lexer, Token};
use super::names::{Meaning, Names, SortMeaning, unknown};
use super::parser::Parser;
use super::settings::Settings;
use super::source::{Position, Source};
use super::{Failure, Result, excerpt, number, string_literal};
use crate::control::{Limits, Options, Reason};
use crate::solver::{Answer, Session};
use crate::term::{Builtin, Expr, Mark, Op, Sort, Syntax};

const COMMANDS: [&str; 28] = [
    "assert",
    "check-sat",
    "check-sat-assuming",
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
    "get-option",
    "get-proof",
    "get-unsat-assumptions",
    "get-unsat-core",
    "get-value",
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
    pub(super) out: Box<dyn Write + 'w>,
    pub(super) settings: Settings,
    pub(super) syntax: Syntax,
    pub(super) names: Names,
    pub(super) written: Vec<Written>,
    pub(super) labels: Vec<(String, Expr)>,
    /// The texts of the last query's assumptions.
    pub(super) assumed: Vec<String>,
    /// After a delegate's `sat`: the assumptions under which a model can be found here.
    pub(super) model_is_under: Option<Vec<Expr>>,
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
            out,
            settings,
            syntax: Syntax::default(),
            names: Names::default(),
            written: Vec::new(),
            labels: Vec::new(),
            assumed: Vec::new(),
            model_is_under: None,
            scopes: Vec::new(),
        }
    }

    /// Runs a script. Fails only if the output does.
    pub fn run(&mut self, input: impl BufRead) -> std::io::Result<Ending> {
        let (mut source, mut ending) = (Source::new(input), Ending { had_error: false, had_internal_error: false });
        let placed = |at: Position, cause: &str| format!("line {} column {}: {cause}", at.line, at.column);
        let (start, mut solving) = (Instant::now(), std::time::Duration::ZERO);
        loop {
            let (message, is_fatal) = match source.next_command() {
                Ok(None) => break,
                Err(error) => (placed(source.position(), &format!("cannot read the input: {error}")), true),
                Ok(Some((text, at))) => match self.command(&text, &mut solving) {
                    Ok(true) => continue,
                    Ok(false) => break,
                    Err(Failure::Output(error)) => return Err(error),
                    Err(Failure::Input(offset, cause)) => {
                        (placed(at.after(&text[..offset]), &cause), !self.is_interactive)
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

    pub(super) fn say(&mut self, reply: &str) -> std::io::Result<()> {
        let channel: &mut dyn Write = match &mut self.settings.channel {
            Some(file) => &mut &**file,
            None => &mut self.out,
        };
        channel.write_all(format!("{reply}\n").as_bytes()).and_then(|()| channel.flush())
    }

    /// Runs one command, and says whether to go on.
    fn command(&mut self, text: &str, solving: &mut std::time::Duration) -> Result<bool> {
        let mut lexer = Lexer::new(text);
        match lexer.next()? {
            Token::End => return Ok(true),
            Token::Open => {}
            token => return Err(lexer.unexpected(token, "`(` to start a command")),
        }
        let (name, printed_success) = (lexer.symbol()?, self.settings.print_success);
        let reply = match name {
            "assert" => self.assert(lexer),
            "declare-fun" | "declare-const" => self.declare(lexer, name == "declare-fun"),
            "define-fun" | "define-const" => self.define(lexer, name == "define-fun"),
            "declare-sort" | "define-sort" => self.declare_sort(lexer, name == "define-sort"),
            "push" | "pop" => self.scope(lexer, name == "push"),
            "reset" | "reset-assertions" => lexer.close().map(|()| self.reset(name == "reset")),
            "check-sat" | "check-sat-assuming" => {
                let start = Instant::now();
                let go_on = self.check(lexer, name == "check-sat-assuming");
                *solving += start.elapsed();
                return go_on;
            }
            "exit" => lexer.close().map(|()| None),
            "set-logic" | "set-info" | "set-option" | "get-option" | "get-info" => self.setting(name, lexer),
            _ if COMMANDS.contains(&name) => self.reply(name, lexer).map(Some),
            "define-fun-rec" | "define-funs-rec" => Err(lexer.error("recursive definitions are not supported")),
            _ => Err(lexer.error(unknown("command", name, COMMANDS.into_iter()))),
        }?;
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
        let mut parser = Parser {
            lexer,
            syntax: &mut self.syntax,
            names: &mut self.names,
            locals: Default::default(),
            labels: Vec::new(),
        };
        let result = read(&mut parser)?;
        parser.lexer.close()?;
        for (label, expr) in parser.labels {
            self.names.bind(label, Meaning::Term(expr));
            self.labels.push((label.into(), expr));
        }
        Ok(result)
    }

    fn add_assertion(&mut self, expr: Expr, label: Option<String>, text: Option<String>) {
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

    fn declare(&mut self, lexer: Lexer<'_>, has_parameters: bool) -> Result<Option<String>> {
        let (name, parameters, sort, range) = self.parse(lexer, |parser| {
            let (name, mut parameters) = (fresh_name(parser)?, Vec::new());
            if has_parameters {
                parser.lexer.open()?;
                while !parser.lexer.closes()? {
                    parameters.push(parser.sort()?);
                }
            }
            let sort = parser.sort()?;
            let has_range = sort.is_numeric() && parameters.is_empty() && parser.lexer.peek()? == Token::Mark('[');
            Ok((name, parameters, sort, if has_range { range(parser)? } else { [None; 2] }))
        })?;
        let is_real = parameters.iter().chain([&sort]).all(|&sort| sort == Sort::REAL);
        if self.settings.declares_builtins()
            && is_real
            && Builtin::named(name).is_some_and(|builtin| {
                !builtin.is_about_integers()
                    && builtin != Builtin::ToReal
                    && builtin.arity().contains(&parameters.len())
            })
        {
            return Ok(None);
        }
        let symbol = self.syntax.declare(name, &parameters, sort);
        if !parameters.is_empty() {
            self.names.bind(name, Meaning::Function(symbol));
            return Ok(None);
        }
        let constant = self.syntax.make(Op::Symbol(symbol), sort, &[]);
        self.names.bind(name, Meaning::Term(constant));
        for (end, op) in range.into_iter().zip([Op::Ge, Op::Le]).filter_map(|(end, op)| Some((end?, op))) {
            let bound = self.syntax.make(op, Sort::BOOL, &[constant, end]);
            self.add_assertion(bound, None, Some(super::export::text(&self.syntax, bound)));
        }
        Ok(None)
    }

    fn define(&mut self, lexer: Lexer<'_>, has_parameters: bool) -> Result<Option<String>> {
        let (name, sorts, body) = self.parse(lexer, |parser| {
            let (name, mut sorts) = (fresh_name(parser)?, Vec::new());
            if has_parameters {
                parser.lexer.open()?;
                while !parser.lexer.closes()? {
                    parser.lexer.open()?;
                    let (parameter, sort) = (parser.lexer.symbol()?, parser.sort()?);
                    if parser
                        .locals
                        .insert(parameter, parser.syntax.make(Op::Parameter(sorts.len() as u32), sort, &[]))
                        .is_some()
                    {
                        return Err(parser.lexer.error(format!("there are two parameters `{}`", excerpt(parameter))));
                    }
                    sorts.push(sort);
                    parser.lexer.close()?;
                }
            }
            let sort = parser.sort()?;
            let body = parser.term_of(sort)?;
            if parser.labels.iter().any(|label| label.0 == name) {
                return Err(parser.lexer.error(format!("`{}` is already a label", excerpt(name))));
            }
            Ok((name, sorts, body))
        })?;
        self.names.bind(name, if sorts.is_empty() { Meaning::Term(body) } else { Meaning::Macro(sorts.into(), body) });
        Ok(None)
    }

    fn declare_sort(&mut self, lexer: Lexer<'_>, is_definition: bool) -> Result<Option<String>> {
        let (name, meaning) = self.parse(lexer, |parser| {
            let name = parser.lexer.symbol()?;
            if parser.names.is_sort_taken(name, parser.syntax.shows_integers) {
                return Err(parser.lexer.error(format!("the sort `{}` is already declared", excerpt(name))));
            }
            if !is_definition {
                let arity = if parser.lexer.peek()? == Token::Close { 0 } else { parser.lexer.numeral()? };
                return Ok((name, SortMeaning::Constructor(arity)));
            }
            let mut parameters = Vec::new();
            parser.lexer.open()?;
            while !parser.lexer.closes()? {
                parameters.push((parser.lexer.symbol()?, Sort::BOOL));
            }
            parser.sort_in(&mut parser.lexer.clone(), &parameters, &mut 200)?;
            Ok((
                name,
                SortMeaning::Alias(
                    parameters.iter().map(|p| p.0.to_string()).collect(),
                    parser.lexer.expression()?.into(),
                ),
            ))
        })?;
        let is_plain = matches!(meaning, SortMeaning::Constructor(0));
        self.names.bind_sort(
            name,
            if is_plain {
                SortMeaning::Sort(self.syntax.declare_sort(crate::term::quoted(name).into()))
            } else {
                meaning
            },
        );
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
        Ok(None)
    }

    fn reset(&mut self, everything: bool) -> Option<String> {
        self.session.clear();
        (self.scopes, self.written) = (Vec::new(), Vec::new());
        if everything || !self.settings.global_declarations {
            self.names.truncate(0);
            self.labels.clear();
            self.syntax = Syntax::default();
            self.syntax.shows_integers = !everything && self.settings.has_integer_logic();
        }
        if everything {
            self.session.set_options(self.initial.0.clone());
            (self.settings, self.names.linear_logic) = (self.initial.1.clone(), None);
        }
        None
    }

    fn check(&mut self, lexer: Lexer<'_>, has_list: bool) -> Result<bool> {
        let (assumptions, texts): (Vec<Expr>, Vec<String>) = self.parse(lexer, |parser| {
            let mut assumptions = Vec::new();
            // Z3 takes assumptions after a plain `check-sat` too.
            has_list.then(|| parser.lexer.open()).transpose()?;
            while parser.lexer.peek()? != Token::Close {
                let mut again = parser.lexer.clone();
                assumptions.push((parser.formula()?, again.expression()?));
            }
            has_list.then(|| parser.lexer.close()).transpose()?;
            Ok(assumptions.into_iter().unzip())
        })?;
        (self.assumed, self.model_is_under) = (texts, None);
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
        let Some(delegate) = &mut self.delegate else {
            return self.session.check(&mut self.syntax, assumptions).map(Some).map_err(Failure::Internal);
        };
        let formulas: Vec<Expr> =
            self.session.assertions().iter().map(|a| a.expr).chain(assumptions.iter().copied()).collect();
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
        self.session.adopt(answer, assumptions.len());
        Ok(Some(answer))
    }
}

fn fresh_name<'a>(parser: &mut Parser<'a, '_>) -> Result<&'a str> {
    let name = parser.lexer.symbol()?;
    parser.names.check_fresh(name).map(|()| name).map_err(|cause| parser.lexer.error(cause))
}

/// dReal's `[low, high]`. An infinite end is `None`.
fn range(parser: &mut Parser<'_, '_>) -> Result<[Option<Expr>; 2]> {
    let mut ends = [None; 2];
    for (end, (mark, infinite)) in ends.iter_mut().zip([('[', ["-inf", "-infinity"]), (',', ["inf", "infinity"])]) {
        parser.lexer.expect(Token::Mark(mark), &format!("`{mark}`"))?;
        *end = match parser.lexer.peek()? {
            Token::Word(word) if !number::looks_numeric(word) && infinite.contains(&word.trim_start_matches('+')) => {
                parser.lexer.next().map(|_| None)?
            }
            _ => Some(parser.term_fitting(Sort::REAL)?),
        };
    }
    parser.lexer.expect(Token::Mark(']'), "`]`").map(|()| ends)
}
