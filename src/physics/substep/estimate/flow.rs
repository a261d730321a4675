//! The error in the peak of a flow.
//!
//! A flow has no inertia, so it jumps as its valve opens, and a change of pressure too small to
//! matter can double it. It therefore counts only where it may pass its greatest value so far.

use super::{Estimate, Estimator, Trial};
use crate::model::{CoordinateId, Id, Model, Motion, least_size};
use crate::physics::law::Role;
use crate::units::Dim;

/// Share of the accuracy that a peak may be off by.
const FLOW_SHARE: f64 = 0.5;

#[derive(Clone, Copy)]
pub struct Flow {
    pub id: CoordinateId,
    pub size: f64,
    /// Whether the latest substep brought it near its size.
    pub is_at_peak: bool,
}

impl Flow {
    pub fn all_of(model: &Model) -> Vec<Self> {
        let flows =
            CoordinateId::each(&model.coordinates).filter(|(_, c)| c.motion == Motion::Flow);
        let flow = |(id, _)| Self {
            id,
            size: least_size(Dim::FLOW),
            is_at_peak: false,
        };
        flows.map(flow).collect()
    }

    pub fn forget_size(&mut self) {
        self.size = least_size(Dim::FLOW);
    }
}

impl Estimator {
    pub(super) fn judge_flows(&mut self, trial: &Trial, estimate: &mut Estimate) {
        if self.flows.is_empty() {
            return;
        }
        let system = trial.system;
        let rows = || {
            let of = |(row, statement)| (row, statement, system.terms_of(row));
            system.rows.iter().zip(trial.statements).map(of)
        };
        // By how much harder the chambers pushed as the substep began.
        let [pushes, tried, resistances] = &mut self.passages;
        pushes.fill(0.0);
        for (row, statement, terms) in
            rows().filter(|(_, statement, _)| statement.role == Role::Reservoir)
        {
            let fall = row.law.bounded(statement.at_start) - row.force;
            terms
                .iter()
                .for_each(|&(id, weight)| pushes[id] += weight * fall);
        }
        // What it would take to drive each flow past its peak, or past itself if it is at one.
        let margin = |flow: &Flow| {
            let size = flow.size.max(trial.solved[flow.id].abs());
            FLOW_SHARE * self.accuracy * size.max(self.coming.0[0][flow.id])
        };
        for flow in &mut self.flows {
            let (now, way) = (trial.solved[flow.id], pushes[flow.id].signum());
            flow.is_at_peak = now.abs() > 0.9 * flow.size;
            let from = if now.abs() > flow.size {
                now
            } else {
                way * flow.size
            };
            (tried[flow.id], resistances[flow.id]) = (from + way * margin(flow), 0.0);
        }
        for (row, _, terms) in rows().filter(|(_, statement, _)| statement.gauge.is_none()) {
            if let [(id, weight)] = *terms
                && trial.mobility[id] == 0.0
            {
                resistances[id] += weight * (row.force - row.law.respond(weight * tried[id]).force);
            }
        }
        for flow in self.flows.iter().filter(|flow| !system.frozen[flow.id]) {
            let (id, mut error) = (flow.id.index(), pushes[flow.id] / resistances[flow.id]);
            let (solved, foretold) = (trial.solved[id], trial.speeds.foretold(id, trial.formula));
            // A flow that goes on as foretold hides no peak: a supply or a setting may be moving too.
            if solved.abs() > flow.size || foretold.abs() > margin(flow) {
                error = error.min((solved - foretold).abs() / margin(flow));
            }
            if error > 1.0 && estimate.include_of_force(error) {
                (estimate.place, estimate.blow) = (Some(flow.id), None);
            }
        }
    }
}
