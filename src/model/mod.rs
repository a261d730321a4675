//! A scene compiled to constant, indexed SI data. No name is looked up while a machine runs.

mod ball;
mod builder;
mod event;
mod feeds;
mod id;
mod joints;

mod parts;
pub mod presentation;
mod read;
mod settings;
pub mod shape;
mod signals;
mod start;
mod travel;

pub use ball::{BALL, Ball, FREE};
pub use builder::Builder;
pub use event::{Event, EventKind};
pub use feeds::least_size;
pub(crate) use id::identifier;
pub use id::{Id, Ids};
pub use joints::{Coordinate, Motion};
pub use parts::{Body, Color, Part, STEEL_MODULUS, read_color};
pub use read::{Read, index_of, matches_pattern};
pub use settings::{Integrator, LONGEST_RUN, MOST_STEPS, Settings};
pub use signals::{Block, Signal, SignalTable, Slot, Values};
pub use travel::{Travel, weighted_sum};

use crate::error::Error;
use crate::geometry::{Pose, Rotation};
use crate::scene::Kind;

identifier! {
    /// Index into [`Model::parts`].
    pub PartId: Part
}
identifier! {
    /// Index into [`Model::bodies`], and into the poses of the bodies.
    pub BodyId: Body, Pose
}
identifier! {
    /// Index into [`Model::coordinates`], and into their positions, speeds and forces.
    pub CoordinateId: Coordinate, f64
}

pub const GROUND: BodyId = BodyId(0);

pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    let own = [
        &settings::SETTINGS,
        &parts::MATERIAL,
        &parts::PART,
        &joints::SLIDE,
        &joints::TURN,
        &BALL,
        &FREE,
        &joints::ROTOR,
    ];
    own.into_iter().chain(shape::KINDS.iter().copied())
}

#[derive(Default)]
pub struct Model {
    pub settings: Settings,
    /// Whether it comes from a recording or a record of the first release, which must replay as it was made.
    pub is_first_release: bool,
    pub parts: Vec<Part>,
    /// Parents come before their children; [`GROUND`] is first.
    pub bodies: Vec<Body>,
    /// Joints, rotors, flows, and last the spare joints of the bodies that may come loose.
    pub coordinates: Vec<Coordinate>,
    pub spare_coordinates: usize,
    pub balls: Vec<Ball>,
    pub signals: SignalTable,
    pub feeds: feeds::Feeds,
    pub start: start::Start,
    pub warnings: Vec<Error>,
}

impl Model {
    pub fn part_ids(&self) -> Ids<PartId> {
        PartId::all(self.parts.len())
    }

    /// All but the spare ones.
    fn standing_coordinates(&self) -> &[Coordinate] {
        &self.coordinates[..self.coordinates.len() - self.spare_coordinates]
    }

    /// Every coordinate's value as a run begins.
    pub fn start_position(&self) -> Vec<f64> {
        self.standing_coordinates()
            .iter()
            .map(|c| c.start)
            .collect()
    }

    pub fn start_velocity(&self) -> Vec<f64> {
        let speeds = self.standing_coordinates().iter().map(|c| c.start_speed);
        speeds.map(Option::unwrap_or_default).collect()
    }

    /// Lets a run begin in this state.
    pub fn start_from(&mut self, position: &[f64], velocity: &[f64], attitudes: &[Rotation]) {
        for ((coordinate, &position), &speed) in
            self.coordinates.iter_mut().zip(position).zip(velocity)
        {
            (coordinate.start, coordinate.start_speed) = (position, Some(speed));
            self.signals.set_initial(coordinate.position, position);
            self.signals.set_initial(coordinate.speed, speed);
        }
        for (ball, &attitude) in self.balls.iter_mut().zip(attitudes) {
            ball.start = attitude;
            for (&slot, reading) in ball.signals.iter().flatten().zip(Ball::readings(attitude)) {
                self.signals.set_initial(slot, reading);
            }
        }
    }

    /// The balls whose coordinates are among the first `count`.
    pub fn balls_among(&self, count: usize) -> &[Ball] {
        &self.balls[..self
            .balls
            .partition_point(|ball| ball.first.index() < count)]
    }
}
