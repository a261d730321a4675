//! The one shape of all force elements: read from the scene, add rows to a step, publish results.

use std::sync::Arc;

pub use super::damping::{Damping, Rebound};
pub use super::law::Law;
pub use super::load_sheet::Entering;
pub use super::step::{Step, share_closed};

use super::contact::Contacts;
use super::solver::Row;
use super::step::{Scheme, Statement, Terms};
use super::tree::{BodyLoad, Mount, Tree};
use crate::error::Result;
use crate::geometry::{Mesh, Pose};
use crate::model::{
    BodyId, Builder, Color, CoordinateId, Event, Model, PartId, Slot, Travel, Values, weighted_sum,
};
use crate::scene::{Item, Kind};

/// Constant once read. Whatever changes lives in [`Values`] slots taken from the [`Builder`], so
/// that a step can be tried and taken back.
pub trait Element: Send + Sync {
    /// States the element's forces for the coming step.
    fn apply(&self, step: &mut Step);

    /// Restates its rows in the light of all the others, the contacts' too. `first_rows` tells where each
    /// element's rows begin and where the contacts' do, and `own` is this element's place in it.
    fn revise(&self, _step: &mut Step, _first_rows: &[usize], _own: usize) {}

    /// Publishes signals and updates memory once the step is solved.
    fn finish(&self, _solved: &mut Solved) {}

    /// Publishes what follows from the loads of all the elements, the contacts and the masses.
    fn measure(&self, _solved: &mut Solved) {}

    /// Tells its loads of the last step, for stress fields. Those in [`Solved::loads`] are known already.
    fn enter_loads<'a>(&'a self, entering: &mut Entering<'a, '_>) {
        entering.rows_along();
    }

    /// How many separate forces it has. The error of a step is judged on each, against that
    /// force's own size; rows that make up one force, as two end stops do, share a gauge.
    fn gauges(&self) -> usize {
        1
    }

    /// Draws what is no rigid part, such as a spring or a chain.
    fn draw(&self, _scene: &Drawing, _figures: &mut Vec<Figure>) {}
}

/// Turns an item into an element.
pub type ReadElement = fn(&mut Builder, &Item) -> Result<Box<dyn Element>>;
/// A kind of item, with its reader.
pub type ElementKind = (&'static Kind, ReadElement);

/// The machine at the end of a step.
pub struct Solved<'a> {
    pub model: &'a Model,
    pub values: &'a mut Values,
    pub position: &'a [f64],
    pub velocity: &'a [f64],
    /// How far each coordinate moved in this step.
    pub moved: &'a [f64],
    pub tree: &'a Tree,
    pub duration: f64,
    pub events: &'a mut Vec<Event>,
    /// Bodies to hang on something else before the next step. They keep their pose and speed.
    pub remounts: &'a mut Vec<(BodyId, Mount)>,
    /// Where the forces act that no row was located for. [`Element::measure`] sees all loads here.
    pub loads: &'a mut Vec<BodyLoad>,
    pub(super) contacts: &'a Contacts,
    pub(super) scheme: &'a Scheme,
    pub(super) rows: &'a [Row],
    pub(super) statements: &'a [Statement],
    /// The values as the step began, under error control.
    pub(super) before: Option<&'a Values>,
}

impl Solved<'_> {
    pub fn is_error_controlled(&self) -> bool {
        self.before.is_some()
    }

    /// Whether a body is within `reach` of something that it has a solid `Contact` with, and that
    /// is no part of its `carrier`.
    pub fn can_lie(&self, body: BodyId, carrier: BodyId, reach: f64) -> bool {
        let is_apart = |other| !self.tree.hangs_on(self.model, other, carrier);
        self.contacts
            .is_near_partner(body, is_apart, self.tree, reach)
    }

    /// As [`Step::change`].
    pub fn change(&self, slot: Slot) -> f64 {
        (self.before).map_or(0.0, |before| self.values[slot] - before[slot])
    }

    /// Under error control, the acceleration along `terms` that the solved forces gave. The change
    /// of speed over the substep is a mean, and near a jump it does not agree with those forces.
    pub fn acceleration(&self, terms: &Terms) -> Option<f64> {
        let gain = weighted_sum(terms, self.velocity) - weighted_sum(terms, &self.scheme.coasting);
        (self.before).map(|_| gain / self.scheme.beta)
    }

    /// The force of the element's `nth` row, counted from 0; zero if it added no such row.
    pub fn force(&self, nth: usize) -> f64 {
        self.rows.get(nth).map_or(0.0, |row| row.force)
    }

    /// The part of a friction row's force that its spring holds on to.
    pub(super) fn wound_up(&self, nth: usize) -> f64 {
        (self.statements.get(nth)).map_or(0.0, |statement| statement.wound_up(self.force(nth)))
    }

    /// Whether the friction that begins at this row is at its limit.
    pub(super) fn slips(&self, nth: usize) -> bool {
        self.rows.get(nth).is_none_or(|row| {
            let across = if row.paired { self.force(nth + 1) } else { 0.0 };
            row.force.hypot(across) >= (1.0 - 1e-3) * row.law.high
        })
    }

    /// Whether the element's `nth` row is at one of its bounds: slipping, or saturated.
    pub fn is_limited(&self, nth: usize) -> bool {
        (self.rows.get(nth)).is_some_and(|row| {
            let trial = row.law.trial(row.speed);
            trial <= row.law.low || trial >= row.law.high
        })
    }
}

/// A moment of a run, for drawing.
pub struct Drawing<'a> {
    pub model: &'a Model,
    pub values: &'a Values,
    /// `world_from_body`.
    pub poses: &'a [Pose],
}

impl Drawing<'_> {
    /// `world_from_part`, or the world's own frame for `None`.
    pub fn frame(&self, part: Option<PartId>) -> Pose {
        part.map_or(Pose::IDENTITY, |id| {
            let part = &self.model.parts[id];
            self.poses[part.body] * part.body_from_part
        })
    }

    pub fn position(&self, travel: &Travel) -> f64 {
        let of =
            |&(id, w): &(CoordinateId, f64)| w * self.values[self.model.coordinates[id].position];
        travel.terms.iter().map(of).sum()
    }
}

/// Copies of one mesh that an element draws.
pub struct Figure {
    pub mesh: Arc<Mesh>,
    pub color: Color,
    pub copies: Vec<FigureCopy>,
}

pub struct FigureCopy {
    pub world_from_mesh: Pose,
    /// Load over limit. Where given, the load scale replaces the colour.
    pub utilisation: Option<f64>,
}
