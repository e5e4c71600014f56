//! Key and certificate files, in PEM or DER. An error names the file and the usual mistake, never the content.

use std::path::Path;

use aws_lc_rs::rsa::PublicEncryptingKey;
use memchr::memmem;
use rustls::{
    pki_types::{CertificateDer, PrivateKeyDer, pem::PemObject},
    server::ParsedCertificate,
};
use zeroize::Zeroizing;

use crate::{protocol::PrivateKey, text};

/// A key that opens envelopes.
pub fn rsa_key(path: &Path) -> Result<PrivateKey, String> {
    PrivateKey::from_der(private_key(path)?.secret_der())
        .map_err(|cause| format!("{}: it is {cause}; make one with `sealgate keygen`", path.display()))
}

pub fn private_key(path: &Path) -> Result<Zeroizing<PrivateKeyDer<'static>>, String> {
    let key = load(path, |content| match content {
        Content::Pem(pem) if pem.contains("BEGIN ENCRYPTED") || pem.contains("4,ENCRYPTED") => Err(ENCRYPTED),
        Content::Pem(pem) => PrivateKeyDer::from_pem_slice(pem.as_bytes()).map_err(|_| match () {
            () if pem.contains("OPENSSH PRIVATE KEY") => OPENSSH,
            () if pem.contains("PRIVATE KEY") => DAMAGED,
            () if pem.contains("CERTIFICATE") => CERTIFICATE,
            () if pem.contains("PUBLIC KEY") => PUBLIC,
            () => NO_KEY,
        }),
        Content::Der(der) if is_certificate(der) => Err(CERTIFICATE),
        Content::Der(der) if memmem::find(der, PKCS5_OID).is_some() => Err(ENCRYPTED),
        Content::Der(der) if PublicEncryptingKey::from_der(der).is_ok() => Err(PUBLIC),
        Content::Der(der) => PrivateKeyDer::try_from(der).map(|key| key.clone_key()).map_err(|_| NO_KEY),
    });
    key.map(Zeroizing::new)
}

/// All certificates of a file: at least one.
pub fn certificates(path: &Path) -> Result<Vec<CertificateDer<'static>>, String> {
    load(path, |content| match content {
        Content::Pem(pem) => match CertificateDer::pem_slice_iter(pem.as_bytes()).collect::<Result<Vec<_>, _>>() {
            Ok(chain) if !chain.is_empty() => Ok(chain),
            Ok(_) if pem.contains("PRIVATE KEY") => Err("it holds a private key; name the certificate's file here"),
            Ok(_) => Err(NO_CERTIFICATE),
            Err(_) => Err(DAMAGED),
        },
        Content::Der(der) if is_certificate(der) => Ok(vec![der.to_vec().into()]),
        Content::Der(_) => Err(NO_CERTIFICATE),
    })
}

const ENCRYPTED: &str = "the key is encrypted with a passphrase; decrypt it with `openssl pkey -in FILE -out NEW`";
const OPENSSH: &str = "the key is in OpenSSH's format; convert a copy with `ssh-keygen -p -m PKCS8 -N '' -f COPY`";
const DAMAGED: &str = "its PEM block is damaged; copy it again, whole, from BEGIN to END";
const CERTIFICATE: &str = "it holds a certificate; name the private key's file here";
const PUBLIC: &str = "it holds a public key; name the private key's file here";
const NO_KEY: &str = "it holds no private key; use PKCS#8 or PKCS#1, in PEM or DER";
const NO_CERTIFICATE: &str = "it holds no certificate; use X.509 in PEM or DER";

/// 1.2.840.113549.1.5, the arc of the password-based encryption schemes.
const PKCS5_OID: &[u8] = b"\x06\x09\x2a\x86\x48\x86\xf7\x0d\x01\x05";

enum Content<'a> {
    Pem(&'a str),
    Der(&'a [u8]),
}

fn load<T>(path: &Path, parse: impl FnOnce(Content) -> Result<T, &'static str>) -> Result<T, String> {
    let name = path.display();
    let bytes = text::read_bytes(path).map_err(|cause| format!("{name}: {cause}"))?;
    // The text around a PEM block may be in any code page.
    let text = text::decode(&bytes).unwrap_or_else(|| Zeroizing::new(String::from_utf8_lossy(&bytes).into_owned()));
    let parsed = if text.contains("-----BEGIN ") {
        let mut pem = Zeroizing::new(String::with_capacity(text.len() + 1));
        // A block that was pasted from YAML or a mail is indented.
        text.split(['\r', '\n']).for_each(|line| pem.extend([line.trim(), "\n"]));
        parse(Content::Pem(&pem))
    } else {
        parse(Content::Der(&bytes))
    };
    parsed.map_err(|cause| format!("{name}: {cause}"))
}

fn is_certificate(der: &[u8]) -> bool {
    ParsedCertificate::try_from(&CertificateDer::from(der)).is_ok()
}
