//! An envelope's JSON. Reading is liberal about spelling and strict about sizes.

use std::borrow::Cow;

use base64::prelude::{BASE64_STANDARD, Engine};
use encoding_rs::Encoding;
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::{Value, json};

use super::{decode::decode_base64, nonce::Nonce, one_time::Kem, public_key::PublicKey};

/// The size of an AES-GCM tag, in bytes.
pub(super) const TAG_SIZE: usize = 16;

/// An encrypted password whose parts all have the right size.
pub struct Envelope {
    /// The encrypted password, with the tag at its end.
    pub(super) ciphertext: Vec<u8>,
    pub(super) iv: [u8; 12],
    /// The RSA-wrapped AES key, at the full size of a modulus. With a second seal, that seal is still around it.
    pub wrapped_key: Vec<u8>,
    pub second_seal: Option<SecondSeal>,
    pub nonce: Option<Nonce>,
    /// The encoding in which the browser would have sent the password.
    pub charset: Option<&'static Encoding>,
}

/// What an envelope says about the seal that a one-time key put around its wrapped key.
#[derive(Clone)]
pub struct SecondSeal {
    /// This is `None` for a KEM that we do not know, and that no nonce has therefore.
    pub kem: Option<Kem>,
    /// The member `for`, exactly as it was sealed.
    pub place: Option<String>,
}

/// What is wrong with an envelope's shape. The messages go to the client, and hold nothing of what it sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum EnvelopeError {
    #[error("The envelope is not one JSON object with distinct members. Check that nothing cut it short.")]
    NotJson,
    #[error("The envelope's member \"{0}\" is missing. Send \"password\", \"key\" and \"iv\".")]
    Missing(&'static str),
    #[error("The envelope's member \"{0}\" is not a string of base64. Encode its bytes in base64.")]
    NotBase64(&'static str),
    #[error("The envelope's \"iv\" has {0} bytes. Use an IV of 12 bytes.")]
    IvSize(usize),
    #[error("The envelope's \"password\" is shorter than a tag. Put the 16-byte AES-GCM tag after the ciphertext.")]
    NoTag,
    #[error("The envelope's \"key\" has {0} bytes, unlike the RSA modulus. Wrap the AES key for the challenge's key.")]
    KeySize(usize),
    #[error("The envelope's \"nonce\" is not 32 bytes of base64. Send the challenge's nonce as it was issued.")]
    NonceSize,
    #[error("The envelope's \"charset\" is unknown. Use a label of the Encoding Standard, such as windows-1252.")]
    Charset,
    #[error("The envelopes name different nonces. Seal all passwords of a request with one challenge.")]
    DifferentNonces,
    #[error("The envelope's member \"{0}\" is not a string. Send it as text, or leave it out.")]
    NotText(&'static str),
    #[error("The envelope has \"kem\" but no \"nonce\". Send the nonce that the one-time key came with.")]
    KemWithoutNonce,
    #[error(
        "The envelope has no \"kem\", which this server requires. Ask for a challenge with ?kem=, and seal for its one-time key."
    )]
    KemRequired,
}

impl Envelope {
    /// Whether text is meant as an envelope, even a broken one. All other text is a password in clear.
    pub fn is_meant(text: &str) -> bool {
        let has_escaped_member = || {
            text.contains("\\u")
                && read::<Members>(text.as_bytes()).is_ok_and(|members| members.key.is_some() || members.iv.is_some())
        };
        text.trim_start().starts_with('{')
            && (text.contains("\"key\"") || text.contains("\"iv\"") || has_escaped_member())
    }

