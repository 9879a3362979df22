//! The speed of the library's large products and LU factorisations. `openblas.c` prints the same table for OpenBLAS.

// They are private, so this compiles its own copy.
#![allow(unused)]
#[path = "../src/error.rs"]
mod error;
#[path = "../src/linalg/mod.rs"]
mod linalg;
#[path = "../src/memory/mod.rs"]
mod memory;
#[path = "../src/mention.rs"]
mod mention;
#[path = "../src/random.rs"]
mod random;
#[path = "../src/remedy.rs"]
mod remedy;
#[path = "../src/ffi/runtime/mod.rs"]
mod runtime;

use std::time::Instant;

// For the C that `runtime` calls.
use fsbp as _;
use linalg::{Lu, Matrix, multiply_into};

const SPAN_SECONDS: f64 = 0.3;

fn best_gigaflops(operations: f64, mut run: impl FnMut()) -> f64 {
    let (start, mut best) = (Instant::now(), f64::INFINITY);
    while start.elapsed().as_secs_f64() < SPAN_SECONDS {
        let before = Instant::now();
        run();
        best = best.min(before.elapsed().as_secs_f64());
    }
    1e-9 * operations / best
}

fn main() {
    let mut random = random::Random::new();
    println!("{:<16} {:>8} {:>8}", "libfsbp, Gflop/s", "product", "LU");
    for n in [64, 128, 256, 512, 1024] {
        let [left, right, mut result] = [(); 3].map(|()| Matrix::from_fn(n, n, |_, _| random.signed()));
        let (cube, mut lu) = ((n as f64).powi(3), Lu::with_size(n));
        let product = best_gigaflops(2.0 * cube, || multiply_into(result.view_mut(), left.view(), right.view()));
        let factor = || lu.factor(|matrix| matrix.entries_mut().copy_from_slice(left.entries()));
        println!("{n:>16} {product:>8.1} {:>8.1}", best_gigaflops(2.0 / 3.0 * cube, factor));
    }
}
