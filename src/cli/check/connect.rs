//! `check --connect`: does with each dependency what serving would.

use std::{sync::Arc, time::Duration};

use crate::{
    cli::{Failure, say},
    config::{AwsSettings, HashSettings, KeySource, ProxySettings, Settings},
    hashes::Vault,
    keys::Keyring,
    nonces::{CookieId, NonceKeys, Stores},
    protocol::{KeyRef, Nonce},
    proxy::upstream::Connector,
    telemetry::metrics::Metrics,
};

/// What was found, or the cause and the fix.
type Outcome = Result<String, String>;

pub async fn probe(settings: &Settings) -> Result<(), Failure> {
    let metrics = Arc::new(Metrics::new().map_err(|error| error.to_string())?);
    let mut outcomes = Vec::new();
    if let Some(proxy) = &settings.proxy {
        let (key, store, backend) =
            tokio::join!(key(proxy, &settings.aws, &metrics), store(proxy, &metrics), backend(proxy));
        outcomes.extend([("key", key), ("nonces", store), ("upstream", backend)]);
    }
    if let Some(hashes) = &settings.hashes {
        outcomes.push(("hashes", hash_key(hashes, &settings.aws, &metrics).await));
    }

    say("")?;
    for (name, outcome) in &outcomes {
        match outcome {
            Ok(found) => say(format_args!("ok      {name}: {found}"))?,
            Err(cause) => say(format_args!("FAILED  {name}: {cause}"))?,
        }
    }
    let failed: Vec<_> = outcomes.iter().filter(|(_, outcome)| outcome.is_err()).map(|(name, _)| *name).collect();
    if failed.is_empty() { Ok(()) } else { Err(format!("not working: {}", failed.join(", ")).into()) }
}

async fn key(proxy: &ProxySettings, aws: &AwsSettings, metrics: &Arc<Metrics>) -> Outcome {
    // The keyring gets no store, so that a running fleet does not take up a key that was made only for this check.
    let self_test = async { Keyring::new(proxy, aws, None, Arc::clone(metrics)).await?.refresh().await };
    let key = self_test.await.map_err(|error| error.to_string())?;
    let opened = format!("sealed and opened with RSA {}", key.public.size() * 8);
    Ok(match &proxy.key.source {
        KeySource::AwsKmsWrapped { id } => format!("{opened}, which {id} encrypted and decrypted; it cannot be pinned"),
        _ => format!("{opened}, whose pin is {}", key.public.fingerprint()),
    })
}

async fn hash_key(hashes: &HashSettings, aws: &AwsSettings, metrics: &Metrics) -> Outcome {
    Vault::new(&hashes.key, aws, metrics).await?.self_test().await.map_err(|error| error.to_string())?;
    Ok(format!("encrypted and decrypted with {}", hashes.key))
}

async fn store(proxy: &ProxySettings, metrics: &Metrics) -> Outcome {
    let nonce = Nonce::generate().map_err(|error| error.to_string())?;
    let key = Arc::new(KeyRef { name: "check".to_owned(), algorithm: proxy.key.algorithm, size: 256 });
    let Stores { nonces: store, keys } = Stores::new(&proxy.nonces, metrics)?;
    let round_trip = async {
        if let (KeySource::AwsKmsWrapped { .. }, Some(keys)) = (&proxy.key.source, keys) {
            keys.list().await?;
        }
        let cookie = CookieId::of(nonce.as_bytes());
        store.issue(&nonce, cookie, NonceKeys { rsa: key, one_time: None }).await?;
        store.open_for(cookie).await?;
        store.spend(&nonce).await
    };
    match round_trip.await.map_err(|error| error.to_string())? {
        Some(_) => Ok("issued and spent a nonce".to_owned()),
        None => Err("a nonce was gone right after it was issued; check nonces.ttl and the store's memory".to_owned()),
    }
}

/// It sends no request, since it knows of none that is harmless to every backend.
async fn backend(proxy: &ProxySettings) -> Outcome {
    let connector = Connector::new(proxy.upstream.clone())?;
    let fix = "check that the backend runs, and upstream.url and upstream.tls";
    let sender = connector.connect().await.map_err(|cause| format!("{cause}; {fix}"))?;
    if proxy.upstream.tls.is_some() {
        // In TLS 1.3 a server rejects a client's certificate only after the handshake.
        tokio::time::sleep(Duration::from_millis(300)).await;
        if sender.is_closed() {
            return Err("it hung up after the TLS handshake; check the client certificate in upstream.tls".to_owned());
        }
    }
    Ok(format!("connected to {}", proxy.upstream))
}
