//! Finding and using keys. A login covers all sessions of a process, and an object's handle lasts as long as it does.

use std::{
    collections::HashMap,
    sync::{Mutex, MutexGuard, PoisonError},
};

use aws_lc_rs::rsa::PublicKeyComponents;
use cryptoki::{
    context::{Function, Pkcs11 as Module},
    error::{Error, RvError},
    mechanism::{
        Mechanism, MechanismType,
        rsa::{PkcsMgfType, PkcsOaepParams, PkcsOaepSource},
    },
    object::{Attribute, AttributeType, KeyType, ObjectClass, ObjectHandle},
    session::{Session, SessionState},
    slot::Slot,
};
use zeroize::Zeroizing;

use super::fault::Fault;
use crate::{
    keys::provider::KeyError,
    protocol::{AesKey, Algorithm, PublicKey},
};

pub struct Login {
    module: Module,
    slot: Slot,
    /// At most one per thread.
    idle: Mutex<Vec<Session>>,
    /// The keys that were used since the last refresh, by fingerprint.
    known: Mutex<HashMap<String, Key>>,
}

#[derive(Clone)]
struct Key {
    handle: ObjectHandle,
    id: Vec<u8>,
    public: PublicKey,
}

impl Login {
    pub fn new(module: Module, slot: Slot, session: Session) -> Self {
        Self { module, slot, idle: Mutex::new(vec![session]), known: Mutex::default() }
    }

    /// Of the keys with this label, the one with the greatest id: adding a key is then all that a rotation takes.
    pub fn issuing_key(&self, label: &str) -> Result<PublicKey, Fault> {
        let keys = self.with_session(|session| find_keys(session, Some(label)))?;
        let key = keys.into_iter().max_by(|a, b| (&a.id, a.public.fingerprint()).cmp(&(&b.id, b.public.fingerprint())));
        let key = key.ok_or_else(|| {
            Fault::setup(format!(
                "key.pkcs11.label: the token has no private key {label:?} that may decrypt and is RSA of 2048, 3072 or \
                 4096 bits"
            ))
        })?;
        let public = key.public.clone();
        *lock(&self.known) = HashMap::from([(public.fingerprint().to_owned(), key)]);
        Ok(public)
    }

    pub fn unwrap_key(&self, fingerprint: &str, algorithm: Algorithm, wrapped: &[u8]) -> Result<AesKey, Fault> {
        let bad = || Fault::Final(KeyError::BadCiphertext);
        self.with_session(|session| {
            let key = self.key(session, fingerprint)?;
            let decrypt = |wrapped: &[u8]| session.decrypt(&oaep(algorithm), key.handle, wrapped).map(Zeroizing::new);
            match decrypt(wrapped) {
                Ok(clear) => AesKey::from_slice(&clear).ok_or_else(bad),
                Err(Error::Pkcs11(RvError::EncryptedDataInvalid | RvError::EncryptedDataLenRange, _)) => Err(bad()),
                Err(Error::Pkcs11(
                    RvError::MechanismInvalid | RvError::MechanismParamInvalid | RvError::ArgumentsBad,
                    Function::DecryptInit,
                )) => Err(unsupported(algorithm)),
                // Many modules, SoftHSM among them, have one code for bad padding and for their own failure. A good
                // ciphertext tells the two apart, so that no client can make us log in again.
                Err(error @ Error::Pkcs11(_, Function::Decrypt)) => {
                    let good = AesKey::from_slice(&[0; 32]).and_then(|probe| key.public.wrap(&probe, algorithm).ok());
                    Err(if good.is_some_and(|good| decrypt(&good).is_ok()) { bad() } else { error.into() })
                }
                Err(error) => Err(error.into()),
            }
        })
    }

