//! From values f at Chebyshev points to the coefficients c = C f of their series: a discrete cosine transform, as a
//! matrix product.
//!
//! Since T_k(-x) = (-1)^k T_k(x), the even terms need only f(x) + f(-x), and the odd ones only f(x) - f(-x). Folding
//! the values like that halves the multiplications.

use faer::MatRef;

use crate::linalg::{Matrix, product};

/// The fewest points whose values are folded. On fewer, the extra passes cost more than half a product saves.
const FEWEST_FOLDED: usize = 48;

#[derive(Clone)]
pub(crate) struct Transform {
    /// One row per term, one column per point.
    pub matrix: Matrix,
    /// Its even and its odd rows, on the left half of the points. The right half mirrors them.
    halves: Option<[Matrix; 2]>,
}

impl Transform {
    pub fn new(matrix: Matrix) -> Self {
        let n = matrix.rows();
        let half = |parity: usize| {
            Matrix::from_fn((n + 1 - parity) / 2, (n + 1 - parity) / 2, |k, j| matrix[(2 * k + parity, j)])
        };
        Self { halves: (n >= FEWEST_FOLDED).then(|| [0, 1].map(half)), matrix }
    }

    /// The series of each column of `values`.
    pub fn series(&self, values: MatRef<f64>) -> Matrix {
        let Some(halves) = &self.halves else { return product(self.matrix.view(), values) };
        let (mut series, n) = (Matrix::copy_of(values), values.nrows());
        let [mut sums, mut differences] = halves.each_ref().map(|half| Matrix::zeros(half.cols(), series.cols()));
        for column in 0..series.cols() {
            let (values, sums) = (series.col(column), sums.col_mut(column));
            // A middle point is its own image.
            sums[sums.len() - 1] = values[n / 2];
            let pairs = values.iter().zip(values.iter().rev());
            for ((sum, difference), (value, image)) in sums.iter_mut().zip(differences.col_mut(column)).zip(pairs) {
                (*sum, *difference) = (value + image, value - image);
            }
        }
        let (even, odd) = (product(halves[0].view(), sums.view()), product(halves[1].view(), differences.view()));
        for column in 0..series.cols() {
            let (terms, even) = (series.col_mut(column), even.col(column));
            terms[n - 1] = even[even.len() - 1];
            for (pair, (even, odd)) in terms.as_chunks_mut().0.iter_mut().zip(even.iter().zip(odd.col(column))) {
                *pair = [*even, *odd];
            }
        }
        series
    }
}
