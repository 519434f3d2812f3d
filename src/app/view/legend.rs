//! The colour scales, the key to the colours of edges, and the axis indicator.

use std::collections::BTreeSet;

use bevy::prelude::{App, IntoScheduleConfigs, Res, Update};
use bevy_egui::egui::{self, Align2, FontId, Painter, Rect, Stroke, pos2, vec2};

use super::continuity::ContinuityMap;
use super::marks::kind_of;
use super::pane::Panes;
use crate::app::shell::layout::Screen;
use crate::app::shell::theme::{AXIS_COLORS, color32};
use crate::app::state::edge_kinds::{EdgeKind, ShowsTrims};
use crate::app::state::health::Health;
use crate::app::state::phase::Phase;
use crate::app::state::preferences::Preferences;
use crate::app::state::section::Section;
use crate::app::state::stage::Stage;
use crate::app::state::tool::Tool;
use crate::app::surfaces::entities::CurveRole;
use crate::app::surfaces::shown::ShownModel;
use crate::app::surfaces::values::Look;
use crate::math::{short, steps};
use crate::render::{Camera, Color, Legend, Shading};

const BAR_WIDTH: f32 = 14.0;

pub fn plugin(app: &mut App) {
    app.add_systems(Update, (paint_axes, paint_key, paint_scales).in_set(Phase::Dialogs));
}

/// Compared views all look the same way, and share one.
fn paint_axes(panes: Res<Panes>, screen: Res<Screen>) {
    for pane in panes.iter().take(if panes.main().is_some() { panes.len() } else { 1 }) {
        let area = if pane.scheme.is_some() { screen.views } else { pane.rect };
        let mut painter = pane.overlay.clone();
        painter.set_clip_rect(area);
        axes(&painter, area, &pane.camera);
    }
}

fn axes(painter: &Painter, area: Rect, camera: &Camera) {
    let origin = area.left_bottom() + vec2(42.0, -42.0);
    let mut order = [0, 1, 2];
    order.sort_by(|&a, &b| camera.axes[2][a].total_cmp(&camera.axes[2][b]));
    // An axis that is seen end on would hide where the others start.
    for axis in order.into_iter().filter(|&axis| camera.axes[2][axis].abs() < 0.999) {
        let reach = vec2(camera.axes[0][axis] as f32, -camera.axes[1][axis] as f32) * 27.0;
        painter.line_segment([origin, origin + reach], Stroke::new(2.0_f32, AXIS_COLORS[axis]));
        painter.circle_filled(origin + reach, 7.5, AXIS_COLORS[axis].gamma_multiply(0.999));
        painter.text(
            origin + reach,
            Align2::CENTER_CENTER,
            ["X", "Y", "Z"][axis],
            FontId::proportional(11.0),
            egui::Color32::BLACK,
        );
    }
}

/// The kinds of line that are in sight, beside the axis indicator. Plain curves alone need no key.
fn paint_key(
    panes: Res<Panes>,
    shown: ShownModel,
    health: Res<Health>,
    section: Res<Section>,
    shows_trims: Res<ShowsTrims>,
    tool: Res<Tool>,
    preferences: Res<Preferences>,
) {
    /// In points: the room for the axis indicator, the length of a sample, and the width and height of a line of the key.
    const INDENT: f32 = 92.0;
    const SAMPLE: f32 = 16.0;
    const WIDTH: f32 = 144.0;
    const LINE: f32 = 15.0;
    let Some(pane) = panes.main() else { return };
    let of_curves = shown.curves.iter().filter_map(|curve| match curve.role {
        CurveRole::Rim => Some(EdgeKind::Rim),
        CurveRole::Curve => Some(if curve.edge.is_sharp() { EdgeKind::Sharp } else { EdgeKind::Curve }),
        CurveRole::Sewn | CurveRole::Seam => None,
    });
    let mut kinds: BTreeSet<EdgeKind> = of_curves.collect();
    // The rims of a part keep their own colour.
    let has_rims = kinds.contains(&EdgeKind::Rim);
    let findings = health.value().filter(|_| !tool.hides_faults());
    let marked = findings.into_iter().flat_map(|findings| &findings.verdict.diagnostics).filter_map(kind_of);
    kinds.extend(marked.filter(|&kind| kind == EdgeKind::Fault || !has_rims));
    kinds.extend(section.is_on.then_some(EdgeKind::Section).into_iter().chain(shows_trims.0.then_some(EdgeKind::Trim)));
    if kinds.iter().all(|&kind| kind == EdgeKind::Curve) {
        return;
    }
    let visuals = &pane.overlay.ctx().global_style().visuals;
    let ink = visuals.text_color();
    let corner = pane.rect.left_bottom() + vec2(INDENT - 5.0, -LINE * (kinds.len() as f32 + 0.6));
    pane.overlay.rect_filled(
        Rect::from_min_size(corner, vec2(WIDTH, LINE * (kinds.len() as f32 + 0.2))),
        4.0,
        visuals.panel_fill.gamma_multiply(0.85),
    );
    for (row, kind) in kinds.into_iter().rev().enumerate() {
        let start = pane.rect.left_bottom() + vec2(INDENT, -LINE * (row + 1) as f32);
        let [red, green, blue] = kind.color(preferences.light_theme);
        pane.overlay.line_segment(
            [start, start + vec2(SAMPLE, 0.0)],
            Stroke::new(2.5_f32, egui::Color32::from_rgb(red, green, blue)),
        );
        pane.overlay.text(
            start + vec2(SAMPLE + 6.0, 0.0),
            Align2::LEFT_CENTER,
            kind.name(),
            FontId::proportional(11.0),
            ink,
        );
    }
}

