//! Substeps whose length and order are chosen by their error.
//!
//! A substep is one solve of a backward differentiation formula, of order 1 to 5, with all
//! geometry and formulas taken in the pose that the earlier substeps foretell for its end. The
//! caller takes it through [`Physics::foretell`], [`Physics::solve_substep`] and, unless the error
//! is too great already, [`Physics::conclude_substep`]; then it accepts or rejects it.

mod attitudes;
mod estimate;
mod history;
mod pace;

pub use estimate::Estimate;

use super::solver::Tolerance;
use super::step::{Friction, Past, time_closed};
use super::{Physics, PhysicsState};
use crate::model::{CoordinateId, Event, Id, Model, Motion, Values};
use attitudes::Attitudes;
use estimate::{Blow, Estimator, Trial, lightest};
use history::{Formula, History};
use pace::Pace;

/// Shares of the accuracy left to the solver's iterations. What they leave is noise, which the
/// differences of the higher orders multiply.
const ITERATION_SHARES: Tolerance = Tolerance {
    force: 2e-3,
    friction: 3e-4,
};
/// Each time that this share of the accuracy goes missing from the energy balance, the tolerances
/// are cut by [`TIGHTENING`]: errors too small to see in one substep add up over many swings.
const DRIFT_SHARE: f64 = 0.1;
const TIGHTENING: f64 = 0.2;
const STRICTEST: f64 = 1e-4;
/// Blows on one joint. A ball that bounces to rest takes fewer.
const RATTLING: u32 = 100;
/// Moments within this share of a span are one.
const ROUNDING: f64 = 1e-6;

/// Why a substep stands although its error is too great.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Shortfall {
    /// The tick has used up its share of work.
    Work,
    /// No substep is short enough.
    Length,
}

#[derive(Clone, Default)]
pub(super) struct Substeps {
    formula: Formula,
    pace: Pace,
    estimator: Estimator,
    travels: History,
    speeds: History,
    attitudes: Attitudes,
    gauges: History,
    accounts: History,
    pins: History,
    /// Position and speed at the start of the substep.
    start: [Vec<f64>; 2],
    mobility: Vec<f64>,
    /// By gauge: after the last substep, and after the one before it.
    frictions: [Vec<Friction>; 2],
    closed_for: Vec<f64>,
    pin_gaps: Vec<f64>,
    /// What the next substeps must land on, if they get there.
    blow: Option<Blow>,
    peak: f64,
    switch: f64,
    /// By coordinate, the gaps that have closed on it.
    knocks: Vec<u32>,
    /// The unexplained energy when the tolerances were last cut.
    drift: f64,
    /// The same as the inputs jumped, until the next substep.
    before_jump: Option<f64>,
}

impl Substeps {
    pub fn new(model: &Model, accuracy: f64, gauges: usize) -> Self {
        Self {
            pace: Pace::new(model.settings.time_step, accuracy),
            estimator: Estimator::new(model, accuracy, gauges),
            knocks: vec![0; model.coordinates.len()],
            frictions: [(); 2].map(|()| vec![Friction::default(); gauges]),
            closed_for: vec![0.0; gauges],
            ..Self::default()
        }
    }

    /// The sizes and the drift of the preparation do not count in the run.
    pub fn restart_records(&mut self, position: &[f64]) {
        self.estimator.forget_sizes(position);
        self.knocks.fill(0);
        (self.estimator.strictness, self.drift, self.before_jump) = (1.0, 0.0, None);
    }

    /// The floor under the energy against which the balance is judged.
    pub fn least_energy(&self) -> f64 {
        self.estimator.least_energy(&self.mobility)
    }

    pub fn past<'a>(&'a self, values: &'a Values) -> Past<'a> {
        Past {
            values,
            mobility: &self.mobility,
            frictions: &self.frictions[0],
            closed_for: &self.closed_for,
            pin_gaps: &self.pin_gaps,
        }
    }

    /// The next substep: all of `span`, or less.
    fn choose(&mut self, span: f64) -> f64 {
        let mut goal = span;
        if !self.pace.is_out_of_work() {
            // The end of the span will do for a peak just before it.
            if self.peak < span - self.pace.wanted().min(span) / 8.0 {
                goal = self.peak;
            }
            if (ROUNDING * span..(1.0 - ROUNDING) * span).contains(&self.switch) {
                goal = goal.min(self.switch);
            }
            if let Some(blow) = self.blow {
                goal = goal.min(blow.reach());
            }
        }
        self.pace.next(goal)
    }

