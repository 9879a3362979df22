//! Compiles the one piece of C in the library.

fn main() {
    // The tests tell cc which target to compile their programs for.
    println!("cargo:rustc-env=FSBP_TARGET={}", std::env::var("TARGET").unwrap());
    println!("cargo:rerun-if-changed=src/ffi/floating_point.c");
    cc::Build::new().file("src/ffi/floating_point.c").compile("fsbp_floating_point");
}
