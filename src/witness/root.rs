//! Proofs that equations have a root, which can then be enclosed at any precision.

use super::matrix::{self, Matrix};
use crate::control::Limits;
use crate::number::{Arith, Bounds, Enclosure, Interval, Rat};
use crate::term::{Evaluator, Tape, TermId, TermMap, Terms};

/// As many equations as unknowns, and one root of them.
#[derive(Clone)]
pub struct Root {
    pub unknowns: Vec<TermId>,
    /// The terms that are 0 there.
    pub equations: Vec<TermId>,
    proof: Proof,
}

#[derive(Clone)]
enum Proof {
    /// The one equation is defined between the ends and changes its sign there. The root is the limit of bisection.
    SignChange { lo: Rat, hi: Rat, rising: bool },
    /// Krawczyk's test: x - C f(x) maps a box into itself, and contracts it by `rate` in the norm that `radii` weight.
    Contraction { inverse: Matrix, radii: Vec<f64>, rate: f64, centre: Vec<f64>, estimate: Vec<Enclosure> },
}

/// What the equations are written in.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub terms: &'a Terms,
    pub definitions: &'a TermMap<TermId>,
    pub limits: &'a Limits,
}

impl Scene<'_> {
    fn evaluate(&self, unknowns: &[TermId], at: &[Enclosure], terms: &[TermId], bits: u32) -> Vec<Enclosure> {
        let mut evaluator = Evaluator::new(bits, unknowns.iter().copied().zip(at.iter().map(|x| x.with_bits(bits))));
        terms.iter().map(|&term| evaluator.enclose(self.terms, self.definitions, term, self.limits)).collect()
    }

    /// The sign of `equation` at `x`, trying up to `bits` bits beyond the length of `x`.
    fn sign(&self, unknown: TermId, equation: TermId, x: &Rat, bits: u32) -> Option<std::cmp::Ordering> {
        [64, bits].into_iter().find_map(|extra| {
            let bits = x.bits() as u32 + extra;
            self.evaluate(&[unknown], &[Enclosure::new(x, bits)], &[equation], bits)[0].sign()
        })
    }
}

impl Root {
    /// A root of one equation between `lo` and `hi`, by the intermediate value theorem.
    pub fn between(scene: Scene<'_>, unknown: TermId, equation: TermId, lo: Rat, hi: Rat) -> Option<Root> {
        // Near a root of order n, the value has n times the digits of the distance.
        let sign = |x: &Rat| scene.sign(unknown, equation, x, 512 + 8 * x.bits() as u32);
        let (below, above) = (sign(&lo)?, sign(&hi)?);
        let bits = lo.bits().max(hi.bits()) as u32 + 64;
        let range = Enclosure::new(&lo, bits).hull(&Enclosure::new(&hi, bits));
        // Every function is continuous on its domain, and a bounded enclosure shows that the range lies in it.
        let is_continuous = scene.evaluate(&[unknown], &[range], &[equation], bits)[0].is_bounded();
        let proof = Proof::SignChange { lo, hi, rising: below.is_lt() };
        (below.is_ne() && above == below.reverse() && is_continuous).then(|| Root {
            unknowns: vec![unknown],
            equations: vec![equation],
            proof,
        })
    }

    /// The only root of a square system in a small box near `guess`. `tape` computes the equations.
    pub fn near(
        scene: Scene<'_>,
        tape: &Tape,
        unknowns: &[TermId],
        equations: &[TermId],
        guess: &[f64],
    ) -> Option<Root> {
        let (n, mut centre) = (unknowns.len(), guess.to_vec());
        let (mut values, mut adjoints, mut inverse) = (Vec::new(), Vec::new(), Matrix::new());
        for _ in (0..4).take_while(|_| !scene.limits.is_over()) {
            scene.limits.spend(n * tape.size() / 2 + n * n * n / 10);
            tape.approx(&centre, &mut values);
            let row = |&output: &usize| {
                tape.gradient(output, &values, &mut adjoints);
                adjoints[..n].to_vec()
            };
            inverse = matrix::inverse(tape.outputs.iter().map(row).collect())?;
            let residuals: Vec<f64> = tape.outputs.iter().map(|&output| values[output].0).collect();
            centre.iter_mut().zip(&inverse).for_each(|(x, row)| *x -= matrix::dot(row, &residuals));
        }
        if inverse.len() != n || centre.iter().any(|x| !x.is_finite()) {
            return None;
        }
        let steps = newton_step(scene, unknowns, equations, &inverse, &points(&centre), 128);
        let largest = (0..n).map(|i| steps[i].interval().magnitude() / centre[i].abs().max(1e-3)).fold(1e-15, f64::max);
        [8.0, 4000.0].into_iter().find_map(|room| {
            let radii: Vec<f64> = centre.iter().map(|x| x.abs().max(1e-3) * largest * room).collect();
            let rate = contraction_rate(scene, tape, &inverse, &centre, &radii)?;
            let proof = Proof::Contraction {
                inverse: inverse.clone(),
                radii,
                rate,
                centre: centre.clone(),
                estimate: points(&centre),
            };
            let root = Root { unknowns: unknowns.to_vec(), equations: equations.to_vec(), proof };
            root.maps_into_itself(&steps).then_some(root)
        })
    }

