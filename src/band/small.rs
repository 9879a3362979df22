//! Minimisation over the few numbers that a closure leaves free.

use crate::memory::List;

/// The best point that the simplex method of Nelder and Mead (1965) finds in about `budget` evaluations, and its value.
/// It stops when the values on the simplex are within `settled` of each other.
pub(crate) fn simplex_search(
    (start, step): (&[f64], f64),
    (budget, settled): (usize, f64),
    mut objective: impl FnMut(&[f64]) -> f64,
) -> (List<f64>, f64) {
    let dim = start.len();
    let spent = std::cell::Cell::new(0);
    let mut vertex = |point: List<f64>| {
        spent.set(spent.get() + 1);
        let value = objective(&point);
        (point, if value.is_nan() { f64::INFINITY } else { value })
    };
    let moved = |k: usize| (0..dim).map(|i| start[i] + if i + 1 == k { step } else { 0.0 }).collect();
    let mut simplex: List<_> = (0..=dim).map(|k| vertex(moved(k))).collect();
    let between = |from: &[f64], to: &[f64], share: f64| -> List<f64> {
        from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
    };
    loop {
        simplex.sort_unstable_by(|left, right| left.1.total_cmp(&right.1));
        let (best, worst) = (simplex[0].1, simplex[dim].1);
        if spent.get() >= budget || best == f64::INFINITY || worst - best <= settled {
            return simplex.swap_remove(0);
        }
        let centre: List<f64> =
            (0..dim).map(|i| simplex[..dim].iter().map(|vertex| vertex.0[i]).sum::<f64>() / dim as f64).collect();
        let mut along = |share: f64| vertex(between(&centre, &simplex[dim].0, share));
        let mut next = along(-1.0);
        if next.1 < best {
            next = Some(along(-2.0)).filter(|further| further.1 < next.1).unwrap_or(next);
        } else if next.1 >= simplex[dim - 1].1 {
            let nearer = along(if next.1 < worst { -0.5 } else { 0.5 });
            if nearer.1 >= next.1.min(worst) {
                (1..=dim).for_each(|k| simplex[k] = vertex(between(&simplex[0].0, &simplex[k].0, 0.5)));
                continue;
            }
            next = nearer;
        }
        simplex[dim] = next;
    }
}
