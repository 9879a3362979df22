//! The library inside someone else's process.

use std::process::Command;

use crate::c::c_test;
use crate::toolchain::{attempt, build, build_loader, c_compiler, library_folder, run, scratch};

/// The program must pass, and the library must print nothing.
fn passes_silently(name: &str, flags: &[&str]) {
    let output = attempt(&mut Command::new(c_test(name, flags)));
    assert!(output.status.success() && output.stdout.is_empty() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn the_floating_point_environment_changes_no_bit_and_is_restored() {
    passes_silently("floating_point", &["-frounding-math"]);
    passes_silently("floating_point", &["-frounding-math", "-DOLD_GLIBC"]);
}

#[test]
fn openmp_threads_get_the_bits_of_one() {
    passes_silently("threads", &["-fopenmp"]);
}

#[test]
fn a_small_stack_is_enough() {
    passes_silently("small_stack", &["-pthread"]);
}

#[test]
fn a_forked_child_can_go_on() {
    passes_silently("fork", &["-pthread"]);
}

#[test]
fn a_child_that_is_forked_during_the_first_call_can_go_on() {
    passes_silently("first_call", &["-pthread"]);
}

#[test]
fn a_limit_on_the_address_space_gives_a_status() {
    run(&mut Command::new(c_test("memory", &[])));
}

#[test]
fn a_full_heap_gives_a_status_with_threads_dlopen_and_other_allocators() {
    let program = build_loader("full_heap", &scratch("full-heap"));
    // With one arena, glibc's threads take the blocks that others free, and have no 64 MiB of their own to fill.
    let allocators =
        [("MALLOC_ARENA_MAX", "1"), ("LD_PRELOAD", "libjemalloc.so.2"), ("LD_PRELOAD", "libtcmalloc_minimal.so.4")];
    for (name, value) in allocators {
        let output = attempt(Command::new(&program).arg(library_folder().join("libfsbp.so")).env(name, value));
        let complaints = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && !complaints.contains("LD_PRELOAD"), "{value}: {complaints}");
    }
}

#[test]
fn coroutines_that_switch_in_their_callbacks_each_get_their_own_status() {
    passes_silently("coroutines", &[]);
}

#[test]
fn every_allocation_may_fail() {
    let program = c_test("every_allocation", &[]);
    for part in ["spaces", "grids", "bands", "waves", "rules", "refusals", "handles"] {
        let failures_tried: usize = run(Command::new(&program).arg(part)).trim().parse().unwrap();
        assert!(failures_tried > 3, "{part}");
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn processors_with_fewer_instructions_pass_the_same_checks() {
    let program = build(&mut c_compiler(), "emulated", &["ffi-tests/c/operator.c"]);
    for processor in ["Haswell,-fma", "SandyBridge", "core2duo"] {
        run(Command::new("qemu-x86_64").args(["-cpu", processor]).arg(&program));
    }
}

pub fn exported_symbols() -> Vec<String> {
    let table = run(Command::new("nm").args(["-D", "--defined-only"]).arg(library_folder().join("libfsbp.so")));
    table.lines().filter_map(|line| line.split_whitespace().last()).map(String::from).collect()
}

#[test]
fn only_the_api_is_exported() {
    let is_foreign = |name: &String| !name.starts_with("fsbp_") || name.contains("private");
    assert_eq!(exported_symbols().into_iter().find(is_foreign), None);
}

#[test]
fn the_shared_library_has_a_soname_and_needs_only_the_c_runtime() {
    let section = run(Command::new("readelf").arg("-d").arg(library_folder().join("libfsbp.so")));
    let named = |tag: &'static str| {
        section.lines().filter(move |line| line.contains(tag)).map(|line| line.split(['[', ']']).nth(1).unwrap())
    };
    assert_eq!(named("(SONAME)").collect::<Vec<_>>(), ["libfsbp.so.0"]);
    let runtime = ["libc.so", "libm.so", "libgcc_s.so", "libdl.so", "libpthread.so", "ld-linux"];
    assert_eq!(named("(NEEDED)").find(|name| !runtime.iter().any(|part| name.starts_with(part))), None);
}
