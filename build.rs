//! Compiles the one piece of C in the library.

fn main() {
    println!("cargo:rerun-if-changed=src/ffi/floating_point.c");
    cc::Build::new().file("src/ffi/floating_point.c").compile("fsbp_floating_point");
}
