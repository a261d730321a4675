use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::texts::texts_of;
use super::*;
use crate::scene::Origin;
use crate::tests::mutation::mutated;
use crate::training::read_lessons;

/// The literals of the calls that mark a text, in the source below a path.
fn marked_texts(path: &Path) -> BTreeSet<String> {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return BTreeSet::new();
    }
    if let Ok(entries) = fs::read_dir(path) {
        return entries
            .flat_map(|entry| marked_texts(&entry.unwrap().path()))
            .collect();
    }
    let source = fs::read_to_string(path).unwrap().replace("\\\"", "\0");
    let calls = ["phrase(", ".say("]
        .iter()
        .flat_map(|call| source.split(call).skip(1));
    let literals =
        calls.filter_map(|call| Some(call.trim_start().strip_prefix('"')?.split_once('"')?.0));
    literals
        .filter(|text| *text != "…")
        .map(|text| text.replace('\0', "\""))
        .collect()
}

/// What is missing from a catalogue, and what is left over in it.
fn assert_complete(catalog: &Catalog, wanted: &BTreeSet<String>) {
    let given: BTreeSet<_> = catalog.texts.keys().cloned().collect();
    let odd: Vec<_> = given.symmetric_difference(wanted).collect();
    assert!(
        odd.is_empty() && catalog.is_by_model,
        "{}: {odd:#?}",
        catalog.language
    );
}

#[test]
fn the_screens_lack_no_text() {
    let wanted = marked_texts(Path::new("src"));
    assert!(wanted.len() > 100);
    BUILT_IN
        .iter()
        .for_each(|catalog| assert_complete(catalog, &wanted));
}

#[test]
fn no_shipped_lesson_or_pendant_lacks_a_text() {
    for name in crate::scene::shipped() {
        let machine = Machine::load(&Origin::find(name).unwrap(), &[]).unwrap();
        let (lessons, own) = (
            read_lessons(&machine).unwrap(),
            machine.extension::<Translations>(),
        );
        let own = &own.unwrap().0;
        assert_eq!(
            own.len(),
            if lessons.is_empty() {
                0
            } else {
                BUILT_IN.len()
            },
            "{name}"
        );
        let wanted = texts_of(&machine, &lessons).into_iter().collect();
        own.iter()
            .for_each(|catalog| assert_complete(catalog, &wanted));
    }
}

#[test]
fn fillings_are_translated_but_never_filled_again() {
    let machine = Machine::load(&Origin::find("head-manipulator").unwrap(), &[]).unwrap();
    let crash = phrase("Collision: {first} and {second}")
        .with("first", "{second}")
        .with("second", "head 12");
    assert_eq!(
        Words::new("de", Some(&machine)).tell(&crash),
        "Kollision: {second} und Kopf 12"
    );
    assert_eq!(choose_language(Some("cs_CZ.UTF-8"), &[]).unwrap(), "cs");
}

#[test]
fn bad_catalogues_are_refused_at_their_line_and_never_panic() {
    let good = "msgid \"a {b}\"\nmsgstr \"{b} č\"\n\n#, fuzzy\nmsgid \"c\"\nmsgstr \"d\"\n";
    assert_eq!(Catalog::parse("cs", "a.po", good).unwrap().texts.len(), 1);
    for (from, to, place) in [
        ("{b} č", "{c} č", ":1:"),
        ("č\"", "č", ":2:"),
        ("msgstr \"d", "msgst \"d", ":6:"),
    ] {
        let error = Catalog::parse("cs", "a.po", &good.replace(from, to))
            .err()
            .expect(to);
        assert!(
            error.to_string().contains(&format!("a.po{place}")),
            "{error}"
        );
    }
    let mut random = fastrand::Rng::with_seed(3);
    let refused =
        (0..500).filter(|_| Catalog::parse("cs", "a.po", &mutated(good, &mut random)).is_err());
    assert!((50..500).contains(&refused.count()));
}
