//! What a machine looks like at a moment of a run. The viewer draws it with the GPU, and
//! `render` and the report without one.
//!
//! A [`Camera`] and a [`Look`] come from a scene's view. [`pieces`] lists the meshes to draw, and
//! [`hot_spots`] the checked places that tint them. An [`overlay::Overlay`] gives the shapes to paint on top.

mod animation;
pub mod axis;
mod camera;
mod field;
mod film;
mod hot_spots;
mod image;
mod look;
pub mod overlay;
pub mod palette;
mod panel;
mod pen;
mod pieces;
mod raster;
mod renderer;
mod sight;
#[cfg(test)]
mod tests;

pub use camera::Camera;
#[cfg(feature = "viewer")]
pub use field::FIELD_BANDS;
pub use field::{FieldLayer, FieldSource, FieldStyle};
pub use film::{film, frame_times};
pub use hot_spots::{HotSpot, hot_spots};
pub use image::Image;
#[cfg(feature = "viewer")]
pub use look::Explosion;
pub use look::Look;
pub use panel::Panel;
pub use pieces::{Piece, Subject, collisions, pieces};
pub use renderer::Renderer;
#[cfg(feature = "viewer")]
pub use sight::hit_facet;
pub use sight::is_covered;
