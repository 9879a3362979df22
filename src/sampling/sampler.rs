//! Calls the caller's functions, counts the calls, and refuses what is not a number.

use super::{Columns, Domain, Samples};
use crate::basis::{Basis, OVERRUN, UNSET, check_dim};
use crate::error::{Error, Result, error, filled};
use crate::limits::{MAX_OPERATOR_DIM, MAX_RESTARTS, MAX_RULE_DIM};
use crate::linalg::{scale, sum};
use crate::options::Options;

/// Evaluates rows of [`Columns`].
pub(crate) struct Sampler<'a> {
    pub domain: Domain,
    pub columns: Columns,
    /// Whether the basis gives the derivative columns. If not, they are sampled as 0.
    pub has_slopes: bool,
    pub calls: usize,
    /// Whether the construction may still start again for something that it overlooked.
    pub may_start_again: bool,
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
        Self::new(Some(basis), dim, domain, options)
    }

    pub fn for_rule(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        Self::new(Some(basis), 0, domain, options)
    }

    /// For the weight function alone.
    pub fn for_weight(domain: Domain, options: &Options<'a>) -> Result<Self> {
        Self::new(None, 0, domain, &Options { extra_integrands: None, ..*options })
    }

    fn new(basis: Option<&'a dyn Basis>, dim: usize, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let given = [
            (basis, "basis function"),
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
        Ok(Self {
            domain,
            columns: Columns::new(dim, integrands, has_weight),
            has_slopes: dim > 0 && basis.is_some_and(Basis::has_derivative),
            calls: 0,
            may_start_again: options.overlooked.len() < MAX_RESTARTS,
            sources,
            ignored: filled(0.0, width),
        })
    }

    /// What a message calls a column. It counts from 1 for Fortran's sake, and gives the C subscript too.
    pub fn name(&self, column: usize) -> String {
        if let Some(j) = self.columns.function_of_slope(column) {
            return format!("the derivative of basis function {} of {} (df[{j}] in C)", j + 1, self.columns.dim);
        }
        if self.columns.weight() == Some(column) {
            return "the weight function".into();
        }
        let (source, first, name) = self.sources.iter().rfind(|source| source.1 <= column).unwrap_or(&self.sources[0]);
        format!("{name} {} of {} (f[{}] in C)", column - first + 1, source.dim(), column - first)
    }

    /// Fills `row` at `x`. Entries may be NaN or infinite, but none is unset.
    pub(crate) fn sample_unchecked(&mut self, x: f64, row: &mut [f64]) -> Result<()> {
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
        let slopes = self.columns.slopes();
        if !self.has_slopes {
            row[slopes.clone()].fill(0.0);
        }
        let is_finite = sum(row).is_finite();
        if !is_finite {
            self.refuse_marks(x, row)?;
        }
        scale(&mut row[slopes], self.domain.unit);
        match self.columns.weight().map(|weight| row[weight]) {
            Some(weight) if weight < 0.0 && self.domain.a < x && x < self.domain.b => {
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

    /// Fills `row` with finite numbers, at the x of `t`.
    pub(crate) fn sample(&mut self, t: f64, row: &mut [f64]) -> Result<()> {
        let x = self.domain.to_x(t);
        if self.fill(x, row)? {
            return Ok(());
        }
        let Some(column) = row.iter().position(|entry| !entry.is_finite()) else { return Ok(()) };
        let advice = if self.columns.integrated().contains(&column) {
            "make it finite, or if it has an integrable singularity there give that point to the breakpoints option"
        } else {
            "make it finite on the whole interval"
        };
        Err(self.not_finite(column, x, row[column], advice))
    }

    pub(crate) fn not_finite(&self, column: usize, x: f64, value: f64, advice: &str) -> Error {
        error!(NotFinite, "{} is {value} at x = {x:?}; {advice}", self.name(column))
    }

    /// One row for each node. An integrated function may be singular there, which fails any check of that node.
    pub fn at_nodes(&mut self, nodes: &[f64]) -> Result<Samples> {
        let mut samples = Samples::zeros(nodes.len(), self.columns);
        let mut row = filled(0.0, self.columns.len());
        for (i, &x) in nodes.iter().enumerate() {
            self.sample_unchecked(x, &mut row)?;
            if let Some(column) = row[..self.columns.integrated().start].iter().position(|entry| !entry.is_finite()) {
                return Err(self.not_finite(column, x, row[column], "make it finite at every node"));
            }
            samples.set_row(i, &row);
        }
        Ok(samples)
    }
}
