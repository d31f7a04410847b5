//! One trial's EEG and the committee's votes on it.

use egui::{Align2, Rect, Role, Sense, Stroke, Ui, WidgetInfo, pos2, vec2};
use egui_plot::{GridMark, HLine, Line, Plot, VLine};

use super::confidence_histogram::still;
use super::{percent, section, small};
use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::screen::Wording;
use crate::app::style;
use crate::app::workspace::Workspace;
use crate::figure::glossary;
use crate::math::sigmoid;
use crate::progress::Progress;
use crate::signal::{self, Band, Span, Waveform};
use crate::study::erp::LeadChannels;
use crate::theme::{space, text};
use crate::trial::{Class, TrialId};

const BAND: Band = Band { low_hz: 1.0, high_hz: 12.0 };
const SPAN: Span = Span { start_s: -0.2, end_s: 1.0 };

#[derive(Default)]
pub(crate) struct TrialDetail {
    waveform: Derived<TrialId, Option<Waveform>>,
}

impl TrialDetail {
    pub(crate) fn show(&mut self, ui: &mut Ui, scene: &Scene<'_>, trial: TrialId, wording: Wording) {
        votes(ui, scene.work, trial, wording);
        ui.add_space(space::GAP);
        section(ui, "EEG");
        self.waveform.want(scene.jobs, trial, || {
            let session = scene.work.session.clone();
            move |_: &Progress| Ok(signal::waveform(&session.eeg, trial, BAND, SPAN))
        });
        match self.waveform.latest().map(|waveform| waveform.as_ref()) {
            Some(Some(waveform)) => plot(ui, scene.work, waveform),
            Some(None) => drop(ui.label(small("This trial has no whole stretch of EEG."))),
            None => {}
        }
    }
}

fn votes(ui: &mut Ui, work: &Workspace, trial: TrialId, wording: Wording) {
    section(ui, "The model's view");
    let palette = style::palette(ui);
    let Some((verdicts, probability)) = work.model.verdicts().and_then(|all| Some((all, all.probability(trial)?)))
    else {
        let exclusion = work.model.learner().and_then(|learner| learner.exclusion(trial));
        ui.label(small(
            exclusion.map_or("There is no model yet.".into(), |why| format!("Left out: {}.", why.describe())),
        ));
        return;
    };
    let showings = work.showings_of(trial);
    let alone = format!("{} likely a target", percent(probability));
    match verdicts.logit_of_showings(&showings).map(sigmoid).filter(|_| showings.len() > 1) {
        Some(together) => {
            ui.label(format!("{} likely a target, over its {} showings", percent(together), showings.len()));
            ui.label(small(format!("By this showing alone, {alone}")));
        }
        None => drop(ui.label(alone)),
    }
    if wording == Wording::Technical {
        ui.label(small(format!("Confidence {:.2}", verdicts.confidence(trial).unwrap_or_default())));
    }
    let Some(verdicts) = verdicts.committee().filter(|committee| committee.joint_score(trial).is_some()) else {
        return;
    };
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = space::HAIR;
        for (member, name) in verdicts.members().iter().enumerate() {
            let vote = verdicts.vote(member, trial).unwrap_or_default();
            let (row, response) = ui.allocate_exact_size(vec2(ui.available_width(), space::PAD), Sense::hover());
            let (title, value, title_width) = match wording {
                Wording::Plain => (name.plain_title(), if vote > 0.0 { "yes" } else { "no" }.to_owned(), 116.0),
                Wording::Technical => (name.title(), format!("{vote:+.2}").replace('-', "−"), 62.0),
            };
            response.widget_info(|| WidgetInfo::labeled(Role::Label, true, format!("{title} votes {value}")));
            response.on_hover_text(format!(
                "{}. {} The bar is its confidence, to the right for a target. It scores {:.2} against a threshold of {:.2}.{}",
                name.title(),
                glossary::meaning(name.title()).unwrap_or_default(),
                verdicts.score(member, trial).unwrap_or_default(),
                verdicts.threshold(member),
                if verdicts.kept().contains(name) { "" } else { " The stepwise search did not keep it." }
            ));
            let track = Rect::from_x_y_ranges(row.left() + title_width..=row.right() - 44.0, row.shrink(5.0).y_range());
            let tip = track.center().x + vote.clamp(-1.0, 1.0) as f32 * track.width() / 2.0;
            let bar = Rect::from_two_pos(track.center_top(), pos2(tip, track.bottom()));
            let (painter, font) = (ui.painter(), style::regular(text::SMALL));
            painter.text(row.left_center(), Align2::LEFT_CENTER, title, font.clone(), palette.text_weak);
            painter.rect_filled(track, space::HAIR, palette.control);
            painter.rect_filled(bar, space::HAIR, palette.class(Class::from_is_target(vote > 0.0)));
            painter.vline(track.center().x, row.shrink(space::HAIR).y_range(), Stroke::new(1.0, palette.text_faint));
            painter.text(row.right_center(), Align2::RIGHT_CENTER, value, font, palette.text_weak);
        }
    });
}

fn plot(ui: &mut Ui, work: &Workspace, waveform: &Waveform) {
    let palette = style::palette(ui);
    let channels = &work.session.eeg.channels;
    let microvolts = &waveform.microvolts;
    let Some(LeadChannels { sound: lead, .. }) = work.lead_channels() else { return };
    let stride = (waveform.rate_hz / 100.0).max(1.0) as usize;
    let points = |trace: ndarray::ArrayView1<'_, f32>| -> Vec<[f64; 2]> {
        let point =
            |(at, &value): (usize, &f32)| [1000.0 * (waveform.start_s + at as f64 / waveform.rate_hz), value.into()];
        trace.iter().enumerate().step_by(stride).map(point).collect()
    };
    let peak = f64::from(microvolts.iter().fold(5.0_f32, |peak, value| peak.max(value.abs())));
    let step = 10_f64.powf(peak.log10().floor());
    let tick = (peak / step).floor() * step;
    let ticks = |values: [f64; 3], step_size| move |_| values.map(|value| GridMark { value, step_size }).to_vec();

    ui.scope(|ui| {
        ui.style_mut().text_styles.insert(egui::TextStyle::Body, style::regular(text::TINY));
        let plot =
            still(Plot::new("waveform").height(140.0).x_axis_label("Time after the picture (ms)").y_axis_label("µV"))
                .default_y_bounds(-1.25 * peak, 1.25 * peak)
                .y_axis_min_width(24.0)
                .x_grid_spacer(ticks([0.0, 400.0, 800.0], 4000.0))
                .y_grid_spacer(ticks([-tick, 0.0, tick], 10.0 * tick));
        let shown = plot.show(ui, |plot| {
            plot.hline(HLine::new("", 0.0).color(palette.line));
            plot.vline(VLine::new("", 0.0).color(palette.text_faint));
            for trace in microvolts.rows() {
                plot.line(Line::new("", points(trace)).color(palette.text_faint.gamma_multiply(0.35)).width(1.0));
            }
            plot.line(Line::new("", points(microvolts.row(lead))).color(palette.accent).width(2.0));
        });
        shown.response.accessible_name("The trial's EEG");
    });
    let lead_name = &channels[lead].name;
    ui.label(small(format!("{lead_name} among all channels, {} to {} Hz", BAND.low_hz, BAND.high_hz)));
}
