//! Makes the network of some formulas.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::layout::{Layout, coefficient};
use super::network::{Branch, Cell, Choice, Effect, End, Form, Limit, Network, Origin, Quantity, Relation, Stand};
use super::outline::Outline;
use crate::function::{Cmp, Domain, Func};
use crate::number::{Interval, Rat};
use crate::term::{Kind, Linear, TermId, TermMap, Terms};

/// A number further than this from 1, either way, is not worth a try in floating point.
const MAX_SIZE: f64 = 1e100;

struct Builder<'a> {
    terms: &'a mut Terms,
    layout: &'a Layout,
    network: Network,
    /// The cell of each term, but for the sides that another cell stands for.
    cells: TermMap<Cell>,
    /// For two sides, the first product of multiples of them, with its operands.
    products: FxHashMap<[TermId; 2], (Cell, [TermId; 2])>,
    /// The applications that need their argument to be in a domain, each with its relation and that formula.
    guarded: Vec<(usize, TermId)>,
}

/// `None` if some number does not suit floating point. Without `has_hulls`, no choice has a part in the LP.
pub fn build(terms: &mut Terms, outline: &Outline, layout: &Layout, has_hulls: bool) -> Option<Network> {
    let network = Network { is_simple: outline.is_simple, cases: layout.cases.clone(), ..Network::default() };
    let mut builder = Builder {
        terms,
        layout,
        network,
        cells: TermMap::default(),
        products: FxHashMap::default(),
        guarded: Vec::new(),
    };
    layout.order.iter().try_for_each(|&term| builder.add_term(term))?;
    builder.add_choices(outline, has_hulls)?;
    builder.add_domains();
    builder.add_watchers();
    let goal = outline.goal.and_then(|goal| builder.network.limits(builder.terms, goal).pop());
    builder.network.goal = goal.map(|limit| (limit.cell, limit.end.other()));
    Some(builder.network)
}

impl Network {
    /// The bounds that a comparison puts on a cell, weak ones for strict ones.
    pub fn limits(&self, terms: &Terms, literal: TermId) -> SmallVec<[Limit; 2]> {
        let Some((side, cmp, bound)) = terms.comparison(literal) else { return SmallVec::new() };
        let Some(Stand { cell, scale, shift }) = self.stands.get(&side) else { return SmallVec::new() };
        let value = Interval::from(&(scale * bound + shift));
        let ends: &[End] = match cmp.flipped_if(scale.is_negative()) {
            Cmp::Lt | Cmp::Le => &[End::Upper],
            Cmp::Gt | Cmp::Ge => &[End::Lower],
            Cmp::Eq => &[End::Lower, End::Upper],
        };
        ends.iter().map(|&end| Limit { cell: *cell, end, value: end.of(value) }).collect()
    }
}

