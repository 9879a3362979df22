//! The formats are permanent: each must stay as `tests/samples/` has it.

use crate::support::{Folder, flat, package};

const ALL: &str = "json csv h f90 f95 fh";
const SAMPLES: [(&str, &str, &str); 5] = [
    ("band", "operator '1, x' --on 0 5 --size 6 --equispaced --band 1 1 --matrix M --coefficient '1 + x'", ALL),
    ("mesh", "mesh '1, x' --edges '0, 1, 3' --name mine", ALL),
    ("dense", "operator '1, x, x^2' --on -1 1", "json csv"),
    ("rule", "rule 'polynomials(3)' --on -1 1 --ends gauss", "json csv"),
    ("mortar", "mortar '1, x' --edges '0, 1/2, 1' --ends gauss", "json csv"),
];

/// The text with a mark in place of each real number, and those numbers, whose last bits depend on the processor.
fn parted(text: &str) -> (String, Vec<f64>) {
    let (mut layout, mut numbers) = (String::new(), Vec::new());
    let is_in_word = |c: char| c.is_ascii_alphanumeric() || "._-+".contains(c);
    // How often the library samples is no part of the format, and a header's checksum follows those last bits.
    let lines = text.split_inclusive('\n').map(|line| match line.split_once(" 0x") {
        Some((guard, _)) => guard,
        None if line.contains("callback_calls") => "callback_calls\n",
        None => line,
    });
    for piece in lines.flat_map(|line| line.split_inclusive(|c| !is_in_word(c))) {
        let word = piece.trim_end_matches(|c| !is_in_word(c));
        let real = word.replace(['d', 'D'], "e").parse::<f64>().ok().filter(|_| word.parse::<i64>().is_err());
        layout += if real.is_some() { "#" } else { word };
        layout += &piece[word.len()..];
        numbers.extend(real);
    }
    (layout, numbers)
}

#[test]
fn every_format_matches_its_stored_sample() {
    let folder = Folder::new();
    for (name, arguments, extensions) in SAMPLES {
        for file in extensions.split(' ').map(|extension| format!("{name}.{extension}")) {
            let written = parted(&folder.run(&format!("fsbp {arguments} -o {file}; cat {file}")));
            let stored = parted(&std::fs::read_to_string(package().join("tests/samples").join(&file)).unwrap());
            assert_eq!(written.0, stored.0, "{file}");
            crate::support::assert_near(&written.1, &stored.1, 1e-13);
        }
    }
}

#[test]
fn csv_has_the_bits_of_json_and_nothing_that_was_typed() {
    let (folder, command) = (Folder::new(), "operator '-x, +1, exp(x)' --on 0 1");
    let (json, csv) = (folder.json(command), folder.run(&format!("fsbp {command} --format csv")));
    for (i, line) in csv.lines().skip(1).enumerate() {
        let row =
            ["nodes", "weights", "boundary_left", "boundary_right", "D"].map(|name| flat(&json[name][i])).concat();
        assert_eq!(line.split(',').map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>(), row);
    }
    assert_eq!((csv.lines().count(), csv.contains("exp")), (5, false));
}

#[test]
fn the_recorded_command_gives_the_same_result() {
    let first = crate::support::json(
        "operator --matrix=q,M '1,\n X, exp(π*x)' --symmetric --on '-1 / 2' 1 --coefficient '(2)'",
    );
    assert_eq!(crate::support::json(first["command"].as_str().unwrap().strip_prefix("fsbp ").unwrap()), first);
}
