//! The menus, from the command table.

use egui::{AtomExt, Button, Frame, Margin, MenuBar, Panel, RichText, Ui, vec2};

use crate::app::actions::Action;
use crate::app::commands::{Command, Menu, Spec};
use crate::app::screen::Screen;
use crate::app::workspace::Workspace;
use crate::app::{icons, keys, style};
use crate::theme::space;

/// `is_on` gives the state of the commands that are switches.
pub(crate) fn show(
    ui: &mut Ui,
    screen: Screen,
    work: Option<&Workspace>,
    is_on: &dyn Fn(Command) -> Option<bool>,
    actions: &mut Vec<Action>,
) {
    let frame = Frame::NONE.fill(style::palette(ui).surface).inner_margin(Margin::symmetric(6, 2));
    Panel::top("menus").frame(frame).resizable(false).show(ui, |ui| {
        MenuBar::new().ui(ui, |ui| {
            ui.spacing_mut().button_padding.x = 10.0;
            ui.spacing_mut().item_spacing.x = 0.0;
            // A screen's own menu shows only on that screen.
            let belongs = |menu: Menu| {
                menu.commands().flatten().any(|spec| spec.command.screen().is_none_or(|only| only == screen))
            };
            for &(menu, title) in Menu::ALL.iter().filter(|(menu, _)| belongs(*menu)) {
                let shown = ui.menu_button(title, |ui| {
                    ui.spacing_mut().item_spacing.y = 0.0;
                    ui.spacing_mut().button_padding.x = space::GAP;
                    ui.set_min_width(260.0);
                    for (at, group) in menu.commands().enumerate() {
                        if at > 0 {
                            ui.separator();
                        }
                        for spec in group {
                            let is_available = spec.command.is_available(work) && !spec.command.is_barred_on(screen);
                            if item(ui, spec, is_available, is_on(spec.command)) {
                                actions.push(spec.command.into());
                            }
                        }
                    }
                });
                shown.response.accessible_name(format!("{title} menu"));
            }
        });
    });
}

fn item(ui: &mut Ui, spec: &Spec, is_available: bool, is_on: Option<bool>) -> bool {
    let icon = is_on.map_or(spec.icon, |is_on| if is_on { icons::CHECK } else { "" });
    let shortcut = spec.keys.first().map(|shortcut| keys::describe(ui.ctx(), shortcut)).unwrap_or_default();
    let button = Button::new((RichText::new(icon).atom_size(vec2(18.0, 18.0)), spec.label)).shortcut_text(shortcut);
    ui.add_enabled(is_available, button).accessible_name(spec.label).on_hover_text(spec.hint).clicked()
}
