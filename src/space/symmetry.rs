//! Whether G is its own mirror image, and if so its even part. A symmetric rule integrates the odd part for free.
//!
//! With R g(x) = g(a + b - x), G is symmetric if R g lies in G for one random combination g of its directions. The even
//! part is then spanned by (g_k + R g_k) / 2.

use super::Grid;
use crate::linalg::{Matrix, Span, apply, dot, norm, scale};
use crate::memory::List;
use crate::random::Random;
use crate::sampling::image;

/// A mirror image may leave G by this many times the cut and the noise. It is generous, since a wrong yes only costs
/// time, whereas a wrong no loses the symmetric rule.
const SLACK: f64 = 30.0;

/// An orthonormal basis of the even functions among the first `rank` directions of `span`. `None` if those are not
/// symmetric, which is not tested if every function was given its image.
pub(super) fn even_part(grid: &Grid, span: &Span, rank: usize, cut: f64) -> Option<Span> {
    let is_known = grid.domain.is_mirrored;
    if !is_known && (rank == 0 || (grid.gaps[0] > 0.0) != (grid.gaps[1] > 0.0)) {
        return None;
    }
    let noise =
        span.pivots.iter().zip(&span.uncertainty).take(rank).map(|(pivot, share)| pivot * share).fold(0.0, f64::max);
    let mut random = Random::new();
    let mixture: List<f64> = span.pivots[..rank].iter().map(|pivot| pivot * random.near_unit()).collect();
    let mut probe = Matrix::zeros(grid.rows(), 1);
    apply(probe.col_mut(0), span.basis.view().subcols(0, rank), &mixture);
    let mut image = mirrored(grid, &probe, 1);
    let allowed = SLACK * (cut + noise + f64::EPSILON * dot(&mixture, &mixture).sqrt());
    let moves_integral = (grid.moment(image.col(0)) - grid.moment(probe.col(0))).abs() > allowed;
    if (span.reduce(image.col_mut(0)).0 > allowed || moves_integral) && !is_known {
        return None;
    }

    let mut columns = mirrored(grid, &span.basis, rank);
    for (k, pivot) in span.pivots[..rank].iter().enumerate() {
        columns.col_mut(k).iter_mut().zip(span.basis.col(k)).for_each(|(image, value)| *image += value);
        scale(columns.col_mut(k), pivot / 2.0);
    }
    let departure = norm(&image.col(0)[..grid.len()]);
    let mut even = Span::pivoted(columns, grid.len(), cut.max(departure), 0.0);
    even.uncertainty = even.pivots.iter().map(|pivot| noise.max(departure) / pivot).collect();
    Some(even)
}

/// The first `count` columns, reflected about the midpoint.
fn mirrored(grid: &Grid, columns: &Matrix, count: usize) -> Matrix {
    let (len, (lo, hi)) = (grid.len(), grid.domain.ends());
    let mirrors_itself = grid
        .cells
        .iter()
        .zip(grid.cells.iter().rev())
        .all(|(cell, opposite)| cell.rows.len() == opposite.rows.len() && cell.lo == image(opposite.hi, (lo, hi)));
    let mut images = columns.leading(count);
    if mirrors_itself {
        let ratios: List<f64> =
            grid.roots.iter().zip(grid.roots.iter().rev()).map(|(here, there)| here / there).collect();
        for k in 0..count {
            let image = &mut images.col_mut(k)[..len];
            image.reverse();
            image.iter_mut().zip(&ratios).for_each(|(value, ratio)| *value *= ratio);
        }
    } else {
        let places: List<f64> = grid.points.iter().map(|&t| image(t, (lo, hi))).collect();
        let values = grid.evaluate(&grid.table(columns, count), &places);
        for (row, root) in grid.roots.iter().enumerate() {
            (0..count).for_each(|k| images[(row, k)] = values[(k, row)] * root);
        }
    }
    (0..count).for_each(|k| images.col_mut(k).swap(grid.end_row(0), grid.end_row(1)));
    images
}
