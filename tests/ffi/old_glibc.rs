//! `make dist GLIBC=...`.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::install::{Project, make_line};
use crate::toolchain::{WARNINGS_AS_ERRORS, from_conda, library_folder, root, run, scratch, shell};

#[test]
fn a_version_that_rust_cannot_serve_is_refused() {
    for version in ["2.12", "2", "rhel7", "2.17.1"] {
        let printed = shell(root(), &format!("{} dist GLIBC={version} 2>&1 || echo refused", make_line()));
        assert!(printed.contains("from 2.17 on") && printed.ends_with("refused\n"), "{printed}");
    }
}

#[test]
fn a_tree_that_needs_a_later_glibc_is_refused() {
    let check = |place: &str, version: &str| {
        let library = library_folder().join("libfsbp.so");
        let script = format!(
            "mkdir lib bin; ln -s '{}' {place}
             sh \"$CHECKOUT/packaging/check-glibc.sh\" {version} . 2>&1 || echo refused",
            library.display()
        );
        shell(&scratch("check-glibc"), &script)
    };
    for place in ["lib/libfsbp.so", "bin/fsbp"] {
        // 2.9 is the later one to a comparison of texts or of decimals.
        let printed = check(place, "2.9");
        assert!(printed.contains(&format!("{place} needs glibc 2.")) && printed.ends_with("refused\n"), "{printed}");
        assert_eq!(check(place, "2.99"), "");
    }
}

/// The start of a shell command that runs a program on the glibc of `$FSBP_OLD_ROOT`, or else on conda-forge's 2.17.
fn old_loader() -> String {
    let system = std::env::var_os("FSBP_OLD_ROOT").map_or_else(|| from_conda("sysroot_linux-64=2.17"), PathBuf::from);
    let loader = shell(&system, "find \"$PWD/\" -type f -name 'ld-2.*.so' | sort | tail -n 1");
    let loader = Path::new(loader.trim());
    let folder = loader.parent().expect("the old system has no ld-2.*.so");
    format!("LD_BIND_NOW=1 '{}' --library-path '{}'", loader.display(), folder.display())
}

#[test]
#[ignore = "slow; run by `make test-glibc`"]
fn the_tarball_for_glibc_2_17_needs_no_later_symbol_and_runs_on_an_old_system() {
    let project = Project::new("old-glibc");
    let mut make = Command::new("make");
    make.current_dir(root()).env_remove("MAKEFLAGS").args(["dist", "GLIBC=2.17"]);
    run(make.arg(format!("DIST_DIR={}", project.0.display())));
    project.shell("tar -xzf fsbp-*-glibc2.17.tar.gz; rm fsbp-*.tar.gz; mv fsbp-* tree");
    let old = old_loader();

    for file in ["tree/lib/libfsbp.so", "tree/bin/fsbp"] {
        let symbols = project.shell(&format!("nm -D --undefined-only {file}"));
        let minor = |line: &str| line.split_once("@GLIBC_2.")?.1.split('.').next()?.parse::<u32>().ok();
        assert!(symbols.lines().filter_map(minor).max().is_some_and(|newest| newest <= 17), "{symbols}");
        assert!(symbols.lines().all(|line| line.contains("@GLIBC_2.") || line.contains(" w ")), "{symbols}");
        project.shell(&format!("{old} --list {file}"));
    }
    let command = "tree/bin/fsbp operator '1, x, exp(x)' --on 0 1";
    let printed = project.shell(&format!("{old} {command}"));
    assert!(printed.contains("4 nodes") && printed == project.shell(command), "{printed}");
    let exports = project.shell("nm -D --defined-only --format=just-symbols tree/lib/libfsbp.so");
    assert_eq!(exports.lines().find(|name| !name.starts_with("fsbp_") || name.contains("private")), None);
    assert!(project.shell("readelf -d tree/lib/libfsbp.so").contains("NODELETE"));

    // zig links against the symbols of 2.17, as that system's compiler would. Its unwinder stands for libgcc's.
    let tools = library_folder().join("../../tools/zig/bin");
    // Unoptimised, it adds a runtime whose thread-local storage overfills a small stack.
    let flags = format!("-O1 -std=c11 -frounding-math {}", WARNINGS_AS_ERRORS.join(" "));
    let machine = std::env::consts::ARCH;
    let compile = format!(
        "PATH='{}':$PATH cargo-zigbuild zig cc -- -target {machine}-linux-gnu.2.17 {flags} -Itree/include",
        tools.display()
    );
    let (shared, archive) = ("$(pkg-config --libs fsbp)", "$(pkg-config --libs fsbp-static) -lunwind");
    for library in [shared, archive] {
        let run_on_old = |source: &str| {
            project.shell(&format!("{compile} \"$CHECKOUT/{source}\" {library} -lm -pthread -o test; {old} ./test"))
        };
        let printed = run_on_old("examples-c/demo.c");
        assert!(printed.contains("4 nodes") && printed.contains("15 nodes"), "{printed}");
        for name in ["bad_callbacks", "floating_point", "fork", "operator", "rule", "small_stack", "stencil"] {
            assert_eq!(run_on_old(&format!("ffi-tests/c/{name}.c")), "");
        }
    }
    let full_heap = format!("{compile} \"$CHECKOUT/ffi-tests/c/full_heap.c\" -ldl -lm -pthread -o test");
    assert_eq!(project.shell(&format!("{full_heap}; MALLOC_ARENA_MAX=1 {old} ./test tree/lib/libfsbp.so 2>&1")), "");

    // And on this system, by its own compilers.
    project.check_cmake("-DCMAKE_PREFIX_PATH=\"$PWD/tree\"");
    project.shell("rm tree/lib/libfsbp.so*");
    project.check_cmake("-DFSBP_STATIC=ON");
}
