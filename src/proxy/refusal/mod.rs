//! Why a request is refused, and the answer, the count and the log line that a refusal becomes.

pub mod answer;
mod code;
mod reason;
mod report;

pub use reason::Refusal;
pub use report::Reporter;
