mod class;
mod fairness;
mod shipped;

use std::sync::Arc;
use std::time::Duration;

use super::attempt::Phase;
use super::debrief::{Debrief, Reason};
use super::notices::Tone;
use super::record::utc;
use super::sitting::Sitting;
use super::*;
use crate::error::Result;
use crate::scene::{Bundle, Origin};
use crate::sim::Machine;
use crate::tests::mutation::mutated;

const PAGE: &str = include_str!("../../../docs/training.md");
const RIG: &str = include_str!("../../../tests/fixtures/lesson-rig.ron");
const RIGHT: &str = "press look\npress clean\npress forward\ndiagnose chip";
const PLAIN: &str = r#"name: "stall", briefing: "", procedure: "press forward",
    goals: Goal(about: "There", when: "slide.position > 99 mm")"#;

fn rig(items: &str) -> Result<Arc<Machine>> {
    let scene = format!("Scene(format: 1, items: [Include(\"rig.ron\"), {items}])");
    let bundle = Bundle::new("slide", &scene).with_file("rig.ron", RIG.as_bytes());
    Machine::load(&Origin::bundle(bundle), &[]).map(Arc::new)
}

/// The lesson in the manual.
fn example() -> &'static str {
    let (_, below) = PAGE.split_once("```ron\n").unwrap();
    below.split_once("```").unwrap().0
}

fn begin(items: &str, mode: Mode, seed: u64) -> Result<Attempt> {
    let lesson = "stall".to_owned();
    Attempt::begin(&rig(items)?, Choice { lesson, mode, seed })
}

fn played(items: &str, mode: Mode, script: &str) -> Attempt {
    let mut attempt = begin(items, mode, 0).unwrap();
    attempt.play(&attempt.read_script("script", script).unwrap());
    attempt
}

fn exam(script: &str) -> Debrief {
    played(example(), Mode::Exam, script).debrief()
}

fn plain(fields: &str) -> String {
    format!("Lesson({PLAIN}, {fields})")
}

fn reasons(debrief: &Debrief) -> Vec<Reason> {
    debrief.findings.iter().map(|found| found.reason).collect()
}

#[test]
fn the_seed_picks_the_case_and_each_procedure_scores_in_full() {
    for (seed, case) in [(0, "chip"), (1, "weak"), (u64::MAX - 1, "chip")] {
        let mut attempt = begin(example(), Mode::Demonstration, seed).unwrap();
        attempt.demonstrate();
        let debrief = attempt.debrief();
        assert_eq!((debrief.case.as_str(), debrief.score), (case, 100));
        assert!(debrief.passed && debrief.findings.is_empty());
    }
}

#[test]
fn a_fault_that_changes_a_parameter_is_built_in() {
    let travel = |seed| {
        let attempt = begin(example(), Mode::Exam, seed).unwrap();
        attempt.simulation().signal("slide.position").unwrap()
    };
    assert!((travel(0) - 0.030).abs() < 1e-3 && travel(1) < 1e-4);
}

#[test]
fn a_lessons_parameters_reach_the_machine_and_its_own_formulas() {
    let fields =
        r#"parameters: {"thrust": "7 N"}, hints: Hint(when: "thrust < 8 N", text: "weak")"#;
    let attempt = played(
        &plain(fields),
        Mode::Practice,
        "press forward\nwait 5 s\nfinish",
    );
    assert_eq!(attempt.hint(), Some("weak"));
    assert_eq!(reasons(&attempt.debrief()), [Reason::Goal]);
}

#[test]
fn doing_nothing_runs_out_of_time() {
    let debrief = exam("");
    assert_eq!(reasons(&debrief), [Reason::Goal, Reason::Diagnosis]);
    assert_eq!((debrief.duration_s, debrief.score), (180.0, 40));
}

#[test]
fn an_unsafe_act_fails_whatever_the_pass_mark() {
    let lenient = example().replace("title:", "pass_mark: 0, title:");
    let script = format!("press guard_open\n{RIGHT}");
    let debrief = played(&lenient, Mode::Exam, &script).debrief();
    assert_eq!(reasons(&debrief), [Reason::Unsafe]);
    assert_eq!((debrief.passed, debrief.score), (false, 80));
}

