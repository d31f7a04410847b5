//! The report: one HTML page that needs nothing beside it.

mod methods;

use std::io::Cursor;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;

use super::{RankBy, Ranked, rank, svg};
use crate::error::{Error, Result, sentence};
use crate::evidence::Verdicts;
use crate::figure::entry::FigureOptions;
use crate::figure::study::{self, StudyView};
use crate::figure::{self, Canvas, Figure, catalogue};
use crate::files::{self, Overwrite};
use crate::labels::{Labels, Note, Notes, Settings};
use crate::progress::Progress;
use crate::session::{Pictures, Session};
use crate::study::Research;
use crate::study::evidence::describe;
use crate::study::simulation::Study;
use crate::theme::Theme;
use crate::trial::Class;
use crate::version::VERSION_AND_COMMIT;
use crate::words::{counted, escape};

const FIGURES: &[&str] = &[
    "erp-raster",
    "erp-scalp",
    "scores-rasters",
    "scores-members",
    "scores-roc",
    "confidence-histograms",
    "confidence-trade-off",
    "behaviour-outcomes",
];
const MOST_FINDS: usize = 120;
const TOP_PICTURES: usize = 12;

pub(crate) struct Report<'a> {
    pub(crate) research: &'a Research,
    /// The session's, from their new folder if they have moved.
    pub(crate) pictures: &'a Pictures,
    pub(crate) labels: &'a Labels,
    pub(crate) notes: &'a Notes,
    pub(crate) settings: &'a Settings,
    /// From the analyst's labels alone.
    pub(crate) verdicts: Option<&'a Verdicts>,
    /// Sentences on how good the ranking is.
    pub(crate) advice: &'a [String],
    pub(crate) notices: &'a [String],
    pub(crate) study: Option<&'a Study>,
}

impl Report<'_> {
    pub(crate) fn check_name(path: &Path) -> Result<()> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("html" | "htm") => Ok(()),
            _ => Err(Error::new("a report is a web page", "end its name in .html").in_file(path)),
        }
    }

    pub(crate) fn write(&self, path: &Path, overwrite: Overwrite, progress: &Progress) -> Result<()> {
        let sections = [
            self.finds(),
            self.session(),
            self.labelling(),
            self.figures(progress)?,
            self.study(),
            methods::section(self),
        ]
        .concat();
        let page = document(&self.research.session.name(), &sections);
        progress.check().and_then(|()| files::write(path, overwrite, page.as_bytes()))
    }

    fn session(&self) -> String {
        let Session { about, eeg, pictures, .. } = &*self.research.session;
        let recording = format!(
            "{} trials, {} pictures, {} channels at {} Hz",
            eeg.trial_count(),
            pictures.count(),
            eeg.channels.len(),
            eeg.sample_rate_hz
        );
        let facts = facts(&[
            ("Data", about.simulated.then(|| "Simulated: no person was recorded".into())),
            ("Subject", about.subject.clone()),
            ("Looking for", about.target.clone()),
            ("Description", about.description.clone()),
            ("Credit", about.credit.clone()),
            ("Recording", Some(recording)),
            ("Channels", Some(eeg.channels.iter().map(|channel| &*channel.name).collect::<Vec<_>>().join(", "))),
            ("Notices", (!self.notices.is_empty()).then(|| self.notices.join(" "))),
        ]);
        format!("<h2>Session</h2>{facts}")
    }

    fn labelling(&self) -> String {
        let (session, labels) = (&*self.research.session, self.labels);
        let (targets, others) = (labels.count(Class::Target), labels.count(Class::NonTarget));
        let priors: Vec<_> =
            self.settings.priors.iter().map(|path| path.file_name().unwrap_or_default().to_string_lossy()).collect();
        let facts = facts(&[
            (
                "Labelled",
                Some(format!(
                    "{} of {} trials: {targets} target, {others} non-target; {} skipped",
                    targets + others,
                    session.trial_count(),
                    labels.skipped().len()
                )),
            ),
            (
                "Settings",
                Some(format!(
                    "{} committee, {} questions, seed {}",
                    self.research.committee_kind.name(),
                    self.settings.goal.name(),
                    self.settings.seed
                )),
            ),
            ("Earlier sessions", (!priors.is_empty()).then(|| priors.join(", "))),
        ]);
        format!("<h2>Labelling</h2>{facts}")
    }

    fn finds(&self) -> String {
        let session = &*self.research.session;
        let rows = rank(RankBy::Picture, session.trial_count(), &session.pictures, self.labels, self.verdicts);
        let is_target = |row: &Ranked| row.label.is_some_and(|(class, _)| class.is_target());
        let (found, labelled) =
            (rows.iter().filter(|row| is_target(row)).count(), rows.iter().filter(|row| row.label.is_some()).count());
        let all = counted(rows.len(), if session.pictures.is_empty() { "trial" } else { "picture" });
        let mut sentences = vec![format!("Found: {}, with {labelled} of {all} labelled.", counted(found, "target"))];
        sentences.extend(self.advice.iter().cloned());
        sentences.push(match self.verdicts {
            Some(verdicts) => format!("The rest are ranked by {}.", describe(&verdicts.evidence())),
            None => "There are too few labels to rank the pictures.".into(),
        });
        let gallery = |title: &str, most: usize, is_shown: fn(&Ranked) -> bool| {
            let tiles: String = rows
                .iter()
                .zip(1..)
                .filter(|(row, _)| is_shown(row))
                .take(most)
                .map(|(row, rank)| tile(self.pictures, row, rank, self.notes.get(&row.trial)))
                .collect();
            if tiles.is_empty() { tiles } else { format!("<h3>{title}</h3><div class=\"gallery\">{tiles}</div>") }
        };
        let title = if found > MOST_FINDS { format!("The first {MOST_FINDS} targets") } else { "The targets".into() };
        format!(
            "<h2>Finds</h2><p>{}</p>{}{}",
            escape(&sentences.join(" ")),
            gallery(&title, MOST_FINDS, is_target),
            gallery("The likeliest targets among the unlabelled", TOP_PICTURES, |row| row.label.is_none()
                && row.probability.is_some()),
        )
    }

    fn figures(&self, progress: &Progress) -> Result<String> {
        let (mut drawn, mut absent) = (String::new(), String::new());
        for entry in FIGURES.iter().filter_map(|name| catalogue::entries().find(|entry| entry.name == *name)) {
            let why = match (entry.make)(self.research, &FigureOptions::default(), progress) {
                Err(Error::Cancelled) => return Err(Error::Cancelled),
                Err(Error::Failed { cause, .. }) => sentence(&cause),
                Ok(figure) => {
                    let Some(why) = figure.absence() else {
                        drawn += &embedded(&figure);
                        continue;
                    };
                    why.to_owned()
                }
            };
            absent += &format!("<li>{}. {}</li>", escape(entry.about), escape(&why));
        }
        let absent = if absent.is_empty() {
            absent
        } else {
            format!("<h3>Not available for this session</h3><ul>{absent}</ul>")
        };
        Ok(format!("<h2>Signal, scores and confidence</h2>{drawn}{absent}"))
    }

    fn study(&self) -> String {
        let Some(study) = self.study else { return String::new() };
        let figures = study::FIGURES
            .iter()
            .map(|(_, make)| make(study, StudyView::default()))
            .filter(|figure| figure.absence().is_none());
        let unfinished = (!study.missing().is_empty())
            .then(|| format!("The study is unfinished: {} runs are missing.", study.missing().len()));
        let sentences: Vec<_> = [methods::of_study(study), study::CAVEAT.into()]
            .into_iter()
            .chain(unfinished)
            .chain(study.notices())
            .collect();
        format!(
            "<h2>Simulated study</h2><p>{}</p>{}",
            escape(&sentences.join(" ")),
            figures.map(|figure| embedded(&figure)).collect::<String>()
        )
    }
}

