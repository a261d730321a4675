//! Stress fields as a picture shows them: on one colour scale, cut, and deformed.

use std::sync::Arc;

use super::palette::mix;
use super::{Look, Piece, Subject};
use crate::error::Result;
use crate::geometry::{Bounds, Mesh, Vec2, Vec3};
use crate::model::presentation::{Plane, View};
use crate::model::{Color, PartId};
use crate::sim::Simulation;
use crate::stress::{LoadCase, Member, Quantity, Resolution, StressResult};

/// Cynthia Brewer's ten classes of RdYlBu. They have no green, so they read with any common colour blindness.
pub const FIELD_BANDS: [Color; 10] = [
    [0x31, 0x36, 0x95],
    [0x45, 0x75, 0xb4],
    [0x74, 0xad, 0xd1],
    [0xab, 0xd9, 0xe9],
    [0xe0, 0xf3, 0xf8],
    [0xfe, 0xe0, 0x90],
    [0xfd, 0xae, 0x61],
    [0xf4, 0x6d, 0x43],
    [0xd7, 0x30, 0x27],
    [0xa5, 0x00, 0x26],
];
/// The parts that have no field give way to this grey, by this share.
const FADED: (Color, f64) = ([0xb4, 0xb9, 0xbf], 0.8);
/// A fitted exaggeration makes the greatest deflection about this share of the part's length.
const FITTED_DEFLECTION: f64 = 0.05;

/// The colour at a share of the scale.
pub fn field_color(level: f64) -> Color {
    FIELD_BANDS[((level * FIELD_BANDS.len() as f64) as usize).min(FIELD_BANDS.len() - 1)]
}

#[derive(Clone, Copy, PartialEq)]
pub struct FieldStyle {
    pub quantity: Quantity,
    pub resolution: Resolution,
    /// How many times larger the deformation is drawn; zero for not at all.
    pub exaggeration: f64,
    /// The top of the scale in SI units; without it, the highest peak.
    pub top: Option<f64>,
}

/// A part to paint.
#[derive(Clone)]
pub struct FieldSource {
    pub member: Arc<Member>,
    /// One moment, or the worst of a run with the highest first.
    pub cases: Vec<Arc<LoadCase>>,
    /// For the card; it may be of the run's worst moment, or be missing while it is worked out.
    pub result: Option<StressResult>,
}

pub struct PaintedPart {
    pub part: PartId,
    /// In the part's frame, already cut and deformed.
    pub mesh: Arc<Mesh>,
    /// For each vertex: its share of the scale, and above a half whether it is hatched.
    pub shades: Arc<Vec<[f32; 2]>>,
    /// The highest counted value, and its place as the part is drawn.
    pub peak: (f64, Vec3),
    pub result: Option<StressResult>,
}

pub struct FieldLayer {
    pub style: FieldStyle,
    /// In SI units.
    pub top: f64,
    pub is_worst_of_run: bool,
    pub parts: Vec<PaintedPart>,
}

impl FieldStyle {
    pub fn new(quantity: Quantity) -> Self {
        Self {
            quantity,
            resolution: Resolution::Fine,
            exaggeration: 0.0,
            top: None,
        }
    }

    /// A round factor that makes the greatest of the results' deflections plain to see.
    pub fn fitted_exaggeration(simulation: &Simulation, sources: &[FieldSource]) -> f64 {
        let factors = sources.iter().filter_map(|source| {
            let (min, max) = simulation.machine.model.parts[source.member.part]
                .shape
                .as_ref()?
                .bounds();
            Some(
                FITTED_DEFLECTION * (max - min).max_element()
                    / source.result.as_ref()?.deflection_m,
            )
        });
        let least = factors.fold(f64::INFINITY, f64::min);
        if least.is_finite() {
            super::axis::round_step(0.6 * least).max(1.0)
        } else {
            1.0
        }
    }
}

impl FieldSource {
    /// Of a part that the run has surveyed.
    pub fn worst_of(end: &Simulation, part: PartId) -> Result<Self> {
        let watch = end.watch(part).expect("the part was surveyed");
        Ok(Self {
            result: Some(watch.result().clone()?),
            cases: watch.worst_cases(),
            member: watch.member.clone(),
        })
    }

    pub fn at_present(now: &Simulation, part: PartId, resolution: Resolution) -> Result<Self> {
        let member = now.machine.member(part)?;
        let case = now.load_case(&member);
        Ok(Self {
            result: Some(member.result(&case, resolution)?),
            cases: vec![case],
            member,
        })
    }

    pub fn at_its_highest(mut self) -> Self {
        self.cases.truncate(1);
        self
    }

    /// For one of many frames: with the present loads, and the warnings that it had.
    pub fn moved_to(&self, now: &Simulation) -> Self {
        let mut result = self.result.clone();
        result.iter_mut().for_each(|result| result.change = None);
        Self {
            cases: vec![now.load_case(&self.member)],
            member: self.member.clone(),
            result,
        }
    }

