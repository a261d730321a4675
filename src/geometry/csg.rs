//! The surface of a solid, with booleans done by `manifold-rust`.

use manifold_rust::manifold::Manifold;
use manifold_rust::types::MeshGL64;

use super::profile::Detail;
use super::{Bounds, Mesh, Pose, Profile, Solid, Vec3, outline, sweep};

/// Points are rounded to this grid (m), so that faces meant to be flush are so after a turn too.
const GRID: f64 = 1.0 / (1u64 << 32) as f64;
/// Numbers for each vertex: its position, then its normal.
const STRIDE: usize = 6;

pub fn mesh(solid: &Solid, detail: Detail) -> Mesh {
    build(solid, &Pose::IDENTITY, detail).into_mesh()
}

/// A surface in the form it was last needed in, to save converting it back and forth.
enum Surface {
    Plain(Mesh),
    Boolean(Manifold),
}

fn build(solid: &Solid, pose: &Pose, detail: Detail) -> Surface {
    let child = |solid| build(solid, pose, detail);
    let mesh = match solid {
        Solid::Box { min, max } => {
            let base = Profile::trusted(vec![outline::rectangle(min.truncate(), max.truncate())]);
            sweep::prism(&base, (min.z, max.z), detail)
        }
        Solid::Sphere { radius } => sweep::lathe(&Profile::half_disc(*radius), detail),
        Solid::Revolve(profile) => sweep::lathe(profile, detail),
        Solid::Extrude { profile, span } => sweep::prism(profile, *span, detail),
        Solid::Mesh(mesh) => Mesh::clone(mesh),
        Solid::Union(solids) => return union(solids, pose, detail),
        Solid::Cut(a, b) => {
            return child(a)
                .combine(child(b), Manifold::difference)
                .unwrap_or_else(|(a, _)| a);
        }
        Solid::Intersect(a, b) => {
            return child(a)
                .combine(child(b), Manifold::intersection)
                .unwrap_or_else(|(a, _)| a);
        }
        Solid::Placed { pose: inner, solid } => return build(solid, &(*pose * *inner), detail),
    };
    Surface::Plain(mesh.placed(pose))
}

/// Halves the list, so that the work grows as n log n; halves that lie apart need no boolean.
fn union(solids: &[Solid], pose: &Pose, detail: Detail) -> Surface {
    let (first, second) = match solids {
        [] => return Surface::Plain(Mesh::default()),
        [only] => return build(only, pose, detail),
        _ => solids.split_at(solids.len() / 2),
    };
    let boxes = |solids: &[Solid]| solids.iter().map(Solid::bounds).collect::<Vec<Bounds>>();
    let (first_boxes, second_boxes) = (boxes(first), boxes(second));
    // The margin covers the swell of equal-area polygons.
    let near = |a: &Bounds, b: &Bounds| a.distance(b) < 1e-3 * (a.size() + b.size()).length();
    let meet = first_boxes
        .iter()
        .any(|a| second_boxes.iter().any(|b| near(a, b)));
    let (a, b) = (union(first, pose, detail), union(second, pose, detail));
    let joined = if meet {
        a.combine(b, Manifold::union)
    } else {
        Err((a, b))
    };
    joined.unwrap_or_else(|(a, b)| {
        let mut both = a.into_mesh();
        both.append(&b.into_mesh());
        Surface::Plain(both)
    })
}

impl Surface {
    /// Hands both back if either is not closed, which only a mesh file can cause.
    fn combine(
        self,
        other: Self,
        boolean: fn(&Manifold, &Manifold) -> Manifold,
    ) -> Result<Self, (Self, Self)> {
        match (self.as_manifold(), other.as_manifold()) {
            (Some(a), Some(b)) => Ok(Self::Boolean(boolean(&a, &b))),
            _ => Err((self, other)),
        }
    }

    fn as_manifold(&self) -> Option<Manifold> {
        match self {
            Self::Plain(mesh) => to_manifold(mesh),
            Self::Boolean(manifold) => Some(manifold.clone()),
        }
    }

    fn into_mesh(self) -> Mesh {
        match self {
            Self::Plain(mesh) => mesh,
            Self::Boolean(manifold) => from_manifold(&manifold),
        }
    }
}

fn to_manifold(mesh: &Mesh) -> Option<Manifold> {
    let mut data = MeshGL64 {
        num_prop: STRIDE as u64,
        ..Default::default()
    };
    for (position, normal) in mesh.positions.iter().zip(&mesh.normals) {
        data.vert_properties
            .extend(((*position / GRID).round() * GRID).to_array());
        data.vert_properties.extend(normal.to_array());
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
    if data.num_prop as usize != STRIDE {
        return mesh;
    }
    for vertex in data.vert_properties.chunks_exact(STRIDE) {
        mesh.push_vertex(
            Vec3::from_slice(vertex),
            Vec3::from_slice(&vertex[3..]).normalize_or(Vec3::Z),
        );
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
