//! Keeps one set of entities for each piece on show, and touches only what has changed.

use std::collections::HashMap;
use std::sync::{Arc, Weak};

use bevy::asset::RenderAssetUsages;
use bevy::ecs::system::SystemParam;
use bevy::mesh::{Indices, PrimitiveTopology};
use bevy::prelude::*;

use super::material::{Likeness, PartMaterial};
use super::{STILL, Stage, single};
use crate::geometry;
use crate::picture::{Piece, Subject};

/// A piece's faces, its cut face, and the edges of both, on the GPU. Any may be absent.
type Layers = [Option<Handle<Mesh>>; 3];
const CUT_FACE: usize = 1;

/// For a piece's faces and edges, and for its cut face.
type Materials = [Handle<PartMaterial>; 2];

/// These keep the addresses of a mesh and its shades from being used again.
type Addresses = (Weak<geometry::Mesh>, Option<Weak<Vec<[f32; 2]>>>);

/// A section's normal and distance in a mesh's frame, rounded so that a part at rest keeps its cap.
type Cut = [i64; 4];

struct Shown {
    mesh: Arc<geometry::Mesh>,
    transform: Transform,
    materials: Materials,
    is_shared: bool,
    layers: [Option<(Entity, Handle<Mesh>)>; 3],
}

#[derive(Default)]
pub struct Kept {
    /// With whether it is a collider's outline.
    shown: HashMap<(Subject, bool), Shown>,
    /// By the addresses of the mesh and its shades.
    uploads: HashMap<([usize; 2], Option<Cut>), (Addresses, Layers)>,
    /// Pieces that share a mesh and a material, as the links of a chain do, are drawn in one go.
    shared: HashMap<Likeness, Materials>,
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
    for (piece, &precedence) in scenery.pieces.iter().zip(&scenery.precedence) {
        let key = (piece.subject, piece.mesh.triangles.is_empty());
        let old = before.shown.remove(&key);
        // A force element makes its mesh anew each time, even at rest, and its copies share it.
        let mesh = match (&last, &old) {
            (Some((given, kept)), _) if Arc::ptr_eq(given, &piece.mesh) => kept.clone(),
            (_, Some(old)) if is_same_shape(&old.mesh, piece) => old.mesh.clone(),
            _ => piece.mesh.clone(),
        };
        last = Some((piece.mesh.clone(), mesh.clone()));
        let piece = Piece {
            mesh,
            shades: piece.shades.clone(),
            ..*piece
        };
        let handles = kept.upload(&mut before, &piece, &mut stores.meshes);
        let material = PartMaterial::new(&piece, precedence, &scenery);
        let shared = material.likeness().map(|likeness| {
            let find = || {
                (before.shared.remove(&likeness)).unwrap_or_else(|| stores.add(material.clone()))
            };
            kept.shared.entry(likeness).or_insert_with(find).clone()
        });
        let (shown, is_changed) = stores.show(old, &piece, handles, material, shared);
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
    let terms = normal.extend(plane.height_of(pose.translation)).to_array();
    Some(terms.map(|term| (term / f64::from(f32::EPSILON)).round() as i64))
}

impl Kept {
    fn upload(&mut self, before: &mut Self, piece: &Piece, meshes: &mut Assets<Mesh>) -> Layers {
        let shades = piece
            .shades
            .as_ref()
            .map_or(0, |shades| Arc::as_ptr(shades).addr());
        let key = ([Arc::as_ptr(&piece.mesh).addr(), shades], cut_of(piece));
        let entry = self.uploads.entry(key).or_insert_with(|| {
            before.uploads.remove(&key).unwrap_or_else(|| {
                let layers = layers(piece).map(|mesh| Some(meshes.add(mesh?)));
                (
                    (
                        Arc::downgrade(&piece.mesh),
                        piece.shades.as_ref().map(Arc::downgrade),
                    ),
                    layers,
                )
            })
        });
        entry.1.clone()
    }
}

/// What is wholly cut away is left out here; the shader trims the rest.
fn layers(piece: &Piece) -> [Option<Mesh>; 3] {
    let is_kept = |point: &geometry::Vec3| {
        let point = piece.world_from_mesh.transform_point(*point);
        piece
            .section
            .is_none_or(|plane| plane.height_of(point) <= 0.0)
    };
    let (mesh, cap) = (&piece.mesh, piece.cap().unwrap_or_default());
    let kept = Vec::from_iter(mesh.positions.iter().map(is_kept));
    let triangles = mesh.triangles.iter();
    let triangles = triangles.filter(|corners| corners.iter().any(|&i| kept[i as usize]));
    let edges = mesh.edges.iter().filter(|ends| ends.iter().any(is_kept));
    let ends = Vec::from_iter(edges.chain(&cap.edges).flatten().copied());
    [
        faces(mesh, triangles.flatten().copied().collect()).map(|faces| match &piece.shades {
            Some(shades) => faces.with_inserted_attribute(Mesh::ATTRIBUTE_UV_0, shades.to_vec()),
            None => faces,
        }),
        faces(&cap, cap.triangles.as_flattened().to_vec()),
        (!ends.is_empty()).then(|| with_points(PrimitiveTopology::LineList, &ends)),
    ]
}

fn faces(mesh: &geometry::Mesh, corners: Vec<u32>) -> Option<Mesh> {
    (!corners.is_empty()).then(|| {
        with_points(PrimitiveTopology::TriangleList, &mesh.positions)
            .with_inserted_attribute(Mesh::ATTRIBUTE_NORMAL, singles(&mesh.normals))
            .with_inserted_indices(Indices::U32(corners))
    })
}

fn with_points(topology: PrimitiveTopology, points: &[geometry::Vec3]) -> Mesh {
    Mesh::new(topology, RenderAssetUsages::RENDER_WORLD)
        .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, singles(points))
}

