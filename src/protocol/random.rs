use std::cell::RefCell;

use super::error::CryptoError;

const BATCH: usize = 1024;

thread_local! {
    /// A call to the generator costs about the same for 32 bytes as for a batch, and each challenge would make two.
    static UNUSED: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Unpredictable bytes for what goes over the wire anyway: nonces, cookies, IVs and ids. They are not wiped, so a key
/// takes its own from the generator.
pub fn random<const N: usize>() -> Result<[u8; N], CryptoError> {
    UNUSED.with_borrow_mut(|unused| {
        if unused.len() < N {
            let mut fresh = vec![0; BATCH.max(N)];
            aws_lc_rs::rand::fill(&mut fresh)?;
            *unused = fresh;
        }
        let bytes = *unused.last_chunk().ok_or(CryptoError)?;
        unused.truncate(unused.len() - N);
        Ok(bytes)
    })
}
