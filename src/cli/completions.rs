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
    say(script(args.shell).trim_end())?;
    Ok(true)
}

fn script(shell: Shell) -> String {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "mechtwin", &mut script);
    String::from_utf8_lossy(&script).into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_shell_gets_the_commands_and_their_options() {
        for &shell in <Shell as clap::ValueEnum>::value_variants() {
            let script = script(shell);
            assert!(script.contains("serve") && script.contains("lock-step"));
        }
    }
}
