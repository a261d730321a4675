//! Reads which parts are meant to touch, and which are watched for crashes.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::landing::{Landing, unordered};
use super::section::SectionPair;
use super::{Contacts, Source, SourceId};
use crate::error::Result;
use crate::model::{BodyId, Builder, Id, PartId, Read};
use crate::physics::collision::{BroadPhase, Obstacle, WatchedPair};
use crate::physics::element::Rebound;
use crate::physics::tree::Tree;
use crate::scene::define::*;
use crate::scene::{Item, Node};
use crate::units::{Dim, Unit};

const PAIRS: Field = other(
    "parts",
    "2 sets of parts",
    "`(first, second)`; each is a name, a pattern or a list.",
);
const COULOMB: Field = live("friction", PLAIN, "Coulomb's coefficient.").non_negative();

#[rustfmt::skip]
const SOURCE_FIELDS: &[Field] = &[
    live("stiffness", STIFFNESS, "Of each pair of faces. The default is steel on steel over a few cm².").or(STEEL).non_negative(),
    live("damping", DAMPING, "Of each pair of faces, while they touch. 0 means none.").optional("a restitution of 0.5").non_negative(),
    number("restitution", PLAIN, "The speed after a blow over that before it, in place of `damping`.").optional("as `damping` has it").between(0.0, 1.0),
    live("static_friction", PLAIN, "The coefficient at rest.").optional("`friction`").non_negative(),
    condition("when", "They pass through each other while this does not hold.").or_always(),
];

#[rustfmt::skip]
const SIGNALS: &[Published] = &[
    signal("NAME.force", FORCE, "The sum of the normal forces."),
    signal("NAME.force_x", FORCE, "The whole force on the first parts, along the world's x."),
    signal("NAME.force_y", FORCE, "Along y."),
    signal("NAME.force_z", FORCE, "Along z."),
    signal("clearance.least", LENGTH, "The nearest miss so far, over all crash watches."),
];

