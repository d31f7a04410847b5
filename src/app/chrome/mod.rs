//! All that surrounds a screen.

pub(super) mod banners;
pub(super) mod dialogs;
pub(super) mod manual;
pub(super) mod menu_bar;
pub(super) mod path_prompt;
pub(super) mod rail;
pub(super) mod status_bar;
pub(super) mod toasts;
