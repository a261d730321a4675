//! Links to the real machine: its controller, its measurements and its drawings.

pub mod compare;
pub mod serve;
pub mod urdf;
