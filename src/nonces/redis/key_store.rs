//! The wrapped keys of a fleet, with no command that the nonces do not need too.
//!
//! | Key | Value |
//! |---|---|
//! | `sealgate:v1:key:<name>` | an entry, which expires |
//! | `sealgate:v1:keys` | a list of names, the newest first |

use std::{sync::Arc, time::Duration};

use async_trait::async_trait;
use futures_util::future::join_all;
use redis::{RedisResult, cmd};

use super::{connection::Connection, script::LuaScript, shared_connection::SharedConnection};
use crate::nonces::store::{KeyStore, StoreError};

pub struct RedisKeyStore {
    connection: Arc<SharedConnection>,
    script: LuaScript,
}

const LIST: &str = "sealgate:v1:keys";

impl RedisKeyStore {
    pub fn new(connection: Arc<SharedConnection>) -> Self {
        Self { connection, script: LuaScript::new(include_str!("key_store.lua")) }
    }

    async fn entry(&self, connection: &Connection, name: &str) -> RedisResult<Option<String>> {
        self.script.run(connection, &entry_key(name), "get").await
    }
}

#[async_trait]
impl KeyStore for RedisKeyStore {
    async fn list(&self) -> Result<Vec<(String, String)>, StoreError> {
        let list = |connection: Connection| async move {
            let names: Vec<String> = self.script.run(&connection, LIST, "names").await?;
            let entries = join_all(names.iter().map(|name| self.entry(&connection, name))).await;
            let mut found = Vec::new();
            for (name, entry) in names.into_iter().zip(entries) {
                match entry? {
                    Some(entry) => found.push((name, entry)),
                    // The entry has expired, so nobody needs to look for it again.
                    None => connection.query(cmd("LREM").arg(LIST).arg(0).arg(name)).await?,
                }
            }
            Ok(found)
        };
        self.connection.run(list).await
    }

    async fn get(&self, name: &str) -> Result<Option<String>, StoreError> {
        self.connection.run(|connection| async move { self.entry(&connection, name).await }).await
    }

    async fn put(&self, name: &str, entry: &str, lifetime: Duration) -> Result<(), StoreError> {
        let ttl_ms = lifetime.as_millis().max(1);
        let put = |connection: Connection| async move {
            // The entry comes first, since readers take a name without one out of the list.
            connection.query::<()>(cmd("SET").arg(entry_key(name)).arg(entry).arg("PX").arg(ttl_ms)).await?;
            self.script.run(&connection, LIST, ("add", name, ttl_ms)).await
        };
        self.connection.run(put).await
    }
}

fn entry_key(name: &str) -> String {
    format!("sealgate:v1:key:{name}")
}
