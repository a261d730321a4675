//! All loads of the last step with their causes, for working out the stress in a part.

use std::sync::Arc;

use super::solver::Row;
use super::step::Terms;
use super::tree::{BodyLoad, Cause, Tree};
use super::{Physics, PhysicsState, Resultant};
use crate::geometry::{Region, Vec3};
use crate::model::{BodyId, CoordinateId, Id, Model, PartId, Values};
use crate::scene::Scene;

#[derive(Default)]
pub struct LoadSheet<'a> {
    /// Those that act at a point of a body, but for contacts and applied loads. Masses are among them.
    pub located: Vec<BodyLoad>,
    pub applied: Vec<Applied<'a>>,
    /// The efforts that act along a joint and have no place, by the name of their element. A
    /// joint's own friction and stops have no name.
    pub efforts: Vec<(&'a str, CoordinateId, f64)>,
    pub carried: Vec<Carried<'a>>,
    /// Each shaft that has two bearings, with their places in its frame. The first takes the thrust.
    pub bearings: Vec<(BodyId, [Vec3; 2])>,
}

/// A payload in a gripper or a rack.
pub struct Carried<'a> {
    pub payload: PartId,
    pub by: PartId,
    /// The slides of the jaws, and the force with which each presses on it.
    pub jaws: (&'a [CoordinateId], f64),
}

/// In the world's frame.
pub struct Applied<'a> {
    pub name: &'a str,
    pub part: PartId,
    pub load: Resultant,
    pub on: Option<(&'a Arc<Region>, Spread)>,
}

/// How a load is shared out over a patch of surface.
#[derive(Clone, Copy, PartialEq)]
pub enum Spread {
    /// As beam theory does over a section: evenly, and a moment in proportion to its lever.
    Bonded,
    /// As a pressure on what faces the load, by the cosine; what that leaves is bonded.
    Bearing,
    Pressure(f64),
}

/// What an element sees while it enters its loads.
pub struct Entering<'a, 's> {
    pub sheet: &'s mut LoadSheet<'a>,
    pub name: &'a str,
    pub values: &'s Values,
    pub tree: &'s Tree,
    /// Those of its rows that were not located, with their terms.
    rows: Vec<(&'s Row, &'s Terms)>,
}

impl<'a> Entering<'a, '_> {
    pub fn along(&mut self, name: &'a str, terms: &Terms, effort: f64) {
        let efforts = terms
            .iter()
            .map(|&(joint, weight)| (name, joint, weight * effort));
        self.sheet
            .efforts
            .extend(efforts.filter(|own| own.2 != 0.0));
    }

    pub fn rows_along(&mut self) {
        for (row, terms) in std::mem::take(&mut self.rows) {
            self.along(self.name, terms, row.force);
        }
    }
}

impl PhysicsState {
    /// Not before its first step.
    pub fn has_loads(&self) -> bool {
        !self.work.first_rows.is_empty()
    }
}

impl Physics {
    /// Every name under which an effort may be entered.
    pub fn names_along<'a>(&'a self, model: &'a Model, scene: &'a Scene) -> Vec<&'a str> {
        let unlisted = scene
            .items()
            .iter()
            .filter(|item| matches!(item.kind(), Some("Chamber" | "Supply" | "Gripper")));
        let unlisted = unlisted.filter_map(|item| item.get("name")?.text().ok());
        let joints = model
            .coordinates
            .iter()
            .filter(|own| own.axis.is_some())
            .map(|own| &own.name);
        let own = self
            .element_names
            .iter()
            .chain(joints)
            .filter(|name| !name.is_empty());
        own.map(String::as_str).chain(unlisted).collect()
    }

    /// Empty before the first step.
    pub fn load_sheet(&self, state: &PhysicsState, values: &Values) -> LoadSheet<'_> {
        let (work, mut sheet) = (&state.work, LoadSheet::default());
        let is_plain = |load: &&BodyLoad| !matches!(load.cause, Cause::Contact(_) | Cause::Applied);
        sheet.located.extend(work.loads.iter().filter(is_plain));
        let elements = self.elements.iter().zip(&self.element_names);
        for (((element, _), name), rows) in elements.zip(work.first_rows.windows(2)) {
            let is_located = |row: &usize| work.located.iter().any(|own| own.0.index() == *row);
            let rows = (rows[0]..rows[1]).filter(|row| !is_located(row));
            let rows = rows.map(|row| &work.system.rows[row]);
            element.enter_loads(&mut Entering {
                rows: rows.map(|row| (row, work.system.terms_of(row))).collect(),
                sheet: &mut sheet,
                tree: &state.tree,
                name,
                values,
            });
        }
        sheet
    }
}
