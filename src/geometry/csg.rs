//! The surface of a solid, with booleans done by `manifold-rust`.

use std::borrow::Cow;

use manifold_rust::manifold::Manifold;
use manifold_rust::types::MeshGL64;

use super::profile::Detail;
use super::{Bounds, Mesh, Pose, Profile, Solid, Vec3, outline, sweep};

/// Points are rounded to this grid (m), so that faces meant to be flush are so after a turn too.
const GRID: f64 = 1.0 / (1u64 << 32) as f64;
/// A feature whose box is less than this share of the whole's is weighed roughly.
const SMALL_SHARE: f64 = 0.01;

/// The normals are meaningless if `detail` is for weighing.
pub fn mesh(solid: &Solid, detail: Detail) -> Mesh {
    let mesher = Mesher {
        detail,
        small: SMALL_SHARE * solid.bounds().size().element_product(),
    };
    mesher.build(solid, &Pose::IDENTITY).into_mesh()
}

/// Bodies of one mesh file that overlap or touch become one. Cavities stay.
pub fn united(mesh: Mesh) -> Mesh {
    let shells = to_manifold(&mesh, true).map_or(Vec::new(), |whole| whole.decompose());
    let (cavities, bodies): (Vec<_>, Vec<_>) =
        (shells.into_iter()).partition(|shell| from_manifold(shell).volume() < 0.0);
    if bodies.len() < 2 {
        return mesh;
    }
    let mut whole = from_manifold(
        &bodies[1..]
            .iter()
            .fold(bodies[0].clone(), |sum, body| sum.union(body)),
    );
    cavities
        .iter()
        .for_each(|cavity| whole.append(&from_manifold(cavity)));
    whole
}

pub fn snapped(point: Vec3) -> Vec3 {
    (point / GRID).round() * GRID
}

/// A surface in the form it was last needed in, to save converting it back and forth.
enum Surface {
    Plain(Mesh),
    Boolean(Box<Manifold>),
}

type Boolean = fn(&Manifold, &Manifold) -> Manifold;

struct Mesher {
    detail: Detail,
    /// The volume of the box round a small feature.
    small: f64,
}

impl Mesher {
    fn build(&self, solid: &Solid, pose: &Pose) -> Surface {
        let boolean = |a, b, boolean| {
            let base = self.build(a, pose);
            self.combine(&base, &self.build(b, pose), boolean)
                .unwrap_or(base)
        };
        let detail = || {
            let is_rough =
                self.detail.keeps_area() && solid.bounds().size().element_product() < self.small;
            if is_rough {
                Detail::WeighRoughly
            } else {
                self.detail
            }
        };
        let mesh = match solid {
            Solid::Box { min, max } => {
                let base =
                    Profile::trusted(vec![outline::rectangle(min.truncate(), max.truncate())]);
                sweep::prism(&base, (min.z, max.z), self.detail)
            }
            Solid::Sphere { radius } => sweep::lathe(&Profile::half_disc(*radius), detail()),
            Solid::Revolve(profile) => sweep::lathe(profile, detail()),
            Solid::Extrude { profile, span } => sweep::prism(profile, *span, detail()),
            Solid::Mesh(mesh) | Solid::Toothed { mesh, .. } => Mesh::clone(mesh),
            Solid::Union(solids) => return self.union(solids, pose),
            Solid::Cut(a, b) => return boolean(a, b, Manifold::difference),
            Solid::Intersect(a, b) => return boolean(a, b, Manifold::intersection),
            Solid::Placed { pose: inner, solid } => return self.build(solid, &(*pose * *inner)),
        };
        Surface::Plain(mesh.placed(pose))
    }

