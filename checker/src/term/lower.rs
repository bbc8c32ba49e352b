//! What a query means: its expressions as formulas in normal form, under a domain rule.

use rustc_hash::FxHashMap;

use super::builtin::define;
use super::normal::Normalizer;
use super::store::{Head, Kind, Term};
use crate::limits::{Result, ensure};
use crate::number::Rat;
use crate::script::{Expression, Expressions, Op, Script, Sort};

/// The formulas of a query, and those that hold whatever the symbols mean.
pub struct Lowered {
    pub asserted: Vec<Term>,
    pub valid: Vec<Term>,
}

pub fn lower(terms: &mut Normalizer<'_>, script: &Script<'_>, query: &[Expression]) -> Result<Lowered> {
    let mut lowering = Lowering {
        terms,
        expressions: script.expressions(),
        is_restricted: script.is_restricted(),
        done: FxHashMap::default(),
        result: Lowered { asserted: Vec::new(), valid: Vec::new() },
    };
    for &assertion in query {
        let formula = lowering.of_sort(assertion, Sort::Bool)?;
        lowering.result.asserted.push(formula);
    }
    Ok(lowering.result)
}

struct Lowering<'a, 't> {
    terms: &'a mut Normalizer<'t>,
    expressions: &'a Expressions,
    is_restricted: bool,
    done: FxHashMap<Expression, Term>,
    result: Lowered,
}

impl Lowering<'_, '_> {
    fn of_sort(&mut self, expression: Expression, sort: Sort) -> Result<Term> {
        let term = self.term(expression)?;
        self.terms.expect(&[term], sort).map(|()| term)
    }

    fn term(&mut self, expression: Expression) -> Result<Term> {
        if let Some(&known) = self.done.get(&expression) {
            return Ok(known);
        }
        let (op, args) = self.expressions.get(expression);
        let term = match *op {
            Op::Number(ref value) => self.terms.number(value.clone()),
            Op::Symbol(symbol) => {
                let signature = &self.expressions.signatures[symbol as usize];
                ensure!(args.len() == signature.parameters.len(), "a function has the wrong number of arguments");
                let args = args.iter().zip(&signature.parameters).map(|(&arg, &sort)| self.of_sort(arg, sort));
                let args = args.collect::<Result<_>>()?;
                self.terms.make(Kind::Call(Head::Symbol(symbol), signature.result), args, vec![])
            }
            Op::Builtin("+" | "-") => {
                let mut parts = Vec::new();
                self.addends(expression, true, false, &mut parts)?;
                self.terms.sum(parts)
            }
            Op::Builtin(name @ ("and" | "or" | "=>")) => {
                let mut parts = Vec::new();
                self.conjuncts(expression, true, name != "and", &mut parts)?;
                self.terms.and(parts).negated_if(name != "and")
            }
            Op::Builtin(name) => {
                let args = args.iter().map(|&arg| self.term(arg)).collect::<Result<Vec<_>>>()?;
                self.builtin(name, &args).map_err(|cause| format!("`{name}` in the script: {cause}"))?
            }
            Op::Parameter(_) | Op::Quantified => return Err("a bound variable cannot be checked".into()),
        };
        self.done.insert(expression, term);
        self.terms.check_limits().map(|()| term)
    }

    /// Collects a whole nest of sums, down to its shared parts, so that a long one takes linear time.
    fn addends(&mut self, of: Expression, is_top: bool, negate: bool, parts: &mut Vec<(Term, Rat)>) -> Result<()> {
        match self.expressions.get(of) {
            (Op::Builtin(name @ ("+" | "-")), args) if is_top || !self.expressions.is_shared(of) => {
                for (place, &arg) in args.iter().enumerate() {
                    self.addends(arg, false, negate != (*name == "-" && (place > 0 || args.len() == 1)), parts)?;
                }
            }
            _ => parts.push((self.of_sort(of, Sort::Real)?, if negate { Rat::MINUS_ONE } else { Rat::ONE })),
        }
        Ok(())
    }

