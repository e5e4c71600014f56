//! A double of AWS KMS for what no emulator does: throttle, fail and hang. Its cryptography is real.

use std::collections::{BTreeMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex};

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use base64::prelude::*;
use serde_json::{Value, json};

use super::{Backend, PATIENCE, Reply, Request, RsaKey, random};

/// It starts with an RSA key under `alias/login` and a symmetric one under `alias/hashes`.
pub struct Kms {
    /// To stop and resume it, or to script an answer that KMS would not give.
    pub server: Backend,
    state: Arc<(Mutex<State>, Condvar)>,
}

impl Kms {
    pub fn start() -> Self {
        let kms = Self { server: Backend::start(), state: Arc::default() };
        kms.point("alias/login", &kms.add_rsa_key(RsaKey::named("kms")));
        kms.point("alias/hashes", &kms.add_symmetric_key());
        let state = kms.state.clone();
        kms.server.answer(move |request| {
            let (state, released) = &*state;
            let held = |state: &mut State| state.held;
            released.wait_timeout_while(state.lock().unwrap(), PATIENCE, held).unwrap().0.answer(request)
        });
        kms
    }

    pub fn url(&self) -> String {
        self.server.url()
    }

    /// Settings for `alias/login` at this double. They are dotted keys, so more can follow: `aws.timeout = '1s'`.
    pub fn settings(&self) -> String {
        format!("key.provider = 'aws-kms'\nkey.id = 'alias/login'\naws.endpoint = '{}'\n", self.server.url())
    }

    /// Returns its ARN, as the other two do.
    pub fn add_rsa_key(&self, key: RsaKey) -> String {
        self.add(Key::Rsa(key))
    }

    pub fn add_signing_key(&self) -> String {
        self.add(Key::Signing(RsaKey::named("kms")))
    }

    pub fn add_symmetric_key(&self) -> String {
        self.add(Key::Symmetric(random()))
    }

    fn add(&self, key: Key) -> String {
        self.change(|state| {
            let arn = format!("{ACCOUNT}key/11111111-2222-4333-8444-{:012}", state.keys.len());
            state.keys.insert(arn.clone(), key);
            arn
        })
    }

    /// Makes an alias, or moves it.
    pub fn point(&self, alias: &str, arn: &str) {
        self.change(|state| state.aliases.insert(alias.into(), arn.into()));
    }

    pub fn arn_of(&self, alias: &str) -> String {
        self.change(|state| state.aliases[alias].clone())
    }

    /// Answers every call with an error such as `ThrottlingException`, until [`Self::recover`].
    pub fn fail(&self, error: &'static str) {
        self.fail_only("", error);
    }

    /// The same for the calls that have `what`, an operation or an ARN, in their name or body.
    pub fn fail_only(&self, what: &str, error: &'static str) {
        self.change(|state| state.fault = Some((what.into(), error)));
    }

    /// Answers the next calls with these errors, one each.
    pub fn fail_next(&self, errors: &[&'static str]) {
        self.change(|state| state.next_faults.extend(errors));
    }

    /// Takes calls, which show in [`Self::calls`], and answers none until [`Self::recover`].
    pub fn hang(&self) {
        self.change(|state| state.held = true);
    }

    pub fn recover(&self) {
        self.change(|state| (state.held, state.fault, state.next_faults) = Default::default());
    }

    /// The bodies of the calls of one operation, such as `Decrypt`.
    pub fn calls(&self, operation: &str) -> Vec<Value> {
        self.server.requests().iter().filter(|call| operation_of(call) == operation).map(|call| call.json()).collect()
    }

    pub fn forget_calls(&self) {
        self.server.take_requests();
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let result = change(&mut self.state.0.lock().unwrap());
        self.state.1.notify_all();
        result
    }
}

const ACCOUNT: &str = "arn:aws:kms:eu-central-2:123456789012:";
const SYMMETRIC: &str = "SYMMETRIC_DEFAULT";
/// With the IV and the tag, about what the real service adds to a plaintext.
const BLOB_HEAD: usize = 124;

/// An error is the name of an exception.
type Outcome<T> = Result<T, &'static str>;

enum Key {
    Rsa(RsaKey),
    Signing(RsaKey),
    Symmetric([u8; 32]),
}

#[derive(Default)]
struct State {
    keys: BTreeMap<String, Key>,
    aliases: BTreeMap<String, String>,
    fault: Option<(String, &'static str)>,
    next_faults: VecDeque<&'static str>,
    held: bool,
}

impl State {
    fn answer(&mut self, request: &Request) -> Reply {
        let (operation, call) = (operation_of(request), request.json());
        let lasting = self.fault.as_ref().filter(|(what, _)| operation == what || request.text().contains(what));
        let outcome = match (self.next_faults.pop_front().or(lasting.map(|(_, error)| *error)), operation) {
            (Some(error), _) => Err(error),
            (None, "DescribeKey") => self.describe(&call).map(|metadata| json!({"KeyMetadata": metadata})),
            (None, "GetPublicKey") => self.public_key(&call),
            (None, "Encrypt") => self.encrypt(&call),
            (None, "Decrypt") => self.decrypt(&call),
            (None, _) => Err("UnknownOperationException"),
        };
        let (status, body) = match outcome {
            Ok(body) => (200, body),
            Err(error) => {
                let is_ours = ["KMSInternalException", "DependencyTimeoutException", "KeyUnavailableException"];
                (if is_ours.contains(&error) { 500 } else { 400 }, json!({"__type": error, "message": "scripted"}))
            }
        };
        Reply::new("application/x-amz-json-1.1", body.to_string()).status(status).header("x-amzn-RequestId", "call-1")
    }

