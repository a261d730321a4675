//! Switches with hysteresis and delay. An alarm is a switch that raises an event as it comes on.

use crate::error::Result;
use crate::expr::Expr;
use crate::model::{Builder, Event, EventKind, Read, Slot, Values};
use crate::scene::{Kind, Node};
use crate::units::Dim;

pub const SENSOR: Kind = Kind {
    name: "Sensor",
    fields: &["name", "about", "on", "off", "delay"],
};
pub const ALARM: Kind = Kind {
    name: "Alarm",
    fields: &[
        "name", "on", "off", "delay", "message", "kind", "parts", "fails",
    ],
};

pub struct Sensor {
    output: Slot,
    on: Expr,
    /// Without it, the sensor is off whenever `on` does not hold.
    off: Option<Expr>,
    /// How long `on` must hold first.
    delay: f64,
    waited: Slot,
    event: Option<Event>,
}

fn items<'a>(builder: &Builder<'a>) -> Result<Vec<&'a Node>> {
    Ok([
        builder.scene.items_of(&SENSOR)?,
        builder.scene.items_of(&ALARM)?,
    ]
    .concat())
}

pub fn declare(builder: &mut Builder) -> Result<()> {
    for item in items(builder)? {
        builder.signal(item, "on", Dim::NONE)?;
    }
    Ok(())
}

pub fn read(builder: &mut Builder) -> Result<Vec<Sensor>> {
    let mut sensors = Vec::new();
    for item in items(builder)? {
        let name = builder.name(item)?;
        let is_alarm = item.kind() == Some(ALARM.name);
        sensors.push(Sensor {
            output: builder.model.signals.get(&format!("{name}.on"))?.slot,
            on: builder.formula(item.need("on")?, Dim::NONE)?,
            off: builder.condition(item, "off")?,
            delay: builder.at_least_zero(item, "delay", Dim::TIME, 0.0)?,
            waited: builder.memory(0.0),
            event: is_alarm
                .then(|| read_event(builder, item, &name))
                .transpose()?,
        });
    }
    Ok(sensors)
}

fn read_event(builder: &Builder, item: &Node, name: &str) -> Result<Event> {
    let kind = item
        .get("kind")
        .map(|kind| kind.choice(EventKind::IN_SCENES));
    let event = Event::new(
        kind.unwrap_or(Ok(EventKind::Alarm))?,
        name,
        builder.text(item, "message")?,
    );
    let fails = builder.flag(item, "fails", event.fails)?;
    Ok(event
        .on_parts(&builder.parts_or_none(item, "parts")?)
        .failing(fails))
}

impl Sensor {
    /// Returns whether it switched.
    pub fn update(&self, values: &mut Values, duration: f64, events: &mut Vec<Event>) -> bool {
        let was_on = values.is_on(self.output);
        let is_asked = values.holds(&self.on);
        values[self.waited] = if is_asked {
            values[self.waited] + duration
        } else {
            0.0
        };
        let is_on = match &self.off {
            Some(off) if was_on => !values.holds(off),
            _ => values[self.waited] > self.delay + duration / 2.0,
        };
        if is_on && !was_on {
            events.extend(self.event.clone());
        }
        values.switch(self.output, is_on);
        is_on != was_on
    }
}
