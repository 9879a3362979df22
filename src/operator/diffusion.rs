//! The matrix M of the second derivative, and the radius of P^-1 M, which sets the time step of a second-order equation.
//!
//! ```text
//! d/dx (c du/dx) = P^-1 (B c D - M) u,    M = D^T P c D + R
//! ```
//!
//! The remainder R is positive semidefinite and vanishes on F. It is 0 for a dense operator, and makes a band's M narrow.
//! Nothing here needs a checked operator, so a construction can measure its candidates.

use super::{LocalForms, Skyline};
use crate::linalg::{Matrix, NoConvergence, largest_eigenvalue, peak, product};
use crate::memory::{collected, filled};

/// M for the coefficient `c` at the nodes. A band gives its [`local_forms`](super::local_forms).
pub(crate) fn m_matrix(q: &Skyline, weights: &[f64], forms: Option<&LocalForms>, c: &[f64]) -> Skyline {
    forms.map(|forms| forms.assembled(c)).unwrap_or_else(|| {
        let n = q.size();
        let root = Matrix::from_fn(n, n, |j, i| q.get(i, j) * (c[i] / weights[i]).sqrt());
        let square = product(root.view(), root.view().transpose());
        Skyline::from_fn(n, |_| 0..n, |i, j| square[(i.min(j), i.max(j))])
    })
}

/// The largest eigenvalue of P^(-1/2) M P^(-1/2), from below and to 0.8%.
pub(crate) fn m_radius(m: &Skyline, weights: &[f64]) -> Result<f64, NoConvergence> {
    // No entry passes the largest on the diagonal. Without that size, squares could overflow.
    let size = peak(&collected(weights.iter().enumerate().map(|(i, weight)| m.get(i, i) / weight)));
    if size == 0.0 {
        return Ok(0.0);
    }
    let factors = collected(weights.iter().map(|weight| 1.0 / (size * weight).sqrt()));
    let mut scaled = filled(0.0, weights.len());
    let share = largest_eigenvalue(weights.len(), |vector, image| {
        scaled.iter_mut().zip(vector).zip(&factors).for_each(|((scaled, entry), factor)| *scaled = entry * factor);
        image.iter_mut().enumerate().for_each(|(i, entry)| *entry += factors[i] * m.row_times(i, &scaled));
    })?;
    Ok(share * size)
}
