//! A row r that takes values at a few nodes x of a band to the value, or the slope, at a point y. For half-width p,
//!
//! ```text
//! minimise |r - start|  subject to  r f(x) = f(y)  for f in F and each polynomial f of degree below 2p,
//!                                   r v = 0        for the first few sawtooth waves v, if r is for a source.
//! ```
//!
//! The nodes are the fewest around y on which a solution exists and is not large. A function of F joins the equations
//! only if the row misses it, since on a few nodes of a fine grid most of F differs from polynomials by rounding alone.
//!
//! For a spectrum, half as many nodes again are spent on its waves. With their misses m(r) and amplitudes a, the row
//! then changes by the d that keeps those equations and minimises |a m(r + d)|^2 + |a m(r)|^2 |d|^2 / 4, so |d| <= 1.

use std::ops::Range;

use super::row::Row;
use crate::error::{Error, Result, error};
use crate::legendre::{legendre, to_reference};
use crate::linalg::{GivensQr, Matrix, Span, add_multiple, dot, norm, peak, scale, worse};
use crate::memory::{List, collected, filled};
use crate::operator::Operator;
use crate::space::SpaceStructure;

/// The magnitudes in a row of interpolation should sum to no more than this. Lagrange's on 8 even nodes reaches 7.
const LARGEST_ROW: f64 = 10.0;
/// The same for a source, which at the end of a uniform closure of order 8 reaches 26. More nodes lower the sum but
/// raise the error.
const LARGEST_SOURCE: f64 = 50.0;
/// Even nodes hold polynomials up to a degree of this times the root of their number without large rows.
const DEGREES_PER_ROOT: f64 = 3.0;
/// A row takes at most this many nodes for each of its equations, enough for degree 31 at the end of an even grid.
const NODES_PER_EQUATION: usize = 4;
/// A row misses a function if it errs by more than this share of the tolerance ...
const MISS_SHARE: f64 = 0.1;
/// ... and by more than this many times the noise that it gathers from the samples.
const SIGNAL: f64 = 4.0;
/// An equation that is new by less than this share follows from the others, to rounding.
const LEAST_NEW: f64 = 4.0 * f64::EPSILON;
/// Misses of the waves below this are not worth a change, which would follow their rounding.
const SERVED: f64 = 1e-10;

/// What a row gives at its point.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Value,
    /// In the variable t.
    Slope,
}

pub(super) struct LocalFit<'a> {
    operator: &'a Operator,
    /// How many of 1, x, x^2, ... each row is exact on.
    polynomials: usize,
    /// The equations that the grid has room for beside those and the rest of F.
    room: usize,
}

/// One row to be found.
#[derive(Clone, Copy)]
struct Request {
    x: f64,
    reading: Reading,
    sawtooth_waves: usize,
    serves_spectrum: bool,
}

/// A row, with its largest miss on F. The miss is 0 if none counts.
struct Fitted {
    row: Row,
    miss: f64,
}

impl<'a> LocalFit<'a> {
    pub fn new(operator: &'a Operator) -> Self {
        let (n, held) = (operator.size(), SpaceStructure::new(&operator.approximant, operator.tolerance).polynomials);
        let spare = n.saturating_sub(operator.approximant.columns.dim.saturating_sub(held));
        let resolved = (DEGREES_PER_ROOT * (n as f64).sqrt()) as usize;
        let polynomials = (2 * operator.half_width()).min(resolved).max(held).min(spare);
        Self { operator, polynomials, room: spare - polynomials }
    }

    /// The same with fewer polynomials.
    pub fn for_degrees_below(&self, count: usize) -> Self {
        Self { polynomials: count.min(self.polynomials), ..*self }
    }

    pub fn interpolation(&self, x: f64) -> Result<Row> {
        let node = self.cell(x) - 1;
        if let Some(first) = (node..node + 2).find(|&j| self.operator.nodes()[j] == x) {
            return Ok(Row { first, entries: collected([1.0]) });
        }
        let request = Request { x, reading: Reading::Value, sawtooth_waves: 0, serves_spectrum: false };
        Ok(self.serving_spectrum(request, self.narrowest(request, &Row::default(), LARGEST_ROW)?))
    }

    /// The exact row that is nearest to `start`.
    pub fn nearest_exact(&self, x: f64, start: &Row) -> Result<Row> {
        let request = Request { x, reading: Reading::Value, sawtooth_waves: 0, serves_spectrum: false };
        self.narrowest(request, start, LARGEST_ROW)
    }