    fn follow_inertia(&mut self, model: &Model, inertia: &[f64]) {
        let of = |(coordinate, inertia): (&crate::model::Coordinate, &f64)| match coordinate.motion
        {
            Motion::Flow => 0.0,
            _ => inertia.recip(),
        };
        self.mobility.clear();
        (self.mobility).extend(model.coordinates.iter().zip(inertia).map(of));
    }
}

impl PhysicsState {
    /// Forgets the past, as after a jump in the state itself.
    pub(super) fn restart_substeps(&mut self) {
        let (own, velocity) = (&mut self.substeps, &self.velocity);
        own.formula.restart();
        own.travels.restart(velocity.iter().map(|_| 0.0));
        own.speeds.restart(velocity.iter().copied());
        own.attitudes.restart(&self.tree.attitudes);
        own.gauges.restart(own.estimator.gauges.iter().copied());
        own.accounts.restart([0.0; 3].into_iter());
        (own.blow, own.peak) = (None, f64::INFINITY);
    }

    /// The joints that have been struck so often that their peaks are likely to be chaotic.
    pub fn rattling(&self) -> impl Iterator<Item = CoordinateId> {
        CoordinateId::each(&self.substeps.knocks)
            .filter_map(|(id, &knocks)| (knocks >= RATTLING).then_some(id))
    }

    pub fn begin_tick(&mut self) {
        self.substeps.pace.begin_tick();
    }

    /// Tells the substeps that a force has just jumped.
    pub fn expect_jump(&mut self, model: &Model) {
        self.audit_substep(model);
        self.substeps.before_jump = Some(self.ledger.balance().unexplained());
        self.substeps.pace.expect_jump();
    }

    /// After a restart the equations are out of date, and the audit before it stands.
    fn audit_substep(&mut self, model: &Model) {
        if self.substeps.formula.degree() > 0 {
            self.audit(model);
        }
    }

    /// Whether an element has started a timer in the substep in hand.
    pub fn passes_edge(&self) -> bool {
        self.work.passes_edge
    }

    /// Why the substep in hand must stand whatever its error, if it must.
    pub fn shortfall(&self) -> Option<Shortfall> {
        let pace = &self.substeps.pace;
        match pace.is_out_of_work() {
            true => Some(Shortfall::Work),
            false => (pace.is_shortest(self.work.scheme.duration)).then_some(Shortfall::Length),
        }
    }
}

impl Physics {
    /// Moves the machine to where it is expected after the next substep, and returns that
    /// substep's length: `span`, or less.
    pub fn foretell(
        &self,
        model: &Model,
        state: &mut PhysicsState,
        values: &mut Values,
        span: f64,
    ) -> f64 {
        self.contacts.mark(&mut state.contacts, &state.tree);
        let duration = state.substeps.choose(span);
        let is_last_resort = state.substeps.pace.is_out_of_work();
        if is_last_resort {
            state.restart_substeps();
        }
        let (substeps, scheme) = (&mut state.substeps, &mut state.work.scheme);
        substeps.formula.prepare(duration, substeps.pace.order);
        let formula = &substeps.formula;
        (scheme.duration, scheme.beta) = (duration, formula.beta);
        scheme.second_order_beta = formula.second_order_beta();
        let pins = if formula.degree() > 0 {
            state.work.pins.len()
        } else {
            0
        };
        substeps.pin_gaps.clear();
        (substeps.pin_gaps).extend((0..pins).map(|pin| substeps.pins.carried(pin, formula)));
        substeps.start[0].clone_from(&state.position);
        substeps.start[1].clone_from(&state.velocity);
        for (index, coordinate) in model.coordinates[..state.velocity.len()].iter().enumerate() {
            let speed = &mut state.velocity[index];
            if coordinate.motion != Motion::Flow {
                *speed = substeps.speeds.foretold(index, formula);
                scheme.coasting[index] = substeps.speeds.carried(index, formula);
            }
            // A last resort is long, and the speeds may be those of a ringing: it foretells nothing.
            scheme.carry[index] = if is_last_resort {
                0.0
            } else {
                -formula.beta * *speed
            };
            scheme.ahead[index] = substeps.travels.carried(index, formula) - scheme.carry[index];
            state.position[index] += scheme.ahead[index];
            values[coordinate.position] = state.position[index];
            values[coordinate.speed] = *speed;
        }
        let balls = model.balls_among(state.velocity.len());
        (substeps.attitudes).foretell(balls, &mut state.tree.attitudes, &scheme.carry, formula);
        state.tree.publish_attitudes(model, values);
        state.tree.locate(model, &state.position, &state.velocity);
        duration
    }

