//! Warren's patch as rational Bézier surfaces.

use super::NurbsSurface;
use super::polynomial::Polynomial;
use crate::schemes::{PolygonPatch, warren};

/// Σ weight · point · Π factor_j^(exponent_j), for the exponents that `exponents` reads from each label.
fn monomials<const N: usize>(
    patch: &PolygonPatch,
    factors: [[f64; 4]; N],
    exponents: impl Fn(&[usize]) -> [usize; N],
) -> NurbsSurface {
    let lattice = warren::lattice(patch.sides(), patch.blend.degree);
    let powers = factors.map(|factor| Polynomial::bilinear(factor).powers(3 * patch.blend.degree));
    let term = |slot: usize| {
        let exponents = exponents(&lattice.labels[slot].map(usize::from));
        Polynomial::product(powers.iter().zip(exponents).map(|(powers, exponent)| &powers[exponent]))
            .along(patch.controls.points[slot].push(1.0) * lattice.factors[slot])
    };
    Polynomial::sum((0..lattice.count()).map(term)).into_surface(patch.origin)
}

/// The paper's form: the uncut triangle under λ = ((1 − v) u, u v, 1 − u). The cut corners have weight zero.
pub fn triangle(patch: &PolygonPatch) -> NurbsSurface {
    let sides = if patch.sides() == 3 { [0, 1, 2] } else { [0, 2, 4] };
    monomials(patch, [[0.0, 0.0, 0.0, 1.0], [1.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]], |label| {
        sides.map(|side| label[side])
    })
}

/// The part around the corner where `side` starts. With the distances from all other sides set to 1, those from the
/// corner's two run from 0 to 1 over exactly this part; u / (2 − u) makes u proportional to the side's parameter.
pub fn kite(patch: &PolygonPatch, side: usize) -> NurbsSurface {
    let lattice = warren::lattice(patch.sides(), patch.blend.degree);
    let previous = patch.blend.domain().before(side);
    let highest = |side: usize| lattice.labels.iter().map(|label| usize::from(label[side])).max().unwrap_or(0);
    let (p, q) = (highest(previous), highest(side));
    let factors = [[0.0, 0.0, 1.0, 1.0], [2.0, 2.0, 1.0, 1.0], [0.0, 1.0, 0.0, 1.0], [2.0, 1.0, 2.0, 1.0]];
    monomials(patch, factors, |label| [label[previous], p - label[previous], label[side], q - label[side]])
}
