//! The `slackwatt` command line.

fn main() -> std::process::ExitCode {
    slackwatt::cli::main(std::env::args_os()).into()
}
