//! What would give an operator one stencil.

use super::advice::name;
use super::interior::needed_half_width;
use super::uniform::{NearUniformGrid, RadiusTarget, StencilProblem};
use super::{Band, DEEPEST_OPTIMISED, WIDEST};
use crate::memory::{collected, list, text};
use crate::operator::Operator;
use crate::space::SpaceStructure;

/// Wider stencils than the space needs are tried up to this many more entries ...
const SPARE_WIDTH: usize = 2;
/// ... each with blocks of up to this many more rows than the least that may work.
const DEEPER_TRIES: usize = 8;

impl Operator {
    pub(crate) fn way_to_one_stencil(&self) -> String {
        const OTHERWISE: &str = "or read the matrix in compressed sparse rows";
        let (domain, size) = (self.approximant.domain, self.size());
        let structure = SpaceStructure::new(&self.approximant, self.tolerance);
        let Some(rates) = &structure.rates else {
            return text!(
                "the space has none, since a shift changes it; use polynomials, exponentials and sines with their \
                 cosines, {OTHERWISE}"
            );
        };
        let points = collected(self.nodes().iter().map(|&x| domain.to_t(x)));
        let uneven =
            (0..=WIDEST.1).find(|&free| 4 * free < size && NearUniformGrid::of(&points, free, domain).is_some());
        let even = NearUniformGrid {
            size,
            step: domain.length() / (size - 1).max(1) as f64,
            offsets: [list![0.0], list![0.0]],
        };
        let layout = uneven.and_then(|free| NearUniformGrid::of(&points, free, domain)).unwrap_or(even);
        let is_mirrored = structure.is_symmetric && (uneven.is_none() || domain.are_symmetric(self.nodes()));

        let (space, tolerance, stiffness) = (&*self.approximant, self.tolerance, RadiusTarget::Balanced);
        let narrowest = needed_half_width(rates).max(1);
        let mut found: Option<(Band, f64)> = None;
        'search: for half_width in narrowest..=(narrowest + SPARE_WIDTH).min(WIDEST.0) {
            let shallowest = half_width + uneven.unwrap_or(0).max(half_width - 1);
            let depths = shallowest..=(shallowest + DEEPER_TRIES).min(WIDEST.1).min(size.saturating_sub(2) / 2);
            for depth in depths.take_while(|&depth| depth <= DEEPEST_OPTIMISED) {
                let request =
                    StencilProblem { space, tolerance, rates, is_mirrored, half_width, depth, stiffness, tests: None };
                let Some(design) = request.design(&layout) else { continue };
                let excess =
                    if design.is_stiff(stiffness) { design.radius() / design.interior().radius() } else { 0.0 };
                // A stiffer stencil may be given up for differing rows.
                let is_kept = rates.others.is_empty() && design.is_affordable();
                if excess == 0.0 || is_kept && found.is_none_or(|known| excess < known.1) {
                    found = Some(((half_width, depth), excess));
                }
                if excess == 0.0 {
                    break 'search;
                }
            }
        }
        match (found, uneven) {
            (Some((band, _)), Some(_)) => text!("on these nodes {} has one", name(band)),
            (Some((band, _)), None) => {
                text!("the grid is not uniform inside; on {size} equispaced nodes {} has one", name(band))
            }
            (None, _) if narrowest > WIDEST.0 => {
                text!("the space has none up to half-width {}; use fewer functions, {OTHERWISE}", WIDEST.0)
            }
            (None, _) => text!(
                "none was found for this space on {size} nodes; use more, evenly spaced, and a half-width of \
                 {narrowest}, {OTHERWISE}"
            ),
        }
    }
}
