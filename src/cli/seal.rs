use std::{
    io::{self, IsTerminal, Read, Write},
    path::PathBuf,
    time::Duration,
};

use clap::Args;
use http::{Request, StatusCode, header::HOST};
use http_body_util::{BodyExt, Limited};
use tokio::time::timeout;
use url::Url;
use zeroize::Zeroizing;

use super::{Failure, say};
use crate::{
    config::Endpoint,
    protocol::{self, Challenge, Kem, Password, Place, decode_base64},
    proxy::{Body, upstream::Connector},
};

/// Seal a password for a running sealgate, and print the envelope
///
/// The password comes from standard input, less one line end, or from a hidden prompt on a terminal. The envelope
/// works once, and needs no cookie. It is sealed for a one-time key too, if the server offers one.
#[derive(Args)]
#[command(after_help = "\
Examples:
  sealgate seal https://login.example.com --for 'POST /login password'
  curl -u \"alice:$(sealgate seal http://127.0.0.1:4280)\" http://127.0.0.1:4280/login
  curl http://127.0.0.1:4280/login -d username=alice \\
    --data-urlencode \"password=$(sealgate seal http://127.0.0.1:4280)\"")]
pub struct Arguments {
    /// Where sealgate is reached
    base_url: String,
    /// Seal only for this key: the base64 SHA-256 of its DER SubjectPublicKeyInfo; may be repeated
    #[arg(long = "pin", value_name = "DIGEST", value_parser = pin)]
    pins: Vec<[u8; 32]>,
    /// Let the envelope open only in this place: a method, a path, and the name of a field or header
    #[arg(long = "for", value_name = "'METHOD PATH NAME'", value_parser = place)]
    place: Option<String>,
    /// The server's server.prefix
    #[arg(long, value_name = "PATH", default_value = "/_sealgate")]
    prefix: String,
    /// Trust this CA's certificate, in place of the system's
    #[arg(long, value_name = "FILE")]
    ca: Option<PathBuf>,
}

/// Far more than any password or challenge takes.
const MOST_BYTES: usize = 64 << 10;

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let bad_url = || Failure::Usage("BASE_URL is not valid: give one such as https://login.example.com".to_owned());
    let url = Url::parse(&arguments.base_url).map_err(|_| bad_url())?;
    let mut endpoint = Endpoint::of(&url).map_err(|_| bad_url())?;
    if let Some(tls) = &mut endpoint.tls {
        tls.ca = arguments.ca;
    }
    let path = format!("{}/{}/challenge", url.path().trim_end_matches('/'), arguments.prefix.trim_matches('/'));

    // First, so that the nonce does not expire while someone types.
    let password = read_password()?;
    let fetched = timeout(Duration::from_secs(15), fetch_challenge(endpoint, &path)).await;
    let challenge = fetched.map_err(|_| "no challenge came within 15 seconds".to_owned())??;

    let offered = challenge.key.fingerprint();
    if !arguments.pins.is_empty() && !pin(offered).is_ok_and(|digest| arguments.pins.contains(&digest)) {
        return Err(format!("the challenge names a key that is not pinned, {offered}; nothing was sealed").into());
    }
    if arguments.place.is_some() && challenge.one_time_key.is_none() {
        let _ = writeln!(io::stderr(), "warning: --for has no effect, since the server offers no one-time key");
    }
    let envelope = protocol::seal_for(&challenge, &password, arguments.place.as_deref());
    say(envelope.map_err(|_| "the challenge's keys cannot be sealed for".to_owned())?.to_json())
}

fn place(text: &str) -> Result<String, &'static str> {
    match Place::parse(text) {
        Some(place) if place.path.contains('?') => Err("give the path without its query"),
        Some(_) => Ok(text.to_owned()),
        None => Err("give a method, a path and a name in one argument, such as 'POST /login password'"),
    }
}

fn pin(text: &str) -> Result<[u8; 32], &'static str> {
    let digest = decode_base64(text.trim_start_matches("sha256//").as_bytes());
    digest.and_then(|digest| digest.try_into().ok()).ok_or("give a SHA-256 digest in base64")
}

fn read_password() -> Result<Password, String> {
    let unreadable = |error| format!("cannot read the password: {error}");
    let password = if io::stdin().is_terminal() {
        Password::new(rpassword::prompt_password("Password: ").map_err(unreadable)?)
    } else {
        let mut input = Zeroizing::new(Vec::with_capacity(MOST_BYTES + 1));
        io::stdin().take(MOST_BYTES as u64 + 1).read_to_end(&mut input).map_err(unreadable)?;
        if input.len() > MOST_BYTES {
            return Err("standard input is longer than 64 KiB; give just the password".to_owned());
        }
        let line = input.strip_suffix(b"\r\n").or(input.strip_suffix(b"\n")).unwrap_or(&input);
        Password::new(str::from_utf8(line).map_err(|_| "the password is not UTF-8; convert it first")?.to_owned())
    };
    if password.expose().is_empty() {
        Err("the password is empty; give it on standard input".to_owned())
    } else {
        Ok(password)
    }
}

async fn fetch_challenge(endpoint: Endpoint, path: &str) -> Result<Challenge, String> {
    let url = format!("{endpoint}{path}");
    let failed = |cause: &dyn std::fmt::Display| format!("cannot get a challenge from {url}: {cause}");
    let connector = Connector::new(endpoint)?;
    // A server that knows no one-time keys ignores the query.
    let target = format!("{path}?kem={}", Kem::ALL.map(Kem::name).join(","));
    let request = Request::get(target).header(HOST, &connector.authority).body(Body::default());
    let response = connector.connect().await?.send_request(request.map_err(|error| failed(&error))?).await;
    let (head, body) = response.map_err(|error| failed(&error))?.into_parts();
    let body = Limited::new(body, MOST_BYTES).collect().await.map(|body| body.to_bytes()).unwrap_or_default();
    match head.status {
        StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
            Err(failed(&format_args!("it answered {}; try again in a moment", head.status)))
        }
        status => Challenge::parse(&body).ok_or_else(|| {
            failed(&format_args!("it answered {status} without one; check that sealgate serves this URL, and --prefix"))
        }),
    }
}
