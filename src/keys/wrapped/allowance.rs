//! Bounds the calls to KMS that bring no key, whatever stands in the store and however many logins ask.

use std::{
    collections::HashMap,
    time::{Duration, Instant},
};

use aws_lc_rs::digest::{Context, SHA256};

use crate::keys::provider::KeyError;

/// Who wants a key.
#[derive(Clone, Copy)]
pub enum Asker {
    /// The look at the store may use only half of the allowance, which leaves the rest to logins.
    Background,
    Login,
}

pub struct Allowance {
    /// Each call moves this on by [`ONE_CALL_PER`], and the allowance is whole again when it has passed.
    in_debt_until: Instant,
    /// What failed lately, with its error and the end of its pause. Only admitted calls add to it, so it stays small.
    failures: HashMap<Attempt, (KeyError, Instant)>,
}

/// A digest of what a call was made for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Attempt([u8; 32]);

/// The lasting rate of calls that fail.
const ONE_CALL_PER: Duration = Duration::from_secs(2);

/// How many calls may fail in a row before that rate applies.
const BURST: u32 = 16;

/// What KMS has rejected is not rejected for ever, since replicas see a moved alias at different times.
const PAUSE_AFTER_REJECTION: Duration = Duration::from_secs(60);

/// This is shorter than the head start of a new key, so that the pause is over when a login needs the key.
const PAUSE_AFTER_OUTAGE: Duration = Duration::from_millis(750);

impl Allowance {
    pub fn new() -> Self {
        Self { in_debt_until: Instant::now(), failures: HashMap::new() }
    }

    /// Repeats the error of any of these attempts that has failed lately.
    pub fn recall(&mut self, attempts: &[Attempt]) -> Result<(), KeyError> {
        let now = Instant::now();
        self.failures.retain(|_, (_, until)| *until > now);
        match attempts.iter().find_map(|attempt| self.failures.get(attempt)) {
            Some((error, _)) => Err(error.clone()),
            None => Ok(()),
        }
    }

    /// Charges a call before it is made, so that one whose client hangs up counts too.
    pub fn charge(&mut self, asker: Asker) -> Result<(), KeyError> {
        let now = Instant::now();
        let burst = match asker {
            Asker::Background => BURST / 2,
            Asker::Login => BURST,
        };
        let in_debt_until = self.in_debt_until.max(now) + ONE_CALL_PER;
        if in_debt_until > now + ONE_CALL_PER * burst {
            let cause = "too many keys from the nonce store did not decrypt; check KMS, and who else writes to Redis";
            return Err(KeyError::Unavailable(cause.to_owned()));
        }
        self.in_debt_until = in_debt_until;
        Ok(())
    }

    /// A call that brought a key costs nothing, since there are only as many of those as rotations.
    pub fn refund(&mut self) {
        self.in_debt_until -= ONE_CALL_PER;
    }

    pub fn remember(&mut self, attempt: Attempt, error: &KeyError) {
        let pause = if matches!(error, KeyError::Unavailable(_)) { PAUSE_AFTER_OUTAGE } else { PAUSE_AFTER_REJECTION };
        self.failures.insert(attempt, (error.clone(), Instant::now() + pause));
    }
}

impl Attempt {
    pub fn of(name: &str, content: &[u8]) -> Self {
        let mut digest = Context::new(&SHA256);
        for part in [name.len().to_be_bytes().as_slice(), name.as_bytes(), content] {
            digest.update(part);
        }
        Self(digest.finish().as_ref().first_chunk().copied().unwrap_or_default())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_in_the_background_leave_calls_for_logins_and_successes_are_free() {
        let mut allowance = Allowance::new();
        for _ in 0..1000 {
            allowance.charge(Asker::Background).unwrap();
            allowance.refund();
        }
        let mut admitted = |asker| (0..1000).filter(|_| allowance.charge(asker).is_ok()).count();
        assert!((8..16).contains(&admitted(Asker::Background)));
        assert!((8..16).contains(&admitted(Asker::Login)));
    }
}
