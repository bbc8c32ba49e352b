//! Integer and mixed formulas against brute force, and problems that need a particular method.
//!
//! For a campaign: `SECANT_FUZZ_SCALE=100 SECANT_FUZZ_SEED=1 cargo test --release --test integer -- --nocapture`.

mod files;
mod formula;
mod methods;
mod problem;

use fastrand::Rng;
use formula::{Language, Node, sum};
use problem::Problem;

const LINEAR: Language = Language { wholes: 3, reals: 0, has_products: false, has_functions: false };

/// Runs `case` on `count` seeds times the scale. It must be conclusive on this share of them.
fn campaign(name: &str, count: u64, share: f64, case: impl Fn(&mut Rng) -> bool) {
    let number =
        |variable, default| std::env::var(variable).map_or(default, |text| text.parse().expect("a whole number"));
    let count = count * number("SECANT_FUZZ_SCALE", 1);
    let first = number("SECANT_FUZZ_SEED", 0) << 32;
    let run = |&seed: &u64| {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&mut Rng::with_seed(seed))));
        outcome.unwrap_or_else(|_| panic!("{name} fails with seed {seed}"))
    };
    let conclusive = (first..first + count).filter(run).count();
    println!("{name}: {count} cases, {conclusive} conclusive");
    assert!(conclusive as f64 >= share * count as f64);
}

fn ask(problem: &Problem, rng: &mut Rng) -> bool {
    let base: Vec<Node> = (0..rng.usize(1..4)).map(|_| problem.language.formula(rng, 2)).collect();
    let extras: Vec<Node> = (0..rng.usize(..3) * rng.usize(..2)).map(|_| problem.language.formula(rng, 1)).collect();
    problem.run(rng, &base, &extras)
}

#[test]
fn linear_formulas() {
    campaign("linear", 250, 1.0, |rng| ask(&Problem::plain(LINEAR), rng));
}

#[test]
fn polynomial_formulas() {
    campaign("polynomial", 200, 0.99, |rng| ask(&Problem::plain(Language { has_products: true, ..LINEAR }), rng));
}

#[test]
fn mixed_formulas() {
    campaign("mixed", 200, 0.98, |rng| {
        ask(&Problem::plain(Language { wholes: 2, reals: 1, has_products: rng.bool(), ..LINEAR }), rng)
    });
}

#[test]
fn transcendental_formulas() {
    campaign("transcendental", 100, 0.98, |rng| {
        ask(&Problem::plain(Language { has_functions: true, has_products: rng.u8(..4) == 0, ..LINEAR }), rng)
    });
}

/// The last two unknowns are the values of one function.
#[test]
fn formulas_with_a_function() {
    campaign("function", 100, 0.99, |rng| {
        let inner = Language { wholes: 2, has_products: rng.u8(..4) == 0, ..LINEAR };
        let arguments = [inner.whole_term(rng, 1), Language { wholes: 3, ..inner }.whole_term(rng, 1)];
        let mut problem = Problem::plain(inner);
        problem.language.wholes = 4;
        problem.preamble += &format!(
            "(declare-fun f (Int) Int) (define-fun y2 () Int (f {})) (define-fun y3 () Int (f {}))\n",
            arguments[0], arguments[1]
        );
        let same = Node::Apply("=", vec![Node::Unknown(2), Node::Unknown(3)]);
        problem.implied.push(Node::Apply("or", vec![Node::Apply("distinct", arguments.into()), same]));
        ask(&problem, rng)
    });
}

/// The unknowns are some of the coordinates in a skew basis of the lattice. So the solver sees an unbounded, thin
/// region with long coefficients, on which branching on variables does not end.
#[test]
fn skew_unbounded_formulas() {
    campaign("skew", 150, 0.99, |rng| {
        let language = Language { wholes: 4, ..LINEAR };
        let size = rng.usize(4..7);
        let mut basis: Vec<Vec<i64>> = (0..size).map(|y| (0..size).map(|x| i64::from(x == y)).collect()).collect();
        for _ in 0..rng.usize(4..24) {
            let (target, factor) = (rng.usize(..size), rng.i64(-3..=3));
            let source = basis[(target + rng.usize(1..size)) % size].clone();
            basis[target].iter_mut().zip(source).for_each(|(a, b)| *a += factor * b);
        }
        let mut preamble: String = (0..size).map(|x| format!("(declare-const x{x} Int)")).collect();
        for (y, row) in basis.iter().take(language.wholes).enumerate() {
            let parts: String = row.iter().zip(0..).map(|(&c, x)| format!(" (* {} x{x})", Node::Whole(c))).collect();
            preamble += &format!("\n(define-fun y{y} () Int (+{parts}))");
        }
        let band = |_| {
            let low = rng.i64(-6..=6);
            let side = sum(rng, (0..language.wholes).map(Node::Unknown));
            Node::Apply("<=", vec![Node::Whole(low), side, Node::Whole(low + rng.i64(0..5))])
        };
        let bands: Vec<Node> = (0..3).map(band).collect();
        let extras = [language.formula(rng, 1)];
        Problem { language, preamble, implied: Vec::new() }.run(rng, &bands, &extras)
    });
}