fn singles(vectors: &[geometry::Vec3]) -> Vec<Vec3> {
    vectors.iter().copied().map(single).collect()
}

impl Stores<'_, '_> {
    fn add(&mut self, material: PartMaterial) -> Materials {
        material.with_cut_face().map(|own| self.materials.add(own))
    }

    /// Brings a piece's entities up to date, and returns whether that changed anything.
    fn show(
        &mut self,
        old: Option<Shown>,
        piece: &Piece,
        handles: Layers,
        material: PartMaterial,
        shared: Option<Materials>,
    ) -> (Shown, bool) {
        let transform = super::transform(&piece.world_from_mesh);
        let is_shared = shared.is_some();
        let own = old.as_ref().filter(|old| !old.is_shared);
        let materials = (shared.or(own.map(|own| own.materials.clone())))
            .unwrap_or_else(|| self.add(material.clone()));
        let is_swapped = old.as_ref().is_some_and(|old| old.materials != materials);
        let mut shown = Shown {
            mesh: piece.mesh.clone(),
            transform: old.as_ref().map_or(transform, |old| old.transform),
            layers: old.map(|old| old.layers).unwrap_or_default(),
            materials,
            is_shared,
        };
        let is_repainted = !is_shared
            && (self.materials.get(&shown.materials[0]))
                .is_none_or(|present| !present.looks_like(&material));
        if is_repainted {
            for (handle, material) in shown.materials.iter().zip(material.with_cut_face()) {
                _ = self.materials.insert(handle, material);
            }
        }
        let is_moved = !(shown.transform.translation).abs_diff_eq(transform.translation, STILL)
            || !(shown.transform.rotation).abs_diff_eq(transform.rotation, STILL);
        if is_moved {
            shown.transform = transform;
        }
        let mut has_changed = is_repainted || is_swapped || is_moved;
        for (index, (layer, wanted)) in shown.layers.iter_mut().zip(handles).enumerate() {
            has_changed |= layer.as_ref().map(|(_, mesh)| mesh) != wanted.as_ref();
            let material = MeshMaterial3d(shown.materials[usize::from(index == CUT_FACE)].clone());
            *layer = match (layer.take(), wanted) {
                (Some((entity, present)), Some(mesh)) => {
                    if present != mesh {
                        self.commands.entity(entity).insert(Mesh3d(mesh.clone()));
                    }
                    if is_swapped {
                        self.commands.entity(entity).insert(material);
                    }
                    if is_moved {
                        self.commands.entity(entity).insert(transform);
                    }
                    Some((entity, mesh))
                }
                (None, Some(mesh)) => {
                    let parts = (Mesh3d(mesh.clone()), material, transform);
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
