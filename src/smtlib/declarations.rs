//! The commands that declare and define.

use super::lexer::{Lexer, Token};
use super::names::{Meaning, SortMeaning};
use super::parser::Parser;
use super::{Interpreter, Result, excerpt, export, sorts};
use crate::term::{Builtin, Op, Sort, quoted};

impl Interpreter<'_> {
    pub(super) fn declare(&mut self, lexer: Lexer<'_>, has_parameters: bool) -> Result<Option<String>> {
        let (name, parameters, sort, range) = self.parse(lexer, |parser| {
            let (name, mut parameters) = (fresh_name(parser)?, Vec::new());
            if has_parameters {
                parser.lexer.open()?;
                while !parser.lexer.closes()? {
                    parameters.push(parser.sort()?);
                }
            }
            let sort = parser.sort()?;
            // The constant does not exist before the command has succeeded.
            let stand_in = parser.syntax.make(Op::Parameter(0), sort, &[]);
            let range = if parameters.is_empty() { parser.range(stand_in)? } else { Vec::new() };
            Ok((name, parameters, sort, range))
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
        self.names.bind(name, Meaning::TermId(constant));
        for bound in range {
            let bound = self.syntax.formula(self.syntax.op(bound), &[constant, self.syntax.args(bound)[1]]);
            self.add_assertion(bound, None, Some(export::text(&self.syntax, bound)));
        }
        Ok(None)
    }

    pub(super) fn define(&mut self, lexer: Lexer<'_>, has_parameters: bool) -> Result<Option<String>> {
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
        self.names
            .bind(name, if sorts.is_empty() { Meaning::TermId(body) } else { Meaning::Macro(sorts.into(), body) });
        Ok(None)
    }

    pub(super) fn declare_sort(&mut self, lexer: Lexer<'_>, is_definition: bool) -> Result<Option<String>> {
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
                parameters.push(parser.lexer.symbol()?);
            }
            if parameters.is_empty() {
                return Ok((name, SortMeaning::Sort(parser.sort()?)));
            }
            let body = sorts::read(&mut parser.lexer, parser.names, &parameters)?;
            Ok((name, SortMeaning::Alias(parameters.len(), body.into())))
        })?;
        let meaning = match meaning {
            SortMeaning::Constructor(0) => SortMeaning::Sort(self.syntax.declare_sort(quoted(name).into())),
            meaning => meaning,
        };
        self.names.bind_sort(name, meaning);
        Ok(None)
    }
}

fn fresh_name<'a>(parser: &mut Parser<'a, '_>) -> Result<&'a str> {
    let name = parser.lexer.symbol()?;
    parser.names.check_fresh(name).map(|()| name).map_err(|cause| parser.lexer.error(cause))
}
