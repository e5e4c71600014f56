//! The hot functions, one at a time: `cargo bench --features internals --bench micro`.

#![allow(clippy::unwrap_used)]

use std::{hint::black_box, sync::Arc, time::Duration};

use aws_lc_rs::rsa::KeySize;
use divan::{Bencher, counter::BytesCount};
use futures_util::FutureExt;
use http::Method;
use sealgate::internals::{
    Algorithm, Challenge, CookieId, Document, Envelope, Format, JsonPath, KeyRef, MediaType, MemoryStore, Nonce,
    NonceKeys, NonceStore, Password, PrivateKey, Settings, Sources, open, seal,
};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() {
    divan::main();
}

const SIZES: [usize; 3] = [1_000, 10_000, 100_000];

fn json_of(size: usize) -> String {
    let item = r#"{"id":12345,"name":"an ordinary value","ok":true},"#;
    format!(r#"{{"items":[{}null],"password":"x"}}"#, item.repeat(size / item.len()))
}

fn sealed() -> (PrivateKey, Nonce, Envelope) {
    let (key, nonce) = (PrivateKey::generate(KeySize::Rsa2048).unwrap(), Nonce::generate().unwrap());
    let challenge =
        Challenge { key: key.public().clone(), algorithm: Algorithm::OaepSha256, nonce, one_time_key: None };
    (key, nonce, seal(&challenge, &Password::new("correct horse".to_owned())).unwrap())
}

#[divan::bench(args = [10, 100, 1000])]
fn route_among_rules(bencher: Bencher, rules: usize) {
    let rules: String =
        (0..rules).map(|n| format!("[[decrypt]]\npath = '/app{n}/*/login'\nfields = ['pin']\n")).collect();
    let toml = format!("presets = ['airlock']\nupstream.url = 'http://127.0.0.1:9'\n{rules}");
    let rules = Settings::load(&Sources::built_in("bench", &toml).unwrap()).unwrap().proxy.unwrap().policy.rules;
    bencher.bench_local(|| rules.route(&Method::GET, black_box("/app7/users/42/profile")).label.len());
}

#[divan::bench(args = SIZES)]
fn parse_json(bencher: Bencher, size: usize) {
    let json = json_of(size);
    bencher.counter(BytesCount::of_str(&json)).bench_local(|| Document::parse(black_box(json.as_bytes()), 64).unwrap());
}

#[divan::bench(args = SIZES)]
fn find_and_splice_json(bencher: Bencher, size: usize) {
    let (json, listed) = (json_of(size), JsonPath::field("password").unwrap());
    let format = Format::of(&MediaType::new(b"application/json")).unwrap().unwrap();
    bencher.counter(BytesCount::of_str(&json)).bench_local(|| {
        let mut slot = None;
        let scanned = format.scan(json.as_bytes(), &[&listed], "unwanted", &mut |field| {
            slot = field.listed.map(|_| field.slot);
            false
        });
        let mut edits = scanned.unwrap();
        format.fill(&slot.unwrap(), "correct horse", None, &mut edits).unwrap();
        edits.apply(json.as_bytes())
    });
}

#[divan::bench]
fn parse_envelope(bencher: Bencher) {
    let json = sealed().2.to_json();
    bencher.bench_local(|| Envelope::parse(black_box(json.as_bytes())).unwrap());
}

#[divan::bench]
fn unwrap_with_rsa_2048(bencher: Bencher) {
    let (key, _, envelope) = sealed();
    bencher.bench_local(|| key.unwrap_key(&envelope.wrapped_key, Algorithm::OaepSha256).unwrap());
}

#[divan::bench]
fn open_with_aes(bencher: Bencher) {
    let (key, nonce, envelope) = sealed();
    let key = key.unwrap_key(&envelope.wrapped_key, Algorithm::OaepSha256).unwrap();
    bencher.bench_local(|| open(black_box(&envelope), &key, &nonce).unwrap());
}

#[divan::bench(args = [1_000, 1_000_000])]
fn issue_and_spend_among_nonces(bencher: Bencher, open: u32) {
    let store = MemoryStore::new(Duration::from_secs(3600), open + 1);
    let key = Arc::new(KeyRef { name: "bench".to_owned(), algorithm: Algorithm::OaepSha256, size: 256 });
    let issue = || {
        let nonce = Nonce::generate().unwrap();
        let keys = NonceKeys { rsa: Arc::clone(&key), one_time: None };
        store.issue(&nonce, CookieId::of(nonce.as_bytes()), keys).now_or_never().unwrap().unwrap();
        nonce
    };
    for _ in 0..open {
        issue();
    }
    bencher.bench_local(|| store.spend(&issue()).now_or_never().unwrap().unwrap().unwrap());
}
