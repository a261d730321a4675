//! `train` without a window: exit status, records, replays and results.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use serde_json::Value;
use tempfile::TempDir;

use super::{mechtwin, stderr, stdout};

const SCENE: &str = r#"Scene(format: 1, items: [
    Include("rig.ron"),
    Lesson(name: "go", briefing: "Go to the end.", time_limit: "9 s", procedure: "press forward",
        goals: Goal(about: "The slide is at its end", when: "slide.position > 99 mm")),
])"#;

/// A folder that holds a scene and its records.
struct School(TempDir);

impl School {
    fn new() -> Self {
        let school = Self(tempfile::tempdir().unwrap());
        fs::write(school.path("slide.ron"), SCENE).unwrap();
        fs::copy("tests/fixtures/lesson-rig.ron", school.path("rig.ron")).unwrap();
        school
    }

    fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }

    fn train(&self, args: &[&str]) -> Output {
        mechtwin(&[&["train", "--records", &self.path("records")], args].concat())
    }

    fn play(&self, trainee: &str, script: &str, more: &[&str]) -> Output {
        let (scene, file) = (self.path("slide.ron"), self.path("script.txt"));
        fs::write(&file, script).unwrap();
        let args = [
            &scene,
            "--lesson",
            "go",
            "--script",
            &file,
            "--trainee",
            trainee,
        ];
        self.train(&[&args, more].concat())
    }

    fn records(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(self.path("records")).unwrap();
        let mut paths: Vec<_> = entries.map(|entry| entry.unwrap().path()).collect();
        paths.sort();
        paths
    }
}

fn json(output: &Output) -> Value {
    serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{}", stderr(output)))
}

fn replay(record: &Path) -> Output {
    mechtwin(&["train", "--json", "--replay", record.to_str().unwrap()])
}

#[test]
fn the_exit_status_tells_a_pass_from_a_fail_from_bad_input() {
    let school = School::new();
    let outputs = ["press forward", "", "press onward"].map(|s| school.play("A", s, &[]));
    assert_eq!(
        outputs.each_ref().map(|o| o.status.code()),
        [0, 1, 2].map(Some)
    );
    assert!(stdout(&outputs[1]).contains("FAILED: Not reached: The slide is at its end"));
    assert!(stderr(&outputs[2]).contains("script.txt:1:1"));
    assert_eq!(school.records().len(), 2);
}

#[test]
fn check_validates_lessons_and_list_shows_them() {
    let school = School::new();
    let scene = school.path("slide.ron");
    assert!(stdout(&mechtwin(&["list", &scene])).contains("Lessons"));
    fs::write(&scene, SCENE.replace("press forward", "press onward")).unwrap();
    let checked = mechtwin(&["check", &scene]);
    assert_eq!(checked.status.code(), Some(2));
    assert!(stderr(&checked).contains("slide.ron:3:"));
}

#[test]
fn a_record_replays_with_its_parameters_after_the_scene_is_gone() {
    let school = School::new();
    let played = json(&school.play("A", "press forward", &["--json", "--set", "thrust=5 N"]));
    fs::remove_file(school.path("rig.ron")).unwrap();
    let replayed = replay(Path::new(played["record"].as_str().unwrap()));
    assert_eq!(replayed.status.code(), Some(0));
    assert_eq!(json(&replayed)["passed"], false);
    assert_eq!(json(&replayed)["state_hash"], played["state_hash"]);
}

#[test]
fn a_replay_shows_up_an_edited_result() {
    let school = School::new();
    school.play("A", "", &[]);
    let record = &school.records()[0];
    let text = fs::read_to_string(record).unwrap();
    fs::write(
        record,
        text.replace("\"passed\": false", "\"passed\": true"),
    )
    .unwrap();
    let replayed = replay(record);
    assert_eq!(replayed.status.code(), Some(1));
    assert_eq!(json(&replayed)["same_result"], false);
}

#[test]
fn a_record_of_format_1_still_replays() {
    let replayed = json(&replay(Path::new("tests/fixtures/attempt-format-1.json")));
    assert_eq!(replayed["same_result"], true);
    assert_eq!(replayed["score"], 80);
    assert_eq!(replayed["findings"][0]["source"], "reach-in");
}

