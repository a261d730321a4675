//! Results as statements of the Experience API 1.0.3 (ADL, "xAPI-Data"), for a learning platform.
//!
//! Each attempt gives one statement, about its mode and case. The lesson itself gets `passed` only
//! when all its cases have been, so that a platform cannot take one exam for the whole.

use std::collections::HashMap;

use serde_json::{Value, json};

use super::attempt::Mode;
use super::progress::Progress;
use super::register::Filed;
use super::roster::Roster;
use crate::error::{Error, Result};

const ADL: &str = "http://adlnet.gov/expapi";
/// RFC 9562's namespace for UUIDs made from URLs.
const URL_NAMESPACE: u128 = 0x6ba7b811_9dad_11d1_80b4_00c04fd430c8;

/// `home` is the address under which the activities and the trainees' accounts are named.
pub fn statements<'a>(
    records: impl Iterator<Item = &'a Filed>,
    roster: &Roster,
    home: &str,
) -> Result<Vec<Value>> {
    let host = (home.strip_prefix("https://")).or(home.strip_prefix("http://"));
    let is_plain = |c: char| c.is_alphanumeric() || "-._~:/%".contains(c);
    if !host
        .is_some_and(|host| host.starts_with(char::is_alphanumeric) && host.chars().all(is_plain))
    {
        let error = Error::new(format!(
            "`{home}` is no web address to name activities under"
        ));
        return Err(error.with_help("give one such as https://example.com/training"));
    }
    let writer = Writer {
        home: home.trim_end_matches('/'),
        roster,
    };
    let (mut statements, mut rows) = (Vec::new(), HashMap::<_, Progress>::new());
    for filed in records {
        statements.push(writer.of_attempt(filed));
        let key = [&filed.trainee, &filed.result.scene, &filed.result.lesson];
        let row = rows.entry(key).or_default();
        let was_passed = row.passed;
        row.count(filed);
        if row.passed && !was_passed {
            statements.push(writer.of_lesson(filed, row));
        }
    }
    Ok(statements)
}

struct Writer<'a> {
    home: &'a str,
    roster: &'a Roster,
}

impl Writer<'_> {
    fn of_attempt(&self, filed: &Filed) -> Value {
        let result = &filed.result;
        let (mode, title, case) = (result.mode.name(), &result.title, &result.case);
        let object = activity(
            self.iri(&["lessons", &result.scene, &result.lesson, mode, case]),
            if result.mode == Mode::Exam {
                "assessment"
            } else {
                "simulation"
            },
            &format!("{title}: {mode}, case {case}"),
        );
        let mut outcome = json!({
            "completion": !filed.is_abandoned(),
            "duration": format!("PT{:.2}S", result.duration_s),
        });
        if result.mode != Mode::Demonstration {
            let (raw, findings) = (result.score, result.findings.iter());
            let mistakes: Vec<_> = findings.map(|finding| &finding.message).collect();
            outcome["success"] = json!(result.passed);
            outcome["score"] =
                json!({"scaled": f64::from(raw) / 100.0, "raw": raw, "min": 0, "max": 100});
            outcome["extensions"] = json!({self.iri(&["extensions", "mistakes"]): mistakes});
        }
        let verb = match result.mode {
            _ if filed.is_abandoned() => "abandoned",
            Mode::Demonstration => "experienced",
            _ if result.passed => "passed",
            _ => "failed",
        };
        let mut statement = self.statement(filed, verb, object, outcome);
        statement["context"]["contextActivities"] = json!({"parent": [self.lesson(filed)]});
        statement
    }

    fn of_lesson(&self, last: &Filed, row: &Progress) -> Value {
        let extension = |name| self.iri(&["extensions", name]);
        let outcome = json!({"success": true, "completion": true, "extensions": {
            extension("cases"): row.cases,
            extension("first-tries-passed"): row.first_tries_passed,
            extension("exams"): row.exams,
        }});
        self.statement(last, "passed", self.lesson(last), outcome)
    }

    fn lesson(&self, filed: &Filed) -> Value {
        let result = &filed.result;
        let id = self.iri(&["lessons", &result.scene, &result.lesson]);
        activity(id, "lesson", &result.title)
    }

    /// Its id comes from what it says, so that a platform takes a second export as the same.
    fn statement(&self, filed: &Filed, verb: &str, object: Value, result: Value) -> Value {
        let verb_id = match verb {
            "abandoned" => "https://w3id.org/xapi/adl/verbs/abandoned".to_owned(),
            _ => format!("{ADL}/verbs/{verb}"),
        };
        let mut statement = json!({
            "id": null,
            "actor": self.actor(&filed.trainee),
            "verb": {"id": verb_id, "display": {"en": verb}},
            "object": object,
            "result": result,
            "context": {"platform": "mechtwin"},
            "timestamp": filed.finished,
        });
        let record = filed.path.file_name().unwrap_or_default().display();
        statement["id"] = json!(uuid_of(&format!("{record} {statement}")));
        statement
    }

    /// An agent has exactly one identifier.
    fn actor(&self, name: &str) -> Value {
        let mut actor = json!({"objectType": "Agent", "name": name});
        let listed = self.roster.trainees.iter().find(|known| known.name == name);
        match listed.and_then(|known| known.email.as_ref()) {
            Some(email) => actor["mbox"] = json!(format!("mailto:{email}")),
            None => actor["account"] = json!({"homePage": self.home, "name": name}),
        }
        actor
    }

    fn iri(&self, segments: &[&str]) -> String {
        let escaped = |byte: u8| match byte.is_ascii_alphanumeric() || b"-._~".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        let segments = segments
            .iter()
            .map(|segment| segment.bytes().map(escaped).collect());
        format!(
            "{}/{}",
            self.home,
            segments.collect::<Vec<String>>().join("/")
        )
    }
}

fn activity(id: String, kind: &str, name: &str) -> Value {
    json!({
        "objectType": "Activity",
        "id": id,
        "definition": {"type": format!("{ADL}/activities/{kind}"), "name": {"en": name}},
    })
}

/// A UUID of version 5.
fn uuid_of(name: &str) -> String {
    let mut hash = sha1_smol::Sha1::from(URL_NAMESPACE.to_be_bytes());
    hash.update(name.as_bytes());
    let mut bytes = hash.digest().bytes();
    (bytes[6], bytes[8]) = (bytes[6] & 0x0f | 0x50, bytes[8] & 0x3f | 0x80);
    let hex = |part: &[u8]| {
        part.iter()
            .map(|byte| format!("{byte:02x}"))
            .collect::<String>()
    };
    [0..4, 4..6, 6..8, 8..10, 10..16]
        .map(|part| hex(&bytes[part]))
        .join("-")
}

#[cfg(test)]
mod tests {
    /// As Python's `uuid.uuid5(uuid.NAMESPACE_URL, name)` gives it.
    #[test]
    fn ids_are_uuids_of_version_5() {
        let id = super::uuid_of("https://example.com");
        assert_eq!(id, "4fd35a71-71ef-5a55-a9d9-aa75c889a6d0");
    }
}
