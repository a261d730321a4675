//! Whether two parts that slide across the plane of their section still lie over each other.

use std::sync::Arc;

use super::outline::{Approach, Outline, Placement};
use crate::geometry::{Pose, Shape, Vec2, Vec3};

/// Share of an outline's size by which a probe lies inside it, clear of the facets of round faces.
const INSIDE: f64 = 0.005;
/// In m. Less travel across the plane changes nothing.
const STILL: f64 = 1e-9;

/// Facets that share one bounding rectangle. A mesh lists neighbours together.
const PATCH: usize = 16;

/// The surface of each part, in the frame of its section.
pub struct Across([Vec<Patch>; 2]);

struct Patch {
    /// The least and the greatest of its corners.
    bounds: [Vec3; 2],
    facets: Vec<[Vec3; 3]>,
}

impl Patch {
    fn new(facets: &[[Vec3; 3]]) -> Self {
        let corners = || facets.iter().flatten().copied();
        Self {
            bounds: [
                corners().fold(Vec3::MAX, Vec3::min),
                corners().fold(Vec3::MIN, Vec3::max),
            ],
            facets: facets.to_vec(),
        }
    }

    fn may_cover(&self, point: Vec2) -> bool {
        let [low, high] = self.bounds.map(Vec3::truncate);
        point.cmpge(low - STILL).all() && point.cmple(high + STILL).all()
    }
}

impl Across {
    /// Each shape comes with its `shape_from_plane`.
    pub fn new(sides: [(Option<Arc<Shape>>, Pose); 2]) -> Self {
        Self(sides.map(|(shape, pose)| {
            let facets = shape.iter().flat_map(|shape| shape.mesh().facets());
            let facets = facets.map(|facet| facet.map(|point| pose.inverse_transform_point(point)));
            Vec::from_iter(facets)
                .chunks(PATCH)
                .map(Patch::new)
                .collect()
        }))
    }

    /// The first part stands at `placement`, and `rise` above the plane of the second.
    pub fn have_parted(
        &self,
        outlines: &[Outline; 2],
        approach: &Approach,
        placement: Placement,
        rise: f64,
    ) -> bool {
        if rise.abs() < STILL {
            return false;
        }
        // The point lies on one of the two, and may have sunk deep into the other.
        let probes = |side: usize, way: f64| {
            let inside = INSIDE * outlines[side].size() + approach.gap.max(0.0);
            [
                approach.point + way * inside * approach.normal,
                approach.point,
            ]
        };
        let first = self.spans(
            0,
            probes(0, 1.0).map(|point| placement.inverse().apply(point)),
        );
        let second = self.spans(1, probes(1, -1.0));
        let meets = |a: &[f64; 2]| {
            second
                .iter()
                .any(|b| a[0] + rise < b[1] && b[0] < a[1] + rise)
        };
        !first.iter().any(meets)
    }

    /// By the first probe that hits the part; its whole height if none does.
    fn spans(&self, side: usize, probes: [Vec2; 2]) -> Vec<[f64; 2]> {
        let mut found = probes.into_iter().map(|point| self.spans_over(side, point));
        found.find(|spans| !spans.is_empty()).unwrap_or_else(|| {
            let heights = || {
                self.0[side]
                    .iter()
                    .flat_map(|patch| patch.bounds.map(|end| end.z))
            };
            vec![[
                heights().fold(f64::MAX, f64::min),
                heights().fold(f64::MIN, f64::max),
            ]]
        })
    }

    /// The heights between which a part is solid over a point.
    fn spans_over(&self, side: usize, point: Vec2) -> Vec<[f64; 2]> {
        let crossing = |facet: &[Vec3; 3]| {
            let [a, b, c] = facet.map(|corner| corner.truncate() - point);
            let areas = Vec3::new(b.perp_dot(c), c.perp_dot(a), a.perp_dot(b));
            let whole = areas.element_sum();
            let height = (areas / whole).dot(Vec3::from_array(facet.map(|corner| corner.z)));
            (whole.abs() > 1e-16 && (areas / whole).min_element() >= 0.0)
                .then_some((height, whole > 0.0))
        };
        let near = self.0[side].iter().filter(|patch| patch.may_cover(point));
        let mut crossings =
            Vec::from_iter(near.flat_map(|patch| &patch.facets).filter_map(crossing));
        crossings.sort_by(|a, b| a.0.total_cmp(&b.0));
        // A span runs from a face that looks down to the next that looks up.
        let spans = crossings.windows(2).filter(|pair| !pair[0].1 && pair[1].1);
        spans.map(|pair| [pair[0].0, pair[1].0]).collect()
    }
}
