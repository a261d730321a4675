//! Triangle meshes for drawing.

use indexmap::IndexSet;

use super::outline::sides;
use super::{Bounds, Pose, Vec2, Vec3, outline};

/// Cosine of the least angle between two faces' normals at which their common edge is drawn.
const CREASE_COSINE: f64 = 0.996;

/// Triangles, anticlockwise seen from outside.
#[derive(Clone, Debug, Default)]
pub struct Mesh {
    pub positions: Vec<Vec3>,
    /// One for each position: smooth over curves, split at creases.
    pub normals: Vec<Vec3>,
    pub triangles: Vec<[u32; 3]>,
    /// Creases and open borders, for outlines.
    pub edges: Vec<[Vec3; 2]>,
}

/// One triangle's use of an edge: the welded ends in rising order, and its own vertices there.
pub(super) struct EdgeUse {
    pub ends: [u32; 2],
    pub vertices: [u32; 2],
    pub rising: bool,
}

impl Mesh {
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.positions.iter().copied())
    }

    pub fn placed(mut self, pose: &Pose) -> Self {
        for point in self
            .positions
            .iter_mut()
            .chain(self.edges.iter_mut().flatten())
        {
            *point = pose.transform_point(*point);
        }
        for normal in &mut self.normals {
            *normal = pose.rotation * *normal;
        }
        self
    }

    pub fn append(&mut self, other: &Self) {
        let first = self.positions.len() as u32;
        self.positions.extend(&other.positions);
        self.normals.extend(&other.normals);
        self.triangles.extend(
            other
                .triangles
                .iter()
                .map(|triangle| triangle.map(|index| first + index)),
        );
        self.edges.extend(&other.edges);
    }

    /// The same, with its vertices in the order of a key.
    pub fn sorted_by<K: Ord>(mut self, key: impl Fn(Vec3) -> K) -> Self {
        let mut order = Vec::from_iter(0..self.positions.len());
        order.sort_by_cached_key(|&vertex| key(self.positions[vertex]));
        let mut places = vec![0; order.len()];
        (0..)
            .zip(&order)
            .for_each(|(place, &vertex)| places[vertex] = place);
        (self.triangles.as_flattened_mut().iter_mut())
            .for_each(|vertex| *vertex = places[*vertex as usize]);
        [self.positions, self.normals] = [&self.positions, &self.normals]
            .map(|all| order.iter().map(|&vertex| all[vertex]).collect());
        self
    }

    /// The three corners of each triangle.
    pub fn facets(&self) -> impl Iterator<Item = [Vec3; 3]> + '_ {
        self.triangles
            .iter()
            .map(|triangle| triangle.map(|index| self.positions[index as usize]))
    }

    pub fn area(&self) -> f64 {
        (self
            .facets()
            .map(|[a, b, c]| (b - a).cross(c - a).length() / 2.0))
        .sum()
    }

    /// The enclosed volume; negative if the mesh is inside out.
    pub fn volume(&self) -> f64 {
        let apex = self.bounds().centre();
        self.facets()
            .map(|[a, b, c]| (a - apex).dot((b - apex).cross(c - apex)))
            .sum::<f64>()
            / 6.0
    }

    /// Whether every edge is run along as often one way as the other.
    pub fn is_closed(&self) -> bool {
        let balanced =
            |uses: &[EdgeUse]| 2 * uses.iter().filter(|edge| edge.rising).count() == uses.len();
        self.edge_uses()
            .chunk_by(|a, b| a.ends == b.ends)
            .all(balanced)
    }

    /// Counts the faces above the point: those facing up, less those facing down.
    pub(super) fn encloses(&self, point: Vec3) -> bool {
        let passes = |&[a, b, c]: &[Vec3; 3]| {
            let shadow: [Vec2; 3] = [a, b, c].map(Vec3::truncate);
            outline::encloses(&shadow, point.truncate())
        };
        let exit = |[a, b, c]: [Vec3; 3]| {
            let normal = (b - a).cross(c - a);
            if normal.dot(a - point) * normal.z > 0.0 {
                normal.z.signum()
            } else {
                0.0
            }
        };
        self.facets().filter(passes).map(exit).sum::<f64>() > 0.5
    }

    pub(super) fn push_vertex(&mut self, position: Vec3, normal: Vec3) -> u32 {
        self.positions.push(position);
        self.normals.push(normal);
        self.positions.len() as u32 - 1
    }

    /// Adds a triangle unless two of its corners coincide, as they do on an axis.
    pub(super) fn push_triangle(&mut self, triangle: [u32; 3]) {
        let corners = triangle.map(|index| self.positions[index as usize]);
        if sides(&corners).all(|(a, b)| a != b) {
            self.triangles.push(triangle);
        }
    }

    /// For each vertex, a number that it shares with all others in the same place.
    pub(super) fn places(&self) -> Vec<u32> {
        let mut seen = IndexSet::with_capacity(self.positions.len());
        // Adding zero turns -0 into +0.
        let key = |position: &Vec3| (*position + 0.0).to_array().map(f64::to_bits);
        self.positions
            .iter()
            .map(|position| seen.insert_full(key(position)).0 as u32)
            .collect()
    }

    /// Sorted so that the uses of one edge are neighbours.
    pub(super) fn edge_uses(&self) -> Vec<EdgeUse> {
        let places = self.places();
        let edge_use = |(a, b): (u32, u32)| {
            let rising = places[a as usize] < places[b as usize];
            let vertices = if rising { [a, b] } else { [b, a] };
            EdgeUse {
                ends: vertices.map(|index| places[index as usize]),
                vertices,
                rising,
            }
        };
        let mut uses: Vec<_> = self
            .triangles
            .iter()
            .flat_map(|triangle| sides(triangle))
            .map(edge_use)
            .collect();
        uses.retain(|edge| edge.ends[0] != edge.ends[1]);
        uses.sort_unstable_by_key(|edge| edge.ends);
        uses
    }

    /// Finds the edges: where the normals on the two sides disagree, or there is only one side.
    pub(super) fn outlined(mut self) -> Self {
        let normal = |index: u32| self.normals[index as usize];
        let is_crease = |uses: &&[EdgeUse]| match uses {
            [a, b] => (0..2)
                .all(|end| normal(a.vertices[end]).dot(normal(b.vertices[end])) < CREASE_COSINE),
            _ => true,
        };
        let uses = self.edge_uses();
        let creases = uses.chunk_by(|a, b| a.ends == b.ends).filter(is_crease);
        self.edges = creases
            .map(|uses| uses[0].vertices.map(|index| self.positions[index as usize]))
            .collect();
        self
    }
}
