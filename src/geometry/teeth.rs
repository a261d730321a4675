//! Gears and sprockets.
//!
//! Teeth are drawn and weighed. They do not collide, because couplings carry their forces: a gear
//! collides as a plain blank just inside its pitch surface, so that it clears its mate.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::sync::Arc;

use super::outline::sides;
use super::profile::Detail;
use super::solid::rising;
use super::{Mesh, Profile, Solid, Vec2, Vec3, mass, millimetres, sweep};
use crate::error::{Error, Result};

/// The basic rack of ISO 53, in modules.
const ADDENDUM: f64 = 1.0;
const DEDENDUM: f64 = 1.25;
/// How far a blank lies inside the pitch surface, in modules.
const BLANK_RELIEF: f64 = 0.25;
const MAX_TEETH: usize = 2000;
/// The most (rad) that teeth twist between two layers of the mesh.
const LAYER_TWIST: f64 = 0.12;
const MAX_LAYERS: f64 = 48.0;

/// Involute teeth. Tooth 0 is centred on +x, halfway along the face.
pub struct Gearing {
    pub teeth: usize,
    /// Normal module of a helical gear; mean transverse module of a bevel gear.
    pub module: f64,
    pub pressure_angle: f64,
    /// Helix or spiral angle; positive is right-handed.
    pub helix: f64,
    /// Diameter; zero for none.
    pub bore: f64,
}

/// One pitch of a wheel's outline, as (radius, angle) points from the root up and down again.
struct Tooth {
    points: Vec<Vec2>,
    count: usize,
    /// Whether it ends where the next begins, rather than at the start of a root land.
    is_joined: bool,
}

impl Gearing {
    /// A spur or helical gear along z.
    pub fn gear(&self, span: (f64, f64)) -> Result<Solid> {
        self.check()?;
        rising("span", span)?;
        let radius = self.teeth as f64 * self.module / self.helix.cos() / 2.0;
        let transverse = (self.pressure_angle.tan() / self.helix.cos()).atan();
        let tooth = self.tooth(radius, transverse, 1.0);
        let twist = (span.1 - span.0) * self.helix.tan() / radius;
        let place = |polar: Vec2, along: f64| {
            (Vec2::from_angle(polar.y + twist * (along - 0.5)) * polar.x)
                .extend(span.0 + (span.1 - span.0) * along)
        };
        let mesh = wheel(&tooth, layers(twist), self.bore, place)?;
        toothed(mesh, radius - BLANK_RELIEF * self.module, |outer| {
            Solid::cylinder(self.bore / 2.0, outer, span)
        })
    }

    /// A bevel gear whose pitch cone has its apex at the origin and opens along +z.
    ///
    /// The teeth are Tredgold's: those of a spur gear rolled out from the back cone.
    pub fn bevel_gear(&self, cone: f64, face: f64) -> Result<Solid> {
        self.check()?;
        within_degrees("cone", cone, 5.0, 85.0)?;
        let (sin, cos) = cone.sin_cos();
        let radius = self.teeth as f64 * self.module / 2.0;
        let distance = radius / sin;
        if !(face > 0.0 && face < distance) {
            let (most, face) = (millimetres(distance), millimetres(face));
            return Err(Error::new(format!(
                "`face` must be positive and less than the mean cone distance, {most}, not {face}"
            )));
        }
        let tooth = self.tooth(radius / cos, self.pressure_angle, 1.0 / cos);
        let scale = |along: f64| 1.0 + (along - 0.5) * face / distance;
        let meridian = |height: f64, along: f64| {
            Vec2::new(radius + height * cos, distance * cos - height * sin) * scale(along)
        };
        // A logarithmic spiral keeps the same angle all along the face.
        let twist = |along: f64| self.helix.tan() / sin * scale(along).ln();
        let place = |polar: Vec2, along: f64| {
            let point = meridian(polar.x - radius / cos, along);
            (Vec2::from_angle(polar.y + twist(along)) * point.x).extend(point.y)
        };
        let mesh = wheel(&tooth, layers(twist(1.0) - twist(0.0)), self.bore, place)?;

        let [toe, heel] = [0.0, 1.0].map(|along| meridian(-DEDENDUM * self.module, along));
        toothed(mesh, radius - BLANK_RELIEF * self.module, |outer| {
            let [toe_tip, heel_tip] = [0.0, 1.0].map(|along| meridian(outer - radius, along));
            let inner = self.bore / 2.0;
            Profile::new([
                toe.with_x(inner),
                toe,
                toe_tip,
                heel_tip,
                heel,
                heel.with_x(inner),
            ])
            .map(Solid::Revolve)
        })
    }

