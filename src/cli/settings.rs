//! The flags that all commands with settings share.

use std::path::PathBuf;

use clap::Args;

use crate::config::Sources;

/// Where the settings come from. Flags override `SEALGATE_` variables, which override the file.
#[derive(Args)]
pub struct SettingsArguments {
    /// The settings, in TOML
    #[arg(long, short, env = "SEALGATE_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The address to listen on [default: 127.0.0.1:4280]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
    /// The backend: http://…, https://… or unix:PATH
    #[arg(long, value_name = "URL")]
    upstream: Option<String>,
    /// A built-in set of rules, such as airlock or django; may be repeated
    #[arg(long = "preset", value_name = "NAME")]
    presets: Vec<String>,
}

impl SettingsArguments {
    pub fn sources(self) -> Sources {
        Sources::new(self.config)
            .flag("--listen", "server.listen", self.listen)
            .flag("--upstream", "upstream.url", self.upstream)
            .flag("--preset", "presets", Some(self.presets).filter(|presets| !presets.is_empty()))
    }
}