    pub fn parse(json: &[u8]) -> Result<Self, EnvelopeError> {
        let members: Members = read(json)?;
        let ciphertext = bytes_of("password", members.password)?;
        let wrapped_key = bytes_of("key", members.key)?;
        let iv = bytes_of("iv", members.iv)?;
        let iv = iv.try_into().map_err(|iv: Vec<u8>| EnvelopeError::IvSize(iv.len()))?;
        if ciphertext.len() < TAG_SIZE {
            return Err(EnvelopeError::NoTag);
        }
        let second_seal = members.kem.map(|kem| SecondSeal::parse(kem, json)).transpose()?;
        if second_seal.is_some() && members.nonce.is_none() {
            return Err(EnvelopeError::KemWithoutNonce);
        }
        let nonce = |value: Value| Nonce::parse(value.as_str()?.as_bytes());
        let charset = |value: Value| Encoding::for_label_no_replacement(value.as_str()?.as_bytes());
        Ok(Self {
            ciphertext,
            iv,
            // The size inside a second seal shows only when that is taken off.
            wrapped_key: if second_seal.is_some() { wrapped_key } else { Self::at_full_size(wrapped_key)? },
            second_seal,
            nonce: members.nonce.map(|value| nonce(value).ok_or(EnvelopeError::NonceSize)).transpose()?,
            charset: members.charset.map(|value| charset(value).ok_or(EnvelopeError::Charset)).transpose()?,
        })
    }

    pub fn to_json(&self) -> String {
        let mut members = json!({
            "password": BASE64_STANDARD.encode(&self.ciphertext),
            "key": BASE64_STANDARD.encode(&self.wrapped_key),
            "iv": BASE64_STANDARD.encode(self.iv),
            "nonce": self.nonce.as_ref().map(Nonce::text),
        });
        if let Some(SecondSeal { kem, place }) = &self.second_seal {
            members["kem"] = kem.map_or("unknown", Kem::name).into();
            if let Some(place) = place {
                members["for"] = place.as_str().into();
            }
        }
        members.to_string()
    }

    /// Gives an RSA-wrapped key back the leading zeros that a library for big numbers has dropped.
    pub fn at_full_size(mut wrapped_key: Vec<u8>) -> Result<Vec<u8>, EnvelopeError> {
        let length = wrapped_key.len();
        let size = PublicKey::SIZES.into_iter().find(|&size| PublicKey::wrapped_lengths(size).contains(&length));
        let missing = size.ok_or(EnvelopeError::KeySize(length))? - length;
        wrapped_key.splice(..0, std::iter::repeat_n(0, missing));
        Ok(wrapped_key)
    }
}

impl SecondSeal {
    /// `for` is read in a pass of its own, because an envelope without `kem` may have anything under that name.
    fn parse(kem: Value, envelope: &[u8]) -> Result<Self, EnvelopeError> {
        #[derive(Deserialize)]
        struct Binding {
            r#for: Option<Value>,
        }

        let kem = Kem::named(&text_of("kem", kem)?);
        let place = read::<Binding>(envelope)?.r#for.map(|place| text_of("for", place)).transpose()?;
        Ok(Self { kem, place })
    }
}

#[derive(Deserialize)]
struct Members {
    password: Option<Value>,
    key: Option<Value>,
    iv: Option<Value>,
    nonce: Option<Value>,
    charset: Option<Value>,
    kem: Option<Value>,
}

fn read<T: DeserializeOwned>(json: &[u8]) -> Result<T, EnvelopeError> {
    // Clients that paste MIME base64 into a template send raw line breaks inside strings.
    let json: Cow<[u8]> = match memchr::memchr2(b'\r', b'\n', json) {
        Some(_) => json.iter().copied().filter(|byte| !matches!(byte, b'\r' | b'\n')).collect(),
        None => json.into(),
    };
    serde_json::from_slice(&json).map_err(|_| EnvelopeError::NotJson)
}

fn text_of(name: &'static str, member: Value) -> Result<String, EnvelopeError> {
    match member {
        Value::String(text) => Ok(text),
        _ => Err(EnvelopeError::NotText(name)),
    }
}

fn bytes_of(name: &'static str, member: Option<Value>) -> Result<Vec<u8>, EnvelopeError> {
    let member = member.ok_or(EnvelopeError::Missing(name))?;
    member.as_str().and_then(|text| decode_base64(text.as_bytes())).ok_or(EnvelopeError::NotBase64(name))
}