fn paint(painter: &Painter, bar: Rect, legend: &Legend, color: impl Fn(f64) -> Color) {
    let (ink, plate) = {
        let visuals = &painter.ctx().global_style().visuals;
        (visuals.strong_text_color(), visuals.panel_fill.gamma_multiply(0.85))
    };
    let title = painter.layout(legend.title.clone(), FontId::proportional(12.0), ink, 78.0);
    let corner = pos2(bar.max.x - 78.0, bar.min.y - 12.0 - title.size().y);
    painter.rect_filled(Rect::from_min_max(corner, bar.max + vec2(0.0, 5.0)).expand(5.0), 4.0, plate);
    painter.galley(corner, title, ink);
    let height = |fraction: f64| bar.max.y - bar.height() * fraction as f32;
    let mut strip = egui::Mesh::default();
    for fraction in steps(64) {
        [bar.min.x, bar.max.x]
            .into_iter()
            .for_each(|x| strip.colored_vertex(pos2(x, height(fraction)), color32(color(fraction))));
    }
    (2..strip.vertices.len() as u32).for_each(|k| strip.add_triangle(k - 2, k - 1, k));
    painter.add(strip);
    for (fraction, text) in &legend.ticks {
        painter.text(
            pos2(bar.min.x - 5.0, height(*fraction)),
            Align2::RIGHT_CENTER,
            text,
            FontId::proportional(12.0),
            ink,
        );
    }
}

fn paint_scales(
    screen: Res<Screen>,
    panes: Res<Panes>,
    look: Res<Look>,
    continuity: Res<ContinuityMap>,
    preferences: Res<Preferences>,
    stage: Res<Stage>,
) {
    let Some(mut painter) = panes.first().map(|pane| pane.overlay.clone()) else { return };
    let area = screen.views;
    let unit = preferences.unit;
    painter.set_clip_rect(area);
    let height = (0.5 * area.height() - 80.0).clamp(80.0, 220.0);
    let mut bar = Rect::from_min_size(area.right_top() + vec2(-BAR_WIDTH - 11.0, 66.0), vec2(BAR_WIDTH, height));
    let factor = unit.millimetres().powi(-look.shading.mode.power_of_length());
    let in_unit = Shading {
        range: look.shading.range.map(|end| end * factor),
        tolerance: look.shading.tolerance * factor,
        ..look.shading
    };
    if let Some(Legend { title, ticks }) = in_unit.legend() {
        let legend = Legend { title: title.replace("mm", unit.symbol()), ticks };
        paint(&painter, bar, &legend, |fraction| look.shading.legend_color(fraction));
        bar = bar.translate(vec2(0.0, height + 74.0));
    }
    if continuity.is_on && panes.main().is_some() {
        let (symbol, factor) = continuity.mismatch.shown_in(unit);
        let top = continuity.top(&stage) * factor;
        let legend = Legend {
            title: format!("{} at edges ({})", continuity.mismatch.name(), symbol.trim()),
            ticks: steps(2).map(|fraction| (fraction, short(fraction * top))).collect(),
        };
        paint(&painter, bar, &legend, |fraction| preferences.color_map.color(fraction));
    }
}
