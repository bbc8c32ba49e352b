//! Wide systems: chains of equations and mode switches, networks and schedules, some of them badly scaled.
//!
//! Each is built around one run, computed in floating point. The question is whether a quantity can pass a threshold.
//! If the run passes it by a safe margin, `unsat` is a fault. If it does not, the formula is a near miss: the
//! relaxation's answer must then agree with the other engines'.

use fastrand::Rng;

use crate::generate::pick;
use crate::script::{contradict, is_broken, run};

/// A term, and its value in the run.
#[derive(Clone)]
struct Value(String, f64);

#[derive(Default)]
struct System {
    text: String,
    /// Each quantity, in units in which it is near 1.
    values: Vec<Value>,
    is_scaled: bool,
}

pub fn decimal(x: f64) -> String {
    if x < 0.0 { format!("(- {:e})", -x) } else { format!("{:e}", x.abs()) }
}

fn short(rng: &mut Rng, size: i32) -> f64 {
    f64::from(rng.i32(-8 * size..=8 * size)) / 8.0
}

impl System {
    /// A new variable, read in units that may be far from its own.
    fn declare(&mut self, rng: &mut Rng) -> String {
        let name = format!("v{}", self.values.len());
        self.text += &format!("(declare-const {name} Real)\n");
        if self.is_scaled { format!("(* 1e{} {name})", rng.i32(-12..=12)) } else { name }
    }

    fn input(&mut self, rng: &mut Rng) {
        let (x, lo, width) = (self.declare(rng), short(rng, 1), pick(rng, &[0.125, 0.5, 2.0]));
        self.text += &format!("(assert (<= {} {x} {}))\n", decimal(lo), decimal(lo + width));
        self.values.push(Value(x, lo + width * pick(rng, &[0.0, 1.0, 0.25, 0.625])));
    }

    fn sum(&self, rng: &mut Rng) -> Value {
        let constant = short(rng, 1);
        let mut sum = Value(decimal(constant), constant);
        for _ in 0..pick(rng, &[1, 2, 2, 3, 9]) {
            let (Value(x, at), factor) = (pick(rng, &self.values), short(rng, 1) / 2.0);
            sum = Value(format!("(+ {} (* {} {x}))", sum.0, decimal(factor)), sum.1 + factor * at);
        }
        sum
    }

    fn term(&self, rng: &mut Rng) -> Value {
        let [Value(a, x), Value(b, y)] = [(); 2].map(|()| self.sum(rng));
        let (text, value) = match rng.u8(..13) {
            0 => (format!("(* {a} {b})"), x * y),
            1 => (format!("(* {a} {a})"), x * x),
            2 => (format!("(* {a} {a} {a})"), x.powi(3)),
            3 => (format!("(sin (* 3 {a}))"), (3.0 * x).sin()),
            4 => (format!("(* {b} (cos {a}))"), y * x.cos()),
            5 => (format!("(tanh {a})"), x.tanh()),
            6 => (format!("(/ 1 (+ 1 (exp {a})))"), 1.0 / (1.0 + x.exp())),
            7 => (format!("(log (+ 0.5 (* {a} {a})))"), (0.5 + x * x).ln()),
            8 => (format!("(sqrt (+ 0.25 (abs {a})))"), (0.25 + x.abs()).sqrt()),
            9 => (format!("(max {a} {b})"), x.max(y)),
            10 => (format!("(arctan {a})"), x.atan()),
            11 => (format!("(/ {b} (+ 2 (sin {a})))"), y / (2.0 + x.sin())),
            _ => (a, x),
        };
        if value.abs() < 4.0 { Value(text, value) } else { Value(format!("(tanh {text})"), value.tanh()) }
    }

    /// A comparison that the run meets or misses, in either case by far more than rounding.
    fn guard(&self, rng: &mut Rng, holds: bool) -> String {
        let Value(text, at) = self.sum(rng);
        let margin = pick(rng, &[1e-6, 0.01, 0.3]) * if holds { 1.0 } else { -1.0 };
        if rng.bool() {
            format!("(<= {text} {})", decimal(at + margin))
        } else {
            format!("(> {text} {})", decimal(at - margin))
        }
    }

    fn step(&mut self, rng: &mut Rng) {
        let (y, Value(text, value)) = (self.declare(rng), self.term(rng));
        let mut branches = vec![format!("(and {} (= {y} {text}))", self.guard(rng, true))];
        for _ in 0..rng.usize(..3) {
            let holds = rng.bool();
            let branch = format!("(and {} (= {y} {}))", self.guard(rng, holds), self.term(rng).0);
            branches.insert(rng.usize(..=branches.len()), branch);
        }
        self.text += &format!("(assert (or false {}))\n", branches.join(" "));
        if rng.u8(..4) == 0 {
            self.text += &format!("(assert (or {} {}))\n", self.guard(rng, false), self.guard(rng, true));
        }
        self.values.push(Value(y, value));
    }

    fn new(rng: &mut Rng) -> System {
        let mut system = System { is_scaled: rng.u8(..3) == 0, ..System::default() };
        (0..rng.usize(2..7)).for_each(|_| system.input(rng));
        (0..rng.usize(2..9)).for_each(|_| system.step(rng));
        system
    }

    /// Asks for the last quantity to be past its value in the run, by this much.
    fn question(&self, rng: &mut Rng, past: f64) -> String {
        let Value(y, at) = &self.values[self.values.len() - 1];
        let goal = if rng.bool() {
            format!("(> {y} {})", decimal(at + past))
        } else {
            format!("(< {y} {})", decimal(at - past))
        };
        let (text, jobs) = (&self.text, pick(rng, &[1, 1, 1, 1, 1, 1, 1, 2]));
        match rng.u8(..4) {
            0 => format!("(set-option :jobs {jobs}) (push 1) {text} (assert {goal}) (check-sat)"),
            1 => format!("(set-option :refine lazy) {text} (assert {goal}) (check-sat)"),
            _ => format!("(set-option :jobs {jobs}) {text} (assert {goal}) (check-sat)"),
        }
    }
}

/// So that the relaxation goes deep before anything finds the solution.
pub const WITHOUT_HELP: &str = "(set-option :witness false) (set-option :boxes false) (set-option :coverings false)";

#[test]
fn a_planted_run_of_a_wide_system_is_never_denied() {
    let conclusive = crate::campaign("wide, planted", 150, |rng| {
        let (system, past) = (System::new(rng), -pick(rng, &[1e-7, 1e-3, 0.1]));
        let is_helped = rng.bool();
        let script = format!("{}{}", if is_helped { "" } else { WITHOUT_HELP }, system.question(rng, past));
        let answer = run(&script);
        assert!(["sat\n", "unknown\n"].contains(&&*answer), "{answer}{script}");
        answer == "sat\n"
    });
    assert!(conclusive > 0.3);
}

#[test]
fn the_relaxation_agrees_with_the_other_engines_on_near_misses() {
    let conclusive = crate::campaign("wide, near miss", 100, |rng| {
        let (system, past) = (System::new(rng), pick(rng, &[1e-7, 0.01, 0.1, 0.5, 2.0]));
        let script = system.question(rng, past);
        let answer = run(&script);
        assert!(!is_broken(&answer) && !answer.contains("error"), "{answer}{script}");
        // A `sat` has been checked on its model.
        if answer == "unsat\n" {
            let other = run(format!("(set-option :relax false) {script}"));
            assert!(!is_broken(&other) && !contradict(&answer, &other), "{other}{script}");
        }
        answer != "unknown\n"
    });
    assert!(conclusive > 0.6);
}
