//! The public ways to an operator, a mesh and a rule. Each checks its arguments and picks the stage that does the work.

mod block;
mod built;
mod carried;
mod equispaced;
mod free_nodes;
mod given_grid;
mod mesh;
mod rule;
mod smooth;

pub use mesh::Mesh;