#[test]
fn a_damaged_record_is_named_and_loses_no_other() {
    let school = School::new();
    for script in ["", "", "", "press forward"] {
        school.play("A", script, &[]);
    }
    let records = school.records();
    let whole = fs::read(&records[0]).unwrap();
    fs::write(&records[0], &whole[..whole.len() / 2]).unwrap();
    fs::write(&records[1], r#"{"format": 3}"#).unwrap();
    // What a crash in the middle of writing leaves.
    fs::write(school.path("records/.tmpAbc123"), "{").unwrap();
    let output = school.train(&["--results", "--json"]);
    assert_eq!(output.status.code(), Some(0));
    let name = records[0].display();
    assert!(stderr(&output).contains(&format!("{name} is damaged")));
    assert!(stderr(&output).contains("newer version"));
    let results = json(&output);
    assert_eq!(results["damaged"].as_array().unwrap().len(), 2);
    assert_eq!(results["results"][0]["exams"], 2);
    assert_eq!(results["results"][0]["exams_passed"], 1);
    assert_eq!(replay(&records[0]).status.code(), Some(2));
}

#[test]
fn a_killed_program_leaves_an_abandoned_attempt() {
    let school = School::new();
    let (scene, script) = (school.path("slide.ron"), school.path("script.txt"));
    // An hour of the shortest steps takes far longer than this test.
    fs::write(&scene, SCENE.replace("9 s", "1 h")).unwrap();
    let rig = fs::read_to_string(school.path("rig.ron")).unwrap();
    fs::write(school.path("rig.ron"), rig.replace("10 ms", "0.01 ms")).unwrap();
    fs::write(&script, "").unwrap();
    let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_mechtwin"))
        .args(["train", &scene, "--lesson", "go", "--script", &script])
        .args(["--records", &school.path("records")])
        .spawn()
        .unwrap();
    let record = loop {
        assert!(program.try_wait().unwrap().is_none());
        let files = fs::read_dir(school.path("records"))
            .into_iter()
            .flatten()
            .flatten();
        let mut paths = files.map(|file| file.path());
        match paths.find(|path| path.extension().is_some_and(|end| end == "json")) {
            Some(record) => break record,
            None => std::thread::sleep(std::time::Duration::from_millis(20)),
        }
    };
    let results = || json(&school.train(&["--results", "--json"]))["results"].clone();
    let while_running = results();
    program.kill().unwrap();
    program.wait().unwrap();
    assert!(while_running[0].is_null());
    assert!(results()[0]["abandoned"] == 1 && results()[0]["exams"] == 1);
    let replayed = json(&replay(&record));
    assert!(replayed["same_result"] == true && replayed["ending"] == "abandoned");
}

#[test]
fn a_course_and_a_roster_among_the_records_hold_for_scripts() {
    let school = School::new();
    fs::create_dir(school.path("records")).unwrap();
    fs::write(school.path("records/roster.txt"), "Jiří\n").unwrap();
    fs::write(
        school.path("records/course.csv"),
        "scene,lesson,attempts\n../slide.ron,go,1\n",
    )
    .unwrap();
    assert!(stderr(&school.play("trainee-9", "", &[])).contains("unknown trainee"));
    assert_eq!(school.play("jiri", "", &[]).status.code(), Some(1));
    assert!(stderr(&school.play("Jiří", "press forward", &[])).contains("no attempts left"));
    let found = json(&school.train(&["--results", "--json", "--trainee", "Jiri"]));
    assert!(found["results"][0]["trainee"] == "Jiří" && found["results"][0]["exams"] == 1);
}

#[test]
fn pages_have_pictures_speak_the_language_and_keep_names_as_text() {
    let school = School::new();
    let page = school.path("page.html");
    school.play(
        "<b>A",
        "press hammer\nfinish",
        &["--report", &page, "--language", "de"],
    );
    let html = fs::read_to_string(&page).unwrap();
    assert_eq!(html.matches("data:image/png").count(), 2);
    assert!(html.contains("lang=\"de\"") && html.contains("Die Maschine wurde überlastet"));
    assert!(html.contains("&lt;b&gt;A") && !html.contains("<b>") && !html.contains("blow"));
    school.train(&["--results", "--report", &page, "--language", "cs"]);
    let html = fs::read_to_string(&page).unwrap();
    assert!(html.contains("Nejčastější chyby") && html.contains("Stroj byl přetížen"));
    assert!(html.contains("&lt;b&gt;A") && html.contains("jazykovým modelem"));
}

#[test]
fn xapi_statements_have_one_identifier_and_keep_their_ids() {
    let school = School::new();
    school.play("Jiří", "", &[]);
    school.play("Jiří", "press forward", &[]);
    let export = |more: &[&str]| {
        school.train(&[&["--results", "--xapi", &school.path("x.json")], more].concat());
        serde_json::from_slice::<Vec<Value>>(&fs::read(school.path("x.json")).unwrap()).unwrap()
    };
    let statements = export(&[]);
    let all = |pointer| {
        Vec::from_iter(
            statements
                .iter()
                .map(|s| s.pointer(pointer).unwrap().as_str().unwrap()),
        )
    };
    assert_eq!(all("/verb/display/en"), ["failed", "passed", "passed"]);
    assert_eq!(all("/actor/account/name"), ["Jiří"; 3]);
    assert_eq!(
        all("/object/id")[2],
        "https://mechtwin.invalid/lessons/slide/go"
    );
    assert_eq!(statements[0]["result"]["score"]["scaled"], 0.5);
    assert_eq!(statements[0]["result"]["duration"], "PT9.00S");
    assert_eq!(
        std::collections::HashSet::<&str>::from_iter(all("/id")).len(),
        3
    );
    assert_eq!(export(&[]), statements);
    fs::write(
        school.path("class.csv"),
        "Jméno;E-mail\nJiří;jiri@example.com\n",
    )
    .unwrap();
    let actor = &export(&["--roster", &school.path("class.csv")])[0]["actor"];
    assert!(actor["mbox"] == "mailto:jiri@example.com" && actor["account"].is_null());
}

#[test]
fn check_warns_of_taken_keys_and_plays_the_lessons_on_request() {
    let school = School::new();
    let scene = school.path("slide.ron");
    let keys = r#"Control(name: "a", key: "Up"), Control(name: "b", key: "ArrowUp"), Control(name: "c", key: "F10"), Lesson("#;
    let lines = r#"["say It is there", "expect slide.position > 9 mm", "press forward"]"#;
    fs::write(
        &scene,
        SCENE
            .replace("Lesson(", keys)
            .replace("\"press forward\"", lines),
    )
    .unwrap();
    let checked = mechtwin(&["check", &scene]);
    assert_eq!(checked.status.code(), Some(0));
    assert!(stderr(&checked).contains("of `b` is taken: it also works `a`"));
    assert!(stderr(&checked).contains("of `c` is taken: the window uses it"));
    let played = mechtwin(&["check", &scene, "--lessons"]);
    assert_eq!(played.status.code(), Some(1));
    assert!(stdout(&played).contains("after \"It is there\" is not so"));
}

#[test]
fn a_scene_brings_a_language_of_its_own() {
    let school = School::new();
    let (scene, file) = (school.path("slide.ron"), school.path("pl.po"));
    school.train(&[&scene, "--language", "pl", "--texts", &file]);
    let blank = "msgid \"Go to the end.\"\nmsgstr \"\"";
    let filled = fs::read_to_string(&file)
        .unwrap()
        .replace(blank, &blank.replace("\"\"", "\"Do końca.\""));
    fs::write(&file, filled).unwrap();
    let item = r#"Translation(language: "pl", file: "pl.po"), Lesson("#;
    fs::write(&scene, SCENE.replace("Lesson(", item)).unwrap();
    assert!(stderr(&mechtwin(&["check", &scene])).contains("the translation `pl` lacks"));
    school.play(
        "A",
        "",
        &["--language", "pl", "--report", &school.path("page.html")],
    );
    assert!(
        fs::read_to_string(school.path("page.html"))
            .unwrap()
            .contains("Do końca.")
    );
    assert!(stderr(&school.play("A", "", &["--language", "fr"])).contains("unknown language"));
}

#[test]
fn results_go_by_trainee_and_names_stay_text() {
    let school = School::new();
    let names = ["../Žák, \"B\"", "=1+1"];
    school.play(names[0], "press forward", &["--mode", "practice"]);
    school.play(names[1], "", &[]);
    school.play(names[1], "press forward", &[]);
    let table = stdout(&school.train(&["--results", "--csv", &school.path("class.csv")]));
    assert!(
        table.contains("practice passed") && table.contains("1/2"),
        "{table}"
    );
    let mut sheet = csv::Reader::from_path(school.path("class.csv")).unwrap();
    let headers = sheet.headers().unwrap().clone();
    let rows: Vec<_> = sheet.records().map(Result::unwrap).collect();
    let column = |name| {
        let index = headers.iter().position(|header| header == name).unwrap();
        rows.iter().map(|row| &row[index]).collect::<Vec<_>>()
    };
    assert_eq!(column("trainee"), [names[0], "'=1+1"]);
    assert_eq!(column("best_exam_score"), ["", "100"]);
    let one = json(&school.train(&["--results", "--json", "--trainee", names[1]]));
    assert_eq!(one["results"].as_array().unwrap().len(), 1);
}
