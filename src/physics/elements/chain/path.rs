//! The way of a chain round its sprockets, in the plane in which it runs.

use std::f64::consts::TAU;

use crate::geometry::Vec2;

/// A pitch circle. The radius is negative where the chain passes round it clockwise.
#[derive(Clone, Copy)]
pub struct Circle {
    pub centre: Vec2,
    pub radius: f64,
}

/// The straight run from one pitch circle to the next.
#[derive(Clone, Copy)]
pub struct Run {
    pub start: Vec2,
    pub direction: Vec2,
    pub length: f64,
}

impl Circle {
    /// Where a chain that travels in `direction` touches it.
    pub fn touch(self, direction: Vec2) -> Vec2 {
        self.centre - direction.perp() * self.radius
    }

    /// The common tangent that leaves this circle and meets `next`, each in its own sense.
    pub fn run_to(self, next: Self) -> Run {
        let (between, step) = (next.centre - self.centre, next.radius - self.radius);
        let length = (between.length_squared() - step * step).max(0.0).sqrt();
        let direction = (between * length - between.perp() * step).normalize_or(Vec2::X);
        Run {
            start: self.touch(direction),
            direction,
            length,
        }
    }

    /// The angle, from 0 to a full turn, for which the chain lies on it between two runs.
    pub fn wrap(self, arriving: Run, leaving: Run) -> f64 {
        (self.radius.signum() * arriving.direction.angle_to(leaving.direction)).rem_euclid(TAU)
    }
}

/// The closed path. Run `i` leaves circle `i`.
pub struct Path {
    pub circles: Vec<Circle>,
    pub runs: Vec<Run>,
    pub wraps: Vec<f64>,
}

impl Path {
    pub fn round(circles: Vec<Circle>) -> Self {
        let count = circles.len();
        let runs: Vec<Run> = (0..count)
            .map(|i| circles[i].run_to(circles[(i + 1) % count]))
            .collect();
        let wraps = (0..count)
            .map(|i| circles[i].wrap(runs[(i + count - 1) % count], runs[i]))
            .collect();
        Self {
            circles,
            runs,
            wraps,
        }
    }

    /// The turns that the chain makes in one round: ±1 for a plain loop, 0 for a figure of eight.
    pub fn turns(&self) -> f64 {
        let turned = |(circle, wrap): (&Circle, &f64)| circle.radius.signum() * wrap;
        self.circles
            .iter()
            .zip(&self.wraps)
            .map(turned)
            .sum::<f64>()
            / TAU
    }

    /// The point `distance` along the chain from where it first meets circle `index`, up to the next.
    pub fn point(&self, index: usize, distance: f64) -> Vec2 {
        let (circle, run) = (self.circles[index], self.runs[index]);
        let past_circle = distance - circle.radius.abs() * self.wraps[index];
        if past_circle >= 0.0 {
            return run.start + run.direction * past_circle;
        }
        circle.touch(Vec2::from_angle(past_circle / circle.radius).rotate(run.direction))
    }
}
