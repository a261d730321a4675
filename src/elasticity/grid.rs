//! Lays cubes over a part: how they are turned, and how small they are where.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::octree::{Feature, Layout, Octree, Sizes};
use crate::error::{Error, Result};
use crate::geometry::{Bounds, Hollow, Mat3, Mesh, Solid, Vec3, millimetres};

/// The side of a cube away from any feature, in the grid's units.
const BASE: i32 = 1024;
const SMALLEST: i32 = 2;
/// That side is at most this many mean wall thicknesses, and this share of the part's length.
const BASE_PER_WALL: f64 = 1.5;
const BASE_PER_LENGTH: f64 = 1.0 / 6.0;
/// A cubic element over more wall thicknesses than this bends too stiffly.
const MOST_PER_WALL: f64 = 12.0;
/// A cube at a fillet or bore is at most this share of its radius.
const PER_RADIUS: f64 = 0.36;
/// Cubes this near to it, in their own sides, are as small.
const MARGIN: f64 = 0.5;
/// Factors on that share which are tried in turn where the budget does not allow it.
const RELAXED: [f64; 2] = [1.25, 1.55];
/// A part of fewer cubes than this is solved at once anyway, and gets about twice this many.
const FEW_CELLS: f64 = 450.0;
/// A fillet in cubes larger than this share of its radius is not resolved.
const UNRESOLVED_FROM: f64 = 0.75;
/// The share of the budget that may go to cubes away from any feature.
const BASE_BUDGET: f64 = 0.5;
/// Sharp edges get smaller cubes than they need while the whole stays within one in this many of the budget.
const EDGE_BUDGET: usize = 2;
/// The first picture has no more cubes than this, if the part allows.
const SKETCH_CELLS: usize = 350;
const MOST_TRIANGLES: usize = 300_000;

/// Between the part's frame, in metres, and the grid's.
#[derive(Clone, Copy)]
pub struct Frame {
    /// The grid's axes are its columns.
    pub axes: Mat3,
    origin: Vec3,
    /// Metres in one of the grid's units.
    pub unit: f64,
}

impl Frame {
    pub fn to_grid(self, point: Vec3) -> Vec3 {
        self.axes.transpose() * (point - self.origin) / self.unit
    }

    pub fn to_part(self, point: Vec3) -> Vec3 {
        self.origin + self.axes * point * self.unit
    }
}

/// Each has cubes twice the size of the next, or more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Resolution {
    Sketch,
    Coarse,
    Fine,
}

pub struct Grid {
    pub frame: Frame,
    pub(super) octree: Octree,
    layouts: [Layout; 3],
    /// Whether the budget has left some fillet coarser than it should be.
    is_cut_short: bool,
    /// In metres: the side of a fine cube away from any feature.
    pub base: f64,
    /// Sharp inner edges, and the side of the fine cubes along them.
    pub sharp_edges: (Vec<[Vec3; 2]>, f64),
    /// The same for the fillets that were too small for the budget or outside the focus.
    pub unresolved: (Vec<[Vec3; 2]>, f64),
}

impl Grid {
    /// With a `focus`, only the fillets within it are resolved.
    pub fn new(mesh: &Mesh, most_cells: usize, focus: Option<&Solid>) -> Result<Self> {
        refuse_unfit(mesh)?;
        let (axes, hollows) = (dominant_axes(mesh), in_focus(mesh.hollows(), focus));
        let lay = |scale| Self::lay(mesh, axes, &hollows, most_cells, scale);
        let usual = lay(1.0)?;
        let share = usual.layout(Resolution::Fine).leaves.len() as f64 / FEW_CELLS;
        let other = match usual.is_cut_short {
            true => (RELAXED.into_iter().flat_map(lay)).find(|grid| !grid.is_cut_short),
            false if share < 1.0 => lay((share / 2.0).powf(0.4).max(0.35)).ok(),
            false => None,
        };
        Ok(other.filter(|grid| !grid.is_cut_short).unwrap_or(usual))
    }

