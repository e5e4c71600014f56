use std::{
    fs::{self, File, Metadata},
    io::{self, BufWriter, Write},
    num::{NonZeroU16, NonZeroU32},
    os::unix::fs::MetadataExt,
    path::{Path, PathBuf},
};

use clap::{Args, Subcommand};
use encoding_rs::Encoding;
use indicatif::{ProgressBar, ProgressStyle};
use tempfile::NamedTempFile;
use tokio::signal::unix::{SignalKind, signal};

use super::{Failure, say};
use crate::{
    config::{HashKey, Settings, Sources},
    hashes::{
        Vault,
        export::{Conversion, Direction, ExportError, Summary},
    },
    telemetry::metrics::Metrics,
};

/// A tenth of the smallest usual quota for symmetric keys, which live logins share.
const KMS_RATE: Option<NonZeroU32> = NonZeroU32::new(1000);

/// Encrypt or decrypt the password hashes in a database export
#[derive(Args)]
pub struct Arguments {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Subcommand)]
enum Verb {
    /// Encrypt each hash as it is, under the key in [hashes]
    ///
    /// It needs no passwords. All else in the file stays the same, and rows that are already wrapped are left alone.
    #[command(after_help = "\
Example:
  sealgate hash wrap --config sealgate.toml users.csv --column password --subject-column id --output wrapped.csv")]
    Wrap(Job),
    /// Turn wrapped hashes back into bare ones
    #[command(after_help = "\
Example:
  sealgate hash unwrap --config sealgate.toml wrapped.csv --column password --subject-column id --output users.csv")]
    Unwrap(Job),
}

#[derive(Args)]
struct Job {
    /// The export, as CSV with a header
    input: PathBuf,
    /// The settings, in TOML
    #[arg(long, short, env = "SEALGATE_CONFIG", value_name = "FILE")]
    config: Option<PathBuf>,
    /// The column with the hashes
    #[arg(long, value_name = "NAME")]
    column: String,
    /// The column with the user ids that the backend sends as `subject`
    #[arg(long, value_name = "NAME")]
    subject_column: Option<String>,
    /// The file to write, which appears whole or not at all
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// The most rows a second [default: 1000 with KMS, otherwise no limit]
    #[arg(long, value_name = "N")]
    rate: Option<NonZeroU32>,
    /// The most calls under way at once
    #[arg(long, value_name = "N", default_value = "32")]
    concurrency: NonZeroU16,
    /// The encoding of subjects and headers that are not Unicode
    #[arg(long, value_name = "NAME", default_value = "windows-1252", value_parser = code_page)]
    code_page: &'static Encoding,
}

pub async fn run(arguments: Arguments) -> Result<(), Failure> {
    let (direction, job) = match arguments.verb {
        Verb::Wrap(job) => (Direction::Wrap, job),
        Verb::Unwrap(job) => (Direction::Unwrap, job),
    };
    let settings = Settings::load(&Sources::new(job.config.clone()))?;
    let no_key = || Failure::Usage("the settings have no [hashes] section; add one that names the key".to_owned());
    let key = &settings.hashes.as_ref().ok_or_else(no_key)?.key;
    let input = File::open(&job.input).map_err(|error| format!("cannot read {}: {error}", job.input.display()))?;
    job.check_output(key)?;
    let vault = Vault::new(key, &settings.aws, &Metrics::new().map_err(|error| error.to_string())?).await?;

    // Ending by an error, not by the signal's default, removes the draft.
    let listen = |kind| signal(kind).map_err(|error| format!("cannot handle signals: {error}"));
    let (mut interrupt, mut terminate) = (listen(SignalKind::interrupt())?, listen(SignalKind::terminate())?);
    let summary = tokio::select! {
        summary = job.convert(direction, &vault, input) => Some(summary?),
        _ = interrupt.recv() => None,
        _ = terminate.recv() => None,
    };
    job.summarise(direction, &summary.ok_or_else(|| "interrupted; no output was written".to_owned())?)
}

