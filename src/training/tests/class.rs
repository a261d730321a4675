//! Progress through a lesson's cases, rosters and courses.

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::sim::Stepping;

const LOCK_OUT: &str = "press look\npress lock_out\ndiagnose weak\nwait 1 s\nfinish";

struct Class(TempDir, Records);

impl Class {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let second = plain("").replace("stall", "go");
        let scene = format!(
            "Scene(format: 1, items: [Include(\"rig.ron\"), {} {second}])",
            example()
        );
        fs::write(folder.path().join("slide.ron"), scene).unwrap();
        fs::write(folder.path().join("rig.ron"), RIG).unwrap();
        let records = Records::at(Some(folder.path())).unwrap();
        Self(folder, records)
    }

    fn sit(&self, seed: u64, script: &str) -> Vec<Progress> {
        let mut attempt = begin(example(), Mode::Exam, seed).unwrap();
        let seat = Seat::take(&self.1, &attempt, "A").unwrap();
        attempt.play(&attempt.read_script("script", script).unwrap());
        seat.hand_in(&attempt).unwrap();
        Progress::of(Register::read(&self.1, &[]).unwrap().finished())
    }

    fn roster(&self, name: &str, text: &str) -> Result<Roster> {
        fs::write(self.0.path().join(name), text).unwrap();
        Roster::find(Some(&self.0.path().join(name)), &self.1)
    }

    fn course(&self, text: &str) -> Result<Course> {
        fs::write(self.0.path().join("course.csv"), text).unwrap();
        Course::find(None, &self.1, &Roster::default(), Stepping::AsInScene).map(Option::unwrap)
    }
}

#[test]
fn a_lesson_is_passed_case_by_case_and_a_failed_one_is_not_sure_to_come_next() {
    let (class, cases) = (Class::new(), ["chip", "weak"].map(String::from));
    let row = &class.sit(0, LOCK_OUT)[0];
    assert_eq!(row.cases_due(&cases), [1]);
    let row = &class.sit(1, LOCK_OUT)[0];
    assert_eq!((row.passed, row.cases_due(&cases)), (false, vec![0]));
    assert_eq!(class.sit(0, LOCK_OUT)[0].cases_due(&cases), [0, 1]);
    let row = &class.sit(0, RIGHT)[0];
    assert_eq!(
        (row.passed, row.exams, row.first_tries_passed),
        (true, 4, 1)
    );
    let register = Register::read(&class.1, &[]).unwrap();
    let tallies = commonest_mistakes(register.finished());
    assert_eq!(
        Vec::from_iter(tallies.iter().map(|tally| tally.count)),
        [2, 2]
    );
}

#[test]
fn a_course_keeps_its_order_and_its_attempts() {
    let class = Class::new();
    let table =
        "Scene;Lesson;Attempts;Trainee\nslide.ron;stall;1;\nslide.ron;go;;\nslide.ron;stall;2;B\n";
    let course = class.course(table).unwrap();
    let bar = |lesson, name, rows: &[Progress]| {
        course.bar("slide", lesson, name, rows).map(|bar| bar.text)
    };
    assert!(bar("stall", "A", &[]).is_none() && bar("go", "A", &[]).unwrap().contains("before"));
    let rows = class.sit(0, LOCK_OUT);
    assert!(
        bar("stall", "A", &rows).unwrap().contains("no attempts")
            && bar("stall", "B", &rows).is_none()
    );
    class.sit(0, RIGHT);
    assert!(bar("go", "B", &class.sit(1, LOCK_OUT)).is_none());
}

#[test]
fn bad_courses_and_rosters_are_refused_at_their_place() {
    let class = Class::new();
    for (table, cause) in [
        ("scene,lesson\nslide.ron,stal\n", "did you mean `stall`"),
        (
            "scene,lesson,atempts\nslide.ron,go,1\n",
            "did you mean `attempts`",
        ),
        ("scene,lesson,attempts\nslide.ron,go,0\n", "whole number"),
        ("scene,lesson\nslide.ron,\nslide.ron,go\n", "assigned above"),
    ] {
        let error = class.course(table).err().expect(table).to_string();
        assert!(
            error.contains("course.csv:") && error.contains(cause),
            "{error}"
        );
    }
    let error = |name, text| class.roster(name, text).err().unwrap().to_string();
    assert!(error("a.txt", "Jiří\n\n jiří \n").contains("a.txt:3:"));
    assert!(error("a.csv", "name,email\nJiří,none at all\n").contains("no email address"));
}

#[test]
fn names_are_found_without_their_accents_and_spelled_as_in_the_roster() {
    assert!(finds("Jiri", "Jiří") && finds("JIR", "Jir\u{30c}i\u{301}") && !finds("Jira", "Jiří"));
    let class = Class::new();
    for (name, text) in [
        ("a.txt", "\u{feff}# Class\r\nJir\u{30c}i\u{301} \r\n"),
        ("a.csv", "Name\nJiří\n"),
    ] {
        assert_eq!(
            class.roster(name, text).unwrap().spelling(" jiri").unwrap(),
            "Jiří"
        );
    }
}