    fn find(&self, id: &str) -> Outcome<(&String, &Key)> {
        let id = id.trim_start_matches(ACCOUNT);
        let id = self.aliases.get(id).map_or(id, String::as_str);
        self.keys.iter().find(|(arn, _)| !id.is_empty() && arn.ends_with(id)).ok_or("NotFoundException")
    }

    fn key_of(&self, call: &Value) -> Outcome<(&String, &Key)> {
        self.find(call["KeyId"].as_str().ok_or("ValidationException")?)
    }

    fn describe(&self, call: &Value) -> Outcome<Value> {
        let (arn, key) = self.key_of(call)?;
        let (spec, usage, algorithms) = match key {
            Key::Rsa(key) => {
                (format!("RSA_{}", key.bits), "ENCRYPT_DECRYPT", json!(["RSAES_OAEP_SHA_1", "RSAES_OAEP_SHA_256"]))
            }
            Key::Signing(key) => (format!("RSA_{}", key.bits), "SIGN_VERIFY", Value::Null),
            Key::Symmetric(_) => (SYMMETRIC.into(), "ENCRYPT_DECRYPT", json!([SYMMETRIC])),
        };
        Ok(json!({
            "Arn": arn, "KeyId": arn.rsplit('/').next(), "Enabled": true, "KeyState": "Enabled",
            "KeySpec": spec, "KeyUsage": usage, "EncryptionAlgorithms": algorithms,
        }))
    }

    fn public_key(&self, call: &Value) -> Outcome<Value> {
        let (arn, Key::Rsa(key) | Key::Signing(key)) = self.key_of(call)? else {
            return Err("UnsupportedOperationException");
        };
        let mut answer = self.describe(call)?;
        answer["KeyId"] = arn.as_str().into();
        answer["PublicKey"] = BASE64_STANDARD.encode(&key.public).into();
        Ok(answer)
    }

    fn encrypt(&self, call: &Value) -> Outcome<Value> {
        let (arn, Key::Symmetric(key)) = self.key_of(call)? else { return Err("InvalidKeyUsageException") };
        let (iv, mut data) = (random(), blob(call, "Plaintext", 4096)?);
        aes(key).seal_in_place_append_tag(Nonce::assume_unique_for_key(iv), context(call), &mut data).unwrap();
        let blob = [format!("{arn:BLOB_HEAD$}").as_bytes(), &iv, &data].concat();
        Ok(json!({"KeyId": arn, "CiphertextBlob": BASE64_STANDARD.encode(blob), "EncryptionAlgorithm": SYMMETRIC}))
    }

    fn decrypt(&self, call: &Value) -> Outcome<Value> {
        let blob = blob(call, "CiphertextBlob", 6144)?;
        let algorithm = call["EncryptionAlgorithm"].as_str().unwrap_or(SYMMETRIC);
        let opened = if algorithm == SYMMETRIC {
            self.decrypt_symmetric(call, &blob)
        } else {
            let (arn, Key::Rsa(key)) = self.key_of(call)? else { return Err("InvalidKeyUsageException") };
            key.decrypt(algorithm, &blob).map(|plaintext| (arn, plaintext))
        };
        let (arn, plaintext) = opened.ok_or("InvalidCiphertextException")?;
        if call.get("KeyId").is_some() && self.key_of(call)?.0 != arn {
            return Err("IncorrectKeyException");
        }
        Ok(json!({"KeyId": arn, "Plaintext": BASE64_STANDARD.encode(plaintext), "EncryptionAlgorithm": algorithm}))
    }

    fn decrypt_symmetric(&self, call: &Value, blob: &[u8]) -> Option<(&String, Vec<u8>)> {
        let (head, rest) = blob.split_at_checked(BLOB_HEAD)?;
        let (iv, data) = rest.split_first_chunk()?;
        let (arn, Key::Symmetric(key)) = self.keys.get_key_value(str::from_utf8(head).ok()?.trim_end())? else {
            return None;
        };
        let mut data = data.to_vec();
        Some((arn, aes(key).open_in_place(Nonce::assume_unique_for_key(*iv), context(call), &mut data).ok()?.to_vec()))
    }
}

fn operation_of(request: &Request) -> &str {
    request.header("x-amz-target").unwrap_or_default().trim_start_matches("TrentService.")
}

fn blob(call: &Value, name: &str, longest: usize) -> Outcome<Vec<u8>> {
    let bytes = call[name].as_str().and_then(|text| BASE64_STANDARD.decode(text).ok());
    bytes.filter(|bytes| (1..=longest).contains(&bytes.len())).ok_or("ValidationException")
}

fn aes(key: &[u8]) -> LessSafeKey {
    LessSafeKey::new(UnboundKey::new(&AES_256_GCM, key).unwrap())
}

/// The order of its members does not matter.
fn context(call: &Value) -> Aad<String> {
    let members: BTreeMap<_, _> = call["EncryptionContext"].as_object().into_iter().flatten().collect();
    Aad::from(json!(members).to_string())
}
