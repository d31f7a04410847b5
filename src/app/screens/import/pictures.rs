//! Step 4: the pictures, each beside its trial.

use std::path::PathBuf;

use egui::{Align2, Rect, Role, ScrollArea, Sense, Ui, UiBuilder, WidgetInfo, vec2};

use super::fields::{PathField, Same, complain, cut, file_name, form, group, notices};
use super::findings::Planned;
use super::{Page, check};
use crate::app::actions::Pick;
use crate::app::picture_cache::{Loaded, PictureCache, Request, Size};
use crate::app::widgets::figure_view::card_ui;
use crate::app::widgets::{Severity, counted, empty_state, grouped, note, picture, segmented, small, strong};
use crate::app::{focus, icons, style};
use crate::import::{Field, Recipe};
use crate::session::{PictureSource, Pictures};
use crate::theme::{space, text};
use crate::trial::PictureId;

const LEAST_TILE_WIDTH: f32 = 140.0;
const CAPTION_HEIGHT: f32 = 46.0;

#[derive(Default)]
pub(super) struct Form {
    folder: PathField,
    /// Its picture numbers are trial numbers.
    gallery: Option<(Same<Planned>, PictureCache)>,
}

impl Form {
    pub(super) fn use_folder(&mut self, recipe: &mut Recipe, folder: PathBuf) {
        self.folder.set(&folder);
        recipe.pictures = Some(folder);
    }

    pub(super) fn gather(&mut self, recipe: &mut Recipe) {
        if let Some(paths) = self.folder.given() {
            recipe.pictures = paths.into_iter().next();
        }
    }

    pub(super) fn show(&mut self, ui: &mut Ui, page: &mut Page<'_>) -> Option<Rect> {
        let planned = page.found.planned().filter(|planned| planned.whole.with_picture > 0);
        let room = form(ui, "pictures", |ui| {
            let help = "The events table or the markers' text may name each trial's picture. \
                Otherwise the folder's pictures are taken in natural order, 2 before 10.";
            group(ui, "Picture folder", help);
            self.folder.show(ui, page.jobs, "Path of the picture folder", "Path, then Enter", Pick::Folder);
            complain(ui, page.found.error_at(Field::Pictures).as_ref());
            if let Some(whole) = planned.as_ref().map(|planned| planned.whole) {
                let severity = if whole.with_picture == whole.trials { Severity::Good } else { Severity::Warning };
                let trials = counted(whole.trials, "trial");
                note(ui, severity, &format!("Pictures found for {} of {trials}.", grouped(whole.with_picture)));
            }
            let said = page.found.planned();
            notices(ui, said.iter().flat_map(|planned| &planned.plan.picture_notices));
            group(ui, "In the session", "");
            segmented(ui, &mut page.recipe.link, &[(false, "Embed"), (true, "Link")]);
            ui.label(small(match page.recipe.link {
                false => "The pictures are copied in, so that the session is one file that can be moved or sent.",
                true => "Only their paths are stored. The session stays small, and needs the folder.",
            }));
        });

        let ui = &mut card_ui(ui, room, "gallery");
        match planned {
            Some(planned) => self.gallery(ui, planned),
            None if page.found.error_at(Field::Pictures).is_some() => {
                let why = "Each picture must match one trial. The message on the left says what does not.";
                ui.spacing_mut().item_spacing.y = space::GAP;
                empty_state(ui, icons::BROKEN_PICTURE, "The pictures do not fit yet", why, |_| {});
            }
            None if page.found.planned().is_some() => {
                let why = "Or go on without: the EEG can then be studied, but there is nothing to label.";
                ui.spacing_mut().item_spacing.y = space::GAP;
                empty_state(ui, icons::PICTURE, "Drop the picture folder here", why, |_| {});
            }
            None => check::unplanned(ui, page),
        }
        None
    }

    fn gallery(&mut self, ui: &mut Ui, planned: Same<Planned>) {
        self.gallery.take_if(|(shown, _)| *shown != planned);
        let (planned, cache) = self.gallery.get_or_insert_with(|| {
            let paths: Vec<_> =
                planned.plan.trials.iter().map(|trial| trial.picture.clone().unwrap_or_default()).collect();
            let names = paths.iter().map(|path| file_name(path)).collect();
            let pictures = Pictures { names, source: PictureSource::Linked(paths.into()), ..Pictures::default() };
            (planned, PictureCache::new(ui.ctx(), &pictures))
        });
        ui.horizontal(|ui| {
            ui.label(strong("Trials and their pictures"));
            cut(ui, small("Check the last targets as well as the first."));
        });
        let width = ui.available_width() - space::GAP;
        let columns = ((width / (LEAST_TILE_WIDTH + space::GAP)) as usize).max(1);
        let tile_width = ((width + space::GAP) / columns as f32 - space::GAP).floor();
        let size = vec2(tile_width, (0.75 * tile_width).round() + CAPTION_HEIGHT);
        let count = planned.plan.trials.len();
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, size.y, count.div_ceil(columns), |ui, rows| {
            focus::scroll_by_keys(ui);
            for row in rows {
                ui.horizontal(|ui| {
                    for trial in row * columns..count.min((row + 1) * columns) {
                        tile(ui, planned, cache, trial, size);
                    }
                });
            }
        });
        cache.end_frame();
    }
}

fn tile(ui: &mut Ui, planned: &Planned, cache: &PictureCache, number: usize, size: egui::Vec2) {
    let (palette, trial) = (style::palette(ui), &planned.plan.trials[number]);
    let (rect, mut response) = ui.allocate_exact_size(size, Sense::hover());
    let (frame, caption) = rect.split_top_bottom_at_y(rect.bottom() - CAPTION_HEIGHT);
    let name = trial.picture.as_deref().map_or("No picture".into(), file_name);
    let (class, colour) =
        (check::class_name(trial.class), trial.class.map_or(palette.text_weak, |class| palette.class(class)));
    let time = format!("{:.2} s", trial.onset_sample as f64 / planned.plan.sample_rate_hz);
    response.widget_info(|| WidgetInfo::labeled(Role::Image, true, format!("Trial {number}, {time}, {class}: {name}")));

    ui.painter().rect_filled(frame, space::TIGHT, palette.well);
    match trial.picture.as_ref().map(|_| cache.get(Request::plain(PictureId(number), Size::Thumbnail))) {
        Some(Loaded::Ready(texture)) => {
            picture::paint(ui.painter(), &texture, picture::fitted(texture.size_vec2(), frame), space::TIGHT);
        }
        Some(Loaded::Broken(error)) => {
            let font = style::regular(text::HEADING);
            ui.painter().text(frame.center(), Align2::CENTER_CENTER, icons::BROKEN_PICTURE, font, palette.error);
            response = response.on_hover_text(error.to_string());
        }
        Some(Loaded::Waiting) | None => {}
    }
    let ui = &mut ui.new_child(
        UiBuilder::new()
            .id_salt(response.id)
            .max_rect(caption.with_min_y(caption.top() + space::TIGHT))
            .layout(egui::Layout::top_down(egui::Align::Min)),
    );
    ui.spacing_mut().item_spacing = vec2(space::TIGHT, 0.0);
    let line = || egui::Sides::new().height(17.0).shrink_left().truncate();
    let number = small(format!("Trial {number}")).color(palette.text);
    line().show(ui, |ui| ui.label(number), |ui| ui.label(small(class).color(colour)));
    line().show(ui, |ui| ui.label(small(name)), |ui| ui.label(small(time)));
}
