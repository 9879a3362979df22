//! What the caller gives: a finite set of functions.

mod families;

use std::sync::Arc;

pub use families::Family;
pub(crate) use families::check_dim;

/// Marks the entries that a callback has yet to write. It is a NaN with a payload that no arithmetic produces, so it
/// can be told from a NaN that the callback computed.
pub(crate) const UNSET: f64 = f64::from_bits(0x7FF8_F5B9_0000_0001);
/// Marks the last entry of a callback that wrote beyond it. It is a NaN with a payload that no arithmetic produces, and
/// that differs from that of `UNSET`.
pub(crate) const OVERRUN: f64 = f64::from_bits(0x7FF8_F5B9_0000_0002);

/// Functions that span a space. They need not be scaled, ordered or independent.
pub trait Basis {
    /// How many functions there are.
    fn dim(&self) -> usize;

    /// Writes every function's value at `x` to `f` and its derivative to `df`, each of length `dim`.
    /// `interval` is the (a, b) under construction, and holds `x`. For a rule an end may be infinite.
    /// `Err(code)` stops the construction.
    fn evaluate(&self, x: f64, interval: (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32>;

    /// If false, `df` is ignored and the library differentiates its own approximation of the values.
    fn has_derivative(&self) -> bool {
        true
    }

    /// Whether the first function is known to be constant, so that a [`union`] need not hold it twice.
    fn starts_with_constant(&self) -> bool {
        false
    }

    /// Whether the functions are known to span the polynomials of degree below `dim`. Under a weight function their
    /// rule is then its true Gauss, Radau or Lobatto rule, however nearly dependent they are there.
    fn spans_polynomials(&self) -> bool {
        false
    }
}

impl<B: Basis + ?Sized> Basis for Arc<B> {
    fn dim(&self) -> usize {
        (**self).dim()
    }

    fn evaluate(&self, x: f64, interval: (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32> {
        (**self).evaluate(x, interval, f, df)
    }

    fn has_derivative(&self) -> bool {
        (**self).has_derivative()
    }

    fn starts_with_constant(&self) -> bool {
        (**self).starts_with_constant()
    }

    fn spans_polynomials(&self) -> bool {
        (**self).spans_polynomials()
    }
}

struct FromFn<F> {
    dim: usize,
    has_derivative: bool,
    fill: F,
}

impl<F: Fn(f64, &mut [f64], &mut [f64])> Basis for FromFn<F> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn evaluate(&self, x: f64, _: (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32> {
        (self.fill)(x, f, df);
        Ok(())
    }

    fn has_derivative(&self) -> bool {
        self.has_derivative
    }
}

/// A basis of `dim` functions from a closure `|x, f, df|` that fills values and derivatives.
pub fn from_fn(dim: usize, fill: impl Fn(f64, &mut [f64], &mut [f64])) -> impl Basis {
    FromFn { dim, has_derivative: true, fill }
}

/// A basis of `dim` functions from a closure `|x, f|` that fills values only.
pub fn from_values(dim: usize, fill: impl Fn(f64, &mut [f64])) -> impl Basis {
    FromFn { dim, has_derivative: false, fill: move |x, f: &mut [f64], _: &mut [f64]| fill(x, f) }
}

struct Union<A, B> {
    first: A,
    second: B,
    /// How many functions the two have in common: their constant, or none.
    shared: usize,
    dim: usize,
}

impl<A: Basis, B: Basis> Basis for Union<A, B> {
    fn dim(&self) -> usize {
        self.dim
    }

    fn evaluate(&self, x: f64, interval: (f64, f64), f: &mut [f64], df: &mut [f64]) -> Result<(), i32> {
        // The second goes first, so that a shared constant is overwritten.
        let split = self.first.dim();
        let start = split - self.shared;
        let untouched = (f[split - 1], df[split - 1]);
        self.second.evaluate(x, interval, &mut f[start..], &mut df[start..])?;
        (f[split - 1], df[split - 1]) = untouched;
        self.first.evaluate(x, interval, &mut f[..split], &mut df[..split])
    }

    fn has_derivative(&self) -> bool {
        self.first.has_derivative() && self.second.has_derivative()
    }

    fn starts_with_constant(&self) -> bool {
        self.first.starts_with_constant()
    }
}

/// The functions of `first`, then those of `second`. A constant that both start with is kept once.
pub fn union(first: impl Basis, second: impl Basis) -> impl Basis {
    let shared = usize::from(first.starts_with_constant() && second.starts_with_constant());
    // An empty part makes the whole empty, which every construction refuses by name.
    let is_empty = first.dim() == 0 || second.dim() == 0;
    let dim = if is_empty { 0 } else { first.dim().saturating_add(second.dim()) - shared };
    Union { first, second, shared, dim }
}