    /// The part alone, from a side from which its peak can be seen if there is one.
    pub fn view(&self, now: &Simulation) -> View {
        let (model, part) = (&now.machine.model, self.member.part);
        let (frame, shape) = (now.world_from_part(part), model.parts[part].shape.as_ref());
        let (min, max) = shape.map(|shape| shape.bounds()).unwrap_or_default();
        let peak = self
            .result
            .as_ref()
            .map_or(Vec3::ZERO, |result| result.place_m.into());
        let length = (max - min).length();
        // From the usual side outwards.
        let turns = (0..36)
            .map(|step| f64::from((step + 1) / 2 * (1 - step % 2 * 2)) * 10_f64.to_radians());
        let sides = turns.map(|turn| Vec2::from_angle(turn).rotate(Vec2::new(0.55, -1.0)));
        let eyes = [0.5, 0.25, -0.45, 0.0]
            .into_iter()
            .flat_map(|z| sides.clone().map(move |side| side.extend(z).normalize()));
        let is_clear = |from: &Vec3| {
            let from = frame.rotation.inverse() * *from;
            shape.is_some_and(|shape| shape.gap_along(peak + from * 1e-3 * length, from).is_none())
        };
        let from = eyes
            .clone()
            .find(is_clear)
            .or(eyes.clone().next())
            .unwrap_or(Vec3::NEG_Y);
        let right = Vec3::Z.cross(from).normalize();
        let corners = Bounds { min, max }
            .corners()
            .map(|own| frame.rotation * (own - min.midpoint(max)));
        let reach = |axis: Vec3| {
            2.0 * corners
                .iter()
                .map(|own| own.dot(axis).abs())
                .fold(0.0, f64::max)
        };
        View {
            name: model.parts[part].name.clone(),
            about: String::new(),
            follow: Some(part),
            target: min.midpoint(max),
            // With room for the cards at its sides.
            size: Vec2::new(1.6 * reach(right), 1.15 * reach(from.cross(right))),
            from,
            up: Vec3::Z,
            section: None,
            uncut: Vec::new(),
            hide: model.part_ids().filter(|&other| other != part).collect(),
            see_through: Vec::new(),
            labels: Some(Vec::new()),
            contact_arrows: 0,
            is_plain: true,
        }
    }
}

impl FieldLayer {
    /// Solves whatever the sources' loads need, so the first call for a part may take seconds.
    pub fn new(
        now: &Simulation,
        look: &Look,
        sources: &[FieldSource],
        style: FieldStyle,
    ) -> Result<Self> {
        let of_source = |source: &FieldSource| {
            let (part, kind) = (source.member.part, (style.quantity, style.resolution));
            let part_from_world = now.world_from_part(part).inverse();
            let cut = look.section_of(part).map(|plane| Plane {
                point: part_from_world.transform_point(plane.point - look.shift(part)),
                normal: part_from_world.rotation * plane.normal,
            });
            source
                .member
                .field(&source.cases, kind, cut, style.exaggeration > 0.0)
        };
        let fields = sources.iter().map(of_source).collect::<Result<Vec<_>>>()?;
        let highest = fields
            .iter()
            .map(|field| f64::from(field.peak.0))
            .fold(0.0, f64::max);
        let top = match style.quantity {
            Quantity::Utilisation => 1.0,
            _ => rounded_up(style.top.unwrap_or(highest).max(highest)),
        };
        let parts = sources.iter().zip(fields).map(|(source, field)| {
            let (mut mesh, mut place) = (field.mesh, field.peak.1);
            let moved = |own: &[f32; 3]| Vec3::from_array(own.map(f64::from)) * style.exaggeration;
            if let Some(nearest) =
                (mesh.positions.iter().zip(&field.displacement)).min_by(|a, b| {
                    a.0.distance_squared(place)
                        .total_cmp(&b.0.distance_squared(place))
                })
            {
                place += moved(nearest.1);
                let own = Arc::make_mut(&mut mesh);
                (own.positions.iter_mut().zip(&field.displacement))
                    .for_each(|(at, own)| *at += moved(own));
                own.edges.clear();
            }
            let levels = field.values.into_iter().map(|value| value / top as f32);
            PaintedPart {
                part: source.member.part,
                shades: Arc::new(levels.zip(field.hatch).map(<[f32; 2]>::from).collect()),
                peak: (field.peak.0.into(), place),
                result: source.result.clone(),
                mesh,
            }
        });
        Ok(Self {
            parts: parts.collect(),
            is_worst_of_run: sources.iter().any(|source| source.cases.len() > 1),
            style,
            top,
        })
    }

    /// Puts the painted parts in place of the plain ones, and fades the rest.
    pub fn paint(&self, pieces: &mut [Piece]) {
        for piece in pieces {
            match self
                .parts
                .iter()
                .find(|own| Subject::Part(own.part) == piece.subject)
            {
                Some(own) => {
                    (piece.mesh, piece.shades) = (own.mesh.clone(), Some(own.shades.clone()));
                    (piece.section, piece.is_see_through) = (None, false);
                }
                None => piece.color = mix(piece.color, FADED.0, FADED.1),
            }
        }
    }
}

/// To two digits, so that the bands end on round numbers.
fn rounded_up(value: f64) -> f64 {
    let step = 10_f64.powf(value.log10().floor() - 1.0);
    if value > 0.0 {
        (value / step - 1e-6).ceil() * step
    } else {
        1.0
    }
}
