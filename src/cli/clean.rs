//! `oddball clean`: a cleaned copy of a session.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::output::{Output, columns};
use crate::clean::{self, Cleaning, ComponentId, Decomposition, Destination, Prepared, Repair, Saved};
use crate::error::Result;
use crate::files::{self, Overwrite};
use crate::session::Session;

#[derive(Debug, clap::Args)]
#[command(after_help = "With no cleaning option, it does --bad auto --band 0.1,50.")]
pub(super) struct Args {
    /// The session to read. It is never changed.
    session: PathBuf,

    /// The new session. It gets its own copy of the labels.
    #[arg(long, value_name = "SESSION")]
    out: PathBuf,

    /// Replace the new session if it exists. Labels that it has are kept under another name.
    #[arg(long)]
    force: bool,

    #[command(flatten)]
    cleaning: Cleaning,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    let destination = Destination { path: args.out, overwrite, data_dir: files::data_dir() };
    let session = output.with_progress(|progress| Session::open(&args.session, progress))?;
    destination.check(&session)?;
    let mut notices = session.notices.clone();
    let mut cleaning = args.cleaning;
    if cleaning.is_empty() {
        cleaning = Cleaning::usual();
        notices.push("No step was chosen, so the usual ones are done; `oddball clean --help` lists all.".into());
    }

    let outcome: Result<_> = output.with_progress(|progress| {
        let prepared = Prepared::of(&session.eeg, &cleaning, progress)?;
        let decomposition =
            cleaning.ica.then(|| Decomposition::of(&prepared.eeg, cleaning.seed, progress)).transpose()?;
        let saved = clean::save(&session, &cleaning, &prepared, decomposition.as_ref(), &destination, progress)?;
        Ok((prepared, decomposition, saved))
    });
    let (prepared, decomposition, saved) = outcome.map_err(|error| error.in_file(&args.session))?;
    notices.extend_from_slice(&prepared.notices);
    notices.extend(decomposition.iter().flat_map(|decomposition| decomposition.notices.clone()));
    notices.extend_from_slice(&saved.notices);
    output.notices(&notices);

    let listed = decomposition.as_ref().map(|decomposition| components(decomposition, &prepared, &cleaning));
    let (components, table) = listed.transpose()?.unwrap_or_default();
    let bad_channels = prepared.repairs.iter().map(|(bad, repair)| {
        let name = &session.eeg.channels[bad.channel].name;
        json!({ "name": name, "reason": bad.fault.reason(), "interpolated": *repair == Repair::Interpolate })
    });
    let Saved { history, labelled, .. } = saved;
    let file = destination.path.display().to_string();
    let json = json!({
        "file": file,
        "channels": prepared.eeg.channels.iter().map(|channel| &channel.name).collect::<Vec<_>>(),
        "bad_channels": bad_channels.collect::<Vec<_>>(),
        "components": components,
        "iterations": decomposition.map(|decomposition| decomposition.iterations),
        "history": history,
        "labelled": labelled,
        "command": cleaning.command_line(&args.session, &destination.path),
        "notices": notices,
    });
    let steps = history.join("\n");
    output.result(&json, &format!("{table}{steps}\nWrote {file}. Labels carried along: {labelled}."))
}

/// As JSON and as a table.
fn components(decomposition: &Decomposition, prepared: &Prepared, cleaning: &Cleaning) -> Result<(Vec<Value>, String)> {
    let removed = decomposition.removed_by(&cleaning.remove)?;
    let describe = |id: ComponentId| {
        let component = &decomposition.components[id.0];
        let (kind, reason) = (component.suggestion.artefact.map(|it| it.name()), &component.suggestion.reason);
        let json = json!({
            "number": id.0 + 1,
            "variance_share": component.variance_share,
            "kurtosis": component.kurtosis,
            "peak_channel": prepared.eeg.channels[component.peak_channel()].name,
            "map": component.map_uv,
            "suggestion": kind,
            "reason": reason,
            "removed": removed.contains(&id),
        });
        let fate = if removed.contains(&id) { "removed" } else { "kept" };
        let share = format!("{:5.1}%", 100.0 * component.variance_share);
        (json, [&id.to_string(), &share, fate, kind.unwrap_or_default(), reason].map(str::to_owned))
    };
    let (json, mut rows): (_, Vec<_>) = decomposition.ids().map(describe).unzip();
    rows.insert(0, ["Component", "Variance", "", "Looks like", ""].map(str::to_owned));
    Ok((json, columns(&rows) + "\n"))
}
