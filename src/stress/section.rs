//! What is left of a part's surface when a plane cuts it, and the face that the cut lays open.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use super::Member;
use super::analysis::Analysis;
use super::member::locked;
use crate::elasticity::Probes;
use crate::geometry::{Mesh, fan};
use crate::model::presentation::Plane;

pub struct Section {
    plane: Option<Plane>,
    /// The surface that is left, and then the cut face.
    pub mesh: Arc<Mesh>,
    /// For each vertex of that surface, two of the whole one and the share of the way between them.
    pub sources: Vec<(u32, u32, f32)>,
    pub face: Mesh,
    /// For each vertex of the face, its distance from the nearest sharp edge or unresolved fillet.
    pub distances: Vec<f32>,
    /// On the face, by resolution.
    pub probes: [OnceLock<Probes>; 3],
}

impl Member {
    /// The last one serves again while the plane stays where it was in the part.
    pub(super) fn section(&self, plane: Option<Plane>) -> Arc<Section> {
        let slack = 0.01 * self.analysis.surface.pad_size;
        let is_same = |known: &Arc<Section>| match (known.plane, plane) {
            (Some(old), Some(new)) => (self.analysis.surface.mesh.bounds().corners().iter())
                .all(|&corner| (old.height_of(corner) - new.height_of(corner)).abs() < slack),
            (old, new) => old == new,
        };
        let mut last = locked(&self.section);
        let section = last
            .take()
            .filter(is_same)
            .unwrap_or_else(|| Arc::new(Section::new(&self.analysis, plane)));
        last.insert(section).clone()
    }
}

impl Section {
    fn new(analysis: &Analysis, plane: Option<Plane>) -> Self {
        let whole = &analysis.surface.mesh;
        let heights = Vec::from_iter(
            whole
                .positions
                .iter()
                .map(|&at| plane.map_or(-1.0, |own| own.height_of(at))),
        );
        let (mut mesh, mut sources, mut known) =
            (Mesh::default(), Vec::new(), FxHashMap::default());
        let mut vertex = |kept: u32, cut: u32| {
            *known.entry((kept, cut)).or_insert_with(|| {
                let [a, b] = [kept, cut].map(|index| index as usize);
                let share = if a == b {
                    0.0
                } else {
                    heights[a] / (heights[a] - heights[b])
                };
                mesh.positions
                    .push(whole.positions[a].lerp(whole.positions[b], share));
                mesh.normals
                    .push(whole.normals[a].lerp(whole.normals[b], share));
                sources.push((kept, cut, share as f32));
                sources.len() as u32 - 1
            })
        };
        // Without a plane, the vertices keep their order.
        (0..heights.len() as u32)
            .filter(|&at| heights[at as usize] <= 0.0)
            .for_each(|at| _ = vertex(at, at));
        let (mut triangles, mut ring) = (Vec::new(), Vec::new());
        for &[a, b, c] in &whole.triangles {
            ring.clear();
            for (from, to) in [(a, b), (b, c), (c, a)] {
                match [from, to].map(|end| heights[end as usize] <= 0.0) {
                    [true, true] => ring.push(vertex(from, from)),
                    [true, false] => ring.extend([vertex(from, from), vertex(from, to)]),
                    [false, true] => ring.push(vertex(to, from)),
                    [false, false] => {}
                }
            }
            triangles.extend(fan(&ring));
        }
        mesh.triangles = triangles;
        mesh.edges = (whole.edges.iter())
            .filter_map(|&ends| plane.map_or(Some(ends), |own| own.keep(ends)))
            .collect();

        let face = plane.map(|own| {
            analysis
                .grid
                .dice(&analysis.solid.cap(own.point, own.normal))
        });
        let (face, [edges, fillets]) = (face.unwrap_or_default(), &analysis.surface.zones);
        mesh.append(&face);
        Self {
            distances: (face
                .positions
                .iter()
                .map(|&at| edges.distance(at).min(fillets.distance(at))))
            .collect(),
            mesh: Arc::new(mesh),
            probes: Default::default(),
            plane,
            sources,
            face,
        }
    }
}
