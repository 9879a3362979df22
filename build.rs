//! Compiles the C in the library, and says how the shared library is linked.

use std::env;
use std::path::{Path, PathBuf};

fn main() {
    let target = env::var("TARGET").unwrap();
    if env::var_os("CARGO_CFG_UNIX").is_none() {
        println!("cargo::error=libfsbp needs a POSIX system, and {target} is not one. On Windows, build it in WSL.");
        return;
    }
    // The tests tell cc which target to compile their programs for, and run this script for other targets.
    println!("cargo:rustc-env=FSBP_TARGET={target}");
    println!("cargo:rustc-env=FSBP_BUILD_SCRIPT={}", env::current_exe().unwrap().display());
    compile_c();
    keep_shared_library_loaded();
    #[cfg(unix)]
    name_shared_library();
}

/// cc lets CFLAGS override its own flags, so the compiler is run here, with those that must hold at the very end.
fn compile_c() {
    let (mut build, out) = (cc::Build::new(), PathBuf::from(env::var_os("OUT_DIR").unwrap()));
    let compiler = build.get_compiler();
    for source in ["src/ffi/floating_point.c", "src/ffi/runtime/exception.c"] {
        println!("cargo:rerun-if-changed={source}");
        let object = out.join(Path::new(source).with_extension("o").file_name().unwrap());
        let mut command = compiler.to_command();
        // Rust's linker cannot read the objects of GCC's -flto, and would leave their symbols undefined. Exceptions and
        // panics pass through the C, which takes unwind tables.
        command.args(["-fno-lto", "-fexceptions", "-c", source, "-o"]).arg(&object);
        let status =
            command.status().unwrap_or_else(|error| panic!("libfsbp needs a C compiler; {command:?}: {error}"));
        assert!(status.success(), "{command:?} ended with {status}");
        build.object(object);
    }
    build.compile("fsbp_c");
}

/// Nothing frees the tables that are built at first use, so each `dlclose` that unloaded the library would leak them.
fn keep_shared_library_loaded() {
    if matches!(env::var("CARGO_CFG_TARGET_OS").unwrap().as_str(), "linux" | "freebsd") {
        println!("cargo:rustc-link-arg=-Wl,-z,nodelete");
    }
}

#[cfg(unix)]
fn name_shared_library() {
    let major = env!("CARGO_PKG_VERSION_MAJOR");
    let (file, soname, flag) = match env::var("CARGO_CFG_TARGET_OS").unwrap().as_str() {
        "linux" | "freebsd" => ("libfsbp.so", format!("libfsbp.so.{major}"), "-soname,"),
        "macos" => ("libfsbp.dylib", format!("libfsbp.{major}.dylib"), "-install_name,@rpath/"),
        _ => return,
    };
    // Not rustc-cdylib-link-arg, which cargo also passes to the shared libraries of crates that depend on this one.
    println!("cargo:rustc-link-arg=-Wl,{flag}{soname}");

    // A program asks the loader for the soname, and cargo writes no file of that name.
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap());
    if let Some(profile) = out.ancestors().nth(3).filter(|profile| profile.join("deps").is_dir()) {
        for folder in [profile, &profile.join("deps")] {
            // The link may be there already, and an installed tree gets its own.
            let _ = std::os::unix::fs::symlink(file, folder.join(&soname));
        }
    }
}
