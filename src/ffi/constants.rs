//! The constants that arguments take, and what each means in Rust.
//!
//! `bindings/generator` reads the rows for every language. Each begins a line, under a comment that names its group.

use libc::c_int;

use crate::error::{Result, error};
use crate::{Endpoints, FreePart, MatrixKind, Method, Operator, Remedy, Report};

use ReportEntry::{Reported, WorkedOut};

#[derive(Clone, Copy)]
enum ReportEntry {
    Reported(fn(&Report) -> f64),
    /// On request, and only for an operator.
    WorkedOut(fn(&Operator) -> Result<f64>),
}

/// Defines each constant, and a table of what they mean.
macro_rules! constants {
    ($table:ident: $type:ty; $($(#[$comment:meta])+ $name:ident = $value:literal => $meaning:expr,)+) => {
        $($(#[$comment])+ pub const $name: c_int = $value;)+
        const $table: &[(c_int, $type)] = &[$(($name, $meaning)),+];
    };
}

constants! {
    ENDPOINTS: Endpoints;
    /// Endpoints: a and b are both nodes.
    FSBP_LOBATTO = 0 => Endpoints::Lobatto,
    /// Endpoints: neither end is a node.
    FSBP_GAUSS = 1 => Endpoints::Gauss,
    /// Endpoints: a is a node, b is not.
    FSBP_RADAU_LEFT = 2 => Endpoints::RadauLeft,
    /// Endpoints: b is a node, a is not.
    FSBP_RADAU_RIGHT = 3 => Endpoints::RadauRight,
}

constants! {
    MATRICES: MatrixKind;
    /// Matrix: the first derivative, P^-1 Q.
    FSBP_MATRIX_D = 0 => MatrixKind::D,
    /// Matrix: Q = P D = S + B / 2.
    FSBP_MATRIX_Q = 1 => MatrixKind::Q,
    /// Matrix: the weights on the diagonal.
    FSBP_MATRIX_P = 2 => MatrixKind::P,
    /// Matrix: the skew-symmetric part of Q.
    FSBP_MATRIX_S = 3 => MatrixKind::S,
    /// Matrix: Q + Q^T = right right^T - left left^T.
    FSBP_MATRIX_B = 4 => MatrixKind::B,
    /// Matrix: the second derivative, P^-1 (B D - D^T P D). It needs fsbp_options_set_second_derivative.
    FSBP_MATRIX_D2 = 5 => MatrixKind::D2,
    /// Matrix: the dissipation A, which is symmetric, positive semidefinite, 0 on F and scaled like Q. Adding
    /// -sigma P^-1 A u to u_t is stable for any sigma >= 0. It needs more nodes than functions.
    FSBP_MATRIX_DISSIPATION = 6 => MatrixKind::Dissipation,
    /// Matrix: the upwind operator P^-1 (Q - A), exact on F, for waves that move left.
    FSBP_MATRIX_D_PLUS = 7 => MatrixKind::DPlus,
    /// Matrix: the upwind operator P^-1 (Q + A), exact on F, for waves that move right.
    FSBP_MATRIX_D_MINUS = 8 => MatrixKind::DMinus,
    /// Matrix: M = D^T P c D + R, where R is positive semidefinite, is 0 on F and makes a band narrow. c is 1 unless
    /// fsbp_operator_new_with_coefficient gave another.
    FSBP_MATRIX_M = 9 => MatrixKind::M,
    /// Matrix: d/dx (c du/dx) as P^-1 (B c D - M). Its derivative at the ends is that of D.
    FSBP_MATRIX_D2_NARROW = 10 => MatrixKind::D2Narrow,
    /// Matrix: the modes V, one to a column, with V^T P V = I. The first j span the first j independent functions of
    /// the basis, and those beyond F go from smooth to rough.
    FSBP_MATRIX_MODES = 11 => MatrixKind::Modes,
}

constants! {
    IS_ROW_MAJOR: bool;
    /// Layout: entry (i, j) is at [i * ld + j], as in C.
    FSBP_ROW_MAJOR = 101 => true,
    /// Layout: entry (i, j) is at [i + j * ld], as in Fortran.
    FSBP_COL_MAJOR = 102 => false,
}

constants! {
    METHODS: Method;
    /// Method: Newton's method from a close start, then the fallbacks.
    FSBP_METHOD_AUTO = 0 => Method::Auto,
    /// Method: only the ladder of growing rules that Hale, Harley, Nchupang and Nordstrom use.
    FSBP_METHOD_LADDER = 1 => Method::Ladder,
}

constants! {
    FREE_PARTS: FreePart;
    /// Free part of Q: fitted to polynomials, which leaves D at most one null vector.
    FSBP_FREE_PART_POLYNOMIAL = 0 => FreePart::Polynomial,
    /// Free part of Q: zero, which gives the Q of least norm. D may then have spurious null vectors.
    FSBP_FREE_PART_MINIMUM_NORM = 1 => FreePart::MinimumNorm,
}

constants! {
    FIGURES: ReportEntry;
    /// Report: the error that the final check measured, in the measure that the tolerance bounds.
    FSBP_REPORT_ERROR = 0 => Reported(|report| report.error),
    /// Report: the numerical rank of F; 0 for a rule.
    FSBP_REPORT_RANK_F = 1 => Reported(|report| report.rank_f as f64),
    /// Report: the numerical rank, at the tolerance, of the space G that the weights integrate: (FF)' for an operator.
    FSBP_REPORT_RANK_G = 2 => Reported(|report| report.rank_g as f64),
    /// Report: the fewest nodes that counting equations and unknowns allows.
    FSBP_REPORT_NODE_BOUND = 3 => Reported(|report| report.node_bound as f64),
    /// Report: 1 if there are no more nodes than a Gaussian rule for G has (or than F needs), else 0.
    FSBP_REPORT_GAUSSIAN = 4 => Reported(|report| f64::from(report.gaussian)),
    /// Report: the relative distance of the weights' sum from b - a, or from the weight function's integral.
    FSBP_REPORT_WEIGHT_SUM_ERROR = 5 => Reported(|report| report.weight_sum_error),
    /// Report: how often the basis was evaluated.
    FSBP_REPORT_CALLBACK_CALLS = 6 => Reported(|report| report.callback_calls as f64),
    /// Report: the estimated error of derivatives that the library worked out itself; 0 if there are none.
    FSBP_REPORT_DERIVATIVE_ERROR = 7 => Reported(|report| report.derivative_error),
    /// Report: an operator's spectral radius, which sets its time step: the largest eigenvalue magnitude of advection
    /// at unit speed round a ring of two copies, with upwind fluxes. It is worked out when first asked for, and for a
    /// banded operator of over 200 nodes to within 1%.
    FSBP_REPORT_SPECTRAL_RADIUS = 8 => WorkedOut(Operator::spectral_radius),
    /// Report: 1 if the nodes mirror each other to rounding, and the weights, Q and boundary vectors exactly; else 0.
    FSBP_REPORT_SYMMETRIC = 9 => Reported(|report| f64::from(report.symmetric)),
    /// Report: 1 if Q is banded, and all rows between its two boundary blocks have the same entries and weight; else 0.
    FSBP_REPORT_ONE_STENCIL = 10 => Reported(|report| f64::from(report.one_stencil)),
    /// Report: the spectral radius of P^-1 M for an operator with its coefficient, to within 1%. The time step of a
    /// diffusion equation goes with its inverse, and that of a wave equation with the inverse of its square root.
    FSBP_REPORT_M_RADIUS = 11 => WorkedOut(Operator::m_radius),
    /// Report: the boundary block of a banded operator, as given or as chosen for FSBP_AUTO_BLOCK; 0 for a dense one.
    FSBP_REPORT_BOUNDARY_BLOCK = 12 => Reported(|report| report.boundary_block as f64),
}

constants! {
    REMEDY_PARTS: fn(&Remedy) -> Option<f64>;
    /// Remedy: the number of nodes, for fsbp_options_set_size or as the n of fsbp_mesh_operators.
    FSBP_REMEDY_SIZE = 0 => |remedy| remedy.size.map(|size| size as f64),
    /// Remedy: the half-width for fsbp_options_set_band. It always comes with a boundary block.
    FSBP_REMEDY_HALF_WIDTH = 1 => |remedy| remedy.band.map(|band| band.0 as f64),
    /// Remedy: the boundary block for fsbp_options_set_band.
    FSBP_REMEDY_BOUNDARY_BLOCK = 2 => |remedy| remedy.band.map(|band| band.1 as f64),
    /// Remedy: the tolerance for fsbp_options_set_tolerance.
    FSBP_REMEDY_TOLERANCE = 3 => |remedy| remedy.tolerance,
    /// Remedy: the bound for fsbp_options_set_max_spectral_radius.
    FSBP_REMEDY_MAX_SPECTRAL_RADIUS = 4 => |remedy| remedy.max_spectral_radius,
    /// Remedy: the bound for fsbp_options_set_min_end_weight.
    FSBP_REMEDY_MIN_END_WEIGHT = 5 => |remedy| remedy.min_end_weight,
}

fn find<T: Copy>(table: &[(c_int, T)], value: c_int) -> Option<T> {
    table.iter().find(|row| row.0 == value).map(|row| row.1)
}

fn meaning<T: Copy>(table: &[(c_int, T)], value: c_int, name: &str, choices: &str) -> Result<T> {
    find(table, value)
        .ok_or_else(|| error!(Argument, "`{name}` is {value}, which is not a known constant; give {choices}"))
}

pub(super) fn endpoints(value: c_int) -> Result<Endpoints> {
    meaning(ENDPOINTS, value, "endpoints", "FSBP_LOBATTO, FSBP_GAUSS, FSBP_RADAU_LEFT or FSBP_RADAU_RIGHT")
}

pub(super) fn matrix_kind(value: c_int) -> Result<MatrixKind> {
    meaning(MATRICES, value, "which", "one of FSBP_MATRIX_*")
}

/// Whether `layout` stores rows one after another.
pub(super) fn is_row_major(layout: c_int) -> Result<bool> {
    find(IS_ROW_MAJOR, layout)
        .ok_or_else(|| error!(Argument, "`layout` is {layout}; give FSBP_ROW_MAJOR (101) or FSBP_COL_MAJOR (102)"))
}

pub(super) fn method(value: c_int) -> Result<Method> {
    meaning(METHODS, value, "method", "one of FSBP_METHOD_*")
}

pub(super) fn free_part(value: c_int) -> Result<FreePart> {
    meaning(FREE_PARTS, value, "free_part", "one of FSBP_FREE_PART_*")
}

/// `None` for an unknown key. It allocates nothing, and its conversions are exact, so it needs no guard.
pub(super) fn remedy_part(remedy: &Remedy, key: c_int) -> Option<f64> {
    find(REMEDY_PARTS, key).map(|read| read(remedy).unwrap_or(0.0))
}

fn figure(key: c_int) -> Result<ReportEntry> {
    meaning(FIGURES, key, "key", "one of FSBP_REPORT_*")
}

pub(super) fn operator_figure(operator: &Operator, key: c_int) -> Result<f64> {
    match figure(key)? {
        Reported(read) => Ok(read(operator.report())),
        WorkedOut(work_out) => work_out(operator),
    }
}

pub(super) fn rule_figure(report: &Report, key: c_int) -> Result<f64> {
    match figure(key)? {
        Reported(read) => Ok(read(report)),
        WorkedOut(_) => Err(error!(Argument, "`key` is {key}, a figure that only an operator has")),
    }
}
