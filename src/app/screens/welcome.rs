//! The first screen: try the demo, import a recording, study a table, or open a file.

use std::path::{Path, PathBuf};

use egui::{
    Align, Align2, Button, Color32, Id, Key, LayerId, Layout, Order, Rect, RichText, ScrollArea, Sense, Stroke,
    StrokeKind, Ui, UiBuilder, pos2, vec2,
};

use crate::app::actions::{Action, RecordAction};
use crate::app::commands::Command;
use crate::app::jobs::{Derived, Jobs};
use crate::app::paths::{NO_SUCH_PATH, typed_path};
use crate::app::widgets::research::across;
use crate::app::widgets::{
    Severity, button, card, column, command_button, focus_at_end, icon_button, note, path_field, primary_button,
    section, small, weak, with_hint,
};
use crate::app::workspace::Origin;
use crate::app::{icons, style};
use crate::files;
use crate::live::Sitting;
use crate::progress::Progress;
use crate::theme::{space, text};

#[derive(Default)]
pub(crate) struct View {
    path: String,
    is_mistyped: bool,
    interrupted: Derived<(), Vec<Sitting>>,
    /// The folders of those that the user has waved away.
    dismissed: Vec<PathBuf>,
}

impl View {
    pub(crate) fn show(
        &mut self,
        ui: &mut Ui,
        recent: &[PathBuf],
        data_dir: &Path,
        jobs: &Jobs,
        actions: &mut Vec<Action>,
    ) {
        self.interrupted.want(jobs, (), || {
            let data_dir = data_dir.to_owned();
            move |_: &Progress| Ok(Sitting::interrupted(&data_dir))
        });
        let is_tall = ui.available_height() > 520.0;
        let top = ((ui.available_height() - 520.0 - 30.0 * recent.len() as f32) * 0.4).max(space::PAD);
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            column(ui, 940.0, |ui| {
                ui.add_space(top);
                ui.label(RichText::new("Oddball").font(style::strong(text::TITLE)));
                ui.label(
                    weak("The brain answers a rare picture. Label a few, and the EEG ranks the rest.")
                        .size(text::LARGE),
                );
                if is_tall {
                    emblem(ui);
                } else {
                    ui.add_space(space::TIGHT);
                }
                self.offer_interrupted(ui, actions);
                offers(ui, actions);
                ui.add_space(space::GAP);
                self.open(ui, actions);
                if !recent.is_empty() {
                    ui.add_space(space::PAD);
                    section(ui, "Recent sessions");
                    ui.spacing_mut().item_spacing = vec2(space::TIGHT, space::HAIR);
                    for path in recent {
                        recent_row(ui, path, actions);
                    }
                }
                ui.add_space(space::PAD);
            });
        });
    }

    fn offer_interrupted(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let is_open = |sitting: &&Sitting| !self.dismissed.contains(&sitting.folder);
        let Some(sitting) = self.interrupted.latest().and_then(|all| all.iter().find(is_open)).cloned() else { return };
        card(ui, |ui| {
            note(
                ui,
                Severity::Warning,
                &format!("The recording {} was interrupted. All up to its last second is kept.", sitting.name()),
            );
            ui.horizontal(|ui| {
                if primary_button(ui, icons::LABEL, "Make its session").clicked() {
                    actions.push(Action::Record(RecordAction::MakeSession(sitting.clone(), None)));
                }
                if button(ui, "", "Do not ask again").clicked() {
                    self.dismissed.push(sitting.folder.clone());
                    actions.push(Action::Record(RecordAction::Dismiss(sitting.clone())));
                }
            });
        });
    }

    fn open(&mut self, ui: &mut Ui, actions: &mut Vec<Action>) {
        section(ui, "Open a session, a recording or a table");
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = space::GAP;
            command_button(ui, Command::Open, None, actions);
            let field = path_field(ui, &mut self.path, "Path, then Enter");
            if field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter)) && !self.path.trim().is_empty() {
                let path = typed_path(&self.path);
                self.is_mistyped = !path.exists();
                if self.is_mistyped {
                    focus_at_end(&field, &self.path);
                } else {
                    actions.push(Action::Open(Origin::File(path)));
                }
            }
            self.is_mistyped &= !field.changed();
        });
        if self.is_mistyped {
            note(ui, Severity::Error, NO_SUCH_PATH);
        }
    }
}

