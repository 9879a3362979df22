#!/bin/sh
# features.sh CARGO
# Prints the flag that turns on what this toolchain can compile: the kernels for AVX-512 need Rust 1.89.
minor=$("$@" --version 2>/dev/null | sed -n 's/^cargo 1\.\([0-9]*\)\..*/\1/p')
[ "${minor:-0}" -lt 89 ] || echo --features=fsbp/avx512
