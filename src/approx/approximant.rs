//! The resolved functions: scaled, shortened, and ready to evaluate anywhere.

use super::Piece;
use super::slivers::SliverError;
use crate::error::{Error, Result, error};
use crate::legendre::to_reference;
use crate::linalg::peak;
use crate::memory::{List, collected, filled};
use crate::resolve::End;
use crate::resolve::{Panel, Resolver};
use crate::sampling::chebyshev::GaussGrid;
use crate::sampling::{Columns, Domain, Sampler, Samples};

/// An end is singular if its piece is narrower than this, in t. A singular derivative drives the pieces down towards
/// 2e-13, and a layer only to its own thickness, so a larger value would refuse thin layers.
const SINGULAR_WIDTH: f64 = 1e-9;
/// A function is unbounded in a sliver if its mean there is this many times its size. For x^-p that ratio is about
/// 2^(42 p), so this takes in p >= 1/4. A milder singularity costs the plain inner product little.
const UNBOUNDED: f64 = 1e3;
/// Slopes that differ across the edge of a piece by this share of the steepest, beyond their noise, make a kink. It is
/// far above the error of a resolved slope, so that no smooth function is refused.
const KINK: f64 = 1e-6;
/// Two values disagree if they differ by this many times what the tolerance, rounding or noise explains. Those are only
/// estimates, and a false alarm costs a restart or a refusal, so the margin is wide.
const MISMATCH_FACTOR: f64 = 100.0;
/// Points are evaluated in batches of this many: enough for an efficient matrix product, with a workspace of 2 kB for
/// each term.
const BATCH: usize = 256;

/// Piecewise polynomials in t.
pub(crate) struct Approximant {
    pub domain: Domain,
    pub columns: Columns,
    /// What each column of the sampler was divided by. A derivative shares its function's size.
    pub sizes: List<f64>,
    /// In order. They cover the interval, except for a gap at an end where an operator's functions are singular.
    pub pieces: List<Piece>,
    /// The ends, with their rows scaled and anything not finite set to 0.
    pub ends: [End; 2],
    /// The ends and knots, rising, towards which a function grows without bound.
    pub singularities: List<f64>,
    /// For each integrated column.
    pub(super) sliver_errors: List<SliverError>,
    /// The relative noise seen in the functions.
    pub noise: f64,
    /// Whether a breakpoint was given or a knot located.
    pub has_knots: bool,
}

impl Approximant {
    /// From the resolver's panels as they stand.
    pub fn new(resolver: &Resolver, sampler: &Sampler) -> Result<Self> {
        let (sizes, mut noise) = (sizes(resolver), f64::EPSILON);
        let shortened = |panel| Piece::shortened(panel, &resolver.accuracy, &sizes, sampler.has_slopes, &mut noise);
        let pieces = collected(resolver.panels.iter().map(shortened));
        let approximant = Self { noise, ..Self::with_slivers(resolver, sampler, pieces, sizes)? };
        Ok(if sampler.has_slopes { approximant } else { approximant.with_end_slopes_from(0) })
    }

    /// From a second sampling alone, for the reference integrals. The resolver's panels are revised until they agree
    /// with those samples too.
    pub fn resampled(resolver: &mut Resolver, sampler: &mut Sampler) -> Result<Self> {
        let (fresh, sizes) = (resolver.resample(sampler)?, sizes(resolver));
        let scaled = |(panel, series): (&Panel, _)| Piece::scaled(panel.part.bounds(), series, &sizes);
        let pieces = collected(resolver.panels.iter().zip(fresh).map(scaled));
        Self::with_slivers(resolver, sampler, pieces, sizes)
    }

