//! Stress fields on the machine: which parts and which quantity, and how far the work has come.

mod probe;
mod solver;

use std::sync::Arc;

use bevy_egui::egui::{Align2, FontId, Response, RichText, Slider, Ui, vec2};
use crossbeam_channel::TryRecvError;

use super::Desk;
use super::widgets;
use crate::error::Error;
use crate::model::PartId;
use crate::picture::palette::{ACCENT, INK, PAPER};
use crate::picture::{FieldSource, FieldStyle, Look};
use crate::sim::Machine;
use crate::stress::{Member, Quantity};
use crate::viewer::live::Problem;
use crate::viewer::stage::{Place, is_same_scene, same_part};
use crate::viewer::theme::{self, paint};
use solver::{Answer, News, Question, Request, Solver};

const QUANTITIES: [(Quantity, &str); 4] = [
    (Quantity::VonMises, "Von Mises stress"),
    (Quantity::Principal, "Principal stress"),
    (Quantity::Deflection, "Deflection"),
    (Quantity::Utilisation, "Utilisation of the yield strength"),
];

#[derive(Default)]
pub struct Fields {
    pub is_on: bool,
    quantity: Quantity,
    is_worst_of_run: bool,
    is_deformed: bool,
    /// `None` until it is fitted.
    exaggeration: Option<f64>,
    work: Option<Work>,
}

/// What belongs to one load of a machine.
struct Work {
    machine: Arc<Machine>,
    parts: Vec<PartId>,
    solver: Option<Solver>,
    asked: Option<Question>,
    answer: Option<Answer>,
    /// What is being done, if anything is.
    doing: Option<(String, Vec<Arc<Member>>)>,
}

impl Fields {
    fn work(&mut self, machine: &Arc<Machine>) -> &mut Work {
        let old = self
            .work
            .take_if(|work| !Arc::ptr_eq(&work.machine, machine));
        self.work.get_or_insert_with(|| Work {
            parts: match old.filter(|old| is_same_scene(&old.machine, machine)) {
                Some(old) => (old
                    .parts
                    .iter()
                    .filter_map(|&part| same_part(&old.machine.model, part, &machine.model)))
                .collect(),
                None => machine.parts_with_fields(),
            },
            machine: machine.clone(),
            solver: None,
            asked: None,
            answer: None,
            doing: None,
        })
    }

    pub fn has(&self, part: PartId) -> bool {
        self.is_on
            && self
                .work
                .as_ref()
                .is_some_and(|work| work.parts.contains(&part))
    }

    /// Paints a part, or stops painting it.
    pub fn toggle(&mut self, machine: &Arc<Machine>, part: PartId) {
        let had = self.has(part);
        self.is_on = true;
        let parts = &mut self.work(machine).parts;
        parts.retain(|&other| other != part);
        parts.extend((!had).then_some(part));
    }

    /// What is on show, for a saved picture.
    pub fn shown(&self) -> Option<(Vec<FieldSource>, FieldStyle, bool)> {
        let answer = self.work.as_ref()?.answer.as_ref().filter(|_| self.is_on)?;
        Some((
            answer.sources.clone(),
            answer.layer.style,
            answer.question.is_worst_of_run,
        ))
    }

    pub fn is_working(&self) -> bool {
        self.is_on && self.work.as_ref().is_some_and(|work| work.doing.is_some())
    }
}

