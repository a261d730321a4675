//! Reads the shapes of a scene into solids.

mod file;
#[cfg(test)]
mod tests;
mod values;
mod wheels;

use values::Ruler;
pub use values::{read_direction, read_placement, read_point};

use crate::error::{Error, Result};
use crate::geometry::{Corner, Mat3, Pose, Profile, Rotation, Solid, Vec2, Vec3};
use crate::scene::{Kind, Node, Scene};

/// A kind of shape: its own fields, then those that every shape has.
macro_rules! shape_kind {
    ($name:literal: $($field:literal),*) => {
        Kind { name: $name, fields: &[$($field,)* "at", "turn", "unit", "cut", "within"] }
    };
}

const BOX: Kind = shape_kind!("Box": "x", "y", "z");
const CYLINDER: Kind = shape_kind!("Cylinder": "radius", "span", "axis");
const SPHERE: Kind = shape_kind!("Sphere": "radius");
const REVOLVE: Kind = shape_kind!("Revolve": "profile", "axis");
const EXTRUDE: Kind = shape_kind!("Extrude": "profile", "span", "axis");
const GROUP: Kind = shape_kind!("Group": "shapes");
const GEAR: Kind =
    shape_kind!("Gear": "teeth", "module", "span", "helix", "pressure_angle", "bore", "axis");
const BEVEL_GEAR: Kind = shape_kind!("BevelGear": "teeth", "module", "face", "cone", "spiral", "pressure_angle", "bore", "axis");
const SPROCKET: Kind = shape_kind!("Sprocket": "teeth", "pitch", "roller", "span", "bore", "axis");
const MESH: Kind = shape_kind!("Mesh": "file", "up", "scale");

/// Every kind of shape.
pub const KINDS: &[&Kind] = &[
    &BOX,
    &CYLINDER,
    &SPHERE,
    &REVOLVE,
    &EXTRUDE,
    &GROUP,
    &GEAR,
    &BEVEL_GEAR,
    &SPROCKET,
    &MESH,
];

/// Reads a shape, or a list of shapes as their union.
pub fn read_solid(scene: &Scene, node: &Node, warnings: &mut Vec<Error>) -> Result<Solid> {
    read(Ruler::new(scene), node, warnings)
}

/// The same, for a part that states its mass properties.
pub fn read_unweighed(scene: &Scene, node: &Node, warnings: &mut Vec<Error>) -> Result<Solid> {
    let ruler = Ruler {
        needs_volume: false,
        ..Ruler::new(scene)
    };
    read(ruler, node, warnings)
}

fn read(ruler: Ruler, node: &Node, warnings: &mut Vec<Error>) -> Result<Solid> {
    let Some(name) = node.kind() else {
        if !node.is_list() {
            return Err(node.error("expected a shape such as Box(…), or a list of shapes"));
        }
        let solids = node.list()?.iter().map(|node| read(ruler, node, warnings));
        return checked(Solid::union(solids.collect::<Result<_>>()?), node);
    };
    let Some(kind) = KINDS.iter().find(|kind| kind.name == name) else {
        return Err(
            Error::unknown("shape", name, KINDS.iter().map(|kind| kind.name)).or_at(node.span()),
        );
    };
    node.expect(kind)?;
    let ruler = ruler.inside(node)?;

    let bare = read_bare(ruler, name, node, warnings).map_err(|error| error.or_at(node.span()))?;
    let mut solid = checked(bare, node)?.placed(read_axis(ruler.scene, node)?);
    if let Some(others) = listed(node, "within") {
        solid = checked(solid.within(read(ruler, others, warnings)?), others)?;
    }
    if let Some(tools) = listed(node, "cut") {
        solid = checked(solid.cut(read(ruler, tools, warnings)?), tools)?;
    }
    let placement = ruler.placement(node)?;
    if placement == Pose::IDENTITY {
        Ok(solid)
    } else {
        checked(solid.placed(placement), node)
    }
}

/// A field's shapes, unless an `If` or a `For` has left its list empty.
fn listed<'a>(node: &'a Node, field: &str) -> Option<&'a Node> {
    node.get(field)
        .filter(|shapes| !shapes.one_or_many().is_empty())
}

fn checked(solid: Solid, node: &Node) -> Result<Solid> {
    solid.check().map_err(|error| error.or_at(node.span()))?;
    Ok(solid)
}

/// The shape along z, before its cuts and its placement.
fn read_bare(ruler: Ruler, kind: &str, node: &Node, warnings: &mut Vec<Error>) -> Result<Solid> {
    let span = |field| ruler.span(node.need(field)?);
    match kind {
        "Box" => {
            let (x, y, z) = (span("x")?, span("y")?, span("z")?);
            Ok(Solid::Box {
                min: Vec3::new(x.0, y.0, z.0),
                max: Vec3::new(x.1, y.1, z.1),
            })
        }
        "Cylinder" => {
            let (inner, outer) = ruler.pair(node.need("radius")?, |outer| (0.0, outer))?;
            Solid::cylinder(inner, outer, span("span")?)
        }
        "Sphere" => Ok(Solid::Sphere {
            radius: ruler.length(node.need("radius")?)?,
        }),
        "Revolve" => Ok(Solid::Revolve(read_profile(ruler, node.need("profile")?)?)),
        "Extrude" => {
            // The second coordinate runs along +y or +z, even where the axis' frame has it reversed.
            let second = read_axis(ruler.scene, node)?.rotation * Vec3::Y;
            let is_reversed = if second.z.abs() > 1e-9 {
                second.z
            } else {
                second.y
            } < 0.0;
            let profile = read_profile(ruler, node.need("profile")?)?;
            let profile = if is_reversed {
                profile.upside_down()
            } else {
                profile
            };
            Ok(Solid::Extrude {
                profile,
                span: span("span")?,
            })
        }
        "Gear" => wheels::read_gear(ruler, node),
        "BevelGear" => wheels::read_bevel_gear(ruler, node),
        "Sprocket" => wheels::read_sprocket(ruler, node),
        "Mesh" => file::read(ruler, node, warnings),
        _ => read(ruler, node.need("shapes")?, warnings),
    }
}

fn read_profile(ruler: Ruler, node: &Node) -> Result<Profile> {
    let corner = |point: &Node| match ruler.lengths(point)?[..] {
        [a, b] => Ok(Corner::from(Vec2::new(a, b))),
        [_, _, fillet] if fillet < 0.0 => Err(point.error("a fillet radius cannot be negative")),
        [a, b, fillet] => Ok(Corner {
            point: Vec2::new(a, b),
            fillet,
        }),
        _ => Err(point.error("expected a profile point: (a, b), or (a, b, fillet radius)")),
    };
    let corners = node
        .list()?
        .iter()
        .map(corner)
        .collect::<Result<Vec<_>>>()?;
    Profile::new(corners).map_err(|error| error.or_at(node.span()))
}

/// The frame whose z is the shape's `axis` and whose x is the first cross axis: x, or y along X.
fn read_axis(scene: &Scene, shape: &Node) -> Result<Pose> {
    let axis = shape
        .get("axis")
        .map_or(Ok(Vec3::Z), |node| read_direction(scene, node))?;
    if axis == Vec3::Z {
        return Ok(Pose::IDENTITY);
    }
    let first = if axis.x.abs() > 1.0 - 1e-9 {
        Vec3::Y
    } else {
        Vec3::X
    };
    let first = first.reject_from_normalized(axis).normalize();
    Ok(Pose::from_parts(
        Vec3::ZERO,
        Rotation::from_mat3(&Mat3::from_cols(first, axis.cross(first), axis)),
    ))
}
