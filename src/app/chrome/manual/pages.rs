//! The manual's pages, built into the program, and read into blocks.

use pulldown_cmark::{Event, HeadingLevel, Options, Parser, Tag, TagEnd};

macro_rules! pages {
    ($($name:literal),* $(,)?) => {
        /// Each file's name, and its text.
        pub(super) const PAGES: &[(&str, &str)] =
            &[$((concat!($name, ".md"), include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/", $name, ".md")))),*];
    };
}

#[rustfmt::skip]
pages![
    "architecture", "cleaning", "commands", "confidence", "demo", "eeg", "erp", "evidence",
    "extended", "features", "formats", "glossary", "importing", "installing", "labelling", "labels", "measurements",
    "methods", "pictures", "recording", "regress", "reliability", "research", "samples", "scores", "session-format",
    "study", "subjects", "tables", "transfer", "walkthrough",
];

/// Words in one style.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Run {
    pub(super) text: String,
    pub(super) is_strong: bool,
    pub(super) is_code: bool,
    pub(super) link: Option<String>,
}

#[derive(Debug, PartialEq)]
pub(super) enum Block {
    Heading {
        is_title: bool,
        text: String,
    },
    Paragraph(Vec<Run>),
    /// With its bullet or number.
    Item(String, Vec<Run>),
    Code(String),
    /// The first row is the header.
    Table(Vec<Vec<Vec<Run>>>),
}

/// What a link calls this heading.
pub(super) fn anchor(heading: &str) -> String {
    heading.to_lowercase().replace(' ', "-").replace(|letter: char| !letter.is_alphanumeric() && letter != '-', "")
}

pub(super) fn blocks(markdown: &str) -> Vec<Block> {
    let (mut blocks, mut runs, mut style) = (Vec::new(), Vec::<Run>::new(), Run::default());
    let (mut rows, mut row, mut number, mut is_picture) = (Vec::new(), Vec::new(), None, false);
    let plain = |runs: &mut Vec<Run>| runs.drain(..).map(|run| run.text).collect::<String>();
    for event in Parser::new_ext(markdown, Options::ENABLE_TABLES) {
        match event {
            Event::Start(Tag::Image { .. }) => is_picture = true,
            Event::End(TagEnd::Image) => is_picture = false,
            _ if is_picture => {}
            Event::Text(text) => runs.push(Run { text: text.to_string(), ..style.clone() }),
            Event::Code(text) => runs.push(Run { text: text.to_string(), is_code: true, ..style.clone() }),
            Event::SoftBreak | Event::HardBreak => runs.push(Run { text: " ".into(), ..style.clone() }),
            Event::Start(Tag::Strong | Tag::TableHead) => style.is_strong = true,
            Event::End(TagEnd::Strong) => style.is_strong = false,
            Event::Start(Tag::Link { dest_url, .. }) => style.link = Some(dest_url.to_string()),
            Event::End(TagEnd::Link) => style.link = None,
            Event::Start(Tag::List(first)) => number = first,
            Event::End(TagEnd::Heading(level)) => {
                blocks.push(Block::Heading { is_title: level == HeadingLevel::H1, text: plain(&mut runs) });
            }
            Event::End(TagEnd::Paragraph) if !runs.is_empty() => {
                blocks.push(Block::Paragraph(std::mem::take(&mut runs)))
            }
            Event::End(TagEnd::Item) if !runs.is_empty() => {
                blocks.push(Block::Item(
                    number.map_or("•".into(), |number| format!("{number}.")),
                    std::mem::take(&mut runs),
                ));
                number = number.map(|number| number + 1);
            }
            Event::End(TagEnd::CodeBlock) => blocks.push(Block::Code(plain(&mut runs).trim_end().to_owned())),
            Event::End(TagEnd::TableCell) => row.push(std::mem::take(&mut runs)),
            Event::End(TagEnd::TableHead | TagEnd::TableRow) => {
                style.is_strong = false;
                rows.push(std::mem::take(&mut row));
            }
            Event::End(TagEnd::Table) => blocks.push(Block::Table(std::mem::take(&mut rows))),
            _ => {}
        }
    }
    blocks
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_page_is_built_in_and_opens_with_its_title() {
        for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/docs")).unwrap() {
            let name = file.unwrap().file_name();
            let (_, text) = PAGES.iter().find(|(known, _)| name == *known).unwrap_or_else(|| panic!("{name:?}"));
            assert!(matches!(blocks(text)[0], Block::Heading { is_title: true, .. }), "{name:?}");
        }
    }
}