    /// `before` holds the values at the substep's start, and `time` is that of its end.
    pub fn solve_substep(
        &self,
        model: &Model,
        state: &mut PhysicsState,
        (values, before): (&mut Values, &Values),
        time: f64,
    ) -> Estimate {
        let system = &mut state.work.system;
        system.clear(state.position.len());
        state.tree.add_dynamics(model, system);
        // A passage has no length, and so its oil has no inertia.
        for (coordinate, inertia) in model.coordinates.iter().zip(&mut system.inertia) {
            if coordinate.motion == Motion::Flow {
                *inertia = 0.0;
            }
        }
        if state.substeps.formula.degree() == 0 {
            state.substeps.follow_inertia(model, &system.inertia);
        }
        self.add_forces(model, state, values, Some(before), time);

        let estimator = &state.substeps.estimator;
        let share = (estimator.accuracy * estimator.strictness).clamp(1e-5, 1e-2);
        state.work.solution.clone_from(&state.velocity);
        let unsettled = state.solve(Tolerance {
            force: ITERATION_SHARES.force * share,
            friction: ITERATION_SHARES.friction * share,
        });
        let (substeps, work) = (&mut state.substeps, &state.work);
        substeps.follow_inertia(model, &work.system.inertia);
        let mut estimate = substeps.estimator.judge(&Trial {
            formula: &substeps.formula,
            speeds: &substeps.speeds,
            gauges: &substeps.gauges,
            system: &work.system,
            statements: &work.statements,
            mobility: &substeps.mobility,
            coasting: &work.scheme.coasting,
            foretold: &state.velocity,
            solved: &work.solution,
        });
        let balls = (
            model.balls_among(state.velocity.len()),
            &state.tree.attitudes[..],
        );
        let tolerance = substeps.estimator.accuracy * substeps.estimator.strictness;
        for (ball, errors) in substeps
            .attitudes
            .errors(balls, &substeps.formula, tolerance)
        {
            if estimate.include(errors) {
                (estimate.place, estimate.blow) = (Some(ball), None);
            }
        }
        if unsettled.is_some() {
            estimate.include([f64::INFINITY; 3]);
            (estimate.place, estimate.is_unsettled, estimate.blow) = (unsettled, true, None);
        }
        estimate
    }

    /// Moves the machine to the solved state, and publishes it.
    pub fn conclude_substep(
        &self,
        model: &Model,
        state: &mut PhysicsState,
        (values, before): (&mut Values, &Values),
        events: &mut Vec<Event>,
    ) {
        state.advance(model, values);
        self.publish(model, state, (values, Some(before)), events);
    }

    /// Takes the machine back to the substep's start. The caller has restored `values`.
    pub fn reject_substep(
        &self,
        model: &Model,
        state: &mut PhysicsState,
        (values, time): (&Values, f64),
        estimate: &Estimate,
    ) {
        let substeps = &mut state.substeps;
        let duration = substeps.formula.duration;
        // Tolerances that were cut for the energy's sake must not cost the accuracy itself.
        if substeps.pace.is_hard_pressed(duration) {
            substeps.estimator.strictness = 1.0;
        }
        match estimate.blow.filter(|blow| blow.is_within(duration)) {
            _ if !estimate.is_too_great() => {}
            _ if estimate.of_physics() <= 1.0 => {
                substeps.pace.reject_low_order(duration, estimate.low_order)
            }
            Some(blow) if substeps.pace.retry() => substeps.blow = Some(blow),
            _ => substeps
                .pace
                .reject(duration, estimate.errors, estimate.of_forces),
        }
        if !estimate.is_unsettled {
            substeps
                .estimator
                .anticipate(&state.work.solution, duration);
        }
        state.position.clone_from(&substeps.start[0]);
        state.velocity.clone_from(&substeps.start[1]);
        let attitudes = &substeps.attitudes.start;
        state.tree.attitudes[..attitudes.len()].copy_from_slice(attitudes);
        state.tree.locate(model, &state.position, &state.velocity);
        state.work.remounts.clear();
        (self.contacts).rewind(&mut state.contacts, (model, &state.tree, values), time);
    }

