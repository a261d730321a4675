//! A perspective camera. An orthographic one is the same, from so far away that no pixel differs.

use epaint::{Pos2, Rect, pos2};

use crate::geometry::{Vec2, Vec3};
use crate::model::presentation::View;
use crate::physics::Drawing;

/// Nothing nearer to the eye than this share of the target's distance is drawn.
const NEAREST: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub eye: Vec3,
    pub target: Vec3,
    pub up: Vec3,
    /// From the picture's top to its bottom, in radians.
    pub field_of_view: f64,
}

impl Camera {
    /// The camera that fits `view` into a picture of this width over height.
    pub fn of(view: &View, drawing: &Drawing, aspect: f64) -> Self {
        let target = drawing.frame(view.follow).transform_point(view.target);
        let height = view.size.y.max(view.size.x / aspect);
        Self {
            eye: target + view.from * height / (2.0 * (View::FIELD_OF_VIEW / 2.0).tan()),
            target,
            up: view.up,
            field_of_view: View::FIELD_OF_VIEW,
        }
    }

    /// The same picture at the target, through another lens.
    #[cfg(feature = "viewer")]
    pub fn with_field_of_view(self, field_of_view: f64) -> Self {
        let retreat = (self.field_of_view / 2.0).tan() / (field_of_view / 2.0).tan();
        Self {
            eye: self.target + (self.eye - self.target) * retreat,
            field_of_view,
            ..self
        }
    }

    /// Unit vectors to the right, up, and away from the eye.
    pub fn axes(&self) -> [Vec3; 3] {
        let forward = (self.target - self.eye).normalize_or(Vec3::Y);
        let right = (forward.cross(self.up)).normalize_or(forward.any_orthonormal_vector());
        [right, right.cross(forward), forward]
    }

    /// The least depth that is drawn.
    pub fn near(&self) -> f64 {
        NEAREST * self.eye.distance(self.target)
    }

    /// Pixels that a metre covers at a depth of one metre, in a picture of this height.
    pub fn focal_length(&self, height: f64) -> f64 {
        height / (2.0 * (self.field_of_view / 2.0).tan())
    }

    /// Where a point of the world falls in `rect`, or beside it; `None` if it is behind the eye.
    pub fn project(&self, point: Vec3, rect: Rect) -> Option<Pos2> {
        let [x, y, depth] = self.axes().map(|axis| axis.dot(point - self.eye));
        let offset = Vec2::new(x, y) * self.focal_length(rect.height().into()) / depth;
        let centre = rect.center();
        (depth >= self.near()).then(|| pos2(centre.x + offset.x as f32, centre.y - offset.y as f32))
    }

    /// The direction from the eye through a point of the picture.
    #[cfg(feature = "viewer")]
    pub fn ray(&self, at: Pos2, rect: Rect) -> Vec3 {
        let ([right, up, forward], offset) = (self.axes(), at - rect.center());
        let across = right * f64::from(offset.x) - up * f64::from(offset.y);
        (forward * self.focal_length(rect.height().into()) + across).normalize()
    }

    /// Metres that one pixel covers at the depth of `point`.
    pub fn pixel_size(&self, point: Vec3, rect: Rect) -> f64 {
        self.axes()[2].dot(point - self.eye) / self.focal_length(rect.height().into())
    }
}
