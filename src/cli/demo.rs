use clap::Args;

use super::{Failure, say};
use crate::{
    config::{Settings, Sources},
    server::Server,
};

/// Run the proxy before a small built-in backend, with a page to try
#[derive(Args)]
pub struct Arguments {
    /// The address to listen on [default: 127.0.0.1:4280]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
}

const SETTINGS: &str = r#"
upstream.url = "http://127.0.0.1:8080"
admin.listen = "127.0.0.1:0"
decrypt = [{ path = "/login", fields = ["password"] }]
"#;

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let sources = Sources::built_in("the demo", SETTINGS)?.flag("--listen", "server.listen", arguments.listen);
    let server = Server::start(Settings::load(&sources)?, sources).await?;
    server.ready().await;
    say(format_args!("http://{}", server.address))?;
    server.run().await;
    Ok(())
}
