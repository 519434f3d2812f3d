//! The tool bar's icons, as strokes on a square of 20 by 20, so that they are sharp at any scale and in any colour.

use bevy_egui::egui::epaint::CubicBezierShape;
use bevy_egui::egui::{Color32, Painter, Pos2, Shape, Stroke, vec2};

use super::commands::Command;
use crate::app::state::tool::{Figure, Finish, Tool};
use crate::render::Mode;

type Point = [f32; 2];

#[derive(Clone, Copy)]
enum Mark {
    Lines(&'static [Point]),
    Bezier([Point; 4]),
    /// By its center and radii.
    Oval(Point, [f32; 2]),
    Dot(Point),
    /// A convex polygon, filled faintly.
    Tint(&'static [Point]),
}

use Mark::*;

const DOTS: &[Mark] = &[Dot([4., 10.]), Dot([10., 10.]), Dot([16., 10.])];
const BALL: Mark = Oval([10., 10.], [8.5, 8.5]);
const BOW: Mark = Bezier([[1., 16.], [5., 5.], [15., 5.], [19., 16.]]);
const PENTAGON: &[Point] = &[[10., 1.5], [18.5, 8.], [15.5, 18.], [4.5, 18.], [1.5, 8.], [10., 1.5]];
const FRAME: Mark = Lines(&[[1.5, 2.5], [18.5, 2.5], [18.5, 17.5], [1.5, 17.5], [1.5, 2.5]]);

#[rustfmt::skip]
fn marks(command: Command) -> Option<&'static [Mark]> {
    Some(match command {
        Command::Use(Tool::Select) => &[Lines(&[[5., 2.], [5., 16.], [8.5, 12.8], [11., 18.], [13.5, 17.], [11., 12.], [15.5, 12.], [5., 2.]])],
        Command::Use(Tool::Draw(Figure::Curve)) => &[Bezier([[2., 16.], [5., -4.], [15., 24.], [18., 4.]]), Dot([2., 16.]), Dot([10., 10.]), Dot([18., 4.])],
        Command::Use(Tool::Draw(Figure::Line)) => &[Lines(&[[3., 17.], [17., 3.]]), Dot([3., 17.]), Dot([17., 3.])],
        Command::Use(Tool::Draw(Figure::Arc)) => &[Bezier([[2., 15.], [2., 3.], [18., 3.], [18., 15.]]), Dot([2., 15.]), Dot([18., 15.])],
        Command::Use(Tool::Draw(Figure::Circle)) => &[BALL, Dot([10., 10.])],
        Command::Use(Tool::Draw(Figure::Ellipse)) => &[Oval([10., 10.], [9.5, 5.5]), Dot([10., 10.])],
        Command::Use(Tool::Draw(Figure::Rectangle)) => &[Lines(&[[2., 5.], [18., 5.], [18., 16.], [2., 16.], [2., 5.]]), Dot([2., 16.]), Dot([18., 5.])],
        Command::Use(Tool::Blend) => &[Lines(&[[0., 16.], [5., 16.]]), Lines(&[[15., 4.], [20., 4.]]), Bezier([[5., 16.], [12., 16.], [8., 4.], [15., 4.]]), Dot([5., 16.]), Dot([15., 4.])],
        Command::Use(Tool::Fill) => &[Tint(PENTAGON), Lines(PENTAGON)],
        Command::Use(Tool::Heal) => &[Lines(&[[2., 10.], [2., 18.], [18., 18.], [18., 2.], [10., 2.]]), Tint(&[[2., 10.], [2., 2.], [10., 2.]]), Lines(&[[2., 7.], [2., 2.], [7., 2.]])],
        Command::Use(Tool::Loft) => &[Oval([10., 4.], [5., 2.2]), Oval([10., 15.5], [8.5, 3.]), Lines(&[[5., 4.], [1.5, 15.5]]), Lines(&[[15., 4.], [18.5, 15.5]])],
        Command::Use(Tool::InsertPoint) => &[Bezier([[1., 19.], [5., 11.], [15., 11.], [19., 19.]]), Dot([10., 13.]), Lines(&[[10., 1.], [10., 8.]]), Lines(&[[6.5, 4.5], [13.5, 4.5]])],
        Command::Use(Tool::Split) => &[Bezier([[1., 16.], [2., 12.], [4., 9.5], [7., 8.5]]), Bezier([[19., 16.], [18., 12.], [16., 9.5], [13., 8.5]]), Lines(&[[10., 2.], [10., 17.]])],
        Command::Use(Tool::Pin) => &[Bezier([[1., 19.], [5., 13.], [15., 13.], [19., 19.]]), Lines(&[[10., 7.], [10., 14.5]]), Oval([10., 4.], [3., 3.])],
        Command::Use(Tool::Measure) => &[Lines(&[[1., 6.], [19., 6.], [19., 14.], [1., 14.], [1., 6.]]), Lines(&[[5.5, 6.], [5.5, 9.]]), Lines(&[[10., 6.], [10., 11.]]), Lines(&[[14.5, 6.], [14.5, 9.]])],
        Command::Use(Tool::Finish(Finish::Cut)) => &[Lines(&[[2., 7.], [2., 18.], [18., 18.], [18., 13.]]), Tint(&[[2., 3.], [18., 3.], [18., 13.], [2., 7.]]), Lines(&[[0., 6.25], [20., 13.75]])],
        Command::Use(Tool::Finish(Finish::Join)) => &[Lines(&[[2., 2.], [13., 2.], [13., 7.], [18., 7.], [18., 18.], [7., 18.], [7., 13.], [2., 13.], [2., 2.]]), Tint(&[[7., 7.], [13., 7.], [13., 13.], [7., 13.]])],
        Command::Use(Tool::Finish(Finish::Round)) => &[Lines(&[[3., 18.], [3., 13.]]), Bezier([[3., 13.], [3., 7.5], [7.5, 3.], [13., 3.]]), Lines(&[[13., 3.], [18., 3.]]), Dot([13., 13.])],
        Command::Use(Tool::Finish(Finish::Wall)) => &[Lines(&[[2., 3.], [2., 18.], [18., 18.], [18., 3.], [14.5, 3.], [14.5, 14.5], [5.5, 14.5], [5.5, 3.], [2., 3.]])],
        Command::Section => &[Bezier([[10., 3.], [0., 3.], [0., 17.], [10., 17.]]), Tint(&[[10., 3.], [13., 6.], [14., 10.], [13., 14.], [10., 17.], [7., 14.], [6., 10.], [7., 6.]]), Oval([10., 10.], [4., 7.]), Lines(&[[18., 1.], [18., 19.]])],
        Command::Shade(Mode::Shaded) => &[BALL, Tint(&[[16., 4.], [18.5, 10.], [16., 16.], [10., 18.5], [4., 16.]])],
        Command::Shade(Mode::Mean) => &[BOW, Lines(&[[4., 10.7], [1.5, 8.]]), Lines(&[[7., 8.5], [5., 3.]]), Lines(&[[10., 7.7], [10., 1.]]), Lines(&[[13., 8.5], [15., 3.]]), Lines(&[[16., 10.7], [18.5, 8.]])],
        Command::Shade(Mode::Zebra) => &[BALL, Bezier([[3., 5.5], [7., 8.], [13., 8.], [17., 5.5]]), Bezier([[1.5, 9.5], [6., 12.5], [14., 12.5], [18.5, 9.5]]), Bezier([[2.5, 13.5], [7., 16.5], [13., 16.5], [17.5, 13.5]])],
        Command::FourViews => &[FRAME, Lines(&[[10., 2.5], [10., 17.5]]), Lines(&[[1.5, 10.], [18.5, 10.]])],
        Command::Compare => &[Bezier([[0., 15.], [1., 7.], [7., 7.], [8., 15.]]), Bezier([[12., 15.], [14., 1.], [18., 1.], [20., 15.]]), Lines(&[[10., 2.], [10., 18.]])],
        Command::Export => &[Lines(&[[2., 11.], [2., 18.], [18., 18.], [18., 11.]]), Lines(&[[10., 13.], [10., 2.]]), Lines(&[[6., 6.], [10., 2.], [14., 6.]])],
        _ => return None,
    })
}

/// A command without an icon of its own gets three dots.
pub fn paint(painter: &Painter, command: Option<Command>, center: Pos2, color: Color32) {
    let place = |[x, y]: Point| center + vec2(x - 10.0, y - 10.0);
    let stroke = Stroke::new(1.4_f32, color);
    let all = |points: &[Point]| points.iter().copied().map(place).collect();
    painter.extend(command.and_then(marks).unwrap_or(DOTS).iter().map(|mark| match *mark {
        Lines(points) => Shape::line(all(points), stroke),
        Bezier(points) => {
            CubicBezierShape::from_points_stroke(points.map(place), false, Color32::TRANSPARENT, stroke).into()
        }
        Oval(middle, radii) => Shape::ellipse_stroke(place(middle), radii.into(), stroke),
        Dot(middle) => Shape::circle_filled(place(middle), 1.9, color),
        Tint(points) => Shape::convex_polygon(all(points), color.gamma_multiply(0.35), Stroke::NONE),
    }));
}