    /// `hollows` are those within the focus, and the rest.
    fn lay(
        mesh: &Mesh,
        axes: Mat3,
        (hollows, outside): &(Vec<Hollow>, Vec<Hollow>),
        most_cells: usize,
        scale: f64,
    ) -> Result<Self> {
        let bounds = Bounds::around(mesh.positions.iter().map(|&at| axes.transpose() * at));
        let base = base_size(mesh, bounds.size().max_element(), most_cells)? * scale.min(1.0);
        let per_radius = PER_RADIUS * scale;
        let base = cheapest_phase(base, mesh.area(), hollows, per_radius);
        // No face of a regular shape is then flush with a cube's.
        let offset = Vec3::new(0.013_171, 0.017_293, 0.019_417) * base;
        let frame = Frame {
            origin: axes * (bounds.min - offset),
            unit: base / f64::from(BASE),
            axes,
        };
        let feature = |hollow: &Hollow| {
            let size = (hollow.radius > 0.0).then(|| per_radius * hollow.radius / frame.unit);
            Feature {
                ends: hollow.ends.map(|end| frame.to_grid(end)),
                margin: MARGIN * size.unwrap_or(0.0),
                size,
            }
        };
        let features = hollows.iter().map(feature);
        let features = features.filter(|own| own.size.is_none_or(|size| size < f64::from(BASE)));
        let reach = ((bounds.size() + offset).max_element() / frame.unit) as u32 + 1;
        let mut octree = Octree::new(
            reach.next_power_of_two().max(4 * BASE as u32) as i32,
            mesh.facets().map(|facet| facet.map(|at| frame.to_grid(at))),
            features.collect(),
        );

        let (sizes, fine) = finest_within(&mut octree, most_cells).ok_or_else(|| {
            too_large(format!(
                "its shape needs more than {most_cells} cells, even with no fillet resolved"
            ))
        })?;
        let mut coarser = |factor: i32, least: i32, most| {
            let sizes = Sizes {
                anywhere: (factor * sizes.anywhere).min(2 * BASE),
                at_sharp_edges: factor * sizes.at_sharp_edges,
                least: least.max(factor * sizes.least),
                coarsening: f64::from(factor),
            };
            octree.layout(sizes, most)
        };
        let coarse = coarser(2, 0, usize::MAX).unwrap_or_else(|| fine.clone());
        let sketches = [(2, 0), (4, 0), (4, BASE / 2), (4, BASE)].into_iter();
        let sketch =
            (sketches.filter_map(|(factor, least)| coarser(factor, least, SKETCH_CELLS))).next();
        let sketch = sketch.or_else(|| coarser(4, 2 * BASE, usize::MAX));

        let [at_edges, least] =
            [sizes.at_sharp_edges, sizes.least].map(|size| f64::from(size) * frame.unit);
        let sharp = hollows
            .iter()
            .chain(outside)
            .filter(|hollow| hollow.radius == 0.0);
        let is_unresolved = |size: f64| {
            move |hollow: &&Hollow| hollow.radius > 0.0 && size > UNRESOLVED_FROM * hollow.radius
        };
        let unresolved = hollows.iter().filter(is_unresolved(least));
        let unresolved = unresolved.chain(outside.iter().filter(is_unresolved(base)));
        Ok(Self {
            sharp_edges: (sharp.map(|hollow| hollow.ends).collect(), at_edges),
            unresolved: (
                unresolved.map(|hollow| hollow.ends).collect(),
                least.max(at_edges),
            ),
            is_cut_short: sizes.least > SMALLEST,
            layouts: [sketch.unwrap_or_else(|| coarse.clone()), coarse, fine],
            frame,
            octree,
            base,
        })
    }

    /// The side of the fine cube at a point, in metres.
    pub fn cube_size(&self, point: Vec3) -> f64 {
        let cube = self
            .layout(Resolution::Fine)
            .leaf_at(self.frame.to_grid(point));
        f64::from(cube.size.min(BASE)) * self.frame.unit
    }

    pub(super) fn layout(&self, resolution: Resolution) -> &Layout {
        &self.layouts[resolution as usize]
    }
}

pub(super) fn too_large(cause: String) -> Error {
    Error::new(cause)
        .with_help("raise `cells` in its `StressField`, or split it into smaller parts")
}

fn refuse_unfit(mesh: &Mesh) -> Result<()> {
    if mesh.triangles.len() > MOST_TRIANGLES {
        let count = mesh.triangles.len();
        return Err(Error::new(format!(
            "it has {count} triangles; the limit is {MOST_TRIANGLES}"
        ))
        .with_help("export it with a coarser chord, or split it into smaller parts"));
    }
    if !mesh.is_closed() || mesh.volume() <= 0.0 {
        return Err(Error::new("its surface is open, so it has no inside")
            .with_help("export it from CAD as a solid, or close its holes in a mesh editor"));
    }
    Ok(())
}