    /// Under any label, since the nonce may come from a replica that is before or after us in a rotation.
    fn key(&self, session: &Session, fingerprint: &str) -> Result<Key, Fault> {
        if let Some(key) = lock(&self.known).get(fingerprint) {
            return Ok(key.clone());
        }
        let key = find_keys(session, None)?.into_iter().find(|key| key.public.fingerprint() == fingerprint);
        let key = key.ok_or(Fault::Final(KeyError::UnknownKey))?;
        lock(&self.known).insert(fingerprint.to_owned(), key.clone());
        Ok(key)
    }

    fn with_session<T>(&self, work: impl FnOnce(&Session) -> Result<T, Fault>) -> Result<T, Fault> {
        let idle = lock(&self.idle).pop();
        let session = idle.map_or_else(|| open_session(&self.module, self.slot), Ok)?;
        let done = work(&session);
        // Even after a failure: closing the last session would log us out.
        lock(&self.idle).push(session);
        done
    }
}

/// A read-only session is all that we need, but some modules, such as CloudHSM's clients, give only read-write ones.
/// They refuse under different codes, so any refusal is worth the second call.
pub fn open_session(module: &Module, slot: Slot) -> Result<Session, Error> {
    module.open_ro_session(slot).or_else(|read_only_error| match module.open_rw_session(slot) {
        // Such a token would have given a read-only session, had nothing else been wrong.
        Err(Error::Pkcs11(RvError::TokenWriteProtected, _)) => Err(read_only_error),
        read_write => read_write,
    })
}

fn find_keys(session: &Session, label: Option<&str>) -> Result<Vec<Key>, Fault> {
    // A session that was logged out does not fail a search: it just finds no private key.
    if !matches!(session.get_session_info()?.session_state(), SessionState::RoUser | SessionState::RwUser) {
        return Err(Error::Pkcs11(RvError::UserNotLoggedIn, Function::GetSessionInfo).into());
    }
    let mut template =
        vec![Attribute::Class(ObjectClass::PRIVATE_KEY), Attribute::KeyType(KeyType::RSA), Attribute::Decrypt(true)];
    template.extend(label.map(|label| Attribute::Label(label.into())));
    session.find_objects(&template)?.into_iter().filter_map(|handle| read_key(session, handle).transpose()).collect()
}

/// `None` for a key that we cannot use.
fn read_key(session: &Session, handle: ObjectHandle) -> Result<Option<Key>, Fault> {
    let (mut id, mut n, mut e) = Default::default();
    let wanted = [AttributeType::Id, AttributeType::Modulus, AttributeType::PublicExponent];
    for attribute in session.get_attributes(handle, &wanted)? {
        // Some tokens pad their numbers, which the parser refuses.
        let trim = |number: Vec<u8>| number.into_iter().skip_while(|&byte| byte == 0).collect::<Vec<_>>();
        match attribute {
            Attribute::Id(value) => id = value,
            Attribute::Modulus(value) => n = trim(value),
            Attribute::PublicExponent(value) => e = trim(value),
            _ => {}
        }
    }
    let public = PublicKeyComponents { n, e }.try_into().ok().and_then(|key| PublicKey::new(key).ok());
    Ok(public.map(|public| Key { handle, id, public }))
}

fn oaep(algorithm: Algorithm) -> Mechanism<'static> {
    let (hash, mask) = match algorithm {
        Algorithm::OaepSha256 => (MechanismType::SHA256, PkcsMgfType::MGF1_SHA256),
        Algorithm::OaepSha1 => (MechanismType::SHA1, PkcsMgfType::MGF1_SHA1),
    };
    Mechanism::RsaPkcsOaep(PkcsOaepParams::new(hash, mask, PkcsOaepSource::empty()))
}

fn unsupported(algorithm: Algorithm) -> Fault {
    let fix = match algorithm {
        Algorithm::OaepSha256 => {
            "if it does OAEP with SHA-1 only, as SoftHSM, set key.algorithm = \"RSAES_OAEP_SHA_1\""
        }
        Algorithm::OaepSha1 => "allow CKM_RSA_PKCS_OAEP for the key, or set key.algorithm = \"RSAES_OAEP_SHA_256\"",
    };
    Fault::setup(format!("the token does not do {algorithm}; {fix}"))
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
