//! Finds the patch of a part's surface on which a load acts.
//!
//! A site is first rounded to a grid, so that a load that creeps along needs few patches, and the
//! same moment always gets the same one.

mod interface;

pub use interface::Interface;

use std::f64::consts::PI;
use std::sync::Arc;

use super::patch::Patch;
use super::surface::{Pad, Surface};
use crate::geometry::{Bounds, Pose, Region, Rotation, Vec3};
use crate::model::{Id, Model, Motion, PartId};

/// In pads: the radius over which a load at a point is spread.
const POINT_RADIUS: f64 = 1.5;
/// In pads: faces this near to one another are in contact.
const CONTACT_GAP: f64 = 0.12;
/// Cosine of the most that a face may turn from a contact's normal.
const FACING: f64 = 0.6;
/// A bearing's width, as a share of its journal's diameter.
const BEARING_WIDTH: f64 = 0.35;

/// In the part's frame.
#[derive(Clone)]
pub enum Site {
    Stated(Arc<Region>),
    Point(Vec3),
    Contact {
        other: PartId,
        part_from_other: Pose,
        point: Vec3,
        facing: Vec3,
        /// The axis, if the contact runs all round one.
        ring: Option<Vec3>,
    },
    Interface(Interface),
    /// The face that lies furthest in this direction.
    End(Vec3),
    /// The outside of a shaft at some points of its axis.
    Journals(Vec<Vec3>, Vec3),
}

/// How a patch was found, and so how far it can be trusted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    Stated,
    Touching,
    /// The place is known, and the size is not.
    AssumedSize,
    AssumedPlace,
}

pub type Found = Option<(Arc<Patch>, Basis)>;

pub struct Finder<'a> {
    pub model: &'a Model,
    pub part: PartId,
    pub surface: &'a Surface,
}

