//! What a frame costs the window's thread on each screen, measured without a display.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Context, Event, Modifiers, MouseWheelUnit, Pos2, RawInput, Rect, TouchPhase, pos2, vec2};

use super::actions::Action;
use super::screen::Screen;
use super::window::Window;
use super::workspace::Opening;
use crate::error::{Error, Result};
use crate::labels::{Change, LabelLog, Mark, Source};
use crate::math::median;
use crate::progress::Progress;
use crate::session::Session;
use crate::trial::Answers;

/// What the wheel does in each frame.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Wheel {
    Still,
    Scrolls,
    Zooms,
}

const SCREENS: [(&str, Screen, Wheel); 8] = [
    ("overview", Screen::Overview, Wheel::Still),
    ("label", Screen::Label, Wheel::Still),
    ("results", Screen::Results, Wheel::Still),
    ("erp", Screen::Erp, Wheel::Still),
    ("scores", Screen::Scores, Wheel::Still),
    ("confidence", Screen::Confidence, Wheel::Still),
    ("erp_zooming", Screen::Erp, Wheel::Zooms),
    ("eeg_scrolling", Screen::Eeg, Wheel::Scrolls),
];

/// Each screen's name and median seconds from input to triangles, while the pointer moves over it.
pub(crate) fn frame_times(
    session: Session,
    answers: Answers,
    repeats: usize,
    progress: &Progress,
) -> Result<Vec<(&'static str, f64)>> {
    // Without a path its log goes to the scratch folder, and the user's own is left alone.
    let session = Arc::new(Session { path: None, ..session });
    let scratch = tempfile::tempdir().map_err(|error| Error::io(&std::env::temp_dir(), "make a folder", &error))?;
    let change = |(trial, class)| Change { trial, mark: Some(Mark::Labelled { class, source: Source::Marker }) };
    LabelLog::open(&session, scratch.path())?.apply(&answers.into_iter().map(change).collect::<Vec<_>>())?;

    let ctx = Context::default();
    let mut window = Window::new(&ctx, scratch.path().to_owned(), None);
    window.act(&ctx, Action::Opened(Opening::with_log(session, scratch.path())));
    progress.begin("Drawing frames", SCREENS.len());
    let time = |(name, screen, wheel)| {
        window.screen = screen;
        settle(&ctx, &mut window, progress)?;
        let pointer = |repeat: usize| pos2(300.0 + (37 * repeat % 700) as f32, 200.0 + (23 * repeat % 400) as f32);
        let timed = |repeat: usize| {
            let turn = match wheel {
                Wheel::Still => None,
                Wheel::Zooms => Some(Event::Zoom(if repeat % 20 < 12 { 1.05 } else { 0.95 })),
                Wheel::Scrolls => Some(Event::MouseWheel {
                    unit: MouseWheelUnit::Point,
                    delta: vec2(0.0, -5.0),
                    phase: TouchPhase::Move,
                    source: egui::MouseWheelSource::Trackpad,
                    modifiers: Modifiers::NONE,
                }),
            };
            // So that each frame has a new page of EEG to lay out.
            while wheel == Wheel::Scrolls && !window.jobs.running().is_empty() {
                std::thread::yield_now();
            }
            let pointer = if wheel == Wheel::Still { pointer(repeat) } else { pos2(500.0, 300.0) };
            frame(&ctx, &mut window, [Event::PointerMoved(pointer)].into_iter().chain(turn).collect())
        };
        let mut seconds: Vec<_> = (0..repeats).map(timed).collect();
        progress.step().map(|()| (name, median(&mut seconds).unwrap_or(f64::NAN)))
    };
    SCREENS.into_iter().map(time).collect()
}

/// Draws until the screen has all that it asked for.
fn settle(ctx: &Context, window: &mut Window, progress: &Progress) -> Result<()> {
    const QUIET_FRAMES: usize = 5;
    let mut quiet = 0;
    while quiet < QUIET_FRAMES {
        progress.check()?;
        frame(ctx, window, Vec::new());
        let is_idle = window.jobs.running().is_empty() && window.work.iter().all(|work| work.cache.is_idle());
        quiet = if is_idle { quiet + 1 } else { 0 };
        std::thread::sleep(Duration::from_millis(20));
    }
    Ok(())
}

fn frame(ctx: &Context, window: &mut Window, events: Vec<Event>) -> f64 {
    let input = RawInput {
        screen_rect: Some(Rect::from_min_size(Pos2::ZERO, vec2(1280.0, 720.0))),
        max_texture_side: Some(8192),
        events,
        ..RawInput::default()
    };
    let start = Instant::now();
    let mut output = ctx.run_ui(input, |ui| window.show(ui));
    output.textures_delta.clear();
    std::hint::black_box(ctx.tessellate(output.shapes, output.pixels_per_point));
    start.elapsed().as_secs_f64()
}
