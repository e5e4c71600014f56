//! Follows `<svg>` and `<math>`. In them `<title>`, `<style>` and `<script>` hold markup, and may close themselves.

use super::tag::TagName;

/// No real page nests SVG and HTML in each other this deeply.
const DEEPEST: usize = 32;

/// The open elements that switched between HTML and foreign content, outermost first.
#[derive(Default)]
pub struct ForeignContent(Vec<TagName>);

impl ForeignContent {
    /// Whether any of them is open, so that every tag may matter.
    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    /// Whether a tag that comes now is foreign, unless it is one that ends foreign content.
    pub fn is_current(&self) -> bool {
        self.0.last().is_some_and(|name| is_root(name.as_bytes()))
    }

    /// Returns whether the element is foreign.
    pub fn start_tag(&mut self, name: TagName, has_slash: bool) -> bool {
        if self.is_current() && breaks_out(name.as_bytes()) {
            self.leave();
        }
        let is_foreign = self.is_current() || is_root(name.as_bytes());
        let switches = is_root(name.as_bytes()) || (is_foreign && holds_html(name.as_bytes()));
        if switches && !has_slash && self.0.len() < DEEPEST {
            self.0.push(name);
        }
        is_foreign
    }

    pub fn end_tag(&mut self, name: TagName) {
        if let Some(index) = self.0.iter().rposition(|open| *open == name) {
            self.0.truncate(index);
        } else if self.is_current() && (breaks_out(name.as_bytes()) || is_container(name.as_bytes())) {
            self.leave();
        }
    }

    fn leave(&mut self) {
        while self.is_current() {
            self.0.pop();
        }
    }
}

fn is_root(name: &[u8]) -> bool {
    matches!(name, b"svg" | b"math")
}

fn holds_html(name: &[u8]) -> bool {
    matches!(name, b"foreignobject" | b"desc" | b"title" | b"mi" | b"mo" | b"mn" | b"ms" | b"mtext")
}

/// The HTML elements at which, by the standard, a browser leaves foreign content that was not closed.
#[rustfmt::skip]
fn breaks_out(name: &[u8]) -> bool {
    matches!(
        name,
        b"b" | b"big" | b"blockquote" | b"body" | b"br" | b"center" | b"code" | b"dd" | b"div" | b"dl" | b"dt" | b"em"
            | b"embed" | [b'h', b'1'..=b'6'] | b"head" | b"hr" | b"i" | b"img" | b"li" | b"listing" | b"menu" | b"meta"
            | b"nobr" | b"ol" | b"p" | b"pre" | b"ruby" | b"s" | b"small" | b"span" | b"strike" | b"strong" | b"sub"
            | b"sup" | b"table" | b"tt" | b"u" | b"ul" | b"var"
    )
}

/// Other HTML elements that often stand around an icon. Their end closes an `<svg>` that was left open.
fn is_container(name: &[u8]) -> bool {
    matches!(name, b"button" | b"label" | b"td" | b"th" | b"nav" | b"header" | b"footer" | b"section" | b"template")
}
