//! What the caller can choose.

use crate::basis::Basis;
use crate::error::{Result, error};
use crate::limits::{MAX_BANDED_NODES, MAX_BREAKPOINTS, MAX_DENSE_NODES};
use crate::mention::{Marked, subscript};
use crate::remedy::Remedy;
use crate::wave_spectrum::WaveSpectrum;

/// `mention!(Clear, band, "clear the band")` marks words as a [`Mention`](crate::Mention) of a field of [`Options`].
macro_rules! mention {
    ($kind:ident, $option:ident, $words:literal) => {{
        // Clients rely on the name, so it must be that of a field.
        let _ = std::mem::offset_of!($crate::options::Options, $option);
        $crate::mention::Marked($crate::mention::Mention::$kind(stringify!($option)), $words)
    }};
}
pub(crate) use mention;

pub(crate) const CLEAR_BAND: Marked = mention!(Clear, band, "clear the band");
pub(crate) const CLEAR_SIZE: Marked = mention!(Clear, size, "clear the size");
pub(crate) const CLEAR_SPECTRUM: Marked = mention!(Clear, wave_spectrum, "clear the wave spectrum");
pub(crate) const CLEAR_SYMMETRIC: Marked = mention!(Clear, symmetric, "clear the symmetric option");
pub(crate) const SET_SIZE: Marked = mention!(Set, size, "set the size");

/// About 450 rounding errors, which leaves room for those of a sum over some hundreds of nodes.
pub(crate) const DEFAULT_TOLERANCE: f64 = 1e-13;
/// Below one rounding error no check can pass.
const MIN_TOLERANCE: f64 = f64::EPSILON;
/// Above this, "exact on F" means nothing.
pub(crate) const MAX_TOLERANCE: f64 = 0.1;

/// As the boundary block of [`Options::band`], it leaves the choice to the library.
/// [`Report::boundary_block`](crate::Report::boundary_block) tells which was taken.
pub const AUTO_BLOCK: usize = usize::MAX;

/// Which ends of the interval are nodes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Endpoints {
    /// Both.
    #[default]
    Lobatto,
    /// Neither.
    Gauss,
    /// Only a.
    RadauLeft,
    /// Only b.
    RadauRight,
}

impl Endpoints {
    /// Whether a and b are nodes.
    pub(crate) fn closed(self) -> [bool; 2] {
        [matches!(self, Self::Lobatto | Self::RadauLeft), matches!(self, Self::Lobatto | Self::RadauRight)]
    }

    /// The same with some ends open.
    pub(crate) fn opened(self, is_open: [bool; 2]) -> Self {
        match [0, 1].map(|side| self.closed()[side] && !is_open[side]) {
            [true, true] => Self::Lobatto,
            [true, false] => Self::RadauLeft,
            [false, true] => Self::RadauRight,
            [false, false] => Self::Gauss,
        }
    }
}

/// How the nodes are found.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Newton's method from a close start, then the fallbacks.
    #[default]
    Auto,
    /// Only the paper's ladder of growing rules.
    Ladder,
}

/// How the part of Q that exactness on F leaves open is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum FreePart {
    /// For accuracy on polynomials, which leaves D at most one null vector.
    #[default]
    Polynomial,
    /// The paper's Q of least Frobenius norm, whose D may have spurious null vectors.
    MinimumNorm,
}

/// The choices for a construction. Start from `Options::default()` and set fields.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// Which ends are nodes. Default: both.
    pub endpoints: Endpoints,
    /// The bound on the error of the final check. Default: 1e-13.
    pub tolerance: f64,
    /// The number of nodes. Default: the fewest found.
    pub size: Option<usize>,
    /// The half-width and the boundary block of a banded Q, which needs a grid or a size. The block may be
    /// [`AUTO_BLOCK`]. Default: dense.
    pub band: Option<(usize, usize)>,
    /// How the nodes are found.
    pub method: Method,
    /// How the free part of Q is chosen.
    pub free_part: FreePart,
    /// Makes the weights integrate constants, even at the cost of a node.
    pub require_constants: bool,
    /// Makes D exact on F' too, so that the operator has a second derivative.
    pub second_derivative: bool,
    /// Further functions that the weights must integrate.
    pub extra_integrands: Option<&'a dyn Basis>,
    /// For a rule, one positive function that multiplies every integrand.
    pub weight_function: Option<&'a dyn Basis>,
    /// Up to 10,000 points, in any order, where a function or the weight loses smoothness. Those outside (a, b) are
    /// ignored. There an integrand or the weight may jump or be integrably singular, and a function of F may have a kink.
    pub breakpoints: &'a [f64],
    /// Asks for the fewest nodes whose [spectral radius](crate::Operator::spectral_radius) is at most this. Default: none.
    pub max_spectral_radius: Option<f64>,
    /// Adds the mirror image of every function, so that nodes, weights and Q are symmetric.
    pub symmetric: bool,
    /// Functions outside F on which spare nodes and the free part of Q are spent, in place of polynomials.
    pub test_functions: Option<&'a dyn Basis>,
    /// On a given dense grid, weights and Q that converge under refinement, in place of the largest smallest weight.
    pub smooth_weights: bool,
    /// The waves that the solution holds: two or more rising wave numbers, in radians per unit of x, and their amplitudes.
    /// The amplitude is linear between them and 0 outside. All freedom that F leaves goes to these waves. Default: none.
    pub wave_spectrum: Option<(&'a [f64], &'a [f64])>,
    /// A lower bound on the first and the last weight of an operator, in units of x. Default: none.
    pub min_end_weight: Option<f64>,
    /// Points at which an earlier try of this construction met something that it had overlooked.
    pub(crate) overlooked: &'a [f64],
    /// Without a size, the search for the fewest nodes starts no lower than this.
    pub(crate) least_size: usize,
    /// Set while the search for a remedy tries these options.
    pub(crate) trial: Option<Trial>,
}

