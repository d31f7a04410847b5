//! The row of settings above the ERP figures.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use clap::ValueEnum;
use egui::{Button, ComboBox, DragValue, Frame, Grid, Margin, Panel, PopupCloseBehavior, Ui};

use super::Tab;
use crate::app::icons;
use crate::app::widgets::{button, counted, grouped, segmented, small, weak, wrap_unless_room};
use crate::error::capitalised;
use crate::session::Session;
use crate::signal::{Band, Channel, LOWEST_EDGE_HZ, Lock};
use crate::study::Outcome;
use crate::study::erp::{Baseline, Erp, ErpOptions, Interval, Sort};
use crate::theme::space;

const NO_BUTTON: &str = "No trial has a button press";
const FIRST_REJECTION_UV: f32 = 150.0;
const FIRST_LIMIT_UV: f32 = 20.0;

/// `erp` may be that of earlier settings.
pub(super) fn show(ui: &mut Ui, tab: Tab, options: &mut ErpOptions, session: &Session, erp: Option<&Erp>) {
    let frame = Frame::NONE.inner_margin(Margin { left: 12, right: 12, top: 8, bottom: 0 });
    Panel::top("ERP controls").resizable(false).show_separator_line(false).frame(frame).show(ui, |ui| {
        ui.horizontal_wrapped(|ui| {
            channel(ui, options, session, erp);
            let Some(erp) = erp else { return };
            trials(ui, options, erp);
            if tab != Tab::Quartiles {
                lock(ui, options, erp);
            }
            if tab == Tab::Raster {
                sort(ui, options, erp);
            }
            chooser(ui, "Settings", "Settings", 96.0, |ui| settings(ui, options, erp));
        });
    });
}

/// A menu that stays open until `content` closes it or a click falls outside.
fn chooser(ui: &mut Ui, name: &str, text: &str, width: f32, content: impl FnOnce(&mut Ui)) {
    wrap_unless_room(ui, width);
    let menu = ComboBox::from_id_salt(name).width(width).height(420.0).selected_text(text);
    menu.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, content).response.accessible_name(name);
}

pub(super) fn shown_channels(options: &ErpOptions, session: &Session, erp: Option<&Erp>) -> Vec<usize> {
    erp.and_then(|erp| erp.channels(options).ok())
        .or_else(|| options.channels_in(&session.eeg).ok())
        .unwrap_or_default()
}

/// With Ctrl or Shift held, the channel joins or leaves the mean.
pub(super) fn choose_channel(ui: &Ui, options: &mut ErpOptions, channels: &[Channel], shown: &[usize], clicked: usize) {
    let mut chosen: BTreeSet<usize> = shown.iter().copied().filter(|_| is_adding(ui)).collect();
    if !chosen.insert(clicked) && chosen.len() > 1 {
        chosen.remove(&clicked);
    }
    options.channels = chosen.into_iter().map(|channel| channels[channel].name.clone()).collect();
    ui.ctx().request_repaint();
}

fn is_adding(ui: &Ui) -> bool {
    ui.input(|input| input.modifiers.command || input.modifiers.shift)
}

fn channel(ui: &mut Ui, options: &mut ErpOptions, session: &Session, erp: Option<&Erp>) {
    let (channels, shown) = (&session.eeg.channels, shown_channels(options, session, erp));
    let text = match shown[..] {
        [only] => format!("Channel {}", channels[only].name),
        _ => counted(shown.len(), "channel"),
    };
    chooser(ui, "Channel", &text, 124.0, |ui| {
        ui.add(egui::Label::new(small("Shift-click, here or on the map, for a mean")).extend());
        Grid::new("channels").spacing([space::HAIR; 2]).show(ui, |ui| {
            for (at, channel) in channels.iter().enumerate() {
                if ui.selectable_label(shown.contains(&at), &channel.name).clicked() {
                    choose_channel(ui, options, channels, &shown, at);
                    if !is_adding(ui) {
                        ui.close();
                    }
                }
                if at % 8 == 7 {
                    ui.end_row();
                }
            }
        });
    });
}

