//! Puts a camera where a crash, or some other place, can be seen.

use crate::checks::Status;
use crate::geometry::{Bounds, Rotation, Vec2, Vec3};
use crate::model::PartId;
use crate::model::presentation::{Plane, View};
use crate::picture::{Camera, HotSpot, Look, is_covered};
use crate::sim::Simulation;
use crate::training::Moment;

/// A picture spans this many diagonals of the smallest part in question.
const ROOM: f64 = 2.2;
/// It spans at least this share of the view that it is made from.
const CLOSEST: f64 = 0.3;
/// Metres. It may span as little as this, however wide that view is.
const ARMS_LENGTH: f64 = 1.2;
/// What hides a place from nearer than this share of the picture is taken as part of the place.
const SLACK: f64 = 0.06;

struct Spot {
    point: Vec3,
    part: PartId,
    size: f64,
}

impl Spot {
    /// Where the parts press hardest on each other; else where their boxes meet; else the smallest.
    fn of(now: &Simulation, parts: &[PartId]) -> Option<Self> {
        let boxed = |&part: &PartId| {
            let (min, max) = now.machine.model.parts[part].shape.as_ref()?.bounds();
            Some((part, Bounds { min, max }.placed(&now.world_from_part(part))))
        };
        let boxes: Vec<_> = parts.iter().filter_map(boxed).collect();
        let diagonal = |(_, bounds): &&(PartId, Bounds)| bounds.size().length();
        let smallest = boxes
            .iter()
            .min_by(|a, b| diagonal(a).total_cmp(&diagonal(b)))?;
        let contacts = now.physics.contact_points();
        let contact = (contacts
            .filter(|point| point.parts.iter().all(|part| parts.contains(part))))
        .max_by(|a, b| a.normal_force.total_cmp(&b.normal_force));
        let meeting = match &boxes[..] {
            [(_, a), (_, b), ..] => a.within(*b).centre(),
            _ => smallest.1.centre(),
        };
        Some(Self {
            point: contact.map_or(meeting, |contact| contact.point),
            part: smallest.0,
            size: ROOM * diagonal(&smallest),
        })
    }

    /// The view, moved here and standing still.
    fn framed_by(&self, view: &View, now: &Simulation) -> View {
        let widest = view.size.min_element();
        View {
            follow: None,
            target: self.point,
            size: Vec2::splat(self.size.clamp((CLOSEST * widest).min(ARMS_LENGTH), widest)),
            section: Look::of(view, &now.drawing()).section,
            ..view.clone()
        }
    }

    fn is_seen(&self, point: Vec3, view: &View, now: &Simulation) -> bool {
        let drawing = now.drawing();
        let (look, slack) = (Look::of(view, &drawing), SLACK * view.size.x);
        let place = HotSpot {
            check: 0,
            part: self.part,
            point,
            reading: None,
            status: Status::NotChecked,
            utilisation: None,
            reach: 0.0,
        };
        let eye = Camera::of(view, &drawing, 1.0).eye;
        !look.cuts_away(self.part, point, slack) && !is_covered(&place, eye, &drawing, &look, slack)
    }

    /// The view from that side, near its own, from which most of the place is seen.
    fn seen_best(&self, view: &View, now: &Simulation) -> View {
        let level = view.from.reject_from_normalized(view.up);
        let level = level.normalize_or(view.up.any_orthonormal_vector());
        let turns = [
            0.0, 30.0, -30.0, 60.0, -60.0, 90.0, -90.0, 135.0, -135.0, 180.0_f64,
        ];
        let sides = turns.iter().flat_map(|turn| {
            let heading = Rotation::from_axis_angle(view.up, turn.to_radians()) * level;
            [0.3, 0.05, 0.8].map(|rise| (heading + rise * view.up).normalize())
        });
        let seen_of = |side: &View| {
            let [right, up, _] = Camera::of(side, &now.drawing(), 1.0).axes();
            // Before the place, so that its own parts do not count as being in the way.
            let (before, step) = (
                self.point + 0.2 * side.size.x * side.from,
                0.2 * side.size.x,
            );
            let round_it = [right, -right, up, -up].map(|way| before + step * way);
            let is_seen = |point: &Vec3| self.is_seen(*point, side, now);
            3 * usize::from(is_seen(&self.point)) + round_it.into_iter().filter(is_seen).count()
        };
        let sides = sides.map(|from| View {
            from,
            ..view.clone()
        });
        let best = sides.min_by_key(|side| std::cmp::Reverse(seen_of(side)));
        best.unwrap_or_else(|| view.clone())
    }
}

fn target_of(view: &View, now: &Simulation) -> Vec3 {
    now.drawing()
        .frame(view.follow)
        .transform_point(view.target)
}

/// The view that the lesson names for a moment. Without one, the scene's closest view that shows
/// the parts' contact, moved onto it; and if none does, a cut through it.
pub fn view_of(moment: &Moment, of_case: Option<usize>) -> View {
    let (now, views) = (&moment.state, &moment.state.machine.presentation.views);
    let usual = || of_case.or(views.iter().position(|view| view.section.is_some()));
    let spot = Spot::of(now, &moment.parts).filter(|_| moment.view.is_none());
    let Some(spot) = spot else {
        return views[moment.view.or_else(usual).unwrap_or(0)].clone();
    };
    // A view counts as far off by its size, and by how far it must be moved.
    let distance = |view: &&View| {
        let is_hiding = moment.parts.iter().any(|part| view.hide.contains(part));
        let misfit = (view.size.min_element() - spot.size).abs();
        (
            is_hiding,
            misfit + 2.0 * target_of(view, now).distance(spot.point),
        )
    };
    let mut near: Vec<_> = views.iter().collect();
    near.sort_by(|a, b| {
        distance(a)
            .partial_cmp(&distance(b))
            .unwrap_or(std::cmp::Ordering::Equal)
    });
    let mut nearest = spot.framed_by(near[0], now);
    nearest.hide.retain(|part| !moment.parts.contains(part));
    if spot.is_seen(spot.point, &nearest, now) {
        return nearest;
    }
    let section = nearest.section.take();
    let turned = spot.seen_best(&nearest, now);
    if spot.is_seen(spot.point, &turned, now) {
        return turned;
    }
    let (point, normal) = (
        spot.point,
        section.map_or(nearest.from, |plane| plane.normal),
    );
    View {
        section: Some(Plane { point, normal }),
        uncut: Vec::new(),
        ..nearest
    }
}

/// An operator's view from close by: of the last crash, else of `place`, else of its own middle.
#[cfg(feature = "viewer")]
pub fn walked_up(attempt: &crate::training::Attempt, view: &View) -> View {
    let now = attempt.simulation();
    let crash = attempt
        .mishaps
        .iter()
        .rfind(|mishap| mishap.moment.is_contact);
    let spot = crash
        .and_then(|crash| Spot::of(now, &crash.moment.parts[..crash.moment.parts.len().min(2)]));
    // A crash inside the machine has no place to walk up to.
    let outside = spot.and_then(|spot| {
        let close = spot.seen_best(&spot.framed_by(view, now), now);
        spot.is_seen(spot.point, &close, now).then_some(close)
    });
    let of_lesson = || {
        let spot = Spot::of(now, &attempt.lesson.place)?;
        Some(spot.seen_best(&spot.framed_by(view, now), now))
    };
    outside.or_else(of_lesson).unwrap_or_else(|| View {
        size: 1.5 * CLOSEST * view.size,
        ..view.clone()
    })
}
