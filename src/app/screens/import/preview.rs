//! A stretch of the recording that scrolls. Only what is in view is read, and on a worker.

use std::ops::Range;
use std::sync::Arc;

use egui::{Align, CursorIcon, Key, Layout, Rect, Role, Sense, Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use ndarray::s;

use super::fields::{Same, clock, file_name, from_right, tool};
use super::roles::Roles;
use crate::app::jobs::{Derived, Jobs};
use crate::app::widgets::figure_painting::Painting;
use crate::app::widgets::figure_view::{card_ui, when_ready};
use crate::app::widgets::{choice, small, strong};
use crate::app::{icons, style};
use crate::error::Result;
use crate::figure::traces::{Event, Layer, Traces, fitting_spacing_uv, round_up};
use crate::figure::{Figure, Ink, Panel};
use crate::import::{Continuity, Recording, Unit};
use crate::theme::space;

const SPANS_S: [f64; 6] = [1.0, 2.0, 5.0, 10.0, 30.0, 60.0];
const LEAST_ROW_HEIGHT: f32 = 20.0;
const MOST_ROWS: usize = 32;
const FEW_ROWS: usize = 8;
const SCRUBBER_HEIGHT: f32 = 16.0;
/// So that a header with an absurd rate cannot make one view read the whole file.
const MOST_SAMPLES: usize = 1 << 20;

/// What to draw.
#[derive(Clone, PartialEq)]
pub(super) struct Subject {
    pub(super) run: Same<Recording>,
    pub(super) unit: Option<Unit>,
    /// For each channel of the run.
    pub(super) is_kept: Vec<bool>,
    pub(super) roles: Same<Roles>,
}

#[derive(Clone, PartialEq)]
struct View {
    subject: Subject,
    samples: Range<usize>,
    channels: Range<usize>,
    spacing_uv: Option<f64>,
}

struct Drawn {
    run: Same<Recording>,
    unit: Option<Unit>,
    figure: Arc<Figure>,
    spacing_uv: f64,
}

pub(super) struct Preview {
    start_s: f64,
    span_s: f64,
    first_channel: usize,
    /// `None` until it has been fitted to this run in this unit.
    spacing_uv: Option<f64>,
    fitted_to: Option<(Same<Recording>, Option<Unit>)>,
    drawn: Derived<View, Drawn>,
    painting: Painting,
}

impl Default for Preview {
    fn default() -> Self {
        Self {
            start_s: 0.0,
            span_s: 10.0,
            first_channel: 0,
            spacing_uv: None,
            fitted_to: None,
            drawn: Derived::default(),
            painting: Painting::default(),
        }
    }
}

impl Preview {
    pub(super) fn show(&mut self, ui: &mut Ui, jobs: &Jobs, room: Rect, subject: Subject) {
        let run = subject.run.clone();
        let scaled = Some((run.clone(), subject.unit));
        if self.fitted_to != scaled {
            (self.fitted_to, self.spacing_uv) = (scaled, None);
        }
        let most_rows = (((room.height() - 120.0) / LEAST_ROW_HEIGHT) as usize).clamp(2, MOST_ROWS);
        let count = run.channels.len();
        let rows = count.div_ceil(count.div_ceil(most_rows).max(1));
        self.first_channel = self.first_channel.min(count - rows);
        self.start_s = self.start_s.min(run.duration_s() - self.span_s).max(0.0);
        let first = ((self.start_s * run.sample_rate_hz) as usize).min(run.sample_count);
        let length = ((self.span_s * run.sample_rate_hz) as usize).clamp(2, MOST_SAMPLES);
        let view = View {
            subject,
            samples: first..(first + length).min(run.sample_count),
            channels: self.first_channel..self.first_channel + rows,
            spacing_uv: self.spacing_uv,
        };
        self.drawn.want(jobs, view.clone(), || {
            let view = view.clone();
            move |_| view.draw()
        });

        let mut ui = card_ui(ui, room, "preview");
        if let Some(drawn) = self.drawn.latest().filter(|drawn| drawn.run == run && drawn.unit == view.subject.unit) {
            self.spacing_uv.get_or_insert(drawn.spacing_uv);
        }
        self.controls(&mut ui, &view);
        let rest = ui.available_rect_before_wrap();
        let (area, foot) = rest.split_top_bottom_at_y(rest.bottom() - SCRUBBER_HEIGHT - space::GAP);
        if let Some(drawn) = when_ready(&mut ui, area, &mut self.drawn) {
            self.painting.paint(&ui, area, &drawn.figure);
            self.pan(&ui, area);
        }
        self.scrubber(&ui, foot.shrink2(vec2(0.0, space::TIGHT)), &view.subject);
    }

    fn controls(&mut self, ui: &mut Ui, view: &View) {
        let (run, rows) = (&view.subject.run, view.channels.len());
        from_right(ui, |ui| {
            ui.spacing_mut().item_spacing.x = space::TIGHT;
            let seconds = |span_s: f64| format!("{span_s} s");
            let spans = SPANS_S.into_iter().map(|span_s| (span_s, seconds(span_s)));
            choice(ui, "Seconds in view", 70.0, &seconds(self.span_s), &mut self.span_s, spans);
            if let Some(spacing_uv) = &mut self.spacing_uv {
                if tool(ui, *spacing_uv > 0.1, icons::ZOOM_IN, "Larger waves") {
                    *spacing_uv = round_up(*spacing_uv / 2.6);
                }
                ui.label(small(format!("{spacing_uv} µV")));
                if tool(ui, true, icons::ZOOM_OUT, "Smaller waves") {
                    *spacing_uv = round_up(*spacing_uv * 1.5);
                }
            }
            if rows < run.channels.len() {
                if tool(ui, view.channels.end < run.channels.len(), icons::DOWN, "Later channels") {
                    self.first_channel += rows;
                }
                ui.label(small(format!("{}–{} of {}", view.channels.start + 1, view.channels.end, run.channels.len())));
                if tool(ui, view.channels.start > 0, icons::UP, "Earlier channels") {
                    self.first_channel = self.first_channel.saturating_sub(rows);
                }
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.spacing_mut().item_spacing.x = space::GAP;
                ui.add(egui::Label::new(strong(file_name(&run.path))).truncate());
                if ui.available_width() > 190.0 {
                    ui.label(small("Unfiltered. Drag or scroll to move."));
                }
            });
        });
    }

    fn pan(&mut self, ui: &Ui, area: Rect) {
        let response = ui.interact(area, ui.scope_id().with("traces"), Sense::DRAG).on_hover_cursor(CursorIcon::Grab);
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, "Preview of the recording"));
        let wheel = if response.hovered() { ui.input(|input| input.smooth_scroll_delta) } else { egui::Vec2::ZERO };
        let points = response.drag_delta().x + wheel.x + wheel.y;
        if let Some(frame) = self.painting.frame(0).filter(|_| points != 0.0) {
            self.start_s -= f64::from(points / frame.rect.width()) * (frame.x[1] - frame.x[0]);
            ui.ctx().request_repaint();
        }
    }

    /// The whole run as a strip, with its events and the part in view.
    fn scrubber(&mut self, ui: &Ui, strip: Rect, subject: &Subject) {
        let (run, palette) = (&subject.run, style::palette(ui));
        let strip =
            self.painting.frame(0).map_or(strip, |frame| Rect::from_x_y_ranges(frame.rect.x_range(), strip.y_range()));
        let response = ui.interact(strip, ui.scope_id().with("scrubber"), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::slider(true, self.start_s, "Time in the recording"));
        let (duration_s, before_s) = (run.duration_s().max(1e-9), self.start_s);
        if let Some(pointer) = response.interact_pointer_pos() {
            self.start_s = f64::from((pointer.x - strip.left()) / strip.width()) * duration_s - self.span_s / 2.0;
        }
        if response.has_focus() {
            let keep = egui::EventFilter { horizontal_arrows: true, ..Default::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(response.id, keep));
            let presses = |key| ui.input(|input| input.num_presses(key)) as f64;
            self.start_s += (presses(Key::ArrowRight) - presses(Key::ArrowLeft)) * self.span_s / 2.0;
        }
        if self.start_s != before_s {
            ui.ctx().request_repaint();
        }

        let painter = ui.painter_at(strip);
        painter.rect_filled(strip, space::TIGHT, palette.well);
        let columns = (strip.width() / 2.0).max(1.0) as usize;
        let edge = |column: usize| (column as f64 / columns as f64 * run.sample_count as f64) as i64;
        for column in 0..columns {
            let next = run.events.get(run.events.partition_point(|event| event.sample < edge(column)));
            if let Some(event) = next.filter(|event| event.sample < edge(column + 1)) {
                let colour = subject.roles.ink(&event.code).colour(palette).gamma_multiply(0.7);
                painter.vline(
                    strip.left() + 2.0 * column as f32 + 0.5,
                    strip.y_range().shrink(space::TIGHT),
                    (1.0, colour),
                );
            }
        }
        let place = |time_s: f64| strip.left() + (time_s / duration_s).clamp(0.0, 1.0) as f32 * strip.width();
        let left = place(before_s).min(strip.right() - space::GAP);
        let thumb = Rect::from_x_y_ranges(left..=place(before_s + self.span_s).max(left + space::GAP), strip.y_range());
        let edge = Stroke::new(if response.has_focus() { 2.0 } else { 1.0 }, palette.accent);
        painter.rect(thumb, space::TIGHT, palette.accent.gamma_multiply(0.25), edge, StrokeKind::Inside);
        response.on_hover_text(format!("{} of {}", clock(before_s), clock(duration_s)));
    }
}

