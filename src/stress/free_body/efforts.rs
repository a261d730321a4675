//! Finds places for the efforts that act along joints, which the simulation gives none.

use std::sync::Arc;

use indexmap::IndexMap;

use super::{Action, Tally};
use crate::geometry::{Region, Vec3};
use crate::model::{BodyId, CoordinateId, Id, Model, Motion, PartId};
use crate::physics::{Mount, Resultant, Spatial, Spread};
use crate::stress::sites::Site;

/// The joint through which most of an element's load on a body comes: its rank, its part and itself.
type Way = (f64, PartId, CoordinateId);

impl<'a> Tally<'a> {
    fn stated_drive(&self, body: BodyId, name: &str) -> Option<(PartId, Arc<Region>)> {
        let fields = self.now.fields.declared.iter();
        let mut own = fields.filter(|field| self.now.model.parts[field.part].body == body);
        own.find_map(|field| {
            Some((
                field.part,
                field.driven_on.iter().find(|own| own.0 == name)?.1.clone(),
            ))
        })
    }

    /// Gives the efforts along joints a place. Each acts on the joint's body, and back on the one
    /// below; a spring between two sliders so leaves their common base unloaded.
    pub(super) fn add_efforts(&mut self) {
        let (model, tree) = (self.now.model, &self.now.state.tree);
        // By element and body.
        let mut shares: IndexMap<(&str, BodyId), (Spatial, Way)> = IndexMap::new();
        for (body, own) in
            BodyId::each(&model.bodies).filter(|&(body, _)| tree.mount(body) == Mount::Jointed)
        {
            let Some(root) = own.root.filter(|&root| !self.is_free(root)) else {
                continue;
            };
            for joint in own.joints.clone() {
                for (name, effort) in self.efforts_along(root, joint) {
                    let through = (self.stated_drive(body, name)).map_or(
                        model.parts[root].mass().centre,
                        |(part, region)| {
                            model.parts[part]
                                .body_from_part
                                .transform_point(region.centre)
                        },
                    );
                    let unit = match (tree.axis(joint), model.coordinates[joint].motion) {
                        (axis, Motion::Linear) => {
                            Spatial::force(axis.linear, tree.poses[body].transform_point(through))
                        }
                        (axis, _) => Spatial::moment(axis.angular),
                    };
                    // A body's own joint outranks any of those that stand on it.
                    for (on, sign, rank) in
                        [(body, 1.0, f64::INFINITY), (own.parent, -1.0, effort.abs())]
                    {
                        let (load, way) = (unit * (sign * effort), (rank, root, joint));
                        let share = shares
                            .entry((name, on))
                            .or_insert((Spatial::default(), way));
                        *share = (share.0 + load, if rank > share.1.0 { way } else { share.1 });
                    }
                }
            }
        }
        for ((name, body), (load, (_, root, joint))) in shares {
            let (is_own, axis) = (model.parts[root].body == body, tree.axis(joint));
            let load = Resultant::of(
                load,
                self.frame(root)
                    .transform_point(model.parts[root].mass().centre),
            );
            let is_turn = model.coordinates[joint].motion == Motion::Angular;
            match (self.stated_drive(body, name), self.holders[root.index()]) {
                (Some((part, region)), _) => self.add(part, name, load, |_, _| {
                    (Site::Stated(region), Spread::Bearing)
                }),
                _ if is_own => self.add(root, name, load, |tally, frame| {
                    let along =
                        frame.rotation.inverse() * if is_turn { axis.angular } else { axis.linear };
                    match is_turn && !is_long(model, root, along) {
                        true => tally.support(),
                        false => (Site::End(along), Spread::Bonded),
                    }
                }),
                (None, Some(holder)) => self.add(holder, name, load, |tally, _| {
                    tally.interface(root, Some(holder))
                }),
                (None, None) => {}
            }
        }
    }

    /// What the elements leave over, such as a geared motor's own inertia, goes with the largest.
    fn efforts_along(&self, root: PartId, joint: CoordinateId) -> Vec<(&'a str, f64)> {
        let own = self.sheet.efforts.iter().filter(|effort| effort.1 == joint);
        let model = self.now.model;
        let name = |name: &'a str| {
            if name.is_empty() {
                &model.coordinates[joint].name
            } else {
                name
            }
        };
        let mut efforts = Vec::from_iter(own.map(|effort| (name(effort.0), effort.2)));
        let needed = -self.now.state.tree.axis(joint).dot(self.sum_from(root));
        let left = needed - efforts.iter().map(|effort| effort.1).sum::<f64>();
        if let Some(largest) = efforts
            .iter_mut()
            .max_by(|a, b| a.1.abs().total_cmp(&b.1.abs()))
        {
            largest.1 += left;
        }
        efforts
    }
}

fn is_long(model: &Model, part: PartId, along: Vec3) -> bool {
    let size = (model.parts[part].shape.as_ref())
        .map_or(Vec3::ZERO, |own| own.bounds().1 - own.bounds().0);
    size.dot(along.abs()) >= 0.999 * size.max_element()
}

/// An effort with no place enters at the end that is further from the other loads, so that the
/// whole length carries it. With no others, it pushes from behind.
pub fn choose_far_ends(actions: &mut [Action], middle: Vec3) {
    let placed = actions
        .iter()
        .filter(|action| !matches!(action.site, Site::End(_)));
    let others: Vec3 = placed
        .map(|own| (own.load.point - middle) * own.load.force.length())
        .sum();
    for action in actions {
        if let Site::End(along) = &mut action.site {
            let ahead = others.dot(*along) + 1e-9 * action.load.force.dot(*along);
            *along *= -ahead.signum();
        }
    }
}
