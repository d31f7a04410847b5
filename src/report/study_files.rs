//! A study's figures and tables as files in its folder.

use std::borrow::Borrow;
use std::path::Path;

use super::export_figure;
use crate::error::{Error, Result};
use crate::figure::Figure;
use crate::figure::study::{FIGURES, StudyView};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::study::simulation::Study;
use crate::theme::Theme;

/// Writes each as SVG and CSV under `figures`. The folder is this study's own, so what an earlier call wrote is replaced.
pub(crate) fn export_study(study: &Study, view: StudyView, folder: &Path, progress: &Progress) -> Result<()> {
    export_figures(FIGURES.iter().map(|(name, make)| (*name, make(study, view))), folder, progress)
}

pub(crate) fn export_figures<'a>(
    figures: impl ExactSizeIterator<Item = (&'a str, impl Borrow<Figure>)>,
    folder: &Path,
    progress: &Progress,
) -> Result<()> {
    let folder = folder.join("figures");
    std::fs::create_dir_all(&folder).map_err(|error| Error::io(&folder, "make the folder", &error))?;
    progress.begin("Saving the figures", figures.len());
    for (name, figure) in figures {
        for extension in ["svg", "csv"] {
            export_figure(
                figure.borrow(),
                Theme::Light,
                &folder.join(name).with_extension(extension),
                Overwrite::Allow,
            )?;
        }
        progress.step()?;
    }
    Ok(())
}
