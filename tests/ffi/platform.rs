//! What build.rs arranges: which systems are refused, and that the shared library stays loaded.

use std::process::Command;

use crate::toolchain::{c_compiler, library_folder, root, run, scratch};

#[test]
fn windows_is_refused_with_the_reason() {
    let mut script = Command::new(env!("FSBP_BUILD_SCRIPT"));
    script.env_clear().env("TARGET", "x86_64-pc-windows-msvc").env("CARGO_CFG_WINDOWS", "");
    let printed = run(&mut script);
    assert!(printed.starts_with("cargo::error=") && printed.contains("POSIX") && printed.contains("WSL"), "{printed}");
}

#[test]
fn loading_and_unloading_does_not_grow_the_heap() {
    // Not linked to the library, which would keep it loaded.
    let program = scratch("reload").join("reload");
    run(c_compiler().current_dir(root()).args(["-Iinclude", "ffi-tests/c/reload.c", "-ldl", "-o"]).arg(&program));
    let growth: i64 = run(Command::new(program).arg(library_folder().join("libfsbp.so"))).trim().parse().unwrap();
    // Less than a byte a cycle. The smallest leak would be 16.
    assert!(growth < 1000, "{growth} bytes");
}

#[test]
fn avx_512_is_asked_only_of_a_toolchain_that_can_compile_it() {
    let flag_for = |version: &str| {
        let script = format!("sh packaging/features.sh sh -c 'echo cargo {version} [hash]'");
        crate::toolchain::shell(crate::toolchain::root(), &script)
    };
    assert_eq!(
        ["1.88.0", "1.89.0", "1.104.1"].map(flag_for),
        ["", "--features=fsbp/avx512\n", "--features=fsbp/avx512\n"]
    );
}
