//! Connecting to one server, to the primary that sentinels name, or to a cluster.

use std::time::Duration;

use redis::{
    AsyncConnectionConfig, Client, Cmd, ConnectionAddr, ConnectionInfo, FromRedisValue, IntoConnectionInfo,
    RedisConnectionInfo, RedisResult, TlsMode,
    aio::MultiplexedConnection,
    cluster::ClusterClient,
    cluster_async::ClusterConnection,
    io::tcp::TcpSettings,
    sentinel::{SentinelClientBuilder, SentinelServerType},
};

use super::{certificates, fault};
use crate::config::{Credentials, Redis, RedisUrl, Topology};

/// Clones share the sockets.
#[derive(Clone)]
pub enum Connection {
    Single(MultiplexedConnection),
    Cluster(ClusterConnection),
}

impl Connection {
    pub async fn query<T: FromRedisValue>(&self, command: &Cmd) -> RedisResult<T> {
        match self.clone() {
            Self::Single(mut connection) => command.query_async(&mut connection).await,
            Self::Cluster(mut connection) => command.query_async(&mut connection).await,
        }
    }
}

/// The servers that the settings name, and the way to a connection with them.
pub struct RedisServers {
    settings: Redis,
    timeout: Duration,
}

impl RedisServers {
    pub fn new(settings: Redis, timeout: Duration) -> Self {
        Self { settings, timeout }
    }

    pub fn url(&self) -> &RedisUrl {
        &self.settings.url
    }

    pub async fn connect(&self) -> RedisResult<Connection> {
        let client = match &self.url().topology {
            Topology::Single(host, port) => {
                let server = self.server(host, *port)?;
                match certificates::read(&self.settings)? {
                    Some(certificates) => Client::build_with_tls(server, certificates)?,
                    None => Client::open(server)?,
                }
            }
            Topology::Sentinel { sentinels, service, credentials } => {
                match self.primary(sentinels, service, credentials).await {
                    // Sentinels mostly have no password or the data nodes' one, and refuse one that they do not need.
                    Err(error) if credentials.password.is_none() && fault::is_about_credentials(&error) => {
                        self.primary(sentinels, service, &self.url().credentials).await?
                    }
                    found => found?,
                }
            }
            Topology::Cluster(seeds) => return self.cluster(seeds).await,
        };
        // `SharedConnection` times whole operations. The library's own limit is half a second.
        let config = AsyncConnectionConfig::new().set_connection_timeout(Some(self.timeout)).set_response_timeout(None);
        client.get_multiplexed_async_connection_with_config(&config).await.map(Connection::Single)
    }

    async fn primary(&self, sentinels: &[(String, u16)], service: &str, theirs: &Credentials) -> RedisResult<Client> {
        let sentinels = sentinels.iter().map(|(host, port)| self.address(host, *port));
        let mut builder = SentinelClientBuilder::new(sentinels, service, SentinelServerType::Master)?
            .set_client_to_redis_db(self.url().database.into())
            .set_client_to_redis_tcp_settings(no_delay());
        if let Some(user) = &self.url().credentials.user {
            builder = builder.set_client_to_redis_username(user);
        }
        if let Some(password) = &self.url().credentials.password {
            builder = builder.set_client_to_redis_password(password.as_str());
        }
        if let Some(user) = &theirs.user {
            builder = builder.set_client_to_sentinel_username(user);
        }
        if let Some(password) = &theirs.password {
            builder = builder.set_client_to_sentinel_password(password.as_str());
        }
        if self.url().tls {
            builder = builder.set_client_to_redis_tls_mode(TlsMode::Secure);
        }
        if let Some(certificates) = certificates::read(&self.settings)? {
            builder = builder
                .set_client_to_redis_certificates(certificates.clone())
                .set_client_to_sentinel_certificates(certificates);
        }
        builder.build()?.async_get_client().await
    }

    async fn cluster(&self, seeds: &[(String, u16)]) -> RedisResult<Connection> {
        let seeds = seeds.iter().map(|(host, port)| self.server(host, *port)).collect::<RedisResult<Vec<_>>>()?;
        let mut builder = ClusterClient::builder(seeds)
            .tcp_settings(no_delay())
            .connection_timeout(self.timeout)
            // For its own questions about slots. It must not run out first for ours: the library would repeat them
            // on the same silent node, where `SharedConnection` starts afresh.
            .response_timeout(self.timeout * 2)
            // Enough to follow a slot that moves. By default the first wait alone is over a second.
            .retries(4)
            .min_retry_wait(10)
            .max_retry_wait(50);
        if let Some(certificates) = certificates::read(&self.settings)? {
            builder = builder.certs(certificates);
        }
        builder.build()?.get_async_connection().await.map(Connection::Cluster)
    }

    fn server(&self, host: &str, port: u16) -> RedisResult<ConnectionInfo> {
        let RedisUrl { credentials, database, .. } = self.url();
        let mut login = RedisConnectionInfo::default().set_db((*database).into());
        if let Some(user) = &credentials.user {
            login = login.set_username(user);
        }
        if let Some(password) = &credentials.password {
            login = login.set_password(password.as_str());
        }
        Ok(self.address(host, port).into_connection_info()?.set_redis_settings(login).set_tcp_settings(no_delay()))
    }

    fn address(&self, host: &str, port: u16) -> ConnectionAddr {
        if self.url().tls {
            ConnectionAddr::TcpTls { host: host.to_owned(), port, insecure: false, tls_params: None }
        } else {
            ConnectionAddr::Tcp(host.to_owned(), port)
        }
    }
}

/// The library leaves Nagle's algorithm on, under which a command can wait for the acknowledgement of the one before.
fn no_delay() -> TcpSettings {
    TcpSettings::default().set_nodelay(true)
}
