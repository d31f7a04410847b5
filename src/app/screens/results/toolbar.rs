//! Above the tiles, what is shown and the ways to hand it over; below them, what can be done with the selection.

use egui::{Frame, Margin, Panel, Sides, Slider, TextEdit, Ui, vec2};

use super::filter::Group;
use super::shown::Tile;
use super::{Tab, View};
use crate::app::commands::{Command, ResultsCommand};
use crate::app::scene::Scene;
use crate::app::screen::Screen;
use crate::app::widgets::{
    Severity, button, choice, command_button, command_icon, counted, grouped, heading, icon_button, note,
    primary_button, segmented, small, strong, weak, wrap_unless_room,
};
use crate::app::workspace::Workspace;
use crate::app::{icons, style};
use crate::evidence::EvidenceKind;
use crate::report::RankBy;
use crate::study::evidence::{describe, is_offered};
use crate::theme::space;
use crate::trial::Class;

impl View {
    fn unit(&self, work: &Workspace) -> &'static str {
        if self.tab == Tab::Collection { RankBy::Picture } else { self.rank_by(work) }.noun()
    }

    /// How many tiles are on show, and how many each group holds.
    fn counts(&self) -> Option<(usize, Vec<usize>)> {
        match self.tab {
            Tab::Session => self.listing.latest().map(|listing| (listing.tiles.len(), listing.counts.clone())),
            Tab::Collection => self.unshown.listing().map(|listing| (listing.rows.len(), listing.counts.clone())),
        }
    }

    pub(super) fn toolbar(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let frame = Frame::NONE.inner_margin(Margin { left: 16, right: 16, top: 12, bottom: 8 });
        Panel::top("results tools").resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
            let counts = self.counts();
            self.title(ui, scene, counts.as_ref().map(|(shown, counts)| (*shown, counts[0])));
            if let Some((_, counts)) = counts {
                self.filters(ui, scene.work, &counts);
            }
            self.remarks(ui, scene);
        });
    }

    fn title(&mut self, ui: &mut Ui, scene: &mut Scene<'_>, amounts: Option<(usize, usize)>) {
        let (work, unit, is_wide) = (scene.work, self.unit(scene.work), ui.available_width() > 1000.0);
        let has_pictures = is_offered(&work.session, EvidenceKind::Pictures);
        let ranked_by = match (self.tab, work.model.verdicts()) {
            (Tab::Session, Some(verdicts)) => format!(", ranked by {}", describe(&verdicts.evidence())),
            _ => String::new(),
        };
        let (tab, tile_width) = (&mut self.tab, &mut self.grid.tile_width);
        let is_collection = *tab == Tab::Collection;
        let title = |ui: &mut Ui| {
            ui.label(heading("Results"));
            let has_changed =
                has_pictures && segmented(ui, tab, &[(Tab::Session, "Session"), (Tab::Collection, "Collection")]);
            ui.label(weak(match amounts {
                Some((shown, all)) if shown < all => format!("{} of {}", grouped(shown), counted(all, unit)),
                Some((_, all)) => format!("{}{ranked_by}", counted(all, unit)),
                None => String::new(),
            }));
            has_changed
        };
        let tools = |ui: &mut Ui| {
            if primary_button(ui, icons::EXPORT, "Export…").clicked() {
                scene.actions.push(Command::ExportRanking.into());
            }
            if has_pictures {
                let copy = if is_wide { command_button } else { command_icon };
                copy(ui, Command::CopyFinds, Some(work), scene.actions);
                command_icon(ui, Command::SecondPass, Some(work), scene.actions);
                command_icon(ui, Command::Results(ResultsCommand::LargeView), Some(work), scene.actions);
            }
            if is_collection && work.log().settings().collection.is_some() {
                command_icon(ui, Command::ChooseCollection, Some(work), scene.actions);
            }
            if ui.available_width() > 480.0 {
                ui.spacing_mut().slider_width = 70.0;
                ui.add(Slider::new(tile_width, 100.0..=360.0).show_value(false))
                    .accessible_name("Tile size")
                    .on_hover_text("Tile size");
            }
        };
        if Sides::new().shrink_left().truncate().show(ui, title, tools).0 {
            self.filter.group = Group::All;
        }
    }

    fn filters(&mut self, ui: &mut Ui, work: &Workspace, counts: &[usize]) {
        let is_offered = |group: Group, count: usize| count > 0 || !group.is_occasional() || group == self.filter.group;
        let offered = Group::CHOICES.iter().zip(counts).filter(|((group, _), count)| is_offered(*group, **count));
        let groups: Vec<_> =
            offered.map(|(&(group, name), &count)| (group, format!("{name}  {}", grouped(count)))).collect();
        ui.horizontal_wrapped(|ui| {
            if ui.available_width() > 112.0 * groups.len() as f32 {
                segmented(
                    ui,
                    &mut self.filter.group,
                    &groups.iter().map(|(group, name)| (*group, name.as_str())).collect::<Vec<_>>(),
                );
            } else {
                let shown = groups.iter().find(|(group, _)| *group == self.filter.group).map_or("", |(_, name)| name);
                choice(ui, "Group", 150.0, shown, &mut self.filter.group, groups.iter().cloned());
            }
            if self.tab == Tab::Session && work.has_repeats() {
                wrap_unless_room(ui, 170.0);
                let mut rank_by = self.rank_by(work);
                if segmented(ui, &mut rank_by, &[(RankBy::Picture, "By picture"), (RankBy::Trial, "By trial")]) {
                    self.rank_by = Some(rank_by);
                }
            }
            wrap_unless_room(ui, 170.0);
            let hint = if self.tab == Tab::Session { "Name, note or trial" } else { "Name" };
            let search = TextEdit::singleline(&mut self.filter.search).hint_text(hint);
            ui.add(search.margin(vec2(space::GAP, 5.0)).desired_width(160.0)).accessible_name("Search");
        });
    }

    fn remarks(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        self.like.take_if(|like| {
            let row = ui.horizontal(|ui| {
                let is_cleared =
                    icon_button(ui, icons::CROSS, "Back to the ranking").on_hover_text("Back to the ranking").clicked();
                ui.add(egui::Label::new(format!("The most like {} come first", like.name)).truncate());
                is_cleared
            });
            row.inner
        });
        if self.filter.group == Group::Doubted {
            let remark = "The evidence speaks strongly against these answers. It can be wrong, so nothing is changed unless you change it.";
            note(ui, Severity::Plain, remark);
        }
        for notice in self.collection().iter().flat_map(|collection| &collection.notices) {
            ui.label(small(notice));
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

    pub(super) fn selection_bar(&self, ui: &mut Ui, scene: &mut Scene<'_>, tiles: &[Tile]) {
        let count = match self.tab {
            Tab::Session => self.selection.among(tiles).count(),
            Tab::Collection => usize::from(self.collection().and(self.unshown.selected).is_some()),
        };
        if count == 0 {
            return;
        }
        let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(16, 8));
        Panel::bottom("selection").resizable(false).frame(frame).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                let work = Some(scene.work);
                let amount =
                    if ui.available_width() > 560.0 { counted(count, self.unit(scene.work)) } else { grouped(count) };
                ui.label(strong(format!("{amount} selected")));
                for class in [Class::Target, Class::NonTarget] {
                    command_button(ui, Command::Results(ResultsCommand::Mark(Some(class))), work, scene.actions);
                }
                command_icon(ui, Command::Results(ResultsCommand::Mark(None)), work, scene.actions);
                if self.tab == Tab::Collection {
                    command_button(ui, Command::Results(ResultsCommand::MoreLikeThis), work, scene.actions);
                }
                if self.grid.is_large {
                    ui.label(small("← and → step, Esc goes back"));
                }
            });
        });
    }
}
