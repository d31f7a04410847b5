//! `oddball streams`, `record` and `replay`: the commands that use Lab Streaming Layer.

use std::fs::{self, File};
use std::path::PathBuf;
use std::time::Duration;

use serde_json::{Value, json};

use super::output::{Output, columns, described};
use crate::error::{Error, Result};
use crate::files::{self, Overwrite};
use crate::live::lsl::{self, Wanted};
use crate::live::{self, Clock, Description, Inspection, Recorder, Source};
use crate::progress::Progress;
use crate::session::Session;

#[derive(Debug, clap::Args)]
pub(super) struct StreamsArgs {
    /// How long to listen.
    #[arg(long, value_name = "SECONDS", value_parser = seconds, default_value_t = 2.0)]
    wait: f64,
}

#[derive(Debug, clap::Args)]
pub(super) struct RecordArgs {
    /// The EEG's stream, by its name or its source id.
    #[arg(long, value_name = "NAME")]
    stream: String,

    /// A stream of markers. Repeat the flag for more.
    #[arg(long, value_name = "NAME")]
    markers: Vec<String>,

    /// Stop this long after the first sample, or after the start if none comes [default: at Ctrl+C].
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<f64>,

    /// The recording to write (.xdf).
    #[arg(long, value_name = "FILE")]
    out: PathBuf,

    /// Replace FILE if it exists.
    #[arg(long)]
    force: bool,
}

#[derive(Debug, clap::Args)]
pub(super) struct ReplayArgs {
    /// A continuous session.
    session: PathBuf,

    /// Play only this much of it.
    #[arg(long, value_name = "S", value_parser = seconds)]
    seconds: Option<f64>,
}

fn seconds(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|seconds| (0.0..=1e7).contains(seconds)).ok_or("give a number of seconds")
}

/// Ctrl+C then ends the work in good order, and not the program.
fn stop_at_interrupt(progress: &Progress) {
    let progress = progress.clone();
    // Without the handler an interrupt is a kill, which a recording survives too.
    let _ = ctrlc::set_handler(move || progress.cancel());
}

pub(super) fn streams(args: StreamsArgs, output: &Output) -> Result<()> {
    let found = lsl::streams(Duration::from_secs_f64(args.wait))?;
    let entry = |it: &Description| {
        json!({
            "name": it.name, "type": it.content, "channel_count": it.channels.len(), "sample_rate": it.rate_hz,
            "source_id": it.source_id, "host": it.host,
        })
    };
    let row = |it: &Description| {
        let rate = if it.rate_hz > 0.0 { format!("{} Hz", it.rate_hz) } else { "irregular".into() };
        [it.name.clone(), it.content.clone(), it.channels.len().to_string(), rate, it.whereabouts()]
    };
    let header = ["Name", "Type", "Channels", "Rate", "Source"].map(String::from);
    let table = match found.is_empty() {
        true => "No stream is in reach. Start the headset's program, and switch on its LSL output.".into(),
        false => columns(&[header].into_iter().chain(found.iter().map(row)).collect::<Vec<_>>()),
    };
    output.result(&json!({ "streams": found.iter().map(entry).collect::<Value>() }), &table)
}

pub(super) fn record(mut args: RecordArgs, output: &Output) -> Result<()> {
    let out = args.out.clone();
    if !out.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("xdf")) {
        return Err(Error::new("a recording is written as XDF", "end its name in .xdf").in_file(&out));
    }
    Overwrite::if_forced(args.force).check(&out)?;
    // An earlier recording stays until there is EEG to put in its place.
    let draft = if out.exists() { out.with_extension(format!("{}.xdf", std::process::id())) } else { out.clone() };
    let file = File::create_new(&draft).map_err(|error| Error::io(&out, "write the recording", &error))?;
    let mut names = vec![args.stream.clone()];
    names.extend(std::mem::take(&mut args.markers).into_iter().filter(|name| *name != args.stream));
    names.dedup();
    let sources = names.iter().map(|name| Box::new(Wanted::Called(name.clone())) as Box<dyn Source>).collect();
    let mut recorder = Recorder::listen(sources, Clock::default());
    recorder.write_to(file, out.clone());
    output.with_progress(|progress| watch(&recorder, &args, output, progress));

    let mut notices = recorder.recent().and_then(Inspection::of).map(|it| it.remarks).unwrap_or_default();
    let status = recorder.stop();
    if status.samples == 0 {
        let _ = fs::remove_file(&draft);
        let cause = format!("no sample came from a stream called '{}'", args.stream);
        return Err(status.failure.unwrap_or(Error::new(cause, "see what `oddball streams` lists")));
    }
    files::rename(&draft, &out).map_err(|error| Error::io(&out, "replace the recording", &error))?;
    if let Some(failure) = status.failure {
        output.notices([format!("What was recorded until then is in {}.", out.display())]);
        return Err(failure);
    }
    let absent = names.iter().enumerate().filter(|(place, _)| !status.found.contains(place));
    notices.extend(absent.map(|(_, name)| format!("No stream called '{name}' was found.")));
    let (file, gaps) = (out.display().to_string(), status.gaps_s.len());
    notices.extend(
        (gaps > 0).then(|| format!("Gaps in the EEG: {gaps}, with about {} samples lost.", status.lost_samples)),
    );
    output.notices(&notices);
    let json =
        json!({ "file": file, "samples": status.samples, "markers": status.markers, "gaps": gaps, "notices": notices });
    let counts = [("Samples", status.samples), ("Markers", status.markers), ("Gaps", gaps)];
    output.result(
        &json,
        &described(
            [("Wrote", Some(file))].into_iter().chain(counts.map(|(name, count)| (name, Some(count.to_string())))),
        ),
    )
}

/// Until the time is up, the user interrupts or the recording fails.
fn watch(recorder: &Recorder, args: &RecordArgs, output: &Output, progress: &Progress) {
    stop_at_interrupt(progress);
    progress.begin(&format!("Waiting for {}", args.stream), 1);
    let clock = Clock::default();
    let (mut start_s, mut has_begun, mut was_live) = (clock.now_s(), false, false);
    while progress.check().is_ok() && args.seconds.is_none_or(|seconds| clock.now_s() - start_s < seconds) {
        let status = recorder.status();
        match (status.is_live(clock.now_s()), was_live) {
            _ if status.failure.is_some() => return,
            (true, false) if !has_begun => {
                (start_s, has_begun) = (clock.now_s(), true);
                progress.begin("Recording; Ctrl+C stops", 1);
            }
            (true, false) => output.notices(["The EEG is back."]),
            (false, true) => output.notices(["The EEG has stopped. Waiting for it to come back."]),
            _ => {}
        }
        was_live = status.is_live(clock.now_s());
        std::thread::sleep(Duration::from_millis(50));
    }
}

pub(super) fn replay(args: ReplayArgs, output: &Output) -> Result<()> {
    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    let sent = output.with_progress(|progress| {
        stop_at_interrupt(progress);
        live::replay(&session, args.seconds, progress)
    });
    let (samples, markers) = sent.map_err(|error| error.in_file(&args.session))?;
    output.result(
        &json!({ "samples": samples, "markers": markers }),
        &format!("Played {samples} samples and {markers} markers."),
    )
}
