//! Watches pairs of parts for contact and for their least clearance, by conservative advancement.
//!
//! Each cluster of parts has an odometer, and so has each couple of clusters for their relative
//! motion. A pair of parts sleeps until its couple's odometer could have used up the pair's
//! distance, and a couple until its clusters' odometers could have.

use super::alarms::Alarms;
use super::clusters::{self, Cluster, Couple};
use super::collider::Collider;
use super::pair::PairState;
use super::{Clearance, Obstacle, SKIN, STEPS_AHEAD, Touch, WatchedPair};
use crate::geometry::{Bounds, Pose};

/// A clearance must be this much (m) less than the least so far to replace it.
const CLEARANCE_RESOLUTION: f64 = 1e-8;
/// Relative motion (m) below this is rounding noise and wakes nothing.
const STILL: f64 = 1e-12;

/// The constant half: the parts, and which of them to watch.
pub struct Watch {
    pub(super) colliders: Vec<Collider>,
    pub(super) bodies: Vec<Body>,
    pairs: Vec<WatchedPair>,
    clusters: Vec<Cluster>,
    couples: Vec<Couple>,
}

pub(super) struct Body {
    pub parts: Vec<usize>,
    pub bounds: Bounds,
}

/// The changing half.
#[derive(Clone)]
pub struct WatchState {
    /// Empty before the first update.
    last_poses: Vec<Pose>,
    clusters: Vec<Odometer>,
    /// Each with the relative pose that it was last seen in.
    couples: Vec<(Odometer, Option<Pose>)>,
    pairs: Vec<PairState>,
    /// The pairs that have contact patches, in order.
    touching: Vec<usize>,
    least: Option<Clearance>,
    /// Kept to save allocating them every step.
    due: (Vec<usize>, Vec<usize>),
}

#[derive(Clone)]
struct Odometer {
    travelled: f64,
    last_step: f64,
    alarms: Alarms,
}

impl Odometer {
    fn new(alarms: usize) -> Self {
        Self {
            travelled: 0.0,
            last_step: 0.0,
            alarms: Alarms::new(alarms),
        }
    }

    fn ring(&self, mut ring: impl FnMut(usize)) {
        self.alarms
            .due(self.travelled + STEPS_AHEAD * self.last_step, &mut ring);
    }

    fn wake_after(&mut self, alarm: usize, distance: f64) {
        self.alarms.set(alarm, self.travelled + distance);
    }
}

/// What one update works from.
struct Instant<'a> {
    poses: &'a [Pose],
    time: f64,
    skip: &'a dyn Fn([usize; 2]) -> bool,
}

impl WatchState {
    /// The least distance so far between the parts of any pair that counts.
    pub fn least_clearance(&self) -> Option<Clearance> {
        self.least
    }
}

impl Watch {
    /// Pairs whose parts are on one body are never looked at.
    pub fn new(obstacles: Vec<Obstacle>, pairs: Vec<WatchedPair>) -> Self {
        let colliders: Vec<Collider> = obstacles.into_iter().map(Collider::new).collect();
        let mut bodies: Vec<Body> = Vec::new();
        for (part, Collider { envelope, .. }) in colliders.iter().enumerate() {
            bodies.resize_with(bodies.len().max(envelope.body + 1), || Body {
                parts: Vec::new(),
                bounds: Bounds::EMPTY,
            });
            let body = &mut bodies[envelope.body];
            body.parts.push(part);
            body.bounds = body
                .bounds
                .with(envelope.bounds.placed(&envelope.body_from_own));
        }
        let (clusters, couples) = clusters::group(&colliders, &pairs);
        Self {
            colliders,
            bodies,
            pairs,
            clusters,
            couples,
        }
    }

    /// The watched pairs, which [`Touch::pair`] indexes.
    pub fn pairs(&self) -> &[WatchedPair] {
        &self.pairs
    }

    pub(super) fn parts_of(&self, body: usize) -> &[usize] {
        self.bodies.get(body).map_or(&[], |body| &body.parts)
    }

