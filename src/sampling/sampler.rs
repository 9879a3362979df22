//! Calls the caller's functions, counts the calls, and refuses what is not a number.

use super::{Columns, Domain, Samples};
use crate::basis::{Basis, OVERRUN, UNSET, check_dim};
use crate::error::{Error, Result, error};
use crate::limits::{MAX_OPERATOR_DIM, MAX_RESTARTS, MAX_RULE_DIM};
use crate::linalg::{scale, sum};
use crate::memory::{List, filled, text};
use crate::mention::{InC, Marked, Mention};
use crate::options::{Options, mention};

/// Evaluates rows of [`Columns`].
pub(crate) struct Sampler<'a> {
    pub domain: Domain,
    pub columns: Columns,
    /// Whether the basis gives the derivative columns. If not, they are sampled as 0.
    pub has_slopes: bool,
    pub calls: usize,
    /// Whether the construction may still start again for something that it overlooked.
    pub may_start_again: bool,
    /// Points in x at which earlier samples showed something that the panels must not miss.
    pub check_points: List<f64>,
    /// How many functions the caller's basis has.
    pub basis_dim: usize,
    sources: List<Source<'a>>,
    ignored: List<f64>,
}

/// A basis, or its mirror image, in a row.
#[derive(Clone, Copy)]
struct Source<'a> {
    basis: &'a dyn Basis,
    first_column: usize,
    role: Role,
    is_image: bool,
}

/// What a basis is given as.
#[derive(Clone, Copy)]
struct Role {
    /// What a message calls its functions.
    noun: &'static str,
    /// Its name in a [`Mention::Function`].
    holder: &'static str,
}

const BASIS: Role = Role { noun: "basis function", holder: "basis" };
const EXTRA: Role = Role { noun: "extra integrand", holder: "extra_integrands" };
const TEST: Role = Role { noun: "test function", holder: "test_functions" };
const WEIGHT: Role = Role { noun: "weight function", holder: "weight_function" };

/// A basis, if there is one, and its role.
type Named<'a> = (Option<&'a dyn Basis>, Role);

impl<'a> Sampler<'a> {
    pub fn for_operator(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let dim = basis.dim();
        if dim > MAX_OPERATOR_DIM {
            return Err(error!(Limit, "the basis has {dim} functions; an operator takes at most {MAX_OPERATOR_DIM}"));
        }
        if options.weight_function.is_some() {
            let clear = mention!(Clear, weight_function, "clear it");
            return Err(error!(Argument, "a weight function is for rules only; {clear} to build an operator"));
        }
        Self::new((Some(basis), BASIS), &[(options.extra_integrands, EXTRA)], domain, options)
    }

    pub fn for_test_functions(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        if basis.dim() > MAX_OPERATOR_DIM {
            return Err(error!(Limit, "there are {} test functions; the limit is {MAX_OPERATOR_DIM}", basis.dim()));
        }
        Self::new((Some(basis), TEST), &[], domain, options)
    }

    pub fn for_rule(basis: &'a dyn Basis, domain: Domain, options: &Options<'a>) -> Result<Self> {
        let integrands = [(Some(basis), BASIS), (options.extra_integrands, EXTRA)];
        Self::new((None, BASIS), &integrands, domain, options)
    }

    /// For the weight function alone.
    pub fn for_weight(domain: Domain, options: &Options<'a>) -> Result<Self> {
        Self::new((None, BASIS), &[], domain, options)
    }

