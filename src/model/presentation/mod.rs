//! How a scene wants to be shown: views, plots, lamps, gauges and force arrows.

mod instruments;
mod plot;
mod view;

pub use instruments::{Arrow, Gauge, Lamp};
pub use plot::{Curve, Plot, plotted_names};
pub use view::{Plane, View};

use super::{Read, index_of};
use crate::error::Result;
use crate::geometry::Pose;
use crate::scene::{Item, Kind};

pub const KINDS: &[&Kind] = &[
    &view::KIND,
    &plot::KIND,
    &instruments::LAMP,
    &instruments::GAUGE,
    &instruments::ARROW,
];

pub struct Presentation {
    /// Never empty; the first is the default.
    pub views: Vec<View>,
    pub plots: Vec<Plot>,
    pub lamps: Vec<Lamp>,
    pub gauges: Vec<Gauge>,
    pub arrows: Vec<Arrow>,
}

impl Presentation {
    /// `start` is each body's pose before a run. All signals must be published.
    pub fn read<R: Read>(source: &R, start: &[Pose], check_ids: &[&str]) -> Result<Self> {
        Ok(Self {
            views: view::read_all(source, start, check_ids)?,
            plots: read_each(source, &plot::KIND, Plot::read)?,
            lamps: read_each(source, &instruments::LAMP, Lamp::read)?,
            gauges: read_each(source, &instruments::GAUGE, Gauge::read)?,
            arrows: read_each(source, &instruments::ARROW, Arrow::read)?,
        })
    }

    /// The view of that name, or the default one.
    pub fn view(&self, name: Option<&str>) -> Result<&View> {
        let names = self.views.iter().map(|view| &view.name);
        Ok(&self.views[name.map_or(Ok(0), |name| index_of("view", name, names))?])
    }
}

fn read_each<R: Read, T>(
    source: &R,
    kind: &'static Kind,
    read: fn(&R, &Item) -> Result<T>,
) -> Result<Vec<T>> {
    let items = source.items(kind)?;
    items.iter().map(|item| read(source, item)).collect()
}
