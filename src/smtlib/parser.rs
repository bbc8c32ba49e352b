//! Terms. They are read with a stack of our own, so their depth is not limited.

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::names::{Meaning, Names, core_operator, unknown};
use super::reading::Reading;
use super::{Failure, Result, excerpt, number};
use crate::number::Rat;
use crate::term::{Builtin, Expr, Op, Sort, Syntax};

/// The ends of a range are read by recursion.
const MAX_NESTED_RANGES: usize = 32;

enum Head {
    Op(Op),
    Macro(std::rc::Rc<[Sort]>, Expr),
    /// `(_ divisible n)`.
    Divisible(Expr),
    /// `(as f Sort)`.
    Qualified(Box<Head>, Sort),
}

/// The variables of a quantifier.
struct Binder {
    is_universal: bool,
    /// The place of the first among the bindings.
    start: usize,
    variables: Vec<Expr>,
    /// What their ranges say.
    bounds: Vec<Expr>,
}

/// A term whose parts are being read.
enum Frame<'a> {
    /// With its name, its offset, and where its arguments start on the stack.
    Apply(Head, &'a str, usize, usize),
    /// The value of this variable of a `let`, whose bindings start at this place.
    Binding(&'a str, usize),
    /// The body of a `let` whose bindings start at this place.
    Body(usize),
    Quantified(Box<Binder>),
    Annotated,
}

pub struct Parser<'a, 's> {
    pub lexer: Lexer<'a>,
    pub syntax: &'s mut Syntax,
    pub names: &'s mut Names,
    /// The variables of the enclosing `let`s, and the parameters of a definition.
    pub locals: FxHashMap<&'a str, Expr>,
    /// What `:named` has labelled. The labels are bound when the command succeeds.
    pub labels: Vec<(&'a str, Expr)>,
    /// Whether abstract values may be used.
    pub reads_elements: bool,
    reading: &'s mut Reading,
    pub quantifiers_open: usize,
    ranges_open: usize,
}

impl<'a, 's> Parser<'a, 's> {
    pub fn new(
        lexer: Lexer<'a>,
        syntax: &'s mut Syntax,
        names: &'s mut Names,
        reading: &'s mut Reading,
    ) -> Parser<'a, 's> {
        Parser {
            lexer,
            syntax,
            names,
            locals: FxHashMap::default(),
            labels: Vec::new(),
            reads_elements: false,
            reading,
            quantifiers_open: 0,
            ranges_open: 0,
        }
    }

    pub fn formula(&mut self) -> Result<Expr> {
        self.term_of(Sort::BOOL)
    }

    pub fn term_of(&mut self, sort: Sort) -> Result<Expr> {
        let expr = self.term_fitting(sort)?;
        Ok(self.syntax.convert(expr, sort))
    }

    /// A term that may stand where `sort` is wanted. If a limit strikes, it is skipped, and the result says so.
    pub fn term_fitting(&mut self, sort: Sort) -> Result<Expr> {
        let mut first = self.lexer.clone();
        let (mark, labels) = (self.syntax.mark(), self.labels.len());
        let expr = match self.term() {
            Err(Failure::Limit(_)) if self.ranges_open == 0 => {
                self.syntax.truncate(mark);
                self.labels.truncate(labels);
                self.lexer = first;
                self.lexer.skip()?;
                return Ok(self.syntax.make(Op::Unread, sort, &[]));
            }
            expr => expr?,
        };
        if self.syntax.sort(expr).fits(sort) {
            return Ok(expr);
        }
        first.next()?;
        let (wanted, found) = (self.syntax.sort_name(sort), self.syntax.sort_name(self.syntax.sort(expr)));
        Err(first.error(format!("expected a term of sort {wanted}, not {found}")))
    }

    pub fn term(&mut self) -> Result<Expr> {
        let (mut frames, mut args) = (Vec::new(), Vec::new());
        // For each binding: its name, and its value, or once in force the value that it hides.
        let mut bindings: Vec<(&'a str, Option<Expr>)> = Vec::new();
        loop {
            if let Some(reason) = self.reading.step() {
                return Err(Failure::Limit(reason));
            }
            let mut value = match self.lexer.next()? {
                Token::Word(word) if word.as_bytes()[0].is_ascii_digit() => self.number(word)?,
                Token::Word(name) => self.constant(name, true)?,
                Token::Quoted(name) => self.constant(name, false)?,
                Token::Open => match self.start(args.len(), &mut bindings)? {
                    Ok(frame) => {
                        frames.push(frame);
                        continue;
                    }
                    Err(whole) => whole,
                },
                Token::Close if matches!(frames.last(), Some(Frame::Apply(..))) => {
                    let Some(Frame::Apply(head, name, offset, start)) = frames.pop() else { continue };
                    let applied = self.apply(head, &args[start..]);
                    args.truncate(start);
                    applied.map_err(|cause| match self.reading.stopped_by() {
                        Some(reason) => Failure::Limit(reason),
                        None => Failure::Input(offset, format!("`{}` {cause}", excerpt(name))),
                    })?
                }
                token => return Err(self.lexer.unexpected(token, "a term")),
            };
            // Hands the value to the innermost frame; one that this completes hands on its own.
            loop {
                match frames.last_mut() {
                    None => return Ok(value),
                    Some(Frame::Apply(..)) => args.push(value),
                    Some(frame @ &mut Frame::Binding(name, start)) => {
                        bindings.push((name, Some(value)));
                        self.lexer.close()?;
                        *frame = self.next_binding(start, &mut bindings)?;
                    }
                    Some(&mut Frame::Body(start)) => {
                        self.lexer.close()?;
                        self.release(start, &mut bindings);
                        frames.pop();
                        continue;
                    }
                    Some(Frame::Quantified(binder)) => {
                        value = self.quantify(binder, value)?;
                        self.lexer.close()?;
                        self.release(binder.start, &mut bindings);
                        frames.pop();
                        continue;
                    }
                    Some(Frame::Annotated) => {
                        value = self.attributes(value)?;
                        frames.pop();
                        continue;
                    }
                }
                break;
            }
        }
    }

    /// Reads the name of the next binding; or after the last, puts them all in force at once.
    fn next_binding(&mut self, start: usize, bindings: &mut [(&'a str, Option<Expr>)]) -> Result<Frame<'a>> {
        match self.lexer.next()? {
            Token::Open => Ok(Frame::Binding(self.lexer.symbol()?, start)),
            Token::Close => self.put_in_force("`let`", &mut bindings[start..]).map(|()| Frame::Body(start)),
            token => Err(self.lexer.unexpected(token, "a binding")),
        }
    }

    /// Gives each name its value, and keeps in its place the value that it hides.
    fn put_in_force(&mut self, binder: &str, bindings: &mut [(&'a str, Option<Expr>)]) -> Result<()> {
        let mut names: smallvec::SmallVec<[&str; 8]> = bindings.iter().map(|binding| binding.0).collect();
        names.sort_unstable();
        if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(self.lexer.error(format!("this {binder} binds `{}` twice", excerpt(pair[0]))));
        }
        bindings.iter_mut().for_each(|(name, value)| *value = value.and_then(|value| self.locals.insert(name, value)));
        Ok(())
    }

    /// Ends the bindings from this place on.
    fn release(&mut self, start: usize, bindings: &mut Vec<(&'a str, Option<Expr>)>) {
        for (name, hidden) in bindings.drain(start..).rev() {
            _ = hidden.map_or(self.locals.remove(name), |hidden| self.locals.insert(name, hidden));
        }
    }

    /// Reads what follows a `(`: the start of a frame, or else a whole term.
    fn start(
        &mut self,
        args: usize,
        bindings: &mut Vec<(&'a str, Option<Expr>)>,
    ) -> Result<std::result::Result<Frame<'a>, Expr>> {
        let name = match self.lexer.next()? {
            Token::Word("let") => {
                self.lexer.open()?;
                return self.next_binding(bindings.len(), bindings).map(Ok);
            }
            Token::Word(word @ ("forall" | "exists")) if self.names.term(word).is_none() => {
                return self.binder(word == "forall", bindings).map(Ok);
            }
            Token::Word("!") => return Ok(Ok(Frame::Annotated)),
            Token::Open if self.lexer.peek()? == Token::Word("as") => {
                self.lexer.next()?;
                let name = self.lexer.symbol()?;
                let (head, offset) = (self.head(name)?, self.lexer.start);
                let sort = self.sort()?;
                self.lexer.close()?;
                return Ok(Ok(Frame::Apply(Head::Qualified(head.into(), sort), name, offset, args)));
            }
            Token::Word("as") => {
                let name = self.lexer.symbol()?;
                let (expr, sort) = (self.constant(name, false)?, self.sort()?);
                if !self.syntax.sort(expr).fits(sort) {
                    return Err(self.lexer.error(format!("`{}` is not of this sort", excerpt(name))));
                }
                return self.lexer.close().map(|()| Err(expr));
            }
            Token::Word("_") => return Err(self.indexed()),
            Token::Open if self.lexer.peek()? == Token::Word("_") => {
                self.lexer.next()?;
                if self.lexer.peek()? != Token::Word("divisible") {
                    return Err(self.indexed());
                }
                self.lexer.next()?;
                let offset = self.lexer.start;
                let divisor = match self.lexer.next()? {
                    Token::Word(word) if number::is_numeral(word) => self.number(word)?,
                    token => return Err(self.lexer.unexpected(token, "a numeral")),
                };
                if !self.syntax.as_number(divisor).is_some_and(Rat::is_positive) {
                    return Err(self.lexer.error("the index of `divisible` must be positive"));
                }
                self.lexer.close()?;
                return Ok(Ok(Frame::Apply(Head::Divisible(divisor), "divisible", offset, args)));
            }
            Token::Word(name) | Token::Quoted(name) => name,
            token => return Err(self.lexer.unexpected(token, "a function")),
        };
        Ok(Ok(Frame::Apply(self.head(name)?, name, self.lexer.start, args)))
    }

    fn indexed(&mut self) -> Failure {
        self.lexer.symbol().map_or_else(
            |failure| failure,
            |name| self.lexer.error(unknown("indexed symbol", name, std::iter::empty())),
        )
    }

    fn head(&self, name: &str) -> Result<Head> {
        let is_redefined = || self.names.lacks_arithmetic && self.names.term(name).is_some();
        if let Some(op) = core_operator(name).filter(|_| !is_redefined()) {
            return Ok(Head::Op(op));
        }
        match (self.names.term(name), Builtin::named(name)) {
            (Some(Meaning::TermId(_)), _) => {
                Err(self.lexer.error(format!("`{}` is a constant, and takes no arguments", excerpt(name))))
            }
            _ if self.locals.contains_key(name) => {
                Err(self.lexer.error(format!("`{}` is a variable here, and takes no arguments", excerpt(name))))
            }
            (Some(Meaning::Function(symbol)), _) => Ok(Head::Op(Op::Symbol(*symbol))),
            (Some(Meaning::Macro(parameters, body)), _) => Ok(Head::Macro(parameters.clone(), *body)),
            (None, Some(builtin)) => match &self.names.linear_logic {
                Some(logic) if !builtin.is_elementary() => Err(self.lexer.error(format!(
                    "`{name}` is not in the logic {logic}; set a nonlinear one, such as QF_NRAT or ALL"
                ))),
                _ => Ok(Head::Op(Op::Builtin(builtin))),
            },
            (None, None) => Err(self.lexer.error(unknown(
                "symbol",
                name,
                self.names.term_names().chain(self.locals.keys().copied()),
            ))),
        }
    }

    fn apply(&mut self, head: Head, args: &[Expr]) -> std::result::Result<Expr, String> {
        match (head, args) {
            (Head::Op(Op::Sub), &[only]) if self.syntax.as_number(only).is_some() => {
                let opposite = -self.syntax.as_number(only).cloned().unwrap_or_default();
                Ok(self.syntax.number_of(self.syntax.sort(only), opposite))
            }
            (Head::Op(op), _) => self.syntax.apply(op, args),
            (Head::Macro(parameters, body), _) => {
                self.syntax.check_arguments(args, &parameters)?;
                let instance = self.syntax.instantiate(body, args, &self.reading.limits);
                instance.ok_or_else(|| self.reading.poll().map_or_else(String::new, |reason| reason.to_string()))
            }
            (Head::Qualified(head, sort), _) => {
                let expr = self.apply(*head, args)?;
                if self.syntax.sort(expr).fits(sort) {
                    Ok(self.syntax.convert(expr, sort))
                } else {
                    Err("is not of this sort".into())
                }
            }
            (Head::Divisible(divisor), _) => {
                self.syntax.shows_integers = true;
                self.syntax.check_arguments(args, &[Sort::INT])?;
                let remainder = self.syntax.apply(Op::Builtin(Builtin::Mod), &[args[0], divisor])?;
                let zero = self.syntax.number_of(Sort::INT, Rat::ZERO);
                self.syntax.apply(Op::Eq, &[remainder, zero])
            }
        }
    }

    fn number(&mut self, word: &str) -> Result<Expr> {
        let value = number::read(word).map_err(|cause| self.lexer.error(cause))?;
        Ok(self.syntax.number_of(if number::is_numeral(word) { Sort::INT } else { Sort::REAL }, value))
    }

    #[inline]
    fn constant(&mut self, name: &str, is_bare: bool) -> Result<Expr> {
        if let Some(&expr) = self.locals.get(name) {
            return Ok(expr);
        }
        if let Some(&Meaning::TermId(expr)) = self.names.term(name) {
            return Ok(expr);
        }
        if is_bare && number::looks_numeric(name) {
            return self.number(name);
        }
        if let Some(label) = self.labels.iter().find(|label| label.0 == name) {
            return Ok(label.1);
        }
        if let Some(element) = self.element(name) {
            return Ok(element);
        }
        let head = self.head(name)?;
        let applied = if matches!(head, Head::Op(Op::And | Op::Or)) {
            Err("needs arguments".into())
        } else {
            self.apply(head, &[])
        };
        applied.map_err(|cause| self.lexer.error(format!("`{}` {cause}", excerpt(name))))
    }

    /// Reads the variables of a quantifier, and puts them in force.
    fn binder(&mut self, is_universal: bool, bindings: &mut Vec<(&'a str, Option<Expr>)>) -> Result<Frame<'a>> {
        let mut binder = Binder { is_universal, start: bindings.len(), variables: Vec::new(), bounds: Vec::new() };
        self.lexer.open()?;
        while binder.variables.is_empty() || !self.lexer.closes()? {
            self.lexer.expect(Token::Open, "a variable and its sort")?;
            let name = self.lexer.symbol()?;
            let sort = self.sort()?;
            let variable = self.syntax.variable(sort);
            if self.ranges_open == MAX_NESTED_RANGES {
                return Err(self.lexer.error(format!("ranges are nested past the limit of {MAX_NESTED_RANGES}")));
            }
            self.ranges_open += 1;
            binder.bounds.extend(self.range(variable)?);
            self.ranges_open -= 1;
            binder.variables.push(variable);
            bindings.push((name, Some(variable)));
            self.lexer.close()?;
        }
        self.put_in_force("quantifier", &mut bindings[binder.start..])?;
        self.quantifiers_open += 1;
        Ok(Frame::Quantified(binder.into()))
    }

    fn quantify(&mut self, binder: &Binder, body: Expr) -> Result<Expr> {
        if self.syntax.sort(body) != Sort::BOOL {
            let found = self.syntax.sort_name(self.syntax.sort(body));
            return Err(self.lexer.error(format!("a quantifier needs a body of sort Bool, not {found}")));
        }
        self.quantifiers_open -= 1;
        let op = if binder.is_universal { Op::Implies } else { Op::And };
        let body = if binder.bounds.is_empty() {
            body
        } else {
            self.syntax.formula(op, &[&binder.bounds[..], &[body]].concat())
        };
        Ok(if binder.is_universal {
            self.syntax.forall(&binder.variables, body)
        } else {
            self.syntax.exists(&binder.variables, body)
        })
    }
}
