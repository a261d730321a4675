//! Earlier moments of a run, in bounded memory. Any other is one of them plus a replay.

use super::Run;
use crate::sim::Simulation;

/// When there are this many, every second one is dropped.
const MOST_CHECKPOINTS: usize = 128;
/// Steps between checkpoints until they are first thinned.
const FIRST_STRIDE: u64 = 64;

/// Events and inputs only ever accumulate, so a checkpoint keeps their counts and no copy.
#[derive(Clone)]
struct Checkpoint {
    simulation: Simulation,
    events: usize,
    inputs: usize,
}

#[derive(Clone)]
pub struct Checkpoints {
    /// One every `stride` steps, from the start.
    kept: Vec<Checkpoint>,
    stride: u64,
}

impl Checkpoints {
    /// `start` has made no step yet.
    pub fn new(start: &Run) -> Self {
        let mut checkpoints = Self {
            kept: Vec::new(),
            stride: FIRST_STRIDE,
        };
        checkpoints.follow(start);
        checkpoints
    }

    /// Call after each new step.
    pub fn follow(&mut self, run: &Run) {
        if run.step_count() != self.kept.len() as u64 * self.stride {
            return;
        }
        let mut simulation = run.simulation.clone();
        self.kept.push(Checkpoint {
            events: std::mem::take(&mut simulation.events).len(),
            inputs: run.log.had,
            simulation,
        });
        if self.kept.len() >= MOST_CHECKPOINTS {
            self.stride *= 2;
            let stride = self.stride;
            (self.kept).retain(|kept| kept.simulation.step_count().is_multiple_of(stride));
        }
    }

    /// The step of the last checkpoint that is not after `step`.
    pub fn step_before(&self, step: u64) -> u64 {
        self.before(step).simulation.step_count()
    }

    /// The run that has led to `latest`, as it stood at that checkpoint. It goes on as it did.
    pub fn rewind(&self, latest: &Run, step: u64) -> Run {
        let checkpoint = self.before(step);
        let mut run = latest.clone();
        run.simulation = checkpoint.simulation.clone();
        run.simulation.events = latest.simulation.events[..checkpoint.events].to_vec();
        run.log.had = checkpoint.inputs;
        run.replay_due();
        run
    }

    /// For a run that goes on differently from `step`.
    pub fn forget_after(&mut self, step: u64) {
        self.kept.truncate((step / self.stride) as usize + 1);
    }

    fn before(&self, step: u64) -> &Checkpoint {
        &self.kept[((step / self.stride) as usize).min(self.kept.len() - 1)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::sim::run::tests::sled_with;

    #[test]
    fn an_hour_keeps_a_bounded_number_of_checkpoints() {
        let mut run = sled_with(r#"Settings(time_step: "50 ms"),"#);
        let mut checkpoints = Checkpoints::new(&run);
        run.operate("push", 1.0).unwrap();
        let mut half_way = String::new();
        while run.time() < 3600.0 {
            run.make_step();
            checkpoints.follow(&run);
            assert!(checkpoints.kept.len() < MOST_CHECKPOINTS);
            if run.step_count() == 36_001 {
                run.operate("push", 0.0).unwrap();
                half_way = run.simulation.state_hash();
            }
        }
        let mut earlier = checkpoints.rewind(&run, 36_001);
        assert!(earlier.step_count() > 34_000);
        earlier.step_to(36_001, |_| {});
        assert_eq!(earlier.simulation.state_hash(), half_way);
    }
}
