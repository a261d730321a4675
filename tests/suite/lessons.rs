//! Every case of every shipped lesson: its procedure passes, doing nothing fails, and the scripts
//! in `tests/lessons/SCENE.txt` end as their headings say.
//!
//! `LESSONS=SCENE` or `LESSONS=SCENE/LESSON` in the environment narrows the test down.

use std::fs;

use rayon::prelude::*;
use serde_json::Value;

use super::{mechtwin, shipped_scenes, stderr};

/// Seconds that the machine gets to show what follows from a script.
const RUN_OUT: f64 = 3.0;

struct Case {
    scene: String,
    lesson: String,
    name: String,
    answer: Option<String>,
}

/// A script under a heading `== LESSON CASE… => VERDICT`.
struct Trial {
    lesson: String,
    /// Empty for all of them.
    cases: Vec<String>,
    /// `passes`, or the start of the gravest finding's `REASON SOURCE`.
    verdict: String,
    script: String,
}

impl Trial {
    fn covers(&self, case: &Case) -> bool {
        self.lesson == case.lesson && (self.cases.is_empty() || self.cases.contains(&case.name))
    }
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn train(scene: &str, args: &[&str]) -> Result<Value, String> {
    let output = mechtwin(&[&["train", "--json", &format!("scenes/{scene}")], args].concat());
    let json: Value = serde_json::from_slice(&output.stdout).map_err(|_| stderr(&output))?;
    let status = i32::from(json["passed"] == false);
    assert_eq!(output.status.code(), Some(status));
    Ok(json)
}

fn cases_of(scene: &str) -> Vec<Case> {
    let listed = train(scene, &["--list"]).unwrap_or_else(|error| panic!("{error}"));
    let lessons = listed["lessons"].as_array().unwrap().iter();
    let cases = lessons.flat_map(|lesson| {
        lesson["cases"].as_array().unwrap().iter().map(|case| Case {
            scene: scene.to_owned(),
            lesson: text(&lesson["name"]),
            name: text(&case["name"]),
            answer: case["answer"].as_str().map(str::to_owned),
        })
    });
    cases.collect()
}

fn trials_of(scene: &str) -> Vec<Trial> {
    let file = fs::read_to_string(format!("tests/lessons/{scene}.txt")).unwrap_or_default();
    let read = |section: &str| {
        let (heading, script) = section.split_once('\n').unwrap();
        let (names, verdict) = heading.split_once("=>").expect(heading);
        let mut names = names.split_whitespace().map(str::to_owned);
        Trial {
            lesson: names.next().expect(heading),
            cases: names.collect(),
            verdict: verdict.trim().to_owned(),
            script: script.to_owned(),
        }
    };
    let file = format!("\n{file}\n");
    file.split("\n==")
        .skip(1)
        .map(|section| read(&format!("{section}\n")))
        .collect()
}

impl Case {
    /// Plays a script, or else the procedure. The diagnosis is right unless the script gives one.
    fn expect(&self, script: Option<&str>, verdict: &str) -> Result<Value, String> {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("script.txt");
        let mut args = vec!["--lesson", &self.lesson, "--case", &self.name];
        args.extend(["--records", folder.path().to_str().unwrap()]);
        if let Some(script) = script {
            let answer = self.answer.iter().map(|name| format!("diagnose {name}"));
            let answer: String = answer.collect();
            let lines = format!("{answer}\n{script}\nwait {RUN_OUT} s\nfinish\n");
            fs::write(&file, lines).unwrap();
            args.extend(["--script", file.to_str().unwrap()]);
        } else {
            args.push("--demonstrate");
        }
        let result = train(&self.scene, &args)?;
        let gravest = &result["findings"][0];
        let found = match result["passed"].as_bool().unwrap() {
            true => "passes".to_owned(),
            false => format!("{} {}", text(&gravest["reason"]), text(&gravest["source"])),
        };
        // Hints must also be true for a trainee who goes another way.
        if script.is_some() && result["untrue"][0].is_string() {
            return Err(format!("a hint is untrue: {}", result["untrue"]));
        }
        if found.starts_with(verdict) {
            return Ok(result);
        }
        let timeline = result["timeline"].as_array().unwrap().iter();
        let timeline = timeline.map(|e| format!("\n    {} s {}", e["time_s"], e["message"]));
        let timeline: String = timeline.collect();
        let script = script.unwrap_or("the procedure").trim();
        Err(format!(
            "expected `{verdict}`, found `{found}` from\n{script}{timeline}"
        ))
    }

    fn test(&self, trials: &[Trial]) -> Result<(), String> {
        let shown = self.expect(None, "passes")?;
        if shown["score"] != 100 || shown["right_procedure"][0].is_null() {
            return Err("the procedure must have captions and score 100".into());
        }
        if shown["untrue"][0].is_string() {
            return Err(format!("a caption or hint is untrue: {}", shown["untrue"]));
        }
        let idle = self.expect(Some(&format!("wait {} s", shown["duration_s"])), "")?;
        let mut findings = idle["findings"].as_array().unwrap().iter();
        if idle["passed"] == true || !findings.any(|finding| finding["reason"] == "goal") {
            return Err("doing nothing reaches the goals".into());
        }
        let trials: Vec<_> = trials.iter().filter(|trial| trial.covers(self)).collect();
        for trial in &trials {
            self.expect(Some(&trial.script), &trial.verdict)?;
        }
        match trials.iter().any(|trial| trial.verdict != "passes") {
            true => Ok(()),
            false => Err("no typical mistake is tested in tests/lessons".into()),
        }
    }
}

#[test]
fn procedures_pass_and_idleness_and_mistakes_fail() {
    let wanted = std::env::var("LESSONS").unwrap_or_default();
    let (mut problems, mut tested) = (Vec::new(), 0);
    for scene in shipped_scenes() {
        if !scene.starts_with(wanted.split('/').next().unwrap()) {
            continue;
        }
        let (mut cases, trials) = (cases_of(&scene), trials_of(&scene));
        for trial in &trials {
            let covered = cases.iter().filter(|case| trial.covers(case)).count();
            let (lesson, names) = (&trial.lesson, &trial.cases);
            assert!(
                covered >= names.len().max(1),
                "{scene} lacks {lesson} {names:?}"
            );
        }
        cases.retain(|case| format!("{scene}/{}", case.lesson).starts_with(&wanted));
        tested += cases.len();
        problems.par_extend(cases.par_iter().filter_map(|case| {
            let problem = case.test(&trials).err()?;
            Some(format!("{scene} {} {}: {problem}", case.lesson, case.name))
        }));
    }
    assert!(problems.is_empty(), "\n{}", problems.join("\n\n"));
    assert!(tested > 0);
}
