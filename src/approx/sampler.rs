//! Calls the caller's functions, counts the calls, and refuses what is not a number.

use super::Domain;
use crate::basis::{Basis, OVERRUN, UNSET, check_dim};
use crate::error::{Error, Result, error, filled};
use crate::limits::{MAX_OPERATOR_DIM, MAX_RULE_DIM};
use crate::linalg::{Matrix, scale, sum};
use crate::options::Options;

/// Evaluates a row of columns: the `dim` functions of F, their derivatives in t, then the functions that are
/// only integrated (a rule's basis, extra integrands, and last the weight function).
pub(crate) struct Sampler<'a> {
    pub domain: Domain,
    /// How many functions F has; 0 for a rule.
    pub dim: usize,
    pub width: usize,
    /// Whether the basis gives the derivative columns. If not, they are sampled as 0.
    pub has_slopes: bool,
    pub has_weight: bool,
    pub calls: usize,
    /// Each basis with its first column and what a message calls its functions.
    sources: Vec<(&'a dyn Basis, usize, &'static str)>,
    ignored: Vec<f64>,
}

impl<'a> Sampler<'a> {
    pub fn for_operator(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let dim = basis.dim();
        if dim > MAX_OPERATOR_DIM {
            return Err(error!(Limit, "the basis has {dim} functions; an operator takes at most {MAX_OPERATOR_DIM}"));
        }
        if options.weight_function.is_some() {
            return Err(error!(Argument, "a weight function is for rules only; clear it to build an operator"));
        }
        Self::new(basis, dim, domain, options)
    }

    pub fn for_rule(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        Self::new(basis, 0, domain, options)
    }

    fn new(basis: &'a dyn Basis, dim: usize, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let given = [
            (Some(basis), "basis function"),
            (options.extra_integrands, "extra integrand"),
            (options.weight_function, "weight function"),
        ];
        let (mut sources, mut width) = (Vec::new(), 0);
        for (source, name) in given {
            let Some(source) = source else { continue };
            check_dim(source.dim())?;
            sources.push((source, width, name));
            width += source.dim() + if width == 0 { dim } else { 0 };
        }
        let has_weight = options.weight_function.is_some();
        let integrands = width - 2 * dim - usize::from(has_weight);
        if integrands > MAX_RULE_DIM {
            return Err(error!(Limit, "there are {integrands} functions to integrate; the limit is {MAX_RULE_DIM}"));
        }
        let has_slopes = dim > 0 && basis.has_derivative();
        Ok(Self { domain, dim, width, has_slopes, has_weight, calls: 0, sources, ignored: filled(0.0, width) })
    }

    pub fn is_slope(&self, column: usize) -> bool {
        (self.dim..2 * self.dim).contains(&column)
    }

    pub fn is_weight(&self, column: usize) -> bool {
        self.has_weight && column == self.width - 1
    }

    /// What a message calls a column. It counts from 1 for Fortran's sake, and gives the C subscript too.
    pub fn name(&self, column: usize) -> String {
        if self.is_slope(column) {
            let j = column - self.dim;
            return format!("the derivative of basis function {} of {} (df[{j}] in C)", j + 1, self.dim);
        }
        if self.is_weight(column) {
            return "the weight function".into();
        }
        let (source, first, name) = self.sources.iter().rfind(|source| source.1 <= column).unwrap_or(&self.sources[0]);
        format!("{name} {} of {} (f[{}] in C)", column - first + 1, source.dim(), column - first)
    }

    /// Fills `row` at `x`. Entries may be NaN or infinite, but none is unset.
    pub(super) fn sample_unchecked(&mut self, x: f64, row: &mut [f64]) -> Result<()> {
        self.fill(x, row).map(|_| ())
    }

    /// Also tells whether every entry is surely finite.
    fn fill(&mut self, x: f64, row: &mut [f64]) -> Result<bool> {
        row.fill(UNSET);
        self.calls += 1;
        for &(source, first, name) in &self.sources {
            let (f, later) = row[first..].split_at_mut(source.dim());
            let df = if first == 0 && self.has_slopes { later } else { &mut self.ignored[..] };
            source.evaluate(x, (self.domain.a, self.domain.b), f, &mut df[..source.dim()]).map_err(|code| {
                error!(Callback, "the {name} callback returned {code} at x = {x:?}; it must return 0 to go on")
            })?;
        }
        let slopes = self.dim..2 * self.dim;
        if !self.has_slopes {
            row[slopes.clone()].fill(0.0);
        }
        let is_finite = sum(row).is_finite();
        if !is_finite {
            self.refuse_marks(x, row)?;
        }
        scale(&mut row[slopes], self.domain.unit);
        match row.last() {
            Some(&weight) if self.has_weight && weight < 0.0 && self.domain.a < x && x < self.domain.b => {
                Err(error!(Argument, "the weight function is {weight:?} at x = {x:?}; it must not be negative"))
            }
            _ => Ok(is_finite),
        }
    }

    fn refuse_marks(&self, x: f64, row: &[f64]) -> Result<()> {
        let marked = |mark: f64| row.iter().position(|entry| entry.to_bits() == mark.to_bits()).map(|at| self.name(at));
        if let Some(name) = marked(OVERRUN) {
            return Err(error!(Argument, "the callback wrote entries beyond {name}; give the basis a larger `dim`"));
        }
        marked(UNSET).map_or(Ok(()), |name| {
            Err(error!(NotFinite, "the callback left {name} unset at x = {x:?}; it must write every entry as a double"))
        })
    }

    /// Fills `row` at `x` with finite numbers.
    pub(super) fn sample(&mut self, x: f64, row: &mut [f64]) -> Result<()> {
        if self.fill(x, row)? {
            return Ok(());
        }
        match row.iter().position(|entry| !entry.is_finite()) {
            Some(column) => Err(self.not_finite(column, x, row[column], "make it finite on the whole interval")),
            None => Ok(()),
        }
    }

    pub(super) fn not_finite(&self, column: usize, x: f64, value: f64, advice: &str) -> Error {
        error!(NotFinite, "{} is {value} at x = {x:?}; {advice}", self.name(column))
    }

    /// One row for each node. The weight function, which may be infinite at an end, is not checked.
    pub fn at_nodes(&mut self, nodes: &[f64]) -> Result<Matrix> {
        let mut samples = Matrix::zeros(nodes.len(), self.width);
        let mut row = filled(0.0, self.width);
        for (i, &x) in nodes.iter().enumerate() {
            self.sample_unchecked(x, &mut row)?;
            for (column, &entry) in row.iter().enumerate() {
                if !entry.is_finite() && !self.is_weight(column) {
                    return Err(self.not_finite(column, x, entry, "make it finite at every node"));
                }
                samples[(i, column)] = entry;
            }
        }
        Ok(samples)
    }
}
