//! A patch of surface that bears a load, and the unit loads of which any load on it is a sum.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashSet, FxHasher};

use super::surface::Surface;
use crate::elasticity::cross_matrix;
use crate::geometry::{Mat3, Vec3};

pub struct Patch {
    /// Equal for equal patches of a part.
    pub id: u64,
    /// Each with the share of the full traction that it bears.
    pub triangles: Vec<(u32, f64)>,
    pub area: f64,
    pub centre: Vec3,
    pub is_flat: bool,
    /// Takes from a force what none of its faces can bear, as a bore cannot a thrust.
    bearable: Mat3,
    /// The inverse of its second moment of area.
    mobility: Mat3,
    /// For each vertex of the surface that is on it or its rim, its own normal there in
    /// hundredths; else zero.
    nearby_normals: Vec<[i8; 3]>,
}

/// A distribution of traction over a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Traction {
    /// One newton along an axis, or one newton metre about it, as a rigid plate on soft springs would spread it.
    Force(usize),
    Couple(usize),
    /// One pascal.
    Pressure,
    /// One pascal where it faces a load in this direction squarely, and less by the cosine.
    Bearing([i8; 3]),
}

pub fn direction(steps: [i8; 3]) -> Vec3 {
    Vec3::from_array(steps.map(f64::from)).normalize()
}

/// The integral over a triangle of a product of two things that vary evenly across it.
fn integral<T: std::iter::Sum + std::ops::Mul<f64, Output = T>>(
    area: f64,
    [a, b]: [[Vec3; 3]; 2],
    product: impl Fn(Vec3, Vec3) -> T,
) -> T {
    let sums = [(a.iter().sum(), b.iter().sum())];
    (a.into_iter().zip(b).chain(sums).map(|(a, b)| product(a, b))).sum::<T>() * (area / 12.0)
}

impl Patch {
    /// `None` if it has no area.
    pub fn new(surface: &Surface, mut triangles: Vec<(u32, f64)>) -> Option<Self> {
        triangles.retain(|own| own.1 > 0.0);
        triangles.sort_by_key(|own| own.0);
        let facets = || {
            triangles
                .iter()
                .map(|&(triangle, share)| (surface.facet(triangle), share))
        };
        let area = Some(facets().map(|(own, share)| own.area() * share).sum::<f64>())
            .filter(|&area| area > 0.0)?;
        let centre = facets()
            .map(|(own, share)| own.centre() * own.area() * share)
            .sum::<Vec3>()
            / area;
        let second_moment = facets().map(|(own, share)| {
            let levers = own.corners.map(|corner| corner - centre);
            integral(own.area() * share, [levers; 2], |a, b| {
                -cross_matrix(a) * cross_matrix(b)
            })
        });
        let facing: Vec3 = facets().map(|(own, share)| own.area_vector() * share).sum();
        let normals = facets().map(|(own, share)| {
            let across = cross_matrix(own.area_vector().normalize_or_zero());
            (Mat3::IDENTITY + across * across) * (own.area() * share / area)
        });
        let normals: Mat3 = normals.sum();
        let mut hasher = FxHasher::default();
        (triangles.iter()).for_each(|own| (own.0, own.1.to_bits()).hash(&mut hasher));

        let (mut nearby_normals, mut seen) = (
            vec![[0; 3]; surface.mesh.positions.len()],
            FxHashSet::default(),
        );
        for (facet, _) in facets() {
            let (middle, normal) = (facet.centre(), facet.area_vector().normalize_or_zero());
            let spot =
                [middle * 1.5 / surface.pad_size, normal * 8.0].map(|key| key.round().as_ivec3());
            let rim = seen.insert(spot).then(|| surface.vertices_near(middle));
            for vertex in rim
                .into_iter()
                .flatten()
                .chain(surface.mesh.triangles[facet.triangle as usize])
            {
                let (known, own) = (
                    &mut nearby_normals[vertex as usize],
                    surface.mesh.normals[vertex as usize],
                );
                if *known == [0; 3] || normal.dot(own) > direction(*known).dot(own) {
                    *known = (normal * 100.0).round().to_array().map(|share| share as i8);
                }
            }
        }
        Some(Self {
            id: hasher.finish(),
            is_flat: facing.length() > 0.98 * area,
            bearable: normals * (normals + Mat3::IDENTITY * 0.01).inverse(),
            mobility: second_moment.sum::<Mat3>().inverse(),
            triangles,
            area,
            centre,
            nearby_normals,
        })
    }

