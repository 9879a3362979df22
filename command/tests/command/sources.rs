//! Each source form compiles without a warning, and its arrays have the library's bits.

use fsbp::Operator;
use fsbp::basis::Family;
use serde_json::Value;

use crate::operators::{assert_is, options};
use crate::support::{ENRICHED, Folder, bits, enriched, flat};

const STRICT: &str = "-Wall -Wextra -pedantic -Werror";

/// An array of the JSON, and how source code declares it.
struct Table {
    name: String,
    shape: Vec<usize>,
    values: Vec<f64>,
    /// What Fortran adds to each value.
    shift: f64,
    /// Where Fortran's last index starts.
    first: i64,
    has_elements: bool,
}

fn tables(json: &Value, prefix: &str) -> Vec<Table> {
    let is_table = |&(key, value): &(&String, &Value)| {
        let has_other_form = ["interior", "values"].iter().any(|ending| json.get(format!("{key}_{ending}")).is_some());
        (value.is_array() || value.is_number()) && key != "format_version" && !has_other_form
    };
    let table = |(key, value): (&String, &Value)| {
        let levels = std::iter::successors(value.as_array(), |items| items[0].as_array());
        let shape: Vec<usize> = levels.map(Vec::len).collect();
        let is_index = value.is_array() && (key.ends_with("_columns") || key.ends_with("_row_starts"));
        Table {
            name: format!("{prefix}_{}", key.to_lowercase()),
            values: flat(value),
            shift: f64::from(is_index),
            first: if key.ends_with("_interior") { -(shape[0] as i64 / 2) } else { 1 },
            has_elements: json["kind"] == "mesh" && shape.len() > 1,
            shape,
        }
    };
    json.as_object().unwrap().iter().filter(is_table).map(table).collect()
}

fn c_program(tables: &[Table]) -> String {
    let print = |table: &Table| {
        let loops = table.shape.iter().enumerate().map(|(k, n)| format!("for (int i{k} = 0; i{k} < {n}; i{k}++) "));
        let indices: String = (0..table.shape.len()).map(|k| format!("[i{k}]")).collect();
        format!("{}printf(\"%.17e\\n\", (double){}{indices});\n", loops.collect::<String>(), table.name)
    };
    let body: String = tables.iter().map(print).collect();
    format!("#include <stdio.h>\n#include \"tables.h\"\n#include \"tables.h\"\nint main(void) {{\n{body}}}\n")
}

/// In lines that both source forms take.
fn fortran_program(tables: &[Table], opening: &str) -> String {
    let mut lines: Vec<String> = opening.lines().map(Into::into).collect();
    for table in tables {
        let mut indices: Vec<String> = (0..table.shape.len()).map(|k| format!("i{k}")).collect();
        let first = table.first;
        lines.extend(
            indices.iter().zip(&table.shape).map(|(i, &n)| format!("do {i} = {first}, {}", first + n as i64 - 1)),
        );
        indices.rotate_left(usize::from(table.has_elements));
        let subscripts = if indices.is_empty() { String::new() } else { format!("({})", indices.join(",")) };
        lines.extend([format!("v={}{subscripts}", table.name), "print '(es26.17e3)', v".into()]);
        lines.extend(indices.iter().map(|_| "end do".into()));
    }
    lines.extend(["i0 = 0; i1 = i0; i2 = i1".into(), "end".into()]);
    lines.iter().map(|line| format!("      {line}\n")).collect()
}

/// Compiles every form of a result, compares all its numbers with the JSON's, and returns that.
fn compiled_alike(arguments: &str, prefix: &str) -> Value {
    let folder = Folder::new();
    let json = folder.json(arguments);
    let tables = tables(&json, prefix);
    let declarations = "implicit none\ninteger i0, i1, i2\ndouble precision v";
    let folder = folder
        .with("main.c", c_program(&tables))
        .with("main.F90", fortran_program(&tables, &format!("use {prefix}_tables\n{declarations}")))
        .with("main.f", fortran_program(&tables, &format!("{declarations}\ninclude 'tables.fh'")));
    // Fortran 95 allows names of 31 characters, which the default prefix leaves room for.
    let standard =
        if prefix.len() <= "sbp".len() || tables.iter().all(|table| table.name.len() <= 31) { "f95" } else { "f2003" };
    let builds = [
        ("h", format!("c++ -std=c++11 {STRICT} -fsyntax-only -x c++ main.c; cc -std=c99 {STRICT} main.c"), 0.0),
        ("F90", format!("gfortran -std=f2003 {STRICT} tables.F90 main.F90"), 1.0),
        ("f95", format!("gfortran -std={standard} {STRICT} tables.f95 main.F90"), 1.0),
        ("fh", format!("gfortran -std={standard} {STRICT} main.f"), 1.0),
    ];
    for (extension, build, from) in builds {
        let write = format!("fsbp {arguments} --name {prefix} -o tables.{extension} 2> told");
        let printed = folder.run(&format!("{write}; {build}; ./a.out"));
        let has_long_name = tables.iter().any(|table| table.name.len() > 31);
        assert_eq!(folder.read("told").contains("needs Fortran 2003"), extension == "f95" && has_long_name);
        let found: Vec<f64> = printed.split_whitespace().map(|number| number.parse().unwrap()).collect();
        let shifted = |table: &Table, value: f64| if table.shift == 0.0 { value } else { value + from * table.shift };
        let expected = tables.iter().flat_map(|table| table.values.iter().map(move |&value| shifted(table, value)));
        assert!(bits(&found) == bits(&expected.collect::<Vec<_>>()), "{arguments} as {extension}");
    }
    let fixed = folder.read("tables.fh");
    let lines: Vec<&str> = fixed.lines().collect();
    assert!(lines.iter().all(|line| line.len() <= 72 && line.is_ascii()));
    assert!(lines.split(|line| !line.starts_with("     &")).all(|continuations| continuations.len() <= 19));
    json
}

