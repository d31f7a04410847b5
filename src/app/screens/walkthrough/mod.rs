//! Active learning a step at a time, for a room.

mod controls;
mod stage;

use std::sync::Arc;

use egui::{CentralPanel, Frame, Margin, Panel, Ui};

use crate::app::actions::Saving;
use crate::app::commands::{Command, WalkCommand};
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::widgets::figure_view::{FigureView, when_ready};
use crate::app::widgets::{command_button, empty_state};
use crate::app::workspace::Workspace;
use crate::app::{icons, paths, style};
use crate::figure::walkthrough::{Slide, slide};
use crate::model::CommitteeKind;
use crate::progress::Progress;
use crate::report::export_animation;
use crate::study::simulation::Signal;
use crate::study::walkthrough::{Length, Moment, Place, Step, Stream, Tour};
use crate::theme::Theme;
use crate::trial::{Answers, TrialId};

/// The short walkthrough plays slowly enough to be talked over.
fn seconds_per_step(length: Length) -> f64 {
    if length == Length::Short { 11.0 } else { 2.5 }
}

#[derive(Default)]
pub(crate) struct View {
    pub(crate) length: Length,
    /// Among the tour's places.
    pub(crate) place: usize,
    pub(crate) is_full_screen: bool,
    pub(crate) is_asking_the_room: bool,
    /// It starts paused, since it flashes.
    is_playing: bool,
    /// How long it has played at this place.
    played_s: f64,
    last_frame_s: Option<f64>,
    room: Answers,
    rehearsal: Derived<(CommitteeKind, Length), (Stream, Tour)>,
    /// The rehearsal with the room's answers.
    tour: Derived<(CommitteeKind, Length, Answers), Tour>,
    shown: Option<Shown>,
    views: [FigureView; 2],
}

/// The slide on screen, and what it was made from.
struct Shown {
    tour: Arc<Tour>,
    key: (usize, bool, Answers),
    slide: Slide,
}

impl View {
    #[cfg(test)]
    pub(crate) fn slide(&self) -> Option<&Slide> {
        self.shown.as_ref().map(|shown| &shown.slide)
    }

    fn moment(&self) -> Option<Moment> {
        if let Some(Place::Moment(moment)) = self.shown_place() { Some(moment) } else { None }
    }

    fn shown_place(&self) -> Option<Place> {
        self.tour.latest()?.places().get(self.place).copied()
    }

    fn last_place(&self) -> usize {
        self.tour.latest().map_or(0, |tour| tour.places().len() - 1)
    }

    fn go_to(&mut self, place: usize) {
        (self.place, self.played_s) = (place.min(self.last_place()), 0.0);
    }

    /// A step by hand pauses, so pictures never start to flash unasked.
    fn step_to(&mut self, place: usize) {
        self.go_to(place);
        self.is_playing = false;
    }

    /// The picture that the room is looking at.
    fn put_to_the_room(&self) -> Option<TrialId> {
        let moment = self.moment().filter(|moment| self.is_asking_the_room && moment.step == Step::Ask)?;
        let batch = &self.tour.latest()?.stages.get(moment.iteration)?.batch;
        batch.iter().map(|(trial, _)| *trial).find(|trial| !self.room.contains_key(trial))
    }

    /// Returns what is to be saved, if that is the command.
    pub(crate) fn run(&mut self, command: WalkCommand, work: &Workspace, theme: Theme) -> Option<Saving> {
        match command {
            WalkCommand::Next => self.step_to(self.place + 1),
            WalkCommand::Back => self.step_to(self.place.saturating_sub(1)),
            WalkCommand::Restart => {
                self.room.clear();
                self.step_to(0);
            }
            WalkCommand::PlayOrPause => {
                self.is_playing ^= true;
                if self.is_playing
                    && self.shown_place() == Some(Place::Idea)
                    && self.rehearsal.latest().is_some_and(|made| self.played_s >= made.0.length_s())
                {
                    self.played_s = 0.0;
                }
            }
            WalkCommand::FullScreen => self.is_full_screen ^= true,
            WalkCommand::LeaveFullScreen => self.is_full_screen = false,
            WalkCommand::AskTheRoom => {
                self.is_asking_the_room ^= true;
                self.room.clear();
            }
            WalkCommand::InFull => {
                self.length = if self.length == Length::Short { Length::Full } else { Length::Short };
                self.room.clear();
                self.step_to(0);
            }
            WalkCommand::Say(class) => self.room.extend(self.put_to_the_room().map(|trial| (trial, class))),
            WalkCommand::Export => return self.saving(work, theme),
        }
        None
    }

