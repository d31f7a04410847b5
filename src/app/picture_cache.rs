//! Pictures as textures: decoded off the window's thread, ahead of need, and kept within a budget.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

use egui::{ColorImage, Context, TextureFilter, TextureHandle, TextureOptions};
use image::RgbaImage;

use super::jobs::lock;
use crate::error::{Error, Result, guarded};
use crate::session::Pictures;
use crate::trial::PictureId;

const BUDGET_BYTES: usize = 384 << 20;
const WORKERS: usize = 2;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Size {
    Thumbnail,
    Screen,
    /// For zooming into a picture that is larger than `Screen`.
    Detail,
}

impl Size {
    pub(crate) fn longest_side(self) -> usize {
        match self {
            Self::Thumbnail => 320,
            Self::Screen => 2048,
            Self::Detail => 8192,
        }
    }
}

/// Steps from -10 to 10; the default leaves a picture as it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tone {
    pub(crate) contrast: i8,
    pub(crate) brightness: i8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Request {
    pub(crate) picture: PictureId,
    pub(crate) size: Size,
    pub(crate) tone: Tone,
}

impl Request {
    pub(crate) fn plain(picture: PictureId, size: Size) -> Self {
        Self { picture, size, tone: Tone::default() }
    }
}

#[derive(Clone)]
pub(crate) enum Loaded {
    Waiting,
    Ready(TextureHandle),
    Broken(Error),
}

pub(crate) struct PictureCache(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    work_arrived: Condvar,
}

#[derive(Default)]
struct State {
    entries: HashMap<(PictureId, Size), Entry>,
    /// This frame's wishes, which replace the queue when it ends: what scrolled away is never decoded.
    needed: Vec<Request>,
    expected: Vec<Request>,
    queue: VecDeque<Request>,
    decoding: HashSet<(PictureId, Size)>,
    frame: u64,
    closed: bool,
}

struct Entry {
    texture: Result<TextureHandle>,
    tone: Tone,
    last_wanted: u64,
}

impl Entry {
    fn satisfies(&self, request: Request) -> bool {
        self.tone == request.tone || self.texture.is_err()
    }

    fn bytes(&self) -> usize {
        self.texture.as_ref().map_or(0, TextureHandle::byte_size)
    }
}

impl PictureCache {
    pub(crate) fn new(ctx: &Context, pictures: &Pictures) -> Self {
        let shared = Arc::new(Shared { state: Mutex::default(), work_arrived: Condvar::new() });
        for _ in 0..WORKERS {
            let (shared, ctx, pictures) = (shared.clone(), ctx.clone(), pictures.clone());
            std::thread::spawn(move || shared.serve(&ctx, &pictures));
        }
        Self(shared)
    }

    /// A picture that is on screen now. While a new tone is made, the old one stands in.
    pub(crate) fn get(&self, request: Request) -> Loaded {
        let mut state = lock(&self.0.state);
        if !state.touch(request) {
            state.needed.push(request);
        }
        match state.entries.get(&(request.picture, request.size)).map(|entry| &entry.texture) {
            None => Loaded::Waiting,
            Some(Ok(texture)) => Loaded::Ready(texture.clone()),
            Some(Err(error)) => Loaded::Broken(error.clone()),
        }
    }

    /// A picture that will be on screen soon.
    pub(crate) fn expect(&self, request: Request) {
        let mut state = lock(&self.0.state);
        if !state.touch(request) {
            state.expected.push(request);
        }
    }

    pub(crate) fn end_frame(&self) {
        let state = &mut *lock(&self.0.state);
        state.queue = state.needed.drain(..).chain(state.expected.drain(..)).collect();
        state.evict(BUDGET_BYTES);
        state.frame += 1;
        if !state.queue.is_empty() {
            self.0.work_arrived.notify_all();
        }
    }

    pub(crate) fn is_idle(&self) -> bool {
        let state = lock(&self.0.state);
        state.queue.is_empty() && state.decoding.is_empty()
    }
}

impl Drop for PictureCache {
    fn drop(&mut self) {
        lock(&self.0.state).closed = true;
        self.0.work_arrived.notify_all();
    }
}

impl State {
    /// Marks the picture as wanted, and says whether it is there as asked.
    fn touch(&mut self, request: Request) -> bool {
        self.entries.get_mut(&(request.picture, request.size)).is_some_and(|entry| {
            entry.last_wanted = self.frame;
            entry.satisfies(request)
        })
    }

    /// Drops the longest unwanted first, and nothing that this frame wanted.
    fn evict(&mut self, budget_bytes: usize) {
        let mut used: usize = self.entries.values().map(Entry::bytes).sum();
        if used <= budget_bytes {
            return;
        }
        let mut idle: Vec<_> = self.entries.iter().map(|(key, entry)| (entry.last_wanted, *key)).collect();
        idle.retain(|(last_wanted, _)| *last_wanted < self.frame);
        idle.sort_by_key(|(last_wanted, _)| *last_wanted);
        for (_, key) in idle {
            used -= self.entries.remove(&key).map_or(0, |entry| entry.bytes());
            if used <= budget_bytes {
                break;
            }
        }
    }

