//! Each preset against a scripted backend. `tests/apps/` has the real products.

use serde_json::json;

use super::preset;
use crate::support::{Challenge, FORM, MEMBER, PASSWORD, Reply, form};

const HTML: &str = "text/html";
const SCRIPT: &str = "/_sealgate/sealgate.js";

/// Checks that the page has the script, and that each `PATH FIELD` is opened and enforced, in a form and in JSON.
#[track_caller]
fn protects(entry: &str, page: &str, routes: &[&str]) {
    let (backend, gate) = preset(entry);
    let client = gate.client();
    for (path, field) in routes.iter().map(|route| route.split_once(' ').unwrap()) {
        assert_eq!(client.post(path, FORM, form(&[(field, &client.challenge().seal(PASSWORD))])).outcome(), "200");
        assert_eq!(backend.last().form(), [(field.into(), PASSWORD.into())], "{path}");
        assert_eq!(client.post_json(path, &json!({ field: PASSWORD })).outcome(), "400 E2EE_REQUIRED", "{path}");
    }
    backend.reply(Reply::new(HTML, "<!doctype html><p>"));
    assert!(client.get(page).text().contains(SCRIPT));
}

#[test]
fn django() {
    let routes = [
        "/shop/accounts/login/?next=/ password",
        "/shop/accounts/password_change/ old_password",
        "/shop/accounts/reset/MQ/set-password/ new_password2",
        "/shop/admin/auth/user/add/ password1",
        "/shop/admin/people/member/7/password/ password2",
    ];
    protects("{ name = 'django', prefix = '/shop' }", "/shop/", &routes);
}

#[test]
fn keycloak() {
    let routes = [
        "/realms/a/login-actions/authenticate?session_code=1 password",
        "/realms/a/login-actions/registration password-confirm",
        "/auth/realms/a/login-actions/required-action password-new",
    ];
    protects("'keycloak'", "/auth/realms/a/protocol/openid-connect/auth", &routes);
}

#[test]
fn keycloaks_admin_console_gets_the_script() {
    for console in ["/admin/master/console/", "/auth/admin/shop/console/"] {
        protects("'keycloak'", console, &[]);
    }
}

#[test]
fn wordpress() {
    let routes = [
        "/wp-login.php pwd",
        "/blog/wp-login.php?action=resetpass pass1",
        "/wp-login.php?action=postpass post_password",
        "/wp-admin/profile.php pass2",
        "/wp-admin/user-edit.php pass1",
        "/wp-admin/network/user-new.php pass1",
        "/site/wp-admin/user/profile.php pass1",
        "/wp-admin/setup-config.php?step=2 pwd",
        "/wp-admin/install.php?step=2 admin_password",
        "/wp-admin/install.php?step=2 admin_password2",
        "/wp-admin/update.php?action=upgrade-plugin password",
    ];
    protects("'wordpress'", "/2026/01/a-protected-post/", &routes);
}

#[test]
fn wordpress_takes_posts_and_media_of_any_size() {
    let (backend, gate) = preset("'wordpress'");
    let content = "a".repeat(2 << 20);
    for path in ["/wp-admin/post.php", "/wp-admin/admin-ajax.php", "/wp-json/wp/v2/media", "/index.php?rest_route=/"] {
        assert_eq!(gate.client().post(path, FORM, form(&[("content", &content)])).outcome(), "200", "{path}");
        assert!(backend.last().body.ends_with(content.as_bytes()));
    }
}

#[test]
fn java_ee() {
    let routes = ["/j_security_check j_password", "/shop/orders/j_security_check;jsessionid=1A2B j_password"];
    protects("'java-ee'", "/shop/orders/7", &routes);
}

#[test]
fn allauth() {
    let routes = [
        "/accounts/login/ password",
        "/accounts/signup/ password2",
        "/accounts/reauthenticate/ password",
        "/accounts/password/change/ oldpassword",
        "/accounts/password/set/ password1",
        "/accounts/password/reset/key/1z-set-password/ password1",
        "/accounts/password/reset/complete/ password2",
        "/_allauth/browser/v1/auth/login password",
        "/_allauth/browser/v1/auth/signup password",
        "/_allauth/browser/v1/auth/reauthenticate password",
        "/_allauth/browser/v1/auth/password/reset password",
        "/api/users/browser/v1/account/password/change current_password",
        "/api/users/browser/v1/account/password/change new_password",
    ];
    protects("'allauth'", "/", &routes);
}

#[test]
fn spring_security() {
    protects("'spring-security'", "/login?error", &["/login password"]);
}

#[test]
fn kratos() {
    let routes = ["login", "registration", "settings"].map(|flow| format!("/self-service/{flow}?flow=1 password"));
    protects("'kratos'", "/ui/login", &routes.each_ref().map(String::as_str));
    let (_backend, gate) = preset("'kratos'");
    assert_eq!(gate.client().get("/self-service/login/api").json()[MEMBER]["type"], "KMS");
}

#[test]
fn authelia() {
    let routes = [
        "/api/firstfactor password",
        "/api/firstfactor/reauthenticate password",
        "/api/secondfactor/password password",
        "/api/reset-password password",
        "/api/change-password old_password",
        "/api/change-password new_password",
    ];
    protects("'authelia'", "/", &routes);
}

#[test]
fn pingam() {
    let (backend, gate) = preset("'pingam'");
    let (client, path) = (gate.client(), "/am/json/realms/root/authenticate");
    for kind in ["PasswordCallback", "ValidatedCreatePasswordCallback"] {
        let step = |password: &str| {
            let name = json!({ "type": "NameCallback", "input": [{ "value": "bob" }] });
            json!({ "callbacks": [name, { "type": kind, "input": [{ "value": password }, { "value": false }] }] })
        };
        backend.reply(Reply::json(step("")));
        let mut answer = client.request("POST", path, "").json();
        answer["callbacks"][1]["input"][0]["value"] = Challenge::within(&answer).seal(PASSWORD).into();
        assert_eq!(client.post_json(path, &answer).outcome(), "200");
        assert_eq!(backend.last().json(), step(PASSWORD));
        assert_eq!(client.post_json(path, &step(PASSWORD)).outcome(), "400 E2EE_REQUIRED");
    }
}
