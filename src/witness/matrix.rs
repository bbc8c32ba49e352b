//! The little dense linear algebra that guides the search. Nothing here is trusted.

pub type Matrix = Vec<Vec<f64>>;

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    // Four sums, so that the additions do not wait for each other.
    let (mut sums, (left, right)) = ([0.0; 4], (a.chunks_exact(4), b[..a.len()].chunks_exact(4)));
    let rest: f64 = left.remainder().iter().zip(right.remainder()).map(|(x, y)| x * y).sum();
    left.zip(right).for_each(|(x, y)| (0..4).for_each(|k| sums[k] += x[k] * y[k]));
    rest + sums.iter().sum::<f64>()
}

/// `target += factor * row`.
pub fn add_scaled(target: &mut [f64], factor: f64, row: &[f64]) {
    if factor != 0.0 {
        target.iter_mut().zip(row).for_each(|(t, r)| *t += factor * r);
    }
}

/// The x that minimizes |rows x - wanted|^2 + damping |x|^2, through the smaller of the two normal systems.
pub fn least_squares(rows: &Matrix, wanted: &[f64], columns: usize, damping: f64) -> Vec<f64> {
    let combined = |weights: &[f64]| {
        let mut sum = vec![0.0; columns];
        rows.iter().zip(weights).for_each(|(row, &weight)| add_scaled(&mut sum, weight, row));
        sum
    };
    if rows.len() <= columns {
        let gram = (0..rows.len()).map(|i| rows[..=i].iter().map(|row| dot(row, &rows[i])).collect()).collect();
        return combined(&cholesky(gram, damping, wanted.to_vec()));
    }
    let mut gram: Matrix = (0..columns).map(|i| vec![0.0; i + 1]).collect();
    for row in rows {
        gram.iter_mut().zip(row).for_each(|(line, &entry)| add_scaled(line, entry, row));
    }
    cholesky(gram, damping, combined(wanted))
}

/// Solves (A + damping I) x = b, given the lower triangle of a positive semidefinite A.
fn cholesky(mut a: Matrix, damping: f64, mut b: Vec<f64>) -> Vec<f64> {
    for i in 0..a.len() {
        let (done, rest) = a.split_at_mut(i);
        let row = &mut rest[0];
        for (j, above) in done.iter().enumerate() {
            row[j] = (row[j] - dot(&row[..j], above)) / above[j];
        }
        row[i] = (row[i] + damping - dot(&row[..i], row)).max(damping).sqrt();
        b[i] = (b[i] - dot(&row[..i], &b)) / row[i];
    }
    for i in (0..a.len()).rev() {
        b[i] /= a[i][i];
        let solved = b[i];
        add_scaled(&mut b[..i], -solved, &a[i]);
    }
    b
}

/// The rows and columns of a well-conditioned square part of full rank, by elimination with complete pivoting.
pub fn pivots(mut a: Matrix, tolerance: f64) -> Vec<(usize, usize)> {
    for row in &mut a {
        let largest = row.iter().fold(0.0, |largest, x| x.abs().max(largest));
        row.iter_mut()
            .for_each(|x| *x = if largest > 1e-300 && largest.is_finite() && !x.is_nan() { *x / largest } else { 0.0 });
    }
    let mut chosen = Vec::new();
    loop {
        let entries =
            a.iter().enumerate().flat_map(|(i, row)| row.iter().enumerate().map(move |(j, x)| (x.abs(), i, j)));
        let Some((_, i, j)) = entries.filter(|e| e.0 > tolerance).max_by(|a, b| a.0.total_cmp(&b.0)) else {
            return chosen;
        };
        let pivot = std::mem::take(&mut a[i]);
        for row in a.iter_mut().filter(|row| !row.is_empty()) {
            let factor = -row[j] / pivot[j];
            add_scaled(row, factor, &pivot);
            row[j] = 0.0;
        }
        chosen.push((i, j));
    }
}

/// The inverse, by Gauss-Jordan elimination.
pub fn inverse(mut a: Matrix) -> Option<Matrix> {
    let n = a.len();
    a.iter_mut().enumerate().for_each(|(i, row)| row.extend((0..n).map(|j| f64::from(i == j))));
    for column in 0..n {
        let best = (column..n).max_by(|&i, &j| a[i][column].abs().total_cmp(&a[j][column].abs()))?;
        a.swap(column, best);
        let pivot: Vec<f64> = a[column].iter().map(|x| x / a[column][column]).collect();
        for row in &mut a {
            let factor = -row[column];
            add_scaled(row, factor, &pivot);
        }
        a[column] = pivot;
    }
    a.iter().flatten().all(|x| x.is_finite()).then(|| a.into_iter().map(|row| row[n..].to_vec()).collect())
}
