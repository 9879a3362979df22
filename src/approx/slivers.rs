//! What a sliver holds of each integrated function, and the pieces that stand in for it.

use super::Piece;
use crate::error::{Result, error};
use crate::memory::{List, collected, filled, list};
use crate::resolve::{Estimate, FEWEST_OCTAVES, Probes, Sliver, extrapolated_tail};
use crate::sampling::{Columns, Domain, Sampler};

/// What the integrated columns hold in a sliver.
pub(super) struct Contents {
    /// The integral of each integrand times the weight function, then that of the weight function.
    pub integrals: List<Estimate>,
    /// The weight function's centre of mass, as a distance from the singularity.
    pub centroid: f64,
}

/// The error in what was extrapolated of one integral.
#[derive(Clone, Copy, Default)]
pub(super) struct SliverError {
    pub error: f64,
    /// The sliver with most of it, and whether the function grows without bound there.
    pub place: f64,
    pub is_unbounded: bool,
}

impl Sliver {
    /// Adds to `errors` those of the `contents`, whose columns were divided by `sizes`: their own estimates, or what
    /// the `probes` and the row `at_end` show if that is more. Fails if an integral diverges.
    pub(super) fn add_errors(
        self,
        sampler: &Sampler,
        (contents, sizes): (&Contents, &[f64]),
        (probes, at_end): (&Probes, Option<&[f64]>),
        errors: &mut [SliverError],
    ) -> Result<()> {
        let columns = sampler.columns;
        for ((column, integral), known) in columns.integrated().zip(&contents.integrals).zip(errors).rev() {
            let [of_weight, of_integrand] = columns.factors(sizes, column);
            let check =
                probes.check_sliver(column, (self.part.width(), integral.value * of_weight * of_integrand), at_end);
            if check.diverges {
                let (name, x) = (sampler.name(column), sampler.domain.to_x(self.place()));
                return Err(error!(NotFinite, "the integral of {name} diverges at x = {x:?}; it must be integrable"));
            }
            let error = integral.error.max(check.discrepancy / of_weight / of_integrand);
            if error > known.error {
                (known.place, known.is_unbounded) = (self.place(), check.is_unbounded);
            }
            known.error += error;
        }
        Ok(())
    }

    /// Extrapolates each integral from the octaves before the sliver. Under a weight function w, an integrand f that is
    /// smooth there is split at the sliver's outer edge e:
    ///
    /// ```text
    /// integral of f w = f(e) (integral of w) + integral of (f - f(e)) w.
    /// ```
    pub(super) fn contents(self, sampler: &Sampler, pieces: &[Piece]) -> Result<Contents> {
        let (domain, columns) = (sampler.domain, sampler.columns);
        let octaves = self.octaves(domain, pieces, |piece| (piece.lo, piece.hi));
        let x = domain.to_x(self.place());
        if octaves.len() < FEWEST_OCTAVES {
            let advice = "move the interval nearer to 0, or that point away from the next breakpoint or end";
            return Err(error!(
                Unresolved,
                "too few doubles lie next to x = {x:?} to resolve the functions there; {advice}"
            ));
        }
        let nearest = octaves[octaves.len() - 1];
        let at_edge = if self.side == 0 { nearest[0].at_edge(0) } else { nearest[nearest.len() - 1].at_edge(1) };
        let tables: List<List<_>> =
            octaves.iter().map(|run| run.iter().map(|piece| piece.tabulated(columns)).collect()).collect();
        let over_octaves = |column: usize, of: &dyn Fn(f64, f64) -> f64| -> List<f64> {
            let over_run = |(run, tables): (&&[Piece], &List<_>)| {
                let pairs = run.iter().zip(tables);
                pairs.map(|(piece, table)| piece.integral(table, column, self.place(), of)).sum()
            };
            octaves.iter().zip(&tables).map(over_run).collect()
        };

        let mass = columns.weight().map(|weight| extrapolated_tail(&over_octaves(weight, &|_, _| 1.0)));
        let mass = mass.map(|mass| Estimate { value: mass.value.max(0.0), ..mass });
        let integral = |column: usize| {
            let whole = extrapolated_tail(&over_octaves(column, &|value, _| value));
            let Some(mass) = mass else { return whole };
            // If smooth functions share the weight function's error, they stay consistent with each other.
            let rest = extrapolated_tail(&over_octaves(column, &|value, _| value - at_edge[column]));
            let (value, error) = (at_edge[column] * mass.value, at_edge[column].abs() * mass.error);
            let is_smooth = rest.error <= whole.error || rest.error <= error;
            if is_smooth { Estimate { value: value + rest.value, error: error + rest.error } } else { whole }
        };
        let mut integrals = collected(columns.integrands().map(integral));
        integrals.extend(mass);
        let centroid = columns.weight().zip(mass).map_or(self.part.width(), |(weight, mass)| {
            extrapolated_tail(&over_octaves(weight, &|_, distance| distance)).value / mass.value
        });
        Ok(Contents { integrals, centroid })
    }

    /// Pieces that stand in for the sliver. Their integrated columns are constant and have the right integrals. F is
    /// that of `sampled`, which a rule does not need.
    pub(super) fn pieces(
        self,
        domain: Domain,
        columns: Columns,
        contents: &Contents,
        sampled: Option<Piece>,
    ) -> List<Piece> {
        let integrals = || columns.integrated().zip(&contents.integrals);
        let Some((weight, mass)) = columns.weight().zip(contents.integrals.last()) else {
            let mut piece = sampled.unwrap_or_else(|| Piece::constant(self.part.bounds(), &filled(0.0, columns.len())));
            integrals().for_each(|(column, integral)| piece.set_constant(column, integral.value / self.part.width()));
            return list![piece];
        };
        // The mass goes on a stretch whose middle is its centroid, so that polynomials are integrated to second order.
        let reach = if contents.centroid > 0.0 { 2.0 * contents.centroid } else { self.part.width() };
        let reach = reach.max(f64::EPSILON * domain.magnitude(self.place())).min(self.part.width());
        let cut = domain.rounded(self.place() + if self.side == 0 { reach } else { -reach });
        let mut row = filled(0.0, columns.len());
        for (column, integral) in integrals().filter(|_| mass.value > mass.error) {
            row[column] = integral.value / mass.value;
        }
        let stretches = [(self.part.lo, cut), (cut, self.part.hi)].into_iter().enumerate();
        let stand_in = |(side, (lo, hi)): (usize, (f64, f64))| {
            row[weight] = if side == self.side && mass.value > mass.error { mass.value / (hi - lo) } else { 0.0 };
            Piece::constant((lo, hi), &row)
        };
        stretches.filter(|(_, (lo, hi))| lo < hi).map(stand_in).collect()
    }
}
