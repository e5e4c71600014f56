//! What happens at each tag of one answer.

use std::mem;

use encoding_rs::Encoding;

use super::controls::Controls;
use super::policy;
use super::scan::{Tag, Token};
use crate::body::echo::Echoes;
use crate::body::{Edits, MediaType};
use crate::text::escape_html;

/// What a `[[page]]` rule does.
pub struct Page {
    /// The markup that loads the script, in ASCII.
    pub tags: String,
    /// The challenge's address, as a Content-Security-Policy names it.
    pub challenge: String,
    pub controls: Controls,
    /// Whether a browser may show the answer as it is. Otherwise a script has fetched it, and a fragment is no page.
    pub may_be_shown: bool,
}

/// What an answer that is called HTML turns out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Its markup starts with a doctype, `<html>`, `<head>`, `<body>` or `<frameset>`.
    WholePage,
    /// It starts with another tag, as both fragments and sloppy pages do.
    Fragment,
    /// It has no tag: JSON, for instance, or `OK`.
    Data,
}

pub struct Editor {
    /// It is `None` until the first tag.
    pub shape: Option<Shape>,
    /// The encoding that the answer has declared so far.
    pub charset: Option<&'static Encoding>,
    /// Its script tags are taken out when they are written into the page.
    page: Option<Page>,
    open_templates: usize,
}

impl Editor {
    pub fn new(page: Option<Page>, charset: Option<&'static Encoding>) -> Self {
        Self { shape: None, charset, page, open_templates: 0 }
    }

    pub fn wants_all_tags(&self) -> bool {
        let waits = |page: &Page| !page.tags.is_empty() || page.controls.wants_all_tags();
        self.shape.is_none() || self.page.as_ref().is_some_and(waits)
    }

    pub fn read(&mut self, token: &Token, echoes: Option<&Echoes>, edits: &mut Edits) {
        match token {
            Token::Doctype => self.note_shape(Shape::WholePage),
            Token::Tag(tag) if tag.is_end_tag => self.end_tag(tag, edits),
            Token::Tag(tag) => {
                let is_outer = matches!(tag.name.as_bytes(), b"html" | b"head" | b"body" | b"frameset");
                self.note_shape(if is_outer { Shape::WholePage } else { Shape::Fragment });
                self.start_tag(tag, edits);
                if let Some(echoes) = echoes.filter(|_| tag.name.as_bytes() == b"input") {
                    self.empty_echo(tag, echoes, edits);
                }
            }
        }
    }

    /// Returns the script tags if the page had no other place for them.
    pub fn finish(&mut self) -> String {
        self.note_shape(Shape::Data);
        self.page.take().map(|page| page.tags).unwrap_or_default()
    }

    fn note_shape(&mut self, shape: Shape) {
        if self.shape.is_none() {
            self.shape = Some(shape);
            self.page.take_if(|page| shape == Shape::Data || (shape == Shape::Fragment && !page.may_be_shown));
        }
    }

    fn start_tag(&mut self, tag: &Tag, edits: &mut Edits) {
        let name = tag.name.as_bytes();
        let is_policy = name == b"meta" && tag.has_keyword("http-equiv", "content-security-policy");
        // The script follows what declares the encoding, which browsers look for only near the start. It precedes
        // `<base>` and a policy, so that neither applies to it.
        if is_policy || !matches!(name, b"html" | b"head" | b"meta" | b"title") {
            self.write_script_before(tag, edits);
        }
        match name {
            b"meta" if is_policy => self.amend_policy(tag, edits),
            b"meta" => self.charset = self.charset.or_else(|| declared_charset(tag)),
            b"template" if tag.has_end && !tag.is_foreign && !tag.is_self_closed => {
                let is_shown = self.open_templates == 0 && tag.attribute("shadowrootmode").is_some();
                self.open_templates += usize::from(!is_shown);
            }
            _ => {
                let charset = self.charset;
                if let Some(controls) = self.live_controls() {
                    controls.start_tag(tag, charset, edits);
                }
            }
        }
    }

    fn end_tag(&mut self, tag: &Tag, edits: &mut Edits) {
        match tag.name.as_bytes() {
            b"head" if self.shape.is_some() => self.write_script_before(tag, edits),
            b"template" => self.open_templates = self.open_templates.saturating_sub(1),
            _ => {
                if let Some(controls) = self.live_controls() {
                    controls.end_tag(tag, edits);
                }
            }
        }
    }

    /// Only a script can put a template to use, and it may look for an input before it attaches the copy.
    fn live_controls(&mut self) -> Option<&mut Controls> {
        self.page.as_mut().filter(|_| self.open_templates == 0).map(|page| &mut page.controls)
    }

    fn write_script_before(&mut self, tag: &Tag, edits: &mut Edits) {
        if let Some(page) = self.page.as_mut().filter(|page| tag.has_start && !page.tags.is_empty()) {
            edits.replace(tag.span.start..tag.span.start, mem::take(&mut page.tags).into_bytes());
        }
    }

    fn amend_policy(&self, meta: &Tag, edits: &mut Edits) {
        let (Some(page), Some(content), true) = (&self.page, meta.attribute("content"), meta.has_end) else { return };
        let written = content.text(self.charset);
        let amended = policy::allow_challenge(&written, &page.challenge);
        if amended != written {
            edits.replace(content.span, format!(r#"content="{}""#, escape_html(&amended)).into_bytes());
        }
    }

    /// An input that is meant for a password loses even one that is a plain word, which the echo guard would leave.
    fn empty_echo(&self, input: &Tag, echoes: &Echoes, edits: &mut Edits) {
        let Some(value) = input.attribute("value").filter(|_| input.is_whole()) else { return };
        let has_password_name =
            || input.attribute("name").is_some_and(|name| echoes.is_field(&name.text(self.charset)));
        if (input.has_keyword("type", "password") || has_password_name()) && echoes.claim(value.text(self.charset)) {
            edits.replace(value.span, br#"value="""#.to_vec());
        }
    }
}

fn declared_charset(meta: &Tag) -> Option<&'static Encoding> {
    let label = meta.attribute("charset").map(|label| label.text(None)).or_else(|| {
        let content = meta.attribute("content").filter(|_| meta.has_keyword("http-equiv", "content-type"))?;
        MediaType::new(content.text(None).as_bytes()).parameter("charset").ok()?
    })?;
    // A page that can say so in ASCII is not UTF-16.
    Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
}
