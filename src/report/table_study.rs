//! The results of a study of a feature table, as one web page or as a folder.

use std::path::{Path, PathBuf};

use super::annotated::spare_table;
use super::page::{Report, document, embedded};
use super::study_files::export_figures;
use crate::error::{Error, Result};
use crate::figure::Figure;
use crate::files::{self, Overwrite};
use crate::progress::Progress;
use crate::words::escape;

const PAGE: &str = "report.html";
const RESULTS: &str = "results.json";

#[derive(Clone, Debug)]
pub(crate) struct TableReport {
    /// The table that was studied, which is never written over.
    pub(crate) table: PathBuf,
    pub(crate) title: String,
    /// What was found, a sentence each.
    pub(crate) summary: Vec<String>,
    pub(crate) notices: Vec<String>,
    /// A paragraph for the methods section of a paper.
    pub(crate) methods: String,
    /// With the name of each one's files.
    pub(crate) figures: Vec<(&'static str, Figure)>,
    /// As `--json` prints them.
    pub(crate) results: serde_json::Value,
}

impl TableReport {
    /// Lets a command refuse `folder` before it does long work.
    pub(crate) fn check_folder(folder: &Path, overwrite: Overwrite) -> Result<()> {
        if folder.exists() && !folder.is_dir() {
            return Err(Error::new("it is a file, and the results need a folder", "name a folder").in_file(folder));
        }
        [RESULTS, PAGE, "figures"].iter().try_for_each(|name| overwrite.check(&folder.join(name)))
    }

    /// Writes `report.html`, `results.json`, and each figure as SVG and CSV under `figures`.
    pub(crate) fn write_folder(&self, folder: &Path, overwrite: Overwrite, progress: &Progress) -> Result<()> {
        Self::check_folder(folder, overwrite)?;
        let figure_files = self.figures.iter().map(|(name, _)| folder.join("figures").join(name).with_extension("csv"));
        figure_files.chain([folder.join(RESULTS)]).try_for_each(|path| spare_table(&self.table, &path))?;
        export_figures(self.figures.iter().map(|(name, figure)| (*name, figure)), folder, progress)?;
        [PAGE, RESULTS].iter().try_for_each(|name| self.write(&folder.join(name), overwrite, progress))
    }

    /// Writes the numbers as .json, or else one HTML page that needs nothing beside it.
    pub(crate) fn write(&self, path: &Path, overwrite: Overwrite, progress: &Progress) -> Result<()> {
        spare_table(&self.table, path)?;
        if path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("json")) {
            return files::write(path, overwrite, format!("{:#}\n", self.results).as_bytes());
        }
        Report::check_name(path)?;
        progress.begin("Writing the report", self.figures.len());
        let (mut drawn, mut absent) = (String::new(), Vec::new());
        for (_, figure) in &self.figures {
            match figure.absence() {
                Some(why) => absent.push(format!("{}. {why}", figure.title)),
                None => drawn += &embedded(figure),
            }
            progress.step()?;
        }
        let sections = [
            list("h2", "Summary", &self.summary),
            list("h3", "Notices", &self.notices),
            format!("<h2>Results</h2>{drawn}"),
            list("h3", "Not available for this table", &absent),
            format!("<h2>Methods</h2><p>{}</p>", escape(&self.methods)),
        ];
        files::write(path, overwrite, document(&self.title, &sections.concat()).as_bytes())
    }
}

/// Nothing at all for no sentences.
fn list(tag: &str, heading: &str, sentences: &[String]) -> String {
    let items: String = sentences.iter().map(|sentence| format!("<li>{}</li>", escape(sentence))).collect();
    if items.is_empty() { items } else { format!("<{tag}>{heading}</{tag}><ul>{items}</ul>\n") }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;
    use crate::figure::{Cell, Panel};

    fn report(table: PathBuf) -> TableReport {
        let errors = Panel::table("", &["Method", "RMSE"], vec![vec![Cell::text("QBC"), Cell::number(1.25, 1)]]);
        TableReport {
            table,
            title: "<i>depth</i>".into(),
            summary: vec!["1 < 2.".into()],
            notices: Vec::new(),
            methods: "Ridge & more.".into(),
            figures: vec![
                ("errors", Figure::new("Errors", "", vec![errors])),
                ("t", Figure::absent("Tests", "One run.")),
            ],
            results: serde_json::json!({ "runs": 1 }),
        }
    }

    #[test]
    fn a_folder_holds_the_page_the_figures_and_the_numbers() {
        let dir = tempfile::tempdir().unwrap();
        let (folder, report) = (dir.path().join("new/study"), report(dir.path().join("table.csv")));
        let write = |overwrite| report.write_folder(&folder, overwrite, &Progress::default());
        write(Overwrite::Refuse).unwrap();
        let read = |name: &str| fs::read_to_string(folder.join(name)).unwrap();
        let page = read(PAGE);
        for part in ["&lt;i&gt;depth", "1 &lt; 2.", "Ridge &amp; more.", "<svg", "Tests. One run."] {
            assert!(page.contains(part), "{part}");
        }
        assert!(!page.contains("Notices") && read("figures/errors.csv").contains("1.25"));
        assert!(read(RESULTS).contains("\"runs\": 1"));
        assert!(write(Overwrite::Refuse).unwrap_err().to_string().contains("--force"));
        write(Overwrite::Allow).unwrap();
    }

    #[test]
    fn a_table_inside_the_folder_is_spared() {
        let dir = tempfile::tempdir().unwrap();
        let table = dir.path().join("figures/errors.csv");
        fs::create_dir(dir.path().join("figures")).unwrap();
        fs::write(&table, "mine").unwrap();
        assert!(report(table.clone()).write_folder(dir.path(), Overwrite::Allow, &Progress::default()).is_err());
        assert_eq!(fs::read(table).unwrap(), b"mine");
    }
}
