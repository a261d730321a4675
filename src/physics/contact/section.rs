//! Contact in a plane section of two parts. It is exact for round and prismatic parts, where the
//! facets and convex hulls of solid contact would eat small clearances.

use super::across::Across;
use super::arcs::Meetings;
use super::outline::{Approach, Neighbours, Outline, Placement};
use super::unrolled::{self, Drum};
use super::{ContactPoint, SourceId};
use crate::error::Result;
use crate::geometry::{Pose, Rotation, Vec2, Vec3};
use crate::model::{BodyId, Builder, GROUND, Model, PartId, Read};
use crate::physics::tree::Tree;
use crate::scene::define::*;
use crate::scene::{Item, Node};

#[rustfmt::skip]
pub const KIND: Kind = Kind::nested("Section", Subject::Contact)
    .about("The plane in which two parts touch. The parts may slide, turn in the plane, or spin about an axis that \
        lies in it. A part that spins must be round where it touches. Friction acts across the plane too if a joint \
        moves that way, so a screw's point or a thrust collar feels its friction torque. Arcs stay arcs, and a run of six or \
        more short sides that bends by 12° at most at each corner is a smooth curve through its points.")
    .terms(&["planar contact", "2D contact", "axisymmetric contact"])
    .fields(&[
        direction("normal", "Of the plane, in the first part's frame.").or_word("Y"),
        point("through", "A point of it, in the same frame."),
    ])
    .example(r#"
Part(name: "wedge", joint: Slide(axis: X), shape: Extrude(unit: "mm", axis: Y, span: 10, profile: [(0, 0), (60, 0), (0, 15)])),
Part(name: "roller", joint: Slide(axis: Z), shape: Cylinder(unit: "mm", axis: Y, radius: 8, span: 10, at: (50, 0, 11))),
Contact(name: "ramp", parts: ("wedge", "roller"), section: Section(normal: Y), friction: 0.1),
Hand(name: "push", along: "wedge", target: "30 mm", speed: "50 mm/s", strength: "50 N"),"#);

/// How far round itself a corner keeps its list of edges, as a share of the smaller outline.
const SKIN: f64 = 0.05;
/// Metres; the most that a resting corner looks ahead.
const WIDEST_MARGIN: f64 = 0.2e-3;
/// Cosine above which two points count as one pair of faces.
const SAME_FACE: f64 = 0.9999;
/// Metres. Gaps are compared in these steps, so that rounding does not choose among equal ones.
const SAME_GAP: f64 = 1e-9;
/// Metres. Less travel than this is rounding, and worth 10 µN at 10⁹ N/m.
const STILL: f64 = 1e-14;

pub struct SectionPair {
    pub source: SourceId,
    pub parts: [PartId; 2],
    /// The plane goes with the second body, so one that spins comes first, here and below.
    pub bodies: [BodyId; 2],
    /// Whether that order is the reverse of `parts`.
    swapped: bool,
    body_from_plane: [Pose; 2],
    outlines: [Outline; 2],
    skin: f64,
    /// Whether a joint between the parts can turn one against the other.
    turns: bool,
    /// Whether they can rub across the plane as well as in it.
    rubs_across: bool,
    /// A point and a direction in the plane that tell where the first outline is. If a part spins
    /// about a line in the plane they lie on that line, so the spin leaves the section as it is.
    reference: [Vec2; 2],
    /// Given if the plane is a cylinder rolled out flat. `body_from_plane` is then its frame.
    drum: Option<Drum>,
    /// Given if a joint slides one part across the plane.
    across: Option<Across>,
}

#[derive(Clone, Default)]
pub struct SectionState {
    /// Of the first outline in the plane of the second, in the last step.
    last: Option<Placement>,
    /// Where the neighbours were listed, and for how much travel they hold.
    listed_at: Placement,
    reach: f64,
    /// For the corners of each outline.
    neighbours: [Vec<Neighbours>; 2],
    /// For the arcs of each.
    meetings: [Meetings; 2],
    found: Vec<Approach>,
    /// Where `found` was worked out, if the parts were at rest then. It holds until they move.
    found_at_rest: Option<Placement>,
}

impl SectionPair {
    /// The plane is given in the first part's frame; `drawn` has every joint at zero.
    pub fn read(
        builder: &Builder,
        node: &Node,
        source: SourceId,
        ids: [PartId; 2],
        drawn: &Tree,
    ) -> Result<Self> {
        if node.kind() == Some(unrolled::KIND.name) {
            return Self::read_unrolled(builder, node, source, ids, drawn);
        }
        let item = &Item::new(node, &KIND)?;
        let normal = builder.direction(item, "normal")?;
        let through = builder.point(item, "through")?;
        let parts = ids.map(|id| &builder.model.parts[id]);
        let mut bodies = parts.map(|part| part.body);
        let first_from_plane =
            Pose::from_parts(through, Rotation::from_rotation_arc(Vec3::Z, normal));
        let world_from_plane = drawn.poses[bodies[0]] * parts[0].body_from_part * first_from_plane;
        let mut body_from_plane = bodies.map(|body| drawn.poses[body].inverse() * world_from_plane);
        // The first release knew only chords and endless sections, and its recordings keep to that.
        let is_first_release = builder.model.is_first_release;
        let part_from_plane =
            [0, 1].map(|i| parts[i].body_from_part.inverse() * body_from_plane[i]);
        let outline = |side: usize| {
            let part = parts[side];
            (part.shape.as_ref())
                .and_then(|shape| Outline::new(&shape.section(&part_from_plane[side])))
                .map(|outline| {
                    if is_first_release {
                        outline
                    } else {
                        outline.smoothed()
                    }
                })
                .ok_or_else(|| node.error(format!("this plane does not cut `{}`", part.name)))
        };
        let mut outlines = [outline(0)?, outline(1)?];
        let mut turns = bodies
            .iter()
            .any(|&body| builder.model.bodies[body].is_payload());
        let (mut reference, mut tilts) = ([Vec2::ZERO, Vec2::X], false);
        let (mut rubs_across, mut slides_across, mut spin) = (false, turns, None);
        let plane_from_world = world_from_plane.inverse();
        drawn.between(bodies, |joint, twist| {
            let axis = plane_from_world.rotation * twist.angular;
            let on_axis = plane_from_world.transform_point(twist.angular.cross(twist.linear));
            if axis.truncate().length() < 1e-6 {
                turns |= axis != Vec3::ZERO;
                let is_across = (plane_from_world.rotation * twist.linear).z.abs() > 1e-6;
                (rubs_across, slides_across) = (rubs_across | is_across, slides_across | is_across);
            } else if axis.z.abs() < 1e-6 && on_axis.z.abs() < 1e-6 {
                reference = [on_axis.truncate(), axis.truncate()];
                // Friction's torque depends on where along a face the load bears.
                (turns, rubs_across, spin) = (true, true, Some(joint));
            } else {
                tilts = true;
            }
        });
        if tilts {
            return Err(node
                .error("a joint between these parts turns one of them out of this plane")
                .with_help("leave `section` out to use solid contact"));
        }
        let mut swapped = false;
        drawn.between([bodies[1], GROUND], |joint, _| {
            swapped |= spin == Some(joint)
        });
        let mut sides = [0, 1].map(|i| (parts[i].shape.clone(), part_from_plane[i]));
        if swapped {
            sides.reverse();
            bodies.reverse();
            body_from_plane.reverse();
            outlines.reverse();
        }
        Ok(Self {
            source,
            parts: ids,
            bodies,
            swapped,
            body_from_plane,
            skin: SKIN * outlines[0].size().min(outlines[1].size()),
            outlines,
            turns,
            rubs_across,
            reference,
            drum: None,
            across: (slides_across && !is_first_release).then(|| Across::new(sides)),
        })
    }

    fn read_unrolled(
        builder: &Builder,
        node: &Node,
        source: SourceId,
        ids: [PartId; 2],
        drawn: &Tree,
    ) -> Result<Self> {
        let parts = ids.map(|id| &builder.model.parts[id]);
        let (drum, body_from_plane, outlines) = Drum::read(builder, node, parts, drawn)?;
        Ok(Self {
            source,
            parts: ids,
            bodies: parts.map(|part| part.body),
            swapped: false,
            body_from_plane,
            skin: SKIN * outlines[0].size().min(outlines[1].size()),
            outlines,
            turns: false,
            rubs_across: false,
            reference: [Vec2::ZERO, Vec2::X],
            drum: Some(drum),
            across: None,
        })
    }

    /// Where the first outline is in the plane of the second: in the last step, and now.
    fn place(&self, relative: &Pose, state: &mut SectionState) -> [Placement; 2] {
        if let Some(drum) = self.drum {
            let now = drum.placement(relative);
            return [
                drum.nearest(state.last.replace(now).unwrap_or(now), now),
                now,
            ];
        }
        let [point, direction] = self.reference;
        let turned = (relative.rotation * direction.extend(0.0)).truncate();
        let turn = Vec2::new(direction.dot(turned), direction.perp_dot(turned)).normalize_or_zero();
        let shift = relative.transform_point(point.extend(0.0)).truncate() - turn.rotate(point);
        let now = Placement { turn, shift };
        [state.last.replace(now).unwrap_or(now), now]
    }

    pub fn collect(
        &self,
        state: &mut SectionState,
        (model, poses): (&Model, &[Pose]),
        points: &mut Vec<ContactPoint>,
    ) {
        let [first, world_from_plane] =
            [0, 1].map(|i| poses[self.bodies[i]] * self.body_from_plane[i]);
        let relative = world_from_plane.inv_mul(&first);
        let [before, now] = self.place(&relative, state);
        let motion = self.travel(before, now);
        let resting_margin = (self.skin / 8.0).min(WIDEST_MARGIN);
        let margin = resting_margin + 2.0 * motion;
        let is_still = |since: Placement| self.travel(since, now) < STILL;
        if !state.found_at_rest.is_some_and(is_still) {
            self.find_approaches(state, [before, now], margin);
            state.found_at_rest = (motion < STILL).then_some(now);
        }

        let found = &state.found;
        let mut emit = |approach: &Approach, share: f64, half_face: f64| {
            if (self.across.as_ref()).is_some_and(|across| {
                across.have_parted(&self.outlines, approach, now, relative.translation.z)
            }) {
                return;
            }
            let [point, normal, tangent] = match self.drum {
                Some(drum) => drum.roll_up(approach),
                None => [approach.point, approach.normal, approach.normal.perp()]
                    .map(|flat| flat.extend(0.0)),
            };
            let normal = world_from_plane.rotation * normal;
            let normal = if self.swapped { -normal } else { normal };
            let point = world_from_plane.transform_point(point);
            let mut contact =
                ContactPoint::new(self.source, self.parts, point, normal, approach.gap, share);
            contact.only_tangent = (!self.rubs_across).then(|| world_from_plane.rotation * tangent);
            contact.half_face = world_from_plane.rotation * tangent * half_face;
            contact.may_touch = approach.gap < 2.0 * motion + margin / 8.0;
            let is_balanced = |drum: Drum| {
                let is_like = |other: &&Approach| {
                    other.normal.dot(approach.normal) > SAME_FACE
                        && (other.gap - approach.gap).abs() < resting_margin
                };
                (found.iter().filter(is_like)).any(|other| drum.lie_opposite([approach, other]))
            };
            if self.drum.is_some_and(is_balanced) {
                let axis = world_from_plane.rotation * Vec3::Z;
                let foot = world_from_plane.transform_point(Vec3::Z * approach.point.y);
                contact.balanced_about = Some([foot, axis]);
            }
            points.push(contact);
        };
        for (index, approach) in found.iter().enumerate() {
            let same_face = found
                .iter()
                .enumerate()
                .filter(|(_, other)| other.normal.dot(approach.normal) > SAME_FACE);
            if self.turns {
                // A corner that lifts off hands over its share gradually: a jump in stiffness would kick.
                let bears = |(_, other): (usize, &Approach)| {
                    (1.0 - (other.gap - approach.gap).abs() / resting_margin).max(0.0)
                };
                emit(approach, 1.0 / same_face.map(bears).sum::<f64>(), 0.0);
            } else if same_face
                .min_by_key(|(_, other)| (other.gap / SAME_GAP) as i64)
                .is_some_and(|(i, _)| i == index)
            {
                // Without turning, the deepest point of a face speaks for all of it.
                // A fixed step keeps its results, and a drum's like faces look different ways.
                match model.settings.accuracy.is_some() && self.drum.is_none() {
                    true => {
                        let (middle, half_face) = amid_face(approach, found);
                        emit(&middle, 1.0, half_face);
                    }
                    false => emit(approach, 1.0, 0.0),
                }
            }
        }
    }

    fn find_approaches(
        &self,
        state: &mut SectionState,
        [before, now]: [Placement; 2],
        margin: f64,
    ) {
        self.renew_neighbours(state, now, margin);

        let ([a, b], found) = (&self.outlines, &mut state.found);
        found.clear();
        if state.neighbours.iter().all(Vec::is_empty) && state.meetings.iter().all(Vec::is_empty) {
            return;
        }
        let mut report = |approach| found.push(approach);
        a.approaches(b, &state.neighbours[0], [before, now], margin, &mut report);
        a.arc_approaches(b, &state.meetings[0], now, margin, &mut report);
        let mut report = |approach: Approach| {
            found.push(Approach {
                point: now.apply(approach.point),
                normal: -now.turn.rotate(approach.normal),
                ..approach
            });
        };
        let placements = [before.inverse(), now.inverse()];
        b.approaches(a, &state.neighbours[1], placements, margin, &mut report);
        b.arc_approaches(a, &state.meetings[1], placements[1], margin, &mut report);
    }

    /// The most that the outlines have moved against each other where they can touch.
    fn travel(&self, from: Placement, to: Placement) -> f64 {
        if !self.turns {
            return from.shift.distance(to.shift);
        }
        let [a, b] = &self.outlines;
        a.travel(from, to)
            .min(b.travel(from.inverse(), to.inverse()))
    }

    fn renew_neighbours(&self, state: &mut SectionState, now: Placement, margin: f64) {
        if self.travel(state.listed_at, now) + margin < state.reach {
            return;
        }
        (state.listed_at, state.reach) = (now, self.skin + 2.0 * margin);
        let [a, b] = &self.outlines;
        a.find_neighbours(b, now, state.reach, &mut state.neighbours[0]);
        b.find_neighbours(a, now.inverse(), state.reach, &mut state.neighbours[1]);
        // Two arcs meet once, not once from each side.
        a.find_meetings((b, &b.arcs), now, state.reach, &mut state.meetings[0]);
        b.find_meetings((a, &[]), now.inverse(), state.reach, &mut state.meetings[1]);
    }
}

/// The same approach, halfway between the ends of all that touches together with it. A joint would
/// feel a false moment if the force of a flat face acted at one of its corners. With it comes half the face's length.
fn amid_face(approach: &Approach, found: &[Approach]) -> (Approach, f64) {
    let along = approach.normal.perp();
    let is_flush = |other: &&Approach| {
        other.normal.dot(approach.normal) > SAME_FACE && (other.gap - approach.gap).abs() < SAME_GAP
    };
    let places = (found.iter().filter(is_flush)).map(|end| along.dot(end.point - approach.point));
    let [low, high] = places.fold([0.0_f64; 2], |[low, high], at| [low.min(at), high.max(at)]);
    let point = approach.point + along * low.midpoint(high);
    (Approach { point, ..*approach }, (high - low) / 2.0)
}
