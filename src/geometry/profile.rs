//! The drawn outline of a revolved or extruded solid, and how finely its arcs are divided.

use std::f64::consts::{PI, TAU};

use super::outline::{self, Outline, sides};
use super::{NOISE, Vec2, millimetres};
use crate::error::{Error, Result};

/// The crossing test is quadratic in this.
const MAX_CORNERS: usize = 5000;
/// A corner that turns less than this (rad) is shaded as part of a curve.
const GENTLE_TURN: f64 = 0.2;

/// What curves are being divided for.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail {
    Collide,
    Draw,
    /// For volumes: circles become polygons of equal area.
    Weigh,
    /// The same, for a feature too small to matter much.
    WeighRoughly,
    Measure,
    /// For stress, which is too high at the corners of a coarser polygon.
    Analyse,
}

impl Detail {
    pub fn keeps_area(self) -> bool {
        matches!(self, Self::Weigh | Self::WeighRoughly)
    }

    /// Chords in a full circle; a multiple of four, so that the quadrant points are exact.
    pub fn segments(self, radius: f64) -> usize {
        let for_sag = |sag: f64, least: usize, most: usize| {
            let count = (PI * (radius / (2.0 * sag)).sqrt()).ceil() as usize;
            count.clamp(least, most).next_multiple_of(4)
        };
        match self {
            Self::Collide => for_sag(50e-6, 12, 32),
            Self::Draw if radius < 0.008 => 24,
            Self::Draw if radius < 0.15 => 40,
            Self::Draw => 64,
            Self::Analyse => for_sag(5e-6, 64, 288),
            Self::Weigh => 48,
            Self::WeighRoughly => 12,
            Self::Measure => for_sag(1e-6, 64, 360),
        }
    }
}

/// A point of a profile, rounded off if `fillet` is not zero.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub point: Vec2,
    pub fillet: f64,
}

impl From<Vec2> for Corner {
    fn from(point: Vec2) -> Self {
        Self { point, fillet: 0.0 }
    }
}

/// A point of a divided profile, with the outward normal if the outline is smooth there.
#[derive(Clone, Copy)]
pub struct RimPoint {
    pub point: Vec2,
    pub normal: Option<Vec2>,
}

/// Closed loops that do not cross: outer ones anticlockwise, holes clockwise.
#[derive(Clone, Debug)]
pub struct Profile {
    loops: Vec<Vec<Corner>>,
}

impl Profile {
    /// A single loop, given either way round.
    pub fn new(corners: impl IntoIterator<Item = impl Into<Corner>>) -> Result<Self> {
        let mut corners: Vec<Corner> = corners.into_iter().map(Into::into).collect();
        if corners.len() > MAX_CORNERS {
            let count = corners.len();
            return Err(Error::new(format!(
                "the profile has {count} points; the limit is {MAX_CORNERS}"
            )));
        }
        if corners
            .iter()
            .any(|corner| !(corner.point.is_finite() && corner.fillet >= 0.0))
        {
            return Err(Error::new(
                "a profile needs finite points and fillet radii that are not negative",
            ));
        }
        outline::drop_idle_points(&mut corners, |corner| corner.point);
        if corners.len() < 3 {
            return Err(Error::new("the profile encloses no area")
                .with_help("give at least three points that are not on one line"));
        }
        let points: Vec<Vec2> = corners.iter().map(|corner| corner.point).collect();
        refuse_crossing(&points)?;
        refuse_large_fillets(&corners)?;
        if outline::area(&points) < 0.0 {
            corners.reverse();
        }
        Ok(Self {
            loops: vec![corners],
        })
    }

    /// The mirror image in the first axis.
    pub fn upside_down(mut self) -> Self {
        for corners in &mut self.loops {
            corners
                .iter_mut()
                .for_each(|corner| corner.point.y = -corner.point.y);
            corners.reverse();
        }
        self
    }

    /// From loops already known to be sound.
    pub(super) fn trusted(outline: Outline) -> Self {
        let sharp = |points: Vec<Vec2>| points.into_iter().map(Corner::from).collect();
        Self {
            loops: outline.into_iter().map(sharp).collect(),
        }
    }

    /// The half disc that revolves into a sphere.
    pub(super) fn half_disc(radius: f64) -> Self {
        let corner = |point: Vec2| Corner {
            point,
            fillet: point.x,
        };
        let square = outline::rectangle(Vec2::new(0.0, -radius), Vec2::splat(radius));
        Self {
            loops: vec![square.into_iter().map(corner).collect()],
        }
    }

    /// The least and greatest coordinates, fillets not taken off.
    pub(super) fn extent(&self) -> (Vec2, Vec2) {
        self.loops.iter().flatten().fold(
            (Vec2::INFINITY, Vec2::NEG_INFINITY),
            |(min, max), corner| (min.min(corner.point), max.max(corner.point)),
        )
    }

