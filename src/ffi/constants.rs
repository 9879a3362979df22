//! The constants that arguments take, and what each means in Rust.

use libc::c_int;

use crate::error::{Error, Result, error};
use crate::{Endpoints, FreePart, MatrixKind, Method, Report};

/// Endpoints: a and b are both nodes.
pub const FSBP_LOBATTO: c_int = 0;
/// Endpoints: neither end is a node.
pub const FSBP_GAUSS: c_int = 1;
/// Endpoints: a is a node, b is not.
pub const FSBP_RADAU_LEFT: c_int = 2;
/// Endpoints: b is a node, a is not.
pub const FSBP_RADAU_RIGHT: c_int = 3;

/// Matrix: the first derivative, P^-1 Q.
pub const FSBP_MATRIX_D: c_int = 0;
/// Matrix: Q = P D = S + B / 2.
pub const FSBP_MATRIX_Q: c_int = 1;
/// Matrix: the weights on the diagonal.
pub const FSBP_MATRIX_P: c_int = 2;
/// Matrix: the skew-symmetric part of Q.
pub const FSBP_MATRIX_S: c_int = 3;
/// Matrix: Q + Q^T = right right^T - left left^T.
pub const FSBP_MATRIX_B: c_int = 4;
/// Matrix: the second derivative, P^-1 (B D - D^T P D). It needs fsbp_options_set_second_derivative.
pub const FSBP_MATRIX_D2: c_int = 5;

/// Layout: entry (i, j) is at [i * ld + j], as in C.
pub const FSBP_ROW_MAJOR: c_int = 101;
/// Layout: entry (i, j) is at [i + j * ld], as in Fortran.
pub const FSBP_COL_MAJOR: c_int = 102;

/// Method: Newton's method from a close start, then the fallbacks.
pub const FSBP_METHOD_AUTO: c_int = 0;
/// Method: only the ladder of growing rules that Hale, Harley, Nchupang and Nordstrom use.
pub const FSBP_METHOD_LADDER: c_int = 1;

/// Free part of Q: fitted to polynomials, which leaves D at most one null vector.
pub const FSBP_FREE_PART_POLYNOMIAL: c_int = 0;
/// Free part of Q: zero, which gives the Q of least norm. D may then have spurious null vectors.
pub const FSBP_FREE_PART_MINIMUM_NORM: c_int = 1;

/// Report: the error that the final check measured, in the measure that the tolerance bounds.
pub const FSBP_REPORT_ERROR: c_int = 0;
/// Report: the numerical rank of F; 0 for a rule.
pub const FSBP_REPORT_RANK_F: c_int = 1;
/// Report: the numerical rank, at the tolerance, of the space G that the weights integrate: (FF)' for an operator.
pub const FSBP_REPORT_RANK_G: c_int = 2;
/// Report: the fewest nodes that counting equations and unknowns allows.
pub const FSBP_REPORT_NODE_BOUND: c_int = 3;
/// Report: 1 if there are no more nodes than a Gaussian rule for G has (or than F needs), else 0.
pub const FSBP_REPORT_GAUSSIAN: c_int = 4;
/// Report: the relative distance of the weights' sum from b - a, or from the weight function's integral.
pub const FSBP_REPORT_WEIGHT_SUM_ERROR: c_int = 5;
/// Report: how often the basis was evaluated.
pub const FSBP_REPORT_CALLBACK_CALLS: c_int = 6;
/// Report: the estimated error of derivatives that the library worked out itself; 0 if there are none.
pub const FSBP_REPORT_DERIVATIVE_ERROR: c_int = 7;

fn unknown(name: &str, value: c_int, choices: &str) -> Error {
    error!(Argument, "`{name}` is {value}, which is not a known constant; give {choices}")
}

pub(super) fn endpoints(value: c_int) -> Result<Endpoints> {
    match value {
        FSBP_LOBATTO => Ok(Endpoints::Lobatto),
        FSBP_GAUSS => Ok(Endpoints::Gauss),
        FSBP_RADAU_LEFT => Ok(Endpoints::RadauLeft),
        FSBP_RADAU_RIGHT => Ok(Endpoints::RadauRight),
        _ => Err(unknown("endpoints", value, "FSBP_LOBATTO, FSBP_GAUSS, FSBP_RADAU_LEFT or FSBP_RADAU_RIGHT")),
    }
}

pub(super) fn matrix_kind(value: c_int) -> Result<MatrixKind> {
    match value {
        FSBP_MATRIX_D => Ok(MatrixKind::D),
        FSBP_MATRIX_Q => Ok(MatrixKind::Q),
        FSBP_MATRIX_P => Ok(MatrixKind::P),
        FSBP_MATRIX_S => Ok(MatrixKind::S),
        FSBP_MATRIX_B => Ok(MatrixKind::B),
        FSBP_MATRIX_D2 => Ok(MatrixKind::D2),
        _ => Err(unknown("which", value, "one of FSBP_MATRIX_*")),
    }
}

pub(super) fn method(value: c_int) -> Result<Method> {
    match value {
        FSBP_METHOD_AUTO => Ok(Method::Auto),
        FSBP_METHOD_LADDER => Ok(Method::Ladder),
        _ => Err(unknown("method", value, "one of FSBP_METHOD_*")),
    }
}

pub(super) fn free_part(value: c_int) -> Result<FreePart> {
    match value {
        FSBP_FREE_PART_POLYNOMIAL => Ok(FreePart::Polynomial),
        FSBP_FREE_PART_MINIMUM_NORM => Ok(FreePart::MinimumNorm),
        _ => Err(unknown("free_part", value, "one of FSBP_FREE_PART_*")),
    }
}

pub(super) fn reported(report: &Report, key: c_int) -> Result<f64> {
    match key {
        FSBP_REPORT_ERROR => Ok(report.error),
        FSBP_REPORT_RANK_F => Ok(report.rank_f as f64),
        FSBP_REPORT_RANK_G => Ok(report.rank_g as f64),
        FSBP_REPORT_NODE_BOUND => Ok(report.node_bound as f64),
        FSBP_REPORT_GAUSSIAN => Ok(f64::from(report.gaussian)),
        FSBP_REPORT_WEIGHT_SUM_ERROR => Ok(report.weight_sum_error),
        FSBP_REPORT_CALLBACK_CALLS => Ok(report.callback_calls as f64),
        FSBP_REPORT_DERIVATIVE_ERROR => Ok(report.derivative_error),
        _ => Err(unknown("key", key, "one of FSBP_REPORT_*")),
    }
}
