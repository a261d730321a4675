//! Live plots: the scene's own, and any signal against time or against another signal.

use std::ops::RangeInclusive;

use bevy_egui::egui::{Button, ComboBox, PopupCloseBehavior, RichText, Sides, Ui};
use egui_plot::{Line, LineStyle, PlotUi, Points, VLine};

use super::{Desk, scrolled, search_box, series};
use crate::model::Model;
use crate::model::presentation::{Curve, Plot};
use crate::picture::palette::{INK, PAPER, mix, paint, series_color};
use crate::units::Unit;

/// Seconds of a run by hand that are plotted.
const WINDOW: f64 = 20.0;
const HEIGHTS: RangeInclusive<f32> = 96.0..=200.0;
/// Points that a plot's title and legend take.
const HEADING: f32 = 44.0;

#[derive(Default)]
pub struct Plots {
    /// The names of a signal and of what it is plotted against. Newest first.
    added: Vec<[String; 2]>,
    search: String,
}

impl Plots {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk) {
        let machine = desk.now.machine.clone();
        let (model, own) = (&machine.model, &machine.presentation.plots);
        self.added.retain(|names| plot_of(model, names).is_some());
        ui.horizontal(|ui| {
            if let Some(name) = signal_list(ui, "add", "Plot a signal…", model, &mut self.search)
            {
                self.added.insert(0, [name, "time".to_owned()]);
            }
            if desk.live.earlier.is_some() {
                let button = ui.button("Forget earlier run");
                if button
                    .on_hover_text("The dashed curves are the run before the last change")
                    .clicked()
                {
                    desk.live.earlier = None;
                }
            }
        });
        let count = (own.len() + self.added.len()).max(1) as f32;
        let height =
            (ui.available_height() / count - HEADING).clamp(*HEIGHTS.start(), *HEIGHTS.end());
        scrolled(ui, "plots", |ui| {
            let mut number = 0;
            self.added.retain_mut(|names| {
                number += 1;
                let row = |ui: &mut Ui| added(ui, desk, names, &mut self.search, height);
                ui.push_id(number, row).inner
            });
            for (index, plot) in own.iter().enumerate() {
                ui.add(bevy_egui::egui::Label::new(title(plot)).truncate());
                ui.push_id(("own", index), |ui| show_plot(ui, desk, plot, height));
            }
        });
    }
}

/// A plot that the user has added. Returns whether it is kept.
fn added(
    ui: &mut Ui,
    desk: &mut Desk,
    names: &mut [String; 2],
    search: &mut String,
    height: f32,
) -> bool {
    let machine = desk.now.machine.clone();
    let against = |ui: &mut Ui| {
        ui.weak("against");
        signal_list(ui, "against", &names[1], &machine.model, search)
    };
    let close = |ui: &mut Ui| ui.add(Button::new("🗙").frame(false)).clicked();
    let Some(plot) = plot_of(&machine.model, names) else {
        return false;
    };
    let heading = |ui: &mut Ui| ui.label(title(&plot));
    let (_, is_closed) = Sides::new()
        .shrink_left()
        .truncate()
        .show(ui, heading, close);
    let chosen = ui.horizontal(against).inner;
    ui.push_id(&names[1], |ui| show_plot(ui, desk, &plot, height));
    if let Some(name) = chosen {
        names[1] = name;
    }
    !is_closed
}

fn signal_list(
    ui: &mut Ui,
    id: &str,
    shown: &str,
    model: &Model,
    search: &mut String,
) -> Option<String> {
    let list = ComboBox::from_id_salt(id)
        .selected_text(shown)
        .height(360.0);
    let list = list.close_behavior(PopupCloseBehavior::CloseOnClickOutside);
    let chosen = list.show_ui(ui, |ui| {
        ui.set_min_width(200.0);
        let matches = search_box(ui, search);
        let names = model.signals.named().iter().map(|signal| &signal.name);
        let clicked =
            names.filter(|name| matches(name) && ui.selectable_label(false, *name).clicked());
        let chosen = clicked.last()?.clone();
        search.clear();
        ui.close();
        Some(chosen)
    });
    chosen.inner.flatten()
}

fn plot_of(model: &Model, names: &[String; 2]) -> Option<Plot> {
    let named = model.signals.named();
    let [y, x] = names
        .each_ref()
        .map(|name| named.iter().position(|signal| signal.name == *name));
    let (y, x) = (y?, x?);
    Some(Plot {
        title: names[0].clone(),
        curves: vec![Curve::of(model, y)],
        unit: Unit::customary(named[y].dim),
        against: Curve::of(model, x),
        against_unit: Unit::customary(named[x].dim),
    })
}

fn with_unit(name: &str, unit: &Unit) -> String {
    match unit.symbol() {
        "" | "-" => name.to_owned(),
        symbol => format!("{name}, {symbol}"),
    }
}

