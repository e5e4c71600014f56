use base64::prelude::{BASE64_STANDARD, Engine};
use serde::Deserialize;

use super::{
    algorithm::Algorithm,
    decode::decode_base64,
    nonce::Nonce,
    one_time::{Kem, OneTimePublicKey},
    public_key::PublicKey,
};

/// The name under which a challenge stands in JSON.
pub const CHALLENGE_MEMBER: &str = "e2eEncryptionInformation";

/// All that a client needs to seal the passwords of one request.
pub struct Challenge {
    pub key: PublicKey,
    pub algorithm: Algorithm,
    pub nonce: Nonce,
    /// Only the challenge route hands one out, and only to a client that asks.
    pub one_time_key: Option<OneTimePublicKey>,
}

impl Challenge {
    /// A challenge's JSON object. Its members are base64 or constants, so none needs escaping.
    pub fn json(key: &PublicKey, algorithm: Algorithm, nonce: &Nonce) -> String {
        let (key, algorithm, nonce) = (key.base64(), algorithm.name(), nonce.text());
        [r#"{"type":"KMS","publicKey":""#, key, r#"","algorithm":""#, algorithm, r#"","nonce":""#, &nonce, r#""}"#]
            .concat()
    }

    /// The answer of the challenge route, around the object that [`Self::json`] made.
    pub fn answer(json: &str, one_time_key: Option<&OneTimePublicKey>) -> String {
        match one_time_key {
            Some(key) => {
                let (kem, public) = (key.kem.name(), BASE64_STANDARD.encode(&key.bytes));
                format!(r#"{{"{CHALLENGE_MEMBER}":{json},"oneTimeKey":{{"kem":"{kem}","publicKey":"{public}"}}}}"#)
            }
            None => format!(r#"{{"{CHALLENGE_MEMBER}":{json}}}"#),
        }
    }

    /// Reads the answer of the challenge route. A one-time key that cannot be read is not passed over, since the
    /// envelope would then be weaker than the server meant it to be.
    pub fn parse(answer: &[u8]) -> Option<Self> {
        let Answer { e2e_encryption_information: members, one_time_key } = serde_json::from_slice(answer).ok()?;
        let one_time_key = match one_time_key {
            Some(OneTimeMembers { kem, public_key }) => {
                Some(OneTimePublicKey { kem: Kem::named(&kem)?, bytes: decode_base64(public_key.as_bytes())? })
            }
            None => None,
        };
        Some(Self {
            key: PublicKey::from_der(&decode_base64(members.public_key.as_bytes())?).ok()?,
            algorithm: members.algorithm.parse().ok()?,
            nonce: Nonce::parse(members.nonce.as_bytes())?,
            one_time_key,
        })
    }
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Answer {
    e2e_encryption_information: Members,
    one_time_key: Option<OneTimeMembers>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Members {
    public_key: String,
    algorithm: String,
    nonce: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct OneTimeMembers {
    kem: String,
    public_key: String,
}
