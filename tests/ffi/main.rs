//! Compiles the C, C++ and Fortran programs against `include/`, links them to the shared library and runs them.

mod header;
mod toolchain;
