//! Damages one value of a working machine at a time, then loads, steps and draws it.
//!
//! `MUTANT_ROUNDS=200 cargo test --no-default-features --lib mutants` searches for longer.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use fastrand::Rng;

use crate::error::Result;
use crate::picture::{Panel, Renderer};
use crate::scene::{Kind, Node, Origin, shipped};
use crate::sim::{Machine, Plan, Simulation, Trace};
use crate::tests::mutation::mutated;
use crate::training::read_lessons;

const TUTORIAL: &str = include_str!("../../../docs/tutorial/toggle-clamp.ron");
const STEPS: usize = 50;
/// Factors keep a value's dimension, so that the damage gets past the unit check.
const FACTORS: &[&str] = &[
    "0", "0", "-1", "-1", "1e-300", "1e-9", "1e-3", "0.5", "3", "1e3", "1e9", "1e300",
];

/// `node` and every value within it.
fn values_in(node: &Node) -> Vec<&Node> {
    let fields = node.entries().unwrap_or_default().iter().map(|(_, v)| v);
    let inner = fields.chain(node.list().unwrap_or_default());
    inner.flat_map(values_in).chain([node]).collect()
}

/// A value of `item`. Each field is as likely as any other, however much it holds.
fn pick<'a>(item: &'a Node, random: &mut Rng) -> &'a Node {
    let field = random.choice(item.entries().unwrap_or_default());
    let values = values_in(field.map_or(item, |(_, value)| value));
    values[random.usize(..values.len())]
}

/// Other text for the value written as `text`; `peer` is one from an item of the same kind.
fn damaged(text: &str, peer: &str, random: &mut Rng) -> String {
    let factor = FACTORS[random.usize(..FACTORS.len())];
    let list = text.strip_prefix('[').and_then(|t| t.strip_suffix(']'));
    match (random.u8(..10), list, text.parse::<f64>()) {
        (0, ..) => "None".into(),
        (1, ..) => peer.into(),
        (2, ..) => mutated(text, random),
        (3..6, Some(_), _) => "[]".into(),
        (_, Some(inner), _) => format!("[{0}, {0}]", inner.trim_end().trim_end_matches(',')),
        (.., Ok(number)) => format!("{:e}", number * factor.parse::<f64>().unwrap()),
        _ if text.starts_with('"') => format!("\"({}) * {factor}\"", text.trim_matches('"')),
        _ => peer.into(),
    }
}

fn exercise(origin: &Origin, random: &mut Rng) -> Result<()> {
    let machine = Arc::new(Machine::load(origin, &[])?);
    read_lessons(&machine)?;
    machine.design_summary();
    let sequence = random.choice(&machine.controller.sequences);
    let fault = (random.choice(&machine.controller.faults)).filter(|_| random.bool());
    let plan = Plan {
        sequence: sequence.map(|sequence| sequence.name.clone()),
        faults: Vec::from_iter(fault.map(|fault| fault.name.parse().unwrap())),
        manual: false,
    };
    let machine = machine.fit_for(&plan)?;
    let mut simulation = Simulation::new(machine.clone(), &plan)?;
    let mut trace = Trace::new(&machine, 0.0);
    for _ in 0..STEPS {
        simulation.step();
        trace.record(&simulation);
    }
    machine.physics.figures(&simulation.drawing());
    simulation.summary();
    // Meshing a whole machine takes longer than all the rest.
    if random.u8(..8) == 0 {
        let view = random.choice(&machine.presentation.views).unwrap();
        let panel = Panel::new(&machine, &trace);
        Renderer::new(view, [160, 90], panel.as_ref()).draw(&simulation);
    }
    Ok(())
}

#[test]
fn a_damaged_machine_runs_or_is_refused_with_its_place() {
    let shipped = shipped().into_iter().map(|s| Origin::Shipped(s.into()));
    // No machine has a `Pressure`, so the example stands in.
    let pressure = crate::loader::kinds()
        .into_iter()
        .find(|kind| kind.name == "Pressure");
    let pressure = format!("Scene(format: 1, items: [{}])", pressure.unwrap().example);
    let origins = shipped.chain([
        Origin::text("tutorial", TUTORIAL),
        Origin::text("pressure", &pressure),
    ]);
    let machines: Vec<_> = origins.map(|o| Machine::load(&o, &[]).unwrap()).collect();
    // Shapes, joints and steps count as kinds too.
    let mut by_kind: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for machine in &machines {
        for node in machine.scene.items().iter().flat_map(values_in) {
            if let (Some(kind), Ok(_)) = (node.kind(), node.entries()) {
                by_kind.entry(kind).or_default().push((machine, node));
            }
        }
    }
    let is_language = |kind: &Kind| crate::scene::KINDS.iter().any(|own| own.name == kind.name);
    for kind in
        (crate::loader::kinds().into_iter()).filter(|kind| kind.is_item && !is_language(kind))
    {
        assert!(
            by_kind.contains_key(kind.name),
            "nothing uses {}",
            kind.name
        );
    }
    let rounds = std::env::var("MUTANT_ROUNDS").map_or(1, |count| count.parse().unwrap());
    let mut faults = Vec::new();
    for round in 0..rounds {
        let mut random = Rng::with_seed(round);
        for items in by_kind.values() {
            let [(machine, item), (_, peer)] = [(); 2].map(|()| items[random.usize(..items.len())]);
            let (place, peer) = (pick(item, &mut random).span(), pick(peer, &mut random));
            let text = damaged(place.text(), peer.span().text(), &mut random);
            let file = place.source_with(&text);
            let bundle = (machine.scene.bundle()).with_file(place.file(), file.as_bytes());
            let case = format!("round {round}, {place}: {} -> {text}", place.text());
            let mut random = random.fork();
            let run = || exercise(&Origin::bundle(bundle), &mut random);
            match catch_unwind(AssertUnwindSafe(run)) {
                Err(_) => faults.push(format!("{case}\npanics")),
                Ok(Err(error)) if !error.to_string().contains(".ron:") => {
                    faults.push(format!("{case}\nis refused without a place: {error}"));
                }
                Ok(_) => {}
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
