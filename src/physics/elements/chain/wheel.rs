//! One sprocket of a chain drive: where it stands, and how much chain it has moved.

use std::f64::consts::{PI, TAU};

use super::path::Circle;
use crate::geometry::{Pose, Vec2, Vec3};
use crate::model::{BodyId, Slot};

pub struct Wheel {
    pub body: BodyId,
    /// The sprocket lies in this frame's xy plane, with a roller seat on x.
    pub body_from_wheel: Pose,
    pub teeth: f64,
    /// 1 if the chain passes round it anticlockwise, else −1.
    pub sense: f64,
    pub pitch: f64,
    /// Whether the chain lies on it as a polygon, and not as on a smooth drum.
    pub is_polygon: bool,
    /// The direction of its seat, counting whole turns.
    pub angle: Slot,
}

/// A sprocket at one moment.
#[derive(Clone, Copy)]
pub struct Stance {
    pub circle: Circle,
    pub angle: f64,
}

/// The chain that has passed a point of a sprocket, and how much passes per radian.
#[derive(Clone, Copy)]
pub struct Feed {
    pub length: f64,
    pub lever: f64,
}

impl Wheel {
    pub fn pitch_radius(&self) -> f64 {
        self.pitch / (2.0 * (PI / self.teeth).sin())
    }

    /// Chain moved per radian, over a whole tooth.
    pub fn mean_radius(&self) -> f64 {
        self.teeth * self.pitch / TAU
    }

    /// Of all the angles that show the same pose, takes the one nearest to `expected`.
    pub fn stance(&self, plane_from_body: &Pose, expected: f64) -> Stance {
        let pose = plane_from_body * self.body_from_wheel;
        let seen = (pose.rotation * Vec3::X).truncate().to_angle();
        Stance {
            circle: Circle {
                centre: pose.translation.truncate(),
                radius: self.sense * self.pitch_radius(),
            },
            angle: seen + TAU * ((expected - seen) / TAU).round(),
        }
    }

    /// The direction from the centre to where a chain travelling in `direction` touches.
    pub fn bearing(&self, direction: Vec2) -> f64 {
        (-self.sense * direction.perp()).to_angle()
    }

    /// What passes the touching point with the seat `past` it by this angle.
    ///
    /// On a polygon the run hangs on the roller nearest that point, at an angle ψ from it. That
    /// roller has moved `R·sin ψ` along the run, on a lever of `R·cos ψ`.
    pub fn feed(&self, past: f64) -> Feed {
        if !self.is_polygon {
            let lever = self.sense * self.mean_radius();
            return Feed {
                length: lever * past,
                lever,
            };
        }
        let tooth = TAU / self.teeth;
        let passed = (past / tooth).round();
        let (sin, cos) = (past - passed * tooth).sin_cos();
        let radius = self.pitch_radius();
        Feed {
            length: self.sense * (passed * self.pitch + radius * sin),
            lever: self.sense * radius * cos,
        }
    }
}
