//! `nonces.tls` for the redis crate, which takes only clean PEM, where we take files as people save them.

use std::{io, path::Path};

use base64::prelude::{BASE64_STANDARD, Engine};
use redis::{ClientTlsConfig, TlsCertificates};
use rustls::pki_types::PrivateKeyDer;

use crate::{config::Redis, pem, tls::Identity};

/// Reads the files as they are now, so that a new connection has the renewed ones.
pub fn read(settings: &Redis) -> io::Result<Option<TlsCertificates>> {
    let root_cert = settings.ca.as_deref().map(chain).transpose().map_err(io::Error::other)?;
    let client_tls = settings.identity.as_ref().map(client).transpose().map_err(io::Error::other)?;
    Ok((root_cert.is_some() || client_tls.is_some()).then_some(TlsCertificates { client_tls, root_cert }))
}

fn client(identity: &Identity) -> Result<ClientTlsConfig, String> {
    let key = pem::private_key(&identity.key)?;
    let label = match *key {
        PrivateKeyDer::Pkcs1(_) => "RSA PRIVATE KEY",
        PrivateKeyDer::Sec1(_) => "EC PRIVATE KEY",
        _ => "PRIVATE KEY",
    };
    Ok(ClientTlsConfig { client_cert: chain(&identity.cert)?, client_key: block(label, key.secret_der()) })
}

fn chain(path: &Path) -> Result<Vec<u8>, String> {
    Ok(pem::certificates(path)?.iter().flat_map(|der| block("CERTIFICATE", der)).collect())
}

fn block(label: &str, der: &[u8]) -> Vec<u8> {
    format!("-----BEGIN {label}-----\n{}\n-----END {label}-----\n", BASE64_STANDARD.encode(der)).into_bytes()
}
