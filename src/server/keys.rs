//! Starts the keyring and the nonce store, and holds readiness back until a key works.

use std::sync::Arc;

use super::admin::Admin;
use crate::{
    config::{AwsSettings, ProxySettings},
    keys::Keyring,
    nonces::{NonceStore, Stores},
    telemetry::metrics::Metrics,
};

/// The error is for the operator.
pub async fn start(
    settings: &ProxySettings,
    aws: &AwsSettings,
    metrics: &Arc<Metrics>,
    admin: &mut Admin,
) -> Result<(Arc<Keyring>, Arc<dyn NonceStore>), String> {
    let stores = Stores::new(&settings.nonces, metrics)?;
    let keys = Keyring::new(settings, aws, stores.keys, Arc::clone(metrics)).await;
    let keys = Arc::new(keys.map_err(|error| error.to_string())?);
    tokio::spawn(Arc::clone(&keys).keep_fresh());
    let probed = Arc::clone(&keys);
    admin.wait_for(move || probed.issuing().err().map(|cause| format!("the key: {cause}")));
    Ok((keys, stores.nonces))
}
