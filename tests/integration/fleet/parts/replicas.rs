//! Two sealgates before one backend.

use crate::support::{Backend, Client, Gate, RsaKey, eventually};

pub struct Replicas {
    pub backend: Backend,
    pub gates: [Gate; 2],
}

impl Replicas {
    /// With their nonces in `store`, and a key file unless `settings` names another provider.
    pub fn start(store: &str, settings: &str) -> Self {
        let backend = Backend::start();
        let gates = [(); 2].map(|()| replica(&backend, store, settings).start());
        Self { backend, gates }
    }

    /// One browser, as each of the replicas sees it.
    pub fn clients(&self) -> [Client; 2] {
        let client = self.gates[0].client();
        [client.clone(), client.with_port(self.gates[1].port)]
    }
}

/// One that is not started yet. Unless `settings` says otherwise, it waits for Redis as long as a busy machine needs.
pub fn replica(backend: &Backend, store: &str, settings: &str) -> Gate {
    let defaults = [("key.provider", "'file'\nkey.path = 'key.pem'"), ("nonces.timeout", "'20s'")];
    let defaults = defaults.iter().filter(|(name, _)| !settings.contains(name));
    let defaults: String = defaults.map(|(name, value)| format!("{name} = {value}\n")).collect();
    Gate::new(&backend.url(), &format!("nonces.store = '{store}'\n{defaults}{settings}"))
        .with_file("key.pem", RsaKey::named("first").pem())
}

#[track_caller]
pub fn issues_with(gate: &Gate, key: &RsaKey) {
    eventually("challenges name the key", || gate.client().challenge().public_key == key.public);
}
