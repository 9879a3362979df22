//! Compiles the C, C++ and Fortran programs against `include/`, links them to the shared library and runs them.

mod c;
mod cpp;
mod fortran;
mod from_source;
mod guest;
mod install;
mod interface;
mod readme;
mod solvers;
mod toolchain;
