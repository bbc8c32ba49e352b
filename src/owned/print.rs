//! Terms and scripts as SMT-LIB text. A part that is shared is written once, under a name.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use super::direction::Direction;
use super::symbol::{Function, Sort};
use super::term::{Expression, Kind, below, free_functions};
use crate::smtlib::{core_operator, operator_name};
use crate::term::{Builtin, Op, quoted};

/// Gives each function, sort and shared part a symbol that nothing else has.
#[derive(Default)]
struct Names {
    taken: FxHashSet<String>,
    functions: FxHashMap<Function, String>,
    sorts: FxHashMap<Sort, String>,
    renamed: usize,
}

/// A piece of text that is still to be written.
enum Piece<'a> {
    Text(String),
    Expression(&'a Expression),
    /// From here on, the term goes by this name.
    Name(&'a Expression, String),
    /// The term, after a `let` for each of its shared parts that has no name yet.
    Scope(&'a Expression),
    /// The names of these parts end here.
    Forget(Vec<&'a Expression>),
}

#[derive(Default)]
struct Printer {
    names: Names,
    /// The names of the shared parts that are in scope, by address.
    shared: FxHashMap<usize, String>,
    out: String,
}

fn is_writable(name: &str) -> bool {
    !name.contains(['|', '\\']) && !name.starts_with('@') && !name.contains(char::is_control)
}

fn is_built_in(name: &str) -> bool {
    core_operator(name).is_some() || Builtin::named(name).is_some()
}

impl Names {
    fn take(&mut self, wish: &str) -> String {
        let stem = if is_writable(wish) { wish.into() } else { wish.replace(|c: char| !c.is_alphanumeric(), "_") };
        let mut name = stem.clone();
        while name.is_empty() || is_built_in(&name) || !self.taken.insert(name.clone()) {
            self.renamed += 1;
            name = format!("{stem}!{}", self.renamed);
        }
        quoted(&name).into()
    }

    fn function(&mut self, function: &Function) -> &str {
        if !self.functions.contains_key(function) {
            let name = self.take(function.name());
            self.functions.insert(function.clone(), name);
        }
        &self.functions[function]
    }

    fn sort(&mut self, sort: &Sort) -> String {
        let Sort::Declared(wish) = sort else { return sort.name().into() };
        if !self.sorts.contains_key(sort) {
            let name = if Sort::named(wish) == *sort { self.take(wish) } else { self.take(&format!("{wish}!")) };
            self.sorts.insert(sort.clone(), name);
        }
        self.sorts[sort].clone()
    }
}

impl Printer {
    /// Names the free functions before anything else, and the named ones first, so that they keep their names.
    fn new(functions: &[Function]) -> Printer {
        let mut printer = Printer::default();
        let (named, fresh): (Vec<&Function>, Vec<&Function>) = functions.iter().partition(|f| f.serial() == 0);
        named.into_iter().chain(fresh).for_each(|function| _ = printer.names.function(function));
        printer
    }

    /// The parts of `roots` that have no name and are used twice outside quantifiers, arguments first.
    fn shared_parts<'a>(&self, roots: &'a [Expression]) -> Vec<&'a Expression> {
        let is_new = |term: &Expression| !term.arguments().is_empty() && !self.shared.contains_key(&term.address());
        let parts = below(roots, |term| is_new(term) && term.binding().is_none());
        let mut uses = FxHashMap::<usize, usize>::default();
        let mut repeated = Vec::new();
        for term in roots.iter().chain(parts.iter().flat_map(|part| part.arguments())) {
            let count = uses.entry(term.address()).or_default();
            *count += 1;
            repeated.extend((*count == 2 && term.binding().is_some() && is_new(term)).then_some(term));
        }
        repeated.extend(parts.into_iter().filter(|part| uses[&part.address()] > 1));
        repeated
    }

    fn write(&mut self, first: Piece<'_>) {
        let mut pending = vec![first];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(text) => self.out += &text,
                Piece::Expression(term) => match self.shared.get(&term.address()) {
                    Some(name) => self.out += name,
                    None => pending.extend(self.application(term).into_iter().rev()),
                },
                Piece::Scope(term) => pending.extend(self.scope(term).into_iter().rev()),
                Piece::Name(term, name) => _ = self.shared.insert(term.address(), name),
                Piece::Forget(parts) => parts.iter().for_each(|part| _ = self.shared.remove(&part.address())),
            }
        }
    }

    fn scope<'a>(&mut self, term: &'a Expression) -> Vec<Piece<'a>> {
        let parts = self.shared_parts(std::slice::from_ref(term));
        let mut pieces = Vec::new();
        for &part in &parts {
            let name = self.names.take("t");
            pieces.extend([Piece::Text(format!("(let (({name} ")), Piece::Expression(part), Piece::Text(")) ".into())]);
            pieces.push(Piece::Name(part, name));
        }
        pieces.extend([Piece::Expression(term), Piece::Text(")".repeat(parts.len())), Piece::Forget(parts)]);
        pieces
    }

    fn application<'a>(&mut self, term: &'a Expression) -> Vec<Piece<'a>> {
        let head = match term.kind() {
            Kind::Number(value) if *term.sort() == Sort::Int => value.to_smtlib().replace(".0", ""),
            Kind::Number(value) => value.to_smtlib(),
            Kind::Function(function) => self.names.function(function).into(),
            Kind::Operator(Op::And) if term.arguments().is_empty() => "true".into(),
            Kind::Operator(Op::Or) if term.arguments().is_empty() => "false".into(),
            Kind::Operator(Op::And | Op::Or | Op::Add | Op::Mul) if term.arguments().len() == 1 => {
                return vec![Piece::Expression(&term.arguments()[0])];
            }
            Kind::Operator(op) => operator_name(*op).into(),
            Kind::Forall => return self.quantifier("forall", term),
            Kind::Exists => return self.quantifier("exists", term),
        };
        if term.arguments().is_empty() {
            return vec![Piece::Text(head)];
        }
        let mut pieces = vec![Piece::Text(format!("({head}"))];
        let wants_reals = wants_reals(term);
        for arg in term.arguments() {
            if wants_reals && *arg.sort() == Sort::Int {
                pieces.extend([Piece::Text(" (to_real ".into()), Piece::Expression(arg), Piece::Text(")".into())]);
            } else {
                pieces.extend([Piece::Text(" ".into()), Piece::Expression(arg)]);
            }
        }
        pieces.push(Piece::Text(")".into()));
        pieces
    }

    fn quantifier<'a>(&mut self, word: &str, term: &'a Expression) -> Vec<Piece<'a>> {
        let (variables, body) = term.binding().expect("it is a quantifier");
        let mut bound = Vec::new();
        for function in variables.iter().filter_map(Expression::function) {
            let sort = self.names.sort(function.result());
            bound.push(format!("({} {sort})", self.names.function(function)));
        }
        vec![Piece::Text(format!("({word} ({}) ", bound.join(" "))), Piece::Scope(body), Piece::Text(")".into())]
    }

    fn command(&mut self, start: &str, term: &Expression) {
        _ = write!(self.out, "({start} ");
        self.write(Piece::Expression(term));
        self.out += ")\n";
    }

    fn declaration(&mut self, function: &Function) -> String {
        let parameters: Vec<String> = function.parameters().iter().map(|sort| self.names.sort(sort)).collect();
        let result = self.names.sort(function.result());
        format!("(declare-fun {} ({}) {result})\n", self.names.function(function), parameters.join(" "))
    }

    /// The declarations of the sorts that have been named.
    fn sort_declarations(&self) -> Vec<(String, String)> {
        let sorts = self.names.sorts.iter();
        let mut all: Vec<_> =
            sorts.map(|(sort, name)| (sort.name().into(), format!("(declare-sort {name} 0)\n"))).collect();
        all.sort();
        all
    }
}

