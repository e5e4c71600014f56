//! The body of a request to the service.

use std::time::Duration;

use http_body_util::BodyExt;
use hyper::body::Incoming;
use serde::Deserialize;
use zeroize::Zeroizing;

use super::{refusal::Refusal, stored::Subject};
use crate::{protocol::Password, text};

const MAX_BODY: usize = 64 << 10;

pub struct Call {
    pub password: Password,
    pub hash: Option<Zeroizing<String>>,
    pub subject: Subject,
}

#[derive(Deserialize)]
struct Members {
    password: String,
    hash: Option<String>,
    subject: Option<Id>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Id {
    Text(String),
    Unsigned(u64),
    Signed(i64),
}

impl Call {
    pub async fn read(body: Incoming, timeout: Duration) -> Result<Self, Refusal> {
        let bytes = tokio::time::timeout(timeout, collect(body)).await.map_err(|_| Refusal::Timeout)??;
        Self::parse(&bytes).ok_or(Refusal::Malformed)
    }

    /// serde's errors are dropped, since they quote values.
    fn parse(bytes: &[u8]) -> Option<Self> {
        // serde would also take the members from an array, by position.
        let text = text::decode(bytes).filter(|text| text.trim_start().starts_with('{'))?;
        let Members { password, hash, subject } = serde_json::from_str(&text).ok()?;
        let subject = match subject {
            None => String::new(),
            Some(Id::Text(text)) => text,
            Some(Id::Unsigned(number)) => number.to_string(),
            Some(Id::Signed(number)) => number.to_string(),
        };
        Some(Self {
            password: Password::new(password),
            hash: hash.map(Zeroizing::new),
            subject: Subject::new(&subject),
        })
    }
}

/// A body that is too large is still read to its end: most clients look for an answer only after they have sent all.
async fn collect(mut body: Incoming) -> Result<Zeroizing<Vec<u8>>, Refusal> {
    let mut bytes = Some(Zeroizing::new(Vec::new()));
    while let Some(frame) = body.frame().await {
        let data = frame.map_err(|_| Refusal::Malformed)?.into_data().unwrap_or_default();
        bytes = bytes.filter(|bytes| bytes.len() + data.len() <= MAX_BODY);
        if let Some(bytes) = &mut bytes {
            bytes.extend_from_slice(&data);
        }
    }
    bytes.ok_or(Refusal::TooLarge)
}
