//! What active learning for regression hands on: a study's report, and a table with suggestions.

use serde_json::{Map, Value, json};

use super::{AddedColumn, Annotated, TableReport};
use crate::figure::regress::FIGURES;
use crate::study::regress::{Measure, Method, ORDER_COLUMN, Study, SubjectRuns, Suggestion, Who, prediction_column};
use crate::study::tables::Sheet;

pub(crate) fn report(study: &Study) -> TableReport {
    TableReport {
        table: study.path.clone(),
        title: study.title(),
        summary: study.summary(),
        notices: study.notices.clone(),
        methods: study.methods_paragraph(),
        figures: FIGURES.iter().map(|(name, make)| (*name, make(study, None))).collect(),
        results: to_json(study),
    }
}

/// The sheet with a prediction for each unlabelled row, and the order in which to label the next.
pub(crate) fn annotated<'a>(sheet: &'a Sheet, target: &str, suggestions: &[Suggestion]) -> Annotated<'a> {
    let predictions = suggestions.iter().flat_map(|it| &it.predictions).map(|&(row, value)| (row, json!(value)));
    let order = suggestions.iter().flat_map(|it| it.next.iter().zip(1..)).map(|(&row, place)| (row, json!(place)));
    let added = vec![
        AddedColumn::new(prediction_column(target), sheet, predictions),
        AddedColumn::new(ORDER_COLUMN, sheet, order),
    ];
    Annotated { sheet, added }
}

pub(crate) fn to_json(study: &Study) -> Value {
    let subject = |(at, subject): (usize, &SubjectRuns)| {
        let rows = |places: &[usize]| places.iter().map(|&place| subject.rows[place]).collect::<Value>();
        json!({
            "name": subject.name, "rows": subject.rows.len(), "mean_outliers": subject.mean_outlier_count(),
            "methods": curves(study, &Method::COMPARED, Some(at)),
            "first_run": {
                "outliers": rows(&subject.first_run.outliers),
                "picked": by_method(&study.protocol.methods(), |method| rows(subject.first_run.asked(method))),
            },
        })
    };
    let tests = Measure::ALL.map(|measure| study.tests(measure, None));
    let pair = |(at, pair): (usize, [Method; 2])| {
        let mut entry = json!({ "method": pair[0].name(), "against": pair[1].name() });
        for (measure, tests) in Measure::ALL.into_iter().zip(&tests) {
            let (z, p): (Vec<_>, Vec<_>) = tests.iter().map(|tests| (tests[at].statistic, tests[at].p)).unzip();
            entry[measure.name()] = json!({ "gain_percent": study.gains(pair, measure, None), "z": z, "p_fdr": p });
        }
        entry
    };
    json!({
        "methods": curves(study, &Method::COMPARED, None),
        "ablation": study.protocol.ablation.then(|| curves(study, &Method::ABLATED, None)),
        "comparisons": Method::PAIRS.into_iter().enumerate().map(pair).collect::<Value>(),
        "subjects": study.subjects.iter().enumerate().map(subject).collect::<Value>(),
        "target": study.target,
        "features": study.feature_names,
        "protocol": study.protocol,
        "notices": study.notices,
    })
}

fn by_method(methods: &[Method], value: impl Fn(Method) -> Value) -> Map<String, Value> {
    methods.iter().map(|&method| (method.name().to_owned(), value(method))).collect()
}

fn curves(study: &Study, methods: &[Method], who: Who) -> Map<String, Value> {
    by_method(methods, |method| {
        let mut entry = json!({ "labels": study.labels() });
        Measure::ALL.into_iter().for_each(|measure| entry[measure.name()] = study.curve(method, measure, who).into());
        entry
    })
}
