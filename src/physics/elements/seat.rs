//! Where a spring is drawn: the point it stands on and the way it points.

use crate::error::Result;
use crate::geometry::{Pose, Rotation, Vec3};
use crate::model::{Builder, Color, PartId, Read, read_color};
use crate::physics::element::Drawing;
use crate::scene::{Kind, Node};

pub const KIND: Kind = Kind {
    name: "Seat",
    fields: &["part", "at", "axis", "color"],
};

const BLUED_STEEL: Color = [0x4f, 0x74, 0x9e];

pub struct Seat {
    part: Option<PartId>,
    part_from_seat: Pose,
    pub color: Color,
}

impl Seat {
    /// Reads the `seat` field, which may be a list: twin springs are drawn twice.
    pub fn read_all(builder: &Builder, item: &Node) -> Result<Vec<Self>> {
        let seats = item.get("seat").map_or(&[][..], Node::one_or_many);
        seats.iter().map(|seat| Self::read(builder, seat)).collect()
    }

    fn read(builder: &Builder, node: &Node) -> Result<Self> {
        node.expect(&KIND)?;
        let turn =
            Rotation::from_rotation_arc(Vec3::Z, builder.direction_or(node, "axis", Vec3::Z)?);
        Ok(Self {
            part: node
                .get("part")
                .map(|part| builder.part(part))
                .transpose()?,
            part_from_seat: Pose::from_parts(builder.point_or_origin(node, "at")?, turn),
            color: node.get("color").map_or(Ok(BLUED_STEEL), read_color)?,
        })
    }

    /// The seat's frame in the world, with z along the spring.
    pub fn frame(&self, drawing: &Drawing) -> Pose {
        drawing.frame(self.part) * self.part_from_seat
    }
}
