//! Zooming and panning a figure, by the pointer and by buttons.

use std::sync::Arc;

use egui::{Align, Id, Layout, PointerButton, Rect, Response, Ui, UiBuilder, vec2};

use super::buttons::icon_button;
use crate::app::icons;
use crate::figure::{Drag, Figure, Frame, Plot, Zoom};
use crate::theme::space;

const BUTTON_MAGNIFICATION: f64 = 1.6;

/// The window has one zoom for all figures, which is what links their axes.
fn zoom_id() -> Id {
    Id::unique("figure zoom")
}

fn change_zoom(ui: &Ui, change: impl FnOnce(&mut Zoom)) {
    ui.data_mut(|data| change(data.get_temp_mut_or_default(zoom_id())));
    ui.ctx().request_repaint();
}

pub(crate) fn forget_zoom(ctx: &egui::Context) {
    ctx.data_mut(|data| data.remove::<Zoom>(zoom_id()));
}

/// A figure as it is in view, kept until it or the zoom changes.
#[derive(Default)]
pub(super) struct InView(Option<(Arc<Figure>, Zoom, Arc<Figure>)>);

impl InView {
    pub(super) fn of(&mut self, ui: &Ui, whole: &Arc<Figure>) -> Arc<Figure> {
        let zoom: Zoom = ui.data(|data| data.get_temp(zoom_id())).unwrap_or_default();
        self.0.take_if(|(kept, kept_zoom, _)| !Arc::ptr_eq(kept, whole) || *kept_zoom != zoom);
        let (.., shown) = self.0.get_or_insert_with(|| {
            let shown = zoom.of(whole).map_or_else(|| whole.clone(), Arc::new);
            (whole.clone(), zoom, shown)
        });
        shown.clone()
    }
}

/// Time is magnified alone, as EEG software does. Any other plot is magnified on both axes.
fn on_usual_axes(plot: &Plot, times: f64) -> [f64; 2] {
    [times, if plot.x.timed_from.is_some() && !plot.has_equal_scales { 1.0 } else { times }]
}

/// `plot` is of `whole`, and the pointer is over it or began its drag there.
pub(super) fn follow_pointer(ui: &Ui, response: &Response, whole: &Figure, plot: &Plot, frame: Frame) {
    let Some(pointer) = ui.ctx().pointer_latest_pos().filter(|_| plot.can_zoom()) else { return };
    if response.double_clicked() {
        return change_zoom(ui, |zoom| zoom.reset(whole));
    }
    let wheel = ui.input(|input| input.zoom_delta_2d());
    let magnification = if wheel.x == wheel.y || plot.has_equal_scales {
        on_usual_axes(plot, f64::from(wheel.x + wheel.y) / 2.0)
    } else {
        [wheel.x.into(), wheel.y.into()]
    };
    let is_panning = response.dragged() && (plot.drag == Drag::Nothing || !response.dragged_by(PointerButton::Primary));
    let moved =
        if is_panning { response.drag_delta() } else { vec2(ui.input(|input| input.smooth_scroll_delta.x), 0.0) };
    let (at, before) = (frame.value(pointer), frame.value(pointer - moved));
    let shift = [before[0] - at[0], before[1] - at[1]];
    if magnification != [1.0; 2] || shift != [0.0; 2] {
        change_zoom(ui, |zoom| zoom.change(plot, at, magnification, shift));
    }
}

/// In the corner of `area`, while the pointer is over it or it is zoomed. They act on the plot `panel`.
pub(super) fn buttons(ui: &mut Ui, area: Rect, whole: &Figure, is_zoomed: bool, (panel, frame): (usize, Frame)) {
    let Some(plot) = whole.plot(panel).filter(|_| is_zoomed || ui.rect_contains_pointer(area)) else { return };
    let corner = area.with_min_y(area.bottom() - space::CONTROL_HEIGHT).translate(vec2(space::GAP, space::GAP));
    let mut ui = ui.new_child(UiBuilder::new().max_rect(corner).layout(Layout::right_to_left(Align::Center)));
    ui.spacing_mut().item_spacing.x = 0.0;
    let mut is_clicked = |icon, name: &str, hint: &str| {
        icon_button(&mut ui, icon, &format!("{name} {}", whole.title)).on_hover_text(hint).clicked()
    };
    let hint = "Zoom in, or scroll with Ctrl held; add Alt for the height alone. Drag with the right button to pan";
    let mut times = is_clicked(icons::ZOOM_IN, "Zoom into", hint).then_some(BUTTON_MAGNIFICATION);
    if is_zoomed && is_clicked(icons::ZOOM_OUT, "Zoom out of", "Zoom out") {
        times = Some(1.0 / BUTTON_MAGNIFICATION);
    }
    if is_zoomed && is_clicked(icons::FIT, "Show all of", "Show it all, or double-click") {
        change_zoom(&ui, |zoom| zoom.reset(whole));
    }
    if let Some(times) = times {
        let middle = frame.value(frame.rect.center());
        change_zoom(&ui, |zoom| zoom.change(plot, middle, on_usual_axes(plot, times), [0.0; 2]));
    }
}
