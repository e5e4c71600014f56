//! A key pair that belongs to one nonce, and the second seal that it puts around an envelope's RSA-wrapped key.
//!
//! The private half is erased with its nonce, so a recorded envelope stays shut even for someone who later gets the RSA
//! key. The seal is HPKE (RFC 9180) in single-shot base mode, with HKDF-SHA256, AES-256-GCM and no additional data.

use hpke::{
    Deserializable, HpkeError, OpModeR, OpModeS, Serializable,
    aead::AesGcm256,
    kdf::HkdfSha256,
    kem::{X25519HkdfSha256, XWing},
};
use zeroize::Zeroizing;

use super::{error::CryptoError, nonce::Nonce};

/// The key encapsulation mechanism of a one-time key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kem {
    /// ML-KEM-768 together with X25519, which also holds against a quantum computer.
    XWing,
    X25519,
}

impl Kem {
    /// The best comes first.
    pub const ALL: [Self; 2] = [Self::XWing, Self::X25519];

    /// The name on the wire, which is also the name in WebCrypto.
    pub const fn name(self) -> &'static str {
        match self {
            Self::XWing => "MLKEM768-X25519",
            Self::X25519 => "X25519",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|kem| kem.name() == name)
    }
}

/// The half that a challenge hands out.
#[derive(Clone)]
pub struct OneTimePublicKey {
    pub kem: Kem,
    pub bytes: Vec<u8>,
}

/// The half that stands in the nonce's record. It does not print, and it is boxed so that moves leave no copies behind.
pub struct OneTimePrivateKey(Box<Secret>);

struct Secret {
    kem: Kem,
    /// Both KEMs have private keys of this size. X-Wing's is the seed from which it derives its 2.4 KB again.
    bytes: Zeroizing<[u8; 32]>,
}

impl OneTimePublicKey {
    /// Returns HPKE's `enc`, followed by its ciphertext.
    pub(super) fn seal(&self, wrapped_key: &[u8], nonce: &Nonce, place: Option<&str>) -> Result<Vec<u8>, CryptoError> {
        let seal = match self.kem {
            Kem::XWing => seal_with::<XWing>,
            Kem::X25519 => seal_with::<X25519HkdfSha256>,
        };
        seal(&self.bytes, &info(nonce, place), wrapped_key).map_err(|_| CryptoError)
    }
}

impl OneTimePrivateKey {
    /// This takes as long as several requests do, so a server keeps it off its workers.
    pub fn generate(kem: Kem) -> Result<(Self, OneTimePublicKey), CryptoError> {
        let mut seed = Zeroizing::new([0; 32]);
        aws_lc_rs::rand::fill(seed.as_mut_slice())?;
        let derive = match kem {
            Kem::XWing => derive_with::<XWing>,
            Kem::X25519 => derive_with::<X25519HkdfSha256>,
        };
        let mut private = Self::blank(kem);
        let bytes = derive(seed.as_slice(), &mut private.0.bytes);
        Ok((private, OneTimePublicKey { kem, bytes }))
    }

    /// Returns `None` unless there are exactly 32 bytes.
    pub fn from_slice(kem: Kem, bytes: &[u8]) -> Option<Self> {
        let mut private = Self::blank(kem);
        (bytes.len() == private.0.bytes.len()).then(|| {
            private.0.bytes.copy_from_slice(bytes);
            private
        })
    }

    pub fn kem(&self) -> Kem {
        self.0.kem
    }

    pub fn expose(&self) -> &[u8; 32] {
        &self.0.bytes
    }

    /// Takes the second seal off, and returns the RSA-wrapped key.
    pub fn open(&self, sealed: &[u8], nonce: &Nonce, place: Option<&str>) -> Result<Vec<u8>, CryptoError> {
        let open = match self.kem() {
            Kem::XWing => open_with::<XWing>,
            Kem::X25519 => open_with::<X25519HkdfSha256>,
        };
        open(self.expose(), &info(nonce, place), sealed).map_err(|_| CryptoError)
    }

    fn blank(kem: Kem) -> Self {
        Self(Box::new(Secret { kem, bytes: Zeroizing::default() }))
    }
}

/// HPKE's `info`, which binds the seal to its nonce and its place.
fn info(nonce: &Nonce, place: Option<&str>) -> Vec<u8> {
    format!("sealgate one-time key\n{}\n{}", nonce.text(), place.unwrap_or_default()).into_bytes()
}

/// Writes the private half into `private`, and returns the public half.
fn derive_with<K: hpke::Kem>(seed: &[u8], private: &mut [u8; 32]) -> Vec<u8> {
    let (private_key, public_key) = K::derive_keypair(seed);
    private_key.write_exact(private);
    public_key.to_bytes().to_vec()
}

fn seal_with<K: hpke::Kem>(public: &[u8], info: &[u8], plaintext: &[u8]) -> Result<Vec<u8>, HpkeError> {
    let public = K::PublicKey::from_bytes(public)?;
    let (enc, ciphertext) =
        hpke::single_shot_seal::<AesGcm256, HkdfSha256, K>(&OpModeS::Base, &public, info, plaintext, &[])?;
    Ok([enc.to_bytes().as_slice(), &ciphertext].concat())
}

fn open_with<K: hpke::Kem>(private: &[u8], info: &[u8], sealed: &[u8]) -> Result<Vec<u8>, HpkeError> {
    let (enc, ciphertext) = sealed.split_at_checked(K::EncappedKey::size()).ok_or(HpkeError::OpenError)?;
    let (private, enc) = (K::PrivateKey::from_bytes(private)?, K::EncappedKey::from_bytes(enc)?);
    hpke::single_shot_open::<AesGcm256, HkdfSha256, K>(&OpModeR::Base, &private, &enc, info, ciphertext, &[])
}
