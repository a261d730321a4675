//! What an operator can touch: the pendant's buttons and switches, and actions done by hand.

use super::Tick;
use super::action::{Action, Names, RELEASE, RUN, SET, STOP};
use crate::error::{Result, Span};
use crate::model::{Builder, Color, Read, Slot, read_color};
use crate::scene::Item;
use crate::scene::define::*;

#[rustfmt::skip]
pub const KIND: Kind = Kind::item("Control", Subject::Operator)
    .about("Something that an operator works. It takes its actions as it is switched on or turned.")
    .terms(&["push button", "selector switch", "hold-to-run", "E-stop", "HMI", "pendant"])
    .fields(&[
        NAME,
        text("label", "Written on it.").optional("the name, in capitals"),
        ABOUT,
        choice("kind", &["Button", "Hold", "Switch", "Selector", "EmergencyStop"], "A `Button` is on for one step, and a `Hold` while it is held. The others stay. An `EmergencyStop` ends the sequences and bars the pendant's buttons."),
        other("options", "names", "A selector's two or more positions.").optional("none"),
        other("start", "flag or option", "Where it begins.").or(0.0).said("off, or the first option"),
        flag("by_hand", false, "Done at the machine, not on the pendant."),
        super::emergency::SPARED_CONTROL,
        text("group", "Controls of one group stand together on the pendant.").or_word(""),
        text("key", "Its key on the keyboard. `check` warns if it is taken.").optional("none"),
        color("On the pendant.").optional("by its kind"),
    ])
    .sharing(&[STOP, SET, RELEASE, RUN])
    .signals(&[
        signal("NAME.on", PLAIN, "Its state, unless it is a selector."),
        signal("NAME.choice", PLAIN, "A selector's option, counted from 0.").with("options"),
    ])
    .example(r#"
Variable(name: "extending", start: false),
Control(name: "close", set: {"extending": true}, key: "C"),
Control(name: "mode", kind: Selector, options: ["manual", "automatic"], start: "automatic"),"#);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ControlKind {
    /// On for one step after each press.
    Button,
    /// On while it is held: hold-to-run.
    Hold,
    /// Stays as it is put.
    Switch,
    /// Stays on one of its options.
    Selector,
    /// A switch that stops sequences and bars buttons: see [`super::emergency`].
    EmergencyStop,
}

pub struct Control {
    pub name: String,
    pub label: String,
    pub about: String,
    pub kind: ControlKind,
    pub options: Vec<String>,
    /// Done at the machine, not on the pendant.
    pub by_hand: bool,
    /// Controls of one group stand together on the pendant.
    pub group: String,
    /// Keyboard key, as written in the scene.
    pub key: Option<String>,
    #[cfg_attr(not(feature = "viewer"), allow(dead_code))]
    pub color: Option<Color>,
    /// 0 or 1; for a selector, the index of its option.
    pub slot: Slot,
    pub(super) actions: Vec<Action>,
    pub span: Span,
}

fn read_kind(item: &Item) -> Result<ControlKind> {
    let kinds = [
        ("Button", ControlKind::Button),
        ("Hold", ControlKind::Hold),
        ("Switch", ControlKind::Switch),
        ("Selector", ControlKind::Selector),
        ("EmergencyStop", ControlKind::EmergencyStop),
    ];
    item.choice("kind", &kinds)
}

fn signal_of(kind: ControlKind) -> &'static str {
    match kind {
        ControlKind::Selector => "NAME.choice",
        _ => "NAME.on",
    }
}

/// Publishes each control's signal, and returns the names and options.
pub fn declare(builder: &mut Builder) -> Result<Vec<(String, Vec<String>)>> {
    let mut controls = Vec::new();
    for item in &builder.scene.items_of(&KIND)? {
        let (name, kind) = (item.name()?, read_kind(item)?);
        let options = item
            .list("options")
            .iter()
            .map(|option| Ok(option.text()?.to_owned()));
        let options = options.collect::<Result<Vec<_>>>()?;
        if (kind == ControlKind::Selector) != (options.len() >= 2) {
            return Err(item.error("a `Selector`, and no other kind, has two or more `options`"));
        }
        let start = match item.get("start") {
            Some(start) if kind == ControlKind::Selector => {
                start.index_among("option", options.iter())? as f64
            }
            _ => f64::from(u8::from(builder.flag(item, "start")?)),
        };
        builder.publish(item, signal_of(kind), &[&name], start)?;
        controls.push((name, options));
    }
    Ok(controls)
}

pub fn read(builder: &Builder, names: &Names) -> Result<Vec<Control>> {
    let read = |(item, (name, options)): (&Item, &(String, Vec<String>))| {
        let kind = read_kind(item)?;
        Ok(Control {
            name: name.clone(),
            label: item
                .optional_text("label")?
                .unwrap_or_else(|| name.replace('_', " ").to_uppercase()),
            about: item.text("about")?,
            kind,
            options: options.clone(),
            by_hand: builder.flag(item, "by_hand")?,
            group: item.text("group")?,
            key: item.optional_text("key")?,
            color: item.get("color").map(read_color).transpose()?,
            slot: builder.published(item, signal_of(kind), name)?,
            actions: names.read_actions(builder, item)?,
            span: item.span().clone(),
        })
    };
    builder
        .items(&KIND)?
        .iter()
        .zip(&names.controls)
        .map(read)
        .collect()
}

impl Tick<'_> {
    /// Puts a control to `value`. Returns false if an interlock refused, which raises an event.
    /// Switching off is never refused, and takes no action.
    pub fn operate(&mut self, index: usize, value: f64) -> bool {
        let control = &self.controller.controls[index];
        let is_selector = control.kind == ControlKind::Selector;
        let last = if is_selector {
            control.options.len() - 1
        } else {
            1
        };
        let value = value.round().max(0.0).min(last as f64);
        if value == self.values[control.slot] {
            return true;
        }
        let acts = is_selector || value != 0.0;
        if acts && !self.permits(index) {
            return false;
        }
        self.values[control.slot] = value;
        self.refresh();
        if acts {
            // A control can only release others, and a selector that is back at its first option
            // ends the chain, so this recursion is finite.
            self.perform(&control.actions);
            self.take_emergency_stop(index);
        }
        true
    }

    /// Returns whether one was pressed.
    pub(super) fn is_button_down(&self) -> bool {
        let mut controls = self.controller.controls.iter();
        controls
            .any(|control| control.kind == ControlKind::Button && self.values.is_on(control.slot))
    }

    pub(super) fn release_buttons(&mut self) -> bool {
        let mut any = false;
        for control in &self.controller.controls {
            if control.kind == ControlKind::Button {
                any |= std::mem::take(&mut self.values[control.slot]) != 0.0;
            }
        }
        any
    }
}
