//! Named sets of rules. Each is a file in `config/presets/`, written like a user's own rules.

/// Each preset's name and text.
pub const PRESETS: &[(&str, &str)] = &[
    ("airlock", include_str!("../../config/presets/airlock.toml")),
    ("authelia", include_str!("../../config/presets/authelia.toml")),
    ("django", include_str!("../../config/presets/django.toml")),
    ("keycloak", include_str!("../../config/presets/keycloak.toml")),
    ("kratos", include_str!("../../config/presets/kratos.toml")),
    ("pingam", include_str!("../../config/presets/pingam.toml")),
    ("spring-security", include_str!("../../config/presets/spring-security.toml")),
];
