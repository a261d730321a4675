//! The stress fields of a run: which are followed, and what they add to its summary.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Doubt, Machine, Plan, Simulation, Warning};
use crate::error::{Error, Result};
use crate::model::PartId;
use crate::stress::{LoadCase, Member, Moment, StressResult, Watch};

/// How the place of a field's doubt or warning begins.
const OF_STRESS: &str = "the stress in ";

/// As `cage.stress.max` does `cage.stress`, and `big_cage.stress` does not.
fn names_signal(formula: &str, signal: &str) -> bool {
    let is_in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    formula
        .match_indices(signal)
        .any(|(at, _)| !formula[..at].ends_with(is_in_word))
}

impl Doubt {
    pub(super) fn is_of_stress(&self) -> bool {
        self.place.starts_with(OF_STRESS)
    }
}

impl Machine {
    /// Any part can have a field. The first call for it takes a moment.
    pub fn member(&self, part: PartId) -> Result<Arc<Member>> {
        self.fields.member(&self.model, part)
    }

    /// Those that have a `StressField`.
    pub fn parts_with_fields(&self) -> Vec<PartId> {
        self.fields
            .declared
            .iter()
            .map(|field| field.part)
            .collect()
    }

    /// This machine, or a fresh load of it that also has the fields' signals that these formulas name.
    pub fn reading(self: &Arc<Self>, formulas: &[String], plan: &Plan) -> Result<Arc<Self>> {
        let offered = self.model.signals.offered().map(|signal| &signal.name);
        let named = Vec::from_iter(
            offered
                .filter(|name| formulas.iter().any(|own| names_signal(own, name)))
                .cloned(),
        );
        if named.is_empty() {
            return Ok(self.clone());
        }
        let mut machine = self.reload(&self.overrides, plan)?;
        machine.ask_for(named);
        Ok(Arc::new(machine))
    }

    pub fn with_signals_of(self: &Arc<Self>, parts: &[PartId], plan: &Plan) -> Result<Arc<Self>> {
        let names = parts.iter().map(|&part| &self.model.parts[part].name);
        self.reading(
            &Vec::from_iter(names.map(|name| format!("{name}.stress {name}.deflection"))),
            plan,
        )
    }
}

impl Simulation {
    fn moment(&self) -> Moment<'_> {
        Moment {
            model: &self.machine.model,
            physics: &self.machine.physics,
            fields: &self.machine.fields,
            state: &self.physics,
            values: &self.values,
            time: self.time,
        }
    }

    /// The loads on a part at present.
    pub fn load_case(&self, member: &Member) -> Arc<LoadCase> {
        Arc::new(member.load_case(self.moment()))
    }

    /// Follows the fields whose signals are read.
    pub(super) fn watch_read_fields(&mut self) -> Result<()> {
        let machine = self.machine.clone();
        for field in &machine.fields.declared {
            let is_read = field.slots.map(|slot| {
                machine
                    .model
                    .signals
                    .named()
                    .iter()
                    .any(|own| own.slot == slot)
            });
            if is_read.contains(&true) {
                self.watch_mut(field.part)?.is_read = is_read;
            }
        }
        Ok(())
    }

    /// From now on, keeps the worst moments of these parts. It changes nothing in the run.
    pub fn survey(&mut self, parts: &[PartId]) -> Result<()> {
        for &part in parts {
            self.watch_mut(part)?.is_surveyed = true;
        }
        self.observe_stress();
        Ok(())
    }

    pub fn surveyed_parts(&self) -> Vec<PartId> {
        (self
            .watches
            .iter()
            .filter(|watch| watch.is_surveyed)
            .map(|watch| watch.member.part))
        .collect()
    }

    pub fn watch(&self, part: PartId) -> Option<&Watch> {
        self.watches.iter().find(|watch| watch.member.part == part)
    }

    fn watch_mut(&mut self, part: PartId) -> Result<&mut Watch> {
        let place = self
            .watches
            .iter()
            .position(|watch| watch.member.part == part);
        let place = place.unwrap_or(self.watches.len());
        if place == self.watches.len() {
            self.watches.push(Watch::new(self.machine.member(part)?));
        }
        Ok(&mut self.watches[place])
    }

    /// Call before the checks look.
    pub(super) fn observe_stress(&mut self) {
        if self.watches.is_empty() || !self.physics.has_loads() || self.is_halted() {
            return;
        }
        let mut watches = std::mem::take(&mut self.watches);
        for watch in &mut watches {
            let peaks = watch.observe(self.moment());
            let fields = self.machine.fields.declared.iter();
            for field in fields.filter(|field| field.part == watch.member.part) {
                for index in (0..2).filter(|&index| watch.is_read[index]) {
                    self.values[field.slots[index]] = peaks[index];
                }
            }
        }
        if watches.iter().any(|watch| watch.is_read.contains(&true)) {
            self.machine.model.signals.refresh(&mut self.values);
        }
        self.watches = watches;
    }

    /// The present value of a field's signal that nothing in the scene reads.
    pub(super) fn unread_signal(&self, name: &str) -> Option<Result<f64>> {
        let slot = self
            .machine
            .model
            .signals
            .offered()
            .find(|signal| signal.name == name)?
            .slot;
        let field = self
            .machine
            .fields
            .declared
            .iter()
            .find(|field| field.slots.contains(&slot))?;
        Some(self.machine.member(field.part).and_then(|member| {
            let result =
                member.result(&self.load_case(&member), crate::stress::Resolution::Fine)?;
            match result.doubts.first() {
                Some(doubt) => Err(Error::new(format!("`{name}` is not resolved: {doubt}"))),
                None if slot == field.slots[0] => Ok(result.von_mises_pa),
                None => Ok(result.deflection_m),
            }
        }))
    }

    pub(super) fn stress_results(&self) -> IndexMap<String, StressResult> {
        let results = self
            .watches
            .iter()
            .map(|watch| (&watch.member.name, watch.result()));
        results
            .filter_map(|(name, result)| Some((name.clone(), result.clone().ok()?)))
            .collect()
    }

    fn read_watches(&self) -> impl Iterator<Item = &Watch> {
        self.watches
            .iter()
            .filter(|watch| watch.is_read.contains(&true))
    }

    /// Of the fields that are read; the others decide nothing.
    pub(super) fn stress_doubts(&self) -> impl Iterator<Item = Doubt> {
        self.read_watches().flat_map(|watch| {
            let messages = match watch.result() {
                Ok(result) => result.doubts.clone(),
                Err(error) => vec![
                    [error.message()]
                        .into_iter()
                        .chain(error.help())
                        .collect::<Vec<_>>()
                        .join(": "),
                ],
            };
            messages.into_iter().map(|message| Doubt {
                place: format!("{OF_STRESS}{}", watch.member.name),
                from_s: 0.0,
                to_s: self.time,
                message,
            })
        })
    }

    pub(super) fn stress_warnings(&self) -> impl Iterator<Item = Warning> {
        self.read_watches().flat_map(|watch| {
            let warnings = watch.result().iter().flat_map(|result| &result.warnings);
            warnings.map(|text| {
                Warning::new(&Error::new(format!(
                    "{OF_STRESS}{}: {text}",
                    watch.member.name
                )))
            })
        })
    }
}
