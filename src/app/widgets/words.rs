//! Text in the theme's roles, and numbers as people read them.

use egui::{RichText, Ui};

use crate::app::style;
use crate::theme::text;

pub(crate) fn heading(words: impl Into<String>) -> RichText {
    RichText::new(words).font(style::strong(text::HEADING))
}

pub(crate) fn strong(words: impl Into<String>) -> RichText {
    RichText::new(words).font(style::strong(text::BODY))
}

pub(crate) fn weak(words: impl Into<String>) -> RichText {
    RichText::new(words).weak()
}

pub(crate) fn small(words: impl Into<String>) -> RichText {
    weak(words).size(text::SMALL)
}

/// The title of a group within a panel or a card.
pub(crate) fn section(ui: &mut Ui, title: &str) {
    ui.label(strong(title));
}

/// `12,345`
pub(crate) fn grouped(count: usize) -> String {
    match count {
        ..1000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1000), count % 1000),
    }
}

/// `1 trial`, `2 trials`
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// A probability, never rounded into a certainty.
pub(crate) fn percent(probability: f64) -> String {
    match probability * 100.0 {
        ..0.5 => "<1%".into(),
        99.5.. => ">99%".into(),
        value => format!("{value:.0}%"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_read_naturally() {
        assert_eq!([grouped(999), grouped(1000), grouped(12_003_045)], ["999", "1,000", "12,003,045"]);
        assert_eq!([counted(1, "trial"), counted(0, "trial")], ["1 trial", "0 trials"]);
        assert_eq!([percent(0.001), percent(0.5), percent(0.999)], ["<1%", "50%", ">99%"]);
    }
}
