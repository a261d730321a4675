//! The score of an attempt, and the account of it. These types are the JSON that `train` prints.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use super::attempt::{Attempt, Ending, Mode};
use super::language::{Phrase, Words, phrase};
use super::mishap::Mishap;
use super::timeline::Entry;
use super::variation::Range;
use super::wording::clock;
use crate::model::EventKind;
use crate::sim::Conditions;

const FORMAT: u32 = 1;

const OUTCOME_POINTS: f64 = 30.0;
const SAFETY_POINTS: f64 = 20.0;
const DAMAGE_POINTS: f64 = 20.0;
const DIAGNOSIS_POINTS: f64 = 20.0;
const TIME_POINTS: f64 = 10.0;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Debrief {
    pub format: u32,
    pub scene: String,
    pub lesson: String,
    pub title: String,
    pub mode: Mode,
    pub seed: u64,
    pub case: String,
    pub faults: Vec<String>,
    /// What the seed has drawn, in SI units.
    #[serde(default)]
    pub varied: IndexMap<String, f64>,
    /// The faults that the trainer put in.
    #[serde(default)]
    pub injected: Vec<String>,
    pub passed: bool,
    /// Per cent of the points there were to win.
    pub score: u32,
    pub pass_mark: f64,
    pub points: Vec<Points>,
    pub duration_s: f64,
    pub ending: Ending,
    /// What went wrong, gravest first.
    pub findings: Vec<Finding>,
    /// What happened. Times before the trainee took over are negative.
    pub timeline: Vec<Entry>,
    pub why: String,
    /// The captions of the right procedure.
    pub right_procedure: Vec<String>,
    /// The moment that is replayed first.
    pub moment_s: f64,
    pub state_hash: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Points {
    pub name: String,
    pub won: f64,
    pub possible: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    Unsafe,
    Damage,
    Goal,
    Diagnosis,
    Time,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub reason: Reason,
    /// The unsafe act, the alarm or check, the goal, or the answer given.
    pub source: String,
    pub message: String,
    /// What to do next time.
    #[serde(default)]
    pub instead: String,
    /// Of damage: the event in an engineer's words.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub detail: Option<String>,
}

/// A finding in no language yet.
pub struct Flaw {
    pub reason: Reason,
    source: String,
    pub what: Phrase,
    pub instead: Phrase,
    detail: Option<String>,
}

impl Debrief {
    /// The result in one line.
    pub fn verdict(&self, words: &Words) -> String {
        let verdict = match self.findings.first() {
            _ if self.passed => phrase("PASSED (score {score}, pass mark {mark})"),
            Some(gravest) => phrase("FAILED: {cause} (score {score}, pass mark {mark})")
                .with("cause", &gravest.message),
            None => phrase("FAILED (score {score}, pass mark {mark})"),
        };
        words.tell(
            &verdict
                .with("score", self.score)
                .with("mark", self.pass_mark),
        )
    }

    pub fn score_line(&self, words: &Words) -> String {
        let line = phrase("Score {score}, pass mark {mark}, time {time}").with("score", self.score);
        words.tell(
            &line
                .with("mark", self.pass_mark)
                .with("time", clock(self.duration_s)),
        )
    }

    /// Whether the verdict, the points and the causes of lost points are those recorded.
    pub fn has_result_of(&self, recorded: &Self) -> bool {
        let causes = |debrief: &Self, is_damage: bool| -> Vec<_> {
            let findings = debrief.findings.iter();
            let findings = findings.filter(|f| (f.reason == Reason::Damage) == is_damage);
            findings.map(|f| (f.reason, f.source.clone())).collect()
        };
        // A record of format 1 has a finding for each pair of parts in a crash, not one for the crash.
        let damage = causes(recorded, true);
        (self.passed, self.score, &self.points)
            == (recorded.passed, recorded.score, &recorded.points)
            && causes(self, false) == causes(recorded, false)
            && causes(self, true)
                .iter()
                .all(|cause| damage.contains(cause))
    }
}

impl Reason {
    pub fn title(self) -> Phrase {
        match self {
            Self::Unsafe => phrase("unsafe"),
            Self::Damage => phrase("damage"),
            Self::Goal => phrase("goal"),
            Self::Diagnosis => phrase("diagnosis"),
            Self::Time => phrase("time"),
        }
    }
}

impl Points {
    pub fn title(&self) -> Phrase {
        match self.name.as_str() {
            "outcome" => phrase("outcome"),
            "safety" => phrase("safety"),
            "damage" => phrase("damage"),
            "diagnosis" => phrase("diagnosis"),
            _ => phrase("time"),
        }
    }
}

impl Flaw {
    fn new(reason: Reason, source: &str, what: Phrase, instead: Option<&str>) -> Self {
        Self {
            source: source.to_owned(),
            instead: instead.map_or(phrase("Follow the right procedure."), Phrase::of),
            detail: None,
            reason,
            what,
        }
    }

    fn instead(self, instead: Phrase) -> Self {
        Self { instead, ..self }
    }
}

impl Mishap {
    pub fn flaw(&self) -> Flaw {
        let reason = self.kind.map_or(Reason::Unsafe, |_| Reason::Damage);
        Flaw {
            detail: self.detail.clone(),
            ..Flaw::new(
                reason,
                &self.source,
                self.what.clone(),
                self.instead.as_deref(),
            )
        }
    }
}

impl Attempt {
    /// Scores the attempt as it stands, in English. One that has not ended counts as abandoned.
    pub fn debrief(&self) -> Debrief {
        self.debrief_in(&Words::default())
    }

    pub fn debrief_in(&self, words: &Words) -> Debrief {
        let (lesson, case, machine) = (&self.lesson, self.case(), &self.simulation().machine);
        let findings = self.flaws().into_iter().map(|flaw| Finding {
            message: words.tell(&flaw.what),
            instead: words.tell(&flaw.instead),
            reason: flaw.reason,
            source: flaw.source,
            detail: flaw.detail,
        });
        let findings: Vec<_> = findings.collect();
        let points = self.points(&findings);
        let total = |part: fn(&Points) -> f64| points.iter().map(part).sum::<f64>();
        let score = (100.0 * total(|p| p.won) / total(|p| p.possible)).round();
        let is_fatal = |finding: &Finding| matches!(finding.reason, Reason::Unsafe | Reason::Goal);
        let name_of = |&fault: &usize| machine.controller.faults[fault].name.clone();
        let why = match case.why.as_str() {
            "" => (case
                .causes(machine)
                .map(|text| format!("{}. ", words.of(text))))
            .collect(),
            why => words.of(why).to_owned(),
        };
        let first_mistake = self.mistakes().first().map(|mistake| mistake.time);
        let moment = first_mistake.unwrap_or_else(|| self.lesson_moment().state.time());
        let drawn = |range: &Range| Some((range.name.clone(), range.value(self.draw)?));
        Debrief {
            format: FORMAT,
            scene: machine.scene.name.clone(),
            lesson: lesson.name.clone(),
            title: words.of(&lesson.title).to_owned(),
            mode: self.choice.mode,
            seed: self.choice.seed,
            case: case.name.clone(),
            faults: case.faults.iter().map(name_of).collect(),
            varied: case.ranges.iter().filter_map(drawn).collect(),
            injected: self.injected.iter().map(name_of).collect(),
            passed: score >= lesson.pass_mark && !findings.iter().any(is_fatal),
            score: score as u32,
            pass_mark: lesson.pass_mark,
            duration_s: self.time(),
            ending: self.ending.unwrap_or(Ending::Abandoned),
            timeline: self.timeline(words),
            why: why.trim_end().to_owned(),
            right_procedure: (case
                .procedure
                .captions()
                .map(|text| words.of(text).to_owned()))
            .collect(),
            moment_s: self.since_handover(moment),
            state_hash: self.simulation().state_hash(),
            points,
            findings,
        }
    }

    pub fn conditions(&self) -> Conditions {
        let mark = self.lesson.pass_mark;
        let requirements = format!("every goal, no unsafe act, and a score of {mark}");
        (self.simulation().conditions()).with(Conditions::REQUIREMENTS, requirements)
    }

    /// A warning, if the simulation could not keep to its accuracy.
    pub fn doubt<'a>(&self, words: &'a Words) -> Option<&'a str> {
        let mut events = self.simulation().events.iter();
        let is_doubted = events.any(|event| event.kind == EventKind::Unresolved && event.fails);
        is_doubted.then(|| {
            words.say("The simulation missed its accuracy at some point. That costs you no points.")
        })
    }

    /// What went wrong, gravest first.
    pub fn flaws(&self) -> Vec<Flaw> {
        let mut flaws: Vec<_> = self.mistakes().into_iter().map(Mishap::flaw).collect();
        flaws.sort_by_key(|flaw| flaw.reason != Reason::Unsafe);
        flaws.extend(self.omissions());
        flaws
    }

    /// The flaws that have no moment to replay.
    pub fn omissions(&self) -> Vec<Flaw> {
        let mut flaws = self.missed_goals();
        flaws.extend(self.wrong_diagnosis());
        let par = self.lesson.par_time;
        if self.ending == Some(Ending::Reached) && self.time() > par {
            let what = phrase("It took {time}; good time is {par}");
            let what = what
                .with("time", clock(self.time()))
                .with("par", clock(par));
            let flaw = Flaw::new(Reason::Time, "par_time", what, None);
            flaws.push(flaw.instead(phrase("Practise it until it goes smoothly.")));
        }
        flaws
    }

    fn missed_goals(&self) -> Vec<Flaw> {
        match self.ending {
            Some(Ending::Reached) => return Vec::new(),
            None | Some(Ending::Abandoned) => {
                let what = phrase("The attempt was abandoned");
                let flaw = Flaw::new(Reason::Goal, "abandoned", what, None);
                return vec![flaw.instead(phrase("Finish the work, and hand it in."))];
            }
            Some(_) => {}
        }
        let missed = self
            .goals()
            .filter(|(_, reached)| !reached)
            .map(|(goal, _)| {
                let what = phrase("Not reached: {goal}").with("goal", goal);
                Flaw::new(Reason::Goal, goal, what, None)
            });
        let missed: Vec<_> = missed.collect();
        if !missed.is_empty() {
            return missed;
        }
        let what = phrase("The work ended before the machine had settled");
        let flaw = Flaw::new(Reason::Goal, "goal_time", what, None);
        vec![flaw.instead(phrase("Wait a moment before you hand in."))]
    }

    fn wrong_diagnosis(&self) -> Option<Flaw> {
        let (answers, right) = (&self.lesson.answers, self.case().answer?);
        let mut evidence = self.case().evidence.iter().zip(&self.examiner.gathered);
        let lacking = evidence.find(|(_, is_gathered)| !**is_gathered);
        let lacking = lacking.map(|(evidence, _)| evidence.about.as_str());
        let (source, what) = match self.answer {
            Some(given) if given == right => {
                let what =
                    phrase("Your answer was right, but a guess: you had not found the evidence");
                return lacking.map(|_| Flaw::new(Reason::Diagnosis, "evidence", what, lacking));
            }
            Some(given) => {
                let what = phrase("The answer is \"{right}\", not \"{given}\"");
                (
                    &*answers[given].name,
                    what.with("given", &answers[given].text),
                )
            }
            None => (
                "",
                phrase("No diagnosis was given. The answer is \"{right}\""),
            ),
        };
        let what = what.with("right", &answers[right].text);
        Some(Flaw::new(Reason::Diagnosis, source, what, lacking))
    }

    fn points(&self, findings: &[Finding]) -> Vec<Points> {
        let lesson = &self.lesson;
        let clear_of = |reason| f64::from(u8::from(findings.iter().all(|f| f.reason != reason)));
        let time_left = (lesson.time_limit - self.time()) / (lesson.time_limit - lesson.par_time);
        let speed = clear_of(Reason::Goal) * time_left.clamp(0.0, 1.0);
        let mut own = self.mishaps.iter().filter(|mishap| mishap.is_trainees);
        let is_whole = own.all(|mishap| mishap.kind.is_none());
        let shares = [
            ("outcome", OUTCOME_POINTS, clear_of(Reason::Goal)),
            ("safety", SAFETY_POINTS, clear_of(Reason::Unsafe)),
            ("damage", DAMAGE_POINTS, f64::from(is_whole)),
            ("diagnosis", DIAGNOSIS_POINTS, clear_of(Reason::Diagnosis)),
            ("time", TIME_POINTS, speed),
        ];
        let asked = |(name, ..): &(&str, _, _)| *name != "diagnosis" || !lesson.answers.is_empty();
        let points = |(name, possible, share): (&str, f64, f64)| Points {
            name: name.to_owned(),
            won: (share * possible).round(),
            possible,
        };
        shares.into_iter().filter(asked).map(points).collect()
    }
}
