//! A Redis Cluster of three primaries, the first of which has a replica.

use super::Redis;
use crate::support::{eventually, free_port};

pub struct Cluster {
    pub primaries: [Redis; 3],
    pub replica: Redis,
}

impl Cluster {
    pub fn start() -> Self {
        let [first, second, third, replica] = [(); 4].map(|()| {
            let bus = free_port();
            let failover = "cluster-node-timeout 4000\ncluster-replica-validity-factor 0";
            (Redis::start(&format!("cluster-enabled yes\ncluster-port {bus}\n{failover}")), bus)
        });
        for (epoch, (node, slots)) in
            [(&first, "0 5460"), (&second, "5461 10922"), (&third, "10923 16383")].iter().enumerate()
        {
            node.0.tell(&format!("CLUSTER SET-CONFIG-EPOCH {}", epoch + 1));
            node.0.tell(&format!("CLUSTER ADDSLOTSRANGE {slots}"));
        }
        for (node, bus) in [&second, &third, &replica] {
            first.0.tell(&format!("CLUSTER MEET 127.0.0.1 {} {bus}", node.port));
        }
        let cluster = Self { primaries: [first.0, second.0, third.0], replica: replica.0 };
        let id: String = cluster.primaries[0].ask("CLUSTER MYID");
        eventually("the replica knows its primary", || {
            cluster.replica.try_ask::<()>(&["CLUSTER", "REPLICATE", &id]).is_ok()
        });
        for node in cluster.primaries.iter().chain([&cluster.replica]) {
            eventually("the node knows the whole cluster", || {
                node.ask::<String>("CLUSTER INFO").contains("cluster_state:ok")
                    && node.ask::<String>("CLUSTER NODES").contains("slave")
            });
        }
        cluster.replica.wait_until_in_sync();
        cluster
    }

    pub fn url(&self) -> String {
        let hosts = self.primaries.each_ref().map(|node| format!("127.0.0.1:{}", node.port));
        format!("redis+cluster://{}", hosts.join(","))
    }

    pub fn wait_for_failover(&self) {
        eventually("the replica is promoted", || self.replica.info("role") == "master");
    }
}
