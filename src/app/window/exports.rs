//! The ranking, the finds and the report, as things to save.

use std::path::PathBuf;
use std::sync::Arc;

use crate::app::actions::{Action, Saving};
use crate::app::paths;
use crate::app::screens::results::{self, Filtered};
use crate::app::workspace::Workspace;
use crate::error::{Error, Result};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::report::{self, Entry, Finds, RankBy, Report};
use crate::study::advice;
use crate::study::collection::Collection;
use crate::study::simulation::Study;
use crate::words::{counted, grouped};

/// With a filter on, the user chooses between its rows and all.
pub(super) fn ask_for_ranking(work: &Workspace, view: &results::View) -> Action {
    let of = |only| ranking(work, view.rank_by(work), view.collection(), only);
    let Some(only) = view.filtered() else { return Action::AskToSave(of(None)) };
    let count = match &only {
        Filtered::Shown(trials) => trials.len(),
        Filtered::Collection(pictures) => pictures.len(),
    };
    Action::AskWhichToSave(vec![
        (format!("The {} shown", grouped(count)), of(Some(only))),
        ("Every row".into(), of(None)),
    ])
}

fn ranking(work: &Workspace, rank_by: RankBy, collection: Option<Arc<Collection>>, only: Option<Filtered>) -> Saving {
    let (notes, collection_answers) = (work.log().notes().clone(), work.log().collection_answers().clone());
    let which = match (&only, &collection) {
        (Some(_), _) => " that passes the filter",
        (None, Some(_)) => " of the session and each picture of the collection",
        (None, None) => "",
    };
    let (session, labels, verdicts) = (work.session.clone(), work.labels().clone(), work.fresh_verdicts());
    let unit = rank_by.noun();
    Saving {
        title: "Export the ranking".into(),
        explanation: format!("One row for each {unit}{which}, with its label, probability and confidence."),
        doing: "Exporting",
        suggested: paths::beside(session.path.as_deref(), "ranking"),
        extensions: &["csv", "json"],
        write: Arc::new(move |path, progress| {
            let verdicts = verdicts(progress)?;
            let mut ranked =
                report::rank(rank_by, session.trial_count(), &session.pictures, &labels, verdicts.as_ref());
            ranked.retain(|row| {
                only.iter().all(|only| matches!(only, Filtered::Shown(kept) if kept.contains(&row.trial)))
            });
            let mut rows = Entry::all_shown(&ranked, &session.pictures, &notes);
            if let Some(collection) = &collection {
                let mut unshown = collection.rank(verdicts.as_ref(), &collection_answers);
                unshown.retain(|row| {
                    only.iter().all(|only| matches!(only, Filtered::Collection(kept) if kept.contains(&row.picture)))
                });
                Entry::merge(&mut rows, collection, &unshown);
            }
            progress.check()?;
            report::export_ranking(&rows, path, Overwrite::Allow).map(|()| None)
        }),
    }
}

pub(super) fn finds(work: &Workspace, folder: PathBuf) -> impl FnOnce(&Progress) -> Result<Action> + use<> {
    let (pictures, labels, fit) = (work.pictures().clone(), work.labels().clone(), work.model.fit().cloned());
    let (notes, answers) = (work.log().notes().clone(), work.log().collection_answers().clone());
    let trial_count = work.session.trial_count();
    move |progress| {
        let rows = report::rank(
            RankBy::Picture,
            trial_count,
            &pictures,
            &labels,
            fit.as_ref().and_then(|fit| fit.verdicts.as_ref()),
        );
        let finds =
            Finds { entries: Entry::all_shown(&rows, &pictures, &notes), collection_answers: &answers, above: None };
        let copied = finds.copy(&folder, Overwrite::Refuse, progress).map_err(|error| match error {
            // The window has no --force.
            Error::Failed { file: Some(file), cause, .. } if file.is_file() => {
                Error::new(cause, "choose another folder").in_file(&file)
            }
            other => other,
        })?;
        let done = format!("Copied {} to {}.", counted(copied.pictures, "picture"), folder.display());
        Ok(Action::Tell([done].into_iter().chain(copied.notices).collect::<Vec<_>>().join(" ")))
    }
}

pub(super) fn report(work: &Workspace, study: Option<Study>) -> Saving {
    let (research, labels, settings, verdicts) =
        (work.research(), work.labels().clone(), work.log().settings().clone(), work.fresh_verdicts());
    let (pictures, forecasts, notices) = (work.pictures().clone(), work.log().forecasts().clone(), work.notices());
    let notes = work.log().notes().clone();
    let and_study = if study.is_some() { ", the study" } else { "" };
    Saving {
        title: "Write a report".into(),
        explanation: format!(
            "One web page with the session, the labelling, the main figures{and_study} and the methods."
        ),
        doing: "Writing the report",
        suggested: paths::beside(work.session.path.as_deref(), "report"),
        extensions: &["html"],
        write: Arc::new(move |path, progress| {
            let verdicts = verdicts(progress)?;
            let advise = |verdicts| {
                advice::of(&pictures, research.session.trial_count(), &settings, &labels, &forecasts, verdicts)
                    .sentences()
            };
            let (verdicts, study) = (verdicts.as_ref(), study.as_ref());
            let advice = &verdicts.map(advise).unwrap_or_default();
            Report {
                research: &research,
                pictures: &pictures,
                labels: &labels,
                notes: &notes,
                settings: &settings,
                verdicts,
                advice,
                notices: &notices,
                study,
            }
            .write(path, Overwrite::Allow, progress)
            .map(|()| None)
        }),
    }
}
