//! Contact between the scene's shapes. A crash is a contact like any other, and raises an event.

mod across;
mod arcs;
mod landing;
mod outline;
mod point;
mod read;
mod section;
mod sleep;
mod unrolled;

use std::collections::HashMap;

pub use landing::landing_event;
pub use point::ContactPoint;

use super::collision::{BroadPhase, BroadPhaseState, Clearance, Touch, WatchedPair};
use super::element::{Rebound, Solved, Step};
use super::tree::{Mount, Tree};
use crate::geometry::Pose;
use crate::model::{BodyId, Event, EventKind, Id, Model, PartId, Slot, Values, identifier};
use crate::scene::Kind;
use landing::{Landing, LandingState, lands};
use section::{SectionPair, SectionState};
use sleep::Sleep;

pub const KINDS: &[&Kind] = &[
    &read::CONTACT,
    &section::KIND,
    &unrolled::KIND,
    &read::CRASH_WATCH,
];

identifier!(SourceId: Source);

/// One `Contact` or `CrashWatch` item.
struct Source {
    name: String,
    is_crash: bool,
    enabled: Slot,
    friction: Slot,
    static_friction: Option<Slot>,
    stiffness: Slot,
    damping: Slot,
    is_damping_stated: bool,
    rebound: Option<Rebound>,
    /// Sum of the normal forces.
    force: Slot,
    /// Of the whole force on the first parts, in the world's frame.
    components: [Slot; 3],
}

impl Source {
    fn live_fields(&self) -> impl Iterator<Item = Slot> + Clone {
        [self.enabled, self.friction, self.stiffness]
            .into_iter()
            .chain(self.static_friction)
    }
}

pub struct Contacts {
    sources: Vec<Source>,
    sections: Vec<SectionPair>,
    /// The source of each pair of obstacles that the broad phase has.
    solids: HashMap<[usize; 2], SourceId>,
    broad_phase: BroadPhase,
    obstacle_parts: Vec<PartId>,
    least_clearance: Option<Slot>,
    /// Given if a body may come loose.
    landing: Option<Landing>,
}

#[derive(Clone)]
pub struct ContactState {
    sections: Vec<SectionState>,
    broad_phase: BroadPhaseState,
    landing: LandingState,
    pub sleep: Sleep,
    touches: Vec<Touch>,
    /// Sorted by source and parts.
    points: Vec<ContactPoint>,
    last_points: Vec<ContactPoint>,
    crashes: Crashes,
    /// As the substep began, in case it is taken back.
    marked: (Crashes, Option<Clearance>),
    /// Of the bodies as the substep began; empty with fixed steps.
    marked_poses: Vec<Pose>,
    /// At the end of the step.
    time: f64,
}

#[derive(Clone, Default)]
struct Crashes {
    /// Pairs whose crash is reported already, while they stay near.
    reported: Vec<[PartId; 2]>,
    /// A crash leaves no clearance, even between parts that do not count towards it.
    first: Option<Clearance<PartId>>,
}

/// The machine in one pose.
type Posed<'a> = (&'a Model, &'a Tree, &'a Values);

impl ContactState {
    pub fn points(&self) -> impl Iterator<Item = &ContactPoint> {
        self.points.iter().filter(|point| point.normal_force > 0.0)
    }
}

/// Rapier handles loose bodies, and bodies with no joint between them cannot push each other.
fn can_push(tree: &Tree, bodies: [BodyId; 2]) -> bool {
    !tree.move_as_one(bodies) && bodies.iter().all(|&body| tree.mount(body) != Mount::Loose)
}

impl Contacts {
    pub fn start(&self, model: &Model) -> ContactState {
        ContactState {
            sections: vec![SectionState::default(); self.sections.len()],
            broad_phase: self.broad_phase.start(),
            landing: LandingState::default(),
            sleep: Sleep::new(model),
            touches: Vec::new(),
            points: Vec::new(),
            last_points: Vec::new(),
            crashes: Crashes::default(),
            marked: Default::default(),
            marked_poses: Vec::new(),
            time: 0.0,
        }
    }

