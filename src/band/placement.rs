//! Places the nodes of a one-stencil operator: evenly inside, and near the ends where its closures are best.

use super::closures::{Ends, PosedEnd, optimised};
use super::corner::Corner;
use super::layout::NearUniformGrid;
use super::uniform::{BandDesign, StencilProblem};
use crate::linalg::Matrix;
use crate::memory::{List, collected, list};

/// More cells than this gain little, and slow the search.
const MOST_MOVED: usize = 6;
/// The first cells, in steps, of the starts. Good cells shrink towards the end, as Lobatto's do, and the more so the
/// higher the order.
const FIRST_CELLS: [f64; 7] = [1.0, 0.8, 0.65, 0.5, 0.4, 0.33, 0.27];
/// In those starts each cell lacks this share of what the one before lacks of a step.
const RECOVERIES: [f64; 3] = [0.15, 0.3, 0.45];
/// The merit has many local minima in the cells. More descents than this gain only a few percent.
const DESCENTS: usize = 4;

impl StencilProblem<'_> {
    /// The best layout found for `size` nodes with its design. Both ends get the same cells.
    pub fn placed(&self, size: usize) -> Option<(NearUniformGrid, BandDesign)> {
        self.completions().iter().find_map(|rates| StencilProblem { rates, ..*self }.placed_exactly(size))
    }

    fn placed_exactly(&self, size: usize) -> Option<(NearUniformGrid, BandDesign)> {
        // The first interior row reaches back to node depth - half_width.
        let moved = (self.depth - self.half_width).min(MOST_MOVED);
        let graded = |first: f64, recovery: f64| {
            collected((0..moved).map(|k| (1.0 - (1.0 - first) * recovery.powi(k as i32)).ln()))
        };
        let starts = FIRST_CELLS.iter().flat_map(|&first| RECOVERIES.map(|recovery| graded(first, recovery)));
        let relocated = |cells: &[f64], corners: &[Corner]| self.relocated(size, cells, corners);
        let best =
            optimised((&collected(starts.filter_map(|cells| relocated(&cells, &[]))), &[]), &relocated, DESCENTS)?;
        let (layout, corner) =
            (self.layout(size, &best.cells), |end: Option<&PosedEnd>| end.map(|end| end.corner.clone()));
        let design = BandDesign { step: layout.step, ends: [corner(best.ends.first())?, corner(best.ends.last())?] };
        Some((layout, design))
    }

    /// The exact closures on these `cells` that are nearest to `corners`, or to the plain ones if there are none.
    fn relocated(&self, size: usize, cells: &[f64], corners: &[Corner]) -> Option<Ends> {
        let layout = self.layout(size, cells);
        // The cells also set the step. A longer one adds to the error, and a shorter one makes the interior stiffer than
        // on equispaced nodes.
        let (interior, stretch) = (self.interior(&layout)?, layout.step * (size - 1) as f64 / self.domain().length());
        let end = |side: usize| {
            let plain = self.plain(&layout, side, &interior);
            let start = corners
                .get(side)
                .filter(|corner| !is_wild(corner))
                .map_or_else(|| plain.clone(), |corner| plain.with_closure_of(corner));
            let exact = self.exact_at(&layout, side, &plain.nodes);
            let corner = start.made_exact(&exact)?;
            let freedom = if is_wild(&corner) { Matrix::zeros(corner.unknowns(), 0) } else { corner.freedom(&exact) };
            let mut problem = self.end_problem(&layout, side, &corner, freedom);
            problem.emphasis = stretch.powi(self.order() as i32);
            problem.interior_radius *= stretch.min(1.0);
            Some(PosedEnd::new(corner, problem))
        };
        Some(Ends {
            ends: (0..2 - usize::from(self.is_mirrored)).map(end).collect::<Option<_>>()?,
            cells: List::copy_of(cells),
        })
    }

    fn layout(&self, size: usize, logarithms: &[f64]) -> NearUniformGrid {
        let mut offsets = list![0.0];
        logarithms.iter().for_each(|logarithm| offsets.push(offsets[offsets.len() - 1] + logarithm.exp()));
        let steps = (size - 1 - 2 * logarithms.len()) as f64 + 2.0 * offsets[logarithms.len()];
        NearUniformGrid { size, step: self.domain().length() / steps, offsets: [offsets.clone(), offsets] }
    }
}

/// In a narrow band only a thin sheet of cells has tame closures. The huge entries of any other would linger in its free
/// part, so until the cells are near that sheet they alone move.
fn is_wild(corner: &Corner) -> bool {
    corner.weights.iter().any(|&weight| weight < -1.0)
}
