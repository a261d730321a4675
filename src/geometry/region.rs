//! The part of a surface that lies within a solid.

use super::outline::sides;
use super::{Bounds, Mesh, Solid, Vec3};

/// Metres by which a flat face may lie beside the solid and still count as flush with it.
const FLUSH: f64 = 1e-7;
/// Facets are first cut to this share of the region, so that none of it falls between their corners.
const FIRST_SIZE: f64 = 1.0 / 8.0;
/// The rim of the region is then followed down to this share.
const RIM_SIZE: f64 = 1.0 / 256.0;
/// Past this many pieces, the rim is left as it is.
const MOST_PIECES: usize = 100_000;

/// The surface of a part within a solid, in the part's frame.
pub struct Region {
    pub solid: Solid,
    pub centre: Vec3,
    /// The force of one pascal on it, and its moment about the centre.
    pub unit_pressure: [Vec3; 2],
}

impl Region {
    /// `None` if the solid holds none of the surface.
    pub fn new(surface: &Mesh, solid: Solid) -> Option<Self> {
        let scraps = surface.within(&solid);
        let area = Some(scraps.iter().map(Scrap::area).sum::<f64>())
            .filter(|&area| area > 1e3 * FLUSH * FLUSH)?;
        let centre = scraps
            .iter()
            .map(|own| own.centre() * own.area())
            .sum::<Vec3>()
            / area;
        let force = scraps.iter().map(|own| -own.area_vector()).sum();
        let moment = scraps
            .iter()
            .map(|own| own.area_vector().cross(own.centre() - centre))
            .sum();
        Some(Self {
            solid,
            centre,
            unit_pressure: [force, moment],
        })
    }
}

/// A piece of one of a mesh's triangles.
#[derive(Clone, Copy)]
pub struct Scrap {
    pub triangle: u32,
    pub corners: [Vec3; 3],
}

impl Scrap {
    /// Outwards, and as long as the area is large.
    pub fn area_vector(&self) -> Vec3 {
        let [a, b, c] = self.corners;
        (b - a).cross(c - a) / 2.0
    }

    pub fn area(&self) -> f64 {
        self.area_vector().length()
    }

    pub fn centre(&self) -> Vec3 {
        self.corners.iter().sum::<Vec3>() / 3.0
    }

    /// Cut across its longest side, with that side's length.
    fn halves(&self) -> ([Self; 2], f64) {
        let turned = |first: usize| [0, 1, 2].map(|step| self.corners[(first + step) % 3]);
        let length = |[a, b, _]: &[Vec3; 3]| a.distance(*b);
        let longest = (0..3)
            .map(turned)
            .max_by(|a, b| length(a).total_cmp(&length(b)));
        let [a, b, c] = longest.unwrap_or(self.corners);
        let halves = [[a, a.midpoint(b), c], [a.midpoint(b), b, c]];
        (
            halves.map(|corners| Self { corners, ..*self }),
            a.distance(b),
        )
    }
}

impl Mesh {
    /// A face that is flush with the solid's own counts as within it.
    pub fn within(&self, solid: &Solid) -> Vec<Scrap> {
        let mut open = self.scraps_in(solid.bounds());
        let size = Bounds::around(open.iter().flat_map(|scrap| scrap.corners)).size();
        let size = size.element_sum() - size.min_element() - size.max_element();
        let mut kept = Vec::new();
        while !open.is_empty() {
            // The corners are probed a little inside, as a side may lie on the solid's rim.
            let probes = open.iter().flat_map(|scrap| {
                let (centre, [a, b, c]) = (scrap.centre(), scrap.corners);
                let lift = scrap.area_vector().normalize_or_zero() * self.sag(scrap.triangle);
                let points = [centre, a, b, c].map(|point| point.lerp(centre, 0.02));
                points.map(|point| [point + lift, point - lift])
            });
            let holds = solid.holds(&Vec::from_iter(probes.flatten()));
            let has_room = kept.len() + 2 * open.len() < MOST_PIECES;
            let mut next = Vec::new();
            for (scrap, holds) in open.iter().zip(holds.chunks(8)) {
                let count = holds.chunks(2).filter(|pair| pair[0] || pair[1]).count();
                let (halves, length) = scrap.halves();
                let least = if count % 4 == 0 { FIRST_SIZE } else { RIM_SIZE };
                let is_large = scrap.area() > (least * size).powi(2);
                if has_room && (is_large || count % 4 != 0 && length > 4.0 * least * size) {
                    next.extend(halves);
                } else if holds[0] || holds[1] {
                    kept.push(*scrap);
                }
            }
            open = next;
        }
        kept
    }

    /// How far the curved surface that a triangle stands for may lie from it.
    fn sag(&self, triangle: u32) -> f64 {
        let of_side = |(a, b): (u32, u32)| {
            let [a, b] = [a, b].map(|index| index as usize);
            let turn = self.normals[a] - self.normals[b];
            turn.dot(self.positions[a] - self.positions[b]).abs() / 4.0
        };
        FLUSH + (sides(&self.triangles[triangle as usize]).map(of_side)).fold(0.0, f64::max)
    }

    fn scraps_in(&self, bounds: Bounds) -> Vec<Scrap> {
        let mut scraps = Vec::new();
        for (triangle, facet) in (0..).zip(self.facets()) {
            let (mut polygon, slack) = (facet.to_vec(), self.sag(triangle));
            for axis in 0..3 {
                [_, polygon] = split_polygon(&polygon, axis, bounds.min[axis] - slack);
                [polygon, _] = split_polygon(&polygon, axis, bounds.max[axis] + slack);
            }
            // What is left of a face that only borders on the solid is as thin as the slack.
            let own = Vec::from_iter(fan(&polygon).map(|corners| Scrap { triangle, corners }));
            let length = Bounds::around(polygon.iter().copied()).size().length();
            let is_cut = polygon[..] != facet;
            if !is_cut || own.iter().map(Scrap::area).sum::<f64>() > 1.5 * slack * length {
                scraps.extend(own);
            }
        }
        scraps
    }
}

/// The triangles of a convex polygon.
pub fn fan<T: Copy>(polygon: &[T]) -> impl Iterator<Item = [T; 3]> + '_ {
    (polygon.windows(2).skip(1)).map(|pair| [polygon[0], pair[0], pair[1]])
}

/// What lies of a convex polygon below and above a level. New corners are exactly on the level, and
/// two polygons that share a side get the same bits.
pub fn split_polygon(polygon: &[Vec3], axis: usize, level: f64) -> [Vec<Vec3>; 2] {
    let mut halves = [Vec::new(), Vec::new()];
    for (from, to) in sides(polygon) {
        let is_above = from[axis] >= level;
        halves[usize::from(is_above)].push(from);
        if is_above != (to[axis] >= level) {
            let (low, high) = if is_above { (to, from) } else { (from, to) };
            let mut crossing =
                low + (high - low) * ((level - low[axis]) / (high[axis] - low[axis]));
            crossing[axis] = level;
            halves.iter_mut().for_each(|half| half.push(crossing));
        }
    }
    halves
}
