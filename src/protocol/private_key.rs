use aws_lc_rs::{
    encoding::AsDer,
    rsa::{KeyPair, KeySize, OaepPrivateDecryptingKey, PrivateDecryptingKey},
};
use zeroize::Zeroizing;

use super::{
    algorithm::Algorithm,
    error::CryptoError,
    public_key::{PublicKey, UnsupportedKey},
    secret::AesKey,
};

/// An RSA key in this process's memory. It does not print, and AWS-LC wipes it on drop.
pub struct PrivateKey {
    key: OaepPrivateDecryptingKey,
    public: PublicKey,
}

impl PrivateKey {
    /// This takes up to seconds, so keep it off the async threads.
    pub fn generate(size: KeySize) -> Result<Self, CryptoError> {
        Self::new(PrivateDecryptingKey::generate(size)?).map_err(|_| CryptoError)
    }

    /// Makes a key as PKCS#8, for a caller that has to store it. This too takes up to seconds.
    pub fn generate_der(size: KeySize) -> Result<Zeroizing<Vec<u8>>, CryptoError> {
        Ok(Zeroizing::new(PrivateDecryptingKey::generate(size)?.as_der()?.as_ref().to_vec()))
    }

    /// Reads PKCS#8 or PKCS#1.
    pub fn from_der(der: &[u8]) -> Result<Self, UnsupportedKey> {
        let from_pkcs1 = || PrivateDecryptingKey::from_pkcs8(KeyPair::from_der(der).ok()?.as_der().ok()?.as_ref()).ok();
        Self::new(PrivateDecryptingKey::from_pkcs8(der).ok().or_else(from_pkcs1).ok_or(UnsupportedKey)?)
    }

    pub fn public(&self) -> &PublicKey {
        &self.public
    }

    pub fn unwrap_key(&self, wrapped: &[u8], algorithm: Algorithm) -> Result<AesKey, CryptoError> {
        let mut buffer = Zeroizing::new(vec![0; self.key.min_output_size()]);
        AesKey::from_slice(self.key.decrypt(algorithm.oaep(), wrapped, &mut buffer, None)?).ok_or(CryptoError)
    }

    fn new(key: PrivateDecryptingKey) -> Result<Self, UnsupportedKey> {
        let public = PublicKey::new(key.public_key())?;
        Ok(Self { key: OaepPrivateDecryptingKey::new(key).map_err(|_| UnsupportedKey)?, public })
    }
}
