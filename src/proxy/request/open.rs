//! Opens a request's envelopes under one nonce, and spends that nonce.

use futures_util::future::join_all;
use http::Method;
use tracing::warn;

use super::found::{Exposed, Sealed};
use crate::{
    keys::{KeyError, Keyring},
    nonces::{NonceStore, OpenNonce, StoreError},
    protocol::{self, AesKey, Envelope, EnvelopeError, KeyRef, Nonce, Password},
    proxy::{
        client::{Client, Rates},
        refusal::Refusal,
    },
    telemetry::log::Throttle,
};

/// Opens the envelopes of one client's request.
pub struct Opener<'a> {
    pub keys: &'a Keyring,
    pub nonces: &'a dyn NonceStore,
    pub rates: &'a Rates,
    pub client: &'a Client,
    pub warnings: &'a Throttle,
}

impl Opener<'_> {
    /// The only way to the passwords, and it returns them only after their nonce has been spent.
    pub async fn open(
        &self,
        sealed: &[Sealed],
        _method: &Method,
        _path: &str,
        exposed: &mut Exposed,
    ) -> Result<Vec<Password>, Refusal> {
        let envelopes: &[&Envelope] = &sealed.iter().map(|sealed| &sealed.envelope).collect::<Vec<_>>();
        if envelopes.is_empty() {
            return Ok(Vec::new());
        }
        match envelopes.iter().find_map(|envelope| envelope.nonce) {
            // Spent first, so that copies of a request cost no call to the key service.
            Some(nonce) => {
                let key = self.nonces.spend(&nonce).await?;
                exposed.named.retain(|named| *named != nonce);
                let open = OpenNonce { nonce, key: key.ok_or(Refusal::NonceInvalid)? };
                Ok(self.try_nonces(envelopes, &[open]).await?.1)
            }
            // Which nonce it is shows only when an envelope opens.
            None => {
                let (nonce, passwords) = self.try_nonces(envelopes, &self.nonces_of_cookie().await?).await?;
                self.nonces.spend(&nonce).await?.ok_or(Refusal::NonceInvalid)?;
                Ok(passwords)
            }
        }
    }

    /// Spends what the envelopes of a refused request could open under, since someone may have recorded them.
    pub async fn revoke(&self, exposed: &Exposed) {
        let spend_all = async {
            let of_cookie = if exposed.cookie { self.nonces_of_cookie().await? } else { Vec::new() };
            let nonces = exposed.named.iter().chain(of_cookie.iter().map(|open| &open.nonce));
            join_all(nonces.map(|nonce| self.nonces.spend(nonce)))
                .await
                .into_iter()
                .try_for_each(|spent| spent.map(drop))
        };
        if let Err(cause) = spend_all.await
            && self.warnings.admit().is_some()
        {
            warn!(%cause, "the nonces of a refused request stay open until they expire");
        }
    }

    async fn nonces_of_cookie(&self) -> Result<Vec<OpenNonce>, StoreError> {
        match &self.client.cookie {
            Some(cookie) => self.nonces.open_for(cookie.id()).await,
            None => Ok(Vec::new()),
        }
    }

    /// Unwraps once per key, however many nonces share it.
    async fn try_nonces(&self, envelopes: &[&Envelope], open: &[OpenNonce]) -> Result<(Nonce, Vec<Password>), Refusal> {
        let keys = fitting_keys(envelopes, open)?;
        self.rates.admit_decrypts(self.client, envelopes.len())?;
        let mut refusal = Refusal::DecryptionFailed;
        for key in keys {
            let unwraps = envelopes.iter().map(|envelope| self.keys.unwrap(key, &envelope.wrapped_key));
            match join_all(unwraps).await.into_iter().collect::<Result<Vec<_>, _>>() {
                Ok(aes_keys) => {
                    let mut nonces = open.iter().filter(|open| *open.key == *key).map(|open| open.nonce);
                    if let Some(opened) =
                        nonces.find_map(|nonce| Some((nonce, open_all(envelopes, &aes_keys, &nonce)?)))
                    {
                        return Ok(opened);
                    }
                }
                Err(KeyError::BadCiphertext) => {}
                // Sealing again helps: the refusal's challenge names a key that we have.
                Err(cause @ KeyError::UnknownKey) => {
                    if self.warnings.admit().is_some() {
                        warn!(key = key.name, %cause, "cannot open an envelope");
                    }
                }
                Err(KeyError::Unavailable(cause)) => refusal = Refusal::KeyServiceUnavailable(cause),
            }
        }
        Err(refusal)
    }
}

/// The distinct keys of the open nonces, newest first, for which the envelopes have the right size.
fn fitting_keys<'o>(envelopes: &[&Envelope], open: &'o [OpenNonce]) -> Result<Vec<&'o KeyRef>, Refusal> {
    let (mut keys, mut refusal) = (Vec::new(), Refusal::NonceInvalid);
    for key in open.iter().map(|open| &*open.key) {
        match envelopes.iter().map(|envelope| envelope.wrapped_key.len()).find(|&size| size != key.size) {
            Some(size) => refusal = Refusal::EnvelopeMalformed(EnvelopeError::KeySize(size)),
            None if keys.contains(&key) => {}
            None => keys.push(key),
        }
    }
    if keys.is_empty() { Err(refusal) } else { Ok(keys) }
}

fn open_all(envelopes: &[&Envelope], keys: &[AesKey], nonce: &Nonce) -> Option<Vec<Password>> {
    envelopes.iter().zip(keys).map(|(envelope, key)| protocol::open(envelope, key, nonce).ok()).collect()
}
