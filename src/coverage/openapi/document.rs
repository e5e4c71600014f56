//! Reads an API description with the files that it refers to, and follows `$ref`. Nothing is fetched.

use std::collections::HashMap;
use std::path::{self, Path};

use percent_encoding::percent_decode_str;
use serde_json::Value;
use serde_saphyr::{DuplicateKeyPolicy, NonFiniteFloatPolicy};
use url::Url;

use crate::text;

const MOST_FILES: usize = 20_000;
/// Longer chains of `$ref` are circles.
const MOST_HOPS: usize = 64;

pub struct Document {
    /// An array with a value for each file, in which every reference is an absolute URL.
    files: Value,
    /// From the URL of a file, an `$id` or an `$anchor` to a pointer into `files`, or to why the file is missing.
    places: HashMap<Url, Result<String, String>>,
    home: Url,
}

impl Document {
    pub fn read(file: &Path) -> Result<Self, String> {
        let home = path::absolute(file).ok().and_then(|path| Url::from_file_path(path).ok()).ok_or("it is no path")?;
        let mut loader = Loader::default();
        loader.add(home.clone(), parse(file)?);
        while let Some(url) = loader.wanted.pop() {
            loader.load(url);
        }
        let document = Self { files: loader.files.into(), places: loader.places, home };
        if document.root().get("openapi").or(document.root().get("swagger")).is_none() {
            return Err("it has no member `openapi` or `swagger`; name an OpenAPI 3 or Swagger 2 description".into());
        }
        Ok(document)
    }

    pub fn root(&self) -> &Value {
        &self.files[0]
    }

    /// What one reference names.
    pub fn target(&self, reference: &str) -> Result<&Value, String> {
        self.look_up(reference).map_err(|cause| format!("$ref {}: {cause}", self.as_written(reference)))
    }

    /// `value` itself, or what its chain of references ends in.
    pub fn resolve<'d>(&'d self, mut value: &'d Value) -> Result<&'d Value, String> {
        for _ in 0..MOST_HOPS {
            match value["$ref"].as_str() {
                Some(reference) => value = self.target(reference)?,
                None => return Ok(value),
            }
        }
        Err("a chain of $ref goes in a circle".into())
    }

    fn look_up(&self, reference: &str) -> Result<&Value, &str> {
        const ABSENT: &str = "nothing is there";
        let mut url = Url::parse(reference).map_err(|_| "it is no URL")?;
        let fragment = percent_decode_str(url.fragment().unwrap_or_default()).decode_utf8_lossy().into_owned();
        let is_anchor = !fragment.is_empty() && !fragment.starts_with('/');
        if !is_anchor {
            url.set_fragment(None);
        }
        let place = match self.places.get(&url) {
            Some(place) => place.as_deref().map_err(String::as_str)?,
            None if url.scheme() == "file" => return Err(ABSENT),
            None => return Err("nothing is fetched from the network; bundle the description into local files"),
        };
        self.files.pointer(&format!("{place}{}", if is_anchor { "" } else { &fragment })).ok_or(ABSENT)
    }

    fn as_written(&self, reference: &str) -> String {
        let relative = Url::parse(reference).ok().and_then(|url| self.home.make_relative(&url));
        relative.unwrap_or_else(|| reference.to_owned())
    }
}

/// The elements of an array, and none of anything else.
pub fn elements(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

/// The members of an object, and none of anything else.
pub fn members(value: &Value) -> impl Iterator<Item = (&str, &Value)> {
    value.as_object().into_iter().flatten().map(|(name, member)| (name.as_str(), member))
}

#[derive(Default)]
struct Loader {
    files: Vec<Value>,
    places: HashMap<Url, Result<String, String>>,
    wanted: Vec<Url>,
}

impl Loader {
    /// A file that cannot be read is an error only if a request needs it.
    fn load(&mut self, mut url: Url) {
        url.set_fragment(None);
        if self.places.contains_key(&url) || url.scheme() != "file" {
            return;
        }
        let parsed = match url.to_file_path() {
            _ if self.files.len() >= MOST_FILES => Err(format!("the description has over {MOST_FILES} files")),
            Ok(file) if file.is_file() => parse(&file),
            _ => Err("there is no such file".to_owned()),
        };
        match parsed {
            Ok(value) => self.add(url, value),
            Err(cause) => drop(self.places.insert(url, Err(cause))),
        }
    }

    fn add(&mut self, url: Url, mut value: Value) {
        let pointer = format!("/{}", self.files.len());
        self.index(&mut value, &url, &pointer);
        self.places.insert(url, Ok(pointer));
        self.files.push(value);
    }

    /// Notes the places that `value` names, and makes its references absolute. The parsers bound the depth.
    fn index(&mut self, value: &mut Value, file: &Url, pointer: &str) {
        for (keyword, sign) in [("$id", ""), ("$anchor", "#"), ("$dynamicAnchor", "#")] {
            if let Some(url) = value[keyword].as_str().and_then(|name| file.join(&format!("{sign}{name}")).ok()) {
                self.places.entry(url).or_insert_with(|| Ok(pointer.to_owned()));
            }
        }
        let mapping = value.pointer_mut("/discriminator/mapping").and_then(Value::as_object_mut);
        for subtype in mapping.into_iter().flat_map(|mapping| mapping.values_mut()) {
            let is_name = |name: &&str| !name.contains(['/', '#']) && !has_file_ending(name);
            if let Some(name) = subtype.as_str().filter(is_name) {
                *subtype = format!("#/components/schemas/{name}").into();
            }
            self.make_absolute(subtype, file);
        }
        match value {
            Value::Object(members) => {
                for (name, member) in members {
                    if name == "$ref" || name == "$dynamicRef" {
                        self.make_absolute(member, file);
                    }
                    self.index(member, file, &format!("{pointer}/{}", name.replace('~', "~0").replace('/', "~1")));
                }
            }
            Value::Array(elements) => {
                for (position, element) in elements.iter_mut().enumerate() {
                    self.index(element, file, &format!("{pointer}/{position}"));
                }
            }
            _ => {}
        }
    }

    fn make_absolute(&mut self, reference: &mut Value, file: &Url) {
        if let Some(url) = reference.as_str().and_then(|text| file.join(text).ok()) {
            *reference = url.as_str().into();
            self.wanted.push(url);
        }
    }
}

fn has_file_ending(name: &str) -> bool {
    [".json", ".yaml", ".yml"].iter().any(|ending| name.ends_with(ending))
}

/// By content, whatever the file is called. What is nearly JSON, with a trailing comma say, is often still YAML.
fn parse(file: &Path) -> Result<Value, String> {
    let text = text::read(file)?;
    serde_json::from_str(&text).or_else(|not_json| {
        serde_saphyr::from_str_with_options(&text, yaml_options()).map_err(|not_yaml| {
            if text.trim_start().starts_with('{') {
                format!("it is not valid JSON: {not_json}")
            } else {
                format!("it is not valid YAML: {}", not_yaml.without_snippet())
            }
        })
    })
}

fn yaml_options() -> serde_saphyr::Options {
    serde_saphyr::options! {
        // The defaults suit a settings file; large APIs have millions of nodes. Expansion of aliases stays bounded.
        budget: serde_saphyr::budget! {
            max_events: 20_000_000,
            max_nodes: 10_000_000,
            enforce_alias_anchor_ratio: false,
        },
        // As with JSON.
        duplicate_keys: DuplicateKeyPolicy::LastWins,
        strict_booleans: true,
        non_finite_float_policy: NonFiniteFloatPolicy::AsString,
    }
}
