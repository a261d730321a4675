//! Mass, centre of mass and inertia.

use std::f64::consts::{PI, TAU};
use std::iter::Sum;
use std::ops::{Add, AddAssign};

use super::outline::{Outline, sides};
use super::profile::Detail;
use super::{Mat3, Mesh, Pose, Solid, Vec2, Vec3, csg, merge};

/// The mass properties of a rigid body.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mass {
    pub mass: f64,
    pub centre: Vec3,
    /// About the centre.
    pub inertia: Mat3,
}

impl Mass {
    pub const ZERO: Self = Self {
        mass: 0.0,
        centre: Vec3::ZERO,
        inertia: Mat3::ZERO,
    };

    /// The same body seen from the frame that `pose` places it in.
    pub fn placed(&self, pose: &Pose) -> Self {
        let turn = Mat3::from_quat(pose.rotation);
        Self {
            mass: self.mass,
            centre: pose.transform_point(self.centre),
            inertia: turn * self.inertia * turn.transpose(),
        }
    }

    /// The same distribution with another total.
    pub fn with_mass(&self, mass: f64) -> Self {
        let scale = if self.mass == 0.0 {
            0.0
        } else {
            mass / self.mass
        };
        Self {
            mass,
            centre: self.centre,
            inertia: self.inertia * scale,
        }
    }

    /// The inertia about another point, by the parallel axis theorem.
    pub fn inertia_about(&self, point: Vec3) -> Mat3 {
        let arm = self.centre - point;
        self.inertia + inertia_from(outer(arm, arm) * self.mass)
    }

    /// From the integrals of 1, p and p·pᵀ over the volume.
    fn from_moments(volume: f64, first: Vec3, second: Mat3) -> Self {
        if volume <= 0.0 {
            return Self::ZERO;
        }
        let centre = first / volume;
        Self {
            mass: volume,
            centre,
            inertia: inertia_from(second - outer(centre, first)),
        }
    }
}

impl Add for Mass {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let mass = self.mass + other.mass;
        if mass == 0.0 {
            return Self {
                inertia: self.inertia + other.inertia,
                ..self
            };
        }
        let centre = (self.centre * self.mass + other.centre * other.mass) / mass;
        Self {
            mass,
            centre,
            inertia: self.inertia_about(centre) + other.inertia_about(centre),
        }
    }
}