fn lock(ui: &mut Ui, options: &mut ErpOptions, erp: &Erp) {
    wrap_unless_room(ui, 200.0);
    ui.label(weak("Lock to"));
    let choices = [(Lock::Picture, "Picture"), (Lock::Button, "Button")];
    let shown = ui.add_enabled_ui(erp.has_presses(), |ui| segmented(ui, &mut options.lock, &choices));
    shown.response.on_disabled_hover_text(NO_BUTTON);
    if shown.inner {
        // It was timed from the other event.
        options.range = None;
    }
}

fn sort(ui: &mut Ui, options: &mut ErpOptions, erp: &Erp) {
    let present = erp.sort(options);
    chooser(ui, "Sort", &format!("Sort by {}", present.describe()), 184.0, |ui| {
        for &sort in Sort::value_variants() {
            let lack = match sort {
                Sort::ResponseTime if !erp.has_presses() => Some(NO_BUTTON),
                Sort::Score | Sort::Confidence if erp.research.known.is_empty() => Some("No trial has a class yet"),
                _ => None,
            };
            let choice =
                ui.add_enabled(lack.is_none(), Button::selectable(sort == present, capitalised(sort.describe())));
            if choice.on_disabled_hover_text(lack.unwrap_or_default()).clicked() {
                options.sort = Some(sort);
                ui.close();
            }
        }
    });
}

/// A named row of choices, of which the first leaves the filter open.
fn filter_row<T: PartialEq>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    choices: impl Iterator<Item = (T, String)>,
) {
    ui.label(weak(name));
    ui.horizontal_wrapped(|ui| {
        ui.selectable_value(value, None, "Any").accessible_name(format!("Any {}", name.to_lowercase()));
        for (choice, label) in choices {
            ui.selectable_value(value, Some(choice), label);
        }
    });
}

fn trials(ui: &mut Ui, options: &mut ErpOptions, erp: &Erp) {
    let session = &erp.research.session;
    let is_open =
        options.class.is_none() && options.outcome.is_none() && options.blocks.is_empty() && options.reject.is_none();
    let text = match is_open {
        true => "All trials".into(),
        false => format!("{} of {}", grouped(erp.trials().count()), counted(session.trial_count(), "trial")),
    };
    chooser(ui, "Trials", &text, 110.0, |ui| {
        ui.set_width(440.0);
        filter_row(ui, "Class", &mut options.class, erp.group_names.iter().map(|name| (name.clone(), name.clone())));
        if erp.has_presses() {
            let outcomes = Outcome::ALL.into_iter().map(|outcome| (outcome, capitalised(outcome.describe())));
            filter_row(ui, "Outcome", &mut options.outcome, outcomes);
        } else {
            ui.label(small("There are no outcomes: no trial has a button press."));
        }
        match &session.blocks {
            Some(blocks) => block_row(ui, &mut options.blocks, blocks),
            None => drop(ui.label(small("The session records no blocks."))),
        }
        ui.separator();
        ui.horizontal(|ui| {
            optional_voltage(ui, "Reject above", "Peak-to-peak limit", &mut options.reject, FIRST_REJECTION_UV);
            ui.label(small("peak to peak, on any channel"));
        });
    });
}

fn block_row(ui: &mut Ui, chosen: &mut Vec<i64>, blocks: &[i64]) {
    ui.label(weak("Blocks"));
    ui.horizontal_wrapped(|ui| {
        if ui.selectable_label(chosen.is_empty(), "Any").accessible_name("Any block").clicked() {
            chosen.clear();
        }
        for block in blocks.iter().collect::<BTreeSet<_>>() {
            let place = chosen.binary_search(block);
            if ui.selectable_label(place.is_ok(), block.to_string()).accessible_name(format!("Block {block}")).clicked()
            {
                match place {
                    Ok(place) => drop(chosen.remove(place)),
                    Err(place) => chosen.insert(place, *block),
                }
            }
        }
    });
}

