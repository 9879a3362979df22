//! Compiles the C, C++ and Fortran programs against `include/`, links them to the shared library and runs them.

mod archive;
mod c;
mod cmake;
mod cpp;
mod cpp_memory;
mod fortran;
mod from_source;
mod guest;
mod install;
mod interface;
mod lamb;
mod modulefile;
mod old_glibc;
mod platform;
mod readme;
mod solvers;
mod spack;
mod toolchain;
