//! Six-vectors about the world origin.

use std::ops::{Add, Mul};

use crate::geometry::Vec3;

/// A twist (angular and linear velocity) or a wrench (moment and force).
#[derive(Clone, Copy, Default)]
pub struct Spatial {
    pub angular: Vec3,
    pub linear: Vec3,
}

impl Spatial {
    /// For a twist, the velocity of a point.
    pub fn at(self, point: Vec3) -> Vec3 {
        self.linear + self.angular.cross(point)
    }

    /// The wrench of a force acting through a point.
    pub fn force(force: Vec3, point: Vec3) -> Self {
        Self {
            angular: point.cross(force),
            linear: force,
        }
    }

    pub fn moment(moment: Vec3) -> Self {
        Self {
            angular: moment,
            linear: Vec3::ZERO,
        }
    }

    pub fn dot(self, other: Self) -> f64 {
        self.angular.dot(other.angular) + self.linear.dot(other.linear)
    }

    /// Rate of change of a twist that is carried along by this one.
    pub(super) fn carry(self, twist: Self) -> Self {
        Self {
            angular: self.angular.cross(twist.angular),
            linear: self.angular.cross(twist.linear) + self.linear.cross(twist.angular),
        }
    }
}

impl Add for Spatial {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            angular: self.angular + other.angular,
            linear: self.linear + other.linear,
        }
    }
}

impl Mul<f64> for Spatial {
    type Output = Self;

    fn mul(self, scale: f64) -> Self {
        Self {
            angular: self.angular * scale,
            linear: self.linear * scale,
        }
    }
}