    /// Completes `pieces` with what they imply for the slivers.
    fn with_slivers(resolver: &Resolver, sampler: &Sampler, mut pieces: List<Piece>, sizes: List<f64>) -> Result<Self> {
        let mut ends = resolver.ends.clone();
        let (domain, columns) = (sampler.domain, sampler.columns);
        for (entry, size) in ends.iter_mut().flat_map(|end| end.row.iter_mut().zip(&sizes)) {
            *entry = if entry.is_finite() { *entry / size } else { 0.0 };
        }
        let mut sliver_errors = filled(SliverError::default(), columns.integrated().len());
        let (mut singularities, mut stand_ins) = (List::new(), List::new());
        for &(sliver, ref probes) in &resolver.slivers {
            let (contents, is_end) = (sliver.contents(sampler, &pieces)?, sliver.part.ends(domain)[sliver.side]);
            if let Some(probes) = probes {
                let at_end = is_end.then_some(&resolver.ends[sliver.side].row[..]);
                sliver.add_errors(sampler, (&contents, &sizes), (probes, at_end), &mut sliver_errors)?;
            }
            let end = Some(&mut ends[sliver.side]).filter(|_| is_end);
            let is_tall = contents.integrals.iter().any(|whole| whole.value.abs() > UNBOUNDED * sliver.part.width());
            if is_tall || end.as_ref().is_some_and(|end| end.is_unbounded) {
                singularities.push(sliver.place());
            }
            match end.filter(|_| columns.dim > 0) {
                Some(end) => end.gap = Some(contents.integrals.iter().map(|integral| integral.value).collect()),
                None => stand_ins.push((sliver, contents)),
            }
        }
        for (sliver, contents) in stand_ins {
            let index = pieces.partition_point(|piece| piece.lo < sliver.part.lo);
            let is_sampled = pieces.get(index).is_some_and(|piece| piece.lo == sliver.part.lo);
            let sampled = is_sampled.then(|| pieces.remove(index));
            for (k, piece) in sliver.pieces(domain, columns, &contents, sampled).into_iter().enumerate() {
                pieces.insert(index + k, piece);
            }
        }
        singularities.sort_unstable_by(f64::total_cmp);
        singularities.dedup();
        debug_assert!(pieces.windows(2).all(|pair| pair[0].lo < pair[0].hi && pair[0].hi == pair[1].lo));
        Ok(Self {
            domain,
            columns,
            sizes,
            pieces,
            ends,
            singularities,
            sliver_errors,
            noise: f64::EPSILON,
            has_knots: resolver.has_knots(),
        })
    }

    /// Takes the slopes at the ends from the series, for the functions from `first` on, which were given none.
    fn with_end_slopes_from(mut self, first: usize) -> Self {
        let (columns, last) = (self.columns, self.pieces.len() - 1);
        for (side, end) in self.ends.iter_mut().enumerate().filter(|(_, end)| !end.has_gap()) {
            let at_end = self.pieces[side * last].at_edge(side);
            (first..columns.dim).for_each(|j| end.row[columns.slope(j)] = at_end[columns.slope(j)]);
        }
        self
    }

    /// The part of the interval that the pieces cover.
    pub fn covered(&self) -> (f64, f64) {
        (self.pieces[0].lo, self.pieces[self.pieces.len() - 1].hi)
    }

    fn piece_index(&self, t: f64) -> usize {
        self.pieces.partition_point(|piece| piece.hi < t).min(self.pieces.len() - 1)
    }

    /// Every column at each point. Inside a gap it is linear.
    pub fn at(&self, points: &[f64]) -> Samples {
        let mut result = Samples::zeros(points.len(), self.columns);
        let (lo, hi) = self.covered();
        let mut start = 0;
        while start < points.len() {
            let index = self.piece_index(points[start]);
            let count = points[start..].iter().take(BATCH).take_while(|&&t| self.piece_index(t) == index).count();
            let piece = &self.pieces[index];
            let batch = points[start..start + count].iter();
            let local: List<f64> = batch.map(|&t| to_reference(t.clamp(lo, hi), (piece.lo, piece.hi))).collect();
            piece.at_local(&local, result.rows_mut(start..start + count));
            start += count;
        }
        for (i, &t) in points.iter().enumerate().filter(|&(_, &t)| t < lo || t > hi) {
            let (side, edge, end) = if t < lo { (0, lo, self.domain.lo) } else { (1, hi, self.domain.hi) };
            let share = (t - edge) / (end - edge);
            for (column, at_end) in self.ends[side].row.iter().enumerate() {
                let entry = &mut result.column_mut(column)[i];
                *entry = (1.0 - share) * *entry + share * at_end;
            }
        }
        result
    }

    /// For function j, a bound at each point on the error of a derivative that was not given; else zeros.
    pub fn slope_errors(&self, j: usize, points: &[f64]) -> List<f64> {
        collected(points.iter().map(|&t| self.pieces[self.piece_index(t)].slope_error(j, t)))
    }

