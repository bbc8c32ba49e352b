//! Terms that are counted by reference. They may nest to any depth, so nothing here recurses.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use num_bigint::BigInt;
use num_rational::BigRational;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::error::{Error, Result};
use super::symbol::{Function, Sort};
use crate::number::Rat;
use crate::smtlib::{core_operator, operator_name};
use crate::solver::{from_public, to_public};
use crate::term::{self, Builtin, Op, Syntax};

/// A term of any sort. Two are equal if they are written alike.
#[derive(Clone)]
pub struct Expression(Arc<Node>);

/// What is at the top of a term.
#[derive(Clone, PartialEq, Eq, Debug)]
pub enum Head {
    /// A number of the term's sort.
    Number(BigRational),
    /// An operator by its SMT-LIB name. The arguments of `forall` and `exists` are the variables, then the body.
    Operator(&'static str),
    /// A variable, or an uninterpreted function.
    Function(Function),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Number(Rat),
    Operator(Op),
    Function(Function),
    Forall,
    Exists,
}

struct Node {
    kind: Kind,
    sort: Sort,
    args: Vec<Expression>,
    hash: u64,
    has_quantifier: bool,
}

impl Drop for Node {
    fn drop(&mut self) {
        let mut pending = std::mem::take(&mut self.args);
        while let Some(term) = pending.pop() {
            if let Some(mut node) = Arc::into_inner(term.0) {
                pending.append(&mut node.args);
            }
        }
    }
}

impl Function {
    /// The application to these arguments.
    pub fn call(&self, args: &[Expression]) -> Result<Expression> {
        let fail = |cause: String| Err(Error::Sort(format!("`{}` {cause}", self.name())));
        if args.len() != self.parameters().len() {
            let plural = if self.parameters().len() == 1 { "" } else { "s" };
            return fail(format!("takes {} argument{plural}, not {}", self.parameters().len(), args.len()));
        }
        let mut fitted = Vec::with_capacity(args.len());
        for (place, (arg, wanted)) in args.iter().zip(self.parameters()).enumerate() {
            let Some(arg) = arg.of_sort(wanted) else {
                let found = arg.sort().name();
                return fail(format!("needs sort {} as argument {}, not {found}", wanted.name(), place + 1));
            };
            fitted.push(arg);
        }
        Ok(Expression::make(Kind::Function(self.clone()), self.result().clone(), fitted))
    }
}

impl Expression {
    /// A term that is known to be well sorted.
    pub(super) fn make(kind: Kind, sort: Sort, args: Vec<Expression>) -> Expression {
        let hash = FxBuildHasher.hash_one((&kind, &sort, &args));
        let has_quantifier = matches!(kind, Kind::Forall | Kind::Exists) || args.iter().any(Expression::has_quantifier);
        Expression(Arc::new(Node { kind, sort, args, hash, has_quantifier }))
    }

    /// A number of sort `Real`.
    pub fn real(value: &BigRational) -> Result<Expression> {
        let value = from_public(value).ok_or_else(|| Error::Value("a denominator cannot be 0".into()))?;
        Ok(Expression::make(Kind::Number(value), Sort::Real, Vec::new()))
    }

    /// A number of sort `Int`.
    pub fn int(value: BigInt) -> Expression {
        let value = from_public(&value.into()).expect("the denominator is 1");
        Expression::make(Kind::Number(value), Sort::Int, Vec::new())
    }

    /// Applies an operator by any of its SMT-LIB names, such as `true`, `and`, `ite`, `<=`, `+`, `^`, `sin` or `pi`.
    pub fn apply(operator: &str, args: &[Expression]) -> Result<Expression> {
        let op = core_operator(operator).or_else(|| Builtin::named(operator).map(Op::Builtin));
        Expression::operate(op.ok_or_else(|| Error::Value(format!("there is no operator `{operator}`")))?, args)
    }

    fn operate(op: Op, args: &[Expression]) -> Result<Expression> {
        let sort = sort_of(op, args).map_err(|cause| Error::Sort(format!("`{}` {cause}", operator_name(op))))?;
        if op == Op::Builtin(Builtin::ToReal) {
            return Ok(args[0].to_real());
        }
        // A numeral among reals is a real, so that `x + 1` and `x + 1.0` are one term.
        let is_mixed = sort == Sort::Real || args.iter().any(|arg| *arg.sort() == Sort::Real);
        let fitted = |arg: &Expression| if is_mixed && arg.number().is_some() { arg.to_real() } else { arg.clone() };
        Ok(Expression::make(Kind::Operator(op), sort, args.iter().map(fitted).collect()))
    }

