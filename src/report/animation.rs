//! The walkthrough as an animated GIF.

use std::collections::HashMap;
use std::path::Path;

use emath::{Align2, Rect, pos2, vec2};
use image::RgbaImage;
use rayon::prelude::*;

use super::pixels::rasterise;
use crate::error::{Error, Result};
use crate::figure::walkthrough::{self, IDEA, IDEA_TITLE};
use crate::figure::{self, Canvas, Drawing, Figure, Shape, TextShape};
use crate::files::{self, Overwrite};
use crate::progress::Progress;
use crate::session::{About, Pictures};
use crate::study::walkthrough::{Moment, Place, ROUNDS_IN_FULL, Step, Stream, Tour};
use crate::theme::{Palette, Theme, space, text};
use crate::trial::{Class, TrialId};

const SIZE: [u16; 2] = [960, 540];
/// The last index of the palette leaves a pixel as the frame before had it.
const UNCHANGED: u8 = 255;

enum Shot {
    Target,
    Finds,
    /// The picture at this place of the stream.
    Idea(usize),
    Moment(Moment),
}

/// A frame being put together.
struct Sheet<'a> {
    about: &'a About,
    pictures: &'a Pictures,
    palette: &'static Palette,
    shapes: Vec<(Option<Rect>, Shape)>,
    /// Each laid over the sheet at its place.
    figures: Vec<(Rect, Drawing)>,
}

pub(crate) fn export_animation(
    about: &About,
    pictures: &Pictures,
    stream: &Stream,
    tour: &Tour,
    theme: Theme,
    path: &Path,
    progress: &Progress,
) -> Result<()> {
    let next_onset_s = |at: usize| stream.pictures.get(at + 1).map_or(stream.length_s() + 1.5, |next| next.2);
    let idea = (0..stream.pictures.len()).map(|at| (Shot::Idea(at), next_onset_s(at) - stream.pictures[at].2));
    let rest = tour.places().into_iter().filter_map(|place| match place {
        Place::Target | Place::Idea => None,
        Place::Finds => Some((Shot::Finds, 6.0)),
        Place::Moment(moment) if moment.iteration + 1 == tour.stages.len() => Some((Shot::Moment(moment), 3.5)),
        Place::Moment(moment) if moment.iteration < ROUNDS_IN_FULL => Some((Shot::Moment(moment), 2.2)),
        Place::Moment(moment) => (moment.step == Step::Ask).then_some((Shot::Moment(moment), 0.8)),
    });
    let shots: Vec<_> = [(Shot::Target, 3.5)].into_iter().chain(idea).chain(rest).collect();
    progress.begin("Drawing the frames", shots.len());
    let draw = |(shot, _): &(Shot, f64)| {
        let mut sheet = Sheet { about, pictures, palette: theme.palette(), shapes: Vec::new(), figures: Vec::new() };
        match *shot {
            Shot::Target => sheet.target(tour),
            Shot::Finds => sheet.finds(tour),
            Shot::Idea(at) => sheet.idea(stream, at, next_onset_s(at)),
            Shot::Moment(moment) => sheet.moment(tour, moment),
        }
        progress.step().and_then(|()| sheet.finish())
    };
    let frames: Vec<_> = shots.par_iter().map(draw).collect::<Result<_>>()?;
    let bytes = encode(&frames, shots.iter().map(|(_, seconds)| *seconds), theme.palette());
    let bytes = bytes
        .map_err(|error| Error::new(format!("the animation could not be made ({error})"), "try again").in_file(path))?;
    progress.check().and_then(|()| files::write(path, Overwrite::Allow, &bytes))
}

