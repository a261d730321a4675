//! The separate pieces of material in each cube, and which pieces join.
//!
//! Each piece is an element with nodes of its own, so a slot narrower than a cube stays open.

use std::ops::Range;

use indexmap::IndexMap;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::moments::Moments;
use super::octree::{Cube, Fragment, Layout, Octree, is_behind};
use super::sets::Sets;
use crate::geometry::Vec3;

pub struct Piece {
    pub cube: Cube,
    /// The connected surfaces that bound it. Each parts the cube in two.
    sheets: Vec<Vec<Fragment>>,
    pub moments: Moments,
    pub neighbours: Vec<usize>,
}

/// Material passes from `piece` through its face into `beside`, which is no smaller.
pub struct Link {
    pub piece: usize,
    pub beside: usize,
    pub axis: usize,
    /// −1 or 1.
    pub side: f64,
}

pub struct Pieces {
    pub all: Vec<Piece>,
    pub links: Vec<Link>,
    layout: Layout,
    in_cube: FxHashMap<Cube, Range<usize>>,
}

impl Piece {
    fn holds(&self, point: Vec3) -> bool {
        self.sheets.iter().all(|sheet| is_behind(sheet, point))
    }

    fn fragments(&self) -> impl Iterator<Item = &Fragment> {
        self.sheets.iter().flatten()
    }

    pub fn volume(&self) -> f64 {
        self.moments.fill() * f64::from(self.cube.size).powi(3)
    }
}

impl Pieces {
    pub fn new(octree: &Octree, layout: Layout) -> Self {
        let of_cube = |cube: &Cube| pieces_of(*cube, octree.fragments(cube));
        let all: Vec<Piece> = layout.leaves.par_iter().flat_map_iter(of_cube).collect();
        let mut in_cube = FxHashMap::default();
        for (index, piece) in all.iter().enumerate() {
            in_cube.entry(piece.cube).or_insert(index..index).end += 1;
        }
        let mut pieces = Self {
            all,
            links: Vec::new(),
            layout,
            in_cube,
        };
        let indices = (0..pieces.all.len()).into_par_iter();
        pieces.links = indices
            .flat_map_iter(|piece| pieces.links_of(piece))
            .collect();
        for link in &pieces.links {
            pieces.all[link.piece].neighbours.push(link.beside);
            pieces.all[link.beside].neighbours.push(link.piece);
        }
        pieces
    }

    /// The piece that holds a point, or else the nearest in its cube.
    pub fn at(&self, point: Vec3) -> Option<usize> {
        let candidates = self.in_cube.get(&self.layout.leaf_at(point))?.clone();
        if candidates.len() == 1 {
            return Some(candidates.start);
        }
        let distance = |&index: &usize| {
            let distances = self.all[index]
                .fragments()
                .map(|own| own.rough_distance(point));
            distances.fold(f64::INFINITY, f64::min)
        };
        (candidates
            .clone()
            .find(|&index| self.all[index].holds(point)))
        .or_else(|| candidates.min_by(|a, b| distance(a).total_cmp(&distance(b))))
    }

    /// For each piece, the first of the solid that it belongs to.
    pub fn solids(&self) -> Vec<usize> {
        let mut sets = Sets::new(self.all.len());
        (self.links.iter()).for_each(|link| sets.join(link.piece, link.beside));
        (0..self.all.len()).map(|piece| sets.head(piece)).collect()
    }

    fn links_of(&self, index: usize) -> Vec<Link> {
        let (piece, mut links) = (&self.all[index], Vec::new());
        for (axis, side) in (0..3).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
            let outwards = Vec3::AXES[axis] * side;
            let middle = piece.cube.centre() + outwards * f64::from(piece.cube.size) / 2.0;
            let cube = self.layout.leaf_at(middle + outwards * 0.25);
            let is_mine = cube.size > piece.cube.size || cube.size == piece.cube.size && side > 0.0;
            let Some(candidates) = self.in_cube.get(&cube).filter(|_| is_mine) else {
                continue;
            };
            let is_on_face = |fragment: &&Fragment| {
                (fragment.corners.iter()).any(|corner| corner[axis] == middle[axis])
            };
            let crossing = piece.fragments().filter(is_on_face);
            let crossing = Vec::from_iter(crossing.map(|fragment| fragment.triangle));
            if crossing.is_empty() && !piece.holds(middle) {
                continue;
            }
            let goes_on = |&other: &usize| match &self.all[other] {
                _ if candidates.len() == 1 => true,
                other if crossing.is_empty() => other.holds(middle),
                other => (other.fragments()).any(|own| crossing.contains(&own.triangle)),
            };
            links.extend(candidates.clone().filter(goes_on).map(|beside| Link {
                piece: index,
                beside,
                axis,
                side,
            }));
        }
        links
    }
}

/// Two sheets bound one piece if they lie on the same side of every sheet, each behind the other.
fn pieces_of(cube: Cube, fragments: &[Fragment]) -> Vec<Piece> {
    let sheets = sheets_of(fragments);
    let mut by_sides: IndexMap<Vec<bool>, Vec<Vec<Fragment>>> = IndexMap::new();
    for (own, sheet) in sheets.iter().enumerate() {
        let side = |(index, other): (usize, &Vec<Fragment>)| {
            index == own || is_behind(other, sheet[0].centre())
        };
        let sides = sheets.iter().enumerate().map(side).collect();
        by_sides.entry(sides).or_default().push(sheet.clone());
    }
    if sheets.is_empty() {
        by_sides.insert(Vec::new(), Vec::new());
    }
    let far_corner = cube.centre() + f64::from(cube.size) / 2.0;
    let piece = |sheets: Vec<Vec<Fragment>>| {
        let holds_corner = sheets.iter().all(|sheet| is_behind(sheet, far_corner));
        Piece {
            moments: Moments::new(&cube, sheets.iter().flatten(), holds_corner),
            neighbours: Vec::new(),
            cube,
            sheets,
        }
    };
    by_sides.into_values().map(piece).collect()
}

fn sheets_of(fragments: &[Fragment]) -> Vec<Vec<Fragment>> {
    let (mut sets, mut first_at) = (Sets::new(fragments.len()), FxHashMap::default());
    for (index, fragment) in fragments.iter().enumerate() {
        for corner in &fragment.corners {
            let place = corner.to_array().map(f64::to_bits);
            sets.join(index, *first_at.entry(place).or_insert(index));
        }
    }
    let mut sheets: IndexMap<usize, Vec<Fragment>> = IndexMap::new();
    for (index, fragment) in fragments.iter().enumerate() {
        (sheets.entry(sets.head(index)).or_default()).push(fragment.clone());
    }
    sheets.into_values().collect()
}