impl Builder<'_> {
    fn new_cell(&mut self, quantity: Quantity) -> Cell {
        self.network.quantities.push(quantity);
        Cell(self.network.quantities.len() as u32 - 1)
    }

    /// A cell that is 0 or 1.
    fn new_flag(&mut self) -> Cell {
        let cell = self.new_cell(Quantity { is_whole: true, ..Quantity::default() });
        self.give(cell, Interval::new(0.0, 1.0));
        cell
    }

    fn give(&mut self, cell: Cell, range: Interval) {
        self.network.givens.extend([End::Lower, End::Upper].map(|end| Limit { cell, end, value: end.of(range) }));
    }

    fn relate(&mut self, cell: Cell, relation: Relation) -> Origin {
        self.network.relations.push((cell, relation));
        Origin::Relation(self.network.relations.len() - 1)
    }

    fn on(&mut self, formula: TermId, effect: Effect) {
        self.network.effects.entry(formula).or_default().push(effect);
    }

    fn raise_on(&mut self, formula: TermId, cell: Cell) {
        let limit = Limit { cell, end: End::Lower, value: 1.0 };
        if formula == TermId::TRUE { self.network.givens.push(limit) } else { self.on(formula, Effect::Limit(limit)) }
    }

    fn split(&mut self, term: TermId) -> (Rat, TermId, Rat) {
        self.terms.split(Linear::of(self.terms, term))
    }

    /// A linear combination of terms, each through the cell that stands for its side.
    fn combination(&mut self, items: &[(Rat, TermId)], mut constant: Rat) -> Option<Form> {
        let mut cells = Vec::new();
        for (factor, term) in items {
            if let Some(&cell) = self.cells.get(term) {
                cells.push((cell, factor.clone()));
                continue;
            }
            let (own_scale, side, own_shift) = self.split(*term);
            let Stand { cell, scale, shift } = self.network.stands.get(&side)?;
            let ratio = own_scale / scale;
            constant += &(factor * (own_shift - &ratio * shift));
            cells.push((*cell, factor * ratio));
        }
        form(cells, &constant)
    }

    fn add_term(&mut self, term: TermId) -> Option<()> {
        let is_operand = self.layout.operands.contains(&term);
        let (scale, side, shift) = self.split(term);
        let is_known = self.network.stands.contains_key(&side);
        if is_known && !is_operand && side == term && !self.layout.zeros.contains(&term) {
            return Some(());
        }
        if let Some(&cell) = self.layout.aliases.get(&term).and_then(|value| self.cells.get(value)) {
            let quantity = &mut self.network.quantities[cell.index()];
            quantity.is_operand |= is_operand;
            quantity.is_whole |= self.terms.is_whole(term);
            self.cells.insert(term, cell);
            self.network.stands.insert(term, Stand { cell, scale, shift });
            return Some(());
        }
        let sum = Linear::of(self.terms, term);
        let items: Vec<(Rat, TermId)> = sum.items.into_iter().map(|(item, factor)| (factor, item)).collect();
        let relation = match self.terms.kind(term) {
            Kind::Sum if is_known => Some(Relation::Sum(self.combination(&[(Rat::ONE, term)], Rat::ZERO)?)),
            Kind::Sum | Kind::Number => Some(Relation::Sum(self.combination(&items, sum.constant)?)),
            Kind::Product => Some(self.product(term)?),
            Kind::Apply(function) if !self.layout.aliases.contains_key(&term) => {
                Some(Relation::Apply(function, self.cells[&self.terms.arg(term)], None))
            }
            _ => match self.layout.aliases.get(&term) {
                Some(&value) => Some(Relation::Sum(self.combination(&[(Rat::ONE, value)], Rat::ZERO)?)),
                None => None,
            },
        };
        let is_whole = self.terms.is_whole(term);
        let cell = self.new_cell(Quantity { term: Some(term), is_whole, is_operand, ..Quantity::default() });
        self.cells.insert(term, cell);
        if !is_known && !scale.is_zero() {
            self.network.stands.insert(side, Stand { cell, scale, shift });
        }
        if let Some(relation) = relation {
            self.network.quantities[cell.index()].origin = self.relate(cell, relation);
        }
        match self.terms.kind(term) {
            _ if self.layout.zeros.contains(&term) => self.give(cell, Interval::ZERO),
            Kind::Pi => self.give(cell, Interval::PI),
            Kind::Product if self.network.form(cell).is_some() => {
                let [x, y] = self.layout.factors[&term].map(|factor| self.cells[&factor]);
                self.relate(cell, Relation::Product(x, y));
            }
            Kind::Apply(function) if function.shape().domain != Domain::All && self.network.form(cell).is_none() => {
                let inside = self.terms.inside(function.shape().domain, self.terms.arg(term));
                self.guarded.push((self.network.relations.len() - 1, inside));
            }
            _ => {}
        }
        Some(())
    }

    /// Products of multiples of the same two sides share one column: (a x + b)(c y + d) is linear in x y, x and y.
    fn product(&mut self, term: TermId) -> Option<Relation> {
        let mut factors = self.layout.factors[&term];
        factors.sort_by_key(|&factor| self.split(factor).1);
        let splits = factors.map(|factor| self.split(factor));
        let key = [splits[0].1, splits[1].1];
        let plain = Relation::Product(self.cells[&factors[0]], self.cells[&factors[1]]);
        if splits.iter().any(|split| split.0.is_zero()) {
            return Some(plain);
        }
        if !self.products.contains_key(&key) && key[0] != key[1] {
            self.products.insert(key, (Cell(self.network.quantities.len() as u32), factors));
            return Some(plain);
        }
        if !self.products.contains_key(&key) {
            let square = self.new_cell(Quantity::default());
            let origin = self.relate(square, Relation::Apply(Func::Power(2), self.cells[&factors[0]], None));
            self.network.quantities[square.index()].origin = origin;
            self.products.insert(key, (square, [factors[0]; 2]));
        }
        let (column, bases) = self.products[&key];
        let [(a, b), (c, d)] = [0, 1].map(|place| {
            let (scale, _, shift) = self.split(bases[place]);
            let ratio = &splits[place].0 / scale;
            (ratio.clone(), &splits[place].2 - ratio * shift)
        });
        let items = vec![(column, &a * &c), (self.cells[&bases[0]], &a * &d), (self.cells[&bases[1]], &b * &c)];
        Some(Relation::Sum(form(items, &(b * d))?))
    }

    fn add_choices(&mut self, outline: &Outline, has_hulls: bool) -> Option<()> {
        let mut locals = vec![Vec::new(); outline.forks.len()];
        for &term in &self.layout.order {
            let Some(definition) = outline.definitions.get(&term) else { continue };
            let stand = |side: &TermId| {
                let Stand { cell, scale, .. } = &self.network.stands[side];
                (*cell, (scale * coefficient(self.terms, *side, term)).approx())
            };
            let (cell, sides): (Cell, Vec<(Cell, f64)>) =
                (self.cells[&term], definition.sides.iter().map(stand).collect());
            self.network.quantities[cell.index()].origin = match definition.fork {
                None => Origin::Equation(sides[0].0, sides[0].1),
                Some(fork) => Origin::Choice(fork, sides),
            };
            if let Some(fork) = definition.fork.filter(|_| has_hulls) {
                locals[fork].push(cell);
            }
            for &[first, second, rest] in self.layout.differences.get(&term).into_iter().flatten() {
                let ratio = coefficient(self.terms, second, term) / coefficient(self.terms, first, term);
                let Stand { cell, scale, shift } = self.network.stands[&second].clone();
                let link = self.combination(&[(&scale * ratio, first), (scale, rest)], shift)?;
                self.relate(cell, Relation::Sum(link));
            }
        }
        // The indicators of the choices with locals are the last cells of the LP.
        let mut indicators = vec![Vec::new(); outline.forks.len()];
        for is_in_lp in [true, false] {
            for (place, fork) in outline.forks.iter().enumerate().filter(|fork| locals[fork.0].is_empty() != is_in_lp) {
                indicators[place] = fork.branches.iter().map(|_| self.new_flag()).collect();
                if let Some((&last, others)) = indicators[place].split_last().filter(|_| is_in_lp) {
                    let rest = form(others.iter().map(|&other| (other, Rat::MINUS_ONE)).collect(), &Rat::ONE)?;
                    self.network.quantities[last.index()].origin = self.relate(last, Relation::Sum(rest));
                }
            }
            if is_in_lp {
                self.network.lp_cells = self.network.quantities.len();
            }
        }
        for ((fork, mut locals), indicators) in outline.forks.iter().zip(locals).zip(indicators) {
            let limits = |bounds: &[TermId]| bounds.iter().flat_map(|&b| self.network.limits(self.terms, b)).collect();
            let limits: Vec<Vec<Limit>> = fork.branches.iter().map(|branch| limits(&branch.1)).collect();
            if !locals.is_empty() {
                locals.extend(limits.iter().flatten().map(|limit| limit.cell));
                locals.sort_unstable();
                locals.dedup();
            }
            let flag = self.new_flag();
            self.raise_on(fork.formula, flag);
            let mut choice = Choice { term: fork.term, flag, branches: Vec::new(), locals };
            for ((&(formula, _), limits), indicator) in fork.branches.iter().zip(limits).zip(indicators) {
                self.on(formula, Effect::Select(self.network.choices.len(), choice.branches.len()));
                let falsity = self.new_flag();
                self.raise_on(!formula, falsity);
                let start = self.network.quantities.len() as u32;
                choice.locals.iter().for_each(|_| _ = self.new_cell(Quantity::default()));
                let shadows = start..self.network.quantities.len() as u32;
                choice.branches.push(Branch { formula, limits, indicator, falsity, shadows });
            }
            self.network.choices.push(choice);
        }
        Some(())
    }

    fn add_domains(&mut self) {
        for (place, inside) in std::mem::take(&mut self.guarded) {
            let cell = self.new_flag();
            self.raise_on(inside, cell);
            if let Relation::Apply(_, _, flag) = &mut self.network.relations[place].1 {
                *flag = Some(cell);
            }
        }
    }

    fn add_watchers(&mut self) {
        let Network { quantities, relations, .. } = &mut self.network;
        relations.iter().zip(0..).for_each(|((cell, relation), place)| {
            let flag = if let Relation::Apply(_, _, flag) = relation { *flag } else { None };
            for cell in relation.operands().into_iter().chain([*cell]).chain(flag) {
                quantities[cell.index()].watchers.push(place);
            }
        });
    }
}

pub fn form(mut items: Vec<(Cell, Rat)>, constant: &Rat) -> Option<Form> {
    items.sort_by_key(|item| item.0);
    items.dedup_by(|later, kept| {
        if later.0 == kept.0 {
            kept.1 += &later.1;
        }
        later.0 == kept.0
    });
    items.retain(|item| !item.1.is_zero());
    let items: Vec<(Cell, Interval)> = items.iter().map(|(cell, factor)| (*cell, factor.into())).collect();
    let constant = Interval::from(constant);
    let is_tame = |x: Interval| (MAX_SIZE.recip()..MAX_SIZE).contains(&x.magnitude());
    (items.iter().all(|item| is_tame(item.1)) && (constant == Interval::ZERO || is_tame(constant))).then_some(())?;
    let span = items.first().zip(items.last()).map_or(0..0, |(first, last)| first.0.index()..last.0.index() + 1);
    let run = (items.len() >= 8 && span.len() <= 2 * items.len()).then(|| {
        let mut coefficients = vec![0.0; span.len()];
        items.iter().for_each(|(cell, factor)| coefficients[cell.index() - span.start] = factor.middle());
        (span.start, coefficients)
    });
    Some(Form { items, constant, run })
}
