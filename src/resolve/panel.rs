//! A panel: one part of the interval with every column's samples at the Chebyshev extrema, and their interpolant
//!
//! ```text
//! p(y) = sum_(k<=N) c_k T_k(y),    p(y_j) = f(y_j) at y_j = -cos(pi j / N),
//! ```
//!
//! where y maps the part to [-1, 1].

use std::cell::OnceCell;

use super::interpolation::interpolate;
use super::part::{CheckSamples, Part};
use crate::error::Result;
use crate::legendre::{from_reference, to_reference};
use crate::linalg::{Matrix, add_product, peak, product, raise_to, sum};
use crate::memory::{List, collected, filled};
use crate::sampling::chebyshev::{GaussGrid, LobattoGrid, polynomials_at};
use crate::sampling::{Domain, Sampler};

#[derive(Clone)]
pub(crate) struct Panel {
    pub part: Part,
    /// Where the samples were taken, rising.
    pub places: List<f64>,
    /// The sampler's rows, one in each column.
    samples: Matrix,
    /// One row per term, one column per column of the sampler.
    pub series: Matrix,
    /// The largest magnitude in each column of the samples.
    pub peaks: List<f64>,
    /// Whether it is kept although it does not resolve its functions, since it cannot be split.
    pub is_final: bool,
    check_samples: CheckSamples,
    misses: OnceCell<List<f64>>,
    /// For each integrated column, roughly its mean magnitude and that of its product with the weight function, as
    /// shares of the peaks.
    relative_means: List<(f64, f64)>,
}

impl Panel {
    /// Samples a part. `known` gives the rows at its two edges, where they are at hand.
    pub fn new(sampler: &mut Sampler, part: Part, degree: usize, known: [Option<&[f64]>; 2]) -> Result<Self> {
        Self::sampled(sampler, part, degree, |j| if j == 0 { known[0] } else { known[1].filter(|_| j == degree) })
    }

    /// The same panel at twice the degree.
    pub fn refined(&self, sampler: &mut Sampler) -> Result<Self> {
        Self::sampled(sampler, self.part, 2 * self.degree(), |j| (j % 2 == 0).then(|| self.samples.col(j / 2)))
    }

