//! Takes the machine through one tick in substeps: physics, the formulas that feed it and the
//! scene's states together, each substep accepted or taken back by its error.

use super::Simulation;
use super::gates::Bracket;
use crate::model::{Event, EventKind, Slot, Values};
use crate::physics::{Estimate, Shortfall};

/// Share of the time by which the formulas are read short of a substep's end where they may jump,
/// so that `time < 1 s` still holds for the substep that ends at 1 s.
const JUST_BEFORE: f64 = 1e-11;
/// A force that comes back through a formula may be off by the whole accuracy in a substep of
/// this share of a tick. In a shorter one it may be further off, so that a jump can be passed.
const LAG_SPAN: f64 = 0.25;
/// In rad/s: a runaway, even within a tick. Three hinges that line up are very fast for a moment.
const PASSING_SPEED: f64 = 1e10;

#[derive(Clone, Default)]
pub(super) struct Substepper {
    /// Accepted since the clock started.
    pub count: u64,
    /// As the substep began.
    before: Values,
    /// The elements' inputs after the last substep.
    inputs: Vec<f64>,
    /// For each result that is fed back, its slopes in the last two substeps.
    slopes: Vec<[f64; 2]>,
    /// Each measured effort through its lag of one tick: as the substep began, and at its end.
    measured: Vec<[f64; 2]>,
    /// For each lagging input, the value that the elements were given, and its size.
    lagging: Vec<(f64, f64)>,
    edge: Option<Bracket>,
}

/// What had the greatest error in a substep, if not the physics.
enum Culprit {
    State(Slot),
    Formula(Slot),
}

impl Simulation {
    /// `clock` has the times of the tick's start and end, and is `None` before the clock starts.
    pub(super) fn move_in_substeps(&mut self, accuracy: f64, clock: Option<[f64; 2]>) {
        let machine = self.machine.clone();
        let (model, physics) = (&machine.model, &machine.physics);
        let [start, end] = clock.unwrap_or_default();
        let margin = JUST_BEFORE * end;
        let mut left = model.settings.time_step;
        self.time = start;
        self.physics.begin_tick();
        self.resume();
        while left > 0.0 {
            let breakpoints = &model.feeds.breakpoints;
            let next = breakpoints.partition_point(|&time| time <= self.time + margin / 2.0);
            let breakpoint = (breakpoints.get(next)).filter(|&&time| time < end + margin / 2.0);
            let span = match breakpoint {
                Some(time) if *time < end - margin / 2.0 => (time - self.time).min(left),
                _ => left,
            };

            self.substepper.before.clone_from(&self.values);
            let events = self.raised.len();
            let goal = (self.substepper.edge).map_or(span, |edge| span.min(edge.longest_substep()));
            let duration = physics.foretell(model, &mut self.physics, &mut self.values, goal);
            let time = clock.map_or(0.0, |_| end - (left - duration));
            let read_at = if duration == span {
                time - margin
            } else {
                time
            };
            let (estimate, culprit) = self.try_substep(accuracy, duration, [read_at, time]);
            let is_taken_back = match self.physics.shortfall() {
                Some(shortfall) if estimate.is_too_great() => {
                    self.doubt(shortfall, &estimate, culprit);
                    false
                }
                Some(_) => false,
                None => {
                    estimate.is_too_great()
                        || clock.is_some() && self.oversteps_an_edge(events, duration, accuracy)
                }
            };
            if is_taken_back {
                self.values.clone_from(&self.substepper.before);
                self.raised.truncate(events);
                let then = (&self.values, self.time);
                physics.reject_substep(model, &mut self.physics, then, &estimate);
                continue;
            }

            physics.accept_substep(model, &mut self.physics, &estimate);
            (self.time, left) = (time, left - duration);
            self.follow_feeds(duration);
            if self.tick().follow_substep(duration) {
                self.resume();
            }
            if breakpoint.is_some() && duration == span {
                self.physics.expect_jump(model);
            }
            if left > 0.0 {
                self.check_speeds(PASSING_SPEED);
                if self.is_halted() {
                    return;
                }
                if clock.is_some() {
                    self.observe_substep();
                }
            }
        }
        physics.end_tick(model, &mut self.physics, &mut self.raised);
        self.tick().scan();
    }

    /// The substep has raised the events from `first_event` on.
    fn oversteps_an_edge(&mut self, first_event: usize, duration: f64, accuracy: f64) -> bool {
        let own = &mut self.substepper;
        let values = [&own.before, &self.values];
        let gate = (self.machine.gates.iter())
            .position(|gate| gate.is_overstepped(values, &self.extremes, accuracy));
        // A crash is a blow, on which the substeps have landed already.
        let is_switch =
            |event: &Event| matches!(event.kind, EventKind::Overload | EventKind::Dropped);
        let has_switched =
            self.physics.passes_edge() || self.raised[first_event..].iter().any(is_switch);
        if gate.is_none() && !has_switched {
            return false;
        }
        let narrowed = Bracket::narrowed(own.edge, gate, duration, accuracy);
        own.edge = narrowed.or(own.edge);
        narrowed.is_some()
    }

    /// Goes on after the logic has had its turn.
    fn resume(&mut self) {
        self.tick().resume_states();
        let inputs = self.machine.model.feeds.inputs.iter();
        let inputs = inputs.map(|&slot| self.values[slot]);
        if !inputs.eq(self.substepper.inputs.iter().copied()) {
            self.physics.expect_jump(&self.machine.model);
        }
    }

