#!/bin/sh
# install.sh [--with-command] LIBRARY_DIR VERSION PREFIX
# Copies built libraries, the headers and the package files. None records PREFIX, so the tree can be moved.
set -eu
with_command=false
if [ "$1" = --with-command ]; then
    with_command=true
    shift
fi
built=$1 version=$2 prefix=$3
major=${version%%.*}
here=$(dirname "$0")

if [ "$(uname -s)" = Darwin ]; then
    shared=libfsbp.dylib soname=libfsbp.$major.dylib versioned=libfsbp.$version.dylib
else
    shared=libfsbp.so soname=libfsbp.so.$major versioned=libfsbp.so.$version
fi
[ -f "$built/$shared" ] || { echo "$built/$shared is missing; run make first" >&2; exit 1; }

# fill TEMPLATE FILE
fill() {
    sed "s/@VERSION@/$version/g; s/@MAJOR@/$major/g" "$here/$1" >"$2"
}

umask 022
lib=$prefix/lib
mkdir -p "$prefix/include" "$lib/pkgconfig" "$lib/cmake/fsbp" "$prefix/share/modulefiles/fsbp"
install -m 755 "$built/$shared" "$lib/$versioned"
ln -sf "$versioned" "$lib/$soname"
ln -sf "$soname" "$lib/$shared"
install -m 644 "$here"/../include/fsbp.* "$prefix/include"
install -m 644 "$here/fsbpTargets.cmake" "$lib/cmake/fsbp"
fill fsbpConfig.cmake.in "$lib/cmake/fsbp/fsbpConfig.cmake"
fill fsbpConfigVersion.cmake.in "$lib/cmake/fsbp/fsbpConfigVersion.cmake"
fill fsbp.pc.in "$lib/pkgconfig/fsbp.pc"
fill modulefile.in "$prefix/share/modulefiles/fsbp/$version"

rm -f "$lib/libfsbp_static.a" "$lib/pkgconfig/fsbp-static.pc"
sh "$here/archive.sh" "$built/libfsbp.a" "$lib/libfsbp.a"
if [ -f "$lib/libfsbp.a" ]; then
    ln -s libfsbp.a "$lib/libfsbp_static.a"
    fill fsbp-static.pc.in "$lib/pkgconfig/fsbp-static.pc"
fi

if $with_command && [ -f "$built/fsbp" ]; then
    mkdir -p "$prefix/bin"
    install -m 755 "$built/fsbp" "$prefix/bin"
elif $with_command; then
    echo "warning: bin/fsbp is left out, since $built/fsbp has not been built." >&2
fi

# The checkout's layout, so that the manual's links hold.
doc=$prefix/share/doc/fsbp
mkdir -p "$doc/docs/figures"
install -m 644 "$here/../README.md" "$here/../LICENSE" "$doc"
install -m 644 "$here"/../docs/*.md "$doc/docs"
install -m 644 "$here"/../docs/figures/*.svg "$doc/docs/figures"
cp -R "$here/../examples-c" "$here/../examples-fortran" "$doc"
ln -sfn ../../../include "$doc/include"
