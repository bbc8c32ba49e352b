//! Rationals, pivoting, enclosures and a whole solve: `cargo bench --bench micro`.

use std::hint::black_box;

use criterion::{Criterion, criterion_group, criterion_main};
use secant::internals::{Analytic, Enclosure, Func, Interval, Rat, kernel, run};

fn rationals(criterion: &mut Criterion) {
    for (name, scale) in [("whole", Rat::ONE), ("fraction", Rat::new(7, 12)), ("big", Rat::new(7, 12).pow(40))] {
        let [a, b, c] = [3, 55, -21].map(|n| Rat::from(n) * &scale);
        criterion.bench_function(&format!("a + b * c, {name}"), |bench| {
            bench.iter(|| black_box(&a) + black_box(&b) * black_box(&c))
        });
    }
}

/// A conjunction of random inequalities, on which the time goes into pivots.
fn pivoting(criterion: &mut Criterion) {
    let rng = &mut fastrand::Rng::with_seed(1);
    let mut script: String = (0..30).map(|i| format!("(declare-const x{i} Real)")).collect();
    for _ in 0..60 {
        let sum: String = (0..5).map(|_| format!("(* {} x{})", rng.i32(-9..=9), rng.u8(..30))).collect();
        script += &format!("(assert (>= (+ {sum}) {}))", rng.i32(-9..=9));
    }
    script += "(check-sat)";
    criterion.bench_function("pivoting, 60 rows", |bench| bench.iter(|| run(script.as_bytes(), &[])));
}

fn enclosures(criterion: &mut Criterion) {
    for function in [Func::Exp, Func::Log, Func::Sin] {
        criterion.bench_function(&format!("{function:?}, f64"), |bench| {
            bench.iter(|| black_box(Interval::new(1.3, 1.4)).apply(function))
        });
        for bits in [128, 2048] {
            let x = Enclosure::new(&Rat::new(13, 10), bits);
            criterion.bench_function(&format!("{function:?}, {bits} bits"), |bench| {
                bench.iter(|| black_box(&x).apply(function))
            });
        }
    }
}

/// The loops of a pivot and of a safe sum on 128 rows of 128: one number at a time, as compiled for any x86-64, and
/// as compiled for this processor.
fn kernels(criterion: &mut Criterion) {
    const SIZE: usize = 128;
    let mut table = vec![1.0; SIZE * SIZE];
    let row = vec![1e-9; SIZE];
    macro_rules! compare {
        ($name:literal, |$target:ident| $scalar:expr, $vector:expr) => {
            criterion.bench_function(concat!($name, ", scalar"), |bench| {
                bench.iter(|| table.chunks_exact_mut(SIZE).for_each(|$target| _ = black_box($scalar)))
            });
            criterion.bench_function(concat!($name, ", baseline"), |bench| {
                bench.iter(|| table.chunks_exact_mut(SIZE).for_each(|$target| _ = black_box($vector)))
            });
            criterion.bench_function(concat!($name, ", dispatched"), |bench| {
                bench.iter(|| {
                    kernel::vectorized(
                        #[inline(always)]
                        || {
                            for $target in table.chunks_exact_mut(SIZE) {
                                black_box($vector);
                            }
                        },
                    )
                })
            });
        };
    }
    let factor = black_box(0.5);
    compare!(
        "row update",
        |target| target.iter_mut().zip(&row).fold(0.0, |length, (t, r)| {
            *t += factor * r;
            length + *t * *t
        }),
        kernel::add_scaled_and_measure(target, factor, &row)
    );
    compare!(
        "dot product",
        |target| target.iter().zip(&row).map(|(t, r)| t * r).sum::<f64>(),
        kernel::dot(target, &row)
    );
}

fn whole_solves(criterion: &mut Criterion) {
    for (name, script) in
        [("sat", include_str!("../examples/oscillation.smt2")), ("unsat", include_str!("../examples/controller.smt2"))]
    {
        criterion.bench_function(&format!("solve, {name}"), |bench| bench.iter(|| run(script.as_bytes(), &[])));
    }
}

criterion_group!(benches, rationals, pivoting, enclosures, kernels, whole_solves);
criterion_main!(benches);
