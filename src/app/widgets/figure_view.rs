//! A figure in a card: hover to read it, click a row, dot or bar to inspect its trial, and save it.

use std::path::Path;
use std::sync::Arc;

use egui::text::LayoutJob;
use egui::{
    Align, CursorIcon, Label, Layout, PointerButton, Pos2, Rect, Response, Role, Sense, Stroke, StrokeKind, Ui,
    UiBuilder, WidgetInfo, vec2,
};

use super::figure_painting::Painting;
use super::figure_zoom::{self, InView};
use super::{
    Severity, button, figure_hits, figure_reading, icon_button, note, progress_bar, small, strong, trial_stepper,
};
use crate::app::actions::{Action, Saving, SessionAction};
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::workspace::Workspace;
use crate::app::{icons, paths, style};
use crate::error::{Error, Result, sentence};
use crate::figure::{Drag, Figure, Frame, Plot, glossary};
use crate::files::Overwrite;
use crate::progress::Progress;
use crate::report::{self, FigureFormat};
use crate::theme::{Theme, space, text};
use crate::trial::TrialId;

/// Keep one for each place where a figure shows.
#[derive(Default)]
pub(crate) struct FigureView {
    painting: Painting,
    in_view: InView,
    /// The plot that the pointer was last over.
    pointed_panel: usize,
    /// The panel that is being dragged over, and the pointer's path so far.
    dragging: Option<(usize, Vec<Pos2>)>,
}

/// What the user did to a figure in this frame. Panels are known by their place in the figure.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Gesture {
    Hover {
        panel: usize,
        at: [f64; 2],
    },
    /// A click on a trial has selected it already.
    Click {
        panel: usize,
        at: [f64; 2],
    },
    /// Ascending; it comes on every frame of the drag.
    Range {
        panel: usize,
        x: [f64; 2],
    },
    Lasso {
        panel: usize,
        trials: Vec<TrialId>,
    },
}