    pub fn broad_phase(&self) -> &BroadPhase {
        &self.broad_phase
    }

    pub fn part_of(&self, obstacle: usize) -> PartId {
        self.obstacle_parts[obstacle]
    }

    pub fn restart_clearance(&self, state: &mut ContactState) {
        state.broad_phase = self.broad_phase.start();
        state.crashes.first = None;
    }

    pub fn least_clearance(&self, state: &ContactState) -> Option<Clearance<PartId>> {
        if state.crashes.first.is_some() {
            return state.crashes.first;
        }
        let least = state.broad_phase.least_clearance()?;
        Some(Clearance {
            distance: least.distance,
            parts: least.parts.map(|obstacle| self.part_of(obstacle)),
            time: least.time,
            points: least.points,
        })
    }

    pub fn gauges(&self) -> usize {
        self.sources.len()
    }

    /// Notes the start of a substep.
    pub fn mark(&self, state: &mut ContactState, tree: &Tree) {
        if !state.points.is_empty() {
            state.marked_poses.clone_from(&tree.poses);
        }
        (state.marked.0.reported).clone_from(&state.crashes.reported);
        state.marked.0.first = state.crashes.first;
        state.marked.1 = state.broad_phase.least_clearance();
    }

    /// Takes back all since [`Self::mark`], with the machine back in the pose that it had then.
    pub fn rewind(&self, state: &mut ContactState, posed: Posed, time: f64) {
        state.crashes.clone_from(&state.marked.0);
        (self.broad_phase).retract(&mut state.broad_phase, state.marked.1);
        // Both kinds of contact look ahead by the motion since their last look.
        self.collect(state, posed, time);
        std::mem::swap(&mut state.points, &mut state.last_points);
    }

    fn collect(&self, state: &mut ContactState, posed @ (model, tree, values): Posed, time: f64) {
        state.points.clear();
        for (pair, memory) in self.sections.iter().zip(&mut state.sections) {
            if values.is_on(self.sources[pair.source].enabled)
                && can_push(tree, pair.bodies)
                && !lands(model, tree, pair.bodies)
            {
                pair.collect(memory, (model, &tree.poses), &mut state.points);
            }
        }
        if !self.solids.is_empty() {
            self.collect_solids(state, posed, time);
        }
        if let Some(landing) = &self.landing
            && let Some(pairs) = landing.find(&mut state.landing, (model, tree), &mut state.touches)
        {
            self.add_points(state, pairs, |_| landing.source);
        }
    }

    pub fn apply(&self, state: &mut ContactState, step: &mut Step, time: f64) {
        std::mem::swap(&mut state.points, &mut state.last_points);
        state.time = time;
        self.collect(state, (step.model, step.tree, step.values), time);
        let key = |point: &ContactPoint| (point.source, point.parts);
        if !state.points.is_sorted_by_key(key) {
            state.points.sort_by_key(key);
        }
        state.sleep.settle(step, &self.sources, &state.points);
        let mut last = &state.last_points[..];
        for pair in state.points.chunk_by_mut(|a, b| key(a) == key(b)) {
            let own = key(&pair[0]);
            last = &last[last.iter().take_while(|old| key(old) < own).count()..];
            let before = &last[..last.iter().take_while(|old| key(old) == own).count()];
            if before.len() == pair.len()
                && state.sleep.holds(own.1.map(|id| step.model.parts[id].body))
            {
                pair.copy_from_slice(before);
                pair.iter_mut().for_each(|point| point.is_asleep = true);
                continue;
            }
            if step.is_error_controlled() && pair.len() > 1 {
                ContactPoint::share_smoothly(pair);
            }
            let body = step.model.parts[own.1[1]].body;
            let (now, then) = (&step.tree.poses[body], state.marked_poses.get(body.index()));
            let carried = (then.filter(|then| !before.is_empty() && *then != now))
                .map(|then| now * then.inverse());
            for index in 0..pair.len() {
                pair[index].inherit(before, carried.as_ref());
                let source = &self.sources[own.0];
                let damping = ContactPoint::damping(pair, index, source, step);
                pair[index].apply(source, damping, step);
            }
        }
    }

