//! A model: an exact point, values for the other sorts, and tables for the uninterpreted functions.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Point;
use crate::control::Limits;
use crate::function::Cmp;
use crate::number::{Bounds, Rat};
use crate::term::{Head, Kind, Sort, TermId, TermMap, TermSet, Terms};

/// Evaluates terms of the formula's store, the *source*, to terms of the point's store.
///
/// A variable with no value, and a function off its table, is 0, false, or the first element of its sort. A truth that
/// cannot be proved, such as that of an equation between two irrationals that only seem equal, is `None`.
#[derive(Clone, Default)]
pub struct Model {
    pub point: Point,
    values: TermMap<TermId>,
    tables: BTreeMap<Head, Table>,
}

#[derive(Clone, Default)]
struct Table {
    rows: Vec<(Vec<TermId>, TermId)>,
    index: FxHashMap<Vec<TermId>, TermId>,
    /// Some row has an argument that may equal a different term.
    has_irrational: bool,
}

/// The formula's terms, the variables that preprocessing defined, and the limits of an evaluation.
#[derive(Clone, Copy)]
pub struct Source<'a> {
    pub terms: &'a Terms,
    pub definitions: &'a TermMap<TermId>,
    pub limits: &'a Limits,
}

impl Model {
    pub fn new(point: Point) -> Model {
        Model { point, ..Model::default() }
    }

    pub fn set(&mut self, variable: TermId, value: TermId) {
        self.values.insert(variable, self.point.stand_in(value));
    }

    /// Gives an application this value, unless its arguments have a row already. Inner applications come first.
    pub fn set_call(&mut self, source: Source<'_>, call: TermId, value: TermId) -> Option<()> {
        let Kind::Call(head) = source.terms.kind(call) else { return None };
        if head.is_rounding() {
            return Some(());
        }
        let args = source.terms.args(call).iter().map(|&arg| self.value(source, arg)).collect::<Option<Vec<_>>>()?;
        let found = self.look_up(head, &args, source.limits)?;
        if found.is_none() {
            let irrational = args.iter().any(|&arg| !self.is_plain(arg));
            let table = self.tables.entry(head).or_default();
            table.has_irrational |= irrational;
            table.index.insert(args.clone(), value);
            table.rows.push((args, value));
        }
        self.values.insert(call, found.unwrap_or(value));
        Some(())
    }

    /// Forgets the values of compound terms, which may have read a table before it was complete.
    pub fn forget_compounds(&mut self, source: &Terms) {
        self.values.retain(|&term, _| matches!(source.kind(term), Kind::Var(_)));
    }

    /// Whether every whole variable, and every row of a whole function, has a whole value. Atoms over those are
    /// rounded on that premise, so a model that fails this proves nothing.
    pub fn is_integral(&mut self, source: &Terms) -> bool {
        let is_whole_variable = |term: TermId| matches!(source.kind(term), Kind::Var(head) if head.is_whole());
        let variables = self.values.iter().filter(|entry| is_whole_variable(*entry.0)).map(|entry| *entry.1);
        let tables = self.tables.iter().filter(|entry| entry.0.is_whole());
        let rows = tables.flat_map(|entry| &entry.1.rows).map(|row| row.1);
        variables.chain(rows).all(|value| {
            let is_number = self.point.terms.kind(value) == Kind::Number;
            let closed = if is_number { Some(value) } else { self.point.closed_form(value, 0) };
            closed.and_then(|closed| self.point.terms.as_number(closed)).is_some_and(Rat::is_integer)
        })
    }

    /// The variables that have been given a value, or asked for one.
    pub fn variables(&self, source: &Terms) -> Vec<TermId> {
        let mut variables = Vec::from_iter(self.values.keys().copied());
        variables.retain(|&term| matches!(source.kind(term), Kind::Var(_)));
        variables.sort_unstable();
        variables
    }

    /// Becomes the model of another store, in which the declared constants have the values that they have in `source`.
    pub fn move_to(&mut self, source: Source<'_>, store: &mut Terms) {
        let mut variables = self.variables(source.terms);
        variables.extend(source.definitions.keys());
        variables.sort_unstable();
        let mut values = TermMap::default();
        for variable in variables {
            if let Kind::Var(Head::Declared(_) | Head::DeclaredWhole(_)) = source.terms.kind(variable) {
                values.insert(store.import(source.terms, variable, &[]), self.evaluate(source, variable));
            }
        }
        self.values = values;
        self.tables.retain(|head, _| !matches!(head, Head::Fresh(_) | Head::FreshWhole(_)));
    }

