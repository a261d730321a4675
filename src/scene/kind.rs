//! The definition of a kind of item. Reading, the manual's tables and `explain` all come from it.

use super::field::{Field, Measure};
use crate::units::Dim;

/// Where a kind is filed, in the manual and by `explain`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Subject {
    Declarations,
    Patterns,
    Parts,
    Shapes,
    Forces,
    Contact,
    Screws,
    Chains,
    Gears,
    Servos,
    Handling,
    Hydraulics,
    Signals,
    Operator,
    Sequences,
    Checks,
    Stress,
    Views,
    Lessons,
    Modbus,
}

pub struct Kind {
    pub name: &'static str,
    pub subject: Subject,
    /// Whether it stands among a scene's items, and not only in a field of another kind.
    pub is_item: bool,
    /// Its first sentence sums the kind up in lists.
    pub about: &'static str,
    /// What engineers call it, and would search for.
    pub terms: &'static [&'static str],
    own_fields: &'static [Field],
    shared_fields: &'static [Field],
    pub signals: &'static [Published],
    /// See [`super::Item::measuring`]; given where it is the same for every item.
    pub quantity: Option<Dim>,
    /// Items that make a whole scene, which runs and passes.
    pub example: &'static str,
}

impl Kind {
    pub const fn item(name: &'static str, subject: Subject) -> Kind {
        Kind {
            name,
            subject,
            is_item: true,
            about: "",
            terms: &[],
            own_fields: &[],
            shared_fields: &[],
            signals: &[],
            quantity: None,
            example: "",
        }
    }

    /// A kind that stands only in a field of another, as a joint or a shape does.
    pub const fn nested(name: &'static str, subject: Subject) -> Kind {
        Kind {
            is_item: false,
            ..Kind::item(name, subject)
        }
    }

    pub const fn about(self, about: &'static str) -> Kind {
        Kind { about, ..self }
    }

    pub const fn terms(self, terms: &'static [&'static str]) -> Kind {
        Kind { terms, ..self }
    }

    pub const fn fields(self, own_fields: &'static [Field]) -> Kind {
        Kind { own_fields, ..self }
    }

    /// Further fields, which it has in common with its siblings.
    pub const fn sharing(mut self, fields: &'static [Field]) -> Kind {
        self.shared_fields = fields;
        self
    }

    pub const fn signals(self, signals: &'static [Published]) -> Kind {
        Kind { signals, ..self }
    }

    pub const fn measuring(mut self, quantity: Dim) -> Kind {
        self.quantity = Some(quantity);
        self
    }

    pub const fn example(self, example: &'static str) -> Kind {
        Kind { example, ..self }
    }

    pub fn all_fields(&self) -> impl Iterator<Item = &'static Field> + Clone + use<> {
        self.own_fields.iter().chain(self.shared_fields)
    }

    pub fn field(&self, name: &str) -> Option<&'static Field> {
        self.all_fields().find(|field| field.name == name)
    }
}

/// A signal that a kind publishes.
#[derive(Clone, Copy)]
pub struct Published {
    /// Words in capitals stand for names that the scene gives: `NAME.force`.
    pub name: &'static str,
    /// What it is called instead on a turning motion.
    pub turning_name: Option<&'static str>,
    pub measure: Measure,
    /// The field without which there is no such signal.
    pub only_with: Option<&'static str>,
    pub meaning: &'static str,
}

pub const fn signal(name: &'static str, measure: Measure, meaning: &'static str) -> Published {
    Published {
        name,
        turning_name: None,
        measure,
        only_with: None,
        meaning,
    }
}

/// `NAME.force`, which is `NAME.torque` on a turning motion.
pub const fn effort(meaning: &'static str) -> Published {
    signal("NAME.force", super::define::EFFORT, meaning).turning("NAME.torque")
}

impl Published {
    pub const fn turning(mut self, name: &'static str) -> Published {
        self.turning_name = Some(name);
        self
    }

    pub const fn with(mut self, field: &'static str) -> Published {
        self.only_with = Some(field);
        self
    }

    /// As it is declared for an item that measures `quantity`.
    pub fn name_for(&self, quantity: Option<Dim>) -> &'static str {
        let turning = self.turning_name.filter(|_| quantity == Some(Dim::ANGLE));
        turning.unwrap_or(self.name)
    }

    /// The full name, with `names` in place of the words in capitals.
    pub fn spelled(&self, quantity: Option<Dim>, names: &[&str]) -> String {
        let (mut spelled, mut rest) = (String::new(), self.name_for(quantity));
        let is_capital = |c: char| c.is_ascii_uppercase();
        for name in names {
            let start = rest.find(is_capital).expect("a place for each name");
            spelled.extend([&rest[..start], name]);
            rest = rest[start..].trim_start_matches(is_capital);
        }
        assert!(!rest.contains(is_capital), "{} lacks a name", self.name);
        spelled + rest
    }
}