    /// Likewise for the conjuncts of a formula, or of its negation.
    fn conjuncts(&mut self, of: Expression, is_top: bool, negate: bool, parts: &mut Vec<Term>) -> Result<()> {
        let (op, args) = self.expressions.get(of);
        let is_conjunction = matches!((op, negate), (Op::Builtin("and"), false) | (Op::Builtin("or" | "=>"), true));
        if !is_conjunction || (!is_top && self.expressions.is_shared(of)) {
            parts.push(self.of_sort(of, Sort::Bool)?.negated_if(negate));
            return Ok(());
        }
        for (place, &arg) in args.iter().enumerate() {
            self.conjuncts(arg, false, negate && !(*op == Op::Builtin("=>") && place + 1 < args.len()), parts)?;
        }
        Ok(())
    }

    fn builtin(&mut self, name: &'static str, args: &[Term]) -> Result<Term> {
        let terms = &mut *self.terms;
        match (name, args) {
            ("not" | "xor", _) => terms.expect(args, Sort::Bool)?,
            ("=" | "distinct", [first, ..]) => terms.expect(args, terms.sort(*first))?,
            ("ite", &[c, a, b]) => terms.expect(&[c], Sort::Bool).and(terms.expect(&[b], terms.sort(a)))?,
            _ => terms.expect(args, Sort::Real)?,
        }
        Ok(match (name, args) {
            ("true", []) => Term::TRUE,
            ("false", []) => Term::FALSE,
            ("not", &[formula]) => !formula,
            ("xor", _) => args.iter().fold(Term::FALSE, |parity, &arg| !terms.equal(parity, arg)),
            ("ite", &[c, a, b]) => terms.ite(c, a, b),
            ("*", _) => terms.product(args.iter().map(|&factor| (factor, 1))),
            ("distinct", [first, _, _, ..]) if terms.sort(*first) == Sort::Bool => Term::FALSE,
            ("distinct", _) => {
                let mut pairs = Vec::new();
                for (place, &second) in args.iter().enumerate() {
                    pairs.extend(args[..place].iter().map(|&first| !terms.equal(first, second)));
                    terms.check_limits()?;
                }
                terms.and(pairs)
            }
            ("=" | "<" | "<=" | ">=" | ">", _) => {
                let link = |pair: &[Term]| match name {
                    "=" => terms.equal(pair[0], pair[1]),
                    "<" | ">=" => terms.less(pair[0], pair[1]).negated_if(name == ">="),
                    _ => terms.less(pair[1], pair[0]).negated_if(name == "<="),
                };
                let links: Vec<Term> = args.windows(2).map(link).collect();
                terms.and(links)
            }
            ("/" | "div" | "min" | "max", [first, rest @ ..]) => {
                rest.iter().try_fold(*first, |left, &right| self.function(name, &[left, right]))?
            }
            _ => self.function(name, args)?,
        })
    }

    /// Under the restricted rule the domain is asserted. Under the total one, a function has some value outside it.
    fn function(&mut self, name: &'static str, args: &[Term]) -> Result<Term> {
        let defined = define(self.terms, name, args, &mut self.result.valid).ok_or("wrong number of arguments")?;
        if defined.domain == Term::TRUE {
            return Ok(defined.value);
        }
        if self.is_restricted {
            self.terms.learn(defined.domain);
            self.result.asserted.push(defined.domain);
            return Ok(defined.value);
        }
        let outside = self.terms.make(Kind::Call(Head::Outside(name), outside_sort(name)), args.to_vec(), vec![]);
        Ok(self.terms.ite(defined.domain, defined.value, outside))
    }
}

/// The sort of a built-in's values outside its domain.
pub fn outside_sort(name: &str) -> Sort {
    if matches!(name, "div" | "mod") { Sort::Int } else { Sort::Real }
}
