//! What to tell a caller whose band holds no operator.

use super::{Banded, WIDEST};
use crate::element::has_positive_rule;
use crate::error::{Error, error};
use crate::space::Required;

/// A wider band is tried before it is suggested if a sweep over it takes at most this many multiplications. A try is
/// a few sweeps if it succeeds, and up to some hundreds if not.
const CHEAP_SWEEP: usize = 30_000_000;
/// Up to this many nodes, the linear programme that shows whether any band can help takes well under a second.
const CHEAP_PROGRAMME: usize = 512;

impl Banded<'_> {
    /// The error for a band that holds no operator, with a wider one to use instead.
    pub fn too_narrow(&mut self, band: (usize, usize), required: Option<&Required>) -> Error {
        let (size, dim) = (self.x.len(), self.problem.approximant.columns.dim);
        let refusal =
            format!("a band of {} holds no exact operator with positive weights on these {size} nodes", name(band));
        let has_no_rule = |required| matches!(has_positive_rule(self.problem, required, self.x), Ok(false));
        if size <= CHEAP_PROGRAMME && required.is_some_and(has_no_rule) {
            return error!(Infeasible, "{refusal}, and no wider one does; add nodes");
        }
        let wider = wider_bands(band, dim);
        let Some(&widest) = wider.last() else {
            return error!(
                Limit,
                "{refusal}, and the library fills no more than {}; use a finer grid, fewer functions or no band",
                name(WIDEST)
            );
        };
        for (tried, &band) in wider.iter().enumerate() {
            if sweep_work(band, size, dim) > CHEAP_SWEEP {
                // Untried, the usual need is a better guess than the least step up.
                let band = wider[tried..].iter().find(|band| band.0 >= dim).unwrap_or(&widest);
                return error!(Infeasible, "{refusal}; try a wider one, such as {}", name(*band));
            }
            if self.operator(band).is_some() {
                return error!(Infeasible, "{refusal}; a wider one works: {}", name(band));
            }
        }
        error!(Infeasible, "{refusal}, nor does {}; use a still wider band, or a finer or smoother grid", name(widest))
    }
}

fn name((half_width, block): (usize, usize)) -> String {
    format!("half-width {half_width} with boundary block {block}")
}

/// Bands that hold the given one, in rising order. Polynomials on a uniform grid need a half-width of dim - 1, other
/// spaces usually dim; the block needs twice the half-width, and more at high order.
fn wider_bands((half_width, block): (usize, usize), dim: usize) -> Vec<(usize, usize)> {
    let mut bands = vec![(half_width.min(WIDEST.0), block.min(WIDEST.1))];
    let ample = dim.max(bands[0].0) + 1;
    for (width, rows_per_width) in [(dim - 1, 2), (dim, 2), (dim, 3), (ample, 3), (ample + 2, 4)] {
        let (last_width, last_block) = bands[bands.len() - 1];
        let width = width.clamp(last_width, WIDEST.0);
        bands.push((width, (rows_per_width * width).clamp(last_block, WIDEST.1)));
    }
    bands.dedup();
    bands.split_off(1)
}

/// Each equation is rotated through the front, which is largest in the middle of a corner block.
fn sweep_work((half_width, block): (usize, usize), size: usize, dim: usize) -> usize {
    let (front, corner) = ((half_width + 2).pow(2) / 2, (block + 2).pow(2) / 4);
    (size.saturating_mul(front * front) + block * corner * corner / 2).saturating_mul(dim + 3)
}