impl FigureView {
    /// Fills `room`, and takes no space from `ui`.
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        figure: &Arc<Figure>,
    ) -> Option<Gesture> {
        let mut ui = card_ui(ui, room, &figure.title);
        let shown = self.in_view.of(&ui, figure);
        if heading(&mut ui, figure) {
            let session = &scene.work.session;
            scene.actions.push(saving(session.path.as_deref(), Figure::clone(&shown).credited(session)));
        }
        let area = ui.available_rect_before_wrap();
        let gesture = self.paint(&mut ui, area, &shown).and_then(|response| {
            self.zoom(&mut ui, &response, figure, &shown);
            self.respond(&ui, scene, response, &shown)
        });
        trial_stepper::show(&ui, scene, room, &figure.title, figure_hits::trials(figure));
        gesture
    }

    /// For a figure that is of the file `source`, and not of the open session.
    pub(crate) fn show_apart(
        &mut self,
        ui: &mut Ui,
        actions: &mut Vec<Action>,
        room: Rect,
        figure: &Arc<Figure>,
        source: &Path,
    ) {
        let mut ui = card_ui(ui, room, &figure.title);
        let shown = self.in_view.of(&ui, figure);
        actions.extend(heading(&mut ui, figure).then(|| saving(Some(source), Figure::clone(&shown))));
        let area = ui.available_rect_before_wrap();
        if let Some(response) = self.paint(&mut ui, area, &shown) {
            self.zoom(&mut ui, &response, figure, &shown);
            self.point(&ui, None, actions, response, &shown);
        }
    }

    fn zoom(&mut self, ui: &mut Ui, response: &Response, whole: &Arc<Figure>, shown: &Arc<Figure>) {
        let pointer =
            if response.dragged() { ui.input(|input| input.pointer.press_origin()) } else { response.hover_pos() };
        if let Some((panel, plot, frame)) = pointer.and_then(|at| self.plot_at(whole, at)) {
            self.pointed_panel = panel;
            figure_zoom::follow_pointer(ui, response, whole, plot, frame);
        }
        let can_zoom = |panel: &usize| whole.plot(*panel).is_some_and(Plot::can_zoom);
        let panel = [self.pointed_panel].into_iter().chain(0..whole.panels.len()).find(can_zoom);
        if let Some(plot) = panel.and_then(|panel| Some((panel, self.frame(panel)?))) {
            figure_zoom::buttons(ui, response.rect, whole, !Arc::ptr_eq(whole, shown), plot);
        }
    }

    fn paint(&mut self, ui: &mut Ui, area: Rect, figure: &Arc<Figure>) -> Option<Response> {
        if !ui.is_rect_visible(area) || area.size().min_elem() < 1.0 {
            return None;
        }
        let response = ui.interact(area, ui.scope_id().with(("figure", &figure.title)), Sense::CLICK | Sense::DRAG);
        let description = || format!("Figure: {}. {}", figure.title, figure.absence().unwrap_or(&figure.caption));
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, description()));
        self.painting.paint(ui, area, figure);
        Some(response)
    }

    /// The panels alone, with no card or heading.
    pub(crate) fn show_bare(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        area: Rect,
        figure: &Arc<Figure>,
    ) -> Option<Gesture> {
        let response = self.paint(ui, area, figure)?;
        self.respond(ui, scene, response, figure)
    }

    fn respond(&mut self, ui: &Ui, scene: &mut Scene<'_>, response: Response, figure: &Figure) -> Option<Gesture> {
        if let Some(trial) = scene.work.selected {
            for panel in 0..figure.panels.len() {
                if let Some((plot, frame)) = figure.plot(panel).zip(self.frame(panel)) {
                    figure_hits::outline(ui, plot, frame, trial);
                }
            }
        }
        self.drag(ui, &response, figure).or_else(|| self.point(ui, Some(scene.work), scene.actions, response, figure))
    }

    /// Where a plot was last painted, in the window's coordinates.
    pub(crate) fn frame(&self, panel: usize) -> Option<Frame> {
        self.painting.frame(panel)
    }

    /// Marks a stretch of x, or with equal ends a cursor, over a plot that has just been shown.
    pub(crate) fn mark_range(&self, ui: &Ui, panel: usize, x: [f64; 2]) {
        let Some(frame) = self.frame(panel) else { return };
        let (accent, painter) = (style::palette(ui).accent, ui.painter_at(frame.rect));
        let [left, right] = x.map(|x| frame.place([x, 0.0]).x);
        painter.rect_filled(
            Rect::from_x_y_ranges(left..=right, frame.rect.y_range()),
            0.0,
            accent.gamma_multiply(0.12),
        );
        for edge in [left, right] {
            painter.vline(edge, frame.rect.y_range(), Stroke::new(1.0, accent));
        }
    }

    /// Rings the dots of `trials`, which ascend, in every plot of a figure that has just been shown.
    pub(crate) fn mark_trials(&self, ui: &Ui, figure: &Figure, trials: &[TrialId]) {
        let stroke = Stroke::new(1.0, style::palette(ui).accent);
        for (plot, frame) in (0..figure.panels.len()).filter_map(|panel| figure.plot(panel).zip(self.frame(panel))) {
            for (_, centre) in figure_hits::dots(plot, frame).filter(|(trial, _)| trials.binary_search(trial).is_ok()) {
                ui.painter().circle_stroke(centre, 3.0, stroke);
            }
        }
    }

    fn plot_at<'a>(&self, figure: &'a Figure, at: Pos2) -> Option<(usize, &'a Plot, Frame)> {
        let plots = (0..figure.panels.len()).filter_map(|panel| Some((panel, figure.plot(panel)?, self.frame(panel)?)));
        plots.into_iter().find(|(.., frame)| frame.rect.expand(space::TIGHT).contains(at))
    }

    fn drag(&mut self, ui: &Ui, response: &Response, figure: &Figure) -> Option<Gesture> {
        if response.drag_started_by(PointerButton::Primary) {
            let start = ui.input(|input| input.pointer.press_origin())?;
            self.dragging = self.plot_at(figure, start).map(|(panel, ..)| (panel, vec![start]));
        }
        let (panel, mut path) = self.dragging.take()?;
        let (plot, frame) = figure.plot(panel).zip(self.frame(panel))?;
        path.extend(response.interact_pointer_pos().filter(|at| path.last() != Some(at)));
        let gesture = match plot.drag {
            Drag::Nothing => None,
            Drag::Range => {
                let [from, to] = [path[0], path[path.len() - 1]].map(|at| frame.value(frame.rect.clamp(at))[0]);
                Some(Gesture::Range { panel, x: [from.min(to), from.max(to)] })
            }
            Drag::Lasso if response.dragged() => {
                ui.painter().add(egui::Shape::closed_line(path.clone(), Stroke::new(1.5, style::palette(ui).accent)));
                None
            }
            Drag::Lasso => Some(Gesture::Lasso { panel, trials: figure_hits::within(plot, frame, &path) }),
        };
        self.dragging = response.dragged().then_some((panel, path));
        gesture
    }

    fn point(
        &self,
        ui: &Ui,
        work: Option<&Workspace>,
        actions: &mut Vec<Action>,
        response: Response,
        figure: &Figure,
    ) -> Option<Gesture> {
        let pointer = response.hover_pos().filter(|_| !response.dragged())?;
        let (panel, plot, frame) = self.plot_at(figure, pointer)?;
        let (at, hit) = (frame.value(frame.rect.clamp(pointer)), figure_hits::under(plot, frame, pointer));
        let trials = hit.as_ref().map_or(&[][..], |hit| hit.trials);
        ui.ctx().set_cursor_icon(if trials.is_empty() { CursorIcon::Crosshair } else { CursorIcon::PointingHand });
        if response.clicked() {
            // Clicking a bar again goes on to its next trial.
            let next = trials
                .iter()
                .position(|&trial| Some(trial) == work.and_then(|work| work.selected))
                .map_or(0, |place| place + 1);
            actions.extend(trials.get(next).or(trials.first()).map(|&trial| SessionAction::Select(Some(trial)).into()));
            return Some(Gesture::Click { panel, at });
        }
        figure_reading::show(ui, response, work, (plot, frame), at, hit.as_ref());
        Some(Gesture::Hover { panel, at })
    }
}

