//! A scene compiled to constant, indexed SI data. No name is looked up while a machine runs.

mod builder;
mod event;
mod joints;
pub mod lesson_kinds;
mod parts;
pub mod presentation;
mod read;
mod settings;
pub mod shape;
mod signals;
mod travel;

pub use builder::Builder;
pub use event::{Event, EventKind};
pub use joints::{Coordinate, Motion};
pub use parts::{Body, Color, GROUND, Part, read_color};
pub use read::{Read, index_of, matches_pattern};
pub use settings::{Integrator, LONGEST_RUN, Settings, outlasts_run};
pub use signals::{Block, Signal, SignalTable, Slot, Values};
pub use travel::{Travel, weighted_sum};

use crate::error::Error;
use crate::scene::Kind;

/// Index into [`Model::parts`].
pub type PartId = usize;
/// Index into [`Model::bodies`].
pub type BodyId = usize;
/// Index into [`Model::coordinates`].
pub type CoordinateId = usize;

pub const KINDS: &[&Kind] = &[
    &settings::SETTINGS,
    &parts::MATERIAL,
    &parts::PART,
    &joints::ROTOR,
    &lesson_kinds::LESSON,
    &lesson_kinds::UNSAFE,
];

#[derive(Default)]
pub struct Model {
    pub settings: Settings,
    pub parts: Vec<Part>,
    /// Parents come before their children; [`GROUND`] is first.
    pub bodies: Vec<Body>,
    pub coordinates: Vec<Coordinate>,
    pub signals: SignalTable,
    pub warnings: Vec<Error>,
}

impl Model {
    /// Every coordinate's value as a run begins.
    pub fn start_position(&self) -> Vec<f64> {
        self.coordinates.iter().map(|c| c.start).collect()
    }
}
