//! The parts of `benches/run` that must be fast or exact. It uses nothing of sealgate's own code.

mod http;
mod kms;
mod load;
mod rsa;
mod seal;

use std::process::ExitCode;

use clap::Parser;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

#[derive(Parser)]
enum Command {
    /// Unwraps keys in a loop, and prints the microseconds of CPU time that each took
    Rsa(rsa::Arguments),
    /// Prints request bodies with fresh envelopes
    Seal(seal::Arguments),
    /// Sends requests, checks each status, and prints the latencies
    Load(load::Arguments),
    /// Answers like AWS KMS, after a fixed delay
    Kms(kms::Arguments),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Rsa(arguments) => rsa::run(&arguments),
        Command::Seal(arguments) => seal::run(&arguments),
        Command::Load(arguments) => load::run(&arguments),
        Command::Kms(arguments) => kms::run(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("rig: {error}");
            ExitCode::FAILURE
        }
    }
}
