//! Every shipped lesson against those who do not look. Fixed steps keep these tests quick.

use rayon::prelude::*;

use super::super::rehearsal::rehearse_some;
use super::super::script::Player;
use super::*;
use crate::control::ControlKind;
use crate::sim::{Input, Plan, Stepping};

/// Runs of random pressing at each case, the presses in each, and the seconds between two.
const RUNS: u64 = 6;
const PRESSES: usize = 12;
const PAUSE: f64 = 0.3;

fn machines() -> Vec<Arc<Machine>> {
    let load = |name| {
        let (origin, stepping) = (Origin::find(name).unwrap(), Stepping::new(None).unwrap());
        Arc::new(Machine::load_for(&origin, &[], &Plan::default(), stepping).unwrap())
    };
    crate::scene::shipped().into_iter().map(load).collect()
}

/// For each lesson, an exam at each of its cases, which goes on until it is handed in.
fn exams() -> &'static [Vec<Attempt>] {
    static EXAMS: std::sync::LazyLock<Vec<Vec<Attempt>>> = std::sync::LazyLock::new(|| {
        let mut exams = Vec::new();
        for machine in machines() {
            for lesson in read_lessons(&machine).unwrap() {
                let cases = lesson.cases.len();
                let begin = |case| {
                    let (lesson, mode, seed) =
                        (lesson.name.clone(), Mode::Exam, seed_for(case, cases, 1));
                    let mut exam = Attempt::begin(&machine, Choice { lesson, mode, seed }).unwrap();
                    exam.ends_at_goals = false;
                    exam
                };
                exams.push((0..cases).map(begin).collect());
            }
        }
        exams
    });
    &EXAMS
}

fn name_of(exam: &Attempt) -> String {
    format!("{} {}", exam.lesson.name, exam.case().name)
}

fn wait(exam: &mut Attempt, seconds: f64) {
    let end = exam.time() + seconds;
    while exam.time() < end && exam.phase() == Phase::Working {
        exam.step();
    }
}

/// A script gives one answer, and no two cases share one. The best that a script can do is a
/// case's own procedure, so each is tried on the next case as well.
#[test]
fn no_fixed_script_passes_a_lesson_that_hides_several_cases() {
    let several: Vec<_> = exams().iter().filter(|cases| cases.len() > 1).collect();
    assert!(several.len() >= 14);
    several.par_iter().for_each(|cases| {
        for (index, exam) in cases.iter().enumerate() {
            let own = exam.case();
            assert!(
                !own.evidence.is_empty() && !exam.has_evidence(),
                "{}",
                name_of(exam)
            );
            let answers = cases
                .iter()
                .filter(|other| other.case().answer == own.answer);
            assert_eq!(answers.count(), 1, "{}", name_of(exam));
            let mut next = cases[(index + 1) % cases.len()].clone();
            let mut player = Player::new(&next.lesson.cases[index].procedure);
            while player.place().is_some() && next.time() < 4.0 {
                next.follow(&mut player);
            }
            wait(&mut next, 0.6);
            next.finish();
            next.answer = own.answer;
            assert!(
                !next.debrief().passed,
                "{} passes {}",
                own.name,
                name_of(&next)
            );
        }
    });
}

/// The chance of a pass for one who hands in after any number of presses, and answers at random.
fn chance_of_pressing_at_random(mut exam: Attempt, random: &mut fastrand::Rng) -> f64 {
    let (machine, mut passes) = (exam.simulation().machine.clone(), 0);
    for _ in 0..PRESSES {
        let control = random.choice(&machine.controller.controls).unwrap();
        let value = match control.kind {
            ControlKind::Selector => random.usize(..control.options.len()) as f64,
            _ => 1.0 - exam.simulation().values[control.slot],
        };
        let control = control.name.clone();
        exam.operate(&Input::Operate { control, value }).unwrap();
        wait(&mut exam, PAUSE);
        if exam.mishaps.iter().any(|mishap| mishap.kind.is_none()) {
            break;
        }
        if exam.goals().all(|(_, is_reached)| is_reached) {
            let mut handed_in = exam.clone();
            wait(&mut handed_in, exam.lesson.goal_time + 0.1);
            handed_in.finish();
            handed_in.answer = exam.case().answer;
            passes += u32::from(handed_in.debrief().passed);
        }
    }
    f64::from(passes) / (PRESSES * exam.lesson.answers.len().max(1)) as f64
}

/// `RANDOM_RUNS` in the environment asks for more runs, and prints each lesson's share.
#[test]
fn random_pressing_passes_under_one_exam_in_a_hundred() {
    let runs = std::env::var("RANDOM_RUNS").map_or(RUNS, |runs| runs.parse().unwrap());
    let of_lesson = |cases: &Vec<Attempt>| {
        let mut random = fastrand::Rng::with_seed(cases[0].lesson.briefing.len() as u64);
        let all = cases.iter().flat_map(|exam| (0..runs).map(move |_| exam));
        let sum: f64 = all
            .map(|exam| chance_of_pressing_at_random(exam.clone(), &mut random))
            .sum();
        let share = sum / (runs as f64 * cases.len() as f64);
        println!("{}: {:.2} %", cases[0].lesson.name, 100.0 * share);
        share
    };
    let share = exams().par_iter().map(of_lesson).sum::<f64>() / exams().len() as f64;
    println!("all: {:.3} %", 100.0 * share);
    assert!(share < 0.01, "{share}");
}

#[test]
fn every_look_is_answered_and_a_tripped_axis_is_named() {
    for exam in exams().iter().flatten() {
        let (mut exam, control) = (exam.clone(), "look".to_owned());
        exam.operate(&Input::Operate {
            control,
            value: 1.0,
        })
        .unwrap();
        wait(&mut exam, 0.2);
        let is_answer = |tone| matches!(tone, Tone::Found | Tone::Refused);
        assert!(
            exam.notices().iter().any(|notice| is_answer(notice.tone)),
            "{}",
            name_of(&exam)
        );
        let alarms: Vec<_> = exam
            .alarms()
            .iter()
            .map(|alarm| Words::default().tell(alarm))
            .collect();
        let axis = match &*exam.case().name {
            "slot-occupied" | "fouled-guide" => "Axis X",
            "z-belt-broken" | "crash" => "Axis Z",
            "tug-of-war" => "Axis ram",
            _ => continue,
        };
        assert!(
            alarms.iter().any(|alarm| alarm.starts_with(axis)),
            "{alarms:?}"
        );
    }
}

/// The suite plays the nominal sizes.
#[test]
fn procedures_and_captions_hold_at_both_ends_of_what_is_varied() {
    let mut problems = Vec::new();
    for name in crate::scene::shipped() {
        let machine = Arc::new(Machine::load(&Origin::find(name).unwrap(), &[]).unwrap());
        for play in rehearse_some(&machine, |sizes| sizes != "nominal").unwrap() {
            let told = |what| format!("{} {} {}: {what}", play.lesson, play.case, play.sizes);
            problems.extend(play.problems.iter().map(told));
        }
        assert!(
            taken_keys(&machine, &read_lessons(&machine).unwrap()).is_empty(),
            "{name}"
        );
    }
    assert_eq!(problems, [""; 0]);
}