/// Whether the standard wants `to_real` around an integer argument of this term.
fn wants_reals(term: &Expression) -> bool {
    match term.kind() {
        Kind::Operator(Op::Builtin(Builtin::ToReal)) => false,
        Kind::Operator(Op::Builtin(Builtin::ToInt | Builtin::IsInt)) => true,
        Kind::Operator(_) => term.arguments().iter().chain([term]).any(|part| *part.sort() == Sort::Real),
        _ => false,
    }
}

/// A script of one query.
pub fn script(assertions: &[Expression], objectives: &[(Direction, Expression)]) -> String {
    let roots: Vec<Expression> =
        assertions.iter().chain(objectives.iter().map(|objective| &objective.1)).cloned().collect();
    let functions = free_functions(&roots);
    let mut printer = Printer::new(&functions);
    for function in &functions {
        let declaration = printer.declaration(function);
        printer.out += &declaration;
    }
    for part in printer.shared_parts(&roots) {
        let name = printer.names.take("t");
        let sort = printer.names.sort(part.sort());
        printer.command(&format!("define-fun {name} () {sort}"), part);
        printer.shared.insert(part.address(), name);
    }
    assertions.iter().for_each(|formula| printer.command("assert", formula));
    for (direction, term) in objectives {
        printer.command(if *direction == Direction::Maximize { "maximize" } else { "minimize" }, term);
    }
    let sorts: String = printer.sort_declarations().into_iter().map(|sort| sort.1).collect();
    format!("(set-logic ALL)\n{sorts}{}(check-sat)\n", printer.out)
}

/// The named functions and their sorts, each with a command that declares it. One that would need another name is left out.
pub fn declarations(functions: &[Function]) -> Vec<(String, String)> {
    let mut printer = Printer::default();
    let mut commands = Vec::new();
    for function in functions.iter().filter(|function| function.serial() == 0) {
        let command = printer.declaration(function);
        if printer.names.function(function) == quoted(function.name()) {
            commands.push((function.name().into(), command));
        }
    }
    [printer.sort_declarations(), commands].concat()
}

/// As SMT-LIB text.
impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut printer = Printer::new(&self.functions());
        printer.write(Piece::Scope(self));
        f.write_str(&printer.out)
    }
}

impl fmt::Debug for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