    /// That `body` holds for all values of `variables`. Outside the result they stay the variables that they were.
    pub fn forall(variables: &[Expression], body: &Expression) -> Result<Expression> {
        Expression::quantify(Kind::Forall, variables, body)
    }

    /// That `body` holds for some values of `variables`.
    pub fn exists(variables: &[Expression], body: &Expression) -> Result<Expression> {
        Expression::quantify(Kind::Exists, variables, body)
    }

    /// The bound variables are fresh copies, so that no later substitution is captured.
    fn quantify(kind: Kind, variables: &[Expression], body: &Expression) -> Result<Expression> {
        let mut pairs = Vec::new();
        for (variable, function) in variables.iter().zip(bindable(variables, body)?) {
            pairs.push((variable.clone(), Function::fresh(function.name(), &[], variable.sort().clone()).call(&[])?));
        }
        let body = body.substitute(&pairs)?;
        if pairs.is_empty() {
            return Ok(body);
        }
        Ok(Expression::make(kind, Sort::Bool, pairs.into_iter().map(|pair| pair.1).chain([body]).collect()))
    }

    /// This term with each pair's first term replaced by its second, all at once.
    pub fn substitute(&self, pairs: &[(Expression, Expression)]) -> Result<Expression> {
        let mut done = FxHashMap::default();
        for (old, new) in pairs {
            let misfit = || format!("a term of sort {} cannot replace one of {}", new.sort().name(), old.sort().name());
            done.insert(old.clone(), new.of_sort(old.sort()).ok_or_else(|| Error::Sort(misfit()))?);
        }
        for term in below(std::slice::from_ref(self), |term| !done.contains_key(term)) {
            let args: Vec<Expression> = term.arguments().iter().map(|arg| done[arg].clone()).collect();
            let is_same = args.iter().zip(term.arguments()).all(|(new, old)| new.address() == old.address());
            done.insert(term.clone(), if is_same { term.clone() } else { term.over(args)? });
        }
        Ok(done[self].clone())
    }

    /// The same head over other arguments, which are as many.
    fn over(&self, args: Vec<Expression>) -> Result<Expression> {
        match self.kind() {
            Kind::Number(_) => Ok(self.clone()),
            Kind::Operator(op) => Expression::operate(*op, &args),
            Kind::Function(function) => function.call(&args),
            Kind::Forall | Kind::Exists => {
                bindable(&args[..args.len() - 1], &args[args.len() - 1])?;
                Ok(Expression::make(self.kind().clone(), Sort::Bool, args))
            }
        }
    }

    fn of_sort(&self, wanted: &Sort) -> Option<Expression> {
        match (self.sort(), wanted) {
            (Sort::Int, Sort::Real) => Some(self.to_real()),
            (sort, _) => (sort == wanted).then(|| self.clone()),
        }
    }

    fn to_real(&self) -> Expression {
        match self.kind() {
            _ if *self.sort() != Sort::Int => self.clone(),
            Kind::Number(_) => Expression::make(self.kind().clone(), Sort::Real, Vec::new()),
            _ => Expression::make(Kind::Operator(Op::Builtin(Builtin::ToReal)), Sort::Real, vec![self.clone()]),
        }
    }

    /// The sort of its value.
    pub fn sort(&self) -> &Sort {
        &self.0.sort
    }

    /// What it applies to its [`arguments`](Expression::arguments).
    pub fn head(&self) -> Head {
        match self.kind() {
            Kind::Number(value) => Head::Number(to_public(value)),
            Kind::Operator(op) => Head::Operator(operator_name(*op)),
            Kind::Function(function) => Head::Function(function.clone()),
            Kind::Forall => Head::Operator("forall"),
            Kind::Exists => Head::Operator("exists"),
        }
    }

    /// The terms directly under it.
    pub fn arguments(&self) -> &[Expression] {
        &self.0.args
    }

    /// Whether `forall` or `exists` occurs in it.
    pub fn has_quantifier(&self) -> bool {
        self.0.has_quantifier
    }

    /// The variables and functions that occur free in it, from left to right.
    pub fn functions(&self) -> Vec<Function> {
        free_functions(std::slice::from_ref(self))
    }

    pub(super) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    pub(super) fn number(&self) -> Option<&Rat> {
        if let Kind::Number(value) = self.kind() { Some(value) } else { None }
    }

