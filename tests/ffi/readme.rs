//! Every whole program in the README and the manual compiles without a warning, and runs.

use std::process::Command;

use crate::toolchain::{build, c_compiler, cpp_compiler, fortran_compiler, read, root, run, scratch};

/// Builds and runs the programs on a page, and returns how many there are.
fn check_programs(page: &str) -> usize {
    let text = read(page);
    let name = page.replace(['/', '.'], "-");
    let (folder, mut count) = (scratch(&name), 0);
    for (language, code) in text.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        let (mut compiler, extension, module) = match language {
            "c" if code.contains("int main") => (c_compiler(), "c", None),
            "cpp" if code.contains("int main") => (cpp_compiler(), "cpp", None),
            "fortran" if code.contains("end program") => (fortran_compiler(), "f90", Some("include/fsbp.f90")),
            _ => continue,
        };
        let source = folder.join(format!("snippet{count}.{extension}"));
        std::fs::write(&source, code).unwrap();
        let sources: Vec<&str> = module.into_iter().chain(source.to_str()).collect();
        let printed = run(&mut Command::new(build(&mut compiler, &format!("{name}-{count}"), &sources)));
        assert!(!printed.is_empty(), "{code}");
        count += 1;
    }
    count
}

#[test]
fn the_readme_s_programs_run() {
    assert_eq!(check_programs("README.md"), 2);
}

#[test]
fn the_manual_s_programs_run() {
    let files = std::fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().file_name());
    let pages = files.filter_map(|name| name.into_string().ok()).filter(|name| name.ends_with(".md"));
    assert!(pages.map(|page| check_programs(&format!("docs/{page}"))).sum::<usize>() > 0);
}
