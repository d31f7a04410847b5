//! The steps of cleaning, in the order in which they are done.

use std::collections::BTreeSet;

use egui::{ComboBox, DragValue, Grid, Label, PopupCloseBehavior, RichText, ScrollArea, Ui};

use super::View;
use crate::app::style;
use crate::app::widgets::{Severity, choice, section, segmented, small, weak};
use crate::clean::{Bad, Cleaning, Reference, Repair};
use crate::error::{Error, sentence};
use crate::signal::{BadChannel, Band, Channel, Eeg, Filter};
use crate::theme::{space, text};

const FIRST_BAND: Band = Band { low_hz: 0.1, high_hz: 30.0 };
const FIRST_NOTCH_HZ: f64 = 50.0;
const NUMBER_SIZE: [f32; 2] = [62.0, 22.0];
/// The width of a tick with its gap.
const INDENT: f32 = 22.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Field {
    BadChannels,
    Band,
    Notch,
    Reference,
}

/// The setting behind a refusal of `cleaning`, whose steps are checked in this order.
fn culprit(cleaning: &Cleaning, eeg: &Eeg, bad: &BTreeSet<usize>) -> Field {
    let rate_hz = eeg.sample_rate_hz;
    if cleaning.band.is_some_and(|band| band.check().is_err() || band.at_rate(rate_hz).low_hz != band.low_hz) {
        Field::Band
    } else if cleaning.notch_hz.is_some_and(|hz| Filter::default().notch(hz, rate_hz).is_empty()) {
        Field::Notch
    } else if cleaning.reference.is_none() || bad.len() == eeg.channels.len() {
        Field::BadChannels
    } else {
        Field::Reference
    }
}

pub(super) fn show(ui: &mut Ui, eeg: &Eeg, view: &mut View) {
    let found = view.found.latest().cloned();
    let bad = ticked_bad(&view.cleaning, &eeg.channels, found.as_deref().map_or(&[], Vec::as_slice));
    let refusal = view.prepared.error().filter(|error| **error != Error::Cancelled);
    let refusal = refusal.map(|error| (culprit(&view.cleaning, eeg, &bad), sentence(&error.to_string())));
    let finish = |ui: &mut Ui, field: Field| {
        if let Some((_, words)) = refusal.as_ref().filter(|(culprit, _)| *culprit == field) {
            complain(ui, Severity::Error, words);
        }
    };
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = space::TIGHT;
        ui.spacing_mut().interact_size.y = NUMBER_SIZE[1];
        ui.add_enabled_ui(!view.ica.is_busy(), |ui| {
            let cleaning = &mut view.cleaning;
            section(ui, "Bad channels");
            match (&found, view.found.error()) {
                (Some(found), _) => bad_channels(ui, cleaning, &eeg.channels, found, &bad),
                (None, Some(_)) => bad_channels(ui, cleaning, &eeg.channels, &[], &bad),
                (None, None) => drop(ui.label(weak("Looking for them…"))),
            }
            finish(ui, Field::BadChannels);
            ui.add_space(space::WIDE);
            section(ui, "Filters");
            band(ui, &mut cleaning.band);
            finish(ui, Field::Band);
            notch(ui, &mut cleaning.notch_hz);
            finish(ui, Field::Notch);
            ui.add_space(space::WIDE);
            section(ui, "Reference");
            reference(ui, &mut cleaning.reference, &eeg.channels);
            finish(ui, Field::Reference);
        });
        ui.add_space(space::WIDE);
        view.ica.controls(ui, &mut view.cleaning);
        if let Some(prepared) = view.prepared.current().filter(|prepared| !prepared.notices.is_empty()) {
            ui.add_space(space::WIDE);
            section(ui, "Notices");
            prepared.notices.iter().for_each(|notice| complain(ui, Severity::Warning, notice));
        }
    });
}

/// A sentence beneath the field that it is about.
pub(super) fn complain(ui: &mut Ui, severity: Severity, words: &str) {
    let (_, colour) = severity.look(style::palette(ui));
    ui.add(Label::new(RichText::new(words).size(text::SMALL).color(colour)).wrap());
}

