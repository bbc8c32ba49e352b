//! Reads terms and sorts, and knows what the names in them mean.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Expressions, Op, Sort};
use super::tokens::{CLOSE, OPEN, Token, Tokens, literal};
use crate::limits::{MAX_DEPTH, Result, ensure, excerpt};

/// The first name of a built-in, from any of its names.
pub fn builtin(name: &str) -> Option<&'static str> {
    macro_rules! names {
        ($($first:literal $(| $other:literal)*)*) => {
            match name { $($first $(| $other)* => Some($first),)* _ => None }
        };
    }
    names! {
        "true" "false" "not" "and" "or" "=>" "xor" "=" "distinct" "ite" "<" "<=" ">=" ">" "+" "-" "*" "/" "^" | "pow"
        "real.pi" | "pi" "abs" "min" "max" "sqrt" "exp" "log" | "ln" "sin" "cos" "tan" "sec" "csc" "cot"
        "arcsin" | "asin" "arccos" | "acos" "arctan" | "atan" "arcsec" "arccsc" "arccot" "atan2" | "arctan2"
        "sinh" "cosh" "tanh" "div" "mod" "to_int" "to_real" "is_int"
    }
}

#[derive(Clone)]
pub enum Meaning<'a> {
    Symbol(u32),
    /// The number of parameters, and the body.
    Definition(usize, Expression),
    /// A declared sort with this many arguments.
    Constructor(usize),
    /// The parameters of a defined sort, and where its body is written.
    Alias(Vec<&'a str>, Tokens<'a>),
}

