//! From [`Syntax`] to [`Terms`], under one of the two domain rules.
//!
//! A nest of sums, of products or of conjunctions is taken as a whole, down to its shared parts, so that a long one
//! costs linear time.

use super::{Builtin, Expr, Head, Linear, Op, Sort, Syntax, TermId, Terms};
use crate::control::{DomainRule, Limits};
use crate::function::Cmp;
use crate::number::Rat;

#[derive(Clone, Copy)]
struct Lowered {
    term: TermId,
    /// Under the restricted rule, that every application inside has its arguments in the domain.
    guard: TermId,
    /// What fixes each floor inside. It holds in every model.
    bounds: TermId,
}

/// What the parts of an expression add to the formula that it stands in.
#[derive(Default)]
struct Conditions {
    guards: Vec<TermId>,
    bounds: Vec<TermId>,
}

/// The limits are polled once in this many steps.
const POLL_PERIOD: usize = 64;

pub struct Lowering {
    rule: DomainRule,
    done: Vec<Option<Lowered>>,
    /// The operands of the expression being lowered. The number is a coefficient, or -1 for a negation.
    operands: Vec<(Expr, Rat)>,
    nest: Vec<(Expr, Rat)>,
}

impl Lowering {
    pub fn new(rule: DomainRule) -> Lowering {
        Lowering { rule, done: Vec::new(), operands: Vec::new(), nest: Vec::new() }
    }

    /// Forgets the expressions from this index on, whose places will be used again.
    pub fn truncate(&mut self, nodes: usize) {
        self.done.truncate(nodes);
    }

    /// The formula that asserting `expr` means.
    pub fn assertion(&mut self, syntax: &Syntax, terms: &mut Terms, expr: Expr) -> TermId {
        let term = self.term(syntax, terms, expr);
        terms.and([term, self.known(expr).guard, self.known(expr).bounds])
    }

    pub fn term(&mut self, syntax: &Syntax, terms: &mut Terms, root: Expr) -> TermId {
        self.prepare(syntax, terms, root, &Limits::default());
        self.known(root).term
    }

    /// Does the work of lowering an expression, unless the limits strike first. What is done by then is kept.
    pub fn prepare(&mut self, syntax: &Syntax, terms: &mut Terms, root: Expr, limits: &Limits) -> Option<()> {
        if self.done.len() <= root.index() {
            self.done.resize(root.index() + 1, None);
        }
        let mut pending = vec![root];
        for step in 1usize.. {
            let Some(&expr) = pending.last() else { break };
            if step.is_multiple_of(POLL_PERIOD) && limits.is_over() {
                return None;
            }
            if self.done[expr.index()].is_some() {
                pending.pop();
                continue;
            }
            self.gather(syntax, expr);
            let waiting = pending.len();
            pending.extend(self.operands.iter().rev().map(|o| o.0).filter(|e| self.done[e.index()].is_none()));
            if pending.len() == waiting {
                self.done[expr.index()] = Some(self.build(syntax, terms, expr));
            }
        }
        Some(())
    }

    fn known(&self, expr: Expr) -> Lowered {
        self.done[expr.index()].expect("operands are lowered first")
    }

    /// Collects the operands of `root`, through the unshared expressions of the same nest.
    fn gather(&mut self, syntax: &Syntax, root: Expr) {
        self.operands.clear();
        let scaled = |e: Expr| match (syntax.op(e), syntax.args(e)) {
            (Op::Mul, &[a, b]) => syntax.as_number(a).map(|n| (b, n)).or(syntax.as_number(b).map(|n| (a, n))),
            _ => None,
        };
        let top = syntax.op(root);
        let (is_sum, is_gate) = (matches!(top, Op::Add | Op::Sub), matches!(top, Op::And | Op::Or | Op::Implies));
        if !is_sum && !is_gate && top != Op::Mul {
            return self.operands.extend(syntax.args(root).iter().map(|&arg| (arg, Rat::ONE)));
        }
        // A gate is read as a conjunction, of negated operands if it is a disjunction.
        self.nest.push((root, if is_gate && top != Op::And { Rat::MINUS_ONE } else { Rat::ONE }));
        while let Some((expr, factor)) = self.nest.pop() {
            let args = syntax.args(expr).iter().copied().enumerate().rev();
            let last = syntax.args(expr).len().saturating_sub(1);
            let mut spread = |flip: &dyn Fn(usize) -> bool| {
                self.nest.extend(
                    args.clone().map(|(place, arg)| (arg, if flip(place) { -&factor } else { factor.clone() })),
                );
            };
            match syntax.op(expr) {
                _ if expr != root && syntax.is_shared(expr) => self.operands.push((expr, factor)),
                Op::Add if is_sum => spread(&|_| false),
                Op::Sub if is_sum => spread(&|place| place > 0 || last == 0),
                Op::Mul if top == Op::Mul => spread(&|_| false),
                Op::And if is_gate && factor.is_positive() => spread(&|_| false),
                Op::Or if is_gate && factor.is_negative() => spread(&|_| false),
                Op::Implies if is_gate && factor.is_negative() => spread(&|place| place < last),
                Op::Not if is_gate => spread(&|_| true),
                _ => match scaled(expr).filter(|_| is_sum && factor.bits() < 256) {
                    Some((rest, number)) => self.nest.push((rest, factor * number)),
                    None => self.operands.push((expr, factor)),
                },
            }
        }
    }

