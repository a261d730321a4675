//! `mechtwin view`, which is also what plain `mechtwin` does.

use super::Verdict;
use super::args::{LoadArgs, PlanArgs};
use super::serve::ListenArgs;

#[derive(clap::Args, Default)]
#[command(mut_arg("port", |arg| arg.requires("serve")))]
#[command(mut_arg("listen", |arg| arg.requires("serve")))]
pub struct Args {
    /// A shipped name, a .ron file, a folder, a recording from `run --record`, or a training record
    scene: Option<String>,
    #[command(flatten)]
    options: LoadArgs,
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
    use super::progress::{Progress, SETTLING, during};
    use crate::error::Error;
    use crate::sim::Simulation;
    use crate::viewer::{self, Start};

    let scene = args.scene.as_deref().unwrap_or(viewer::scene_names()[0]);
    let (plan, stepping) = (args.plan.plan()?, args.options.stepping());
    let path = std::path::Path::new(scene);
    if crate::training::Record::is_at(path) {
        let has_options = !args.options.set.set.is_empty() || args.options.accuracy.is_some();
        if has_options || args.serve || plan != Default::default() {
            let error = Error::new("a training record is replayed as it was made");
            return Err(error.with_help("give it with no options"));
        }
        return viewer::view_record(path).map(|()| true);
    }
    let mut start = if let Some(recording) = args.options.recording(scene, &plan)? {
        if args.serve {
            return Err(Error::new(
                "a recording cannot be served; give its scene instead",
            ));
        }
        Start {
            machine: recording.machine(stepping)?,
            stepping,
            plan: recording.plan.clone(),
            recording: Some(recording),
            hook: None,
        }
    } else {
        Start {
            machine: args.options.load(scene, &plan)?,
            stepping,
            plan,
            recording: None,
            hook: None,
        }
    };
    if args.serve {
        start.plan.manual = true;
        let first = during(SETTLING, || {
            Simulation::new(start.machine.clone(), &start.plan)
        })?;
        let (server, _) = args.listen.start(&first, false)?;
        start.hook = Some(Box::new(move |now| server.exchange(now)));
    }
    let progress = Progress::new(SETTLING);
    viewer::view(start, args.fps, || drop(progress)).map(|()| true)
}
