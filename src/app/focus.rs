//! What the keyboard needs beyond egui's Tab order.

use egui::accesskit::{Action, ActionRequest, TreeId};
use egui::{Context, Event, Id, Key, Ui, vec2};

use crate::theme::space;

/// Scrolls to the widget that takes the focus, wherever it is.
#[derive(Default)]
pub(super) struct FocusFollower {
    followed: Option<Id>,
}

impl FocusFollower {
    pub(super) fn before_drawing(&mut self, ctx: &Context) {
        let focused = ctx.memory(|memory| memory.focused());
        let is_new = std::mem::replace(&mut self.followed, focused) != focused;
        let Some(widget) = focused.filter(|_| is_new).and_then(|id| ctx.read_response(id)) else { return };
        if !widget.interact_rect.expand(1.0).contains_rect(widget.rect) {
            // Asked for as a screen reader would, it needs no help from each scroll area.
            let (action, target_node) = (Action::ScrollIntoView, widget.id.accesskit_id());
            let request = ActionRequest { action, target_tree: TreeId::ROOT, target_node, data: None };
            ctx.input_mut(|input| input.events.push(Event::AccessKitActionRequest(request)));
        }
    }

    pub(super) fn after_drawing(&self, ctx: &Context) {
        if ctx.memory(|memory| memory.focused()) != self.followed {
            ctx.request_repaint();
        }
    }
}

/// Call inside a scroll area that has little for Tab to stop at.
pub(crate) fn scroll_by_keys(ui: &Ui) {
    if ui.ctx().any_popup_open() || !ui.memory(|memory| memory.is_above_modal_layer(ui.layer_id())) {
        return;
    }
    let line = if ui.memory(|memory| memory.focused().is_none()) { 2.0 * space::SECTION } else { 0.0 };
    let page = 0.8 * ui.clip_rect().height();
    let steps = [(Key::ArrowUp, line), (Key::ArrowDown, -line), (Key::PageUp, page), (Key::PageDown, -page)];
    let points: f32 = ui.input(|input| steps.iter().map(|(key, step)| input.num_presses(*key) as f32 * step).sum());
    if points != 0.0 {
        ui.scroll_with_delta(vec2(0.0, points));
    }
}
