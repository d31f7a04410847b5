//! What the audience looks at.

use std::sync::Arc;

use egui::{
    Align, Align2, Label, Layout, Rect, RichText, Role, Sense, Sides, Stroke, StrokeKind, Ui, UiBuilder, WidgetInfo,
    pos2, vec2,
};

use super::View;
use crate::app::commands::{Command, WalkCommand};
use crate::app::picture_cache::{Request, Size};
use crate::app::scene::Scene;
use crate::app::widgets::research::{across, down};
use crate::app::widgets::{command_button, picture, primary_button, small, strong, weak};
use crate::app::{icons, style};
use crate::figure::share_out;
use crate::figure::walkthrough::{self, IDEA, IDEA_TITLE, Slide};
use crate::study::walkthrough::{Moment, Step, Stream, Tour};
use crate::theme::{space, text};
use crate::trial::{Class, TrialId};

/// Returns the room left below it.
fn heading(ui: &mut Ui, scene: &Scene<'_>, title: &str, sentence: &str, step: Option<Step>) -> Rect {
    let palette = style::palette(ui);
    ui.spacing_mut().item_spacing.y = space::HAIR;
    let name = |ui: &mut Ui| {
        ui.label(strong(title).color(palette.accent));
        if scene.work.session.about.simulated {
            ui.label(small("Simulated EEG"));
        }
    };
    Sides::new().show(ui, name, |ui| {
        for other in Step::ALL.into_iter().rev().filter(|_| step.is_some()) {
            ui.label(if Some(other) == step {
                strong(other.title()).color(palette.text)
            } else {
                weak(other.title()).color(palette.text_faint)
            });
            if other != Step::Train {
                ui.label(RichText::new(icons::NEXT).color(palette.text_faint));
            }
        }
    });
    ui.add(
        Label::new(RichText::new(sentence).size((ui.available_width() / 46.0).clamp(text::LARGE, text::FIGURE - 2.0)))
            .wrap(),
    );
    ui.add_space(space::GAP);
    ui.available_rect_before_wrap()
}

pub(super) fn target(ui: &mut Ui, scene: &mut Scene<'_>, tour: &Tour) {
    let (work, palette) = (scene.work, style::palette(ui));
    let room = heading(ui, scene, walkthrough::TARGET_TITLE, &walkthrough::target_sentence(tour, work.target()), None);
    let examples = tour.examples(work.pictures());
    for (tile, (trial, class)) in walkthrough::wall(room, examples.len()).into_iter().zip(examples) {
        let (frame, caption) = tile.split_top_bottom_at_y(tile.bottom() - space::SECTION);
        picture::playing(ui, work, trial, picture::fitted(vec2(4.0, 3.0), frame));
        let name =
            RichText::new(tour.name_of(trial, class)).font(style::strong(text::LARGE)).color(palette.class(class));
        ui.place(caption, Label::new(name));
    }
}

pub(super) fn finds(ui: &mut Ui, scene: &mut Scene<'_>, tour: &Tour) {
    let room = heading(ui, scene, walkthrough::FINDS_TITLE, &walkthrough::finds_sentence(&tour.finds), None);
    let (wall, foot) = room.split_top_bottom_at_y(room.bottom() - space::CONTROL_HEIGHT);
    for (tile, &trial) in walkthrough::wall(wall, tour.finds.found.len()).into_iter().zip(&tour.finds.found) {
        picture::thumbnail(ui, scene.work, trial, tile);
    }
    ui.place(foot, Label::new(weak(walkthrough::finds_contrast(&tour.finds)).size(text::LARGE)));
}

pub(super) fn idea(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View, stream: &Stream) {
    let (work, palette) = (scene.work, style::palette(ui));
    let [top, bottom] = down(heading(ui, scene, IDEA_TITLE, IDEA, None), [1.3, 1.0]);
    let (screen, film) = top.split_top_bottom_at_y(top.bottom() - top.width() / 24.0 - space::GAP);
    let (showing, has_begun) = (stream.showing(view.played_s), view.is_playing || view.played_s > 0.0);
    let screen = picture::fitted(vec2(4.0, 3.0), screen.shrink(space::TIGHT));
    let frames = share_out(film.x_range(), &vec![1.0; stream.pictures.len()], space::TIGHT);
    for (at, (&(trial, class, _), x)) in stream.pictures.iter().zip(frames).enumerate() {
        work.pictures()
            .frames(trial)
            .iter()
            .for_each(|&frame| work.cache.expect(Request::plain(frame, picture::size_for(ui, screen))));
        let rect = Rect::from_x_y_ranges(x, film.with_min_y(film.top() + space::GAP).y_range());
        if has_begun && at <= showing {
            framed(ui, scene, trial, rect, class.is_target().then_some(palette.target));
        } else {
            ui.painter().rect_filled(rect, space::TIGHT, palette.well);
        }
    }
    picture::playing(ui, work, stream.pictures[showing].0, screen);
    if !has_begun {
        ui.painter().rect_filled(screen, space::TIGHT, palette.surface.gamma_multiply(0.78));
        let middle = Rect::from_center_size(screen.center(), vec2(top.width(), 56.0));
        ui.scope_builder(UiBuilder::new().max_rect(middle).layout(Layout::top_down(Align::Center)), |ui| {
            if primary_button(ui, icons::PLAY, "Show the pictures").clicked() {
                scene.actions.push(Command::Walk(WalkCommand::PlayOrPause).into());
            }
            ui.add_space(space::TIGHT);
            ui.label("They will flash.");
        });
    }
    view.views[0].show_bare(
        ui,
        scene,
        bottom,
        &Arc::new(walkthrough::idea(stream, view.played_s - f64::from(u8::from(!has_begun)))),
    );
}

