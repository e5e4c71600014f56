use serde::Deserialize;

use super::{Algorithm, Nonce, PublicKey, decode_base64};

/// The name under which a challenge stands in JSON.
pub const CHALLENGE_MEMBER: &str = "e2eEncryptionInformation";

/// All that a client needs to seal the passwords of one request.
pub struct Challenge {
    pub key: PublicKey,
    pub algorithm: Algorithm,
    pub nonce: Nonce,
}

impl Challenge {
    /// A challenge's JSON object. Its members are base64 or constants, so none needs escaping.
    pub fn json(key: &PublicKey, algorithm: Algorithm, nonce: &Nonce) -> String {
        let (key, algorithm, nonce) = (key.base64(), algorithm.name(), nonce.text());
        [r#"{"type":"KMS","publicKey":""#, key, r#"","algorithm":""#, algorithm, r#"","nonce":""#, &nonce, r#""}"#]
            .concat()
    }

    /// Reads the answer of the challenge route.
    pub fn parse(answer: &[u8]) -> Option<Self> {
        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Answer {
            e2e_encryption_information: Members,
        }

        #[derive(Deserialize)]
        #[serde(rename_all = "camelCase")]
        struct Members {
            public_key: String,
            algorithm: String,
            nonce: String,
        }

        let members = serde_json::from_slice::<Answer>(answer).ok()?.e2e_encryption_information;
        Some(Self {
            key: PublicKey::from_der(&decode_base64(members.public_key.as_bytes())?).ok()?,
            algorithm: members.algorithm.parse().ok()?,
            nonce: Nonce::parse(members.nonce.as_bytes())?,
        })
    }
}
