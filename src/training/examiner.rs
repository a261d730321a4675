//! The examiner's eye: follows a case's goals, evidence and unsafe acts from step to step.

use super::lesson::Situation;
use crate::model::Values;

#[derive(Clone)]
pub struct Examiner {
    /// For each goal, whether it is reached now.
    pub goals: Vec<bool>,
    /// For each piece of evidence, whether it has been gathered.
    pub gathered: Vec<bool>,
    /// The unsafe acts in the order in which each was first committed, and how many have been taken.
    committed: Vec<usize>,
    taken: usize,
    /// Since when all the goals have held.
    reached_since: Option<f64>,
    unsafe_since: Vec<Option<f64>>,
}

impl Examiner {
    pub fn new(case: &Situation) -> Self {
        Self {
            goals: vec![false; case.goals.len()],
            gathered: vec![false; case.evidence.len()],
            committed: Vec::new(),
            taken: 0,
            reached_since: None,
            unsafe_since: vec![None; case.unsafe_acts.len()],
        }
    }

    /// Call just before a control is worked.
    pub fn see_operating(&mut self, case: &Situation, control: usize, values: &Values) {
        for (index, act) in case.unsafe_acts.iter().enumerate() {
            if act.trigger.is_met_by(Some(control), values) {
                self.commit(index);
            }
        }
    }

    /// Takes in what working a control shows, or with `None` what shows by itself.
    pub fn gather(&mut self, case: &Situation, control: Option<usize>, values: &Values) {
        for (evidence, gathered) in case.evidence.iter().zip(&mut self.gathered) {
            *gathered = *gathered || evidence.trigger.is_met_by(control, values);
        }
    }

    /// Call after every input and every step.
    pub fn see(&mut self, case: &Situation, values: &Values, time: f64) {
        for (goal, reached) in case.goals.iter().zip(&mut self.goals) {
            *reached = (goal.once && *reached) || values.holds(&goal.when);
        }
        self.gather(case, None, values);
        let all_reached = self.goals.iter().all(|&reached| reached);
        self.reached_since = all_reached.then(|| self.reached_since.unwrap_or(time));
        for (index, act) in case.unsafe_acts.iter().enumerate() {
            let holds = act.trigger.is_met_by(None, values);
            let since = &mut self.unsafe_since[index];
            *since = holds.then(|| since.unwrap_or(time));
            if since.is_some_and(|since| time - since >= act.delay) {
                self.commit(index);
            }
        }
    }

    fn commit(&mut self, act: usize) {
        if !self.committed.contains(&act) {
            self.committed.push(act);
        }
    }

    pub fn take_newly_committed(&mut self) -> Option<usize> {
        let act = *self.committed.get(self.taken)?;
        self.taken += 1;
        Some(act)
    }

    pub fn have_goals_held_for(&self, duration: f64, time: f64) -> bool {
        self.reached_since
            .is_some_and(|since| time - since >= duration)
    }
}
