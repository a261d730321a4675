//! A part's convex pieces, in a tree of boxes.

use std::sync::{Arc, OnceLock};

use rapier3d_f64::parry::shape::SharedShape;

use super::Obstacle;
use super::envelope::Envelope;
use crate::geometry::{Bounds, Pose, Shape, Vec3};

/// An obstacle in the frame of its envelope.
pub struct Collider {
    pub envelope: Envelope,
    pub friction: f64,
    pub has_exact_balls: bool,
    shape: Arc<Shape>,
    collider_from_part: Pose,
    /// Built when something first comes near.
    tree: OnceLock<Tree>,
    compound: OnceLock<Option<SharedShape>>,
}

struct Tree {
    pieces: Vec<(Pose, SharedShape)>,
    /// The root comes last.
    nodes: Vec<Node>,
}

struct Node {
    bounds: Bounds,
    content: Content,
}

#[derive(Clone, Copy)]
enum Content {
    Piece(usize),
    Nodes([usize; 2]),
}

impl Collider {
    pub fn new(obstacle: Obstacle) -> Self {
        let axis = obstacle.shape.axis_of_symmetry();
        let part_from_collider = axis.unwrap_or(Pose::IDENTITY);
        let (min, max) = obstacle.shape.bounds();
        let bounds = Bounds { min, max }.placed(&part_from_collider.inverse());
        Self {
            envelope: Envelope::new(
                obstacle.body,
                obstacle.body_from_part * part_from_collider,
                axis.is_some(),
                bounds,
            ),
            friction: obstacle.friction,
            has_exact_balls: obstacle.has_exact_balls,
            shape: obstacle.shape,
            collider_from_part: part_from_collider.inverse(),
            tree: OnceLock::new(),
            compound: OnceLock::new(),
        }
    }

    fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| {
            let placed = |(pose, shape): &(Pose, SharedShape)| {
                (self.collider_from_part * *pose, shape.clone())
            };
            Tree::new(self.shape.convex_pieces().iter().map(placed).collect())
        })
    }

    pub fn piece(&self, index: usize) -> &(Pose, SharedShape) {
        &self.tree().pieces[index]
    }

    /// All the pieces as one shape, for rapier.
    pub fn compound(&self) -> Option<&SharedShape> {
        let pieces = &self.tree().pieces;
        self.compound
            .get_or_init(|| (!pieces.is_empty()).then(|| SharedShape::compound(pieces.clone())))
            .as_ref()
    }

    /// Whether `test` holds for any piece whose box is within `reach` of `region`.
    pub fn any_piece_near(
        &self,
        region: &Bounds,
        reach: f64,
        mut test: impl FnMut(usize) -> bool,
    ) -> bool {
        if self.envelope.bounds.distance(region) > reach {
            return false;
        }
        let tree = self.tree();
        let mut open: Vec<usize> = tree.root().into_iter().collect();
        while let Some(index) = open.pop() {
            let node = &tree.nodes[index];
            match node.content {
                _ if node.bounds.distance(region) > reach => {}
                Content::Piece(piece) if test(piece) => return true,
                Content::Piece(_) => {}
                Content::Nodes(children) => open.extend(children),
            }
        }
        false
    }

    /// Visits the pairs of pieces whose boxes are within `reach`; `visit` returns the reach to go
    /// on with. Returns a distance that all the other pairs are at least apart.
    pub fn near_pieces(
        &self,
        other: &Self,
        own_from_other: &Pose,
        mut reach: f64,
        mut visit: impl FnMut([usize; 2]) -> f64,
    ) -> f64 {
        let apart = self.envelope.distance(&other.envelope, own_from_other);
        if apart > reach {
            return apart;
        }
        let (own, theirs) = (self.tree(), other.tree());
        let measured = |[a, b]: [usize; 2]| {
            (
                own.nodes[a]
                    .bounds
                    .distance(&theirs.nodes[b].bounds.placed(own_from_other)),
                [a, b],
            )
        };
        let mut open: Vec<_> = own
            .root()
            .zip(theirs.root())
            .map(|(a, b)| measured([a, b]))
            .into_iter()
            .collect();
        let mut horizon = f64::INFINITY;
        while let Some((distance, [a, b])) = open.pop() {
            if distance > reach {
                horizon = horizon.min(distance);
                continue;
            }
            let (first, second) = (&own.nodes[a], &theirs.nodes[b]);
            let first_is_larger =
                first.bounds.size().length_squared() > second.bounds.size().length_squared();
            let halves = match (first.content, second.content) {
                (Content::Piece(a), Content::Piece(b)) => {
                    reach = visit([a, b]);
                    continue;
                }
                (Content::Nodes(halves), Content::Piece(_)) => halves.map(|a| [a, b]),
                (Content::Nodes(halves), _) if first_is_larger => halves.map(|a| [a, b]),
                (_, Content::Nodes(halves)) => halves.map(|b| [a, b]),
            };
            // The nearer half is taken first, as it is the likelier to shorten the reach.
            let [x, y] = halves.map(measured);
            open.extend(if x.0 < y.0 { [y, x] } else { [x, y] });
        }
        horizon
    }

    /// Whether a piece other than `own` comes within `reach` of the point.
    pub fn other_piece_covers(&self, own: usize, point: Vec3, reach: f64) -> bool {
        self.any_piece_near(&Bounds::around([point]), reach, |index| {
            let (pose, shape) = self.piece(index);
            index != own && shape.distance_to_point(pose, point, true) < reach
        })
    }
}

impl Tree {
    fn new(pieces: Vec<(Pose, SharedShape)>) -> Self {
        let bounds = |(pose, shape): &(Pose, SharedShape)| {
            let aabb = shape.compute_aabb(pose);
            Bounds {
                min: aabb.mins,
                max: aabb.maxs,
            }
        };
        let mut leaves: Vec<(usize, Bounds)> = pieces.iter().map(bounds).enumerate().collect();
        let mut tree = Self {
            pieces,
            nodes: Vec::with_capacity(2 * leaves.len()),
        };
        if !leaves.is_empty() {
            tree.grow(&mut leaves);
        }
        tree
    }

    fn root(&self) -> Option<usize> {
        self.nodes.len().checked_sub(1)
    }

    /// Halves the leaves across the direction in which they are most spread out.
    fn grow(&mut self, leaves: &mut [(usize, Bounds)]) -> usize {
        let node = if let [(piece, bounds)] = *leaves {
            Node {
                bounds,
                content: Content::Piece(piece),
            }
        } else {
            let axis = Bounds::around(leaves.iter().map(|leaf| leaf.1.centre()))
                .size()
                .max_position();
            let middle = leaves.len() / 2;
            leaves.select_nth_unstable_by(middle, |a, b| {
                a.1.centre()[axis].total_cmp(&b.1.centre()[axis])
            });
            let (low, high) = leaves.split_at_mut(middle);
            let [low, high] = [self.grow(low), self.grow(high)];
            Node {
                bounds: self.nodes[low].bounds.with(self.nodes[high].bounds),
                content: Content::Nodes([low, high]),
            }
        };
        self.nodes.push(node);
        self.nodes.len() - 1
    }
}
