//! Operators on a grid that was saved with too few digits. The library takes nodes as exact, and only the command
//! knows that they came from text.

use fsbp::basis::Basis;
use fsbp::{ErrorKind, Operator, Options};

use crate::failure::{Failure, Result};
use crate::notes::Note;

/// A node that lies further than this share of a cell from its even place was put there.
const MAX_SHIFT: f64 = 0.1;
/// The library's largest boundary block. More uneven cells at an end leave no one stencil anyway.
const MAX_END_CELLS: usize = 40;
/// A single is printed with at most these digits.
const SINGLE_DIGITS: i32 = 9;
/// Nodes with fewer digits were chosen and not rounded, and those with more are as good as doubles.
const ROUNDED_DIGITS: std::ops::RangeInclusive<i32> = 3..=15;
/// Tolerances are tried from a tenth of the last digit up through so many powers of ten, ...
const TOLERANCE_TRIALS: i32 = 4;
/// ... but not beyond 10 to this power, where exactness means little.
const LOOSEST_EXPONENT: i32 = -2;
/// Each trial repeats a dense construction, which takes seconds above this size.
const MAX_TRIAL_NODES: usize = 200;

/// The operator on the nodes as given. The even grid is taken only if what was asked for exists on that alone.
pub fn operator(basis: &dyn Basis, nodes: &[f64], options: &Options, needs_stencil: bool) -> Result<Operator> {
    let built = Operator::on_grid(basis, nodes, options);
    let is_settled = match &built {
        Ok(operator) => options.band.is_none() || operator.report().one_stencil,
        Err(error) => error.kind() == ErrorKind::Limit,
    };
    if is_settled {
        return Ok(built?);
    }
    let rounding = Rounding::of(nodes);
    let cause = format!("the grid is uniform but for rounding to {} digits", rounding.digits);
    if let Some(even) = rounding.evened(nodes).filter(|_| options.band.is_some()) {
        if built.is_ok() && !needs_stencil {
            let remedy = "`fsbp operator --storage stencil` makes it even";
            Note::Doubt(format!("{cause}, which rules out one stencil; {remedy}")).tell();
        } else if let Ok(operator) = Operator::on_grid(basis, &even, options) {
            Note::Done(format!("{cause}, so its nodes were made even")).tell();
            return Ok(operator);
        }
    }
    built.map_err(|error| {
        let may_help = error.remedy().is_none() && options.band.is_none() && nodes.len() <= MAX_TRIAL_NODES;
        match may_help.then(|| rounding.tolerance_that_works(basis, nodes, options)).flatten() {
            Some(tolerance) => Failure::from(error).advising(format!(
                "or, since the nodes are rounded to {} digits, allow for that (use --tolerance {tolerance:e})",
                rounding.digits
            )),
            None => error.into(),
        }
    })
}

/// What the shortest decimal forms of the nodes show of the format that wrote them.
struct Rounding {
    /// The most significant digits of any node.
    digits: i32,
    /// The lowest power of ten at which any node has a digit.
    last_place: i32,
    /// Whether they may have been in single precision.
    may_be_single: bool,
}

/// The count of significant digits, and the power of ten of the first.
fn decimal_form(value: f64) -> (i32, i32) {
    let text = format!("{:e}", value.abs());
    let (mantissa, exponent) = text.split_once('e').expect("that format has an exponent");
    (mantissa.bytes().filter(u8::is_ascii_digit).count() as i32, exponent.parse().expect("it is a whole number"))
}

fn power_of_ten(exponent: i32) -> f64 {
    format!("1e{exponent}").parse().expect("it is a number")
}

impl Rounding {
    fn of(nodes: &[f64]) -> Self {
        let forms = nodes.iter().filter(|&&node| node != 0.0).map(|&node| decimal_form(node));
        let (digits, last_place) =
            forms.fold((1, i32::MAX), |(most, last), (digits, first)| (digits.max(most), last.min(first + 1 - digits)));
        let are_singles = nodes.iter().all(|&node| f64::from(node as f32) == node);
        let may_be_single = digits <= SINGLE_DIGITS || are_singles;
        Self {
            digits: if are_singles { digits.min(f32::DIGITS as i32 + 1) } else { digits },
            last_place,
            may_be_single,
        }
    }

    /// The most that a node of this size has moved.
    fn error(&self, size: f64) -> f64 {
        let last_digit = power_of_ten(self.last_place.max(decimal_form(size).1 + 1 - self.digits));
        last_digit / 2.0 + size * if self.may_be_single { f64::from(f32::EPSILON) } else { f64::EPSILON }
    }

    /// The nodes with equal cells between a few at each end, if they differ from those by rounding alone.
    fn evened(&self, nodes: &[f64]) -> Option<Vec<f64>> {
        let n = nodes.len();
        // A node and the line through the outer two have each moved.
        let allowed = 2.0 * self.error(nodes[0].abs().max(nodes[n - 1].abs()));
        (0..=MAX_END_CELLS.min(n / 4)).find_map(|end_cells| {
            let inner = &nodes[end_cells..n - end_cells];
            let (first, last, cells) = (inner[0], inner[inner.len() - 1], (inner.len() - 1) as f64);
            let even = |i: usize| first + (last - first) * (i as f64 / cells);
            let most = allowed.min(MAX_SHIFT * (last - first) / cells);
            let shift = |i: usize| (inner[i] - even(i)).abs();
            (0..inner.len()).all(|i| shift(i) < most).then(|| {
                let is_even = (0..inner.len()).all(|i| shift(i) <= 4.0 * f64::EPSILON * first.abs().max(last.abs()));
                let mut evened = nodes.to_vec();
                (1..inner.len() - 1).for_each(|i| evened[end_cells + i] = even(i));
                (!is_even).then_some(evened)
            })
        })?
    }

    fn tolerance_that_works(&self, basis: &dyn Basis, nodes: &[f64], options: &Options) -> Option<f64> {
        let (a, b) = (nodes[0], nodes[nodes.len() - 1]);
        let tightest = (self.error(a.abs().max(b.abs())) / (b - a)).log10().floor() as i32 - 1;
        let exponents =
            (tightest..=tightest.saturating_add(TOLERANCE_TRIALS)).take_while(|&power| power <= LOOSEST_EXPONENT);
        let mut trials = exponents.map(power_of_ten).filter(|&tolerance| tolerance > options.tolerance);
        ROUNDED_DIGITS.contains(&self.digits).then_some(())?;
        trials.find(|&tolerance| {
            let mut loosened = *options;
            loosened.tolerance = tolerance;
            Operator::on_grid(basis, nodes, &loosened).is_ok()
        })
    }
}
