//! A quadrature rule on a finite or infinite interval.

use crate::advice::construct;
use crate::basis::Basis;
use crate::error::{Error, Result, error};
use crate::memory::catching_out_of_memory;
use crate::options::{CLEAR_SPECTRUM, CLEAR_SYMMETRIC, Method, Options, mention};
use crate::quadrature::{Rule, rule_for_polynomials};
use crate::sampling::Domain;

impl Rule {
    /// The rule with the fewest nodes found for the functions of `basis` on [a, b]. Their derivatives are not used.
    /// An end may be infinite, or `f64::MAX` in magnitude, which means the same. Such an end is open.
    pub fn new(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> std::result::Result<Self, Error> {
        catching_out_of_memory(|| Self::validated(basis, a, b, options))
    }

    fn validated(basis: &dyn Basis, a: f64, b: f64, options: &Options) -> Result<Self> {
        let (a, b) = (infinite_if_huge(a), infinite_if_huge(b));
        let options = &Options { endpoints: options.endpoints.opened([a, b].map(f64::is_infinite)), ..*options };
        if options.symmetric && a < b && a.is_infinite() != b.is_infinite() {
            return Err(error!(
                Argument,
                "the interval [{a:?}, {b:?}] has no middle to be symmetric about; {CLEAR_SYMMETRIC}"
            ));
        }
        options.validate_for_free_nodes()?;
        if options.test_functions.is_some() {
            return Err(error!(
                Argument,
                "test functions are for operators only; give a rule {} instead",
                mention!(Option, extra_integrands, "extra integrands")
            ));
        }
        if options.wave_spectrum.is_some() {
            return Err(error!(Argument, "waves are for operators only; {CLEAR_SPECTRUM}"));
        }
        let domain =
            if a < b && (a.is_infinite() || b.is_infinite()) { Domain::unbounded(a, b) } else { Domain::new(a, b)? };
        let is_known =
            basis.spans_polynomials() && options.extra_integrands.is_none() && options.method == Method::Auto;
        let build = if is_known && options.weight_function.is_some() { rule_for_polynomials } else { Self::searched };
        construct(options, |options| build(basis, domain, options))
    }
}

/// FORTRAN 77 has no infinity, and code that is compiled to assume finite numbers cannot pass one.
fn infinite_if_huge(end: f64) -> f64 {
    if end.abs() == f64::MAX { end * f64::INFINITY } else { end }
}
