//! Keeps a browser that runs no script from sending an enforced password.
//!
//! An input without a name is not submitted, so its name moves to another attribute, from where the script brings it
//! back. Unlike a `form` attribute, this keeps the tie that the parser makes between a form in a table and its inputs.

use std::cell::OnceCell;

use encoding_rs::Encoding;
use url::Url;

use super::scan::{Attribute, Tag};
use crate::body::Edits;

/// The script removes it. It is not `<noscript>`, since it must also show where JavaScript is on and ours is missing.
const NOTICE: &str = concat!(
    r#"<sealgate-notice role="alert"><br/><strong>Your password cannot be sent: "#,
    "it is encrypted with JavaScript, which is off or did not load.</strong><br/></sealgate-notice>",
);

/// A longer path counts as unknown, since each control of a form has the form's path matched against the rules.
const LONGEST_PATH: usize = 2048;

/// What the decrypt rules say about forms.
pub trait Listing {
    /// Whether a form that posts to `path` has this field enforced. `None` if no rule lists it there.
    fn enforces(&self, path: &str, name: &str) -> Option<bool>;
    fn enforces_anything_at(&self, path: &str) -> bool;
    fn enforces_anywhere(&self, name: &str) -> bool;
    /// Is told of each password input that a form posts to `path`, and that no rule lists there.
    fn report_unlisted(&self, path: &str, name: &str);
}

/// Follows the forms of one page.
pub struct Controls {
    listing: Box<dyn Listing>,
    page_path: String,
    /// The address in the page's first `<base>`.
    base: Option<String>,
    is_in_form: bool,
    /// The open form. It is `None` also where we cannot tell which form the browser takes a control to be in.
    form: Option<Form>,
    /// Whether the present control has lost an attribute, so that a notice must follow it.
    owes_notice: bool,
    /// The end tag that a notice is to follow.
    notice_after: Option<&'static [u8]>,
}

struct Form {
    action: String,
    is_post: bool,
    /// Most forms have no password, so the action is resolved only when a control asks for it.
    path: OnceCell<Option<String>>,
}

impl Controls {
    /// `path` is the page's own.
    pub fn new(listing: Box<dyn Listing>, path: &str) -> Self {
        let page_path = path.to_owned();
        Self { listing, page_path, base: None, is_in_form: false, form: None, owes_notice: false, notice_after: None }
    }

    /// Whether it waits for an end tag that the scanner would skip.
    pub(super) fn wants_all_tags(&self) -> bool {
        self.notice_after.is_some()
    }

    pub(super) fn end_tag(&mut self, tag: &Tag, edits: &mut Edits) {
        if tag.name.as_bytes() == b"form" {
            (self.is_in_form, self.form) = (false, None);
        }
        if tag.has_end && self.notice_after.take_if(|name| *name == tag.name.as_bytes()).is_some() {
            add_notice(tag, edits);
        }
    }

    pub(super) fn start_tag(&mut self, tag: &Tag, charset: Option<&'static Encoding>, edits: &mut Edits) {
        let text_of = |name| tag.attribute(name).map(|attribute| attribute.text(charset));
        match tag.name.as_bytes() {
            b"base" if self.base.is_none() && !tag.is_foreign => self.base = text_of("href"),
            b"form" if !tag.is_foreign => {
                // Browsers ignore a form inside another, but we may have missed the other's end.
                let is_known = !self.is_in_form && tag.is_whole();
                let (action, is_post) = (text_of("action").unwrap_or_default(), tag.has_keyword("method", "post"));
                self.form = is_known.then(|| Form { action, is_post, path: OnceCell::new() });
                self.is_in_form = true;
            }
            b"input" => self.control(tag, None, charset, edits),
            b"button" => self.control(tag, Some(b"button"), charset, edits),
            b"textarea" => self.control(tag, Some(b"textarea"), charset, edits),
            _ => {}
        }
    }

