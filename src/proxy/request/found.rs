//! What judging a request's fields finds, and opening needs.

use crate::protocol::{Envelope, Nonce};

/// An envelope in a listed place.
pub struct Sealed {
    pub envelope: Envelope,
    /// The name of its field, part or header, or of the nearest JSON member.
    pub name: String,
}

/// The nonces that the request's envelopes, good or bad, could still be replayed under.
#[derive(Default)]
pub struct Exposed {
    pub named: Vec<Nonce>,
    /// An envelope names no nonce, so it may fit any of the cookie's.
    pub cookie: bool,
}

impl Exposed {
    /// Each costs a call to the store, and no client that we would serve names more than one.
    const MOST: usize = 64;

    /// Returns whether there were any.
    pub fn add(&mut self, nonces: impl IntoIterator<Item = Nonce>) -> bool {
        let mut any = false;
        for nonce in nonces {
            any = true;
            if self.named.len() < Self::MOST && !self.named.contains(&nonce) {
                self.named.push(nonce);
            }
        }
        any
    }
}
