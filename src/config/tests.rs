use http::Method;
use proptest::{prelude::*, sample::Index};

use super::{Policy, Settings, Sources};
use crate::rules::{Glob, GlobSet, Mode};

impl Policy {
    /// For the tests of other modules too.
    pub fn of(toml: &str) -> Self {
        let toml = format!("upstream.url = 'http://127.0.0.1:9'\n{toml}");
        Settings::load(&Sources::built_in("test", &toml).unwrap()).unwrap().proxy.unwrap().policy
    }
}

/// The definition of a match, with no thought for speed.
fn matches(glob: &[&str], path: &[&str]) -> bool {
    match (glob, path) {
        (["**", rest @ ..], _) => (0..=path.len()).any(|skipped| matches(rest, &path[skipped..])),
        ([wanted, rest @ ..], [segment, others @ ..]) => {
            (*wanted == "*" || wanted.eq_ignore_ascii_case(segment)) && matches(rest, others)
        }
        _ => glob.is_empty() && path.is_empty(),
    }
}

fn segments(path: &str) -> Vec<&str> {
    path.split('/').skip(1).collect()
}

/// One change that leaves a path's meaning alone.
fn respell(path: &mut String, at: Index, how: u8) {
    let slashes: Vec<_> = path.match_indices('/').map(|(at, _)| at).chain([path.len()]).collect();
    let letters: Vec<_> = path.match_indices(|c| "login".contains(c)).map(|(at, _)| at).collect();
    match how {
        0..6 => path.insert_str(*at.get(&slashes), ["/", "/.", "/x/..", "/x/%2e%2E", "/x/..;y", "/;z"][how as usize]),
        _ if letters.is_empty() => {}
        _ => {
            let letter = *at.get(&letters);
            let byte = path.as_bytes()[letter];
            let spelling = if how == 6 { format!("%{byte:02X}") } else { char::from(byte).to_uppercase().to_string() };
            path.replace_range(letter..=letter, &spelling);
        }
    }
}

proptest! {
    #[test]
    fn the_trie_matches_what_each_glob_would(
        globs in prop::collection::vec(r"(/([abA]|\*|\*\*)){1,4}", 1..8),
        path in "(/[abB]){0,5}",
    ) {
        let mut set = GlobSet::new();
        globs.iter().enumerate().for_each(|(position, glob)| set.insert(&Glob::parse(glob).unwrap(), position));
        let mut found: Vec<_> = set.matches(segments(&path).into_iter()).collect();
        found.sort_unstable();
        let expected: Vec<_> = (0..globs.len()).filter(|&at| matches(&segments(&globs[at]), &segments(&path))).collect();
        prop_assert_eq!(found, expected);
    }

    #[test]
    fn no_spelling_of_a_path_escapes_its_rule(changes in prop::collection::vec((any::<Index>(), 0..8u8), 0..6)) {
        let policy = Policy::of("decrypt = [{ path = '/on/*/login', fields = ['password'] }]");
        let mut path = "/on/1/login".to_owned();
        changes.into_iter().for_each(|(at, how)| respell(&mut path, at, how));
        prop_assert!(policy.rules.route(&Method::POST, &path).is_enforced(), "{}", path);
        prop_assert!(!policy.rules.route(&Method::POST, &(path + "/other")).is_enforced());
    }
}

#[test]
fn a_rule_applies_in_any_backends_reading_of_a_path() {
    let policy = Policy::of("decrypt = [{ path = '/realms/*/login', fields = ['password'] }]");
    for path in [
        "/realms%2Fa/login",
        "/realms/a%2Fb/login",
        "/realms/a/login;x%2F..",
        "/realms/a//../login",
        "/realms\\a\\login",
    ] {
        assert!(policy.rules.route(&Method::POST, path).is_enforced(), "{path}");
    }
}

#[test]
fn the_first_rule_that_lists_a_field_sets_its_mode() {
    let rules = Policy::of(
        "decrypt = [
            { path = '/**', fields = ['Password'], mode = 'optional' },
            { path = ['/login', '/change'], fields = ['$.password'] },
            { path = '/change', fields = ['new'] },
        ]",
    )
    .rules;
    let (login, change) = (rules.route(&Method::POST, "/login"), rules.route(&Method::POST, "/change"));
    assert_eq!((login.is_enforced(), change.is_enforced()), (false, true));
    assert_eq!(
        ["password", "new", "other"].map(|name| change.query_mode(name)),
        [Some(Mode::Optional), Some(Mode::Enforce), None]
    );
}

#[test]
fn rates_are_limited_by_default_where_there_is_a_quota_or_a_known_client() {
    let rates = |toml: &str| {
        let limits = Policy::of(&format!("presets = ['airlock']\n{toml}")).limits;
        [limits.decrypts_per_second, limits.client_per_minute].map(|rate| rate.map(u32::from))
    };
    assert_eq!(rates(""), [None, None]);
    assert_eq!(rates("key = { provider = 'aws-kms', id = 'alias/login' }"), [Some(200), None]);
    assert_eq!(rates("server.trusted_proxies = ['10.0.0.0/8']"), [None, Some(600)]);
}

#[test]
fn a_message_names_what_cannot_be_seen_or_guessed() {
    for (toml, words) in [
        ("nonces.tll = '1m'", "did you mean nonces.tls or nonces.ttl?"),
        ("a = 1\rb = 2", "carriage return"),
        ("a =\u{A0}1", "no-break space"),
    ] {
        let problems = Sources::built_in("test", toml).and_then(|sources| Settings::load(&sources)).err().unwrap();
        assert!(problems.to_string().contains(words), "{problems}");
    }
}
