//! The quality of each channel.

use egui::{Align2, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::app::jobs::Derived;
use crate::app::style;
use crate::app::widgets::{Severity, meter, note, progress_bar, section, small};
use crate::signal::{ChannelQuality, ChannelState, Eeg, Fault};
use crate::theme::{space, text};

pub(super) fn show(ui: &mut Ui, eeg: &Eeg, survey: &Derived<(), Vec<ChannelQuality>>) {
    section(ui, "Channel quality");
    let Some(qualities) = survey.latest() else {
        match survey.error() {
            Some(error) => note(ui, Severity::Error, &error.to_string()),
            None => {
                progress_bar(ui, ui.available_width(), survey.progress().map_or(0.0, |progress| progress.fraction()))
            }
        }
        return;
    };
    let faults: Vec<_> = qualities.iter().map(|quality| fault(eeg, quality)).collect();
    let named = eeg
        .channels
        .iter()
        .zip(&faults)
        .filter_map(|(channel, fault)| Some(format!("{} {}", channel.name, fault.as_ref()?)));
    match named.collect::<Vec<_>>().join("; ") {
        none if none.is_empty() => note(ui, Severity::Good, "No channel is flat, doubled or unusually noisy."),
        some => note(ui, Severity::Warning, &format!("{some}.")),
    }
    ui.label(small("Typical amplitude of each channel after filtering, in µV"));

    let palette = style::palette(ui);
    let sound = qualities.iter().filter(|quality| !matches!(quality.state, ChannelState::Bad(_)));
    let full_scale = 1.25 * sound.map(|quality| quality.amplitude_uv).fold(f64::MIN_POSITIVE, f64::max);
    let column_count = if qualities.len() <= 8 { 1 } else { (ui.available_width() / 150.0).max(1.0) as usize };
    let row_count = qualities.len().div_ceil(column_count);
    let (area, _) = ui.allocate_exact_size(vec2(ui.available_width(), row_count as f32 * 20.0), Sense::hover());
    let cell_size = vec2((area.width() + space::SECTION) / column_count as f32, 20.0);
    for (at, (channel, quality)) in eeg.channels.iter().zip(qualities.iter()).enumerate() {
        let corner = area.min + cell_size * vec2((at / row_count) as f32, (at % row_count) as f32);
        let cell = Rect::from_min_size(corner, cell_size - vec2(space::SECTION, 0.0));
        let words = format!("{}: {:.1} µV", channel.name, quality.amplitude_uv);
        let response = ui.interact(cell, ui.scope_id().with(at), Sense::hover());
        response.widget_info(|| WidgetInfo::labeled(Role::Label, true, &words));
        response.on_hover_text(words);

        let (ink, bar) =
            if faults[at].is_some() { (palette.warning, palette.warning) } else { (palette.text_weak, palette.accent) };
        let track = Rect::from_x_y_ranges(cell.left() + 44.0..=cell.right() - 36.0, cell.shrink(8.0).y_range());
        let font = style::regular(text::SMALL);
        let name_room = ui.painter_at(cell.with_max_x(track.left() - space::HAIR));
        name_room.text(cell.left_center(), Align2::LEFT_CENTER, &channel.name, font.clone(), ink);
        meter(ui, track, (quality.amplitude_uv / full_scale) as f32, bar);
        let decimals = usize::from(quality.amplitude_uv < 100.0);
        ui.painter().text(
            cell.right_center(),
            Align2::RIGHT_CENTER,
            format!("{:.decimals$}", quality.amplitude_uv),
            font,
            ink,
        );
    }
}

/// Completes a sentence that begins with the channel's name.
fn fault(eeg: &Eeg, quality: &ChannelQuality) -> Option<String> {
    match quality.state {
        ChannelState::Bad(fault @ (Fault::Flat | Fault::Missing)) => Some(format!("is {}", fault.reason())),
        ChannelState::Bad(fault) => Some(format!("is bad: {}", fault.reason())),
        ChannelState::CopyOf(other) => Some(format!("is a copy of {}", eeg.channels[other].name)),
        ChannelState::Good => {
            (quality.gap_share > 0.0).then(|| format!("has gaps ({:.1}%)", (100.0 * quality.gap_share).max(0.1)))
        }
    }
}
