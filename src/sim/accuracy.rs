//! How far a run's numbers can be trusted: what was asked, and where and when it was not met.

use serde::{Deserialize, Serialize};

use super::Simulation;
use crate::model::Event;
use crate::units::significant;

/// Further causes are not listed.
const MOST_DOUBTS: usize = 12;
/// Energy goes with the square of a speed or a force, so it may be off by twice the accuracy.
const ENERGY_TOLERANCE: f64 = 2.0;

/// Whether a run was as accurate as asked.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Accuracy {
    /// As a share: 0.01 is 1 %. `None` for fixed steps, whose error nothing controls.
    pub asked: Option<f64>,
    /// Whether every substep was within its tolerance. Never true of fixed steps.
    pub met: bool,
    /// Since the clock started.
    pub substeps: u64,
    /// A check on the steps that does not rest on their own error estimates.
    pub energy: Energy,
    /// Each cause for which the accuracy was not met.
    pub doubts: Vec<Doubt>,
    /// The ids of the results whose inputs have changed since the first doubt.
    pub in_doubt: Vec<String>,
    /// The joints that knock again and again. A peak in such a train is one sample of a scatter.
    #[serde(default)]
    pub rattling: Vec<String>,
}

/// The energy balance since the clock started. Loose bodies are outside it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Energy {
    /// By drives, pumps, supplies and applied forces, less what they took out.
    pub put_in_j: f64,
    /// The gain in motion, height, spring force and oil pressure.
    pub stored_j: f64,
    /// In dampers, friction and valves.
    pub lost_j: f64,
    /// What is left: positive if the steps destroyed it, negative if they made it.
    pub unexplained_j: f64,
}

/// Where and when the accuracy was not met.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Doubt {
    /// The joint, valve, chamber, state or formula.
    pub place: String,
    /// When it was first seen; zero if before the clock started.
    pub from_s: f64,
    /// When it was last seen.
    pub to_s: f64,
    /// In plain words, with what to look for.
    pub message: String,
}

pub(super) fn unsettled(place: &str) -> Event {
    let message = format!(
        "the solver stopped at its cap of iterations for the forces on `{place}` and what moves with it; \
         look for friction on the edge of locking"
    );
    Event::unresolved(place, message)
}

/// Notes an event of the kind `Unresolved`, and returns whether its cause is a new one.
pub(super) fn note(doubts: &mut Vec<Doubt>, event: &Event, time: f64) -> bool {
    if let Some(known) = doubts
        .iter_mut()
        .find(|doubt| doubt.message == event.message)
    {
        known.to_s = time;
        return false;
    }
    let has_room = doubts.len() < MOST_DOUBTS;
    doubts.extend(has_room.then(|| Doubt {
        place: event.source.clone(),
        from_s: time,
        to_s: time,
        message: event.message.clone(),
    }));
    has_room
}

impl Accuracy {
    /// In a sentence, if anything rattles.
    pub(crate) fn rattling_note(&self) -> Option<String> {
        let names = super::named(&self.rattling)?;
        Some(format!(
            "Rattling: {names}. Peaks among many knocks scatter by more than the accuracy; `--verify` shows which."
        ))
    }
}

impl Simulation {
    pub fn accuracy(&self) -> Accuracy {
        let (asked, balance) = (self.machine.model.settings.accuracy, self.physics.energy());
        let mut doubts = self.doubts.clone();
        let share = balance.unexplained().abs() / balance.turnover;
        if asked.is_some_and(|asked| share > ENERGY_TOLERANCE * asked) && !self.is_halted() {
            doubts.push(Doubt {
                place: "the energy balance".to_owned(),
                from_s: 0.0,
                to_s: self.time(),
                message: format!(
                    "{} % of the energy is unexplained: small errors have added up; ask for a finer accuracy",
                    significant(100.0 * share, 2)
                ),
            });
        }
        doubts.extend(self.stress_doubts());
        let since = doubts
            .iter()
            .map(|doubt| doubt.from_s)
            .fold(f64::INFINITY, f64::min);
        let rattling =
            (self.physics.rattling()).map(|id| self.machine.model.coordinates[id].name.clone());
        let in_doubt = self.checks.changed_since(since);
        Accuracy {
            asked,
            met: asked.is_some() && doubts.is_empty() && !self.is_halted(),
            substeps: asked.map_or(self.step_count(), |_| self.substepper.count),
            energy: Energy {
                put_in_j: balance.put_in,
                stored_j: balance.stored,
                lost_j: balance.lost,
                unexplained_j: balance.unexplained(),
            },
            doubts,
            rattling: rattling.collect(),
            in_doubt: (in_doubt
                .into_iter()
                .map(|check| self.machine.checks[check].id.clone()))
            .collect(),
        }
    }
}
