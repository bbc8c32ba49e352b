//! Expressions as they are written, with `let` and definitions resolved. Arguments precede their users.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::limits::{MAX_DEPTH, MAX_WORDS, Result, ensure};
use crate::number::Rat;

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Sort {
    Bool,
    Real,
    Int,
    Declared(u32),
}

pub struct Signature {
    pub parameters: Vec<Sort>,
    pub result: Sort,
}

#[derive(Clone, PartialEq, Eq, Hash, Debug)]
pub enum Op {
    Number(Rat),
    /// A declared constant or function, by its place among the signatures.
    Symbol(u32),
    /// A parameter in the body of a definition.
    Parameter(usize),
    /// By its first name.
    Builtin(&'static str),
    /// A formula whose inside is not read.
    Quantified,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub struct Expression(u32);

struct Entry {
    content: Rc<(Op, Vec<Expression>)>,
    depth: u32,
    uses: u8,
    has_parameter: bool,
}

#[derive(Default)]
pub struct Expressions {
    entries: Vec<Entry>,
    index: FxHashMap<Rc<(Op, Vec<Expression>)>, Expression>,
    words: usize,
    pub signatures: Vec<Signature>,
}

impl Expressions {
    pub fn get(&self, expression: Expression) -> &(Op, Vec<Expression>) {
        &self.entries[expression.0 as usize].content
    }

    /// Whether it is an argument in more than one place.
    pub fn is_shared(&self, expression: Expression) -> bool {
        self.entries[expression.0 as usize].uses > 1
    }

    pub fn make(&mut self, op: Op, args: Vec<Expression>) -> Result<Expression> {
        let content = (op, args);
        if let Some(&known) = self.index.get(&content) {
            return Ok(known);
        }
        let has_parameter = matches!(content.0, Op::Parameter(_));
        let mut entry = Entry { content: Rc::new(content), depth: 1, uses: 0, has_parameter };
        for arg in &entry.content.1 {
            let arg = &mut self.entries[arg.0 as usize];
            arg.uses = arg.uses.saturating_add(1);
            entry.depth = entry.depth.max(arg.depth + 1);
            entry.has_parameter |= arg.has_parameter;
        }
        self.words += 16 + entry.content.1.len();
        ensure!(entry.depth <= MAX_DEPTH && self.words <= MAX_WORDS, "the script is past the limits");
        let expression = Expression(self.entries.len() as u32);
        self.index.insert(entry.content.clone(), expression);
        self.entries.push(entry);
        Ok(expression)
    }

    /// The body of a definition, with `values` for its parameters.
    pub fn instantiate(
        &mut self,
        body: Expression,
        values: &[Expression],
        done: &mut FxHashMap<Expression, Expression>,
    ) -> Result<Expression> {
        if !self.entries[body.0 as usize].has_parameter {
            return Ok(body);
        }
        if let Some(&known) = done.get(&body) {
            return Ok(known);
        }
        let (op, args) = self.get(body).clone();
        if let Op::Parameter(place) = op {
            return values.get(place).copied().ok_or_else(|| "a label names a term with a parameter".into());
        }
        let args = args.iter().map(|&arg| self.instantiate(arg, values, done)).collect::<Result<_>>()?;
        let result = self.make(op, args)?;
        done.insert(body, result);
        Ok(result)
    }
}
