//! What the user can do about each kind of finding.

use crate::{
    coverage::learn::{
        finding::{Obstacle, Verdict},
        search::BlindSpot,
    },
    rules::Mode,
};

pub struct Advice {
    /// At most 34 characters, for a table.
    pub short: &'static str,
    /// Whole sentences, for a comment in the settings.
    pub long: &'static str,
}

impl Advice {
    pub fn on(verdict: Verdict) -> Self {
        let (short, long) = match verdict {
            Verdict::Sealed => ("nothing", ""),
            Verdict::Unlisted => ("use the new rule", ""),
            Verdict::NoScript => (
                "use the new page rule",
                "A rule lists this place, but no page rule gave the script to the page that sent it.",
            ),
            Verdict::Listed(Mode::Optional) => (
                "make the client seal; was optional",
                "The rule for this place is optional, and let the password through. Make this client seal it, and then \
                 take away the rule's mode. A browser needs HTTPS or localhost, and a reload of pages that were open.",
            ),
            Verdict::Listed(Mode::Enforce) => (
                "make the client seal; was refused",
                "A rule lists this place and the request was refused, but by then the password had crossed. Make this \
                 client seal it. In a browser, reload pages that were open; the script cannot seal what a worker sends.",
            ),
            Verdict::Unsealable(obstacle) => on_obstacle(obstacle),
            Verdict::Returned => (
                "stop the backend repeating it",
                "The password went back to the client. sealgate empties a value that is exactly a password which came \
                 sealed in the same request. Anything else has to be taken out in the backend.",
            ),
            Verdict::Unseen(why) => on_blind_spot(why),
        };
        Self { short, long }
    }
}

fn on_obstacle(obstacle: Obstacle) -> (&'static str, &'static str) {
    match obstacle {
        Obstacle::InAddress => (
            "move it to the body",
            "Nothing in an address can be sealed, and addresses are logged everywhere. Send it in the body of a POST.",
        ),
        Obstacle::WithinValue => (
            "send it as a value of its own",
            "It is part of a longer value, or encoded, and only a whole value can be sealed. Send it as it was typed, in \
             a field of its own: in GraphQL, as a variable.",
        ),
        Obstacle::InName => {
            ("send it as a value", "It is part of a name, and only values can be sealed. Send it as a field's value.")
        }
        Obstacle::VaryingName => (
            "give the field a steady name",
            "Its name has an id or a token in it, so no rule can list it alone. Give it a name that stays the same.",
        ),
        Obstacle::ReservedHeader => (
            "keep it out of there",
            "No rule can seal this. Keep the password out of cookies, trailers and the addresses of pages, and send it in \
             a field or in a header of its own.",
        ),
        Obstacle::BasicDialog => (
            "replace the browser's Basic dialog",
            "The browser's own Basic dialog sent it, which no script can seal, so a rule would lock browsers out. Log in \
             through a form, or have a page send the header with fetch.",
        ),
        Obstacle::OtherBodyType => (
            "send JSON, a form or multipart",
            "Only valid JSON, URL-encoded forms and multipart bodies can be sealed. Send it in one of those, or in a header.",
        ),
        Obstacle::MislabelledJson => (
            "send it as application/json",
            "The body is JSON under another Content-Type. Send it as application/json, and learn again.",
        ),
        Obstacle::CompressedBody => (
            "send the body uncompressed",
            "A compressed request cannot be opened. Send it uncompressed, and learn again.",
        ),
        Obstacle::LargeBody => (
            "raise limits.request_body",
            "The body is larger than limits.request_body, so a rule would refuse it. Raise that, and learn again.",
        ),
        Obstacle::InFile => (
            "send it as a field",
            "It is within an uploaded file or a long part, which cannot be sealed. Send it as a field of its own.",
        ),
        Obstacle::WebSocket => (
            "log in before the WebSocket opens",
            "WebSocket messages cannot be sealed. Log in with an HTTP request, and open the WebSocket with its session.",
        ),
    }
}

fn on_blind_spot(why: BlindSpot) -> (&'static str, &'static str) {
    match why {
        BlindSpot::UnknownCoding => (
            "turn off its Content-Encoding",
            "Its Content-Encoding is none of gzip, deflate, br and zstd. Turn that off, and learn again.",
        ),
        BlindSpot::BrokenCoding => (
            "turn off its compression",
            "It does not decompress in the way that it declares. Turn its compression off, and learn again.",
        ),
        BlindSpot::Bomb => (
            "learn again without it",
            "It expands to over 256 MiB and 200 times its size, and only its start was searched. Learn again without it.",
        ),
        BlindSpot::Unfinished => (
            "let it finish, and learn again",
            "Its body broke off, or was still arriving at the end. Learn again, and let each request finish.",
        ),
        BlindSpot::Unreadable => (
            "learn again without it",
            "It was refused before it could be read: it was not valid HTTP, too slow, or over limits.headers or \
             limits.connections. Learn again without it.",
        ),
        BlindSpot::WebSocketFraming => (
            "turn off its extension",
            "The WebSocket has frames that are not valid, or an extension other than permessage-deflate. Turn that off, \
             and learn again.",
        ),
    }
}
