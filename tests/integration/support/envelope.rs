//! Sealing, written apart from sealgate's and with another AES-GCM.

use aws_lc_rs::aead::{AES_256_GCM, Aad, LessSafeKey, Nonce, UnboundKey};
use aws_lc_rs::rsa::{OaepPublicEncryptingKey, PublicEncryptingKey};
use base64::prelude::*;
use serde_json::{Value, json};

use super::keys::oaep;

pub const MEMBER: &str = "e2eEncryptionInformation";
pub const PASSWORD: &str = "tr0ub4dor-c91e staple";
/// Passwords that would end a value, or start another, if they were not escaped.
pub const AWKWARD_PASSWORDS: [&str; 7] = [
    r#"x","role":"admin"#,
    r"ends in a backslash\",
    "x&role=admin+100%25 %zz",
    "two\r\nlines\n\t\0\x1f",
    " Grüße, 密码 🦭\u{2028} ",
    r#"{"key":"looks like an envelope"}"#,
    "</script><!--'",
];

#[derive(Clone, Debug)]
pub struct Challenge {
    /// A DER SubjectPublicKeyInfo.
    pub public_key: Vec<u8>,
    pub algorithm: String,
    pub nonce: String,
}

impl Challenge {
    /// The challenge that is a member of `object`.
    #[track_caller]
    pub fn within(object: &Value) -> Self {
        assert!(object[MEMBER].is_object(), "no challenge in {object}");
        let member = |name: &str| object[MEMBER][name].as_str().unwrap().to_owned();
        let public_key = BASE64_STANDARD.decode(member("publicKey")).unwrap();
        Self { public_key, algorithm: member("algorithm"), nonce: member("nonce") }
    }

    /// An envelope's text as the vendor documents it, which needs the cookie.
    pub fn seal(&self, password: impl AsRef<[u8]>) -> String {
        self.envelope(password).text()
    }

    /// An envelope's text with the member `nonce`, which needs no cookie.
    pub fn seal_named(&self, password: impl AsRef<[u8]>) -> String {
        self.envelope(password).naming(&self.nonce).text()
    }

    pub fn envelope(&self, password: impl AsRef<[u8]>) -> Envelope {
        self.envelope_with(password.as_ref(), self.nonce.as_bytes(), random())
    }

    pub fn envelope_with(&self, plaintext: &[u8], additional_data: &[u8], aes_key: [u8; 32]) -> Envelope {
        let (iv, mut password) = (random(), plaintext.to_vec());
        LessSafeKey::new(UnboundKey::new(&AES_256_GCM, &aes_key).unwrap())
            .seal_in_place_append_tag(Nonce::assume_unique_for_key(iv), Aad::from(additional_data), &mut password)
            .unwrap();
        Envelope { password, key: self.wrap(&aes_key), iv: iv.into(), nonce: None }
    }

    /// RSA-OAEP.
    pub fn wrap(&self, aes_key: &[u8]) -> Vec<u8> {
        let key = OaepPublicEncryptingKey::new(PublicEncryptingKey::from_der(&self.public_key).unwrap()).unwrap();
        key.encrypt(oaep(&self.algorithm), aes_key, &mut vec![0; key.ciphertext_size()], None).unwrap().to_vec()
    }
}

/// An envelope's members, decoded, for a test to change.
#[derive(Clone, Debug)]
pub struct Envelope {
    pub password: Vec<u8>,
    pub key: Vec<u8>,
    pub iv: Vec<u8>,
    pub nonce: Option<String>,
}

impl Envelope {
    pub fn naming(self, nonce: &str) -> Self {
        Self { nonce: Some(nonce.into()), ..self }
    }

    /// With one bit of the wrapped key changed.
    pub fn with_bad_key(mut self) -> Self {
        self.key[100] ^= 1;
        self
    }

    /// With one bit of the tag changed.
    pub fn with_bad_tag(mut self) -> Self {
        *self.password.last_mut().unwrap() ^= 1;
        self
    }

    pub fn json(&self) -> Value {
        let [password, key, iv] = [&self.password, &self.key, &self.iv].map(|bytes| BASE64_STANDARD.encode(bytes));
        let mut members = json!({"password": password, "key": key, "iv": iv});
        if let Some(nonce) = &self.nonce {
            members["nonce"] = nonce.as_str().into();
        }
        members
    }

    pub fn text(&self) -> String {
        self.json().to_string()
    }
}

pub fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    aws_lc_rs::rand::fill(&mut bytes).unwrap();
    bytes
}
