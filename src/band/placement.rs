//! Places the nodes of a one-stencil operator: evenly inside, and near the ends where its closures are best.

use super::closures::ClosureEffort;
use super::small::simplex_search;
use super::uniform::{BandDesign, NearUniformGrid, StencilProblem};
use crate::memory::{List, filled, list};

/// More cells than this gain little, and slow the search.
const MOST_MOVED: usize = 6;
/// The first cells, in steps, from which searches start. Good cells shrink towards the end, as Lobatto's do, and the
/// more so the higher the order.
const FIRST_CELLS: [f64; 6] = [0.8, 0.65, 0.5, 0.4, 0.33, 0.27];
/// In those starts each cell lacks this share of what the one before lacks of a step.
const RECOVERIES: [f64; 3] = [0.15, 0.3, 0.45];
/// The logarithm of a cell stays within this of 0.
const WIDEST_LOGARITHM: f64 = 2.5;
/// The size of the simplex in the logarithms of the cells, for each restart.
const STEPS: [f64; 3] = [0.08, 0.04, 0.02];
/// Each takes at most this many evaluations for each cell, and stops when its errors agree to the share `SETTLED`.
const EVALUATIONS: usize = 50;
const SETTLED: f64 = 2e-3;
/// An evaluation takes about the sixth power of the depth in time. Beyond this depth there are fewer of them.
const FULL_DEPTH: f64 = 14.0;

/// The merit of nodes that have exact closures but none with positive weights starts here, above any other. From there
/// it leads the search towards positive ones.
const NEGATIVE_WEIGHTS: f64 = 1e6;

impl StencilProblem<'_> {
    /// The best layout found for `size` nodes with its design. Both ends get the same cells.
    pub fn placed(&self, size: usize) -> Option<(NearUniformGrid, BandDesign)> {
        self.completions().iter().find_map(|rates| StencilProblem { rates, ..*self }.placed_exactly(size))
    }

    fn placed_exactly(&self, size: usize) -> Option<(NearUniformGrid, BandDesign)> {
        // The first interior row reaches back to node depth - half_width.
        let moved = (self.depth - self.half_width).min(MOST_MOVED);
        let merit = |logarithms: &[f64]| {
            let layout = self.layout(size, logarithms);
            let is_sane = logarithms.iter().all(|logarithm| logarithm.abs() <= WIDEST_LOGARITHM);
            if !is_sane {
                return f64::INFINITY;
            }
            let design = self.exact_design(&layout, ClosureEffort::Path);
            design.map_or_else(|| NEGATIVE_WEIGHTS + self.shortfall(&layout), |design| self.merit(&design, size))
        };
        let graded = |first: f64, recovery: f64| -> List<f64> {
            (0..moved).map(|k| (1.0 - (1.0 - first) * recovery.powi(k as i32)).ln()).collect()
        };
        let starts = FIRST_CELLS.iter().flat_map(|&first| RECOVERIES.map(|recovery| graded(first, recovery)));
        let rated = starts.chain([filled(0.0, moved)]).map(|start| (merit(&start), start));
        let (_, mut best) =
            rated.filter(|start| start.0.is_finite()).min_by(|left, right| left.0.total_cmp(&right.0))?;
        let budget = ((EVALUATIONS * moved) as f64 * (FULL_DEPTH / self.depth as f64).powi(4).min(1.0)) as usize;
        for step in STEPS {
            (best, _) = simplex_search((&best, step), (budget, SETTLED), merit);
        }
        let layout = self.layout(size, &best);
        self.exact_design(&layout, ClosureEffort::Thorough).map(|design| (layout, design))
    }

    /// The cells at the ends also set the step. A longer one adds to the error, and a shorter one makes the interior
    /// stiffer than on equispaced nodes. The closures' own measure sees neither.
    fn merit(&self, design: &BandDesign, size: usize) -> f64 {
        let ([left, right], interior) = (&design.ends, design.interior().radius());
        let stretch = design.step * (size - 1) as f64 / self.space.domain.length();
        let goal = self.stiffness.goal(interior * stretch.min(1.0), design.step);
        let error = left.error.hypot(right.error).ln() + self.order() as f64 * stretch.ln();
        error + goal.price(design.radius().max(interior))
    }

    fn layout(&self, size: usize, logarithms: &[f64]) -> NearUniformGrid {
        let mut offsets = list![0.0];
        logarithms.iter().for_each(|logarithm| offsets.push(offsets[offsets.len() - 1] + logarithm.exp()));
        let steps = (size - 1 - 2 * logarithms.len()) as f64 + 2.0 * offsets[logarithms.len()];
        NearUniformGrid { size, step: self.space.domain.length() / steps, offsets: [offsets.clone(), offsets] }
    }
}
