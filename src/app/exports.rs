//! The ranking and the report, as things to save.

use std::sync::Arc;

use super::chrome::path_prompt::{self, Saving};
use super::screens::overview;
use super::workspace::Workspace;
use crate::files::Overwrite;
use crate::report::{self, RankBy, Report};
use crate::study::advice;
use crate::study::simulation::Study;

pub(super) fn ranking(work: &Workspace, rank_by: RankBy) -> Saving {
    let (session, labels, verdicts) = (work.session.clone(), work.labels().clone(), work.fresh_verdicts());
    let unit = if rank_by == RankBy::Picture { "picture" } else { "trial" };
    Saving {
        title: "Export the ranking".into(),
        explanation: format!("One row for each {unit}, with its label, probability and confidence."),
        doing: "Exporting",
        suggested: path_prompt::beside(session.path.as_deref(), "ranking"),
        extensions: &["csv", "json"],
        write: Arc::new(move |path, progress| {
            let rows =
                report::rank(rank_by, session.trial_count(), &session.pictures, &labels, verdicts(progress)?.as_ref());
            progress.check()?;
            report::export_ranking(&rows, &session, path, Overwrite::Allow).map(|()| None)
        }),
    }
}

pub(super) fn report(work: &Workspace, study: Option<Study>) -> Saving {
    let (research, labels, settings, verdicts) =
        (work.research(), work.labels().clone(), work.log().settings().clone(), work.fresh_verdicts());
    let (pictures, forecasts, notices) =
        (work.pictures().clone(), work.log().forecasts().clone(), overview::notices(work));
    let and_study = if study.is_some() { ", the study" } else { "" };
    Saving {
        title: "Write a report".into(),
        explanation: format!(
            "One web page with the session, the labelling, the main figures{and_study} and the methods."
        ),
        doing: "Writing the report",
        suggested: path_prompt::beside(work.session.path.as_deref(), "report"),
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
