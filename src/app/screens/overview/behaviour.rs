//! How well the viewer did with the button.

use std::sync::Arc;

use egui::{Sense, Ui, vec2};

use crate::app::jobs::Derived;
use crate::app::scene::Scene;
use crate::app::style;
use crate::app::widgets::figure_view::FigureView;
use crate::app::widgets::research::{across, down};
use crate::app::widgets::{Severity, card, grouped, note, section, stat};
use crate::app::workspace::ResearchKey;
use crate::figure::{Figure, behaviour, decimal};
use crate::progress::Progress;
use crate::study::{Outcome, Research};
use crate::theme::space;
use crate::trial::TrialId;

#[derive(Default)]
pub(super) struct View {
    summary: Derived<ResearchKey, Result<Summary, &'static str>>,
    figures: [FigureView; 2],
}

struct Summary {
    /// Each value with what it counts.
    headline: [(String, &'static str); 6],
    figures: [Arc<Figure>; 2],
}

impl Summary {
    fn of(research: &Research) -> Result<Self, &'static str> {
        let judged = behaviour::judged(research)?;
        let trials = || TrialId::all(research.session.trial_count());
        let counts = judged.count(trials());
        let hit_time_s = judged.median_response_s(trials().filter(|&at| judged.outcome(at) == Some(Outcome::Hit)));
        let tally = |outcome: Outcome, plural| match counts.of(outcome) {
            1 => (grouped(1), outcome.describe()),
            count => (grouped(count), plural),
        };
        let sensitivity = judged.sensitivity(research);
        let d_prime = |value: Option<f64>| value.map_or("–".into(), |d_prime| decimal(d_prime, 2));
        let headline = [
            tally(Outcome::Hit, "hits"),
            tally(Outcome::Miss, "misses"),
            tally(Outcome::FalseAlarm, "false alarms"),
            (hit_time_s.map_or("–".into(), |time_s| format!("{:.0} ms", 1000.0 * time_s)), "to a hit, median"),
            (d_prime(sensitivity.map(|(d_prime, _)| d_prime)), "sensitivity, d′"),
            (d_prime(sensitivity.map(|(_, chance)| chance.mean)), "d′ by chance"),
        ];
        let figures = [behaviour::outcomes, behaviour::response_times].map(|draw| Arc::new(draw(research, &judged)));
        Ok(Self { headline, figures })
    }
}

impl View {
    pub(super) fn show(&mut self, ui: &mut Ui, scene: &mut Scene<'_>) {
        let work = scene.work;
        self.summary.want(scene.jobs, work.research_key(), || {
            let research = work.research();
            move |_: &Progress| Ok(Summary::of(&research))
        });
        let Some(summary) = self.summary.latest() else { return };
        card(ui, |ui| {
            section(ui, "Behaviour");
            match &**summary {
                Err(why) => note(ui, Severity::Plain, why),
                Ok(Summary { headline, .. }) => ui.columns(headline.len(), |columns| {
                    for (ui, (value, caption)) in columns.iter_mut().zip(headline) {
                        stat(ui, value, caption, style::palette(ui).text);
                    }
                }),
            }
        });
        let Ok(Summary { figures, .. }) = &**summary else { return };
        ui.add_space(space::TIGHT);
        let is_wide = ui.available_width() > 800.0;
        let size = vec2(ui.available_width(), if is_wide { 226.0 } else { 452.0 });
        let (room, _) = ui.allocate_exact_size(size, Sense::hover());
        let rooms = if is_wide { across(room, [1.0; 2]) } else { down(room, [1.0; 2]) };
        for ((view, figure), room) in self.figures.iter_mut().zip(figures).zip(rooms) {
            view.show(ui, scene, room, figure);
        }
    }
}
