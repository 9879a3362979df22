//! The rule handle.

use libc::{c_double, c_int};

use super::basis::{fsbp_basis, functions_of};
use super::constants::rule_figure;
use super::guard::guard;
use super::options::fsbp_options;
use super::pointers::{construct, copy_out, free, handle};
use crate::Rule;

/// A quadrature rule of n nodes with positive weights, checked against the callback.
/// It is immutable, safe to read from many threads, and outlives its basis and options.
pub struct fsbp_rule {
    inner: Rule,
}

/// The generalised Lobatto, Gauss or Radau rule on [a, b] that integrates every function of the basis (at most 512),
/// with the fewest nodes found. Their derivatives are not used. At an open end a function may be singular if it is
/// integrable. The tolerance bounds each error relative to the integral of the function's magnitude.
/// a may be -INFINITY and b INFINITY, or -DBL_MAX and DBL_MAX, which mean the same. Such an end is open whatever the
/// options say, and an integral that diverges there is FSBP_ERR_NOT_FINITE. options may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_rule_new(
    basis: *const fsbp_basis,
    a: c_double,
    b: c_double,
    options: *const fsbp_options,
    out: *mut *mut fsbp_rule,
) -> c_int {
    unsafe {
        construct(out, || {
            Rule::new(&*functions_of(basis)?, a, b, &fsbp_options::or_default(options).borrowed())
                .map(|inner| fsbp_rule { inner })
        })
    }
}

/// The number of nodes n; 0 for NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_rule_size(rule: *const fsbp_rule) -> c_int {
    unsafe { rule.as_ref() }.map_or(0, |rule| rule.inner.nodes().len() as c_int)
}

/// Writes the rising nodes to x[0..n). x has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_rule_nodes(rule: *const fsbp_rule, x: *mut c_double, len: c_int) -> c_int {
    guard(|| unsafe { copy_out(handle(rule, "rule")?.inner.nodes(), x, len, "x") })
}

/// Writes the positive weights to w[0..n). w has len >= n entries.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_rule_weights(rule: *const fsbp_rule, w: *mut c_double, len: c_int) -> c_int {
    guard(|| unsafe { copy_out(handle(rule, "rule")?.inner.weights(), w, len, "w") })
}

/// Writes the figure `key` (FSBP_REPORT_*) to *value. Counts are whole numbers.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_rule_report(rule: *const fsbp_rule, key: c_int, value: *mut c_double) -> c_int {
    guard(|| unsafe { copy_out(&[rule_figure(handle(rule, "rule")?.inner.report(), key)?], value, 1, "value") })
}

/// Frees a rule.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn fsbp_rule_free(rule: *mut fsbp_rule) {
    unsafe { free(rule) }
}
