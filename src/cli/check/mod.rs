mod connect;
mod listing;

use clap::Args;

use super::{Failure, SettingsArguments, say};
use crate::config::Settings;

/// Validate the settings, and list the rules in force
#[derive(Args)]
#[command(after_help = "\
Examples:
  sealgate check --config sealgate.toml
  sealgate check --config sealgate.toml --connect")]
pub struct Arguments {
    #[command(flatten)]
    settings: SettingsArguments,
    /// Also try the key, the nonce store and the backend
    #[arg(long)]
    connect: bool,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let settings = Settings::load(&arguments.settings.sources())?;
    say(listing::describe(&settings))?;
    if arguments.connect {
        connect::probe(&settings).await?;
    }
    Ok(())
}
