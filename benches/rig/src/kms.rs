//! A KMS double with an RSA key and a symmetric one. Its RSA `Decrypt` takes a fixed time and next to no CPU.

use std::collections::HashMap;
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, RwLock};
use std::thread;
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::Result;
use crate::http::{Connection, Message};
use crate::rsa::KeyPair;

const ARN: &str = "arn:aws:kms:eu-central-2:000000000000:key/bench";
const ALGORITHM: &str = "RSAES_OAEP_SHA_256";

#[derive(clap::Args)]
pub struct Arguments {
    address: SocketAddr,
    key: PathBuf,
    #[arg(long)]
    delay_ms: u64,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let delay = Duration::from_millis(arguments.delay_ms);
    let double = Arc::new(Double {
        pair: KeyPair::read(&arguments.key)?,
        delay,
        known: RwLock::default(),
        encrypted: RwLock::default(),
    });
    for stream in TcpListener::bind(arguments.address)?.incoming() {
        let (stream, double) = (stream?, Arc::clone(&double));
        thread::spawn(move || double.serve(stream).inspect_err(|error| eprintln!("rig: {error}")));
    }
    Ok(())
}

struct Double {
    pair: KeyPair,
    delay: Duration,
    /// What the coming round's wrapped keys hold. Real RSA would take a fifth of the core that makes the load.
    known: RwLock<HashMap<String, String>>,
    /// What the symmetric key has been given to encrypt. A ciphertext is only the name of its entry here.
    encrypted: RwLock<HashMap<String, Value>>,
}

impl Double {
    fn serve(&self, stream: TcpStream) -> Result<()> {
        let mut connection = Connection::new(stream)?;
        while let Some(request) = connection.receive()? {
            let body = self.answer(&request)?.to_string();
            let head = "HTTP/1.1 200 OK\r\nContent-Type: application/x-amz-json-1.1";
            connection.send(format!("{head}\r\nContent-Length: {}\r\n\r\n{body}", body.len()).as_bytes())?;
        }
        Ok(())
    }

    fn answer(&self, request: &Message) -> Result<Value> {
        let due = Instant::now() + self.delay;
        match request.header("x-amz-target").unwrap_or_default() {
            "TrentService.GetPublicKey" => Ok(json!({
                "KeyId": ARN,
                "PublicKey": STANDARD.encode(&self.pair.public),
                "KeySpec": "RSA_2048",
                "KeyUsage": "ENCRYPT_DECRYPT",
                "EncryptionAlgorithms": [ALGORITHM],
            })),
            "TrentService.Encrypt" => {
                let call: Value = serde_json::from_slice(&request.body)?;
                let mut encrypted = self.encrypted.write().map_err(|_| "a thread panicked")?;
                let ciphertext = STANDARD.encode(format!("ciphertext {}", encrypted.len()));
                encrypted.insert(ciphertext.clone(), call["Plaintext"].clone());
                Ok(json!({ "KeyId": ARN, "CiphertextBlob": ciphertext }))
            }
            "TrentService.Decrypt" => {
                let call: Value = serde_json::from_slice(&request.body)?;
                let ciphertext = call["CiphertextBlob"].as_str().ok_or("no CiphertextBlob")?;
                if let Some(plaintext) = self.encrypted.read().map_err(|_| "a thread panicked")?.get(ciphertext) {
                    return Ok(json!({ "KeyId": ARN, "Plaintext": plaintext }));
                }
                let plaintext = self.decrypt(ciphertext)?;
                thread::sleep(due.saturating_duration_since(Instant::now()));
                Ok(json!({ "KeyId": ARN, "Plaintext": plaintext, "EncryptionAlgorithm": ALGORITHM }))
            }
            "Rig.Learn" => {
                *self.known.write().map_err(|_| "a thread panicked")? = serde_json::from_slice(&request.body)?;
                Ok(json!({}))
            }
            other => Err(format!("the double has no operation {other:?}").into()),
        }
    }

    fn decrypt(&self, wrapped: &str) -> Result<String> {
        match self.known.read().map_err(|_| "a thread panicked")?.get(wrapped) {
            Some(plaintext) => Ok(plaintext.clone()),
            None => Ok(STANDARD.encode(self.pair.decrypt(&STANDARD.decode(wrapped)?)?)),
        }
    }
}
