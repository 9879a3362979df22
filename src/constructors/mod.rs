//! The public ways to an operator. Each checks its arguments and picks the stage that does the work.

mod built;
mod equispaced;
mod free_nodes;
mod given_grid;
mod mesh;
mod smooth;

pub use mesh::Mesh;