    pub(super) fn bounds_of(&self, body: usize) -> Option<Bounds> {
        self.bodies
            .get(body)
            .map(|body| body.bounds)
            .filter(Bounds::has_volume)
    }

    pub fn start(&self) -> WatchState {
        WatchState {
            last_poses: Vec::new(),
            clusters: self
                .clusters
                .iter()
                .map(|cluster| Odometer::new(cluster.couples.len()))
                .collect(),
            couples: self
                .couples
                .iter()
                .map(|couple| (Odometer::new(couple.pairs.len()), None))
                .collect(),
            pairs: vec![PairState::UNSURVEYED; self.pairs.len()],
            touching: Vec::new(),
            least: None,
            due: Default::default(),
        }
    }

    /// Replaces `out` with the contacts at these `world_from_body` poses, and with those that going
    /// on as in the last step would soon make. `skip` names pairs of parts to leave out for now.
    pub fn update(
        &self,
        state: &mut WatchState,
        poses: &[Pose],
        time: f64,
        skip: &dyn Fn([usize; 2]) -> bool,
        out: &mut Vec<Touch>,
    ) {
        let instant = Instant { poses, time, skip };
        let (mut couples, mut pairs) = std::mem::take(&mut state.due);
        if state.last_poses.is_empty() {
            state.last_poses = poses[..self.bodies.len()].to_vec();
            self.find_first_clearance(state, &instant);
            couples.extend(0..self.couples.len());
        }

        for (
            Cluster {
                envelope,
                couples: own,
            },
            odometer,
        ) in self.clusters.iter().zip(&mut state.clusters)
        {
            odometer.last_step = 0.0;
            if poses[envelope.body] != state.last_poses[envelope.body] && !own.is_empty() {
                odometer.last_step =
                    envelope.travel(&envelope.pose(&state.last_poses), &envelope.pose(poses));
                odometer.travelled += odometer.last_step;
                odometer.ring(|slot| couples.push(own[slot]));
            }
        }
        couples.sort_unstable();
        couples.dedup();
        for couple in couples.drain(..) {
            self.wake_couple(state, couple, &instant, &mut pairs);
        }
        state.due = (couples, pairs);
        state
            .last_poses
            .copy_from_slice(&poses[..self.bodies.len()]);

        out.clear();
        for &pair in state
            .touching
            .iter()
            .filter(|&&pair| !skip(self.pairs[pair].parts))
        {
            self.report(pair, &state.pairs[pair], poses, out);
        }
    }

    fn report(&self, pair: usize, state: &PairState, poses: &[Pose], out: &mut Vec<Touch>) {
        let (parts, is_swapped) = self.larger_first(pair);
        let [first, second] = parts.map(|part| &part.envelope);
        // A round part may have spun under the contact without waking the pair.
        let mut world_from_patch = first.pose(poses);
        world_from_patch.rotation *= first
            .unspun(second, &first.pose_of(second, poses), &state.patched)
            .0;
        for patch in &state.patches {
            let normal = world_from_patch.rotation
                * if is_swapped {
                    patch.normal
                } else {
                    -patch.normal
                };
            out.extend(patch.spots.iter().map(|spot| Touch {
                pair,
                point: world_from_patch.transform_point(spot.point),
                normal,
                gap: spot.gap,
            }));
        }
    }

    /// Starts with the pair whose boxes are nearest, so that the distant ones need no exact query.
    fn find_first_clearance(&self, state: &mut WatchState, instant: &Instant) {
        let watched = self.couples.iter().flat_map(|couple| &couple.pairs);
        let counted = watched.filter(|&&pair| {
            self.pairs[pair].counts_for_clearance && !(instant.skip)(self.pairs[pair].parts)
        });
        let distances = counted.map(|&pair| {
            let [first, second] = self.larger_first(pair).0.map(|part| &part.envelope);
            (
                pair,
                first.distance(second, &first.pose_of(second, instant.poses)),
            )
        });
        if let Some((pair, _)) = distances.min_by(|a, b| a.1.total_cmp(&b.1)) {
            self.wake_pair(state, pair, instant);
        }
    }

