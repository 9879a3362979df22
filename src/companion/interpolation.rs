//! What ties the nodes to a point between them: interpolation reads there, and its adjoint, a point source, writes.

use super::local_fit::{LocalFit, Reading};
use super::row::{Row, dense, triplets};
use crate::error::{Error, Result, error};
use crate::memory::{List, catching_out_of_memory, collected, filled, text};
use crate::operator::Operator;

/// A point this many rounding errors outside the interval counts as that end. An end that the caller computes, such as
/// a + k h, is often off by one or two.
pub(super) const END_ROUNDINGS: f64 = 4.0;

#[allow(clippy::disallowed_types)]
impl Operator {
    /// The matrix that takes values at the nodes to values at `points` in [a, b]: one row of n entries per point.
    /// It is exact on F. On a band a row uses only the nodes near its point, and has the order of the interior.
    pub fn interpolation(&self, points: &[f64]) -> std::result::Result<Vec<f64>, Error> {
        catching_out_of_memory(|| Ok(dense(&self.interpolation_rows(points)?, self.size()).into_vec()))
    }

    /// The entries of [`interpolation`](Self::interpolation) that are not 0, as (point, node, value), row by row. On a
    /// band their cost does not grow with the nodes.
    pub fn interpolation_nonzeros(&self, points: &[f64]) -> std::result::Result<Vec<(usize, usize, f64)>, Error> {
        catching_out_of_memory(|| Ok(triplets(&self.interpolation_rows(points)?).into_vec()))
    }

    /// The discrete delta function at `x` in [a, b]: what a source of unit strength adds to u_t at each node. The sum
    /// of w_i delta_i f(x_i) is f(x) for each f in F. On a band it is 0 away from `x`, and does not excite the sawtooth.
    pub fn point_source(&self, x: f64) -> std::result::Result<Vec<f64>, Error> {
        catching_out_of_memory(|| Ok(self.source(x, Reading::Value)?.into_vec()))
    }

    /// The derivative of [`point_source`](Self::point_source) in its position, for which that sum is f'(x). It stands
    /// for -delta'(. - x), a dipole or one term of a moment tensor.
    pub fn point_source_derivative(&self, x: f64) -> std::result::Result<Vec<f64>, Error> {
        catching_out_of_memory(|| Ok(self.source(x, Reading::Slope)?.into_vec()))
    }
}

impl Operator {
    pub(super) fn is_band(&self) -> bool {
        !self.form().q.is_dense()
    }

    pub(crate) fn interpolation_rows(&self, points: &[f64]) -> Result<List<Row>> {
        let inside = |(i, &x)| self.inside(x, || text!("point {} of {} is", i + 1usize, points.len()));
        let points: List<f64> = points.iter().enumerate().map(inside).collect::<Result<_>>()?;
        if !self.is_band() {
            return Ok(Row::all_of(&self.global_fit(&points, Reading::Value)?));
        }
        let fit = LocalFit::new(self);
        points.iter().map(|&x| fit.interpolation(x)).collect()
    }

    fn source(&self, x: f64, reading: Reading) -> Result<List<f64>> {
        let (x, domain) = (self.inside(x, || text!("the source is at"))?, self.approximant.domain);
        let (lo, hi) = self.approximant.covered();
        if reading == Reading::Slope && !(lo..=hi).contains(&domain.to_t(x)) {
            return Err(error!(Argument, "the basis is singular at x = {x:?}, so it has no slope; move the source"));
        }
        let row = match self.is_band() {
            true => LocalFit::new(self).source(x, reading)?,
            false => Row::all_of(&self.global_fit(&collected([x]), reading)?).remove(0),
        };
        let (mut source, unit) = (filled(0.0, self.size()), if reading == Reading::Slope { domain.unit } else { 1.0 });
        row.nonzeros().for_each(|(j, entry)| source[j] = entry / self.weights()[j] / unit);
        if !row.columns().all(|j| source[j].is_finite()) || !(1.0 / domain.unit / unit).is_normal() {
            return Err(error!(Argument, "the source is outside the range of a double; rescale the interval"));
        }
        Ok(source)
    }

    /// The point of [a, b] that x stands for.
    fn inside(&self, x: f64, subject: impl FnOnce() -> String) -> Result<f64> {
        let (a, b) = (self.approximant.domain.a, self.approximant.domain.b);
        let slack = END_ROUNDINGS * f64::EPSILON * a.abs().max(b.abs());
        if (a - slack..=b + slack).contains(&x) {
            return Ok(x.clamp(a, b));
        }
        Err(error!(Argument, "{} {x:?}, outside the operator's [{a:?}, {b:?}]", subject()))
    }
}
