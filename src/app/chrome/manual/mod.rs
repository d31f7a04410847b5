//! The manual, read inside the window.

mod pages;

use egui::{Align, Frame, Label, Layout, RichText, ScrollArea, Ui, vec2};
use pages::{Block, PAGES, Run, anchor, blocks};

use crate::app::plain_table::Kind;
use crate::app::screen::Screen;
use crate::app::widgets::{choice, footer, heading, icon_button, strong};
use crate::app::{focus, icons, style};
use crate::theme::{space, text};

pub(crate) struct Manual {
    /// Places in [`PAGES`]. The last is on show.
    trail: Vec<usize>,
    blocks: Vec<Block>,
    /// The heading to scroll to.
    sought: Option<String>,
}

fn title(page: usize) -> String {
    PAGES[page].1.lines().next().unwrap_or_default().trim_start_matches("# ").to_owned()
}

impl Manual {
    pub(crate) fn for_screen(screen: Screen, table_study: Option<Kind>) -> Self {
        let mut manual = Self { trail: Vec::new(), blocks: Vec::new(), sought: None };
        manual.follow(match (screen, table_study) {
            (Screen::Study, Some(Kind::Transfer)) => "transfer.md",
            (Screen::Study, Some(Kind::Regression)) => "regress.md",
            _ => screen.manual_page(),
        });
        manual
    }

    /// The page that a link leads to, if it is one of the manual's.
    fn page_of(&self, link: &str) -> Option<usize> {
        match link.split('#').next()? {
            "" => self.trail.last().copied(),
            file => PAGES.iter().position(|(name, _)| *name == file),
        }
    }

    fn follow(&mut self, link: &str) {
        let Some(page) = self.page_of(link) else { return };
        self.trail.push(page);
        self.blocks = blocks(PAGES[page].1);
        self.sought =
            Some(link.split_once('#').map_or_else(|| anchor(&title(page)), |(_, heading)| heading.to_owned()));
    }

    pub(super) fn show(&mut self, ui: &mut Ui, height: f32) {
        let mut wanted: Option<String> = None;
        ui.horizontal(|ui| {
            if ui.add_enabled(self.trail.len() > 1, |ui: &mut Ui| icon_button(ui, icons::BACK, "Back")).clicked() {
                self.trail.pop();
                wanted = self.trail.pop().map(|page| PAGES[page].0.to_owned());
            }
            let pages = (0..PAGES.len()).map(|page| (Some(PAGES[page].0.to_owned()), title(page)));
            let shown = self.trail.last().map(|&page| title(page)).unwrap_or_default();
            choice(ui, "Page of the manual", 320.0, &shown, &mut wanted, pages);
        });
        let sought = self.sought.take();
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false).show(ui, |ui| {
            focus::scroll_by_keys(ui);
            ui.set_max_width(ui.available_width() - space::PAD);
            for block in &self.blocks {
                self.block(ui, block, sought.as_deref(), &mut wanted);
            }
        });
        footer(ui, "Close", None);
        if let Some(link) = wanted {
            self.follow(&link);
            ui.ctx().request_repaint();
        }
    }

    fn block(&self, ui: &mut Ui, block: &Block, sought: Option<&str>, wanted: &mut Option<String>) {
        match block {
            Block::Heading { is_title, text } => {
                ui.add_space(space::GAP);
                let response = ui.label(if *is_title { heading(text) } else { strong(text).size(text::LARGE) });
                if sought == Some(&anchor(text)) {
                    response.scroll_to_me(Some(Align::TOP));
                }
            }
            Block::Paragraph(runs) => self.words(ui, runs, ui.available_width(), wanted),
            Block::Item(bullet, runs) => drop(ui.horizontal_top(|ui| {
                ui.label(bullet);
                self.words(ui, runs, ui.available_width(), wanted);
            })),
            Block::Code(code) => {
                let frame = Frame::NONE.fill(style::palette(ui).well).corner_radius(space::CONTROL_RADIUS);
                frame
                    .inner_margin(space::GAP)
                    .show(ui, |ui| ui.add(Label::new(RichText::new(code).monospace()).wrap().selectable(true)));
            }
            Block::Table(rows) => self.table(ui, rows, wanted),
        }
    }

    /// A column is the wider the more it says, but not in proportion, so that short ones stay readable.
    fn table(&self, ui: &mut Ui, rows: &[Vec<Vec<Run>>], wanted: &mut Option<String>) {
        let letters = |cell: &Vec<Run>| cell.iter().map(|run| run.text.len()).sum::<usize>();
        let weight = |column: usize| {
            (rows.iter().filter_map(|row| row.get(column)).map(letters).max().unwrap_or(0) as f32 + 4.0).powf(0.7)
        };
        let weights: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(weight).collect();
        let unit = (ui.available_width() - space::WIDE * weights.len() as f32) / weights.iter().sum::<f32>();
        for row in rows {
            ui.horizontal_top(|ui| {
                ui.spacing_mut().item_spacing.x = space::WIDE;
                row.iter().zip(&weights).for_each(|(cell, weight)| self.words(ui, cell, weight * unit, wanted));
            });
            ui.add(egui::Separator::default().spacing(0.0));
        }
    }

    fn words(&self, ui: &mut Ui, runs: &[Run], width: f32, wanted: &mut Option<String>) {
        let layout = Layout::left_to_right(Align::Min).with_main_wrap(true);
        ui.allocate_ui_with_layout(vec2(width, text::BODY), layout, |ui| {
            ui.set_width(width);
            ui.spacing_mut().item_spacing = vec2(0.0, space::HAIR);
            for run in runs {
                let words = if run.is_strong { strong(&run.text) } else { RichText::new(&run.text) };
                let words = if run.is_code { words.background_color(style::palette(ui).control) } else { words };
                match run.link.as_ref().filter(|link| self.page_of(link).is_some()) {
                    Some(link) => *wanted = ui.link(words).clicked().then(|| link.clone()).or(wanted.take()),
                    None => drop(ui.label(words)),
                }
            }
        });
    }
}
