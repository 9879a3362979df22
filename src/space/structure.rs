//! What a shift or a reflection does to F, found from its samples.
//!
//! A shift maps F to itself exactly if F holds its own derivatives. F is then the space of solutions of
//!
//! ```text
//! q(d/dx) f = 0,    q = the characteristic polynomial of d/dx on F,
//! ```
//!
//! and is spanned by x^k exp(z x), for each *characteristic root* z of q and each k below its multiplicity. Rounding
//! would scatter a multiple eigenvalue, so the root 0 is counted first, as the polynomials that F holds.

use super::modulus::Modulus;
use crate::approx::Approximant;
use crate::legendre::{from_reference, legendre, to_reference};
use crate::linalg::{Matrix, Span, dot, eigenvalues, norm, peak, scale};
use crate::memory::{List, filled, joined, list};
use crate::random::Random;
use crate::sampling::Samples;
use crate::thresholds::ROUNDING_SHARE;

/// Pairs of mirrored random points over the interval, for each function. With about as many points as functions any
/// vector would seem to lie in F, so there are many times more. The work grows in proportion.
const POINTS_PER_FUNCTION: usize = 8;
/// At most this many pieces of the approximant get points of their own. Pieces crowd where a function is steep, which
/// even points would miss; the bound keeps a table with thousands of them cheap.
const SAMPLED_PIECES: usize = 32;
/// Pairs of mirrored points on each sampled piece. A few suffice, since a layer spans several pieces.
const POINTS_PER_PIECE: usize = 4;
/// A direction of F counts if it is this many times the noise in the samples. A lower value counts noise as rank, and a
/// higher one loses the weak directions of a nearly dependent basis.
const SIGNAL_TO_NOISE: f64 = 4.0;
/// A derivative or a mirror image lies in F if it leaves it by at most this many times the noise. It is generous, since
/// the final check catches a wrong yes, but nothing catches a wrong no.
const SLACK: f64 = 300.0;
/// The count of polynomials stops here. Each costs a factorisation, and the widest band that is filled is exact on no
/// more.
const MAX_POLYNOMIALS: usize = 18;
/// Roots are treated together if they differ by less than this, on nodes scaled to [-1, 1], where their exponentials
/// are nearly dependent. A larger value joins roots whose functions differ widely in size.
const CLUSTER_DISTANCE: f64 = 2.0;
/// More roots than this are not worth their eigenvalue problem: it is twice as many as the widest stencil can hold.
const MAX_ROOTS: usize = 33;

/// What the constructions need to know about F as a whole.
pub(crate) struct SpaceStructure {
    pub rank: usize,
    /// How many of 1, x, x^2, ... F holds.
    pub polynomials: usize,
    pub is_symmetric: bool,
    /// The characteristic roots in the variable t, if a shift maps F to itself.
    pub rates: Option<CharacteristicRoots>,
}

/// The root 0, `polynomials` times, and the `others`, each as often as its multiplicity.
#[derive(Clone, Debug)]
pub(crate) struct CharacteristicRoots {
    pub polynomials: usize,
    /// Real and imaginary parts. A conjugate pair is listed once.
    pub others: List<(f64, f64)>,
}

impl SpaceStructure {
    pub fn new(approximant: &Approximant, tolerance: f64) -> Self {
        let (domain, dim, points) = (approximant.domain, approximant.columns.given, sample_points(approximant));
        let (samples, count) = (approximant.at(&points), points.len());
        let steepness = (0..dim).map(|j| peak(samples.slopes(j))).fold(1.0, f64::max);
        let rounding = f64::EPSILON * domain.largest_magnitude() * steepness;
        let noise = approximant.noise.max(rounding).max(ROUNDING_SHARE * tolerance);
        let slope_noise = (0..dim).map(|j| peak(&approximant.slope_errors(j, &points))).fold(0.0, f64::max);

        // Values, then slopes, which are passive. A mean square is an inner product.
        let unit = 1.0 / (count as f64).sqrt();
        let mut rest = Matrix::from_fn(2 * count, dim, |i, j| {
            unit * if i < count { samples.values(j)[i] } else { samples.slopes(j)[i - count] }
        });
        let span = |columns: &Matrix| Span::pivoted(columns.clone(), count, SIGNAL_TO_NOISE * noise, 0.0);
        let whole = span(&rest);
        let is_symmetric = (0..dim).all(|j| {
            let mut image = List::copy_of(rest.col(j));
            image[..count].reverse();
            whole.residual_norm(&mut image) <= SLACK * noise
        });

        // F holds one more power if removing it from every function lowers the rank.
        let mut powers = whole.leading(0);
        let mut quotient = whole.clone();
        while quotient.rank() > 0 && powers.rank() < MAX_POLYNOMIALS {
            let (mut more, mut reduced) = (powers.clone(), rest.clone());
            let at = |t: f64| legendre(to_reference(t, domain.ends())).nth(powers.rank()).unwrap_or_default();
            let slopes = points.iter().map(|&t| at(t).1 * 2.0 / domain.length());
            let mut column: List<f64> = points.iter().map(|&t| at(t).0).chain(slopes).collect();
            more.reduce(&mut column);
            more.push(&mut column, 1.0, 0.0);
            (0..dim).for_each(|j| _ = more.residual_norm(reduced.col_mut(j)));
            let smaller = span(&reduced);
            if smaller.rank() >= quotient.rank() {
                break;
            }
            (powers, rest, quotient) = (more, reduced, smaller);
        }
        let (polynomials, rank) = (powers.rank(), powers.rank() + quotient.rank());
        let allowed = SLACK * (noise * (steepness + (rank * rank) as f64) + slope_noise);
        let rates = other_roots(&powers, &quotient, allowed).map(|others| CharacteristicRoots { polynomials, others });
        Self { rank, polynomials, is_symmetric, rates }
    }
}

