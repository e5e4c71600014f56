//! Every store against the model in the header of `store.rs`, on seeded sequences of operations.

use std::{
    collections::HashMap,
    net::TcpListener,
    process::{Child, Command, Stdio},
    sync::Arc,
    time::Duration,
};

use proptest::{
    collection::vec,
    prelude::*,
    test_runner::{Config, RngSeed, TestRunner},
};
use tokio::runtime::{Builder, Runtime};

use super::{
    memory::MemoryStore,
    redis::RedisStore,
    store::{CookieId, NonceKeys, NonceStore, PER_COOKIE},
};
use crate::{
    config::nonces::{Failover, Redis},
    protocol::{Algorithm, Kem, KeyRef, Nonce, OneTimePrivateKey},
};

const LONG: Duration = Duration::from_secs(600);
const COOKIES: usize = 3;

#[test]
fn memory_follows_the_model() {
    check(&runtime(), &MemoryStore::new(LONG, 1_000_000));
}

#[test]
#[ignore = "needs redis-server: use tests/run"]
fn redis_follows_the_model() {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port().to_string();
    let mut command = Command::new("redis-server");
    command.args(["--bind", "127.0.0.1", "--port", &port, "--save", ""]).stdout(Stdio::null());
    let _server = Server(command.spawn().unwrap());
    for failover in [Failover::Checked, Failover::Unchecked] {
        let url = format!("redis://127.0.0.1:{port}").parse().unwrap();
        let settings = Redis { url, ca: None, identity: None, failover };
        let (runtime, store) = (runtime(), RedisStore::new(&settings, LONG, LONG));
        // The store paces its attempts to connect.
        assert!((0..600).any(|_| runtime.block_on(store.open_for(CookieId::of(b""))).is_ok()), "Redis did not start");
        check(&runtime, &store);
    }
}

#[derive(Clone, Debug)]
enum Step {
    Issue {
        cookie: usize,
    },
    /// Nonces are numbered as they are issued. This one may be open, spent, or never issued.
    Spend {
        nonce: usize,
    },
}

#[derive(Default)]
struct Model {
    issued: usize,
    open: HashMap<usize, Arc<KeyRef>>,
    listed: [Vec<usize>; COOKIES],
}

fn check(runtime: &Runtime, store: &dyn NonceStore) {
    // The first cookie gets most, so that its list overflows.
    let step = prop_oneof![
        3 => Just(Step::Issue { cookie: 0 }),
        1 => (1..COOKIES).prop_map(|cookie| Step::Issue { cookie }),
        4 => (0..30_usize).prop_map(|nonce| Step::Spend { nonce }),
    ];
    let config = Config { cases: 48, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&vec(step, 0..80), |steps| runtime.block_on(follow(store, &steps)));
    outcome.unwrap();
}

async fn follow(store: &dyn NonceStore, steps: &[Step]) -> Result<(), TestCaseError> {
    let nonces: Vec<_> = (0..80).map(|_| Nonce::generate().unwrap()).collect();
    let cookies: [_; COOKIES] = std::array::from_fn(|index| CookieId::of(nonces[index].as_bytes()));
    let mut model = Model::default();
    for step in steps {
        match *step {
            Step::Issue { cookie } => {
                let (number, key) = (model.issued, key(model.issued));
                let keys = NonceKeys { rsa: key.clone(), one_time: one_time_key(number) };
                store.issue(&nonces[number], cookies[cookie], keys).await?;
                model.issued += 1;
                model.open.insert(number, key);
                model.listed[cookie].insert(0, number);
                model.listed[cookie].truncate(PER_COOKIE);
            }
            Step::Spend { nonce } => {
                let expected = model.open.remove(&nonce).map(|rsa| NonceKeys { rsa, one_time: one_time_key(nonce) });
                let content = |keys: NonceKeys| (keys.rsa, keys.one_time.map(|key| (key.kem(), *key.expose())));
                prop_assert_eq!(store.spend(&nonces[nonce]).await?.map(content), expected.map(content));
                model.listed.iter_mut().for_each(|list| list.retain(|&listed| listed != nonce));
            }
        }
        for (cookie, listed) in cookies.iter().zip(&model.listed) {
            let number = |nonce| nonces.iter().position(|&known| known == nonce).unwrap();
            let found: Vec<_> =
                store.open_for(*cookie).await?.into_iter().map(|open| (number(open.nonce), open.key)).collect();
            let expected: Vec<_> = listed.iter().map(|number| (*number, model.open[number].clone())).collect();
            prop_assert_eq!(found, expected);
        }
    }
    Ok(())
}

fn key(number: usize) -> Arc<KeyRef> {
    let algorithm = [Algorithm::OaepSha256, Algorithm::OaepSha1][number % 2];
    Arc::new(KeyRef { name: format!("key number {number}"), algorithm, size: [256, 384, 512][number % 3] })
}

/// Every third nonce has none.
fn one_time_key(number: usize) -> Option<OneTimePrivateKey> {
    OneTimePrivateKey::from_slice(*Kem::ALL.get(number % 3)?, &[number as u8; 32])
}

fn runtime() -> Runtime {
    Builder::new_current_thread().enable_all().build().unwrap()
}

struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
