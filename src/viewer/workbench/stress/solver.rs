//! Works out stress fields on a thread of its own, coarsely first.

use std::sync::Arc;

use crossbeam_channel::{Receiver, Sender};

use crate::error::{Error, Result};
use crate::model::PartId;
use crate::picture::{FieldLayer, FieldSource, FieldStyle, Look};
use crate::sim::{Recording, Simulation};
use crate::stress::{Member, Quantity, Resolution};

/// All that a field depends on, but for the machine.
#[derive(Clone, PartialEq)]
pub struct Question {
    pub parts: Vec<PartId>,
    pub quantity: Quantity,
    /// Zero for none; `None` to have it fitted.
    pub exaggeration: Option<f64>,
    pub look: Look,
    /// That of the moment on show, or of the run's end. It tells any two apart.
    pub state: (u64, String),
    /// On show. A part that moves is cut elsewhere, though its worst stays.
    pub step: u64,
    pub is_worst_of_run: bool,
    pub is_moving: bool,
}

pub struct Request {
    pub question: Question,
    pub now: Arc<Simulation>,
    /// For the worst over the run.
    pub recording: Option<Recording>,
}

pub struct Answer {
    pub question: Question,
    pub layer: Arc<FieldLayer>,
    pub sources: Vec<FieldSource>,
    /// The moment that it shows, or the end of the run whose worst it shows.
    pub time: f64,
}

pub enum News {
    /// What is being done, and the parts whose progress tells how far.
    Working(String, Vec<Arc<Member>>),
    Answer(Box<Answer>),
    /// This part can have no field; without a part, the work has failed.
    Refused(Option<PartId>, Error),
    Idle,
}

/// For one load of a machine. Dropping it ends the thread, once the solve under way is done.
pub struct Solver {
    pub requests: Sender<Request>,
    pub news: Receiver<News>,
}

struct Worker {
    requests: Receiver<Request>,
    news: Sender<News>,
    /// The latest request, if it has come during the work on another.
    next: Option<Request>,
    /// The parts last solved, and how finely.
    solved: Option<(Vec<PartId>, Resolution)>,
    /// The worst of a run, with that run's state.
    surveyed: Option<((u64, String), Vec<FieldSource>)>,
    /// The scale's top while the machine moves.
    top: Option<(Quantity, f64)>,
}

impl Solver {
    pub fn start() -> Self {
        let ((requests, asked), (told, news)) = (
            crossbeam_channel::unbounded(),
            crossbeam_channel::unbounded(),
        );
        let mut worker = Worker {
            requests: asked,
            news: told,
            next: None,
            solved: None,
            surveyed: None,
            top: None,
        };
        std::thread::spawn(move || {
            while let Some(request) = worker.take_request() {
                if let Err(error) = worker.answer(&request) {
                    worker.tell(News::Refused(None, error));
                }
                if !worker.is_overtaken() {
                    worker.tell(News::Idle);
                }
            }
        });
        Self { requests, news }
    }
}

impl Worker {
    fn is_overtaken(&mut self) -> bool {
        self.next = self.requests.try_iter().last().or(self.next.take());
        self.next.is_some()
    }

    fn take_request(&mut self) -> Option<Request> {
        self.is_overtaken();
        self.next.take().or_else(|| self.requests.recv().ok())
    }

    /// Returns whether anybody still listens.
    fn tell(&self, news: News) -> bool {
        self.news.send(news).is_ok()
    }

