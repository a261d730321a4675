//! Watches pairs of parts for contact and for their least clearance, by conservative advancement.
//!
//! Each body has an odometer, and so has each couple of bodies for their relative motion. A pair
//! of parts sleeps until its couple's odometer could have used up the pair's distance, and a couple
//! until its bodies' odometers could have.

use indexmap::IndexMap;

use super::alarms::Alarms;
use super::collider::Collider;
use super::motion::{Ball, Motion};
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
    couples: Vec<Couple>,
}

pub(super) struct Body {
    pub parts: Vec<usize>,
    pub bounds: Bounds,
    couples: Vec<usize>,
}

/// Two bodies, and the watched pairs between them.
struct Couple {
    bodies: [usize; 2],
    /// Its place among each body's couples.
    slots: [usize; 2],
    /// Round each body's share of the parts.
    bounds: [Bounds; 2],
    pairs: Vec<usize>,
}

/// The changing half.
#[derive(Clone)]
pub struct WatchState {
    /// Empty before the first update.
    last_poses: Vec<Pose>,
    bodies: Vec<Odometer>,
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
        let on_body: Vec<Bounds> = colliders
            .iter()
            .map(|part| part.bounds.placed(&part.body_from_collider))
            .collect();
        let body_count = colliders
            .iter()
            .map(|part| part.body + 1)
            .max()
            .unwrap_or(0);
        let mut bodies: Vec<Body> = (0..body_count)
            .map(|_| Body {
                parts: Vec::new(),
                bounds: Bounds::EMPTY,
                couples: Vec::new(),
            })
            .collect();
        for (part, collider) in colliders.iter().enumerate() {
            let body = &mut bodies[collider.body];
            body.parts.push(part);
            body.bounds = body.bounds.with(on_body[part]);
        }

        let mut couples: IndexMap<[usize; 2], Couple> = IndexMap::new();
        for (pair, &WatchedPair { mut parts, .. }) in pairs.iter().enumerate() {
            parts.sort_by_key(|&part| colliders[part].body);
            let ends = parts.map(|part| colliders[part].body);
            if ends[0] == ends[1] {
                continue;
            }
            let index = couples.len();
            let couple = couples.entry(ends).or_insert_with(|| {
                let slots = ends.map(|body| bodies[body].couples.len());
                ends.iter()
                    .for_each(|&body| bodies[body].couples.push(index));
                Couple {
                    bodies: ends,
                    slots,
                    bounds: [Bounds::EMPTY; 2],
                    pairs: Vec::new(),
                }
            });
            couple.bounds = [0, 1].map(|end| couple.bounds[end].with(on_body[parts[end]]));
            couple.pairs.push(pair);
        }
        Self {
            colliders,
            bodies,
            pairs,
            couples: couples.into_values().collect(),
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
            bodies: self
                .bodies
                .iter()
                .map(|body| Odometer::new(body.couples.len()))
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

        for (index, (body, odometer)) in self.bodies.iter().zip(&mut state.bodies).enumerate() {
            odometer.last_step = 0.0;
            if poses[index] != state.last_poses[index] && !body.couples.is_empty() {
                odometer.last_step =
                    Motion::between(&state.last_poses[index], &poses[index], body.bounds.into())
                        .reach();
                odometer.travelled += odometer.last_step;
                odometer.ring(|slot| couples.push(body.couples[slot]));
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
            let (parts, is_swapped) = self.larger_first(pair);
            let world_from_first = parts[0].pose(poses);
            for patch in &state.pairs[pair].patches {
                let normal = world_from_first.rotation
                    * if is_swapped {
                        patch.normal
                    } else {
                        -patch.normal
                    };
                out.extend(patch.spots.iter().map(|spot| Touch {
                    pair,
                    feature: spot.feature,
                    point: world_from_first.transform_point(spot.point),
                    normal,
                    gap: spot.gap,
                }));
            }
        }
    }

    /// Starts with the pair whose boxes are nearest, so that the distant ones need no exact query.
    fn find_first_clearance(&self, state: &mut WatchState, instant: &Instant) {
        let watched = self.couples.iter().flat_map(|couple| &couple.pairs);
        let counted = watched.filter(|&&pair| {
            self.pairs[pair].counts_for_clearance && !(instant.skip)(self.pairs[pair].parts)
        });
        let distances = counted.map(|&pair| {
            let ([first, second], _) = self.larger_first(pair);
            (
                pair,
                first.box_distance(
                    second,
                    &first
                        .pose(instant.poses)
                        .inv_mul(&second.pose(instant.poses)),
                ),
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
        let [a, b] = couple.bodies;
        let (odometer, last_seen) = &mut state.couples[index];
        // Relative motion is bounded over the smaller body, where a turn sweeps less.
        let balls = couple.bounds.map(Ball::from);
        let (fixed, moving, ball) = if balls[0].radius < balls[1].radius {
            (b, a, balls[0])
        } else {
            (a, b, balls[1])
        };
        let now = instant.poses[fixed].inv_mul(&instant.poses[moving]);
        let before = state.last_poses[fixed].inv_mul(&state.last_poses[moving]);
        odometer.last_step = Motion::between(&before, &now, ball).reach();
        odometer.travelled += match last_seen.replace(now) {
            Some(seen) if seen != before => Motion::between(&seen, &now, ball).reach(),
            _ => odometer.last_step,
        };
        odometer.ring(|slot| due.push(slot));

        for slot in due.drain(..) {
            let slack = self.wake_pair(state, couple.pairs[slot], instant);
            state.couples[index].0.wake_after(slot, slack.max(STILL));
        }

        // The bodies share the slack, in proportion to their speeds but never leaving one none.
        let odometer = &state.couples[index].0;
        let slack = (odometer.alarms.earliest() - odometer.travelled).max(0.0);
        let steps = couple
            .bodies
            .map(|body| state.bodies[body].last_step + STILL);
        let share = (steps[0] / (steps[0] + steps[1])).clamp(0.05, 0.95);
        state.bodies[a].wake_after(couple.slots[0], slack * share);
        state.bodies[b].wake_after(couple.slots[1], slack * (1.0 - share));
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
        let world_from_first = parts[0].pose(instant.poses);
        let now = world_from_first.inv_mul(&parts[1].pose(instant.poses));

        let bound = if (instant.skip)(ids) {
            state.pairs[pair].patches.clear();
            parts[0].box_distance(parts[1], &now)
        } else {
            let before = parts[0]
                .pose(&state.last_poses)
                .inv_mul(&parts[1].pose(&state.last_poses));
            let finding = state.pairs[pair].look(parts, &now, &before, wanted(&state.least));
            if let Some((gap, points)) = finding.nearest {
                let [first, second] = points.map(|point| world_from_first.transform_point(point));
                let points = if is_swapped {
                    [second, first]
                } else {
                    [first, second]
                };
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
        if a.ball.radius < b.ball.radius {
            ([b, a], true)
        } else {
            ([a, b], false)
        }
    }
}
