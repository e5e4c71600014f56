//! Nonces that replicas share, in Redis or Valkey.
//!
//! Redis replicates and saves after it has answered, so a failover or a restart can bring back a record that was
//! spent. Each record therefore carries the replication id of the primary that wrote it, and is open only while that
//! id lasts. The price is that a failover closes all open nonces, and clients seal again. Services that hide the id
//! need `nonces.failover = "unchecked"`, which gives this protection up.

mod certificates;
mod connection;
mod fault;
mod key_store;
mod record;
mod script;
mod shared_connection;

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use futures_util::future::{try_join, try_join_all};
use redis::{RedisResult, cmd};
use zeroize::Zeroizing;

use self::{
    connection::{Connection, RedisServers},
    key_store::RedisKeyStore,
    record::{Record, cookie_key, nonce_key},
    script::LuaScript,
    shared_connection::SharedConnection,
};
use super::store::{CookieId, NonceKeys, NonceStore, OpenNonce, PER_COOKIE, StoreError};
use crate::{
    config::nonces::{Failover, Redis},
    protocol::Nonce,
};

pub struct RedisStore {
    connection: Arc<SharedConnection>,
    script: LuaScript,
    /// The value of `nonces.failover`, as the script takes it.
    failover: &'static str,
    ttl_ms: u128,
}

impl RedisStore {
    /// The store connects at its first use, so that one that is away does not hold up the start.
    pub fn new(settings: &Redis, ttl: Duration, timeout: Duration) -> Self {
        Self {
            connection: Arc::new(SharedConnection::new(RedisServers::new(settings.clone(), timeout), timeout)),
            script: LuaScript::new(include_str!("store.lua")),
            failover: match settings.failover {
                Failover::Checked => "checked",
                Failover::Unchecked => "unchecked",
            },
            ttl_ms: ttl.as_millis().max(1),
        }
    }

    /// The store for wrapped keys, over the same connection.
    pub fn key_store(&self) -> RedisKeyStore {
        RedisKeyStore::new(Arc::clone(&self.connection))
    }

    /// The record of an open nonce. One that we cannot read is not known to be open.
    async fn record(&self, connection: &Connection, nonce: &Nonce, operation: &str) -> RedisResult<Option<Record>> {
        let stored: Option<Vec<u8>> =
            self.script.run(connection, &nonce_key(nonce), (operation, self.failover)).await?;
        Ok(stored.and_then(|stored| Record::parse(&Zeroizing::new(stored))))
    }
}

#[async_trait]
impl NonceStore for RedisStore {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, keys: NonceKeys) -> Result<(), StoreError> {
        let text = Record { cookie, keys }.text();
        let (text, record_key, list_key) = (text.as_str(), &nonce_key(nonce), &cookie_key(cookie));
        let issue = |connection| async move {
            // Sent together, they take one round trip, though their keys are on different slots.
            let record = self.script.run::<()>(&connection, record_key, ("issue", self.failover, text, self.ttl_ms));
            let index = self.script.run(&connection, list_key, ("index", nonce.text(), PER_COOKIE, self.ttl_ms));
            try_join(record, index).await.map(|((), ())| ())
        };
        self.connection.run(issue).await
    }

    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError> {
        let list = |connection: Connection| async move {
            let listed: Vec<Vec<u8>> =
                connection.query(cmd("LRANGE").arg(cookie_key(cookie)).arg(0).arg(PER_COOKIE - 1)).await?;
            let nonces: Vec<Nonce> = listed.iter().filter_map(|text| Nonce::parse(text)).collect();
            let records = try_join_all(nonces.iter().map(|nonce| self.record(&connection, nonce, "read"))).await?;
            let open = |(nonce, record): (Nonce, Option<Record>)| Some(OpenNonce { nonce, key: record?.keys.rsa });
            Ok(nonces.into_iter().zip(records).filter_map(open).collect())
        };
        self.connection.run(list).await
    }

    async fn spend(&self, nonce: &Nonce) -> Result<Option<NonceKeys>, StoreError> {
        let spend = |connection| async move {
            let Some(record) = self.record(&connection, nonce, "spend").await? else { return Ok(None) };
            // This only frees a place in the cookie's list, so it is not worth a round trip, and may fail.
            let mut unlist = cmd("LREM");
            unlist.arg(cookie_key(record.cookie)).arg(0).arg(nonce.text()).set_no_response(true);
            let _: RedisResult<()> = connection.query(&unlist).await;
            Ok(Some(record.keys))
        };
        self.connection.run(spend).await
    }
}
