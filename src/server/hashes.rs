//! Starts the hash service on its listener, and holds readiness back until its key works.

use std::{
    fs::{self, Permissions},
    io,
    os::unix::{
        fs::{FileTypeExt, PermissionsExt},
        net,
    },
    path::Path,
    sync::Arc,
    time::Duration,
};

use tokio::{
    net::{UnixListener, UnixSocket, UnixStream},
    sync::watch,
};
use tracing::{error, info};

use super::{
    admin::Admin,
    drain::Drain,
    listener,
    service::{self, Listener},
};
use crate::{
    backoff::Backoff,
    config::{AwsSettings, HashSettings, LocalAddress},
    hashes::{Service, Vault},
    telemetry::metrics::Metrics,
};

pub async fn start(
    settings: HashSettings,
    aws: &AwsSettings,
    metrics: &Metrics,
    admin: &mut Admin,
    drain: Drain,
) -> Result<(), String> {
    let vault = Arc::new(Vault::new(&settings.key, aws, metrics).await?);
    let hashes = Service::new(&settings, Arc::clone(&vault), &metrics.registry);
    let hashes = Arc::new(hashes.map_err(|error| format!("cannot start the hash service: {error}"))?);
    let answer = move |request| Arc::clone(&hashes).answer(request);
    let address = match settings.listen {
        LocalAddress::Loopback(address) => {
            let listener = listener::bind("hashes.listen", address)?;
            let address = listener::address(&listener)?;
            tokio::spawn(service::serve(listener, Some(drain), answer));
            LocalAddress::Loopback(address)
        }
        LocalAddress::Unix(path) => {
            let fix = "check its folder, or change hashes.listen";
            let listener =
                bind(&path).map_err(|error| format!("cannot listen on {}: {error}; {fix}", path.display()))?;
            tokio::spawn(service::serve(listener, Some(drain), answer));
            LocalAddress::Unix(path)
        }
    };
    info!(%address, key = %settings.key, function = %settings.function, "serving hashes");

    let (report, missing) = watch::channel(Some("its self-test is under way".to_owned()));
    admin.wait_for(move || missing.borrow().as_ref().map(|cause| format!("the hash key: {cause}")));
    tokio::spawn(test_until_it_passes(vault, report));
    Ok(())
}

async fn test_until_it_passes(vault: Arc<Vault>, missing: watch::Sender<Option<String>>) {
    let mut backoff = Backoff::new(Duration::from_millis(250), Duration::from_secs(4));
    while let Err(cause) = vault.self_test().await {
        error!(%cause, "the hash key failed its self-test; not ready");
        missing.send_replace(Some(cause.to_string()));
        tokio::time::sleep(backoff.next_pause()).await;
    }
    missing.send_replace(None);
}

/// Takes the place of a socket that an earlier process left behind, but of no live one and no other file.
fn bind(path: &Path) -> io::Result<UnixListener> {
    let is_socket = fs::symlink_metadata(path).is_ok_and(|metadata| metadata.file_type().is_socket());
    if is_socket && net::UnixStream::connect(path).is_err_and(|error| error.kind() == io::ErrorKind::ConnectionRefused)
    {
        fs::remove_file(path)?;
    }
    let socket = UnixSocket::new_stream()?;
    socket.bind(path)?;
    // This comes before it listens, so that nobody connects under the umask's mode.
    fs::set_permissions(path, Permissions::from_mode(0o660))?;
    socket.listen(listener::BACKLOG)
}

impl Listener for UnixListener {
    type Stream = UnixStream;

    async fn next(&self) -> io::Result<UnixStream> {
        Ok(self.accept().await?.0)
    }

    fn into_backlog(self) -> io::Result<Vec<UnixStream>> {
        let closing = self.into_std()?;
        let adopt = |(stream, _): (net::UnixStream, _)| {
            stream.set_nonblocking(true).and_then(|()| UnixStream::from_std(stream))
        };
        Ok(listener::backlog(|| closing.accept().and_then(adopt)).collect())
    }
}
