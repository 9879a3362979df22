//! Mortars between bands: their size, their promises on random and on long grids, and a wave that crosses one.

use fsbp::basis::{self, Basis, Family};
use fsbp::{MatrixKind, Operator};

use crate::mortars::Split;
use crate::support::*;
use crate::travel::{Entries, advanced, orders, times};

fn longest_row(matrix: &Entries) -> usize {
    matrix.chunk_by(|one, other| one.0 == other.0).map(<[_]>::len).max().unwrap()
}

fn placed(degree: usize, (a, b): (f64, f64), size: usize) -> Operator {
    let banded = options(|o| (o.band, o.size) = (Some((degree, 2 * degree)), Some(size)));
    Operator::new(&polynomials(degree), a, b, &banded).unwrap()
}

#[test]
fn a_row_has_at_most_eight_half_widths_of_entries() {
    for degree in 1..=4 {
        for sizes in [&[161, 321][..], &[161, 162], &[100, 61, 153], &[61, 601]] {
            let edges = mapped(sizes.len(), |s| s);
            let split = Split::banded(&polynomials(degree), (degree, 2 * degree), &edges, sizes);
            let (dense, sparse) = (split.checked(&polynomials(degree), (0.0, 1.0)), split.sparse());
            assert!(longest_row(&sparse.up) <= 8 * degree, "{degree} {sizes:?}");
            for (dense, sparse, columns) in
                [(&dense.up, sparse.up, sizes[0]), (&dense.down, sparse.down, dense.up.len() / sizes[0])]
            {
                let entries = dense.iter().enumerate().map(|(k, &entry)| (k / columns, k % columns, entry));
                assert!(entries.filter(|entry| entry.2 != 0.0).eq(sparse));
            }
            assert!(split.errors(&dense, |x| x.powi(degree as i32 - 1))[1] < 1e-12, "{degree} {sizes:?}");
        }
    }
}

#[test]
fn a_coarser_child_has_rows_as_long_as_its_cells() {
    for (degree, n, m) in [(2, 321, 161), (3, 321, 161), (4, 321, 161), (3, 801, 101), (2, 1501, 61)] {
        let split = Split::banded(&polynomials(degree), (degree, 2 * degree), &[0.0, 1.0], &[n, m]);
        split.checked(&polynomials(degree), (0.0, 1.0));
        assert!(longest_row(&split.sparse().up) <= 6 * degree * n / m, "{degree} {n} {m}");
    }
}

#[test]
fn random_bands_keep_every_promise_in_sparse_rows() {
    for_seeds(24, |seed| {
        let mut random = seeded(seed);
        let (degree, rate) = (1 + (4.0 * random()) as usize, 2.0 + 18.0 * random());
        let (space, band): (Box<dyn Basis>, _) = match seed % 4 {
            0 => (Box::new(basis::union(polynomials(1), Family::trigonometric(1, rate).unwrap())), (4, 10)),
            1 => (Box::new(layer(1, rate / 2.0)), (3, 8)),
            _ => (Box::new(polynomials(degree)), (degree, 2 * degree)),
        };
        let edges = [0.0, 0.3 + 0.4 * random(), 1.0];
        let split = Split::by(&edges, |k, a, b| {
            let (size, stretch) = ((if k == 0 { 150.0 } else { 70.0 } * (1.0 + random())) as usize, 0.3 * random());
            let stretch = if random() < 0.5 { 0.0 } else { stretch };
            let grid = mapped(size, |s| s + stretch * s * (1.0 - s)).into_iter().map(|s| (1.0 - s) * a + s * b);
            Operator::on_grid(&*space, &grid.collect::<Vec<_>>(), &options(|o| o.band = Some(band))).unwrap()
        });
        let mortar = split.checked(&*space, (0.0, 1.0));
        assert!(longest_row(&split.sparse().up) < split.parent.size());
        assert_close(&split.errors(&mortar, |x| (3.0 * x).sin()), &[0.0; 2], if band.0 == 1 { 2e-3 } else { 1e-4 });
    });
}

#[test]
fn long_bands_have_a_mortar() {
    let parent = placed(3, (0.0, 1.0), 40_000);
    let children = vec![placed(3, (0.0, 0.3), 20_011), placed(3, (0.3, 1.0), 50_000)];
    let split = Split { parent, children };
    let (mortar, fine) = (split.sparse(), split.joined(Operator::nodes));
    assert!(longest_row(&mortar.up) <= 24 && longest_row(&mortar.down) <= 48);
    // The wave has 60 nodes of the parent to a wavelength.
    let functions = [(|_| 1.0) as fn(f64) -> f64, |x| x * x, |x| (4e3 * x).sin()];
    for (function, error) in functions.into_iter().zip([1e-13, 1e-12, 1e-4]) {
        let (coarse, fine): (_, Vec<f64>) =
            (at_nodes(&split.parent, function), fine.iter().copied().map(function).collect());
        for (matrix, from, to) in [(&mortar.up, &coarse, &fine), (&mortar.down, &fine, &coarse)] {
            let found = largest(times(matrix, from).iter().zip(to).map(|(found, due)| found - due));
            assert!(found <= error, "{found:e} {error:e}");
        }
    }
}

