//! The ERP screen: single trials above their averages, with the scalp beside them.

mod controls;

use std::sync::Arc;

use egui::{Rect, Ui};

use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, Gesture, when_ready};
use crate::app::widgets::research::{across, body, down, header};
use crate::app::widgets::tabs;
use crate::app::workspace::ResearchKey;
use crate::figure::Figure;
use crate::figure::erp::{self, Make};
use crate::signal::{Band, Lock};
use crate::study::GroupingOptions;
use crate::study::erp::{Erp, ErpOptions, Filtered};

/// Below this the figures scroll.
const LEAST_HEIGHT: f32 = 500.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Tab {
    #[default]
    Raster,
    Butterfly,
    Layout,
    Quartiles,
    P3,
}

const TABS: &[(Tab, &str)] = &[
    (Tab::Raster, "Raster"),
    (Tab::Butterfly, "Butterfly"),
    (Tab::Layout, "On the scalp"),
    (Tab::Quartiles, "Quartiles"),
    (Tab::P3, "P3 amplitude"),
];

type Key = (ResearchKey, ErpOptions);

pub(crate) struct View {
    tab: Tab,
    pub(in crate::app) options: ErpOptions,
    /// The grouping whose names `options.class` is among.
    grouping_options: GroupingOptions,
    filtered: Derived<(Band, Lock), Filtered>,
    erp: Derived<Key, Erp>,
    pub(in crate::app) raster: Card,
    pub(in crate::app) scalp: Card,
    butterfly: Card,
    layout: Card,
    quartiles: Card,
    averages: Card,
    p3: Card,
    group_maps: Card,
}

/// A figure that follows the settings.
pub(in crate::app) struct Card {
    make: Make,
    pub(in crate::app) figure: Derived<Key, Figure>,
    pub(in crate::app) view: FigureView,
}

impl Default for View {
    fn default() -> Self {
        let card = |make: Make| Card { make, figure: Derived::default(), view: FigureView::default() };
        Self {
            tab: Tab::default(),
            options: ErpOptions::default(),
            grouping_options: GroupingOptions::default(),
            filtered: Derived::titled("Filtering the epochs"),
            erp: Derived::titled("Averaging the trials"),
            raster: Card { figure: Derived::titled("Sorting the trials"), ..card(erp::raster) },
            scalp: card(erp::scalp),
            butterfly: card(erp::butterfly),
            layout: card(erp::layout),
            quartiles: card(erp::quartiles),
            averages: card(erp::averages),
            p3: card(erp::p3),
            group_maps: card(erp::group_maps),
        }
    }
}

impl Card {
    /// While the trials are being chosen anew there is no `erp`, and the last figure stays.
    fn show(
        &mut self,
        ui: &mut Ui,
        scene: &mut Scene<'_>,
        room: Rect,
        erp: Option<&Arc<Erp>>,
        options: &ErpOptions,
    ) -> Option<Gesture> {
        if let Some(erp) = erp {
            self.figure.want(scene.jobs, (scene.work.research_key(), options.clone()), || {
                let (make, erp, options) = (self.make, erp.clone(), options.clone());
                move |progress| make(&erp, &options, progress)
            });
        }
        let figure = when_ready(ui, room, &mut self.figure)?;
        self.view.show(ui, scene, room, &figure)
    }
}

impl View {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        if self.grouping_options != *scene.work.grouping_options() {
            (self.grouping_options, self.options.class) = (scene.work.grouping_options().clone(), None);
        }
        let work = scene.work;
        let is_unplaced = work.session.eeg.channels.iter().all(|channel| channel.position.is_none());
        header(ui, scene, "ERP", |ui| {
            tabs(ui, &mut self.tab, TABS, |tab| match tab {
                Tab::Quartiles => work.lack_of_presses(),
                Tab::Layout => is_unplaced.then_some("The channels have no positions, nor 10-10 names"),
                Tab::Raster | Tab::Butterfly | Tab::P3 => None,
            });
        });
        let has_channel = work.choose_channel(&mut self.options);
        controls::show(ui, self.tab, &mut self.options, &scene.work.session, self.erp.latest().map(Arc::as_ref));

