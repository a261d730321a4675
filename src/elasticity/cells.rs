//! A part as finite cells at one resolution: its elements, nodes and loads.

use std::hash::{DefaultHasher, Hasher};

use super::dissection::Front;
use super::grid::{Frame, Grid, Resolution, too_large};
use super::nodes::{Element, Nodes};
use super::pieces::Pieces;
use super::serendipity::{MONOMIALS, NODES, dot, monomials};
use crate::error::{Error, Result};
use crate::geometry::{Mat3, Vec3};

/// Bytes that the factor may take for each cell of the budget.
const FACTOR_PER_CELL: usize = 200_000;
/// A separate solid with less than this share of the volume is a crumb of a boolean.
const CRUMB: f64 = 1e-6;
/// In the grid's units: how far under the surface a point of it is looked for.
const UNDER: f64 = 1e-3;

/// Strang and Fix's six points of a triangle, exact to the fourth degree: two equal shares, and a weight.
const TRIANGLE_RULE: [(f64, f64); 2] = [
    (0.445_948_490_915_965, 0.223_381_589_678_011),
    (0.091_576_213_509_771, 0.109_951_743_655_322),
];

/// In the part's frame.
pub enum Load {
    /// Triangles of the diced surface, each with the traction at its corners.
    Surface(Vec<([Vec3; 3], [Vec3; 3])>),
    /// A force per volume of `constant + gradient · place`.
    Body { constant: Vec3, gradient: Mat3 },
}

pub struct Cells {
    pub(super) frame: Frame,
    pub(super) pieces: Pieces,
    pub(super) elements: Vec<Element>,
    /// Of the nodes, in the part's frame and in the order of their elimination.
    pub(super) places: Vec<Vec3>,
    pub(super) tree: Front,
    /// The pieces that are joined to nothing of weight.
    pub(super) is_crumb: Vec<bool>,
    /// Equal for equal cells.
    pub fingerprint: u64,
}

impl Cells {
    pub fn new(grid: &Grid, resolution: Resolution, most_cells: usize) -> Result<Self> {
        let pieces = Pieces::new(&grid.octree, grid.layout(resolution).clone());
        let is_crumb = find_crumbs(&pieces)?;
        let Nodes {
            mut elements,
            places,
        } = Nodes::new(&pieces);
        let centres = Vec::from_iter(pieces.all.iter().map(|piece| piece.cube.centre()));
        let (tree, numbers) = Front::dissect(&elements, &centres, places.len());
        let bytes = size_of::<f64>() * tree.entries();
        if bytes > FACTOR_PER_CELL * most_cells {
            return Err(too_large(format!(
                "its equations would take {} MB, more than {most_cells} cells are allowed",
                bytes >> 20
            )));
        }
        for node in elements.iter_mut().flat_map(|element| &mut element.nodes) {
            *node = numbers[*node as usize];
        }
        let mut in_order = places.clone();
        for (place, number) in places.into_iter().zip(numbers) {
            in_order[number as usize] = grid.frame.to_part(place);
        }
        let mut hasher = DefaultHasher::new();
        let moments = pieces
            .all
            .iter()
            .flat_map(|piece| MONOMIALS.map(|own| piece.moments.of(own)));
        let numbers = in_order
            .iter()
            .flat_map(|place| place.to_array())
            .chain(moments);
        numbers.for_each(|number| hasher.write_u64(number.to_bits()));
        Ok(Self {
            fingerprint: hasher.finish(),
            frame: grid.frame,
            places: in_order,
            pieces,
            elements,
            tree,
            is_crumb,
        })
    }

    pub fn nodes(&self) -> usize {
        self.places.len()
    }

    pub fn factor_bytes(&self) -> usize {
        size_of::<f64>() * self.tree.entries()
    }

    /// The piece just under a point of the surface, or at a point within, and the point in the grid's frame.
    pub(super) fn piece_under(&self, point: Vec3, normal: Vec3) -> Option<(usize, Vec3)> {
        let (point, inwards) = (
            self.frame.to_grid(point),
            self.frame.axes.transpose() * -normal,
        );
        // A vertex lies on the rims of cubes, of which some may be empty.
        let aside = (0..8).map(|code| {
            Vec3::from_array([1, 2, 4].map(|bit| f64::from(code & bit).min(1.0) - 0.5))
        });
        let mut probes = aside.map(|aside| point + (inwards + 0.5 * aside) * UNDER);
        Some((probes.find_map(|probe| self.pieces.at(probe))?, point))
    }

