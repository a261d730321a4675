//! A part's surface as fields are sampled on it, and its pads: the small facets from which the
//! patches of contacts are put together.

use indexmap::IndexMap;
use rapier3d_f64::parry::query::PointQuery;
use rapier3d_f64::parry::shape::Polyline;
use rustc_hash::FxHashMap;

use crate::elasticity::Grid;
use crate::geometry::{Mesh, Scrap, Vec3};

/// A pad's side, as a share of the largest cube's.
const PAD_PER_CUBE: f64 = 0.5;
/// The rim of a patch, in which its stress is not counted either, is a whole cube wide.
const RIM_PER_PAD: f64 = 2.0;
/// In pads: a hollow of a smaller radius is a notch.
const NOTCH_RADIUS: f64 = 6.0;
/// Stress is not counted within this many of their own cubes of a sharp edge or an unresolved fillet.
const HATCH_PER_CUBE: f64 = 1.25;

pub type Block = [i32; 3];

pub struct Pad {
    pub triangles: Vec<u32>,
    pub centre: Vec3,
    pub normal: Vec3,
    pub area: f64,
    /// A few of its points, each with its normal.
    pub probes: Vec<[Vec3; 2]>,
}

/// Lines near which stress is not counted, and how near.
pub struct Zone(Option<Polyline>, f64);

pub struct Surface {
    /// Vertices that follow one another lie near one another.
    pub mesh: Mesh,
    pub pad_size: f64,
    pub pads: Vec<Pad>,
    /// Those of sharp edges, and of unresolved fillets.
    pub zones: [Zone; 2],
    /// For each vertex, its [`Zone::distance`] from both.
    pub distances: Vec<[f32; 2]>,
    /// For each vertex, whether it lies in a fillet or a hole.
    pub is_in_notch: Vec<bool>,
    /// The vertices in each block as wide as a rim.
    blocks: FxHashMap<Block, Vec<u32>>,
}

impl Zone {
    fn new((lines, cube): &(Vec<[Vec3; 2]>, f64)) -> Self {
        let indices = (0..lines.len() as u32).map(|line| [2 * line, 2 * line + 1]);
        let build = || Polyline::new(lines.as_flattened().to_vec(), Some(indices.collect()));
        Self((!lines.is_empty()).then(build), HATCH_PER_CUBE * cube)
    }

    /// Below one within the zone.
    pub fn distance(&self, point: Vec3) -> f32 {
        let to = |lines: &Polyline| lines.distance_to_local_point(point, false) / self.1;
        self.0.as_ref().map_or(f64::INFINITY, to) as f32
    }
}

fn block_of(point: Vec3, size: f64) -> Block {
    (point / size).floor().as_ivec3().to_array()
}

impl Surface {
    pub fn new(grid: &Grid, whole: &Mesh) -> Self {
        let (mesh, pad_size) = (grid.dice(whole), PAD_PER_CUBE * grid.base);
        let mesh = mesh.sorted_by(|point| [2.0, 1.0].map(|pads| block_of(point, pads * pad_size)));
        let zones = [&grid.sharp_edges, &grid.unresolved].map(Zone::new);
        let mut is_in_notch = vec![false; mesh.positions.len()];
        for triangle in &mesh.triangles {
            if mesh.hollow_curvature(triangle, 0.01 * pad_size) * NOTCH_RADIUS * pad_size > 1.0 {
                triangle
                    .iter()
                    .for_each(|&vertex| is_in_notch[vertex as usize] = true);
            }
        }
        let mut surface = Self {
            is_in_notch,
            distances: (mesh
                .positions
                .iter()
                .map(|&at| zones.each_ref().map(|zone| zone.distance(at))))
            .collect(),
            blocks: FxHashMap::default(),
            pads: Vec::new(),
            mesh,
            pad_size,
            zones,
        };
        for (vertex, &point) in (0..).zip(&surface.mesh.positions) {
            surface
                .blocks
                .entry(block_of(point, RIM_PER_PAD * pad_size))
                .or_default()
                .push(vertex);
        }
        let mut pads: IndexMap<(Block, Block), Vec<u32>> = IndexMap::new();
        for triangle in 0..surface.mesh.triangles.len() as u32 {
            let (scrap, frame) = (surface.facet(triangle), grid.frame);
            let area = scrap.area_vector();
            let facing = (frame.axes.transpose() * area.normalize_or_zero() * 3.0).round();
            let block = block_of(frame.to_grid(scrap.centre()), pad_size / frame.unit);
            pads.entry((block, facing.as_ivec3().to_array()))
                .or_default()
                .push(triangle);
        }
        let pads = pads.into_values().map(|triangles| surface.pad(triangles));
        surface.pads = Vec::from_iter(pads.filter(|pad| pad.area > 0.0));
        surface
    }

    fn pad(&self, triangles: Vec<u32>) -> Pad {
        let mut facets = Vec::from_iter(triangles.iter().map(|&triangle| self.facet(triangle)));
        facets.sort_by(|a, b| b.area().total_cmp(&a.area()));
        let area: f64 = facets.iter().map(Scrap::area).sum();
        let large = &facets[..facets.len().div_ceil(2)];
        let probes = large.iter().step_by(large.len().div_ceil(3));
        Pad {
            centre: facets
                .iter()
                .map(|own| own.centre() * own.area())
                .sum::<Vec3>()
                / area,
            normal: facets
                .iter()
                .map(Scrap::area_vector)
                .sum::<Vec3>()
                .normalize_or_zero(),
            probes: probes
                .map(|own| [own.centre(), own.area_vector().normalize_or_zero()])
                .collect(),
            triangles,
            area,
        }
    }

    pub fn facet(&self, triangle: u32) -> Scrap {
        let corners =
            self.mesh.triangles[triangle as usize].map(|at| self.mesh.positions[at as usize]);
        Scrap { triangle, corners }
    }

    /// The vertices within the width of a patch's rim of a point.
    pub fn vertices_near(&self, point: Vec3) -> impl Iterator<Item = u32> + '_ {
        let reach = RIM_PER_PAD * self.pad_size;
        let [x, y, z] = block_of(point, reach);
        let blocks =
            (0..27).map(move |code| [x + code % 3 - 1, y + code / 3 % 3 - 1, z + code / 9 - 1]);
        let all = blocks
            .filter_map(|block| self.blocks.get(&block))
            .flatten()
            .copied();
        all.filter(move |&vertex| self.mesh.positions[vertex as usize].distance(point) <= reach)
    }

    /// Whether a vertex is clear of sharp edges and unresolved fillets. A coarser field needs more `room`.
    pub fn is_smooth(&self, vertex: usize, room: f32) -> bool {
        self.distances[vertex]
            .iter()
            .all(|&distance| distance >= room)
    }
}
