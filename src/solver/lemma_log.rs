//! What is kept of the theory clauses: the lemma log, and the lines to plot.

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use crate::control::Rule;
use crate::engine::Stroke;
use crate::function::Func;
use crate::search::{Record, Search};
use crate::term::{Head, Kind, Printer, Sort, Syntax, TermId};

/// An application, and the lines that were added around its graph.
pub struct Curve {
    pub function: Func,
    pub lines: Vec<(Rule, Stroke)>,
}

#[derive(Default)]
pub struct Trace {
    /// Takes an SMT-LIB script in which every `check-sat` should be `unsat`.
    pub log: Option<Box<dyn Write + Send>>,
    /// By the text of the application.
    pub curves: BTreeMap<String, Curve>,
    has_header: bool,
}

impl Trace {
    pub fn new(log: Option<Box<dyn Write + Send>>) -> Trace {
        Trace { log, ..Trace::default() }
    }

    pub(super) fn take(&mut self, search: &mut Search, syntax: &Syntax) -> io::Result<()> {
        let records = search.take_records();
        let lines = search.take_lines();
        let printer = Printer { terms: search.terms(), syntax };
        for (rule, stroke) in records.iter().filter_map(|record| Some((record.rule, record.stroke?))).chain(lines) {
            if let Kind::Apply(function) = printer.terms.kind(stroke.application) {
                let name = printer
                    .text(stroke.application, 60)
                    .unwrap_or_else(|| format!("({} t{})", function.shape().name, stroke.application.index()));
                self.curves.entry(name).or_insert(Curve { function, lines: Vec::new() }).lines.push((rule, stroke));
            }
        }
        let Some(log) = &mut self.log else { return Ok(()) };
        if !std::mem::replace(&mut self.has_header, true) {
            writeln!(
                log,
                "; Theory clauses from Secant. Each is asserted negated, so each check-sat should be unsat.\n(set-logic ALL)"
            )?;
        }
        write_query(log, &printer, &records)?;
        log.flush()
    }
}

/// One scope with every term that the records use, and in it one scope for each record.
///
/// Names are made up, with the user's in a comment: a term may be left from a popped scope, whose names are gone.
fn write_query(log: &mut impl Write, printer: &Printer<'_>, records: &[Record]) -> io::Result<()> {
    let terms = printer.terms;
    let sort = |term: TermId| match terms.sort(term) {
        Sort::BOOL => "Bool".into(),
        Sort::REAL => "Real".into(),
        sort => format!("s{}", sort.index()),
    };
    let name = |term: TermId| Printer::signed(term, &format!("t{}", term.index()));
    let (mut sorts, mut functions) = (BTreeSet::new(), BTreeMap::new());
    writeln!(log, "(push 1)")?;
    for term in terms.below(records.iter().flat_map(|record| &record.literals).copied(), |_| true) {
        if terms.sort(term).is_declared() && sorts.insert(terms.sort(term)) {
            writeln!(log, "(declare-sort {} 0)", sort(term))?;
        }
        let args: Vec<String> = terms.args(term).iter().map(|&arg| name(arg)).collect();
        // Every term is a real, so a whole unknown is declared under another name and converted.
        let whole = |term: TermId| format!("(to_int {})", name(term));
        let body = match terms.kind(term) {
            Kind::Var(head) if head.is_whole() => {
                writeln!(log, "(declare-fun n{} () Int) ; {}", term.index(), printer.head(head).escape_debug())?;
                format!("(to_real n{})", term.index())
            }
            Kind::Call(Head::Floor) => format!("(to_real {})", whole(terms.arg(term))),
            Kind::Call(head @ (Head::Quotient | Head::Outside(_))) if head.is_whole() => {
                format!(
                    "(to_real ({} {} {}))",
                    printer.head(head),
                    whole(terms.args(term)[0]),
                    whole(terms.args(term)[1])
                )
            }
            Kind::Var(head) => {
                writeln!(
                    log,
                    "(declare-fun {} () {}) ; {}",
                    name(term),
                    sort(term),
                    printer.head(head).escape_debug()
                )?;
                continue;
            }
            Kind::Call(head @ (Head::Declared(_) | Head::DeclaredWhole(_) | Head::Fresh(_) | Head::FreshWhole(_))) => {
                let signature = format!(
                    "({}) {}",
                    terms.args(term).iter().map(|&arg| sort(arg)).collect::<Vec<_>>().join(" "),
                    if head.is_whole() { "Int".into() } else { sort(term) }
                );
                let count = functions.len();
                let number = *functions.entry((head, signature.clone())).or_insert(count);
                if number == count {
                    writeln!(log, "(declare-fun f{number} {signature}) ; {}", printer.head(head).escape_debug())?;
                }
                let call = format!("(f{number} {})", args.join(" "));
                if head.is_whole() { format!("(to_real {call})") } else { call }
            }
            _ => printer.node(term, &args),
        };
        writeln!(log, "(define-fun {} () {} {body})", name(term), sort(term))?;
    }
    for Record { rule, literals, .. } in records {
        let clause: Vec<String> = literals.iter().map(|&literal| name(literal)).collect();
        writeln!(
            log,
            "; {}\n(push 1) (assert (not (or false {}))) (check-sat) (pop 1)",
            rule.name(),
            clause.join(" ")
        )?;
    }
    writeln!(log, "(pop 1)")
}
