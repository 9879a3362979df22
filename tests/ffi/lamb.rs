//! Lamb's problem on coarse grids: the errors against the exact seismograms, and the time step. Nothing is timed.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::toolchain::{attempt, build, fortran_compiler, run};

fn built(name: &str, program: &[&str]) -> PathBuf {
    let modules = ["problem", "operators", "solver", "elements", "differences", "stability", "stepping", "measure"];
    let files: Vec<String> =
        modules.iter().chain(program).map(|file| format!("examples-fortran/lamb/{file}.f90")).collect();
    let sources: Vec<&str> = ["include/fsbp.f90"].into_iter().chain(files.iter().map(String::as_str)).collect();
    build(fortran_compiler().arg("-O3"), name, &sources)
}

#[derive(Debug)]
struct Run {
    nodes: f64,
    error: f64,
    steps: f64,
}

/// One run, in which halving the time step must change the seismograms by under 1% of their error.
fn solve(program: &Path, method: &str, nodes_per_wavelength: &str) -> Run {
    let printed = run(Command::new(program).args([method, nodes_per_wavelength]));
    let row = printed.lines().find(|line| !line.starts_with('#')).unwrap();
    let numbers: Vec<f64> = row.split_whitespace().map(|word| word.parse().unwrap()).collect();
    let [nodes, _, error, time_error, steps, ..] = numbers[..] else { panic!("{printed}") };
    assert!(0.0 < time_error && time_error < 0.01 * error, "{printed}");
    Run { nodes, error, steps }
}

#[test]
fn both_solvers_approach_the_exact_seismograms_and_a_spectrum_lowers_their_error() {
    let program = built("lamb", &["exact", "compare", "main"]);

    let [lobatto, fitted, finer] = [("lobatto-9", "8"), ("fitted-9", "8"), ("fitted-9", "12")]
        .map(|(method, density)| solve(&program, method, density));
    assert!(fitted.nodes == lobatto.nodes && fitted.steps <= lobatto.steps, "{fitted:?} {lobatto:?}");
    assert!(1.4 * fitted.error < lobatto.error && lobatto.error < 0.1, "{fitted:?} {lobatto:?}");
    assert!(finer.error < 3e-3, "{finer:?}");

    let [uniform, fitted, finer] = [("uniform-3", "12"), ("fitted-3", "12"), ("mixed-4", "16")]
        .map(|(method, density)| solve(&program, method, density));
    assert!(fitted.nodes == uniform.nodes && fitted.steps <= 1.35 * uniform.steps, "{fitted:?} {uniform:?}");
    assert!(1.4 * fitted.error < uniform.error && uniform.error < 0.25, "{fitted:?} {uniform:?}");
    assert!(finer.error < 6e-3, "{finer:?}");

    for arguments in [["lobatto-6", "8"], ["lobatto-5", "many"], ["lobatto-5", "0"]] {
        let output = attempt(Command::new(&program).args(arguments));
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{output:?}");
    }
}

#[test]
fn every_method_is_stable_at_its_step_and_unstable_just_above_it() {
    let printed = run(&mut Command::new(built("lamb-limit", &["limit"])));
    let growths: Vec<f64> = printed.split_whitespace().filter_map(|word| word.parse().ok()).collect();
    assert_eq!(growths.len(), 2 * 12, "{printed}");
    assert!(growths.chunks(2).all(|pair| 0.1 < pair[0] && pair[0] < 10.0 && pair[1] > 1e6), "{printed}");
}
