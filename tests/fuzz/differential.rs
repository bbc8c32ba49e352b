//! Linear, equality and polynomial formulas against Z3 and Yices, where they are installed, and against Secant's own
//! plainest configuration in any case. A peer is evidence, not an oracle: a disagreement needs a look.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::generate::Logic;
use crate::script::{Sexp, assertions, contradict, is_broken, run, shrink};

const PLAIN: &str =
    "(set-option :substitute false) (set-option :boxes false) (set-option :witness false) (set-option :grid false)
(set-option :refine lazy) (set-option :row-propagation 0) (set-option :bland-after 0)";

/// `None` if the peer is not installed.
fn ask(peer: &[&str], script: &str) -> Option<String> {
    let mut child = Command::new(peer[0])
        .args(&peer[1..])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .ok()?;
    _ = child.stdin.take()?.write_all(script.as_bytes());
    if child.wait_timeout(Duration::from_secs(1)).ok()?.is_none() {
        _ = child.kill().and_then(|()| child.wait());
    }
    let mut answer = String::new();
    child.stdout.take()?.read_to_string(&mut answer).ok().map(|_| answer)
}

#[test]
fn peers_never_contradict_us() {
    let mut by_peers = 0;
    let conclusive = crate::campaign("differential", 150, |rng| {
        let logic = Logic { has_transcendentals: false, has_products: rng.u8(..3) == 0, ..Logic::random(rng) };
        let name = ["QF_", if logic.has_functions { "UF" } else { "" }, if logic.has_products { "NRA" } else { "LRA" }]
            .concat();
        let peer: &[&str] = if rng.u8(..4) == 0 { &["z3", "-in"] } else { &["yices-smt2"] };
        let script = |formulas: &[Sexp]| {
            format!("(set-logic {name})\n{}{}(check-sat)\n", logic.declarations(), assertions(formulas))
        };
        let answers = |formulas: &[Sexp]| {
            (
                run(script(formulas)),
                ask(peer, &script(formulas)).ok_or_else(|| run([PLAIN, &script(formulas)].concat())),
            )
        };
        let is_fault = |(ours, Ok(theirs) | Err(theirs)): &(String, Result<String, String>)| {
            is_broken(ours) || contradict(ours, theirs)
        };
        let formulas = logic.formulas(rng);
        let both = answers(&formulas);
        if is_fault(&both) {
            panic!(
                "{both:?} by {peer:?}\n{}",
                script(&shrink(formulas, &|_| true, &|formulas| is_fault(&answers(formulas))))
            );
        }
        by_peers += usize::from(both.1.as_ref() == Ok(&both.0));
        both.0 != "unknown\n" && both.0 == both.1.unwrap_or_else(|ours| ours)
    });
    println!("differential: {by_peers} answers confirmed by a peer");
    assert!(conclusive > 0.5);
}
