//! Fonts, colours and spacing. The signal colours follow Okabe and Ito's colour-blind-safe set,
//! and no meaning rests on colour alone.

use std::sync::Arc;

use eframe::egui::{
    Color32, Context, CornerRadius, FontData, FontDefinitions, FontFamily, FontId, Shadow, Stroke,
    Style, TextStyle, Theme, Ui, vec2,
};

use crate::atrial::{Class, Quality};
use crate::fonts::{REGULAR, SEMI_BOLD};
use crate::session::Verdict;

const STRONG: &str = "strong";

pub struct Palette {
    pub panel: Color32,
    /// Behind plots and cards.
    pub surface: Color32,
    pub control: Color32,
    pub border: Color32,
    pub text: Color32,
    pub muted: Color32,
    pub paper: Color32,
    pub fine_grid: Color32,
    pub bold_grid: Color32,
    pub ink: Color32,
    pub raw: Color32,
    /// Also the accent of the controls.
    pub atrial: Color32,
    pub ventricular: Color32,
    pub measure: Color32,
    pub good: Color32,
    pub doubtful: Color32,
    pub error: Color32,
}

const fn rgb(hex: u32) -> Color32 {
    Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8)
}

pub const LIGHT: Palette = Palette {
    panel: rgb(0xf5f6f8),
    surface: rgb(0xffffff),
    control: rgb(0xebeef2),
    border: rgb(0xd9dde3),
    text: rgb(0x1d232b),
    muted: rgb(0x606a77),
    paper: rgb(0xfffdfc),
    fine_grid: rgb(0xfbefed),
    bold_grid: rgb(0xf2cfcb),
    ink: rgb(0x1b1f26),
    raw: rgb(0x98a0ab),
    atrial: rgb(0x0072b2),
    ventricular: rgb(0xc75400),
    measure: rgb(0x9c3f7c),
    good: rgb(0x007a59),
    doubtful: rgb(0x976400),
    error: rgb(0xb93815),
};

const DARK: Palette = Palette {
    panel: rgb(0x1c2026),
    surface: rgb(0x14171c),
    control: rgb(0x2c323b),
    border: rgb(0x333a44),
    text: rgb(0xe3e7ec),
    muted: rgb(0x98a2af),
    paper: rgb(0x14171c),
    fine_grid: rgb(0x1b1f25),
    bold_grid: rgb(0x2e343e),
    ink: rgb(0xe3e7ec),
    raw: rgb(0x6d7683),
    atrial: rgb(0x56b4e9),
    ventricular: rgb(0xf08a3c),
    measure: rgb(0xe39ac4),
    good: rgb(0x3ecfa3),
    doubtful: rgb(0xe9b23c),
    error: rgb(0xff8a6b),
};

impl Palette {
    pub fn of(ui: &Ui) -> &'static Self {
        if ui.visuals().dark_mode {
            &DARK
        } else {
            &LIGHT
        }
    }

    pub fn class(&self, class: Class) -> Color32 {
        match class {
            Class::Atrial => self.atrial,
            Class::Ventricular => self.ventricular,
            Class::Noise => self.muted,
        }
    }

    pub fn quality(&self, quality: Quality) -> Color32 {
        match quality {
            Quality::Good => self.good,
            Quality::Doubtful => self.doubtful,
            Quality::None => self.muted,
        }
    }

    /// The colour of one of several lines in a plot.
    pub fn series(&self, index: usize) -> Color32 {
        let colours = [
            self.atrial,
            self.ventricular,
            self.good,
            self.measure,
            self.doubtful,
            self.ink,
        ];
        colours[index % colours.len()]
    }

    /// A background with a hint of a colour.
    pub fn tint(&self, colour: Color32) -> Color32 {
        self.surface.lerp_to_gamma(colour, 0.11)
    }
}

pub fn strong(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name(STRONG.into()))
}

pub fn small() -> FontId {
    FontId::proportional(11.0)
}

pub fn is_strong(font: &FontId) -> bool {
    matches!(font.family, FontFamily::Name(_))
}

