//! The `mechtwin` command.

fn main() -> std::process::ExitCode {
    mechtwin::command_line()
}