    /// Fails if the callback's `samples` at the nodes `x` show something that the series lack. The construction then
    /// starts again with a check sample at that place.
    pub fn confirm(&self, sampler: &Sampler, x: &[f64], samples: &Samples, tolerance: f64) -> Result<()> {
        let (domain, given) = (self.domain, samples.columns);
        let points = collected(x.iter().map(|&x| domain.to_t(x)));
        let expected = self.at(&points);
        let pairs = given.values().zip(given.values()).chain(given.integrated().zip(self.columns.integrated()));
        for (source, column) in pairs.filter(|_| sampler.may_start_again) {
            for (i, &t) in points.iter().enumerate() {
                let piece = &self.pieces[self.piece_index(t)];
                let miss = (samples.column(source)[i] / self.sizes[column] - expected.column(column)[i]).abs();
                let height = peak(piece.series(column)).max((domain.length() / piece.width()).sqrt());
                let rounding = f64::EPSILON * domain.reach_at(t) / piece.width() * piece.terms() as f64;
                let is_inside = (t - piece.lo).min(piece.hi - t) > domain.narrowest(t);
                if is_inside && miss > MISMATCH_FACTOR * height * (tolerance + rounding) {
                    return Err(Error::overlooked(&sampler.name(source), x[i]));
                }
            }
        }
        Ok(())
    }

    /// The approximant of F followed by F'. Each added function is a derivative scaled to size 1.
    pub fn with_derivatives(self) -> Result<Self> {
        let (old, new) = (self.columns, self.columns.with_derivatives());
        let steepness: List<f64> = old.values().map(|j| self.steepness(j)).collect();
        if let Some(t) = self.nonsmooth_place(&steepness) {
            let x = self.domain.to_x(t);
            return Err(error!(
                Unresolved,
                "the basis is not smooth at x = {x:?}, so it has no second derivative there"
            ));
        }
        // For each new column, the old one that it comes from and the divisor. Second derivatives are filled later.
        let mut sources = filled((0, 1.0), new.len());
        for j in old.values() {
            (sources[j], sources[new.slope(j)]) = ((j, 1.0), (old.slope(j), 1.0));
            sources[new.derivative(j)] = (old.slope(j), steepness[j]);
            sources[new.slope(new.derivative(j))] = (old.slope(j), steepness[j]);
        }
        new.integrated().zip(old.integrated()).for_each(|(column, source)| sources[column] = (source, 1.0));

        let ends = self.ends.clone().map(|end| {
            let row = sources.iter().map(|&(source, divisor)| end.row[source] / divisor).collect();
            End { row, ..end }
        });
        let sizes = sources.iter().map(|&(source, divisor)| self.sizes[source] * divisor).collect();
        let pieces = self.pieces.iter().map(|piece| piece.with_derivatives(new, |column| sources[column], self.noise));
        Ok(Self { columns: new, sizes, pieces: collected(pieces), ends, ..self }.with_end_slopes_from(old.dim))
    }

    /// The largest |f_j'|, but at least 1 / length, since a slope far below that is lost in the function's rounding.
    fn steepness(&self, j: usize) -> f64 {
        let bounds = self.pieces.iter().map(|piece| {
            let points = &GaussGrid::of_size(2 * piece.terms()).points;
            peak(&piece.column_at_local(self.columns.slope(j), points))
        });
        let at_ends = self.ends.iter().map(|end| end.row[self.columns.slope(j)].abs());
        bounds.chain(at_ends).fold(1.0 / self.domain.length(), f64::max)
    }

    /// A singular end or a kink of F, if there is one.
    fn nonsmooth_place(&self, steepness: &[f64]) -> Option<f64> {
        let end_pieces = [&self.pieces[0], &self.pieces[self.pieces.len() - 1]];
        let singular_end = (0..2).find(|&side| self.ends[side].has_gap() || end_pieces[side].width() < SINGULAR_WIDTH);
        let has_kink = |pair: &&[Piece]| {
            let (left, right, t) = (pair[0].at_edge(1), pair[1].at_edge(0), pair[0].hi);
            self.columns.values().any(|j| {
                let noise =
                    pair[0].slope_error(j, t) + pair[1].slope_error(j, t) + MISMATCH_FACTOR * self.noise * steepness[j];
                (left[self.columns.slope(j)] - right[self.columns.slope(j)]).abs() > KINK * steepness[j] + noise
            })
        };
        let end = singular_end.map(|side| [self.domain.lo, self.domain.hi][side]);
        end.or_else(|| self.pieces.windows(2).find(has_kink).map(|pair| pair[0].hi))
    }
}

/// What each column is divided by.
fn sizes(Resolver { accuracy, .. }: &Resolver) -> List<f64> {
    let size = |column| accuracy.size(accuracy.columns.function_of_slope(column).unwrap_or(column));
    collected((0..accuracy.columns.len()).map(size))
}
