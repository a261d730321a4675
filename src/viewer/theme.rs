//! Colours, type sizes and spacing, and the scale that keeps them in proportion on a large screen.

use std::sync::atomic::{AtomicBool, Ordering};

use bevy::prelude::*;
use bevy_egui::egui::{self, Color32, FontId, RichText, Stroke, TextStyle, Ui};
use bevy_egui::render::EGUI_SHADER_HANDLE;
use bevy_egui::{EguiContext, PrimaryEguiContext};

use super::preferences::Preferences;
use crate::model;
use crate::picture::palette::{self, ACCENT, FAINT_INK, INK, PAPER, RULE, Theme, mix};

/// The window is cleared to this, so panels need no fill of their own.
const PANEL: model::Color = [0xf4, 0xf6, 0xf8];
/// The opacity of what is out of date.
pub const OUTDATED: f32 = 0.35;
pub const SMALL: f32 = 11.0;
pub const BODY: f32 = 13.0;
/// In logical pixels. A window larger than this both ways is scaled up.
const UNSCALED_WINDOW: Vec2 = Vec2::new(1600.0, 900.0);

/// A process has one window, and every painter of it asks.
static IS_DARK: AtomicBool = AtomicBool::new(false);

pub fn current() -> Theme {
    match IS_DARK.load(Ordering::Relaxed) {
        true => Theme::Dark,
        false => Theme::Light,
    }
}

/// A colour of the light theme, as the present one shows it.
pub fn paint(color: model::Color) -> Color32 {
    palette::paint(current().shade(color))
}

pub fn toggle(context: &egui::Context) {
    IS_DARK.fetch_xor(true, Ordering::Relaxed);
    context.request_repaint();
}

/// A button that changes to the other theme.
pub fn switch(ui: &mut Ui) {
    let name = match current() {
        Theme::Light => "Dark theme",
        Theme::Dark => "Light theme",
    };
    if (ui.add(egui::Button::new(name).frame_when_inactive(false)))
        .on_hover_text("F8")
        .clicked()
    {
        toggle(ui.ctx());
    }
}

pub struct ThemePlugin;

impl Plugin for ThemePlugin {
    fn build(&self, app: &mut App) {
        let source = include_str!("../../assets/shaders/interface.wgsl");
        let mut shaders = app.world_mut().resource_mut::<Assets<Shader>>();
        _ = shaders.insert(
            &EGUI_SHADER_HANDLE,
            Shader::from_wgsl(source, "interface.wgsl"),
        );
        let is_dark = app.world().resource::<Preferences>().is_dark;
        IS_DARK.store(is_dark, Ordering::Relaxed);
        app.add_systems(Update, (follow_theme, scale_with_window));
    }
}

/// F8 switches it on every screen.
fn follow_theme(
    window: Single<(&mut EguiContext, &mut Camera), With<PrimaryEguiContext>>,
    keys: Res<ButtonInput<KeyCode>>,
    mut preferences: ResMut<Preferences>,
    mut applied: Local<Option<Theme>>,
) {
    let (mut context, mut camera) = window.into_inner();
    if keys.just_pressed(KeyCode::F8) {
        toggle(context.get_mut());
    }
    if applied.replace(current()) != Some(current()) {
        preferences.is_dark = current() == Theme::Dark;
        let [red, green, blue] = current().shade(PANEL);
        camera.clear_color = Color::srgb_u8(red, green, blue).into();
        dress(context.get_mut());
    }
}

/// Gives a context the present theme's style.
pub fn dress(context: &egui::Context) {
    context.set_theme(match current() {
        Theme::Light => egui::Theme::Light,
        Theme::Dark => egui::Theme::Dark,
    });
    context.global_style_mut(style);
    // A slow frame between press and release must not turn a click into nothing.
    context.options_mut(|options| options.input_options.max_click_duration = f64::INFINITY);
}