fn framed(ui: &Ui, scene: &Scene<'_>, trial: TrialId, rect: Rect, colour: Option<egui::Color32>) {
    picture::thumbnail(ui, scene.work, trial, rect);
    if let Some(colour) = colour {
        ui.painter().rect_stroke(rect, space::TIGHT, Stroke::new(2.5, colour), StrokeKind::Inside);
    }
}

pub(super) fn moment(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View, tour: &Tour, moment: Moment, slide: &Slide) {
    let room = heading(
        ui,
        scene,
        &slide.title,
        &slide.sentence,
        Some(moment.step).filter(|_| moment.iteration + 1 < tour.stages.len()),
    );
    let row_height = 0.75 * (room.width() / 10.0 - space::GAP) + space::SECTION;
    let [sets, charts, row] = down(room, [54.0, room.height() - 54.0 - row_height, row_height]);
    view.views[0].show_bare(ui, scene, sets, &slide.sets);
    match view.put_to_the_room() {
        Some(trial) => question(ui, scene, trial, charts),
        None => drop(view.views[1].show_bare(ui, scene, charts, &slide.charts)),
    }
    for stage in tour.stages.iter().skip(moment.iteration).take(2) {
        let covers = stage.batch.iter().filter_map(|(trial, _)| scene.work.pictures().cover(*trial));
        covers.for_each(|cover| scene.work.cache.expect(Request::plain(cover, Size::Thumbnail)));
    }
    pictures(ui, scene, view, tour, slide, row);
}

fn question(ui: &mut Ui, scene: &mut Scene<'_>, trial: TrialId, room: Rect) {
    let [_, middle, right] = across(room, [1.0, 2.0, 1.0]);
    picture::playing(ui, scene.work, trial, picture::fitted(vec2(4.0, 3.0), middle));
    let buttons = Rect::from_center_size(right.center(), vec2(right.width() - space::PAD, 150.0));
    ui.scope_builder(UiBuilder::new().max_rect(buttons), |ui| {
        ui.spacing_mut().item_spacing.y = space::GAP;
        ui.label(RichText::new(format!("Is there {}?", scene.work.target())).font(style::strong(text::LARGE)));
        for class in [Class::Target, Class::NonTarget] {
            command_button(ui, Command::Walk(WalkCommand::Say(class)), Some(scene.work), scene.actions);
        }
        ui.label(small("Step on, and the truth answers the rest."));
    });
}

fn pictures(ui: &mut Ui, scene: &mut Scene<'_>, view: &mut View, tour: &Tour, slide: &Slide, row: Rect) {
    let palette = style::palette(ui);
    for (at, x) in share_out(row.x_range(), &[1.0; 10], space::GAP).into_iter().enumerate() {
        let rect = Rect::from_x_y_ranges(x, row.with_max_y(row.bottom() - 20.0).y_range());
        let Some(&(trial, said)) = slide.pictures.get(at) else {
            ui.painter().rect_stroke(rect, space::TIGHT, Stroke::new(1.0, palette.line), StrokeKind::Inside);
            continue;
        };
        let is_asked = view.put_to_the_room() == Some(trial);
        framed(
            ui,
            scene,
            trial,
            rect,
            said.filter(|said| said.is_target()).map(|_| palette.target).or(is_asked.then_some(palette.accent)),
        );
        let Some(said) = said else { continue };
        let name = tour.name_of(trial, said);
        let (words, colour) = match tour.subject.truth[&trial] == said {
            true => (name.to_owned(), palette.class(said)),
            false => (format!("{}: wrong", if said.is_target() { "Yes" } else { "No" }), palette.error),
        };
        ui.painter().text(
            pos2(x.center(), rect.bottom() + space::TIGHT),
            Align2::CENTER_TOP,
            &words,
            style::regular(text::SMALL),
            colour,
        );
        let is_open = view.is_asking_the_room && view.moment().is_some_and(|moment| moment.step == Step::Ask);
        let response = ui.interact(rect, ui.scope_id().with(at), if is_open { Sense::click() } else { Sense::hover() });
        response.widget_info(|| WidgetInfo::labeled(Role::Button, is_open, format!("Picture {}. {words}", at + 1)));
        if is_open && response.on_hover_text("Click to change the answer").clicked() {
            view.room.insert(trial, Class::from_is_target(!said.is_target()));
        }
    }
}