/// Rising, and their own mirror image. They are irregular, so that no wave is aliased to another.
fn sample_points(approximant: &Approximant) -> List<f64> {
    let (pieces, (lo, hi), mut random) = (&approximant.pieces, approximant.domain.ends(), Random::new());
    let spread = POINTS_PER_FUNCTION * approximant.columns.given.max(MAX_POLYNOMIALS / 4);
    let sampled = pieces.iter().step_by(pieces.len().div_ceil(SAMPLED_PIECES));
    let ranges = sampled.flat_map(|piece| [(piece.lo, piece.hi); POINTS_PER_PIECE]).chain(filled((lo, hi), spread));
    let mut points = list![lo, hi];
    for range in ranges {
        let t = from_reference(random.signed(), range);
        points.extend([t, hi - (t - lo)]);
    }
    points.sort_unstable_by(f64::total_cmp);
    points
}

/// The eigenvalues of d/dt on F modulo its polynomials, or `None` if a derivative leaves F by more than `allowed`.
fn other_roots(powers: &Span, quotient: &Span, allowed: f64) -> Option<List<(f64, f64)>> {
    let (count, rank) = (quotient.active, quotient.rank());
    if rank > MAX_ROOTS {
        return None;
    }
    let mut derivative = Matrix::zeros(rank, rank);
    for k in 0..rank {
        let mut slopes = joined(&quotient.basis.col(k)[count..], &quotient.basis.col(k)[count..]);
        powers.residual_norm(&mut slopes);
        (0..rank).for_each(|j| derivative[(j, k)] = dot(&quotient.basis.col(j)[..count], &slopes[..count]));
        quotient.residual_norm(&mut slopes);
        if quotient.pivots[k] * norm(&slopes[..count]) > allowed {
            return None;
        }
    }
    Some(eigenvalues(&derivative).ok()?.into_iter().filter(|root| root.1 >= 0.0).collect())
}

impl CharacteristicRoots {
    pub fn of_polynomials(polynomials: usize) -> Self {
        Self { polynomials, others: List::new() }
    }

    pub fn dim(&self) -> usize {
        self.polynomials + self.others.iter().map(|root| if root.1 == 0.0 { 1 } else { 2 }).sum::<usize>()
    }

    pub fn largest(&self) -> f64 {
        self.others.iter().map(|root| root.0.hypot(root.1)).fold(0.0, f64::max)
    }

    pub fn highest_frequency(&self) -> f64 {
        self.others.iter().map(|root| root.1).fold(0.0, f64::max)
    }

    /// The roots in a variable whose unit is `step`. A negative step reflects the space.
    pub fn in_steps_of(&self, step: f64) -> Self {
        Self { others: self.others.iter().map(|root| (root.0 * step, root.1 * step.abs())).collect(), ..*self }
    }

    /// A basis at rising nodes that is well conditioned there, however close they are. Each function has size 1, and
    /// the polynomials come first.
    pub fn at(&self, nodes: &[f64]) -> Samples {
        let ends = (nodes[0], nodes[nodes.len() - 1]);
        let half_width = (ends.1 - ends.0) / 2.0;
        let mut functions: List<List<(f64, f64)>> = List::new();
        for cluster in self.in_steps_of(half_width).clusters() {
            let largest = cluster.iter().map(|root| root.0.hypot(root.1)).fold(0.0, f64::max);
            let modulus = Modulus::with_roots(cluster.into_iter());
            let first = functions.len();
            functions.resize(first + modulus.degree(), List::new());
            // Each coefficient of exp(t z) modulo the characteristic polynomial solves the differential equation.
            for &t in nodes {
                let values = modulus.exponential(to_reference(t, ends), largest);
                let slopes = modulus.product(&values, &[0.0, 1.0 / half_width]);
                functions[first..].iter_mut().zip(values.into_iter().zip(slopes)).for_each(|(f, pair)| f.push(pair));
            }
        }
        let mut samples = Samples::from_fn(nodes.len(), functions.len(), |i, j| functions[j][i]);
        for j in 0..functions.len() {
            let size = peak(samples.values(j)).max(peak(samples.slopes(j)));
            [j, samples.columns.slope(j)].into_iter().for_each(|column| scale(samples.column_mut(column), 1.0 / size));
        }
        samples
    }

    /// All roots, in groups that are far from each other.
    fn clusters(&self) -> List<List<(f64, f64)>> {
        let mut clusters: List<List<(f64, f64)>> = List::new();
        for root in std::iter::repeat_n((0.0, 0.0), self.polynomials).chain(self.others.iter().copied()) {
            let is_near = |other: &(f64, f64)| (root.0 - other.0).hypot(root.1 - other.1) < CLUSTER_DISTANCE;
            let (near, far): (List<_>, _) = clusters.into_iter().partition(|cluster| cluster.iter().any(is_near));
            clusters = far;
            clusters.push(near.into_iter().flatten().chain([root]).collect());
        }
        clusters.sort_unstable_by_key(|cluster| !cluster.contains(&(0.0, 0.0)));
        clusters
    }
}