impl Job {
    fn check_output(&self, key: &HashKey) -> Result<(), Failure> {
        let Ok(existing) = fs::metadata(&self.output) else { return Ok(()) };
        let identity = |metadata: &Metadata| (metadata.dev(), metadata.ino());
        let is_output = |path: &PathBuf| fs::metadata(path).is_ok_and(|other| identity(&other) == identity(&existing));
        let clash = match key {
            _ if !existing.is_file() => "not a regular file",
            _ if is_output(&self.input) => "the input, which is never replaced",
            _ if self.config.as_ref().is_some_and(is_output) => "the settings file",
            HashKey::Files(keys) if keys.iter().any(|(path, _)| is_output(path)) => "a key",
            _ => return Ok(()),
        };
        Err(Failure::Usage(format!("--output {} is {clash}; name another file", self.output.display())))
    }

    async fn convert(&self, direction: Direction, vault: &Vault, input: File) -> Result<Summary, Failure> {
        let cannot_write = |error: io::Error| format!("cannot write {}: {error}", self.output.display());
        let conversion = Conversion {
            direction,
            column: &self.column,
            subject_column: self.subject_column.as_deref(),
            code_page: self.code_page,
            calls_per_second: self.rate.or(KMS_RATE.filter(|_| !matches!(vault, Vault::Files(_)))),
            concurrency: self.concurrency.into(),
        };
        let progress = progress_bar(&input);
        let report = |place, finding| drop(progress.suspend(|| writeln!(io::stderr(), "{place}: {finding}")));
        let mut draft = BufWriter::new(draft_beside(&self.output).map_err(cannot_write)?);
        let outcome = conversion.run(vault, progress.wrap_read(input), &mut draft, report).await;
        progress.finish_and_clear();
        let summary = outcome.map_err(|error| match error {
            ExportError::Header(error) => Failure::Usage(format!("{}: {error}", self.input.display())),
            ExportError::Write(error) => cannot_write(error).into(),
            error => format!("{}: {error}. No output was written.", self.input.display()).into(),
        })?;
        publish(draft, &self.output).map_err(cannot_write)?;
        Ok(summary)
    }

    fn summarise(&self, direction: Direction, summary: &Summary) -> Result<(), Failure> {
        let Summary { converted, unchanged, empty, unusable, reported, subjects_in_code_page } = *summary;
        let (done, state) = match direction {
            Direction::Wrap => ("wrapped", "wrapped"),
            Direction::Unwrap => ("unwrapped", "bare"),
        };
        say(format_args!(
            "Wrote {}: {converted} {done}, {unchanged} already {state}, {empty} empty, {unusable} unusable, \
             {reported} reported.",
            self.output.display()
        ))?;
        if subjects_in_code_page > 0 {
            say(format_args!(
                "Subjects that are not UTF-8 ({subjects_in_code_page}) were read as {}. If that is wrong, those users \
                 cannot log in: run again with --code-page.",
                self.code_page.name()
            ))?;
        }
        if reported > 0 {
            return Err(format!("the rows reported above are in the output as they were, not {done}").into());
        }
        Ok(())
    }
}

fn code_page(name: &str) -> Result<&'static Encoding, &'static str> {
    let encoding = Encoding::for_label(name.as_bytes()).filter(|encoding| encoding.is_ascii_compatible());
    encoding.ok_or("give a code page such as windows-1250 or iso-8859-15; UTF-8 and UTF-16 are detected")
}

/// It draws only on a terminal.
fn progress_bar(input: &File) -> ProgressBar {
    let style = ProgressStyle::with_template("{wide_bar} {percent}%, {eta} left");
    match (input.metadata().ok().filter(Metadata::is_file), style) {
        (Some(metadata), Ok(style)) => ProgressBar::new(metadata.len()).with_style(style),
        _ => ProgressBar::hidden(),
    }
}

/// In the same folder, since only there is a rename atomic. It has mode 0600, and is removed when dropped.
fn draft_beside(output: &Path) -> io::Result<NamedTempFile> {
    tempfile::Builder::new().prefix(".sealgate-").tempfile_in(output.parent().unwrap_or(output))
}

fn publish(draft: BufWriter<NamedTempFile>, output: &Path) -> io::Result<()> {
    let draft = draft.into_inner()?;
    draft.as_file().sync_all()?;
    draft.persist(output)?;
    Ok(())
}