    /// Solves the foretold substep, and concludes it unless its error has already ruled it out.
    fn try_substep(
        &mut self,
        accuracy: f64,
        duration: f64,
        [read_at, time]: [f64; 2],
    ) -> (Estimate, Option<Culprit>) {
        self.values[Slot::TIME] = read_at;
        self.tick().foretell_states(duration);
        self.foretell_feeds(duration);
        let (model, physics) = (&self.machine.model, &self.machine.physics);
        let values = (&mut self.values, &self.substepper.before);
        let mut estimate = physics.solve_substep(model, &mut self.physics, values, time);
        if estimate.is_too_great() && self.physics.shortfall().is_none() {
            return (estimate, None);
        }
        let values = (&mut self.values, &self.substepper.before);
        physics.conclude_substep(model, &mut self.physics, values, &mut self.raised);
        self.values[Slot::TIME] = time;
        (model.signals).refresh_some(&model.feeds.after_solve, &mut self.values);

        let mut culprit = None;
        let share = (duration / (LAG_SPAN * model.settings.time_step)).min(1.0);
        for (&(slot, floor), &(used, size)) in
            model.feeds.lagging.iter().zip(&self.substepper.lagging)
        {
            let actual = self.values[slot];
            let error =
                share * (actual - used).abs() / (accuracy * size.max(floor).max(actual.abs()));
            if estimate.include_low_order(error) {
                culprit = Some(Culprit::Formula(slot));
            }
        }
        let before = std::mem::take(&mut self.substepper.before);
        let (error, state) = self.tick().correct_states(&before, duration, accuracy);
        self.substepper.before = before;
        if estimate.include_low_order(error) {
            culprit = Some(Culprit::State(state));
        }
        let model = &self.machine.model;
        (model.signals).refresh_some(&model.feeds.after_states, &mut self.values);
        (estimate, culprit)
    }

    /// Works out the elements' inputs for the foretold end of the substep.
    fn foretell_feeds(&mut self, duration: f64) {
        let (model, own, values) = (&self.machine.model, &mut self.substepper, &mut self.values);
        let feeds = &model.feeds;
        own.slopes.resize(feeds.fed_back.len(), [0.0; 2]);
        own.lagging.resize(feeds.lagging.len(), (0.0, 0.0));
        for (&slot, &[older, newer]) in feeds.fed_back.iter().zip(&own.slopes) {
            // A jump is no trend, and a force that cannot change its sign must not be foretold to.
            let slope = newer.clamp(-3.0 * older.abs(), 3.0 * older.abs());
            let foretold = values[slot] + slope * duration;
            values[slot] = if foretold * values[slot] > 0.0 {
                foretold
            } else {
                0.0
            };
        }
        own.measured.resize(feeds.measured.len(), [0.0; 2]);
        for (&slot, [began, ends]) in feeds.measured.iter().zip(&mut own.measured) {
            *ends =
                *began - (values[slot] - *began) * (-duration / model.settings.time_step).exp_m1();
            values[slot] = *ends;
        }
        model.signals.refresh_some(&feeds.before_solve, values);
        // Some are also their elements' memory.
        for &slot in feeds.fed_back.iter().chain(&feeds.measured) {
            values[slot] = own.before[slot];
        }
        for (&(slot, _), (used, _)) in feeds.lagging.iter().zip(&mut own.lagging) {
            *used = values[slot];
        }
    }

    fn follow_feeds(&mut self, duration: f64) {
        let (feeds, own, values) = (
            &self.machine.model.feeds,
            &mut self.substepper,
            &self.values,
        );
        own.count += 1;
        own.edge = (own.edge)
            .and_then(|edge| edge.advanced(&self.machine.gates, [&own.before, values], duration));
        own.measured
            .iter_mut()
            .for_each(|[began, ends]| *began = *ends);
        own.inputs.clear();
        own.inputs
            .extend(feeds.inputs.iter().map(|&slot| values[slot]));
        for (&slot, slopes) in feeds.fed_back.iter().zip(&mut own.slopes) {
            let slope = (values[slot] - own.before[slot]) / duration;
            *slopes = [slopes[1], if slope.is_finite() { slope } else { 0.0 }];
        }
        for (&(slot, _), (_, size)) in feeds.lagging.iter().zip(&mut own.lagging) {
            *size = size.max(values[slot].abs());
        }
    }

    fn doubt(&mut self, shortfall: Shortfall, estimate: &Estimate, culprit: Option<Culprit>) {
        let model = &self.machine.model;
        let place = match (culprit, estimate.place) {
            (Some(Culprit::State(slot) | Culprit::Formula(slot)), _) => {
                model.signals.describe(slot)
            }
            (None, Some(id)) => model.coordinates[id].name.clone(),
            (None, None) => String::new(),
        };
        self.raised.push(match shortfall {
            _ if estimate.is_unsettled => super::accuracy::unsettled(&place),
            Shortfall::Work => Event::unresolved(&place, format!(
                "`{place}` changes too fast to follow with the work allowed for a tick; \
                 look for a part that rings with no damping, or a formula that switches to and fro"
            )),
            Shortfall::Length => Event::unresolved(&place, format!(
                "no substep is short enough for `{place}`; look for a part with almost no mass, or a force that jumps"
            )),
        });
    }
}