    /// The direction is rounded to so many `steps` in 45°, so that a load that turns needs only a few.
    pub fn bearing(&self, force: Vec3, steps: f64) -> Option<Traction> {
        let direction = (self.bearable * force)
            .try_normalize()
            .filter(|_| !self.is_flat)?;
        let rounded = (direction / direction.abs().max_element() * steps).round();
        Some(Traction::Bearing(rounded.to_array().map(|step| step as i8)))
    }

    /// Each of its triangles, with the traction at its corners.
    pub fn tractions<'a>(
        &'a self,
        surface: &'a Surface,
        traction: Traction,
    ) -> impl Iterator<Item = (u32, [Vec3; 3])> + 'a {
        self.triangles.iter().map(move |&(triangle, share)| {
            let facet = surface.facet(triangle);
            let inwards = -facet.area_vector().normalize_or_zero();
            let at = |corner: Vec3| match traction {
                Traction::Force(axis) => Vec3::AXES[axis] / self.area,
                Traction::Couple(axis) => self.mobility.col(axis).cross(corner - self.centre),
                Traction::Pressure => inwards,
                Traction::Bearing(steps) => inwards * inwards.dot(direction(steps)).max(0.0),
            };
            (triangle, facet.corners.map(|corner| at(corner) * share))
        })
    }

    /// The force and its moment about the centre, of something that is given at each triangle's corners.
    fn sum(&self, surface: &Surface, all: impl Iterator<Item = (u32, [Vec3; 3])>) -> [Vec3; 2] {
        all.fold([Vec3::ZERO; 2], |[force, moment], (triangle, values)| {
            let facet = surface.facet(triangle);
            let levers = facet.corners.map(|corner| corner - self.centre);
            [
                force + values.iter().sum::<Vec3>() * facet.area() / 3.0,
                moment + integral(facet.area(), [levers, values], Vec3::cross),
            ]
        })
    }

    pub fn resultant(&self, surface: &Surface, traction: Traction) -> [Vec3; 2] {
        self.sum(surface, self.tractions(surface, traction))
    }

    /// The rigid motion that fits its displacement best: that of the part's origin, and the turn.
    pub fn mean_motion(&self, surface: &Surface, displacement: &[[f32; 3]]) -> [Vec3; 2] {
        let moved = self.triangles.iter().map(|&(triangle, share)| {
            let vertices = surface.mesh.triangles[triangle as usize];
            (
                triangle,
                vertices
                    .map(|at| Vec3::from_array(displacement[at as usize].map(f64::from)) * share),
            )
        });
        let [shift, swept] = self.sum(surface, moved);
        let turn = self.mobility * swept;
        [shift / self.area - turn.cross(self.centre), turn]
    }

    /// Whether a vertex is on it or its rim.
    pub fn is_near(&self, vertex: usize) -> bool {
        self.nearby_normals[vertex] != [0; 3]
    }

    pub fn normal_near(&self, vertex: usize) -> Option<Vec3> {
        (self.is_near(vertex)).then(|| direction(self.nearby_normals[vertex]))
    }

    /// What a force and a couple put on it at a point, when it is bonded.
    pub fn bonded_traction(&self, [force, couple]: [Vec3; 2], at: Vec3) -> Vec3 {
        force / self.area + (self.mobility * couple).cross(at - self.centre)
    }
}
