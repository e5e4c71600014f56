//! The requests of an API, read alike from OpenAPI 3 and Swagger 2.

use http::Method;
use serde_json::{Value, json};

use super::document::{Document, elements, members};
use super::{routes, security};
use crate::{body::MediaType, config::Audit};

const METHODS: [&str; 9] = ["get", "put", "post", "delete", "options", "head", "patch", "trace", "query"];

pub struct Operation<'d> {
    pub method: Method,
    /// The path as the description has it.
    pub template: &'d str,
    pub globs: Vec<String>,
    pub inputs: Vec<Input<'d>>,
    /// The headers in which its security schemes take a password.
    pub password_headers: Vec<&'d str>,
    /// Why some of it could not be read.
    pub gaps: Vec<String>,
}

/// A body or a parameter.
pub struct Input<'d> {
    pub carrier: Carrier,
    /// A parameter's name.
    pub name: Option<&'d str>,
    pub schema: &'d Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Carrier {
    Json,
    Form,
    Multipart,
    /// Such as XML, which sealgate does not read.
    OtherBody,
    Query,
    Header,
    Cookie,
    Path,
}

/// All operations, and why any path could not be read. Callbacks and webhooks are left out: the API sends those.
pub fn read<'d>(document: &'d Document, audit: &Audit) -> (Vec<Operation<'d>>, Vec<String>) {
    let (mut operations, mut gaps) = (Vec::new(), Vec::new());
    let mut resolve = |what: &str, value| {
        document.resolve(value).unwrap_or_else(|gap| {
            gaps.push(format!("{what}: {gap}"));
            &Value::Null
        })
    };
    for (template, own) in members(resolve("paths", &document.root()["paths"])) {
        if template.starts_with("x-") {
            continue;
        }
        // A path may have members beside its `$ref`.
        let shared = resolve(template, own);
        let member = |name: &str| own.get(name).unwrap_or(&shared[name]);
        for name in METHODS.into_iter().filter(|name| !member(name).is_null()) {
            let Ok(method) = name.to_ascii_uppercase().parse() else { continue };
            let source = resolve(template, member(name));
            let password_headers = security::password_headers(document, source, audit);
            let mut operation =
                Operation { method, template, globs: vec![], inputs: vec![], password_headers, gaps: vec![] };
            operation.read_servers(document, [&source["servers"], member("servers")]);
            operation.read_parameters(document, source, member("parameters"));
            operation.read_body(document, &source["requestBody"]);
            operations.push(operation);
        }
    }
    (operations, gaps)
}

impl<'d> Operation<'d> {
    fn read_servers(&mut self, document: &Document, own: [&Value; 2]) {
        let root = document.root();
        let swagger = json!([{ "url": format!("//host/{}", root["basePath"].as_str().unwrap_or_default()) }]);
        let nearest = own.into_iter().chain([&root["servers"]]).find(|servers| servers.get(0).is_some());
        match routes::globs(nearest.unwrap_or(&swagger), self.template) {
            Ok(globs) => self.globs = globs,
            Err(gap) => self.gaps.push(gap),
        }
    }

    fn read_parameters(&mut self, document: &'d Document, source: &'d Value, of_path: &'d Value) {
        let consumes = source.get("consumes").unwrap_or(&document.root()["consumes"]);
        let mut seen = Vec::new();
        for parameter in elements(&source["parameters"]).chain(elements(of_path)) {
            let parameter = self.resolve(document, parameter);
            let (name, place) = (parameter["name"].as_str(), parameter["in"].as_str());
            // The operation's own parameter replaces the path's.
            if seen.contains(&(name, place)) {
                continue;
            }
            seen.push((name, place));
            let carrier = match place {
                Some("body") => {
                    self.read_swagger_body(consumes, &parameter["schema"]);
                    continue;
                }
                Some("formData") => Carrier::Form,
                Some("query") => Carrier::Query,
                Some("header") => Carrier::Header,
                Some("cookie") => Carrier::Cookie,
                Some("path") => Carrier::Path,
                _ => continue,
            };
            // In Swagger 2, a parameter is its own schema.
            let in_content = members(&parameter["content"]).find_map(|(_, media)| media.get("schema"));
            let schema = parameter.get("schema").or(in_content).unwrap_or(parameter);
            // By default, the members of an object in a query are parameters of their own.
            let is_object = self.resolve(document, schema).get("properties").is_some();
            let explodes = carrier == Carrier::Query && is_object && parameter["style"] != "deepObject";
            self.inputs.push(Input { carrier, name: name.filter(|_| !explodes), schema });
        }
    }

    fn read_swagger_body(&mut self, consumes: &Value, schema: &'d Value) {
        let mut carriers: Vec<_> = elements(consumes).filter_map(Value::as_str).map(Carrier::of).collect();
        if carriers.is_empty() {
            carriers.push(Carrier::Json);
        }
        self.inputs.extend(carriers.into_iter().map(|carrier| Input { carrier, name: None, schema }));
    }

    fn read_body(&mut self, document: &'d Document, body: &'d Value) {
        for (media_type, media) in members(&self.resolve(document, body)["content"]) {
            let schema = &self.resolve(document, media)["schema"];
            self.inputs.push(Input { carrier: Carrier::of(media_type), name: None, schema });
        }
    }

    fn resolve(&mut self, document: &'d Document, value: &'d Value) -> &'d Value {
        document.resolve(value).unwrap_or_else(|gap| {
            self.gaps.push(gap);
            &Value::Null
        })
    }
}

impl Carrier {
    pub fn name(self) -> &'static str {
        match self {
            Self::Json => "JSON",
            Self::Form => "form",
            Self::Multipart => "multipart",
            Self::OtherBody => "other body",
            Self::Query => "query",
            Self::Header => "header",
            Self::Cookie => "cookie",
            Self::Path => "path",
        }
    }

    fn of(media_type: &str) -> Self {
        let media = MediaType::new(media_type.as_bytes());
        if media.is_json() || media.is("*/*") || media.is("application/*") {
            Self::Json
        } else if media.is("application/x-www-form-urlencoded") {
            Self::Form
        } else if media.is("multipart/form-data") {
            Self::Multipart
        } else {
            Self::OtherBody
        }
    }
}
