//! Where a plane cuts a mesh.

use earcut::Earcut;

use super::outline::{self, Outline, sides};
use super::{Mesh, NOISE, Pose, Rotation, Vec2, Vec3};

impl Mesh {
    /// The filled face that a section cut lays open, facing along `normal`, outlined by its edges.
    pub fn cap(&self, point: Vec3, normal: Vec3) -> Self {
        let normal = normal.normalize_or(Vec3::Z);
        let mesh_from_plane = Pose::from_parts(point, Rotation::from_rotation_arc(Vec3::Z, normal));
        let (outers, holes): (Outline, Outline) = self
            .slice(&mesh_from_plane)
            .into_iter()
            .partition(|points| outline::area(points) > 0.0);

        // Each hole belongs to the smallest loop round it.
        let mut islands: Vec<Outline> = outers.into_iter().map(|outer| vec![outer]).collect();
        islands.sort_by(|a, b| outline::area(&a[0]).total_cmp(&outline::area(&b[0])));
        for hole in holes {
            let probe = hole[0].midpoint(hole[1]);
            if let Some(island) = islands
                .iter_mut()
                .find(|island| outline::encloses(&island[0], probe))
            {
                island.push(hole);
            }
        }

        let mut cap = Self::default();
        for island in &islands {
            cap.append(&fill(island));
        }
        cap.placed(&mesh_from_plane)
    }

    /// The closed loops in the plane's xy. A face in the plane counts as lying above it.
    pub(super) fn slice(&self, mesh_from_plane: &Pose) -> Outline {
        let normal = mesh_from_plane.rotation * Vec3::Z;
        let level = normal.dot(mesh_from_plane.translation);
        let heights: Vec<f64> = self
            .positions
            .iter()
            .map(|point| normal.dot(*point) - level)
            .collect();
        let is_below = |index: u32| heights[index as usize] < -NOISE;
        // Always worked from the lower end, so that both triangles on an edge get the same bits.
        let crossing = |below: u32, above: u32| {
            let (low, high) = (heights[below as usize], heights[above as usize]);
            let (from, to) = (
                self.positions[below as usize],
                self.positions[above as usize],
            );
            let point = if high <= NOISE {
                to
            } else {
                from.lerp(to, low / (low - high))
            };
            mesh_from_plane.inverse_transform_point(point).truncate() + 0.0
        };

        let mut segments = Vec::new();
        for triangle in &self.triangles {
            let Some((a, b)) = sides(triangle).find(|&(a, b)| !is_below(a) && is_below(b)) else {
                continue;
            };
            if let Some((c, d)) = sides(triangle).find(|&(c, d)| is_below(c) && !is_below(d)) {
                segments.push([crossing(b, a), crossing(c, d)]);
            }
        }
        segments.retain(|[from, to]| from != to);
        outline::tidy(chain(segments))
    }
}

/// Strings segments into loops, and drops those that do not close.
fn chain(mut segments: Vec<[Vec2; 2]>) -> Outline {
    let key = |point: Vec2| point.to_array().map(f64::to_bits);
    segments.sort_unstable_by_key(|segment| key(segment[0]));
    let mut used = vec![false; segments.len()];
    let mut loops = Vec::new();
    for first in 0..segments.len() {
        let mut points = Vec::new();
        let mut next = Some(first).filter(|&first| !used[first]);
        while let Some(index) = next {
            used[index] = true;
            let [from, to] = segments[index];
            points.push(from);
            if to == points[0] {
                loops.push(points);
                break;
            }
            let start = segments.partition_point(|segment| key(segment[0]) < key(to));
            next = (start..segments.len())
                .take_while(|&i| segments[i][0] == to)
                .find(|&i| !used[i]);
        }
    }
    loops
}

/// Fills an outer loop followed by its holes. Earcut copes with the faulty loops of mesh files.
fn fill(island: &Outline) -> Mesh {
    let mut mesh = Mesh::default();
    let mut starts = Vec::new();
    for points in island {
        starts.push(mesh.positions.len() as u32);
        mesh.positions
            .extend(points.iter().map(|point| point.extend(0.0)));
        mesh.edges
            .extend(sides(points).map(|(a, b)| [a.extend(0.0), b.extend(0.0)]));
    }
    mesh.normals = vec![Vec3::Z; mesh.positions.len()];
    let mut indices: Vec<u32> = Vec::new();
    Earcut::new().earcut(
        mesh.positions.iter().map(|p| [p.x, p.y]),
        &starts[1..],
        &mut indices,
    );
    mesh.triangles = indices.as_chunks::<3>().0.to_vec();
    mesh
}