        let erp = self.choose_trials(scene).filter(|_| has_channel);
        body(ui, LEAST_HEIGHT, |ui, room| {
            if when_ready(ui, room, &mut self.filtered).is_some() && when_ready(ui, room, &mut self.erp).is_some() {
                self.figures(ui, scene, room, erp.as_ref());
            }
        });
    }

    /// The epochs of hours are filtered again when they are next wanted, which leaves their memory to other work.
    pub(super) fn release_if_large(&mut self) {
        if self.filtered.latest().is_some_and(|filtered| filtered.is_large()) {
            let fresh = Self::default();
            (self.filtered, self.erp) = (fresh.filtered, fresh.erp);
        }
    }

    /// The trials for the present settings, once they are ready.
    fn choose_trials(&mut self, scene: &Scene<'_>) -> Option<Arc<Erp>> {
        let (band, lock) = (self.options.pass_band(), self.options.lock);
        if self.filtered.value_for(&(band, lock)).is_none() {
            self.release_if_large();
        }
        self.filtered.want(scene.jobs, (band, lock), || {
            let session = scene.work.session.clone();
            move |progress| Filtered::of(&session, band, lock, progress)
        });
        let (filtered, options) = (self.filtered.current()?.clone(), self.options.selection());
        self.erp.want(scene.jobs, (scene.work.research_key(), options.clone()), || {
            let research = scene.work.research();
            move |progress| Erp::of(research, filtered, &options, progress)
        });
        self.erp.current().cloned()
    }

    fn figures(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, room: Rect, erp: Option<&Arc<Erp>>) {
        let [main, side] = across(room, [2.5, 1.0]);
        let mut options = self.options.clone();
        let (timed, timed_room, maps) = match self.tab {
            Tab::Raster => (&mut self.raster, main, &mut self.scalp),
            Tab::Butterfly => (&mut self.butterfly, main, &mut self.scalp),
            Tab::Layout => {
                let gesture = self.layout.show(ui, scene, room, erp, &options);
                return self.choose_clicked(ui, scene, erp, gesture);
            }
            Tab::Quartiles => return drop(self.quartiles.show(ui, scene, room, erp, &options)),
            Tab::P3 => {
                let [top, bottom] = down(main, [1.15, 1.0]);
                self.p3.show(ui, scene, bottom, erp, &options);
                (&mut self.averages, top, &mut self.group_maps)
            }
        };
        match timed.show(ui, scene, timed_room, erp, &options) {
            Some(Gesture::Range { panel, x }) => {
                timed.view.mark_range(ui, panel, x);
                self.options.range = Some(x.map(f64::round));
            }
            Some(Gesture::Hover { at: [time, _], .. } | Gesture::Click { at: [time, _], .. }) => {
                let nearest = |erp: &Arc<Erp>| erp.timeline.times_ms[erp.timeline.samples([time; 2]).start];
                let cursor = [erp.map_or(time, nearest); 2];
                (0..timed.figure.latest().map_or(0, |figure| figure.panels.len()))
                    .for_each(|panel| timed.view.mark_range(ui, panel, cursor));
                options.range = Some(cursor);
            }
            _ => {}
        }
        let gesture = maps.show(ui, scene, side, erp, &options);
        self.choose_clicked(ui, scene, erp, gesture);
    }

    fn choose_clicked(&mut self, ui: &Ui, scene: &Scene<'_>, erp: Option<&Arc<Erp>>, gesture: Option<Gesture>) {
        let channels = &scene.work.session.eeg.channels;
        if let Some(Gesture::Click { at, .. }) = gesture
            && let Some(channel) = erp::channel_at(channels, at)
        {
            let shown = controls::shown_channels(&self.options, &scene.work.session, erp.map(Arc::as_ref));
            controls::choose_channel(ui, &mut self.options, channels, &shown, channel);
        }
    }
}
