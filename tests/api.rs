//! The Rust library.

use num_rational::BigRational;
use secant::{Answer, Context, Error, RealValue, Solver};

#[test]
fn operators_mean_what_they_say() -> Result<(), Error> {
    let context = Context::new();
    let (mut solver, x, p) = (Solver::new(&context), context.real("x"), context.bool("p"));
    let huge: BigRational = "-123456789012345678901234567890/7".parse().unwrap();
    solver.assert((1 - x / 2).equals(-2) & !p)?;
    assert_eq!(solver.check()?, Answer::Sat);
    let table = [
        (x, 6),
        (-x + 1, -5),
        (x.pow(2).min(40).max(x), 36),
        (p.ite(1, x * x), 36),
        ((x - 10).abs().sqrt(), 2),
        (x.exp().ln(), 6),
    ];
    for (term, expected) in table {
        assert_eq!(solver.value(term, 10)?, RealValue::Exact(BigRational::from_integer(expected.into())));
    }
    assert_eq!(solver.value(context.number(&huge), 10)?, RealValue::Exact(huge));
    assert!(solver.holds(context.all([
        x.ge(6),
        x.le(6),
        p.implies(x.lt(0)),
        p ^ x.gt(5),
        !context.any([]),
        x.atan2(0).equals(context.pi() / 2)
    ]))?);
    Ok(())
}

#[test]
fn functions_and_sorts_are_uninterpreted() -> Result<(), Error> {
    let context = Context::new();
    let (mut solver, node) = (Solver::new(&context), context.sort("Node"));
    let [a, b] = ["a", "b"].map(|name| context.function(name, &[], node).call(&[]));
    let load = context.function("load", &[node], context.real_sort());
    solver.assert(load.call(&[a]).real().exp().lt(load.call(&[b]).real()))?;
    assert_eq!(
        (solver.check()?, solver.check_assuming(&[a.element().equals(b.element())])?),
        (Answer::Sat, Answer::Unsat)
    );
    Ok(())
}

#[test]
fn misuse_is_a_typed_error() {
    let (context, other) = (Context::new(), Context::new());
    let (mut solver, x) = (Solver::new(&context), context.real("x"));
    let f = context.function("f", &[context.real_sort()], context.real_sort());
    assert_eq!(solver.assert((x + other.real("y")).gt(0)), Err(Error::ForeignTerm));
    assert_eq!(solver.assert(f.call(&[]).real().gt(0)), Err(Error::WrongSort));
    assert_eq!(solver.assert(f.call(&[x.into()]).bool()), Err(Error::WrongSort));
    assert_eq!(solver.assert(x.gt(context.ratio(1, 0))), Err(Error::BadNumber));
    assert_eq!(
        (solver.pop(), solver.core(), solver.value(x, 1)),
        (Err(Error::NoScope), Err(Error::NoCore), Err(Error::NoModel))
    );
    assert_eq!(solver.set_option("speed", 9), Err(Error::UnknownOption("speed".into())));
    assert_eq!(solver.set_option("domain", "all"), Err(Error::OptionValue("total or restricted".into())));
    assert_eq!(solver.check(), Ok(Answer::Sat));
}
