mod broad_phase;
mod loose;

use std::sync::Arc;

use super::*;
use crate::geometry::{Rotation, Solid};

fn block(min: [f64; 3], max: [f64; 3]) -> Solid {
    Solid::Box {
        min: min.into(),
        max: max.into(),
    }
}

fn cube(half: f64) -> Solid {
    block([-half; 3], [half; 3])
}

fn floor() -> Solid {
    block([-5.0, -5.0, -0.1], [5.0, 5.0, 0.0])
}

fn tube(inner: f64, outer: f64, bottom: f64, top: f64) -> Solid {
    Solid::cylinder(inner, outer, (bottom, top)).unwrap()
}

/// As if it had come from a file.
fn as_mesh(solid: Solid) -> Solid {
    Solid::Mesh(Arc::clone(Shape::new(solid).unwrap().mesh()))
}

fn at(x: f64, y: f64, z: f64) -> Pose {
    Pose::from_translation(Vec3::new(x, y, z))
}

fn about(axis: Vec3, angle: f64) -> Pose {
    Pose::from_parts(
        Vec3::ZERO,
        Rotation::from_axis_angle(axis.normalize(), angle),
    )
}

/// Each solid on a body of its own, every pair watched, the later part first.
fn broad_phase_over(solids: impl IntoIterator<Item = Solid>) -> BroadPhase {
    let obstacle = |(body, solid)| Obstacle {
        body,
        body_from_part: Pose::IDENTITY,
        shape: Arc::new(Shape::new(solid).unwrap()),
        friction: 0.3,
        has_exact_balls: true,
    };
    let obstacles: Vec<_> = solids.into_iter().enumerate().map(obstacle).collect();
    let pairs = (0..obstacles.len()).flat_map(|a| {
        (0..a).map(move |b| WatchedPair {
            parts: [a, b],
            counts_for_clearance: true,
        })
    });
    BroadPhase::new(obstacles, pairs.collect())
}
