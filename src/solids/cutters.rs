//! Sheets that run right through a body. Their inside is what a cut takes away.

use super::Maker;
use super::assembly::{Plan, assemble};
use super::profile::{Chain, regions};
use super::shape::{Shape, Tag};
use super::sweeps::tube;
use crate::error::Result;
use crate::geometry::{Axes, Chart, Surface};
use crate::math::{Bounds, Curve, Vec3, reject};
use crate::part::Part;

/// A cutter reaches this fraction of the body's diagonal from its middle.
const REACH: f64 = 0.6;

/// The inside is where the unit vector `normal` points.
pub fn plane(point: Vec3, normal: Vec3, body: &Bounds, maker: Maker) -> Result<Shape> {
    let axes = Axes::new(point + reject(body.center() - point, normal), -normal, Vec3::x());
    let corners = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]
        .map(|(x, y)| axes.origin + (axes.x * x + axes.y * y) * (REACH * body.diagonal()));
    let mut wire = Part::default();
    let half_edges = wire.add_loop((0..4).map(|k| Curve::bezier(vec![corners[k], corners[(k + 1) % 4]])).collect());
    let tag = Tag::new(maker.origin("plane"));
    assemble(wire, vec![], vec![Plan { tag, chart: Chart::new(Surface::Plane(axes)), flipped: false, half_edges }])
}

pub struct Prism {
    pub shape: Shape,
    /// Whether it has an inside that could be taken away, and does not only part the body.
    pub is_closed: bool,
}

/// One for each region that the curves bound as seen along the unit vector `direction`, and for each open chain. That runs on
/// straight at both ends.
pub fn prisms(curves: &[Curve], direction: Vec3, body: &Bounds, maker: Maker) -> Result<Vec<Prism>> {
    let (flat, travel) = in_front(curves, direction, body);
    let (level, reach) = (body.center() - travel / 2.0, travel.norm() / 2.0);
    let mut prisms = vec![];
    let mut count = 0;
    for mut chains in regions(&Chain::all_of(&flat)?, direction)? {
        let is_closed = chains[0].is_closed;
        if !is_closed {
            chains[0] = run_out(&run_out(&chains[0], level, reach).reversed(), level, reach).reversed();
        }
        prisms.push(Prism { shape: tube(&chains, travel, maker, count)?, is_closed });
        count += chains.iter().map(|chain| chain.curves.len()).sum::<usize>();
    }
    Ok(prisms)
}

/// The curves as they are seen along a unit vector, in a plane before the body, and the travel that takes them through it.
pub(super) fn in_front(curves: &[Curve], direction: Vec3, body: &Bounds) -> (Vec<Curve>, Vec3) {
    let half = direction * (REACH * body.diagonal());
    let level = body.center() - half;
    (curves.iter().map(|curve| curve.mapped(|point| level + reject(point - level, direction))).collect(), half * 2.0)
}

/// Lengthens a chain along its last tangent until it is at least `reach` from `center`.
fn run_out(chain: &Chain, center: Vec3, reach: f64) -> Chain {
    let mut chain = chain.clone();
    let last = &chain.curves[chain.curves.len() - 1];
    let (end, tangent) = last.to_piecewise().point_and_tangent(1.0);
    if (end - center).norm() >= reach {
        return chain;
    }
    let far = end + tangent * ((center - end).dot(&tangent) + reach);
    let start = if last.points.len() == 2 { chain.curves.pop().map_or(end, |line| line.start()) } else { end };
    chain.curves.push(Curve::bezier(vec![start, far]));
    chain
}
