//! Kinds of value that several settings share. An error is the fix, and does not quote the value.

use std::{net::SocketAddr, ops::RangeInclusive, time::Duration};

use bytesize::ByteSize;

pub fn text(text: &str) -> Result<String, &'static str> {
    if text.trim().is_empty() { Err("it is empty; give a value") } else { Ok(text.to_owned()) }
}

/// PEM, or PEM or DER in base64, as a Kubernetes Secret holds them.
pub fn is_key_material(text: &str) -> bool {
    text.contains("-----BEGIN") || (text.len() > 100 && ["LS0tLS1", "MI"].iter().any(|start| text.starts_with(start)))
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    Some(duration_or_zero(text)?).filter(|duration| !duration.is_zero()).ok_or("give a duration above zero")
}

pub fn duration_or_zero(text: &str) -> Result<Duration, &'static str> {
    // The bound keeps every sum with a point in time from overflowing.
    const YEAR: Duration = Duration::from_secs(366 * 24 * 3600);
    let duration = humantime::parse_duration(text.trim()).ok().filter(|&duration| duration <= YEAR);
    duration.ok_or("give a duration of up to a year, with its unit, such as \"500ms\", \"30s\", \"10m\" or \"1h\"")
}

pub fn size(text: &str) -> Result<usize, &'static str> {
    let size = text.trim().parse::<ByteSize>().ok().filter(|size| (1..=1 << 30).contains(&size.as_u64()));
    size.map(|size| size.as_u64() as usize).ok_or("give a size from 1 byte to \"1GiB\", such as \"64KiB\" or \"4MiB\"")
}

/// A size of files, which may be larger than one in memory.
pub fn disk_size(text: &str) -> Result<u64, &'static str> {
    let size = text.trim().parse::<ByteSize>().map(|size| size.as_u64());
    size.ok()
        .filter(|size| (1..=1 << 40).contains(size))
        .ok_or("give a size from 1 byte to \"1TiB\", such as \"256MiB\"")
}

pub fn count(range: RangeInclusive<u32>) -> impl Fn(&str) -> Result<u32, String> {
    move |text| {
        let count = text.trim().replace('_', "").parse().ok().filter(|count| range.contains(count));
        count.ok_or_else(|| format!("give a whole number from {} to {}", range.start(), range.end()))
    }
}

pub fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let address = text.trim().replacen("localhost:", "127.0.0.1:", 1).parse();
    address.map_err(|_| "give an IP address and a port, such as \"127.0.0.1:4280\", \"0.0.0.0:4280\" or \"[::]:4280\"")
}

pub fn choice<T: Copy>(text: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(text.trim()));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
        let guess = closest(text, &names).first().map(|near| format!("did you mean \"{near}\"? "));
        format!("{}use one of: {}", guess.unwrap_or_default(), names.join(", "))
    })
}

/// The names that `typed` is most likely a misspelling of.
pub fn closest<'a>(typed: &str, names: &[&'a str]) -> Vec<&'a str> {
    let typed = typed.to_ascii_lowercase();
    let distance =
        |name: &str| Some(strsim::damerau_levenshtein(&typed, name)).filter(|&d| d <= name.len().div_ceil(3));
    let least = names.iter().filter_map(|name| distance(name)).min();
    names.iter().copied().filter(|name| least.is_some() && distance(name) == least).collect()
}
