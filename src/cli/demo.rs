use std::{
    env,
    net::{Ipv4Addr, Ipv6Addr, SocketAddr},
};

use clap::Args;
use tokio::net::TcpListener;
use tracing::level_filters::LevelFilter;

use super::{Failure, say};
use crate::{
    config::Settings,
    demo::{self, PASSWORD, USERNAME},
    server::Server,
    telemetry::log,
};

/// Run the proxy before a small built-in backend, with a page to try
///
/// The page shows what the network saw beside what the backend got. The key is made at start, and nothing is stored.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sealgate demo
  sealgate demo --listen 127.0.0.1:9000")]
pub struct Arguments {
    /// The address to listen on [default: 127.0.0.1:4280]
    #[arg(long, value_name = "ADDR")]
    listen: Option<String>,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let backend_failed = |error| format!("the demo's backend cannot listen: {error}");
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).await.map_err(backend_failed)?;
    let sources = demo::settings(listener.local_addr().map_err(backend_failed)?)?;
    let sources = sources.flag("--listen", "server.listen", arguments.listen);
    let settings = Settings::load(&sources)?;
    // Start-up lines would bury the greeting.
    log::start(settings.log_format, LevelFilter::WARN);

    let server = Server::start(settings, sources, None).await?;
    server.ready().await;
    server.address.map(greeting).map_or(Ok(()), say)?;
    tokio::select! {
        () = server.run() => Ok(()),
        error = demo::serve(listener) => Err(backend_failed(error).into()),
    }
}

fn greeting(mut address: SocketAddr) -> String {
    // Browsers offer WebCrypto on a loopback address, but not on 0.0.0.0.
    if address.ip().is_unspecified() {
        address.set_ip(if address.is_ipv4() { Ipv4Addr::LOCALHOST.into() } else { Ipv6Addr::LOCALHOST.into() });
    }
    let url = format!("http://{address}");
    // By its path, since after `cargo run` it is not on PATH.
    let program = env::current_exe().map_or("sealgate".to_owned(), |path| path.display().to_string());
    let envelope = format!("$(echo {PASSWORD} | {} seal {})", shell_word(&program), shell_word(&url));
    let body = format!(r#"'{{"username":"{USERNAME}","password":'"{envelope}"'}}'"#);
    let login = shell_word(&format!("{url}/login"));
    format!(
        "\
The demo runs at {url}/

  user name  {USERNAME}
  password   {PASSWORD}

Open that address in a browser, or log in from another terminal:

  curl -sS --noproxy '*' {login} -H 'Content-Type: application/json' -d {body}

Ctrl-C ends the demo."
    )
}

fn shell_word(text: &str) -> String {
    if text.chars().all(|c| c.is_ascii_alphanumeric() || "/:._-".contains(c)) {
        text.to_owned()
    } else {
        format!("'{}'", text.replace('\'', r"'\''"))
    }
}
