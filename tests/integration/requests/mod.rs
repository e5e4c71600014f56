//! Requests as clients really send them, and what the audit makes of them.

mod audit;
mod forms;
mod headers;
mod json;
mod multipart;
mod rates;
mod spending;
mod uploads;
