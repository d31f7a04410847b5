//! A transfer study as a report, and suggestions as a column of predictions.

use serde_json::{Map, Value, json};

use super::{AddedColumn, Annotated, TableReport};
use crate::figure::transfer::FIGURES;
use crate::study::tables::Sheet;
use crate::study::transfer::{Comparison, Measure, Method, Study, SubjectRuns, Suggestion, Who};

pub(crate) fn report(study: &Study) -> TableReport {
    let figures = FIGURES.iter().map(|&(name, make)| (name, make(study, None))).collect();
    let (title, summary, methods) = (study.title(), study.summary(), study.methods_paragraph());
    let (table, notices) = (study.path.clone(), study.notices.clone());
    TableReport { table, title, summary, notices, methods, figures, results: to_json(study) }
}

/// The sheet with the predicted class of each unlabelled row.
pub(crate) fn annotated<'a>(sheet: &'a Sheet, label: &str, suggestions: &[Suggestion]) -> Annotated<'a> {
    let cells = suggestions.iter().flat_map(|it| &it.predictions).map(|(row, class)| {
        // As a number, a class such as -1 needs no guard against being run as a formula.
        (*row, class.parse().ok().filter(|_| class.starts_with('-')).map_or_else(|| json!(class), Value::Number))
    });
    Annotated { sheet, added: vec![AddedColumn::new(format!("predicted_{label}"), sheet, cells)] }
}

pub(crate) fn to_json(study: &Study) -> Value {
    let subject = |(at, subject): (usize, &SubjectRuns)| {
        json!({
            "name": subject.name, "rows": subject.rows.len(), "methods": methods(study, Some(at)),
            "others_alone": study.others_alone(Some(at)),
            "components": {
                "explained": subject.plane.explained, "rows": subject.rows, "classes": subject.classes,
                "points": subject.plane.points,
            },
        })
    };
    let test = |it: Comparison| {
        json!({
            "method": it.method.name(), "against": it.against.name(), "difference": it.difference,
            "t": it.t, "p": it.p, "p_holm": it.p_holm,
        })
    };
    let classifier = |it: &Study| json!({ "name": it.protocol.classifier, "methods": methods(it, None), "others_alone": it.others_alone(None) });
    let [accuracy, saved] = Measure::ALL.map(|it| study.comparisons(it).into_iter().map(test).collect::<Value>());
    json!({
        "methods": methods(study, None),
        "others_alone": study.others_alone(None),
        "classifiers": study.by_classifier().into_iter().map(classifier).collect::<Value>(),
        "tests": { "accuracy": accuracy, "saved_percent": saved },
        "subjects": study.subjects.iter().enumerate().map(subject).collect::<Value>(),
        "label": study.label_name, "classes": study.classes, "features": study.feature_names,
        "protocol": study.protocol, "notices": study.notices,
    })
}

fn methods(study: &Study, who: Who) -> Map<String, Value> {
    let entry = |method: Method| {
        json!({
            "labels": study.sizes,
            "accuracy": study.curve(method, who),
            "sd": study.accuracy(method, who).iter().map(|it| it.deviation).collect::<Value>(),
            "mean_accuracy": study.measure(Measure::Accuracy, method, who),
            "samples_to_match": study.samples_to_match(method, who),
            "saved_percent": study.measure(Measure::SavedPercent, method, who),
            "saved": {
                "labels": study.saving_sizes(),
                "percent": study.savings(method, who).iter().map(|it| it.mean).collect::<Value>(),
            },
        })
    };
    Method::ALL.into_iter().map(|method| (method.name().to_owned(), entry(method))).collect()
}