    /// The first step leaves room for all later ones: |step| + rate <= 1, in the weighted norm.
    fn maps_into_itself(&self, steps: &[Enclosure]) -> bool {
        let Proof::Contraction { radii, rate, .. } = &self.proof else { return false };
        (weighted_norm(steps, radii).interval() + Interval::point(*rate)).hi <= 1.0
    }

    /// Proves again from scratch that the root exists. `tape` computes the equations.
    pub fn recheck(&self, scene: Scene<'_>, tape: &Tape) -> bool {
        match &self.proof {
            Proof::SignChange { lo, hi, .. } if lo == hi => {
                scene.sign(self.unknowns[0], self.equations[0], lo, 512).is_some_and(|s| s.is_eq())
            }
            Proof::SignChange { lo, hi, .. } => {
                Root::between(scene, self.unknowns[0], self.equations[0], lo.clone(), hi.clone()).is_some()
            }
            Proof::Contraction { inverse, radii, rate, centre, .. } => {
                contraction_rate(scene, tape, inverse, centre, radii).is_some_and(|again| again <= *rate)
                    && self.maps_into_itself(&newton_step(
                        scene,
                        &self.unknowns,
                        &self.equations,
                        inverse,
                        &points(centre),
                        256,
                    ))
            }
        }
    }

    /// Enclosures of the unknowns, about `bits` bits tight if the limits allow. Every call encloses the same root.
    pub fn enclose(&mut self, scene: Scene<'_>, bits: u32) -> Vec<Enclosure> {
        match &mut self.proof {
            Proof::SignChange { lo, hi, rising } => {
                narrow(scene, self.unknowns[0], self.equations[0], [lo, hi], *rising, bits);
                vec![Enclosure::new(lo, bits).hull(&Enclosure::new(hi, bits))]
            }
            Proof::Contraction { inverse, radii, rate, centre, estimate } => {
                let (work, exact) = (bits + 64, |x: f64| Enclosure::from_interval(Interval::point(x), 64));
                let mut error = exact(f64::MAX);
                for round in 0.. {
                    // Banach: for x in the box, |x - root| <= |step(x)| / (1 - rate).
                    let steps = newton_step(scene, &self.unknowns, &self.equations, inverse, estimate, work);
                    let new = weighted_norm(&steps, radii).times(&exact(1.0).minus(&exact(*rate)).inverse());
                    let stalled = new.top() >= error.top() && round > 0;
                    error = new;
                    let next: Vec<Enclosure> =
                        estimate.iter().zip(&steps).map(|(x, step)| x.minus(step).end(false)).collect();
                    let moved: Vec<Enclosure> =
                        next.iter().zip(centre.iter()).map(|(x, &c)| x.minus(&exact(c))).collect();
                    if stalled || error.top() < 40 - i64::from(bits) || weighted_norm(&moved, radii).interval().hi > 1.0
                    {
                        break;
                    }
                    *estimate = next;
                }
                estimate
                    .iter()
                    .zip(radii.iter())
                    .map(|(x, &r)| x.with_bits(work).widened(&error.times(&exact(r))).with_bits(bits))
                    .collect()
            }
        }
    }
}

