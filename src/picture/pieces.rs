//! The meshes to draw for a moment of a run.

use std::sync::Arc;

use super::Look;
use super::palette::{COLLISION, load_color, mix};
use crate::geometry::{Mesh, Pose};
use crate::model::presentation::Plane;
use crate::model::{Color, Event, EventKind, Id, PartId};
use crate::sim::Simulation;

/// Seconds for which a collision that does not fail the run stays highlighted.
const BUMP_SHOWN: f64 = 2.0;
/// How much of a colliding part's own colour gives way to red.
const HIGHLIGHT: f64 = 0.75;
/// And of a marked part's, to its mark.
const MARK: f64 = 0.55;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Subject {
    Part(PartId),
    /// Something that a force element draws, such as one disc of a stack.
    Figure {
        figure: usize,
        copy: usize,
    },
}

pub struct Piece {
    pub subject: Subject,
    /// A part's is the same `Arc` at every moment; a figure's may change with its load.
    pub mesh: Arc<Mesh>,
    pub world_from_mesh: Pose,
    /// With the collision highlight, or a figure's load colour, already in it.
    pub color: Color,
    pub is_see_through: bool,
    /// The plane that cuts it, in the world.
    pub section: Option<Plane>,
    /// Of a stress field, in place of the colour: see [`super::field::PaintedPart::shades`].
    pub shades: Option<Arc<Vec<[f32; 2]>>>,
}

impl Piece {
    /// The face that the section lays open, in the mesh's frame; `None` if the plane misses it.
    pub fn cap(&self) -> Option<Mesh> {
        let (plane, pose) = (self.section?, &self.world_from_mesh);
        let point = pose.inverse_transform_point(plane.point);
        let cap = self.mesh.cap(point, pose.rotation.inverse() * plane.normal);
        (!cap.triangles.is_empty()).then_some(cap)
    }
}

/// Every part that has a shape and is not hidden, then the figures of the force elements.
pub fn pieces(simulation: &Simulation, look: &Look) -> Vec<Piece> {
    let (machine, drawing) = (&simulation.machine, simulation.drawing());
    let hit: Vec<PartId> = collisions(simulation)
        .filter(|_| !look.is_plain)
        .flat_map(|event| event.parts.clone())
        .collect();
    let parts = PartId::each(&machine.model.parts);
    let parts = parts
        .filter(|(id, _)| !look.hide.contains(id))
        .filter_map(|(id, part)| {
            let highlight = if hit.contains(&id) { HIGHLIGHT } else { 0.0 };
            let mark = look.marked.iter().find(|(marked, _)| *marked == id);
            let color = mark.map_or(part.color, |&(_, mark)| mix(part.color, mark, MARK));
            Some(Piece {
                subject: Subject::Part(id),
                mesh: part.shape.as_ref()?.mesh().clone(),
                world_from_mesh: Pose::from_translation(look.shift(id)) * drawing.frame(Some(id)),
                color: mix(color, COLLISION, highlight),
                is_see_through: look.see_through.contains(&id),
                section: look.section_of(id),
                shades: None,
            })
        });
    let mut pieces: Vec<Piece> = parts.collect();
    if pieces.len() == 1 && !look.hide.is_empty() {
        // A part that is shown alone is shown without the machine's springs and chains.
        return pieces;
    }
    for (index, figure) in machine.physics.figures(&drawing).into_iter().enumerate() {
        pieces.extend(
            figure
                .copies
                .iter()
                .enumerate()
                .map(|(copy, placed)| Piece {
                    subject: Subject::Figure {
                        figure: index,
                        copy,
                    },
                    mesh: figure.mesh.clone(),
                    world_from_mesh: Pose::from_translation(
                        look.shift_at(placed.world_from_mesh.translation),
                    ) * placed.world_from_mesh,
                    color: (placed.utilisation.filter(|_| !look.is_plain))
                        .map_or(figure.color, load_color),
                    is_see_through: false,
                    section: look.section,
                    shades: None,
                }),
        );
    }
    pieces
}

/// The collisions to highlight, oldest first. One that fails the run stays, as the damage would.
pub fn collisions(simulation: &Simulation) -> impl DoubleEndedIterator<Item = &Event> {
    simulation.events.iter().filter(|event| {
        event.kind == EventKind::Collision
            && (event.fails || simulation.time() - event.time <= BUMP_SHOWN)
    })
}
