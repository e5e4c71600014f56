//! A login backend with one account. It compares plain passwords and knows nothing of encryption.

use std::convert::Infallible;
use std::sync::{Arc, Mutex, PoisonError};

use base64::prelude::{BASE64_STANDARD, Engine};
use bytes::Bytes;
use http::header::{CACHE_CONTROL, CONTENT_SECURITY_POLICY, CONTENT_TYPE};
use http::{HeaderValue, Method, Request, Response, StatusCode};
use http_body_util::{BodyExt, Full, Limited};
use hyper::body::Incoming;
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use serde::Deserialize;
use serde_json::json;
use tokio::net::TcpListener;

pub const USERNAME: &str = "ada";
pub const PASSWORD: &str = "correct-horse";

const LARGEST_BODY: usize = 16 * 1024;

type Answer = Response<Full<Bytes>>;

/// Serves until the listener fails.
pub async fn serve(listener: TcpListener) -> std::io::Error {
    let account = Arc::new(Account { password: Mutex::new(PASSWORD.to_owned()) });
    loop {
        let stream = match listener.accept().await {
            Ok((stream, _)) => stream,
            Err(error) => return error,
        };
        let account = Arc::clone(&account);
        let service = service_fn(move |request| route(Arc::clone(&account), request));
        tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

async fn route(account: Arc<Account>, request: Request<Incoming>) -> Result<Answer, Infallible> {
    let file = |media_type, content: &'static str| answer(StatusCode::OK, media_type, content);
    Ok(match (request.method(), request.uri().path()) {
        (&Method::POST, "/login") => account.handle(request, Account::log_in).await,
        (&Method::POST, "/password") => account.handle(request, Account::change_password).await,
        (&Method::GET | &Method::HEAD, "/") => {
            let page = include_str!("index.html").replace("@username@", USERNAME).replace("@password@", PASSWORD);
            answer(StatusCode::OK, "text/html; charset=utf-8", page)
        }
        (&Method::GET, "/page.css") => file("text/css; charset=utf-8", include_str!("page.css")),
        (&Method::GET, "/page.js") => file("text/javascript; charset=utf-8", include_str!("page.js")),
        (&Method::GET, "/icon.svg") => file("image/svg+xml", include_str!("icon.svg")),
        _ => answer(StatusCode::NOT_FOUND, "text/plain", "The demo has no such page.\n"),
    })
}

struct Account {
    password: Mutex<String>,
}

#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Fields {
    username: String,
    password: String,
    old_password: String,
    new_password: String,
}

type Verdict = (StatusCode, &'static str);

const WRONG: Verdict = (StatusCode::UNAUTHORIZED, "Wrong user name or password. A restart resets the demo account.");

impl Account {
    /// The answer repeats the body, which is how the page and `curl` show what arrived here.
    async fn handle(&self, request: Request<Incoming>, action: fn(&mut String, Fields) -> Verdict) -> Answer {
        let body = Limited::new(request.into_body(), LARGEST_BODY).collect().await;
        let body = body.map(|whole| whole.to_bytes()).unwrap_or_default();
        let (status, message) = match serde_json::from_slice(&body) {
            Ok(fields) => action(&mut self.password.lock().unwrap_or_else(PoisonError::into_inner), fields),
            Err(_) => (StatusCode::BAD_REQUEST, "Send a JSON object of strings, of at most 16 KiB."),
        };
        let document = if status.is_success() {
            json!({ "message": message, "received": String::from_utf8_lossy(&body) })
        } else {
            // sealgate empties a password that an error repeats, and the page would show that none had arrived.
            json!({ "message": message, "receivedInBase64": BASE64_STANDARD.encode(&body) })
        };
        answer(status, "application/json", format!("{document:#}\n"))
    }

    fn log_in(stored: &mut String, fields: Fields) -> Verdict {
        if fields.username == USERNAME && fields.password == *stored {
            (StatusCode::OK, "You are logged in.")
        } else {
            WRONG
        }
    }

    fn change_password(stored: &mut String, fields: Fields) -> Verdict {
        if fields.username != USERNAME || fields.old_password != *stored {
            return WRONG;
        }
        if fields.new_password.is_empty() {
            return (StatusCode::BAD_REQUEST, "The new password is empty.");
        }
        *stored = fields.new_password;
        (StatusCode::OK, "Your password is changed.")
    }
}

fn answer(status: StatusCode, media_type: &'static str, body: impl Into<Bytes>) -> Answer {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    let headers =
        [(CONTENT_TYPE, media_type), (CACHE_CONTROL, "no-store"), (CONTENT_SECURITY_POLICY, "default-src 'self'")];
    response.headers_mut().extend(headers.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}
