//! Mutated scripts and random bytes never cause a panic or a hang, and each error names its place.

use std::path::PathBuf;

use fastrand::Rng;

use crate::generate::pick;
use crate::script::{is_broken, run};

const COMMANDS: &str = "(set-option :produce-unsat-cores true) (declare-sort L 1) (define-sort M (T) (L (L T)))
(declare-fun f ((M Real) Bool) Real) (declare-const |a b| (M Real)) (define-fun g ((u Real)) Real (let ((v u)) (* u v)))
(push 2) (assert (! (> (g (f (as |a b| (M Real)) true)) 0x1.8p1) :named n)) (check-sat-assuming ((not n) true)) (get-unsat-core)
(check-sat) (get-model) (get-assignment) (get-value (|a b| (/ 1 0))) (pop 1) (echo \"a\"\"b\") (get-info :name) (reset-assertions)";

const PIECES: [&str; 30] = [
    "(",
    ")",
    "((",
    "))",
    "|",
    "\"",
    ";",
    "\n",
    "\r",
    " ",
    "0",
    "-",
    "1e999999999",
    "1e-400",
    "99999999999999999999",
    ",",
    "[",
    "]",
    "\u{2212}",
    "\u{feff}",
    "(let (",
    "(! ",
    " :named x",
    "(pop 1)",
    "(push 1)",
    "(reset)",
    "(get-model)",
    "(_ BitVec 8)",
    "(^ x 99999)",
    "Int",
];

fn mutate(rng: &mut Rng, bytes: &mut Vec<u8>, seeds: &[Vec<u8>]) {
    let start = rng.usize(..=bytes.len());
    let (end, other) = ((start + rng.usize(..12)).min(bytes.len()), &seeds[rng.usize(..seeds.len())]);
    let from = rng.usize(..other.len());
    let new = match rng.u8(..5) {
        0 => Vec::new(),
        1 => vec![rng.u8(..)],
        2 => other[from..(from + rng.usize(..60)).min(other.len())].to_vec(),
        _ => pick(rng, &PIECES).into(),
    };
    bytes.splice(start..if rng.bool() { start } else { end }, new);
}

#[test]
fn no_input_breaks_the_reader() {
    let list = |folder: PathBuf| std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    let files = |path: PathBuf| if path.is_dir() { list(path) } else { vec![path] };
    let cases: Vec<PathBuf> = list(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases").into());
    let mut paths: Vec<PathBuf> = cases.into_iter().flat_map(files).collect();
    paths.sort();
    let code = |path| {
        std::fs::read_to_string(path)
            .unwrap()
            .lines()
            .filter(|line| !line.starts_with(';'))
            .collect::<Vec<_>>()
            .join("\n")
            .into_bytes()
    };
    let seeds: Vec<Vec<u8>> = paths.iter().map(code).chain(std::iter::repeat_n(COMMANDS.into(), 12)).collect();
    let rejected = crate::campaign("reader", 6000, |rng| {
        let mut bytes =
            if rng.u8(..8) == 0 { (0..rng.usize(..80)).map(|_| rng.u8(..)).collect() } else { pick(rng, &seeds) };
        (0..rng.usize(1..5)).for_each(|_| mutate(rng, &mut bytes, &seeds));
        let replies = |bytes: &[u8]| run([b"(set-option :work-limit 3000)", bytes].concat());
        let is_fault = |replies: &str| {
            is_broken(replies) || replies.matches("(error \"").count() != replies.matches("(error \"line ").count()
        };
        let first = replies(&bytes);
        if is_fault(&first) {
            while let Some(shorter) = (0..bytes.len())
                .map(|i| [&bytes[..i], &bytes[i + 1..]].concat())
                .find(|shorter| is_fault(&replies(shorter)))
            {
                bytes = shorter;
            }
            panic!("{}{:?}", replies(&bytes), String::from_utf8_lossy(&bytes));
        }
        first.contains("(error")
    });
    assert!(rejected > 0.5 && rejected < 1.0);
}
