//! The screens laid out at 1280×720 without a window, to find texts that are cut off.

use bevy_egui::egui::{self, Rect, Shape, pos2};

use super::*;
use crate::scene::Origin;
use crate::sim::{Plan, Stepping};
use crate::viewer::{scene_names, theme};

const WINDOW: Rect = Rect::from_min_max(pos2(0.0, 0.0), pos2(1280.0, 720.0));

/// The texts that are cut short, or that are not wholly in view. A list may run on below.
fn cut_off(context: &egui::Context, school: &mut School, may_scroll: bool) -> Vec<String> {
    let input = egui::RawInput {
        screen_rect: Some(WINDOW),
        ..Default::default()
    };
    let mut stage = Stage::default();
    let mut frame = || context.run_ui(input.clone(), |ui| school.show(ui, &mut stage));
    let [.., settled] = [frame(), frame(), frame()];
    let cut = settled.shapes.iter().filter_map(|clipped| {
        let Shape::Text(text) = &clipped.shape else {
            return None;
        };
        let (whole, room) = (
            text.visual_bounding_rect(),
            clipped.clip_rect.intersect(WINDOW).expand(1.0),
        );
        let is_in_view = room.x_range().contains(whole.left())
            && room.x_range().contains(whole.right())
            && (may_scroll || whole.bottom() <= room.bottom());
        (text.galley.elided || whole.is_positive() && !is_in_view)
            .then(|| text.galley.text().to_owned())
    });
    cut.collect()
}

#[test]
fn every_lesson_fits_the_window_in_every_language() {
    let folder = tempfile::tempdir().unwrap();
    let load = |name| {
        let (origin, stepping) = (Origin::find(name).unwrap(), Stepping::new(None).unwrap());
        Arc::new(Machine::load_for(&origin, &[], &Plan::default(), stepping).unwrap())
    };
    let course = Course::open(&Vec::from_iter(scene_names().into_iter().map(load))).unwrap();
    let (lessons, context) = (course.offers.len(), egui::Context::default());
    theme::dress(&context);
    let mut school = School::open(Classroom {
        course,
        roster: Roster::default(),
        records: Records::at(Some(folder.path())).unwrap(),
        language: "en".to_owned(),
        scene: None,
        lesson: None,
        mode: None,
        seed: Some(0),
        case: None,
        trainee: Some("Jiří".to_owned()),
        is_for_trainer: false,
    })
    .unwrap();
    let mut cut = std::collections::BTreeSet::new();
    for language in ["en", "cs", "de"] {
        school.class.tongue.language = language.to_owned();
        let mut look = |school: &mut School, turn, may_scroll| {
            school.take(turn);
            if let Screen::Work(work) = &school.screen {
                work.sitting.desk().is_paused = true;
            }
            cut.extend(cut_off(&context, school, may_scroll));
        };
        for lesson in 0..lessons {
            school.menu.chosen = lesson;
            look(&mut school, Turn::ToMenu, true);
            look(&mut school, Turn::Begin(Mode::Practice), false);
            let Screen::Work(work) = &school.screen else {
                panic!("lesson {lesson} has not begun");
            };
            let review = Review::new(work.sitting.desk().attempt.clone(), None, None);
            look(&mut school, Turn::ToDebrief(Box::new(review)), true);
        }
        look(&mut school, Turn::ToWelcome, false);
        look(&mut school, Turn::ToTrainer, true);
    }
    assert!(cut.is_empty(), "{cut:#?}");
}