fn title(plot: &Plot) -> String {
    with_unit(&plot.title, &plot.unit)
}

fn show_plot(ui: &mut Ui, desk: &mut Desk, plot: &Plot, height: f32) {
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().interact_size.y = 12.0;
        for (index, curve) in plot.curves.iter().enumerate() {
            let color = paint(mix(series_color(index), INK, 0.15));
            let label = bevy_egui::egui::Label::new(
                RichText::new(format!("— {}", curve.label))
                    .small()
                    .color(color),
            );
            ui.add(label.extend());
        }
        ui.label(
            RichText::new(format!(
                "against {}",
                with_unit(&plot.against.label, &plot.against_unit)
            ))
            .small()
            .weak(),
        );
    });
    // One that is scrolled out of sight costs nothing.
    let room = bevy_egui::egui::Rect::from_min_size(
        ui.cursor().min,
        [ui.available_width(), height].into(),
    );
    if !ui.is_rect_visible(room) {
        return ui.add_space(height + ui.spacing().item_spacing.y);
    }
    let (unit, against) = (plot.unit.clone(), plot.against_unit.clone());
    let mut chart = egui_plot::Plot::new(&desk.now.machine.scene.name)
        .height(height)
        .y_axis_min_width(26.0)
        .grid_spacing(14.0..=120.0)
        .allow_scroll(false)
        .allow_drag(false)
        .allow_axis_zoom_drag(false)
        .set_margin_fraction([0.02, 0.08].into())
        .label_formatter(move |name, point| {
            let [x, y] =
                [(&against, point.x), (&unit, point.y)].map(|(u, value)| u.show(u.to_si(value)));
            format!("{name}\n{y} at {x}").trim().to_owned()
        });
    let mut times = 0.0..=f64::INFINITY;
    if desk.live.plan().manual {
        let end = desk.head.time().min(desk.now.time() + WINDOW / 2.0);
        times = (end - WINDOW).max(0.0)..=end;
    }
    if plot.is_against_time() {
        let least_end = if desk.live.plan().manual { 5.0 } else { 0.0 };
        chart = chart.include_x(plot.against_unit.from_si(*times.start()));
        chart = chart.include_x(plot.against_unit.from_si(least_end));
    }
    let shown = chart.show(ui, |chart| {
        curves(chart, desk, plot, times);
        chart.pointer_coordinate()
    });
    if let Some(point) = shown
        .inner
        .filter(|_| shown.response.clicked() && plot.is_against_time())
    {
        desk.live.go_to(plot.against_unit.to_si(point.x));
    }
}

/// The earlier run dashed, the future faint, the past solid, and a dot on the present.
fn curves(chart: &mut PlotUi, desk: &Desk, plot: &Plot, mut times: RangeInclusive<f64>) {
    if plot.is_against_time() && !chart.auto_bounds().x {
        let (zoomed, unit) = (chart.plot_bounds().range_x(), &plot.against_unit);
        times = unit.to_si(*zoomed.start())..=unit.to_si(*zoomed.end());
    }
    let (now, machine) = (&desk.now, &*desk.now.machine);
    let x = plot.against_unit.from_si(now.values[plot.against.slot]);
    let (start, end) = times.clone().into_inner();
    for (index, curve) in plot.curves.iter().enumerate() {
        let color = series_color(index);
        if let Some(earlier) = &desk.live.earlier {
            let run = (&*earlier.end.machine, &*earlier.trace.lock());
            let points = series::points(plot, curve, machine, run, times.clone());
            let line = Line::new(format!("{}, earlier", curve.label), points);
            chart.line(
                line.color(paint(mix(color, INK, 0.45)))
                    .width(1.0)
                    .style(LineStyle::Dashed { length: 4.0 }),
            );
        }
        let trace = desk.live.trace().lock();
        let future = (
            now.time().max(start)..=end.min(desk.head.time()),
            mix(color, PAPER, 0.6),
        );
        for (times, color) in [future, (start..=now.time().min(end), color)] {
            let points = series::points(plot, curve, machine, (machine, &trace), times);
            if points.len() > 1 {
                chart.line(
                    Line::new(&curve.label, points)
                        .color(paint(color))
                        .width(1.6),
                );
            }
        }
        let present = [x, plot.unit.from_si(now.values[curve.slot])];
        if present.iter().all(|term| term.is_finite()) {
            chart.points(
                Points::new(&curve.label, present)
                    .color(paint(color))
                    .radius(3.0),
            );
        }
    }
    if plot.is_against_time() {
        chart.vline(
            VLine::new("", x)
                .color(paint(mix(INK, PAPER, 0.5)))
                .width(1.0),
        );
    }
}