/// Narrows a sign change to `bits` bits. It cuts on both sides of the secant's root, ever closer while that works, and
/// bisects when it does not.
fn narrow(scene: Scene<'_>, unknown: TermId, equation: TermId, [lo, hi]: [&mut Rat; 2], rising: bool, bits: u32) {
    let mut gain = 2;
    loop {
        let (width, wanted) = (&*hi - &*lo, hi.magnitude().clamp(-2 * i64::from(bits), 0) - i64::from(bits));
        if width.magnitude() <= wanted {
            return;
        }
        let step = (width.magnitude() - gain).max(wanted - 3);
        let precision = (lo.magnitude().max(hi.magnitude()).max(0) - step + 64) as u32;
        let height =
            |x: &Rat| scene.evaluate(&[unknown], &[Enclosure::new(x, precision)], &[equation], precision)[0].lower();
        let guess = height(lo).zip(height(hi)).filter(|(a, b)| a != b).map(|(a, b)| &*lo + &width * &a / (a - b));
        let beside = guess
            .iter()
            .flat_map(|x| [-1, 1].map(|side| x.on_grid(step, side > 0) + Rat::power_of_two(step) * Rat::from(side)));
        // A point whose sign is in doubt may be the root, so there is more than one to fall back on.
        for cut in beside.chain([(1, 2), (3, 8), (5, 8)].map(|(n, d)| &*lo + &width * Rat::new(n, d))) {
            match (*lo < cut && cut < *hi).then(|| scene.sign(unknown, equation, &cut, 2 * bits)).flatten() {
                None => {}
                Some(sign) if sign.is_eq() => (*lo, *hi) = (cut.clone(), cut),
                Some(sign) if sign.is_lt() == rising => *lo = cut,
                Some(_) => *hi = cut,
            }
        }
        if &*hi - &*lo == width {
            return;
        }
        gain = if (&*hi - &*lo).magnitude() <= step + 3 { 2 * gain } else { (gain / 2).max(2) };
    }
}

fn points(values: &[f64]) -> Vec<Enclosure> {
    values.iter().map(|&x| Enclosure::from_interval(Interval::point(x), 64)).collect()
}

/// C f(x).
fn newton_step(
    scene: Scene<'_>,
    unknowns: &[TermId],
    equations: &[TermId],
    inverse: &Matrix,
    at: &[Enclosure],
    bits: u32,
) -> Vec<Enclosure> {
    let residuals = scene.evaluate(unknowns, at, equations, bits);
    scene.limits.spend(30 * at.len() * at.len());
    let zero = Enclosure::new(&Rat::ZERO, bits);
    inverse
        .iter()
        .map(|row| points(row).iter().zip(&residuals).fold(zero.clone(), |sum, (c, r)| sum.plus(&c.times(r))))
        .collect()
}

/// An upper bound of max |v_i| / radius_i.
fn weighted_norm(vector: &[Enclosure], radii: &[f64]) -> Enclosure {
    let sizes = vector.iter().zip(points(radii)).map(|(v, radius)| v.with_bits(64).abs().times(&radius.inverse()));
    sizes.fold(Enclosure::new(&Rat::ZERO, 64), |all, size| all.hull(&size)).end(true)
}

/// A bound below 1 on the weighted norm of I - C J, for every Jacobian J on the box. It makes C regular too.
fn contraction_rate(scene: Scene<'_>, tape: &Tape, inverse: &Matrix, centre: &[f64], radii: &[f64]) -> Option<f64> {
    radii.iter().all(|radius| radius.is_finite()).then_some(())?;
    let sides: Vec<Interval> =
        centre.iter().zip(radii).map(|(&x, &r)| Interval::point(x) + Interval::new(-r, r)).collect();
    let ranges = tape.ranges(&sides)?;
    let jacobian =
        tape.outputs.iter().map(|&output| tape.gradient_range(output, &ranges)).collect::<Option<Vec<_>>>()?;
    let mut rate = 0.0f64;
    for (i, row) in inverse.iter().enumerate() {
        scene.limits.spend(row.len() * row.len() + 2 * tape.size());
        scene.limits.reached().is_none().then_some(())?;
        let mut sum = Interval::ZERO;
        for (j, &radius) in radii.iter().enumerate() {
            let products = row.iter().zip(&jacobian).map(|(&c, gradient)| Interval::point(c) * gradient[j]);
            sum = sum
                + products.fold(Interval::point(f64::from(i == j)), |entry, p| entry - p).abs()
                    * Interval::point(radius);
        }
        rate = rate.max((sum / Interval::point(radii[i])).hi);
    }
    (rate < 0.5).then_some(rate)
}
