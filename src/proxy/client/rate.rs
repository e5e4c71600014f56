//! Rate limits. They are per replica, and each one's burst is its own number.

use std::{
    net::{IpAddr, Ipv6Addr},
    num::NonZeroU32,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use governor::{
    DefaultDirectRateLimiter, DefaultKeyedRateLimiter, InsufficientCapacity, NotUntil, Quota, RateLimiter,
    clock::{Clock, DefaultClock},
};

use super::identity::Client;
use crate::config::Limits;

pub struct Rates {
    decrypts: Option<Arc<Overall>>,
    clients: Option<Arc<Clients>>,
}

/// A limit is used up. The request would pass after this long.
pub struct OverRate(pub Duration);

struct Overall {
    per_second: NonZeroU32,
    limiter: DefaultDirectRateLimiter,
}

struct Clients {
    per_minute: NonZeroU32,
    limiter: Mutex<DefaultKeyedRateLimiter<(IpAddr, Work)>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Work {
    Challenge,
    Decrypt,
}

/// This many entries take about 4 MB.
const MOST_CLIENTS: usize = 100_000;

impl Rates {
    /// A rate that a reload leaves unchanged keeps its state.
    pub fn new(limits: &Limits, previous: Option<&Self>) -> Self {
        let decrypts = limits.decrypts_per_second.map(|per_second| {
            let kept = previous.and_then(|rates| rates.decrypts.clone()).filter(|old| old.per_second == per_second);
            let limiter = RateLimiter::direct(Quota::per_second(per_second));
            kept.unwrap_or_else(|| Arc::new(Overall { per_second, limiter }))
        });
        let clients = limits.client_per_minute.map(|per_minute| {
            let kept = previous.and_then(|rates| rates.clients.clone()).filter(|old| old.per_minute == per_minute);
            let limiter = Mutex::new(RateLimiter::keyed(Quota::per_minute(per_minute)));
            kept.unwrap_or_else(|| Arc::new(Clients { per_minute, limiter }))
        });
        Self { decrypts, clients }
    }

    pub fn admit_challenge(&self, client: &Client) -> Result<(), OverRate> {
        self.clients.as_ref().map_or(Ok(()), |clients| clients.admit(client, Work::Challenge, 1))
    }

    /// The client's own limit comes first, so that one who is over it takes nothing from the others' share.
    pub fn admit_decrypts(&self, client: &Client, envelopes: usize) -> Result<(), OverRate> {
        if let Some(clients) = &self.clients {
            clients.admit(client, Work::Decrypt, envelopes)?;
        }
        self.decrypts.as_ref().map_or(Ok(()), |all| verdict(all.limiter.check_n(cost(envelopes, all.per_second))))
    }
}

impl Clients {
    fn admit(&self, client: &Client, work: Work, count: usize) -> Result<(), OverRate> {
        if client.stands_for_many {
            return Ok(());
        }
        // One subscriber gets a whole /64.
        let client = match client.address {
            IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
            v4 => v4,
        };
        let mut limiter = self.limiter.lock().unwrap_or_else(PoisonError::into_inner);
        if limiter.len() >= MOST_CLIENTS {
            limiter.retain_recent();
            // Against so many addresses a limit per address is no defence, and refusing newcomers would be an outage.
            if limiter.len() >= MOST_CLIENTS / 2 {
                *limiter = RateLimiter::keyed(Quota::per_minute(self.per_minute));
            }
        }
        verdict(limiter.check_key_n(&(client, work), cost(count, self.per_minute)))
    }
}

/// A request costs at most the burst: a limit of one must not rule out a password change for ever.
fn cost(count: usize, burst: NonZeroU32) -> NonZeroU32 {
    u32::try_from(count).ok().and_then(NonZeroU32::new).map_or(burst, |count| count.min(burst))
}

type Denial = NotUntil<<DefaultClock as Clock>::Instant>;

fn verdict(checked: Result<Result<(), Denial>, InsufficientCapacity>) -> Result<(), OverRate> {
    match checked {
        Ok(Ok(())) => Ok(()),
        Ok(Err(denial)) => Err(OverRate(denial.wait_time_from(DefaultClock::default().now()))),
        Err(_) => Err(OverRate(Duration::ZERO)),
    }
}
