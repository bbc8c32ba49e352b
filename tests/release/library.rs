//! A program that uses every item of the released library, and matches on its enums without a wildcard where it may.

use num_rational::BigRational;
use secant::{Answer, Bool, Context, Element, Error, Function, Interrupter, Operand, Real, RealValue};
use secant::{Reason, Solver, Sort, Term};

fn word(answer: Answer) -> String {
    match answer {
        Answer::Sat => "sat".into(),
        Answer::Unsat => "unsat".into(),
        Answer::Unknown(reason) => reason.to_string(),
    }
}

fn ends(value: RealValue) -> (BigRational, BigRational) {
    match value {
        RealValue::Exact(exact) => (exact.clone(), exact),
        RealValue::Between(low, high) => (low, high),
    }
}

fn ratio(text: &str) -> BigRational {
    text.parse().unwrap()
}

fn is_near<'c>(x: Real<'c>, centre: impl Operand<'c> + Copy) -> Bool<'c> {
    (x - centre).abs().le(1) & (x - centre).ge(-1)
}

/// A program's own operand.
#[derive(Clone, Copy)]
struct Percent(i64);

impl<'c> Operand<'c> for Percent {
    fn real(self, context: &'c Context) -> Real<'c> {
        context.ratio(self.0, 100)
    }
}

#[test]
fn every_function_and_operator_has_its_value() -> Result<(), Error> {
    let context = Context::default();
    let (x, p) = (context.real("x"), context.bool("p"));
    let mut solver = Solver::new(&context);
    solver.assert(x.equals(Percent(50)) & p)?;
    assert_eq!(word(solver.check()?), "sat");
    let half = 0.5f64;
    let table: [(Real<'_>, f64); 21] = [
        (x.sqrt(), half.sqrt()),
        (x.exp(), half.exp()),
        (x.ln(), half.ln()),
        (x.sin(), half.sin()),
        (x.cos(), half.cos()),
        (x.tan(), half.tan()),
        (x.asin(), half.asin()),
        (x.acos(), half.acos()),
        (x.atan(), half.atan()),
        (x.sinh(), half.sinh()),
        (x.cosh(), half.cosh()),
        (x.tanh(), half.tanh()),
        (x.pow(x), half.sqrt()),
        (x.atan2(-1), half.atan2(-1.0)),
        (x.min(0) + x.max(2), 2.0),
        ((-x).abs(), 0.5),
        ((1 + x) * (3 - x) / 2, 1.875),
        (7 / (4 * x), 3.5),
        (context.pi(), std::f64::consts::PI),
        (context.number(&ratio("-7/4")), -1.75),
        (p.ite(7, x) / 2, 3.5),
    ];
    for (term, expected) in table {
        let (low, high) = ends(solver.value(term, 60)?);
        let near = |offset: f64| BigRational::from_float(expected + offset).unwrap();
        assert!(near(-1e-12) < low && low <= high && high < near(1e-12), "{term:?}");
    }
    let facts = [is_near(x, 1), x.lt(1) ^ x.gt(1), !p | p, p.implies(x.le(x)), context.any([p, !p])];
    assert!(solver.holds(context.all(facts))?);
    Ok(())
}

#[test]
fn scopes_cores_sorts_and_interrupts_work() -> Result<(), Box<dyn std::error::Error>> {
    let context = Context::new();
    let node: Sort<'_> = context.sort("Node");
    let load: Function<'_> = context.function("load", &[node, context.bool_sort()], context.real_sort());
    let is_up = context.function("is_up", &[node], context.bool_sort());
    let [a, b]: [Element<'_>; 2] = ["a", "b"].map(|name| context.function(name, &[], node).call(&[]).element());
    let [load_a, load_b] =
        [a, b].map(Term::from).map(|node| load.call(&[node, is_up.call(&[node]).bool().into()]).real());
    let mut solver = Solver::new(&context);
    solver.set_option("minimize-cores", true)?;
    solver.set_option("timeout", 100.5)?;
    solver.set_option("domain", "restricted")?;
    solver.push();
    solver.assert(load_a.lt(load_b))?;
    assert_eq!(solver.check_assuming(&[load_a.gt(0), a.equals(b)])?, Answer::Unsat);
    assert_eq!(solver.core()?, vec![1]);
    solver.pop()?;
    let interrupter: Interrupter = solver.interrupter();
    std::thread::spawn(move || interrupter.interrupt()).join().unwrap();
    assert_eq!(word(solver.check()?), "interrupted");
    assert_eq!(solver.check_assuming(&[a.equals(b)])?, Answer::Sat);
    Ok(())
}

#[test]
fn reasons_and_errors_keep_their_names() {
    let reasons = [Reason::Timeout, Reason::Memory, Reason::Work, Reason::Interrupted, Reason::Incomplete];
    assert_eq!(reasons.map(|r| r.to_string()), ["timeout", "memout", "work-limit", "interrupted", "incomplete"]);
    let (context, other) = (Context::new(), Context::new());
    let x = context.real("x");
    let mut solver = Solver::new(&context);
    assert_eq!(solver.assert(other.bool("p")), Err(Error::ForeignTerm));
    assert_eq!(solver.assert(Term::from(x).bool()), Err(Error::WrongSort));
    assert_eq!(solver.assert(x.gt(context.ratio(1, 0))), Err(Error::BadNumber));
    assert_eq!(solver.set_option("speed", 1), Err(Error::UnknownOption("speed".into())));
    assert!(matches!(solver.set_option("jobs", 0), Err(Error::OptionValue(_))));
    assert_eq!(solver.pop(), Err(Error::NoScope));
    assert_eq!(solver.value(x, 1), Err(Error::NoModel));
    assert_eq!(solver.core(), Err(Error::NoCore));
    assert_ne!(Error::Undetermined.to_string(), Error::Internal(String::new()).to_string());
}