    fn new(functions: Named<'a>, integrands: &[Named<'a>], domain: Domain, options: &Options<'a>) -> Result<Self> {
        let (copies, mut sources) = (1 + usize::from(options.symmetric), List::new());
        // Returns the column after the last.
        let mut place = |(basis, role): Named<'a>, first: usize, copies: usize| -> Result<usize> {
            let Some(basis) = basis else { return Ok(first) };
            check_dim(basis.dim())?;
            let source =
                |copy: usize| Source { basis, first_column: first + copy * basis.dim(), role, is_image: copy > 0 };
            sources.extend((0..copies).map(source));
            Ok(first + copies * basis.dim())
        };
        let dim = place(functions, 0, copies)?;
        let first = Columns::new(dim, 0, false).len();
        let end = integrands.iter().try_fold(first, |next, &named| place(named, next, copies))?;
        place((options.weight_function, WEIGHT), end, 1)?;
        let count = (end - first) / copies;
        if count > MAX_RULE_DIM {
            return Err(error!(Limit, "there are {count} functions to integrate; the limit is {MAX_RULE_DIM}"));
        }
        let columns = Columns::new(dim, end - first, options.weight_function.is_some());
        let mut domain = domain;
        domain.is_mirrored = sources.iter().any(|source| source.is_image);
        Ok(Self {
            domain,
            columns,
            has_slopes: functions.0.is_some_and(Basis::has_derivative),
            calls: 0,
            may_start_again: options.overlooked.len() < MAX_RESTARTS,
            check_points: List::copy_of(options.overlooked),
            basis_dim: sources[0].basis.dim(),
            sources,
            ignored: filled(0.0, columns.len()),
        })
    }

    /// What a message calls a column. It counts from 1 for Fortran's sake, and gives the C subscript too.
    pub fn name(&self, column: usize) -> String {
        if self.columns.weight() == Some(column) {
            return text!("the weight function");
        }
        let function = self.columns.function_of_slope(column);
        let (column, derivative, array) = function.map_or((column, "", "f"), |j| (j, "the derivative of ", "df"));
        let source = self.sources.iter().rfind(|source| source.first_column <= column).unwrap_or(&self.sources[0]);
        let (image, j) = (if source.is_image { "the mirror image of " } else { "" }, column - source.first_column);
        let in_c = Marked(Mention::Function(source.role.holder, j), InC(array, j));
        text!("{image}{derivative}{} {} of {}{in_c}", source.role.noun, j + 1, source.basis.dim())
    }

    /// Fills `row` at `x`. Entries may be NaN or infinite, but none is unset.
    pub(crate) fn sample_unchecked(&mut self, x: f64, row: &mut [f64]) -> Result<()> {
        self.fill(x, row).map(|_| ())
    }

    /// Also tells whether every entry is surely finite.
    fn fill(&mut self, x: f64, row: &mut [f64]) -> Result<bool> {
        let is_finite = self.probe(x, row)?;
        match self.columns.weight().map(|weight| row[weight]) {
            Some(weight) if weight < 0.0 && self.domain.a < x && x < self.domain.b => {
                Err(error!(Argument, "the weight function is {weight:?} at x = {x:?}; it must not be negative"))
            }
            _ => Ok(is_finite),
        }
    }

    /// The same at a place that may turn out not to matter, where rounding may make the weight function negative.
    pub fn probe(&mut self, x: f64, row: &mut [f64]) -> Result<bool> {
        row.fill(UNSET);
        self.calls += 1 + usize::from(self.domain.is_mirrored);
        for &Source { basis, first_column, role: Role { noun, .. }, is_image } in &self.sources {
            let (f, later) = row[first_column..].split_at_mut(basis.dim());
            let gives_slopes = self.has_slopes && self.columns.values().contains(&first_column);
            let df = if gives_slopes { &mut later[self.columns.dim - f.len()..] } else { &mut self.ignored[..] };
            let (df, x) = (&mut df[..f.len()], if is_image { self.domain.mirror(x) } else { x });
            basis.evaluate(x, self.domain.given_ends(), f, df).map_err(|code| {
                error!(Callback, "the {noun} callback returned {code} at x = {x:?}; it must return 0 to go on")
            })?;
            // A mark must keep its bits.
            df.iter_mut().filter(|slope| is_image && !slope.is_nan()).for_each(|slope| *slope = -*slope);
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
        Ok(is_finite)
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
            let option = mention!(Option, breakpoints, "the breakpoints option");
            text!("make it finite, or if it has an integrable singularity there give that point to {option}")
        } else {
            text!("make it finite on the whole interval")
        };
        Err(self.not_finite(column, x, row[column], &advice))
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
