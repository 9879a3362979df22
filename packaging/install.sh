#!/bin/sh
# install.sh LIBRARY_DIR VERSION PREFIX
# Copies built libraries, the headers and the package files. None records PREFIX, so the tree can be moved.
set -eu
built=$1 version=$2 prefix=$3
major=${version%%.*}
here=$(dirname "$0")

if [ "$(uname -s)" = Darwin ]; then
    shared=libfsbp.dylib soname=libfsbp.$major.dylib versioned=libfsbp.$version.dylib
else
    shared=libfsbp.so soname=libfsbp.so.$major versioned=libfsbp.so.$version
fi
[ -f "$built/$shared" ] || { echo "$built/$shared is missing; run make first" >&2; exit 1; }

umask 022
lib=$prefix/lib
mkdir -p "$prefix/include" "$lib/pkgconfig" "$lib/cmake/fsbp"
install -m 755 "$built/$shared" "$lib/$versioned"
ln -sf "$versioned" "$lib/$soname"
ln -sf "$soname" "$lib/$shared"
sh "$here/archive.sh" "$built/libfsbp.a" "$lib/libfsbp.a"
install -m 644 "$here"/../include/fsbp.* "$prefix/include"
install -m 644 "$here/fsbpConfig.cmake" "$here/fsbpTargets.cmake" "$lib/cmake/fsbp"
sed "s/@VERSION@/$version/; s/@MAJOR@/$major/" "$here/fsbpConfigVersion.cmake.in" \
    >"$lib/cmake/fsbp/fsbpConfigVersion.cmake"
sed "s/@VERSION@/$version/" "$here/fsbp.pc.in" >"$lib/pkgconfig/fsbp.pc"

# The checkout's layout, so that the manual's links hold.
doc=$prefix/share/doc/fsbp
mkdir -p "$doc/docs/figures"
install -m 644 "$here/../README.md" "$here/../LICENSE" "$doc"
install -m 644 "$here"/../docs/*.md "$doc/docs"
install -m 644 "$here"/../docs/figures/*.svg "$doc/docs/figures"
cp -R "$here/../examples-c" "$here/../examples-fortran" "$doc"
ln -sfn ../../../include "$doc/include"
