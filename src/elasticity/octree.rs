//! Cubes that cover a part, each with the fragments of the surface that pass through it.
//!
//! All here is in the grid's own frame, whose unit is the smallest possible cube.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Bounds, Vec3, fan, split_polygon};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Cube {
    /// A power of two.
    pub size: i32,
    pub corner: [i32; 3],
}

impl Cube {
    pub fn centre(&self) -> Vec3 {
        Vec3::from_array(self.corner.map(f64::from)) + f64::from(self.size) / 2.0
    }

    /// From −1 to 1 across the cube.
    pub fn local(&self, point: Vec3) -> Vec3 {
        (point - self.centre()) * (2.0 / f64::from(self.size))
    }

    /// The cube of this size that holds a point.
    fn around(point: Vec3, size: i32) -> Self {
        let corner = point.to_array().map(|at| at.floor() as i32 & -size);
        Self { size, corner }
    }

    /// The bits of `octant` say along which axes it is the upper half.
    fn child(&self, octant: usize) -> Self {
        let size = self.size / 2;
        let corner = [0, 1, 2].map(|axis| self.corner[axis] + size * (octant >> axis & 1) as i32);
        Self { size, corner }
    }

    fn parent(&self) -> Self {
        Self::around(self.centre(), 2 * self.size)
    }

    /// Hands on what lies of a polygon in each child.
    pub fn share_out(&self, polygon: Vec<Vec3>, take: &mut impl FnMut(Self, Vec<Vec3>)) {
        let mut open = vec![(polygon, 0, 0)];
        while let Some((polygon, axis, octant)) = open.pop() {
            if axis == 3 {
                take(self.child(octant), polygon);
                continue;
            }
            let level = self.centre()[axis];
            let above = polygon.iter().filter(|at| at[axis] >= level).count();
            if above == 0 || above == polygon.len() {
                open.push((polygon, axis + 1, octant | usize::from(above > 0) << axis));
            } else {
                let [low, high] = split_polygon(&polygon, axis, level);
                open.extend([
                    (low, axis + 1, octant),
                    (high, axis + 1, octant | 1 << axis),
                ]);
            }
        }
    }

    fn is_near(&self, [from, to]: [Vec3; 2], margin: f64) -> bool {
        let half = f64::from(self.size) / 2.0 + margin;
        let [a, b] = [-half, half].map(|side| (self.centre() + side - from) / (to - from));
        a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
    }
}

/// What lies of one triangle in one cube.
#[derive(Clone)]
pub struct Fragment {
    pub triangle: u32,
    pub corners: Vec<Vec3>,
}

impl Fragment {
    fn area_vector(&self) -> Vec3 {
        (fan(&self.corners).map(|[a, b, c]| (b - a).cross(c - a) / 2.0)).sum()
    }

    pub fn centre(&self) -> Vec3 {
        self.corners.iter().sum::<Vec3>() / self.corners.len() as f64
    }

    /// From its plane, and from the box round it.
    pub fn rough_distance(&self, point: Vec3) -> f64 {
        let height = self
            .area_vector()
            .normalize_or_zero()
            .dot(point - self.corners[0]);
        height.abs()
            + Bounds::around(self.corners.iter().copied()).distance(&Bounds::around([point]))
    }
}

/// Whether a point of a cube is on the material's side of a surface that ends only on the cube's
/// faces. A line towards any point of that surface meets it first from that side.
pub fn is_behind(surface: &[Fragment], point: Vec3) -> bool {
    let facing = |fragment: &Fragment| {
        let towards = (fragment.centre() - point).normalize_or_zero();
        fragment.area_vector().dot(towards)
    };
    let facings = surface.iter().map(|fragment| (facing(fragment), fragment));
    let Some((facing, target)) = facings.max_by(|a, b| a.0.abs().total_cmp(&b.0.abs())) else {
        return true;
    };
    // Off the middle, so that the line does not run along the edges of a regular shape.
    let aim = (target.centre().lerp(target.corners[0], 0.137)).lerp(target.corners[1], 0.071);
    let (along, mut first) = (aim - point, (1.0, facing));
    for fragment in surface {
        let normal = fragment.area_vector();
        let share = normal.dot(fragment.corners[0] - point) / normal.dot(along);
        let is_inside = |(index, &from): (usize, &Vec3)| {
            let to = fragment.corners[(index + 1) % fragment.corners.len()];
            (to - from).cross(point + along * share - from).dot(normal) >= 0.0
        };
        if (0.0..first.0).contains(&share) && fragment.corners.iter().enumerate().all(is_inside) {
            first = (share, normal.dot(along));
        }
    }
    first.1 > 0.0
}

/// A line near which the cubes must be small.
#[derive(Clone, Copy)]
pub struct Feature {
    pub ends: [Vec3; 2],
    /// The largest cube that resolves it; `None` for a sharp edge, which none does.
    pub size: Option<f64>,
    /// How far from the line that holds.
    pub margin: f64,
}

/// A cube with material in it. Without fragments, it is full.
struct Cell {
    fragments: Vec<Fragment>,
    features: Vec<Feature>,
    has_children: bool,
}

