//! Step 2: finding the headset, and seeing that each electrode has contact.

use std::sync::Arc;
use std::time::Duration;

use egui::{Button, Panel, ScrollArea, Ui};

use crate::app::icons;
use crate::app::jobs::{Derived, Job, Jobs};
use crate::app::widgets::figure_painting::Painting;
use crate::app::widgets::figure_view::card_ui;
use crate::app::widgets::{
    Severity, button, counted, empty_state, fact, note, panel_frame, primary_button, section, small, strong,
};
use crate::error::{Error, sentence};
use crate::figure::{Figure, recording};
use crate::live::lsl::{self, Wanted};
use crate::live::{Clock, Description, Inspection, Recorder, SecondPass, SimulatedHeadset, Source};
use crate::progress::Progress;
use crate::session::Session;
use crate::theme::space;
use crate::words::abridged;

const LOOKS_PER_SECOND: f64 = 8.0;

const HOW_TO_START: [(&str, &str); 6] = [
    ("Muse", "Run “muselsl stream”, or BlueMuse on Windows."),
    ("OpenBCI", "In the OpenBCI GUI, open Networking, choose LSL and TimeSeriesRaw, and start."),
    ("Emotiv", "In EmotivPRO's settings, switch on the Lab Streaming Layer outlet."),
    ("Unicorn", "In Unicorn Suite, start Unicorn LSL."),
    ("Lab amplifiers", "Start the maker's LSL connector."),
    ("Still none?", "Both programs must be on one network, and the firewall must let them through."),
];

pub(in crate::app) struct Link {
    pub(in crate::app) recorder: Recorder,
    pub(in crate::app) simulated: Option<SimulatedHeadset>,
    /// `None` for the simulated headset.
    chosen: Option<Description>,
}

#[derive(Default)]
pub(in crate::app) struct Form {
    /// No socket is opened until the user has asked for this.
    is_searching: bool,
    search: Option<Job<Vec<Description>>>,
    found: Option<Vec<Description>>,
    failure: Option<Error>,
    simulating: Option<Job<SimulatedHeadset>>,
    pub(in crate::app) link: Option<Link>,
    look: Derived<u64, Option<(Inspection, Arc<Figure>)>>,
    painting: Painting,
}

impl Form {
    pub(super) fn inspection(&self) -> Option<&Inspection> {
        self.look.latest().and_then(|look| Some(&(**look).as_ref()?.0))
    }

    fn mismatch(&self, earlier: Option<&Session>) -> Option<Error> {
        let inspection = self.inspection()?;
        SecondPass::check_headset(&earlier?.eeg, &inspection.names, inspection.rate_hz).err()
    }

    pub(super) fn is_live(&self, clock: &Clock) -> bool {
        self.link.as_ref().is_some_and(|link| link.recorder.status().is_live(clock.now_s()))
    }

    pub(super) fn is_ready(&self, clock: &Clock, earlier: Option<&Session>) -> bool {
        self.is_live(clock) && self.inspection().is_some() && self.mismatch(earlier).is_none()
    }

    pub(super) fn update(&mut self, ui: &Ui, jobs: &Jobs, clock: &Clock) {
        match Job::finish(&mut self.search) {
            Some(Ok(found)) => self.found = Some(found.into_iter().filter(Description::is_signal).collect()),
            Some(Err(error)) => (self.failure, self.is_searching) = (Some(error), false),
            None => {}
        }
        match Job::finish(&mut self.simulating) {
            Some(Ok(headset)) => self.connect(Box::new(headset.clone()), Some(headset), None, clock),
            Some(Err(error)) => self.failure = Some(error),
            None => {}
        }
        let Some(link) = &self.link else { return };
        self.look.want(jobs, (LOOKS_PER_SECOND * clock.now_s()) as u64, || {
            let recent = link.recorder.recent();
            move |_: &Progress| {
                let with_figure = |inspection| {
                    let figure = Arc::new(recording::live(&inspection));
                    (inspection, figure)
                };
                Ok(recent.and_then(Inspection::of).map(with_figure))
            }
        });
        ui.ctx().request_repaint_after_secs(LOOKS_PER_SECOND.recip() as f32);
    }

    fn connect(
        &mut self,
        source: Box<dyn Source>,
        simulated: Option<SimulatedHeadset>,
        chosen: Option<Description>,
        clock: &Clock,
    ) {
        let link = Link { recorder: Recorder::listen(vec![source], clock.clone()), simulated, chosen };
        (self.link, self.look, self.is_searching) = (Some(link), Derived::default(), false);
    }

