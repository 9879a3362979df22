//! What the header offers has not shrunk or changed, and every language has all of it.

use crate::guest::exported_symbols;
use crate::toolchain::read;

/// The header's constants, types and calls, one on a line.
fn declarations() -> Vec<String> {
    let header = read("include/fsbp.h");
    let code: String = header.split("/*").map(|part| part.split_once("*/").map_or(part, |parts| parts.1)).collect();
    let (directives, statements): (Vec<&str>, Vec<&str>) =
        code.lines().partition(|line| line.starts_with(['#', '}']) || line.starts_with("extern"));
    let constants = directives.into_iter().filter(|line| line.starts_with("#define") && line.split(' ').count() == 3);
    let statements = statements.join(" ");
    let statements = statements.split(';').map(|text| text.split_whitespace().collect::<Vec<_>>().join(" "));
    constants.map(String::from).chain(statements.filter(|text| !text.is_empty())).collect()
}

fn constants() -> Vec<(String, String)> {
    let parse = |line: &String| line.strip_prefix("#define ")?.split_once(' ').map(|(k, v)| (k.into(), v.into()));
    declarations().iter().filter_map(parse).collect()
}

fn calls() -> Vec<String> {
    let name = |line: &String| Some(line.split_once('(')?.0.rsplit([' ', '*']).next()?.to_owned());
    declarations().iter().filter(|line| !line.starts_with("typedef")).filter_map(name).collect()
}

fn has_word(text: &str, word: &str) -> bool {
    text.split(|letter: char| !letter.is_ascii_alphanumeric() && letter != '_').any(|found| found == word)
}

/// The source without the comments that start with `mark`.
fn code_of(file: &str, mark: &str) -> String {
    read(file).lines().map(|line| line.split(mark).next().unwrap().to_owned() + "\n").collect()
}

#[test]
fn the_released_interface_is_the_header_s() {
    let (released, current) = (read("ffi-tests/released.txt"), declarations());
    let lost: Vec<&str> = released.lines().filter(|line| !current.iter().any(|found| found == line)).collect();
    assert!(lost.is_empty(), "released, so they may not go or change:\n{}", lost.join("\n"));
    let new: Vec<String> = current.into_iter().filter(|line| !released.lines().any(|known| known == line)).collect();
    assert!(new.is_empty(), "add these to ffi-tests/released.txt:\n{}", new.join("\n"));
}

#[test]
fn every_call_is_exported_for_c_and_for_both_widths_of_fortran_integer() {
    let symbols = exported_symbols();
    let fortran_only = ["fsbp_build", "fsbp_no_progress"].map(String::from);
    let subroutines =
        calls().into_iter().chain(fortran_only).flat_map(|name| ["_", "_64_"].map(|end| name.clone() + end));
    for name in subroutines.chain(calls()) {
        assert!(symbols.contains(&name), "{name} is not exported");
    }
}

#[test]
fn fortran_has_every_call_and_constant() {
    let (module, include) = (code_of("include/fsbp.f90", "!"), code_of("include/fsbp.fh", "!"));
    let (_, procedures) = module.split_once("\ncontains\n").unwrap();
    let exercised = read("ffi-tests/fortran77/calls.f").to_lowercase();
    for name in calls() {
        assert!(module.contains(&format!("name='{name}_64_'")), "fsbp.f90 lacks {name}");
        assert!(has_word(procedures, &name.replacen("fsbp_", "lib_", 1)), "fsbp.f90 never calls {name}");
        assert!(has_word(&exercised, &name), "the FORTRAN 77 test lacks {name}");
    }
    for (name, value) in constants() {
        assert!(module.contains(&format!("public :: {name} = {value}\n")), "fsbp.f90 lacks {name} = {value}");
        assert!(include.contains(&format!("PARAMETER ({name} = {value})")), "fsbp.fh lacks {name} = {value}");
    }
}

#[test]
fn cpp_has_every_call_and_constant() {
    let header = code_of("include/fsbp.hpp", "//");
    for name in calls().into_iter().chain(constants().into_iter().map(|constant| constant.0)) {
        assert!(has_word(&header, &name), "fsbp.hpp lacks {name}");
    }
}

/// Programs may fill an options struct by position, and its fields are written in the order of these calls.
#[test]
fn options_keep_the_order_of_their_release() {
    let setters = |text: String| -> Vec<String> {
        text.split("fsbp_options_set_").skip(1).map(|rest| rest.split(['(', ',']).next().unwrap().into()).collect()
    };
    assert_eq!(setters(code_of("include/fsbp.hpp", "//")), setters(read("ffi-tests/released.txt")));
}
