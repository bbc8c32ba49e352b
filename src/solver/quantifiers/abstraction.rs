//! Puts a Boolean constant, a *proxy*, in place of each quantifier.
//!
//! Where the proxy p of `forall x. f(x)` occurs negatively, the lemma `p or not f(c)` for a new constant c is all that
//! is needed. Where it occurs positively, a model that makes it true still has to be checked.

use std::collections::BTreeMap;

use super::polarity::{Polarity, outermost};
use crate::control::{DomainRule, Limits, Reason};
use crate::term::{Expr, Op, Sort, Syntax};

pub struct Proxy {
    pub quantifier: Expr,
    pub constant: Expr,
    /// How it occurs anywhere.
    pub polarity: Polarity,
    /// How it occurs in what a model must satisfy, which is all but the instances.
    pub essential: Polarity,
    replacement: Expr,
    witness_lemma: Option<Expr>,
}

pub struct Abstraction {
    rule: DomainRule,
    pub proxies: Vec<Proxy>,
    places: BTreeMap<Expr, usize>,
    /// The limit that kept a lemma from being made. No model counts after that.
    pub cut_short_by: Option<Reason>,
}

impl Abstraction {
    pub fn new(rule: DomainRule) -> Abstraction {
        Abstraction { rule, proxies: Vec::new(), places: BTreeMap::new(), cut_short_by: None }
    }

    /// The expression without quantifiers. Adds to `lemmas` what that needs, each with whether it is new or has only
    /// become essential.
    pub fn admit(
        &mut self,
        syntax: &mut Syntax,
        root: Expr,
        is_essential: bool,
        lemmas: &mut Vec<(Expr, bool)>,
        limits: &Limits,
    ) -> Expr {
        if !syntax.has_quantifier(root) {
            return root;
        }
        let mut negated = Vec::new();
        let result = self.replace(syntax, root, is_essential, &mut negated);
        while let Some(place) = negated.pop() {
            // No work is counted here, so a limit on work is another step's.
            self.cut_short_by = self.cut_short_by.or(limits.reached().filter(|&reason| reason != Reason::Work));
            if self.cut_short_by.is_some() {
                break;
            }
            let proxy = &mut self.proxies[place];
            let is_new = proxy.witness_lemma.is_none();
            let lemma = *proxy.witness_lemma.get_or_insert_with(|| {
                let (_, body) = open(syntax, proxy.quantifier, self.rule);
                let fails = syntax.not(body);
                syntax.formula(Op::Or, &[proxy.constant, fails])
            });
            let lemma = self.replace(syntax, lemma, is_essential, &mut negated);
            lemmas.push((lemma, is_new));
        }
        result
    }

    /// Adds to `negated` the proxies that have become negative, or essentially so.
    fn replace(&mut self, syntax: &mut Syntax, root: Expr, is_essential: bool, negated: &mut Vec<usize>) -> Expr {
        let mut pairs = Vec::new();
        for (quantifier, polarity) in outermost(syntax, root) {
            let place = *self.places.entry(quantifier).or_insert_with(|| {
                let constant = syntax.constant("forall", Sort::BOOL);
                let replacement = with_closed_parts(syntax, constant, quantifier, self.rule);
                let none = Polarity::default();
                self.proxies.push(Proxy {
                    quantifier,
                    constant,
                    polarity: none,
                    essential: none,
                    replacement,
                    witness_lemma: None,
                });
                self.proxies.len() - 1
            });
            let proxy = &mut self.proxies[place];
            if polarity.negative && !(if is_essential { proxy.essential } else { proxy.polarity }).negative {
                negated.push(place);
            }
            proxy.polarity.join(polarity);
            if is_essential {
                proxy.essential.join(polarity);
            }
            pairs.push((quantifier, proxy.replacement));
        }
        syntax.replace(root, pairs)
    }
}

/// New constants for a quantifier's variables, and its body over them.
pub fn open(syntax: &mut Syntax, quantifier: Expr, rule: DomainRule) -> (Vec<Expr>, Expr) {
    let mut variables = syntax.args(quantifier).to_vec();
    let body = variables.pop().expect("a quantifier has a body");
    let constants: Vec<Expr> =
        variables.iter().map(|&variable| syntax.constant("bound", syntax.sort(variable))).collect();
    let body = syntax.replace(body, variables.into_iter().zip(constants.iter().copied()));
    (constants, if rule == DomainRule::Restricted { syntax.formula(Op::IfDefined, &[body]) } else { body })
}

/// A formula equal to `stand_in` that also has the applications in `quantifier` which read none of its variables.
/// Under the restricted rule those bind the formula around the quantifier, and not the range of its variables.
pub fn with_closed_parts(syntax: &mut Syntax, stand_in: Expr, quantifier: Expr, rule: DomainRule) -> Expr {
    if rule == DomainRule::Total {
        return stand_in;
    }
    let open_parts = syntax.below(&[quantifier], |expr| syntax.has_variable(expr));
    let mut closed: Vec<Expr> = open_parts.iter().flat_map(|&part| syntax.args(part)).copied().collect();
    closed.retain(|&part| !syntax.has_variable(part) && !syntax.args(part).is_empty());
    let mut conjuncts: Vec<Expr> = closed.into_iter().map(|part| syntax.formula(Op::Eq, &[part, part])).collect();
    conjuncts.push(stand_in);
    syntax.formula(Op::And, &conjuncts)
}
