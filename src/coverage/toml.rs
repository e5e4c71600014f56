//! Writes rules and comments for people to paste. Text from a client or a description stays text in them.

/// A string literal, which JSONPath and TOML write alike.
pub fn quoted(text: &str, quote: char) -> String {
    let escape = |character: char| match character {
        _ if character == quote || character == '\\' => format!("\\{character}"),
        _ if is_unprintable(character) => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("{quote}{}{quote}", text.chars().map(escape).collect::<String>())
}

pub fn list(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("[{}]", texts.into_iter().map(|text| quoted(text.as_ref(), '"')).collect::<Vec<_>>().join(", "))
}

/// The value of a rule's `path`: one glob, a short list, or a list with a line for each.
pub fn paths<'g>(globs: impl IntoIterator<Item = &'g String>) -> String {
    match globs.into_iter().collect::<Vec<_>>().as_slice() {
        [only] => quoted(only, '"'),
        few if few.len() <= 3 => list(few),
        many => format!("[\n{}]", many.iter().map(|glob| format!("  {},\n", quoted(glob, '"'))).collect::<String>()),
    }
}

/// One line. A line break in `text` must not end the comment, nor an escape reach the terminal.
pub fn comment(text: &str) -> String {
    format!("# {}", text.replace(is_unprintable, " "))
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Whether a character commands a terminal, is invisible, or turns the direction of the text after it.
pub fn is_unprintable(character: char) -> bool {
    character.is_control()
        || matches!(character, '\u{061C}' | '\u{200B}'..='\u{200F}' | '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FEFF}')
}
