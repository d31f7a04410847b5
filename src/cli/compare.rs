//! `oddball compare`: grand averages over several sessions, and the models compared across them.

use std::path::PathBuf;

use serde_json::{Map, Value, json};

use super::output::{Output, columns};
use crate::error::Result;
use crate::figure::subjects;
use crate::files::{Overwrite, data_dir};
use crate::math::mean;
use crate::model::ModelName;
use crate::report::export_figures;
use crate::study::subjects::{GrandAverages, Model, ModelTest, Options, Subject, Subjects, model_title, sessions_at};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Sessions, or folders of them. Each session counts as one subject.
    #[arg(required = true, value_name = "SESSION")]
    sessions: Vec<PathBuf>,

    /// The channel of the grand averages [default: Pz, else the shared one nearest to it].
    #[arg(long, value_name = "NAME")]
    channel: Option<String>,

    #[command(flatten)]
    options: Options,

    /// Write the figures into this folder, as SVG and CSV.
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,

    /// Replace the figures that DIR holds.
    #[arg(long, requires = "out")]
    force: bool,
}

pub(super) fn run(args: Args, output: &Output) -> Result<()> {
    args.out.iter().try_for_each(|folder| Overwrite::if_forced(args.force).check(&folder.join("figures")))?;
    let paths = args.sessions.iter().map(|path| sessions_at(path)).collect::<Result<Vec<_>>>()?.concat();
    let read =
        |path: &PathBuf| output.with_progress(|progress| Subject::read(path, &data_dir(), &args.options, progress));
    let mut subjects = Subjects::new(paths.iter().map(read).collect::<Result<_>>()?, args.options.clone())?;
    let averages = match subjects.grand_averages(args.channel.as_deref()) {
        Err(error) if args.channel.is_none() => {
            subjects.notices.push(format!("There are no grand averages: {error}."));
            None
        }
        averages => Some(averages?),
    };
    output.notices(&subjects.notices);
    if let Some(folder) = &args.out {
        let mut figures = vec![("models", subjects::models(&subjects)), ("model-tests", subjects::tests(&subjects))];
        figures
            .extend(averages.iter().map(|averages| ("grand-averages", subjects::grand_averages(&subjects, averages))));
        output.with_progress(|progress| export_figures(figures.into_iter(), folder, progress))?;
    }
    output.result(&to_json(&subjects, averages.as_ref()), &to_table(&subjects))
}

fn name(model: Model) -> &'static str {
    model.map_or("committee", ModelName::name)
}

fn to_json(subjects: &Subjects, averages: Option<&GrandAverages>) -> Value {
    let aucs: Map<_, _> =
        subjects.models().into_iter().map(|model| (name(model).into(), json!(subjects.aucs(model)))).collect();
    let test = |test: ModelTest| {
        json!({
            "model": name(test.model), "against": name(test.against), "gain": test.gain, "ahead": test.ahead,
            "p_t": test.t_p, "p_wilcoxon": test.wilcoxon_p, "p_holm": test.holm_p,
        })
    };
    let waves = |averages: &GrandAverages| {
        let [target, non_target, difference] = averages.grand.each_ref().map(|average| &average.mean);
        json!({
            "channel": averages.channel, "times_ms": averages.times_ms,
            "target": target, "non_target": non_target, "difference": difference,
        })
    };
    json!({
        "subjects": subjects.all.iter().map(|subject| &subject.name).collect::<Vec<_>>(),
        "auc": aucs,
        "tests": subjects.model_tests().into_iter().map(test).collect::<Value>(),
        "grand_averages": averages.map(waves),
        "notices": subjects.notices,
    })
}

fn to_table(subjects: &Subjects) -> String {
    let number = |value: f64| if value.is_nan() { "-".into() } else { format!("{value:.3}") };
    let mut means = vec![["Model".to_owned(), "Mean AUC".into()]];
    let row = |model| [model_title(model).into(), number(mean(&subjects.aucs(model)).unwrap_or(f64::NAN))];
    means.extend(subjects.models().into_iter().map(row));
    let mut tests = vec![["Pair", "Gain", "Ahead", "p (t)", "p (Wilcoxon)", "Holm's p"].map(String::from)];
    tests.extend(subjects.model_tests().into_iter().map(|test| {
        let pair = format!("{} against {}", model_title(test.model), model_title(test.against));
        [
            pair,
            number(test.gain),
            test.ahead.to_string(),
            number(test.t_p),
            number(test.wilcoxon_p),
            number(test.holm_p),
        ]
    }));
    format!("{} sessions\n\n{}\n{}", subjects.all.len(), columns(&means), columns(&tests))
}
