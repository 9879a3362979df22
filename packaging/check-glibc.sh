#!/bin/sh
# check-glibc.sh VERSION PREFIX
# Fails if the shared library or a program under PREFIX needs a glibc after VERSION. A build can miss its version in
# silence: a linker in RUSTFLAGS takes zig's place, and zig replaces a version that it does not know.
set -eu
version=$1 prefix=$2

for file in "$prefix/lib/libfsbp.so" "$prefix"/bin/*; do
    [ -e "$file" ] || continue
    needs=$(LC_ALL=C readelf --version-info --wide "$file")
    # A name without a number, such as GLIBC_ABI_DT_RELR, sorts last: all of those are recent.
    newest=$({ echo "$version"; echo "$needs" | sed -n 's/.*Name: GLIBC_\([^ ]*\).*/\1/p'; } | sort -V | tail -n 1)
    if [ "$newest" != "$version" ]; then
        echo "$file needs glibc $newest, not $version. Check that no RUSTFLAGS or cargo setting names a linker." >&2
        exit 1
    fi
done
