//! Keys from files: AES-256-GCM, with the key's id in front so that a list of keys needs no trial.

use aes_gcm::{
    Aes256Gcm, KeyInit,
    aead::{Aead, Payload},
};
use zeroize::Zeroizing;

use super::outcome::{Unwrapped, VaultError};
use crate::{
    hashes::{
        stored::{Subject, sha256_start},
        unrecognised::Unrecognised,
    },
    protocol::{AesKey, random},
};

/// The first key encrypts, and all decrypt.
pub struct KeyFiles {
    keys: Vec<Key>,
}

struct Key {
    id: [u8; 8],
    cipher: Aes256Gcm,
}

impl KeyFiles {
    pub fn new<'a>(keys: impl Iterator<Item = &'a AesKey>) -> Self {
        Self { keys: keys.map(Key::new).collect() }
    }

    pub fn encrypt(&self, hash: &[u8], subject: Subject) -> Result<Vec<u8>, VaultError> {
        let encrypt = || {
            let (key, iv) = (self.keys.first()?, random::<12>().ok()?);
            let sealed = key.cipher.encrypt(&iv.into(), Payload { msg: hash, aad: subject.digest() }).ok()?;
            Some([&key.id[..], &iv, &sealed].concat())
        };
        encrypt().ok_or_else(|| VaultError::Down("the system gives no random numbers".to_owned()))
    }

    pub fn decrypt(&self, ciphertext: &[u8], subject: Subject) -> Result<Unwrapped, VaultError> {
        let (id, rest) = ciphertext.split_first_chunk::<8>().ok_or(Unrecognised::Damaged)?;
        let (&iv, sealed) = rest.split_first_chunk::<12>().ok_or(Unrecognised::Damaged)?;
        let (position, key) = self.keys.iter().enumerate().find(|(_, key)| key.id == *id).ok_or_else(|| {
            VaultError::Refused("the value is under a key that hashes.path does not list; add its file".to_owned())
        })?;
        let hash = key.cipher.decrypt(&iv.into(), Payload { msg: sealed, aad: subject.digest() });
        Unwrapped::new(hash.map_err(|_| Unrecognised::Damaged)?, position == 0)
    }
}

impl Key {
    fn new(key: &AesKey) -> Self {
        let id = sha256_start(&Zeroizing::new([&b"sealgate key:"[..], key.expose()].concat()));
        Self { id, cipher: Aes256Gcm::new(key.expose().into()) }
    }
}
