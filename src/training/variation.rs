//! What a seed decides: the case, the sizes and moments of its faults, and the order of the answers.

use crate::error::{Error, Result};
use crate::model::Slot;
use crate::scene::Node;
use crate::sim::{Input, Machine, Run};

/// A range is drawn from in this many even steps.
const STEPS: u64 = 100;

/// A quantity of a case that is drawn anew.
pub struct Range {
    pub name: String,
    target: Target,
    /// In SI units.
    ends: [f64; 2],
}

enum Target {
    /// The value that a fault gives a variable.
    Fault(usize, Slot),
    Variable,
    /// With the two ends as they are written.
    Parameter([String; 2]),
}

/// How an attempt picks from its case's ranges.
#[derive(Clone, Copy)]
pub enum Draw {
    /// Not at all: everything is as the scene has it.
    Nominal,
    Seed(u64),
    /// The same share of each, from 0 to 1.
    Share(f64),
}

/// The seed that gives a case in its `round`. Round 0 is nominal.
pub fn seed_for(case: usize, cases: usize, round: u64) -> u64 {
    round % (u64::MAX / cases as u64) * cases as u64 + case as u64
}

/// A number that depends on nothing but the seed and the purpose, in every release.
fn drawn(seed: u64, purpose: &str) -> u64 {
    let digest = sha1_smol::Sha1::from(format!("{seed} {purpose}")).digest();
    (digest.bytes().iter().take(8)).fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// The indices of a lesson's answers, in the order in which they are shown.
#[cfg(any(feature = "viewer", test))]
pub fn answer_order(lesson: &str, answers: usize, seed: u64) -> Vec<usize> {
    let mut order = Vec::from_iter(0..answers);
    order.sort_by_key(|index| drawn(seed, &format!("{lesson} answer {index}")));
    order
}

impl Draw {
    pub fn of(seed: u64, cases: usize) -> Self {
        match seed < cases as u64 {
            true => Self::Nominal,
            false => Self::Seed(seed),
        }
    }

    fn share(self, range: &Range) -> Option<f64> {
        match self {
            Self::Nominal => None,
            Self::Seed(seed) => {
                Some((drawn(seed, &range.name) % (STEPS + 1)) as f64 / STEPS as f64)
            }
            Self::Share(share) => Some(share),
        }
    }
}

impl Range {
    /// Reads the `vary` of a lesson and of its case, whose faults these are.
    pub fn read_all<'a>(
        machine: &Machine,
        maps: impl Iterator<Item = &'a Node>,
        faults: &[usize],
    ) -> Result<Vec<Self>> {
        let mut ranges: Vec<Self> = Vec::new();
        for map in maps {
            for (name, ends) in map.entries()? {
                let range = Self::read(machine, name, ends, faults)?;
                ranges.retain(|lessons| lessons.name != range.name);
                ranges.push(range);
            }
        }
        Ok(ranges)
    }

    fn read(machine: &Machine, key: &Node, ends: &Node, faults: &[usize]) -> Result<Self> {
        let (name, controller) = (key.text()?.to_owned(), &machine.controller);
        let [least, most] = ends.one_or_many() else {
            return Err(ends.expected("`(least, most)`"));
        };
        let (target, dim) = if controller.variables.contains(&name) {
            let signal = machine.model.signals.get(&name)?;
            let setter = faults
                .iter()
                .find(|&&f| controller.faults[f].sets(signal.slot));
            let target = setter.map_or(Target::Variable, |&f| Target::Fault(f, signal.slot));
            (target, signal.dim)
        } else if let Ok(parameter) = machine.scene.parameter(&name) {
            if parameter.whole || parameter.is_switch || !parameter.choices.is_empty() {
                return Err(key.error("a count, a switch or a choice has no range to draw from"));
            }
            let written = [least, most].map(Node::source_text);
            (Target::Parameter(written), parameter.unit.dim())
        } else {
            let parameters = machine.scene.parameters.iter().map(|p| &p.name);
            let known = controller.variables.iter().chain(parameters);
            return Err(Error::unknown("variable or parameter", &name, known).or_at(key.span()));
        };
        let number = |end| machine.scene.number(end, dim);
        let values = [number(least)?, number(most)?];
        if values[0] >= values[1] {
            return Err(ends.error("the least must be less than the most"));
        }
        Ok(Self {
            name,
            target,
            ends: values,
        })
    }

    /// In SI units; `None` if nothing is drawn.
    pub fn value(&self, draw: Draw) -> Option<f64> {
        Some(self.ends[0] + draw.share(self)? * (self.ends[1] - self.ends[0]))
    }

    /// What is drawn for a parameter, as `--set` would give it.
    pub fn setting(&self, draw: Draw) -> Option<(String, String)> {
        let (Target::Parameter([least, most]), share) = (&self.target, draw.share(self)?) else {
            return None;
        };
        let formula = format!("({least}) + {share} * (({most}) - ({least}))");
        Some((self.name.clone(), formula))
    }

    /// Gives what is drawn for a variable to a run that has made no step.
    pub fn apply(&self, draw: Draw, run: &mut Run) -> Result<()> {
        match (&self.target, self.value(draw)) {
            (&Target::Fault(fault, slot), Some(value)) => run.resize_fault(fault, slot, value),
            (Target::Variable, Some(value)) => {
                let variable = self.name.clone();
                run.apply(Input::Set { variable, value })?;
            }
            _ => {}
        }
        Ok(())
    }
}
