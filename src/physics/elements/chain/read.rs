//! Reads a chain, and lays it on its sprockets.

use std::f64::consts::TAU;

use super::drawing::{Links, seat_numbers};
use super::path::Path;
use super::wheel::{Stance, Wheel};
use super::{Chain, Strand};
use crate::error::Result;
use crate::geometry::{Pose, Vec3};
use crate::model::shape::read_placement;
use crate::model::{Builder, GROUND, PartId, Read};
use crate::physics::element::Element;
use crate::physics::tree::Tree;
use crate::scene::{Kind, Node};
use crate::units::{Dim, Unit};

pub const KIND: Kind = Kind {
    name: "RollerChain",
    fields: &[
        "name",
        "wheels",
        "on",
        "pitch",
        "links",
        "rigidity",
        "tension",
        "damping_time",
        "growth",
        "breaking_load",
        "working_load",
        "polygon",
        "roller",
        "plate_height",
        "width",
        "rows",
    ],
};
pub const WHEEL: Kind = Kind {
    name: "Wheel",
    fields: &["part", "teeth", "outside", "at", "turn"],
};

const MOST_LINKS: usize = 5000;
const TEETH: std::ops::RangeInclusive<usize> = 6..=2000;
/// Seconds: a few per cent of critical damping in a usual drive.
const DAMPING_TIME: f64 = 5e-4;
/// With fewer pitches of wrap, a sprocket only guides the chain and no polygon forms on it.
const LEAST_POLYGON_WRAP: f64 = 2.0;

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let list = item.need("wheels")?;
    let nodes = list.list()?;
    if nodes.len() < 2 {
        return Err(list.error("a chain needs at least two wheels"));
    }
    let pitch = builder.positive(item, "pitch", Dim::LENGTH)?;
    let read = nodes.iter().map(|node| read_wheel(builder, node, pitch));
    let (parts, mut wheels): (Vec<PartId>, Vec<Wheel>) = read.collect::<Result<_>>()?;
    let on = item.get("on").map(|node| builder.part(node)).transpose()?;
    let base = on.map_or(GROUND, |part| builder.model.parts[part].body);

    let model = &builder.model;
    let (drawn, started) = (Tree::as_drawn(model).poses, Tree::at_start(model).poses);
    let base_from_plane = drawn[base].inv_mul(&drawn[wheels[0].body]) * wheels[0].body_from_wheel;
    let plane_from_body =
        |poses: &[Pose], wheel: &Wheel| (poses[base] * base_from_plane).inv_mul(&poses[wheel.body]);
    for (wheel, node) in wheels.iter().zip(nodes) {
        require_in_plane(
            plane_from_body(&drawn, wheel) * wheel.body_from_wheel,
            pitch,
            node,
        )?;
    }
    let stances = |wheels: &[Wheel], poses: &[Pose]| -> Vec<Stance> {
        let stance = |wheel: &Wheel| wheel.stance(&plane_from_body(poses, wheel), 0.0);
        wheels.iter().map(stance).collect()
    };
    let mut path = path_through(&stances(&wheels, &drawn));
    if path.turns().round() != 1.0 || is_clockwise(&path) {
        wheels.iter_mut().for_each(|wheel| wheel.sense *= -1.0);
        path = path_through(&stances(&wheels, &drawn));
    }
    require_loop(&path, list)?;
    let is_polygon = builder.flag(item, "polygon", true)?;
    for (wheel, wrap) in wheels.iter_mut().zip(&path.wraps) {
        wheel.is_polygon = is_polygon && wrap * wheel.teeth / TAU >= LEAST_POLYGON_WRAP;
    }

    // It is laid on with the sprockets where they are drawn, but turned as they start.
    let mut laid = stances(&wheels, &started);
    for ((stance, wheel), circle) in laid.iter_mut().zip(&mut wheels).zip(&path.circles) {
        stance.circle = *circle;
        wheel.angle = builder.memory(stance.angle);
    }
    let strands = read_strands(builder, item, &wheels, &laid, &path)?;
    let count = read_link_count(builder, item, &strands, pitch)?;
    let seats = seat_numbers(&wheels, &laid, &path);
    let breaking_load = match item.get("breaking_load") {
        Some(_) => builder.magnitude(item, "breaking_load", Dim::FORCE, None)?,
        None => builder.memory(f64::MAX),
    };
    Ok(Box::new(Chain {
        name: builder.name(item)?,
        parts,
        base,
        base_from_plane,
        wheels,
        strands,
        growth: builder.live_or(item, "growth", Dim::NONE, 0.0),
        damping_time: builder.at_least_zero(item, "damping_time", Dim::TIME, DAMPING_TIME)?,
        breaking_load,
        tight_force: builder.signal(item, "tight_force", Dim::FORCE)?,
        slack_force: builder.signal(item, "slack_force", Dim::FORCE)?,
        slack: builder.signal(item, "slack", Dim::LENGTH)?,
        broken: builder.signal(item, "broken", Dim::NONE)?,
        broken_strand: builder.memory(0.0),
        links: Links::read(builder, item, count, seats)?,
    }))
}