impl Finder<'_> {
    /// Returns numbers that are equal for equal sites.
    pub fn round(&self, site: &mut Site) -> Vec<i64> {
        let (pad, mut key) = (self.surface.pad_size, Vec::new());
        let mut number = |value: &mut f64, step: f64| {
            let steps = (*value / step).round();
            key.push(steps as i64);
            *value = steps * step;
        };
        let mut vector =
            |own: &mut Vec3, step| (0..3).for_each(|axis| number(&mut own[axis], step));
        let mut direction = |own: &mut Vec3, step| {
            vector(own, step);
            *own = own.normalize();
        };
        let tags = match site {
            Site::Stated(region) => [0, Arc::as_ptr(region) as usize, 0],
            Site::Point(point) => {
                (0..3).for_each(|axis| number(&mut point[axis], pad / 2.0));
                [1, 0, 0]
            }
            Site::Contact {
                other,
                part_from_other,
                point,
                facing,
                ring,
            } => {
                direction(facing, 0.1);
                ring.iter_mut().for_each(|axis| direction(axis, 0.01));
                vector(point, pad / 2.0);
                round_pose(part_from_other, *point, pad, &mut vector);
                [2, other.index(), 0]
            }
            Site::Interface(interface) => {
                let Interface {
                    upper,
                    holder,
                    travels,
                    lower_from_upper,
                } = interface;
                if travels.is_empty() {
                    round_pose(lower_from_upper, Vec3::ZERO, pad, &mut vector);
                } else {
                    // A turn is taken to leave the same faces in touch.
                    *lower_from_upper =
                        self.model.bodies[self.model.parts[*upper].body].parent_from_rest;
                }
                for (joint, travel) in travels {
                    let own = &self.model.coordinates[*joint];
                    if let Some(axis) = own.axis.filter(|_| own.motion == Motion::Linear) {
                        number(travel, 2.0 * pad);
                        *lower_from_upper *= Pose::from_translation(axis.direction * *travel);
                    }
                }
                [3, upper.index(), holder.map_or(usize::MAX, Id::index)]
            }
            Site::End(along) => {
                direction(along, 1e-4);
                [4, 0, 0]
            }
            Site::Journals(places, axis) => {
                direction(axis, 1e-6);
                places.iter_mut().for_each(|place| vector(place, 1e-6));
                [5, 0, 0]
            }
        };
        key.extend(tags.map(|tag| tag as i64));
        key
    }

    pub fn find(&self, site: &Site) -> Found {
        match site {
            Site::Stated(region) => {
                let mut shares = vec![0.0; self.surface.mesh.triangles.len()];
                for scrap in self.surface.mesh.within(&region.solid) {
                    shares[scrap.triangle as usize] +=
                        scrap.area() / self.surface.facet(scrap.triangle).area();
                }
                self.patch((0..).zip(shares).collect(), Basis::Stated)
                    .or_else(|| self.near(region.centre, Basis::AssumedSize))
            }
            Site::Point(point) => self.near(*point, Basis::AssumedSize),
            &Site::Contact {
                other,
                part_from_other,
                point,
                facing,
                ring,
            } => {
                let faces = |pad: &Pad| match ring {
                    Some(axis) => (pad.normal - facing).dot(axis).abs() < 0.25,
                    None => pad.normal.dot(facing) > FACING,
                };
                let gap = CONTACT_GAP * self.surface.pad_size;
                let pads = self.gaps(&[(other, part_from_other)], gap, &faces);
                self.large_patch(pads.into_iter().map(|own| own.0), Basis::Touching)
                    .or_else(|| self.near(point, Basis::AssumedSize))
            }
            Site::Interface(interface) => self.interface(interface),
            Site::End(along) => {
                let ahead = |pad: &&Pad| pad.centre.dot(*along);
                let last = self
                    .surface
                    .pads
                    .iter()
                    .max_by(|a, b| ahead(a).total_cmp(&ahead(b)))?;
                let is_end = |pad: &&Pad| {
                    pad.normal.dot(*along) > 0.7
                        && ahead(pad) > ahead(&last) - self.surface.pad_size
                };
                self.large_patch(self.surface.pads.iter().filter(is_end), Basis::AssumedPlace)
                    .or_else(|| self.near(last.centre, Basis::AssumedPlace))
            }
            Site::Journals(places, axis) => {
                let triangles = places.iter().flat_map(|&place| self.journal(place, *axis));
                (self.patch(triangles.collect(), Basis::AssumedSize))
                    .or_else(|| self.near(places[0], Basis::AssumedSize))
            }
        }
    }

    fn patch(&self, triangles: Vec<(u32, f64)>, basis: Basis) -> Found {
        Some((Arc::new(Patch::new(self.surface, triangles)?), basis))
    }

    fn of_pads<'p>(&self, pads: impl Iterator<Item = &'p Pad>, basis: Basis) -> Found {
        self.patch(
            pads.flat_map(|pad| &pad.triangles)
                .map(|&own| (own, 1.0))
                .collect(),
            basis,
        )
    }

    /// `None` for one that is too small for the cells to resolve.
    fn large_patch<'p>(&self, pads: impl Iterator<Item = &'p Pad>, basis: Basis) -> Found {
        let least = 0.25 * PI * (POINT_RADIUS * self.surface.pad_size).powi(2);
        self.of_pads(pads, basis)
            .filter(|found| found.0.area >= least)
    }

    /// The surface that is nearest to a point: a spot on a face, or the ring round a pin's middle.
    fn near(&self, point: Vec3, basis: Basis) -> Found {
        let facets =
            || (0..self.surface.mesh.triangles.len() as u32).map(|own| self.surface.facet(own));
        let distance = |facet: &crate::geometry::Scrap| facet.centre().distance(point);
        let nearest = facets()
            .filter(|own| own.area() > 0.0)
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let (gap, normal) = (distance(&nearest), nearest.area_vector().normalize());
        let radius = (POINT_RADIUS * self.surface.pad_size).max(0.6 * gap);
        let shares = facets().filter_map(|facet| {
            let share = 1.0 - (distance(&facet).powi(2) - gap * gap) / (radius * radius);
            // Not the far side of a thin wall.
            let is_behind = facet.area_vector().normalize_or_zero().dot(normal) < -0.5
                && gap < 0.5 * distance(&facet);
            (share > 0.0 && !is_behind).then_some((facet.triangle, share))
        });
        self.patch(shares.collect(), basis)
    }

    fn journal(&self, place: Vec3, axis: Vec3) -> Vec<(u32, f64)> {
        let outwards = |at: Vec3| (at - place).reject_from_normalized(axis);
        let along = |at: Vec3| (at - place).dot(axis).abs();
        let is_round = |pad: &&Pad| pad.normal.dot(outwards(pad.centre).normalize_or_zero()) > 0.9;
        let round = || self.surface.pads.iter().filter(is_round);
        let Some(nearest) = round().min_by(|a, b| along(a.centre).total_cmp(&along(b.centre)))
        else {
            return Vec::new();
        };
        let radius = outwards(nearest.centre).length();
        let half = (BEARING_WIDTH * radius).max(self.surface.pad_size) + along(nearest.centre);
        let seat =
            round().filter(|pad| (outwards(pad.centre).length() / radius - 1.0).abs() < 0.04);
        let share = |&own: &u32| {
            (
                own,
                1.0 - (along(self.surface.facet(own).centre()) / half).powi(2),
            )
        };
        seat.flat_map(|pad| &pad.triangles).map(share).collect()
    }

    /// The pads that face one of the others across `reach` or less, each with that gap.
    fn gaps(
        &self,
        others: &[(PartId, Pose)],
        reach: f64,
        is_fit: &dyn Fn(&Pad) -> bool,
    ) -> Vec<(&Pad, f64)> {
        let others = Vec::from_iter(others.iter().filter_map(|(other, pose)| {
            let shape = self.model.parts[*other].shape.as_ref()?;
            let (min, max) = shape.bounds();
            Some((shape, Bounds { min, max }, pose.inverse()))
        }));
        // From a little within, so that a flush face is met from outside.
        let back = 0.01 * self.surface.pad_size;
        let gap = |&[point, normal]: &[Vec3; 2]| {
            let gaps = others
                .iter()
                .filter_map(|(shape, bounds, other_from_part)| {
                    let from = other_from_part.transform_point(point - normal * back);
                    let is_near = bounds.distance(&Bounds::around([from])) <= reach + back;
                    is_near.then(|| shape.gap_along(from, other_from_part.rotation * normal))?
                });
            gaps.fold(f64::INFINITY, f64::min) - back
        };
        let middling = |pad: &Pad| {
            let mut gaps = Vec::from_iter(pad.probes.iter().map(gap));
            gaps.sort_by(f64::total_cmp);
            gaps[(gaps.len() - 1) / 2]
        };
        let pads = self.surface.pads.iter().filter(|pad| is_fit(pad));
        pads.map(|pad| (pad, middling(pad)))
            .filter(|own| own.1 <= reach)
            .collect()
    }
}

/// Finely enough that faces near `about` keep their gaps.
fn round_pose(pose: &mut Pose, about: Vec3, pad: f64, vector: &mut impl FnMut(&mut Vec3, f64)) {
    let (mut turn, mut anchor) = (
        pose.rotation.to_scaled_axis(),
        pose.inverse_transform_point(about),
    );
    vector(&mut turn, CONTACT_GAP / 40.0);
    vector(&mut anchor, CONTACT_GAP * pad / 2.0);
    let rotation = Rotation::from_scaled_axis(turn);
    *pose = Pose::from_parts(about - rotation * anchor, rotation);
}
