//! The checked places of a machine, with their present loads.

use super::Look;
use super::palette::load_color;
use crate::checks::{Reading, Status};
use crate::geometry::Vec3;
use crate::model::{Color, PartId};
use crate::sim::Simulation;

/// A tint reaches this share of the part's middle dimension.
const TINT_REACH: f64 = 0.25;
/// Below this utilisation a place has a marker, but does not tint its part.
const TINTS_FROM: f64 = 0.3;

#[derive(Clone, Copy)]
pub struct HotSpot {
    /// Index into the machine's checks.
    pub check: usize,
    pub part: PartId,
    /// In the world.
    pub point: Vec3,
    /// `None` if it has not been checked in the whole run.
    pub reading: Option<Reading>,
    pub status: Status,
    /// Load over limit; `None` for a result that has none.
    pub utilisation: Option<f64>,
    /// How far from `point` the part is tinted, in metres.
    pub reach: f64,
}

impl HotSpot {
    /// A mere point of a part, for asking whether it can be seen.
    pub fn at(part: PartId, point: Vec3) -> Self {
        Self {
            check: 0,
            part,
            point,
            reading: None,
            status: Status::NotChecked,
            utilisation: None,
            reach: 0.0,
        }
    }

    /// The colour that the part takes at the point, and how fully, from 0 to 1. It fades as
    /// `1 - (distance / reach)²`.
    pub fn tint(&self) -> Option<(Color, f64)> {
        let utilisation = self
            .utilisation
            .filter(|&utilisation| utilisation > TINTS_FROM)?;
        Some((
            load_color(utilisation),
            (3.0 * (utilisation - TINTS_FROM)).min(1.0),
        ))
    }
}

/// The places on parts that are shown. With `worst`, each has its worst reading so far.
pub fn hot_spots(simulation: &Simulation, look: &Look, worst: bool) -> Vec<HotSpot> {
    let machine = &simulation.machine;
    let checks = machine.checks.iter().enumerate();
    let places = checks.filter_map(|(index, check)| {
        let place = check
            .place
            .filter(|place| !look.hide.contains(&place.part))?;
        let (reading, status) = if worst {
            let reading = simulation.checks.verdict_reading(index);
            (reading, check.verdict(reading))
        } else {
            let reading = check.now(&simulation.values)?;
            (Some(reading), check.status(reading))
        };
        let shape = machine.model.parts[place.part].shape.as_ref();
        let size = shape.map_or(Vec3::ZERO, |shape| shape.bounds().1 - shape.bounds().0);
        let middle = size.element_sum() - size.min_element() - size.max_element();
        let point = simulation
            .world_from_part(place.part)
            .transform_point(place.point);
        Some(HotSpot {
            check: index,
            part: place.part,
            point: point + look.shift(place.part),
            reading,
            status,
            utilisation: reading.and_then(|reading| check.share(reading)),
            reach: TINT_REACH * middle,
        })
    });
    places.collect()
}
