//! The staged and the paired tests, how often the fusion kept each member, and how the advice fared.

use super::{CAVEAT, StudyView, header, scope, table_figure};
use crate::figure::{Cell, Figure};
use crate::math::benjamini_hochberg;
use crate::study::simulation::{PairedTest, Picking, Study, Who};

const ONE_STRATEGY: &str = "The tests compare strategies, and this study has one.";

/// Each subject with a signal, and then all of those together.
fn tested(study: &Study) -> Vec<Who> {
    let subjects: Vec<_> = study.subjects_begun().into_iter().filter(|&subject| study.has_signal(subject)).collect();
    subjects.iter().copied().map(Some).chain((subjects.len() > 1).then_some(None)).collect()
}

fn name_of(study: &Study, who: Who) -> Cell {
    Cell::text(who.map_or("Across subjects".into(), |subject| study.marked_name(subject)))
}

/// A row of dashes for each subject that shows no signal.
fn untested(study: &Study, columns: usize) -> impl Iterator<Item = Vec<Cell>> {
    let subjects = study.subjects_begun().into_iter().filter(|&subject| !study.has_signal(subject));
    subjects
        .map(move |subject| [vec![name_of(study, Some(subject))], vec![Cell::number(None, 0); columns - 1]].concat())
}

fn ahead_and_behind(ahead: usize, behind: usize) -> Cell {
    Cell::text(format!("{ahead} ahead, {behind} behind"))
}

pub(crate) fn tests(study: &Study, _: StudyView) -> Figure {
    const TITLE: &str = "Staged tests";
    let (pickings, whos) = (study.protocol.pickings(), tested(study));
    let [lead, others @ ..] = &pickings[..] else { return Figure::absent(TITLE, "There is no strategy to test.") };
    if others.is_empty() {
        return Figure::absent(TITLE, ONE_STRATEGY);
    }
    let staged: Vec<_> = whos.iter().map(|&who| study.staged_tests(who)).collect();
    let adjusted = benjamini_hochberg(
        &staged.iter().map(|tests| tests.overall.map_or(f64::NAN, |test| test.p)).collect::<Vec<_>>(),
    );
    let row = |at: usize| {
        let differences = &staged[at].differences;
        let tally = |other: usize| {
            let pairs = || differences.iter().flatten().filter(|pair| (pair.first, pair.second) == (0, other));
            let ahead = pairs().filter(|pair| pair.difference > 0.0).count();
            ahead_and_behind(ahead, pairs().count() - ahead)
        };
        let statistic = Cell::number(staged[at].overall.map(|test| test.statistic), 1);
        let cells = [
            name_of(study, whos[at]),
            statistic,
            Cell::p_value(adjusted[at]),
            Cell::number(differences.len() as f64, 0),
        ];
        cells.into_iter().chain((1..pickings.len()).map(tally)).collect()
    };
    let against: Vec<_> = others.iter().map(|other| format!("Against {}", other.name())).collect();
    let header: Vec<_> =
        ["Subject", "H on AUPC", "q", "Sizes"].into_iter().chain(against.iter().map(String::as_str)).collect();
    let caption = format!(
        "At how many sizes {} differs: Kruskal-Wallis on AUPC, then at each size, then Tukey-Kramer on ranks, with FDR 0.05. {CAVEAT}",
        lead.name()
    );
    table_figure(TITLE, caption, &header, (0..whos.len()).map(row).chain(untested(study, header.len())).collect())
}

pub(crate) fn paired_tests(study: &Study, _: StudyView) -> Figure {
    const TITLE: &str = "Paired tests";
    const HEADER: [&str; 5] = ["Subject", "Against", "Gain in AUPC", "Holm's p", "Sizes"];
    let &[lead, _, ..] = &study.protocol.pickings()[..] else { return Figure::absent(TITLE, ONE_STRATEGY) };
    let rows_of = |who: Who| {
        let row = move |test: PairedTest| {
            vec![
                name_of(study, who),
                Cell::text(test.against.name()),
                Cell::number(test.difference, 3),
                Cell::p_value(test.p_holm).shaded(if test.p_holm < 0.05 { 0.5 } else { 0.0 }),
                ahead_and_behind(test.sizes_ahead, test.sizes_behind),
            ]
        };
        study.paired_tests(who).into_iter().filter(move |test| test.picking == lead).map(row)
    };
    let caption = format!(
        "What {} gains within the same run, or across subjects within the same subject: Wilcoxon's test on AUPC, tinted \
         where Holm's p < 0.05, and then at each size with FDR 0.05.",
        lead.name()
    );
    let rows = tested(study).into_iter().flat_map(rows_of).chain(untested(study, HEADER.len()));
    table_figure(TITLE, caption, &HEADER, rows.collect())
}

pub(crate) fn kept(study: &Study, view: StudyView) -> Figure {
    const TITLE: &str = "Members kept by the fusion";
    if !study.protocol.committee.is_stepwise() {
        return Figure::absent(TITLE, "This committee weighs its members and drops none.");
    }
    let row = |(member, name): (usize, &crate::model::ModelName)| {
        let cell = |picking| {
            let share = study.kept_share(picking, view.who, member);
            Cell::number(share.map(|share| 100.0 * share), 0).shaded(share.unwrap_or(0.0) as f32)
        };
        [Cell::text(name.title())].into_iter().chain(study.protocol.pickings().into_iter().map(cell)).collect()
    };
    let rows = study.protocol.committee.members().iter().enumerate().map(row).collect();
    table_figure(
        TITLE,
        format!("In per cent of all fits. {}.", scope(study, view.who)),
        &header(study, "Member", &[]),
        rows,
    )
}

pub(crate) fn advice(study: &Study, view: StudyView) -> Figure {
    const TITLE: &str = "The advice against the truth";
    let advised = |picking: Picking| Some((picking.title(), study.advice_report(picking, view.who)?.rows()));
    let (titles, reports): (Vec<_>, Vec<_>) = study.protocol.pickings().into_iter().filter_map(advised).unzip();
    let Some(first) = reports.first() else {
        return Figure::absent(TITLE, "Class-matched picking uses the truth, so it gets no advice.");
    };
    let row = |at: usize| {
        [Cell::text(first[at].0)]
            .into_iter()
            .chain(reports.iter().map(|rows| Cell::number(rows[at].1, rows[at].2)))
            .collect()
    };
    let caption = format!("What an analyst would have been told; the ranges promise 90%. {}.", scope(study, view.who));
    table_figure(TITLE, caption, &[&[""], &titles[..]].concat(), (0..first.len()).map(row).collect())
}
