//! `oddball transfer`: how few samples calibrate a classifier, and of which class the next should be.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::output::{Output, columns};
use super::table_args::TableArgs;
use crate::error::Result;
use crate::report::transfer::{annotated, report, to_json};
use crate::study::tables::Dataset;
use crate::study::transfer::{self, Method, NOBODY_TO_LEARN_FROM, Protocol, Study, Suggestion};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The column of classes.
    #[arg(long, value_name = "COLUMN")]
    label: String,

    #[command(flatten)]
    table: TableArgs,

    #[command(flatten)]
    protocol: Protocol,

    /// Name the class to record next, and predict the rows whose label is empty.
    #[arg(long)]
    suggest: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    args.table.check_out(args.suggest)?;
    let (sheet, roles) = args.table.read(&args.label)?;
    let dataset = transfer::dataset(&sheet, &roles)?;
    if args.suggest {
        let suggestions = transfer::suggest(&dataset, &args.protocol);
        let has_predictions = suggestions.iter().any(|it| it.fit.is_some());
        let path =
            args.table.write_suggestions(annotated(&sheet, &dataset.outcome_name, &suggestions), has_predictions)?;
        return print_suggestions(&dataset, &suggestions, path, output);
    }
    let study = output.with_progress(|progress| transfer::conduct(&dataset, &args.protocol, progress))?;
    output.notices(&study.notices);
    if let Some(folder) = &args.table.out {
        output.with_progress(|progress| report(&study).write_folder(folder, args.table.overwrite(), progress))?;
    }
    output.result(&to_json(&study), &curves_table(&study))
}

fn curves_table(study: &Study) -> String {
    const MOST_ROWS: usize = 12;
    let curves = Method::ALL.map(|method| study.curve(method, None));
    let row = |first: String, cells: [String; 4]| [&[first][..], &cells].concat();
    let mut rows = vec![row("Samples".into(), Method::ALL.map(|method| method.name().into()))];
    let (stride, last) = (study.sizes.len().div_ceil(MOST_ROWS), study.sizes.len() - 1);
    for at in (0..last).step_by(stride).chain([last]) {
        rows.push(row(study.sizes[at].to_string(), curves.each_ref().map(|curve| format!("{:.3}", curve[at]))));
    }
    let matching = |method| study.samples_to_match(method, None).map_or("never".into(), |it| format!("{it:.1}"));
    rows.push(row(format!("Samples to reach {:.3}", curves[0][last]), Method::ALL.map(matching)));
    let with_classifier = |it: &Study| {
        let last = it.curve(Method::Baseline, None)[last];
        let alone = it
            .others_alone(None)
            .map(|alone| format!("; the other subjects alone give {alone:.3}"))
            .unwrap_or_default();
        format!("With {} the baseline ends at {last:.3}{alone}.", it.protocol.classifier.title())
    };
    let sentences: Vec<_> =
        study.summary().into_iter().chain(study.by_classifier().into_iter().map(with_classifier)).collect();
    let (scope, summary) = (study.scope(None), sentences.join("\n"));
    format!("Balanced accuracy on the rows not drawn ({scope})\n\n{}\n{summary}", columns(&rows))
}

fn print_suggestions(
    dataset: &Dataset<usize>,
    suggestions: &[Suggestion],
    path: Option<PathBuf>,
    output: &Output,
) -> Result<()> {
    let mut notices = dataset.notices.clone();
    if suggestions.is_empty() {
        let label = &dataset.outcome_name;
        notices.push(format!("No row lacks '{label}', so there is nothing to suggest."));
    } else if dataset.subjects.len() == 1 {
        notices.push(NOBODY_TO_LEARN_FROM.to_owned());
    }
    output.notices(&notices);
    let entry = |it: &Suggestion| {
        let counts: Map<_, _> = it.counts.iter().map(|(class, count)| (class.clone(), json!(count))).collect();
        json!({
            "name": it.subject, "next_class": it.next.first(), "next": it.next, "labelled": counts,
            "unlabelled": it.unlabelled, "accuracy": it.accuracy(), "settings": it.fit.as_ref().map(|fit| fit.setting),
            "most_alike": it.fit.as_ref().map(|fit| &fit.most_alike),
        })
    };
    let predicted: usize = suggestions.iter().map(|it| it.predictions.len()).sum();
    let out = path.as_ref().map(|path| path.to_string_lossy());
    let subjects: Value = suggestions.iter().map(entry).collect();
    let lines = suggestions.iter().map(|it| [it.subject.clone(), it.next_in_words(), it.status()]);
    let rows: Vec<_> = [["Subject", "Record next", "So far"].map(String::from)].into_iter().chain(lines).collect();
    let table = if suggestions.is_empty() { "Every row is labelled.\n".to_owned() } else { columns(&rows) };
    let wrote = out.as_ref().map(|out| format!("Wrote {out}. Rows predicted: {predicted}.")).unwrap_or_default();
    let json = json!({ "subjects": subjects, "predicted": predicted, "out": out, "notices": notices });
    output.result(&json, &format!("{table}\n{wrote}"))
}
