//! The command line: a file per command.

mod check;
mod demo;
mod hash;
mod keygen;
mod learn;
mod outcome;
mod seal;
mod serve;
mod settings;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use outcome::{Failure, say};
use tokio::runtime::LocalRuntime;

use crate::{server::process, telemetry::log};

/// Runs the command that the process's arguments name.
///
/// The exit status is 0 for success, 1 for a failure or findings, and 2 for bad usage or settings.
pub fn run() -> ExitCode {
    process::keep_secrets();
    let status = CommandLine::parse().command.run().map_or_else(|failure| report(&failure), |()| ExitCode::SUCCESS);
    log::flush();
    status
}

fn report(failure: &Failure) -> ExitCode {
    let (lines, status) = match failure {
        Failure::Settings(problems) => (problems.lines(), 2),
        Failure::Usage(message) => (std::slice::from_ref(message), 2),
        Failure::Failed(message) => (std::slice::from_ref(message), 1),
        Failure::Findings => (&[][..], 1),
    };
    for line in lines {
        log::print_line(format_args!("error: {line}"));
    }
    ExitCode::from(status)
}

/// End-to-end password encryption for a login backend that stays unchanged.
///
/// Clients encrypt each password for a key in AWS KMS, under a single-use nonce. sealgate, beside the backend, opens
/// it and forwards it, so that no CDN, WAF or ingress on the way sees a password.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  sealgate demo
  sealgate learn --upstream http://127.0.0.1:8000 --output sealgate.toml
  sealgate serve --upstream http://127.0.0.1:8000 --preset django
  sealgate check --config sealgate.toml --connect"
)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Serve(serve::Arguments),
    Learn(learn::Arguments),
    Demo(demo::Arguments),
    Check(check::Arguments),
    Seal(seal::Arguments),
    Keygen(keygen::Arguments),
    Hash(hash::Arguments),
    /// Print a script that completes these commands in a shell
    #[command(
        after_help = "Example:\n  sealgate completions bash > ~/.local/share/bash-completion/completions/sealgate"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
}

impl Command {
    fn run(self) -> Result<(), Failure> {
        match self {
            Self::Serve(arguments) => block_on(serve::run(arguments)),
            Self::Learn(arguments) => block_on(learn::run(arguments)),
            Self::Demo(arguments) => block_on(demo::run(arguments)),
            Self::Check(arguments) => block_on(check::run(arguments)),
            Self::Seal(arguments) => block_on(seal::run(arguments)),
            Self::Keygen(arguments) => keygen::run(&arguments),
            Self::Hash(arguments) => block_on(hash::run(arguments)),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut CommandLine::command(), "sealgate", &mut script);
                say(String::from_utf8_lossy(&script).trim_end())
            }
        }
    }
}

fn block_on(command: impl Future<Output = Result<(), Failure>>) -> Result<(), Failure> {
    let runtime = LocalRuntime::new().map_err(|error| format!("cannot start the runtime: {error}"))?;
    let outcome = runtime.block_on(command);
    // A name look-up or a key that is still being made must not delay the exit.
    runtime.shutdown_background();
    outcome
}
