#!/bin/sh
# archive.sh FROM TO
# Makes of cargo's static library one that shows only the API. Cargo's also defines sqrt, cbrt, fmod and more, which
# would replace the C library's in the host, and a runtime that would collide with another Rust library's.
# Where the tools for that are lacking, it says so and leaves no TO.
set -eu
from=$1 to=$2
export LC_ALL=C

leave_out() {
    echo "warning: libfsbp.a is left out, since $1. The shared library is not affected." >&2
    exit
}
rm -f "$to"
[ "$(uname -s)" = Linux ] || leave_out "it can be made only on Linux"
ld --help 2>/dev/null | grep -q -e --force-group-allocation ||
    leave_out "it needs GNU binutils 2.29 or later, and the ld on PATH is $(ld --version 2>&1 | head -n 1)"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
# The last columns are counted from the right, since POWER and Arm may have a note after the visibility.
readelf --syms --wide "$from" 2>"$work/complaints" |
    awk '$5 == "GLOBAL" && $(NF - 1) != "UND" && $NF ~ /^fsbp_/ && $NF !~ /^fsbp_private_/ { print $NF }' >"$work/api"
if [ ! -s "$work/api" ]; then
    cat "$work/complaints" >&2
    echo "readelf found none of libfsbp's functions in $from" >&2
    exit 1
fi
# Groups are dissolved, or the host's linker might drop ours in favour of a namesake that we can no longer see.
# Every member is read, since nothing refers to one that holds only a constructor.
ld -r --force-group-allocation --whole-archive "$from" -o "$work/whole.o"
# In one step with that, ld 2.31 to 2.36 disorders the relocations of .eh_frame, and the host gets no unwind index.
ld -r --gc-sections $(sed 's/^/-u /' "$work/api") "$work/whole.o" -o "$work/fsbp.o"
objcopy --strip-unneeded --remove-section=.llvmbc --remove-section=.llvmcmd \
    --keep-global-symbols="$work/api" "$work/fsbp.o"
ar rcsD "$work/libfsbp.a" "$work/fsbp.o"
install -m 644 "$work/libfsbp.a" "$to"
