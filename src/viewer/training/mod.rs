//! The training screens: a name, the list of lessons, the work at the pendant, the debrief, and the
//! trainer's table.

mod cameras;
mod debrief;
mod faults;
mod menu;
mod messages;
mod pace;
mod record;
mod replay;
#[cfg(test)]
mod tests;
mod trainer;
mod welcome;
mod widgets;
mod work;

use std::sync::Arc;

use bevy::prelude::{App, ResMut, Resource};
use bevy_egui::egui::Ui;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass};

pub use record::{RecordScreen, view_record};

use super::app;
use super::stage::Stage;
use crate::error::{Error, Result};
use crate::model::index_of;
use crate::sim::Machine;
use crate::training::{Course, Mode, Offer, Records, Register, Roster, Words};
use debrief::{Leaving, Review};
use menu::Menu;
use trainer::Trainer;
use welcome::Welcome;
use widgets::Tongue;
use work::Work;

/// What the trainer has settled on the command line.
pub struct Classroom {
    pub course: Course,
    pub roster: Roster,
    pub records: Records,
    pub language: String,
    /// These two narrow the course down.
    pub scene: Option<String>,
    pub lesson: Option<String>,
    pub mode: Option<Mode>,
    pub seed: Option<u64>,
    /// Index into the lesson's cases.
    pub case: Option<usize>,
    pub trainee: Option<String>,
    pub is_for_trainer: bool,
}

/// What every screen may look at.
struct Class {
    room: Classroom,
    machines: Vec<Arc<Machine>>,
    register: Register,
    tongue: Tongue,
}

#[derive(Resource)]
struct School {
    class: Class,
    /// The present trainee's.
    menu: Menu,
    screen: Screen,
}

enum Screen {
    Welcome(Welcome),
    Menu,
    Work(Box<Work>),
    Debrief(Box<Review>),
    Trainer(Box<Trainer>),
}

/// Where a screen sends its user.
enum Turn {
    ToWelcome,
    ToTrainer,
    SitDown(String),
    ToMenu,
    Begin(Mode),
    ToDebrief(Box<Review>),
}

/// Opens the training screen, and returns when its window is closed.
pub fn train(room: Classroom) -> Result<()> {
    let school = School::open(room)?;
    app::run(|app: &mut App| {
        app.insert_resource(school)
            .add_systems(EguiPrimaryContextPass, draw);
    })
}

fn draw(
    mut contexts: EguiContexts,
    mut school: ResMut<School>,
    mut stage: ResMut<Stage>,
) -> bevy::prelude::Result {
    school.show(&mut app::root_ui(contexts.ctx_mut()?), &mut stage);
    Ok(())
}

impl Classroom {
    fn has(&self, offer: &Offer) -> bool {
        self.scene
            .iter()
            .all(|scene| *scene == offer.machine.scene.name)
            && self
                .lesson
                .iter()
                .all(|lesson| *lesson == offer.lesson.name)
    }
}

impl Class {
    /// For a screen that shows no machine's texts. A scene may bring the screens' own.
    fn words(&self) -> Words {
        self.tongue.words(self.machines.first())
    }

    fn words_of(&self, scene: &str) -> Words {
        Words::for_scene(&self.tongue.language, scene, &self.machines)
    }

    /// Returns what is wrong with the records, if anything is.
    fn refresh(&mut self) -> Option<String> {
        let failure = self.register.refresh().err();
        (failure.as_ref().or(self.register.damaged.first())).map(Error::to_string)
    }
}

impl School {
    fn open(room: Classroom) -> Result<Self> {
        let offers = &room.course.offers;
        if let Some(wanted) = &room.lesson {
            index_of(
                "lesson",
                wanted,
                offers.iter().map(|offer| &offer.lesson.name),
            )?;
        }
        if !offers.iter().any(|offer| room.has(offer)) {
            return Err(match &room.course.path {
                Some(path) => Error::new(format!("{} assigns no such lesson", path.display())),
                None => Error::new("this scene has no lessons").with_help(
                    "`mechtwin train` offers the shipped ones; docs/training.md tells how to write one",
                ),
            });
        }
        room.records.prepare()?;
        let machines = room.course.machines();
        let first = match room.trainee.clone().filter(|name| !name.is_empty()) {
            _ if room.is_for_trainer => Turn::ToTrainer,
            Some(name) => Turn::SitDown(name),
            None => Turn::ToWelcome,
        };
        let mut school = Self {
            class: Class {
                register: Register::read(&room.records, &machines)?,
                tongue: Tongue::new(&room.language, &machines),
                machines,
                room,
            },
            menu: Menu::default(),
            screen: Screen::Menu,
        };
        school.take(first);
        Ok(school)
    }

    fn show(&mut self, ui: &mut Ui, stage: &mut Stage) {
        let class = &mut self.class;
        let turn = match &mut self.screen {
            Screen::Welcome(welcome) => welcome.show(ui, class),
            Screen::Menu => self.menu.show(ui, stage, class),
            Screen::Work(work) => work.show(ui, stage),
            Screen::Trainer(trainer) => trainer.show(ui, stage, class),
            Screen::Debrief(review) => {
                (review.show(ui, stage, &mut class.tongue)).map(|leaving| match leaving {
                    Leaving::Back => Turn::ToMenu,
                    Leaving::Again(mode) => Turn::Begin(mode),
                })
            }
        };
        if let Some(turn) = turn {
            self.take(turn);
            // A button that kept the focus would take the pendant's keys.
            ui.memory_mut(|memory| memory.stop_text_input());
            ui.ctx().request_repaint();
        }
    }

    fn take(&mut self, turn: Turn) {
        // Leaving the work completes its record, which the list must then count.
        self.screen = Screen::Menu;
        let class = &mut self.class;
        if let Turn::SitDown(name) = &turn {
            self.menu = Menu::of(name, class);
        }
        self.menu.refresh(class);
        self.screen = match turn {
            Turn::ToWelcome => Screen::Welcome(Welcome::default()),
            Turn::ToTrainer => Screen::Trainer(Box::default()),
            Turn::SitDown(_) | Turn::ToMenu => Screen::Menu,
            Turn::ToDebrief(review) => Screen::Debrief(review),
            Turn::Begin(mode) => {
                (self.menu.begin(mode, class).map(Box::new)).map_or(Screen::Menu, Screen::Work)
            }
        };
    }
}