/// The largest cubes that a layout may have.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub anywhere: i32,
    pub at_sharp_edges: i32,
    /// No feature makes a cube smaller than this.
    pub least: i32,
    /// A factor on the sizes that the features ask for.
    pub coarsening: f64,
}

/// Remembers each cube that it has cut, so that several layouts share the work.
pub struct Octree {
    root: Cube,
    cells: FxHashMap<Cube, Cell>,
}

/// One choice of leaves. Neighbours differ in size by a factor of two at most.
#[derive(Clone)]
pub struct Layout {
    pub root: Cube,
    split: FxHashSet<Cube>,
    /// Those with material in them, in order.
    pub leaves: Vec<Cube>,
}

impl Layout {
    pub fn is_split(&self, cube: &Cube) -> bool {
        self.split.contains(cube)
    }

    /// It may hold no material.
    pub fn leaf_at(&self, point: Vec3) -> Cube {
        let mut cube = Cube::around(point, self.root.size);
        while self.is_split(&cube) {
            cube = Cube::around(point, cube.size / 2);
        }
        cube
    }
}

impl Octree {
    /// The facets must enclose a solid, between zero and `size` along each axis.
    pub fn new(size: i32, facets: impl Iterator<Item = [Vec3; 3]>, features: Vec<Feature>) -> Self {
        let fragments = (0..).zip(facets).map(|(triangle, facet)| Fragment {
            triangle,
            corners: facet.to_vec(),
        });
        let corner = [0; 3];
        let (root, mut cells) = (Cube { size, corner }, FxHashMap::default());
        let whole = Cell {
            fragments: fragments.collect(),
            features,
            has_children: false,
        };
        cells.insert(root, whole);
        Self { root, cells }
    }

    pub fn fragments(&self, cube: &Cube) -> &[Fragment] {
        &self.cells[cube].fragments
    }

    /// `None` if it would have more than `most` leaves.
    pub fn layout(&mut self, sizes: Sizes, most: usize) -> Option<Layout> {
        let (mut split, mut count) = (FxHashSet::default(), 1);
        let mut open = vec![self.root];
        while let Some(cube) = open.pop() {
            let is_too_large = |feature: &Feature| match feature.size {
                Some(size) => f64::from(cube.size) > size * sizes.coarsening,
                None => cube.size > sizes.at_sharp_edges,
            };
            let features = &self.cells[&cube].features;
            if cube.size > sizes.anywhere
                || cube.size > sizes.least && features.iter().any(is_too_large)
            {
                self.split(cube, &mut split, &mut count);
                open.extend(self.children(cube));
            }
            if count > most {
                return None;
            }
        }
        let children = split.iter().flat_map(|&cube| self.children(cube));
        let mut leaves = Vec::from_iter(children.filter(|cube| !split.contains(cube)));
        leaves.sort_unstable();
        Some(Layout {
            root: self.root,
            split,
            leaves,
        })
    }

    fn children(&self, cube: Cube) -> impl Iterator<Item = Cube> {
        let all = (0..8).map(move |octant| cube.child(octant));
        all.filter(|child| self.cells.contains_key(child))
    }

    /// Splits a cube, and whatever would else be more than twice as large as a child beside it.
    fn split(&mut self, cube: Cube, split: &mut FxHashSet<Cube>, leaves: &mut usize) {
        let is_outside = cube
            .corner
            .iter()
            .any(|at| !(0..self.root.size).contains(at));
        if is_outside || cube.size > self.root.size || split.contains(&cube) {
            return;
        }
        self.split(cube.parent(), split, leaves);
        if !self.cells.contains_key(&cube) || !split.insert(cube) {
            return;
        }
        self.make_children(cube);
        let children = Vec::from_iter(self.children(cube));
        *leaves = *leaves + children.len() - 1;
        for child in children {
            let outwards = (child.centre() - cube.centre()) * 4.0;
            for axes in 1..8 {
                let step = Vec3::from_array([0, 1, 2].map(|axis| f64::from(axes >> axis & 1)));
                let beside = Cube::around(cube.centre() + outwards * step, 2 * cube.size);
                self.split(beside, split, leaves);
            }
        }
    }

    fn make_children(&mut self, cube: Cube) {
        let cell = &self.cells[&cube];
        if cell.has_children {
            return;
        }
        let mut shares: FxHashMap<Cube, Vec<Fragment>> = FxHashMap::default();
        for &Fragment {
            triangle,
            ref corners,
        } in &cell.fragments
        {
            cube.share_out(corners.clone(), &mut |child, corners| {
                (shares.entry(child).or_default()).push(Fragment { triangle, corners });
            });
        }
        let children = (0..8).map(|octant| cube.child(octant)).filter_map(|child| {
            let fragments = shares.remove(&child).unwrap_or_default();
            let is_near = |feature: &&Feature| child.is_near(feature.ends, feature.margin);
            let is_solid = !fragments.is_empty() || is_behind(&cell.fragments, child.centre());
            let own = is_solid.then(|| Cell {
                fragments,
                features: cell.features.iter().filter(is_near).copied().collect(),
                has_children: false,
            });
            Some((child, own?))
        });
        let children = Vec::from_iter(children);
        self.cells.extend(children);
        self.cells
            .entry(cube)
            .and_modify(|cell| cell.has_children = true);
    }
}
