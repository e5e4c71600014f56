//! Where the gateway's network policy lets sealgate connect. No cluster runs here, so the policy is read as
//! Kubernetes and Cilium document it.

use std::net::IpAddr;

use ipnet::IpNet;
use serde_json::{Value, json};

use super::objects::{Objects, list, text};

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    BackendPod,
    OtherPod,
    Node,
    Outside,
}

/// What it is, where it runs, its address, and the port with its protocol.
type Destination = (&'static str, Place, &'static str, u16, &'static str);

const NEEDED: [Destination; 11] = [
    ("the backend", Place::BackendPod, "10.0.1.7", 8443, "TCP"),
    ("CoreDNS in kube-system", Place::OtherPod, "10.0.2.2", 53, "UDP"),
    ("DNS on the node", Place::Node, "172.20.0.10", 53, "UDP"),
    ("DNS on the node, over IPv6", Place::Node, "fd12:3456::a", 53, "TCP"),
    ("KMS", Place::Outside, "192.0.2.1", 443, "TCP"),
    ("KMS over IPv6", Place::Outside, "2001:db8::1", 443, "TCP"),
    ("a managed Redis", Place::Outside, "2001:db8::2", 6379, "TCP"),
    ("a Redis in the cluster", Place::OtherPod, "10.0.3.3", 6379, "TCP"),
    ("a sentinel in the cluster", Place::OtherPod, "10.0.3.4", 26379, "TCP"),
    ("Pod Identity", Place::Node, "169.254.170.23", 80, "TCP"),
    ("Pod Identity over IPv6", Place::Node, "fd00:ec2::23", 80, "TCP"),
];

const CLOSED: [Destination; 3] = [
    ("another pod on the backend's port", Place::OtherPod, "10.0.4.4", 8443, "TCP"),
    ("a database", Place::OtherPod, "10.0.4.5", 5432, "TCP"),
    ("a web server", Place::Outside, "192.0.2.2", 80, "TCP"),
];

fn may_reach(objects: &Objects, has_cilium: bool, (_, place, address, port, protocol): Destination) -> bool {
    let address: IpAddr = address.parse().unwrap();
    let is_port = |entry: &Value| entry["port"] == port && entry["protocol"].as_str().unwrap_or("TCP") == protocol;
    let is_peer = |peer: &Value| match peer["ipBlock"]["cidr"].as_str() {
        // Cilium matches only what is outside the cluster by its address.
        Some(range) => range.parse::<IpNet>().unwrap().contains(&address) && (!has_cilium || place == Place::Outside),
        None => {
            assert_eq!(*peer, json!({"podSelector": {"matchLabels": {"app.kubernetes.io/name": "login"}}}));
            place == Place::BackendPod
        }
    };
    let by_kubernetes = list(&objects.network_policy()["egress"]).iter().any(|rule| {
        let peers = list(&rule["to"]);
        list(&rule["ports"]).iter().any(is_port) && (peers.is_empty() || peers.iter().any(is_peer))
    });
    let by_cilium = objects.all("CiliumNetworkPolicy").any(|policy| {
        let rule = &policy["spec"]["egress"][0];
        objects.pod_has(&policy["spec"]["endpointSelector"]["matchLabels"])
            && (rule["toEntities"] == json!(["host"]) && place == Place::Node)
            && text(&rule["toPorts"][0]["ports"][0]["port"]) == port.to_string()
    });
    by_kubernetes || by_cilium
}

#[test]
#[ignore = "needs kubectl and Helm: use tests/run"]
fn the_gateway_reaches_what_it_needs_with_and_without_cilium() {
    for (objects, has_cilium) in [
        (Objects::from_bases(&["gateway"]), false),
        (Objects::from_bases(&["gateway", "cilium"]), true),
        (Objects::from_chart("kms", json!({})), false),
        (Objects::from_chart("kms", json!({"networkPolicy": {"podIdentity": "cilium"}})), true),
    ] {
        for destination in NEEDED {
            assert!(may_reach(&objects, has_cilium, destination), "{destination:?}, Cilium: {has_cilium}");
        }
        for destination in CLOSED {
            assert!(!may_reach(&objects, has_cilium, destination), "{destination:?}, Cilium: {has_cilium}");
        }
    }
}

#[test]
#[ignore = "needs Helm: use tests/run"]
fn an_empty_list_of_peers_closes_its_port() {
    let objects = Objects::from_chart("kms", json!({"networkPolicy": {"monitoring": []}}));
    let [only] = list(&objects.network_policy()["ingress"]) else { panic!("there should be one rule") };
    assert_eq!(only["ports"], json!([{"port": 4280}]));
}

#[test]
#[ignore = "needs kubectl and Helm: use tests/run"]
fn only_sealgate_reaches_the_backend() {
    for objects in [Objects::from_bases(&["gateway"]), Objects::from_chart("kms", json!({}))] {
        let is_backend =
            |spec: &&Value| spec["podSelector"]["matchLabels"] == json!({"app.kubernetes.io/name": "login"});
        let spec = objects.all("NetworkPolicy").map(|policy| &policy["spec"]).find(is_backend).unwrap();
        let [rule] = list(&spec["ingress"]) else { panic!("there should be one rule") };
        let [peer] = list(&rule["from"]) else { panic!("there should be one peer") };
        assert!(objects.pod_has(&peer["podSelector"]["matchLabels"]));
    }
}
