//! Live plots: the scene's own, and any signal against time or against another signal.

use std::ops::RangeInclusive;

use bevy_egui::egui::{
    Button, ComboBox, FontId, Label, PopupCloseBehavior, Rect, RichText, Sides, TextStyle, Ui,
};
use egui_plot::{AxisHints, GridInput, GridMark, Line, LineStyle, PlotUi, Points, VLine};

use super::widgets::{scrolled, search_box};
use super::{Desk, series};
use crate::model::Model;
use crate::model::presentation::{Curve, Plot};
use crate::picture::axis::round_step;
use crate::picture::palette::{INK, PAPER, RULE, mix, series_color};
use crate::units::{Unit, significant};
use crate::viewer::theme::{self, paint};

/// Each axis reaches at least this share of the present value, or of one unit, either way.
const LEAST_SPAN: f64 = 2e-3;
const HEIGHTS: RangeInclusive<f32> = 104.0..=200.0;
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
        ui.horizontal_wrapped(|ui| {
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
                ui.label(title(plot));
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
    let (_, is_closed) = Sides::new().shrink_left().wrap().show(ui, heading, close);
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
        .wrap()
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
    match unit.suffix() {
        None => name.to_owned(),
        Some(symbol) => format!("{name}, {symbol}"),
    }
}

fn title(plot: &Plot) -> String {
    with_unit(&plot.title, &plot.unit)
}

fn legend(ui: &mut Ui, plot: &Plot) {
    ui.horizontal_wrapped(|ui| {
        let mut add = |text: RichText| ui.add(Label::new(text.small()).extend());
        for (index, curve) in plot.curves.iter().enumerate() {
            let color = paint(mix(series_color(index), INK, 0.15));
            add(RichText::new(format!("— {}", curve.label)).color(color));
        }
        let against = with_unit(&plot.against.label, &plot.against_unit);
        add(RichText::new(format!(" against {against}")).weak());
    });
}

/// Evenly spaced round numbers, at least `spread` times the plot's least grid spacing apart.
fn grid(input: &GridInput, spread: f64) -> Vec<GridMark> {
    let step_size = round_step(spread * input.base_step_size);
    let first = (input.bounds.0 / step_size).ceil();
    let values = (0..100).map(|count| (first + f64::from(count)) * step_size + 0.0);
    let within = values.take_while(|&value| value <= input.bounds.1);
    within.map(|value| GridMark { value, step_size }).collect()
}

fn axis(hints: AxisHints<'_>) -> Vec<AxisHints<'_>> {
    let hints = hints.formatter(|mark, _| significant(mark.value, 7));
    vec![hints.label_spacing(0.0..=1.0)]
}

fn show_plot(ui: &mut Ui, desk: &mut Desk, plot: &Plot, height: f32) {
    ui.spacing_mut().interact_size.y = 12.0;
    ui.spacing_mut().item_spacing.y = 2.0;
    legend(ui, plot);
    // One that is scrolled out of sight costs nothing.
    let room = Rect::from_min_size(ui.cursor().min, [ui.available_width(), height].into());
    if !ui.is_rect_visible(room) {
        return ui.add_space(height + ui.spacing().item_spacing.y);
    }
    ui.style_mut()
        .text_styles
        .insert(TextStyle::Body, FontId::proportional(theme::SMALL));
    let (unit, against) = (plot.unit.clone(), plot.against_unit.clone());
    let mut chart = egui_plot::Plot::new(&desk.now.machine.scene.name)
        .height(height)
        .custom_x_axes(axis(AxisHints::new_x()))
        .custom_y_axes(axis(AxisHints::new_y().min_thickness(30.0)))
        .grid_spacing(14.0..=15.0)
        .grid_color(paint(mix(RULE, PAPER, 0.45)))
        .x_grid_spacer(|input| grid(&input, 2.6))
        .y_grid_spacer(|input| grid(&input, 1.15))
        .allow_scroll(false)
        .allow_drag(false)
        .allow_axis_zoom_drag(false)
        .set_margin_fraction([0.03, 0.1].into())
        .label_formatter(move |name, point| {
            let [x, y] =
                [(&against, point.x), (&unit, point.y)].map(|(u, value)| u.show(u.to_si(value)));
            format!("{name}\n{y} at {x}").trim().to_owned()
        });
    // A signal at rest must not be magnified until its rounding fills the plot.
    let around = |unit: &Unit, curve: &Curve| {
        let value = unit.from_si(desk.now.values[curve.slot]);
        [-1.0, 1.0].map(|side| value + side * LEAST_SPAN * value.abs().max(1.0))
    };
    for (x, y) in around(&plot.against_unit, &plot.against)
        .into_iter()
        .zip(around(&plot.unit, &plot.curves[0]))
    {
        chart = chart.include_x(x).include_y(y);
    }
    if plot.is_against_time() {
        let least_end = if desk.live.plan().manual { 5.0 } else { 0.0 };
        chart = chart.include_x(0.0);
        chart = chart.include_x(plot.against_unit.from_si(least_end));
    }
    let shown = chart.show(ui, |chart| {
        curves(chart, desk, plot);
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
fn curves(chart: &mut PlotUi, desk: &Desk, plot: &Plot) {
    let mut times = 0.0..=f64::INFINITY;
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
