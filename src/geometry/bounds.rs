//! Axis-aligned boxes round things.

use super::{Mat3, Pose, Vec3};

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3,
    pub max: Vec3,
}

impl Bounds {
    pub const EMPTY: Self = Self {
        min: Vec3::INFINITY,
        max: Vec3::NEG_INFINITY,
    };

    pub fn around(points: impl IntoIterator<Item = Vec3>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| {
            all.with(Self {
                min: point,
                max: point,
            })
        })
    }

    /// The box round both.
    pub fn with(self, other: Self) -> Self {
        Self {
            min: self.min.min(other.min),
            max: self.max.max(other.max),
        }
    }

    /// The box common to both; inside out if they are apart.
    pub fn within(self, other: Self) -> Self {
        Self {
            min: self.min.max(other.min),
            max: self.max.min(other.max),
        }
    }

    pub fn centre(&self) -> Vec3 {
        (self.min + self.max) / 2.0
    }

    pub fn size(&self) -> Vec3 {
        self.max - self.min
    }

    pub fn corners(&self) -> [Vec3; 8] {
        let ends = [self.min, self.max];
        std::array::from_fn(|i| Vec3::new(ends[i & 1].x, ends[i >> 1 & 1].y, ends[i >> 2].z))
    }

    pub fn has_volume(&self) -> bool {
        self.size().min_element() > super::NOISE
    }

    /// Whether the two share a volume; boxes that only touch do not.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.within(*other).has_volume()
    }

    /// The distance between the two, zero if they meet.
    pub fn distance(&self, other: &Self) -> f64 {
        self.within(*other).size().min(Vec3::ZERO).length()
    }

    /// The box round this one after it has been moved.
    pub fn placed(&self, pose: &Pose) -> Self {
        let centre = pose.transform_point(self.centre());
        let half = Mat3::from_quat(pose.rotation).abs() * self.size() / 2.0;
        Self {
            min: centre - half,
            max: centre + half,
        }
    }
}
