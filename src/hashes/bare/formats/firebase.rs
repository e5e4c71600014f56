//! Firebase's scrypt, as Kratos imports it: `$firescrypt$ln=…,r=…,p=…$salt$digest$separator$signer key`.
//!
//! The digest is the project's signer key, encrypted under what scrypt derives from the password.

use aws_lc_rs::cipher::{AES_256, AES_256_KEY_LEN, EncryptingKey, EncryptionContext, UnboundCipherKey};
use zeroize::Zeroizing;

use super::scrypt::Scrypt;
use crate::hashes::bare::{
    fields::{base64, parameters, split},
    hash::{BareHash, Scheme, Secret},
};

struct Firebase {
    scrypt: Scrypt,
    signer_key: Secret,
}

pub fn parse(text: &str) -> Option<BareHash> {
    let ["", "firescrypt", costs, salt, digest, separator, signer_key] = split(text)[..] else { return None };
    // Here `ln` is the logarithm, unlike in Kratos's `$scrypt$`.
    let [log_n, block_size, parallelism] = parameters(costs, ["ln", "r", "p"])?;
    let signer_key = Zeroizing::new(base64(signer_key)?);
    let digest = base64(digest).filter(|digest| digest.len() == signer_key.len())?;
    let scheme = Firebase { scrypt: Scrypt::new(log_n, block_size, parallelism)?, signer_key };
    BareHash::new(scheme, [base64(salt)?, base64(separator)?].concat(), digest)
}

impl Scheme for Firebase {
    fn is_affordable(&self, _digest_length: usize) -> bool {
        self.scrypt.is_affordable(AES_256_KEY_LEN)
    }

    fn digest(&self, password: &[u8], salt: &[u8], _length: usize) -> Option<Secret> {
        let key = self.scrypt.digest(password, salt, AES_256_KEY_LEN)?;
        let cipher = EncryptingKey::ctr(UnboundCipherKey::new(&AES_256, &key).ok()?).ok()?;
        let mut digest = self.signer_key.clone();
        cipher.less_safe_encrypt(&mut digest, EncryptionContext::Iv128([0; 16].into())).ok()?;
        Some(digest)
    }
}
