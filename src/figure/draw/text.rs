//! Measuring text in the embedded font, so that a layout is the same on every machine.

use std::sync::LazyLock;

use skrifa::instance::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use crate::theme;

/// How much wider the strong weight runs.
pub(super) const STRONG_WIDENING: f32 = 1.05;

static FONT: LazyLock<Option<FontRef<'static>>> = LazyLock::new(|| FontRef::new(theme::REGULAR_FONT).ok());

/// The width of each character in turn. One that the font lacks counts as a square.
fn advances(text: &str, size: f32) -> impl Iterator<Item = f32> {
    let tables =
        FONT.as_ref().map(|font| (font.charmap(), font.glyph_metrics(Size::new(size), LocationRef::default())));
    text.chars().map(move |letter| {
        tables.as_ref().and_then(|(glyphs, metrics)| metrics.advance_width(glyphs.map(letter)?)).unwrap_or(size)
    })
}

pub(super) fn width(text: &str, size: f32) -> f32 {
    advances(text, size).sum()
}

/// Cut with an ellipsis if it is wider than `room`.
pub(super) fn shorten(text: &str, size: f32, room: f32) -> String {
    if width(text, size) <= room + 0.5 {
        return text.to_owned();
    }
    let mut left = room - width("…", size);
    let fits = |(_, advance): &(char, f32)| {
        left -= advance;
        left >= 0.0
    };
    text.chars().zip(advances(text, size)).take_while(fits).map(|(letter, _)| letter).chain(['…']).collect()
}

pub(super) fn wrap(text: &str, size: f32, room: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match lines.last_mut() {
            Some(line) if width(&format!("{line} {word}"), size) <= room => *line = format!("{line} {word}"),
            _ => lines.push(shorten(word, size, room)),
        }
    }
    lines
}
