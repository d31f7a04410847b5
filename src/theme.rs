//! Every colour, space and type size, for dark and light.

use ecolor::Color32;
use serde::{Deserialize, Serialize};

use crate::trial::Class;

pub(crate) const REGULAR_FONT: &[u8] = include_bytes!("../assets/fonts/Inter-Regular.otf");
/// Behind the pictures of a viewing, in either theme. It is mid grey, so that the brightness changes little at a rest.
#[expect(clippy::disallowed_methods, reason = "the one place where colours are made")]
pub(crate) const VIEWING_GROUND: Color32 = Color32::from_gray(96);
pub(crate) const STRONG_FONT: &[u8] = include_bytes!("../assets/fonts/Inter-SemiBold.otf");

/// Type sizes, in points.
pub(crate) mod text {
    pub(crate) const TINY: f32 = 10.5;
    pub(crate) const SMALL: f32 = 12.0;
    pub(crate) const BODY: f32 = 13.5;
    pub(crate) const LARGE: f32 = 15.5;
    pub(crate) const HEADING: f32 = 20.0;
    pub(crate) const FIGURE: f32 = 26.0;
    pub(crate) const TITLE: f32 = 36.0;
}

/// Distances, in points.
pub(crate) mod space {
    pub(crate) const HAIR: f32 = 2.0;
    pub(crate) const TIGHT: f32 = 4.0;
    pub(crate) const GAP: f32 = 8.0;
    pub(crate) const WIDE: f32 = 12.0;
    pub(crate) const PAD: f32 = 16.0;
    pub(crate) const SECTION: f32 = 24.0;
    pub(crate) const CONTROL_HEIGHT: f32 = 26.0;
    pub(crate) const CONTROL_RADIUS: f32 = 6.0;
    pub(crate) const CARD_RADIUS: f32 = 10.0;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Theme {
    #[default]
    Dark,
    Light,
}

impl Theme {
    pub(crate) fn palette(self) -> &'static Palette {
        match self {
            Self::Dark => &DARK,
            Self::Light => &LIGHT,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Palette {
    /// Behind a screen's content.
    pub(crate) canvas: Color32,
    /// The rail, bars, side panels and cards.
    pub(crate) surface: Color32,
    /// Behind pictures and inside fields.
    pub(crate) well: Color32,
    pub(crate) control: Color32,
    pub(crate) control_hover: Color32,
    /// The chosen one of a row of choices.
    pub(crate) raised: Color32,
    pub(crate) line: Color32,
    pub(crate) shadow: Color32,
    pub(crate) text: Color32,
    pub(crate) text_weak: Color32,
    pub(crate) text_faint: Color32,
    pub(crate) accent: Color32,
    /// Text on a fill of the accent or of a class's colour.
    pub(crate) on_fill: Color32,
    pub(crate) good: Color32,
    pub(crate) warning: Color32,
    pub(crate) error: Color32,
    pub(crate) target: Color32,
    pub(crate) lookalike: Color32,
    pub(crate) non_target: Color32,
    /// For models, strategies and further kinds. None is near a class's colour among the first three.
    pub(crate) series: [Color32; 9],
    /// For the methods of a table study: a neutral baseline, then four that stand out more and more.
    pub(crate) methods: [Color32; 5],
    /// From early to late, or from little to much.
    pub(crate) ramp: [Color32; 4],
    /// Negative, through the ground's own tone at zero, to positive.
    pub(crate) diverging: [Color32; 7],
}

impl Palette {
    pub(crate) fn class(&self, class: Class) -> Color32 {
        match class {
            Class::Target => self.target,
            Class::NonTarget => self.non_target,
        }
    }
}

#[expect(clippy::disallowed_methods, reason = "the one place where colours are made")]
const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

const DARK: Palette = Palette {
    canvas: rgb(0x111317),
    surface: rgb(0x191c22),
    well: rgb(0x0b0c0f),
    control: rgb(0x262a33),
    control_hover: rgb(0x333845),
    raised: rgb(0x333845),
    line: rgb(0x2a2e37),
    shadow: Color32::from_black_alpha(130),
    text: rgb(0xe8eaee),
    text_weak: rgb(0xa3aab8),
    text_faint: rgb(0x757d8c),
    accent: rgb(0x8197ff),
    on_fill: rgb(0x0d0f14),
    good: rgb(0x4cc79a),
    warning: rgb(0xe8c55a),
    error: rgb(0xff7a70),
    target: rgb(0xf5a524),
    lookalike: rgb(0xe08bc0),
    non_target: rgb(0x5fb0d8),
    series: [
        rgb(0x3fc49a),
        rgb(0xf07f5a),
        rgb(0xa893ff),
        rgb(0xe3d45c),
        rgb(0xc0c6d2),
        rgb(0x9bc95a),
        rgb(0x6f9bf5),
        rgb(0x58d3e0),
        rgb(0xd9a6a0),
    ],
    methods: [rgb(0x9aa1af), rgb(0x3fc49a), rgb(0xe3d45c), rgb(0x8197ff), rgb(0xf07f5a)],
    ramp: [rgb(0x8c7bf0), rgb(0x4aa8d8), rgb(0x58cf98), rgb(0xecdd55)],
    diverging: [
        rgb(0xa8dcff),
        rgb(0x3f8fd6),
        rgb(0x1e4670),
        rgb(0x17191f),
        rgb(0x6e2a25),
        rgb(0xdc5a41),
        rgb(0xffcfa8),
    ],
};

const LIGHT: Palette = Palette {
    canvas: rgb(0xf3f4f7),
    surface: rgb(0xffffff),
    well: rgb(0xe7e9ee),
    control: rgb(0xe9ebf0),
    control_hover: rgb(0xdcdfe7),
    raised: rgb(0xffffff),
    line: rgb(0xdcdfe6),
    shadow: Color32::from_black_alpha(48),
    text: rgb(0x191c23),
    text_weak: rgb(0x535b6a),
    text_faint: rgb(0x7b8392),
    accent: rgb(0x4457d8),
    on_fill: rgb(0xffffff),
    good: rgb(0x12805a),
    warning: rgb(0x8f6a00),
    error: rgb(0xc4322a),
    target: rgb(0xc46a00),
    lookalike: rgb(0xb8488c),
    non_target: rgb(0x1f76a6),
    series: [
        rgb(0x0b8a66),
        rgb(0xcf4a22),
        rgb(0x6a4fd0),
        rgb(0x8f8200),
        rgb(0x5b6372),
        rgb(0x55861a),
        rgb(0x2f5fc4),
        rgb(0x0a8796),
        rgb(0x8d5a52),
    ],
    methods: [rgb(0x6b7382), rgb(0x0f9b8e), rgb(0xb08c00), rgb(0x4457d8), rgb(0xcf4022)],
    ramp: [rgb(0x472a7a), rgb(0x2f6c9e), rgb(0x1f9e80), rgb(0xa3a317)],
    diverging: [
        rgb(0x0b3d78),
        rgb(0x3b87c0),
        rgb(0xa9cfe5),
        rgb(0xf8f8f8),
        rgb(0xf6b99b),
        rgb(0xd2553f),
        rgb(0x7a0a22),
    ],
};
