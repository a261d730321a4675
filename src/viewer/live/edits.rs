//! The parameter values that the user has asked for, one state after another, for undo and redo.

use std::collections::BTreeMap;

/// Names and values as text. The last for a name counts.
pub type Overrides = Vec<(String, String)>;

pub fn are_same(a: &[(String, String)], b: &[(String, String)]) -> bool {
    let [a, b] =
        [a, b].map(|all| BTreeMap::from_iter(all.iter().map(|(name, value)| (name, value))));
    a == b
}

pub struct Edits {
    /// Never empty.
    states: Vec<Overrides>,
    present: usize,
    /// As they were opened or last saved.
    pub saved: Overrides,
}

impl Edits {
    pub fn new(opened: Overrides) -> Self {
        Self {
            states: vec![opened.clone()],
            present: 0,
            saved: opened,
        }
    }

    pub fn present(&self) -> &Overrides {
        &self.states[self.present]
    }

    pub fn is_unsaved(&self) -> bool {
        !self.present().is_empty() && !are_same(self.present(), &self.saved)
    }

    pub fn push(&mut self, overrides: Overrides) {
        self.states.truncate(self.present + 1);
        self.states.push(overrides);
        self.present += 1;
    }

    /// Whether there is a state this many on, or back.
    pub fn has(&self, steps: isize) -> bool {
        (self.present.checked_add_signed(steps)).is_some_and(|index| index < self.states.len())
    }

    pub fn go(&mut self, steps: isize) {
        self.present = (self.present.saturating_add_signed(steps)).min(self.states.len() - 1);
    }

    /// Takes back the present state, which does not load. The first gives way to `running`.
    pub fn refuse(&mut self, running: &Overrides) {
        match self.present {
            0 => self.states[0].clone_from(running),
            _ => {
                self.states.remove(self.present);
                self.present -= 1;
            }
        }
    }

    /// For a parameter that the scene no longer has.
    pub fn forget(&mut self, name: &str) {
        for state in self.states.iter_mut().chain([&mut self.saved]) {
            state.retain(|(other, _)| other != name);
        }
    }
}
