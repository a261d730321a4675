//! Writes what moves a robot: a servo or a coupling for each joint, and a sequence that tries them.

use super::Notes;
use super::robot::Mimic;
use super::tree::{Axis, Branch};
use super::write::{Item, number, quoted};

/// For a joint with no effort limit: this acceleration (m/s²) times the robot's mass, on an arm of 1 m.
const ASSUMED_EFFORT: f64 = 100.0;
/// How far the sequence moves a joint at most: in m for a slide, in rad for a turn.
const LONGEST_MOVES: [f64; 2] = [0.1, std::f64::consts::FRAC_PI_6];
/// In N/m or N·m/rad.
const COUPLING_STIFFNESS: [f64; 2] = [1e7, 1e5];
const MOST_CURVES: usize = 8;

fn driven<'a>(tree: &'a [Branch]) -> impl Iterator<Item = (&'a Branch<'a>, &'a Axis<'a>)> {
    let axes = tree.iter().filter_map(|b| Some((b, b.axis.as_ref()?)));
    axes.filter(|(_, axis)| axis.leader.is_none())
}

pub fn drives(tree: &[Branch], notes: &mut Notes) -> String {
    let inertials = tree.iter().filter_map(|b| b.link.inertial.as_ref());
    let mass: f64 = inertials.map(|inertial| inertial.mass).sum();
    let servos = driven(tree).map(|(branch, axis)| servo(branch, axis, mass.max(1.0), notes));
    let couplings = tree.iter().filter_map(|branch| {
        let axis = branch.axis.as_ref()?;
        let (leader, mimic) = axis.leader?;
        Some(coupling(axis, tree[leader].axis.as_ref()?, mimic))
    });
    servos.chain(couplings).map(|item| item.lines()).collect()
}

fn servo(branch: &Branch, axis: &Axis, robot_mass: f64, notes: &mut Notes) -> Item {
    let (cap, window, speed_unit) = match axis.slides {
        true => ("slide_speed", "0.1 mm", "m/s"),
        false => ("turn_speed", "0.1 deg", "rad/s"),
    };
    let speed = match axis.joint.velocity {
        most if most > 0.0 => format!("min({} {speed_unit}, {cap})", number(most)),
        _ => cap.to_owned(),
    };
    let mut effort = axis.joint.effort;
    if effort <= 0.0 {
        notes.add(
            "No effort limit, so a generous one is assumed",
            &axis.joint.name,
        );
        effort = (ASSUMED_EFFORT * robot_mass).ceil();
    }
    Item::new("JoggedServo")
        .with("joint", quoted(&axis.name))
        .with("part", quoted(&branch.name))
        .with("start", axis.position(axis.start))
        .with("range", axis.written_range())
        .with("speed", quoted(&speed))
        .with("limit", axis.quantity(effort, ["N", "N*m"]))
        .with("window", quoted(window))
}

/// A stiff spring on the follower's departure from its place, so that the leader bears its load.
fn coupling(follower: &Axis, leader: &Axis, mimic: &Mimic) -> Item {
    let weight = match (follower.slides, leader.slides) {
        (true, false) => quoted(&format!("{} m/rad", number(-mimic.multiplier))),
        (false, true) => quoted(&format!("{} rad/m", number(-mimic.multiplier))),
        _ => number(-mimic.multiplier),
    };
    let (own, other) = (quoted(&follower.name), quoted(&leader.name));
    let stiffness = COUPLING_STIFFNESS[usize::from(!follower.slides)];
    let preload = follower.quantity(-stiffness * mimic.offset, ["N", "N*m"]);
    Item::new("Spring")
        .with("name", quoted(&format!("{}.mimic", follower.name)))
        .with("along", format!("{{{own}: 1, {other}: {weight}}}"))
        .with(
            "stiffness",
            follower.quantity(stiffness, ["N/m", "N*m/rad"]),
        )
        .with("preload", (mimic.offset != 0.0).then_some(preload))
}

/// The sequence, and plots of it.
pub fn exercise(tree: &[Branch]) -> String {
    let mut text = String::from(
        "    Sequence(name: \"exercise\", about: \"Move every joint out and back\", steps: Parallel(branches: [\n",
    );
    for (_, axis) in driven(tree) {
        let [out, home] = [excursion(axis), axis.start].map(|to| axis.position(to));
        text += &format!("        [OutAndBack(\"{}\", {out}, {home})],\n", axis.name);
    }
    text += "    ])),\n";
    for (title, slides, signal, unit) in [
        ("Angles", Some(false), "angle", "deg"),
        ("Travel", Some(true), "position", "mm"),
        ("Servo load", None, "load", "%"),
    ] {
        let axes = driven(tree).filter(|(_, axis)| slides.is_none_or(|s| s == axis.slides));
        let curves = axes.map(|(_, Axis { name, .. })| format!("\"{name}\": \"{name}.{signal}\""));
        let curves: Vec<_> = curves.take(MOST_CURVES).collect();
        if !curves.is_empty() {
            let curves = curves.join(",\n        ");
            text += &format!(
                "    Plot(title: \"{title}\", unit: \"{unit}\", signals: {{\n        {curves},\n    }}),\n"
            );
        }
    }
    text
}

/// Half-way to the farther limit, or less.
fn excursion(axis: &Axis) -> f64 {
    let longest = LONGEST_MOVES[usize::from(!axis.slides)];
    let room = axis.range.map_or(f64::INFINITY, |(low, high)| {
        let (down, up) = (low - axis.start, high - axis.start);
        if up >= -down { up } else { down }
    });
    axis.start + (room / 2.0).clamp(-longest, longest)
}
