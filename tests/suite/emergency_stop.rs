//! On every machine, the emergency stop is pressed in every step of every sequence. The machine must
//! come to a stand and stay there, whatever is pressed and also once the stop is released. Then an
//! operator must be able to put it back to work.
//!
//! `tests/stops/MACHINE.ron` adds the sensor `standing`, the signal `recovered`, and the
//! button `recover`, whose sequence works the machine's own controls.

use mechtwin::{Run, Summary, Twin};
use rayon::prelude::*;

use crate::{mechtwin, shipped_scenes, stdout};

/// Seconds in which a machine must come to a stand, and for which it is watched after each change.
const STOPPING_TIME: f64 = 15.0;
const WATCH_TIME: f64 = 0.3;
/// In m or rad: what a standing machine may still creep or ring.
const CREEP: f64 = 0.2e-3;
const LONGEST_RECOVERY: f64 = 180.0;

struct Machine {
    name: &'static str,
    /// What it moves under power, with the farthest that each may run on, in m or rad.
    motions: &'static [(&'static str, f64)],
    /// The pendant's controls that set something in motion, and the variables by which a PLC does.
    buttons: &'static [&'static str],
    orders: &'static [&'static str],
}

/// For what only has to stop in time, such as a spindle.
const ANY: f64 = f64::INFINITY;

#[rustfmt::skip]
const MACHINES: [Machine; 5] = [
    Machine {
        name: "spindle-clamp",
        motions: &[("ram.position", 0.2e-3), ("spindle.angle", ANY)],
        buttons: &["unclamp", "clamp", "spindle_start"],
        orders: &["releasing", "spindle_wanted"],
    },
    Machine {
        name: "press-anvil",
        motions: &[("rod.position", 0.5e-3), ("crosshead.position", 10e-3), ("sprocket.angle", ANY)],
        buttons: &["unclamp", "clamp", "go_to_0", "go_to_90", "jog_plus", "jog_minus", "raise", "lower", "forge"],
        orders: &["releasing", "positioning", "full_torque"],
    },
    Machine {
        name: "milling-head",
        motions: &[("drawbar.position", 0.2e-3), ("ram.position", 12e-3), ("table.angle", 0.15), ("host.angle", ANY)],
        buttons: &["cycle_start", "spindle_start", "orient", "coolant", "unclamp", "clamp", "work_to_start", "approach",
            "feed", "retract", "jog_up", "jog_on"],
        orders: &[],
    },
    Machine {
        name: "insert-clamp",
        motions: &[("infeed.position", 10.1e-3), ("spindle.angle", ANY)],
        buttons: &["spindle_start", "feed_in"],
        orders: &[],
    },
    Machine {
        name: "head-manipulator",
        // v² / 2a, and the travel of two ticks.
        motions: &[("x.position", 0.042), ("y.position", 0.26), ("z.position", 0.006), ("c.angle", 0.14),
            ("u.position", 0.014), ("ram.position", 0.024), ("saddle.position", 0.024)],
        buttons: &["start", "undo", "change_tool", "reset", "jog_plus", "open_fork", "unclamp_ram", "switch_spindle"],
        orders: &["halted", "fork_closed", "clamp_closed", "jaw_a_closed", "jaw_b_closed", "spindle_closed"],
    },
];

