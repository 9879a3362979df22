//! The C header, by cbindgen.

use std::path::Path;

use crate::template::lines;
use crate::{constants, path};

pub fn header() -> String {
    // On stable Rust cbindgen cannot expand macros, so it gets the constants written out.
    let expanded = Path::new(env!("CARGO_TARGET_TMPDIR")).join("constants.rs");
    let items = lines(constants::all(), |it| format!("{}pub const {}: c_int = {};", it.comment, it.name, it.value));
    std::fs::write(&expanded, items).unwrap();

    let config = cbindgen::Config::from_file(path("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(expanded).with_src(path("src/ffi/mod.rs"));
    let mut header = Vec::new();
    builder.generate().unwrap().write(&mut header);
    String::from_utf8(header).unwrap()
}
