//! Vector kernels. The instruction set is chosen at run time.
//!
//! Each works on eight lanes in a fixed order and never fuses a product with a sum. So the results are the same, bit
//! for bit, on every processor.

const LANES: usize = 8;

/// Runs `job` compiled for the best instruction set here. It and the kernels that it calls must be inlined.
#[inline(always)]
pub fn vectorized<T>(job: impl FnOnce() -> T) -> T {
    pulp::Arch::new().dispatch(job)
}

/// The length of a padded row.
pub fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

#[inline(always)]
fn total(lanes: [f64; LANES]) -> f64 {
    ((lanes[0] + lanes[4]) + (lanes[2] + lanes[6])) + ((lanes[1] + lanes[5]) + (lanes[3] + lanes[7]))
}

/// `target += factor * row`.
#[inline(always)]
pub fn add_scaled(target: &mut [f64], factor: f64, row: &[f64]) {
    target.iter_mut().zip(row).for_each(|(t, r)| *t += factor * r);
}

/// `target += factor * row` on padded rows. Returns the squared length of the result.
#[inline(always)]
pub fn add_scaled_and_measure(target: &mut [f64], factor: f64, row: &[f64]) -> f64 {
    let mut squares = [0.0; LANES];
    for (t, r) in target.as_chunks_mut::<LANES>().0.iter_mut().zip(row.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            t[lane] += factor * r[lane];
            squares[lane] += t[lane] * t[lane];
        }
    }
    total(squares)
}

/// `target += factor * |row|`.
#[inline(always)]
pub fn add_scaled_sizes(target: &mut [f64], factor: f64, row: &[f64]) {
    target.iter_mut().zip(row).for_each(|(t, r)| *t += factor * r.abs());
}

/// The dot product of padded rows.
#[inline(always)]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; LANES];
    for (x, y) in a.as_chunks::<LANES>().0.iter().zip(b.as_chunks::<LANES>().0) {
        for lane in 0..LANES {
            sums[lane] += x[lane] * y[lane];
        }
    }
    total(sums)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vector_forms_give_the_bits_of_the_plain_ones() {
        let mut rng = fastrand::Rng::with_seed(1);
        for length in (0..200).map(padded) {
            let mut number = || (rng.f64() - 0.5) * 10f64.powi(rng.i32(-9..9));
            let [start, row] = [(); 2].map(|()| Vec::from_iter((0..length).map(|_| number())));
            let factor = number();
            #[inline(always)]
            fn all(mut target: Vec<f64>, factor: f64, row: &[f64]) -> (f64, f64, Vec<f64>) {
                let length = add_scaled_and_measure(&mut target, factor, row);
                add_scaled(&mut target, factor, row);
                add_scaled_sizes(&mut target, factor, row);
                (length, dot(&target, row), target)
            }
            let plain = all(start.clone(), factor, &row);
            let expected = start.iter().zip(&row).map(|(t, r)| t + factor * r + factor * r + factor * r.abs());
            assert!(expected.eq(plain.2.iter().copied()));
            assert_eq!(
                plain,
                vectorized(
                    #[inline(always)]
                    || all(start, factor, &row)
                )
            );
        }
    }
}
