//! `[nonces]`.

use std::{fmt, time::Duration};

use zeroize::Zeroizing;

use super::{reader::Table, values};

pub struct NonceSettings {
    pub store: Store,
    pub timeout: Duration,
    pub ttl: Duration,
    pub capacity: u32,
}

/// It displays without credentials.
pub enum Store {
    Memory,
    Redis(Zeroizing<String>),
}

impl NonceSettings {
    pub(super) fn read(nonces: &Table) -> Self {
        Self {
            store: nonces.parse("store", Store::parse).unwrap_or(Store::Memory),
            timeout: nonces.parse("timeout", values::duration).unwrap_or(Duration::from_secs(1)),
            // Clients that take the challenge from a response need it to last while a person types.
            ttl: nonces.parse("ttl", values::duration).unwrap_or(Duration::from_secs(600)),
            // About 100 MB when full.
            capacity: nonces.parse("capacity", values::count(1..=1_000_000_000)).unwrap_or(1_000_000),
        }
    }
}

impl Store {
    fn parse(text: &str) -> Result<Self, &'static str> {
        match text.split_once("://") {
            None if text == "memory" => Ok(Self::Memory),
            Some(("redis" | "rediss" | "redis+sentinel" | "redis+cluster", _)) => {
                Ok(Self::Redis(text.to_owned().into()))
            }
            _ => Err(
                "use \"memory\", or a URL that starts with redis://, rediss://, redis+sentinel:// or redis+cluster://",
            ),
        }
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Memory => "memory",
            Self::Redis(_) => "redis",
        })
    }
}