    fn collect_solids(&self, state: &mut ContactState, (model, tree, values): Posed, time: f64) {
        // Looking a pair's source up is only worth it while one is switched off.
        let all_on = self
            .sources
            .iter()
            .all(|source| values.is_on(source.enabled));
        let skip = |obstacles: [usize; 2]| {
            let bodies = obstacles.map(|id| model.parts[self.part_of(id)].body);
            let source = || &self.sources[self.solids[&obstacles]];
            !can_push(tree, bodies)
                || !(all_on || values.is_on(source().enabled))
                || lands(model, tree, bodies) && source().is_crash
        };
        state.touches.clear();
        (self.broad_phase).update(
            &mut state.broad_phase,
            &tree.poses,
            time,
            &skip,
            &mut state.touches,
        );
        self.add_points(state, self.broad_phase.pairs(), |pair| self.solids[&pair]);
    }

    /// Makes points of the touches, which come pair by pair.
    fn add_points(
        &self,
        state: &mut ContactState,
        pairs: &[WatchedPair],
        source_of: impl Fn([usize; 2]) -> SourceId,
    ) {
        for touches in state.touches.chunk_by(|a, b| a.pair == b.pair) {
            let obstacles = pairs[touches[0].pair].parts;
            let (source, parts) = (source_of(obstacles), obstacles.map(|id| self.part_of(id)));
            state.points.extend(touches.iter().map(|touch| {
                let same_faces = touches
                    .iter()
                    .filter(|other| other.normal.dot(touch.normal) > 0.999);
                let share = 1.0 / same_faces.count().max(1) as f64;
                ContactPoint::new(source, parts, touch.point, touch.normal, touch.gap, share)
            }));
        }
    }

    /// `solved` must hold all rows of the step.
    pub fn finish(&self, state: &mut ContactState, solved: &mut Solved) {
        for source in &self.sources {
            for slot in source.components.into_iter().chain([source.force]) {
                solved.values[slot] = 0.0;
            }
        }
        let is_near = |parts: &[PartId; 2]| state.points.iter().any(|point| point.parts == *parts);
        state.crashes.reported.retain(is_near);
        for point in &mut state.points {
            if !point.is_asleep {
                point.finish(solved);
            }
            let source = &self.sources[point.source];
            solved.values[source.force] += point.normal_force;
            for (slot, component) in source.components.into_iter().zip(point.force().to_array()) {
                solved.values[slot] += component;
            }
            let is_dropped = |part: &PartId| {
                solved
                    .tree
                    .mount(solved.model.parts[*part].body)
                    .is_dropped()
            };
            let is_landing = (self.landing.as_ref()).is_some_and(|landing| {
                landing.source == point.source && point.parts.iter().any(is_dropped)
            });
            if !(source.is_crash || is_landing)
                || point.normal_force <= 0.0
                || state.crashes.reported.contains(&point.parts)
            {
                continue;
            }
            state.crashes.reported.push(point.parts);
            if is_landing {
                solved
                    .events
                    .extend(landing_event(solved.model, point.parts, point.closing));
                continue;
            }
            state.crashes.first.get_or_insert(Clearance {
                distance: 0.0,
                parts: point.parts,
                time: state.time,
                points: [point.point; 2],
            });
            let [a, b] = point.parts.map(|id| &solved.model.parts[id].label);
            let event = Event::new(EventKind::Collision, &source.name, format!("{a} hit {b}"));
            solved.events.push(event.on_parts(&point.parts));
        }
        if let (Some(slot), Some(least)) = (self.least_clearance, self.least_clearance(state)) {
            solved.values[slot] = least.distance.max(0.0);
        }
    }
}
