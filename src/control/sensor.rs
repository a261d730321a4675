//! Switches with hysteresis and delay. An alarm is a switch that raises an event as it comes on.

use crate::error::Result;
use crate::expr::Expr;
use crate::model::{Builder, Event, EventKind, Read, Slot, Values};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
const SWITCHING: &[Field] = &[
    condition("on", "When it comes on."),
    condition("off", "A second condition, for hysteresis or a latch.").optional("when `on` does not hold"),
    number("delay", TIME, "How long `on` must hold first.").or(0.0).non_negative(),
];

#[rustfmt::skip]
pub const SENSOR: Kind = Kind::item("Sensor", Subject::Operator)
    .about("A switch, with hysteresis and delay.")
    .terms(&["limit switch", "proximity switch", "pressure switch", "Schmitt trigger", "debounce", "on-delay timer"])
    .fields(&[NAME, ABOUT])
    .sharing(SWITCHING)
    .signals(&[signal("NAME.on", PLAIN, "Its state.")])
    .example(r#"
Part(name: "weight", mass: "1 kg", joint: Slide(axis: "-Z", range: (0, "80 mm"))),
Sensor(name: "down", on: "weight.position > 79 mm", off: "weight.position < 75 mm", delay: "20 ms"),"#);

#[rustfmt::skip]
pub const ALARM: Kind = Kind::item("Alarm", Subject::Operator)
    .about("A sensor that raises an event each time it comes on.")
    .terms(&["event", "warning message", "monitor"])
    .fields(&[
        NAME,
        text("message", "The event, in plain words."),
        choice("kind", &["Alarm", "Collision", "Overload", "Dropped", "Interlock", "Note"], "Of the event."),
        parts("parts", "To highlight.").optional("none"),
        flag("fails", false, "Whether the run fails.").optional("for a collision, overload or drop"),
        flag("on_panel", false, "Whether the real machine shows it, so that a trainee sees it in an exam.").optional("for the kind `Alarm`"),
    ])
    .sharing(SWITCHING)
    .signals(&[signal("NAME.on", PLAIN, "Its state.")])
    .example(r#"
Part(name: "weight", mass: "1 kg", joint: Slide(axis: "-Z")),
Alarm(name: "runaway", on: "weight.speed > 2 m/s", message: "The weight is falling", parts: "weight"),"#);

pub struct Sensor {
    pub output: Slot,
    on: Expr,
    /// Without it, the sensor is off whenever `on` does not hold.
    off: Option<Expr>,
    /// How long `on` must hold first.
    delay: f64,
    waited: Slot,
    /// What it raises, if it is an alarm.
    pub event: Option<Event>,
    /// The real machine shows it.
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub is_on_panel: bool,
}

fn items(builder: &Builder) -> Result<Vec<Item>> {
    Ok([
        builder.scene.items_of(&SENSOR)?,
        builder.scene.items_of(&ALARM)?,
    ]
    .concat())
}

pub fn declare(builder: &mut Builder) -> Result<()> {
    for item in &items(builder)? {
        let output = builder.signal(item, "on")?;
        builder.model.start.sensed.push(output);
    }
    Ok(())
}

pub fn read(builder: &mut Builder) -> Result<Vec<Sensor>> {
    let mut sensors = Vec::new();
    for item in &items(builder)? {
        let name = item.name()?;
        let event = item.is(&ALARM).then(|| read_event(builder, item, &name));
        let event = event.transpose()?;
        let is_on_panel = match &event {
            Some(event) => {
                let usual = f64::from(event.kind == EventKind::Alarm);
                builder.number_or(item, "on_panel", usual)? != 0.0
            }
            None => false,
        };
        sensors.push(Sensor {
            output: builder.model.signals.get(&format!("{name}.on"))?.slot,
            on: builder.expression(item, "on")?,
            off: builder.optional_expression(item, "off")?,
            delay: builder.number(item, "delay")?,
            waited: builder.memory(0.0),
            event,
            is_on_panel,
        });
    }
    Ok(sensors)
}

fn read_event(builder: &Builder, item: &Item, name: &str) -> Result<Event> {
    let kind = item.choice("kind", EventKind::IN_SCENES)?;
    let event = Event::of_alarm(kind, name, item.text("message")?);
    let fails = builder.number_or(item, "fails", f64::from(event.fails))? != 0.0;
    Ok(event
        .on_parts(&builder.parts_in(item, "parts")?)
        .failing(fails))
}

impl Sensor {
    pub fn is_alarm(&self) -> bool {
        self.event.is_some()
    }

    /// What raises it, if it is an alarm.
    pub fn alarm_condition(&self) -> Option<&Expr> {
        self.is_alarm().then_some(&self.on)
    }

    /// Its output, if that is on although what it senses is gone.
    pub fn stale_output(&self, values: &Values) -> Option<Slot> {
        let is_gone = || match &self.off {
            Some(off) => values.holds(off),
            None => !values.holds(&self.on),
        };
        (values.is_on(self.output) && is_gone()).then_some(self.output)
    }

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
