use std::path::PathBuf;

use clap::Args;

use super::{outcome::Failure, settings::SettingsArguments};
use crate::{
    config::Settings,
    coverage::learn::{self, Output, Probe},
};

/// Write the rules by watching, and prove that no password crosses in clear
///
/// It proxies like `serve`. Type the probe, or any password that starts with it, into each password field of the
/// application, and then press Ctrl-C. It writes the rules for the places where the probe went, and never a value.
///
/// The exit status is 0 if a probe came sealed and none crossed in clear, and otherwise 1.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sealgate learn --upstream http://127.0.0.1:8000 --output sealgate.toml    write the settings
  sealgate learn --config sealgate.toml                                     prove them
  sealgate learn --config sealgate.toml >> sealgate.toml                    add what they lack")]
pub struct Arguments {
    #[command(flatten)]
    settings: SettingsArguments,
    /// The text that the passwords which you type start with
    #[arg(long, value_name = "TEXT", default_value = "SealProbe")]
    probe: String,
    /// Where the TOML goes: complete settings, or with --config only the missing rules [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let probe = Probe::new(&arguments.probe).map_err(|fix| Failure::Usage(format!("--probe is not valid: {fix}")))?;
    let sources = arguments.settings.sources();
    let settings = Settings::load_allowing_no_rules(&sources)?;
    if settings.proxy.is_none() {
        return Err(Failure::Usage("learn watches the proxy; set upstream.url, or give --upstream".to_owned()));
    }
    let output = Output::prepare(arguments.output, sources.file()).map_err(Failure::Usage)?;
    let is_proof = learn::run(settings, sources, probe, &output).await?;
    if is_proof { Ok(()) } else { Err(Failure::Findings) }
}