/// The values of one block lie line by line, each along the face.
struct Block {
    across: Operator,
    along: Operator,
    derivatives: [Entries; 2],
}

/// The speed along the face. That across it is 1.
const DRIFT: f64 = 0.5;

fn plane_wave(x: f64, y: f64, t: f64) -> f64 {
    (3.0 * (x - t) + 5.0 * (y - DRIFT * t)).sin()
}

impl Block {
    fn new(across: Operator, along: Operator) -> Self {
        Self { derivatives: [&across, &along].map(|it| it.nonzeros(MatrixKind::D).unwrap()), across, along }
    }

    fn field(&self, function: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let n = self.along.size();
        (0..self.across.size() * n).map(|k| function(k / n, k % n)).collect()
    }

    fn exact(&self, t: f64) -> Vec<f64> {
        self.field(|i, j| plane_wave(self.across.nodes()[i], self.along.nodes()[j], t))
    }

    /// -u_x - DRIFT u_y, with the penalty at y = 0.
    fn rate(&self, t: f64, u: &[f64]) -> Vec<f64> {
        let n = self.along.size();
        let mut rate: Vec<f64> =
            u.chunks(n).flat_map(|line| times(&self.derivatives[1], line)).map(|it| -DRIFT * it).collect();
        for &(i, k, entry) in &self.derivatives[0] {
            (0..n).for_each(|j| rate[i * n + j] -= entry * u[k * n + j]);
        }
        for (i, &x) in self.across.nodes().iter().enumerate() {
            rate[i * n] -= DRIFT * (u[i * n] - plane_wave(x, 0.0, t)) / self.along.weights()[0];
        }
        rate
    }

    /// Adds `strength` (u - `outside`) over the weight to line i.
    fn penalise(&self, rate: &mut [f64], u: &[f64], i: usize, strength: f64, outside: &[f64]) {
        let (first, factor) = (i * outside.len(), strength / self.across.weights()[i]);
        outside.iter().enumerate().for_each(|(j, outside)| rate[first + j] += factor * (u[first + j] - outside));
    }
}

/// The error, in the norm of the weights, of a wave from a coarse block to a finer one through a central flux.
fn crossing_error(degree: usize, cells: usize) -> f64 {
    let band = options(|o| o.band = Some((degree, 2 * degree)));
    let line =
        |a: f64, cells: usize| Operator::on_grid(&polynomials(degree), &mapped(cells + 1, |s| a + s), &band).unwrap();
    let [left, right] =
        [(0.0, cells), (1.0, 3 * cells / 2)].map(|(a, along)| Block::new(line(a, cells), line(0.0, along)));
    let (mortar, n, m) = (left.along.mortar_nonzeros(&[&right.along]).unwrap(), left.along.size(), right.along.size());
    let rate = |t: f64, u: &[f64]| {
        let (u, v) = u.split_at((cells + 1) * n);
        let (mut of_u, mut of_v) = (left.rate(t, u), right.rate(t, v));
        left.penalise(&mut of_u, u, 0, -1.0, &at_nodes(&left.along, |y| plane_wave(0.0, y, t)));
        left.penalise(&mut of_u, u, cells, 0.5, &times(&mortar.down, &v[..m]));
        right.penalise(&mut of_v, v, 0, -0.5, &times(&mortar.up, &u[cells * n..]));
        [of_u, of_v].concat()
    };
    let (start, step) = ([left.exact(0.0), right.exact(0.0)].concat(), 0.2 / cells as f64);
    let found = (0..3 * cells).fold(start, |u, k| advanced(&rate, k as f64 * step, step, &u));
    let weights = [&left, &right].map(|it| it.field(|i, j| it.across.weights()[i] * it.along.weights()[j])).concat();
    let squares: Vec<f64> =
        found.iter().zip([left.exact(0.6), right.exact(0.6)].concat()).map(|(x, y)| (x - y).powi(2)).collect();
    dot(&weights, &squares).sqrt()
}

#[test]
fn a_wave_that_crosses_a_mortar_converges_at_the_order_of_the_scheme() {
    for degree in [2, 3] {
        let errors = [30, 60, 120].map(|cells| crossing_error(degree, cells));
        println!("{degree}: {errors:?} {:?}", orders(&errors));
        assert!(orders(&errors).iter().all(|&order| order > degree as f64 + 0.8), "{errors:?}");
    }
}