impl View {
    fn draw(&self) -> Result<Drawn> {
        let Subject { run, unit, is_kept, .. } = &self.subject;
        let channels: Vec<usize> = self.channels.clone().collect();
        let mut kept = run.microvolts(&channels, self.samples.clone(), *unit)?;
        let mut left_out = kept.clone();
        for (row, &channel) in channels.iter().enumerate() {
            if is_kept[channel] { &mut left_out } else { &mut kept }.row_mut(row).fill(f32::NAN);
        }
        let kept_count = channels.iter().filter(|&&channel| is_kept[channel]).count();
        let fitting = || fitting_spacing_uv(if kept_count > 0 { kept.view() } else { left_out.view() });
        // Among a few channels, one that is loud would cover the rest.
        let loudest = || {
            let rows = (0..channels.len()).filter(|&row| channels.len() <= FEW_ROWS && is_kept[channels[row]]);
            rows.map(|row| fitting_spacing_uv(kept.slice(s![row..=row, ..]))).fold(0.0, f64::max)
        };
        let spacing_uv = self.spacing_uv.unwrap_or_else(|| loudest().clamp(fitting(), 10.0 * fitting()));
        let mut layers = vec![Layer { name: "Kept", ink: Ink::Text, microvolts: kept.view() }];
        if kept_count < channels.len() {
            layers.insert(0, Layer { name: "Left out", ink: Ink::Faint, microvolts: left_out.view() });
        }
        let traces = Traces {
            names: channels.iter().map(|&channel| run.channels[channel].name.clone()).collect(),
            sample_rate_hz: run.sample_rate_hz,
            start_s: self.samples.start as f64 / run.sample_rate_hz,
            spacing_uv,
            layers,
            events: self.events(),
        };
        let figure = Arc::new(Figure::new("Preview", "", vec![Panel::plot("", traces.plot())]));
        Ok(Drawn { run: run.clone(), unit: *unit, figure, spacing_uv })
    }