    pub fn accept_substep(&self, model: &Model, state: &mut PhysicsState, estimate: &Estimate) {
        let flows = state.flows();
        let (substeps, work) = (&mut state.substeps, &state.work);
        let formula = &substeps.formula;
        let (duration, beta) = (formula.duration, formula.beta);
        let booked = [0, 1, 2].map(|account| {
            substeps.accounts.carried(account, formula) + beta * flows.powers[account]
        });
        substeps.accounts.advance_by(booked.into_iter(), formula);
        (substeps.travels).advance_by(state.moved.iter().copied(), formula);
        (substeps.speeds).advance(state.velocity.iter().copied(), formula);
        let balls = (
            model.balls_among(state.velocity.len()),
            &state.tree.attitudes[..],
        );
        (substeps.attitudes).advance(balls, &work.system.frozen, formula);
        (substeps.gauges).advance(substeps.estimator.gauges.iter().copied(), formula);
        if formula.degree() == 0 {
            substeps.pins.restart(work.pins.iter().map(|pin| pin.1));
        }
        let gaps = (work.pins.iter()).map(|&(row, gap)| gap - beta * work.system.rows[row].speed);
        substeps.pins.advance(gaps, formula);
        substeps.formula.advance();
        substeps.switch = work.next_switch;
        for (time, force) in substeps
            .closed_for
            .iter_mut()
            .zip(&substeps.estimator.gauges)
        {
            *time = time_closed(*time, *force != 0.0, duration);
        }
        for id in CoordinateId::all(state.velocity.len()).filter(|&id| work.system.frozen[id]) {
            substeps.travels.forget(id.index(), 0.0);
            substeps.speeds.forget(id.index(), 0.0);
        }
        substeps.frictions.swap(0, 1);
        let [frictions, earlier] = &mut substeps.frictions;
        frictions.fill(Friction::default());
        for (row, statement) in work.system.rows.iter().zip(&work.statements) {
            if let Some(gauge) = statement.gauge.filter(|_| statement.sticking_share < 1.0) {
                let (now, then) = (statement.wound_up(row.force), earlier[gauge as usize]);
                frictions[gauge as usize] = Friction {
                    wound_up: Some(now),
                    winding: then.wound_up.map_or(0.0, |then| (now - then) / duration),
                    viscous: row.force - now,
                };
            }
            if !statement.was_closed
                && row.force != 0.0
                && row.law.is_one_sided()
                && statement.stiffness > 0.0
                && let Some(struck) = lightest(work.system.terms_of(row), &substeps.mobility)
                && substeps.mobility[struck] > 0.0
            {
                substeps.knocks[struck.index()] += 1;
            }
        }
        substeps
            .estimator
            .take_in(&state.position, &substeps.speeds, &substeps.formula);

        if estimate.is_too_great() {
            substeps.pace.give_up(duration);
        } else {
            substeps
                .pace
                .accept(duration, estimate.errors, estimate.of_forces);
            substeps
                .pace
                .limit(pace::low_order_factor(estimate.low_order) * duration);
            let (wanted, reached) = (substeps.pace.wanted(), substeps.blow);
            let rows = (&work.system, &work.statements[..]);
            let horizon = 2.0 * wanted;
            substeps.blow =
                (substeps.estimator).next_blow(rows, (&substeps.mobility, beta), horizon);
            if let Some(blow) = reached.filter(|blow| blow.after <= duration)
                && substeps.blow.is_none_or(|next| next.after > duration / 2.0)
            {
                substeps.pace.limit(blow.entry);
            }
            let histories = [&substeps.travels, &substeps.speeds, &substeps.gauges];
            substeps.peak = (substeps.estimator).next_peak(&substeps.formula, histories, wanted);
        }
        state.ledger.book(&flows, booked);
        if let Some(unexplained) = state.substeps.before_jump.take() {
            state.audit(model);
            state.ledger.credit_switching(unexplained);
        }
        if estimate.is_too_great() || !state.work.remounts.is_empty() {
            state.audit(model);
            self.start_afresh(model, state);
        }
    }

    fn start_afresh(&self, model: &Model, state: &mut PhysicsState) {
        self.remount_all(model, state);
        state.restart_substeps();
        state.substeps.pace.expect_jump();
    }

    /// Audits the energy, and moves the loose bodies on by the tick.
    pub fn end_tick(&self, model: &Model, state: &mut PhysicsState, events: &mut Vec<Event>) {
        state.audit_substep(model);
        let (balance, substeps) = (state.energy(), &mut state.substeps);
        let estimator = &mut substeps.estimator;
        let allowed = DRIFT_SHARE * estimator.accuracy * balance.turnover;
        if balance.unexplained().abs() < allowed / 2.0 {
            (estimator.strictness, substeps.drift) = (1.0, 0.0);
        } else if (balance.unexplained() - substeps.drift).abs() > allowed {
            estimator.strictness = (TIGHTENING * estimator.strictness).max(STRICTEST);
            substeps.drift = balance.unexplained();
        }
        self.move_loose_bodies(model, state, events);
        if !state.work.remounts.is_empty() {
            self.start_afresh(model, state);
        }
    }
}
