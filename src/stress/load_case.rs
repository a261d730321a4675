//! The loads on a part at one moment, as a sum of unit loads.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::Member;
use super::free_body::{Action, FreeBody, Moment};
use super::patch::{Patch, Traction, direction};
use super::sites::{Basis, Site};
use super::surface::Surface;
use crate::geometry::Vec3;
use crate::physics::{Resultant, Spatial, Spread};

/// A load is left out if, at the full length of the part, it would add less than this share to the
/// stress, or less than this strain.
const NEGLIGIBLE: (f64, f64) = (2e-3, 1e-7);
/// A patch hides only the stress that it could itself have caused: this many times its traction.
const HIDDEN_PER_TRACTION: f64 = 3.0;
/// Cosine above which a vertex beside a patch is on the same face.
const SAME_FACE: f64 = 0.8;
/// A patch of more than this many times the square of the mean wall takes up a whole section.
const WHOLE_SECTION: f64 = 1.5;
/// The axes of each product of two components of the spin.
pub const SPINS: [[usize; 2]; 6] = [[0, 0], [1, 1], [2, 2], [0, 1], [1, 2], [2, 0]];

#[derive(Clone)]
pub enum UnitLoad {
    On(Arc<Patch>, Traction),
    /// An index into [`SPINS`]: the centrifugal force of that product, at unit density.
    Spin(usize),
    /// A whole load case as one, for a resolution that is looked at only now and then.
    Whole(Vec<(UnitLoad, f64)>),
}

pub type UnitKey = (u64, Result<Traction, usize>);

impl UnitLoad {
    pub fn key(&self) -> UnitKey {
        match self {
            Self::On(patch, traction) => (patch.id, Ok(*traction)),
            Self::Spin(index) => (0, Err(*index)),
            Self::Whole(terms) => {
                let mut hasher = DefaultHasher::new();
                (terms.iter())
                    .for_each(|(unit, share)| (unit.key(), share.to_bits()).hash(&mut hasher));
                (hasher.finish(), Err(SPINS.len()))
            }
        }
    }

    /// Whether it has a traction at a vertex or near it.
    pub fn bears_on(&self, vertex: usize) -> bool {
        match self {
            Self::On(patch, _) => patch.is_near(vertex),
            Self::Spin(_) => false,
            Self::Whole(terms) => terms.iter().any(|term| term.0.bears_on(vertex)),
        }
    }
}

/// An action on the patch that was found for it.
pub struct Placed {
    pub name: String,
    pub patch: Arc<Patch>,
    pub basis: Basis,
    /// About the patch's centre.
    pub load: Resultant,
    /// What of the load is spread evenly, and the pressure whose shape is assumed.
    bonded: [Vec3; 2],
    pressure: Option<(Traction, f64)>,
    /// A whole section passes its stress on smoothly to the faces beside it. A contact or a spot does not.
    is_joined: bool,
}

impl Placed {
    /// The size of its traction at a vertex on it or beside it.
    fn traction_near(&self, surface: &Surface, vertex: usize) -> Option<f64> {
        let normal = self.patch.normal_near(vertex)?;
        // A notch beside a patch has a true peak of its own.
        if (self.is_joined || surface.is_in_notch[vertex])
            && normal.dot(surface.mesh.normals[vertex]) < SAME_FACE
        {
            return None;
        }
        let pressure = match self.pressure {
            Some((Traction::Bearing(steps), size)) => {
                size * (-normal.dot(direction(steps))).max(0.0)
            }
            other => other.map_or(0.0, |own| own.1.abs()),
        };
        Some(
            pressure
                + self
                    .patch
                    .bonded_traction(self.bonded, surface.mesh.positions[vertex])
                    .length(),
        )
    }
}

#[derive(Default)]
pub struct LoadCase {
    pub time: f64,
    /// In the order of their keys, so that sums come out the same to the last bit.
    pub(super) terms: Vec<(UnitLoad, f64)>,
    pub(super) placed: Vec<Placed>,
    /// Deflection counts from this, or else from the whole surface.
    pub(super) support: Option<Arc<Patch>>,
    /// The force and the moment that nothing meets, and the sum of the sizes of all loads, as a force.
    pub(super) imbalance: [f64; 2],
    pub(super) total: f64,
    /// Whether it is fixed to something that it does not touch.
    pub(super) is_unheld: bool,
    pub(super) spin: Vec3,
}

impl LoadCase {
    pub(super) fn hides(&self, surface: &Surface, vertex: usize, von_mises: f32) -> bool {
        let mut tractions = self
            .placed
            .iter()
            .filter_map(|own| own.traction_near(surface, vertex));
        tractions.any(|traction| f64::from(von_mises) < HIDDEN_PER_TRACTION * traction)
    }
}

impl Member {
    /// Of a load, as a force.
    pub(super) fn size_of(&self, force: f64, moment: f64) -> f64 {
        force + moment / self.analysis.length
    }

