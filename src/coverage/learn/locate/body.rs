//! The probe in a request's body.
//!
//! Every byte is searched as it streams by, and that alone decides whether the probe crossed. To name the place, a body
//! is also kept and parsed if a decrypt route could take it.

use http::{HeaderMap, header::CONTENT_TYPE};
use zeroize::Zeroizing;

use super::{
    context::{Context, Located},
    json,
    multipart::Parts,
};
use crate::{
    body::MediaType,
    coverage::learn::{
        finding::{Obstacle, Place, Verdict},
        search::{BlindSpot, StreamSearch},
        traffic::Trait,
    },
};

pub struct BodyLocator {
    search: StreamSearch,
    label: Label,
    /// The body so far, unless it is multipart. It is emptied once the body is over the limit.
    kept: Zeroizing<Vec<u8>>,
    length: usize,
    located: Located,
}

/// What the body's `Content-Type` says.
enum Label {
    Json,
    Form,
    Multipart(Box<Parts>),
    Other,
}

impl BodyLocator {
    pub fn new(context: &Context, headers: &HeaderMap) -> Self {
        let media = MediaType::new(headers.get(CONTENT_TYPE).map_or(&[], |value| value.as_bytes()));
        let boundary = media.parameter("boundary").ok().flatten().filter(|boundary| !boundary.is_empty());
        let label = match boundary {
            Some(boundary) if media.is("multipart/form-data") => Label::Multipart(Box::new(Parts::new(&boundary))),
            _ if media.is_json() => Label::Json,
            _ if media.is("application/x-www-form-urlencoded") => Label::Form,
            _ => Label::Other,
        };
        let search = StreamSearch::of_body(&context.probe, headers);
        Self { search, label, kept: Zeroizing::default(), length: 0, located: Located::default() }
    }

    pub fn feed(&mut self, context: &Context, chunk: &[u8]) {
        self.search.feed(chunk);
        self.length = self.length.saturating_add(chunk.len());
        match &mut self.label {
            Label::Multipart(parts) => parts.feed(context, chunk, &mut self.located),
            _ if self.length <= context.body_limit => self.kept.extend_from_slice(chunk),
            _ => self.kept = Zeroizing::default(),
        }
    }

    /// Why some of the body was not searched.
    pub fn blind_spot(&self) -> Option<BlindSpot> {
        self.search.blind_spot()
    }

    pub fn finish(mut self, context: &Context) -> Located {
        let obstacle = self.locate_fields(context).err();
        let mut located = self.located;
        if !located.places.is_empty() || self.length == 0 {
            return located;
        }
        if self.search.has_found() {
            let is_upload = matches!(self.label, Label::Multipart(_));
            let otherwise = if is_upload { Obstacle::InFile } else { Obstacle::WithinValue };
            located.add_unsealable(Place::Body, obstacle.unwrap_or(otherwise));
        } else if let Some(obstacle) = obstacle {
            let noted = if obstacle == Obstacle::LargeBody { Trait::LargeBody } else { Trait::OtherBodyType };
            located.traits.insert(0, noted(context.method.clone()));
        }
        located
    }

    /// The error says why a decrypt route would not take this body.
    fn locate_fields(&mut self, context: &Context) -> Result<(), Obstacle> {
        let (body, located) = (self.kept.as_slice(), &mut self.located);
        // jQuery and curl call any text a form. Taken for one, a document would have values among its names.
        let is_document = matches!(body.trim_ascii_start().first(), Some(b'{' | b'[' | b'<' | b'"'));
        match self.label {
            _ if self.search.is_compressed() => {
                *located = Located::default();
                Err(Obstacle::CompressedBody)
            }
            Label::Multipart(_) => Ok(()),
            Label::Json | Label::Form if self.length > context.body_limit => Err(Obstacle::LargeBody),
            Label::Json => json::locate(context, body, located),
            Label::Form if !is_document => {
                for (name, value) in form_urlencoded::parse(body) {
                    context.locate_field(&name, value.as_bytes(), located);
                }
                Ok(())
            }
            Label::Form | Label::Other if is_document => {
                json::locate(context, body, located)?;
                // The script gives a body that it seals the type that fits. Any other client has to do so itself.
                for (_, verdict) in located.places.iter_mut().filter(|_| !context.is_from_browser) {
                    if matches!(verdict, Verdict::Unlisted | Verdict::Listed(_)) {
                        *verdict = Verdict::Unsealable(Obstacle::MislabelledJson);
                    }
                }
                if matches!(self.label, Label::Form) { Ok(()) } else { Err(Obstacle::OtherBodyType) }
            }
            Label::Form | Label::Other => Err(Obstacle::OtherBodyType),
        }
    }
}
