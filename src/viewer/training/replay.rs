//! A stretch of an attempt, simulated again: one moment in slow motion, or the whole.

use bevy_egui::egui::{Key, Panel, Slider, Ui};

use super::cameras::{Cameras, Sight};
use super::widgets::{FINGER, action, padded};
use crate::review::Chapter;
use crate::sim::Run;
use crate::training::{Attempt, Words};
use crate::viewer::stage::Stage;

/// Seconds shown before and after a moment.
const LEAD: f64 = 1.0;
const TAIL: f64 = 0.4;
const SLOW_MOTION: f64 = 0.25;
/// Seconds. A longer frame is a stall, in which the moment must not slip by.
const LONGEST_FRAME: f64 = 0.4;
/// Seconds ahead beyond which a checkpoint is the quicker way.
const FAR: f64 = 2.0;

pub struct Replay {
    cameras: Cameras,
    now: Run,
    /// These are times of the simulation.
    stretch: [f64; 2],
    position: f64,
    speed: f64,
    is_playing: bool,
}

impl Replay {
    /// Without a chapter, all that the trainee did.
    pub fn new(attempt: &Attempt, chapter: Option<&Chapter>) -> Self {
        let machine = &attempt.simulation().machine;
        let (cameras, stretch, speed) = match chapter {
            Some(Chapter { state, view, .. }) => {
                let stretch = [(state.time() - LEAD).max(0.0), state.time() + TAIL];
                (Cameras::beginning_with(machine, view), stretch, SLOW_MOTION)
            }
            None => {
                let stretch = [attempt.handover_time(), attempt.simulation().time()];
                (
                    Cameras::new(machine, Sight::Onlooker, attempt.lesson.view),
                    stretch,
                    1.0,
                )
            }
        };
        Self {
            now: attempt.rewound_to(stretch[0]),
            position: stretch[0],
            is_playing: true,
            cameras,
            stretch,
            speed,
        }
    }

    /// On the trainee's clock.
    pub fn time(&self, attempt: &Attempt) -> f64 {
        attempt.since_handover(self.position)
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        stage: &mut Stage,
        attempt: &Attempt,
        caption: &str,
        words: &Words,
    ) {
        Panel::top("replay views")
            .frame(padded())
            .show_inside(ui, |ui| {
                self.cameras
                    .choose(ui, stage, self.now.simulation(), words, None);
            });
        let transport = Panel::bottom("replay")
            .resizable(false)
            .exact_size(2.0 * FINGER + 24.0);
        transport.frame(padded()).show_inside(ui, |ui| {
            self.transport(ui, attempt, words);
            ui.label(caption);
        });
        if self.is_playing {
            let frame = f64::from(ui.input(|input| input.stable_dt)).min(LONGEST_FRAME);
            self.position = (self.position + self.speed * frame).min(self.stretch[1]);
            self.is_playing = self.position < self.stretch[1];
            ui.ctx().request_repaint();
        }
        let wanted = (self.position / self.now.time_step()).round() as u64;
        if self.now.step_count() > wanted || self.position > self.now.time() + FAR {
            self.now = attempt.rewound_to(self.position);
        }
        self.now.step_to(wanted, |_| {});
        self.cameras.show(ui, stage, self.now.simulation());
    }

    fn transport(&mut self, ui: &mut Ui, attempt: &Attempt, words: &Words) {
        let [first, last] = self.stretch;
        ui.spacing_mut().interact_size.y = FINGER;
        ui.horizontal(|ui| {
            let text = if self.is_playing {
                words.say("Pause")
            } else {
                words.say("Replay")
            };
            if action(ui, text, Key::Space, false) {
                self.is_playing ^= true;
                if self.position >= last {
                    self.position = first;
                }
            }
            ui.spacing_mut().slider_width = (ui.available_width() - 70.0).max(50.0);
            let slider = Slider::new(&mut self.position, first..=last).show_value(false);
            self.is_playing &= !ui.add(slider).is_pointer_button_down_on();
            ui.label(words.number(&format!("{:.2} s", self.time(attempt))));
        });
    }
}
