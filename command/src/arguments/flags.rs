//! Each flag, in the groups that commands share. Released names are permanent.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, value_parser};
use fsbp::{Endpoints, FreePart, Method};

use crate::formats::{self, FORMATS};
use crate::matrix_names::{MATRICES, STORAGES, Storage};

const ENDS: [(&str, Endpoints); 4] = [
    ("lobatto", Endpoints::Lobatto),
    ("gauss", Endpoints::Gauss),
    ("radau-left", Endpoints::RadauLeft),
    ("radau-right", Endpoints::RadauRight),
];
const METHODS: [(&str, Method); 2] = [("auto", Method::Auto), ("ladder", Method::Ladder)];
const FREE_PARTS: [(&str, FreePart); 2] =
    [("polynomial", FreePart::Polynomial), ("minimum-norm", FreePart::MinimumNorm)];

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help)
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    flag(name, help).action(ArgAction::SetTrue)
}

/// Its value may start with a minus sign.
fn typed(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    flag(name, help).value_name(value).allow_hyphen_values(true)
}

/// Its value may also name a file, which need not be Unicode.
fn typed_or_file(name: &'static str, value: &'static str, help: &'static str) -> Arg {
    typed(name, value, help).value_parser(value_parser!(OsString))
}

fn count(name: &'static str, help: &'static str) -> Arg {
    let parse = |text: &str| text.trim().parse::<usize>().map_err(|_| "give a whole number from 0 to a million");
    flag(name, help).value_name("N").allow_negative_numbers(true).value_parser(parse)
}

fn choice<T: Copy + Send + Sync>(name: &'static str, choices: &'static [(&str, T)], help: &'static str) -> Arg {
    let meaning = |typed: String| {
        choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&typed)).expect("clap has checked the name").1
    };
    let parser = PossibleValuesParser::new(choices.iter().map(|&(name, _)| name)).map(meaning);
    flag(name, help).value_name("NAME").ignore_case(true).value_parser(parser)
}

fn under<const N: usize>(heading: &'static str, flags: [Arg; N]) -> [Arg; N] {
    flags.map(|flag| flag.help_heading(heading))
}

pub fn space(help: &'static str) -> Arg {
    Arg::new("space").value_name("SPACE").required(true).allow_hyphen_values(true).help(help)
}

pub fn on() -> Arg {
    typed("on", "A", "The interval, such as -pi pi, or for a rule 0 inf").value_names(["A", "B"])
}

pub fn grid() -> Arg {
    typed_or_file("grid", "POINTS", "Your own nodes, both ends included")
}

pub fn edges(help: &'static str) -> Arg {
    typed_or_file("edges", "POINTS", help)
}

pub fn weight() -> Arg {
    typed("weight", "FORMULA", "A positive function that multiplies every integrand")
}

/// For a single operator, or each of a mortar's.
pub fn placement() -> [Arg; 3] {
    let band = count("band", "A finite-difference operator, with this band and corner block [default block: chosen]");
    let flags = [
        switch("equispaced", "Evenly spaced nodes").conflicts_with("grid"),
        band.value_names(["HALF_WIDTH", "BLOCK"]).num_args(1..=2),
        switch("no-smooth-weights", "On a dense grid, make the smallest weight as large as possible instead"),
    ];
    under("Nodes", flags)
}

/// For rules and operators.
pub fn quadrature() -> [Arg; 8] {
    let flags = [
        count("size", "The number of nodes [default: the fewest found]"),
        choice("ends", &ENDS, "Which ends are nodes [default: lobatto]"),
        switch("symmetric", "Add the mirror image of every function, for a symmetric result"),
        typed_or_file("breakpoints", "POINTS", "Where a function or the weight loses smoothness"),
        typed("tolerance", "NUMBER", "The bound in the final check [default: 1e-13]"),
        switch("require-constants", "Make the weights integrate constants, even at the cost of a node"),
        typed("extra-integrands", "SPACE", "Further functions that the weights must integrate"),
        choice("method", &METHODS, "How the nodes are found [default: auto]"),
    ];
    under("Nodes", flags)
}

pub fn derivative() -> [Arg; 6] {
    let flags = [
        switch("second-derivative", "Make D exact on the derivatives too, which D2 needs"),
        typed("max-spectral-radius", "NUMBER", "The fewest nodes that keep this bound, and so a time step"),
        typed_or_file("wave-spectrum", "SPECTRUM", "The waves that the solution holds; all spare freedom goes to them"),
        typed("min-end-weight", "NUMBER", "A lower bound on the first and the last weight, in units of x"),
        typed("test-functions", "SPACE", "What spare freedom is spent on [default: polynomials]"),
        choice("free-part", &FREE_PARTS, "How the open part of Q is chosen [default: polynomial]"),
    ];
    under("Derivative", flags)
}

pub fn matrices() -> [Arg; 2] {
    let flags = [
        choice("matrix", &MATRICES, "Matrices to write beside D, with commas between")
            .value_delimiter(',')
            .action(ArgAction::Append),
        typed_or_file("coefficient", "FORMULA", "The c of (c u')' in M and D2_narrow, or a file of it at the nodes"),
    ];
    under("Matrices", flags)
}

pub fn single_operator() -> [Arg; 4] {
    let flags = [
        typed_or_file("interpolate", "POINTS", "Add the matrix that takes values at the nodes to these points"),
        typed_or_file("point-source", "POINTS", "Add the discrete delta function at each of these points"),
        switch("source-slope", "Add its derivative in the source's position too").requires("point-source"),
        choice("storage", &STORAGES, "How matrices are written [default: the shortest that fits the operator]"),
    ];
    under("Matrices", flags)
}

pub fn mortar_storage() -> Arg {
    const WITHOUT_STENCIL: [(&str, Storage); 2] = [("dense", Storage::Dense), ("sparse", Storage::Sparse)];
    choice("storage", &WITHOUT_STENCIL, "How up and down are written [default: dense]").help_heading("Matrices")
}

pub fn children() -> [Arg; 5] {
    let flags = [
        typed_or_file("child-grid", "POINTS", "One child's own nodes, in place of --edges; repeat from left to right")
            .action(ArgAction::Append),
        typed("child-space", "SPACE", "The space of all children, or repeat it for each [default: SPACE]")
            .action(ArgAction::Append),
        count("child-size", "The number of nodes in all children, or repeat it for each [default: --size]")
            .action(ArgAction::Append),
        typed("parent-tolerance", "NUMBER", "The tolerance of the parent alone [default: --tolerance]"),
        choice("child-ends", &ENDS, "The ends of all children, or repeat it for each [default: --ends]")
            .action(ArgAction::Append),
    ];
    under("Children", flags)
}

pub fn output() -> [Arg; 3] {
    let flags = [
        choice("format", &FORMATS, "[default: by the extension of -o, or else text]"),
        flag("output", "Write to this file instead of standard output")
            .short('o')
            .value_name("FILE")
            .value_parser(value_parser!(PathBuf)),
        flag("name", "What the names in C and Fortran start with [default: sbp]")
            .value_name("PREFIX")
            .value_parser(formats::prefix),
    ];
    under("Output", flags)
}

pub fn plot() -> Arg {
    flag("plot", "Draw the space, the nodes with their weights, an operator's eigenvalues, and its error for waves")
        .value_name("FILE.svg")
        .value_parser(value_parser!(PathBuf))
        .help_heading("Output")
}