    /// The values of variables and rows that are not plainly real numbers. A proof that never looks at a variable does
    /// not show that its defining term is inside every domain.
    pub fn doubtful_values(&mut self, source: Source<'_>) -> TermSet {
        let is_variable = |term: TermId| matches!(source.terms.kind(term), Kind::Var(_));
        let variables = self.values.iter().filter(|entry| is_variable(*entry.0)).map(|entry| *entry.1);
        let rows = self.tables.values().flat_map(|table| &table.rows).map(|row| row.1);
        let is_doubtful = |&value: &TermId| {
            self.point.terms.sort(value) == Sort::REAL
                && self.point.terms.kind(value) != Kind::Number
                && !self.point.enclose(value, 64, source.limits).is_bounded()
        };
        variables.chain(rows).filter(is_doubtful).collect()
    }

    /// Puts 0 in place of these values.
    pub fn clear_values(&mut self, source: &Terms, cleared: &TermSet) {
        self.forget_compounds(source);
        let tables = self.tables.values_mut();
        let rows = tables.flat_map(|table| table.rows.iter_mut().map(|row| &mut row.1).chain(table.index.values_mut()));
        self.values
            .values_mut()
            .chain(rows)
            .filter(|value| cleared.contains(value))
            .for_each(|value| *value = TermId::ZERO);
    }

