//! Collision geometry: which parts touch, how near the others come, and how loose bodies fall.
//!
//! It knows no model: a part here is a place in its own list of obstacles, and a body one in a
//! list of poses.

mod alarms;
mod broad_phase;
mod clusters;
mod collider;
mod convex;
mod envelope;
mod loose;
mod motion;
mod odometer;
mod pair;
mod queries;
mod rigid;
#[cfg(test)]
mod tests;
mod touches;

use std::sync::Arc;

pub use broad_phase::{BroadPhase, BroadPhaseState};
pub use loose::LooseWorld;

use crate::geometry::{Pose, Shape, Vec3};

/// Surfaces nearer than this (m) count as touching, whichever way they move.
const SKIN: f64 = 1e-5;
/// Contacts are looked for this many steps ahead, which leaves room for acceleration.
const STEPS_AHEAD: f64 = 2.0;

/// A part that others can hit. Its place in the list of obstacles is its id; body 0 is the ground.
#[derive(Clone)]
pub struct Obstacle {
    pub body: usize,
    pub body_from_part: Pose,
    pub shape: Arc<Shape>,
    pub friction: f64,
    /// Whether a ball is measured from its centre. A fixed step keeps to the general search.
    pub has_exact_balls: bool,
}

/// Two parts that must not pass through each other.
#[derive(Clone, Copy, Debug)]
pub struct WatchedPair {
    pub parts: [usize; 2],
    pub counts_for_clearance: bool,
}

/// A point where two parts touch, or are about to.
#[derive(Clone, Copy, Debug)]
pub struct Touch {
    /// Index into the watched pairs.
    pub pair: usize,
    /// Midway between the two surfaces.
    pub point: Vec3,
    /// Direction of the force on the pair's first part.
    pub normal: Vec3,
    /// Negative for penetration.
    pub gap: f64,
}

/// The nearest that two parts have come.
#[derive(Clone, Copy, Debug)]
pub struct Clearance<Part = usize> {
    /// Zero once they have touched.
    pub distance: f64,
    pub parts: [Part; 2],
    pub time: f64,
    /// The nearest point of each part, in the world.
    pub points: [Vec3; 2],
}

/// A loose body's first hit on a part.
#[derive(Clone, Copy, Debug)]
pub struct Impact {
    /// The loose part, then the part it hit.
    pub parts: [usize; 2],
    /// Speed of approach along the contact normal.
    pub speed: f64,
}
