/// Where an envelope may be opened. On the wire this is the member `for`, such as `POST /login password`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place<'a> {
    pub method: &'a str,
    /// The path as it is sent, without its query.
    pub path: &'a str,
    /// The name of the field, part or header, or of the nearest JSON member. Only this may have spaces.
    pub name: &'a str,
}

impl<'a> Place<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (method, rest) = text.split_once(' ')?;
        let (path, name) = rest.split_once(' ')?;
        (!method.is_empty() && path.starts_with('/')).then_some(Self { method, path, name })
    }
}
