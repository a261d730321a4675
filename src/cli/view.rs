//! `mechtwin view`, which is also what plain `mechtwin` does.

use super::Verdict;
use super::args::{PlanArgs, SetArgs};
use super::serve::ListenArgs;

#[derive(clap::Args, Default)]
#[command(mut_arg("port", |arg| arg.requires("serve")))]
#[command(mut_arg("listen", |arg| arg.requires("serve")))]
pub struct Args {
    /// A shipped name, a .ron file, a folder, or a recording from `run --record`
    scene: Option<String>,
    #[command(flatten)]
    set: SetArgs,
    #[command(flatten)]
    plan: PlanArgs,
    /// Let an outside controller drive the machine over Modbus TCP, as `mechtwin serve` does
    #[arg(long)]
    serve: bool,
    #[command(flatten)]
    listen: ListenArgs,
    /// Print the frames drawn each second
    #[arg(long)]
    fps: bool,
}

#[cfg(not(feature = "viewer"))]
pub fn execute(_: &Args) -> Verdict {
    let cause = "this mechtwin was built without its `viewer` feature";
    Err(crate::error::Error::no_window(cause))
}

#[cfg(feature = "viewer")]
pub fn execute(args: &Args) -> Verdict {
    use std::path::Path;
    use std::sync::Arc;

    use crate::error::Error;
    use crate::scene::Origin;
    use crate::sim::{Machine, Plan, Recording, Simulation};
    use crate::viewer::{self, Start};

    let scene = args.scene.as_deref().unwrap_or(viewer::scene_names()[0]);
    let plan = args.plan.plan()?;
    let mut start = if Recording::is_at(Path::new(scene)) {
        if args.serve {
            return Err(Error::new(
                "a recording cannot be served; give its scene instead",
            ));
        }
        if plan != Plan::default() || !args.set.set.is_empty() {
            let message = "a recording has its own parameters, sequence and faults";
            return Err(Error::new(message).with_help("open it as it is, and change them there"));
        }
        let recording = Recording::read(Path::new(scene))?;
        let origin = Origin::bundle(recording.scene.clone());
        Start {
            machine: Arc::new(Machine::load_for(&origin, &recording.set, &recording.plan)?),
            plan: recording.plan.clone(),
            recording: Some(recording),
            hook: None,
        }
    } else {
        Start {
            machine: args.set.load(scene, &plan)?,
            plan,
            recording: None,
            hook: None,
        }
    };
    if args.serve {
        start.plan.manual = true;
        let first = Simulation::new(start.machine.clone(), &start.plan)?;
        let (server, _) = args.listen.start(&first, false)?;
        start.hook = Some(Box::new(move |now| server.exchange(now)));
    }
    viewer::view(start, args.fps).map(|()| true)
}