    fn check(&self) -> Result<()> {
        check_count(self.teeth)?;
        positive("module", self.module)?;
        within_degrees("pressure_angle", self.pressure_angle, 10.0, 30.0)?;
        if self.helix.abs() > 60_f64.to_radians() + 1e-12 {
            return Err(Error::new("the teeth cannot slant by more than 60°"));
        }
        Ok(())
    }

    /// A tooth on a pitch circle of `radius`, which is rolled up until angles grow by `wrap`.
    fn tooth(&self, radius: f64, pressure_angle: f64, wrap: f64) -> Tooth {
        let involute = |angle: f64| angle.tan() - angle;
        let base = radius * pressure_angle.cos();
        let at_pitch = FRAC_PI_2 / self.teeth as f64;
        let flank_point = |height: &f64| {
            let at = radius + height * self.module;
            let half = at_pitch
                + wrap * (involute(pressure_angle) - involute((base / at).min(1.0).acos()));
            Vec2::new(at, half.clamp(0.05 * at_pitch, 1.9 * at_pitch))
        };
        let heights: &[f64] = if self.teeth < 36 {
            &[-DEDENDUM, -0.5, 0.0, 0.5, ADDENDUM]
        } else {
            &[-DEDENDUM, 0.0, ADDENDUM]
        };
        Tooth::mirrored(heights.iter().map(flank_point).collect(), self.teeth, false)
    }
}

/// A sprocket along z for roller chain, with a roller seat on +x. `roller` and `bore` are diameters.
///
/// The seat radius and the tip circle follow ISO 606; a flank is the path of the next roller.
pub fn sprocket(
    teeth: usize,
    pitch: f64,
    roller: f64,
    bore: f64,
    span: (f64, f64),
) -> Result<Solid> {
    check_count(teeth)?;
    positive("pitch", pitch)?;
    rising("span", span)?;
    if !(0.2 * pitch..=0.8 * pitch).contains(&roller) {
        let (pitch, roller) = (millimetres(pitch), millimetres(roller));
        return Err(Error::new(format!(
            "a roller of {roller} does not suit a pitch of {pitch}"
        ))
        .with_help("`roller` is the diameter, from 0.2 to 0.8 of the pitch"));
    }
    let half = PI / teeth as f64;
    let radius = pitch / 2.0 / half.sin();
    let seat = 0.505 * roller;
    let reach = pitch - seat;
    let pointed = radius * half.cos() + 0.85 * (reach * reach - pitch * pitch / 4.0).sqrt();
    let tip = pointed.min(radius + (pitch * (1.125 - 0.8 / teeth as f64) - roller) / 2.0);

    // Half a tooth, measured from the tooth's middle: first the seat, then the flank.
    let seat_point = |step: u8| {
        let point = Vec2::X * radius
            + Vec2::from_angle(PI - (FRAC_PI_2 - half) * f64::from(step) / 3.0) * seat;
        Vec2::new(point.length(), half - point.to_angle())
    };
    let flank_point = |at: f64| {
        Vec2::new(
            at,
            ((radius * radius + at * at - reach * reach) / (2.0 * radius * at)).acos() - half,
        )
    };
    let flank = (0..=3)
        .map(seat_point)
        .chain([seat_point(3).x.midpoint(tip), tip].map(flank_point));
    let place = |polar: Vec2, along: f64| {
        (Vec2::from_angle(polar.y + half) * polar.x).extend(span.0 + (span.1 - span.0) * along)
    };
    let mesh = wheel(
        &Tooth::mirrored(flank.collect(), teeth, true),
        1,
        bore,
        place,
    )?;
    toothed(mesh, tip, |outer| Solid::cylinder(bore / 2.0, outer, span))
}

impl Tooth {
    /// From one flank's (radius, half width as an angle), root first.
    fn mirrored(flank: Vec<Vec2>, count: usize, is_joined: bool) -> Self {
        let rising = flank.iter().map(|point| Vec2::new(point.x, -point.y));
        Self {
            points: rising.chain(flank.iter().rev().copied()).collect(),
            count,
            is_joined,
        }
    }
}

/// `plain` makes a toothless wheel of a given radius.
fn toothed(mesh: Mesh, blank_radius: f64, plain: impl Fn(f64) -> Result<Solid>) -> Result<Solid> {
    let volume = |radius: f64| plain(radius).map(|solid| mass::of(&solid).mass);
    let (target, mut radius) = (mesh.volume(), blank_radius);
    // Newton's method; the volume is nearly linear in the radius.
    for _ in 0..3 {
        let (here, nudge) = (volume(radius)?, 1e-6 * radius);
        radius += (target - here) * nudge / (volume(radius + nudge)? - here);
    }
    Ok(Solid::Toothed {
        mesh: Arc::new(mesh),
        blank: Box::new(plain(blank_radius)?),
        equal: Box::new(plain(radius)?),
    })
}

