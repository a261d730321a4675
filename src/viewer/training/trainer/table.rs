//! Trainees by lessons. A press on a name, a title or a cell chooses it, and a second lets it go.

use bevy_egui::egui::{
    Align, Response, ScrollArea, Sense, Stroke, StrokeKind, Ui, WidgetInfo, WidgetType, vec2,
};

use super::Trainer;
use crate::model::Color;
use crate::picture::palette::{ACCENT, FAINT_INK, INK, PAPER, RULE, mix};
use crate::review::{lessons_of, trainees_of};
use crate::training::{Words, finds, phrase};
use crate::viewer::pendant::fitted;
use crate::viewer::theme::{BODY, SMALL, paint};
use crate::viewer::training::Class;
use crate::viewer::training::widgets::{standing_color, toggle};

pub const ATTEMPT_HEIGHT: f32 = 54.0;
const ROW_HEIGHT: f32 = 48.0;
const LESSONS_ABREAST: usize = 5;
const GAP: f32 = 3.0;

/// A box to press, with a line in colour over a few fainter ones.
pub fn cell(
    ui: &mut Ui,
    size: [f32; 2],
    (head, color): (&str, Color),
    body: &str,
    is_chosen: bool,
) -> Response {
    let (rect, response) = ui.allocate_exact_size(size.into(), Sense::click());
    let blue = if is_chosen {
        0.2
    } else {
        0.08 * f64::from(response.hovered())
    };
    let (fill, rim) = (
        paint(mix(PAPER, ACCENT, blue)),
        Stroke::new(1.0, paint(RULE)),
    );
    ui.painter().rect(rect, 3, fill, rim, StrokeKind::Inside);
    let room = rect.shrink2(vec2(6.0, 2.0));
    let (upper, lower) = room.split_top_bottom_at_y(room.top() + 18.0);
    fitted(
        ui,
        head,
        BODY,
        paint(color),
        if body.is_empty() { room } else { upper },
        Align::Min,
    );
    fitted(ui, body, SMALL, paint(FAINT_INK), lower, Align::Min);
    response.widget_info(|| WidgetInfo::selected(WidgetType::Button, true, is_chosen, head));
    response
}

impl Trainer {
    pub(super) fn table(&mut self, ui: &mut Ui, class: &Class, words: &Words) {
        let offers: Vec<_> = class
            .room
            .course
            .offers
            .iter()
            .filter(|offer| class.room.has(offer))
            .collect();
        let lessons = lessons_of(&offers, &self.rows);
        let pages: Vec<_> = lessons.chunks(LESSONS_ABREAST).collect();
        ui.horizontal_wrapped(|ui| {
            for (index, page) in pages.iter().enumerate().filter(|_| pages.len() > 1) {
                let first = index * LESSONS_ABREAST;
                let text = phrase("Lessons {first} to {last}")
                    .with("first", first + 1)
                    .with("last", first + page.len());
                if toggle(ui, &words.tell(&text), index == self.page).clicked() {
                    self.page = index;
                }
            }
        });
        let page = pages[self.page.min(pages.len() - 1)];
        let mut trainees = trainees_of(class.room.roster.names(), &self.rows);
        trainees.retain(|name| finds(&self.search, name));
        ui.spacing_mut().item_spacing = vec2(GAP, GAP);
        let width = (ui.available_width() - 12.0) / (LESSONS_ABREAST + 1) as f32 - GAP;
        let (size, mut wanted) = ([width, ROW_HEIGHT], None);
        let column = |[scene, lesson, _]: [&String; 3]| Some([scene.clone(), lesson.clone()]);
        let chosen = (self.trainee.clone(), self.lesson.clone());
        let mut offer = |ui: &mut Ui, place, head: (&str, Color), body: &str| {
            if cell(ui, size, head, body, place == chosen).clicked() {
                wanted = Some(if place == chosen { (None, None) } else { place });
            }
        };
        ui.horizontal(|ui| {
            offer(ui, (None, None), (words.say("Everybody"), INK), "");
            for &lesson @ [scene, _, title] in page {
                offer(
                    ui,
                    (None, column(lesson)),
                    (class.words_of(scene).of(title), INK),
                    "",
                );
            }
        });
        ScrollArea::vertical().auto_shrink(false).show_rows(
            ui,
            ROW_HEIGHT,
            trainees.len(),
            |ui, shown| {
                for &name in &trainees[shown] {
                    let own: Vec<_> = self
                        .rows
                        .iter()
                        .filter(|row| row.trainee == *name)
                        .collect();
                    let passed = phrase("lessons passed: {passed} of {all}")
                        .with("passed", own.iter().filter(|row| row.passed).count())
                        .with("all", class.room.course.offers_for(name).len());
                    ui.horizontal(|ui| {
                        offer(
                            ui,
                            (Some(name.clone()), None),
                            (name, INK),
                            &words.tell(&passed),
                        );
                        for &lesson in page {
                            let row = own
                                .iter()
                                .copied()
                                .find(|row| row.is_of(lesson[0], lesson[1]));
                            let standing =
                                row.map_or("–".to_owned(), |row| words.tell(&row.standing()));
                            let figures = row.iter().flat_map(|row| row.figures()).take(2);
                            let figures: Vec<_> =
                                figures.map(|figure| words.tell(&figure)).collect();
                            let place = (Some(name.clone()), column(lesson));
                            offer(
                                ui,
                                place,
                                (&standing, standing_color(row)),
                                &figures.join("\n"),
                            );
                        }
                    });
                }
            },
        );
        if let Some(wanted) = wanted {
            (self.trainee, self.lesson) = wanted;
            ui.ctx().request_repaint();
        }
    }
}
