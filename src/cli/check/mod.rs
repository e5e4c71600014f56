mod connect;
mod listing;

use std::path::{Path, PathBuf};

use clap::Args;

use super::{
    outcome::{Failure, say},
    settings::SettingsArguments,
};
use crate::{config::Settings, coverage::openapi};

/// Validate the settings, and list the rules in force
#[derive(Args)]
#[command(after_help = "\
Examples:
  sealgate check --config sealgate.toml
  sealgate check --config sealgate.toml --connect
  sealgate check --config sealgate.toml --openapi api.yaml")]
pub struct Arguments {
    #[command(flatten)]
    settings: SettingsArguments,
    /// Also try the keys, the nonce store and the backend
    #[arg(long)]
    connect: bool,
    /// In place of the list, print rules for the password fields of an API description that none covers
    ///
    /// FILE is OpenAPI 3 or Swagger 2, as JSON or YAML. The exit status is 1 if there are such fields.
    #[arg(long, value_name = "FILE")]
    openapi: Option<PathBuf>,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let settings = Settings::load(&arguments.settings.sources())?;
    let listed = match &arguments.openapi {
        Some(file) => check_coverage(file, &settings),
        None => say(listing::describe(&settings)),
    };
    if arguments.connect {
        connect::probe(&settings).await?;
    }
    listed
}

fn check_coverage(file: &Path, settings: &Settings) -> Result<(), Failure> {
    let name = file.display();
    let no_proxy = || Failure::Usage("--openapi checks the proxy's rules; set upstream.url".to_owned());
    let policy = &settings.proxy.as_ref().ok_or_else(no_proxy)?.policy;
    let report = openapi::check(file, policy).map_err(|cause| Failure::Usage(format!("{name}: {cause}")))?;
    say(report.to_string().trim_end())?;
    if report.passes() { Ok(()) } else { Err(format!("{name} has requests that are not known to be covered").into()) }
}
