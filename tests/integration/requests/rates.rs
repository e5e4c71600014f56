//! Rate limits: per client, and on the key service.

use serde_json::json;

use crate::support::{Client, Gate, JSON, Kms, PASSWORD, eventually, start};

const LIMITED: &str = "429 RATE_LIMITED";
/// So low that nothing is refilled while a test runs.
const TWO_EACH: &str = "server.trusted_proxies = ['127.0.0.0/8', '10.0.0.0/8']\nlimits.client_per_minute = 2";

#[test]
fn a_clients_burst_is_its_rate_and_leaves_the_others_theirs() {
    let (_backend, gate) = start(TWO_EACH);
    assert_eq!(["192.0.2.1"; 3].map(|chain| fetch(&gate, chain)), ["200", "200", LIMITED]);
    let wait = from(&gate, "192.0.2.1").get("/_sealgate/challenge").header("retry-after").unwrap().parse::<u32>();
    assert!((1..=60).contains(&wait.unwrap()));
    assert_eq!(from(&gate, "192.0.2.1").get("/elsewhere").outcome(), "200");
    assert_eq!(from(&gate, "192.0.2.2").login().outcome(), "200");
}

#[test]
fn the_client_is_the_rightmost_address_outside_the_trusted_proxies() {
    let (_backend, gate) = start(TWO_EACH);
    let chains = ["198.51.100.1, 192.0.2.1", "198.51.100.2,192.0.2.1, 10.1.1.1", "10.2.2.2, 192.0.2.1:5555, 10.3.3.3"];
    assert_eq!(chains.map(|chain| fetch(&gate, chain)), ["200", "200", LIMITED]);
}

#[test]
fn a_trusted_server_that_names_no_client_stands_for_all_its_users() {
    let (_backend, gate) = start(TWO_EACH);
    assert_eq!(["10.1.1.1"; 3].map(|chain| fetch(&gate, chain)), ["200"; 3]);
    assert_eq!([(); 3].map(|()| gate.client().login().outcome()), ["200"; 3]);
}

#[test]
fn an_untrusted_peer_cannot_pose_as_many_clients() {
    let (_backend, gate) = start("server.trusted_proxies = ['10.0.0.0/8']\nlimits.client_per_minute = 2");
    assert_eq!(["192.0.2.1", "192.0.2.2", "192.0.2.3"].map(|chain| fetch(&gate, chain)), ["200", "200", LIMITED]);
}

#[test]
fn an_ipv6_client_is_its_64_and_a_mapped_address_is_ipv4() {
    let (_backend, gate) = start(TWO_EACH);
    for chains in [
        ["2001:db8::1", "2001:db8::ffff:2", "[2001:db8::3]:443", "2001:db8:0:1::1"],
        ["192.0.2.1", "::ffff:192.0.2.1", "192.0.2.1", "::ffff:192.0.2.2"],
    ] {
        assert_eq!(chains.map(|chain| fetch(&gate, chain)), ["200", "200", LIMITED, "200"]);
    }
}

#[test]
fn over_its_limit_a_client_gets_no_challenge_by_other_ways() {
    let (_backend, gate) = start(TWO_EACH);
    let client = from(&gate, "192.0.2.1");
    assert_eq!(["/start"; 3].map(|target| client.get(target).outcome()), ["200", "200", LIMITED]);
    let response = client.send_password(PASSWORD);
    assert_eq!(response.outcome(), "400 E2EE_REQUIRED");
    assert!(!response.text().contains("nonce\""));
}

#[test]
fn decrypts_are_limited_per_client_too_and_a_refused_envelope_dies() {
    let (_backend, gate) = start(TWO_EACH);
    let bodies = ["192.0.2.11", "192.0.2.12", "192.0.2.13"].map(|helper| from(&gate, helper).login_body());
    let send = |chain, body| from(&gate, chain).post("/login", JSON, body).outcome();
    assert_eq!(bodies.each_ref().map(|body| send("192.0.2.1", body)), ["200", "200", LIMITED]);
    assert_eq!(send("192.0.2.2", &bodies[2]), "400 E2EE_NONCE_INVALID");
}

#[test]
fn behind_an_unknown_ingress_no_address_is_limited() {
    let (_backend, gate) = start("");
    let mut wire = gate.client().connect();
    let request = gate.client().head("GET", "/_sealgate/challenge");
    assert!((0..1000).all(|_| wire.send(&request).response().status == 200));
}

#[test]
fn behind_a_trusted_one_a_client_gets_600_a_minute() {
    let (_backend, gate) = start("server.trusted_proxies = ['127.0.0.0/8']");
    let mut wire = gate.client().connect();
    let request = from(&gate, "192.0.2.1").head("GET", "/_sealgate/challenge");
    let first_refused = (0..10_000).position(|_| wire.send(&request).response().status == 429);
    assert!(first_refused >= Some(600), "{first_refused:?}");
}

#[test]
fn the_key_services_budget_holds_and_refills() {
    let kms = Kms::start();
    let (_backend, gate) = start(&format!("{}aws.timeout = '50s'\nlimits.decrypts_per_second = 1", kms.settings()));
    let client = gate.client();
    kms.forget_calls();
    let outcomes: Vec<_> = (0..40).map(|_| client.login().outcome()).collect();
    let count = |outcome| outcomes.iter().filter(|found| *found == outcome).count();
    assert!(count("200") > 0 && count(LIMITED) > 0 && count("200") + count(LIMITED) == 40, "{outcomes:?}");
    assert_eq!(kms.calls("Decrypt").len(), count("200"));
    eventually("the budget is refilled", || client.login().outcome() == "200");
}

#[test]
fn a_limit_counts_envelopes_not_requests() {
    let (_backend, gate) = start(TWO_EACH);
    let client = from(&gate, "192.0.2.1");
    assert_eq!([change_password(&client), client.login().outcome()], ["200", LIMITED]);
}

#[test]
fn a_limit_of_one_does_not_rule_out_a_password_change() {
    let (_backend, gate) = start("limits.decrypts_per_second = 1");
    assert_eq!(change_password(&gate.client()), "200");
}

#[test]
fn junk_without_an_open_nonce_does_not_use_up_the_budget() {
    let (_backend, gate) = start("limits.decrypts_per_second = 1");
    let (junk, good) = (gate.client().challenge().seal(PASSWORD), gate.client().login_body());
    assert!((0..20).all(|_| gate.client().send_password(&*junk).outcome() == "400 E2EE_NONCE_INVALID"));
    assert_eq!(gate.client().post("/login", JSON, good).outcome(), "200");
}

fn from(gate: &Gate, chain: &str) -> Client {
    gate.client().with_header("X-Forwarded-For", chain)
}

fn fetch(gate: &Gate, chain: &str) -> String {
    from(gate, chain).get("/_sealgate/challenge").outcome()
}

fn change_password(client: &Client) -> String {
    let challenge = client.challenge();
    let body = json!({"oldPassword": challenge.seal("old"), "newPassword": challenge.seal("new")});
    client.post_json("/change", &body).outcome()
}
