//! Colours, and the noise that keeps them from looking flat.

use std::sync::LazyLock;

use super::geometry::Point;

/// Red, green and blue from 0 to 255, and an opacity from 0 to 1.
#[derive(Clone, Copy, Debug)]
pub(super) struct Colour {
    pub(super) rgb: [f32; 3],
    pub(super) opacity: f32,
}

pub(super) const fn hex(code: u32) -> Colour {
    Colour { rgb: [(code >> 16) as f32, (code >> 8 & 255) as f32, (code & 255) as f32], opacity: 1.0 }
}

pub(super) const WHITE: Colour = hex(0xF2F2EE);
pub(super) const INK: Colour = hex(0x1C232B);
pub(super) const GLASS: Colour = hex(0x26384A);
pub(super) const YELLOW: Colour = hex(0xE6B93A);
pub(super) const ASPHALT: Colour = hex(0x5B5E62);
pub(super) const CONCRETE: Colour = hex(0x9C9A93);
pub(super) const GRAVEL: Colour = hex(0xB5A98C);
pub(super) const GRASS: Colour = hex(0x6F8C47);

impl Colour {
    pub(super) fn times(self, brightness: f32) -> Self {
        let [red, green, blue] = self.rgb;
        Self { rgb: [red * brightness, green * brightness, blue * brightness], ..self }
    }

    pub(super) fn faded(self, opacity: f32) -> Self {
        Self { opacity: opacity.clamp(0.0, 1.0), ..self }
    }

    pub(super) fn mixed(self, other: Self, share: f32) -> Self {
        let part = |at: usize| self.rgb[at] + (other.rgb[at] - self.rgb[at]) * share.clamp(0.0, 1.0);
        Self { rgb: [part(0), part(1), part(2)], ..self }
    }
}

/// White noise from -1 to 1.
pub(super) fn speckle(index: u32) -> f32 {
    let mixed = (index ^ index >> 15).wrapping_mul(0x2C1B_3C6D);
    let mixed = (mixed ^ mixed >> 12).wrapping_mul(0x297A_2D39);
    ((mixed ^ mixed >> 15) & 0xFFFF) as f32 / 32768.0 - 1.0
}

/// Adding this leaves a small float's nearest whole number in its low bits. Once a pixel, that is several times
/// quicker than `round` or a saturating cast.
const ROUNDER: f32 = 12_582_912.0;

/// The nearest whole number, wrapped to an unsigned one.
pub(super) fn whole(value: f32) -> u32 {
    (value + ROUNDER).to_bits() & 0xFFFF
}

pub(super) fn byte(value: f32) -> u8 {
    whole(value.clamp(0.0, 255.0)) as u8
}

/// A triangle wave from 1 at whole numbers to -1 halfway between them.
pub(super) fn ridge(phase: f32) -> f32 {
    1.0 - 4.0 * (phase - ((phase + ROUNDER) - ROUNDER)).abs()
}

const TILE: usize = 512;

/// Cloudy noise, about -1 to 1, with features from 2 to 64 units across. It repeats every [`TILE`] units.
#[derive(Clone, Copy)]
pub(super) struct Clouds(&'static [[i8; TILE]; TILE]);

impl Clouds {
    const LEVELS: f32 = 80.0;

    pub(super) fn get() -> Self {
        static VALUES: LazyLock<[[i8; TILE]; TILE]> = LazyLock::new(|| std::array::from_fn(Clouds::row));
        Self(&VALUES)
    }

    pub(super) fn at(self, at: Point) -> f32 {
        f32::from(self.0[whole(at.y) as usize % TILE][whole(at.x) as usize % TILE]) * (1.0 / Self::LEVELS)
    }

    fn row(y: usize) -> [i8; TILE] {
        let mut row = [0.0; TILE];
        for (cell, weight) in [(64, 0.6), (32, 0.5), (16, 0.36), (8, 0.26), (4, 0.2), (2, 0.14)] {
            // Each octave's lattice is shifted, or their lines would add up to a visible grid.
            let (shift, y, cells) = (cell * 3 / 8, y + cell * 5 / 8, TILE / cell);
            let blend = |from: f32, to: f32, along: usize| {
                let share = along as f32 / cell as f32;
                from + (to - from) * share * share * (3.0 - 2.0 * share)
            };
            let knot =
                |column: usize, line: usize| speckle(((cell * TILE + line % cells) * TILE + column % cells) as u32);
            let post = |column| blend(knot(column, y / cell), knot(column, y / cell + 1), y % cell);
            for column in 0..cells {
                let (left, right) = (post(column), post(column + 1));
                for along in 0..cell {
                    row[(column * cell + along + shift) % TILE] += weight * blend(left, right, along);
                }
            }
        }
        row.map(|value| (value * Self::LEVELS) as i8)
    }
}
