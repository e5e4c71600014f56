//! Seals beforehand, so that a timed round holds the proxy's work alone.

use std::io::{BufWriter, Write, stdout};
use std::net::SocketAddr;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use aws_lc_rs::rand;
use aws_lc_rs::rsa::{OAEP_SHA1_MGF1SHA1, OAEP_SHA256_MGF1SHA256};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::http::{Connection, request};
use crate::{Result, rsa};

#[derive(clap::Args)]
pub struct Arguments {
    address: SocketAddr,
    #[arg(long)]
    count: usize,
    #[arg(long)]
    password: String,
    #[arg(long = "field", required = true)]
    fields: Vec<String>,
    /// Wraps with SHA-1 in place of SHA-256
    #[arg(long)]
    sha1: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Challenge {
    public_key: String,
    nonce: String,
}

/// A line per request: `fields` maps names to envelopes, and `keys` wrapped keys to what they hold.
pub fn run(arguments: &Arguments) -> Result<()> {
    let mut connection = Connection::to(arguments.address)?;
    let algorithm = if arguments.sha1 { &OAEP_SHA1_MGF1SHA1 } else { &OAEP_SHA256_MGF1SHA256 };
    let mut out = BufWriter::new(stdout().lock());
    for _ in 0..arguments.count {
        let answer: Value = serde_json::from_slice(&connection.call(&request("/_sealgate/challenge", &[], None))?)?;
        let challenge = Challenge::deserialize(&answer["e2eEncryptionInformation"])?;
        let (mut fields, mut keys) = (Map::new(), Map::new());
        for field in &arguments.fields {
            let aes_key: [u8; 32] = rand::generate(&rand::SystemRandom::new())?.expose();
            let wrapped = STANDARD.encode(rsa::wrap(&STANDARD.decode(&challenge.public_key)?, &aes_key, algorithm)?);
            fields.insert(field.clone(), envelope(&arguments.password, &aes_key, &wrapped, &challenge.nonce)?.into());
            keys.insert(wrapped, STANDARD.encode(aes_key).into());
        }
        writeln!(out, "{}", json!({ "fields": fields, "keys": keys }))?;
    }
    Ok(out.flush()?)
}

fn envelope(password: &str, aes_key: &[u8], wrapped: &str, nonce: &str) -> Result<String> {
    let iv: [u8; 12] = rand::generate(&rand::SystemRandom::new())?.expose();
    let mut sealed = password.as_bytes().to_vec();
    let cipher = LessSafeKey::new(UnboundKey::new(&AES_256_GCM, aes_key)?);
    cipher.seal_in_place_append_tag(Nonce::assume_unique_for_key(iv), Aad::from(nonce), &mut sealed)?;
    let (password, iv) = (STANDARD.encode(sealed), STANDARD.encode(iv));
    Ok(json!({ "password": password, "key": wrapped, "iv": iv, "nonce": nonce }).to_string())
}
