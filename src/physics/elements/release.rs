//! Lets a part leave its joints and fall freely, as a tool does once it is clear of its bore.

use crate::error::Result;
use crate::model::{Builder, Event, EventKind, PartId, Read, Slot};
use crate::physics::element::{Element, Solved, Step};
use crate::physics::tree::Mount;
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const KIND: Kind = Kind {
    name: "Release",
    fields: &["part", "when", "back_when"],
};

struct Release {
    part: PartId,
    when: Slot,
    back_when: Slot,
    loose: Slot,
}

pub fn read(builder: &mut Builder, item: &Node) -> Result<Box<dyn Element>> {
    let node = item.need("part")?;
    let id = builder.part(node)?;
    let part = &builder.model.parts[id];
    if builder.model.bodies[part.body].joints.is_empty() {
        return Err(node.error("only a part on a joint can be released from it"));
    }
    let name = format!("{}.loose", part.name);
    Ok(Box::new(Release {
        part: id,
        when: builder.live(item, "when", Dim::NONE)?,
        back_when: builder.live_or(item, "back_when", Dim::NONE, 0.0),
        loose: builder.publish(item, name, Dim::NONE, 0.0)?,
    }))
}

impl Element for Release {
    fn apply(&self, _step: &mut Step) {}

    fn finish(&self, solved: &mut Solved) {
        let part = &solved.model.parts[self.part];
        let (leaves, returns) = (
            solved.values.is_on(self.when),
            solved.values.is_on(self.back_when),
        );
        match solved.tree.mount(part.body) {
            Mount::Jointed if leaves => {
                solved.remounts.push((part.body, Mount::Loose));
                solved.values.switch(self.loose, true);
                let event = Event::new(
                    EventKind::Dropped,
                    &part.name,
                    format!("{} fell", part.label),
                );
                solved.events.push(event.on_parts(&[self.part]));
            }
            Mount::Loose if returns && !leaves => {
                solved.remounts.push((part.body, Mount::Jointed));
                solved.values.switch(self.loose, false);
            }
            _ => {}
        }
    }
}
