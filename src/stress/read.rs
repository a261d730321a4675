//! What a scene says of its stress fields.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::Member;
use crate::error::Result;
use crate::geometry::{Region, Solid};
use crate::model::shape::read_solid;
use crate::model::{Builder, Model, PartId, Read, Slot};
use crate::physics::{Physics, read_region};
use crate::scene::Item;
use crate::scene::define::*;

pub(super) const USUAL_CELLS: usize = 4500;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("StressField", Subject::Stress)
    .about("The stress throughout a part, by finite elements, under the loads that the run puts on it. It is worked \
        out only when something reads its signals, or a command asks for it. Its shapes are in the part's frame, and \
        select the surface within them.")
    .terms(&["finite elements", "FEA", "FEM", "von Mises", "stress concentration", "deflection", "notch"])
    .fields(&[
        part("part", "It must be one closed solid."),
        number("yield_strength", PRESSURE, "For the utilisation, and a warning past it.").optional("the material's").positive(),
        shapes("held_on", "Where its joint or its parent holds it.").optional("where it touches them"),
        other("driven_on", "{element: shape}", "Where an element that acts `along` a joint bears on it. Oil goes by its chamber's \
            name, and friction and stops by their joint's.").optional("the far end"),
        other("touched_on", "{part: shape}", "Where a part that stands on it, or is in contact with it, does.").optional("where they touch"),
        shapes("focus", "Only the fillets and holes within it are resolved.").optional("all"),
        count("cells", 200, 100_000, "The most that it may use. Each takes up to 200 kB.").or(USUAL_CELLS as f64),
    ])
    .signals(&[
        signal("PART.stress", PRESSURE, "The peak von Mises stress, outside sharp corners and load patches."),
        signal("PART.deflection", LENGTH, "The most that a point moves against the place where the part is held."),
    ])
    .example(r#"
Part(name: "wall", shape: Box(unit: "mm", x: (-10, 0), y: 30, z: 30)),
Part(name: "beam", parent: "wall", shape: Box(unit: "mm", x: (0, 200), y: 10, z: 5)),
Force(name: "load", part: "beam", on: Box(unit: "mm", x: (200, 201), y: 10, z: 5), force: (0, 0, "-100 N")),
StressField(part: "beam"),
Check(id: "bending", value: "beam.stress", limit: "150 MPa"),
Check(id: "sag", value: "beam.deflection", limit: "1 mm"),
Settings(duration: "0.01 s"),"#);

/// One `StressField`.
pub struct Declared {
    pub part: PartId,
    /// Of its stress and its deflection.
    pub slots: [Slot; 2],
    pub(super) yield_strength: Option<f64>,
    pub(super) held_on: Option<Arc<Region>>,
    pub(super) driven_on: Vec<(String, Arc<Region>)>,
    touched_on: Vec<(PartId, Arc<Region>)>,
    pub(super) focus: Option<Solid>,
    pub(super) cells: usize,
    pub(super) written: Item,
}

/// A machine's fields. Any part can have one; those that are declared have signals too.
#[derive(Default)]
pub struct Fields {
    pub declared: Vec<Declared>,
    members: Mutex<HashMap<PartId, Result<Arc<Member>>>>,
}

impl Fields {
    pub fn read(builder: &mut Builder, physics: &Physics) -> Result<Self> {
        let mut fields = Self::default();
        for item in &builder.scene.items_of(&KIND)? {
            let declared = Declared::read(builder, physics, item)?;
            builder.owners.captures.extend(declared.slots);
            fields.declared.push(declared);
        }
        Ok(fields)
    }

    pub(super) fn of(&self, part: PartId) -> Option<&Declared> {
        self.declared.iter().find(|own| own.part == part)
    }

    /// Lays out the part's cells when it is first asked for.
    pub fn member(&self, model: &Model, part: PartId) -> Result<Arc<Member>> {
        let members = || self.members.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(known) = members().get(&part) {
            return known.clone();
        }
        let member = Member::new(model, part, self.of(part)).map(Arc::new);
        members().entry(part).or_insert(member).clone()
    }
}

impl Declared {
    pub(super) fn touch_of(&self, other: PartId) -> Option<&Arc<Region>> {
        (self.touched_on.iter().find(|own| own.0 == other)).map(|own| &own.1)
    }

    fn read(builder: &mut Builder, physics: &Physics, item: &Item) -> Result<Self> {
        let part = builder.part(item.need("part")?)?;
        let name = builder.model.parts[part].name.clone();
        let (mut driven_on, mut touched_on) = (Vec::new(), Vec::new());
        for (element, shape) in item.entries("driven_on")? {
            let names = physics.names_along(&builder.model, builder.scene);
            element.index_among("element, chamber or joint", names.iter())?;
            driven_on.push((
                element.text()?.to_owned(),
                read_region(builder, part, shape)?,
            ));
        }
        for (other, shape) in item.entries("touched_on")? {
            let region = read_region(builder, part, shape)?;
            touched_on.extend(
                builder
                    .parts(other)?
                    .into_iter()
                    .map(|other| (other, region.clone())),
            );
        }
        let held_on = item
            .get("held_on")
            .map(|shape| read_region(builder, part, shape));
        let focus = item
            .get("focus")
            .map(|shape| read_solid(builder.scene, shape, &mut builder.model.warnings));
        Ok(Self {
            slots: [
                builder.offer(item, "PART.stress", &name)?,
                builder.offer(item, "PART.deflection", &name)?,
            ],
            yield_strength: builder.optional_number(item, "yield_strength")?,
            held_on: held_on.transpose()?,
            focus: focus.transpose()?,
            cells: builder.count(item, "cells")?,
            written: item.clone(),
            part,
            driven_on,
            touched_on,
        })
    }
}