/// The whole page around `sections`, which are HTML.
pub(super) fn document(name: &str, sections: &str) -> String {
    let (name, palette) = (escape(name), Theme::Light.palette());
    let colours = [
        ("text", palette.text),
        ("weak", palette.text_weak),
        ("line", palette.line),
        ("well", palette.well),
        ("target", palette.target),
    ];
    let colours: String = colours.iter().map(|(name, colour)| format!("--{name}:{};", colour.to_hex())).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; font-src data:; style-src 'unsafe-inline'\">\n\
         <title>{name}: Oddball report</title><style>{}:root{{{colours}}}\n{}</style></head>\n\
         <body><header><p>Oddball {} report</p><h1>{name}</h1></header>\n{sections}</body></html>\n",
        svg::font_faces(),
        include_str!("../../../assets/report.css"),
        VERSION_AND_COMMIT,
    )
}

fn facts(rows: &[(&str, Option<String>)]) -> String {
    let row =
        |(name, value): &(&str, Option<String>)| Some(format!("<dt>{name}</dt><dd>{}</dd>", escape(value.as_ref()?)));
    format!("<dl>{}</dl>\n", rows.iter().filter_map(row).collect::<String>())
}

pub(super) fn embedded(figure: &Figure) -> String {
    let drawing = figure::draw(
        figure,
        Canvas { size: figure.print_size.into(), palette: Theme::Light.palette(), pixels_per_point: 2.0 },
    );
    let (title, caption) = (escape(&figure.title), escape(&figure.caption));
    format!(
        "<figure>{}<figcaption><b>{title}.</b> {caption}</figcaption></figure>\n",
        svg::to_svg(&drawing, &figure.title, "")
    )
}

fn tile(pictures: &Pictures, row: &Ranked, rank: usize, note: Option<&Note>) -> String {
    let name = escape(
        &row.picture.map_or_else(|| format!("Trial {}", row.trial.0), |picture| pictures.name(picture).to_owned()),
    );
    let encode = |pixels| {
        let mut jpeg = Cursor::new(Vec::new());
        super::thumbnail(pixels, 400, 300).into_rgb8().write_to(&mut jpeg, image::ImageFormat::Jpeg).ok()?;
        Some(format!("<img alt=\"{name}\" src=\"data:image/jpeg;base64,{}\">", BASE64.encode(jpeg.into_inner())))
    };
    let picture = row.picture.and_then(|picture| pictures.decode(picture).ok()).and_then(encode);
    let verdict = match (row.label, row.probability) {
        (None, Some(probability)) => format!("{:.0}%", 100.0 * probability),
        _ => "<em>Target</em>".into(),
    };
    let flag = if note.is_some_and(|note| note.flagged) { ", flagged" } else { "" };
    let note = note
        .filter(|note| !note.text.is_empty())
        .map_or(String::new(), |note| format!("<p><i>{}</i></p>", escape(&note.text)));
    format!(
        "<div>{}<p><b>{rank}</b> {verdict}{flag}</p><p>{name}</p>{note}</div>",
        picture.unwrap_or_else(|| "<span>No picture</span>".into())
    )
}
