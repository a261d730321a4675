//! `mechtwin completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::output::say;
use super::{Cli, Verdict};

#[derive(clap::Args)]
#[command(after_help = "\
bash:        mechtwin completions bash > ~/.local/share/bash-completion/completions/mechtwin
zsh:         mechtwin completions zsh > ~/.zfunc/_mechtwin    (with ~/.zfunc in $fpath)
fish:        mechtwin completions fish > ~/.config/fish/completions/mechtwin.fish
PowerShell:  mechtwin completions powershell >> $PROFILE")]
pub struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub fn execute(args: &Args) -> Verdict {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "mechtwin", &mut script);
    say(String::from_utf8_lossy(&script).trim_end())?;
    Ok(true)
}
