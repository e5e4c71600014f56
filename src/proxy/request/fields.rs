//! Judges each field of a request by the rules. It does no I/O and opens nothing.

use memchr::memmem;

use super::found::{Exposed, Sealed};
use crate::{
    body::{Edits, Field, Format, Malformed, Slot, Value},
    protocol::{CHALLENGE_MEMBER, Envelope, EnvelopeError, Nonce},
    proxy::refusal::Refusal,
    rules::{Mode, Route},
};

/// Each envelope costs a call to the key service.
const MOST_ENVELOPES: usize = 8;

/// What a request holds.
pub struct Survey<'a> {
    route: &'a Route<'a>,
    /// The envelopes to open, and where their passwords go.
    pub sealed: Vec<Sealed>,
    pub slots: Vec<Slot>,
    pub exposed: Exposed,
    /// Passwords in clear in optional fields.
    pub plaintext: usize,
    fault: Option<Refusal>,
    envelopes_seen: usize,
}

impl<'a> Survey<'a> {
    pub fn new(route: &'a Route<'a>) -> Self {
        Self {
            route,
            sealed: Vec::new(),
            slots: Vec::new(),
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

    /// Shows `unlisted` the name and text of each field that no rule lists. Returns the edits that take out
    /// challenges which the client posted back.
    pub fn body(
        &mut self,
        format: &Format,
        body: &[u8],
        unlisted: &mut dyn FnMut(&str, &str),
    ) -> Result<Edits, Malformed> {
        let (paths, modes): (Vec<_>, Vec<_>) = self.route.fields().unzip();
        let edits = format.scan(body, &paths, CHALLENGE_MEMBER, &mut |Field { name, value, listed, slot }| {
            let mode = listed.and_then(|position| modes.get(position));
            let envelope = self.envelope_in(value, mode.is_some());
            let is_envelope = envelope.is_some();
            match (mode, envelope, value) {
                (_, _, Value::Empty) => {}
                (Some(_), Some(Ok(envelope)), _) => self.keep(envelope, name, slot),
                (Some(_), Some(Err(error)), _) => self.note(Refusal::EnvelopeMalformed(error)),
                (Some(Mode::Enforce), None, _) => self.note(Refusal::Required),
                (Some(Mode::Optional), None, _) => self.plaintext += 1,
                (None, Some(_), _) if !paths.is_empty() => self.note(Refusal::FieldUnlisted),
                (None, _, Value::Text(text)) => unlisted(name, text),
                (None, ..) => {}
            }
            is_envelope && !paths.is_empty()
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

    /// Notes what can be told of the envelopes in a body that does not parse.
    pub fn salvage(&mut self, body: &[u8]) {
        let seems_sealed = [b"\"key".as_slice(), b"\"iv"].iter().any(|member| memmem::find(body, member).is_some());
        self.exposed.add(Nonce::mentioned_in(body));
        self.exposed.cookie |= seems_sealed && self.exposed.named.is_empty();
    }

    /// The fault of the fields that the client should hear of first.
    pub fn verdict(&mut self) -> Result<(), Refusal> {
        let mut named = self.sealed.iter().filter_map(|sealed| sealed.envelope.nonce);
        if named.next().is_some_and(|first| named.any(|other| other != first)) {
            self.note(Refusal::EnvelopeMalformed(EnvelopeError::DifferentNonces));
        }
        self.fault.take().map_or(Ok(()), Err)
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

    fn keep(&mut self, envelope: Envelope, name: &str, slot: Slot) {
        if self.sealed.len() < MOST_ENVELOPES {
            self.sealed.push(Sealed { envelope, name: name.to_owned() });
            self.slots.push(slot);
        }
    }

    fn note(&mut self, fault: Refusal) {
        if self.fault.as_ref().is_none_or(|first| fault.code().precedes(first.code())) {
            self.fault = Some(fault);
        }
    }
}
