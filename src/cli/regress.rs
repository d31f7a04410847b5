//! `oddball regress`: which rows of a table to label for a continuous measure.

use serde_json::{Value, json};

use super::output::{Output, columns};
use super::table_args::TableArgs;
use crate::error::Result;
use crate::report::regress::{annotated, report, to_json};
use crate::study::regress::{self, CAVEAT, Measure, Method, Protocol, Study, Suggestion, decimals_for};
use crate::study::tables::{Dataset, Sheet};
use crate::words::counted;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The measure to estimate.
    #[arg(long, value_name = "COLUMN")]
    target: String,

    #[command(flatten)]
    table: TableArgs,

    #[command(flatten)]
    protocol: Protocol,

    /// Name the next rows to label, and predict those whose target is empty.
    #[arg(long, conflicts_with = "ablation")]
    suggest: bool,

    /// How --suggest picks [default: eqbc].
    #[arg(long, value_enum, ignore_case = true, requires = "suggest")]
    method: Option<Method>,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    args.table.check_out(args.suggest)?;
    let (sheet, columns) = args.table.read(&args.target)?;
    let dataset = regress::dataset(&sheet, &columns)?;
    if args.suggest {
        return suggest(&args, &sheet, &dataset, output);
    }
    let study = output.with_progress(|progress| regress::conduct(&dataset, &args.protocol, progress))?;
    output.notices(&study.notices);
    if let Some(folder) = &args.table.out {
        output.with_progress(|progress| report(&study).write_folder(folder, args.table.overwrite(), progress))?;
    }
    output.result(&to_json(&study), &to_table(&study))
}

fn to_table(study: &Study) -> String {
    let methods = study.protocol.methods();
    let curves: Vec<_> = methods.iter().map(|&it| Measure::ALL.map(|measure| study.curve(it, measure, None))).collect();
    let decimals = decimals_for(curves.iter().flat_map(|[rmse, _]| rmse).copied().fold(f64::INFINITY, f64::min));
    let header = ["Labels"].into_iter().chain(methods.iter().map(|method| method.name())).map(String::from).collect();
    let row = |(batch, labels): (usize, usize)| {
        let cells = curves.iter().map(|[rmse, cc]| format!("{:.decimals$} ({:.2})", rmse[batch], cc[batch]));
        [labels.to_string()].into_iter().chain(cells).collect()
    };
    let rows: Vec<Vec<String>> = [header].into_iter().chain(study.labels().into_iter().enumerate().map(row)).collect();
    format!(
        "Mean RMSE (and correlation) on the unlabelled rows, over {}\n\n{}\n{}\n{CAVEAT}",
        study.scope(None),
        columns(&rows),
        study.summary().join("\n")
    )
}

fn suggest(args: &Args, sheet: &Sheet, dataset: &Dataset<f64>, output: &Output) -> Result<()> {
    output.notices(&dataset.notices);
    let method = args.method.unwrap_or_default();
    let suggestions = regress::suggest(dataset, method, args.protocol.picking);
    let unlabelled: usize = suggestions.iter().map(|it| it.unlabelled).sum();
    let predicted: usize = suggestions.iter().map(|it| it.predictions.len()).sum();
    output.notices(
        (unlabelled == 0).then(|| format!("No row lacks '{}', so there is nothing to suggest.", dataset.outcome_name)),
    );
    output.notices((predicted < unlabelled).then(|| {
        format!("Rows with no prediction, as their subject has fewer than two labels: {}.", unlabelled - predicted)
    }));
    let path = args.table.write_suggestions(annotated(sheet, &dataset.outcome_name, &suggestions), unlabelled > 0)?;

    let placed =
        |rows: &[usize]| rows.iter().map(|&row| json!({ "row": row, "place": sheet.place(row) })).collect::<Value>();
    let subject = |it: &Suggestion| {
        json!({
            "name": it.subject, "labelled": it.labelled, "unlabelled": it.unlabelled, "rmse": it.rmse,
            "next": placed(&it.next), "outliers": placed(&it.outliers),
        })
    };
    let json = json!({
        "subjects": suggestions.iter().map(subject).collect::<Value>(), "method": method.name(), "predicted": predicted,
        "out": path.as_ref().map(|path| path.to_string_lossy()), "notices": dataset.notices,
    });
    let line = |it: &Suggestion| {
        let places: Vec<_> = it.next.iter().map(|&row| sheet.place(row)).collect();
        let none = if it.unlabelled == 0 { "nothing" } else { "nothing: only outliers are left" };
        [it.subject.clone(), if places.is_empty() { none.into() } else { places.join(", ") }, it.status()]
    };
    let header = ["Subject", "Label next", "So far"].map(String::from);
    let rows: Vec<_> = [header].into_iter().chain(suggestions.iter().map(line)).collect();
    let wrote = path.map(|path| format!("Wrote {}, with {}.", path.display(), counted(predicted, "prediction")));
    output.result(&json, &format!("{}\n{}", columns(&rows), wrote.unwrap_or_default()))
}