    /// Those in view, with the joins between stretches or epochs.
    fn events(&self) -> Vec<Event> {
        let (run, Range { start, end }) = (&self.subject.run, self.samples.clone());
        let [from, to] = [start, end].map(|edge| run.events.partition_point(|event| event.sample < edge as i64));
        let mark =
            |sample: f64, label: &str, ink| Event { at_s: sample / run.sample_rate_hz, label: label.into(), ink };
        let own = run.events[from..to].iter().map(|event| {
            // BrainVision's codes differ only after their type.
            let label = event.code.rsplit(['/', '\\']).next().unwrap_or_default();
            mark(event.sample as f64, label, self.subject.roles.ink(&event.code))
        });
        let joins: Vec<Event> = match &run.continuity {
            Continuity::Continuous { break_samples } => {
                break_samples.iter().map(|&sample| mark(sample as f64, "break", Ink::Text)).collect()
            }
            Continuity::Epoched { epoch_samples, .. } => {
                let step = (*epoch_samples).max(1);
                (start.next_multiple_of(step)..end).step_by(step).map(|at| mark(at as f64, "", Ink::Text)).collect()
            }
        };
        let mut events: Vec<Event> = own.chain(joins).collect();
        events.sort_by(|first, second| first.at_s.total_cmp(&second.at_s));
        events
    }
}