impl AddAssign for Mass {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sum for Mass {
    fn sum<I: Iterator<Item = Self>>(masses: I) -> Self {
        masses.fold(Self::ZERO, Add::add)
    }
}

fn outer(a: Vec3, b: Vec3) -> Mat3 {
    Mat3::from_cols(a * b.x, a * b.y, a * b.z)
}

fn inertia_from(second: Mat3) -> Mat3 {
    Mat3::IDENTITY * (second.x_axis.x + second.y_axis.y + second.z_axis.z) - second
}

/// The mass properties at a density of 1 kg/m³.
pub fn of(solid: &Solid) -> Mass {
    match solid {
        Solid::Placed { pose, solid } => of(solid).placed(pose),
        Solid::Union(_) | Solid::Cut(..) | Solid::Intersect(..) => {
            let plain = solid.without_teeth(Detail::Weigh);
            // Fine arcs cost nothing in closed form, but would make a large mesh.
            let detail = if merge::common_axis(&plain).is_some() {
                Detail::Measure
            } else {
                Detail::Weigh
            };
            of_merged(&merge::flat_booleans(&plain, detail))
        }
        _ => of_merged(solid),
    }
}

fn of_merged(solid: &Solid) -> Mass {
    match solid {
        Solid::Box { min, max } => {
            let size = *max - *min;
            let mass = size.element_product();
            let inertia = inertia_from(Mat3::from_diagonal(size * size * mass / 12.0));
            Mass {
                mass,
                centre: min.midpoint(*max),
                inertia,
            }
        }
        Solid::Sphere { radius } => {
            let mass = 4.0 / 3.0 * PI * radius.powi(3);
            Mass {
                mass,
                centre: Vec3::ZERO,
                inertia: Mat3::IDENTITY * 0.4 * mass * radius * radius,
            }
        }
        Solid::Revolve(profile) => revolved(&profile.outline(Detail::Measure)),
        Solid::Extrude { profile, span } => extruded(&profile.outline(Detail::Measure), *span),
        Solid::Mesh(mesh) | Solid::Toothed { mesh, .. } => enclosed(mesh),
        Solid::Placed { pose, solid } => of_merged(solid).placed(pose),
        Solid::Union(solids) => clusters(solids).into_iter().map(of_cluster).sum(),
        Solid::Cut(..) | Solid::Intersect(..) => enclosed(&csg::mesh(solid, Detail::Weigh)),
    }
}

fn of_cluster(solids: Vec<&Solid>) -> Mass {
    match solids[..] {
        [only] => of_merged(only),
        _ => enclosed(&csg::mesh(
            &Solid::Union(solids.into_iter().cloned().collect()),
            Detail::Weigh,
        )),
    }
}

/// Groups solids so that none overlaps one of another group.
fn clusters(solids: &[Solid]) -> Vec<Vec<&Solid>> {
    let mut left: Vec<_> = solids.iter().map(|solid| (solid, solid.bounds())).collect();
    let mut clusters = Vec::new();
    while let Some(seed) = left.pop() {
        let mut cluster = vec![seed];
        let mut searched = 0;
        while let Some(&(_, bounds)) = cluster.get(searched) {
            cluster.extend(left.extract_if(.., |(_, other)| bounds.overlaps(other)));
            searched += 1;
        }
        clusters.push(cluster.into_iter().map(|(solid, _)| solid).collect());
    }
    clusters
}

/// ∬ xⁱ·yʲ dx dy by Green's theorem; three Gauss points make it exact up to i + j = 4.
fn moment(region: &Outline, i: i32, j: i32) -> f64 {
    let offset = 0.15_f64.sqrt();
    let gauss = [
        (0.5 - offset, 5.0 / 18.0),
        (0.5, 8.0 / 18.0),
        (0.5 + offset, 5.0 / 18.0),
    ];
    let along = |(a, b): (Vec2, Vec2)| {
        let sample = |(at, weight): (f64, f64)| {
            let point = a.lerp(b, at);
            weight * point.x.powi(i + 1) * point.y.powi(j)
        };
        gauss.into_iter().map(sample).sum::<f64>() * (b.y - a.y)
    };
    region
        .iter()
        .flat_map(|points| sides(points))
        .map(along)
        .sum::<f64>()
        / f64::from(i + 1)
}

fn revolved(region: &Outline) -> Mass {
    let ring = |i, j| TAU * moment(region, i + 1, j);
    let across = ring(2, 0) / 2.0;
    Mass::from_moments(
        ring(0, 0),
        Vec3::Z * ring(0, 1),
        Mat3::from_diagonal(Vec3::new(across, across, ring(0, 2))),
    )
}

fn extruded(region: &Outline, (bottom, top): (f64, f64)) -> Mass {
    let length = top - bottom;
    let bar = |i, j| length * moment(region, i, j);
    let (volume, product) = (bar(0, 0), bar(1, 1));
    let second = Mat3::from_cols(
        Vec3::new(bar(2, 0), product, 0.0),
        Vec3::new(product, bar(0, 2), 0.0),
        Vec3::Z * volume * length * length / 12.0,
    );
    let centred = Mass::from_moments(volume, Vec3::new(bar(1, 0), bar(0, 1), 0.0), second);
    centred.placed(&Pose::from_translation(Vec3::Z * bottom.midpoint(top)))
}

/// Sums the signed tetrahedra between each triangle and the middle of the mesh.
fn enclosed(mesh: &Mesh) -> Mass {
    if mesh.triangles.is_empty() {
        return Mass::ZERO;
    }
    let apex = mesh.bounds().centre();
    let (mut volume, mut first, mut second) = (0.0, Vec3::ZERO, Mat3::ZERO);
    for [a, b, c] in mesh.facets().map(|facet| facet.map(|corner| corner - apex)) {
        let (part, sum) = (a.dot(b.cross(c)) / 6.0, a + b + c);
        volume += part;
        first += sum * part / 4.0;
        second += (outer(a, a) + outer(b, b) + outer(c, c) + outer(sum, sum)) * (part / 20.0);
    }
    Mass::from_moments(volume, first, second).placed(&Pose::from_translation(apex))
}
