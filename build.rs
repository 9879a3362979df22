//! Compiles the one piece of C in the library, and says how the shared library is linked.

use std::env;

fn main() {
    let target = env::var("TARGET").unwrap();
    if env::var_os("CARGO_CFG_UNIX").is_none() {
        println!("cargo::error=libfsbp needs a POSIX system, and {target} is not one. On Windows, build it in WSL.");
        return;
    }
    // The tests tell cc which target to compile their programs for, and run this script for other targets.
    println!("cargo:rustc-env=FSBP_TARGET={target}");
    println!("cargo:rustc-env=FSBP_BUILD_SCRIPT={}", env::current_exe().unwrap().display());
    println!("cargo:rerun-if-changed=src/ffi/floating_point.c");
    cc::Build::new().file("src/ffi/floating_point.c").compile("fsbp_floating_point");
    keep_shared_library_loaded();
    #[cfg(unix)]
    name_shared_library();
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
    let out = std::path::PathBuf::from(env::var_os("OUT_DIR").unwrap());
    if let Some(profile) = out.ancestors().nth(3).filter(|profile| profile.join("deps").is_dir()) {
        for folder in [profile, &profile.join("deps")] {
            // The link may be there already, and an installed tree gets its own.
            let _ = std::os::unix::fs::symlink(file, folder.join(&soname));
        }
    }
}