/// Call once a frame, before the stage is shown.
pub fn follow(desk: &mut Desk) {
    let (fields, machine) = (&mut desk.attention.fields, &desk.now.machine);
    let exaggeration = if fields.is_deformed {
        fields.exaggeration
    } else {
        Some(0.0)
    };
    let (is_on, quantity, is_worst_of_run) =
        (fields.is_on, fields.quantity, fields.is_worst_of_run);
    let work = fields.work(machine);
    if let Some(error) = work.hear() {
        desk.live.problem = Some(Problem::new("The stress could not be worked out.", &error));
    }
    let snapshot = desk.live.snapshot();
    let is_growing = snapshot.is_foreseeing
        || snapshot.is_playing && desk.now.step_count() == desk.head.step_count();
    if !is_on || work.parts.is_empty() {
        (work.solver, work.asked, work.answer, work.doing) = (None, None, None, None);
    } else if !(is_worst_of_run && is_growing) {
        let moment = if is_worst_of_run {
            &desk.head
        } else {
            &desk.now
        };
        let Look {
            section,
            uncut,
            shifts,
            ..
        } = desk.stage.viewpoint(machine).look(&desk.now);
        let question = Question {
            parts: work.parts.clone(),
            look: Look {
                section,
                uncut,
                shifts,
                ..Look::default()
            },
            state: (moment.step_count(), moment.state_hash()),
            step: desk.now.step_count(),
            is_moving: snapshot.is_playing && !is_worst_of_run,
            quantity,
            exaggeration,
            is_worst_of_run,
        };
        if work.asked.as_ref() != Some(&question) {
            _ = work
                .solver
                .get_or_insert_with(Solver::start)
                .requests
                .send(Request {
                    question: question.clone(),
                    now: desk.now.clone(),
                    recording: is_worst_of_run.then(|| desk.live.recording()),
                });
            work.asked = Some(question);
            work.doing.get_or_insert_default();
        }
    }
    // A field of another kind than is asked for would be misread.
    work.answer
        .take_if(|answer| answer.question.is_worst_of_run != is_worst_of_run);
    let answer = work.answer.as_ref();
    desk.stage.fields = answer
        .filter(|_| desk.outdated.is_none())
        .map(|answer| answer.layer.clone());
    let fitted = answer
        .filter(|answer| answer.question.exaggeration.is_none())
        .map(|answer| answer.layer.style.exaggeration);
    fields.exaggeration = fields.exaggeration.or(fitted);
}

impl Work {
    /// Takes the solver's news, and returns the last refusal.
    fn hear(&mut self) -> Option<Error> {
        let mut refusal = None;
        loop {
            match self
                .solver
                .as_ref()
                .map_or(Err(TryRecvError::Empty), |solver| solver.news.try_recv())
            {
                Ok(News::Working(what, members)) => self.doing = Some((what, members)),
                Ok(News::Answer(answer)) => {
                    (self.answer, self.doing) = (Some(*answer), Some(Default::default()))
                }
                Ok(News::Refused(part, error)) => {
                    self.parts.retain(|&other| Some(other) != part);
                    self.answer.take_if(|_| part.is_none());
                    refusal = Some(error);
                }
                Ok(News::Idle) => self.doing = None,
                Err(TryRecvError::Empty) => return refusal,
                Err(TryRecvError::Disconnected) => {
                    (self.solver, self.answer, self.doing) = (None, None, None);
                    return Some(Error::new("the work stopped; the terminal says why"));
                }
            }
        }
    }

    /// What the picture does not tell: that it is still to come, or is of another moment.
    fn remark(&self, is_worst_of_run: bool, desk: &Desk) -> Option<String> {
        let doing = self
            .doing
            .as_ref()
            .filter(|(what, _)| !what.is_empty())
            .map(|(what, members)| {
                let done = members.iter().find_map(|member| member.progress());
                done.map_or(what.clone(), |done| {
                    format!("{what}: {:.0} %", 100.0 * done)
                })
            });
        let half_step = self.machine.model.settings.time_step / 2.0;
        let behind = match &self.answer {
            _ if self.parts.is_empty() => Some("Click a part to see its stress".to_owned()),
            None if is_worst_of_run && self.doing.is_none() => {
                Some("The worst is worked out once the run stops growing".to_owned())
            }
            Some(answer) if is_worst_of_run => ((answer.time - desk.head.time()).abs() > half_step)
                .then(|| format!("The worst up to {:.3} s", answer.time)),
            Some(answer) => ((answer.time - desk.now.time()).abs() > half_step)
                .then(|| format!("The field is that of {:.3} s", answer.time)),
            None => None,
        };
        behind
            .into_iter()
            .chain(doing)
            .reduce(|a, b| format!("{a}. {b}"))
    }
}