/// Paints a card over `room` and returns the space inside it.
pub(crate) fn card_ui(ui: &mut Ui, room: Rect, name: &str) -> Ui {
    let palette = style::palette(ui);
    ui.painter().rect(room, space::CARD_RADIUS, palette.surface, Stroke::new(1.0, palette.line), StrokeKind::Inside);
    let inside = room.shrink2(vec2(space::WIDE, space::GAP));
    let mut ui = ui.new_child(UiBuilder::new().id_salt(name).max_rect(inside).layout(Layout::top_down(Align::Min)));
    ui.shrink_clip_rect(room);
    ui.spacing_mut().item_spacing.y = space::HAIR;
    ui
}

/// At most what a caption adds to the height of a card `width` wide.
pub(crate) fn caption_height(ui: &Ui, figure: &Figure, width: f32) -> f32 {
    let (font, colour) = (style::regular(text::SMALL), style::palette(ui).text_weak);
    ui.painter().layout(figure.caption.clone(), font, colour, width - 2.0 * space::WIDE).size().y
}

/// Says whether the user asked to save the figure.
fn heading(ui: &mut Ui, figure: &Figure) -> bool {
    /// A caption gets a line of its own for each so many points of the card's height. The rest shows on hover.
    const HEIGHT_PER_LINE: f32 = 64.0;
    let most_lines = ((ui.available_height() / HEIGHT_PER_LINE) as usize).min(8);
    let mut caption = LayoutJob::simple(
        figure.caption.clone(),
        style::regular(text::SMALL),
        style::palette(ui).text_weak,
        f32::INFINITY,
    );
    let caption_width = ui.painter().layout_job(caption.clone()).size().x;
    let (mut is_wanted, mut is_beside) = (false, false);
    let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let save = |ui: &mut Ui| icon_button(ui, icons::EXPORT, &format!("Save {}", figure.title));
        is_wanted = figure.absence().is_none() && save(ui).on_hover_text("Save as SVG, PNG or CSV").clicked();
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.add(Label::new(strong(&figure.title)).truncate());
            explain_terms(ui, figure);
            is_beside = caption_width <= ui.available_width() || most_lines == 0;
            if is_beside && ui.available_width() > caption_width.min(40.0) {
                ui.add(Label::new(small(&figure.caption)).truncate());
            }
        });
    });
    if !is_beside && !figure.caption.is_empty() {
        (caption.wrap.max_width, caption.wrap.max_rows) = (ui.available_width(), most_lines);
        ui.add_space(-space::TIGHT);
        ui.add(Label::new(ui.painter().layout_job(caption)));
        ui.add_space(space::TIGHT);
    }
    is_wanted
}