    /// The force on each node.
    pub fn forces(&self, load: &Load) -> Vec<Vec3> {
        // By piece, the work of the load on each monomial along each axis.
        let mut works = vec![None; self.elements.len()];
        match *load {
            Load::Surface(ref facets) => {
                for (corners @ [a, b, c], tractions) in facets {
                    let (area, centre) = ((b - a).cross(c - a) / 2.0, (a + b + c) / 3.0);
                    let Some((piece, _)) = self.piece_under(centre, area.normalize_or_zero())
                    else {
                        continue;
                    };
                    let cube = self.pieces.all[piece].cube;
                    let corners = corners.map(|at| cube.local(self.frame.to_grid(at)));
                    let work = works[piece].get_or_insert_with(|| Box::new([[0.0; NODES]; 3]));
                    add_triangle(work, corners, tractions.map(|own| own * area.length()));
                }
            }
            Load::Body { constant, gradient } => {
                for (piece, work) in self.pieces.all.iter().zip(&mut works) {
                    let half = f64::from(piece.cube.size) / 2.0 * self.frame.unit;
                    let middle = constant + gradient * self.frame.to_part(piece.cube.centre());
                    let slopes = gradient * self.frame.axes * half;
                    let forces = MONOMIALS.map(|[a, b, c]| {
                        let raised = [[a + 1, b, c], [a, b + 1, c], [a, b, c + 1]];
                        let levers = Vec3::from_array(raised.map(|own| piece.moments.of(own)));
                        (middle * piece.moments.of([a, b, c]) + slopes * levers) * half.powi(3)
                    });
                    *work = Some(Box::new(
                        [0, 1, 2].map(|axis| forces.map(|force| force[axis])),
                    ));
                }
            }
        }
        let mut forces = vec![Vec3::ZERO; self.nodes()];
        for ((element, work), &is_crumb) in self.elements.iter().zip(&works).zip(&self.is_crumb) {
            let Some(work) = work.as_ref().filter(|_| !is_crumb) else {
                continue;
            };
            for (&node, function) in element.nodes.iter().zip(&element.functions) {
                forces[node as usize] +=
                    Vec3::from_array(work.each_ref().map(|own| dot(own, function)));
            }
        }
        forces
    }
}

fn add_triangle(work: &mut [[f64; NODES]; 3], corners: [Vec3; 3], forces: [Vec3; 3]) {
    for (share, weight) in TRIANGLE_RULE {
        for near in 0..3 {
            let mixed =
                |all: [Vec3; 3]| all.iter().sum::<Vec3>() * share + all[near] * (1.0 - 3.0 * share);
            let (values, force) = (monomials(mixed(corners)), mixed(forces) * weight);
            for (work, force) in work.iter_mut().zip(force.to_array()) {
                (work.iter_mut().zip(values)).for_each(|(work, value)| *work += force * value);
            }
        }
    }
}

/// Refuses all but one solid and its crumbs.
fn find_crumbs(pieces: &Pieces) -> Result<Vec<bool>> {
    let is_possible = |fill: f64| (-1e-9..1.0 + 1e-9).contains(&fill);
    if !pieces
        .all
        .iter()
        .all(|piece| is_possible(piece.moments.fill()))
    {
        return Err(self_crossing());
    }
    let (solids, mut volumes) = (pieces.solids(), vec![0.0; pieces.all.len()]);
    (solids.iter().zip(&pieces.all)).for_each(|(&solid, piece)| volumes[solid] += piece.volume());
    let least = CRUMB * volumes.iter().sum::<f64>();
    match volumes.iter().filter(|&&volume| volume > least).count() {
        1 => Ok(solids
            .iter()
            .map(|&solid| volumes[solid] <= least)
            .collect()),
        count => Err(Error::new(format!(
            "it is {count} separate solids, and no load can pass between them"
        ))
        .with_help("let its shapes overlap, or make each a part of its own")),
    }
}

pub(super) fn self_crossing() -> Error {
    Error::new("its surface passes through itself")
        .with_help("unite its bodies in CAD, and export it again")
}
