//! What is cut away, left out and labelled.

use crate::geometry::Vec3;
use crate::model::presentation::{Plane, View};
use crate::model::{Color, Id, PartId};
use crate::physics::Drawing;

/// Starts from a view; the viewer lets users change it.
#[derive(Clone, Default, PartialEq)]
pub struct Look {
    /// In the world.
    pub section: Option<Plane>,
    pub uncut: Vec<PartId>,
    pub hide: Vec<PartId>,
    pub see_through: Vec<PartId>,
    /// The checks to label; without a list, all that have a label.
    pub labels: Option<Vec<usize>>,
    pub contact_arrows: usize,
    /// Every part keeps its own colour, whatever its load or damage.
    pub is_plain: bool,
    /// How far an exploded view has moved each part; empty for none.
    pub shifts: Vec<Vec3>,
    /// What has moved them, and moves the force elements' figures too.
    pub explosion: Option<Explosion>,
    /// Parts that stand out, each tinged with a colour.
    pub marked: Vec<(PartId, Color)>,
}

#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "viewer"), allow(dead_code))]
pub struct Explosion {
    pub centre: Vec3,
    /// Each thing is moved this many times its distance from the centre.
    pub spread: f64,
}

impl Look {
    pub fn of(view: &View, drawing: &Drawing) -> Self {
        Self {
            section: view.section.map(|plane| Plane {
                point: drawing.frame(view.follow).transform_point(plane.point),
                ..plane
            }),
            uncut: view.uncut.clone(),
            hide: view.hide.clone(),
            see_through: view.see_through.clone(),
            labels: view.labels.clone(),
            contact_arrows: view.contact_arrows,
            is_plain: view.is_plain,
            ..Self::default()
        }
    }

    pub fn shift(&self, part: PartId) -> Vec3 {
        self.shifts.get(part.index()).copied().unwrap_or(Vec3::ZERO)
    }

    /// How far the explosion moves something that is centred here. What is cut stays cut.
    pub fn shift_at(&self, point: Vec3) -> Vec3 {
        let across = self.section.map_or(Vec3::ZERO, |plane| plane.normal);
        self.explosion
            .map_or(Vec3::ZERO, |Explosion { centre, spread }| {
                let offset = point - centre;
                spread * (offset - across * across.dot(offset))
            })
    }

    /// The plane that cuts this part, if any does.
    pub fn section_of(&self, part: PartId) -> Option<Plane> {
        self.section.filter(|_| !self.uncut.contains(&part))
    }

    /// Whether a point of a part is in what the section takes away, by more than `slack`.
    pub fn cuts_away(&self, part: PartId, point: Vec3, slack: f64) -> bool {
        (self.section_of(part)).is_some_and(|plane| plane.height_of(point) > slack)
    }
}
