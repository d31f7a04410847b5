//! The row of settings under the tabs.

use clap::ValueEnum;
use egui::{DragValue, Frame, Margin, Panel, Ui};

use super::Tab;
use crate::app::widgets::{choice, weak, wrap_unless_room};
use crate::error::capitalised;
use crate::figure::entry::FigureOptions;
use crate::figure::scores::Sheet;
use crate::model::{ModelName, TrainingWindow};
use crate::signal::Eeg;
use crate::study::scores::Order;
use crate::theme::space;

pub(super) fn show(ui: &mut Ui, tab: Tab, eeg: &Eeg, sheet: Option<&Sheet>, options: &mut FigureOptions) {
    let frame = Frame::NONE.inner_margin(Margin { left: 12, right: 12, top: 8, bottom: 0 });
    Panel::top("score settings").resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            ui.set_row_height(space::CONTROL_HEIGHT);
            training_window(ui, &mut options.scores.training_window);
            if matches!(tab, Tab::Rasters | Tab::ResponseTimes) {
                channel(ui, eeg, options);
                if let Some(sheet) = sheet {
                    let groups = sheet.group_names().into_iter().map(|name| (Some(name.clone()), name));
                    let shown = options.erp.class.clone().unwrap_or_else(|| sheet.shown_group().to_owned());
                    labelled_choice(ui, "Rows", 110.0, &shown, &mut options.erp.class, groups);
                }
            }
            if tab == Tab::Rasters {
                let has_button = sheet.is_some_and(Sheet::has_button);
                let named = |order: Order| (order, capitalised(order.describe()));
                let orders =
                    Order::value_variants().iter().filter(|&&order| has_button || order != Order::ResponseTime);
                let order = &mut options.scores.order;
                labelled_choice(ui, "Sorted by", 140.0, &named(*order).1, order, orders.copied().map(named));
            }
            if tab == Tab::Quartiles {
                let models = ModelName::value_variants().iter().map(|&model| (Some(model), model.title().to_owned()));
                let shown = options.scores.quartile_model().title();
                labelled_choice(ui, "Model", 150.0, shown, &mut options.scores.quartile_model, models);
            }
        });
    });
}

fn training_window(ui: &mut Ui, window: &mut TrainingWindow) {
    let [mut start, mut end] = window.ms();
    let (shortest, latest) = (TrainingWindow::SHORTEST_MS, TrainingWindow::LATEST_MS);
    let field = |ui: &mut Ui, value: &mut u32, range, name: &str| {
        let field = DragValue::new(value).range(range).speed(5.0).suffix(" ms").update_while_editing(false);
        ui.add(field).accessible_name(name).changed()
    };
    ui.label(weak("Training window")).on_hover_text("Where after the picture the sliding models expect the response");
    // One end pushes the other along, so that they can be typed in either order.
    if field(ui, &mut start, 0..=latest - shortest, "Start of the training window") {
        end = end.max(start + shortest);
    }
    ui.label(weak("to"));
    if field(ui, &mut end, shortest..=latest, "End of the training window") {
        start = start.min(end - shortest);
    }
    *window = TrainingWindow::new(start, end).unwrap_or(*window);
}

fn channel(ui: &mut Ui, eeg: &Eeg, options: &mut FigureOptions) {
    let chosen = options.erp.channels_in(eeg).ok().and_then(|chosen| eeg.channels.get(*chosen.first()?));
    let channels = eeg.channels.iter().map(|channel| (vec![channel.name.clone()], channel.name.clone()));
    labelled_choice(
        ui,
        "Channel",
        70.0,
        chosen.map_or("", |channel| &channel.name),
        &mut options.erp.channels,
        channels,
    );
}

/// A named list, whose entry `shown` is the present one.
fn labelled_choice<T>(
    ui: &mut Ui,
    name: &str,
    width: f32,
    shown: &str,
    value: &mut T,
    choices: impl Iterator<Item = (T, String)>,
) {
    ui.add_space(space::GAP);
    wrap_unless_room(ui, width + 80.0);
    ui.label(weak(name));
    choice(ui, name, width, shown, value, choices);
}