    fn build(&self, syntax: &Syntax, terms: &mut Terms, expr: Expr) -> Lowered {
        let args: smallvec::SmallVec<[TermId; 8]> = self.operands.iter().map(|o| self.known(o.0).term).collect();
        let mut conditions = Conditions::default();
        for part in self.operands.iter().map(|operand| self.known(operand.0)) {
            conditions.guards.extend(Some(part.guard).filter(|&guard| guard != TermId::TRUE));
            conditions.bounds.extend(Some(part.bounds).filter(|&bounds| bounds != TermId::TRUE));
        }
        let signed = args.iter().zip(&self.operands).map(|(term, operand)| term.negated_if(operand.1.is_negative()));
        let mut chain = |cmp: Option<Cmp>| {
            let link = |pair: &[TermId]| match cmp {
                Some(cmp) => terms.compare(pair[0], cmp, pair[1]),
                None => terms.equal(pair[0], pair[1]),
            };
            let links: smallvec::SmallVec<[TermId; 2]> = args.windows(2).map(link).collect();
            terms.and(links)
        };
        let term = match syntax.op(expr) {
            Op::Eq => chain(None),
            Op::Lt => chain(Some(Cmp::Lt)),
            Op::Le => chain(Some(Cmp::Le)),
            Op::Ge => chain(Some(Cmp::Ge)),
            Op::Gt => chain(Some(Cmp::Gt)),
            Op::True => TermId::TRUE,
            Op::False => TermId::FALSE,
            Op::Not => !args[0],
            Op::And => terms.and(signed),
            Op::Or | Op::Implies => !terms.and(signed),
            Op::Xor => args.iter().fold(TermId::FALSE, |parity, &arg| !terms.equal(parity, arg)),
            Op::Ite => terms.ite(args[0], args[1], args[2]),
            Op::Distinct => terms.distinct(&args),
            Op::Add | Op::Sub => {
                let mut sum = Linear::default();
                args.iter().zip(&self.operands).for_each(|(&term, operand)| sum.add(terms, &operand.1, term));
                terms.sum(sum)
            }
            Op::Mul => terms.product(&args),
            Op::Number(_) => terms.number(syntax.as_number(expr).cloned().unwrap_or_default()),
            Op::Symbol(symbol) => {
                let sort = syntax.sort(expr);
                terms.call(Head::of(symbol, sort), if sort == Sort::INT { Sort::REAL } else { sort }, &args)
            }
            Op::Element(index) => terms.element(syntax.sort(expr), index),
            Op::IfDefined => {
                let is_defined = terms.and(std::mem::take(&mut conditions.guards));
                terms.or([!is_defined, args[0]])
            }
            Op::Parameter(_) | Op::Variable(_) | Op::Forall | Op::Unread => {
                unreachable!("definitions and quantifiers are instantiated first, and nothing unread is asked")
            }
            Op::Builtin(builtin) if args.len() <= 2 => self.builtin(terms, builtin, &args, &mut conditions),
            Op::Builtin(builtin) => args[1..]
                .iter()
                .fold(args[0], |left, &right| self.builtin(terms, builtin, &[left, right], &mut conditions)),
        };
        Lowered { term, guard: terms.and(conditions.guards), bounds: terms.and(conditions.bounds) }
    }

    fn builtin(&self, terms: &mut Terms, builtin: Builtin, args: &[TermId], conditions: &mut Conditions) -> TermId {
        let defined = builtin.define(terms, args);
        if builtin.is_about_integers() {
            // Outside a domain the argument has no value to round.
            let is_defined = terms.and(conditions.guards.iter().copied());
            let bounds = builtin.rounding_bounds(terms, args);
            conditions.bounds.push(terms.or([!is_defined, bounds]));
        }
        if defined.when == TermId::TRUE {
            return defined.value;
        }
        if self.rule == DomainRule::Restricted {
            conditions.guards.push(defined.when);
            return defined.value;
        }
        let outside = terms.call(Head::Outside(builtin), Sort::REAL, args);
        terms.ite(defined.when, defined.value, outside)
    }
}
