//! Keeps a browser that runs no script from sending an enforced password.
//!
//! An input without a name is not submitted, so its name moves to another attribute, from where the script brings it
//! back. Unlike a `form` attribute, this keeps the tie that the parser makes between a form in a table and its inputs.

use encoding_rs::Encoding;
use lol_html::html_content::ContentType;
use lol_html::html_content::Element;
use lol_html::{HandlerResult, end_tag};
use url::Url;

use super::Shared;
use super::attribute::Attributes;

/// The script removes it. It is not `<noscript>`, since it must also show where JavaScript is on and ours is missing.
const NOTICE: &str = concat!(
    r#"<sealgate-notice role="alert"><br/><strong>Your password cannot be sent: "#,
    "it is encrypted with JavaScript, which is off or did not load.</strong><br/></sealgate-notice>",
);

/// What the decrypt rules say about forms.
pub trait Listing {
    /// Whether a form that posts to `path` has this field enforced. `None` if no rule lists it there.
    fn enforces(&self, path: &str, name: &str) -> Option<bool>;
    fn enforces_anything_at(&self, path: &str) -> bool;
    fn enforces_anywhere(&self, name: &str) -> bool;
}

/// Follows the forms of one page.
pub struct Controls {
    listing: Box<dyn Listing>,
    address: Option<Url>,
    base: Option<Url>,
    /// `None` where we cannot tell which form the browser takes a control to be in.
    form: Option<Form>,
    is_in_form: Shared<bool>,
}

struct Form {
    path: String,
    /// Without an action or a POST, the form is most likely meant for a script, which sends it somewhere else.
    is_explicit: bool,
}

impl Controls {
    /// `path` is the page's own.
    pub fn new(listing: Box<dyn Listing>, path: &str) -> Self {
        // Hosts are never compared, since an ingress may have changed ours.
        let address = Url::parse(&format!("http://host{path}")).ok();
        Self { listing, address, base: None, form: None, is_in_form: Shared::default() }
    }

    pub(super) fn visit(
        &mut self,
        tag: &str,
        element: &mut Element,
        charset: Option<&'static Encoding>,
    ) -> HandlerResult {
        let attributes = Attributes { element, charset };
        match tag {
            "base" if self.base.is_none() => self.base = attributes.text("href").and_then(|href| self.resolve(&href)),
            "form" => {
                self.form = self.read_form(&attributes);
                self.enter_form(element);
            }
            "input" | "button" if attributes.text("formaction").is_some_and(|action| self.is_enforced(&action)) => {
                // The inputs before this button were judged by the form's own action. This method sends nothing.
                set_aside(element, "formmethod")?;
                element.set_attribute("formmethod", "dialog")?;
            }
            "input" | "textarea" if self.must_detach(&attributes) => set_aside(element, "name")?,
            _ => {}
        }
        Ok(())
    }

    fn read_form(&self, attributes: &Attributes) -> Option<Form> {
        // Browsers ignore a form inside another, but we may have missed the other's end.
        if *self.is_in_form.borrow() {
            return None;
        }
        let action = attributes.text("action").unwrap_or_default();
        let is_explicit = attributes.is("method", "post") && !matches!(action.trim(), "" | "#");
        Some(Form { path: self.resolve(&action)?.path().to_owned(), is_explicit })
    }

    fn enter_form(&self, element: &mut Element) {
        *self.is_in_form.borrow_mut() = true;
        let is_in_form = self.is_in_form.clone();
        // The parser also calls this at the end of an element around the form, which does not end it for a browser.
        // A form without an end, as in SVG, stays open.
        let _ = element.on_end_tag(end_tag!(move |end| {
            *is_in_form.borrow_mut() &= end.name() != "form";
            Ok(())
        }));
    }

    fn must_detach(&self, attributes: &Attributes) -> bool {
        let Some(name) = attributes.text("name").filter(|name| self.listing.enforces_anywhere(name)) else {
            return false;
        };
        let is_in_own_form = *self.is_in_form.borrow() && !attributes.element.has_attribute("form");
        let form = self.form.as_ref().filter(|_| is_in_own_form);
        form.is_none_or(|form| self.listing.enforces(&form.path, &name).unwrap_or(!form.is_explicit))
    }

    fn is_enforced(&self, action: &str) -> bool {
        self.resolve(action).is_some_and(|url| self.listing.enforces_anything_at(url.path()))
    }

    fn resolve(&self, reference: &str) -> Option<Url> {
        let base = self.base.as_ref().filter(|_| !reference.is_empty());
        base.or(self.address.as_ref())?.join(reference).ok()
    }
}

/// Moves an attribute to where the script looks for it, and tells the user.
fn set_aside(element: &mut Element, name: &str) -> HandlerResult {
    element.set_attribute(&format!("data-sealgate-{name}"), &element.get_attribute(name).unwrap_or_default())?;
    element.remove_attribute(name);
    element.after(NOTICE, ContentType::Html);
    Ok(())
}
