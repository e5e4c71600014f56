//! What the locators need to know of a request, and what they hand back.

use std::sync::Arc;

use http::HeaderName;

use super::ids;
use crate::{
    body::path::JsonPath,
    coverage::{
        learn::{
            finding::{Obstacle, Place, Verdict},
            search::Probe,
            traffic::Trait,
        },
        location::{self, Hop},
    },
    rules::Mode,
};

/// No form has more password fields than this, and naming a place in JSON takes a pass over the document.
const MOST_PLACES: usize = 32;
const MOST_TRAITS: usize = 256;

const USER_FIELDS: [&str; 6] = ["name", "user", "username", "user_name", "userid", "user_id"];

pub struct Context {
    pub probe: Arc<Probe>,
    pub method: String,
    /// What the rules in force list for this request.
    pub fields: Vec<(JsonPath, Mode)>,
    pub headers: Vec<(HeaderName, Mode)>,
    pub is_from_browser: bool,
    /// The value of `limits.request_body`.
    pub body_limit: usize,
}

/// What was found in one part of a request.
#[derive(Default)]
pub struct Located {
    /// The places that hold the probe, each with the verdict that applies on the client's side.
    pub places: Vec<(Place, Verdict)>,
    pub traits: Vec<Trait>,
    /// Whose password it is, by the request's own fields. It is only compared with the path, and never kept.
    pub user: Option<String>,
}

impl Located {
    pub fn has_room_for_places(&self) -> bool {
        self.places.len() < MOST_PLACES
    }

    pub fn has_room_for_traits(&self) -> bool {
        self.traits.len() < MOST_TRAITS
    }

    pub fn add(&mut self, place: Place, verdict: Verdict) {
        let found = (place, verdict);
        if self.has_room_for_places() && !self.places.contains(&found) {
            self.places.push(found);
        }
    }

    pub fn add_unsealable(&mut self, place: Place, obstacle: Obstacle) {
        self.add(place, Verdict::Unsealable(obstacle));
    }

    /// Takes a field that holds no probe.
    pub fn look_for_user(&mut self, name: &str, value: &[u8]) {
        if self.user.is_none() && USER_FIELDS.iter().any(|field| name.eq_ignore_ascii_case(field)) {
            self.user = str::from_utf8(value).ok().map(str::to_owned);
        }
    }

    pub fn add_trait(&mut self, noted: Trait) {
        if self.has_room_for_traits() {
            self.traits.push(noted);
        }
    }
}

impl Context {
    /// Whether a name is the same in every request, and so may be printed and listed.
    pub fn is_steady(&self, name: &str) -> bool {
        !ids::is_in_name(name) && !self.probe.is_in_name(name)
    }

    /// Judges a field of a form, or a part of a multipart body.
    pub fn locate_field(&self, name: &str, value: &[u8], located: &mut Located) {
        let entry = || location::exact(&[Hop::Member(name)]);
        if self.probe.is_in(name) {
            located.add_unsealable(Place::Body, Obstacle::InName);
        } else if !self.probe.is_in(value) {
            located.look_for_user(name, value);
            if !value.is_empty() && located.has_room_for_traits() && self.is_steady(name) {
                located.add_trait(Trait::OtherText(entry()));
            }
        } else if !self.is_steady(name) {
            located.add_unsealable(Place::Body, Obstacle::VaryingName);
        } else if self.probe.starts(value) {
            let listed = self.fields.iter().find(|(field, _)| field.lists_form_field(name));
            located.add(Place::Field(entry()), Verdict::of_listing(listed.map(|&(_, mode)| mode)));
        } else {
            located.add_unsealable(Place::Field(entry()), Obstacle::WithinValue);
        }
    }
}
