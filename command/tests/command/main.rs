//! The command as a user runs it, against closed forms and the library.

mod binaries;
mod files;
mod formulas;
mod gaps;
mod grids;
mod manual;
mod meshes;
mod mistakes;
mod operators;
mod output;
mod plots;
mod points;
mod rules;
mod samples;
mod sources;
mod support;
mod waves;
mod workspace;
