//! The probe in a request's line and headers.

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};
use http::{HeaderMap, HeaderName, HeaderValue, Method, Uri, header::AUTHORIZATION};
use zeroize::Zeroizing;

use super::{
    context::{Context, Located},
    ids,
};
use crate::coverage::{
    header,
    learn::{
        finding::{Obstacle, Place, Verdict},
        search::Probe,
        traffic::Trait,
    },
    location::{self, Hop},
};

pub fn in_request_line(context: &Context, method: &Method, uri: &Uri, located: &mut Located) {
    let probe = &context.probe;
    let authority = uri.authority().map_or("", |authority| authority.as_str());
    if probe.is_in(uri.path()) || probe.is_in(method.as_str()) || probe.is_in(authority) {
        located.add_unsealable(Place::RequestLine, Obstacle::InAddress);
    }
    let Some(query) = uri.query() else { return };
    let places_before = located.places.len();
    for (name, value) in form_urlencoded::parse(query.as_bytes()).filter(|(_, value)| !value.is_empty()) {
        if probe.is_in(&*value) {
            let shown = context.is_steady(&name).then(|| location::exact(&[Hop::Member(&name)]));
            located.add_unsealable(Place::Query(shown), Obstacle::InAddress);
        } else {
            located.add_trait(Trait::QueryParameter(name.to_lowercase()));
        }
    }
    if located.places.len() == places_before && probe.is_in(query) {
        located.add_unsealable(Place::Query(None), Obstacle::InAddress);
    }
}

pub fn in_headers(context: &Context, headers: &HeaderMap, located: &mut Located) {
    for (name, value) in holding_probe(&context.probe, headers) {
        let is_password = match *name {
            AUTHORIZATION => basic_password(value).is_some_and(|password| context.probe.starts(&password)),
            _ => context.probe.starts(value.as_bytes()),
        };
        let verdict = if context.probe.is_in_name(name.as_str()) {
            Verdict::Unsealable(Obstacle::InName)
        } else if !context.is_steady(name.as_str()) {
            Verdict::Unsealable(Obstacle::VaryingName)
        } else if !header::can_be_sealed(name) || context.method == "TRACE" {
            Verdict::Unsealable(Obstacle::ReservedHeader)
        } else if is_password {
            Verdict::of_listing(context.headers.iter().find(|(listed, _)| listed == name).map(|&(_, mode)| mode))
        } else {
            Verdict::Unsealable(Obstacle::WithinValue)
        };
        located.add(Place::Header(shown_name(&context.probe, name)), verdict);
    }
}

/// The headers or trailers that have the probe in their name or value.
pub fn holding_probe<'h>(
    probe: &Probe,
    headers: &'h HeaderMap,
) -> impl Iterator<Item = (&'h HeaderName, &'h HeaderValue)> {
    headers.iter().filter(|(name, value)| probe.is_in(value) || probe.is_in_name(name.as_str()))
}

/// A header's name with the usual capitals, or `*` if the name is itself a value.
pub fn shown_name(probe: &Probe, name: &HeaderName) -> String {
    if probe.is_in_name(name.as_str()) || ids::is_in_name(name.as_str()) {
        return "*".to_owned();
    }
    let capitalised = |word: &str| match word.split_at_checked(1) {
        Some((first, rest)) => first.to_ascii_uppercase() + rest,
        None => String::new(),
    };
    name.as_str().split('-').map(capitalised).collect::<Vec<_>>().join("-")
}

fn basic_password(value: &HeaderValue) -> Option<Zeroizing<Vec<u8>>> {
    let (scheme, credentials) = value.to_str().ok()?.split_once(' ')?;
    let lenient = GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent);
    let decoded = Zeroizing::new(GeneralPurpose::new(&alphabet::STANDARD, lenient).decode(credentials.trim()).ok()?);
    let password = &decoded[memchr::memchr(b':', &decoded)? + 1..];
    scheme.eq_ignore_ascii_case("basic").then(|| Zeroizing::new(password.to_vec()))
}
