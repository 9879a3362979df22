//! Files, pipes and terminals.

use std::io::Read;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Command;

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
        ("c", "h c hpp cuh cpp"),
        ("fortran", "f90 F90"),
        ("fortran95", "f95"),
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
fn an_extension_of_another_format_is_refused_unless_a_flag_overrides_it() {
    let folder = Folder::new();
    for extension in ["h5", "NC", "npy", "xlsx", "json.gz", "m"] {
        folder.refuses(&format!("{SMALL} -o a.{extension}"), 2, "does not write");
    }
    assert_eq!(folder.run(&format!("{SMALL} -o b.h5 --format json; {SMALL} -o c.out; ls")), "b.h5\nc.out\n");
}

#[test]
fn an_open_stream_keeps_what_it_holds_under_every_name() {
    let (folder, expected) = (Folder::new(), format!("first\n{}last\n", Folder::new().run(SMALL)));
    folder.run("ln -s /dev/stdout link; ln -s link chain; ln -s /dev/fd folder");
    let names = [("/dev/stdout", 1), ("chain", 1), ("/dev/./stderr", 2), ("/dev/fd/5", 5), ("folder/5", 5)];
    for (name, descriptor) in names {
        let script = format!("echo first >&{descriptor}; {SMALL} -o {name}; echo last >&{descriptor}");
        assert_eq!(folder.run(&format!("({script}) {descriptor}> log; cat log")), expected, "{name}");
    }
    folder.refuses(&format!("{SMALL} -o /dev/fd/9 9>&-"), 1, "descriptor 9 is not open");
    folder.refuses(&format!("{SMALL} -o /dev/stdin < log"), 1, "cannot write");
    folder.refuses(&format!("{SMALL} --plot /dev/stdout"), 2, "the same place");
    assert_eq!(folder.read("log"), expected);
}

#[test]
fn an_open_stream_may_be_a_socket() {
    for redirected in ["/dev/stdout", "/dev/fd/4 4>&1 > /dev/null"] {
        let (mut reader, writer) = UnixStream::pair().unwrap();
        let script = format!("\"$0\" rule '1, x' --on 0 1 -o {redirected}");
        let status =
            Command::new("sh").args(["-c", &script, env!("CARGO_BIN_EXE_fsbp")]).stdout(OwnedFd::from(writer)).status();
        let mut received = String::new();
        reader.read_to_string(&mut received).unwrap();
        assert!(status.unwrap().success());
        assert_eq!(received, Folder::new().run(SMALL));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_replaced_file_keeps_its_owner_and_group() {
    let (folder, expected) = (Folder::new(), Folder::new().run(SMALL));
    // Root can give the file to anybody, and another user to a group of their own.
    let (owner, runners) = match &*folder.run("id -u") {
        "0\n" => ("1234:5678".into(), &["", "setpriv --bounding-set -chown"][..]),
        user => (format!("{}:{}", user.trim(), folder.run("id -G").split_whitespace().last().unwrap()), &[""][..]),
    };
    for (runner, lines) in runners.iter().flat_map(|runner| [(runner, 1), (runner, 1000)]) {
        let script =
            format!("seq {lines} > a; chown {owner} a; chmod 664 a; {runner} {SMALL} -o a; stat -c %u:%g:%a a; ls -A");
        assert_eq!(folder.run(&script), format!("{owner}:664\na\n"));
        assert_eq!(folder.read("a"), expected);
    }
}

#[test]
fn a_closed_pipe_ends_the_command_quietly() {
    assert_eq!(Folder::new().run(&format!("({LARGE}; echo $? > code) | head -c 1; cat code")), "{0\n");
    let binary = LARGE.replace("json", "npz");
    assert_eq!(Folder::new().run(&format!("({binary}; echo $? > code) | head -c 1; cat code")), "P0\n");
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