    pub fn load_case(&self, now: Moment) -> LoadCase {
        let FreeBody {
            actions,
            support,
            mut imbalance,
            spin,
        } = FreeBody::of(now, self.part);
        let (analysis, mass) = (&self.analysis, now.model.parts[self.part].mass());
        let size = |load: &Resultant| self.size_of(load.force.length(), load.couple.length());
        let pressing = |action: &Action| match action.spread {
            Spread::Pressure(pressure) => pressure.abs() * analysis.volume / analysis.length,
            _ => 0.0,
        };
        let whirling = mass.mass * analysis.length;
        let total = whirling * spin.length_squared()
            + actions
                .iter()
                .map(|own| size(&own.load) + pressing(own))
                .sum::<f64>();
        let least = (NEGLIGIBLE.0 * total)
            .max(NEGLIGIBLE.1 * self.modulus * analysis.volume / analysis.length)
            * (analysis.wall / (6.0 * analysis.length));

        let (mut terms, mut placed, mut is_unheld) = (BTreeMap::new(), Vec::new(), false);
        let mut add =
            |unit: UnitLoad, share: f64| terms.entry(unit.key()).or_insert((unit, 0.0)).1 += share;
        for action in actions
            .into_iter()
            .filter(|own| size(&own.load) + pressing(own) > least)
        {
            let is_contact = matches!(action.site, Site::Contact { .. });
            let Some((patch, basis)) = self.find(now.model, action.site) else {
                // Its own weight does not count: a part that is only drawn has no need to be held.
                let gravity = now.state.tree.poses[now.model.parts[self.part].body].rotation
                    * now.model.parts[self.part].body_from_part.rotation;
                let weight = gravity.inverse() * now.model.settings.gravity * mass.mass;
                imbalance = imbalance + action.load.wrench() + Spatial::force(weight, mass.centre);
                is_unheld = true;
                continue;
            };
            let load = Resultant::of(action.load.wrench(), patch.centre);
            let (mut rest, pressure) = (
                [load.force, load.couple],
                self.pressure_of((&patch, basis), action.spread, load.force),
            );
            if let Some((traction, pressure)) = pressure {
                let unit = self.resultant(&patch, traction);
                rest = [0, 1].map(|index| rest[index] - unit[index] * pressure);
                add(UnitLoad::On(patch.clone(), traction), pressure);
            }
            for (kind, sizes) in [Traction::Force, Traction::Couple].into_iter().zip(rest) {
                for (axis, size) in sizes.to_array().into_iter().enumerate() {
                    add(UnitLoad::On(patch.clone(), kind(axis)), size);
                }
            }
            placed.push(Placed {
                name: action.name,
                bonded: rest,
                // A pressure that the scene states is a true boundary condition, and hides nothing.
                pressure: pressure.filter(|_| basis != Basis::Stated),
                is_joined: !is_contact && patch.area > WHOLE_SECTION * analysis.wall.powi(2),
                patch,
                basis,
                load,
            });
        }
        let density = mass.mass / analysis.volume;
        for (index, [a, b]) in SPINS.into_iter().enumerate() {
            add(UnitLoad::Spin(index), density * spin[a] * spin[b]);
        }
        let as_force = |(unit, share): &(UnitLoad, f64)| match unit {
            UnitLoad::On(_, Traction::Force(_)) => share.abs(),
            UnitLoad::On(_, Traction::Couple(_)) => self.size_of(0.0, share.abs()),
            UnitLoad::On(patch, _) => share.abs() * patch.area,
            _ => share.abs() * analysis.volume * analysis.length,
        };
        let left = Resultant::of(imbalance, mass.centre);
        LoadCase {
            time: now.time,
            terms: terms
                .into_values()
                .filter(|term| as_force(term) > least)
                .collect(),
            support: support
                .and_then(|site| self.find(now.model, site))
                .map(|found| found.0),
            imbalance: [left.force.length(), left.couple.length()],
            placed,
            total,
            is_unheld,
            spin,
        }
    }

    /// The unit pressure that carries most of a load, and how much of it.
    fn pressure_of(
        &self,
        (patch, basis): (&Patch, Basis),
        spread: Spread,
        force: Vec3,
    ) -> Option<(Traction, f64)> {
        match spread {
            Spread::Pressure(pressure) => Some((Traction::Pressure, pressure)),
            Spread::Bearing => {
                let steps = match basis {
                    Basis::Stated => 12.0,
                    Basis::Touching => 6.0,
                    Basis::AssumedSize | Basis::AssumedPlace => 2.0,
                };
                let traction = patch.bearing(force, steps)?;
                let unit = self.resultant(patch, traction)[0];
                // Faces that hardly face the load would have to wedge it.
                let is_faced = unit.dot(force) > 0.0 && unit.length() > 0.02 * patch.area;
                is_faced.then(|| (traction, force.dot(unit) / unit.length_squared()))
            }
            Spread::Bonded => None,
        }
    }
}
