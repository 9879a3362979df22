//! Every whole program in the README and the manual compiles without a warning, and prints what it says it does.
//! It says so in comments that start with `prints:`, one for each line of output.

use std::process::Command;

use crate::toolchain::{build, c_compiler, cpp_compiler, fortran_compiler, read, root, run, scratch};

fn stated_lines(code: &str) -> Vec<&str> {
    let stated = |line| ["/* prints:", "// prints:", "! prints:"].iter().find_map(|mark| str::split_once(line, mark));
    code.lines().filter_map(stated).map(|(_, text)| text.trim_end_matches("*/")).collect()
}

/// Whether the words are the same, or `printed` rounds to the digits of `stated`. A whole number must be exact.
fn word_agrees(stated: &str, printed: &str) -> bool {
    let number = |word: &str| word.parse::<f64>().ok().filter(|value| value.is_finite());
    let (Some(expected), Some(found)) = (number(stated), number(printed)) else { return stated == printed };
    let (digits, exponent) = stated.split_once(['e', 'E']).unwrap_or((stated, "0"));
    let decimals = digits.split_once('.').map_or(0, |(_, decimals)| decimals.len() as i32);
    let last_place = 10f64.powi(exponent.parse::<i32>().unwrap() - decimals);
    (found - expected).abs() <= if stated.parse::<i64>().is_ok() { 0.0 } else { last_place / 2.0 }
}

/// Spacing is ignored, since Fortran compilers choose their own.
fn words(line: &str) -> Vec<&str> {
    line.split([' ', ',']).filter(|word| !word.is_empty()).collect()
}

fn prints_what_it_states(code: &str, printed: &str) -> bool {
    let line_agrees = |(stated, printed): (&&str, &str)| {
        let (stated, printed) = (words(stated), words(printed));
        stated.len() == printed.len() && stated.iter().zip(printed).all(|(one, other)| word_agrees(one, other))
    };
    let stated = stated_lines(code);
    !stated.is_empty() && stated.len() == printed.lines().count() && stated.iter().zip(printed.lines()).all(line_agrees)
}

fn is_whole_program(code: &str) -> bool {
    let starts = ["int main", "fn main", "program ", "end program"];
    code.to_lowercase().lines().any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
}

/// Builds and runs the programs on a page, and returns what is wrong with each, if anything.
fn check_programs(page: &str) -> Vec<Option<String>> {
    let text = read(page);
    let name = page.replace(['/', '.'], "-");
    let folder = scratch(&name);
    let blocks = text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n'));
    let check = |(index, (language, code)): (usize, (&str, &str))| {
        let (mut compiler, extension, module) = match language {
            "c" => (c_compiler(), "c", None),
            "cpp" => (cpp_compiler(), "cpp", None),
            "fortran" if code.contains("      PROGRAM ") => (fortran_compiler(), "f", None),
            "fortran" => (fortran_compiler(), "f90", Some("include/fsbp.f90")),
            _ => panic!("{page} has a program marked `{language}`, which this test cannot build"),
        };
        let source = folder.join(format!("snippet{index}.{extension}"));
        std::fs::write(&source, code).unwrap();
        let sources: Vec<&str> = module.into_iter().chain(source.to_str()).collect();
        let printed = run(&mut Command::new(build(&mut compiler, &format!("{name}-{index}"), &sources)));
        let complaint = format!("{page}: the `prints:` comments say {:?}, not {printed:?}", stated_lines(code));
        (!prints_what_it_states(code, &printed)).then_some(complaint)
    };
    blocks.filter(|(_, code)| is_whole_program(code)).enumerate().map(check).collect()
}

#[test]
fn the_readme_s_programs_print_what_they_state() {
    assert_eq!(check_programs("README.md"), [None, None]);
}

#[test]
fn the_manual_s_programs_print_what_they_state() {
    let files = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let pages = files.filter_map(|name| name.into_string().ok()).filter(|name| name.ends_with(".md"));
    let programs: Vec<_> = pages.flat_map(|page| check_programs(&format!("docs/{page}"))).collect();
    assert!(!programs.is_empty() && programs.iter().all(Option::is_none), "{programs:#?}");
}

#[test]
fn only_the_stated_output_passes() {
    let code = "f(); /* prints: 4 nodes, d = -5.47 */\ng(); // prints: 1.5e-3";
    assert!(prints_what_it_states(code, "   4 nodes, d =  -5.4655\n1.54E-003\n"));
    let wrong = [
        "5 nodes, d = -5.47\n1.5e-3\n",
        "4.1 nodes, d = -5.47\n1.5e-3\n",
        "4 points, d = -5.47\n1.5e-3\n",
        "4 nodes, d = -5.464\n1.5e-3\n",
        "4 nodes, d = NaN\n1.5e-3\n",
        "4 nodes, d = -5.47 0\n1.5e-3\n",
        "4 nodes, d = -5.47\n1.56e-3\n",
        "4 nodes, d = -5.47\n",
        "4 nodes, d = -5.47\n1.5e-3\nmore\n",
    ];
    assert_eq!(wrong.iter().find(|printed| prints_what_it_states(code, printed)), None);
    assert!(!prints_what_it_states("f();", "4 nodes\n") && !prints_what_it_states("f();", ""));
}
