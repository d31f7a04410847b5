//! What the committee's confidence is worth, and what look-alikes cost.

mod checking;
mod histograms;

use std::sync::Arc;

use egui::{ComboBox, Rect, Ui};

use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, Gesture, when_ready};
use crate::app::widgets::research::{across, body, down, header};
use crate::app::widgets::{tabs, wrap_unless_room};
use crate::app::workspace::ResearchKey;
use crate::figure::entry::{Entry, FigureOptions};
use crate::figure::{Figure, confidence};
use crate::model::ModelName;
use crate::progress::Progress;
use crate::study::Role;
use crate::study::confidence::MOST_CHECKED_PERCENT;
use crate::theme::space;

/// Below this width, figures that would stand side by side are stacked.
const LEAST_WIDE: f32 = 860.0;
const DOING: &str = "Studying confidence";

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Histograms,
    Erps,
    Behaviour,
    TradeOff,
    Lookalikes,
    Tests,
}

const TABS: &[(Tab, &str)] = &[
    (Tab::Histograms, "Histograms"),
    (Tab::Erps, "ERPs"),
    (Tab::Behaviour, "Behaviour"),
    (Tab::TradeOff, "Trade-off"),
    (Tab::Lookalikes, "Look-alikes"),
    (Tab::Tests, "Tests"),
];

#[derive(Default)]
pub(crate) struct View {
    tab: Tab,
    options: FigureOptions,
    histograms: histograms::View,
    checking: checking::Controls,
    /// One for each tab after the first.
    pairs: [Pair; 5],
}

/// Two figures of the catalogue, made together.
struct Pair {
    figures: Derived<(ResearchKey, FigureOptions), [Arc<Figure>; 2]>,
    views: [FigureView; 2],
}

impl Default for Pair {
    fn default() -> Self {
        Self { figures: Derived::titled(DOING), views: Default::default() }
    }
}

impl Pair {
    /// Returns what was done to the first.
    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        options: &FigureOptions,
        entries: [Entry; 2],
        rooms: [Rect; 2],
    ) -> Option<Gesture> {
        self.figures.want(scene.jobs, (scene.work.research_key(), options.clone()), || {
            let (research, options) = (scene.work.research(), options.clone());
            move |progress: &Progress| {
                let make = |entry: &Entry| (entry.make)(&research, &options, progress).map(Arc::new);
                Ok([make(&entries[0])?, make(&entries[1])?])
            }
        });
        // A second figure that stands below something else leaves the first alone to say why there are none.
        let is_flush = rooms[0].x_range() == rooms[1].x_range() || rooms[0].y_range() == rooms[1].y_range();
        let whole = if is_flush { rooms[0].union(rooms[1]) } else { rooms[0] };
        let [first, second] = &*when_ready(ui, whole, &mut self.figures)?;
        if first.absence().is_some() {
            return self.views[0].show(ui, scene, whole, first);
        }
        self.views[1].show(ui, scene, rooms[1], second);
        self.views[0].show(ui, scene, rooms[0], first)
    }
}

impl View {
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        if self.tab == Tab::Erps {
            work.choose_channel(&mut self.options.erp);
        }
        header(ui, scene, "Confidence", |ui| {
            wrap_unless_room(ui, 470.0);
            let has_lookalikes =
                work.research().kinds.as_ref().is_some_and(|kinds| kinds.with_role(Role::Lookalike).is_some());
            tabs(ui, &mut self.tab, TABS, |tab| match tab {
                Tab::Behaviour => work.lack_of_presses(),
                Tab::Lookalikes => (!has_lookalikes).then_some("No kind of picture is named as look-alikes"),
                Tab::Histograms | Tab::Erps | Tab::TradeOff | Tab::Tests => None,
            });
            self.choose_judge(ui, work.research().committee_kind.members());
            if self.tab == Tab::Erps {
                self.choose_channel(ui, &work.session.eeg);
            }
        });
        let is_wide = ui.available_width() >= LEAST_WIDE;
        let divide = |room| if is_wide { across(room, [1.0, 1.2]) } else { down(room, [1.0, 1.2]) };
        let least_height = match self.tab {
            Tab::Histograms | Tab::TradeOff if !is_wide => 960.0,
            _ => 560.0,
        };
        let Self { tab, options, histograms, checking, pairs: [erps, behaviour, trade_off, lookalikes, tests] } = self;
        body(ui, least_height, |ui, room| match tab {
            Tab::Histograms => histograms.show(ui, scene, options, room, divide),
            Tab::Erps => {
                erps.show(ui, scene, options, [confidence::ERPS, confidence::AMPLITUDES], down(room, [1.25, 1.0]));
            }
            Tab::Behaviour => {
                let entries = [confidence::BEHAVIOUR, confidence::BEHAVIOUR_TESTS];
                behaviour.show(ui, scene, options, entries, down(room, [1.3, 1.0]));
            }
            Tab::TradeOff => {
                let [left, right] = if is_wide { across(room, [1.55, 1.0]) } else { [room; 2] };
                let height = checking.show(ui, scene, &mut options.confidence, right);
                let below = right.with_min_y(right.top() + height + space::GAP);
                let rooms = if is_wide { [left, below] } else { down(below, [1.4, 1.0]) };
                let gesture = trade_off.show(ui, scene, options, [confidence::TRADE_OFF, confidence::CHECKED], rooms);
                if let Some(Gesture::Click { panel, .. } | Gesture::Range { panel, .. }) = gesture
                    && let Some((frame, pointer)) = trade_off.views[0].frame(panel).zip(ui.ctx().pointer_interact_pos())
                {
                    let percent = frame.value(pointer)[0].round() as u8;
                    options.confidence.checked = Some(percent.min(MOST_CHECKED_PERCENT));
                    ui.ctx().request_repaint();
                }
            }
            Tab::Lookalikes => {
                let entries = [confidence::LOOKALIKES, confidence::LOOKALIKE_TESTS];
                lookalikes.show(ui, scene, options, entries, down(room, [1.5, 1.0]));
            }
            Tab::Tests => {
                tests.show(ui, scene, options, [confidence::MEANS, confidence::TESTS], down(room, [1.1, 1.0]));
            }
        });
    }

    fn choose_judge(&mut self, ui: &mut Ui, members: &[ModelName]) {
        let chosen = &mut self.options.confidence.confidence_of;
        // The committee may have been changed since.
        chosen.take_if(|member| !members.contains(member));
        let title = |member: Option<ModelName>| member.map_or("Committee", ModelName::title);
        wrap_unless_room(ui, 120.0);
        let shown = ComboBox::from_id_salt("judge").width(110.0).selected_text(title(*chosen)).show_ui(ui, |ui| {
            for member in [None].into_iter().chain(members.iter().copied().map(Some)) {
                ui.selectable_value(chosen, member, title(member));
            }
        });
        shown.response.accessible_name("Whose confidence").on_hover_text("Whose calls and confidence are studied");
    }

    fn choose_channel(&mut self, ui: &mut Ui, eeg: &crate::signal::Eeg) {
        let chosen = self.options.erp.channels_in(eeg).map_or(0, |channels| channels[0]);
        wrap_unless_room(ui, 80.0);
        let chooser = ComboBox::from_id_salt("channel").width(70.0).truncate();
        let shown = chooser.selected_text(&eeg.channels[chosen].name).show_ui(ui, |ui| {
            for (at, channel) in eeg.channels.iter().enumerate() {
                if ui.selectable_label(at == chosen, &channel.name).clicked() {
                    self.options.erp.channels = vec![channel.name.clone()];
                }
            }
        });
        shown.response.accessible_name("Channel");
    }
}