    /// The exact row r with the least sum of r^2 / `window`: a fit by moving least squares, which smooths.
    pub fn smoothing(&self, x: f64, window: &Row) -> Result<Row> {
        let request = Request { x, reading: Reading::Value, sawtooth_waves: 0, serves_spectrum: false };
        let roots = collected(window.entries.iter().map(|weight| weight.sqrt()));
        let equations = self.classical_equations(request, window, &self.points(request, window), Some(&roots));
        let scaled = equations.nearest_solution(filled(0.0, roots.len()), &[]);
        let entries = collected(scaled.iter().zip(&roots).map(|(entry, root)| entry * root));
        self.nearest_exact(x, &Row { first: window.first, entries })
    }

    /// P times a point source. Near an end it has fewer sawtooth equations, since each would take a node further away.
    pub fn source(&self, x: f64, reading: Reading) -> Result<Row> {
        let (cell, fewest) = (self.cell(x), self.operator.closure_degree() + 1);
        let sawtooth_waves = cell.min(self.operator.size() - cell).max(fewest).min(self.polynomials).min(self.room);
        let request = Request { x, reading: Reading::Value, sawtooth_waves, serves_spectrum: false };
        let mut row = self.narrowest(request, &Row::default(), LARGEST_SOURCE)?;
        let request = Request { reading, ..request };
        if reading == Reading::Slope {
            // On the nodes of the source, so that it is its derivative.
            row = self.narrowest(request, &Row::default().widened(row.columns()), f64::INFINITY)?;
        }
        row = self.serving_spectrum(request, row);
        scale(&mut row.entries, if reading == Reading::Slope { 1.0 / self.cell_length(x) } else { 1.0 });
        Ok(row)
    }

    /// The node at the right end of the cell that holds x.
    fn cell(&self, x: f64) -> usize {
        self.operator.nodes().partition_point(|&node| node <= x).clamp(1, self.operator.size() - 1)
    }

    /// In t. Slopes are fitted in this unit, so that their rows are of size 1 too.
    fn cell_length(&self, x: f64) -> f64 {
        let (nodes, cell) = (self.operator.nodes(), self.cell(x));
        (nodes[cell] - nodes[cell - 1]) / self.operator.approximant.domain.unit
    }

    /// So many nodes around x.
    fn window(&self, x: f64, count: usize) -> Range<usize> {
        let (nodes, cell) = (self.operator.nodes(), self.cell(x));
        let (count, leans_left) = (count.min(nodes.len()), x - nodes[cell - 1] < nodes[cell] - x);
        let first = cell.saturating_sub((count + usize::from(leans_left)) / 2).min(nodes.len() - count);
        first..first + count
    }

    /// The exact row on the fewest nodes whose magnitude is at most `largest`, or else the smallest exact row.
    fn narrowest(&self, request: Request, start: &Row, largest: f64) -> Result<Row> {
        let (operator, n) = (self.operator, self.operator.size());
        let equations = self.polynomials + request.sawtooth_waves;
        let most = n.min(NODES_PER_EQUATION * (equations + operator.approximant.columns.dim));
        let fit = |count: usize| self.fitted(request, &start.widened(self.window(request.x, count)));
        let (mut count, mut best) = (equations, fit(equations));
        while count < most && !(best.miss == 0.0 && best.row.magnitude() <= largest) {
            count = most.min(count + 1 + (count - equations) / 4);
            let wider = fit(count);
            if (wider.miss, wider.row.magnitude()) < (best.miss, best.row.magnitude()) {
                best = wider;
            }
        }
        if best.miss <= operator.allowed_miss_between_nodes() { Ok(best.row) } else { Err(too_few(count, best.miss)) }
    }

    fn serving_spectrum(&self, request: Request, row: Row) -> Row {
        if self.operator.waves.is_empty() {
            return row;
        }
        let (columns, more) = (row.columns(), row.entries.len().div_ceil(4));
        let wider = columns.start.saturating_sub(more)..self.operator.size().min(columns.end + more);
        let fitted = self.fitted(Request { serves_spectrum: true, ..request }, &row.widened(wider));
        if fitted.miss == 0.0 { fitted.row } else { row }
    }