fn style(style: &mut egui::Style) {
    let sizes = [
        (TextStyle::Small, FontId::proportional(SMALL)),
        (TextStyle::Body, FontId::proportional(BODY)),
        (TextStyle::Button, FontId::proportional(BODY)),
        (TextStyle::Heading, FontId::proportional(17.0)),
        (TextStyle::Monospace, FontId::monospace(11.5)),
    ];
    style.text_styles = sizes.into();
    style.animation_time = 0.0;
    style.scroll_animation = egui::style::ScrollAnimation::none();
    style.interaction.selectable_labels = false;
    style.spacing.item_spacing = egui::vec2(6.0, 4.0);
    style.spacing.button_padding = egui::vec2(7.0, 3.0);
    style.spacing.interact_size.y = 21.0;
    style.spacing.scroll = egui::style::ScrollStyle::thin();

    let visuals = &mut style.visuals;
    let (rule, ink) = (Stroke::new(1.0, paint(RULE)), Stroke::new(1.0, paint(INK)));
    visuals.panel_fill = Color32::TRANSPARENT;
    visuals.window_fill = paint(PAPER);
    visuals.extreme_bg_color = paint(PAPER);
    visuals.window_stroke = rule;
    visuals.weak_text_color = Some(paint(FAINT_INK));
    visuals.selection.bg_fill = paint(mix(PAPER, ACCENT, 0.22));
    visuals.selection.stroke = Stroke::new(1.0, paint(mix(ACCENT, INK, 0.5)));
    visuals.slider_trailing_fill = true;
    visuals.text_cursor.blink = false;
    let widgets = &mut visuals.widgets;
    widgets.noninteractive.fg_stroke = ink;
    widgets.noninteractive.bg_stroke = rule;
    for (state, blue) in [
        (&mut widgets.inactive, 0.0),
        (&mut widgets.hovered, 0.1),
        (&mut widgets.open, 0.1),
        (&mut widgets.active, 0.25),
    ] {
        state.weak_bg_fill = paint(mix(PAPER, ACCENT, blue));
        state.bg_fill = paint(mix([0xe2, 0xe7, 0xec], ACCENT, blue));
        state.bg_stroke = Stroke::new(1.0, paint(mix(RULE, ACCENT, 4.0 * blue)));
        state.fg_stroke = ink;
        state.corner_radius = 3.into();
        state.expansion = 0.0;
    }
}

/// Only a change of the fitting scale is applied, so Ctrl with plus or minus still works.
fn scale_with_window(
    window: Single<&Window>,
    mut context: Single<&mut EguiContext>,
    mut applied: Local<f32>,
) {
    let fit = (window.size() / UNSCALED_WINDOW).min_element().max(1.0);
    let scale = (4.0 * fit).floor() / 4.0;
    if std::mem::replace(&mut *applied, scale) != scale {
        context.get_mut().set_zoom_factor(scale);
    }
}

/// The small capitals over a group of widgets.
pub fn caption(ui: &mut Ui, text: &str) {
    ui.add_space(5.0);
    let text = RichText::new(text.to_uppercase()).small().weak();
    ui.label(text.extra_letter_spacing(0.8));
}

/// A box that stands out from its panel, with a border and a wash of `color`.
pub fn card(color: model::Color) -> egui::Frame {
    egui::Frame::new()
        .fill(paint(mix(PAPER, color, 0.07)))
        .stroke(Stroke::new(1.0, paint(mix(PAPER, color, 0.55))))
        .corner_radius(4)
        .inner_margin(7)
}

/// One line of text, cut short with an ellipsis where it is wider than `width`.
pub fn one_line(
    ui: &Ui,
    text: &str,
    size: f32,
    color: model::Color,
    width: f32,
) -> std::sync::Arc<egui::Galley> {
    let font = FontId::proportional(size);
    let mut job = egui::text::LayoutJob::simple_singleline(text.into(), font, paint(color));
    job.wrap = egui::text::TextWrapping::truncate_at_width(width);
    ui.painter().layout_job(job)
}
