//! Distance and contact between two convex pieces, on top of parry's queries.

use rapier3d_f64::parry::query::ContactManifold;
use rapier3d_f64::parry::query::details::contact_support_map_support_map_with_params;
use rapier3d_f64::parry::query::gjk::{GJKResult, VoronoiSimplex};
use rapier3d_f64::parry::shape::{
    ConvexPolyhedron, PackedFeatureId, PolygonalFeature, Shape, SupportMap, TypedShape,
};

use super::collider::Collider;
use crate::geometry::{Pose, Vec3};

/// Nearer than this (m), the normal that GJK or EPA gives cannot be trusted.
const TOO_NEAR: f64 = 1e-7;
/// Gaps (m) that differ by less are equal.
const TIE: f64 = 1e-9;

/// A convex piece, placed in the frame of a query.
pub struct Convex<'a> {
    pose: Pose,
    shape: &'a dyn Shape,
    support: &'a dyn SupportMap,
    /// Given if it is to be measured as a ball.
    radius: Option<f64>,
}

/// How two pieces lie to each other.
#[derive(Clone, Copy)]
pub struct Separation {
    /// From the first towards the second.
    pub normal: Vec3,
    /// Negative for penetration.
    pub gap: f64,
    /// The nearest, or deepest, point of each.
    pub points: [Vec3; 2],
}

/// One point of a contact patch.
#[derive(Clone, Copy)]
pub struct Spot {
    pub feature: u64,
    pub point: Vec3,
    pub gap: f64,
}

impl<'a> Convex<'a> {
    pub fn new(collider: &'a Collider, piece: usize, frame_from_collider: &Pose) -> Self {
        let (pose, shape) = collider.piece(piece);
        let support = shape.as_support_map().expect("every piece is convex");
        Self {
            pose: *frame_from_collider * *pose,
            shape: &*shape.0,
            support,
            radius: (shape.as_ball().filter(|_| collider.has_exact_balls)).map(|ball| ball.radius),
        }
    }

    fn farthest(&self, direction: Vec3) -> Vec3 {
        self.support.support_point(&self.pose, direction)
    }

    /// The outward normals of its flat faces.
    pub fn face_normals(&self) -> impl Iterator<Item = Vec3> {
        let both_ways = |normal: Vec3| [normal, -normal];
        let normals: Vec<Vec3> = match self.shape.as_typed_shape() {
            TypedShape::Cuboid(_) => Vec3::AXES.into_iter().flat_map(both_ways).collect(),
            TypedShape::Cylinder(_) => both_ways(Vec3::Y).into(),
            TypedShape::Triangle(triangle) => {
                triangle.normal().into_iter().flat_map(both_ways).collect()
            }
            TypedShape::ConvexPolyhedron(hull) => {
                hull.faces().iter().map(|face| face.normal).collect()
            }
            _ => Vec::new(),
        };
        let rotation = self.pose.rotation;
        normals.into_iter().map(move |normal| rotation * normal)
    }

    /// The width of the slab across `normal` that lies between the two.
    pub fn gap_along(&self, other: &Self, normal: Vec3) -> f64 {
        (other.farthest(-normal) - self.farthest(normal)).dot(normal)
    }

    /// Parry's answer, with `other` moved by `offset` for the query.
    fn query(&self, other: &Self, offset: Vec3, hint: Option<Vec3>) -> Option<Separation> {
        let own_from_other = self.pose.inv_mul(&Pose::from_parts(
            other.pose.translation + offset,
            other.pose.rotation,
        ));
        let hint = hint.map(|normal| self.pose.rotation.inverse() * normal);
        let simplex = &mut VoronoiSimplex::new();
        let result = contact_support_map_support_map_with_params(
            &own_from_other,
            self.support,
            other.support,
            f64::MAX,
            simplex,
            hint,
        );
        let GJKResult::ClosestPoints(own, theirs, normal) = result else {
            return None;
        };
        let normal = (self.pose.rotation * normal).try_normalize()?;
        let points = [
            self.pose.transform_point(own),
            self.pose.transform_point(theirs) - offset,
        ];
        Some(Separation {
            normal,
            gap: self.gap_along(other, normal),
            points,
        })
    }

    /// `None` unless `other` is a ball whose centre lies well outside this piece.
    fn separation_from_ball(&self, other: &Self) -> Option<Separation> {
        let (radius, centre) = (other.radius?, other.pose.translation);
        let nearest = self.shape.project_point(&self.pose, centre, true).point;
        let (normal, distance) = (centre - nearest).normalize_and_length();
        (distance > radius / 2.0).then(|| Separation {
            normal,
            gap: distance - radius,
            points: [nearest, centre - normal * radius],
        })
    }

