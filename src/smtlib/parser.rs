//! Terms and sorts. Terms are read with a stack of our own, so their depth is not limited.

use rustc_hash::FxHashMap;

use super::lexer::{Lexer, Token};
use super::names::{Meaning, Names, SortMeaning, core_operator, unknown};
use super::{Failure, Result, excerpt, number};
use crate::number::Rat;
use crate::term::{Builtin, Expr, Op, Sort, Syntax, quoted};

/// The most sorts that may be read for one sort expression, definitions included.
const MAX_SORT_PARTS: usize = 200;

enum Head {
    Op(Op),
    Macro(std::rc::Rc<[Sort]>, Expr),
    /// `(_ divisible n)`.
    Divisible(Expr),
}

/// A term whose parts are being read.
enum Frame<'a> {
    /// With its name, its offset, and where its arguments start on the stack.
    Apply(Head, &'a str, usize, usize),
    /// The value of this variable of a `let`, whose bindings start at this place.
    Binding(&'a str, usize),
    /// The body of a `let` whose bindings start at this place.
    Body(usize),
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
}

impl<'a> Parser<'a, '_> {
    pub fn formula(&mut self) -> Result<Expr> {
        self.term_of(Sort::BOOL)
    }

    pub fn term_of(&mut self, sort: Sort) -> Result<Expr> {
        let expr = self.term_fitting(sort)?;
        Ok(self.syntax.convert(expr, sort))
    }

    /// A term that may stand where `sort` is wanted.
    pub fn term_fitting(&mut self, sort: Sort) -> Result<Expr> {
        let mut first = self.lexer.clone();
        let (expr, _) = (self.term()?, first.next()?);
        let (wanted, found) = (self.syntax.sort_name(sort), self.syntax.sort_name(self.syntax.sort(expr)));
        if self.syntax.sort(expr).fits(sort) {
            Ok(expr)
        } else {
            Err(first.error(format!("expected a term of sort {wanted}, not {found}")))
        }
    }

    pub fn term(&mut self) -> Result<Expr> {
        let (mut frames, mut args) = (Vec::new(), Vec::new());
        // For each binding: its name, and its value, or once in force the value that it hides.
        let mut bindings: Vec<(&'a str, Option<Expr>)> = Vec::new();
        loop {
            let mut value = match self.lexer.next()? {
                Token::Word(word) if word.as_bytes()[0].is_ascii_digit() => self.number(word)?,
                Token::Word(name) => self.constant(name, true)?,
                Token::Quoted(name) => self.constant(name, false)?,
                Token::Open => match self.start(args.len(), bindings.len())? {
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
                    applied.map_err(|cause| Failure::Input(offset, format!("`{}` {cause}", excerpt(name))))?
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
                        for (name, hidden) in bindings.drain(start..).rev() {
                            _ = hidden.map_or(self.locals.remove(name), |hidden| self.locals.insert(name, hidden));
                        }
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
            Token::Close => {
                let mut names: smallvec::SmallVec<[&str; 8]> =
                    bindings[start..].iter().map(|binding| binding.0).collect();
                names.sort_unstable();
                if let Some(pair) = names.windows(2).find(|pair| pair[0] == pair[1]) {
                    return Err(self.lexer.error(format!("this `let` binds `{}` twice", excerpt(pair[0]))));
                }
                bindings[start..]
                    .iter_mut()
                    .for_each(|(name, value)| *value = value.and_then(|value| self.locals.insert(name, value)));
                Ok(Frame::Body(start))
            }
            token => Err(self.lexer.unexpected(token, "a binding")),
        }
    }

    /// Reads what follows a `(`: the start of a frame, or else a whole term.
    fn start(&mut self, args: usize, bindings: usize) -> Result<std::result::Result<Frame<'a>, Expr>> {
        let name = match self.lexer.next()? {
            Token::Word("let") => {
                self.lexer.open()?;
                return self.next_binding(0, &mut []).map(|frame| {
                    Ok(if let Frame::Binding(name, _) = frame {
                        Frame::Binding(name, bindings)
                    } else {
                        Frame::Body(bindings)
                    })
                });
            }
            Token::Word("!") => return Ok(Ok(Frame::Annotated)),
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
        if let Some(op) = core_operator(name) {
            return Ok(Head::Op(op));
        }
        match (self.names.term(name), Builtin::named(name)) {
            (Some(Meaning::Term(_)), _) => {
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
                self.syntax.check_arguments(args, &parameters).map(|()| self.syntax.instantiate(body, args))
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
        if let Some(&Meaning::Term(expr)) = self.names.term(name) {
            return Ok(expr);
        }
        if is_bare && number::looks_numeric(name) {
            return self.number(name);
        }
        if let Some(label) = self.labels.iter().find(|label| label.0 == name) {
            return Ok(label.1);
        }
        let head = self.head(name)?;
        let applied = if matches!(head, Head::Op(Op::And | Op::Or)) {
            Err("needs arguments".into())
        } else {
            self.apply(head, &[])
        };
        applied.map_err(|cause| self.lexer.error(format!("`{}` {cause}", excerpt(name))))
    }

    /// Reads the attributes of an annotated term, and its `)`.
    fn attributes(&mut self, term: Expr) -> Result<Expr> {
        while !self.lexer.closes()? {
            if self.lexer.keyword()? == "named" {
                let label = self.lexer.symbol()?;
                self.names.check_fresh(label).map_err(|cause| self.lexer.error(cause))?;
                if self.syntax.has_parameter(term) || self.labels.iter().any(|other| other.0 == label) {
                    return Err(self.lexer.error("a label must be new, and may not name a term with a parameter"));
                }
                self.labels.push((label, term));
            } else if !matches!(self.lexer.peek()?, Token::Close) && self.lexer.clone().keyword().is_err() {
                self.lexer.expression()?;
            }
        }
        Ok(term)
    }

    pub fn sort(&mut self) -> Result<Sort> {
        let mut lexer = self.lexer.clone();
        let sort = self.sort_in(&mut lexer, &[], &mut MAX_SORT_PARTS.clone());
        self.lexer = lexer;
        sort
    }

    /// Reads a sort from `lexer`, in which `parameters` stand for sorts.
    pub fn sort_in(&mut self, lexer: &mut Lexer<'_>, parameters: &[(&str, Sort)], fuel: &mut usize) -> Result<Sort> {
        let is_applied = lexer.peek()? == Token::Open && lexer.open().is_ok();
        let mut name = lexer.symbol()?;
        if name == "_" {
            name = lexer.symbol()?;
        }
        *fuel = fuel
            .checked_sub(1)
            .ok_or_else(|| lexer.error(format!("this sort has more parts than the limit of {MAX_SORT_PARTS}")))?;
        let own =
            parameters.iter().find(|parameter| parameter.0 == name).map(|parameter| SortMeaning::Sort(parameter.1));
        let meaning = own
            .or_else(|| self.names.sort(name))
            .ok_or_else(|| lexer.error(unknown("sort", name, self.names.sort_names())))?;
        let (at, mut args) = (lexer.clone(), Vec::new());
        while is_applied && !lexer.closes()? {
            args.push(self.sort_in(lexer, parameters, fuel)?);
        }
        match meaning {
            SortMeaning::Sort(sort) if args.is_empty() => {
                self.syntax.shows_integers |= sort == Sort::INT;
                Ok(sort)
            }
            SortMeaning::Alias(names, body) if names.len() == args.len() => {
                let parameters: Vec<(&str, Sort)> = names.iter().map(String::as_str).zip(args).collect();
                self.sort_in(&mut Lexer::new(&body), &parameters, fuel).map_err(|_| at.error("this sort is too large"))
            }
            SortMeaning::Constructor(arity) if arity == args.len() => {
                let parts: Vec<&str> = args.iter().map(|&arg| self.syntax.sort_name(arg)).collect();
                let text = Some(format!("({} {})", quoted(name), parts.join(" "))).filter(|text| text.len() < 10_000);
                let text = text.ok_or_else(|| at.error("this sort is too large"))?;
                let known = self.syntax.declared_sorts().find(|&sort| self.syntax.sort_name(sort) == text);
                Ok(known.unwrap_or_else(|| self.syntax.declare_sort(text)))
            }
            _ => Err(at.error(format!("the sort `{}` does not take {} arguments", excerpt(name), args.len()))),
        }
    }
}
