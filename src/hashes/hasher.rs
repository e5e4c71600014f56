//! Makes and verifies stored values.

use std::{io, sync::Arc};

use tokio::sync::{Semaphore, SemaphorePermit};

use super::{
    bare::{self, FunctionFailed},
    refusal::Refusal,
    stored::{Stored, Subject},
    vault::Vault,
};
use crate::{
    config::{Function, HashSettings},
    offload::Pool,
    protocol::Password,
};

pub struct Hasher {
    vault: Arc<Vault>,
    function: Function,
    accept_legacy: bool,
    pool: Pool,
    /// A request holds its place throughout, so none is turned away after it has cost a KMS call or a hash.
    places: Semaphore,
}

pub struct Verdict {
    pub age: Age,
    pub valid: bool,
    pub rehash: Option<String>,
}

/// How far a stored value has come in the migration.
#[derive(Clone, Copy, PartialEq)]
pub enum Age {
    Bare,
    /// Wrapped, but its function, cost or key is out of date.
    Outdated,
    Current,
    /// Wrapped for another subject, and so never opened.
    OtherSubject,
}

impl Hasher {
    pub fn new(settings: &HashSettings, vault: Arc<Vault>) -> io::Result<Self> {
        let places = settings.workers + settings.queue;
        Ok(Self {
            vault,
            function: settings.function,
            accept_legacy: settings.accept_legacy,
            pool: Pool::new("hash", settings.workers, places)?,
            places: Semaphore::new(places),
        })
    }

    pub async fn hash(&self, password: Password, subject: Subject) -> Result<String, Refusal> {
        let _place = self.admit()?;
        self.create(Arc::new(password), subject).await
    }

    pub async fn verify(&self, password: Password, stored: &str, subject: Subject) -> Result<Verdict, Refusal> {
        let invalid = |age| Ok(Verdict { age, valid: false, rehash: None });
        let stored = Stored::parse(stored)?;
        let _place = self.admit()?;
        let (hash, age) = match stored {
            Stored::Bare(_) if !self.accept_legacy => return invalid(Age::Bare),
            Stored::Bare(hash) => (hash, Age::Bare),
            Stored::Wrapped(wrapped) => {
                let Some(opened) = self.vault.unwrap(&wrapped, subject).await? else {
                    return invalid(Age::OtherSubject);
                };
                let hash = bare::parse(&opened.hash)?;
                let current = opened.key_is_current && hash.is_up_to_date(self.function, password.expose().as_bytes());
                (hash, if current { Age::Current } else { Age::Outdated })
            }
        };
        let password = Arc::new(password);
        if !self.compute(&password, move |password| hash.matches(password)).await? {
            return invalid(age);
        }
        let rehash = if age == Age::Current { None } else { Some(self.create(password, subject).await?) };
        Ok(Verdict { age, valid: true, rehash })
    }

    fn admit(&self) -> Result<SemaphorePermit<'_>, Refusal> {
        self.places.try_acquire().map_err(|_| Refusal::Busy)
    }

    async fn create(&self, password: Arc<Password>, subject: Subject) -> Result<String, Refusal> {
        let function = self.function;
        let hash = self.compute(&password, move |password| bare::create(function, password)).await?;
        Ok(self.vault.wrap(&hash, subject).await?)
    }

    async fn compute<T: Send + 'static>(
        &self,
        password: &Arc<Password>,
        work: impl FnOnce(&[u8]) -> Result<T, FunctionFailed> + Send + 'static,
    ) -> Result<T, Refusal> {
        let password = Arc::clone(password);
        let result = self.pool.run(move || work(password.expose().as_bytes())).await.map_err(|_| Refusal::Busy)?;
        result.map_err(|FunctionFailed| Refusal::FunctionFailed)
    }
}
