//! `mechtwin list`.

use super::Verdict;
use super::args::SetArgs;
use super::output::{say, say_table};
use crate::error::Result;
use crate::scene::{self, Origin, Parameter};
use crate::sim::{Machine, Plan, Stepping};
use crate::training;

#[derive(clap::Args, Default)]
pub struct Args {
    /// A shipped name, a .ron file or a folder [default: list the shipped scenes]
    scene: Option<String>,
    #[command(flatten)]
    set: SetArgs,
}

pub fn execute(args: &Args) -> Verdict {
    match &args.scene {
        Some(scene) => say_machine(&*args.set.load(
            scene,
            &Plan::default(),
            Stepping::AsInScene,
        )?)?,
        None => say_shipped()?,
    }
    Ok(true)
}

fn say_shipped() -> Result<()> {
    let row = |name: &str| {
        Ok(vec![
            name.to_owned(),
            crate::loader::expand(&Origin::find(name)?, &[])?.title,
        ])
    };
    let rows = scene::shipped()
        .into_iter()
        .map(row)
        .collect::<Result<Vec<_>>>()?;
    say_table("Shipped scenes", &["name", "machine"], rows)?;
    say("\n`mechtwin list SCENE` shows what one of them offers.")
}

fn allowed(parameter: &Parameter) -> String {
    match parameter.range {
        _ if parameter.is_switch => "true, false".to_owned(),
        _ if parameter.choices.len() > 8 => format!("{}, …", parameter.choices[..4].join(", ")),
        _ if !parameter.choices.is_empty() => parameter.choices.join(", "),
        Some((low, high)) => format!(
            "{} to {}",
            parameter.unit.show(low),
            parameter.unit.show(high)
        ),
        None => String::new(),
    }
}

fn say_machine(machine: &Machine) -> Result<()> {
    let (scene, controller) = (&machine.scene, &machine.controller);
    say(format!("{}\n{}", scene.title, scene.about).trim_end())?;
    let parameters = (scene.parameters.iter())
        .map(|p| vec![p.name.clone(), p.text.clone(), allowed(p), p.about.clone()]);
    say_table(
        "Parameters",
        &["name", "value", "allowed", "what"],
        parameters,
    )?;
    let sequences = controller
        .sequences
        .iter()
        .filter(|sequence| !sequence.internal);
    let sequences = sequences.map(|sequence| vec![sequence.name.clone(), sequence.about.clone()]);
    say_table(
        "Sequences (the first is the default)",
        &["name", "what"],
        sequences,
    )?;
    let faults = controller
        .faults
        .iter()
        .map(|fault| vec![fault.name.clone(), fault.about.clone()]);
    say_table("Faults", &["name", "cause"], faults)?;
    super::train::say_lessons(&training::read_lessons(machine)?, &Default::default())?;
    let views = machine.presentation.views.iter();
    let views = views.map(|view| vec![view.name.clone(), view.about.clone()]);
    say_table("Views (the first is the default)", &["name", "what"], views)?;
    let controls = controller
        .controls
        .iter()
        .map(|c| vec![c.name.clone(), c.label.clone(), c.about.clone()]);
    say_table("Controls", &["name", "label", "what"], controls)?;
    machine
        .modbus()
        .into_iter()
        .try_for_each(super::serve::say_map)?;
    let signals = (machine
        .model
        .signals
        .named()
        .iter()
        .chain(machine.model.signals.offered()))
    .map(|signal| vec![signal.name.clone(), signal.dim.si_unit()]);
    say_table("Signals", &["name", "unit"], signals)
}