    /// Halves the list, so that the work grows as n log n; halves that lie apart need no boolean.
    fn union(&self, solids: &[Solid], pose: &Pose) -> Surface {
        let halves: [&[Solid]; 2] = match solids {
            [] => return Surface::Plain(Mesh::default()),
            [only] => return self.build(only, pose),
            _ => solids.split_at(solids.len() / 2).into(),
        };
        let [first, second] = halves.map(|half| half.iter().map(Solid::bounds).collect::<Vec<_>>());
        // The margin covers the swell of equal-area polygons.
        let near =
            |a: &Bounds, b: &Bounds| a.distance(b) < 0.012 * (a.size() + b.size()).max_element();
        let meet = first.iter().any(|a| second.iter().any(|b| near(a, b)));
        let [a, b] = halves.map(|half| self.union(half, pose));
        let joined = meet.then(|| self.combine(&a, &b, Manifold::union));
        joined.flatten().unwrap_or_else(|| {
            let mut both = a.into_mesh();
            both.append(&b.into_mesh());
            Surface::Plain(both)
        })
    }

    /// `None` if either is not closed, which only a mesh file can cause.
    fn combine(&self, a: &Surface, b: &Surface, boolean: Boolean) -> Option<Surface> {
        let (a, b) = (self.manifold(a)?, self.manifold(b)?);
        Some(Surface::Boolean(Box::new(boolean(&a, &b))))
    }

    fn manifold<'a>(&self, surface: &'a Surface) -> Option<Cow<'a, Manifold>> {
        match surface {
            Surface::Plain(mesh) => to_manifold(mesh, !self.detail.keeps_area()).map(Cow::Owned),
            Surface::Boolean(manifold) => Some(Cow::Borrowed(manifold)),
        }
    }
}

impl Surface {
    fn into_mesh(self) -> Mesh {
        match self {
            Self::Plain(mesh) => mesh,
            Self::Boolean(manifold) => from_manifold(&manifold),
        }
    }
}

/// Normals ride along as three more numbers on each vertex, and come through a boolean interpolated.
fn to_manifold(mesh: &Mesh, with_normals: bool) -> Option<Manifold> {
    let mut data = MeshGL64 {
        num_prop: if with_normals { 6 } else { 3 },
        ..Default::default()
    };
    for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
        data.vert_properties.extend(snapped(*position).to_array());
        data.vert_properties
            .extend(normal.to_array().iter().filter(|_| with_normals));
    }
    data.tri_verts = mesh
        .triangles
        .iter()
        .flatten()
        .map(|&index| u64::from(index))
        .collect();
    let mut first_in_place = Vec::new();
    for (vertex, place) in (0..).zip(mesh.places()) {
        if let Some(&first) = first_in_place.get(place as usize) {
            data.merge_from_vert.push(vertex);
            data.merge_to_vert.push(first);
        } else {
            first_in_place.push(vertex);
        }
    }
    let manifold = Manifold::from_mesh_gl64(&data);
    (mesh.triangles.is_empty() || !manifold.is_empty()).then_some(manifold)
}

fn from_manifold(manifold: &Manifold) -> Mesh {
    let data = manifold.get_mesh_gl64(-1);
    let mut mesh = Mesh::default();
    for vertex in data
        .vert_properties
        .chunks_exact(data.num_prop.max(3) as usize)
    {
        let normal = vertex.get(3..6).map_or(Vec3::Z, Vec3::from_slice);
        mesh.push_vertex(Vec3::from_slice(vertex), normal.normalize_or(Vec3::Z));
    }
    mesh.triangles = data
        .tri_verts
        .as_chunks::<3>()
        .0
        .iter()
        .map(|t| t.map(|index| index as u32))
        .collect();

    // A face that a tool left behind still carries the tool's normals, which point inwards.
    let mut facing = vec![Vec3::ZERO; mesh.positions.len()];
    for (triangle, [a, b, c]) in mesh.triangles.iter().zip(mesh.facets()) {
        for &index in triangle {
            facing[index as usize] += (b - a).cross(c - a);
        }
    }
    for (normal, facing) in mesh.normals.iter_mut().zip(facing) {
        *normal *= normal.dot(facing).signum();
    }
    mesh
}
