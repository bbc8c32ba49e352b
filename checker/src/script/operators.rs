//! The built-in operators of a script as terms. Nothing is simplified, for the restricted rule counts every application.

use crate::limits::{Result, ensure};
use crate::number::Rat;
use crate::term::{Kind, Relation, Sort, Term, Terms};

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

pub fn operator(terms: &mut Terms, name: &'static str, args: &[Term]) -> Result<Term> {
    let is_logical = matches!(name, "not" | "or" | "=>" | "xor");
    ensure!(!is_logical || args.iter().all(|&arg| terms.fits(arg, Sort::Bool)), "`{name}` takes formulas");
    let are_formulas = args.first().is_some_and(|&arg| terms.fits(arg, Sort::Bool));
    let mut make = |kind, args: &[Term]| terms.checked(kind, args.to_vec(), vec![]);
    Ok(match (name, args) {
        ("true" | "false", []) => Term::TRUE.negated_if(name == "false"),
        ("not", &[formula]) => !formula,
        ("and", _) => make(Kind::And, args)?,
        ("or", _) => !make(Kind::And, &Vec::from_iter(args.iter().map(|&arg| !arg)))?,
        ("=>", &[ref premises @ .., claim]) => !make(Kind::And, &[premises, &[!claim]].concat())?,
        ("xor", _) => args.iter().try_fold(Term::FALSE, |parity, &arg| make(Kind::Same, &[!parity, arg]))?,
        ("ite", _) => make(Kind::Ite, args)?,
        ("*", _) => make(Kind::Product, args)?,
        ("+" | "-", _) => {
            let sign = |place| if name == "-" && (place > 0 || args.len() == 1) { Rat::MINUS_ONE } else { Rat::ONE };
            terms.checked(Kind::Sum, args.to_vec(), (0..args.len()).map(sign).chain([Rat::ZERO]).collect())?
        }
        ("distinct", [_, _, _, ..]) if are_formulas => make(Kind::And, &[args, &[Term::FALSE]].concat())?,
        ("=" | "<" | "<=" | ">=" | ">" | "distinct", [_, _, ..]) => {
            let partners = |j| if name == "distinct" { 0..j } else { j - 1..j };
            let pairs = (1..args.len()).flat_map(|j| partners(j).map(move |i| (i, j)));
            let links = pairs.map(|(i, j)| link(terms, name, [args[i], args[j]])).collect::<Result<_>>()?;
            terms.checked(Kind::And, links, vec![])?
        }
        ("is_int", &[x]) => make(Kind::Builtin("to_int"), args).and_then(|floor| make(Kind::Same, &[floor, x]))?,
        ("/" | "div" | "min" | "max", [first, rest @ ..]) => {
            rest.iter().try_fold(*first, |left, &right| make(Kind::Builtin(name), &[left, right]))?
        }
        _ => make(Kind::Builtin(name), args)?,
    })
}

fn link(terms: &mut Terms, name: &str, sides: [Term; 2]) -> Result<Term> {
    let link = if matches!(name, "=" | "distinct") {
        terms.checked(Kind::Same, sides.to_vec(), vec![])?
    } else {
        let relation = Relation::AtMost.flipped_if(matches!(name, ">=" | "<"));
        let difference = operator(terms, "-", &sides)?;
        terms.checked(Kind::Compare(relation), vec![difference], vec![Rat::ZERO])?
    };
    Ok(link.negated_if(matches!(name, "distinct" | "<" | ">")))
}
