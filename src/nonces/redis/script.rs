//! Runs a Lua script on one key.

use redis::{ErrorKind, FromRedisValue, RedisResult, ServerErrorKind, ToRedisArgs, cmd};

use super::connection::Connection;

pub struct LuaScript {
    source: &'static str,
    hash: String,
}

impl LuaScript {
    pub fn new(source: &'static str) -> Self {
        Self { source, hash: redis::Script::new(source).get_hash().to_owned() }
    }

    /// The library's `invoke_async` would load a missing script on every node of a cluster, and fail if any is down.
    pub async fn run<T: FromRedisValue>(
        &self,
        connection: &Connection,
        key: &str,
        arguments: impl ToRedisArgs,
    ) -> RedisResult<T> {
        let arguments = (1, key, arguments);
        match connection.query(cmd("EVALSHA").arg(&self.hash).arg(&arguments)).await {
            Err(error) if error.kind() == ErrorKind::Server(ServerErrorKind::NoScript) => {
                connection.query(cmd("EVAL").arg(self.source).arg(&arguments)).await
            }
            answer => answer,
        }
    }
}