/// The first column of one of the tables that `list` prints.
fn listed(scene: &str, title: &str) -> Vec<String> {
    let text = stdout(&mechtwin(&["list", &format!("scenes/{scene}")]));
    let table = text.split("\n\n").find(|table| table.starts_with(title));
    let rows = table.unwrap_or_default().lines().skip(2);
    rows.filter_map(|row| row.split_whitespace().next().map(str::to_owned))
        .collect()
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Result<(), String> {
    holds.then_some(()).ok_or_else(problem)
}

fn is_on(run: &Run, signal: &str) -> bool {
    run.signal(signal).unwrap() != 0.0
}

fn advance_until(run: &mut Run, signal: &str, on: bool, longest: f64) -> Result<(), String> {
    let end = run.time() + longest;
    while is_on(run, signal) != on && run.time() < end {
        run.advance(0.05).map_err(|error| error.to_string())?;
    }
    require(is_on(run, signal) == on, || {
        format!("`{signal}` is not {on} after {longest} s")
    })
}

impl Machine {
    fn places(&self, run: &Run) -> Vec<f64> {
        let signals = self.motions.iter().map(|(signal, _)| run.signal(signal));
        signals.map(Result::unwrap).collect()
    }

    fn stop(&self, run: &mut Run) -> Result<(), String> {
        let before = self.places(run);
        assert!(run.operate("emergency_stop", 1.0).unwrap());
        run.advance(WATCH_TIME).unwrap();
        advance_until(run, "standing.on", true, STOPPING_TIME)?;
        for ((signal, most), (then, now)) in
            (self.motions.iter()).zip(before.iter().zip(self.places(run)))
        {
            require((now - then).abs() <= *most, || {
                format!("`{signal}` ran on by {}", now - then)
            })?;
        }
        Ok(())
    }

    fn stays(&self, run: &mut Run, occasion: &str) -> Result<(), String> {
        let before = self.places(run);
        run.advance(WATCH_TIME).unwrap();
        for ((signal, _), (then, now)) in
            (self.motions.iter()).zip(before.iter().zip(self.places(run)))
        {
            require((now - then).abs() < CREEP, || {
                format!("{occasion}, `{signal}` moved by {}", now - then)
            })?;
        }
        Ok(())
    }

    /// Orders from a PLC are not refused, so they are tried on a copy. No grip may change for them.
    fn ignores_orders(&self, run: &Run) -> Result<(), String> {
        let (mut ordered, mut left) = (run.clone(), run.clone());
        for order in self.orders {
            ordered.set(order, f64::from(!is_on(run, order))).unwrap();
        }
        self.stays(&mut ordered, "on a PLC's orders")?;
        ordered.operate("emergency_stop", 0.0).unwrap();
        self.stays(&mut ordered, "released after a PLC's orders")?;
        left.advance(ordered.time() - left.time()).unwrap();
        let mut grips = left.signals().filter(|(name, _)| name.ends_with(".holds"));
        grips.try_for_each(|(name, held)| {
            require(ordered.signal(name).unwrap() == held, || {
                format!("on a PLC's orders, `{name}` changed")
            })
        })
    }

    /// `sound` is the same sequence, run to its end with no stop.
    fn drill(&self, mut run: Run, sound: &Summary) -> Result<(), String> {
        let steps_begun = run.summary().steps.len();
        self.stop(&mut run)?;
        if !self.orders.is_empty() {
            self.ignores_orders(&run)?;
        }
        for button in self.buttons {
            require(!run.operate(button, 1.0).unwrap(), || {
                format!("`{button}` was not refused")
            })?;
        }
        self.stays(&mut run, "with the stop pressed")?;
        run.operate("emergency_stop", 0.0).unwrap();
        self.stays(&mut run, "with the stop released")?;
        require(run.summary().steps.len() == steps_begun, || {
            "a new step began".into()
        })?;

        run.operate("recover", 1.0).unwrap();
        advance_until(&mut run, "recover.running", false, LONGEST_RECOVERY)?;
        // A sequence that does harm by itself, as the press's open-loop turn does, may do so here too.
        let is_known = |source| sound.events.iter().any(|e| e.fails && e.source == source);
        let harm = (run.summary().events.into_iter())
            .find(|e| e.fails && e.kind != "stopped" && !is_known(e.source.clone()));
        harm.map_or(Ok(()), |e| Err(format!("at {} s: {}", e.time_s, e.message)))?;
        require(is_on(&run, "recovered"), || "it has not recovered".into())
    }

    /// Presses the stop in the middle of each step, each time on a copy of one run.
    fn problems_in(&self, twin: &Twin, sequence: &str) -> Vec<String> {
        let mut run = twin.start(Some(sequence), &[]).unwrap();
        let sound = run.clone().finish().unwrap();
        let steps = sound.steps.iter();
        let mut moments = Vec::from_iter(steps.map(|s| (s.start_s.midpoint(s.end_s), &s.name)));
        moments.sort_by(|a, b| a.0.total_cmp(&b.0));
        assert!(!moments.is_empty(), "{sequence}");
        let copies = moments.into_iter().map(|(time, step)| {
            run.advance((time - run.time()).max(0.0)).unwrap();
            (run.clone(), time, step)
        });
        let problems = copies.par_bridge().filter_map(|(run, time, step)| {
            let problem = self.drill(run, &sound).err()?;
            Some(format!("{sequence}, \"{step}\" at {time:.2} s: {problem}"))
        });
        problems.collect()
    }
}

fn stops_and_recovers(name: &str) {
    let machine = MACHINES.iter().find(|m| m.name == name).unwrap();
    // The fixed step will do for logic.
    let twin = Twin::load(&format!("tests/stops/{name}.ron"), &[]);
    let twin = (twin.and_then(|twin| twin.with_accuracy(None))).unwrap_or_else(|e| panic!("{e}"));
    let sequences = listed(name, "Sequences");
    assert!(!sequences.is_empty());
    let problems = Vec::from_iter(sequences.iter().flat_map(|s| machine.problems_in(&twin, s)));
    assert!(problems.is_empty(), "\n{}", problems.join("\n"));
}

#[test]
fn the_spindle_clamp_stops_and_recovers() {
    stops_and_recovers("spindle-clamp");
}

#[test]
fn the_press_stops_and_recovers() {
    stops_and_recovers("press-anvil");
}

#[test]
fn the_milling_head_stops_and_recovers() {
    stops_and_recovers("milling-head");
}

#[test]
fn the_lathe_stops_and_recovers() {
    stops_and_recovers("insert-clamp");
}

#[test]
fn the_manipulator_stops_and_recovers() {
    stops_and_recovers("head-manipulator");
}

#[test]
fn no_machine_with_an_emergency_stop_is_left_out() {
    for scene in shipped_scenes() {
        let has_stop = listed(&scene, "Controls").contains(&"emergency_stop".to_owned());
        assert_eq!(
            has_stop,
            MACHINES.iter().any(|m| m.name == scene),
            "{scene}"
        );
    }
}
