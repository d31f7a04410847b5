//! An HDF5 file of another layout, as a tree in which the user points at its parts.

use egui::{Button, Rect, RichText, Role, ScrollArea, Ui, WidgetInfo};

use super::fields::{cell, cut, from_right};
use crate::app::widgets::figure_view::card_ui;
use crate::app::widgets::{grouped, small, strong, weak};
use crate::app::{icons, style};
use crate::import::{Hdf5Node, Hdf5NodeKind, Hdf5Paths, Hdf5Values};
use crate::theme::{space, text};

#[derive(Clone, Copy)]
enum Part {
    Data,
    Rate,
    Onsets,
    Codes,
    Channels,
}

impl Part {
    const ALL: [Self; 5] = [Self::Data, Self::Rate, Self::Onsets, Self::Codes, Self::Channels];

    fn name(self) -> &'static str {
        match self {
            Self::Data => "Data",
            Self::Rate => "Rate",
            Self::Onsets => "Onsets",
            Self::Codes => "Codes",
            Self::Channels => "Names",
        }
    }

    fn path(self, paths: &mut Hdf5Paths) -> &mut Option<String> {
        match self {
            Self::Data => &mut paths.data,
            Self::Rate => &mut paths.rate,
            Self::Onsets => &mut paths.onsets,
            Self::Codes => &mut paths.codes,
            Self::Channels => &mut paths.channels,
        }
    }

    fn could_be(self, node: &Hdf5Node) -> bool {
        let is_numbers = node.values == Hdf5Values::Numbers;
        match self {
            Self::Data => is_numbers && node.kind == Hdf5NodeKind::Dataset && node.count() > 1,
            Self::Rate => node.values != Hdf5Values::Unusable && node.count() == 1,
            Self::Onsets => is_numbers && node.dimensions() <= 2 && !node.shape.is_empty(),
            Self::Codes => node.values != Hdf5Values::Unusable && node.dimensions() == 1,
            Self::Channels => node.values == Hdf5Values::Text,
        }
    }
}

/// Of the card, if all rows are to show.
pub(super) fn height(nodes: &[Hdf5Node]) -> f32 {
    (nodes.len() + 1) as f32 * (space::CONTROL_HEIGHT + space::HAIR) + space::PAD + space::HAIR
}

pub(super) fn show(ui: &mut Ui, room: Rect, nodes: &[Hdf5Node], paths: &mut Hdf5Paths) {
    let ui = &mut card_ui(ui, room, "tree");
    ui.horizontal(|ui| {
        ui.label(strong("In the file"));
        cut(
            ui,
            small("Point at the data, the sample rate and the onsets. Event codes and channel names are optional."),
        );
    });
    ScrollArea::vertical().auto_shrink(false).show_rows(ui, space::CONTROL_HEIGHT, nodes.len(), |ui, rows| {
        for node in &nodes[rows] {
            ui.push_id(&node.path, |ui| from_right(ui, |ui| row(ui, node, paths)));
        }
    });
}

fn row(ui: &mut Ui, node: &Hdf5Node, paths: &mut Hdf5Paths) {
    let palette = style::palette(ui);
    ui.spacing_mut().item_spacing.x = space::TIGHT;
    ui.add_space(space::GAP);
    for part in Part::ALL.into_iter().rev() {
        let path = part.path(paths);
        let is_chosen = path.as_ref() == Some(&node.path);
        if !is_chosen && !part.could_be(node) {
            continue;
        }
        let (ink, fill) =
            if is_chosen { (palette.on_fill, palette.accent) } else { (palette.text_weak, palette.control) };
        let response = ui.add(Button::new(RichText::new(part.name()).size(text::SMALL).color(ink)).fill(fill));
        let name = format!("{}: {}", part.name(), node.path);
        response.widget_info(|| WidgetInfo::selected(Role::CheckBox, true, is_chosen, &name));
        if response.clicked() {
            *path = (!is_chosen).then(|| node.path.clone());
        }
    }
    cell(ui, ui.available_width(), |ui| {
        ui.spacing_mut().item_spacing.x = space::GAP;
        ui.add_space((node.depth as f32 * space::PAD).min(ui.available_width() / 2.0));
        ui.label(weak(match node.kind {
            Hdf5NodeKind::Group => icons::FOLDER,
            Hdf5NodeKind::Dataset => icons::TABLE,
            Hdf5NodeKind::Attribute => "@",
        }));
        cut(ui, &node.name);
        let shape = node.shape.iter().map(|&length| grouped(length)).collect::<Vec<_>>().join(" × ");
        let preview = node.preview.as_ref().map(|preview| format!(": {preview}")).unwrap_or_default();
        if ui.available_width() > 30.0 {
            cut(
                ui,
                small(format!("{shape}{}{}{preview}", if shape.is_empty() { "" } else { " of " }, node.type_words)),
            );
        }
    });
}
