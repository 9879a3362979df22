#!/bin/sh
# deps.sh [figures]
# Installs the programs that the tests or the figures need where there is apt, and names them elsewhere.
set -eu

programs=
packages=
# need PROGRAM DEBIAN_PACKAGE
need() {
    command -v "$1" >/dev/null || { programs="$programs $1"; packages="$packages $2"; }
}
# need_library FILE DEBIAN_PACKAGE
need_library() {
    [ -z "$(env LD_PRELOAD="$1" true 2>&1)" ] || { programs="$programs $1"; packages="$packages $2"; }
}
need cc gcc
need "${FC:-gfortran}" gfortran
if [ "${1:-}" = figures ]; then
    need gnuplot gnuplot-nox
else
    need c++ g++
    need readelf binutils
    need git git
    need cmake cmake
    need pkg-config pkg-config
    need valgrind valgrind
    need_library libjemalloc.so.2 libjemalloc2
    need_library libtcmalloc_minimal.so.4 libtcmalloc-minimal4
    need powerpc64le-linux-gnu-as binutils-powerpc64le-linux-gnu
    # Lmod and Environment Modules cannot be installed together, and either serves.
    [ -x /usr/bin/modulecmd ] || need "${LMOD_CMD:-/usr/share/lmod/lmod/libexec/lmod}" lmod
    if ! python3 -c 'import ensurepip' 2>/dev/null; then
        programs="$programs python3-with-venv"
        packages="$packages python3-venv"
    fi
    # SciPy reads the command's .mat and .npz files. Debian's package serves its own Python alone.
    if ! python3 -c 'import scipy.io' 2>/dev/null && ! /usr/bin/python3 -c 'import scipy.io' 2>/dev/null; then
        programs="$programs python3-with-scipy"
        packages="$packages python3-scipy"
    fi
    [ "$(uname -sm)" != "Linux x86_64" ] || need qemu-x86_64 qemu-user
    need mpirun openmpi-bin
    need mpicc libopenmpi-dev
    # Debian ships Open MPI's compiler wrappers apart from its headers.
    if command -v mpicc >/dev/null && ! echo '#include <mpi.h>' | mpicc -E -x c - >/dev/null 2>&1; then
        programs="$programs mpi.h"
        packages="$packages libopenmpi-dev"
    fi
fi

if [ -z "$packages" ]; then
    echo "Every program that is needed is installed."
    exit
fi

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
if ! command -v apt-get >/dev/null || ! command -v "${as_root:-apt-get}" >/dev/null; then
    echo "These are missing:$programs" >&2
    echo "Install or load them. Debian's packages for them are:$packages" >&2
    exit 1
fi
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends $packages
