//! Keeps one set of entities for each piece on show, and touches only what has changed.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::camera::visibility::NoFrustumCulling;
use bevy::ecs::system::SystemParam;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;

use super::material::PartMaterial;
use super::{STILL, Scenery, Stage, single};
use crate::geometry;
use crate::picture::{Piece, Subject};

/// A mesh's faces and its edges on the GPU; either may be absent.
type Uploaded = [Option<Handle<Mesh>>; 2];

/// A section's normal and distance in a mesh's frame, rounded so that a part at rest keeps its cap.
type Cut = [i64; 4];

struct Shown {
    mesh: Arc<geometry::Mesh>,
    transform: Transform,
    material: Handle<PartMaterial>,
    /// Its faces and edges, then those of its cut face.
    layers: [Option<(Entity, Handle<Mesh>)>; 4],
}

#[derive(Default)]
pub struct Kept {
    /// With whether it is a collider's outline.
    shown: HashMap<(Subject, bool), Shown>,
    /// By the address of the mesh, which the weak pointer keeps from being used again.
    uploads: HashMap<(usize, Option<Cut>), (Weak<geometry::Mesh>, Uploaded)>,
}

#[derive(SystemParam)]
pub struct Stores<'w, 's> {
    commands: Commands<'w, 's>,
    meshes: ResMut<'w, Assets<Mesh>>,
    materials: ResMut<'w, Assets<PartMaterial>>,
}

pub fn show_pieces(mut stage: ResMut<Stage>, mut stores: Stores, mut kept: Local<Kept>) {
    let Some(scenery) = stage.scenery.take() else {
        return;
    };
    let mut before = std::mem::take(&mut *kept);
    let mut has_changed = false;
    let mut last: Option<(Arc<geometry::Mesh>, Arc<geometry::Mesh>)> = None;
    for piece in &scenery.pieces {
        let key = (piece.subject, piece.mesh.triangles.is_empty());
        let old = before.shown.remove(&key);
        // A force element makes its mesh anew each time, even at rest, and its copies share it.
        let mesh = match (&last, &old) {
            (Some((given, kept)), _) if Arc::ptr_eq(given, &piece.mesh) => kept.clone(),
            (_, Some(old)) if is_same_shape(&old.mesh, piece) => old.mesh.clone(),
            _ => piece.mesh.clone(),
        };
        last = Some((piece.mesh.clone(), mesh.clone()));
        let piece = Piece { mesh, ..*piece };
        let handles = kept.upload(&mut before, &piece, &mut stores.meshes);
        let (shown, is_changed) = stores.show(old, &piece, handles, &scenery);
        kept.shown.insert(key, shown);
        has_changed |= is_changed;
    }
    for (entity, _) in before.shown.into_values().flat_map(|s| s.layers).flatten() {
        stores.commands.entity(entity).despawn();
        has_changed = true;
    }
    stage.has_changed |= has_changed;
}

fn is_same_shape(old: &Arc<geometry::Mesh>, piece: &Piece) -> bool {
    let (a, b) = (&old.positions, &piece.mesh.positions);
    let is_near = |(a, b): (&geometry::Vec3, _)| a.abs_diff_eq(b, STILL.into());
    Arc::ptr_eq(old, &piece.mesh)
        || matches!(piece.subject, Subject::Figure { .. })
            && old.triangles == piece.mesh.triangles
            && a.iter().zip(b.iter().copied()).all(is_near)
}

fn cut_of(piece: &Piece) -> Option<Cut> {
    let (plane, pose) = (piece.section?, &piece.world_from_mesh);
    let normal = pose.rotation.inverse() * plane.normal;
    let terms = [
        normal.x,
        normal.y,
        normal.z,
        plane.height_of(pose.translation),
    ];
    Some(terms.map(|term| (term / f64::from(f32::EPSILON)).round() as i64))
}

