//! Turns the theme into egui's fonts and styles.

use std::sync::Arc;

use egui::style::WidgetVisuals;
use egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Margin, Shadow, Stroke, Style, TextStyle, vec2,
};

use crate::theme::{self, Palette, Theme, space, text};

const STRONG: &str = "strong";

pub(crate) fn theme_of(ctx: &Context) -> Theme {
    match ctx.theme() {
        egui::Theme::Dark => Theme::Dark,
        egui::Theme::Light => Theme::Light,
    }
}

pub(crate) fn palette(ui: &egui::Ui) -> &'static Palette {
    theme_of(ui.ctx()).palette()
}

pub(crate) fn regular(size: f32) -> FontId {
    FontId::proportional(size)
}

pub(crate) fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub(super) fn egui_theme(theme: Theme) -> egui::Theme {
    match theme {
        Theme::Dark => egui::Theme::Dark,
        Theme::Light => egui::Theme::Light,
    }
}

pub(super) fn install(ctx: &Context) {
    ctx.set_fonts(fonts());
    for theme in [Theme::Dark, Theme::Light] {
        ctx.style_mut_of(egui_theme(theme), |style| {
            shape(style);
            colour(style, theme.palette());
        });
    }
    // The command table owns every key.
    ctx.options_mut(|options| options.zoom_with_keyboard = false);
}

fn fonts() -> FontDefinitions {
    let icons: &[u8] = include_bytes!("../../assets/fonts/Phosphor.ttf");
    let mut fonts = FontDefinitions::default();
    for (name, bytes) in [("regular", theme::REGULAR_FONT), (STRONG, theme::STRONG_FONT), ("icons", icons)] {
        fonts.font_data.insert(name.into(), Arc::new(FontData::from_static(bytes)));
    }
    let fallbacks = fonts.families.remove(&FontFamily::Proportional).unwrap_or_default();
    for (family, first) in [(FontFamily::Proportional, "regular"), (FontFamily::Name(STRONG.into()), STRONG)] {
        let order = [first.to_owned(), "icons".to_owned()].into_iter().chain(fallbacks.iter().cloned());
        fonts.families.insert(family, order.collect());
    }
    fonts
}

fn shape(style: &mut Style) {
    style.text_styles.extend([
        (TextStyle::Small, regular(text::SMALL)),
        (TextStyle::Body, regular(text::BODY)),
        (TextStyle::Button, regular(text::BODY)),
        (TextStyle::Heading, strong(text::HEADING)),
        (TextStyle::Monospace, FontId::monospace(text::SMALL)),
    ]);
    style.interaction.selectable_labels = false;
    style.interaction.tooltip_delay = 0.35;
    style.compact_menu_style = false;
    let spacing = &mut style.spacing;
    spacing.item_spacing = vec2(space::GAP, space::GAP);
    spacing.button_padding = vec2(10.0, space::TIGHT);
    spacing.interact_size = vec2(32.0, space::CONTROL_HEIGHT);
    spacing.window_margin = Margin::same(space::SECTION as i8);
    spacing.menu_margin = Margin::same(space::GAP as i8);
    spacing.slider_rail_height = space::TIGHT;
    spacing.tooltip_width = 340.0;
    spacing.combo_height = 360.0;
    // A thin bar shows at all times that there is more to scroll to.
    spacing.scroll.dormant_handle_opacity = 0.35;
    spacing.icon_width = 16.0;
    spacing.icon_spacing = 6.0;
}

fn colour(style: &mut Style, palette: &Palette) {
    let visuals = &mut style.visuals;
    let line = Stroke::new(1.0, palette.line);
    let widget = |fill: Color32, border: Stroke| WidgetVisuals {
        bg_fill: fill,
        weak_bg_fill: fill,
        bg_stroke: border,
        corner_radius: space::CONTROL_RADIUS.into(),
        fg_stroke: Stroke::new(1.5, palette.text),
        expansion: 0.0,
    };
    visuals.widgets.noninteractive = widget(palette.surface, line);
    visuals.widgets.inactive = widget(palette.control, Stroke::NONE);
    visuals.widgets.inactive.bg_fill = palette.control_hover;
    visuals.widgets.hovered = widget(palette.control_hover, Stroke::NONE);
    visuals.widgets.open = widget(palette.control_hover, Stroke::NONE);
    visuals.widgets.active = widget(palette.control_hover, Stroke::new(1.0, palette.accent));
    visuals.selection.bg_fill = palette.surface.lerp_to_gamma(palette.accent, 0.4);
    visuals.selection.stroke = Stroke::new(1.0, palette.text);
    visuals.weak_text_color = Some(palette.text_weak);
    visuals.hyperlink_color = palette.accent;
    visuals.warn_fg_color = palette.warning;
    visuals.error_fg_color = palette.error;
    visuals.faint_bg_color = palette.canvas;
    visuals.extreme_bg_color = palette.well;
    visuals.code_bg_color = palette.control;
    visuals.panel_fill = palette.surface;
    visuals.window_fill = palette.surface;
    visuals.window_stroke = line;
    visuals.window_corner_radius = space::CARD_RADIUS.into();
    visuals.menu_corner_radius = space::CARD_RADIUS.into();
    visuals.popup_shadow = Shadow { offset: [0, 4], blur: 16, spread: 0, color: palette.shadow };
    visuals.window_shadow = visuals.popup_shadow;
    visuals.slider_trailing_fill = true;
    visuals.handle_shape = egui::style::HandleShape::Circle;
    // A blinking cursor would keep an idle window redrawing.
    visuals.text_cursor.blink = false;
    visuals.text_cursor.stroke.color = palette.accent;
}