    fn next_request(&mut self) -> Option<Request> {
        while let Some(request) = self.queue.pop_front() {
            let key = (request.picture, request.size);
            if !self.entries.get(&key).is_some_and(|entry| entry.satisfies(request)) && self.decoding.insert(key) {
                return Some(request);
            }
        }
        None
    }
}

impl Shared {
    fn serve(&self, ctx: &Context, pictures: &Pictures) {
        let mut state = lock(&self.state);
        while !state.closed {
            let Some(request) = state.next_request() else {
                state = self.work_arrived.wait(state).unwrap_or_else(PoisonError::into_inner);
                continue;
            };
            drop(state);
            let texture = guarded(|| load(ctx, pictures, request));
            state = lock(&self.state);
            let (key, last_wanted) = ((request.picture, request.size), state.frame);
            state.decoding.remove(&key);
            state.entries.insert(key, Entry { texture, tone: request.tone, last_wanted });
            ctx.request_repaint();
        }
    }
}

fn load(ctx: &Context, pictures: &Pictures, request: Request) -> Result<TextureHandle> {
    let limit = request.size.longest_side().min(ctx.input(|input| input.max_texture_side));
    let mut pixels = shrink(pictures.decode(request.picture)?, limit);
    adjust(&mut pixels, request.tone);
    let size = [pixels.width() as usize, pixels.height() as usize];
    let mipmaps = (request.size != Size::Thumbnail).then_some(TextureFilter::Linear);
    let options = TextureOptions::LINEAR.with_mipmap_mode(mipmaps);
    Ok(ctx.load_texture("picture", ColorImage::from_rgba_unmultiplied(size, &pixels), options))
}

fn shrink(pixels: RgbaImage, longest_side: usize) -> RgbaImage {
    let scale = longest_side as f64 / f64::from(pixels.width().max(pixels.height()));
    if scale >= 1.0 {
        return pixels;
    }
    let scaled = |side: u32| ((f64::from(side) * scale).round() as u32).max(1);
    image::imageops::thumbnail(&pixels, scaled(pixels.width()), scaled(pixels.height()))
}

/// Contrast turns about the picture's own mean, so that a dark scene does not just go black.
fn adjust(pixels: &mut RgbaImage, tone: Tone) {
    if tone == Tone::default() {
        return;
    }
    let total: u64 = pixels.pixels().flat_map(|pixel| &pixel.0[..3]).map(|&level| u64::from(level)).sum();
    let mean = total as f32 / (pixels.len() as f32 * 0.75).max(1.0);
    let gain = (f32::from(tone.contrast) / 5.0).exp2();
    let gamma = (-f32::from(tone.brightness) / 7.0).exp2();
    let curve: [u8; 256] = std::array::from_fn(|level| {
        let stretched = ((level as f32 - mean) * gain + mean).clamp(0.0, 255.0);
        (255.0 * (stretched / 255.0).powf(gamma)).round() as u8
    });
    for level in pixels.pixels_mut().flat_map(|pixel| &mut pixel.0[..3]) {
        *level = curve[usize::from(*level)];
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn contrast_spreads_levels_about_their_mean() {
        let mut pixels = RgbaImage::from_fn(2, 1, |x, _| image::Rgba([[30, 50][x as usize]; 4]));
        adjust(&mut pixels, Tone { contrast: 5, brightness: 0 });
        assert_eq!(pixels.into_raw(), [20, 20, 20, 30, 60, 60, 60, 50]);
    }

    #[test]
    fn a_thin_picture_keeps_a_pixel() {
        assert_eq!(shrink(RgbaImage::new(4000, 2), 320).dimensions(), (320, 1));
    }

    #[test]
    fn eviction_drops_the_oldest_and_spares_what_is_on_screen() {
        let ctx = Context::default();
        let mut state = State { frame: 9, ..State::default() };
        for (picture, last_wanted) in [(0, 9), (1, 2), (2, 5)] {
            let pixels = ColorImage::from_gray([10, 10], &[0; 100]);
            let texture = Ok(ctx.load_texture("test", pixels, TextureOptions::LINEAR));
            state
                .entries
                .insert((PictureId(picture), Size::Screen), Entry { texture, tone: Tone::default(), last_wanted });
        }
        let kept = |state: &State| [0, 1, 2].map(|id| state.entries.contains_key(&(PictureId(id), Size::Screen)));
        state.evict(800);
        assert_eq!(kept(&state), [true, false, true]);
        state.evict(0);
        assert_eq!(kept(&state), [true, false, false]);
    }
}
