//! AES-256-GCM over the password, with the nonce as additional data.

use aes_gcm::{AeadInOut, Aes256Gcm, KeyInit};
use zeroize::Zeroizing;

use super::{
    challenge::Challenge,
    envelope::{Envelope, SecondSeal, TAG_SIZE},
    error::CryptoError,
    nonce::Nonce,
    random::random,
    secret::{AesKey, Password},
};

/// Seals a password as our own clients do: padded, with the nonce named, and under the one-time key if there is one.
pub fn seal(challenge: &Challenge, password: &Password) -> Result<Envelope, CryptoError> {
    seal_for(challenge, password, None)
}

/// Seals for one place, such as `POST /login password`. Only a one-time key can bind an envelope to it.
pub fn seal_for(challenge: &Challenge, password: &Password, place: Option<&str>) -> Result<Envelope, CryptoError> {
    let key = AesKey::generate()?;
    let iv: [u8; 12] = random()?;
    let text = password.expose().as_bytes();
    let padded = text.len().max(1).next_multiple_of(BLOCK);
    // With room for the tag, so that no reallocation leaves a copy of the password behind.
    let mut buffer = Zeroizing::new(Vec::with_capacity(padded + TAG_SIZE));
    buffer.extend_from_slice(text);
    buffer.resize(padded, PADDING);
    Aes256Gcm::new(key.expose().into())
        .encrypt_in_place(&iv.into(), challenge.nonce.text().as_bytes(), &mut *buffer)
        .map_err(|_| CryptoError)?;

    let mut wrapped_key = challenge.key.wrap(&key, challenge.algorithm)?;
    let mut second_seal = None;
    if let Some(one_time_key) = &challenge.one_time_key {
        wrapped_key = one_time_key.seal(&wrapped_key, &challenge.nonce, place)?;
        second_seal = Some(SecondSeal { kem: Some(one_time_key.kem), place: place.map(str::to_owned) });
    }
    Ok(Envelope {
        ciphertext: buffer.to_vec(),
        iv,
        wrapped_key,
        second_seal,
        nonce: Some(challenge.nonce),
        charset: None,
    })
}

/// Opens an envelope with its unwrapped key. The additional data may be the nonce's text or its bytes.
pub fn open(envelope: &Envelope, key: &AesKey, nonce: &Nonce) -> Result<Password, CryptoError> {
    let cipher = Aes256Gcm::new(key.expose().into());
    let decrypt = |additional: &[u8]| {
        let mut buffer = Zeroizing::new(envelope.ciphertext.clone());
        cipher.decrypt_in_place(&envelope.iv.into(), additional, &mut *buffer).ok().map(|()| buffer)
    };
    let padded = decrypt(nonce.text().as_bytes()).or_else(|| decrypt(nonce.as_bytes())).ok_or(CryptoError)?;
    let length = padded.iter().rposition(|&byte| byte != PADDING).map_or(0, |last| last + 1);
    let text = str::from_utf8(&padded[..length]).map_err(|_| CryptoError)?;
    Ok(Password::new(text.to_owned()))
}

/// UTF-8 never has this byte, so it needs no length to be stripped.
const PADDING: u8 = 0xFF;

/// Nearly all passwords fit one block, and so have ciphertexts of one length.
const BLOCK: usize = 64;
