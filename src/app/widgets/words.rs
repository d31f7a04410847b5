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
    fn a_probability_is_never_shown_as_certain() {
        assert_eq!([percent(0.001), percent(0.5), percent(0.999)], ["<1%", "50%", ">99%"]);
    }
}