#[test]
fn an_unsafe_state_may_last_for_its_delay() {
    let lesson =
        plain(r#"unsafe: Unsafe(name: "open", message: "", when: "guard_open.on", delay: "1 s")"#);
    let passes = |time| {
        let open = format!("press guard_open\nwait {time} s\nrelease guard_open\n");
        let script = format!("{open}{open}press forward");
        played(&lesson, Mode::Exam, &script).debrief().passed
    };
    assert!(passes(0.9) && !passes(1.1));
}

#[test]
fn trying_a_forbidden_control_counts_although_an_interlock_refuses() {
    let rule =
        r#"unsafe: Unsafe(name: "try", message: "", operating: "forward", when: "lock_out.on")"#;
    let script = "press lock_out\npress forward\nrelease lock_out\npress forward";
    let debrief = played(&plain(rule), Mode::Exam, script).debrief();
    assert_eq!(reasons(&debrief), [Reason::Unsafe]);
    assert!(
        played(&plain(rule), Mode::Exam, "press forward")
            .debrief()
            .passed
    );
}

#[test]
fn damage_is_what_the_trainee_does_to_a_check() {
    let damages = |fields: &str, script: &str| {
        let script = format!("{script}\npress forward");
        let debrief = played(&plain(fields), Mode::Exam, &script).debrief();
        assert_eq!(debrief.passed, debrief.findings.is_empty());
        reasons(&debrief) == [Reason::Damage]
    };
    assert!(damages("", "press hammer"));
    assert!(!damages(r#"excused: "bl*""#, "press hammer"));
    assert!(!damages(r#"setup: "press hammer""#, ""));
    assert!(damages(
        r#"setup: ["press hammer", "release hammer"]"#,
        "press hammer"
    ));
}

#[test]
fn the_last_diagnosis_counts_even_after_the_goal() {
    assert!(exam(&format!("diagnose weak\n{RIGHT}")).passed);
    let debrief = exam(&format!("{RIGHT}\nwait 60 s\ndiagnose weak"));
    assert_eq!(reasons(&debrief), [Reason::Diagnosis]);
    assert_eq!((debrief.passed, debrief.score), (false, 80));
}

#[test]
fn points_for_time_fall_evenly_from_par_to_the_limit() {
    // The work takes 2.3 s, so it ends half way from 60 s to 180 s.
    let debrief = exam(&format!("118 s: {RIGHT}"));
    assert_eq!((debrief.passed, debrief.score), (true, 95));
    assert_eq!(reasons(&debrief), [Reason::Time]);
}

#[test]
fn times_count_from_the_handover_and_waits_from_the_line_before() {
    let debrief =
        exam("1,5 s: press clean # first\r\n\n wait 500 ms\npress forward\n3: select mode set up");
    let inputs = debrief
        .timeline
        .iter()
        .filter(|entry| entry.kind == "input");
    let inputs: Vec<_> = inputs.map(|e| (e.time_s, e.message.as_str())).collect();
    assert_eq!(
        inputs,
        [
            (1.5, "CLEAN"),
            (2.0, "FORWARD: pressed"),
            (3.0, "MODE: set up")
        ]
    );
}

#[test]
fn an_exam_gives_no_hints_reasons_or_fault_names() {
    let script = "press hammer\npress lock_out\nwait 1 s\npress forward\nfinish";
    let told = |mode| {
        let attempt = played(example(), mode, script);
        let kinds: Vec<_> = attempt.notices().iter().map(|notice| notice.tone).collect();
        (attempt.hint().map(str::to_owned), kinds)
    };
    assert_eq!(told(Mode::Exam), (None, vec![]));
    let kinds = vec![Tone::Refused, Tone::Damage];
    assert_eq!(
        told(Mode::Practice),
        (Some("Look at the guide before you clean it.".into()), kinds)
    );
}

#[test]
fn a_mistake_is_rerun_exactly() {
    let script = "6 s: press clean\n7 s: press forward\n8 s: press hammer\n8.5 s: finish";
    let attempt = played(example(), Mode::Exam, script);
    assert_eq!(attempt.debrief().moment_s, 8.01);
    let mut rerun = attempt.rewound_to(attempt.mistakes()[0].time - 1.5);
    assert!((attempt.since_handover(rerun.time()) - 6.51).abs() < 0.011);
    rerun.step_to(attempt.simulation().step_count(), |_| {});
    assert_eq!(
        rerun.simulation().state_hash(),
        attempt.simulation().state_hash()
    );
}

#[test]
fn any_attempt_replays_to_the_same_debrief() {
    let mut random = fastrand::Rng::with_seed(5);
    let lines = [
        "press forward",
        "release forward",
        "press clean",
        "press look",
        "press guard_open",
        "release guard_open",
        "press hammer",
        "press lock_out",
        "release lock_out",
        "diagnose weak",
        "wait 0.7 s",
        "wait 1.3 s",
    ];
    for seed in 0..30 {
        let script: Vec<_> = (0..12).filter_map(|_| random.choice(lines)).collect();
        let script = script.join("\n") + "\nfinish";
        let mut attempt = begin(example(), Mode::Exam, seed).unwrap();
        attempt.play(&attempt.read_script("script", &script).unwrap());
        let json = serde_json::to_string(&Record::of(&attempt, "A")).unwrap();
        let record: Record = serde_json::from_str(&json).unwrap();
        assert_eq!(
            record.replay().unwrap().debrief(),
            attempt.debrief(),
            "{script}"
        );
    }
}

#[test]
fn a_demonstration_on_the_clock_ends_as_one_without_it() {
    let begun = || begin(example(), Mode::Demonstration, 1).unwrap();
    let sitting = Sitting::start(begun(), None).unwrap();
    while sitting.desk().attempt.phase() != Phase::Over {
        sitting.desk().reading = 0.0;
        std::thread::sleep(Duration::from_millis(10));
    }
    let mut direct = begun();
    direct.demonstrate();
    assert_eq!(sitting.desk().attempt.debrief(), direct.debrief());
}

#[test]
fn an_exam_at_the_window_is_judged_as_it_is_handed_in() {
    let handed_in = |script: &str| {
        let sitting = Sitting::start(begin(example(), Mode::Exam, 1).unwrap(), None).unwrap();
        let attempt = &mut sitting.desk().attempt;
        let script =
            format!("diagnose weak\npress look\npress lock_out\nwait 9 s\n{script}\nfinish");
        attempt.play(&attempt.read_script("script", &script).unwrap());
        let replayed = Record::of(attempt, "A").replay().unwrap();
        assert_eq!(replayed.debrief(), attempt.debrief());
        (attempt.time() >= 9.0, attempt.debrief().passed)
    };
    assert_eq!(handed_in(""), (true, true));
    assert_eq!(handed_in("release lock_out"), (true, false));
}

#[test]
fn bad_scripts_are_refused_at_their_line() {
    let attempt = begin(example(), Mode::Exam, 0).unwrap();
    for (line, cause) in [
        ("pres clean", "did you mean `press`"),
        ("press foward", "did you mean `forward`"),
        ("press forward 2 s", "expected nothing after `forward`"),
        ("press mode", "is a selector"),
        ("select mode manual", "unknown option"),
        ("set chip_at = 1 m", "unknown command `set`"),
        ("3 s press clean", "needs a `:`"),
        ("1 s: press clean", "before the 2 s"),
        ("wait -1 s", "not between 0 and 24 h"),
        ("wait", "expected more"),
        ("until slide.position > 3 N", "force"),
        ("diagnose rust", "unknown answer"),
    ] {
        let error = attempt.read_script("mine.txt", &format!("# Mine\n2 s: say Go\n  {line}\n"));
        let error = error.err().expect(line).to_string();
        assert!(
            error.contains("mine.txt:3:3") && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn bad_lessons_are_refused_with_their_cause() {
    for (fields, cause) in [
        (r#"cases: [Case(fault: "chips")]"#, "did you mean `chip`"),
        (
            r#"cases: [Case(fault: "chip"), Case(fault: "chip")]"#,
            "another case",
        ),
        ("cases: [Case(why: \"\")]", "needs a `fault` or a `name`"),
        (
            r#"answers: {"a": "A", "b": "B"}, cases: [Case(fault: "chip")]"#,
            "unknown answer",
        ),
        (r#"answers: {"a": "A"}"#, "two or more"),
        (r#"hints: ["Go"]"#, "Hint(…)"),
        (r#"excused: "nothing""#, "unknown alarm, check or part"),
        (r#"vary: {"chip": (1, 2)}"#, "unknown variable or parameter"),
        (
            r#"vary: {"chip_at": ("2 mm", "1 mm")}"#,
            "less than the most",
        ),
        (r#"vary: {"thrust": "1 N"}"#, "(least, most)"),
        (
            r#"evidence: Evidence(about: "", operating: "look")"#,
            "needs `answers`",
        ),
        (r#"par_time: "5 min""#, "shorter than"),
        (r#"view: "side""#, "unknown view"),
        (r#"unsafe: Unsafe(name: "a", message: "")"#, "give `when`"),
        (r#"setup: "until slide.position > 1 m""#, "still waits here"),
        (r#"setup: "inject weak""#, "cannot come or go"),
    ] {
        let error = begin(&plain(fields), Mode::Exam, 0)
            .err()
            .expect(fields)
            .to_string();
        assert!(
            error.contains("slide.ron:") && error.contains(cause),
            "{error}"
        );
    }
}

#[test]
fn damaged_scripts_and_lessons_never_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    let attempt = begin(example(), Mode::Exam, 0).unwrap();
    let script = "1 s: press clean\nwait 2 s # µ\nuntil slide.position > 3 mm\nselect mode auto";
    let mut refused = 0;
    for _ in 0..300 {
        let script = attempt.read_script("script", &mutated(script, &mut random));
        let lessons = rig(&mutated(example(), &mut random)).and_then(|rig| read_lessons(&rig));
        let errors = [script.err(), lessons.err()].into_iter().flatten();
        refused += errors.filter(|error| !error.to_string().is_empty()).count();
    }
    assert!((200..600).contains(&refused), "{refused}");
}

#[test]
fn dates_follow_the_calendar() {
    assert_eq!(utc(0), "1970-01-01T00:00:00Z");
    assert_eq!(utc(951_868_799), "2000-02-29T23:59:59Z");
    assert_eq!(utc(4_107_542_400), "2100-03-01T00:00:00Z");
}