/// How a construction is cut short when it only tries a remedy.
#[derive(Clone, Copy)]
pub(crate) struct Trial {
    /// Whether to give up on a band without one stencil.
    pub needs_stencil: bool,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            endpoints: Endpoints::default(),
            tolerance: DEFAULT_TOLERANCE,
            size: None,
            band: None,
            method: Method::default(),
            free_part: FreePart::default(),
            require_constants: false,
            second_derivative: false,
            extra_integrands: None,
            weight_function: None,
            breakpoints: &[],
            max_spectral_radius: None,
            symmetric: false,
            test_functions: None,
            smooth_weights: false,
            wave_spectrum: None,
            min_end_weight: None,
            overlooked: &[],
            least_size: 0,
            trial: None,
        }
    }
}

impl<'a> Options<'a> {
    /// The same options, with every part of `remedy` in place.
    #[must_use]
    pub fn with_remedy(&self, remedy: Remedy) -> Self {
        let Remedy { size, band, tolerance, max_spectral_radius, min_end_weight } = remedy;
        Self {
            size: size.or(self.size),
            band: band.or(self.band),
            tolerance: tolerance.unwrap_or(self.tolerance),
            max_spectral_radius: max_spectral_radius.or(self.max_spectral_radius),
            min_end_weight: min_end_weight.or(self.min_end_weight),
            ..*self
        }
    }

    pub(crate) fn spectrum(&self) -> Option<WaveSpectrum<'a>> {
        self.wave_spectrum.map(|(wavenumbers, amplitudes)| WaveSpectrum { wavenumbers, amplitudes })
    }

    /// Checks each field by itself.
    pub(crate) fn validate(&self) -> Result<()> {
        if !(MIN_TOLERANCE..=MAX_TOLERANCE).contains(&self.tolerance) {
            let given = self.tolerance;
            return Err(error!(Argument, "the tolerance is {given:e}; give one from 2.3e-16 to {MAX_TOLERANCE}"));
        }
        match self.size {
            Some(0) => return Err(error!(Argument, "the size is 0; give at least 1 node, or {CLEAR_SIZE}")),
            Some(n) if n > if self.band.is_some() { MAX_BANDED_NODES } else { MAX_DENSE_NODES } => {
                return Err(error!(
                    Limit,
                    "the size is {n}, and the limit is {MAX_DENSE_NODES} nodes, or {MAX_BANDED_NODES} with a band"
                ));
            }
            _ => {}
        }
        if let Some((0, _)) = self.band {
            return Err(error!(Argument, "the band's half-width is 0; give at least 1"));
        }
        if let Some(radius) = self.max_spectral_radius.filter(|&radius| !(radius > 0.0 && radius.is_finite())) {
            return Err(error!(
                Argument,
                "the bound on the spectral radius is {radius:?}; give a positive finite one, or none"
            ));
        }
        if let Some(weight) = self.min_end_weight.filter(|&weight| !(weight > 0.0 && weight.is_finite())) {
            return Err(error!(Argument, "the least end weight is {weight:?}; give a positive finite one, or none"));
        }
        self.spectrum().map_or(Ok(()), |spectrum| spectrum.validate())?;
        if self.wave_spectrum.is_some() && self.free_part == FreePart::MinimumNorm {
            let clear = mention!(Clear, free_part, "clear the minimum-norm choice");
            return Err(error!(
                Argument,
                "the minimum-norm Q leaves no freedom for waves; {clear}, or {CLEAR_SPECTRUM}"
            ));
        }
        let count = self.breakpoints.len();
        if count > MAX_BREAKPOINTS {
            return Err(error!(Limit, "there are {count} breakpoints, and the limit is {MAX_BREAKPOINTS}"));
        }
        if let Some(i) = self.breakpoints.iter().position(|point| !point.is_finite()) {
            let (place, in_c, point) = (i + 1, subscript("points", i), self.breakpoints[i]);
            return Err(error!(Argument, "breakpoint {place} of {count}{in_c} is {point}; give finite ones"));
        }
        match self.weight_function.map(|weight| weight.dim()) {
            None | Some(1) => Ok(()),
            Some(dim) => Err(error!(Argument, "the weight function is a basis of {dim} functions; give exactly 1")),
        }
    }

    /// Also refuses what has no meaning for a rule or a dense operator on nodes that the library places.
    pub(crate) fn validate_for_free_nodes(&self) -> Result<()> {
        if self.band.is_some() {
            return Err(error!(Argument, "a band is for a single operator, not for a rule or a mesh; {CLEAR_BAND}"));
        }
        if self.symmetric && self.endpoints.closed()[0] != self.endpoints.closed()[1] {
            return Err(error!(
                Argument,
                "Radau nodes cannot be symmetric; choose Lobatto or Gauss endpoints, or {CLEAR_SYMMETRIC}"
            ));
        }
        self.validate()
    }
}
