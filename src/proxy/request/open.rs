//! Opens a request's envelopes under one nonce, and spends that nonce.

use futures_util::future::join_all;
use http::Method;
use tracing::warn;

use super::found::{Exposed, Sealed};
use crate::{
    keys::{KeyError, Keyring},
    nonces::{NonceKeys, NonceStore, OpenNonce, StoreError},
    protocol::{self, AesKey, Envelope, EnvelopeError, KeyRef, Nonce, Password, Place},
    proxy::{
        client::{Client, Rates},
        refusal::Refusal,
    },
    rules::request_path,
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
        method: &Method,
        path: &str,
        exposed: &mut Exposed,
    ) -> Result<Vec<Password>, Refusal> {
        let envelopes: &[&Envelope] = &sealed.iter().map(|sealed| &sealed.envelope).collect::<Vec<_>>();
        if envelopes.is_empty() {
            return Ok(Vec::new());
        }
        if self.keys.one_time.are_required() && envelopes.iter().any(|envelope| envelope.second_seal.is_none()) {
            return Err(Refusal::EnvelopeMalformed(EnvelopeError::KemRequired));
        }
        let passwords = match envelopes.iter().find_map(|envelope| envelope.nonce) {
            // The nonce is spent first, so that copies of a request cost no call to the key service.
            Some(nonce) => {
                let keys = self.nonces.spend(&nonce).await?;
                exposed.named.retain(|named| *named != nonce);
                let keys = keys.ok_or(Refusal::NonceInvalid)?;
                if !sealed.iter().all(|sealed| is_in_its_place(sealed, method, path)) {
                    return Err(Refusal::EnvelopeMisplaced);
                }
                self.open_under(nonce, keys, envelopes).await?
            }
            None => self.open_by_cookie(envelopes).await?,
        };
        for envelope in envelopes {
            self.keys.one_time.count_opened(envelope);
        }
        Ok(passwords)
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

    /// Opens envelopes under a nonce that has just been spent.
    async fn open_under(
        &self,
        nonce: Nonce,
        keys: NonceKeys,
        envelopes: &[&Envelope],
    ) -> Result<Vec<Password>, Refusal> {
        let unsealed = self.keys.one_time.unseal(keys.one_time, nonce, envelopes).await;
        let unsealed = unsealed.map_err(|_| Refusal::Overloaded("too many envelopes wait for their one-time keys"))?;
        let wrapped_keys = unsealed.map_err(|_| Refusal::DecryptionFailed)?.into_iter().map(Envelope::at_full_size);
        let wrapped_keys: Vec<_> = wrapped_keys.collect::<Result<_, _>>().map_err(Refusal::EnvelopeMalformed)?;
        let (_, passwords) = self.try_nonces(envelopes, &wrapped_keys, &[OpenNonce { nonce, key: keys.rsa }]).await?;
        Ok(passwords)
    }

    /// Which of the cookie's nonces the envelopes belong to shows only when they open. None has a second seal, since
    /// that needs a named nonce.
    async fn open_by_cookie(&self, envelopes: &[&Envelope]) -> Result<Vec<Password>, Refusal> {
        let wrapped_keys: Vec<_> = envelopes.iter().map(|envelope| envelope.wrapped_key.clone()).collect();
        let (nonce, passwords) = self.try_nonces(envelopes, &wrapped_keys, &self.nonces_of_cookie().await?).await?;
        self.nonces.spend(&nonce).await?.ok_or(Refusal::NonceInvalid)?;
        Ok(passwords)
    }

    async fn nonces_of_cookie(&self) -> Result<Vec<OpenNonce>, StoreError> {
        match &self.client.cookie {
            Some(cookie) => self.nonces.open_for(cookie.id()).await,
            None => Ok(Vec::new()),
        }
    }

    /// Unwraps once per key, however many nonces share it.
    async fn try_nonces(
        &self,
        envelopes: &[&Envelope],
        wrapped_keys: &[Vec<u8>],
        open: &[OpenNonce],
    ) -> Result<(Nonce, Vec<Password>), Refusal> {
        let keys = fitting_keys(wrapped_keys, open)?;
        self.rates.admit_decrypts(self.client, envelopes.len())?;
        let mut refusal = Refusal::DecryptionFailed;
        for key in keys {
            let unwraps = wrapped_keys.iter().map(|wrapped| self.keys.unwrap_key(key, wrapped));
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

/// Whether the envelope names no place, or the one where it stands. Places are compared as rules are matched: in any
/// ASCII case, and in every reading of the path.
fn is_in_its_place(sealed: &Sealed, method: &Method, path: &str) -> bool {
    let Some(text) = sealed.envelope.second_seal.as_ref().and_then(|seal| seal.place.as_deref()) else { return true };
    let readings = |path| {
        let mut readings = request_path::readings(path);
        for segment in readings.iter_mut().flatten() {
            segment.make_ascii_lowercase();
        }
        readings
    };
    Place::parse(text).is_some_and(|place| {
        place.method.eq_ignore_ascii_case(method.as_str())
            && place.name.eq_ignore_ascii_case(&sealed.name)
            && (place.path == path || readings(place.path) == readings(path))
    })
}

/// The distinct keys of the open nonces, newest first, for which the wrapped keys have the right size.
fn fitting_keys<'o>(wrapped_keys: &[Vec<u8>], open: &'o [OpenNonce]) -> Result<Vec<&'o KeyRef>, Refusal> {
    let (mut keys, mut refusal) = (Vec::new(), Refusal::NonceInvalid);
    for key in open.iter().map(|open| &*open.key) {
        match wrapped_keys.iter().map(Vec::len).find(|&size| size != key.size) {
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