    fn control(
        &mut self,
        tag: &Tag,
        end_tag: Option<&'static [u8]>,
        charset: Option<&'static Encoding>,
        edits: &mut Edits,
    ) {
        let is_enforced = |action: &Attribute| {
            self.resolve(&action.text(charset)).is_none_or(|path| self.listing.enforces_anything_at(&path))
        };
        if let Some(action) = tag.attribute("formaction").filter(is_enforced) {
            // The inputs before this button were judged by the form's own action. This method sends nothing.
            let had_method = set_aside(tag, "formmethod", edits);
            let no_method = if had_method { "" } else { r#"data-sealgate-formmethod="" "# };
            let at = action.span.start;
            edits.replace(at..at, format!(r#"{no_method}formmethod="dialog" "#).into_bytes());
            self.owes_notice = true;
        } else if tag.name.as_bytes() != b"button"
            && let Some(name) = tag.attribute("name")
            && self.must_detach(tag, &name.text(charset))
        {
            self.owes_notice |= set_aside(tag, "name", edits);
        }

        if tag.has_end && self.owes_notice {
            self.owes_notice = false;
            match end_tag.filter(|_| !tag.is_self_closed) {
                Some(name) => self.notice_after = Some(name),
                None => add_notice(tag, edits),
            }
        }
    }

    /// It also reports a password input that no rule lists.
    fn must_detach(&self, tag: &Tag, name: &str) -> bool {
        let is_enforced_anywhere = self.listing.enforces_anywhere(name);
        let is_password = !name.is_empty() && tag.has_keyword("type", "password");
        if !is_enforced_anywhere && !is_password {
            return false;
        }
        let own_form = self.form.as_ref().filter(|_| tag.is_whole() && tag.attribute("form").is_none());
        let Some(form) = own_form else { return is_enforced_anywhere };
        let Some(path) = form.path.get_or_init(|| self.resolve(&form.action)) else { return is_enforced_anywhere };
        if let Some(is_enforced) = self.listing.enforces(path, name) {
            return is_enforced;
        }
        if is_password && form.is_post {
            self.listing.report_unlisted(path, name);
        }
        // Without an action or a POST, the form is most likely meant for a script, which sends it somewhere else.
        is_enforced_anywhere && (!form.is_post || matches!(form.action.trim(), "" | "#"))
    }

    /// The path that a browser sends a form with this action to.
    fn resolve(&self, action: &str) -> Option<String> {
        let base = self.base.as_deref().filter(|_| !action.is_empty()).unwrap_or_default();
        if self.page_path.len().max(base.len()) > LONGEST_PATH && !action.starts_with('/') {
            return None;
        }
        // Hosts are never compared, since an ingress may have changed ours.
        let url = if action.starts_with('/') {
            Url::parse("http://host/").ok()?
        } else {
            let page = Url::parse(&format!("http://host{}", self.page_path)).ok()?;
            page.join(base).unwrap_or(page)
        };
        Some(url.join(action).ok()?.path().to_owned()).filter(|path| path.len() <= LONGEST_PATH)
    }
}

/// Moves an attribute to where the script looks for it, and says whether the tag had it. Its repeats move too, since
/// the browser would use the next of them.
fn set_aside(tag: &Tag, name: &str, edits: &mut Edits) -> bool {
    let edits_before = edits.len();
    for attribute in tag.attributes().filter(|attribute| attribute.is_named(name)) {
        let value = attribute.source.split(|&byte| byte == b'"').collect::<Vec<_>>().join(b"&quot;".as_slice());
        edits.replace(attribute.span, [b"data-sealgate-", name.as_bytes(), b"=\"", &value, b"\""].concat());
    }
    edits.len() > edits_before
}

fn add_notice(tag: &Tag, edits: &mut Edits) {
    edits.replace(tag.span.end..tag.span.end, NOTICE.as_bytes().to_vec());
}