/// Those within the focus, and the rest.
fn in_focus(hollows: Vec<Hollow>, focus: Option<&Solid>) -> (Vec<Hollow>, Vec<Hollow>) {
    let Some(focus) = focus else {
        return (hollows, Vec::new());
    };
    let probes =
        |own: &Hollow| [0.0, 0.25, 0.5, 0.75, 1.0].map(|at| own.ends[0].lerp(own.ends[1], at));
    let holds = focus.holds(&Vec::from_iter(hollows.iter().flat_map(probes)));
    let mut is_within = holds.chunks(5).map(|holds| holds.contains(&true));
    hollows
        .into_iter()
        .partition(|_| is_within.next() == Some(true))
}

/// Square to the largest flat faces, so that the result does not depend on how the part is turned.
fn dominant_axes(mesh: &Mesh) -> Mat3 {
    let mut faces: FxHashMap<[i32; 3], Vec3> = FxHashMap::default();
    for [a, b, c] in mesh.facets() {
        let area = (b - a).cross(c - a);
        let area = area * area.dot(Vec3::new(0.61, 0.37, 0.83)).signum();
        let direction = (area.normalize_or_zero() * 500.0).round().as_ivec3();
        *faces.entry(direction.to_array()).or_default() += area;
    }
    let mut faces = Vec::from_iter(faces);
    faces.sort_by_key(|(direction, area)| {
        (Reverse((area.length() as f32).to_bits() >> 6), *direction)
    });
    let first = faces[0].1.normalize_or(Vec3::X);
    let mut others = faces.iter().map(|face| face.1.normalize_or_zero());
    let second = others.find(|other| *other != Vec3::ZERO && other.dot(first).abs() < 0.01);
    let second = second.map_or(first.any_orthonormal_vector(), |second| {
        second.reject_from_normalized(first).normalize()
    });
    Mat3::from_cols(first, second, first.cross(second))
}

fn base_size(mesh: &Mesh, length: f64, most_cells: usize) -> Result<f64> {
    let (volume, area) = (mesh.volume(), mesh.area());
    let wall = 2.0 * volume / area;
    let cells = |size: f64| volume / size.powi(3) + 0.7 * area / size.powi(2) + length / size;
    let mut size = (BASE_PER_WALL * wall).min(BASE_PER_LENGTH * length);
    while cells(size) > BASE_BUDGET * most_cells as f64 {
        size *= 1.05;
    }
    if size > MOST_PER_WALL * wall {
        let (wall, needed) = (millimetres(wall), cells(MOST_PER_WALL * wall) / BASE_BUDGET);
        return Err(too_large(format!(
            "its walls, {wall} on average, are too thin for {most_cells} cells: they need {needed:.0}"
        )));
    }
    Ok(size)
}

/// Cubes halve, so a fillet gets between one and two times as many across as it needs. Of the base
/// sizes just below `largest`, this is the one that wastes least.
fn cheapest_phase(largest: f64, area: f64, hollows: &[Hollow], per_radius: f64) -> f64 {
    let cost = |base: f64| {
        let of = |hollow: &Hollow| {
            let halvings = (base / (per_radius * hollow.radius)).log2().ceil();
            // With their margin and the grading round them, fillets take several layers of cubes.
            4.0 * hollow.area * (halvings.clamp(0.0, 5.0).exp2() / base).powi(2)
        };
        area / base.powi(2) + hollows.iter().map(of).sum::<f64>()
    };
    let phases = (0..12).map(|step| largest * (-f64::from(step) / 12.0).exp2());
    (phases
        .map(|base| (cost(base), base))
        .min_by(|a, b| a.0.total_cmp(&b.0)))
    .map_or(largest, |best| best.1)
}

/// Large fillets are served first, then sharp edges, which only need to keep their error local.
fn finest_within(octree: &mut Octree, most_cells: usize) -> Option<(Sizes, Layout)> {
    let mut best = None;
    for least in (SMALLEST.ilog2()..=BASE.ilog2())
        .rev()
        .map(|power| 1 << power)
    {
        let found = [BASE / 4, BASE / 2].into_iter().find_map(|at_sharp_edges| {
            let sizes = Sizes {
                anywhere: BASE,
                at_sharp_edges: at_sharp_edges.max(least),
                least,
                coarsening: 1.0,
            };
            Some((sizes, octree.layout(sizes, most_cells)?))
        });
        match found {
            Some(found) => best = Some(found),
            None => break,
        }
    }
    // What is hatched round a sharp edge shrinks with its cubes, so a small model spends more there.
    let (sizes, layout) = best?;
    let finer = [BASE / 16, BASE / 8].into_iter().find_map(|size| {
        let sizes = Sizes {
            at_sharp_edges: size.max(sizes.least),
            ..sizes
        };
        Some((sizes, octree.layout(sizes, most_cells / EDGE_BUDGET)?))
    });
    finer.or(Some((sizes, layout)))
}