    fn answer(&mut self, request: &Request) -> Result<()> {
        let (question, mut now) = (&request.question, request.now.clone());
        if !now.physics.has_loads() {
            Arc::make_mut(&mut now).step();
        }
        let solved = (self.solved.as_ref())
            .filter(|(parts, _)| *parts == question.parts)
            .map(|(_, finest)| *finest);
        if solved.is_none() {
            self.tell(News::Working("Laying out the cells".to_owned(), Vec::new()));
        }
        let members = question.parts.iter().filter_map(|&part| {
            let refuse = |error| _ = self.tell(News::Refused(Some(part), error));
            now.machine.member(part).map_err(refuse).ok()
        });
        let members = Vec::from_iter(members);
        if members.is_empty() {
            return Ok(());
        }
        if let Some(recording) = &request.recording
            && !self.survey(request, recording, &members)?
        {
            return Ok(());
        }
        // Factorising fine cells would fall too far behind a machine that moves. Once that is done,
        // they are the quickest.
        let finest = if question.is_moving && solved < Some(Resolution::Fine) {
            Resolution::Coarse
        } else {
            Resolution::Fine
        };
        let first = match question.is_worst_of_run {
            true => finest,
            false => solved.unwrap_or(Resolution::Sketch).min(finest),
        };
        let all = [Resolution::Sketch, Resolution::Coarse, Resolution::Fine];
        for resolution in all.into_iter().filter(|own| (first..=finest).contains(own)) {
            if Some(resolution) > solved {
                let cells = if resolution == Resolution::Fine {
                    "fine"
                } else {
                    "coarse"
                };
                if !self.tell(News::Working(
                    format!("Solving on {cells} cells"),
                    members.clone(),
                )) {
                    break;
                }
                self.solved = Some((question.parts.clone(), resolution));
            }
            let answer = self.solve(request, &now, &members, resolution)?;
            self.tell(News::Answer(Box::new(answer)));
            if resolution >= Resolution::Coarse && self.is_overtaken() {
                break;
            }
        }
        Ok(())
    }

    fn solve(
        &mut self,
        request: &Request,
        now: &Simulation,
        members: &[Arc<Member>],
        resolution: Resolution,
    ) -> Result<Answer> {
        let question = request.question.clone();
        let sources = match self.surveyed.as_ref().filter(|_| question.is_worst_of_run) {
            Some((_, sources)) => sources.clone(),
            None => (members
                .iter()
                .map(|member| FieldSource::at_present(now, member.part, resolution)))
            .collect::<Result<_>>()?,
        };
        let held = self
            .top
            .filter(|(quantity, _)| question.is_moving && *quantity == question.quantity);
        let style = FieldStyle {
            quantity: question.quantity,
            resolution,
            exaggeration: (question.exaggeration)
                .unwrap_or_else(|| FieldStyle::fitted_exaggeration(now, &sources)),
            top: held.map(|(_, top)| top),
        };
        let layer = Arc::new(FieldLayer::new(now, &question.look, &sources, style)?);
        // With no load at all, the scale's top is arbitrary.
        let is_loaded = layer.parts.iter().any(|part| part.peak.0 > 0.0);
        self.top = is_loaded.then_some((question.quantity, layer.top)).or(held);
        let ticks = request
            .recording
            .as_ref()
            .map(|recording| recording.steps as f64);
        Ok(Answer {
            time: ticks.map_or(request.now.time(), |ticks| {
                ticks * now.machine.model.settings.time_step
            }),
            question,
            layer,
            sources,
        })
    }

    /// Repeats the run for each part's worst moments. Returns false if that is no longer wanted.
    fn survey(
        &mut self,
        request: &Request,
        recording: &Recording,
        members: &[Arc<Member>],
    ) -> Result<bool> {
        let (question, parts) = (
            &request.question,
            Vec::from_iter(members.iter().map(|member| member.part)),
        );
        let is_known = |(state, sources): &(_, Vec<FieldSource>)| {
            *state == question.state
                && sources
                    .iter()
                    .map(|source| source.member.part)
                    .eq(parts.iter().copied())
        };
        if self.surveyed.as_ref().is_some_and(is_known) {
            return Ok(true);
        }
        let mut run = recording.start(request.now.machine.clone())?;
        run.survey(&parts)?;
        for percent in 0..=100 {
            self.is_overtaken();
            let is_wanted = self
                .next
                .as_ref()
                .map(|next| &next.question)
                .is_none_or(|next| {
                    next.is_worst_of_run
                        && (&next.state, &next.parts) == (&question.state, &question.parts)
                });
            if !is_wanted
                || !self.tell(News::Working(
                    format!("Going through the run: {percent} %"),
                    Vec::new(),
                ))
            {
                return Ok(false);
            }
            run.step_to(recording.steps * percent / 100, |_| {});
        }
        self.tell(News::Working(
            "Solving on fine cells".to_owned(),
            members.to_vec(),
        ));
        let sources = parts
            .iter()
            .map(|&part| FieldSource::worst_of(run.simulation(), part));
        self.surveyed = Some((question.state.clone(), sources.collect::<Result<_>>()?));
        Ok(true)
    }
}