    /// `recall` gives row j if that is already known.
    fn sampled<'a>(
        sampler: &mut Sampler,
        part: Part,
        degree: usize,
        recall: impl Fn(usize) -> Option<&'a [f64]>,
    ) -> Result<Self> {
        let (grid, domain, columns) = (LobattoGrid::of_degree(degree), sampler.domain, sampler.columns);
        let mut places = places_in(domain, part, &grid.points);
        let knots = part.knots(domain);
        if knots[0] {
            places[0] = domain.rounded(part.lo + domain.inset(part.lo));
        }
        if knots[1] {
            places[degree] = domain.rounded(part.hi - domain.inset(part.hi));
        }
        let mut samples = Matrix::zeros(columns.len(), degree + 1);
        let mut peaks = filled(0.0, columns.len());
        for (j, &t) in places.iter().enumerate() {
            let row = samples.col_mut(j);
            match recall(j) {
                Some(known) => row.copy_from_slice(known),
                None => sampler.sample(t, row)?,
            }
            raise_to(&mut peaks, row, 1.0);
        }
        let series = interpolate(domain, part, (&grid.points, &grid.transform), &places, samples.view().transpose());
        if !sum(series.entries()).is_finite()
            && let Some(entry) = series.entries().iter().position(|term| !term.is_finite())
        {
            let (column, x) = (entry / series.rows(), domain.to_x(part.lo));
            return Err(sampler.not_finite(column, x, f64::INFINITY, "it nearly overflows, so scale it down"));
        }

        // The edges are left out, since a function may be singular there.
        let share = |j: usize, column: usize| samples[(column, j)].abs() / peaks[column].max(f64::MIN_POSITIVE);
        let relative_means = collected(columns.integrated().map(|column| {
            (1..degree).fold((0.0, 0.0), |(plain, weighted), j| {
                let term = (grid.points[j + 1] - grid.points[j - 1]) / 4.0 * share(j, column);
                (plain + term, weighted + term * columns.weight().map_or(1.0, |weight| share(j, weight)))
            })
        }));
        let (check_samples, misses) = Default::default();
        Ok(Self { part, places, samples, series, peaks, is_final: false, check_samples, misses, relative_means })
    }

    /// Samples the part again at `count` other points, which become check samples. Returns the series through them.
    pub fn resample(&mut self, sampler: &mut Sampler, count: usize) -> Result<Matrix> {
        let (grid, domain) = (GaussGrid::of_size(count), sampler.domain);
        let places = places_in(domain, self.part, &grid.points);
        let mut samples = Matrix::zeros(self.peaks.len(), count);
        for (j, &t) in places.iter().enumerate() {
            sampler.sample(t, samples.col_mut(j))?;
            self.add_check_sample(t, samples.col(j));
        }
        Ok(interpolate(domain, self.part, (&grid.points, &grid.transform()), &places, samples.view().transpose()))
    }

    pub fn with_check_samples(self, check_samples: CheckSamples) -> Self {
        Self { check_samples, misses: OnceCell::new(), ..self }
    }

    pub fn add_check_sample(&mut self, t: f64, row: &[f64]) {
        self.check_samples.push(t, row);
        self.misses.take();
    }

    /// Every sample of the part that has been taken: its own, then the check samples.
    pub fn all_samples(&self) -> impl Iterator<Item = (f64, &[f64])> + Clone {
        self.places.iter().enumerate().map(|(j, &t)| (t, self.row(j))).chain(self.check_samples.iter())
    }

    /// For each column, the largest |f - p| at a check sample; empty if there is none.
    pub fn misses(&self) -> &[f64] {
        self.misses.get_or_init(|| {
            let places = &self.check_samples.places;
            if places.is_empty() {
                return List::new();
            }
            let local = collected(places.iter().map(|&t| to_reference(t, self.part.bounds())));
            let mut misses = Matrix::copy_of(self.check_samples.rows.view().transpose());
            add_product(misses.view_mut(), -1.0, polynomials_at(&local, self.degree() + 1).view(), self.series.view());
            collected((0..misses.cols()).map(|column| peak(misses.col(column))))
        })
    }

    /// The series at points of the part: one column for each.
    pub fn at(&self, points: &[f64]) -> Matrix {
        let local = collected(points.iter().map(|&t| to_reference(t, self.part.bounds())));
        product(self.series.view().transpose(), polynomials_at(&local, self.degree() + 1).view().transpose())
    }

    pub fn degree(&self) -> usize {
        self.samples.cols() - 1
    }

    pub fn width(&self) -> f64 {
        self.part.width()
    }

    /// Every column at point j.
    pub fn row(&self, j: usize) -> &[f64] {
        self.samples.col(j)
    }

    /// Every column at the sample nearest to an edge.
    pub fn edge_row(&self, side: usize) -> &[f64] {
        self.row(side * self.degree())
    }

    /// How much a column changes over `distance`, at its slope between the two samples nearest to an edge.
    pub fn change_at_edge(&self, side: usize, column: usize, distance: f64) -> f64 {
        let j = side * (self.degree() - 1);
        (self.row(j + 1)[column] - self.row(j)[column]).abs() * (distance / (self.places[j + 1] - self.places[j]))
    }

    /// The largest of the last eighth of a column's coefficients: an estimate of the series' error, or of its noise. It
    /// takes at least three where the degree allows, since symmetry can make every other one 0.
    pub fn tail(&self, column: usize) -> f64 {
        let count = (self.degree() / 8).max(3).min(self.degree() / 2);
        peak(&self.series.col(column)[self.degree() + 1 - count..])
    }

    /// The sum of a column's steps from sample to sample, leaving out the largest so that a jump does not count.
    pub fn variation(&self, column: usize) -> f64 {
        let steps = (0..self.degree()).map(|j| (self.row(j + 1)[column] - self.row(j)[column]).abs());
        let (sum, largest) = steps.fold((0.0, 0.0), |(sum, largest), step| (sum + step, step.max(largest)));
        sum - largest
    }

    fn relative_means(&self, column: usize) -> (f64, f64) {
        self.relative_means[column + self.relative_means.len() - self.peaks.len()]
    }

    /// Roughly the mean magnitude of an integrated column.
    pub fn mean(&self, column: usize) -> f64 {
        self.relative_means(column).0 * self.peaks[column]
    }

    /// Roughly the mean magnitude of an integrand times the weight function, over the peaks of both.
    pub fn overlap(&self, column: usize) -> f64 {
        self.relative_means(column).1
    }
}

/// The doubles nearest to reference points, mapped to a part.
fn places_in(domain: Domain, part: Part, points: &[f64]) -> List<f64> {
    collected(points.iter().map(|&point| domain.rounded(from_reference(point, part.bounds()))))
}
