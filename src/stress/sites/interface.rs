//! Finds where one part stands on another, from their shapes and the joints between them.

use super::{Basis, CONTACT_GAP, Finder, Found};
use crate::geometry::{Pose, Vec3};
use crate::model::{CoordinateId, GROUND, Motion, PartId};
use crate::stress::surface::Pad;

/// The widest clearance across which one part holds another, in pads and at least in metres.
const CLEARANCE: (f64, f64) = (2.0, 1e-3);
/// In metres: faces whose clearances differ by less than this hold together.
const SAME_CLEARANCE: f64 = 2.5e-4;

/// Where one part stands on another, or on the ground.
#[derive(Clone)]
pub struct Interface {
    pub upper: PartId,
    pub holder: Option<PartId>,
    /// Of the joints between them.
    pub travels: Vec<(CoordinateId, f64)>,
    /// Between their bodies.
    pub lower_from_upper: Pose,
}

impl Finder<'_> {
    /// The faces with the least clearance to the others.
    fn closest(&self, others: &[(PartId, Pose)], is_fit: &dyn Fn(&Pad) -> bool) -> Found {
        let pad = self.surface.pad_size;
        let gaps = self.gaps(others, (CLEARANCE.0 * pad).max(CLEARANCE.1), is_fit);
        let least = gaps.iter().map(|own| own.1).fold(f64::INFINITY, f64::min);
        let most = least + SAME_CLEARANCE.max(CONTACT_GAP * pad);
        self.large_patch(
            gaps.into_iter()
                .filter(|own| own.1 <= most)
                .map(|own| own.0),
            Basis::Touching,
        )
    }

    pub(super) fn interface(&self, interface: &Interface) -> Found {
        let (model, &Interface { upper, holder, .. }) = (self.model, interface);
        let (is_upper, lower_body) = (
            upper == self.part,
            holder.map_or(GROUND, |own| model.parts[own].body),
        );
        let part_from_body = model.parts[self.part].body_from_part.inverse();
        let [from_upper, from_lower] = match is_upper {
            true => [
                part_from_body,
                part_from_body * interface.lower_from_upper.inverse(),
            ],
            false => [part_from_body * interface.lower_from_upper, part_from_body],
        };
        let is_above = |part: PartId| {
            std::iter::successors(Some(part), |&own| model.parts[own].parent)
                .any(|own| own == upper)
        };
        let across = model.part_ids().filter(|&part| match is_upper {
            true => model.parts[part].body == lower_body && !is_above(part),
            false => model.parts[part].body == model.parts[upper].body && is_above(part),
        });
        let from_other = if is_upper { from_lower } else { from_upper };
        let all = Vec::from_iter(
            across.map(|part| (part, from_other * model.parts[part].body_from_part)),
        );
        let partner = if is_upper { holder } else { Some(upper) };
        let first = Vec::from_iter(all.iter().copied().filter(|own| Some(own.0) == partner));

        let joints = interface
            .travels
            .iter()
            .map(|own| &model.coordinates[own.0]);
        let axes = Vec::from_iter(joints.filter_map(|joint| {
            let axis = joint.axis?;
            let line = [
                from_upper.transform_point(axis.through),
                from_upper.rotation * axis.direction,
            ];
            Some((line, joint.motion == Motion::Angular))
        }));
        let outwards = |pad: &Pad, [through, along]: [Vec3; 2]| {
            (pad.centre - through).reject_from_normalized(along)
        };
        // A guide's faces lie along its motion.
        let guides = |pad: &Pad| {
            axes.iter().all(|&(line, is_turn)| match is_turn {
                true => {
                    let outwards = outwards(pad, line).normalize_or_zero();
                    pad.normal.dot(outwards).abs() > 0.9
                        && pad.normal.dot(line[1].cross(outwards)).abs() < 0.1
                }
                false => pad.normal.dot(line[1]).abs() < 0.1,
            })
        };
        // The pin of a hinge is often not drawn.
        let bore = || {
            let line = axes.iter().find(|axis| axis.1)?.0;
            let radius = |pad: &Pad| outwards(pad, line).length();
            let inner = || {
                (self.surface.pads.iter())
                    .filter(|pad| guides(pad) && pad.normal.dot(outwards(pad, line)) < 0.0)
            };
            let least = inner().map(radius).fold(f64::INFINITY, f64::min);
            let found = self.large_patch(
                inner().filter(|pad| radius(pad) < 1.05 * least),
                Basis::Touching,
            );
            found.filter(|found| !found.0.is_flat)
        };
        let on_guides = (!axes.is_empty()).then(|| self.closest(&all, &guides).or_else(bore));
        let touching = (on_guides.flatten())
            .or_else(|| self.closest(&first, &|_| true))
            .or_else(|| self.closest(&all, &|_| true));
        touching.or_else(|| {
            let own = &model.parts[upper];
            let middle =
                from_upper.transform_point(own.body_from_part.transform_point(own.mass().centre));
            let pivot = axes.iter().find(|axis| axis.1).map(|axis| axis.0[0]);
            let is_unheld = is_upper && axes.is_empty();
            (!is_unheld).then(|| self.near(pivot.unwrap_or(middle), Basis::AssumedPlace))?
        })
    }
}
