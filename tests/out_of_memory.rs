//! A Rust program with an allocator of its own gets an `Error` from every public function when memory is out.
//!
//! The limit holds for the whole program, so this is a program of its own, with one thread.

use std::alloc::System;

use cap::Cap;
use fsbp::basis::{Family, from_fn};
use fsbp::{Error, ErrorKind, MatrixKind, Mesh, Operator, Options, Rule, find_witness};

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

fn with_room<T>(bytes: usize, call: impl FnOnce() -> T) -> T {
    HEAP.set_limit(HEAP.allocated() + bytes).unwrap();
    let result = call();
    HEAP.set_limit(usize::MAX).unwrap();
    result
}

/// With ever more room, the call is refused for memory until it ends as it does without a limit.
#[track_caller]
fn check<T>(expected: Option<ErrorKind>, call: impl Fn() -> Result<T, Error>) {
    let kind_with = |room: usize| with_room(room, &call).err().map(|error| error.kind());
    let mut rooms = std::iter::successors(Some(0), |room| Some(room + room / 8 + 1));
    let enough = rooms.find(|&room| kind_with(room) != Some(ErrorKind::Memory)).unwrap();
    assert!(enough > 0);
    assert_eq!(kind_with(enough), expected);
}

fn check_families() {
    let (refused, too_large) = (Some(ErrorKind::Argument), Some(ErrorKind::Limit));
    check(too_large, || Family::polynomials(1000));
    check(refused, || Family::trigonometric(1, -1.0));
    check(refused, || Family::bessel(1, -1.0));
    check(refused, || Family::exponentials(&[f64::NAN]));
    check(refused, || Family::gaussians(&[0.0], -1.0));
    check(None, || Family::exponentials(&[1.0]));
    check(None, || Family::gaussians(&[0.0], 1.0));
}

fn check_constructors(basis: &Family, banded: &Options) {
    let plain = Options::default();
    for (b, expected) in [(1.0, None), (-1.0, Some(ErrorKind::Argument))] {
        check(expected, || Rule::new(basis, 0.0, b, &plain));
        check(expected, || find_witness(basis, 0.0, b));
        check(expected, || Operator::on_grid(basis, &[0.0, b / 2.0, b], &plain));
        check(expected, || Mesh::new(basis, &[0.0, b], &plain)?.common_size());
        check(expected, || Mesh::new(basis, &[0.0, b], &plain)?.operators());
        for options in [&plain, banded] {
            check(expected, || Operator::new(basis, 0.0, b, options));
            check(expected, || Operator::equispaced(basis, 0.0, b, options));
        }
    }
}

fn check_remedies(basis: &Family) {
    let mut too_small = Options::default();
    too_small.size = Some(1);
    check(Some(ErrorKind::Infeasible), || Operator::new(basis, 0.0, 1.0, &too_small));
    check(Some(ErrorKind::Infeasible), || Mesh::new(basis, &[0.0, 1.0], &too_small)?.for_each(|_, _| Ok(())));
}

fn check_readers(operator: &Operator) {
    let (refused, ones) = (Some(ErrorKind::Argument), vec![1.0; operator.size()]);
    check(None, || operator.spectral_radius());
    check(None, || operator.m_radius());
    check(None, || operator.advection_eigenvalues());
    check(None, || operator.matrix(MatrixKind::D));
    check(None, || operator.nonzeros(MatrixKind::D));
    check(None, || operator.stencil(MatrixKind::D));
    check(None, || operator.interpolation_nonzeros(&[0.5]));
    check(None, || operator.point_source(0.01));
    check(None, || operator.point_source_derivative(0.5));
    check(None, || operator.mortar_nonzeros(&[operator]));
    check(refused, || operator.point_source(2.0));
    check(None, || operator.interpolation(&[0.5]));
    check(None, || operator.with_coefficient(&ones));
    check(None, || operator.mortar(&[operator]));
    check(refused, || operator.interpolation(&[2.0]));
    check(refused, || operator.with_coefficient(&[]));
    check(refused, || operator.mortar(&[]));
    check(refused, || operator.mortar_size(&[]));
}

/// The inner call's failure is its own, and does not unwind through the callback.
fn check_nesting() {
    let nesting = from_fn(1, |_, f, df| {
        assert_eq!(with_room(0, || Family::exponentials(&[1.0])).unwrap_err().kind(), ErrorKind::Memory);
        (f[0], df[0]) = (1.0, 0.0);
    });
    assert!(Rule::new(&nesting, 0.0, 1.0, &Options::default()).is_ok());
}

/// One stencil takes room for its nodes, weights and boundary vectors, and reading it takes none that grows with them.
fn check_long_stencil(basis: &Family, banded: &Options) {
    const NODES: usize = 1_000_000;
    let (mut options, before) = (*banded, HEAP.allocated());
    (options.size, options.second_derivative) = (Some(NODES), true);
    let long = Operator::equispaced(basis, 0.0, 1.0, &options).unwrap();
    assert!(HEAP.allocated() - before < 33 * NODES);
    for kind in [MatrixKind::D, MatrixKind::Q, MatrixKind::P, MatrixKind::S, MatrixKind::B, MatrixKind::D2] {
        with_room(10_000, || long.stencil(kind)).unwrap();
    }
    with_room(100_000, || long.interpolation_nonzeros(&[0.3])).unwrap();
    check(Some(ErrorKind::Limit), || long.matrix(MatrixKind::D));
}

fn main() {
    let (lines, mut banded) = (Family::polynomials(1).unwrap(), Options::default());
    (banded.band, banded.size) = (Some((1, 1)), Some(20));
    check_families();
    check_constructors(&lines, &banded);
    check_readers(&Operator::equispaced(&lines, 0.0, 1.0, &banded).unwrap());
    check_remedies(&lines);
    check_nesting();
    check_long_stencil(&lines, &banded);

    banded.wave_spectrum = Some((&[0.0, 10.0], &[1.0, 0.0]));
    check(None, || Operator::equispaced(&lines, 0.0, 1.0, &banded)?.point_source(0.3));
}
