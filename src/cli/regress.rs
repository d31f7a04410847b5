//! `oddball regress`: which rows of a table to label for a continuous measure.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::output::{Output, columns};
use crate::error::Result;
use crate::files::Overwrite;
use crate::report::regress::{annotated, report, to_json};
use crate::report::{Annotated, TableReport};
use crate::study::regress::{self, CAVEAT, Measure, Method, Protocol, Study, Suggestion, counted, decimals_for};
use crate::study::tables::{Columns, Dataset, Sheet};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// A table of features, one row for each sample.
    table: PathBuf,

    /// The measure to estimate.
    #[arg(long, value_name = "COLUMN")]
    target: String,

    /// Whose each row is; each subject gets a model of their own.
    #[arg(long, value_name = "COLUMN")]
    subject: Option<String>,

    /// A column that is no feature; give it again for several.
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,

    /// A feature that would be left out as a time or an index.
    #[arg(long, value_name = "COLUMN")]
    keep: Vec<String>,

    #[command(flatten)]
    protocol: Protocol,

    /// Name the next rows to label, and predict those whose target is empty.
    #[arg(long, conflicts_with = "ablation")]
    suggest: bool,

    /// How --suggest picks [default: eqbc].
    #[arg(long, value_enum, ignore_case = true, requires = "suggest")]
    method: Option<Method>,

    /// A folder for the report and figures; with --suggest, a .csv file (by default a new one beside the table).
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,

    /// Replace earlier results, though never the table itself.
    #[arg(long)]
    force: bool,
}

impl Args {
    fn read(&self) -> Result<(Sheet, Dataset<f64>)> {
        let columns = Columns {
            outcome: self.target.clone(),
            subject: self.subject.clone(),
            ignored: self.ignore.clone(),
            kept: self.keep.clone(),
        };
        let sheet = Sheet::read_for(&self.table, &columns)?.with_typed_values(&columns.outcome)?;
        regress::dataset(&sheet, &columns).map(|dataset| (sheet, dataset))
    }
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    let overwrite = Overwrite::if_forced(args.force);
    if args.suggest {
        return suggest(&args, overwrite, output);
    }
    args.out.iter().try_for_each(|folder| TableReport::check_folder(folder, overwrite))?;
    let (_, dataset) = args.read()?;
    let study = output.with_progress(|progress| regress::conduct(&dataset, &args.protocol, progress))?;
    output.notices(&study.notices);
    if let Some(folder) = &args.out {
        output.with_progress(|progress| report(&study).write_folder(folder, overwrite, progress))?;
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

fn suggest(args: &Args, overwrite: Overwrite, output: &Output) -> Result<()> {
    args.out.iter().try_for_each(|path| Annotated::check_path(&args.table, path, overwrite))?;
    let (sheet, dataset) = args.read()?;
    output.notices(&dataset.notices);
    let method = args.method.unwrap_or_default();
    let suggestions = regress::suggest(&dataset, method, args.protocol.picking);
    let unlabelled: usize = suggestions.iter().map(|it| it.unlabelled).sum();
    let predicted: usize = suggestions.iter().map(|it| it.predictions.len()).sum();
    output.notices(
        (unlabelled == 0).then(|| format!("No row lacks '{}', so there is nothing to suggest.", dataset.outcome_name)),
    );
    output.notices((predicted < unlabelled).then(|| {
        format!("Rows with no prediction, as their subject has fewer than two labels: {}.", unlabelled - predicted)
    }));
    let path = args.out.clone().or_else(|| (unlabelled > 0).then(|| Annotated::default_path(&args.table, overwrite)));
    path.iter().try_for_each(|path| annotated(&sheet, &dataset.outcome_name, &suggestions).write(path, overwrite))?;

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
        [it.subject.clone(), if places.is_empty() { none.into() } else { places.join(", ") }, it.standing()]
    };
    let header = ["Subject", "Label next", "So far"].map(String::from);
    let rows: Vec<_> = [header].into_iter().chain(suggestions.iter().map(line)).collect();
    let wrote = path.map(|path| format!("Wrote {}, with {}.", path.display(), counted(predicted, "prediction")));
    output.result(&json, &format!("{}\n{}", columns(&rows), wrote.unwrap_or_default()))
}