    /// Whether every function in a value is proved to be applied inside its domain.
    pub fn is_real(&mut self, value: TermId, limits: &Limits) -> bool {
        let (mut pending, mut seen) = (vec![value], TermSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term) || self.point.enclose(term, 64, limits).is_bounded() {
                continue;
            }
            pending.extend(self.point.definitions.get(&term));
            pending.extend(self.point.terms.args(term));
            let Kind::Apply(function) = self.point.terms.kind(term) else { continue };
            let inside = self.point.terms.inside(function.shape().domain, self.point.terms.arg(term));
            for condition in self.point.terms.conjuncts(inside).into_iter().filter(|&part| part != TermId::TRUE) {
                let Some((side, cmp, bound)) = self.point.terms.comparison(condition.positive()) else { return false };
                let difference = self.point.terms.combine(&[(Rat::ONE, side), (-bound, TermId::ONE)]);
                if self.point.satisfies(difference, cmp, limits) != Some(!condition.is_negated()) {
                    return false;
                }
            }
        }
        true
    }

    pub fn heads(&self) -> Vec<Head> {
        self.tables.keys().copied().collect()
    }

    pub fn rows(&self, head: Head) -> &[(Vec<TermId>, TermId)] {
        self.tables.get(&head).map_or(&[], |table| &table.rows)
    }

    pub fn default_value(&mut self, sort: Sort) -> TermId {
        match sort {
            Sort::BOOL => TermId::FALSE,
            Sort::REAL | Sort::INT => TermId::ZERO,
            _ => self.point.terms.element(sort, 0),
        }
    }

    pub fn value(&mut self, source: Source<'_>, root: TermId) -> Option<TermId> {
        let value = self.evaluate(source, root);
        (self.point.terms.sort(value) == Sort::REAL || self.is_plain(value)).then_some(value)
    }

    /// What cannot be decided stays a term, so that it can still cancel against itself.
    fn evaluate(&mut self, source: Source<'_>, root: TermId) -> TermId {
        let Source { terms, definitions, limits } = source;
        let known = |model: &Model, t: TermId| model.values[&t.positive()].negated_if(t.is_negated());
        // Each term waits with the number of its operands that are done or skipped.
        let mut pending = vec![(root.positive(), 0)];
        while let Some((term, done)) = pending.pop() {
            if self.values.contains_key(&term) {
                continue;
            }
            limits.spend(5);
            let args = definitions.get(&term).map_or(terms.args(term), std::slice::from_ref);
            let [first, last] = [args[..done].first(), args[..done].last()].map(|arg| arg.map(|&arg| known(self, arg)));
            let (shortcut, next) = match (terms.kind(term), done, first) {
                (Kind::And, ..) if last == Some(TermId::FALSE) => (last, done),
                (Kind::Ite, 1, Some(TermId::FALSE)) => (None, 2),
                (Kind::Ite, 2, Some(TermId::TRUE)) | (Kind::Ite, 3, Some(TermId::FALSE)) | (Kind::Var(_), 1, _) => {
                    (last, done)
                }
                _ => (None, done),
            };
            if shortcut.is_none() && next < args.len() {
                pending.extend([(term, next + 1), (args[next].positive(), 0)]);
                continue;
            }
            let value = shortcut.unwrap_or_else(|| {
                let values: Vec<TermId> = args.iter().map(|&arg| known(self, arg)).collect();
                self.decide(source, term, &values).unwrap_or_else(|| self.point.terms.import(terms, term, &values))
            });
            self.values.insert(term, value);
        }
        known(self, root)
    }

    /// The value of a variable, an application or a comparison, if it can be proved.
    fn decide(&mut self, source: Source<'_>, term: TermId, args: &[TermId]) -> Option<TermId> {
        let sort = source.terms.sort(term);
        match source.terms.kind(term) {
            Kind::Var(_) => Some(self.default_value(sort)),
            Kind::Call(Head::Distinct) => self.are_distinct(args, source.limits).map(TermId::truth),
            Kind::Call(Head::Floor) => self.floor(args[0], source.limits),
            Kind::Call(Head::Quotient) => {
                let divisor = self.point.closed_form(args[1], 0)?;
                let divisor = self.point.terms.as_number(divisor).filter(|divisor| !divisor.is_zero())?.clone();
                let ratio = self.point.terms.scale(divisor.abs().recip(), args[0]);
                let floor = self.floor(ratio, source.limits)?;
                Some(if divisor.is_negative() { self.point.terms.scale(Rat::MINUS_ONE, floor) } else { floor })
            }
            Kind::Call(head) => Some(self.look_up(head, args, source.limits)?.unwrap_or(self.default_value(sort))),
            _ => {
                let (_, cmp, bound) = source.terms.comparison(term)?;
                let difference = self.point.terms.combine(&[(Rat::ONE, args[0]), (-bound, TermId::ONE)]);
                self.point.satisfies(difference, cmp, source.limits).map(TermId::truth)
            }
        }
    }

    /// Whether no two values are equal, if that can be proved.
    fn are_distinct(&mut self, values: &[TermId], limits: &Limits) -> Option<bool> {
        if values.iter().collect::<FxHashSet<_>>().len() < values.len() {
            return Some(false);
        }
        if values.iter().all(|&value| self.is_plain(value)) {
            return Some(true);
        }
        (self.point.terms.sort(values[0]) == Sort::REAL).then_some(())?;
        // Any order will do in which each value is proved to lie below the next.
        let place = |&value: &TermId| (self.point.enclose(value, 256, limits).lower(), value);
        let mut sorted: Vec<(Option<Rat>, TermId)> = values.iter().map(place).collect();
        sorted.sort_unstable();
        for pair in sorted.windows(2) {
            let rise = self.point.terms.minus(pair[1].1, pair[0].1);
            if self.point.sign(rise, limits).filter(|sign| sign.is_ge())?.is_eq() {
                return Some(false);
            }
        }
        Some(true)
    }

    /// The floor of a value, if it can be proved.
    fn floor(&mut self, value: TermId, limits: &Limits) -> Option<TermId> {
        if self.point.terms.kind(value) == Kind::Number {
            return Some(self.point.terms.floor(value));
        }
        let max_bits = self.point.max_bits.max(64);
        let mut precisions =
            std::iter::successors(Some(64), |bits| Some(bits * 4)).take_while(|&bits| bits <= max_bits);
        let (low, high) = precisions.find_map(|bits| {
            let enclosure = self.point.enclose(value, bits, limits);
            let tiny = (enclosure.top() < -2).then(|| (Rat::new(-1, 4), Rat::new(1, 4)));
            tiny.or_else(|| enclosure.lower().zip(enclosure.upper())).filter(|(low, high)| high - low < Rat::ONE)
        })?;
        let top = self.point.terms.number(high.floor());
        let excess = self.point.terms.minus(value, top);
        let is_reached = low >= high.floor() || self.point.satisfies(excess, Cmp::Ge, limits)?;
        Some(if is_reached { top } else { self.point.terms.number(low.floor()) })
    }

    /// Whether a value differs from every other such term.
    fn is_plain(&self, value: TermId) -> bool {
        matches!(self.point.terms.kind(value), Kind::True | Kind::Number | Kind::Element(_))
    }

    /// The row for these arguments. Two arguments count as different only once that is proved.
    fn look_up(&mut self, head: Head, args: &[TermId], limits: &Limits) -> Option<Option<TermId>> {
        let Some(table) = self.tables.get(&head) else { return Some(None) };
        if table.index.contains_key(args) || !(table.has_irrational || args.iter().any(|&arg| !self.is_plain(arg))) {
            return Some(table.index.get(args).copied());
        }
        for (row, value) in &table.rows {
            let same = |(&a, &b): (&TermId, &TermId)| {
                if self.point.terms.sort(a) != Sort::REAL {
                    return (a == b
                        || [a, b].iter().all(|&x| matches!(self.point.terms.kind(x), Kind::True | Kind::Element(_))))
                    .then_some(a == b);
                }
                let difference = self.point.terms.minus(a, b);
                self.point.sign(difference, limits).map(|sign| sign.is_eq())
            };
            let matches: Vec<Option<bool>> = row.iter().zip(args).map(same).collect();
            if !matches.contains(&Some(false)) {
                return (!matches.contains(&None)).then_some(Some(*value));
            }
        }
        Some(None)
    }
}
