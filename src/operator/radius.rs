//! The spectral radius of advection at unit speed round a ring of two copies of an operator, joined by upwind fluxes.
//!
//! The ring's modes are even or odd between the copies, so its eigenvalues are those of D + P^-1 l (l - s r)^T for
//! s = 1 and -1. They are taken in the scaling P^(1/2) ... P^(-1/2), where the matrix is nearest to normal.

use super::QAndBoundary;
use crate::linalg::{Matrix, NoConvergence, dot, largest_eigenvalue, multiply_into, norm, scale};
use crate::memory::{List, collected, filled};
use crate::random::Random;

/// Up to this size all eigenvalues are found.
const LARGEST_SOLVED: usize = 200;
/// A larger ring is applied this often, which favours a mode that is 3% faster than the rest by 35 ...
const POWER_STEPS: usize = 120;
/// ... to a start that is largest in the stiffest rows, by this power of their size.
const START_POWER: i32 = 8;
/// Arnoldi's method then takes this many steps, or as many as fit in `KRYLOV_ENTRIES`.
const KRYLOV_STEPS: std::ops::RangeInclusive<usize> = 8..=80;
const KRYLOV_ENTRIES: usize = 2 << 20;
/// A new Krylov vector this much shorter than its image is rounding.
const BREAKDOWN: f64 = 1e-10;
/// The bound from the norm of a power squares the matrix at most this often.
const MAX_SQUARINGS: usize = 6;
/// A band's spectrum is a continuum, whose edge Arnoldi's estimate misses by less than this share.
const ESTIMATE_ERROR: f64 = 0.01;

const SIGNS: [f64; 2] = [1.0, -1.0];

pub(crate) struct Ring<'a> {
    form: &'a QAndBoundary,
    inverse_roots: List<f64>,
}

impl<'a> Ring<'a> {
    /// The radius has the inverse unit of the weights.
    pub fn new(form: &'a QAndBoundary, weights: &[f64]) -> Self {
        Self { form, inverse_roots: collected(weights.iter().map(|weight| 1.0 / weight.sqrt())) }
    }

    fn size(&self) -> usize {
        self.inverse_roots.len()
    }

    pub fn radius(&self) -> Result<f64, NoConvergence> {
        let for_sign = |sign| {
            if self.size() <= LARGEST_SOLVED { largest_eigenvalue(&self.matrix(sign)) } else { self.estimate(sign) }
        };
        Ok(for_sign(SIGNS[0])?.max(for_sign(SIGNS[1])?))
    }

    /// The radius, or more where it is only estimated.
    pub fn safe_radius(&self) -> Result<f64, NoConvergence> {
        let is_estimated = self.size() > LARGEST_SOLVED && !self.form.q.is_dense();
        Ok(self.radius()? * if is_estimated { 1.0 + ESTIMATE_ERROR } else { 1.0 })
    }

    /// Whether the radius is shown to be at most `bound` without an eigenvalue. The norm of a power gives a bound that
    /// falls towards the radius, and one or two squarings settle most operators.
    pub fn is_clearly_within(&self, bound: f64) -> bool {
        let is_within = |sign: f64| {
            let (mut power, mut square) = (self.matrix(sign), Matrix::zeros(self.size(), self.size()));
            scale(power.entries_mut(), 1.0 / bound);
            (0..MAX_SQUARINGS).any(|_| {
                multiply_into(square.view_mut(), power.view(), power.view());
                std::mem::swap(&mut power, &mut square);
                norm(power.entries()) <= 1.0
            })
        };
        self.size() <= LARGEST_SOLVED && SIGNS.into_iter().all(is_within)
    }

    fn matrix(&self, sign: f64) -> Matrix {
        let (QAndBoundary { q, left, right }, factors) = (self.form, &self.inverse_roots);
        let entry =
            |i: usize, j: usize| (q.get(i, j) + left[i] * (left[j] - sign * right[j])) * (factors[i] * factors[j]);
        Matrix::from_fn(self.size(), self.size(), entry)
    }

    /// Overwrites `vector` with its image times `factor`. `spare` is workspace.
    fn apply(&self, sign: f64, factor: f64, vector: &mut [f64], spare: &mut [f64]) {
        let QAndBoundary { q, left, right } = self.form;
        spare
            .iter_mut()
            .zip(&*vector)
            .zip(&self.inverse_roots)
            .for_each(|((value, entry), factor)| *value = entry * factor);
        let jump = dot(left, spare) - sign * dot(right, spare);
        for (i, entry) in vector.iter_mut().enumerate() {
            let image = (q.row_times(i, spare) + left[i] * jump) * (self.inverse_roots[i] * factor);
            // Subnormal numbers are slow.
            *entry = if image.abs() < f64::EPSILON.powi(8) { 0.0 } else { image };
        }
    }

    fn estimate(&self, sign: f64) -> Result<f64, NoConvergence> {
        let (n, mut random) = (self.size(), Random::new());
        let row_size = |i: usize| norm(self.form.q.row(i)) * self.inverse_roots[i].powi(2);
        let stiffest = (0..n).map(row_size).fold(f64::MIN_POSITIVE, f64::max);
        let mut vector = collected((0..n).map(|i| random.near_unit() * (row_size(i) / stiffest).powi(START_POWER)));
        // A mode at a boundary has few rows, which would be lost among those of a large grid.
        [0, n - 1].into_iter().for_each(|end| vector[end] *= (n as f64).sqrt());
        let mut spare = filled(0.0, n);
        for _ in 0..POWER_STEPS {
            self.apply(sign, 1.0 / (stiffest * norm(&vector)), &mut vector, &mut spare);
        }

        let steps = (KRYLOV_ENTRIES / n).clamp(*KRYLOV_STEPS.start(), *KRYLOV_STEPS.end());
        let (mut basis, mut hessenberg) = (Matrix::zeros(n, 0), Matrix::zeros(steps + 1, steps));
        let mut length = norm(&vector);
        for k in 0..steps {
            scale(&mut vector, 1.0 / length);
            basis.push_col(&vector);
            self.apply(sign, 1.0 / stiffest, &mut vector, &mut spare);
            // Twice, since the vectors are nearly dependent.
            for j in (0..=k).chain(0..=k) {
                let overlap = dot(basis.col(j), &vector);
                vector.iter_mut().zip(basis.col(j)).for_each(|(entry, along)| *entry -= overlap * along);
                hessenberg[(j, k)] += overlap;
            }
            length = norm(&vector);
            hessenberg[(k + 1, k)] = length;
            if length <= BREAKDOWN * norm(hessenberg.col(k)) {
                break;
            }
        }
        Ok(stiffest
            * largest_eigenvalue(&Matrix::copy_of(hessenberg.view().submatrix(0, 0, basis.cols(), basis.cols())))?)
    }
}
