//! What JSON Schema says about one value: whether it is text, and what it holds.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ptr;

use serde_json::Value;

use super::document::{Document, elements, members};
use super::password::is_string;
use crate::coverage::location::Hop;

pub struct Schemas<'d> {
    document: &'d Document,
    /// For a named schema, those that extend it with `allOf`.
    heirs: HashMap<*const Value, Vec<&'d Value>>,
}

/// All schemas that may apply to one value. A password in any alternative counts, so `allOf` and `oneOf` are alike.
pub struct Merged<'d> {
    /// Sorted by address, without those that only point to others.
    pub parts: Vec<&'d Value>,
    /// References that lead nowhere.
    pub gaps: Vec<String>,
}

impl<'d> Schemas<'d> {
    pub fn new(document: &'d Document) -> Self {
        let root = document.root();
        let mut heirs: HashMap<_, Vec<_>> = HashMap::new();
        for (_, heir) in members(&root["components"]["schemas"]).chain(members(&root["definitions"])) {
            let bases = document.resolve(heir).into_iter().flat_map(|heir| elements(&heir["allOf"]));
            for base in bases.filter_map(|base| document.resolve(base).ok()) {
                heirs.entry(ptr::from_ref(base)).or_default().push(heir);
            }
        }
        Self { document, heirs }
    }

    pub fn merge(&self, schemas: &[&'d Value]) -> Merged<'d> {
        let mut merged = Merged { parts: Vec::new(), gaps: Vec::new() };
        let mut seen = HashSet::new();
        // With each schema, whether it was reached as a base: a subtype does not have its siblings' fields.
        let mut pending: Vec<_> = schemas.iter().map(|&schema| (schema, false)).collect();
        while let Some((schema, is_base)) = pending.pop() {
            if !seen.insert((ptr::from_ref(schema), is_base)) {
                continue;
            }
            let mut references = vec![&schema["$ref"], &schema["$dynamicRef"]];
            let mut alike: Vec<_> = elements(&schema["oneOf"]).chain(elements(&schema["anyOf"])).collect();
            if !is_base && schema.get("discriminator").is_some() && alike.is_empty() {
                references.extend(members(&schema["discriminator"]["mapping"]).map(|(_, subtype)| subtype));
                alike.extend(self.heirs.get(&ptr::from_ref(schema)).into_iter().flatten());
            }
            for reference in references.into_iter().filter_map(Value::as_str) {
                match self.document.target(reference) {
                    Ok(target) => alike.push(target),
                    Err(gap) => merged.gaps.push(gap),
                }
            }
            alike.extend(["then", "else"].into_iter().filter_map(|keyword| schema.get(keyword)));
            alike.extend(members(&schema["dependentSchemas"]).map(|(_, dependent)| dependent));
            pending.extend(alike.into_iter().map(|other| (other, is_base)));
            // An `allOf` of one, without fields beside it, only attaches a description.
            let extends = schema["allOf"].get(1).is_some() || schema.get("properties").is_some();
            pending.extend(elements(&schema["allOf"]).map(|base| (base, is_base || extends)));
            if members(schema).any(|(keyword, _)| keyword != "$ref") {
                merged.parts.push(schema);
            }
        }
        merged.parts.sort_by_key(|&part| ptr::from_ref(part));
        merged.parts.dedup_by_key(|part| ptr::from_ref(*part));
        merged
    }

    /// The schemas of the members and elements that a request may have.
    pub fn children(&self, merged: &Merged<'d>) -> BTreeMap<Hop<'d>, Vec<&'d Value>> {
        let mut children: BTreeMap<_, Vec<_>> = BTreeMap::new();
        let mut add = |hop, schema: &'d Value| {
            let resolved = self.document.resolve(schema).unwrap_or(schema);
            if *schema != false && schema["readOnly"] != true && resolved["readOnly"] != true {
                children.entry(hop).or_default().push(schema);
            }
        };
        for part in &merged.parts {
            members(&part["properties"]).for_each(|(name, schema)| add(Hop::Member(name), schema));
            members(&part["patternProperties"]).for_each(|(_, schema)| add(Hop::AnyMember, schema));
            for tuple in [&part["prefixItems"], &part["items"]] {
                elements(tuple).zip(0..).for_each(|(schema, index)| add(Hop::Element(index), schema));
            }
            for (keyword, hop) in [
                ("additionalProperties", Hop::AnyMember),
                ("unevaluatedProperties", Hop::AnyMember),
                ("items", Hop::AnyElement),
                ("additionalItems", Hop::AnyElement),
                ("contains", Hop::AnyElement),
            ] {
                part.get(keyword).filter(|schema| schema.is_object()).into_iter().for_each(|schema| add(hop, schema));
            }
        }
        children
    }
}

impl Merged<'_> {
    pub fn has_format(&self, format: &str) -> bool {
        self.parts.iter().any(|part| part["format"].as_str().is_some_and(|own| own.trim().eq_ignore_ascii_case(format)))
    }

    /// It is said to be a string, or nothing is said about its type.
    pub fn may_be_text(&self) -> bool {
        let said: Vec<bool> = self.parts.iter().copied().filter_map(is_string).collect();
        said.is_empty() || said.contains(&true)
    }
}
