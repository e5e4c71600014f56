//! Nonces that replicas share, in Redis or Valkey.
//!
//! Redis replicates and saves after it has answered, so a failover or a restart can bring back a record that was
//! spent. Each record therefore carries the replication id of the primary that wrote it, and is open only while that
//! id lasts. The price is that a failover closes all open nonces, and clients seal again.

mod certificates;
mod connection;
mod fault;
mod link;
mod record;

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use futures_util::future::{try_join, try_join_all};
use redis::{ErrorKind, FromRedisValue, RedisResult, Script, ServerErrorKind, ToRedisArgs, cmd};

use self::{
    connection::{Connection, Connector},
    link::Link,
    record::{Record, cookie_key, nonce_key},
};
use super::{CookieId, NonceStore, OpenNonce, PER_COOKIE, StoreError};
use crate::{
    config::Redis,
    protocol::{KeyRef, Nonce},
};

pub struct RedisStore {
    link: Link,
    script: Script,
    ttl_ms: u128,
}

const SCRIPT: &str = include_str!("store.lua");

impl RedisStore {
    /// Connects at its first use, so that a store that is away does not hold up the start.
    pub fn new(settings: &Redis, ttl: Duration, timeout: Duration) -> Self {
        let link = Link::new(Connector::new(settings.clone(), timeout), timeout);
        Self { link, script: Script::new(SCRIPT), ttl_ms: ttl.as_millis().max(1) }
    }

    /// Not `Script::invoke_async`: it loads a missing script on every node of a cluster, and fails if any is down.
    async fn eval<T: FromRedisValue>(
        &self,
        connection: &Connection,
        key: String,
        arguments: impl ToRedisArgs,
    ) -> RedisResult<T> {
        let arguments = (1, key, arguments);
        match connection.query(cmd("EVALSHA").arg(self.script.get_hash()).arg(&arguments)).await {
            Err(error) if error.kind() == ErrorKind::Server(ServerErrorKind::NoScript) => {
                connection.query(cmd("EVAL").arg(SCRIPT).arg(&arguments)).await
            }
            answer => answer,
        }
    }

    /// The record of an open nonce. One that we cannot read is not known to be open.
    async fn record(&self, connection: &Connection, nonce: &Nonce, operation: &str) -> RedisResult<Option<Record>> {
        let stored: Option<Vec<u8>> = self.eval(connection, nonce_key(nonce), operation).await?;
        Ok(stored.as_deref().and_then(Record::parse))
    }
}

#[async_trait]
impl NonceStore for RedisStore {
    async fn issue(&self, nonce: &Nonce, cookie: CookieId, key: &Arc<KeyRef>) -> Result<(), StoreError> {
        let record = &Record { cookie, key: key.clone() }.text();
        let issue = |connection| async move {
            // Sent together, they take one round trip, though their keys are on different slots.
            let record = self.eval::<()>(&connection, nonce_key(nonce), ("issue", record, self.ttl_ms));
            let index = self.eval(&connection, cookie_key(cookie), ("index", nonce.text(), PER_COOKIE, self.ttl_ms));
            try_join(record, index).await.map(|((), ())| ())
        };
        self.link.run(issue).await
    }

    async fn open_for(&self, cookie: CookieId) -> Result<Vec<OpenNonce>, StoreError> {
        let list = |connection: Connection| async move {
            let listed: Vec<Vec<u8>> =
                connection.query(cmd("LRANGE").arg(cookie_key(cookie)).arg(0).arg(PER_COOKIE - 1)).await?;
            let nonces: Vec<Nonce> = listed.iter().filter_map(|text| Nonce::parse(text)).collect();
            let records = try_join_all(nonces.iter().map(|nonce| self.record(&connection, nonce, "read"))).await?;
            let open = |(nonce, record): (Nonce, Option<Record>)| Some(OpenNonce { nonce, key: record?.key });
            Ok(nonces.into_iter().zip(records).filter_map(open).collect())
        };
        self.link.run(list).await
    }

    async fn spend(&self, nonce: &Nonce) -> Result<Option<Arc<KeyRef>>, StoreError> {
        let spend = |connection| async move {
            let Some(Record { cookie, key }) = self.record(&connection, nonce, "spend").await? else { return Ok(None) };
            // This only frees a place in the cookie's list, so it is not worth a round trip, and may fail.
            let mut unlist = cmd("LREM");
            unlist.arg(cookie_key(cookie)).arg(0).arg(nonce.text()).set_no_response(true);
            let _: RedisResult<()> = connection.query(&unlist).await;
            Ok(Some(key))
        };
        self.link.run(spend).await
    }
}