fn explain_terms(ui: &mut Ui, figure: &Figure) {
    let terms = glossary::terms_in(figure);
    if terms.is_empty() {
        return;
    }
    ui.label(small(icons::INFO)).accessible_name(format!("Terms of {}", figure.title)).on_hover_ui(|ui| {
        for (term, meaning) in terms {
            ui.label(format!("{term}. {meaning}"));
        }
    });
}

fn saving(source: Option<&Path>, figure: Figure) -> Action {
    let title = figure.title.to_lowercase();
    let words: Vec<_> =
        title.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).take(6).collect();
    Action::AskToSave(Saving {
        title: "Save the figure".into(),
        explanation: "SVG and PNG (300 dpi) are drawn on white, for print. CSV holds its numbers.".into(),
        doing: "Saving the figure",
        suggested: paths::beside(source, &words.join("-")),
        extensions: FigureFormat::EXTENSIONS,
        write: Arc::new(move |path, _| {
            report::export_figure(&figure, Theme::Light, path, Overwrite::Allow).map(|()| None)
        }),
    })
}

/// The newest value of `derived`. While there is none, or after a failure, `room` shows the progress or the reason.
pub(crate) fn when_ready<K: Clone + PartialEq, T: Send + 'static>(
    ui: &mut Ui,
    room: Rect,
    derived: &mut Derived<K, T>,
) -> Option<Arc<T>> {
    if derived.error().is_none() && derived.latest().is_some() {
        return derived.latest().cloned();
    }
    let mut ui = card_ui(ui, room, "waiting");
    ui.add_space((room.height() / 2.0 - 48.0).max(0.0));
    super::column(&mut ui, 400.0, |ui| {
        ui.spacing_mut().item_spacing.y = space::GAP;
        let Some(error) = derived.error() else {
            let progress = derived.progress().cloned().unwrap_or_default();
            ui.label(small(progress.stage()));
            return progress_bar(ui, ui.available_width(), progress.fraction());
        };
        let is_cancelled = *error == Error::Cancelled;
        note(ui, if is_cancelled { Severity::Plain } else { Severity::Warning }, &sentence(&error.to_string()));
        if is_cancelled && button(ui, icons::RESTART, "Start again").clicked() {
            derived.retry();
            ui.ctx().request_repaint();
        }
    });
    None
}

/// A figure that follows a key.
pub(crate) struct Card<K> {
    pub(crate) figure: Derived<K, Figure>,
    pub(crate) view: FigureView,
}
impl<K> Default for Card<K> {
    fn default() -> Self {
        Self { figure: Derived::default(), view: FigureView::default() }
    }
}

impl<K: Clone + PartialEq> Card<K> {
    /// With nothing `wanted`, the last figure stays.
    pub(crate) fn show<Make>(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        wanted: Option<(K, Make)>,
    ) -> Option<Gesture>
    where
        Make: FnOnce(&Progress) -> Result<Figure> + Send + 'static,
    {
        if let Some((key, make)) = wanted {
            self.figure.want(scene.jobs, key, || make);
        }
        let figure = when_ready(ui, room, &mut self.figure)?;
        self.view.show(ui, scene, room, &figure)
    }
}
