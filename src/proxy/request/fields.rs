//! Judges each field and header of a request by the rules. It does no I/O and opens nothing.

use http::{HeaderMap, Method};

use super::{
    found::{Exposed, Sealed},
    header_password::{self, HeaderSlot},
};
use crate::{
    body::{Edits, Field, Format, Malformed, Slot, Value},
    protocol::{CHALLENGE_MEMBER, Envelope, EnvelopeError, Nonce},
    proxy::refusal::Refusal,
    rules::{Mode, Route, is_trace},
};

/// Each envelope costs a call to the key service.
const MOST_ENVELOPES: usize = 8;

/// What a request holds.
pub struct Survey<'a> {
    route: &'a Route<'a>,
    /// The envelopes to open, and where their passwords go.
    pub sealed: Vec<Sealed>,
    pub destinations: Vec<Destination>,
    pub exposed: Exposed,
    /// Passwords in clear in optional fields.
    pub plaintext: usize,
    fault: Option<Refusal>,
    envelopes_seen: usize,
}

/// Where an opened password goes.
pub enum Destination {
    Body(Slot),
    Header(HeaderSlot),
}

impl<'a> Survey<'a> {
    pub fn new(route: &'a Route<'a>) -> Self {
        Self {
            route,
            sealed: Vec::new(),
            destinations: Vec::new(),
            exposed: Exposed::default(),
            plaintext: 0,
            fault: None,
            envelopes_seen: 0,
        }
    }

    /// Nothing in a query is ever opened: it would end up in the backend's access log.
    pub fn query(&mut self, query: &str) {
        let _ = Format::QUERY.scan(query.as_bytes(), &[], CHALLENGE_MEMBER, &mut |Field { name, value, .. }| {
            self.misplaced(self.route.query_mode(name), value)
        });
    }

    /// Judges the listed headers. On a route that lists some, an envelope in any other header is refused.
    pub fn headers(&mut self, method: &Method, headers: &HeaderMap) {
        for name in headers.keys() {
            let mode = self.route.header_mode(name);
            for (line, value) in headers.get_all(name).iter().enumerate() {
                let Some((text, slot)) = header_password::find(name, line, value) else { continue };
                let value = if text.is_empty() { Value::Empty } else { Value::Text(&text) };
                match mode {
                    Some(_) if is_trace(method) => {
                        self.envelope_in(value, true);
                        self.note(Refusal::RequestMalformed(
                            "TRACE would send the password's header back. Leave it out.",
                        ));
                    }
                    Some(mode) => _ = self.listed(mode, name.as_str(), value, Destination::Header(slot)),
                    None => _ = self.misplaced(None, value),
                }
            }
        }
    }

    /// Shows `unlisted` each field that no rule lists. Returns the edits that take out challenges which the client
    /// posted back.
    pub fn body(&mut self, format: &Format, body: &[u8], unlisted: &mut dyn FnMut(&Field)) -> Result<Edits, Malformed> {
        let (paths, modes): (Vec<_>, Vec<_>) = self.route.fields().unzip();
        let edits = format.scan(body, &paths, CHALLENGE_MEMBER, &mut |field| {
            if let Some(&mode) = field.listed.and_then(|position| modes.get(position)) {
                return self.listed(mode, field.name, field.value, Destination::Body(field.slot));
            }
            // Where no rule lists any field, an envelope is the backend's business.
            let is_stray_envelope = self.envelope_in(field.value, false).is_some() && !paths.is_empty();
            if is_stray_envelope {
                self.note(Refusal::FieldUnlisted)
            } else {
                unlisted(&field)
            }
            is_stray_envelope
        })?;
        // jQuery and curl call JSON a form unless told otherwise, and many backends read it as JSON all the same.
        if format.is_form() && !paths.is_empty() {
            let _ = Format::JSON.scan(body, &paths, CHALLENGE_MEMBER, &mut |Field { value, listed, .. }| {
                self.misplaced(listed.and_then(|position| modes.get(position)).copied(), value)
            });
        }
        if self.envelopes_seen > MOST_ENVELOPES && !paths.is_empty() {
            Err(Malformed::TooManyEnvelopes)
        } else {
            Ok(edits)
        }
    }

    /// The fault of the fields that the client should hear of first.
    pub fn verdict(&mut self) -> Result<(), Refusal> {
        let mut named = self.sealed.iter().filter_map(|sealed| sealed.envelope.nonce);
        if named.next().is_some_and(|first| named.any(|other| other != first)) {
            self.note(Refusal::EnvelopeMalformed(EnvelopeError::DifferentNonces));
        }
        self.fault.take().map_or(Ok(()), Err)
    }

    /// Judges a value in a listed place. Returns whether it is an envelope.
    fn listed(&mut self, mode: Mode, name: &str, value: Value, destination: Destination) -> bool {
        let envelope = self.envelope_in(value, true);
        let is_envelope = envelope.is_some();
        match (envelope, mode) {
            _ if matches!(value, Value::Empty) => {}
            (Some(Ok(_)), _) if self.sealed.len() == MOST_ENVELOPES => self.note(Malformed::TooManyEnvelopes.into()),
            (Some(Ok(envelope)), _) => {
                self.sealed.push(Sealed { envelope, name: name.to_owned() });
                self.destinations.push(destination);
            }
            (Some(Err(error)), _) => self.note(Refusal::EnvelopeMalformed(error)),
            (None, Mode::Enforce) => self.note(Refusal::Required),
            (None, Mode::Optional) => self.plaintext += 1,
        }
        is_envelope
    }

    /// Judges a value in a place where nothing is opened. Returns whether it is an envelope.
    fn misplaced(&mut self, mode: Option<Mode>, value: Value) -> bool {
        let is_envelope = self.envelope_in(value, mode.is_some()).is_some();
        match (mode, is_envelope, value) {
            (_, _, Value::Empty) | (None, false, _) => {}
            (Some(Mode::Enforce), ..) => self.note(Refusal::Required),
            (_, true, _) => self.note(Refusal::FieldUnlisted),
            (Some(Mode::Optional), false, _) => self.plaintext += 1,
        }
        is_envelope
    }

    /// Outside a listed field only a well-formed envelope counts: other text may have any shape.
    fn envelope_in(&mut self, value: Value, is_listed: bool) -> Option<Result<Envelope, EnvelopeError>> {
        let json = match value {
            Value::Text(text) if Envelope::is_meant(text) => text.trim_start().as_bytes(),
            Value::Keyed(object) => object,
            _ => return None,
        };
        let envelope = Some(Envelope::parse(json)).filter(|envelope| is_listed || envelope.is_ok())?;
        self.envelopes_seen += 1;
        let names_one = match &envelope {
            Ok(envelope) => self.exposed.add(envelope.nonce),
            Err(_) => self.exposed.add(Nonce::mentioned_in(json)),
        };
        self.exposed.cookie |= !names_one;
        Some(envelope)
    }

    fn note(&mut self, fault: Refusal) {
        if self.fault.as_ref().is_none_or(|first| fault.code().precedes(first.code())) {
            self.fault = Some(fault);
        }
    }
}