/// Whether it is that of a sort, and the text.
pub type Name<'a> = (bool, &'a str);

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub expressions: Expressions,
    pub names: FxHashMap<Name<'a>, Meaning<'a>>,
    /// The names in the order in which they were given.
    pub history: Vec<Name<'a>>,
    pub locals: FxHashMap<&'a str, Expression>,
    sorts: FxHashMap<(&'a str, Vec<Sort>), Sort>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Parser<'a> {
        Parser {
            tokens: Tokens::new(text),
            expressions: Expressions::default(),
            names: FxHashMap::default(),
            history: Vec::new(),
            locals: FxHashMap::default(),
            sorts: FxHashMap::default(),
        }
    }

    pub fn bind(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Result<()> {
        self.history.push(name);
        ensure!(self.names.insert(name, meaning).is_none(), "`{}` is declared twice", excerpt(name.1));
        Ok(())
    }

    pub fn builtin(&mut self, name: &'static str, args: Vec<Expression>) -> Result<Expression> {
        self.expressions.make(Op::Builtin(name), args)
    }

    /// The terms up to the next `)`.
    pub fn terms(&mut self, depth: u32) -> Result<Vec<Expression>> {
        let mut all = Vec::new();
        while !self.tokens.takes(CLOSE)? {
            all.push(self.term(depth)?);
        }
        Ok(all)
    }

    pub fn term(&mut self, depth: u32) -> Result<Expression> {
        ensure!(depth <= MAX_DEPTH, "a term is nested past the limit");
        match self.tokens.next()? {
            Token::Word(word) if word.as_bytes()[0].is_ascii_digit() => self.number(word),
            Token::Word(name) | Token::Quoted(name) => self.apply(name, Vec::new()),
            OPEN => self.list(depth + 1),
            _ => Err("expected a term".into()),
        }
    }

    fn number(&mut self, word: &str) -> Result<Expression> {
        self.expressions.make(Op::Number(literal(word)?), Vec::new())
    }

    /// What follows a `(`.
    fn list(&mut self, depth: u32) -> Result<Expression> {
        let name = match self.tokens.next()? {
            Token::Word("let") => return self.binder(depth),
            Token::Word("!") => return self.annotated(depth),
            Token::Word("as") => return self.qualified().and_then(|name| self.apply(name, Vec::new())),
            Token::Word("forall" | "exists") => {
                self.tokens.skip_list()?;
                return self.expressions.make(Op::Quantified, Vec::new());
            }
            OPEN if self.tokens.takes(Token::Word("as"))? => self.qualified()?,
            OPEN if self.tokens.takes(Token::Word("_"))? && self.tokens.takes(Token::Word("divisible"))? => {
                let divisor = self.terms(depth)?;
                let args = [self.terms(depth)?, divisor].concat();
                let sides = vec![self.builtin("mod", args)?, self.number("0")?];
                return self.builtin("=", sides);
            }
            Token::Word(name) | Token::Quoted(name) => name,
            _ => return Err("expected a function".into()),
        };
        let args = self.terms(depth)?;
        self.apply(name, args)
    }

    fn qualified(&mut self) -> Result<&'a str> {
        let name = self.tokens.symbol()?;
        self.tokens.skip_list().map(|()| name)
    }

    fn binder(&mut self, depth: u32) -> Result<Expression> {
        self.tokens.expect(b'(')?;
        let mut bindings = Vec::new();
        while !self.tokens.takes(CLOSE)? {
            self.tokens.expect(b'(')?;
            bindings.push((self.tokens.symbol()?, self.term(depth)?));
            self.tokens.expect(b')')?;
        }
        let hidden: Vec<_> =
            bindings.into_iter().map(|(name, value)| (name, self.locals.insert(name, value))).collect();
        let body = self.term(depth)?;
        for (name, value) in hidden.into_iter().rev() {
            match value {
                Some(value) => self.locals.insert(name, value),
                None => self.locals.remove(name),
            };
        }
        self.tokens.expect(b')').map(|()| body)
    }

    fn annotated(&mut self, depth: u32) -> Result<Expression> {
        let term = self.term(depth)?;
        loop {
            match self.tokens.next()? {
                CLOSE => return Ok(term),
                OPEN => self.tokens.skip_list()?,
                Token::Word(":named") => {
                    let label = self.tokens.symbol()?;
                    self.bind((false, label), Meaning::Definition(0, term))?;
                }
                Token::End => return Err("a `(` is not closed".into()),
                _ => {}
            }
        }
    }

    fn apply(&mut self, name: &str, args: Vec<Expression>) -> Result<Expression> {
        if let Some(&local) = self.locals.get(name).filter(|_| args.is_empty()) {
            return Ok(local);
        }
        match (self.names.get(&(false, name)).cloned(), builtin(name)) {
            (Some(Meaning::Symbol(symbol)), _) => self.expressions.make(Op::Symbol(symbol), args),
            (Some(Meaning::Definition(count, body)), _) if count == args.len() => {
                self.expressions.instantiate(body, &args, &mut FxHashMap::default())
            }
            (None, Some(name)) => self.builtin(name, args),
            (None, None) if args.is_empty() => self.number(name),
            _ => Err(format!("`{}` is not a function of {} arguments", excerpt(name), args.len())),
        }
    }

    pub fn sort(&mut self) -> Result<Sort> {
        let mut tokens = self.tokens.clone();
        let sort = self.sort_in(&mut tokens, &[], &mut MAX_DEPTH.clone());
        self.tokens = tokens;
        sort
    }

    fn sort_in(&mut self, tokens: &mut Tokens<'a>, parameters: &[(&str, Sort)], fuel: &mut u32) -> Result<Sort> {
        *fuel = fuel.checked_sub(1).ok_or("a sort is past the limits")?;
        let is_applied = tokens.takes(OPEN)?;
        let name = tokens.symbol()?;
        let mut args = Vec::new();
        while is_applied && !tokens.takes(CLOSE)? {
            args.push(self.sort_in(tokens, parameters, fuel)?);
        }
        if let Some(parameter) = parameters.iter().find(|parameter| parameter.0 == name) {
            return Ok(parameter.1);
        }
        match (self.names.get(&(true, name)).cloned(), name) {
            (Some(Meaning::Constructor(count)), _) if count == args.len() => {
                let new = Sort::Declared(self.sorts.len() as u32);
                Ok(*self.sorts.entry((name, args)).or_insert(new))
            }
            (Some(Meaning::Alias(names, mut body)), _) if names.len() == args.len() => {
                self.sort_in(&mut body, &names.into_iter().zip(args).collect::<Vec<_>>(), fuel)
            }
            (None, "Bool") => Ok(Sort::Bool),
            (None, "Real") => Ok(Sort::Real),
            (None, "Int") => Ok(Sort::Int),
            _ => Err(format!("`{}` is not a sort with {} arguments", excerpt(name), args.len())),
        }
    }
}