impl Sheet<'_> {
    fn band(top: f32, bottom: f32) -> Rect {
        Rect::from_min_max(pos2(space::SECTION, top), pos2(f32::from(SIZE[0]) - space::SECTION, bottom))
    }

    fn heading(&mut self, title: &str, sentence: &str) {
        let source = if self.about.simulated { "Oddball, on simulated EEG" } else { "Oddball" };
        let band = Self::band(16.0, 40.0);
        for (at, anchor, words, size, colour) in [
            (band.left_top(), Align2::LEFT_TOP, title, text::BODY, self.palette.accent),
            (band.right_top(), Align2::RIGHT_TOP, source, text::SMALL, self.palette.text_faint),
            (band.left_bottom(), Align2::LEFT_TOP, sentence, text::LARGE + 2.0, self.palette.text),
        ] {
            self.shapes.push((None, Shape::Text(TextShape::new(at, anchor, words, size, colour))));
        }
    }

    fn figure(&mut self, figure: &Figure, room: Rect) {
        self.figures.push((
            room,
            figure::draw(figure, Canvas { size: room.size(), palette: self.palette, pixels_per_point: 1.0 }),
        ));
    }

    fn picture(&mut self, trial: TrialId, class: Option<Class>, room: Rect) {
        let colour = class.map_or(self.palette.line, |class| self.palette.class(class));
        self.shapes.push((
            None,
            Shape::Rect { rect: room.expand(if class == Some(Class::Target) { 3.0 } else { 1.0 }), colour },
        ));
        self.shapes.push((None, Shape::Rect { rect: room, colour: self.palette.well }));
        let pictures = self.pictures;
        if let Some(pixels) = pictures.cover(trial).and_then(|cover| pictures.decode(cover).ok()) {
            let pixels = super::thumbnail(pixels, room.width() as u32, room.height() as u32).into_rgba8();
            let size = vec2(pixels.width() as f32, pixels.height() as f32);
            self.shapes.push((
                None,
                Shape::Image { rect: Rect::from_min_size((room.center() - size / 2.0).round(), size), pixels },
            ));
        }
    }

    fn caption(&mut self, words: &str, below: Rect, size: f32, colour: ecolor::Color32) {
        let at = below.center_bottom() + vec2(0.0, 7.0);
        self.shapes.push((None, Shape::Text(TextShape::new(at, Align2::CENTER_TOP, words, size, colour))));
    }

    fn target(&mut self, tour: &Tour) {
        self.heading(walkthrough::TARGET_TITLE, &walkthrough::target_sentence(tour, self.about.target_or_usual()));
        let examples = tour.examples(self.pictures);
        for (room, (trial, class)) in
            walkthrough::wall(Self::band(76.0, 524.0), examples.len()).into_iter().zip(examples)
        {
            let room = room.with_max_y(room.bottom() - space::SECTION);
            self.picture(trial, Some(class), room);
            self.caption(tour.name_of(trial, class), room, text::BODY, self.palette.class(class));
        }
    }

    fn finds(&mut self, tour: &Tour) {
        self.heading(walkthrough::FINDS_TITLE, &walkthrough::finds_sentence(&tour.finds));
        let room = Self::band(76.0, 496.0);
        for (tile, &trial) in walkthrough::wall(room, tour.finds.found.len()).into_iter().zip(&tour.finds.found) {
            self.picture(trial, None, tile);
        }
        self.caption(&walkthrough::finds_contrast(&tour.finds), room, text::LARGE, self.palette.text_weak);
    }

    fn idea(&mut self, stream: &Stream, at: usize, until_s: f64) {
        self.heading(IDEA_TITLE, IDEA);
        let (trial, class, _) = stream.pictures[at];
        self.picture(
            trial,
            Some(class).filter(|class| class.is_target()),
            Rect::from_center_size(Self::band(84.0, 300.0).center(), vec2(288.0, 216.0)),
        );
        self.figure(&walkthrough::idea(stream, until_s), Self::band(316.0, 526.0));
    }

    fn moment(&mut self, tour: &Tour, moment: Moment) {
        let slide = walkthrough::slide(tour, moment, &|_, class| Some(class));
        self.heading(&slide.title, &slide.sentence);
        self.figure(&slide.sets, Self::band(72.0, 124.0));
        self.figure(&slide.charts, Self::band(132.0, 430.0));
        let row = Self::band(442.0, 504.0);
        for (range, &(trial, class)) in
            figure::share_out(row.x_range(), &[1.0; 10], 10.0).into_iter().zip(&slide.pictures)
        {
            self.picture(trial, class, Rect::from_x_y_ranges(range, row.y_range()));
            if let Some(class) = class {
                let tile = Rect::from_x_y_ranges(range, row.y_range());
                self.caption(tour.name_of(trial, class), tile, text::SMALL, self.palette.class(class));
            }
        }
    }

    fn finish(mut self) -> Result<RgbaImage> {
        use tiny_skia::{PixmapPaint, Transform};
        let size = vec2(SIZE[0].into(), SIZE[1].into());
        self.shapes.insert(
            0,
            (None, Shape::Rect { rect: Rect::from_min_size(pos2(0.0, 0.0), size), colour: self.palette.surface }),
        );
        let mut page = rasterise(&Drawing { size, shapes: self.shapes, frames: Vec::new() }, 1.0)?;
        for (room, drawing) in &self.figures {
            let layer = rasterise(drawing, 1.0)?;
            page.draw_pixmap(
                room.left() as i32,
                room.top() as i32,
                layer.as_ref(),
                &PixmapPaint::default(),
                Transform::identity(),
                None,
            );
        }
        Ok(RgbaImage::from_raw(page.width(), page.height(), page.take()).unwrap_or_default())
    }
}

