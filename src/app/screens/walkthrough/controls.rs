//! Stepping, playing and scrubbing.

use egui::{Align, Layout, Slider, Ui};

use super::View;
use crate::app::commands::{Command, WalkCommand};
use crate::app::icons;
use crate::app::scene::Scene;
use crate::app::widgets::{command_icon, icon_button, switch, with_hint};
use crate::study::walkthrough::Length;

pub(super) fn show(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View) {
    let mut custom = Vec::new();
    let mut on_click = |response, command| {
        custom.extend(
            with_hint(response, Command::Walk(command).spec()).clicked().then_some(Command::Walk(command).into()),
        )
    };
    ui.horizontal(|ui| {
        let mut icon = |ui: &mut Ui, command| command_icon(ui, Command::Walk(command), Some(scene.work), scene.actions);
        icon(ui, WalkCommand::Restart);
        icon(ui, WalkCommand::Back);
        let (sign, name) = if view.is_playing { (icons::PAUSE, "Pause") } else { (icons::PLAY, "Play") };
        on_click(icon_button(ui, sign, name), WalkCommand::PlayOrPause);
        icon(ui, WalkCommand::Next);
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            icon(ui, WalkCommand::FullScreen);
            icon(ui, WalkCommand::Export);
            on_click(
                switch(ui, view.is_asking_the_room, Command::Walk(WalkCommand::AskTheRoom).spec().label),
                WalkCommand::AskTheRoom,
            );
            on_click(
                switch(ui, view.length == Length::Full, Command::Walk(WalkCommand::InFull).spec().label),
                WalkCommand::InFull,
            );
            ui.add_space(crate::theme::space::GAP);
            ui.spacing_mut().slider_width = ui.available_width() - crate::theme::space::GAP;
            let mut place = view.place;
            if ui
                .add(Slider::new(&mut place, 0..=view.last_place()).show_value(false))
                .accessible_name("Step")
                .changed()
            {
                view.step_to(place);
            }
        });
    });
    scene.actions.append(&mut custom);
}
