//! Parts and the rigid bodies they form.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;

use super::shape::{read_placement, read_solid, read_unweighed};
use super::{BodyId, Builder, CoordinateId, GROUND, Id, Ids, PartId, Read, joints};
use crate::error::{Error, Result};
use crate::geometry::{Mass, Mat3, Pose, Shape, Vec3};
use crate::scene::define::*;
use crate::scene::{Item, Node};

#[rustfmt::skip]
pub const MATERIAL: Kind = Kind::item("Material", Subject::Parts)
    .about("A density, elastic constants and a colour, under a name. `Include(\"std/materials.ron\")` has the usual ones.")
    .terms(&["density", "Young's modulus", "Poisson's ratio", "yield strength"])
    .fields(&[
        text("name", "As parts name it."),
        ABOUT,
        number("density", DENSITY, "Gives the mass of its parts.").or(7850.0).positive(),
        number("modulus", PRESSURE, "Young's, for a `StressField`.").optional("steel's, with a warning").positive(),
        number("poisson", PLAIN, "Poisson's ratio.").or(0.3).between(0.0, 0.48),
        number("yield_strength", PRESSURE, "For a field's utilisation.").optional("none").positive(),
        color("Of its parts.").or_word("#a4abb3").said("grey"),
    ])
    .example(r##"
Material(name: "nylon", density: "1140 kg/m^3", modulus: "3 GPa", poisson: 0.4, yield_strength: "70 MPa",
    color: "#e8e2d0"),
Part(name: "bush", material: "nylon", shape: Cylinder(unit: "mm", radius: (10, 14), span: 12)),"##);

#[rustfmt::skip]
pub const PART: Kind = Kind::item("Part", Subject::Parts)
    .about("A rigid piece of the machine. Its frame is its parent's unless `at` or `turn` moves it, so a whole \
        machine can be drawn in one set of coordinates, with every joint at zero.")
    .terms(&["rigid body", "link", "component", "mass", "inertia tensor", "workpiece"])
    .fields(&[
        text("name", "Letters, digits and `_`."),
        text("label", "What people call it.").optional("the name"),
        ABOUT,
        part("parent", "What it stands on.").optional("the ground"),
        point("at", "Its origin, in the parent's frame."),
        turn("Of its frame in the parent's."),
        nested("joint", &["Slide", "Turn", "Ball", "Free"], "One, or a list of them in series.").optional("fixed"),
        flag("payload", false, "For a part with no joint: it can pass from one carrier to another, or fall. With a solid `Contact` it lies loose, and can be pushed."),
        shapes("shape", "Gives the picture, the contact and the mass.").optional("none"),
        other("material", "material", "Gives the density and the colour.").optional("steel"),
        color("In pictures.").optional("the material's"),
        number("mass", MASS, "A stated mass scales the shape's inertia. 0 makes a part weightless.").optional("the shape's").non_negative(),
        point("centre", "Of its mass.").optional("the shape's"),
        number("inertia", INERTIA, "About the centre: one moment for all axes, three, or the tensor's `(xx, yy, zz, xy, xz, yz)`.").optional("the shape's"),
    ])
    .signals(&[
        reaction("NAME.reaction_force", FORCE, "The size of the force with which its joint holds it, across the joint's own motion."),
        reaction("NAME.reaction_force_x", FORCE, "That force along the world's x."),
        reaction("NAME.reaction_force_y", FORCE, "Along y."),
        reaction("NAME.reaction_force_z", FORCE, "Along z."),
        reaction("NAME.reaction_moment", TORQUE, "The size of the joint's moment, about its `through` point or else the part's origin."),
        reaction("NAME.reaction_moment_x", TORQUE, "That moment about the world's x."),
        reaction("NAME.reaction_moment_y", TORQUE, "About y."),
        reaction("NAME.reaction_moment_z", TORQUE, "About z."),
    ])
    .example(r#"
Part(name: "frame", shape: Box(unit: "mm", x: 200, y: 50, z: (-20, 0))),
Part(name: "slide", parent: "frame", joint: Slide(axis: X, range: (0, "80 mm")),
    shape: Box(unit: "mm", x: 30, y: 40, z: (0, 25))),"#);

const fn reaction(name: &'static str, measure: Measure, meaning: &'static str) -> Published {
    signal(name, measure, meaning).with("joint")
}

const MOST_PARTS: usize = 5000;
/// Of a part that names no material: the weakest structural steel, S235 of EN 10025-2.
pub const STEEL_MODULUS: f64 = 210e9;
const STEEL_YIELD_STRENGTH: f64 = 235e6;

#[derive(Clone, Copy)]
pub struct Elasticity {
    pub modulus: Option<f64>,
    pub poisson: f64,
    pub yield_strength: Option<f64>,
}

/// sRGB.
pub type Color = [u8; 3];

pub struct Part {
    pub name: String,
    /// What people call it.
    pub label: String,
    pub about: String,
    pub material: String,
    pub elasticity: Elasticity,
    pub color: Color,
    pub parent: Option<PartId>,
    pub body: BodyId,
    pub body_from_part: Pose,
    pub shape: Option<Arc<Shape>>,
    /// The item that declared it.
    pub written: Item,
    density: f64,
    given: GivenMass,
}

/// Stated values that replace those of the shape.
struct GivenMass {
    mass: Option<f64>,
    centre: Option<Vec3>,
    inertia: Option<Mat3>,
}

impl GivenMass {
    /// Whether nothing is left for the shape to tell.
    fn is_complete(&self) -> bool {
        let has_rest = self.centre.is_some() && self.inertia.is_some();
        self.mass.is_some_and(|mass| mass == 0.0 || has_rest)
    }
}

impl Part {
    /// Mass properties in the part's frame.
    pub fn mass(&self) -> Mass {
        let shape = self.shape.as_ref().filter(|_| !self.given.is_complete());
        let mut mass = shape.map_or(Mass::ZERO, |shape| shape.mass_properties(self.density));
        match self.given.mass {
            Some(given) if mass.mass > 0.0 => mass = mass.with_mass(given),
            Some(given) => mass.mass = given,
            None => {}
        }
        mass.centre = self.given.centre.unwrap_or(mass.centre);
        mass.inertia = self.given.inertia.unwrap_or(mass.inertia);
        mass
    }
}

/// Parts that are fixed to each other. Its frame is that of its first part.
pub struct Body {
    /// `None` only for the ground.
    pub root: Option<PartId>,
    pub parent: BodyId,
    /// The pose with all its joints at zero.
    pub parent_from_rest: Pose,
    /// Joints in series from the parent; none for the ground and for a payload.
    pub joints: Ids<CoordinateId>,
    /// A free joint for when it has come loose, if it can.
    pub spare: Ids<CoordinateId>,
    /// In the body's frame; not computed for the ground.
    pub mass: Mass,
}

impl Body {
    /// A payload has no joints of its own: it is carried, or loose.
    pub fn is_payload(&self) -> bool {
        self.root.is_some() && self.joints.is_empty()
    }
}

struct Material {
    name: String,
    density: f64,
    elasticity: Elasticity,
    color: Color,
}

pub fn read_color(node: &Node) -> Result<Color> {
    let digits = node.text()?.strip_prefix('#');
    let digits = digits.filter(|d| d.len() == 6 && d.chars().all(|c| c.is_ascii_hexdigit()));
    let [_, red, green, blue] = (digits.and_then(|d| u32::from_str_radix(d, 16).ok()))
        .ok_or_else(|| node.error("expected a colour such as \"#4a7fb5\""))?
        .to_be_bytes();
    Ok([red, green, blue])
}

pub(super) fn read(builder: &mut Builder) -> Result<()> {
    let scene = builder.scene;
    let materials = (scene.items_of(&MATERIAL)?.iter())
        .map(|item| read_material(builder, item, item.text("name")?))
        .collect::<Result<Vec<_>>>()?;
    builder.model.bodies.push(Body {
        root: None,
        parent: GROUND,
        parent_from_rest: Pose::IDENTITY,
        joints: Ids::new(0..0),
        spare: Ids::new(0..0),
        mass: Mass::ZERO,
    });
    let items = scene.items_of(&PART)?;
    if let Some(item) = items.get(MOST_PARTS) {
        return Err(item.error(format!("a machine may have {MOST_PARTS} parts at most")));
    }
    for item in parents_first(&items)? {
        let part = read_part(builder, item, &materials)?;
        if part.body != GROUND {
            let body = &mut builder.model.bodies[part.body];
            body.mass += part.mass().placed(&part.body_from_part);
        }
        builder.model.parts.push(part);
    }
    for body in BodyId::all(builder.model.bodies.len()) {
        let Body { joints, mass, .. } = &builder.model.bodies[body];
        builder.weigh_balls(joints.clone(), &{ *mass }, false);
    }
    joints::read_rotors(builder)
}

/// As they are declared, but with each parent brought forward to before its first child.
fn parents_first(items: &[Item]) -> Result<Vec<&Item>> {
    let mut by_name = HashMap::new();
    for (index, item) in items.iter().enumerate() {
        by_name.entry(item.text("name")?).or_insert(index);
    }
    let parent_of = |index: usize| {
        by_name
            .get(items[index].get("parent")?.text().ok()?)
            .copied()
    };
    let mut order = IndexSet::new();
    for index in 0..items.len() {
        let mut line = IndexSet::new();
        let unplaced = std::iter::successors(Some(index), |&child| parent_of(child));
        for member in unplaced.take_while(|member| !order.contains(member)) {
            if !line.insert(member) {
                let name = items[member].text("name")?;
                return Err((items[member].need("parent")?)
                    .error(format!("`{name}` stands on itself, by way of its parents"))
                    .with_help("close a loop with a `Pin`"));
            }
        }
        order.extend(line.into_iter().rev());
    }
    Ok(order.into_iter().map(|index| &items[index]).collect())
}

fn read_material(builder: &Builder, item: &Item, name: String) -> Result<Material> {
    Ok(Material {
        name,
        density: builder.number(item, "density")?,
        elasticity: Elasticity {
            modulus: builder.optional_number(item, "modulus")?,
            poisson: builder.number(item, "poisson")?,
            yield_strength: builder.optional_number(item, "yield_strength")?,
        },
        color: builder.color(item)?,
    })
}

fn read_part(builder: &mut Builder, item: &Item, materials: &[Material]) -> Result<Part> {
    let name = item.name()?;
    if builder.model.parts.iter().any(|part| part.name == name) {
        return Err((item.need("name")?).error(format!("there is already a part named `{name}`")));
    }
    let find_material =
        |node: &Node| node.index_among("material", materials.iter().map(|m| &m.name));
    let material = item.get("material").map(find_material).transpose()?;
    let mut steel = read_material(builder, &Item::blank(&MATERIAL), "steel".to_owned())?;
    (steel.elasticity.modulus, steel.elasticity.yield_strength) =
        (Some(STEEL_MODULUS), Some(STEEL_YIELD_STRENGTH));
    let material = material.map_or(&steel, |index| &materials[index]);
    let parent = item.get("parent").map(|node| read_parent(builder, node));
    let parent = parent.transpose()?;
    let (body, body_from_part) = place(builder, item, &name, parent)?;
    let given = read_given_mass(builder, item)?;
    let read = match given.is_complete() {
        true => read_unweighed,
        false => read_solid,
    };
    let read_shape = |node: &Node| {
        let solid = read(builder.scene, node, &mut builder.model.warnings)?;
        Shape::shared(solid).map_err(|error: Error| error.or_at(node.span()))
    };
    let shape = item.get("shape").map(read_shape).transpose()?;

    Ok(Part {
        label: item
            .optional_text("label")?
            .unwrap_or_else(|| name.replace('_', " ")),
        about: item.text("about")?,
        material: material.name.clone(),
        color: item.get("color").map_or(Ok(material.color), read_color)?,
        density: material.density,
        elasticity: material.elasticity,
        written: item.clone(),
        given,
        shape,
        name,
        parent,
        body,
        body_from_part,
    })
}

/// Parents are read first, so one that is not known yet is misspelt.
fn read_parent(builder: &Builder, node: &Node) -> Result<PartId> {
    builder.part(node).or_else(|unknown| {
        let all = builder.items(&PART)?;
        let names = all
            .iter()
            .map(|item| item.text("name"))
            .collect::<Result<Vec<_>>>()?;
        node.index_among("part", names.iter()).and(Err(unknown))
    })
}

/// One moment for all axes, three, or the tensor's xx, yy, zz, xy, xz and yz.
fn read_inertia(builder: &Builder, item: &Item, node: &Node) -> Result<Mat3> {
    let entries = node.one_or_many().iter();
    let entries = entries.map(|entry| builder.number_in(item, "inertia", entry));
    let [xx, yy, zz, xy, xz, yz] = match entries.collect::<Result<Vec<_>>>()?[..] {
        [all] => [all, all, all, 0.0, 0.0, 0.0],
        [xx, yy, zz] => [xx, yy, zz, 0.0, 0.0, 0.0],
        [xx, yy, zz, xy, xz, yz] => [xx, yy, zz, xy, xz, yz],
        _ => return Err(node.error("expected one moment, three, or (xx, yy, zz, xy, xz, yz)")),
    };
    let entries = [xx, xy, xz, xy, yy, yz, xz, yz, zz];
    let principal = nalgebra::Matrix3::from_row_slice(&entries).symmetric_eigenvalues();
    // Rounded entries can put a thin rod's least moment just below zero.
    if principal.min() < -1e-6 * principal.max() {
        return Err(node.error("a moment of inertia cannot be negative"));
    }
    Ok(Mat3::from_cols_array(&entries))
}

fn read_given_mass(builder: &Builder, item: &Item) -> Result<GivenMass> {
    let inertia = |node| read_inertia(builder, item, node);

    let centre = |_| builder.point(item, "centre");
    Ok(GivenMass {
        mass: builder.optional_number(item, "mass")?,
        centre: item.get("centre").map(centre).transpose()?,
        inertia: item.get("inertia").map(inertia).transpose()?,
    })
}

/// Puts a fixed part into its parent's body, and any other into a new body.
fn place(
    builder: &mut Builder,
    item: &Item,
    name: &str,
    parent: Option<PartId>,
) -> Result<(BodyId, Pose)> {
    let parent = parent.map(|id| &builder.model.parts[id]);
    let (parent, body_from_parent) =
        parent.map_or((GROUND, Pose::IDENTITY), |p| (p.body, p.body_from_part));
    let parent_from_rest = body_from_parent * read_placement(builder.scene, item)?;
    let joints = item.list("joint");
    if joints.is_empty() && !builder.flag(item, "payload")? {
        return Ok((parent, parent_from_rest));
    }
    let first = builder.model.coordinates.len();
    for joint in joints {
        joints::read(builder, joint, name)?;
    }
    builder.model.bodies.push(Body {
        root: Some(PartId::new(builder.model.parts.len())),
        parent,
        parent_from_rest,
        joints: Ids::new(first..builder.model.coordinates.len()),
        spare: Ids::new(0..0),
        mass: Mass::ZERO,
    });
    Ok((BodyId::new(builder.model.bodies.len() - 1), Pose::IDENTITY))
}
