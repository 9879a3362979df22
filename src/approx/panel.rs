//! One piece of the interval: its samples at Chebyshev points, and the series through them.

use super::chebyshev::{LobattoGrid, polynomials_at};
use super::{Domain, Sampler};
use crate::error::Result;
use crate::legendre::{from_reference, to_reference};
use crate::linalg::{Lu, Matrix, add_product, peak, product};

/// Up to this many widths from 0, rounding the sample points costs no more than rounding the values.
const NEAR_ORIGIN: f64 = 4.0;
/// More corrections than this cost as much as a factorisation.
const MAX_CORRECTIONS: i32 = 4;

pub(super) struct Panel {
    pub lo: f64,
    pub hi: f64,
    /// One row per point, one column per column of the sampler.
    pub samples: Matrix,
    /// One row per term.
    pub series: Matrix,
    /// The largest magnitude in each column of the samples.
    pub peaks: Vec<f64>,
}

impl Panel {
    /// Samples [lo, hi]. `known` gives the rows at the two ends, where they are at hand.
    pub fn new(sampler: &mut Sampler, (lo, hi): (f64, f64), degree: usize, known: [Option<&[f64]>; 2]) -> Result<Self> {
        Self::sampled(sampler, (lo, hi), degree, |j, row| {
            let end = if j == 0 { known[0] } else { known[1].filter(|_| j == degree) };
            end.map(|end| row.copy_from_slice(end)).is_some()
        })
    }

    /// The same panel at twice the degree.
    pub fn refined(&self, sampler: &mut Sampler) -> Result<Self> {
        Self::sampled(sampler, (self.lo, self.hi), 2 * self.degree(), |j, row| {
            if j % 2 == 0 {
                row.iter_mut().enumerate().for_each(|(column, entry)| *entry = self.samples[(j / 2, column)]);
            }
            j % 2 == 0
        })
    }

    /// `recall` fills row j and returns true if that row is already known.
    fn sampled(
        sampler: &mut Sampler,
        (lo, hi): (f64, f64),
        degree: usize,
        recall: impl Fn(usize, &mut [f64]) -> bool,
    ) -> Result<Self> {
        let (grid, domain) = (LobattoGrid::of_degree(degree), sampler.domain);
        let place = |point: f64| domain.to_x(from_reference(point, (lo, hi)));
        let mut samples = Matrix::zeros(degree + 1, sampler.width);
        let mut row = vec![0.0; sampler.width];
        for (j, &point) in grid.points.iter().enumerate() {
            if !recall(j, &mut row) {
                sampler.sample(place(point), &mut row)?;
            }
            row.iter().enumerate().for_each(|(column, &entry)| samples[(j, column)] = entry);
        }
        let distance = domain.magnitude(lo).max(domain.magnitude(hi)) / (hi - lo);
        let series = if distance <= NEAR_ORIGIN {
            product(grid.transform.view(), samples.view())
        } else {
            let seen: Vec<f64> = grid.points.iter().map(|&p| to_reference(domain.to_t(place(p)), (lo, hi))).collect();
            interpolate(&grid, &seen, &samples, f64::EPSILON * distance)
        };
        if let Some(entry) = series.entries().iter().position(|term| !term.is_finite()) {
            let column = entry / series.rows();
            return Err(sampler.not_finite(
                column,
                domain.to_x(lo),
                f64::INFINITY,
                "it nearly overflows, so scale it down",
            ));
        }
        let peaks = (0..sampler.width).map(|column| peak(samples.col(column))).collect();
        Ok(Self { lo, hi, samples, series, peaks })
    }

    /// Whether [lo, hi] holds enough doubles for the points of this degree to stay well apart.
    pub fn has_room(domain: Domain, (lo, hi): (f64, f64), degree: usize) -> bool {
        let closest_gap = 2.0 * (hi - lo) / (degree * degree) as f64;
        closest_gap >= 2.0 * f64::EPSILON * domain.magnitude(lo).max(domain.magnitude(hi))
    }

    pub fn degree(&self) -> usize {
        self.samples.rows() - 1
    }

    pub fn width(&self) -> f64 {
        self.hi - self.lo
    }

    /// The largest of a column's last coefficients: an estimate of the series' error, or of its noise.
    pub fn tail(&self, column: usize) -> f64 {
        let count = (self.degree() / 8).max(3).min(self.degree() / 2);
        peak(&self.series.col(column)[self.degree() + 1 - count..])
    }

    /// A column's mean slope in t, leaving out its largest step so that a jump does not count.
    pub fn mean_slope(&self, column: usize) -> f64 {
        let steps = self.samples.col(column).windows(2).map(|pair| (pair[1] - pair[0]).abs());
        let (sum, largest) = steps.fold((0.0, 0.0), |(sum, largest), step| (sum + step, step.max(largest)));
        (sum - largest) / self.width()
    }

    /// Roughly the integral of a column's magnitude.
    pub fn mass(&self, column: usize) -> f64 {
        let points = &LobattoGrid::of_degree(self.degree()).points;
        let cells = points.windows(2).zip(self.samples.col(column).windows(2));
        cells.map(|(x, f)| (x[1] - x[0]) / 2.0 * (f[0].abs() / 2.0 + f[1].abs() / 2.0)).sum::<f64>() * self.width()
    }
}

/// The series through `samples` at the doubles that the callback really saw, which are within `shift` of the grid.
fn interpolate(grid: &LobattoGrid, seen: &[f64], samples: &Matrix, shift: f64) -> Matrix {
    let polynomials = polynomials_at(seen, seen.len());
    // By Markov's inequality, each correction with the grid's own transform shrinks the error by this.
    let contraction = shift * (seen.len() as f64).powi(2);
    let Some(corrections) = (1..=MAX_CORRECTIONS).find(|count| contraction.powi(count + 1) <= f64::EPSILON) else {
        let mut series = samples.clone();
        Lu::new(polynomials.view()).solve(series.entries_mut());
        return series;
    };
    let mut series = product(grid.transform.view(), samples.view());
    for _ in 0..corrections {
        let mut misses = samples.clone();
        add_product(misses.view_mut(), -1.0, polynomials.view(), series.view());
        add_product(series.view_mut(), 1.0, grid.transform.view(), misses.view());
    }
    series
}