fn layers(twist: f64) -> usize {
    (twist.abs() / LAYER_TWIST).ceil().clamp(1.0, MAX_LAYERS) as usize
}

/// Repeats a tooth round z. `place` puts a (radius, angle) point in space, 0 to 1 along the face.
fn wheel(
    tooth: &Tooth,
    layers: usize,
    bore: f64,
    place: impl Fn(Vec2, f64) -> Vec3,
) -> Result<Mesh> {
    let period = tooth.points.len() - usize::from(tooth.is_joined);
    let ring = |layer: usize| -> Vec<Vec3> {
        let point = |index: usize| {
            tooth.points[index % period]
                + Vec2::Y * TAU * (index / period) as f64 / tooth.count as f64
        };
        (0..period * tooth.count)
            .map(|index| place(point(index), layer as f64 / layers as f64))
            .collect()
    };
    let rings: Vec<Vec<Vec3>> = (0..=layers).map(ring).collect();

    let root = rings[0][0].truncate().length() * (PI / tooth.count as f64).cos();
    if !(0.0..1.99 * root).contains(&bore) {
        let (bore, root) = (millimetres(bore), millimetres(2.0 * root));
        return Err(Error::new(format!(
            "a bore of {bore} does not fit inside the roots of the teeth, {root} across"
        ))
        .with_help("`bore` is a diameter"));
    }
    let bore_ring = |z: f64| -> Vec<Vec3> {
        let segments = if bore > 0.0 {
            Detail::Draw.segments(bore / 2.0)
        } else {
            0
        };
        sweep::circle(segments)
            .map(|spoke| (spoke * bore / 2.0).extend(z))
            .collect()
    };

    let mut facets = Vec::new();
    let mut join = |lower: &[Vec3], upper: &[Vec3]| {
        for ((a, b), (d, c)) in sides(lower).zip(sides(upper)) {
            facets.extend([[a, b, c], [a, c, d]]);
        }
    };
    rings.windows(2).for_each(|pair| join(&pair[0], &pair[1]));
    join(&bore_ring(rings[layers][0].z), &bore_ring(rings[0][0].z));

    // Each end is a flat hub, and the ends of the teeth, which on a bevel gear lie on a cone.
    let flat_tooth = tooth
        .points
        .iter()
        .map(|polar| Vec2::new(polar.x, polar.y * polar.x))
        .collect();
    for (ring, faces_up) in [(&rings[0], false), (&rings[layers], true)] {
        let is_root = |index: &usize| [0, tooth.points.len() - 1].contains(&(index % period));
        let mut hub = vec![
            (0..ring.len())
                .filter(is_root)
                .map(|index| ring[index].truncate())
                .collect(),
        ];
        if bore > 0.0 {
            hub.push(
                bore_ring(0.0)
                    .iter()
                    .rev()
                    .map(|point| point.truncate())
                    .collect(),
            );
        }
        facets.extend(sweep::lid(&hub, ring[0].z, faces_up).facets());
        for triangle in sweep::lid(&vec![Vec::clone(&flat_tooth)], 0.0, faces_up).triangles {
            let on_tooth = |number: usize| {
                triangle.map(|index| ring[(number * period + index as usize) % ring.len()])
            };
            facets.extend((0..tooth.count).map(on_tooth));
        }
    }
    Ok(Mesh::shaded(&facets))
}

fn check_count(teeth: usize) -> Result<()> {
    if (6..=MAX_TEETH).contains(&teeth) {
        return Ok(());
    }
    Err(Error::new(format!(
        "`teeth` must be from 6 to {MAX_TEETH}, not {teeth}"
    )))
}

fn positive(name: &str, length: f64) -> Result<()> {
    if length >= 1e-6 {
        return Ok(());
    }
    Err(Error::new(format!(
        "`{name}` must be positive, not {}",
        millimetres(length)
    )))
}

fn within_degrees(name: &str, angle: f64, least: f64, most: f64) -> Result<()> {
    let degrees = angle.to_degrees();
    if (least - 1e-9..=most + 1e-9).contains(&degrees) {
        return Ok(());
    }
    Err(Error::new(format!(
        "`{name}` must be from {least}° to {most}°, not {degrees:.1}°"
    )))
}