#[rustfmt::skip]
pub const CONTACT: Kind = Kind::item("Contact", Subject::Contact)
    .about("Parts that are meant to touch.")
    .terms(&["contact pair", "penalty contact", "Coulomb friction", "cam and follower", "convex decomposition"])
    .fields(&[
        NAME,
        PAIRS,
        nested("section", &["Section", "Unrolled"], "Prefer one for working faces: it is exact, and faster.").optional("solid contact"),
        COULOMB.or(0.0),
    ])
    .sharing(SOURCE_FIELDS)
    .signals(SIGNALS.split_at(4).0)
    .example(r#"
Part(name: "table", shape: Box(unit: "mm", x: 100, y: 100, z: (-20, 0))),
Part(name: "block", joint: Slide(axis: Z), shape: Box(unit: "mm", x: 20, y: 20, z: (5, 45))),
Contact(name: "rest", parts: ("block", "table"), friction: 0.15),"#);

#[rustfmt::skip]
pub const CRASH_WATCH: Kind = Kind::item("CrashWatch", Subject::Contact)
    .about("Parts that must not touch. If they do, they push each other back and a `collision` event fails the run. \
        Pairs that have a `Contact` are left out. `parts: (\"*\", \"*\")` watches everything.")
    .terms(&["collision detection", "interference check", "minimum distance", "clearance"])
    .fields(&[
        NAME,
        PAIRS,
        other("except", "list", "`(first, second)` for each set of pairs to leave out.").optional("none"),
        flag("clearance", true, "Whether these pairs count for the least clearance."),
        COULOMB.or(FRICTION),
    ])
    .sharing(SOURCE_FIELDS)
    .signals(SIGNALS)
    .example(r#"
Part(name: "table", shape: Box(unit: "mm", x: 100, y: 100, z: (-20, 0))),
Part(name: "head", joint: Slide(axis: "-Z", range: (0, "48 mm")), shape: Box(unit: "mm", x: 20, y: 20, z: (50, 90))),
CrashWatch(name: "crash", parts: ("*", "*")),"#);

/// Dry steel, for crashes and loose bodies.
const FRICTION: f64 = 0.3;
/// Each is looked at in every step.
const MOST_PAIRS: usize = 50_000;
/// Steel on steel over a few cm², in N/m.
const STEEL: f64 = 1e9;
/// In m. Parts that start deeper in each other are thrown apart.
const DEEPEST_START: f64 = 1e-4;

type Pair = [PartId; 2];

impl Contacts {
    pub fn read(builder: &mut Builder) -> Result<Self> {
        let drawn = Tree::as_drawn(&builder.model);
        let (mut sources, mut sections) = (Vec::new(), Vec::new());
        let mut solids: Vec<(SourceId, Pair, bool)> = Vec::new();
        let mut taken = HashSet::new();
        for item in &builder.scene.items_of(&CONTACT)? {
            let pairs = read_pairs(builder, item.need("parts")?)?;
            if pairs.is_empty() {
                return Err((item.need("parts")?)
                    .error("these parts are fixed to each other, or have no shape"));
            }
            for pair in pairs {
                taken.insert(unordered(pair));
                match item.get("section") {
                    Some(plane) => sections.push(SectionPair::read(
                        builder,
                        plane,
                        SourceId::new(sources.len()),
                        pair,
                        &drawn,
                    )?),
                    None => solids.push((SourceId::new(sources.len()), pair, false)),
                }
            }
            limit_pairs(taken.len(), item.node())?;
            sources.push(read_source(builder, item)?);
        }
        for item in &builder.scene.items_of(&CRASH_WATCH)? {
            let mut excepted = HashSet::new();
            for node in item.get("except").map_or(Ok(&[][..]), Node::list)? {
                excepted.extend(read_pairs(builder, node)?.into_iter().map(unordered));
            }
            let counts = builder.flag(item, "clearance")?;
            for pair in read_pairs(builder, item.need("parts")?)? {
                if !excepted.contains(&unordered(pair)) && taken.insert(unordered(pair)) {
                    solids.push((SourceId::new(sources.len()), pair, counts));
                }
            }
            limit_pairs(taken.len(), item.node())?;
            sources.push(read_source(builder, item)?);
        }
        let (obstacle_parts, obstacles) = read_obstacles(builder);
        let in_obstacles =
            |pair: Pair| pair.map(|part| obstacle_parts.partition_point(|&id| id < part));
        let watched = solids
            .iter()
            .map(|&(_, pair, counts_for_clearance)| WatchedPair {
                parts: in_obstacles(pair),
                counts_for_clearance,
            });
        let first_watch = builder.scene.items_of(&CRASH_WATCH)?.into_iter().next();
        let publish = |item| builder.publish(&item, "clearance.least", &[], 0.0);
        let least_clearance = first_watch.map(publish).transpose()?;

        let named = || {
            let solids = solids
                .iter()
                .map(|&(source, pair, _)| (pair, !sources[source].is_crash));
            let all = sections
                .iter()
                .map(|section| (section.parts, false))
                .chain(solids);
            all.map(|(pair, is_contact)| (unordered(in_obstacles(pair)), is_contact))
                .collect()
        };
        let landing = read_landing(builder, &obstacles, named, SourceId::new(sources.len()))?;
        sources.extend(landing.as_ref().map(|_| landing_source(builder)));
        let contacts = Self {
            solids: (solids.iter().map(|solid| (in_obstacles(solid.1), solid.0))).collect(),
            broad_phase: BroadPhase::new(obstacles, watched.collect()),
            least_clearance,
            sources,
            sections,
            obstacle_parts,
            landing,
        };
        contacts.warn_of_overlaps(builder)?;
        Ok(contacts)
    }

    /// A crash watch reports such a start as a crash, and a `when` may hold it off.
    fn warn_of_overlaps(&self, builder: &mut Builder) -> Result<()> {
        let (items, poses) = (
            builder.items(&CONTACT)?,
            Tree::at_start(&builder.model).poses,
        );
        let item_of = |source: SourceId| items.get(source.index()).filter(|item| !item.has("when"));
        let mut points = Vec::new();
        for section in self
            .sections
            .iter()
            .filter(|section| item_of(section.source).is_some())
        {
            section.collect(
                &mut Default::default(),
                (&builder.model, &poses),
                &mut points,
            );
        }
        let solids = self
            .broad_phase
            .pairs()
            .iter()
            .map(|pair| (self.solids[&pair.parts], pair.parts));
        let solids = solids
            .filter(|solid| item_of(solid.0).is_some())
            .map(|(source, pair)| {
                (
                    source,
                    pair.map(|id| self.part_of(id)),
                    self.broad_phase.depth(pair, &poses),
                )
            });
        let all = points
            .iter()
            .map(|point| (point.source, point.parts, -point.gap))
            .chain(solids);
        let mut warned = HashSet::new();
        for (source, parts, depth) in all {
            if depth > DEEPEST_START && warned.insert(source) {
                let [a, b] = parts.map(|id| &builder.model.parts[id].name);
                let depth = Unit::customary(Dim::LENGTH).show(depth);
                let warning = (items[source.index()].need("parts")?)
                    .error(format!(
                        "`{a}` starts {depth} inside `{b}`, and will be thrown out"
                    ))
                    .with_help("move one of them, or give a joint another `start`");
                builder.model.warnings.push(warning);
            }
        }
        Ok(())
    }
}

/// `(first, second)`, each one or more names: every pair with shapes that can move apart, once.
fn read_pairs(builder: &Builder, node: &Node) -> Result<Vec<Pair>> {
    let [first, second] = builder.tuple(node)?;
    let (firsts, seconds) = (builder.parts(first)?, builder.parts(second)?);
    let parts = &builder.model.parts;
    let mut seen = HashSet::new();
    let pairs = firsts
        .iter()
        .flat_map(|&a| seconds.iter().map(move |&b| [a, b]));
    let pairs: Vec<_> = pairs
        .filter(|&[a, b]| parts[a].body != parts[b].body)
        .filter(|pair| pair.iter().all(|&id| parts[id].shape.is_some()))
        .filter(|&pair| seen.insert(unordered(pair)))
        .take(MOST_PAIRS + 1)
        .collect();
    limit_pairs(pairs.len(), node).map(|()| pairs)
}

fn limit_pairs(count: usize, node: &Node) -> Result<()> {
    if count <= MOST_PAIRS {
        return Ok(());
    }
    let message =
        format!("contacts and crash watches may cover {MOST_PAIRS} pairs of parts at most");
    Err(node
        .error(message)
        .with_help("name only the parts that can meet"))
}

fn read_source(builder: &mut Builder, item: &Item) -> Result<Source> {
    let mut force = |suffix| builder.signal(item, suffix);
    let (force, components) = (
        force("force")?,
        [force("force_x")?, force("force_y")?, force("force_z")?],
    );
    Ok(Source {
        name: item.name()?,
        is_crash: item.is(&CRASH_WATCH),
        enabled: builder.live(item, "when")?,
        friction: builder.live(item, "friction")?,
        static_friction: builder.optional_live(item, "static_friction")?,
        stiffness: builder.live(item, "stiffness")?,
        damping: builder.live_or(item, "damping", 0.0)?,
        is_damping_stated: item.has("damping"),
        rebound: Rebound::read(builder, item, "damping")?,
        force,
        components,
    })
}

/// Every part with a shape is an obstacle, since a loose body can land on anything.
fn read_obstacles(builder: &Builder) -> (Vec<PartId>, Vec<Obstacle>) {
    let obstacles = PartId::each(&builder.model.parts).filter_map(|(id, part)| {
        let obstacle = Obstacle {
            body: part.body.index(),
            body_from_part: part.body_from_part,
            shape: part.shape.clone()?,
            friction: FRICTION,
            has_exact_balls: builder.model.settings.accuracy.is_some(),
        };
        Some((id, obstacle))
    });
    obstacles.unzip()
}

/// Gives a spare joint to each payload, and each part of a `Release`, that can touch something.
fn read_landing(
    builder: &mut Builder,
    obstacles: &[Obstacle],
    named: impl FnOnce() -> HashMap<[usize; 2], bool>,
    source: SourceId,
) -> Result<Option<Landing>> {
    let payloads = BodyId::each(&builder.model.bodies).filter(|(_, body)| body.is_payload());
    let released = crate::physics::elements::released_bodies(builder)?;
    let bodies = released.into_iter().chain(payloads.map(|(id, _)| id));
    let bodies = bodies.filter(|body| {
        obstacles
            .iter()
            .any(|obstacle| obstacle.body == body.index())
    });
    let mut bodies: IndexMap<_, _> = bodies.map(|body| (body, false)).collect();
    // In the first release a dropped body pushed nothing back, and its recordings keep to that.
    if bodies.is_empty() || builder.model.is_first_release {
        return Ok(None);
    }
    let named = named();
    for obstacle in named.iter().filter(|pair| *pair.1).flat_map(|pair| pair.0) {
        (bodies.entry(BodyId::new(obstacles[*obstacle].body)))
            .and_modify(|has_contact| *has_contact = true);
    }
    // One with a `Contact` and no mass is refused, with the other joints that move nothing.
    bodies.retain(|&body, has_contact| *has_contact || builder.model.bodies[body].mass.mass > 0.0);
    bodies
        .keys()
        .for_each(|&body| builder.add_spare_joint(body));
    Ok(Some(Landing {
        source,
        obstacles: obstacles.to_vec(),
        bodies,
        named,
        broad_phase: Default::default(),
    }))
}

fn landing_source(builder: &mut Builder) -> Source {
    let unread = builder.memory(0.0);
    Source {
        name: "landing".to_owned(),
        is_crash: false,
        enabled: builder.memory(1.0),
        friction: builder.memory(FRICTION),
        static_friction: None,
        stiffness: builder.memory(STEEL),
        damping: unread,
        is_damping_stated: false,
        rebound: None,
        force: unread,
        components: [unread; 3],
    }
}
