//! What a build says when the settings need a Cargo feature that it lacks.

pub fn left_out(feature: &str) -> String {
    format!("this binary was built without the feature `{feature}`; build it without --no-default-features")
}