/// A title, a sentence and the buttons.
type Offer = (&'static str, &'static str, &'static [Command]);

/// The ways to begin, as cards of one height with their buttons level.
fn offers(ui: &mut Ui, actions: &mut Vec<Action>) {
    const OFFERS: [Offer; 3] = [
        (
            "New here?",
            "Look for aircraft in drawn aerial scenes, with simulated EEG. No file is needed.",
            &[Command::OpenDemo, Command::StartWalkthrough],
        ),
        (
            "Your own pictures",
            "Watch a folder of them with a headset on, or bring the EEG and the log of a viewing.",
            &[Command::StartRecording, Command::StartImport],
        ),
        ("Your own table", "See how few labels it takes to learn a new person or a measure.", &[Command::StudyTable]),
    ];
    /// What each card needs for its buttons to stand on one line.
    const LEAST_WIDTHS: [f32; 3] = [336.0, 322.0, 168.0];
    let spare = ui.available_width() - 2.0 * space::GAP - LEAST_WIDTHS.iter().sum::<f32>();
    if spare < 0.0 {
        return OFFERS.into_iter().for_each(|it| offer(ui, it, 0.0, actions));
    }
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), 0.0), Sense::hover());
    let [demo, import, table] = LEAST_WIDTHS;
    let rooms = across(area, [demo, import + 0.4 * spare, table + 0.6 * spare]);
    let body_height = |(room, (_, body, _)): (&Rect, Offer)| {
        let width = room.width() - 2.0 * (space::PAD + 1.0);
        ui.painter().layout(body.into(), style::regular(text::BODY), Color32::PLACEHOLDER, width).size().y
    };
    let tallest = rooms.iter().zip(OFFERS).map(body_height).fold(0.0, f32::max);
    let mut bottom = area.bottom();
    for (room, it) in rooms.into_iter().zip(OFFERS) {
        let ui = &mut ui.new_child(UiBuilder::new().id_salt(it.0).max_rect(room.with_max_y(room.top() + 400.0)));
        offer(ui, it, tallest, actions);
        bottom = bottom.max(ui.min_rect().bottom());
    }
    ui.add_space(bottom - area.bottom());
}

fn offer(ui: &mut Ui, (title, body, commands): Offer, body_height: f32, actions: &mut Vec<Action>) {
    card(ui, |ui| {
        ui.label(RichText::new(title).font(style::strong(text::LARGE)));
        let height = ui.label(weak(body)).rect.height();
        ui.add_space((body_height - height).max(0.0) + space::TIGHT);
        ui.horizontal(|ui| {
            for &command in commands {
                let spec = command.spec();
                if command != Command::OpenDemo {
                    command_button(ui, command, None, actions);
                } else if with_hint(primary_button(ui, spec.icon, spec.label), spec).clicked() {
                    actions.push(command.into());
                }
            }
        });
    });
}

fn recent_row(ui: &mut Ui, path: &Path, actions: &mut Vec<Action>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let size = vec2(ui.available_width(), space::CONTROL_HEIGHT);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        if icon_button(ui, icons::CROSS, &format!("Forget {name}")).on_hover_text("Remove from this list").clicked() {
            actions.push(Action::Forget(path.to_owned()));
        }
        let words =
            (weak(icons::FILE), &*name, small(files::folder_of(path).display().to_string()), egui::Atom::grow());
        let row =
            Button::new(words).gap(space::GAP).frame_when_inactive(false).truncate().min_size(ui.available_size());
        if ui.add(row).accessible_name(name.clone()).clicked() {
            actions.push(Action::Open(Origin::File(path.to_owned())));
        }
    });
}

/// The idea in a line: a row of pictures, one of them odd, and the wave that follows it.
fn emblem(ui: &mut Ui) {
    const PICTURES: usize = 18;
    const ODD_ONE: usize = 11;
    let palette = style::palette(ui);
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width(), 132.0), Sense::hover());
    let pitch = (rect.width() + space::GAP) / PICTURES as f32;
    for at in 0..PICTURES {
        let corner = pos2(rect.left() + at as f32 * pitch, rect.bottom() - 42.0);
        let fill = if at == ODD_ONE { palette.target } else { palette.control_hover };
        ui.painter().rect_filled(Rect::from_min_size(corner, vec2(pitch - space::GAP, 24.0)), space::TIGHT, fill);
    }
    let peak = ODD_ONE as f32 + 1.0;
    let point = |step: usize| {
        let x = step as f32 / 480.0 * rect.width();
        let time = x / pitch;
        let bump = |at: f32, width: f32| (-((time - at) / width).powi(2)).exp();
        let ripple = 3.5 * (time * std::f32::consts::TAU).sin() + 2.2 * (time * 2.3).sin() + 1.2 * (time * 14.7).sin();
        pos2(rect.left() + x, rect.top() + 66.0 + ripple - 56.0 * bump(peak, 0.42) + 11.0 * bump(peak - 0.75, 0.22))
    };
    let (left, pitch) = (rect.left(), pitch);
    let colour = move |_, at: egui::Pos2| {
        let nearness = (-(((at.x - left) / pitch - peak) / 0.9).powi(4)).exp();
        palette.text_faint.lerp_to_gamma(palette.target, nearness)
    };
    ui.painter().line((0..=480).map(point).collect(), egui::epaint::PathStroke::new_uv(2.0, colour));
}

/// Covers the window while a file is dragged over it.
pub(crate) fn drop_hint(ui: &Ui, words: &str) {
    if ui.input(|input| input.raw.hovered_files.is_empty()) {
        return;
    }
    let palette = style::palette(ui);
    let painter = ui.ctx().layer_painter(LayerId::new(Order::Foreground, Id::unique("drop")));
    let rect = ui.ctx().content_rect().shrink(space::WIDE);
    painter.rect(
        rect,
        space::CARD_RADIUS,
        palette.canvas.gamma_multiply(0.9),
        Stroke::new(2.0, palette.accent),
        StrokeKind::Inside,
    );
    painter.text(rect.center(), Align2::CENTER_CENTER, words, style::strong(text::FIGURE), palette.text);
}