pub fn menu(ui: &mut Ui, desk: &mut Desk) {
    let title = match desk.attention.fields.is_on {
        true => RichText::new("Stress ⏷").color(paint(ACCENT)),
        false => "Stress ⏷".into(),
    };
    widgets::menu(ui, title, |ui| {
        let fields = &mut desk.attention.fields;
        ui.checkbox(&mut fields.is_on, "Show stress fields");
        ui.weak("While they show, a click on a part adds or removes it.");
        ui.separator();
        for (quantity, name) in QUANTITIES {
            fields.is_on |= ui
                .radio_value(&mut fields.quantity, quantity, name)
                .clicked();
        }
        ui.separator();
        fields.is_on |= ui
            .checkbox(&mut fields.is_worst_of_run, "The worst over the run")
            .changed();
        if ui
            .checkbox(&mut fields.is_deformed, "Exaggerate the deformation")
            .changed()
        {
            (fields.is_on, fields.exaggeration) = (true, None);
        }
        if let Some(factor) = fields.exaggeration.as_mut().filter(|_| fields.is_deformed) {
            let range = 1.0..=factor.max(1e5);
            ui.add(
                Slider::new(factor, range)
                    .logarithmic(true)
                    .integer()
                    .prefix("× "),
            );
        }
        go_to_peak(ui, desk);
    });
}

/// For the highest peak of those on show.
fn go_to_peak(ui: &mut Ui, desk: &mut Desk) {
    let Some(layer) = desk.stage.fields.clone() else {
        return;
    };
    let Some(highest) = layer
        .parts
        .iter()
        .max_by(|a, b| a.peak.0.total_cmp(&b.peak.0))
    else {
        return;
    };
    if ui.button("Look at the peak").clicked() {
        let place = Place {
            point: desk
                .now
                .world_from_part(highest.part)
                .transform_point(highest.peak.1),
            parts: vec![highest.part],
            gap: None,
        };
        desk.stage
            .viewpoint(&desk.now.machine)
            .show_place(&desk.now, &place);
        ui.close();
    }
    if let Some(result) = highest
        .result
        .as_ref()
        .filter(|_| desk.attention.fields.is_worst_of_run)
        && ui
            .button(format!("Go to the highest stress, {:.3} s", result.time_s))
            .clicked()
    {
        desk.live.go_to(result.time_s);
        ui.close();
    }
}

/// Over the stage: how the work stands, and the value under the pointer.
pub fn annotate(ui: &Ui, stage: &Response, desk: &mut Desk) {
    let fields = &desk.attention.fields;
    let Some(work) = fields
        .work
        .as_ref()
        .filter(|_| fields.is_on && desk.outdated.is_none())
    else {
        return;
    };
    if fields.is_working() {
        ui.request_repaint_after_secs(0.15);
    }
    let painter = ui.painter_at(stage.rect);
    let chip = |text: String, at, align: Align2| {
        let text = painter.layout(
            text,
            FontId::proportional(theme::BODY),
            paint(PAPER),
            0.6 * stage.rect.width(),
        );
        let card = align.anchor_size(at, text.size());
        let card = card.translate((stage.rect.max - vec2(8.0, 6.0) - card.max).min(vec2(0.0, 0.0)));
        painter.rect_filled(card.expand2(vec2(7.0, 3.0)), 4, paint(INK));
        painter.galley(card.min, text, paint(PAPER));
    };
    if let Some(remark) = work.remark(fields.is_worst_of_run, desk) {
        chip(
            remark,
            stage.rect.right_bottom() - vec2(120.0, 14.0),
            Align2::RIGHT_BOTTOM,
        );
    }
    if let (Some(at), Some(layer), Some(camera)) = (
        stage.hover_pos().filter(|_| !stage.dragged()),
        desk.stage.fields.clone(),
        desk.stage.camera(),
    ) {
        let look = desk.stage.viewpoint(&desk.now.machine).look(&desk.now);
        if let Some(text) = probe::read(&layer, &desk.now, &look, (&camera, stage.rect), at) {
            chip(text, at + vec2(20.0, 18.0), Align2::LEFT_TOP);
        }
    }
}
