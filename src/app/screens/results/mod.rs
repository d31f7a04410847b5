//! Every picture, the likeliest targets first.

mod filter;
mod grid;
mod selection;

use egui::{CentralPanel, Frame, Margin, Panel, Sides, Slider, TextEdit, Ui, vec2};

use super::{Scene, Screen};
use crate::app::commands::Command;
use crate::app::jobs::Derived;
use crate::app::widgets::{
    Severity, button, choice, command_button, command_icon, counted, empty_state, grouped, heading, note,
    primary_button, segmented, strong, weak, wrap_unless_room,
};
use crate::app::workspace::{Revision, Workspace};
use crate::app::{icons, style};
use crate::labels::{Mark, Source};
use crate::progress::Progress;
use crate::report::{self, RankBy, Ranked};
use crate::theme::space;
use crate::trial::Class;
use filter::{Filter, Group};
use selection::Selection;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ResultsCommand {
    /// `None` clears the label.
    Mark(Option<Class>),
    SelectAll,
    SelectNone,
}

pub(crate) struct View {
    rank_by: RankBy,
    filter: Filter,
    tile_width: f32,
    selection: Selection,
    listing: Derived<ListingKey, Listing>,
}

impl Default for View {
    fn default() -> Self {
        let (filter, selection, listing) = Default::default();
        Self { rank_by: RankBy::Picture, tile_width: 170.0, filter, selection, listing }
    }
}

#[derive(Clone, PartialEq)]
struct ListingKey {
    labels: Revision,
    fit: Option<Revision>,
    rank_by: RankBy,
    filter: Filter,
}

/// The tiles that pass the filter, in order.
struct Listing {
    tiles: Vec<Tile>,
    unfiltered_count: usize,
}

struct Tile {
    /// From 1, among all tiles, whatever the filter.
    rank: usize,
    row: Ranked,
}

impl View {
    pub(crate) fn rank_by(&self, work: &Workspace) -> RankBy {
        if work.pictures().is_empty() { RankBy::Trial } else { self.rank_by }
    }

    pub(crate) fn show_doubted(&mut self) {
        self.filter = Filter { group: Group::Doubted, search: String::new() };
    }

