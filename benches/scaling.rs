//! How the binary's time and memory grow, and its fixed costs beside Z3 and Yices where those are installed:
//! `cargo bench --bench scaling`. Each time is the best of several runs, start to exit.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};
use std::time::Instant;

const SECANT: &str = env!("CARGO_BIN_EXE_secant");

fn lines(count: usize, line: impl Fn(usize, usize) -> String) -> String {
    (0..count).map(|i| line(i, i + 1) + "\n").collect()
}

fn equations(n: usize) -> String {
    let step = |i, j| {
        format!(
            "(declare-const x{j} Real) (declare-const d{i} Real) (assert (<= 0 d{i} 1)) (assert (= x{j} (+ x{i} d{i} 1)))"
        )
    };
    format!("(declare-const x0 Real)\n{}(assert (< x{n} (+ x0 {n})))", lines(n, step))
}

fn diamonds(n: usize) -> String {
    let step = |i, j| {
        format!(
            "(declare-const x{j} U) (declare-const y{i} U) (declare-const z{i} U)
         (assert (or (and (= x{i} y{i}) (= y{i} x{j})) (and (= x{i} z{i}) (= z{i} x{j}))))"
        )
    };
    format!("(declare-sort U 0) (declare-const x0 U)\n{}(assert (distinct x0 x{n}))", lines(n, step))
}

fn unrolling(n: usize) -> String {
    let step = |i, j| {
        format!(
            "(declare-const x{j} Real) (declare-const u{i} Real) (assert (<= 0 u{i} 1))
         (assert (= x{j} (+ (* 0.5 x{i}) (* 0.2 (sin x{i})) (exp (- u{i})))))"
        )
    };
    format!("(declare-const x0 Real) (assert (<= 0 x0 1))\n{}(assert (> x{n} 2.1))", lines(n, step))
}

/// A ring of rooms that exchange heat, each with a thermostat, over six steps. None can get as hot as is asked.
fn ring(rooms: usize) -> String {
    let mut script = lines(rooms, |i, _| format!("(declare-const t{i}_0 Real) (assert (<= 19 t{i}_0 21))"));
    for (now, next) in (0..6).zip(1..) {
        script += &format!("(declare-const d{now} Real) (assert (<= 0.5 d{now} 1))\n");
        script += &lines(rooms, |i, j| {
            let [left, own, right] = [i + rooms - 1, i, j].map(|room| format!("t{}_{now}", room % rooms));
            let flow = format!("(* 0.05 d{now} (+ {left} {right} (* (- 2) {own})))");
            let toward =
                |goal| format!("(= t{i}_{next} (+ {goal} (* (- {own} {goal}) (exp (* (- 0.1) d{now}))) {flow}))");
            format!(
                "(declare-const t{i}_{next} Real) (assert (or (and (<= {own} 21) {}) (and (>= {own} 20) {})))",
                toward(30),
                toward(12)
            )
        });
    }
    script + "(assert (> t0_6 23))"
}

/// The seconds that a solver takes on a script, and what it wrote to standard error. `None` if it is not installed.
fn time(command: &[&str], script: &str, expected: &str, runs: usize) -> Option<(f64, Vec<u8>)> {
    let file = tempfile::Builder::new().suffix(".smt2").tempfile().unwrap();
    std::fs::write(&file, script).unwrap();
    let run = |_| {
        let start = Instant::now();
        let output = Command::new(command[0]).args(&command[1..]).arg(file.path()).output().ok()?;
        assert_eq!(String::from_utf8_lossy(&output.stdout).trim(), expected, "{command:?}");
        Some((start.elapsed().as_secs_f64(), output.stderr))
    };
    (0..runs).map(run).collect::<Option<Vec<_>>>()?.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))
}

fn growth(name: &str, family: fn(usize) -> String, size: usize, expected: &str) {
    let [(small_time, small_memory), (time, memory)] = [size, 10 * size].map(|n| {
        let (seconds, stats) =
            self::time(&[SECANT, "--stats=json", "--timeout=60"], &(family(n) + "(check-sat)"), expected, 3).unwrap();
        (
            seconds,
            serde_json::from_slice::<serde_json::Value>(&stats).unwrap()["memory.peak_bytes"].as_f64().unwrap() / 1e6,
        )
    });
    println!(
        "{name}, {size} to {}: {small_time:.3} to {time:.3} s ({:.1} times), {small_memory:.0} to {memory:.0} MB ({:.1} times)",
        10 * size,
        time / small_time,
        memory / small_memory
    );
}

/// The seconds for push, check and pop rounds over a pipe, each awaited; and the resident size along the way.
fn rounds(solver: &str) -> Option<(f64, Vec<String>)> {
    let start = Instant::now();
    let mut child = Command::new(solver).arg("-in").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().ok()?;
    let (mut input, mut output, mut sizes) =
        (child.stdin.take()?, BufReader::new(child.stdout.take()?).lines(), Vec::new());
    input.write_all(b"(set-logic QF_LRA) (declare-const x Real) (declare-const y Real) (assert (< 0 x y))\n").ok()?;
    for i in 1..=10_000 {
        let (cmp, expected) = if i % 2 == 0 { (">", "sat") } else { ("<", "unsat") };
        let round = format!(
            "(push 1) (declare-const z{i} Real) (assert (= z{i} (+ x (* {i} y)))) (assert (or (< z{i} (- {i})) ({cmp} z{i} x))) (check-sat) (pop 1)\n"
        );
        input.write_all(round.as_bytes()).ok()?;
        assert_eq!(output.next()?.ok()?, expected);
        if i % 2500 == 0 {
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
            sizes.extend(status.lines().find_map(|line| Some(line.strip_prefix("VmRSS:")?.trim().to_string())));
        }
    }
    drop(input);
    child.wait().ok().map(|_| (start.elapsed().as_secs_f64(), sizes))
}

fn main() {
    // Large enough that the fixed costs of the process do not flatter the ratios.
    growth("linear equations", equations, 3000, "unsat");
    growth("equality diamonds", diamonds, 3000, "unsat");
    growth("unrolling with sin and exp", unrolling, 300, "sat");
    growth("ring of thermostats", ring, 60, "unsat");
    let clause = |i: usize, _| {
        format!(
            "(assert (or (<= (+ x{} (* {} x{})) {i}.5) (not (> x{} {}))))",
            i % 997,
            i % 13,
            i % 991,
            i % 983,
            i % 7
        )
    };
    let large = format!(
        "(set-logic QF_LRA)\n{}{}",
        lines(997, |i, _| format!("(declare-fun x{i} () Real)")),
        lines(750_000, clause)
    );
    for (solver, reader) in [(SECANT, true), ("z3", true), ("yices-smt2", false)] {
        let name = solver.rsplit('/').next().unwrap();
        if let Some((seconds, _)) =
            time(&[solver], "(set-logic QF_LRA) (declare-const x Real) (assert (> x 0)) (check-sat)", "sat", 200)
        {
            println!("{name}: a trivial query in {:.2} ms", seconds * 1e3);
        }
        if let Some((seconds, _)) = reader.then(|| time(&[solver], &large, "", 2)).flatten() {
            println!("{name}: reads {} MB in {seconds:.2} s", large.len() / 1_000_000);
        }
        if let Some((seconds, sizes)) = reader.then(|| rounds(solver)).flatten() {
            println!("{name}: 10,000 rounds in {seconds:.2} s, resident {}", sizes.join(", "));
        }
    }
}