impl Kept {
    fn upload(
        &mut self,
        before: &mut Self,
        piece: &Piece,
        meshes: &mut Assets<Mesh>,
    ) -> [Option<Handle<Mesh>>; 4] {
        let mut find = |cut: Option<Cut>| {
            let key = (Arc::as_ptr(&piece.mesh).addr(), cut);
            let mut make = || match cut {
                None => upload(&piece.mesh, meshes),
                Some(_) => (piece.cap().map(|cap| upload(&cap, meshes))).unwrap_or_default(),
            };
            let entry = self.uploads.entry(key).or_insert_with(|| {
                let old = before.uploads.remove(&key);
                old.unwrap_or_else(|| (Arc::downgrade(&piece.mesh), make()))
            });
            entry.1.clone()
        };
        let [faces, edges] = find(None);
        let [cap, cap_edges] = cut_of(piece).map_or([None, None], |cut| find(Some(cut)));
        [faces, edges, cap, cap_edges]
    }
}

fn upload(mesh: &geometry::Mesh, meshes: &mut Assets<Mesh>) -> Uploaded {
    let singles = |points: &[geometry::Vec3]| Vec::from_iter(points.iter().copied().map(single));
    let with_points = |topology, points| {
        Mesh::new(topology, RenderAssetUsages::RENDER_WORLD)
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, singles(points))
    };
    let faces = (!mesh.triangles.is_empty()).then(|| {
        with_points(PrimitiveTopology::TriangleList, &mesh.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, singles(&mesh.normals))
            .with_inserted_indices(Indices::U32(mesh.triangles.as_flattened().to_vec()))
    });
    let edges = (!mesh.edges.is_empty())
        .then(|| with_points(PrimitiveTopology::LineList, mesh.edges.as_flattened()));
    [faces, edges].map(|mesh| Some(meshes.add(mesh?)))
}

impl Stores<'_, '_> {
    /// Brings a piece's entities up to date, and returns whether that changed anything.
    fn show(
        &mut self,
        old: Option<Shown>,
        piece: &Piece,
        handles: [Option<Handle<Mesh>>; 4],
        scenery: &Scenery,
    ) -> (Shown, bool) {
        let material = PartMaterial::new(piece, &scenery.places, scenery.pixels_per_point);
        let transform = super::transform(&piece.world_from_mesh);
        let mut shown = old.unwrap_or_else(|| Shown {
            mesh: piece.mesh.clone(),
            material: self.materials.add(material.clone()),
            layers: default(),
            transform,
        });
        shown.mesh = piece.mesh.clone();
        let is_repainted = (self.materials.get(&shown.material))
            .is_none_or(|present| !present.looks_like(&material));
        if is_repainted {
            _ = self.materials.insert(&shown.material, material);
        }
        let is_moved = !(shown.transform.translation).abs_diff_eq(transform.translation, STILL)
            || !(shown.transform.rotation).abs_diff_eq(transform.rotation, STILL);
        if is_moved {
            shown.transform = transform;
        }
        let mut has_changed = is_repainted || is_moved;
        for (layer, wanted) in shown.layers.iter_mut().zip(handles) {
            has_changed |= layer.as_ref().map(|(_, mesh)| mesh) != wanted.as_ref();
            *layer = match (layer.take(), wanted) {
                (Some((entity, present)), Some(mesh)) => {
                    if present != mesh {
                        self.commands.entity(entity).insert(Mesh3d(mesh.clone()));
                    }
                    if is_moved {
                        self.commands.entity(entity).insert(transform);
                    }
                    Some((entity, mesh))
                }
                (None, Some(mesh)) => {
                    let material = MeshMaterial3d(shown.material.clone());
                    let parts = (Mesh3d(mesh.clone()), material, transform, NoFrustumCulling);
                    Some((self.commands.spawn(parts).id(), mesh))
                }
                (Some((entity, _)), None) => {
                    self.commands.entity(entity).despawn();
                    None
                }
                (None, None) => None,
            };
        }
        (shown, has_changed)
    }
}