/// The fonts take effect from the next pass.
pub fn install(ctx: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, bytes, family) in [
        ("Inter", REGULAR, FontFamily::Proportional),
        ("Inter SemiBold", SEMI_BOLD, strong(0.0).family),
    ] {
        let data = Arc::new(FontData::from_static(bytes));
        fonts.font_data.insert(name.to_owned(), data);
        let names = [vec![name.to_owned()], fallbacks.clone()].concat();
        fonts.families.insert(family, names);
    }
    ctx.set_fonts(fonts);
    ctx.style_mut_of(Theme::Light, |style| restyle(style, &LIGHT));
    ctx.style_mut_of(Theme::Dark, |style| restyle(style, &DARK));
    ctx.options_mut(|options| {
        options.fallback_theme = Theme::Light;
        // These keys are commands of the window, so that they appear in its menus.
        options.zoom_with_keyboard = false;
        options.quit_shortcuts.clear();
    });
}

fn restyle(style: &mut Style, palette: &Palette) {
    style.text_styles.extend([
        (TextStyle::Small, small()),
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Heading, strong(16.0)),
        (TextStyle::Monospace, FontId::monospace(11.5)),
    ]);
    style.spacing.item_spacing = vec2(6.0, 5.0);
    style.spacing.button_padding = vec2(8.0, 3.0);
    style.spacing.interact_size = vec2(28.0, 22.0);
    style.spacing.combo_height = 440.0;
    style.spacing.tooltip_width = 340.0;
    style.spacing.indent = 16.0;
    // A thin bar that is always there shows that a list goes on.
    style.spacing.scroll.floating_width = 4.0;
    style.spacing.scroll.bar_width = 8.0;
    style.spacing.scroll.dormant_handle_opacity = 0.22;
    style.spacing.scroll.active_handle_opacity = 0.3;
    style.spacing.scroll.active_background_opacity = 0.0;
    style.spacing.scroll.interact_handle_opacity = 0.5;
    style.interaction.selectable_labels = false;

    let visuals = &mut style.visuals;
    visuals.panel_fill = palette.panel;
    visuals.window_fill = palette.panel;
    visuals.extreme_bg_color = palette.surface;
    visuals.faint_bg_color = palette.surface.lerp_to_gamma(palette.control, 0.4);
    visuals.window_stroke = Stroke::new(1.0, palette.border);
    visuals.window_corner_radius = CornerRadius::same(10);
    visuals.weak_text_color = Some(palette.muted);
    visuals.hyperlink_color = palette.atrial;
    visuals.warn_fg_color = palette.doubtful;
    visuals.error_fg_color = palette.error;
    visuals.selection.bg_fill = palette.panel.lerp_to_gamma(palette.atrial, 0.17);
    visuals.selection.stroke = Stroke::new(1.0, palette.atrial);
    visuals.indent_has_left_vline = false;
    // A blinking cursor would redraw an idle window twice a second.
    visuals.text_cursor.blink = false;
    visuals.popup_shadow = Shadow {
        offset: [0, 4],
        blur: 14,
        spread: 0,
        color: Color32::from_black_alpha(36),
    };

    let widgets = &mut visuals.widgets;
    for (look, emphasis) in [
        (&mut widgets.noninteractive, 0.0),
        (&mut widgets.inactive, 0.0),
        (&mut widgets.hovered, 0.08),
        (&mut widgets.open, 0.08),
        (&mut widgets.active, 0.16),
    ] {
        look.bg_fill = palette.control.lerp_to_gamma(palette.text, emphasis);
        look.weak_bg_fill = look.bg_fill;
        look.bg_stroke = Stroke::new(
            1.0,
            palette.border.lerp_to_gamma(palette.text, 0.05 + emphasis),
        );
        look.fg_stroke = Stroke::new(1.4, palette.text);
        look.corner_radius = CornerRadius::same(3);
        look.expansion = 0.0;
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, palette.border);
    widgets.active.bg_stroke = Stroke::new(1.0, palette.atrial);
}

/// The sign and colour of what a replay found.
pub fn verdict_mark(verdict: &Verdict, palette: &Palette) -> (&'static str, Color32) {
    match verdict {
        Verdict::Identical => ("✓", palette.good),
        Verdict::Equivalent(_) => ("≈", palette.good),
        Verdict::Differs(_) => ("✗", palette.error),
    }
}
