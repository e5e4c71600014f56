//! Starts the suite in `tests/ingress/`.

use crate::browsers::run_suite;
use crate::support::tool;

#[test]
#[ignore = "needs nginx, Envoy, Redis and the browsers: use tests/run"]
fn logins_pass_through_nginx_and_envoy() {
    run_suite("tests/ingress/ingress.test.js", &[("ENVOY", tool("envoy/bin/envoy").as_os_str())]);
}
