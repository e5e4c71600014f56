use clap::Args;

use super::{outcome::Failure, settings::SettingsArguments};
use crate::{config::Settings, server::Server, telemetry::log};

/// Run the proxy
///
/// SIGHUP reloads the rules and limits. SIGTERM finishes the requests under way, then exits.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sealgate serve --upstream http://127.0.0.1:8000 --preset django
  sealgate serve --config sealgate.toml
  SEALGATE_LOG__ACCESS=true sealgate serve --config sealgate.toml --listen 0.0.0.0:4280")]
pub struct Arguments {
    #[command(flatten)]
    settings: SettingsArguments,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let sources = arguments.settings.sources();
    let settings = Settings::load(&sources)?;
    log::start(settings.log_format, settings.log_level);
    Server::start(settings, sources, None).await?.run().await;
    Ok(())
}