    pub(super) fn function(&self) -> Option<&Function> {
        if let Kind::Function(function) = self.kind() { Some(function) } else { None }
    }

    /// The variables and the body of a quantifier.
    pub(super) fn binding(&self) -> Option<(&[Expression], &Expression)> {
        let (body, variables) = self.arguments().split_last()?;
        matches!(self.kind(), Kind::Forall | Kind::Exists).then_some((variables, body))
    }

    /// Tells it from every other term that is alive, even from an equal one.
    pub(super) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl PartialEq for Expression {
    fn eq(&self, other: &Expression) -> bool {
        let mut compared = FxHashSet::default();
        let mut pending = Vec::new();
        let mut next = Some((self, other));
        while let Some((a, b)) = next {
            if a.address() != b.address() {
                let (x, y) = (&a.0, &b.0);
                if x.hash != y.hash || x.kind != y.kind || x.sort != y.sort || x.args.len() != y.args.len() {
                    return false;
                }
                if !x.args.is_empty() && compared.insert((a.address(), b.address())) {
                    pending.extend(x.args.iter().zip(&y.args));
                }
            }
            next = pending.pop();
        }
        true
    }
}

impl Eq for Expression {}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.0.hash);
    }
}

/// The terms under `roots` that `enter` accepts, arguments first. Equal terms that were built apart both occur.
pub(super) fn below(roots: &[Expression], enter: impl Fn(&Expression) -> bool) -> Vec<&Expression> {
    let mut order = Vec::new();
    let mut seen = FxHashSet::default();
    let mut pending: Vec<(&Expression, bool)> = roots.iter().rev().map(|root| (root, false)).collect();
    while let Some((term, is_finished)) = pending.pop() {
        if is_finished {
            order.push(term);
        } else if seen.insert(term.address()) && enter(term) {
            pending.push((term, true));
            pending.extend(term.arguments().iter().rev().map(|arg| (arg, false)));
        }
    }
    order
}

pub(super) fn free_functions(roots: &[Expression]) -> Vec<Function> {
    let mut functions = Vec::new();
    let mut listed = FxHashSet::default();
    let terms = below(roots, |_| true);
    // A quantifier's variables are its own, unless a caller has taken one out of it.
    let bound: FxHashSet<&Expression> =
        terms.iter().filter_map(|term| term.binding()).flat_map(|binding| binding.0).collect();
    for function in terms.iter().filter(|term| !bound.contains(**term)).filter_map(|term| term.function()) {
        if listed.insert(function) {
            functions.push(function.clone());
        }
    }
    functions
}

/// The functions behind a quantifier's variables, if the quantifier can be built.
fn bindable<'a>(variables: &'a [Expression], body: &Expression) -> Result<Vec<&'a Function>> {
    if *body.sort() != Sort::Bool {
        return Err(Error::Sort(format!("a quantifier's body must be of sort Bool, not {}", body.sort().name())));
    }
    let functions: Vec<&Function> = variables.iter().filter_map(Expression::function).collect();
    let different: FxHashSet<&&Function> =
        functions.iter().filter(|function| function.parameters().is_empty()).collect();
    if different.len() < variables.len() {
        return Err(Error::Sort("a quantifier can bind only variables, and each only once".into()));
    }
    Ok(functions)
}

/// The sort of an application, by the solver's own rules: they are applied to stand-ins for the arguments.
fn sort_of(op: Op, args: &[Expression]) -> std::result::Result<Sort, String> {
    let mut syntax = Syntax::default();
    syntax.shows_integers = true;
    let mut sorts =
        vec![(&Sort::Real, term::Sort::REAL), (&Sort::Bool, term::Sort::BOOL), (&Sort::Int, term::Sort::INT)];
    let mut stand_ins = Vec::with_capacity(args.len());
    for arg in args {
        let known = sorts.iter().find(|sort| sort.0 == arg.sort()).map(|sort| sort.1);
        let sort = known.unwrap_or_else(|| syntax.declare_sort(arg.sort().name().into()));
        sorts.extend(known.is_none().then_some((arg.sort(), sort)));
        stand_ins.push(match arg.number() {
            Some(value) if op == Op::Builtin(Builtin::Pow) => syntax.number_of(sort, value.clone()),
            _ => syntax.make(Op::Parameter(0), sort, &[]),
        });
    }
    let result = syntax.apply(op, &stand_ins)?;
    let found = sorts.iter().find(|sort| sort.1 == syntax.sort(result));
    Ok(found.expect("a result is of a built-in sort or of an argument's").0.clone())
}
