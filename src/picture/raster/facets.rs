//! Turns pieces into triangles on the picture: moved before the camera, cut, capped and projected.
//!
//! The camera's frame has x to the right, y down and z away from the eye.

use super::scan::Gradient;
use super::shade::Material;
use crate::geometry::{Mat3, Mesh, Pose, Rotation, Vec2, Vec3};
use crate::model::presentation::Plane;
use crate::picture::{Camera, HotSpot, Piece};

/// Projects the camera's frame on a grid of samples.
pub struct Lens {
    /// In samples.
    pub focal: f64,
    centre: Vec2,
}

impl Lens {
    pub fn new(camera: &Camera, [width, height]: [usize; 2]) -> Self {
        Self {
            focal: camera.focal_length(height as f64),
            centre: Vec2::new(width as f64, height as f64) / 2.0,
        }
    }

    fn project(&self, point: Vec3) -> Vec2 {
        self.centre + point.truncate() * (self.focal / point.z)
    }

    pub fn unproject(&self, x: f64, y: f64, nearness: f64) -> Vec3 {
        (Vec2::new(x, y) - self.centre).extend(self.focal) / (self.focal * nearness)
    }
}

pub struct Facet {
    pub corners: [Vec2; 3],
    /// One over the depth.
    pub nearness: Gradient<f64>,
    /// Divided by the depth, which keeps it true in perspective.
    pub normal: Gradient<Vec3>,
    /// Of a stress field, likewise.
    pub shade: Gradient<Vec2>,
    pub material: usize,
}

#[derive(Clone, Copy)]
struct Vertex {
    point: Vec3,
    normal: Vec3,
    shade: Vec2,
}

pub struct Stage {
    pub lens: Lens,
    pub materials: Vec<Material>,
    pub solid: Vec<Facet>,
    pub glass: Vec<Facet>,
}

impl Stage {
    pub fn new(pieces: &[Piece], places: &[HotSpot], camera: &Camera, lens: Lens) -> Self {
        let [right, up, forward] = camera.axes();
        let rotation = Rotation::from_mat3(&Mat3::from_cols(right, -up, forward));
        let camera_from_world = Pose::from_parts(camera.eye, rotation).inverse();
        let near = Plane {
            point: Vec3::Z * camera.near(),
            normal: Vec3::NEG_Z,
        };
        let mut stage = Self {
            lens,
            materials: Vec::new(),
            solid: Vec::new(),
            glass: Vec::new(),
        };

        // Where two parts share a face, as a pin and its seat do in a section, the smaller shows.
        let mut by_size: Vec<_> = pieces
            .iter()
            .map(|p| (p.mesh.bounds().size().length(), p))
            .collect();
        by_size.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (index, (_, piece)) in by_size.into_iter().enumerate() {
            let pose = camera_from_world * piece.world_from_mesh;
            let section = piece.section.map(|plane| Plane {
                point: camera_from_world.transform_point(plane.point),
                normal: camera_from_world.rotation * plane.normal,
            });
            let material = Material::new(piece, places, &camera_from_world);
            if let Some(cap) = piece.cap() {
                stage.add(&cap, &pose, &[near], material.hatched(index), piece);
            }
            let planes: Vec<_> = section.into_iter().chain([near]).collect();
            stage.add(&piece.mesh, &pose, &planes, material, piece);
        }
        stage
    }

    fn add(
        &mut self,
        mesh: &Mesh,
        pose: &Pose,
        planes: &[Plane],
        material: Material,
        piece: &Piece,
    ) {
        let shade = |index: usize| {
            piece
                .shades
                .as_ref()
                .map(|all| all[index].map(f64::from).into())
        };
        let vertex = |(index, (&point, &normal)): (usize, (&Vec3, &Vec3))| Vertex {
            shade: shade(index).unwrap_or_default(),
            point: pose.transform_point(point),
            normal: pose.rotation * normal,
        };
        let vertices: Vec<_> = mesh
            .positions
            .iter()
            .zip(&mesh.normals)
            .enumerate()
            .map(vertex)
            .collect();
        let facets = if piece.is_see_through {
            &mut self.glass
        } else {
            &mut self.solid
        };
        let mut polygon = Vec::new();
        for triangle in &mesh.triangles {
            let [a, b, c] = triangle.map(|index| vertices[index as usize]);
            if (b.point - a.point).cross(c.point - a.point).dot(a.point) >= 0.0 {
                continue;
            }
            polygon.clear();
            polygon.extend([a, b, c]);
            planes.iter().for_each(|plane| clip(&mut polygon, plane));
            for pair in polygon.windows(2).skip(1) {
                facets.extend(Facet::new(
                    [polygon[0], pair[0], pair[1]],
                    &self.lens,
                    self.materials.len(),
                ));
            }
        }
        self.materials.push(material);
    }
}

impl Facet {
    /// `None` for a triangle that has no area or lies beside the picture.
    fn new(vertices: [Vertex; 3], lens: &Lens, material: usize) -> Option<Self> {
        let corners @ [a, b, c] = vertices.map(|vertex| lens.project(vertex.point));
        let is_seen = (b - a).perp_dot(c - a).abs() > 1e-9
            && a.max(b).max(c).min_element() > -1.0
            && a.min(b).min(c).cmplt(2.0 * lens.centre + 1.0).all();
        is_seen.then(|| Self {
            nearness: Gradient::through(corners, vertices.map(|v| v.point.z.recip())),
            normal: Gradient::through(corners, vertices.map(|v| v.normal / v.point.z)),
            shade: Gradient::through(corners, vertices.map(|v| v.shade / v.point.z)),
            corners,
            material,
        })
    }
}

/// Keeps what lies behind the plane.
fn clip(polygon: &mut Vec<Vertex>, plane: &Plane) {
    let height = |vertex: &Vertex| plane.height_of(vertex.point);
    if polygon.iter().all(|vertex| height(vertex) <= 0.0) {
        return;
    }
    let whole = std::mem::take(polygon);
    for (a, b) in whole.iter().zip(whole.iter().cycle().skip(1)) {
        if height(a) <= 0.0 {
            polygon.push(*a);
        }
        if (height(a) <= 0.0) != (height(b) <= 0.0) {
            // Always worked from the kept end, so that both triangles on an edge get the same point.
            let (kept, cut) = if height(a) <= 0.0 { (a, b) } else { (b, a) };
            let share = height(kept) / (height(kept) - height(cut));
            polygon.push(Vertex {
                point: kept.point.lerp(cut.point, share),
                normal: kept.normal.lerp(cut.normal, share),
                shade: kept.shade.lerp(cut.shade, share),
            });
        }
    }
}