fn read_wheel(builder: &Builder, node: &Node, pitch: f64) -> Result<(PartId, Wheel)> {
    node.expect(&WHEEL)?;
    let id = builder.part(node.need("part")?)?;
    let part = &builder.model.parts[id];
    if builder.model.bodies[part.body].joints.is_empty() {
        return Err((node.need("part")?)
            .error(format!("`{}` cannot turn with the chain", part.name))
            .with_help("give it a `Turn` joint"));
    }
    let written = node.need("teeth")?;
    let teeth = builder.count_or(node, "teeth", 0, *TEETH.end())?;
    if !TEETH.contains(&teeth) {
        return Err(written.error(format!("a sprocket needs at least {} teeth", TEETH.start())));
    }
    let wheel = Wheel {
        body: part.body,
        body_from_wheel: part.body_from_part * read_placement(builder.scene, node)?,
        teeth: teeth as f64,
        sense: if builder.flag(node, "outside", false)? {
            -1.0
        } else {
            1.0
        },
        pitch,
        is_polygon: false,
        angle: Default::default(),
    };
    Ok((id, wheel))
}

fn require_in_plane(plane_from_wheel: Pose, pitch: f64, node: &Node) -> Result<()> {
    let tilt = (plane_from_wheel.rotation * Vec3::Z).truncate().length();
    if tilt < 0.01 && plane_from_wheel.translation.z.abs() < 0.1 * pitch {
        return Ok(());
    }
    Err(node
        .error("this sprocket does not lie in the plane of the first")
        .with_help("a sprocket turns about its part's z axis; place it with `at` and `turn`"))
}

fn path_through(stances: &[Stance]) -> Path {
    Path::round(stances.iter().map(|stance| stance.circle).collect())
}

/// Whether the runs go round clockwise.
fn is_clockwise(path: &Path) -> bool {
    let corners = path
        .runs
        .iter()
        .flat_map(|run| [run.start, run.start + run.direction * run.length]);
    let sides = corners.clone().zip(corners.cycle().skip(1));
    sides.map(|(a, b)| a.perp_dot(b)).sum::<f64>() < 0.0
}

fn require_loop(path: &Path, list: &Node) -> Result<()> {
    for (index, a) in path.circles.iter().enumerate() {
        let overlaps = |b: &super::path::Circle| {
            a.centre.distance(b.centre) <= a.radius.abs() + b.radius.abs()
        };
        if path.circles[..index].iter().any(overlaps) {
            return Err(list.list()?[index].error("this sprocket overlaps an earlier one"));
        }
    }
    if path.turns().round().abs() == 1.0 {
        return Ok(());
    }
    Err(list
        .error("the chain would cross itself, or miss a sprocket")
        .with_help("list the wheels in order round the loop, and mark those that press on its back `outside`"))
}

fn read_strands(
    builder: &mut Builder,
    item: &Node,
    wheels: &[Wheel],
    laid: &[Stance],
    path: &Path,
) -> Result<Vec<Strand>> {
    let rigidity = builder.positive(item, "rigidity", Dim::FORCE)?;
    let tension = builder.at_least_zero(item, "tension", Dim::FORCE, 0.0)?;
    let mut strands = Vec::new();
    for (index, run) in path.runs.iter().enumerate() {
        let ends = [index, (index + 1) % wheels.len()];
        let wrapped: f64 = ends
            .iter()
            .map(|&i| path.wraps[i] * wheels[i].mean_radius())
            .sum();
        let length = run.length + wrapped / 2.0;
        let mut strand = Strand {
            length,
            stiffness: rigidity / length,
            drawn_direction: run.direction,
            drawn_bearings: ends.map(|i| wheels[i].bearing(run.direction)),
            free_reach: 0.0,
            force: builder.signal(item, &format!("force_{}", index + 1), Dim::FORCE)?,
        };
        let pull = strand.pull(ends.map(|i| &wheels[i]), ends.map(|i| laid[i]));
        strand.free_reach = pull.reach - tension / strand.stiffness;
        strands.push(strand);
    }
    Ok(strands)
}

/// A stated count must fit the path to within a pair of links; by default it is the nearest even one.
fn read_link_count(
    builder: &Builder,
    item: &Node,
    strands: &[Strand],
    pitch: f64,
) -> Result<usize> {
    let length: f64 = strands.iter().map(|strand| strand.length).sum();
    let needed = length / pitch;
    let nearest = (2.0 * (needed / 2.0).round()).min(MOST_LINKS as f64) as usize;
    let count = builder.count_or(item, "links", nearest, MOST_LINKS)?;
    if (count as f64 - needed).abs() < 2.0 {
        return Ok(count);
    }
    let length = Unit::customary(Dim::LENGTH).show(length);
    let message = format!("the path is {length} long, which takes {needed:.1} links, not {count}");
    Err(item.get("links").unwrap_or(item).error(message))
}
