//! Reads terms and sorts, and knows what the names in them mean.

use rustc_hash::FxHashMap;

use super::operators::{builtin, operator};
use super::tokens::{CLOSE, OPEN, Token, Tokens, literal};
use crate::limits::{MAX_DEPTH, Result, ensure, excerpt};
use crate::term::{Kind, Sort, Term, TermMap, Terms};

#[derive(Clone)]
pub enum Meaning<'a> {
    /// A declared constant or function.
    Symbol(Kind),
    /// The parameters and the body.
    Definition(Vec<Term>, Term),
    /// A declared sort with this many arguments.
    Constructor(usize),
    /// The parameters of a defined sort, and where its body is written.
    Alias(Vec<&'a str>, Tokens<'a>),
}

/// Whether it is that of a sort, and the text.
pub type Name<'a> = (bool, &'a str);

pub struct Parser<'a> {
    pub tokens: Tokens<'a>,
    pub terms: Terms,
    pub names: FxHashMap<Name<'a>, Meaning<'a>>,
    /// The names in the order in which they were given.
    pub history: Vec<Name<'a>>,
    /// For each name, its values in the enclosing `let`s and parameter lists, the innermost last.
    locals: FxHashMap<&'a str, Vec<Term>>,
    sorts: FxHashMap<(&'a str, Vec<Sort>), Sort>,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Parser<'a> {
        let (names, history, locals, sorts) = Default::default();
        Parser { tokens: Tokens::new(text), terms: Terms::new(), names, history, locals, sorts }
    }

    pub fn bind(&mut self, name: Name<'a>, meaning: Meaning<'a>) -> Result<()> {
        self.history.push(name);
        ensure!(self.names.insert(name, meaning).is_none(), "`{}` is declared twice", excerpt(name.1));
        Ok(())
    }

    /// What `read` finds, again and again up to the next `)`.
    pub fn many<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        std::iter::from_fn(|| (self.tokens.takes(CLOSE) != Ok(true)).then(|| read(self))).collect()
    }

    pub fn listed<T>(&mut self, read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.tokens.expect(b'(').and_then(|()| self.many(read))
    }

    /// A list of lists that each have a name and what `read` finds.
    pub fn bindings<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<(&'a str, T)>> {
        self.listed(|parser| {
            parser.tokens.expect(b'(')?;
            let binding = (parser.tokens.symbol()?, read(parser)?);
            parser.tokens.expect(b')').map(|()| binding)
        })
    }

    pub fn term(&mut self, depth: u32) -> Result<Term> {
        ensure!(depth <= MAX_DEPTH, "a term is nested past the limit");
        match self.tokens.next()? {
            Token::Word(word) if word.as_bytes()[0].is_ascii_digit() => Ok(self.terms.number(literal(word)?)),
            Token::Word(name) | Token::Quoted(name) => self.apply(name, Vec::new()),
            OPEN => self.list(depth + 1),
            _ => Err("expected a term".into()),
        }
    }

    /// What follows a `(`.
    fn list(&mut self, depth: u32) -> Result<Term> {
        let name = match self.tokens.next()? {
            Token::Word("let") => {
                let body = self.bindings(|parser| parser.term(depth)).and_then(|all| self.body(&all, depth))?;
                return self.tokens.expect(b')').map(|()| body);
            }
            Token::Word("!") => return self.annotated(depth),
            Token::Word("as") => return self.tokens.first_of_list().and_then(|name| self.apply(name, Vec::new())),
            Token::Word("forall" | "exists") => {
                self.tokens.skip_list()?;
                let opaque = self.terms.make(Kind::Builtin("forall"), vec![], vec![]);
                return operator(&mut self.terms, "<", &[opaque, Term::ZERO]);
            }
            OPEN if self.tokens.takes(Token::Word("as"))? => self.tokens.first_of_list()?,
            OPEN if self.tokens.takes(Token::Word("_"))? && self.tokens.takes(Token::Word("divisible"))? => {
                let divisor = self.many(|parser| parser.term(depth))?;
                let args = [self.many(|parser| parser.term(depth))?, divisor].concat();
                let remainder = operator(&mut self.terms, "mod", &args)?;
                return operator(&mut self.terms, "=", &[remainder, Term::ZERO]);
            }
            Token::Word(name) | Token::Quoted(name) => name,
            _ => return Err("expected a function".into()),
        };
        let args = self.many(|parser| parser.term(depth))?;
        self.apply(name, args)
    }

    /// A term in which these names have these values.
    pub fn body(&mut self, bindings: &[(&'a str, Term)], depth: u32) -> Result<Term> {
        bindings.iter().for_each(|&(name, value)| self.locals.entry(name).or_default().push(value));
        let body = self.term(depth);
        bindings.iter().for_each(|(name, _)| _ = self.locals.entry(name).or_default().pop());
        body
    }

    fn annotated(&mut self, depth: u32) -> Result<Term> {
        let term = self.term(depth)?;
        let label = Meaning::Definition(vec![], term);
        loop {
            match self.tokens.next()? {
                CLOSE => return Ok(term),
                OPEN => self.tokens.skip_list()?,
                Token::Word(":named") => {
                    self.tokens.symbol().and_then(|name| self.bind((false, name), label.clone()))?
                }
                Token::End => return Err("a `(` is not closed".into()),
                _ => {}
            }
        }
    }

    fn apply(&mut self, name: &str, args: Vec<Term>) -> Result<Term> {
        if let Some(&local) = self.locals.get(name).and_then(|values| values.last()).filter(|_| args.is_empty()) {
            return Ok(local);
        }
        match (self.names.get(&(false, name)).cloned(), builtin(name)) {
            (Some(Meaning::Symbol(kind)), _) => self.terms.checked(kind, args, vec![]),
            (Some(Meaning::Definition(parameters, body)), _) if parameters.len() == args.len() => {
                let fit = args.iter().zip(&parameters).all(|(&a, &p)| self.terms.sort(a) == self.terms.sort(p));
                ensure!(fit, "an argument has the wrong sort");
                self.instantiate(body, parameters.into_iter().zip(args).collect())
            }
            (None, Some(name)) => operator(&mut self.terms, name, &args),
            (None, None) if args.is_empty() => Ok(self.terms.number(literal(name)?)),
            _ => Err(format!("`{}` is not a function of {} arguments", excerpt(name), args.len())),
        }
    }

    /// `done` starts with the values of the parameters. No term that is older than these has one of them in it.
    fn instantiate(&mut self, body: Term, mut done: TermMap<Term>) -> Result<Term> {
        let Some(&first) = done.keys().min() else { return Ok(body) };
        let image = |map: &TermMap<Term>, t: Term| map.get(&t.positive()).map_or(t, |u| u.negated_if(t.is_negated()));
        for term in self.terms.below(&[body], |term| term > first).into_iter().filter(|&term| term > first) {
            let node = self.terms[term].clone();
            if !done.contains_key(&term) {
                let args = node.args.iter().map(|&arg| image(&done, arg)).collect();
                done.insert(term, self.terms.checked(node.kind, args, node.numbers.clone())?);
            }
        }
        Ok(image(&done, body))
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
        let next = || (is_applied && tokens.takes(CLOSE) != Ok(true)).then(|| self.sort_in(tokens, parameters, fuel));
        let args = std::iter::from_fn(next).collect::<Result<Vec<Sort>>>()?;
        if let Some(parameter) = parameters.iter().find(|parameter| parameter.0 == name) {
            return Ok(parameter.1);
        }
        match (self.names.get(&(true, name)).cloned(), name) {
            (Some(Meaning::Constructor(count)), _) if count == args.len() => {
                let new = Sort::Declared(self.sorts.len());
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
