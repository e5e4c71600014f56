//! `[nonces]`.

use std::{fmt, path::PathBuf, time::Duration};

use super::{reader::Table, redis_url::RedisUrl, server, values};
use crate::{pem, tls::Identity};

pub struct NonceSettings {
    pub store: Store,
    pub timeout: Duration,
    pub ttl: Duration,
    pub capacity: u32,
}

/// A store displays without credentials.
pub enum Store {
    Memory,
    Redis(Box<Redis>),
}

#[derive(Clone)]
pub struct Redis {
    pub url: RedisUrl,
    /// This authority is trusted in place of the system's roots.
    pub ca: Option<PathBuf>,
    pub identity: Option<Identity>,
    pub failover: Failover,
}

/// Whether a nonce is tied to the replication id of the primary that recorded it.
#[derive(Clone, Copy)]
pub enum Failover {
    Checked,
    /// For services that forbid `INFO` in scripts. A failover can then reopen a nonce that was just spent.
    Unchecked,
}

impl NonceSettings {
    pub(super) fn read(nonces: &Table) -> Self {
        Self {
            store: Store::read(nonces).unwrap_or(Store::Memory),
            timeout: nonces.parse("timeout", values::duration).unwrap_or(Duration::from_secs(1)),
            // Clients that take the challenge from a response need it to last while a person types.
            ttl: nonces.parse("ttl", values::duration).unwrap_or(Duration::from_secs(600)),
            // A full store takes about 110 MB, or 160 MB if every nonce has a one-time key.
            capacity: nonces.parse("capacity", values::count(1..=1_000_000_000)).unwrap_or(1_000_000),
        }
    }
}

impl Store {
    fn read(nonces: &Table) -> Option<Self> {
        let tls = nonces.table("tls");
        let ca = tls.parse("ca", |path| pem::certificates(&tls.resolve(path)).map(|_| tls.resolve(path)));
        let identity = (tls.has("cert") | tls.has("key")).then(|| server::identity(&tls)).flatten();
        let choices = [("checked", Failover::Checked), ("unchecked", Failover::Unchecked)];
        let failover = nonces.choice("failover", &choices).unwrap_or(Failover::Checked);
        let url = |text: &str| (text.trim() != "memory").then(|| text.parse::<RedisUrl>()).transpose();
        let url = if nonces.has("store") { nonces.parse("store", url)? } else { None };
        if tls.exists() && !url.as_ref().is_some_and(|url| url.tls) {
            nonces.problem("tls", "has no effect; give nonces.store as rediss://…");
        }
        Some(url.map_or(Self::Memory, |url| Self::Redis(Box::new(Redis { url, ca, identity, failover }))))
    }
}

impl fmt::Display for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Memory => f.write_str("memory"),
            Self::Redis(redis) => redis.url.fmt(f),
        }
    }
}
