//! The colour of a surface, under lights that move with the camera.

use super::facets::Lens;
use crate::geometry::{Pose, Vec2, Vec3};
use crate::model::Color;
use crate::picture::field::field_color;
use crate::picture::palette::{INK, PAPER};
use crate::picture::{HotSpot, Piece, Subject};

/// Towards each light, in the camera's frame: above the left shoulder, and low on the right.
const KEY_LIGHT: Vec3 = Vec3::new(-0.42, -0.58, -0.698);
const FILL_LIGHT: Vec3 = Vec3::new(0.74, 0.2, -0.642);
/// The normal that glints. It is level, so that an upright shaft gets a streak.
const GLINT: Vec3 = Vec3::new(-0.4, 0.0, -0.916);
/// Pixels from one hatch line to the next, along a row.
const HATCH_PITCH: f64 = 10.0;

/// sRGB from 0 to 255, unrounded.
#[derive(Clone, Copy, Default)]
pub struct Rgb(f32, f32, f32);

impl Rgb {
    pub fn of([red, green, blue]: Color) -> Self {
        Self(red.into(), green.into(), blue.into())
    }

    pub fn color(self) -> Color {
        [self.0, self.1, self.2].map(|channel| (channel + 0.5) as u8)
    }

    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1, self.2 + other.2)
    }

    pub fn times(self, factor: f32) -> Self {
        Self(self.0 * factor, self.1 * factor, self.2 * factor)
    }

    pub fn towards(self, other: Self, share: f32) -> Self {
        self.times(1.0 - share).plus(other.times(share))
    }
}

/// What a sample shows, in the camera's frame.
pub struct Surface {
    pub material: usize,
    pub point: Vec3,
    pub normal: Vec3,
    /// Of a stress field: its share of the scale, and its hatching.
    pub shade: Vec2,
}

#[derive(Clone)]
pub struct Material {
    color: Rgb,
    /// The heaviest load comes last.
    tints: Vec<Tint>,
    /// Only on a cut face: the direction across its lines. They keep still, which keeps a GIF small.
    hatch: Option<Vec2>,
    has_field: bool,
}

#[derive(Clone)]
struct Tint {
    point: Vec3,
    reach: f64,
    color: Rgb,
    strength: f64,
}

impl Material {
    pub fn new(piece: &Piece, places: &[HotSpot], camera_from_world: &Pose) -> Self {
        let mut own: Vec<_> = places
            .iter()
            .filter(|p| Subject::Part(p.part) == piece.subject)
            .collect();
        own.sort_by(|a, b| {
            a.utilisation
                .unwrap_or(0.0)
                .total_cmp(&b.utilisation.unwrap_or(0.0))
        });
        let tints = own.into_iter().filter_map(|place| {
            let (color, strength) = place.tint()?;
            Some(Tint {
                point: camera_from_world.transform_point(place.point),
                reach: place.reach,
                color: Rgb::of(color),
                strength,
            })
        });
        Self {
            color: Rgb::of(piece.color),
            tints: tints.collect(),
            hatch: None,
            has_field: piece.shades.is_some(),
        }
    }

    /// The same part's cut face. Every other part is hatched the other way, as on a drawing.
    pub fn hatched(&self, index: usize) -> Self {
        let across = Vec2::new(1.0, if index.is_multiple_of(2) { 1.0 } else { -1.0 });
        Self {
            hatch: Some(across),
            ..self.clone()
        }
    }

    pub fn outline(&self) -> Rgb {
        Rgb::of(INK).towards(self.color, 0.12)
    }

    pub fn shade(&self, surface: &Surface, lens: &Lens, samples: usize) -> Rgb {
        let mut color = self.color;
        for tint in &self.tints {
            let left = 1.0 - surface.point.distance_squared(tint.point) / tint.reach.powi(2);
            if left > 0.0 {
                color = color.towards(tint.color, (tint.strength * left) as f32);
            }
        }
        let pixels = surface.point.truncate() / surface.point.z * (lens.focal / samples as f64);
        if let Some(across) = self.hatch {
            let is_line = pixels.dot(across).rem_euclid(HATCH_PITCH) < 1.2;
            return color.times(if is_line { 0.84 } else { 1.03 });
        }
        let facing = |light: Vec3| surface.normal.dot(light).max(0.0) as f32;
        let light = 0.5 - 0.08 * surface.normal.y as f32
            + 0.52 * facing(KEY_LIGHT)
            + 0.16 * facing(FILL_LIGHT);
        if self.has_field {
            // Gently lit, so that its colours can still be matched with the scale.
            let color = Rgb::of(field_color(surface.shade.x)).times(0.62 + 0.38 * light);
            let is_line = pixels.element_sum().rem_euclid(0.7 * HATCH_PITCH) < 1.5;
            let is_dark = !(0.2..0.8).contains(&surface.shade.x);
            let ink = Rgb::of(if is_dark { PAPER } else { INK });
            return color.towards(
                ink,
                if surface.shade.y > 0.5 && is_line {
                    0.4
                } else {
                    0.0
                },
            );
        }
        color
            .times(light)
            .towards(Rgb(255.0, 255.0, 255.0), 0.32 * facing(GLINT).powi(36))
    }
}
