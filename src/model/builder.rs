//! Grows a [`Model`] while the items of a scene are read.

use super::signals::Derived;
use super::{Model, Read, Settings, Slot, parts};
use crate::error::Result;
use crate::scene::{Node, Scene};
use crate::units::Dim;

pub struct Builder<'a> {
    pub scene: &'a Scene,
    pub model: Model,
    /// Live formulas wait until every signal is published, so items can come in any order.
    pending: Vec<(Slot, Node, Dim)>,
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
        let mut model = Model::default();
        model.signals.publish("time".into(), Dim::TIME, 0.0)?;
        let mut builder = Self {
            scene,
            model,
            pending: Vec::new(),
        };
        builder.model.settings = Settings::read(&builder)?;
        parts::read(&mut builder)?;
        Ok(builder)
    }

    /// Publishes a signal under a full name; `item` takes the blame for a clash.
    pub fn publish(&mut self, item: &Node, name: String, dim: Dim, initial: f64) -> Result<Slot> {
        if self.scene.parameters.iter().any(|p| p.name == name) {
            return Err(item.error(format!("`{name}` is already the name of a parameter")));
        }
        let place = item.get("name").unwrap_or(item).span();
        (self.model.signals.publish(name, dim, initial)).map_err(|error| error.or_at(place))
    }

    /// Publishes `NAME.suffix`, where `NAME` is the item's name.
    pub fn signal(&mut self, item: &Node, suffix: &str, dim: Dim) -> Result<Slot> {
        let name = format!("{}.{suffix}", self.name(item)?);
        self.publish(item, name, dim, 0.0)
    }

    /// A slot that no formula can name, for an element's own state.
    pub fn memory(&mut self, initial: f64) -> Slot {
        self.model.signals.allocate(initial)
    }

    pub fn memory_block<const N: usize>(&mut self) -> super::Block<N> {
        super::Block([0.0; N].map(|initial| self.memory(initial))[0])
    }

    /// Makes `slot` follow a formula at every step.
    pub fn derive(&mut self, slot: Slot, formula: &Node, dim: Dim) {
        self.pending.push((slot, formula.clone(), dim));
    }

    /// A slot that follows a formula, which may read any signal.
    pub fn follow(&mut self, formula: &Node, dim: Dim) -> Slot {
        let slot = self.memory(0.0);
        self.derive(slot, formula, dim);
        slot
    }

    /// A field that may change during a run.
    pub fn live(&mut self, item: &Node, field: &str, dim: Dim) -> Result<Slot> {
        Ok(self.follow(item.need(field)?, dim))
    }

    pub fn live_or(&mut self, item: &Node, field: &str, dim: Dim, default: f64) -> Slot {
        match item.get(field) {
            Some(formula) => self.follow(formula, dim),
            None => self.memory(default),
        }
    }

    /// A live field that is never negative, as a stiffness or a friction coefficient.
    /// Without a `default` it is required.
    pub fn magnitude(
        &mut self,
        item: &Node,
        field: &str,
        dim: Dim,
        default: Option<f64>,
    ) -> Result<Slot> {
        let is_constant = |node| self.scene.number(node, dim).is_ok();
        if item.get(field).is_some_and(is_constant) {
            self.at_least_zero(item, field, dim, 0.0)?;
        }
        match default {
            Some(default) => Ok(self.live_or(item, field, dim, default)),
            None => self.live(item, field, dim),
        }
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
        Ok(self.model)
    }
}
