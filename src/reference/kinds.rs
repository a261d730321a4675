//! Puts the definitions of the built-in kinds in words.

use super::{Entry, FieldRow, SignalRow};
use crate::scene::define::{Field, Kind, Measure, Published, Subject};
use crate::scene::{Fallback, Form};
use crate::units::{Dim, Unit};

pub fn entries() -> Vec<Entry> {
    let mut kinds = crate::loader::kinds();
    kinds.sort_by_key(|kind| kind.subject);
    let entry = |kind: &&Kind| Entry {
        name: kind.name.to_owned(),
        usage: kind.name.to_owned(),
        heading: title(kind.subject).to_owned(),
        is_kind: true,
        about: kind.about.to_owned(),
        place: place(kind, &kinds),
        terms: kind.terms.iter().map(|&term| term.to_owned()).collect(),
        fields: kind
            .all_fields()
            .map(|field| field_row(kind, field))
            .collect(),
        signals: kind
            .signals
            .iter()
            .map(|signal| signal_row(kind, signal))
            .collect(),
        example: kind.example.trim().to_owned(),
        ..Entry::default()
    };
    kinds.iter().map(entry).collect()
}

fn title(subject: Subject) -> &'static str {
    match subject {
        Subject::Declarations => "Declarations",
        Subject::Patterns => "Patterns and templates",
        Subject::Parts => "Parts and joints",
        Subject::Shapes => "Shapes",
        Subject::Forces => "Springs, friction and loads",
        Subject::Contact => "Contact",
        Subject::Screws => "Screws",
        Subject::Chains => "Chains",
        Subject::Gears => "Gears, drives and cutting",
        Subject::Servos => "Servo axes",
        Subject::Handling => "Grippers and racks",
        Subject::Hydraulics => "Hydraulics",
        Subject::Signals => "Signals of your own",
        Subject::Operator => "Sensors and the operator",
        Subject::Sequences => "Sequences and faults",
        Subject::Checks => "Checks",
        Subject::Stress => "Stress fields",
        Subject::Views => "Views, plots and instruments",
        Subject::Lessons => "Lessons",
        Subject::Modbus => "Modbus maps",
    }
}

/// The fields in which a nested kind stands.
fn place(kind: &Kind, all: &[&Kind]) -> Option<String> {
    if kind.subject == Subject::Shapes {
        return Some(
            "It stands wherever a shape is expected, as in a `Part`'s `shape`.".to_owned(),
        );
    }
    let holds_it =
        |field: &&Field| matches!(field.form, Form::Nested(names) if names.contains(&kind.name));
    let places = all.iter().flat_map(|outer| {
        (outer.all_fields().filter(holds_it))
            .map(|field| format!("a `{}`'s `{}`", outer.name, field.name))
    });
    let places: Vec<String> = places.collect();
    let also = if kind.is_item { "also " } else { "" };
    (!places.is_empty()).then(|| format!("It {also}stands in {}.", either(&places)))
}

/// `a, b or c`.
fn either(words: &[String]) -> String {
    match words {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        _ => words.concat(),
    }
}

fn field_row(kind: &Kind, field: &Field) -> FieldRow {
    let quantity = quantity(field.measure, kind);
    let quoted = |words: &[&str]| {
        either(&Vec::from_iter(
            words.iter().map(|word| format!("`{word}`")),
        ))
    };
    let form = match field.form {
        Form::Number => quantity,
        Form::Count => "whole number".to_owned(),
        Form::Flag if field.is_live => "condition".to_owned(),
        Form::Flag => "flag".to_owned(),
        Form::Numbers(count) => format!("{count} × {quantity}"),
        Form::Range => format!("range of {quantity}"),
        Form::NamedNumbers => format!("map to {quantity}"),
        Form::Point => "point".to_owned(),
        Form::Direction => "direction".to_owned(),
        Form::Color => "colour".to_owned(),
        Form::Text | Form::Remark => "text".to_owned(),
        Form::Choice(words) | Form::Nested(words) => quoted(words),
        Form::Shapes => "shapes".to_owned(),
        Form::Other(words) => words.to_owned(),
    };
    // Where the dimension depends on the item, a number is shown as on a sliding motion.
    let dim = field
        .measure
        .dim(kind.quantity.or(Some(Dim::NONE)))
        .unwrap_or_default();
    let bounds = field.bounds.describe(dim).map(|words| format!(", {words}"));
    let live = if field.is_live { "live " } else { "" };
    let default = default_words(field, dim);
    let (default, with) = match field.only_with {
        Some(other) if field.fallback == Fallback::Required => {
            (format!("{default} with `{other}`"), String::new())
        }
        other => (default, only_with(other)),
    };
    FieldRow {
        name: field.name.to_owned(),
        form: format!("{live}{form}{}", bounds.unwrap_or_default()),
        default,
        meaning: format!("{}{with}", field.meaning),
    }
}

fn default_words(field: &Field, dim: Dim) -> String {
    if let Some(words) = field.fallback_words {
        return words.to_owned();
    }
    let show = |value| Unit::show_handy(dim, value);
    match field.fallback {
        Fallback::Required => "required".to_owned(),
        Fallback::Absent | Fallback::Word("") => "none".to_owned(),
        Fallback::Number(value) if field.form == Form::Flag => format!("`{}`", value != 0.0),
        Fallback::Number(value) => show(value),
        Fallback::Numbers(values) => format!("({})", values.map(show).join(", ")),
        Fallback::Word(word) => format!("`{word}`"),
    }
}

fn only_with(field: Option<&str>) -> String {
    field.map_or(String::new(), |field| format!(" Only with `{field}`."))
}

fn signal_row(kind: &Kind, signal: &Published) -> SignalRow {
    let name = match (signal.turning_name, kind.quantity) {
        (Some(turning), None) => format!("`{}` or `{turning}`", signal.name),
        _ => format!("`{}`", signal.name_for(kind.quantity)),
    };
    SignalRow {
        name,
        quantity: quantity(signal.measure, kind),
        meaning: format!("{}{}", signal.meaning, only_with(signal.only_with)),
    }
}

fn quantity(measure: Measure, kind: &Kind) -> String {
    match (measure.dim(kind.quantity), measure) {
        (Some(dim), _) => noun(dim),
        (None, Measure::ByMotion(sliding, turning)) => {
            let (sliding, turning) = (noun(sliding), noun(turning));
            match turning.strip_suffix(&format!(" {sliding}")) {
                Some(adjective) => format!("({adjective}) {sliding}"),
                None => format!("{sliding} or {turning}"),
            }
        }
        (None, Measure::Own(Dim::FREQUENCY)) => "quantity per time".to_owned(),
        (None, _) => "quantity".to_owned(),
    }
}

/// Messages name dimensions more loosely, since they cannot know what a quantity is for.
fn noun(dim: Dim) -> String {
    let exact = [
        (Dim::NONE, "number"),
        (Dim::TORQUE, "torque"),
        (Dim::PRESSURE, "pressure"),
        (Dim::TORQUE / Dim::ANGLE, "torsional stiffness"),
        (Dim::ACCELERATION / Dim::TIME, "jerk"),
        (Dim::ANGULAR_ACCELERATION / Dim::TIME, "angular jerk"),
        (Dim::PRESSURE / Dim::FLOW, "pressure per flow"),
    ];
    if let Some((_, noun)) = exact.into_iter().find(|exact| exact.0 == dim) {
        return noun.to_owned();
    }
    let described = dim.describe();
    let (_article, rest) = described.split_once(' ').unwrap_or_default();
    rest.split(" (").next().unwrap_or(rest).to_owned()
}
