//! Compiles the one piece of C in the library, and gives the shared library its soname.

use std::env;

fn main() {
    // The tests tell cc which target to compile their programs for.
    println!("cargo:rustc-env=FSBP_TARGET={}", env::var("TARGET").unwrap());
    println!("cargo:rerun-if-changed=src/ffi/floating_point.c");
    cc::Build::new().file("src/ffi/floating_point.c").compile("fsbp_floating_point");
    #[cfg(unix)]
    name_shared_library();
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
