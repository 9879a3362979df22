//! Reads a banded matrix as tables, or says what would give an operator that has them.

use super::advice::{GOOD_RADIUS, name};
use super::interior::needed_half_width;
use super::rates::Survey;
use super::uniform::{Layout, Request, Stiffness};
use super::{Band, WIDEST};
use crate::error::{Error, catching_out_of_memory, collected, error};
use crate::operator::{MatrixKind, Operator, Stencil};

/// Wider stencils than the space needs are tried up to this many more entries ...
const SPARE_WIDTH: usize = 1;
/// ... and once a block works, this many deeper ones in search of a good spectral radius.
const DEEPER_TRIES: usize = 6;

impl Operator {
    /// A banded matrix as one interior stencil and two closures. If the operator has no
    /// [one stencil](crate::Report::one_stencil), the error is [`Infeasible`](crate::ErrorKind::Infeasible) and says
    /// which band has, or why none has.
    pub fn stencil(&self, kind: MatrixKind) -> Result<Stencil, Error> {
        catching_out_of_memory(|| {
            let matrix = self.skyline(kind)?;
            if !self.report().one_stencil {
                return Err(error!(Infeasible, "the rows of this operator are not one stencil; {}", self.remedy()));
            }
            Stencil::of(&matrix, self.weights()).ok_or_else(|| {
                error!(
                    Infeasible,
                    "the operator has one stencil, but the rows of this matrix differ from each other; use more nodes \
                     and no variable coefficient, or read it in compressed sparse rows"
                )
            })
        })
    }

    fn remedy(&self) -> String {
        const OTHERWISE: &str = "or read the matrix in compressed sparse rows";
        let (domain, size) = (self.approximant.domain, self.size());
        let survey = Survey::new(&self.approximant, self.tolerance);
        let Some(rates) = &survey.rates else {
            return format!(
                "the space has none, since a shift changes it; use polynomials, exponentials and sines with their \
                 cosines, {OTHERWISE}"
            );
        };
        let points = collected(self.nodes().iter().map(|&x| domain.to_t(x)));
        let uneven = (0..=WIDEST.1).find(|&free| 4 * free < size && Layout::of(&points, free, domain).is_some());
        let even = Layout { size, step: domain.length() / (size - 1).max(1) as f64, offsets: [vec![0.0], vec![0.0]] };
        let layout = uneven.and_then(|free| Layout::of(&points, free, domain)).unwrap_or(even);
        let is_mirrored = survey.is_symmetric && (uneven.is_none() || domain.are_symmetric(self.nodes()));

        let excess = |(half_width, depth): Band| {
            let request =
                Request { domain, rates, is_mirrored, half_width, depth, stiffness: Stiffness::Balanced, tests: None };
            request.design(&layout).map(|design| design.radius() / design.interior().radius())
        };
        let narrowest = needed_half_width(rates).max(1);
        let found = (narrowest..=(narrowest + SPARE_WIDTH).min(WIDEST.0)).find_map(|width| {
            let bands =
                (width + uneven.unwrap_or(0)..=WIDEST.1.min(size.saturating_sub(2) / 2)).map(|depth| (width, depth));
            let mut best: Option<(Band, f64)> = None;
            for (band, excess) in bands.filter_map(|band| Some((band, excess(band)?))).take(1 + DEEPER_TRIES) {
                best = best.filter(|known| known.1 <= excess).or(Some((band, excess)));
                if excess <= GOOD_RADIUS {
                    break;
                }
            }
            best
        });
        match (found, uneven) {
            (Some((band, _)), Some(_)) => format!("on these nodes {} has one", name(band)),
            (Some((band, _)), None) => {
                format!("the grid is not uniform inside; on {size} equispaced nodes {} has one", name(band))
            }
            (None, _) if narrowest > WIDEST.0 => {
                format!("the space has none up to half-width {}; use fewer functions, {OTHERWISE}", WIDEST.0)
            }
            (None, _) => format!(
                "the space has none on {size} nodes; use more, evenly spaced, and a half-width of {narrowest}, {OTHERWISE}"
            ),
        }
    }
}
