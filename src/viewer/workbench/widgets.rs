//! Small widgets that several panels use.

use bevy_egui::egui::containers::menu::{MenuButton, MenuConfig};
use bevy_egui::egui::{self, PopupCloseBehavior, Response, RichText, ScrollArea, Sense, Ui};

use crate::checks::Status;
use crate::picture::palette::status_color;
use crate::viewer::theme::{self, paint};

pub fn tabs<T: Copy + PartialEq>(ui: &mut Ui, chosen: &mut T, names: &[(T, &str)]) {
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 1.0;
        ui.spacing_mut().button_padding.x = 5.0;
        for &(tab, name) in names {
            ui.selectable_value(chosen, tab, name);
        }
    });
    ui.add(egui::Separator::default().spacing(2.0));
}

/// Fills the rest of a panel.
pub fn scrolled(ui: &mut Ui, id: &str, contents: impl FnOnce(&mut Ui)) {
    (ScrollArea::vertical().id_salt(id).auto_shrink(false)).show(ui, contents);
}

/// A line for typing part of a name, and the test of whether a text has it.
pub fn search_box(ui: &mut Ui, typed: &mut String) -> impl Fn(&str) -> bool + use<> {
    let field = egui::TextEdit::singleline(typed).hint_text("Search");
    ui.add(field.desired_width(ui.available_width()));
    let wanted = typed.trim().to_lowercase();
    move |text| text.to_lowercase().contains(&wanted)
}

/// A text field in which the first key replaces all that was there, as in a spreadsheet's cell.
pub fn replaceable_text(ui: &mut Ui, text: &mut String, width: f32) -> Response {
    let mut field = egui::TextEdit::singleline(text)
        .desired_width(width)
        .show(ui);
    let response = field.response.response;
    // Not while the click that gives it the focus is still placing the cursor.
    let has_focus = response.has_focus();
    let is_ready = has_focus && !response.is_pointer_button_down_on();
    let was_ready = ui.data_mut(|data| {
        let noted = data.get_temp_mut_or_default::<bool>(response.id);
        std::mem::replace(noted, has_focus && (*noted || is_ready))
    });
    if is_ready && !was_ready && !response.changed() {
        let ends = [0, text.chars().count()].map(egui::text::CCursor::new);
        let all = egui::text::CCursorRange::two(ends[0], ends[1]);
        field.state.cursor.set_char_range(Some(all));
        field.state.store(ui.ctx(), response.id);
        ui.request_repaint();
    }
    response
}

pub fn colored(text: impl Into<String>, status: Status) -> RichText {
    RichText::new(text).color(paint(status_color(status)))
}

/// Text that wraps, and that shows under the pointer that it can be clicked.
pub fn link(ui: &mut Ui, text: RichText) -> Response {
    let response = ui.add(egui::Label::new(text).wrap().sense(Sense::click()));
    response.on_hover_cursor(egui::CursorIcon::PointingHand)
}

/// One that stays open while its widgets are used.
pub fn menu(ui: &mut Ui, title: impl Into<RichText>, contents: impl FnOnce(&mut Ui)) {
    let config = MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    MenuButton::new(title.into())
        .config(config)
        .ui(ui, contents);
}

/// A line of a menu, with its key.
pub fn item(ui: &mut Ui, text: &str, key: &str) -> bool {
    let response = ui.add(egui::Button::new(text).shortcut_text(key));
    response.widget_info(|| egui::WidgetInfo::labeled(egui::WidgetType::Button, true, text));
    response.clicked()
}

/// In points.
pub fn width_of(ui: &Ui, text: &str, size: f32) -> f32 {
    theme::one_line(ui, text, size, [0; 3], f32::INFINITY)
        .size()
        .x
}
