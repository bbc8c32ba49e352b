//! Sort expressions. Definitions may build on one another to any depth, so nothing here recurses.

use std::rc::Rc;

use super::lexer::{Lexer, Token};
use super::names::{Names, SortMeaning, SortStep, unknown};
use super::{Result, excerpt};
use crate::term::{Sort, Syntax, quoted};

/// The longest that a sort may be when it is written out.
const MAX_TEXT: usize = 10_000;
/// The most steps for one sort, beyond those for the definitions that there are.
const MAX_STEPS: usize = 100_000;

/// Reads a sort expression, in which the names `parameters` stand for sorts.
pub fn read(lexer: &mut Lexer<'_>, names: &Names, parameters: &[&str]) -> Result<Vec<SortStep>> {
    let mut steps = Vec::new();
    // The applications that are open, each with its place, its name and the number of its arguments so far.
    let mut open: Vec<(Lexer<'_>, &str, usize)> = Vec::new();
    loop {
        let (at, name, count) = match lexer.peek()? {
            Token::Open => {
                lexer.open()?;
                let name = lexer.symbol()?;
                let name = if name == "_" { lexer.symbol()? } else { name };
                step(lexer, names, parameters, name)?;
                open.push((lexer.clone(), name, 0));
                continue;
            }
            Token::Close if !open.is_empty() => lexer.close().map(|()| open.remove(open.len() - 1))?,
            _ => lexer.symbol().map(|name| (lexer.clone(), name, 0))?,
        };
        let (step, arity) = step(&at, names, parameters, name)?;
        if arity != count {
            return Err(at.error(format!("the sort `{}` does not take {count} arguments", excerpt(name))));
        }
        steps.push(step);
        match open.last_mut() {
            Some(application) => application.2 += 1,
            None => return Ok(steps),
        }
    }
}

/// What a name does, and the number of its arguments.
fn step(at: &Lexer<'_>, names: &Names, parameters: &[&str], name: &str) -> Result<(SortStep, usize)> {
    if let Some(place) = parameters.iter().position(|&parameter| parameter == name) {
        return Ok((SortStep::Parameter(place), 0));
    }
    match names.sort(name).ok_or_else(|| at.error(unknown("sort", name, names.sort_names())))? {
        SortMeaning::Sort(sort) => Ok((SortStep::Sort(sort), 0)),
        SortMeaning::Constructor(arity) => Ok((SortStep::Construct(name.into(), arity), arity)),
        SortMeaning::Alias(arity, _) => Ok((SortStep::Expand(name.into(), arity), arity)),
    }
}

/// The sort that steps without parameters make; `None` if it is too large.
pub fn evaluate(steps: Vec<SortStep>, names: &Names, syntax: &mut Syntax) -> Option<Sort> {
    let mut stack: Vec<Sort> = Vec::new();
    // The definitions being expanded, each with its next step and its arguments.
    let mut frames: Vec<(Rc<[SortStep]>, usize, Vec<Sort>)> = vec![(steps.into(), 0, Vec::new())];
    for _ in 0..MAX_STEPS + 16 * names.count() {
        let Some((steps, next, args)) = frames.last_mut() else { return stack.pop() };
        *next += 1;
        match steps.get(*next - 1).cloned() {
            None => drop(frames.pop()),
            Some(SortStep::Sort(sort)) => {
                syntax.shows_integers |= sort == Sort::INT;
                stack.push(sort);
            }
            Some(SortStep::Parameter(place)) => stack.push(args[place]),
            Some(SortStep::Expand(name, arity)) => {
                let Some(SortMeaning::Alias(_, body)) = names.sort(&name) else { return None };
                frames.push((body, 0, stack.split_off(stack.len() - arity)));
            }
            Some(SortStep::Construct(name, arity)) => {
                let parts: Vec<&str> = stack.drain(stack.len() - arity..).map(|arg| syntax.sort_name(arg)).collect();
                let text =
                    Some(format!("({} {})", quoted(&name), parts.join(" "))).filter(|text| text.len() < MAX_TEXT)?;
                let known = syntax.declared_sorts().find(|&sort| syntax.sort_name(sort) == text);
                stack.push(known.unwrap_or_else(|| syntax.declare_sort(text)));
            }
        }
    }
    None
}
