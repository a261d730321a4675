//! Solids, and what is derived from them: meshes, sections, mass properties and colliders.
//!
//! Lengths are in metres. A [`Solid`] is a plain description; a [`Shape`] is a validated one that
//! builds each product the first time it is asked for.

mod bounds;
mod csg;
mod decomposition;
mod hollows;
mod import;
mod mass;
mod merge;
mod mesh;
mod outline;
mod polytope;
mod profile;
mod region;
mod section;
mod shading;
mod shape;
mod slice;
mod solid;
mod sweep;
mod teeth;
#[cfg(test)]
mod tests;
mod unroll;

pub use bounds::Bounds;
pub use hollows::Hollow;
pub use import::MeshFormat;
pub use mass::Mass;
pub use mesh::Mesh;
pub use profile::{Corner, Profile};
pub use rapier3d_f64::parry::math::{Mat3, Pose3 as Pose, Rot3 as Rotation, Vec2, Vec3};
pub use region::{Region, Scrap, fan, split_polygon};
pub use shape::Shape;
pub use solid::Solid;
pub use teeth::{Gearing, sprocket};

/// Lengths below this (m) are rounding noise.
const NOISE: f64 = 1e-10;

/// A length as an error message shows it.
pub fn millimetres(length: f64) -> String {
    format!("{} mm", (length * 1e7).round() / 1e4)
}