    pub(crate) fn run(&mut self, command: ResultsCommand, work: &mut Workspace) {
        let Some(listing) = self.listing.latest() else { return };
        match command {
            ResultsCommand::SelectAll => work.selected = self.selection.select_all(&listing.tiles),
            ResultsCommand::SelectNone => work.selected = None,
            ResultsCommand::Mark(class) => {
                let chosen: Vec<_> = self.selection.among(&listing.tiles).collect();
                let source = if chosen.len() > 1 { Source::Bulk } else { Source::Analyst };
                // A label that stands already keeps its source.
                let trials = chosen.iter().flat_map(|tile| &tile.row.trials).copied();
                let trials: Vec<_> = trials.filter(|&trial| work.labels().class(trial) != class).collect();
                let next = self.selection.first_after(&listing.tiles);
                if work.mark(&trials, class.map(|class| Mark::Labelled { class, source })) && class.is_some() {
                    work.selected = next;
                }
            }
        }
    }

    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        self.keep_listing(scene);
        let listing = self.listing.latest().cloned();
        self.selection.follow(scene.work.selected, listing.as_ref().map_or(&[], |listing| &listing.tiles));
        let margin = Margin { left: 16, right: 16, top: 12, bottom: 8 };
        Panel::top("results tools")
            .resizable(false)
            .show_separator_line(false)
            .frame(Frame::NONE.inner_margin(margin))
            .show(ui, |ui| {
                self.toolbar(ui, scene, listing.as_deref());
            });
        let Some(listing) = listing else { return };
        self.selection_bar(ui, scene, &listing);
        CentralPanel::default().frame(Frame::NONE).show(ui, |ui| {
            if listing.tiles.is_empty() {
                empty_state(
                    ui,
                    icons::SEARCH,
                    "Nothing matches",
                    "Choose another group, or shorten the search.",
                    |_| {},
                );
            } else {
                grid::show(ui, scene, &listing.tiles, &mut self.selection, self.tile_width);
            }
        });
    }

    fn keep_listing(&mut self, scene: &Scene<'_>) {
        let work = scene.work;
        let fit = work.model.fit();
        // Waiting for a refit that is under way moves the tiles once and not twice.
        if fit.is_some()
            && !work.model.is_up_to_date()
            && work.model.error().is_none()
            && self.listing.latest().is_some()
        {
            return;
        }
        let rank_by = self.rank_by(work);
        let key = ListingKey {
            labels: work.revision(),
            fit: fit.map(|fit| fit.revision),
            rank_by,
            filter: self.filter.clone(),
        };
        self.listing.want(scene.jobs, key, || {
            let (pictures, labels, fit) = (work.pictures().clone(), work.labels().clone(), fit.cloned());
            let (filter, trial_count) = (self.filter.clone(), work.session.trial_count());
            move |_: &Progress| {
                let verdicts = fit.as_ref().and_then(|fit| fit.verdicts.as_ref());
                let doubted = fit.as_ref().map_or(&[][..], |fit| &fit.doubted);
                let rows = report::rank(rank_by, trial_count, &pictures, &labels, verdicts);
                let unfiltered_count = rows.len();
                let tiles = rows.into_iter().zip(1..).map(|(row, rank)| Tile { rank, row });
                Ok(Listing {
                    tiles: tiles.filter(|tile| filter.passes(&tile.row, &pictures, &labels, doubted)).collect(),
                    unfiltered_count,
                })
            }
        });
    }

    fn unit(&self, work: &Workspace) -> &'static str {
        if self.rank_by(work) == RankBy::Picture { "picture" } else { "trial" }
    }

    fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, listing: Option<&Listing>) {
        let (work, unit) = (scene.work, self.unit(scene.work));
        let title = |ui: &mut Ui| {
            ui.label(heading("Results"));
            ui.label(weak(match listing {
                Some(Listing { tiles, unfiltered_count }) if tiles.len() < *unfiltered_count => {
                    format!("{} of {}", grouped(tiles.len()), counted(*unfiltered_count, unit))
                }
                Some(listing) => counted(listing.unfiltered_count, unit),
                None => String::new(),
            }));
        };
        Sides::new().show(ui, title, |ui| {
            if primary_button(ui, icons::EXPORT, "Export…").clicked() {
                scene.actions.push(Command::ExportRanking.into());
            }
            if ui.available_width() > 240.0 {
                ui.spacing_mut().slider_width = 90.0;
                let size = ui.add(Slider::new(&mut self.tile_width, 100.0..=360.0).show_value(false));
                size.accessible_name("Tile size").on_hover_text("Tile size");
                ui.label(weak(icons::PICTURE));
            }
        });
        ui.horizontal_wrapped(|ui| {
            if ui.available_width() > 560.0 {
                segmented(ui, &mut self.filter.group, Group::CHOICES);
            } else {
                let shown =
                    Group::CHOICES.iter().find(|(group, _)| *group == self.filter.group).map_or("", |(_, name)| name);
                choice(
                    ui,
                    "Group",
                    110.0,
                    shown,
                    &mut self.filter.group,
                    Group::CHOICES.iter().map(|&(group, name)| (group, name.into())),
                );
            }
            if work.has_repeats() {
                wrap_unless_room(ui, 170.0);
                segmented(ui, &mut self.rank_by, &[(RankBy::Picture, "By picture"), (RankBy::Trial, "By trial")]);
            }
            wrap_unless_room(ui, 170.0);
            let search = TextEdit::singleline(&mut self.filter.search).hint_text("Name or trial number");
            ui.add(search.margin(vec2(space::GAP, 5.0)).desired_width(160.0)).accessible_name("Search");
        });
        if self.filter.group == Group::Doubted {
            note(
                ui,
                Severity::Plain,
                "The EEG speaks strongly against these answers. It can be wrong, so nothing is changed unless you change it.",
            );
        }
        if work.model.is_up_to_date() && work.model.verdicts().is_none() {
            ui.horizontal(|ui| {
                if !work.pictures().is_empty() && button(ui, icons::LABEL, "Label some").clicked() {
                    scene.actions.push(Command::Show(Screen::Label).into());
                }
                ui.vertical(|ui| {
                    ui.add_space(space::TIGHT);
                    note(ui, Severity::Warning, "Not ranked yet: the model needs a few more answers.");
                });
            });
        }
    }

    fn selection_bar(&self, ui: &mut Ui, scene: &mut Scene<'_>, listing: &Listing) {
        let count = self.selection.among(&listing.tiles).count();
        if count == 0 {
            return;
        }
        let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(16, 8));
        Panel::bottom("selection").resizable(false).frame(frame).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                let amount =
                    if ui.available_width() > 560.0 { counted(count, self.unit(scene.work)) } else { grouped(count) };
                ui.label(strong(format!("{amount} selected")));
                for class in [Class::Target, Class::NonTarget] {
                    command_button(
                        ui,
                        Command::Results(ResultsCommand::Mark(Some(class))),
                        Some(scene.work),
                        scene.actions,
                    );
                }
                command_icon(ui, Command::Results(ResultsCommand::Mark(None)), Some(scene.work), scene.actions);
            });
        });
    }
}