/// Says whether it changed.
fn number<T: egui::emath::Numeric>(
    ui: &mut Ui,
    name: &str,
    value: &mut T,
    range: RangeInclusive<T>,
    unit: &str,
    speed: f64,
) -> bool {
    let decimals = if T::INTEGRAL { 0 } else { 2 };
    let field = DragValue::new(value).range(range).clamp_existing_to_range(false).speed(speed).max_decimals(decimals);
    ui.add(field.suffix(format!(" {unit}")).update_while_editing(false)).accessible_name(name).changed()
}

fn optional_voltage(ui: &mut Ui, switch: &str, name: &str, value: &mut Option<f32>, first_uv: f32) {
    let (mut is_on, mut microvolts) = (value.is_some(), value.unwrap_or(first_uv));
    ui.checkbox(&mut is_on, switch);
    ui.add_enabled_ui(is_on, |ui| number(ui, name, &mut microvolts, 0.1..=1e6, "µV", 1.0));
    *value = is_on.then_some(microvolts);
}

/// The new interval, if an end was moved.
fn interval(ui: &mut Ui, name: &str, [mut from, mut to]: Interval, [start, end]: Interval) -> Option<Interval> {
    let row = ui.horizontal(|ui| {
        number(ui, &format!("{name} start"), &mut from, start..=to.max(start), "ms", 2.0)
            | number(ui, &format!("{name} end"), &mut to, from.min(end)..=end, "ms", 2.0)
    });
    row.inner.then_some([from, to])
}

fn settings(ui: &mut Ui, options: &mut ErpOptions, erp: &Erp) {
    Grid::new("settings").num_columns(2).spacing([space::WIDE, space::GAP]).show(ui, |ui| {
        ui.label("Smooth over");
        let mut width = options.smoothing() as u16;
        if number(ui, "Smoothing", &mut width, 1..=1000, "trials", 0.2) {
            options.smooth = Some(width);
        }
        ui.end_row();

        optional_voltage(ui, "Fix colours at", "Colour limit", &mut options.limit, FIRST_LIMIT_UV);
        ui.end_row();

        ui.label("Band");
        ui.horizontal(|ui| band(ui, options));
        ui.end_row();

        baseline(ui, options, erp);
        ui.end_row();

        ui.label("Range").on_hover_text("Of the maps and of amplitudes. Or drag across a plot");
        let edges = erp.timeline.edges_ms();
        let shown = options.range.or(erp.range_ms(options).ok()).unwrap_or(edges);
        options.range = interval(ui, "Range", shown.map(f64::round), edges).or(options.range);
        ui.end_row();
    });
    ui.separator();
    if button(ui, icons::RESTART, "Usual settings").clicked() {
        *options = ErpOptions { smooth: None, limit: None, band: None, baseline: None, range: None, ..options.clone() };
    }
}

fn band(ui: &mut Ui, options: &mut ErpOptions) {
    let Band { mut low_hz, mut high_hz } = options.pass_band();
    if number(ui, "Low edge", &mut low_hz, 0.0..=high_hz - 0.5, "Hz", 0.02)
        | number(ui, "High edge", &mut high_hz, low_hz + 0.5..=250.0, "Hz", 0.2)
    {
        options.band = Some(Band { low_hz: if low_hz < LOWEST_EDGE_HZ { 0.0 } else { low_hz }, high_hz });
    }
}

fn baseline(ui: &mut Ui, options: &mut ErpOptions, erp: &Erp) {
    let edges = erp.filtered.edges_ms();
    let present = match options.baseline {
        None => erp.baseline_ms,
        Some(Baseline::Off) => None,
        Some(Baseline::Milliseconds(range)) => Some(range),
    };
    let start = edges[0].max(-200.0).ceil();
    let (mut is_on, shown) =
        (present.is_some(), present.unwrap_or([start, if start < -20.0 { 0.0 } else { start + 100.0 }]));
    let is_switched = ui.checkbox(&mut is_on, "Baseline").on_hover_text("Always timed from the picture").changed();
    let moved = ui.add_enabled_ui(is_on, |ui| interval(ui, "Baseline", shown.map(f64::round), edges)).inner;
    if is_switched || moved.is_some() {
        options.baseline = Some(if is_on { Baseline::Milliseconds(moved.unwrap_or(shown)) } else { Baseline::Off });
    }
}
