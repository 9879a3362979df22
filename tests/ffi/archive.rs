//! packaging/archive.sh, on small archives, on the real one, and with other systems' tools.

use crate::install::{Project, make_line};
use crate::toolchain::{build_loader, from_conda, library_folder, scratch, shell};

const ARCHIVE: &str = "sh \"$CHECKOUT/packaging/archive.sh\" from.a to.a";

#[test]
fn constructors_are_kept_even_in_a_member_that_nothing_refers_to() {
    let folder = scratch("archive-constructors");
    let sources = [
        ("api.c", "int ran; int fsbp_ran(void) { return ran; } CONSTRUCTOR static void near(void) { ran += 1; }"),
        ("apart.c", "extern int ran; CONSTRUCTOR static void apart(void) { ran += 10; }"),
        ("main.c", "#include <stdio.h>\nint fsbp_ran(void); int main(void) { printf(\"%d\", fsbp_ran()); }"),
    ];
    sources.iter().for_each(|(name, code)| std::fs::write(folder.join(name), code).unwrap());
    let script = format!(
        "cc -Wall -Wextra -Werror -ffunction-sections '-DCONSTRUCTOR=__attribute__((constructor))' -c *.c
         ar rc from.a api.o apart.o; {ARCHIVE}; cc main.o to.a; ./a.out"
    );
    assert_eq!(shell(&folder, &script), "11");
}

/// Makes the real archive, and runs the test of `fork` on it. The command `set_up` may put other binutils in `tools`.
fn links_silently_and_forks(name: &str, set_up: &str) {
    let script = format!(
        "ln -s '{}/libfsbp.a' from.a; mkdir tools; {set_up}
         PATH=$PWD/tools:$PATH {ARCHIVE}
         cc -std=c99 -Wall -Wextra -Werror -pthread -I\"$CHECKOUT/include\" -c \"$CHECKOUT/ffi-tests/c/fork.c\"
         cc fork.o to.a -pthread -ldl -lm 2>&1; ./a.out",
        library_folder().display()
    );
    assert_eq!(shell(&scratch(name), &script), "");
}

#[test]
fn a_static_program_can_fork() {
    links_silently_and_forks("archive-fork", "");
}

#[test]
fn a_plug_in_that_holds_the_archive_survives_a_full_heap_and_can_be_reloaded() {
    let folder = scratch("archive-plug-in");
    build_loader("full_heap", &folder);
    build_loader("plug_in", &folder);
    let script = format!(
        "ln -s '{}/libfsbp.a' from.a; {ARCHIVE}
         cc -shared -Wl,--whole-archive to.a -Wl,--no-whole-archive -pthread -ldl -lm -o plug_in.so
         ./plug_in ./plug_in.so 2>&1; MALLOC_ARENA_MAX=1 ./full_heap ./plug_in.so 2>&1",
        library_folder().display()
    );
    assert_eq!(shell(&folder, &script), "");
}

#[test]
#[ignore = "needs micromamba; run by `make test-glibc`"]
fn binutils_2_31_make_a_sound_archive() {
    let prefix = from_conda("binutils_impl_linux-64=2.31.1").join("bin/x86_64-conda-linux-gnu");
    let tools = format!("for tool in ar ld objcopy readelf; do ln -s '{}'-$tool tools/$tool; done", prefix.display());
    links_silently_and_forks("archive-old-binutils", &tools);
}

#[test]
fn the_api_is_found_on_power_where_readelf_has_another_column() {
    let folder = scratch("archive-power");
    let function = |name: &str| {
        format!(
            ".section .text.{name}, \"ax\"\n.globl {name}\n.type {name}, @function\n\
             {name}: nop\nnop\n.localentry {name}, 8\nbl sqrt\nnop\nblr\n"
        )
    };
    let code = ["fsbp_call", "fsbp_private_call", "sqrt"].map(function).concat();
    std::fs::write(folder.join("code.s"), format!(".abiversion 2\n{code}")).unwrap();
    let script = format!(
        "for tool in as ar ld nm objcopy readelf; do ln -s \"$(command -v powerpc64le-linux-gnu-$tool)\" $tool; done
         PATH=$PWD:$PATH; as code.s -o code.o; ar rc from.a code.o; readelf -sW from.a | grep -q localentry
         {ARCHIVE}; nm --extern-only --format=just-symbols to.a"
    );
    assert_eq!(shell(&folder, &script), "fsbp_call\n");
}

#[test]
fn an_archive_without_the_api_is_refused() {
    let printed = shell(&scratch("archive-empty"), &format!("ar rc from.a; {ARCHIVE} 2>&1 || echo refused; ls"));
    assert_eq!(printed, "readelf found none of libfsbp's functions in from.a\nrefused\nfrom.a\n");
}

/// Installs over an earlier static library, with a shell script in the place of `program`.
fn installs_no_static_library(program: &str, script: &str, reason: &str) {
    let project = Project::new(&format!("other-{program}"));
    let printed = project.shell(&format!(
        "mkdir -p tools tree/lib/pkgconfig; printf '#!/bin/sh\\n{script}\\n' >tools/{program}; chmod +x tools/*
         touch tree/lib/libfsbp.a tree/lib/libfsbp_static.a tree/lib/pkgconfig/fsbp-static.pc
         PATH=$PWD/tools:$PATH {} install PREFIX=\"$PWD/tree\" 2>&1",
        make_line()
    ));
    assert!(printed.contains("libfsbp.a is left out") && printed.contains(reason), "{printed}");
    assert_eq!(project.shell("find tree/lib -name '*.a' -o -name '*static*'"), "");
    let printed = project.shell("cc first.c $(pkg-config --cflags --libs fsbp) -lm; ./a.out");
    assert!(printed.starts_with("4 nodes"), "{printed}");
    let refusal = project.find_package("set(FSBP_STATIC ON)\nfind_package(fsbp REQUIRED)").unwrap_err();
    assert!(refusal.contains("installed without libfsbp.a"), "{refusal}");
}

#[test]
fn old_binutils_are_named_and_the_shared_library_is_still_installed() {
    let old = "case $1 in --help | --version) echo GNU ld version 2.27 ;; *) exit 1 ;; esac";
    installs_no_static_library("ld", old, "binutils 2.29 or later, and the ld on PATH is GNU ld version 2.27");
}

#[test]
fn other_systems_do_not_get_cargo_s_archive() {
    installs_no_static_library("uname", "echo FreeBSD", "only on Linux");
}