/// One palette for all frames, so that what stays the same is not stored again.
fn encode(
    frames: &[RgbaImage],
    seconds: impl Iterator<Item = f64>,
    theme: &Palette,
) -> Result<Vec<u8>, gif::EncodingError> {
    let inks = [theme.text, theme.accent, theme.target, theme.non_target];
    let fades =
        inks.into_iter().flat_map(|ink| (0..=8).map(move |step| theme.surface.lerp_to_gamma(ink, step as f32 / 8.0)));
    let mut palette: Vec<u8> = fades.flat_map(|colour| [colour.r(), colour.g(), colour.b()]).collect();
    let painted =
        frames.iter().flat_map(|frame| frame.pixels().step_by(7)).filter(|pixel| pixel.0 != theme.surface.to_array());
    let sample: Vec<u8> = painted.flat_map(|pixel| pixel.0).collect();
    palette.extend(color_quant::NeuQuant::new(2, usize::from(UNCHANGED) - palette.len() / 3, &sample).color_map_rgb());

    let mut nearest: HashMap<[u8; 4], u8> = HashMap::new();
    let mut index_of = |pixel: [u8; 4]| {
        let distance =
            |entry: &[u8]| entry.iter().zip(pixel).map(|(&a, b)| u32::from(a.abs_diff(b)).pow(2)).sum::<u32>();
        let search = || {
            (0..UNCHANGED).zip(palette.chunks(3)).min_by_key(|(_, entry)| distance(entry)).map_or(0, |(index, _)| index)
        };
        *nearest.entry(pixel).or_insert_with(search)
    };
    let mut encoder = gif::Encoder::new(Vec::new(), SIZE[0], SIZE[1], &[&palette[..], &[0; 3]].concat())?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    for (at, (frame, seconds)) in frames.iter().zip(seconds).enumerate() {
        let before = at.checked_sub(1).map(|before| &frames[before]);
        let index = |(x, y, pixel): (u32, u32, &image::Rgba<u8>)| {
            if before.is_some_and(|before| before.get_pixel(x, y) == pixel) { UNCHANGED } else { index_of(pixel.0) }
        };
        let indices: Vec<u8> = frame.enumerate_pixels().map(index).collect();
        let frame = gif::Frame::from_indexed_pixels(SIZE[0], SIZE[1], indices, Some(UNCHANGED));
        encoder.write_frame(&gif::Frame {
            delay: (100.0 * seconds).max(2.0) as u16,
            dispose: gif::DisposalMethod::Keep,
            ..frame
        })?;
    }
    encoder.into_inner()
}