    pub(super) fn outline(&self, detail: Detail) -> Outline {
        let bare = |rim: Vec<RimPoint>| rim.into_iter().map(|at| at.point).collect();
        self.rims(detail).into_iter().map(bare).collect()
    }

    pub(super) fn rims(&self, detail: Detail) -> Vec<Vec<RimPoint>> {
        self.loops
            .iter()
            .map(|corners| rim(corners, detail))
            .collect()
    }
}

/// The unit directions into and out of a corner, and the signed angle between them.
fn turn_at(corners: &[Corner], index: usize) -> (Vec2, Vec2, f64) {
    let count = corners.len();
    let [a, b, c] = [count - 1, 0, 1].map(|step| corners[(index + step) % count].point);
    let (into, out) = ((b - a).normalize_or_zero(), (c - b).normalize_or_zero());
    (into, out, into.perp_dot(out).atan2(into.dot(out)))
}

/// How much of each adjoining side a corner's fillet takes.
fn setback(corners: &[Corner], index: usize) -> f64 {
    corners[index].fillet * (turn_at(corners, index).2.abs() / 2.0).tan()
}

fn rim(corners: &[Corner], detail: Detail) -> Vec<RimPoint> {
    let mut rim: Vec<RimPoint> = Vec::with_capacity(corners.len());
    for (index, &Corner { point, fillet }) in corners.iter().enumerate() {
        let (into, out, turn) = turn_at(corners, index);
        if fillet <= NOISE {
            let normal =
                (turn.abs() < GENTLE_TURN).then(|| -(into + out).normalize_or_zero().perp());
            rim.push(RimPoint { point, normal });
            continue;
        }
        let radius = fillet * turn.signum();
        let centre = point - into * setback(corners, index) + into.perp() * radius;
        let steps = (turn.abs() / TAU * detail.segments(fillet) as f64 - 1e-9)
            .ceil()
            .max(1.0);
        // Inner points stand out by two thirds of the sag, which is the area that chords lose.
        let swell = if detail.keeps_area() && steps > 1.0 {
            1.0 + (turn / steps).powi(2) / 12.0 * steps / (steps - 1.0)
        } else {
            1.0
        };
        rim.extend((0..=steps as usize).map(|step| {
            let normal = Vec2::from_angle(turn * step as f64 / steps).rotate(-into.perp());
            let reach = if step == 0 || step == steps as usize {
                radius
            } else {
                radius * swell
            };
            RimPoint {
                point: centre + normal * reach,
                normal: Some(normal),
            }
        }));
    }
    // A fillet may use up a whole side, which leaves two points in one place.
    rim.dedup_by(|a, b| a.point.distance(b.point) < 10.0 * NOISE);
    if rim.len() > 1 && rim[0].point.distance(rim[rim.len() - 1].point) < 10.0 * NOISE {
        rim.pop();
    }
    rim
}

fn shown(point: Vec2) -> String {
    format!("({}, {})", millimetres(point.x), millimetres(point.y))
}

fn refuse_crossing(points: &[Vec2]) -> Result<()> {
    let all: Vec<(Vec2, Vec2)> = sides(points).collect();
    for (index, &(a, b)) in all.iter().enumerate() {
        let apart = &all[(index + 2).min(all.len())..all.len() - usize::from(index == 0)];
        if let Some(&(c, d)) = apart.iter().find(|&&(c, d)| sides_meet(a, b, c, d)) {
            let [a, b, c, d] = [a, b, c, d].map(shown);
            return Err(Error::new(format!(
                "the profile crosses itself: the side from {a} to {b} meets the side from {c} to {d}"
            ))
            .with_help("list the points in order round the outline; the last joins the first"));
        }
    }
    Ok(())
}

fn sides_meet(a: Vec2, b: Vec2, c: Vec2, d: Vec2) -> bool {
    let straddles = |a: Vec2, b: Vec2, c: Vec2, d: Vec2| {
        (b - a).perp_dot(c - a) * (b - a).perp_dot(d - a) <= 0.0
    };
    let boxes_meet = a.min(b).cmple(c.max(d)).all() && c.min(d).cmple(a.max(b)).all();
    boxes_meet && straddles(a, b, c, d) && straddles(c, d, a, b)
}

fn refuse_large_fillets(corners: &[Corner]) -> Result<()> {
    for index in 0..corners.len() {
        let next = (index + 1) % corners.len();
        let (from, to) = (corners[index].point, corners[next].point);
        let needed = setback(corners, index) + setback(corners, next);
        if needed > from.distance(to) + NOISE {
            return Err(Error::new(format!(
                "the side from {} to {} is {} long, but its fillets take {}",
                shown(from),
                shown(to),
                millimetres(from.distance(to)),
                millimetres(needed)
            )));
        }
    }
    Ok(())
}
