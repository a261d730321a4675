//! The command line: thin commands over the library.

mod args;
mod check;
mod compare;
mod completions;
mod explain;
mod gantt;
mod import;
mod list;
mod new;
mod output;
mod progress;
mod render;
mod run;
mod serve;
mod stress;
mod study;
mod train;
mod verdict;
mod view;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::error::{Result, tell};

#[derive(Parser)]
#[command(
    name = "mechtwin",
    version,
    about,
    after_help = "SCENE is a shipped name (see `mechtwin list`), a .ron file or a folder.\n\
                  Exit status: 0 passed; 1 failed by a check, a crash or a timeout, or unresolved; 2 bad input."
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Open a scene or a recording in a window; this is what plain `mechtwin` does
    View(view::Args),
    /// List the shipped scenes, or what one scene offers
    List(list::Args),
    /// Explain a kind of item, a template or a function, or list them all
    Explain(explain::Args),
    /// Start a scene folder, from a small starter or from another scene
    New(new::Args),
    /// Validate a scene and evaluate its checks at their design loads, without simulating
    Check(check::Args),
    /// Simulate a sequence without a window
    Run(run::Args),
    /// Draw a moment of a run as a PNG, or the run as a GIF, without a window or a GPU
    Render(render::Args),
    /// Find the peak stress in a part by finite elements, and write its field
    Stress(stress::Args),
    /// Try many values of parameters, or draw them from their tolerances
    Sweep(study::SweepArgs),
    /// Join the CSV files of a sweep's shards
    Merge(study::MergeArgs),
    /// Find the parameter values that make a result least or greatest
    Optimize(study::OptimizeArgs),
    /// Train an operator with a scene's lessons, or see the results
    Train(train::Args),
    /// Run a machine as a Modbus TCP server, for an outside controller to drive
    Serve(serve::Args),
    /// Hold a measured log against a run, and fit parameters to it
    Compare(compare::Args),
    /// Make a scene from a robot's URDF file
    Import(import::Args),
    /// Print a script that completes mechtwin's commands and options in a shell
    Completions(completions::Args),
}

/// What a command returns: whether the machine passed.
type Verdict = Result<bool>;

/// Runs the `mechtwin` command on the process's arguments.
pub fn command_line() -> ExitCode {
    let verdict = match Cli::parse().command {
        None => view::execute(&view::Args::default()),
        Some(Command::View(args)) => view::execute(&args),
        Some(Command::List(args)) => list::execute(&args),
        Some(Command::Explain(args)) => explain::execute(&args),
        Some(Command::New(args)) => new::execute(&args),
        Some(Command::Check(args)) => check::execute(&args),
        Some(Command::Run(args)) => run::execute(&args),
        Some(Command::Render(args)) => render::execute(&args),
        Some(Command::Stress(args)) => stress::execute(&args),
        Some(Command::Sweep(args)) => study::sweep(&args),
        Some(Command::Merge(args)) => study::merge(&args),
        Some(Command::Optimize(args)) => study::optimize(&args),
        Some(Command::Train(args)) => train::execute(&args),
        Some(Command::Serve(args)) => serve::execute(&args),
        Some(Command::Compare(args)) => compare::execute(&args),
        Some(Command::Import(args)) => import::execute(&args),
        Some(Command::Completions(args)) => completions::execute(&args),
    };
    match verdict {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::from(1),
        Err(error) => {
            tell(format!("error: {error}"));
            ExitCode::from(2)
        }
    }
}
