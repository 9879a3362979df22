//! What the tests of travelling waves share: sparse products, time steps and observed orders.

/// (row, column, value), row by row.
pub type Entries = Vec<(usize, usize, f64)>;

pub fn times(matrix: &Entries, values: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; matrix[matrix.len() - 1].0 + 1];
    matrix.iter().for_each(|&(i, j, entry)| result[i] += entry * values[j]);
    result
}

/// One step of the classical Runge-Kutta method for u' = `rate(t, u)`.
pub fn advanced(rate: &impl Fn(f64, &[f64]) -> Vec<f64>, t: f64, step: f64, u: &[f64]) -> Vec<f64> {
    let (mut next, mut stage) = (u.to_vec(), vec![0.0; u.len()]);
    for (ahead, share) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
        let guess: Vec<f64> = u.iter().zip(&stage).map(|(u, rate)| u + ahead * step * rate).collect();
        stage = rate(t + ahead * step, &guess);
        next.iter_mut().zip(&stage).for_each(|(next, rate)| *next += share * step / 6.0 * rate);
    }
    next
}

/// For errors on grids whose cells halve.
pub fn orders(errors: &[f64]) -> Vec<f64> {
    errors.windows(2).map(|pair| (pair[0] / pair[1]).log2()).collect()
}
