//! rustls configurations from files: TLS 1.2 and 1.3 with AWS-LC. Errors name the file and the fix.

use std::{
    path::{Path, PathBuf},
    sync::Arc,
};

use rustls::{
    ClientConfig, RootCertStore, ServerConfig,
    crypto::{CryptoProvider, aws_lc_rs},
    sign::{CertifiedKey, SingleCertAndKey},
};

use crate::pem;

/// A certificate chain and its private key, on disk.
#[derive(Clone, Debug)]
pub struct Identity {
    pub cert: PathBuf,
    pub key: PathBuf,
}

impl Identity {
    pub fn files(&self) -> [PathBuf; 2] {
        [self.cert.clone(), self.key.clone()]
    }

    pub fn load(&self) -> Result<CertifiedKey, String> {
        let (chain, key) = (pem::certificates(&self.cert)?, pem::private_key(&self.key)?);
        CertifiedKey::from_der(chain, key.clone_key(), &provider()).map_err(|error| {
            let (cert, key) = (self.cert.display(), self.key.display());
            format!("{key} does not go with {cert} ({error}); name the key of the file's first certificate")
        })
    }
}

/// Makes the settings of our listener, with HTTP/2 on offer.
pub fn server(identity: &Identity) -> Result<ServerConfig, String> {
    let certificate = Arc::new(SingleCertAndKey::from(identity.load()?));
    let builder = ServerConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    let mut config = builder.map_err(|error| error.to_string())?.with_no_client_auth().with_cert_resolver(certificate);
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec(), b"http/1.0".to_vec()];
    Ok(config)
}

/// Makes the settings of an HTTP/1.1 client that trusts `ca` alone, or else the system's roots.
pub fn client(ca: Option<&Path>, identity: Option<&Identity>) -> Result<ClientConfig, String> {
    let mut roots = RootCertStore::empty();
    roots.add_parsable_certificates(match ca {
        Some(path) => pem::certificates(path)?,
        None => rustls_native_certs::load_native_certs().certs,
    });
    if roots.is_empty() {
        return Err("found no CA certificate to trust; name a file with one, or install the system's".to_owned());
    }
    let builder = ClientConfig::builder_with_provider(provider()).with_safe_default_protocol_versions();
    let builder = builder.map_err(|error| error.to_string())?.with_root_certificates(roots);
    let mut config = match identity {
        Some(identity) => builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity.load()?))),
        None => builder.with_no_client_auth(),
    };
    config.alpn_protocols = vec![b"http/1.1".to_vec()];
    Ok(config)
}

fn provider() -> Arc<CryptoProvider> {
    Arc::new(aws_lc_rs::default_provider())
}
