//! The functions that a formula may call, each with its derivative.

use std::f64::consts::{FRAC_2_SQRT_PI, LN_2, LN_10};

use super::dual::Dual;

/// The cost of a Bessel function grows with its order.
pub const MAX_BESSEL_ORDER: f64 = 1000.0;

#[derive(Clone, Copy)]
pub enum Function {
    One(fn(Dual) -> Dual),
    Two(fn(Dual, Dual) -> Dual),
    /// Of a whole constant order, then an argument.
    Bessel(fn(Dual, Dual) -> Dual),
}

/// `smooth!(|u| value, derivative)`
macro_rules! smooth {
    (|$u:ident| $value:expr, $derivative:expr) => {
        Function::One(|argument| {
            let $u = argument.value;
            argument.through($value, $derivative)
        })
    };
}

/// Each function under all its names.
const FUNCTIONS: &[(&[&str], Function)] = &[
    (&["exp", "dexp"], Function::One(exp)),
    (&["expm1"], smooth!(|u| u.exp_m1(), u.exp())),
    (&["log", "ln", "dlog"], smooth!(|u| u.ln(), 1.0 / u)),
    (&["log1p"], smooth!(|u| u.ln_1p(), 1.0 / (1.0 + u))),
    (&["log2"], smooth!(|u| u.log2(), 1.0 / (u * LN_2))),
    (&["log10"], smooth!(|u| u.log10(), 1.0 / (u * LN_10))),
    (&["sqrt", "dsqrt"], smooth!(|u| u.sqrt(), 0.5 / u.sqrt().abs())),
    (&["cbrt"], smooth!(|u| u.cbrt(), 1.0 / (3.0 * u.cbrt().powi(2)))),
    (&["sin", "dsin"], smooth!(|u| u.sin(), u.cos())),
    (&["cos", "dcos"], smooth!(|u| u.cos(), -u.sin())),
    (&["tan"], smooth!(|u| u.tan(), u.cos().powi(-2))),
    (&["cot"], smooth!(|u| 1.0 / u.tan(), -u.sin().powi(-2))),
    (&["sec"], smooth!(|u| 1.0 / u.cos(), u.tan() / u.cos())),
    (&["csc"], smooth!(|u| 1.0 / u.sin(), -1.0 / (u.sin() * u.tan()))),
    (&["asin", "arcsin"], smooth!(|u| u.asin(), 1.0 / ((1.0 - u) * (1.0 + u)).sqrt())),
    (&["acos", "arccos"], smooth!(|u| u.acos(), -1.0 / ((1.0 - u) * (1.0 + u)).sqrt())),
    (&["atan", "arctan"], smooth!(|u| u.atan(), 1.0 / (1.0 + u * u))),
    (&["sinh"], smooth!(|u| u.sinh(), u.cosh())),
    (&["cosh"], smooth!(|u| u.cosh(), u.sinh())),
    (&["tanh"], smooth!(|u| u.tanh(), u.cosh().powi(-2))),
    (&["coth"], smooth!(|u| 1.0 / u.tanh(), -u.sinh().powi(-2))),
    (&["sech"], smooth!(|u| 1.0 / u.cosh(), -u.tanh() / u.cosh())),
    (&["csch"], smooth!(|u| 1.0 / u.sinh(), -1.0 / (u.sinh() * u.tanh()))),
    (&["asinh", "arcsinh"], smooth!(|u| libm::asinh(u), 1.0 / u.hypot(1.0))),
    (&["acosh", "arccosh"], smooth!(|u| acosh(u), 1.0 / ((u - 1.0).sqrt() * (u + 1.0).sqrt()))),
    (&["atanh", "arctanh"], smooth!(|u| libm::atanh(u), 1.0 / ((1.0 - u) * (1.0 + u)))),
    (&["erf"], smooth!(|u| libm::erf(u), FRAC_2_SQRT_PI * (-u * u).exp())),
    (&["erfc"], smooth!(|u| libm::erfc(u), -FRAC_2_SQRT_PI * (-u * u).exp())),
    (&["j0", "besselj0", "bessel_j0"], Function::One(|u| bessel(libm::jn, 0.0, u))),
    (&["j1", "besselj1", "bessel_j1"], Function::One(|u| bessel(libm::jn, 1.0, u))),
    (&["y0", "bessely0", "bessel_y0"], Function::One(|u| bessel(libm::yn, 0.0, u))),
    (&["y1", "bessely1", "bessel_y1"], Function::One(|u| bessel(libm::yn, 1.0, u))),
    (&["besselj", "jn", "jv", "bessel_jn"], Function::Bessel(|order, u| bessel(libm::jn, order.value, u))),
    (&["bessely", "yn", "yv", "bessel_yn"], Function::Bessel(|order, u| bessel(libm::yn, order.value, u))),
    (&["abs", "fabs", "dabs"], Function::One(|u| u.through(u.value.abs(), u.sign()))),
    (&["sign"], Function::One(|u| Dual::constant(u.sign()))),
    (&["step", "heaviside"], Function::One(|u| Dual::constant((u.sign() + 1.0) / 2.0))),
    (&["min"], Function::Two(Dual::min)),
    (&["max"], Function::Two(Dual::max)),
    (&["pow"], Function::Two(Dual::power)),
    (&["atan2", "arctan2"], Function::Two(atan2)),
];

pub fn find(name: &str) -> Option<Function> {
    FUNCTIONS.iter().find(|(names, _)| names.contains(&name)).map(|&(_, function)| function)
}

pub fn names() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.iter().flat_map(|(names, _)| names.iter().copied())
}

/// Far below -1, libm's formula cancels to a finite number.
fn acosh(u: f64) -> f64 {
    if u < 1.0 { f64::NAN } else { libm::acosh(u) }
}

/// Where it has underflowed, so has its slope, however steep the argument.
fn exp(u: Dual) -> Dual {
    let value = u.value.exp();
    if value == 0.0 && u.value.is_finite() { Dual::constant(0.0) } else { u.through(value, value) }
}

/// Both kinds have 2 C_n' = C_(n-1) - C_(n+1).
fn bessel(kind: fn(i32, f64) -> f64, order: f64, u: Dual) -> Dual {
    let of_order = |shift: i32| kind(order as i32 + shift, u.value);
    u.through(of_order(0), (of_order(-1) - of_order(1)) / 2.0)
}

fn atan2(y: Dual, x: Dual) -> Dual {
    let radius = y.value.hypot(x.value);
    let by_y = y.through(y.value.atan2(x.value), x.value / radius / radius);
    by_y.plus(x.through(0.0, -y.value / radius / radius))
}
