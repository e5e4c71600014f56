//! Named sets of rules. Each is a file in `config/presets/`, written like a user's own rules.

/// Each preset's name and text.
pub const PRESETS: &[(&str, &str)] = &[
    ("airlock", include_str!("../../config/presets/airlock.toml")),
    ("allauth", include_str!("../../config/presets/allauth.toml")),
    ("authelia", include_str!("../../config/presets/authelia.toml")),
    ("django", include_str!("../../config/presets/django.toml")),
    ("java-ee", include_str!("../../config/presets/java-ee.toml")),
    ("keycloak", include_str!("../../config/presets/keycloak.toml")),
    ("kratos", include_str!("../../config/presets/kratos.toml")),
    ("pingam", include_str!("../../config/presets/pingam.toml")),
    ("spring-security", include_str!("../../config/presets/spring-security.toml")),
    ("wordpress", include_str!("../../config/presets/wordpress.toml")),
];
