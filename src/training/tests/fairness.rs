//! Evidence, what the seed draws, and what the debrief lays at the trainee's door.

use super::super::variation::answer_order;
use super::*;
use crate::sim::Input;

#[test]
fn a_diagnosis_counts_only_with_its_evidence() {
    for blind in [
        "press clean\npress forward",
        "press clean\nwait 0.1 s\npress look\npress forward",
    ] {
        let debrief = exam(&format!("{blind}\ndiagnose chip"));
        assert_eq!((debrief.passed, debrief.score), (false, 80));
        assert_eq!(debrief.findings[0].source, "evidence");
        assert_eq!(
            debrief.findings[0].instead,
            "Look at the guide before you clean it."
        );
    }
    // The work does not end at the goals while the evidence can still be had.
    let mut attempt = begin(example(), Mode::Exam, 1).unwrap();
    let script = "press lock_out\nwait 2 s\npress look\ndiagnose weak";
    attempt.play(&attempt.read_script("script", script).unwrap());
    assert!(attempt.debrief().passed);
}

#[test]
fn the_right_answer_is_in_every_place_as_often() {
    let mut counts = [0; 4];
    for round in 0..2000 {
        let order = answer_order("stall", 4, seed_for(1, 3, round));
        counts[order.iter().position(|&answer| answer == 1).unwrap()] += 1;
    }
    // Four standard deviations of 19.
    assert!(
        counts.iter().all(|count| (424..576).contains(count)),
        "{counts:?}"
    );
}

#[test]
fn the_seed_draws_a_faults_size_and_the_first_round_is_nominal() {
    let stop = |round| {
        let attempt = begin(example(), Mode::Exam, seed_for(0, 2, round)).unwrap();
        let drawn = attempt.debrief().varied.get("chip_at").copied();
        let stop = attempt.simulation().signal("slide.position").unwrap();
        assert!((stop - drawn.unwrap_or(0.030)).abs() < 1e-3 && drawn.is_some() == (round > 0));
        stop
    };
    let stops: Vec<_> = (0..12).map(stop).collect();
    assert!(stops.iter().all(|stop| (0.019..0.051).contains(stop)));
    assert!(stops.iter().any(|&stop| stop < 0.028) && stops.iter().any(|&stop| stop > 0.04));
}

#[test]
fn a_parameter_is_drawn_too() {
    let attempt = begin(
        &plain(r#"vary: {"thrust": ("50 N", "0.06 kN")}"#),
        Mode::Exam,
        7,
    )
    .unwrap();
    let thrust = attempt
        .simulation()
        .machine
        .scene
        .parameter("thrust")
        .unwrap()
        .value;
    assert!((thrust - attempt.debrief().varied["thrust"]).abs() < 1e-9 && thrust <= 60.0);
}

#[test]
fn one_crash_is_one_line_and_only_the_trainees_is_red() {
    let items = format!(
        r#"Check(id: "shock", value: "hammer.on * 2", limit: 1),
        Damage(from: "shock", message: "You struck it", instead: "Push it"), {}"#,
        plain(r#"setup: ["press hammer", "release hammer"]"#)
    );
    let debrief = played(&items, Mode::Exam, "press hammer\npress forward").debrief();
    let [finding] = &debrief.findings[..] else {
        panic!("{:?}", debrief.findings);
    };
    assert_eq!(
        [&finding.message, &finding.instead],
        ["You struck it", "Push it"]
    );
    let harm = debrief
        .timeline
        .iter()
        .filter(|entry| entry.kind == "overload");
    let harm: Vec<_> = harm.map(|entry| (&*entry.message, entry.mistake)).collect();
    assert_eq!(
        harm,
        [
            ("The machine was overloaded", false),
            ("You struck it", true)
        ]
    );
}

#[test]
fn a_hint_that_is_untrue_is_passed_over_and_reported() {
    let hints = r#"hints: [Hint(text: "It is open", expect: "guard_open.on"), Hint(text: "Go")]"#;
    let attempt = played(&plain(hints), Mode::Practice, "press forward");
    assert_eq!(attempt.hint(), Some("Go"));
    assert!(attempt.untruths[0].contains("\"It is open\""));
}

#[test]
fn a_look_that_finds_nothing_says_so() {
    let attempt = played(example(), Mode::Exam, "press look\nwait 1 s\nfinish");
    assert_eq!(attempt.notices()[0].what.text, "Nothing unusual");
}

#[test]
fn a_trainers_fault_reaches_a_running_practice_and_its_record_but_no_exam() {
    let (folder, order) = (
        tempfile::tempdir().unwrap(),
        Input::InjectFault("chip".into()),
    );
    let records = Records::at(Some(folder.path())).unwrap();
    assert!(
        begin(&plain(""), Mode::Exam, 0)
            .unwrap()
            .intervene(&order)
            .is_err()
    );
    let attempt = begin(&plain(""), Mode::Practice, 0).unwrap();
    let seat = Seat::take(&records, &attempt, "A").unwrap();
    let path = seat.path().to_owned();
    let sitting = Sitting::start(attempt, Some(seat)).unwrap();
    send_order(&path, &order).unwrap();
    while sitting.desk().attempt.injected.is_empty() {
        std::thread::sleep(Duration::from_millis(10));
    }
    let play = |attempt: &mut Attempt| {
        let script = "press forward\nwait 3 s\npress hammer\nfinish";
        attempt.play(&attempt.read_script("script", script).unwrap());
    };
    play(&mut sitting.desk().attempt);
    sitting.hand_in().unwrap();
    let record = Record::read(&path).unwrap();
    assert_eq!(record.result.injected, ["chip"]);
    assert_eq!(reasons(&record.result), [Reason::Goal]);
    assert_eq!(record.replay().unwrap().debrief(), record.result);
    assert!(send_order(&path, &order).is_err());
}
