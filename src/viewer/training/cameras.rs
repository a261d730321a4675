//! The views that a trainee may choose from, and how much they give away.

use bevy_egui::egui::{Key, Popup, Response, Ui};

use super::widgets::{FINGER, action, is_struck, row, toggle};
use crate::geometry::Vec2;
use crate::model::presentation::{Plane, View};
use crate::picture::Subject;
use crate::review::{overlay, walked_up};
use crate::sim::{Machine, Simulation};
use crate::training::{Attempt, Words, phrase};
use crate::viewer::stage::Stage;

/// An operator can lean in to this share of the view, or to this many metres: not into the machine.
const CLOSEST: [f64; 2] = [0.25, 0.5];
/// By how much a press on a zoom button, or on the machine, changes the view.
const STRIDE: f64 = 1.6;

#[derive(Clone, Copy, PartialEq)]
pub enum Sight {
    /// From outside, in the machine's own colours.
    Operator,
    /// From outside at first, with the sections on offer.
    Learner,
    /// As a learner's, and with the stresses on offer.
    Onlooker,
    /// In section, with the stresses on offer.
    Teacher,
}

pub struct Cameras {
    sight: Sight,
    /// The first is the one to start in.
    views: Vec<View>,
    /// `None` until the stage has been put to the first view.
    chosen: Option<usize>,
    is_close: bool,
    shows_stresses: bool,
}

fn is_from_outside(view: &View) -> bool {
    view.section.is_none() && view.hide.is_empty() && view.see_through.is_empty()
}

impl Cameras {
    /// `wanted` is the lesson's own choice of view.
    pub fn new(machine: &Machine, sight: Sight, wanted: Option<usize>) -> Self {
        let mut views = machine.presentation.views.clone();
        let first = wanted.or(match sight {
            Sight::Teacher => views.iter().position(|view| view.section.is_some()),
            _ => (views.iter().position(is_from_outside))
                .or(views.iter().position(|view| view.section.is_none())),
        });
        let mut first = views.remove(first.unwrap_or(0));
        if sight == Sight::Teacher {
            let (point, normal) = (first.target, first.from);
            first.section.get_or_insert(Plane { point, normal });
        } else {
            (first.section, first.see_through) = (None, Vec::new());
        }
        views.retain(|view| sight != Sight::Operator || is_from_outside(view));
        views.insert(0, first);
        for view in &mut views {
            view.is_plain = sight == Sight::Operator;
        }
        Self::of(sight, views)
    }

    /// The machine's views, after one that has been made for a moment.
    pub fn beginning_with(machine: &Machine, view: &View) -> Self {
        let name = phrase("the place").text;
        let first = View {
            name,
            ..view.clone()
        };
        Self::of(
            Sight::Teacher,
            [&[first], &machine.presentation.views[..]].concat(),
        )
    }

    fn of(sight: Sight, views: Vec<View>) -> Self {
        Self {
            sight,
            views,
            chosen: None,
            is_close: false,
            shows_stresses: false,
        }
    }

    /// A row of buttons. With an `attempt`, the trainee can walk up to its place.
    pub fn choose(
        &mut self,
        ui: &mut Ui,
        stage: &mut Stage,
        now: &Simulation,
        words: &Words,
        attempt: Option<&Attempt>,
    ) {
        let (chosen, mut wanted) = (self.chosen.unwrap_or(0), None);
        ui.spacing_mut().interact_size.y = FINGER;
        ui.horizontal_wrapped(|ui| {
            let name = phrase("View: {name} (F2)").with("name", &self.views[chosen].name);
            Popup::menu(&toggle(ui, &words.tell(&name), false))
                .width(180.0)
                .show(|ui| {
                    for (index, view) in self.views.iter().enumerate() {
                        wanted = wanted.or(row(ui, words.of(&view.name), index == chosen)
                            .clicked()
                            .then_some(index));
                    }
                });
            if is_struck(ui, Key::F2) {
                wanted = Some((chosen + 1) % self.views.len());
            }
            if let Some(attempt) = attempt.filter(|_| self.sight != Sight::Teacher) {
                let text = if self.is_close {
                    words.say("Step back")
                } else {
                    words.say("Walk up")
                };
                match (action(ui, text, Key::F3, false), self.is_close) {
                    (true, true) => wanted = Some(chosen),
                    (true, false) => {
                        stage.set_view(&now.machine, &walked_up(attempt, &self.views[0]));
                        self.is_close = true;
                    }
                    _ => {}
                }
            }
            for (sign, factor) in [("−", STRIDE), ("+", STRIDE.recip())] {
                if toggle(ui, sign, false).clicked() {
                    let size = &mut stage.viewpoint(&now.machine).view.size;
                    *size = (*size * factor).clamp(Vec2::splat(1e-3), Vec2::splat(1e3));
                }
            }
            if matches!(self.sight, Sight::Teacher | Sight::Onlooker) {
                self.shows_stresses ^=
                    toggle(ui, words.say("Stresses"), self.shows_stresses).clicked();
            }
        });
        if let Some(index) = wanted {
            (self.chosen, self.is_close) = (Some(index), false);
            stage.set_view(&now.machine, &self.views[index]);
        }
    }

    /// Fills the rest of `ui` with the machine.
    pub fn show(&mut self, ui: &mut Ui, stage: &mut Stage, now: &Simulation) {
        if self.chosen.is_none() {
            stage.set_view(&now.machine, &self.views[0]);
        }
        let view = &self.views[*self.chosen.get_or_insert(0)];
        if self.sight == Sight::Operator {
            let size = &mut stage.viewpoint(&now.machine).view.size;
            *size = size.max((CLOSEST[0] * view.size).min(Vec2::splat(CLOSEST[1])));
        }
        (stage.options, stage.selected) = (overlay(self.shows_stresses), None);
        // What the workbench has left on the stage, when it opens a record.
        (stage.fields, stage.nearest, stage.chosen) = (None, None, None);
        (stage.is_outdated, stage.shows_gizmo) = (false, false);
        let picture = stage.show(ui, now);
        self.is_close |= walk_to_press(&picture, stage, now).is_some();
    }
}

/// Goes towards the part that has been pressed in the picture, if one has.
fn walk_to_press(picture: &Response, stage: &mut Stage, now: &Simulation) -> Option<()> {
    let at = picture
        .interact_pointer_pos()
        .filter(|_| picture.clicked())?;
    let hit = stage.pick(now, picture.rect, at)?;
    let Subject::Part(part) = hit.subject else {
        return None;
    };
    let viewpoint = stage.viewpoint(&now.machine);
    viewpoint.look_at(now, now.world_from_part(part).transform_point(hit.point));
    viewpoint.view.size = (viewpoint.view.size / STRIDE).max(Vec2::splat(1e-3));
    picture.ctx.request_repaint();
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scene::{Origin, shipped};

    #[test]
    fn an_operator_never_sees_inside_and_a_teacher_starts_in_section() {
        for name in shipped() {
            let machine = Machine::load(&Origin::find(name).unwrap(), &[]).unwrap();
            for wanted in (0..machine.presentation.views.len())
                .map(Some)
                .chain([None])
            {
                for view in Cameras::new(&machine, Sight::Operator, wanted).views {
                    assert!(view.is_plain && view.section.is_none() && view.see_through.is_empty());
                }
                let teacher = Cameras::new(&machine, Sight::Teacher, wanted);
                assert!(teacher.views[0].section.is_some());
            }
        }
    }
}