fn among(channels: &[Channel], names: &[String]) -> BTreeSet<usize> {
    (0..channels.len()).filter(|&at| names.contains(&channels[at].name)).collect()
}

fn names(channels: &[Channel], chosen: &BTreeSet<usize>) -> Vec<String> {
    chosen.iter().map(|&at| channels[at].name.clone()).collect()
}

/// Those found, but for a channel that serves as the reference.
fn usual_bad(cleaning: &Cleaning, channels: &[Channel], found: &[BadChannel]) -> BTreeSet<usize> {
    let spared = match &cleaning.reference {
        Some(Reference::Channels(names)) => among(channels, names),
        _ => BTreeSet::new(),
    };
    found.iter().map(|bad| bad.channel).filter(|at| !spared.contains(at)).collect()
}

fn ticked_bad(cleaning: &Cleaning, channels: &[Channel], found: &[BadChannel]) -> BTreeSet<usize> {
    match &cleaning.bad {
        None => BTreeSet::new(),
        Some(Bad::Auto) => usual_bad(cleaning, channels, found),
        Some(Bad::Channels(names)) => among(channels, names),
    }
}

fn bad_channels(
    ui: &mut Ui,
    cleaning: &mut Cleaning,
    channels: &[Channel],
    found: &[BadChannel],
    bad: &BTreeSet<usize>,
) {
    let mut chosen = bad.clone();
    let listed: BTreeSet<_> = found.iter().map(|bad| bad.channel).chain(bad.iter().copied()).collect();
    if listed.is_empty() {
        ui.label(weak("None was found."));
    }
    for at in listed {
        let name = &channels[at].name;
        let reason =
            found.iter().find(|bad| bad.channel == at).map_or("marked by you".into(), |bad| bad.fault.reason());
        ui.horizontal(|ui| {
            if ui.checkbox(&mut bad.contains(&at), name).accessible_name(format!("{name} is bad")).changed() {
                toggle(&mut chosen, at);
            }
        });
        ui.add_space(-space::TIGHT - space::HAIR);
        ui.horizontal_top(|ui| {
            ui.add_space(INDENT);
            ui.add(Label::new(small(reason)).wrap());
        });
    }
    channel_menu(ui, "Mark channels as bad", "Mark channels as bad", channels, &mut chosen);
    if chosen != *bad {
        cleaning.bad = match chosen == usual_bad(cleaning, channels, found) {
            true => Some(Bad::Auto),
            false => (!chosen.is_empty()).then(|| Bad::Channels(names(channels, &chosen))),
        };
    }
    if !chosen.is_empty() {
        segmented(ui, &mut cleaning.repair, &[(Repair::Interpolate, "Interpolate"), (Repair::Drop, "Drop")]);
    }
}

pub(super) fn toggle<T: Ord>(set: &mut BTreeSet<T>, member: T) {
    if !set.remove(&member) {
        set.insert(member);
    }
}

/// It stays open, so that several can be chosen.
fn channel_menu(ui: &mut Ui, name: &str, shown: &str, channels: &[Channel], chosen: &mut BTreeSet<usize>) {
    let menu = ComboBox::from_id_salt(name).width(ui.available_width()).truncate().selected_text(shown);
    let menu = menu.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
        if let Some(at) = channel_grid(ui, channels, |at| chosen.contains(&at)) {
            toggle(chosen, at);
        }
    });
    menu.response.accessible_name(name);
}

/// The channel that was clicked.
pub(super) fn channel_grid(ui: &mut Ui, channels: &[Channel], is_chosen: impl Fn(usize) -> bool) -> Option<usize> {
    let mut clicked = None;
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    Grid::new("channels").spacing([space::HAIR; 2]).show(ui, |ui| {
        for (at, channel) in channels.iter().enumerate() {
            if ui.selectable_label(is_chosen(at), &channel.name).clicked() {
                clicked = Some(at);
            }
            if at % 8 == 7 {
                ui.end_row();
            }
        }
    });
    clicked
}

