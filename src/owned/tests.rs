use num_rational::BigRational;

use super::{Error, Expression, Function, Model, Script, Solver, Sort, Value};
use crate::{Answer, Interrupter, RealValue};

fn variable(name: &str, sort: Sort) -> Expression {
    Function::named(name, &[], sort).call(&[]).unwrap()
}

fn apply<const N: usize>(operator: &str, args: [&Expression; N]) -> Expression {
    Expression::apply(operator, &args.map(Expression::clone)).unwrap()
}

fn int(value: i64) -> Expression {
    Expression::int(value.into())
}

fn exactly(value: i64) -> Value {
    Value::Real(RealValue::Exact(BigRational::from_integer(value.into())))
}

fn check(solver: &mut Solver) -> Answer {
    solver.check(&[], &Interrupter::default()).unwrap()
}

#[test]
fn everything_can_cross_threads() {
    fn is_shared<T: Send + Sync>() {}
    fn is_sent<T: Send>() {}
    is_shared::<(Expression, Model)>();
    is_sent::<Solver>();
    let x = variable("x", Sort::Real);
    assert_eq!(std::thread::spawn(|| variable("x", Sort::Real)).join().unwrap(), x);
}

#[test]
fn a_model_outlives_its_scope_and_its_solver() {
    let (x, y) = (variable("x", Sort::Real), variable("y", Sort::Int));
    let mut solver = Solver::default();
    let mut models = Vec::new();
    // Both variables get the same number in the solver, one after the other.
    for (term, value) in [(&x, 3), (&y, 5)] {
        solver.push();
        solver.assert(&apply("=", [term, &int(value)])).unwrap();
        assert_eq!(check(&mut solver), Answer::Sat);
        models.push(solver.model().unwrap());
        solver.pop(1).unwrap();
        assert!(matches!(solver.model(), Err(Error::State(_))));
    }
    drop(solver);
    let sum = apply("+", [&x, &apply("*", [&int(10), &y])]);
    let values: Vec<Value> =
        models.iter().map(|model| model.value(&sum, 0, &Interrupter::default()).unwrap()).collect();
    assert_eq!(values, [exactly(3), exactly(50)]);
}

#[test]
fn deep_terms_need_no_stack() {
    let chain = || (0..200_000).fold(variable("x", Sort::Real), |term, _| apply("sin", [&term]));
    let (a, b) = (chain(), chain());
    assert!(a == b);
    assert_eq!(a.to_string().len(), 1 + 200_000 * "(sin )".len());
    assert!(a.substitute(&[(variable("x", Sort::Real), int(1))]).unwrap().functions().is_empty());
}

#[test]
fn shared_parts_are_visited_and_printed_once() {
    let doubled = || (0..200).fold(variable("x", Sort::Real), |term, _| apply("+", [&term, &term]));
    assert!(doubled() == doubled());
    assert!(doubled().to_string().len() < 10_000);
    let x = variable("x", Sort::Real);
    let mut solver = Solver::default();
    solver.assert(&Expression::exists(&[x], &apply(">", [&doubled(), &int(0)])).unwrap()).unwrap();
    let mut copy = Solver::default();
    copy.load(&solver.to_smtlib()).unwrap();
    assert_eq!(check(&mut copy), Answer::Sat);
}

#[test]
fn a_substitution_is_not_captured() {
    let (x, y) = (variable("x", Sort::Real), variable("y", Sort::Real));
    let above = Expression::exists(std::slice::from_ref(&x), &apply(">", [&x, &y])).unwrap();
    let mut solver = Solver::default();
    solver.assert(&above.substitute(&[(y, x)]).unwrap()).unwrap();
    let mut copy = Solver::default();
    copy.load(&solver.to_smtlib()).unwrap();
    assert_eq!([check(&mut solver), check(&mut copy)], [Answer::Sat; 2]);
}

#[test]
fn names_that_would_be_misread_are_changed() {
    let fresh = || Function::fresh("x", &[], Sort::Real).call(&[]).unwrap();
    let mut terms = vec![fresh(), fresh(), variable("x", Sort::Int)];
    terms
        .extend(["x", "pi", "and", "a|b", "a\\b", "a_b", "let", "1", "t", "@x"].map(|name| variable(name, Sort::Real)));
    let mut solver = Solver::default();
    solver.assert(&Expression::apply("distinct", &terms).unwrap()).unwrap();
    let script = Script::read(&solver.to_smtlib(), &[]).unwrap();
    assert_eq!(script.assertions()[0].functions().len(), terms.len());
}

#[test]
fn a_script_meets_the_functions_of_its_solver() {
    let mut solver = Solver::default();
    solver.assert(&apply(">", [&variable("x", Sort::Real), &int(1)])).unwrap();
    solver.load("(declare-const y Real) (check-sat) (get-model)").unwrap();
    solver.load("(declare-const x Real) (assert (< x y))").unwrap();
    assert_eq!(check(&mut solver), Answer::Sat);
    let error = solver.load("(assert false)\n(assert (< z 1))").unwrap_err();
    assert!(matches!(&error, Error::Parse(text) if text.starts_with("line 2 column 12")), "{error}");
    assert!(solver.load("(check-sat").is_err());
    assert_eq!(check(&mut solver), Answer::Sat);
    solver.load("(assert (< y 1))").unwrap();
    assert_eq!(check(&mut solver), Answer::Unsat);
}

#[test]
fn only_a_closed_term_inside_its_domains_has_a_value() {
    assert_eq!(apply("sqrt", [&int(9)]).value(0), Ok(exactly(3)));
    assert!(apply("*", [&int(0), &apply("log", [&int(0)])]).value(0).is_err());
    assert!(variable("x", Sort::Real).value(0).is_err());
}
