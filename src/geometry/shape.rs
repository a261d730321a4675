//! A validated solid and its cached products.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rapier3d_f64::parry::query::{PointQuery, Ray, RayCast};
use rapier3d_f64::parry::shape::{SharedShape, TriMesh};

use super::profile::Detail;
use super::{
    Bounds, Mass, Mesh, Pose, Solid, Vec2, Vec3, csg, decomposition, mass, merge, section, unroll,
};
use crate::error::Result;

/// How many shapes [`Shape::shared`] remembers before it starts afresh.
const MOST_SHARED: usize = 1000;

/// A sound solid. Each product is built on first use, so a run pays only for what it needs.
#[derive(Debug)]
pub struct Shape {
    solid: Solid,
    bounds: Bounds,
    mesh: OnceLock<Arc<Mesh>>,
    fine_mesh: OnceLock<Mesh>,
    ray_target: OnceLock<Option<TriMesh>>,
    mass_at_unit_density: OnceLock<Mass>,
    pieces: OnceLock<Vec<(Pose, SharedShape)>>,
}

impl Shape {
    pub fn new(solid: Solid) -> Result<Self> {
        check_throughout(&solid)?;
        Ok(Self {
            bounds: solid.bounds(),
            solid,
            mesh: OnceLock::new(),
            fine_mesh: OnceLock::new(),
            ray_target: OnceLock::new(),
            mass_at_unit_density: OnceLock::new(),
            pieces: OnceLock::new(),
        })
    }

    /// Equal solids share one shape, so that the copies in a pattern, and the parts that a change
    /// of parameters leaves alone, are weighed and meshed only once.
    pub fn shared(solid: Solid) -> Result<Arc<Self>> {
        static SHAPES: Mutex<BTreeMap<String, Arc<Shape>>> = Mutex::new(BTreeMap::new());
        if holds_mesh(&solid) {
            return Self::new(solid).map(Arc::new);
        }
        let key = format!("{solid:?}");
        let shapes = || SHAPES.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(shape) = shapes().get(&key) {
            return Ok(shape.clone());
        }
        let (shape, mut shapes) = (Arc::new(Self::new(solid)?), shapes());
        if shapes.len() >= MOST_SHARED {
            shapes.clear();
        }
        shapes.insert(key, shape.clone());
        Ok(shape)
    }

    /// The least and greatest corner of a box that holds the shape.
    pub fn bounds(&self) -> (Vec3, Vec3) {
        (self.bounds.min, self.bounds.max)
    }

    /// The surface, for drawing.
    pub fn mesh(&self) -> &Arc<Mesh> {
        self.mesh
            .get_or_init(|| Arc::new(csg::mesh(&self.solid, Detail::Draw).outlined()))
    }

    /// The surface, for stress analysis: finely divided, and with overlapping bodies united.
    pub fn fine_mesh(&self) -> &Mesh {
        (self.fine_mesh)
            .get_or_init(|| csg::united(csg::mesh(&self.solid, Detail::Analyse)).outlined())
    }

    fn ray_target(&self) -> Option<&TriMesh> {
        let mesh = self.fine_mesh();
        let build = || TriMesh::new(mesh.positions.clone(), mesh.triangles.clone()).ok();
        self.ray_target.get_or_init(build).as_ref()
    }

    /// How far a ray goes before it enters the shape: zero from within it, and `None` if it misses.
    pub fn gap_along(&self, from: Vec3, direction: Vec3) -> Option<f64> {
        let target = self.ray_target()?;
        let hit =
            target.cast_local_ray_and_get_normal(&Ray::new(from, direction), f64::MAX, false)?;
        Some(if target.is_backface(hit.feature) {
            0.0
        } else {
            hit.time_of_impact
        })
    }

    /// Zero from within it.
    pub fn distance_to(&self, point: Vec3) -> f64 {
        let is_near = self.bounds.distance(&Bounds::around([point])) == 0.0;
        if is_near && self.gap_along(point, Vec3::new(0.48, 0.6, 0.64)) == Some(0.0) {
            return 0.0;
        }
        (self.ray_target()).map_or(f64::INFINITY, |target| {
            target.distance_to_local_point(point, false)
        })
    }

    pub fn mass_properties(&self, density: f64) -> Mass {
        let unit = self
            .mass_at_unit_density
            .get_or_init(|| mass::of(&self.solid));
        unit.with_mass(unit.mass * density)
    }

    /// The outline in the plane's xy: outer loops anticlockwise, holes clockwise.
    ///
    /// Straight sides and the corners between them are exact; curves are divided into chords.
    pub fn section(&self, shape_from_plane: &Pose) -> Vec<Vec<Vec2>> {
        section::of(&self.solid, shape_from_plane)
    }

    /// The outline on a cylinder about the frame's z axis, rolled out flat over some whole `turns`.
    ///
    /// Its x is the distance round the cylinder from the frame's x axis, and its y the height.
    pub fn unrolled(&self, shape_from_axis: &Pose, radius: f64, turns: usize) -> Vec<Vec<Vec2>> {
        unroll::repeated(&self.solid, &shape_from_axis.inverse(), radius, turns)
    }

    /// Convex colliders, each with its `shape_from_piece`, that together keep bores and cavities.
    ///
    /// Facets of round surfaces lie inside the true solid, so they never close a clearance.
    pub fn convex_pieces(&self) -> &[(Pose, SharedShape)] {
        self.pieces.get_or_init(|| {
            decomposition::convex_pieces(&merge::flat_booleans(
                &self.solid.without_teeth(Detail::Collide),
                Detail::Collide,
            ))
        })
    }

    /// A frame about whose z axis the shape can turn without changing what it hits, if it has one.
    pub fn axis_of_symmetry(&self) -> Option<Pose> {
        merge::common_axis(&self.solid.without_teeth(Detail::Collide))
    }
}

fn holds_mesh(solid: &Solid) -> bool {
    matches!(solid, Solid::Mesh(_) | Solid::Toothed { .. })
        || solid.children().into_iter().any(holds_mesh)
}

fn check_throughout(solid: &Solid) -> Result<()> {
    solid
        .children()
        .into_iter()
        .try_for_each(check_throughout)?;
    solid.check()
}