    /// On the nodes over which `start` is stored.
    fn fitted(&self, request: Request, start: &Row) -> Fitted {
        let (operator, approximant, count) = (self.operator, &*self.operator.approximant, start.entries.len());
        let points = self.points(request, start);
        let (samples, mut equations) =
            (approximant.at(&points), self.classical_equations(request, start, &points, None));
        let target = |j: usize| match request.reading {
            Reading::Value => samples.values(j)[count],
            Reading::Slope => samples.slopes(j)[count] * self.cell_length(request.x),
        };
        loop {
            let mut entries = equations.nearest_solution(start.entries.clone(), &[]);
            if request.serves_spectrum {
                let change = self.change_for_waves(request, &points, &equations, &entries);
                add_multiple(&mut entries, 1.0, &change);
                entries = equations.nearest_solution(entries, &[]);
            }
            let row = Row { first: start.first, entries };
            let miss = |j: usize| {
                let miss = worse(0.0, (dot(&row.entries, &samples.values(j)[..count]) - target(j)).abs());
                let noise = approximant.noise + f64::EPSILON * peak(samples.slopes(j));
                let negligible =
                    (MISS_SHARE * operator.tolerance).max(SIGNAL * noise * row.magnitude().min(LARGEST_ROW));
                if miss <= negligible { 0.0 } else { miss }
            };
            let misses = (0..approximant.columns.dim).map(|j| (miss(j), j));
            let (miss, worst) = misses.fold((0.0, 0), |worst, next| if next.0 > worst.0 { next } else { worst });
            let equation = || collected(samples.values(worst)[..count].iter().copied().chain([target(worst)]));
            if miss == 0.0 || equations.rank() == count || !equations.push_if_new(&mut equation(), LEAST_NEW) {
                return Fitted { row, miss };
            }
        }
    }

    /// The nodes of `row` and then the point of the request, in t.
    fn points(&self, request: Request, row: &Row) -> List<f64> {
        let in_x = self.operator.nodes()[row.columns()].iter().chain([&request.x]);
        collected(in_x.map(|&x| self.operator.approximant.domain.to_t(x)))
    }

    /// Those of the polynomials and the sawtooth, for the entries over any `scales`.
    fn classical_equations(&self, request: Request, start: &Row, points: &[f64], scales: Option<&[f64]>) -> Span {
        let count = start.entries.len();
        let ends = (points[0].min(points[count]), points[count - 1].max(points[count]));
        let mut columns = Matrix::zeros(count + 1, self.polynomials + request.sawtooth_waves);
        for (i, &t) in points.iter().enumerate() {
            for (k, (value, slope)) in legendre(to_reference(t, ends)).take(self.polynomials).enumerate() {
                let is_slope = i == count && request.reading == Reading::Slope;
                columns[(i, k)] =
                    if is_slope { slope * 2.0 * self.cell_length(request.x) / (ends.1 - ends.0) } else { value };
                if i < count && k < request.sawtooth_waves {
                    columns[(i, self.polynomials + k)] = if i % 2 == 0 { value } else { -value };
                }
            }
        }
        if request.sawtooth_waves > 0 {
            let solved = request.sawtooth_waves.min(self.operator.closure_degree() + 1);
            let waves = self.operator.sawtooth_near_an_end(start.columns(), solved);
            (0..waves.cols())
                .for_each(|k| columns.col_mut(self.polynomials + k)[..count].copy_from_slice(waves.col(k)));
        }
        let mut equations = Span { active: count, ..Span::empty(count + 1) };
        for k in 0..columns.cols() {
            columns.col_mut(k).iter_mut().zip(scales.unwrap_or_default()).for_each(|(entry, scale)| *entry *= scale);
            _ = equations.rank() < count && equations.push_if_new(columns.col_mut(k), LEAST_NEW);
        }
        equations
    }

    fn change_for_waves(&self, request: Request, points: &[f64], equations: &Span, row: &[f64]) -> List<f64> {
        let (count, mut misses) = (row.len(), List::new());
        let mut problem = GivensQr::new(count);
        for wave in &self.operator.waves {
            let targets = match request.reading {
                Reading::Value => [1.0, 0.0],
                Reading::Slope => [0.0, wave.number * self.cell_length(request.x)],
            };
            for (part, target) in [libm::cos, libm::sin].into_iter().zip(targets) {
                let mut values = collected(points.iter().map(|t| part(wave.number * (t - points[count]))));
                let miss = target - dot(row, &values[..count]);
                equations.residual_norm(&mut values);
                problem.add(values.into_iter().take(count), miss, wave.amplitude);
                misses.push(wave.amplitude * miss);
            }
        }
        let damping = (0.5 * norm(&misses)).max(SERVED);
        (0..count).for_each(|j| problem.add((0..count).map(|i| f64::from(i == j)), 0.0, damping));
        problem.solve()
    }
}

impl Operator {
    /// The boundary vectors promise n^2 times the tolerance, and are rows that read between the nodes too.
    pub(super) fn allowed_miss_between_nodes(&self) -> f64 {
        (self.size() as f64).powi(2) * self.tolerance.max(self.approximant.domain.rounding_floor(0.0))
    }
}

pub(super) fn too_few(nodes: usize, miss: f64) -> Error {
    error!(
        Infeasible,
        "values at these {nodes} nodes fix a function of F only to {miss:.1e}; build the operator with more nodes"
    )
}
