//! The parts that screens are made of.

pub(crate) mod browser;
mod buttons;
pub(crate) mod confidence_histogram;
mod fields;
mod figure_hits;
pub(crate) mod figure_painting;
mod figure_reading;
pub(crate) mod figure_view;
pub(crate) mod figure_zoom;
pub(crate) mod inspector;
mod layout;
mod note_editor;
pub(crate) mod picture;
pub(crate) mod picture_rows;
pub(crate) mod picture_strip;
pub(crate) mod research;
pub(crate) mod timeline;
pub(crate) mod trial_detail;
mod trial_stepper;
pub(crate) mod viewer;
mod words;
mod work_in_progress;

pub(crate) use buttons::{
    button, choice, command_button, command_icon, footer, icon_button, key_cap, primary_button, segmented, switch,
    tabs, with_hint,
};
pub(crate) use fields::{focus_at_end, number, path_field};
pub(crate) use layout::{
    Severity, card, column, empty_state, fact, meter, note, panel_frame, progress_bar, stat, wrap_unless_room,
};
pub(crate) use words::{heading, percent, section, small, strong, weak};
pub(crate) use work_in_progress::{running, waiting};

pub(crate) use crate::words::{counted, grouped};
