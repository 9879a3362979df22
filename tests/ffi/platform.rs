//! What build.rs arranges: which systems are refused, how the C is compiled, and that the shared library stays loaded.

use std::process::Command;

use crate::toolchain::{build_loader, library_folder, root, run, scratch, shell};

#[test]
fn windows_is_refused_with_the_reason() {
    let mut script = Command::new(env!("FSBP_BUILD_SCRIPT"));
    script.env_clear().env("TARGET", "x86_64-pc-windows-msvc").env("CARGO_CFG_WINDOWS", "");
    let printed = run(&mut script);
    assert!(printed.starts_with("cargo::error=") && printed.contains("POSIX") && printed.contains("WSL"), "{printed}");
}

#[test]
fn the_c_is_machine_code_with_unwind_tables_whatever_cflags_say() {
    let (folder, target) = (scratch("cflags"), env!("FSBP_TARGET"));
    let mut script = Command::new(env!("FSBP_BUILD_SCRIPT"));
    script.current_dir(root()).envs([("TARGET", target), ("HOST", target), ("OPT_LEVEL", "3"), ("DEBUG", "false")]);
    script.envs([("CARGO_CFG_UNIX", ""), ("CARGO_CFG_TARGET_OS", std::env::consts::OS)]).env("OUT_DIR", &folder);
    run(script.env("CFLAGS", "-O2 -flto -fno-asynchronous-unwind-tables -Wall -Wextra -pedantic -Werror"));
    // readelf, like Rust's linker, has no plug-in for GCC's own format.
    let listing = shell(&folder, "readelf --syms --sections --wide libfsbp_c.a");
    let members: Vec<&str> = listing.split("File: ").skip(1).collect();
    let is_sound = |member: &&str| member.contains(" fsbp_private_") && member.contains(".eh_frame");
    assert!(members.len() == 2 && members.iter().all(is_sound) && !listing.contains(".gnu.lto"), "{listing}");
}

#[test]
fn loading_and_unloading_does_not_grow_the_heap() {
    let program = build_loader("reload", &scratch("reload"));
    let growth: i64 = run(Command::new(program).arg(library_folder().join("libfsbp.so"))).trim().parse().unwrap();
    // Less than a byte a cycle. The smallest leak would be 16.
    assert!(growth < 1000, "{growth} bytes");
}

#[test]
fn avx_512_is_asked_only_of_a_toolchain_that_can_compile_it() {
    let flag_for = |version: &str| {
        let script = format!("sh packaging/features.sh sh -c 'echo cargo {version} [hash]'");
        shell(root(), &script)
    };
    assert_eq!(
        ["1.88.0", "1.89.0", "1.104.1"].map(flag_for),
        ["", "--features=fsbp/avx512\n", "--features=fsbp/avx512\n"]
    );
}
