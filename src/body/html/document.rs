//! What happens at each tag of one page.

use std::mem;

use encoding_rs::Encoding;
use lol_html::html_content::{ContentType, DocumentEnd, Element, TextChunk};
use lol_html::{HandlerResult, RewriteStrSettings, element, end_tag, rewrite_str};

use super::attribute::{Attributes, escape};
use super::{Changes, Controls, EchoTest, MEMORY, Shared, policy};
use crate::body::MediaType;

pub struct Document {
    /// An answer without a tag, such as `OK`, is meant for a script to read.
    pub is_markup: bool,
    /// Until they have been written.
    tags: Shared<String>,
    /// The challenge's address, and the forms.
    page: Option<(String, Controls)>,
    echo: Option<EchoTest>,
    charset: Option<&'static Encoding>,
    templates: Shared<usize>,
    noscript: String,
}

impl Document {
    pub fn new(changes: Changes, charset: Option<&'static Encoding>) -> Self {
        let (tags, page) = changes.page.map(|page| (page.tags, (page.challenge, page.controls))).unzip();
        let (tags, templates) = (Shared::new(tags.unwrap_or_default().into()), Shared::default());
        Self { is_markup: false, tags, page, echo: changes.echo, charset, templates, noscript: String::new() }
    }

    pub fn element(&mut self, element: &mut Element) -> HandlerResult {
        self.is_markup = true;
        let name = element.tag_name();
        let is_policy = name == "meta" && self.attributes(element).is("http-equiv", "content-security-policy");
        // The script follows what declares the encoding, which browsers look for only near the start. It precedes
        // `<base>` and a policy, so that neither applies to it.
        if is_policy || !matches!(name.as_str(), "html" | "head" | "meta" | "title") {
            element.before(&self.tags.take(), ContentType::Html);
        }
        match name.as_str() {
            "head" => {
                let tags = self.tags.clone();
                element.on_end_tag(end_tag!(move |end| {
                    end.before(&tags.take(), ContentType::Html);
                    Ok(())
                }))
            }
            "meta" if is_policy => self.amend_policy(element),
            "meta" => {
                self.charset = self.charset.or_else(|| self.declared_charset(element));
                Ok(())
            }
            "template" if !element.has_attribute("shadowrootmode") => self.enter_template(element),
            _ => self.control(&name, element),
        }
    }

    /// To the parser the content of `<noscript>` is text. To the browser that needs it most, it may be a login form.
    pub fn noscript(&mut self, text: &mut TextChunk) -> HandlerResult {
        if self.noscript.len() > MEMORY {
            return Err("a <noscript> element is too large".into());
        }
        self.noscript.push_str(text.as_str());
        if !text.last_in_text_node() {
            text.remove();
            return Ok(());
        }
        let content = mem::take(&mut self.noscript);
        let handler = element!("*", |element| self.control(&element.tag_name(), element));
        let settings = RewriteStrSettings::new().with_strict(false).append_element_content_handler(handler);
        text.replace(&rewrite_str(&content, settings)?, ContentType::Html);
        Ok(())
    }

    pub fn end(&mut self, end: &mut DocumentEnd) {
        if self.is_markup {
            end.append(&self.tags.take(), ContentType::Html);
        }
    }

    fn control(&mut self, name: &str, element: &mut Element) -> HandlerResult {
        if let (Some(is_echo), "input") = (&self.echo, name) {
            let attributes = self.attributes(element);
            if attributes.is("type", "password") && attributes.get("value").is_some_and(|value| is_echo(&value)) {
                element.set_attribute("value", "")?;
            }
        }
        match &mut self.page {
            // Only a script can put a template to use, and it may look for an input before it attaches the copy.
            Some((_, controls)) if *self.templates.borrow() == 0 => controls.visit(name, element, self.charset),
            _ => Ok(()),
        }
    }

    fn enter_template(&self, element: &mut Element) -> HandlerResult {
        let templates = self.templates.clone();
        let leave = end_tag!(move |_| {
            *templates.borrow_mut() -= 1;
            Ok(())
        });
        // In SVG it may have no end.
        if element.on_end_tag(leave).is_ok() {
            *self.templates.borrow_mut() += 1;
        }
        Ok(())
    }

    fn amend_policy(&self, element: &mut Element) -> HandlerResult {
        let (Some((challenge, _)), Some(content)) = (&self.page, self.attributes(element).text("content")) else {
            return Ok(());
        };
        let amended = policy::allow_challenge(&content, challenge);
        if amended != content {
            element.set_attribute("content", &escape(&amended))?;
        }
        Ok(())
    }

    fn declared_charset(&self, meta: &Element) -> Option<&'static Encoding> {
        let attributes = self.attributes(meta);
        let label = attributes.text("charset").or_else(|| {
            let content = attributes.text("content").filter(|_| attributes.is("http-equiv", "content-type"))?;
            MediaType::new(content.as_bytes()).parameter("charset").ok()?
        })?;
        // A page that can say so in ASCII is not UTF-16.
        Encoding::for_label(label.as_bytes()).map(Encoding::output_encoding)
    }

    fn attributes<'e, 'r, 't>(&self, element: &'e Element<'r, 't>) -> Attributes<'e, 'r, 't> {
        Attributes { element, charset: self.charset }
    }
}
