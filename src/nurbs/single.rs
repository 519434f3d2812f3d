//! One trimmed quintic B-spline for a patch of any scheme.
//!
//! The patch's polygon is laid into the parameter square, and the spline approximates the patch over it. The edges stay the
//! network's own curves, so they lie as far from the face as the patch does.

use super::{Arrangement, Conversion, DomainPlacement, NurbsSurface};
use crate::error::{Result, bail};
use crate::geometry::approximation::{Target, approximate, sample_lines};
use crate::math::{Basis, Vec2, steps};
use crate::schemes::PolygonPatch;
use crate::schemes::domain::Grid;

/// Leaves a little of the square round the polygon.
const PLACEMENT: DomainPlacement = DomainPlacement { rotation: 0.0, enlargement: 0.98 };

pub fn convert(patch: &PolygonPatch, tolerance: f64) -> Result<Conversion> {
    let Some(fit) = approximate(|bases| targets(patch, bases), patch.size, tolerance) else {
        bail!("no single surface could be fitted to it")
    };
    let surface = NurbsSurface { origin: patch.origin, ..fit.surface };
    Ok(Conversion { arrangement: Arrangement::Single(PLACEMENT), surfaces: vec![surface], edge_gap: fit.boundary_gap })
}

/// Within the polygon where a lattice of the spans lies, and on its sides wherever the lattice's lines cross them.
fn targets(patch: &PolygonPatch, bases: &[Basis; 2]) -> Vec<Target> {
    let domain = patch.blend.domain();
    let lines = bases.each_ref().map(sample_lines);
    let lattice = lines[0].iter().flat_map(|&u| lines[1].iter().map(move |&v| PLACEMENT.domain_point(Vec2::new(u, v))));
    let inner = lattice.filter(|&at| domain.clamp(at) == at).chain(Grid::new(patch.sides(), 6).points());
    let on_side = |side: usize| {
        let [from, to] = [0.0, 1.0].map(|s| PLACEMENT.parameters(domain.side_point(side, s)));
        let crossings =
            (0..2).flat_map(|axis| lines[axis].iter().map(move |line| (line - from[axis]) / (to[axis] - from[axis])));
        crossings
            .filter(|s| (0.0..1.0).contains(s))
            .chain(steps(32))
            .map(|s| domain.side_point(side, s))
            .collect::<Vec<_>>()
    };
    let target = |at: Vec2, is_on_boundary| Target {
        at: PLACEMENT.parameters(at),
        point: patch.local_position(at),
        is_on_boundary,
    };
    let boundary = (0..patch.sides()).flat_map(on_side).map(|at| target(at, true));
    inner.map(|at| target(at, false)).chain(boundary).collect()
}
