//! Convex solids with flat faces, which planes can split.

use super::outline::sides;
use super::{Bounds, NOISE, Pose, Vec3};

/// The half space `normal · p ≤ level`.
#[derive(Clone, Copy, Debug)]
pub struct Plane {
    pub normal: Vec3,
    pub level: f64,
}

impl Plane {
    pub fn through(point: Vec3, outward: Vec3) -> Self {
        let normal = outward.normalize_or(Vec3::Z);
        Self {
            normal,
            level: normal.dot(point),
        }
    }

    pub fn height(&self, point: Vec3) -> f64 {
        self.normal.dot(point) - self.level
    }

    pub fn flipped(&self) -> Self {
        Self {
            normal: -self.normal,
            level: -self.level,
        }
    }

    pub fn placed(&self, pose: &Pose) -> Self {
        let normal = pose.rotation * self.normal;
        Self {
            normal,
            level: self.level + normal.dot(pose.translation),
        }
    }

    /// The part of a convex polygon inside the half space.
    pub fn clip(&self, polygon: &[Vec3]) -> Vec<Vec3> {
        let mut kept = Vec::with_capacity(polygon.len() + 1);
        for (a, b) in sides(polygon) {
            let (from, to) = (self.height(a), self.height(b));
            if from <= FLUSH {
                kept.push(a);
            }
            if from.min(to) < -FLUSH && from.max(to) > FLUSH {
                kept.push(a.lerp(b, from / (from - to)));
            }
        }
        kept
    }
}

/// A point this near (m) to a plane lies in it.
pub const FLUSH: f64 = 10.0 * NOISE;

#[derive(Clone, Debug)]
pub struct Polytope {
    faces: Vec<(Plane, Vec<Vec3>)>,
}

impl Polytope {
    pub fn cuboid(bounds: Bounds) -> Self {
        let mut faces = Vec::with_capacity(6);
        for axis in 0..3 {
            let [u, v] = [1, 2].map(|step| Vec3::AXES[(axis + step) % 3] * bounds.size());
            for (corner, sense) in [(bounds.min, -1.0), (bounds.max, 1.0)] {
                let polygon = [Vec3::ZERO, u, u + v, v].map(|offset| corner - offset * sense);
                faces.push((
                    Plane::through(corner, Vec3::AXES[axis] * sense),
                    polygon.to_vec(),
                ));
            }
        }
        Self { faces }
    }

    pub fn planes(&self) -> impl Iterator<Item = Plane> + '_ {
        self.faces.iter().map(|face| face.0)
    }

    /// Every corner, once for each face that it is on.
    pub fn points(&self) -> impl Iterator<Item = Vec3> + '_ {
        self.faces.iter().flat_map(|face| face.1.iter().copied())
    }

    pub fn corners(&self) -> Vec<Vec3> {
        distinct(self.points())
    }

    /// The heights of the lowest and the highest corner above a plane.
    pub fn heights(&self, plane: &Plane) -> (f64, f64) {
        self.points()
            .map(|point| plane.height(point))
            .fold((f64::MAX, f64::MIN), |(low, high), h| {
                (low.min(h), high.max(h))
            })
    }

    /// The least width across any face.
    pub fn thickness(&self) -> f64 {
        self.planes()
            .map(|plane| -self.heights(&plane).0)
            .fold(f64::MAX, f64::min)
    }

    /// The part inside the half space, if there is one.
    pub fn clipped(mut self, plane: &Plane) -> Option<Self> {
        let (low, high) = self.heights(plane);
        if high <= FLUSH {
            return Some(self);
        }
        if low >= -FLUSH {
            return None;
        }
        for (_, polygon) in &mut self.faces {
            if polygon.iter().any(|&point| plane.height(point) > FLUSH) {
                *polygon = plane.clip(polygon);
            }
        }
        let mut lid = distinct(self.points().filter(|&point| plane.height(point) >= -FLUSH));
        let middle = lid.iter().sum::<Vec3>() / lid.len() as f64;
        let (u, v) = plane.normal.any_orthonormal_pair();
        let bearing = |point: &Vec3| (*point - middle).dot(v).atan2((*point - middle).dot(u));
        lid.sort_by(|a, b| bearing(a).total_cmp(&bearing(b)));
        self.faces.push((*plane, lid));
        self.faces.retain(|face| face.1.len() >= 3);
        (self.faces.len() >= 4).then_some(self)
    }

    pub fn clipped_by(self, planes: impl IntoIterator<Item = Plane>) -> Option<Self> {
        planes
            .into_iter()
            .try_fold(self, |left, plane| left.clipped(&plane))
    }
}

fn distinct(points: impl Iterator<Item = Vec3>) -> Vec<Vec3> {
    let mut kept: Vec<Vec3> = Vec::new();
    for point in points {
        if kept
            .iter()
            .all(|other| other.distance_squared(point) > FLUSH * FLUSH)
        {
            kept.push(point);
        }
    }
    kept
}