    fn saving(&self, work: &Workspace, theme: Theme) -> Option<Saving> {
        let (session, rehearsal, tour) =
            (work.session.clone(), self.rehearsal.latest()?.clone(), self.tour.latest()?.clone());
        let pictures = work.pictures().clone();
        Some(Saving {
            title: "Export the walkthrough".into(),
            explanation: "An animated GIF of this run, in the present theme.".into(),
            doing: "Making the animation",
            suggested: paths::beside(session.path.as_deref(), "walkthrough"),
            extensions: &["gif"],
            write: Arc::new(move |path, progress| {
                export_animation(&session.about, &pictures, &rehearsal.0, &tour, theme, path, progress).map(|()| None)
            }),
        })
    }

    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        let (committee, length) = (work.log().settings().committee, self.length);
        self.rehearsal.want(scene.jobs, (committee, length), || {
            let session = work.session.clone();
            move |progress: &Progress| {
                let tour = Tour::of(&session, committee, length, progress)?;
                Ok((Stream::of(&session, &tour.subject.truth, progress)?, tour))
            }
        });
        let room = ui.available_rect_before_wrap().shrink(crate::theme::space::WIDE);
        let Some(rehearsal) = when_ready(ui, room, &mut self.rehearsal) else { return };
        if rehearsal.1.signal() != Signal::Present {
            let body = "In this session the EEG tells targets from the rest no better than chance, so any wave or curve \
                        shown here would be noise. The demo has a clear response.";
            return empty_state(ui, icons::WALKTHROUGH, "No response to show", body, |ui| {
                command_button(ui, Command::DemoWalkthrough, Some(work), scene.actions)
            });
        }
        if let Some(rehearsal) = self.rehearsal.current() {
            self.tour.want(scene.jobs, (committee, length, self.room.clone()), || {
                let (rehearsal, room) = (rehearsal.clone(), self.room.clone());
                move |progress: &Progress| rehearsal.1.answered(&room, progress)
            });
        }
        let Some(tour) = when_ready(ui, room, &mut self.tour) else { return };
        self.place = self.place.min(self.last_place());
        self.play(ui, &rehearsal.0);

        let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(12, 6));
        Panel::bottom("transport").resizable(false).frame(frame).show(ui, |ui| controls::show(ui, scene, self));
        CentralPanel::default().frame(frame.inner_margin(Margin::symmetric(24, 14))).show(ui, |ui| {
            match tour.places()[self.place] {
                Place::Target => stage::target(ui, scene, &tour),
                Place::Idea => stage::idea(ui, scene, self, &rehearsal.0),
                Place::Finds => stage::finds(ui, scene, &tour),
                Place::Moment(moment) => {
                    let slide = self.slide_for(&tour, moment);
                    stage::moment(ui, scene, self, &tour, moment, &slide);
                }
            }
        });
    }

    fn slide_for(&mut self, tour: &Arc<Tour>, moment: Moment) -> Slide {
        let key = (self.place, self.is_asking_the_room, self.room.clone());
        self.shown.take_if(|shown| !Arc::ptr_eq(&shown.tour, tour) || shown.key != key);
        let answer =
            |trial, oracle| if self.is_asking_the_room { self.room.get(&trial).copied() } else { Some(oracle) };
        self.shown
            .get_or_insert_with(|| Shown { slide: slide(tour, moment, &answer), tour: tour.clone(), key })
            .slide
            .clone()
    }

    fn play(&mut self, ui: &Ui, stream: &Stream) {
        let now_s = ui.input(|input| input.time);
        // Capped, so that time spent on another screen does not count.
        let elapsed_s = self.last_frame_s.filter(|_| self.is_playing).map_or(0.0, |then_s| (now_s - then_s).min(0.3));
        self.last_frame_s = self.is_playing.then_some(now_s);
        if !self.is_playing || self.put_to_the_room().is_some() {
            return;
        }
        self.played_s += elapsed_s;
        let place = self.shown_place();
        match place {
            Some(Place::Idea) => self.is_playing = self.played_s < stream.length_s(),
            Some(Place::Finds) | None => self.is_playing = false,
            _ if self.played_s < seconds_per_step(self.length) => {}
            // The next step flashes, so it waits to be started.
            Some(Place::Target) => self.step_to(self.place + 1),
            Some(Place::Moment(_)) => self.go_to(self.place + 1),
        }
        ui.ctx().request_repaint_after_secs(if place == Some(Place::Idea) { 0.0 } else { 0.1 });
    }
}
