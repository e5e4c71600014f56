//! Rewrites HTML as it streams: adds the script, detaches enforced inputs, and empties passwords that a backend echoes.
//!
//! The parser is told that every page is windows-1252, which maps each byte to a character and back. So no page can be
//! damaged by a wrong guess at its encoding, and only the few values that we compare are really decoded.

mod attribute;
mod controls;
mod document;
pub mod policy;
mod wide;

use std::cell::RefCell;
use std::mem;
use std::rc::Rc;

pub use attribute::Decoded;
pub use controls::{Controls, Listing};
use document::Document;
use encoding_rs::{Encoding, UTF_8, WINDOWS_1252};
pub use lol_html::errors::RewritingError;
use lol_html::{
    AsciiCompatibleEncoding, HtmlRewriter, MemorySettings, OutputSink, Settings, doctype, element, end, text,
};
use wide::Transcoder;

/// The most that is held of one tag, or of one `<noscript>`. Pages put whole images into attributes.
const MEMORY: usize = 16 << 20;

/// Enough for a byte-order mark.
const SNIFFED: usize = 3;

/// What to do to a response.
pub struct Changes {
    pub page: Option<Page>,
    pub echo: Option<EchoTest>,
}

/// Says whether a password input's value must be emptied.
pub type EchoTest = Box<dyn Fn(&Decoded) -> bool>;

/// What a `[[page]]` rule does.
pub struct Page {
    /// The markup that loads the script, in ASCII.
    pub tags: String,
    /// The challenge's address, as a Content-Security-Policy names it.
    pub challenge: String,
    pub controls: Controls,
}

pub struct Rewriter {
    stage: Stage,
}

enum Stage {
    Sniffing { start: Vec<u8>, charset: Option<&'static Encoding>, changes: Box<Changes> },
    Parsing(Box<Parser>),
    Ended,
}

struct Parser {
    /// `None` once it has ended.
    html: Option<HtmlRewriter<'static, Output>>,
    output: Output,
    transcoder: Option<Transcoder>,
}

#[derive(Clone, Default)]
struct Output(Shared<Vec<u8>>);

/// State that several of the parser's handlers change. They take turns, so no borrow meets another.
type Shared<T> = Rc<RefCell<T>>;

impl Rewriter {
    /// `charset` is what `Content-Type` declares.
    pub fn new(changes: Changes, charset: Option<&'static Encoding>) -> Self {
        Self { stage: Stage::Sniffing { start: Vec::new(), charset, changes: Box::new(changes) } }
    }

    /// Returns as much of the new page as is ready. After the last chunk, or an error, it returns nothing more.
    pub fn write(&mut self, chunk: &[u8], is_last: bool) -> Result<Vec<u8>, RewritingError> {
        match mem::replace(&mut self.stage, Stage::Ended) {
            Stage::Sniffing { mut start, charset, changes } => {
                start.extend_from_slice(chunk);
                if start.len() < SNIFFED && !is_last {
                    self.stage = Stage::Sniffing { start, charset, changes };
                    return Ok(Vec::new());
                }
                self.stage = Stage::Parsing(Box::new(Parser::new(&start, charset, *changes)));
                self.write(&start, is_last)
            }
            Stage::Parsing(mut parser) => {
                let bytes = parser.write(chunk, is_last)?;
                self.stage = if is_last { Stage::Ended } else { Stage::Parsing(parser) };
                Ok(bytes)
            }
            Stage::Ended => Ok(Vec::new()),
        }
    }
}

impl Parser {
    fn new(start: &[u8], declared: Option<&'static Encoding>, mut changes: Changes) -> Self {
        // PHP, among others, calls every answer HTML. Markup inside a JSON string is no place for a script.
        let mut marks = start.iter().filter(|byte| !byte.is_ascii_whitespace());
        if matches!((marks.next(), marks.next()), (Some(b'{' | b'['), Some(b'"')) | (Some(b'['), Some(b'{'))) {
            changes.page = None;
        }
        let charset = Encoding::for_bom(start).map(|(marked, _)| marked).or(declared);
        let transcoder = charset.and_then(Transcoder::if_needed);
        let document = Document::new(changes, if transcoder.is_some() { Some(UTF_8) } else { charset });
        let output = Output::default();
        Self { html: Some(HtmlRewriter::new(settings(document), output.clone())), output, transcoder }
    }

    fn write(&mut self, chunk: &[u8], is_last: bool) -> Result<Vec<u8>, RewritingError> {
        let decoded = self.transcoder.as_mut().map(|transcoder| transcoder.decode(chunk, is_last));
        if let Some(html) = &mut self.html {
            html.write(decoded.as_ref().map_or(chunk, String::as_bytes))?;
        }
        if let Some(html) = self.html.take_if(|_| is_last) {
            html.end()?;
        }
        let bytes = self.output.0.take();
        Ok(self.transcoder.as_mut().map(|transcoder| transcoder.encode(&bytes, is_last)).unwrap_or(bytes))
    }
}

fn settings(document: Document) -> Settings<'static, 'static> {
    let document = Rc::new(RefCell::new(document));
    let [for_doctype, for_element, for_noscript, for_end] = [(); 4].map(|()| document.clone());
    Settings::new()
        .with_encoding(AsciiCompatibleEncoding::new(WINDOWS_1252).unwrap_or_else(AsciiCompatibleEncoding::utf_8))
        .with_memory_settings(MemorySettings::new().with_max_allowed_memory_usage(MEMORY))
        // Strict parsing gives up on markup that browsers accept.
        .with_strict(false)
        .append_document_content_handler(doctype!(move |_| {
            for_doctype.borrow_mut().is_markup = true;
            Ok(())
        }))
        .append_element_content_handler(element!("*", move |element| for_element.borrow_mut().element(element)))
        .append_element_content_handler(text!("noscript", move |text| for_noscript.borrow_mut().noscript(text)))
        .append_document_content_handler(end!(move |end| {
            for_end.borrow_mut().end(end);
            Ok(())
        }))
}

impl OutputSink for Output {
    fn handle_chunk(&mut self, chunk: &[u8]) {
        self.0.borrow_mut().extend_from_slice(chunk);
    }
}
