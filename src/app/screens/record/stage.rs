//! A block's pictures in the graphics card, and the bare screen that they are shown on.

use std::collections::{BTreeSet, HashMap};

use egui::{Align2, Color32, ColorImage, Context, Rect, Stroke, TextureHandle, TextureOptions, Ui, vec2};
use rayon::prelude::*;

use crate::app::style;
use crate::app::widgets::picture;
use crate::error::Result;
use crate::live::Sight;
use crate::progress::Progress;
use crate::session::Pictures;
use crate::theme::{self, text};
use crate::trial::PictureId;

const BUDGET_BYTES: usize = 640 << 20;
const LONGEST_SIDE: u32 = 1600;
/// Of the screen, which keeps a picture small enough to take in without moving the eyes.
const PICTURE_SHARE: f32 = 0.8;
const PATCH_SIDE: f32 = 64.0;

/// Those that cannot be decoded are absent.
pub(super) type Textures = HashMap<PictureId, TextureHandle>;

pub(super) fn load(ctx: &Context, pictures: &Pictures, block: &[PictureId], progress: &Progress) -> Result<Textures> {
    let distinct: BTreeSet<_> = block.iter().copied().collect();
    let most_pixels = (BUDGET_BYTES / 4 / distinct.len().max(1)) as f64;
    let longest = LONGEST_SIDE.min(ctx.input(|input| input.max_texture_side) as u32);
    progress.begin("Getting the pictures ready", distinct.len());
    let load = |picture: PictureId| {
        progress.step()?;
        let Ok(mut pixels) = pictures.decode(picture) else { return Ok(None) };
        let [width, height] = [pixels.width(), pixels.height()].map(f64::from);
        let scale = (most_pixels / (width * height)).sqrt().min(f64::from(longest) / width.max(height));
        if scale < 1.0 {
            pixels =
                image::imageops::thumbnail(&pixels, (width * scale).max(1.0) as u32, (height * scale).max(1.0) as u32);
        }
        let image = ColorImage::from_rgba_unmultiplied([pixels.width() as usize, pixels.height() as usize], &pixels);
        Ok(Some((picture, ctx.load_texture("viewing", image, TextureOptions::LINEAR))))
    };
    distinct.into_par_iter().map(load).filter_map(Result::transpose).collect()
}

/// The patch changes between black and white with every picture.
pub(super) fn paint(ui: &Ui, sight: Sight, textures: &Textures, has_patch: bool) {
    let (screen, painter) = (ui.ctx().content_rect(), ui.painter());
    painter.rect_filled(screen, 0.0, theme::VIEWING_GROUND);
    match sight {
        Sight::Picture(shown, _) => {
            if let Some(texture) = textures.get(&shown) {
                picture::paint(
                    painter,
                    texture,
                    picture::fitted(texture.size_vec2(), screen.scale_from_center(PICTURE_SHARE)),
                    0.0,
                );
            }
        }
        Sight::Cross | Sight::Done => {
            for arm in [vec2(14.0, 0.0), vec2(0.0, 14.0)] {
                painter.line_segment([screen.center() - arm, screen.center() + arm], Stroke::new(3.0, Color32::WHITE));
            }
        }
        Sight::Paused => {
            let words = "The headset has dropped out. The pictures go on when it is back. Esc stops.";
            painter.text(screen.center(), Align2::CENTER_CENTER, words, style::regular(text::HEADING), Color32::WHITE);
        }
    }
    if has_patch {
        let is_white = matches!(sight, Sight::Picture(_, nth) if nth % 2 == 0);
        let patch = Rect::from_two_pos(screen.left_bottom(), screen.left_bottom() + vec2(PATCH_SIDE, -PATCH_SIDE));
        painter.rect_filled(patch, 0.0, if is_white { Color32::WHITE } else { Color32::BLACK });
    }
}
