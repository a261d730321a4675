//! Linear elasticity of one free part, by finite cells on an octree (Parvizian, Düster and Rank,
//! 2007). It needs only a closed surface, and knows nothing of machines.
//!
//! A [`Grid`] lays cubes over the surface. [`Cells`] are its elements at one [`Resolution`]. Their
//! [`Stiffness`] turns each [`Load`] into displacements, which [`Probes`] turn into [`Samples`].

mod cells;
mod cholesky;
mod dense;
mod dicing;
mod dissection;
mod grid;
mod moments;
mod nodes;
mod octree;
mod pieces;
mod recovery;
mod serendipity;
mod sets;
mod stiffness;
mod tensor;

pub use cells::{Cells, Load};
pub use grid::{Grid, Resolution};
pub use recovery::{Probes, Samples};
pub use stiffness::{Stiffness, cross_matrix};
pub use tensor::{Stress, Tensor};
