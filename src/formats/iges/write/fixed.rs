//! The surfaces of fixed faces. Those that turn about an axis are written as entity 120, which every reader knows.
//!
//! IGES has no flag for the outside of a trimmed surface, so each is written with its normal pointing there.

use super::{DEPENDENT, Writer, coordinates, integers, reals};
use crate::geometry::{Axes, Chart, Surface, Window};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Vec2, Vec3, unit};

/// Takes a point of the window's unit square to the parameters of the entity.
pub type Parameters = Box<dyn Fn(Vec2) -> Vec2>;

impl Writer {
    /// The entity, and its parameters unless it has none that the face's loops stay within.
    pub(super) fn fixed_surface(
        &mut self,
        window: &Window,
        flipped: bool,
        tolerance: f64,
    ) -> (usize, Option<Parameters>) {
        /// A face's window has a margin, which may reach this far past its spline.
        const OVERSHOOT: f64 = 1e-3;
        let sign = if flipped { -1.0 } else { 1.0 };
        // A spline that closes on itself may be used a whole number of turns from its range.
        let corner = window.corner + window.chart.turns_toward(window.parameters(Vec2::repeat(0.5)), Vec2::repeat(0.5));
        let size = window.size;
        let own = move |at: Vec2| corner + at.component_mul(&size);
        let fits = |axis: usize| corner[axis] > -OVERSHOOT && corner[axis] + size[axis] < 1.0 + OVERSHOOT;
        match window.surface() {
            Surface::Plane(axes) => {
                let normal = axes.x.cross(&axes.y) * sign;
                let fields = [
                    coordinates([normal].into_iter()),
                    reals([normal.dot(&axes.origin)]),
                    integers(&[0]),
                    reals([0.0; 4]),
                ];
                (self.entity(108, 0, DEPENDENT, &fields), None)
            }
            Surface::Nurbs(surface) => {
                let id = self.surface(&if flipped { surface.transposed() } else { surface.clone() });
                (
                    id,
                    (fits(0) && fits(1)).then(|| Box::new(move |at| if flipped { own(at).yx() } else { own(at) }) as _),
                )
            }
            Surface::Quintic(_) | Surface::Polygon(_) => self.as_nurbs(window, flipped, tolerance),
            Surface::Extrusion { profile, direction } => {
                let [from, to] = [flipped, !flipped].map(|is_far| direction * own(Vec2::repeat(f64::from(is_far))).y);
                let directrix = self.curve(&profile.curve.mapped(|point| point + from), DEPENDENT);
                let id = self.entity(
                    122,
                    0,
                    DEPENDENT,
                    &[integers(&[directrix]), coordinates([profile.curve.start() + to].into_iter())],
                );
                (
                    id,
                    fits(0).then(|| {
                        Box::new(move |at: Vec2| Vec2::new(own(at).x, if flipped { 1.0 - at.y } else { at.y })) as _
                    }),
                )
            }
            Surface::Offset { base, distance } => {
                let base = Window { chart: Chart::new((**base).clone()), ..*window };
                let middle = if let Surface::Nurbs(whole) = base.surface() {
                    whole.jet(Vec2::repeat(0.5))
                } else {
                    base.jet(Vec2::repeat(0.5))
                };
                let (id, parameters) = self.fixed_surface(&base, flipped, tolerance);
                let normal = coordinates([unit(middle.u.cross(&middle.v)) * sign].into_iter());
                (self.entity(140, 0, DEPENDENT, &[normal, reals([distance * sign]), integers(&[id])]), parameters)
            }
            Surface::Cylinder { axes, .. }
            | Surface::Cone { axes, .. }
            | Surface::Sphere { axes, .. }
            | Surface::Torus { axes, .. }
            | Surface::Revolution { axes, .. } => {
                // The entity has the angle as its second parameter, so it faces our way if it turns the other way.
                let first = f64::from(!flipped);
                let (generatrix, [start, length]) = self.generatrix(window, first, corner.y);
                let axis = self.line([axes.origin, axes.origin - axes.x.cross(&axes.y) * sign]);
                let sweep = size.x.min(std::f64::consts::TAU);
                let id = self.entity(120, 0, DEPENDENT, &[integers(&[axis, generatrix]), reals([0.0, sweep])]);
                let is_spline = matches!(window.surface(), Surface::Revolution { .. });
                let parameters = move |at: Vec2| Vec2::new(start + length * at.y, (first - at.x) * sign * size.x);
                (id, (size.x < (1.0 + OVERSHOOT) * sweep && (!is_spline || fits(1))).then(|| Box::new(parameters) as _))
            }
        }
    }

    /// For a window on all of a spline, or on a plane, whose NURBS form has the window's own parameters.
    pub(super) fn as_nurbs(&mut self, window: &Window, flipped: bool, tolerance: f64) -> (usize, Option<Parameters>) {
        let surface = window.to_nurbs(tolerance).surface;
        let id = self.surface(&if flipped { surface.transposed() } else { surface });
        (id, Some(Box::new(move |at| if flipped { at.yx() } else { at })))
    }

    fn line(&mut self, ends: [Vec3; 2]) -> usize {
        self.entity(110, 0, DEPENDENT, &[coordinates(ends.into_iter())])
    }

    /// The profile on one side of a window, with its parameter at the window's bottom and its length up to the top.
    /// `bottom` is the surface's own parameter there.
    fn generatrix(&mut self, window: &Window, side: f64, bottom: f64) -> (usize, [f64; 2]) {
        let [low, high] = [0.0, 1.0].map(|v| window.jet(Vec2::new(side, v)));
        match *window.surface() {
            Surface::Sphere { radius, .. } | Surface::Torus { minor: radius, .. } => {
                let Axes { origin, x, y, z } =
                    Axes::new(low.value + unit(low.vv) * radius, low.v.cross(&low.vv), -low.vv);
                let matrix = self.entity(
                    124,
                    0,
                    DEPENDENT,
                    &[reals((0..3).flat_map(|row| [x[row], y[row], z[row], origin[row]]))],
                );
                let sweep = window.size.y.min(std::f64::consts::TAU);
                let end = if sweep > std::f64::consts::TAU - SIX_DIGITS {
                    [radius, 0.0]
                } else {
                    [radius * sweep.cos(), radius * sweep.sin()]
                };
                self.placed_by = matrix;
                (
                    self.entity(100, 0, DEPENDENT, &[reals([0.0, 0.0, 0.0, radius, 0.0]), reals(end)]),
                    [0.0, window.size.y],
                )
            }
            Surface::Revolution { .. } => {
                let angle = window.parameters(Vec2::repeat(side)).x;
                let profile = window.chart.curve_between(Vec2::new(angle, 0.0), Vec2::new(angle, 1.0));
                (self.curve(&profile, DEPENDENT), [bottom, window.size.y])
            }
            _ => (self.line([low.value, high.value]), [0.0, 1.0]),
        }
    }
}
