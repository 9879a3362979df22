//! Solves (A - i k I) x = b for one real A and many real k, each in O(n^2).
//!
//! With the Hessenberg form A = V H V^T, rotations of neighbouring columns make H - i k I triangular from the last column
//! back. Each column is used as soon as it is complete, so only one is stored (Henry 1994).

use faer::c64;

use super::eigenvalues::reduce_to_hessenberg;
use super::{Matrix, add_multiple, dot, product, with_simd};
use crate::memory::filled;

/// So many systems are solved side by side, in the lanes of the processor's vectors.
const LANES: usize = 4;

/// One complex number for each of those systems.
#[derive(Clone, Copy, Default)]
struct Batch {
    re: [f64; LANES],
    im: [f64; LANES],
}

impl Batch {
    #[inline(always)]
    fn from_fn(entry: impl Fn(usize) -> c64) -> Self {
        let mut lanes = Self::default();
        for lane in 0..LANES {
            c64 { re: lanes.re[lane], im: lanes.im[lane] } = entry(lane);
        }
        lanes
    }

    #[inline(always)]
    fn at(&self, lane: usize) -> c64 {
        c64::new(self.re[lane], self.im[lane])
    }
}

pub(crate) struct Resolvent {
    /// H, above what is left of the reflections.
    reduced: Matrix,
    basis: Matrix,
}

impl Resolvent {
    pub fn new(mut matrix: Matrix) -> Self {
        let (n, divisors) = (matrix.rows(), reduce_to_hessenberg(&mut matrix));
        let (mut basis, mut normal) = (Matrix::from_fn(n, n, |i, j| f64::from(i == j)), filled(0.0, n));
        for k in (0..n - 1).rev() {
            normal[k + 1..].copy_from_slice(&matrix.col(k)[k + 1..]);
            normal[k + 1] = 1.0;
            for j in k + 1..n {
                let column = &mut basis.col_mut(j)[k + 1..];
                add_multiple(column, -dot(&normal[k + 1..], column) / divisors[(0, k)], &normal[k + 1..]);
            }
        }
        Self { reduced: matrix, basis }
    }

    /// That of A^T, whose Hessenberg form has the rows and columns in reverse order.
    pub fn transposed(&self) -> Self {
        let n = self.basis.rows();
        Self {
            reduced: Matrix::from_fn(n, n, |i, j| self.reduced[(n - 1 - j, n - 1 - i)]),
            basis: Matrix::from_fn(n, n, |i, j| self.basis[(i, n - 1 - j)]),
        }
    }

    /// For each k in `shifts`, two columns of `sides` hold the real and the imaginary part of b. So does the result of x.
    pub fn solve(&self, shifts: &[f64], sides: &Matrix) -> Matrix {
        let (n, mut sides) = (self.basis.rows(), product(self.basis.view().transpose(), sides.view()));
        let mut work = [(); 4].map(|()| filled(Batch::default(), n));
        for first in (0..shifts.len()).step_by(LANES) {
            let system = |lane: usize| (first + lane).min(shifts.len() - 1);
            for (i, entry) in work[0].iter_mut().enumerate() {
                *entry =
                    Batch::from_fn(|lane| c64::new(sides[(i, 2 * system(lane))], sides[(i, 2 * system(lane) + 1)]));
            }
            let (shifts, work) = (std::array::from_fn(|lane| shifts[system(lane)]), &mut work);
            with_simd(
                #[inline(always)]
                || self.solve_reduced(shifts, work.each_mut().map(|part| &mut part[..])),
            );
            for (lane, (i, entry)) in (0..LANES).flat_map(|lane| work[0].iter().enumerate().map(move |row| (lane, row)))
            {
                (sides[(i, 2 * system(lane))], sides[(i, 2 * system(lane) + 1)]) = (entry.re[lane], entry.im[lane]);
            }
        }
        product(self.basis.view(), sides.view())
    }

    /// Replaces b, in `x`, by the solution for H. The other arrays are workspace.
    #[inline(always)]
    fn solve_reduced(&self, shifts: [f64; LANES], [x, column, cosines, sines]: [&mut [Batch]; 4]) {
        let last = x.len() - 1;
        let shifted =
            |i: usize, j: usize, lane: usize| c64::new(self.reduced[(i, j)], -f64::from(i == j) * shifts[lane]);
        (0..=last).for_each(|i| column[i] = Batch::from_fn(|lane| shifted(i, last, lane)));
        for k in (1..=last).rev() {
            let below = self.reduced[(k, k - 1)];
            let inverse: [f64; LANES] =
                std::array::from_fn(|lane| 1.0 / (column[k].at(lane).norm_sqr() + below * below).sqrt());
            let [cosine, sine, known] = [column[k], Batch { re: [below; LANES], im: [0.0; LANES] }, x[k]]
                .map(|entry| Batch::from_fn(|lane| entry.at(lane) * inverse[lane]));
            (cosines[k], sines[k], x[k]) = (cosine, sine, known);
            for i in 0..k {
                let (before, own) = (Batch::from_fn(|lane| shifted(i, k - 1, lane)), column[i]);
                let complete = |lane| cosine.at(lane).conj() * own.at(lane) + before.at(lane) * sine.re[lane];
                x[i] = Batch::from_fn(|lane| x[i].at(lane) - known.at(lane) * complete(lane));
                column[i] = Batch::from_fn(|lane| cosine.at(lane) * before.at(lane) - own.at(lane) * sine.re[lane]);
            }
        }
        x[0] = Batch::from_fn(|lane| x[0].at(lane) / column[0].at(lane));
        for k in 1..=last {
            let (cosine, sine, before, own) = (cosines[k], sines[k].re, x[k - 1], x[k]);
            x[k - 1] = Batch::from_fn(|lane| cosine.at(lane) * before.at(lane) + own.at(lane) * sine[lane]);
            x[k] = Batch::from_fn(|lane| cosine.at(lane).conj() * own.at(lane) - before.at(lane) * sine[lane]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_solutions_leave_no_residual() {
        let (mut random, shifts) = (Random::new(), [0.0, 0.3, -2.0, 5.0, 1.0]);
        // A triangular matrix needs no reflection.
        for (n, is_triangular) in [(1, false), (2, false), (7, false), (7, true), (60, false)] {
            let entry =
                |i: usize, j: usize| f64::from(i <= j || !is_triangular) * random.signed() + f64::from(i == j) * 5.0;
            let matrix = Matrix::from_fn(n, n, entry);
            let (sides, resolvent) = (Matrix::from_fn(n, 10, |_, _| random.signed()), Resolvent::new(matrix.clone()));
            for (view, resolvent) in [(matrix.view().transpose(), resolvent.transposed()), (matrix.view(), resolvent)] {
                let x = resolvent.solve(&shifts, &sides);
                let image = product(view, x.view());
                for (i, j) in (0..n).flat_map(|i| (0..10).map(move |j| (i, j))) {
                    let shifted = image[(i, j)] + [1.0, -1.0][j % 2] * shifts[j / 2] * x[(i, j ^ 1)];
                    assert!((shifted - sides[(i, j)]).abs() < 1e-12, "{n}");
                }
            }
        }
    }
}