    fn wake_couple(
        &self,
        state: &mut WatchState,
        index: usize,
        instant: &Instant,
        due: &mut Vec<usize>,
    ) {
        let couple = &self.couples[index];
        let [a, b] = couple.clusters;
        let [first, second] = couple
            .clusters
            .map(|cluster| &self.clusters[cluster].envelope);
        let (now, before) = (
            first.pose_of(second, instant.poses),
            first.pose_of(second, &state.last_poses),
        );
        let (odometer, last_seen) = &mut state.couples[index];
        odometer.last_step = first.relative_travel(second, &before, &now);
        odometer.travelled += match last_seen.replace(now) {
            Some(seen) if seen != before => first.relative_travel(second, &seen, &now),
            _ => odometer.last_step,
        };
        odometer.ring(|slot| due.push(slot));

        for slot in due.drain(..) {
            let slack = self.wake_pair(state, couple.pairs[slot], instant);
            state.couples[index].0.wake_after(slot, slack.max(STILL));
        }

        // The clusters share the slack, in proportion to their speeds but never leaving one none.
        let odometer = &state.couples[index].0;
        let slack = (odometer.alarms.earliest() - odometer.travelled).max(0.0);
        let steps = couple
            .clusters
            .map(|cluster| state.clusters[cluster].last_step + STILL);
        let share = (steps[0] / (steps[0] + steps[1])).clamp(0.05, 0.95);
        state.clusters[a].wake_after(couple.slots[0], (slack * share).max(STILL));
        state.clusters[b].wake_after(couple.slots[1], (slack * (1.0 - share)).max(STILL));
    }

    /// Returns how far the parts may move against each other before they need another look.
    fn wake_pair(&self, state: &mut WatchState, pair: usize, instant: &Instant) -> f64 {
        let WatchedPair {
            parts: ids,
            counts_for_clearance,
        } = self.pairs[pair];
        let wanted = |least: &Option<Clearance>| match least {
            None if counts_for_clearance => f64::INFINITY,
            Some(least) if counts_for_clearance && least.distance > 0.0 => {
                (least.distance - CLEARANCE_RESOLUTION).max(0.0)
            }
            _ => f64::NEG_INFINITY,
        };
        let (parts, is_swapped) = self.larger_first(pair);
        let [first, second] = parts.map(|part| &part.envelope);
        let world_from_first = first.pose(instant.poses);
        let now = world_from_first.inv_mul(&second.pose(instant.poses));

        let bound = if (instant.skip)(ids) {
            state.pairs[pair].patches.clear();
            first.distance(second, &now)
        } else {
            let before = first.pose_of(second, &state.last_poses);
            let finding = state.pairs[pair].look(parts, &now, &before, wanted(&state.least));
            if let Some((gap, points)) = finding.nearest {
                let mut points = points.map(|point| world_from_first.transform_point(point));
                if is_swapped {
                    points.reverse();
                }
                state.least = Some(Clearance {
                    distance: gap.max(0.0),
                    parts: ids,
                    time: instant.time,
                    points,
                });
            }
            finding.bound
        };

        let is_touching = !state.pairs[pair].patches.is_empty();
        match (state.touching.binary_search(&pair), is_touching) {
            (Err(place), true) => state.touching.insert(place, pair),
            (Ok(place), false) => drop(state.touching.remove(place)),
            _ => {}
        }
        if is_touching {
            0.0
        } else {
            bound - wanted(&state.least).max(SKIN)
        }
    }

    /// A pair is worked in its larger part's frame. Also tells whether that swaps its parts.
    fn larger_first(&self, pair: usize) -> ([&Collider; 2], bool) {
        let [a, b] = self.pairs[pair].parts.map(|part| &self.colliders[part]);
        if a.envelope.ball.radius < b.envelope.ball.radius {
            ([b, a], true)
        } else {
            ([a, b], false)
        }
    }
}
