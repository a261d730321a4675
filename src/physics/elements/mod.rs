//! Mechanical force elements, one to a file.

mod bearings;
mod brake;
mod chain;
mod cutter;
mod disc_spring;
mod disc_stack;
mod force;
mod gear_mesh;
mod gear_pair;
mod hand;
mod handling;
mod joint;
mod kienzle;
mod pin;
mod pressure;
mod release;
mod sag;
mod seat;
mod servo;
mod speed_drive;
mod spring;
mod start;
pub(super) mod strut;
mod taper;
mod thread;
mod yielding_spring;

pub use force::read_region;
pub use pin::{Tie, ties};
pub use release::released_bodies;

use super::element::{Element, ElementKind};
use crate::error::Result;
use crate::model::Builder;
use crate::scene::Kind;

const BASIC: &[ElementKind] = &[
    (&spring::KIND, spring::read),
    (&disc_stack::KIND, disc_stack::read),
    (&taper::KIND, taper::read),
    (&thread::KIND, thread::read),
    (&yielding_spring::KIND, yielding_spring::read),
    (&force::KIND, force::read),
    (&pressure::KIND, pressure::read),
    (&hand::KIND, hand::read),
    (&brake::KIND, brake::read),
    (&servo::KIND, servo::read),
    (&sag::KIND, sag::read),
    (&chain::KIND, chain::read),
    (&pin::KIND, pin::read),
    (&release::KIND, release::read),
    (&speed_drive::KIND, speed_drive::read),
    (&gear_mesh::CYLINDRICAL, gear_mesh::read),
    (&gear_mesh::BEVEL, gear_mesh::read),
    (&cutter::KIND, cutter::read),
    (&bearings::KIND, bearings::read),
];

const DRIVES: &[&Kind] = &[&hand::KIND, &servo::KIND, &speed_drive::KIND];

pub fn kinds() -> impl Iterator<Item = &'static Kind> {
    let basic = BASIC.iter().map(|(kind, _)| kind);
    let nested = &[&seat::KIND, &strut::END, &chain::WHEEL, &cutter::TOOL];
    basic.chain(handling::KINDS).chain(nested).copied()
}

type Named = (Vec<Box<dyn Element>>, Vec<String>);

/// With their names; that of a joint's own element is empty.
pub fn read(builder: &mut Builder) -> Result<Named> {
    let mut elements = joint::read_all(builder)?;
    elements.extend(handling::read_all(builder)?);
    let mut names = vec![String::new(); elements.len()];
    for (kind, read) in BASIC {
        for item in &builder.scene.items_of(kind)? {
            let first_slot = builder.model.signals.len();
            elements.push(read(builder, item)?);
            let name = item.allows("name").then(|| item.get("name")?.text().ok());
            names.push(name.flatten().unwrap_or(kind.name).to_owned());
            if DRIVES.iter().any(|drive| item.is(drive)) {
                builder
                    .owners
                    .drives
                    .push(first_slot..builder.model.signals.len());
            }
        }
    }
    Ok((elements, names))
}
