#!/bin/sh
# archive.sh FROM TO
# Makes of cargo's static library one that shows only the API. Cargo's also defines sqrt, cbrt, fmod and more, which
# would replace the C library's in the host, and a runtime that would collide with another Rust library's.
set -eu
from=$1 to=$2

if [ "$(uname -s)" != Linux ]; then
    cp "$from" "$to"
    exit
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
readelf --syms --wide "$from" 2>/dev/null |
    awk '$5 == "GLOBAL" && $7 != "UND" && $8 ~ /^fsbp_/ && $8 !~ /^fsbp_private_/ { print $8 }' >"$work/api"
# Groups are dissolved, or the host's linker might drop ours in favour of a namesake that we can no longer see.
ld -r --gc-sections --force-group-allocation $(sed 's/^/-u /' "$work/api") "$from" -o "$work/fsbp.o"
objcopy --strip-unneeded --remove-section=.llvmbc --remove-section=.llvmcmd \
    --keep-global-symbols="$work/api" "$work/fsbp.o"
ar rcsD "$work/libfsbp.a" "$work/fsbp.o"
install -m 644 "$work/libfsbp.a" "$to"
