//! Grows a [`Model`] while the items of a scene are read.

use std::collections::HashSet;

use super::feeds::{Feeds, Owners};
use super::signals::Derived;
use super::{Model, Read, Settings, Slot, parts};
use crate::error::Result;
use crate::scene::{Item, Node, Scene};
use crate::units::Dim;

pub struct Builder<'a> {
    pub scene: &'a Scene,
    pub model: Model,
    /// Live formulas wait until every signal is published, so items can come in any order.
    pending: Vec<(Slot, Node, Dim)>,
    pub owners: Owners,
    pub(super) joint_names: HashSet<String>,
}

impl Read for Builder<'_> {
    fn scene(&self) -> &Scene {
        self.scene
    }

    fn model(&self) -> &Model {
        &self.model
    }
}

impl<'a> Builder<'a> {
    /// Reads the settings, parts and joints.
    pub fn new(scene: &'a Scene) -> Result<Self> {
        let mut model = Model {
            is_first_release: scene.is_stored_by_first_release(),
            ..Model::default()
        };
        model.signals.publish("time".into(), Dim::TIME, 0.0)?;
        let mut builder = Self {
            scene,
            model,
            pending: Vec::new(),
            owners: Owners::default(),
            joint_names: HashSet::new(),
        };
        builder.model.settings = Settings::read(&builder)?;
        parts::read(&mut builder)?;
        Ok(builder)
    }

    /// Publishes a signal that the item's kind declares, with `names` for its words in capitals.
    pub fn publish(
        &mut self,
        item: &Item,
        declared: &str,
        names: &[&str],
        initial: f64,
    ) -> Result<Slot> {
        let (name, dim) = item.signal(declared, names);
        if self.scene.parameters.iter().any(|p| p.name == name) {
            return Err(item.error(format!("`{name}` is already the name of a parameter")));
        }
        (self.model.signals.publish(name, dim, initial))
            .map_err(|error| error.or_at(item.name_span()))
    }

    /// A signal of a part that is published only if something asks for it.
    pub fn offer(&mut self, item: &Item, declared: &str, part: &str) -> Result<Slot> {
        let (name, dim) = item.signal(declared, &[part]);
        (self.model.signals.offer(name, dim)).map_err(|error| error.or_at(item.span()))
    }

    /// Publishes `NAME.suffix`, where `NAME` is the item's name.
    pub fn signal(&mut self, item: &Item, suffix: &str) -> Result<Slot> {
        self.publish(item, &format!("NAME.{suffix}"), &[&item.name()?], 0.0)
    }

    /// A slot that no formula can name, for an element's own state.
    pub fn memory(&mut self, initial: f64) -> Slot {
        self.model.signals.allocate(initial)
    }

    pub fn memory_block<const N: usize>(&mut self) -> super::Block<N> {
        super::Block([0.0; N].map(|initial| self.memory(initial))[0])
    }

    /// A slot that follows a live field, or else holds its default.
    pub fn live(&mut self, item: &Item, field: &str) -> Result<Slot> {
        assert!(item.field(field).is_live, "`{field}` is not declared live");
        match item.get(field) {
            Some(formula) => self.live_in(item, field, formula),
            None => Ok(self.memory(item.default_number(field)?)),
        }
    }

    pub fn optional_live(&mut self, item: &Item, field: &str) -> Result<Option<Slot>> {
        item.has(field).then(|| self.live(item, field)).transpose()
    }

    /// A live field whose default follows from other fields.
    pub fn live_or(&mut self, item: &Item, field: &str, default: f64) -> Result<Slot> {
        let given = self.optional_live(item, field)?;
        Ok(given.unwrap_or_else(|| self.memory(default)))
    }

    /// One of several formulas in a live field.
    pub fn live_in(&mut self, item: &Item, field: &str, formula: &Node) -> Result<Slot> {
        let slot = self.memory(0.0);
        self.follow(slot, item, field, formula).map(|()| slot)
    }

    /// Makes `slot`, such as a signal's, follow a live field.
    pub fn derive(&mut self, slot: Slot, item: &Item, field: &str) -> Result<()> {
        self.follow(slot, item, field, item.need(field)?)
    }

    /// A formula that turns out to be constant is held to the field's range.
    fn follow(&mut self, slot: Slot, item: &Item, field: &str, formula: &Node) -> Result<()> {
        let (definition, dim) = (item.field(field), item.dim(field));
        assert!(definition.is_live, "`{field}` is not declared live");
        if definition.bounds.is_limited()
            && let Ok(value) = self.scene.number(formula, dim)
        {
            item.bounded(field, formula, value)?;
        }
        self.pending.push((slot, formula.clone(), dim));
        Ok(())
    }

    pub fn finish(mut self) -> Result<Model> {
        let compile = |(slot, written, dim): (Slot, Node, Dim)| {
            Ok(Derived {
                slot,
                formula: self.formula(&written, dim)?,
                written,
            })
        };
        let formulas = self.pending.iter().cloned().map(compile);
        let formulas = formulas.collect::<Result<_>>()?;
        self.model.signals.derive(formulas)?;
        self.scene.check_definitions(&self.model.signals)?;
        self.model.feeds = Feeds::new(&self.model, &self.owners);
        self.model.start.trace(&self.model.signals, &self.owners);
        Ok(self.model)
    }
}
