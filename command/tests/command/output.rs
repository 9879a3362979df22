//! Files, pipes and terminals.

use crate::support::Folder;

const SMALL: &str = "fsbp rule '1, x' --on 0 1";
/// Its result is larger than a pipe holds.
const LARGE: &str = "fsbp operator 'polynomials(99)' --on 0 1 --format json";

#[test]
fn the_extension_chooses_the_format_unless_a_flag_does() {
    let folder = Folder::new();
    let formats = [
        ("text", "txt"),
        ("json", "json"),
        ("csv", "CSV"),
        ("c", "h c hpp cuh"),
        ("fortran", "f90 F90"),
        ("fortran77", "f fh inc"),
    ];
    for (format, extensions) in formats {
        let printed = folder.run(&format!("{SMALL} --format {format}"));
        for extension in extensions.split(' ') {
            assert_eq!(folder.run(&format!("{SMALL} -o a.{extension}; cat a.{extension}")), printed);
        }
        assert_eq!(folder.run(&format!("{SMALL} -o b.json --format {format}; cat b.json")), printed);
    }
}

#[test]
fn a_failure_leaves_the_old_files_and_no_others() {
    let folder = Folder::new().with("old.json", "old").with("old.svg", "old");
    folder.refuses("fsbp operator '1, sqrt(x)' --on 0 1 -o old.json --plot old.svg", 1, "sqrt(x)");
    // A limit on the size of files stands in for a disk that fills up.
    folder.refuses(&format!("trap '' XFSZ; ulimit -f 8; {LARGE} -o old.json"), 1, "cannot write");
    folder.refuses(&format!("trap '' XFSZ; ulimit -f 8; {SMALL} -o old.json --plot old.svg"), 1, "old.svg");
    folder.refuses(&format!("{SMALL} -o missing/new.json --plot old.svg"), 1, "cannot write missing/new.json");
    folder.refuses(&format!("{SMALL} -o ."), 1, "directory");
    folder.refuses(&format!("trap '' XFSZ; ulimit -f 8; {LARGE} > cut"), 1, "cannot write to standard output");
    assert_eq!(folder.run("rm cut; ls -A; cat old.json old.svg"), "old.json\nold.svg\noldold");
}

#[test]
fn links_permissions_and_pipes_are_kept() {
    let (folder, expected) = (Folder::new().with("real", ""), Folder::new().run(SMALL));
    let modes =
        folder.run(&format!("umask 022; chmod 640 real; ln -s real link; {SMALL} -o link; {SMALL} -o new; ls -l"));
    assert_eq!(
        modes
            .lines()
            .skip(1)
            .map(|line| &line[..10])
            .map(|mode| if mode.starts_with('l') { "link" } else { mode })
            .collect::<Vec<_>>(),
        ["link", "-rw-r--r--", "-rw-r-----"]
    );
    assert_eq!(folder.read("real"), expected);
    assert_eq!(folder.run(&format!("mkfifo pipe; cat pipe & {SMALL} -o pipe; wait; test -p pipe")), expected);
    assert_eq!(
        folder.run(&format!("echo old > log; {SMALL} -o /dev/stdout >> log; cat log")),
        format!("old\n{expected}")
    );
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    assert_eq!(Folder::new().run(&format!("({LARGE}; echo $? > code) | head -c 1; cat code")), "{0\n");
}

#[test]
#[cfg(target_os = "linux")]
fn progress_is_shown_on_a_terminal_and_kept_out_of_the_result() {
    let folder = Folder::new();
    let on_terminal = |command: &str| folder.run(&format!("TERM=xterm script -qec \"{command} > result\" /dev/null"));
    let mesh = "fsbp mesh '1, x' --edges '0, 1, 2, 3'";
    let shown = on_terminal(mesh);
    assert!(shown.contains("Elements [") && shown.contains("0/3") && shown.ends_with("\u{1b}[2K"), "{shown:?}");
    assert_eq!(folder.read("result"), folder.run(mesh));
    assert!(on_terminal(SMALL).contains("Building the rule"));
}