    pub(super) fn show(&mut self, ui: &mut Ui, jobs: &Jobs, clock: &Clock, earlier: Option<&Session>) {
        if self.is_searching && self.search.is_none() {
            self.search = Some(jobs.spawn(None, |_| lsl::streams(Duration::from_secs(1))));
        }
        Panel::left("headsets").exact_size(380.0).resizable(false).frame(panel_frame(ui)).show(ui, |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
                self.choose(ui, jobs, clock);
                for error in self.failure.iter().cloned().chain(self.mismatch(earlier)) {
                    note(ui, Severity::Error, &sentence(&error.to_string()));
                }
                if self.link.is_some() {
                    ui.add_space(space::GAP);
                    section(ui, "Contact");
                    self.contact(ui, clock);
                }
            });
        });
        let room = ui.available_rect_before_wrap().shrink(space::WIDE);
        let ui = &mut card_ui(ui, room, "live");
        match self.look.latest().and_then(|look| (**look).as_ref()).filter(|_| self.link.is_some()) {
            Some((_, figure)) => {
                ui.label(strong(&figure.title));
                self.painting.paint(ui, ui.available_rect_before_wrap(), figure);
            }
            None if self.link.is_some() => empty_state(ui, icons::TRACES, "Waiting for the first samples", "", |_| {}),
            None if self.found.as_ref().is_some_and(Vec::is_empty) => {
                ui.spacing_mut().item_spacing.y = space::WIDE;
                ui.add_space(space::GAP);
                section(ui, "No headset is in reach yet. This is how to start one:");
                HOW_TO_START.into_iter().for_each(|(name, how)| fact(ui, name, how));
            }
            None => {
                let body = "Any headset that speaks Lab Streaming Layer will do. Its traces will show here.";
                empty_state(ui, icons::TRACES, "Put the headset on", body, |_| {});
            }
        }
    }

    fn choose(&mut self, ui: &mut Ui, jobs: &Jobs, clock: &Clock) {
        section(ui, "The headset");
        if self.is_searching {
            ui.horizontal(|ui| {
                ui.spinner();
                ui.label("Looking on this network…");
            });
        } else if if self.link.is_none() { primary_button } else { button }(ui, icons::SEARCH, "Look for headsets")
            .clicked()
        {
            (self.is_searching, self.failure) = (true, None);
        }
        for stream in self.found.clone().unwrap_or_default() {
            let is_chosen = self.link.as_ref().is_some_and(|link| link.chosen.as_ref() == Some(&stream));
            let words = format!(
                "{}\n{} at {} Hz; {}",
                stream.name,
                counted(stream.channels.len(), "channel"),
                stream.rate_hz,
                stream.whereabouts()
            );
            if ui.add(Button::new(words).selected(is_chosen).wrap()).accessible_name(&stream.name).clicked() {
                self.connect(Box::new(Wanted::Like(stream.clone())), None, Some(stream), clock);
            }
        }
        let is_simulated = self.simulating.is_some() || self.link.as_ref().is_some_and(|link| link.simulated.is_some());
        if ui.add(Button::new("Use the simulated headset").selected(is_simulated)).clicked() && !is_simulated {
            let clock = clock.clone();
            self.simulating =
                Some(jobs.spawn(Some("Simulating EEG"), move |progress| SimulatedHeadset::new(clock, progress)));
        }
        ui.label(small("It needs no hardware, and answers the demo's aircraft and any known targets. What it records is marked simulated."));
    }

    /// How the electrodes are doing, and what to do about it.
    pub(super) fn contact(&self, ui: &mut Ui, clock: &Clock) {
        let Some(inspection) = self.inspection().filter(|_| self.is_live(clock)) else {
            return note(
                ui,
                Severity::Warning,
                "Nothing is arriving. Check that the headset is on and its program is running.",
            );
        };
        let faults = inspection.faults();
        if faults.is_empty() {
            note(ui, Severity::Good, &format!("All {} are good.", counted(inspection.names.len(), "channel")));
        }
        for (contact, names) in faults {
            note(
                ui,
                Severity::Warning,
                &format!("{}: {}. {}", contact.verdict(), abridged(names, 12), contact.remedy()),
            );
        }
        inspection.remarks.iter().for_each(|remark| note(ui, Severity::Plain, remark));
    }
}