#[test]
fn a_dense_operator_with_awkward_numbers() {
    let points = "'-0.0, 5e-324, 2.2250738585072011e-308, 1e-100, 0.1, 1'";
    let json = compiled_alike(&format!("operator {ENRICHED} --on 0 1 --ends gauss --interpolate {points}"), "sbp");
    let open = options(|o| o.endpoints = fsbp::Endpoints::Gauss);
    assert_is(&json, &Operator::new(&enriched(), 0.0, 1.0, &open).unwrap());
    assert_eq!(bits(&flat(&json["points"])[..3]), [1 << 63, 1, (1 << 52) - 1]);
}

#[test]
fn stencils_and_sparse_rows_beyond_what_one_statement_holds() {
    let json = compiled_alike("operator 'polynomials(2)' --on 0 1 --size 1201 --band 2 4 --coefficient '1 + x'", "fd");
    let banded = options(|o| (o.size, o.band) = (Some(1201), Some((2, 4))));
    let operator = Operator::new(&Family::polynomials(2).unwrap(), 0.0, 1.0, &banded).unwrap();
    assert_is(&json, &operator);
    crate::support::assert_same(&json["D_left"], &operator.stencil(fsbp::MatrixKind::D).unwrap().left.entries);
    assert!(json.get("D2_narrow_values").is_some());
}

#[test]
fn sources_and_a_sparse_mortar() {
    let band = "'polynomials(2)' --size 20 --band 2 4 --equispaced --storage sparse";
    compiled_alike(
        &format!("operator {band} --on 0 1 --point-source '0.1, 0.5' --source-slope --interpolate 0.3"),
        "sbp",
    );
    assert!(compiled_alike(&format!("mortar {band} --edges '0, 0.5, 1'"), "sbp").get("down_values").is_some());
}

#[test]
fn arrays_on_each_side_of_the_limit_for_a_parameter() {
    let edges = |count: usize| (0..=count).map(|e| e.to_string()).collect::<Vec<_>>().join(", ");
    compiled_alike(&format!("mesh 'polynomials(9)' --edges '{}'", edges(10)), "small");
    compiled_alike(&format!("mesh '1, x, x^2' --edges '{}'", edges(334)), "large");
    assert_eq!(compiled_alike("operator 'polynomials(40)' --on 0 1", "wide")["size"], 41);
}

#[test]
fn the_longest_names_and_an_empty_matrix() {
    let arguments = "operator '1, x' --on 0 1 --size 20 --equispaced --band 1 1 --matrix dissipation,P,B,D2_narrow";
    compiled_alike(arguments, "sbp");
    compiled_alike(arguments, &"N".repeat(31));
    assert_eq!(
        compiled_alike("operator '1, x' --on 0 1 --coefficient 0 --storage sparse", "z")["D2_narrow_nonzeros"],
        1
    );
}

#[test]
fn a_program_may_use_one_table_and_hold_two_results() {
    let folder = Folder::new()
        .with(
            "main.c",
            "#include \"a.h\"\n#include \"b.h\"\nint main(void) { return a_d[0][0] > b_d[0][0] ? 0 : 1; }\n",
        )
        .with("main.f", "      include 'a.fh'\n      if (a_d(1, 1) .gt. 0) stop 1\n      end\n");
    folder.run(&format!(
        "for form in h fh; do fsbp operator '1, x' --on 0 1 --name a -o a.$form; done
         fsbp operator '1, x, x^2' --on 0 1 --name b -o b.h
         cc -std=c99 {STRICT} main.c; ./a.out; gfortran {STRICT} main.f; ./a.out"
    ));
}

#[test]
fn two_tables_under_one_name_do_not_compile() {
    let folder = Folder::new().with("main.c", "#include \"a.h\"\n#include \"b.h\"\nint main(void) { return 0; }\n");
    // They differ in their numbers alone.
    folder.run("fsbp operator '1, x' --on 0 1 -o a.h; fsbp operator '1, x' --on 0 2 -o b.h");
    for compiler in ["cc", "c++ -x c++"] {
        folder.refuses(&format!("{compiler} -fsyntax-only main.c"), 1, "other tables are already called sbp");
    }
}

#[test]
fn counts_mix_with_doubles_and_each_other_in_cpp20() {
    let program = "#include \"a.h\"\ndouble work[sbp_size];\nstatic_assert(sbp_size * sbp_point_count == 2);\n\
                   int main() { return sbp_d[0][0] / sbp_size == -0.5 ? 0 : 1; }\n";
    let build =
        format!("fsbp operator '1, x' --on 0 1 --interpolate 0.5 -o a.h; c++ -std=c++20 {STRICT} a.cpp; ./a.out");
    assert_eq!(Folder::new().with("a.cpp", program).run(&build), "");
}

#[test]
fn a_mortar_and_a_rule_whose_formula_stays_a_comment() {
    compiled_alike("mortar 'polynomials(2)' --edges '0, 0.3, 1'", "sbp");
    let long = format!("x{}", "+π*x".repeat(60));
    assert_eq!(compiled_alike(&format!("rule '1,\n{long},\r\n x**2 − 1' --on 0 1"), "sbp")["size"], 3);
}
