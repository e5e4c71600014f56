//! A primary and its replica, watched by three sentinels.

use std::collections::HashMap;

use super::Redis;
use crate::support::eventually;

pub struct Sentinels {
    pub primary: Redis,
    pub replica: Redis,
    pub sentinels: [Redis; 3],
}

impl Sentinels {
    pub fn start() -> Self {
        let (primary, replica) = (Redis::start(""), Redis::start(""));
        replica.follow(&primary);
        let settings = format!(
            "sentinel monitor main 127.0.0.1 {} 2\n\
             sentinel down-after-milliseconds main 3000\n\
             sentinel failover-timeout main 5000",
            primary.port
        );
        let sentinels = [(); 3].map(|()| Redis::sentinel(&settings));
        for sentinel in &sentinels {
            eventually("the sentinel knows the others and the replica", || {
                let known: HashMap<String, String> = sentinel.ask("SENTINEL MASTER main");
                known["num-other-sentinels"] == "2" && known["num-slaves"] == "1"
            });
        }
        Self { primary, replica, sentinels }
    }

    pub fn url(&self) -> String {
        let hosts = self.sentinels.each_ref().map(|sentinel| format!("127.0.0.1:{}", sentinel.port));
        format!("redis+sentinel://{}/main", hosts.join(","))
    }

    pub fn wait_for_failover(&self) {
        eventually("the replica is promoted", || self.replica.info("role") == "master");
    }
}
