//! RSA-OAEP from the library that sealgate uses, with nothing around it.

use std::hint::black_box;
use std::path::{Path, PathBuf};
use std::time::Instant;

use aws_lc_rs::encoding::AsDer;
use aws_lc_rs::rsa::{
    OAEP_SHA256_MGF1SHA256, OaepAlgorithm, OaepPrivateDecryptingKey, OaepPublicEncryptingKey, PrivateDecryptingKey,
    PublicEncryptingKey,
};
use rustls::pki_types::PrivatePkcs8KeyDer;
use rustls::pki_types::pem::PemObject;

use crate::Result;

#[derive(clap::Args)]
pub struct Arguments {
    key: PathBuf,
    #[arg(long)]
    seconds: f64,
}

pub struct KeyPair {
    pub public: Vec<u8>,
    private: OaepPrivateDecryptingKey,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let pair = KeyPair::read(&arguments.key)?;
    let wrapped = wrap(&pair.public, &[7; 32], &OAEP_SHA256_MGF1SHA256)?;
    let (start, cpu_at_start, mut count) = (Instant::now(), cpu_microseconds()?, 0);
    while start.elapsed().as_secs_f64() < arguments.seconds {
        black_box(pair.decrypt(black_box(&wrapped))?);
        count += 1;
    }
    println!("{}", (cpu_microseconds()? - cpu_at_start) / f64::from(count));
    Ok(())
}

fn cpu_microseconds() -> Result<f64> {
    // The scheduler brings its figure up to date when a thread yields.
    std::thread::yield_now();
    let figures = std::fs::read_to_string("/proc/thread-self/schedstat")?;
    Ok(figures.split(' ').next().unwrap_or_default().parse::<f64>()? / 1000.0)
}

pub fn wrap(public_key: &[u8], aes_key: &[u8], algorithm: &'static OaepAlgorithm) -> Result<Vec<u8>> {
    let key = OaepPublicEncryptingKey::new(PublicEncryptingKey::from_der(public_key)?)?;
    let mut wrapped = vec![0; key.ciphertext_size()];
    Ok(key.encrypt(algorithm, aes_key, &mut wrapped, None)?.to_vec())
}

impl KeyPair {
    pub fn read(path: &Path) -> Result<Self> {
        let key = PrivateDecryptingKey::from_pkcs8(PrivatePkcs8KeyDer::from_pem_file(path)?.secret_pkcs8_der())?;
        Ok(Self { public: key.public_key().as_der()?.as_ref().to_vec(), private: OaepPrivateDecryptingKey::new(key)? })
    }

    pub fn decrypt(&self, wrapped: &[u8]) -> Result<Vec<u8>> {
        let mut plain = vec![0; self.private.min_output_size()];
        Ok(self.private.decrypt(&OAEP_SHA256_MGF1SHA256, wrapped, &mut plain, None)?.to_vec())
    }
}
