//! The Fortran 2008 module and the FORTRAN 77 subroutines.

use std::path::PathBuf;
use std::process::Command;

use crate::toolchain::{attempt, build, fortran_compiler, root, run, run_under_valgrind, scratch};

const TRAPS: &str = "-ffpe-trap=invalid,zero,overflow";

fn with_module(name: &str, flags: &[&str], files: &[&str]) -> PathBuf {
    let files: Vec<String> = files.iter().map(|file| format!("ffi-tests/fortran/{file}.f90")).collect();
    let sources: Vec<&str> = ["include/fsbp.f90"].into_iter().chain(files.iter().map(String::as_str)).collect();
    build(fortran_compiler().arg("-std=f2008").args(flags), &format!("fortran-{name}"), &sources)
}

fn suite(name: &str, flags: &[&str]) -> PathBuf {
    with_module(name, flags, &["support", "results", "failures", "main"])
}

#[test]
fn the_module_is_clean_under_valgrind_and_needs_no_executable_stack() {
    let program = suite("checked", &["-fcheck=all"]);
    run_under_valgrind(&program, &[]);
    let headers = run(Command::new("readelf").arg("-lW").arg(program));
    let stack = headers.lines().find(|line| line.contains("GNU_STACK")).unwrap();
    assert!(stack.contains(" RW "), "{stack}");
}

#[test]
fn default_kinds_and_traps_change_no_bit() {
    let plain = run(&mut Command::new(suite("plain", &[])));
    assert_eq!(plain.lines().count(), 4 + 4 + 16);
    let builds: [(&str, &[&str]); 3] = [
        ("wide", &["-fdefault-integer-8", "-fdefault-real-8"]),
        ("trapping", &[TRAPS]),
        // gfortran warns falsely about its own inlined matmul in the tests.
        ("optimised", &["-O2", "-finline-matmul-limit=0", "-fdefault-integer-8", TRAPS]),
    ];
    for (name, flags) in builds {
        assert_eq!(run(&mut Command::new(suite(name, flags))), plain, "{flags:?}");
    }
}

#[test]
fn the_module_gives_mortars() {
    run_under_valgrind(&with_module("mortar", &["-fcheck=all"], &["support", "mortar"]), &[]);
}

#[test]
fn the_module_fits_drives_reads_and_passes_on_waves() {
    run_under_valgrind(&with_module("waves", &["-fcheck=all"], &["support", "waves"]), &[]);
}

#[test]
fn the_module_serves_openmp_threads() {
    run(&mut Command::new(with_module("threads", &["-fopenmp"], &["support", "threads"])));
}

#[test]
fn the_module_reads_a_band_as_a_stencil() {
    run_under_valgrind(&with_module("stencil", &["-fcheck=all"], &["support", "stencil"]), &[]);
}

#[test]
fn without_stat_a_failure_stops_the_program_with_its_text() {
    let output = attempt(&mut Command::new(with_module("no-stat", &[], &["no_stat"])));
    let complaint = String::from_utf8_lossy(&output.stderr);
    assert!(!output.status.success() && complaint.contains("FSBP_ERR_ARGUMENT: `degree` is -1"), "{complaint}");
}

fn fixed_form(name: &str, flags: &[&str]) -> PathBuf {
    // An include file's unused constants, and a callback's unused arguments, cannot be helped in this language.
    let unavoidable = ["-Wno-unused-parameter", "-Wno-unused-dummy-argument"];
    build(fortran_compiler().args(unavoidable).args(flags), name, &["ffi-tests/fortran77/calls.f"])
}

#[test]
fn fortran_77_reaches_every_subroutine() {
    assert_eq!(run_under_valgrind(&fixed_form("fortran77", &[]), &[]).trim(), "PASSED");
    assert_eq!(run(&mut Command::new(fixed_form("fortran77-trapping", &["-O2", TRAPS]))).trim(), "PASSED");
}

const FIRST_77: &str = "examples-fortran/first77.f";

#[test]
fn default_kinds_change_nothing_in_the_first_fortran_77_program() {
    let printed = |flags: &[&str]| {
        let mut compiler = fortran_compiler();
        run(&mut Command::new(build(compiler.arg("-Wno-unused-parameter").args(flags), "first77", &[FIRST_77])))
    };
    let plain = printed(&[]);
    assert!(plain.starts_with("4 nodes"), "{plain}");
    let builds: [&[&str]; 6] = [
        &["-fdefault-real-8"],
        // What other compilers call -r8.
        &["-fdefault-real-8", "-fdefault-double-8"],
        &["-fdefault-real-16"],
        &["-freal-4-real-8"],
        &["-fdefault-integer-8"],
        &["-fdefault-integer-8", "-fdefault-real-8", "-O2"],
    ];
    for flags in builds {
        assert_eq!(printed(flags), plain, "{flags:?}");
    }
}

#[test]
fn flags_that_override_stated_sizes_stop_the_first_fortran_77_program_from_compiling() {
    for flag in ["-freal-8-real-4", "-freal-8-real-16", "-finteger-4-integer-8"] {
        let mut compiler = fortran_compiler();
        let output = attempt(compiler.current_dir(root()).args(["-w", "-fsyntax-only", "-Iinclude", flag, FIRST_77]));
        let complaint = String::from_utf8_lossy(&output.stderr);
        assert!(!output.status.success() && complaint.contains("Drop -freal-8-*"), "{flag}: {complaint}");
    }
}

#[test]
fn flags_that_resize_doubles_stop_the_module_from_compiling() {
    for flag in ["-freal-8-real-4", "-freal-8-real-16"] {
        let (mut compiler, module) = (fortran_compiler(), root().join("include/fsbp.f90"));
        let output = attempt(compiler.current_dir(scratch("resized")).args(["-w", "-fsyntax-only", flag]).arg(module));
        assert!(
            String::from_utf8_lossy(&output.stderr).contains("Drop -freal-8-*") && !output.status.success(),
            "{flag}"
        );
    }
}
