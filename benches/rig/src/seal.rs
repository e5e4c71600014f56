//! Seals beforehand, so that a timed round holds the proxy's work alone.

use std::io::{BufWriter, Write, stdout};
use std::net::SocketAddr;

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use aws_lc_rs::rand;
use aws_lc_rs::rsa::{OAEP_SHA1_MGF1SHA1, OAEP_SHA256_MGF1SHA256};
use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hpke::kem::{X25519HkdfSha256, XWing};
use hpke::{Deserializable, OpModeS, Serializable, aead::AesGcm256, kdf::HkdfSha256};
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
    /// Asks for a one-time key of this KEM, and seals for it too
    #[arg(long, requires = "path")]
    kem: Option<String>,
    /// The path that the bodies will be posted to, which an envelope with a one-time key names
    #[arg(long)]
    path: Option<String>,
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
    let query = arguments.kem.as_ref().map(|kem| format!("?kem={kem}")).unwrap_or_default();
    let ask = request(&format!("/_sealgate/challenge{query}"), &[], None);
    for _ in 0..arguments.count {
        let answer: Value = serde_json::from_slice(&connection.call(&ask)?)?;
        let challenge = Challenge::deserialize(&answer["e2eEncryptionInformation"])?;
        let (mut fields, mut keys) = (Map::new(), Map::new());
        for field in &arguments.fields {
            let aes_key: [u8; 32] = rand::generate(&rand::SystemRandom::new())?.expose();
            let wrapped = rsa::wrap(&STANDARD.decode(&challenge.public_key)?, &aes_key, algorithm)?;
            let mut envelope = envelope(&arguments.password, &aes_key, &wrapped, &challenge.nonce)?;
            if let (Some(kem), Some(path)) = (&arguments.kem, &arguments.path) {
                let public_key =
                    answer["oneTimeKey"]["publicKey"].as_str().ok_or("the challenge has no one-time key")?;
                let place = format!("POST {path} {field}");
                let info = format!("sealgate one-time key\n{}\n{place}", challenge.nonce);
                let seal = if kem == "X25519" { seal_again::<X25519HkdfSha256> } else { seal_again::<XWing> };
                envelope["key"] = STANDARD.encode(seal(&STANDARD.decode(public_key)?, &info, &wrapped)?).into();
                envelope["kem"] = kem.as_str().into();
                envelope["for"] = place.into();
            }
            fields.insert(field.clone(), envelope.to_string().into());
            keys.insert(STANDARD.encode(wrapped), STANDARD.encode(aes_key).into());
        }
        writeln!(out, "{}", json!({ "fields": fields, "keys": keys }))?;
    }
    Ok(out.flush()?)
}

fn envelope(password: &str, aes_key: &[u8], wrapped: &[u8], nonce: &str) -> Result<Value> {
    let iv: [u8; 12] = rand::generate(&rand::SystemRandom::new())?.expose();
    let mut sealed = password.as_bytes().to_vec();
    let cipher = LessSafeKey::new(UnboundKey::new(&AES_256_GCM, aes_key)?);
    cipher.seal_in_place_append_tag(Nonce::assume_unique_for_key(iv), Aad::from(nonce), &mut sealed)?;
    let (password, iv) = (STANDARD.encode(sealed), STANDARD.encode(iv));
    Ok(json!({ "password": password, "key": STANDARD.encode(wrapped), "iv": iv, "nonce": nonce }))
}

fn seal_again<Kem: hpke::Kem>(public_key: &[u8], info: &str, wrapped: &[u8]) -> Result<Vec<u8>> {
    let sealed = Kem::PublicKey::from_bytes(public_key).and_then(|key| {
        hpke::single_shot_seal::<AesGcm256, HkdfSha256, Kem>(&OpModeS::Base, &key, info.as_bytes(), wrapped, &[])
    });
    let (encapsulated, ciphertext) = sealed.map_err(|error| error.to_string())?;
    Ok([encapsulated.to_bytes().as_slice(), &ciphertext].concat())
}
