//! What opens and shuts a gripper: a throttled cylinder that drives each jaw with a limited force.

use crate::error::Result;
use crate::model::{Builder, CoordinateId, Motion, Read, Slot, Values};
use crate::physics::element::{Law, Step};
use crate::scene::{Item, Node};

/// N/m: of the trapped oil or air behind the throttle, taken as rigid.
const STIFFNESS: f64 = 1e10;
/// N·s/m: the throttle, taken as keeping the speed whatever the load.
const THROTTLE: f64 = 1e7;
/// Seconds for a stroke that is said to take no time.
const QUICKEST: f64 = 1e-3;
/// The end switches answer within this share of the stroke.
const SWITCH_BAND: f64 = 1e-3;

pub struct Jaws {
    /// Each at 0 when open and at `stroke` when shut. A clamp that is not drawn has none.
    pub joints: Vec<CoordinateId>,
    stroke: f64,
    has_stroke: bool,
    time: f64,
    close: Slot,
    /// What the cylinder can give each jaw; `None` if it is always enough.
    thrust: Option<Slot>,
    obstruction: Slot,
    /// From 0, open, to 1, shut; negative before the first step.
    closure: Slot,
    open: Slot,
    shut: Slot,
    pub force: Slot,
}

impl Jaws {
    pub fn read(builder: &mut Builder, item: &Item) -> Result<Self> {
        let slide = |node: &Node| {
            let id = builder.joint(node)?;
            match builder.model.coordinates[id].motion {
                Motion::Linear => Ok(id),
                _ => Err(node.error("a jaw must be on a `Slide`")),
            }
        };
        let joints = item.list("jaws");
        let joints = joints.iter().map(slide).collect::<Result<Vec<_>>>()?;
        if !joints.is_empty() {
            item.need("stroke")?;
            item.need("force")?;
        }
        Ok(Self {
            thrust: builder.optional_live(item, "force")?,
            joints,
            stroke: builder.number(item, "stroke")?,
            has_stroke: item.has("stroke") || builder.model.is_first_release,
            time: builder.number(item, "time")?,
            close: builder.live(item, "close")?,
            obstruction: builder.live(item, "obstruction")?,
            closure: builder.memory(-1.0),
            open: builder.signal(item, "open")?,
            shut: builder.signal(item, "shut")?,
            force: builder.signal(item, "force")?,
        })
    }

    /// Where the jaws are heading, as a share of the stroke.
    fn goal(&self, values: &Values, closes: bool) -> f64 {
        let short = values[self.obstruction] / self.stroke;
        match closes {
            // With no stroke to compare it with, any obstruction keeps the end switch off.
            true if short > 0.0 && !self.has_stroke => (1.0 - short).clamp(0.0, 1.0 - SWITCH_BAND),
            true => (1.0 - short).clamp(0.0, 1.0),
            false => 0.0,
        }
    }

    /// Returns how many rows it added.
    pub fn apply(&self, step: &mut Step) -> usize {
        if self.joints.is_empty() && step.values[self.closure] < 0.0 {
            step.values[self.closure] = self.goal(step.values, step.starts_on(self.close));
        }
        let goal = self.stroke * self.goal(step.values, step.values.is_on(self.close));
        let thrust = self.thrust.map_or(0.0, |thrust| step.values[thrust]);
        let mut rows = 0;
        for &joint in &self.joints {
            let left = goal - step.position[joint];
            let is_home = left.abs() < self.stroke * SWITCH_BAND / 2.0;
            // Held by its seals for want of pressure, or on its stop.
            if thrust <= 0.0 || is_home && !step.is_error_controlled() {
                step.freeze(joint);
                continue;
            }
            let law = self.throttled(left, is_home, step).ungauged();
            step.add(&[(joint, 1.0)], law.within(-thrust, thrust));
            rows += 1;
        }
        rows
    }

    /// What drives a jaw that has `left` to go.
    fn throttled(&self, left: f64, is_home: bool, step: &Step) -> Law {
        if !step.is_error_controlled() {
            let most = self.stroke * step.duration / self.time;
            return Law::spring(STIFFNESS * left.clamp(-most, most), STIFFNESS).driving();
        }
        let speed = self.stroke / self.time.max(QUICKEST);
        if !is_home {
            return Law::towards_speed(speed.copysign(left), THROTTLE);
        }
        // It slows to rest within the band of its end switch.
        let stiffness = THROTTLE * speed / (self.stroke * SWITCH_BAND / 2.0);
        Law::spring(stiffness * left, stiffness)
            .damped(THROTTLE)
            .driving()
    }

    /// Works the end switches, and returns the force with which the shut jaws grip.
    pub fn finish(&self, values: &mut Values, position: &[f64], duration: f64) -> f64 {
        let (goal, before) = (
            self.goal(values, values.is_on(self.close)),
            values[self.closure],
        );
        let closures = self.joints.iter().map(|&id| position[id] / self.stroke);
        let (least, most) = closures
            .map(|c| (c, c))
            .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            .unwrap_or_else(|| {
                let change = duration / self.time;
                values[self.closure] = goal.clamp(before - change, before + change);
                (values[self.closure], values[self.closure])
            });
        let is_shut = least > 1.0 - SWITCH_BAND;
        values.switch(self.open, most < SWITCH_BAND);
        values.switch(self.shut, is_shut);
        let is_gripping = is_shut && values.is_on(self.close);
        let thrust = self.thrust.map(|thrust| values[thrust].max(0.0));
        values[self.force] = thrust.filter(|_| is_gripping).unwrap_or(0.0);
        if is_gripping {
            thrust.unwrap_or(f64::INFINITY)
        } else {
            0.0
        }
    }
}