/// A tick, with its numbers at the right edge. An unticked value keeps showing what it was.
fn optional<T: Copy + Send + Sync + 'static>(
    ui: &mut Ui,
    name: &str,
    value: &mut Option<T>,
    first: T,
    numbers: impl FnOnce(&mut Ui, &mut T),
) {
    let id = ui.scope_id().with(name);
    let (mut is_on, mut shown) = (value.is_some(), value.or(ui.data(|data| data.get_temp(id))).unwrap_or(first));
    let was_on = is_on;
    egui::Sides::new().height(NUMBER_SIZE[1]).show(
        ui,
        |ui| ui.checkbox(&mut is_on, name),
        |ui| {
            ui.spacing_mut().item_spacing.x = space::TIGHT;
            ui.spacing_mut().button_padding = egui::vec2(space::TIGHT, space::HAIR);
            ui.add_enabled_ui(was_on, |ui| numbers(ui, &mut shown))
        },
    );
    ui.data_mut(|data| data.insert_temp(id, shown));
    *value = is_on.then_some(shown);
}

fn hertz(ui: &mut Ui, name: &str, value: &mut f64, least: f64, speed: f64) -> egui::Response {
    let field = DragValue::new(value).range(least..=10_000.0).speed(speed).suffix(" Hz").update_while_editing(false);
    let field = field.max_decimals(3).custom_formatter(|hz, _| hz.to_string());
    ui.add_sized(NUMBER_SIZE, field).accessible_name(name)
}

fn band(ui: &mut Ui, band: &mut Option<Band>) {
    optional(ui, "Band-pass", band, FIRST_BAND, |ui, band| {
        hertz(ui, "High edge", &mut band.high_hz, 0.0, 0.2).on_hover_text("The high edge; 0 leaves it open");
        hertz(ui, "Low edge", &mut band.low_hz, 0.0, 0.01).on_hover_text("The low edge; 0 leaves it open");
    });
}

fn notch(ui: &mut Ui, notch_hz: &mut Option<f64>) {
    optional(ui, "Notch", notch_hz, FIRST_NOTCH_HZ, |ui, hz| {
        hertz(ui, "Mains frequency", hz, 1.0, 0.2).on_hover_text("The mains, 50 or 60 Hz. Its harmonics go too");
    });
}

fn reference(ui: &mut Ui, reference: &mut Option<Reference>, channels: &[Channel]) {
    let named = match &*reference {
        Some(Reference::Channels(names)) => names.clone(),
        _ => ears(channels),
    };
    let choices = [
        (None, "As recorded"),
        (Some(Reference::Average), "Average"),
        (Some(Reference::Channels(named)), "Named channels"),
    ];
    let shown = choices.iter().find(|(choice, _)| choice == reference).map_or("", |(_, label)| *label);
    let choices = choices.into_iter().map(|(choice, label)| (choice, label.to_owned()));
    choice(ui, "New reference", ui.available_width(), shown, reference, choices);
    if let Some(Reference::Channels(named)) = reference {
        let mut chosen = among(channels, named);
        let shown = if named.is_empty() { "Choose channels".into() } else { named.join(", ") };
        channel_menu(ui, "Reference channels", &shown, channels, &mut chosen);
        *named = names(channels, &chosen);
    }
}

/// The earlobes or the mastoids, if the cap has both of a pair.
fn ears(channels: &[Channel]) -> Vec<String> {
    let find = |name: &str| Some(channels.iter().find(|it| it.name.eq_ignore_ascii_case(name))?.name.clone());
    // A cap that numbers its electrodes from A1 has an A3 too.
    let pairs = [["A1", "A2"], ["M1", "M2"], ["TP9", "TP10"]].into_iter().skip(usize::from(find("A3").is_some()));
    pairs.into_iter().find_map(|pair| pair.into_iter().map(find).collect()).unwrap_or_default()
}