    /// `hint` is the normal found last time.
    ///
    /// The true normal is the one with the widest gap. Where the pieces touch, parry's is only one
    /// candidate for that, beside the faces' own and the one found after drawing the pieces apart.
    pub fn separation(&self, other: &Self, hint: Option<Vec3>) -> Separation {
        let reversed = |found: Separation| Separation {
            normal: -found.normal,
            points: [found.points[1], found.points[0]],
            ..found
        };
        let of_ball = (self.separation_from_ball(other))
            .or_else(|| other.separation_from_ball(self).map(reversed));
        if let Some(found) = of_ball {
            return found;
        }
        let first = self.query(other, Vec3::ZERO, hint);
        if let Some(found) = first
            && found.gap > TOO_NEAR
            && found.points[0].distance(found.points[1]) < found.gap + TOO_NEAR
        {
            return found;
        }
        let faces = self
            .face_normals()
            .chain(other.face_normals().map(|normal| -normal));
        let (mut normal, mut gap) = (Vec3::Z, self.gap_along(other, Vec3::Z));
        for candidate in faces.chain(hint).chain(first.map(|found| found.normal)) {
            let width = self.gap_along(other, candidate);
            if width > gap + TIE {
                (normal, gap) = (candidate, width);
            }
        }
        let drawn_apart = self.query(
            other,
            normal * (10.0 * TOO_NEAR - gap).max(0.0),
            Some(normal),
        );
        match drawn_apart.or(first) {
            Some(found) if found.gap > gap + TIE => found,
            Some(found) => Separation {
                normal,
                gap,
                points: found.points,
            },
            None => {
                let deepest = other.farthest(-normal);
                Separation {
                    normal,
                    gap,
                    points: [deepest - normal * gap, deepest],
                }
            }
        }
    }

    /// The points that span the contact, as far as they are at most `rise` above the lowest.
    pub fn patch(&self, other: &Self, separation: &Separation, rise: f64) -> Vec<Spot> {
        let Separation {
            normal,
            gap,
            points,
        } = *separation;
        let mut spots: Vec<Spot> = Vec::new();
        let mut manifold = ContactManifold::<(), ()>::new();
        if let (Some((own_normal, mut own)), Some((their_normal, theirs))) = (
            self.feature(normal, points[0], other),
            other.feature(-normal, points[1], self),
        ) {
            // Where edges coincide, rounding would decide which corners count. Widen one face a hair.
            let corners = &mut own.vertices[..own.num_vertices];
            let middle = corners.iter().sum::<Vec3>() / corners.len() as f64;
            corners
                .iter_mut()
                .for_each(|corner| *corner += (*corner - middle).normalize_or_zero() * TIE);
            let relative = self.pose.inv_mul(&other.pose);
            PolygonalFeature::contacts(
                &relative,
                &relative.inverse(),
                own_normal,
                their_normal,
                &own,
                &theirs,
                &mut manifold,
                false,
            );
        }
        for contact in &manifold.points {
            let point = self
                .pose
                .transform_point(contact.local_p1)
                .midpoint(other.pose.transform_point(contact.local_p2));
            let is_new = spots
                .iter()
                .all(|spot| spot.point.distance(point) > 10.0 * TOO_NEAR);
            if is_new && (gap - TOO_NEAR..gap + rise).contains(&contact.dist) {
                let feature = u64::from(contact.fid1.0) << 32 | u64::from(contact.fid2.0);
                spots.push(Spot {
                    feature,
                    point,
                    gap: contact.dist,
                });
            }
        }
        if spots.iter().all(|spot| spot.gap > gap + TOO_NEAR) {
            spots.push(Spot {
                feature: 0,
                point: points[0].midpoint(points[1]),
                gap,
            });
        }
        spots
    }

    /// The face or edge that looks along `direction`, and that direction, in the piece's own frame.
    fn feature(
        &self,
        direction: Vec3,
        nearest: Vec3,
        other: &Self,
    ) -> Option<(Vec3, PolygonalFeature)> {
        let direction = self.pose.rotation.inverse() * direction;
        if let Some(hull) = self.shape.as_convex_polyhedron() {
            let towards = self.pose.inverse_transform_point(other.pose.translation);
            return Some((direction, hull_feature(hull, direction, towards)?));
        }
        // On a flat face the nearest point is arbitrary, and would make the patch wander.
        let is_square_on = direction.abs().max_element() > 1.0 - 1e-12;
        let towards =
            self.pose
                .inverse_transform_point(if is_square_on && direction.y.abs() > 0.5 {
                    other.pose.translation
                } else {
                    nearest
                });
        let mut feature = PolygonalFeature::default();
        self.shape
            .as_polygonal_feature_map()?
            .0
            .local_support_feature_toward(direction, towards, &mut feature);
        Some((direction, feature))
    }
}

/// Up to four corners spread round a face. Parry would take the first four, a sliver of a round one.
fn hull_feature(
    hull: &ConvexPolyhedron,
    direction: Vec3,
    towards: Vec3,
) -> Option<PolygonalFeature> {
    let faces = hull.faces().iter().zip(0..);
    let (face, id) = faces.max_by(|a, b| {
        a.0.normal
            .dot(direction)
            .total_cmp(&b.0.normal.dot(direction))
    })?;
    let (first, count) = (
        face.first_vertex_or_edge as usize,
        face.num_vertices_or_edges as usize,
    );
    let corners = &hull.vertices_adj_to_face()[first..first + count];
    let point = |corner: usize| hull.points()[corners[corner] as usize];
    let distance = |corner: &usize| (point(*corner).distance(towards) / TOO_NEAR) as u64;
    let start = if count > 4 {
        (0..count).min_by_key(distance)?
    } else {
        0
    };

    let mut feature = PolygonalFeature {
        fid: PackedFeatureId::face(id),
        num_vertices: count.min(4),
        ..Default::default()
    };
    for slot in 0..feature.num_vertices {
        let corner = (start + slot * count / feature.num_vertices) % count;
        feature.vertices[slot] = point(corner);
        feature.vids[slot] = PackedFeatureId::vertex(corners[corner]);
        feature.eids[slot] = PackedFeatureId::edge(hull.edges_adj_to_face()[first + corner]);
    }
    Some(feature)
}
