//! The fields of a JSON request.

use std::collections::HashMap;

use encoding_rs::Encoding;

use super::{
    diagnosis::ANOTHER_ENCODING,
    document::{Document, Kind, Node},
};
use crate::body::{
    Edits, Field, Malformed, Slot, Value,
    path::{Case, JsonPath},
};

/// Deep enough for any login, and shallow enough to recurse on.
const MAX_DEPTH: usize = 64;

/// How much of an array's name its elements inherit. Each is shown with that name, so a visitor that reads it would
/// otherwise take the product of the name's and the array's lengths.
const INHERITED_NAME: usize = 256;

/// See [`crate::body::Format::scan`].
pub fn scan(
    body: &[u8],
    charset: &'static Encoding,
    listed: &[&JsonPath],
    unwanted: &str,
    visit: &mut dyn FnMut(Field) -> bool,
) -> Result<Edits, Malformed> {
    let document = Document::parse(body, MAX_DEPTH)?;
    let mut walk = Walk { listed: HashMap::new(), charset, unwanted, visit, edits: Edits::default() };
    let mut repeats = false;
    for (position, path) in listed.iter().enumerate() {
        let selection = path.select(document.root(), Case::Any);
        repeats |= selection.repeats;
        for node in selection.nodes {
            walk.listed.entry(node.index()).or_insert(position);
        }
    }
    // Before the checks below, so that the caller learns of the envelopes in a body that it will refuse.
    walk.node(document.root(), "");
    if repeats {
        Err(Malformed::RepeatedMember)
    } else if reads_alike(body, charset) {
        Ok(walk.edits)
    } else {
        Err(Malformed::Json { at: Encoding::utf8_valid_up_to(body), cause: ANOTHER_ENCODING })
    }
}

/// Whether a backend that decodes the body finds its strings' ends where we did. In Shift JIS, for instance, the
/// second byte of a character can be a backslash.
fn reads_alike(body: &[u8], charset: &'static Encoding) -> bool {
    let is_syntax = |byte: &&u8| matches!(byte, b'"' | b'\\');
    charset.decode_without_bom_handling_and_without_replacement(body).is_some_and(|text| {
        text.as_bytes() == body || text.as_bytes().iter().filter(is_syntax).eq(body.iter().filter(is_syntax))
    })
}

struct Walk<'a> {
    /// From a node's index to that of the first path that lists it.
    listed: HashMap<usize, usize>,
    charset: &'static Encoding,
    unwanted: &'a str,
    visit: &'a mut dyn FnMut(Field) -> bool,
    edits: Edits,
}

impl Walk<'_> {
    fn node(&mut self, node: Node, name: &str) {
        let listed = self.listed.get(&node.index()).copied();
        let text = node.text();
        let is_keyed = node.children().any(|member| member.is_named("key") || member.is_named("iv"));
        let keyed = is_keyed.then(|| flattened(node));
        let value = match (&text, &keyed) {
            (Some(text), _) => Value::of_text(text),
            (_, Some(object)) => Value::Keyed(object),
            _ if node.kind() == Kind::Null => Value::Empty,
            _ => Value::Other,
        };
        let is_of_interest = listed.is_some() || matches!(value, Value::Text(_) | Value::Keyed(_));
        if is_of_interest && (self.visit)(Field { name, value, listed, slot: Slot::new(node.span(), self.charset) }) {
            return;
        }
        node.remove_members(self.unwanted, &mut self.edits);
        let inherited = &name[..name.floor_char_boundary(INHERITED_NAME)];
        for child in node.children() {
            if !child.is_named(self.unwanted) {
                self.node(child, child.name().as_deref().unwrap_or(inherited));
            }
        }
    }
}

/// An object's source with `0` for each container in it. Otherwise nested objects would be read once per level.
fn flattened(object: Node) -> Vec<u8> {
    let mut edits = Edits::default();
    let start = object.span().start;
    for member in object.children().filter(|member| matches!(member.kind(), Kind::Object | Kind::Array)) {
        edits.replace(member.span().start - start..member.span().end - start, vec![b'0']);
    }
    edits.apply(object.source())
}
