//! Small drawings of a patch's domain.

use std::f64::consts::{PI, TAU};

use bevy_egui::egui::{self, Color32, Painter, Pos2, Sense, Stroke, Ui};

use crate::math::Vec2;
use crate::math::precision::NEGLIGIBLE;
use crate::nurbs::DomainPlacement;
use crate::schemes::Scheme;
use crate::schemes::blend::Blend;
use crate::schemes::domain::{Domain, Grid, fullness};

struct Plot {
    painter: Painter,
    /// Points on the screen per unit of the domain.
    scale: f32,
}

impl Plot {
    fn new(ui: &mut Ui, size: egui::Vec2, radius: f64, tip: &str) -> Self {
        let (response, painter) = ui.allocate_painter(size, Sense::hover());
        painter.rect_filled(response.on_hover_text(tip).rect, 3.0, ui.visuals().extreme_bg_color);
        Self { painter, scale: size.min_elem() / (2.0 * radius as f32) }
    }

    fn place(&self, at: Vec2) -> Pos2 {
        self.painter.clip_rect().center() + egui::vec2(at.x as f32, -at.y as f32) * self.scale
    }

    fn line(&self, points: impl IntoIterator<Item = Vec2>, width: f32, color: Color32) {
        self.painter.line(points.into_iter().map(|at| self.place(at)).collect(), Stroke::new(width, color));
    }
}

fn outline(domain: &Domain) -> impl Iterator<Item = Vec2> {
    (0..=domain.sides()).map(|k| domain.vertex(k % domain.sides()))
}

/// Lines of equal h for one side, which is turned to the bottom.
pub fn isolines_ui(ui: &mut Ui, blend: &Blend) {
    let plot = Plot::new(
        ui,
        egui::Vec2::splat(74.0),
        1.08,
        "Lines of equal distance from the bottom side, in steps of 0.1; the fullness bends them",
    );
    let domain = blend.domain();
    let grid = Grid::new(blend.sides, 12);
    let turn = nalgebra::Rotation2::new(PI / blend.sides as f64 - PI / 2.0);
    let sites = grid.points();
    let heights: Vec<f64> =
        sites.iter().map(|at| fullness::parameters(domain, blend.fullness, at.x, at.y).1[0]).collect();
    for triangle in grid.triangles().into_iter().map(|triangle| triangle.map(|k| k as usize)) {
        for level in (1..10).map(|k| f64::from(k) / 10.0 + NEGLIGIBLE) {
            let crossing = |(a, b): (usize, usize)| {
                ((heights[a] < level) != (heights[b] < level))
                    .then(|| turn * sites[a].lerp(&sites[b], (level - heights[a]) / (heights[b] - heights[a])))
            };
            if let [from, to] =
                (0..3).filter_map(|k| crossing((triangle[k], triangle[(k + 1) % 3]))).collect::<Vec<_>>()[..]
            {
                plot.line([from, to], 1.0, ui.visuals().hyperlink_color);
            }
        }
    }
    plot.line(outline(domain).map(|at| turn * at), 1.0, ui.visuals().text_color());
    plot.painter.circle_filled(plot.place(Vec2::zeros()), 2.0, ui.visuals().strong_text_color());
}

/// The parameter square, upright, with the polygon and the places where the scheme's denominator vanishes.
pub fn placement_ui(ui: &mut Ui, blend: &Blend, placement: DomainPlacement) {
    let tip = "The polygon is the patch, the blue square the NURBS surface. Red marks where the surface is infinite: the nearer the square, the wilder its control net";
    let plot = Plot::new(ui, egui::vec2(ui.available_width(), 150.0), 2.0, tip);
    let domain = blend.domain();
    let n = blend.sides as f64;
    let red = ui.visuals().error_fg_color;
    let shown = |at: Vec2| (placement.parameters(at) * 2.0).add_scalar(-1.0);
    // Where the lines of a side's two neighbours meet.
    let radius = (PI / n).cos() / (TAU / n).cos();
    let direction = |angle: f64| Vec2::new(angle.cos(), angle.sin());
    match blend.scheme {
        Scheme::SPatch if blend.sides > 4 => {
            plot.line(crate::math::steps(96).map(|t| shown(direction(TAU * t) * radius)), 1.2, red)
        }
        Scheme::Cb | Scheme::Kato if blend.sides != 4 && !(blend.scheme == Scheme::Cb && blend.variant) => {
            for angle in (0..blend.sides).map(|i| TAU * (i as f64 - 0.5) / n) {
                plot.line(
                    [-20.0, 20.0].map(|along| shown(direction(angle) * radius + direction(angle + PI / 2.0) * along)),
                    1.0,
                    red,
                );
            }
        }
        _ => {}
    }
    plot.line(
        [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0)].map(|(u, v)| Vec2::new(u, v)),
        1.6,
        ui.visuals().hyperlink_color,
    );
    plot.line(outline(domain).map(shown), 1.6, ui.visuals().strong_text_color());
    for corner in outline(domain).filter(|_| blend.scheme == Scheme::Kato) {
        plot.painter.circle_filled(plot.place(shown(corner)), 2.5, red);
    }
}
