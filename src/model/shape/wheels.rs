//! The toothed shapes.

use super::values::Ruler;
use crate::error::Result;
use crate::geometry::{Gearing, Solid, sprocket};
use crate::scene::Node;
use crate::units::Dim;

pub fn read_gear(ruler: Ruler, node: &Node) -> Result<Solid> {
    read_gearing(ruler, node, "helix")?.gear(ruler.span(node.need("span")?)?)
}

pub fn read_bevel_gear(ruler: Ruler, node: &Node) -> Result<Solid> {
    let (cone, face) = (
        read_angle(ruler, node, "cone", 45.0)?,
        ruler.length(node.need("face")?)?,
    );
    read_gearing(ruler, node, "spiral")?.bevel_gear(cone, face)
}

pub fn read_sprocket(ruler: Ruler, node: &Node) -> Result<Solid> {
    let (pitch, roller) = (
        ruler.length(node.need("pitch")?)?,
        ruler.length(node.need("roller")?)?,
    );
    sprocket(
        read_teeth(ruler, node)?,
        pitch,
        roller,
        read_bore(ruler, node)?,
        ruler.span(node.need("span")?)?,
    )
}

fn read_gearing(ruler: Ruler, node: &Node, slant: &str) -> Result<Gearing> {
    Ok(Gearing {
        teeth: read_teeth(ruler, node)?,
        module: ruler.length(node.need("module")?)?,
        pressure_angle: read_angle(ruler, node, "pressure_angle", 20.0)?,
        helix: read_angle(ruler, node, slant, 0.0)?,
        bore: read_bore(ruler, node)?,
    })
}

fn read_teeth(ruler: Ruler, node: &Node) -> Result<usize> {
    let teeth = node.need("teeth")?;
    let count = ruler.scene.number(teeth, Dim::NONE)?;
    if count < 0.0 || (count - count.round()).abs() > 1e-9 {
        return Err(teeth.error(format!("{count} is not a number of teeth")));
    }
    Ok(count.round() as usize)
}

fn read_bore(ruler: Ruler, node: &Node) -> Result<f64> {
    node.get("bore").map_or(Ok(0.0), |bore| ruler.length(bore))
}

fn read_angle(ruler: Ruler, node: &Node, field: &str, default_degrees: f64) -> Result<f64> {
    node.get(field)
        .map_or(Ok(default_degrees.to_radians()), |angle| {
            ruler.scene.number(angle, Dim::ANGLE)
        })
}
