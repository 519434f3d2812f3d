//! The blend functions of the control points that may move, and of the ribbons' weights. They stay the same from one round to the next.

use rayon::prelude::*;

use super::PatchDesign;
use crate::error::{Result, ensure};
use crate::math::{Jet, Jet3, Vec2};
use crate::schemes::domain::Grid;
use crate::schemes::{PolygonPatch, Scheme, s_patch};

/// Dense normal equations take seconds beyond this.
const MAX_UNKNOWNS: usize = 2000;

pub struct Blends {
    pub sites: Vec<Vec2>,
    pub points: Vec<MovablePoint>,
    /// For each ribbon: the displacement at each site when its weight grows by 1 / size.
    pub ribbons: Vec<Vec<Jet3>>,
}

pub struct MovablePoint {
    /// Among the interior points and then the center.
    pub index: usize,
    /// Its blend at each site.
    pub weights: Vec<Jet>,
}

impl Blends {
    /// `patch` is that of the design.
    pub fn new(design: &PatchDesign, patch: &PolygonPatch, resolution: usize) -> Result<Self> {
        let movable = movable_slots(patch);
        let sites = Grid::new(patch.sides(), resolution).points();
        let count = movable.len();
        ensure!(count <= MAX_UNKNOWNS, Unsupported: "it has {count} free points; at most {MAX_UNKNOWNS} can be optimised");
        let mut column_of = vec![None; patch.controls.points.len()];
        for (column, Movable { slots, .. }) in movable.iter().enumerate() {
            slots.iter().for_each(|&slot| column_of[slot] = Some(column));
        }
        let row = |at: &Vec2| {
            let (u, v) = Jet::variables(at.x, at.y);
            let mut row = vec![Jet::default(); count];
            patch.blend.point_weights(u, v, |slot, weight| {
                column_of[slot].into_iter().for_each(|column| row[column] += weight)
            });
            row
        };
        let rows: Vec<Vec<Jet>> = sites.par_iter().map(row).collect();
        let point = |(column, &Movable { index, .. }): (usize, &Movable)| MovablePoint {
            index,
            weights: rows.iter().map(|row| row[column]).collect(),
        };
        let ribbons = if design.scheme.blends_ribbons() { ribbon_blends(design, patch, &sites)? } else { vec![] };
        Ok(Self { points: movable.par_iter().enumerate().map(point).collect(), ribbons, sites })
    }
}

fn ribbon_blends(design: &PatchDesign, patch: &PolygonPatch, sites: &[Vec2]) -> Result<Vec<Vec<Jet3>>> {
    let pinned = design.pinned(patch);
    let heavier = |side: usize| {
        let mut heavier = pinned.clone();
        heavier.ribbons[side].weight += 1.0;
        heavier.patch()
    };
    let heavier: Vec<PolygonPatch> = (0..patch.sides()).map(heavier).collect::<Result<_>>()?;
    let rows = patch.displacements(&heavier, sites);
    Ok((0..patch.sides()).map(|side| rows.iter().map(|row| row[side] * (1.0 / patch.size)).collect()).collect())
}

struct Movable {
    /// As [`MovablePoint::index`].
    index: usize,
    /// A point that two sides share has two.
    slots: [usize; 2],
}

/// The points that leave sides and tangent planes alone.
fn movable_slots(patch: &PolygonPatch) -> Vec<Movable> {
    let all = patch.free.iter().copied().chain(patch.center_slot().map(|slot| [slot; 2]));
    let all = all.enumerate().map(|(index, slots)| Movable { index, slots });
    match patch.scheme() {
        // Warren's free points include those that set its tangent planes.
        Scheme::Warren => vec![],
        Scheme::SPatch => {
            let labels = s_patch::labels(patch.sides(), patch.blend.degree);
            all.filter(|Movable { slots, .. }| !s_patch::sets_tangent_plane(&patch.blend, &labels.labels[slots[0]]))
                .collect()
        }
        _ => all.collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::schemes::Settings;
    use crate::schemes::tests::random_frame;

    #[test]
    fn a_ribbon_blend_is_what_a_heavier_ribbon_adds() {
        let frame = random_frame(&mut fastrand::Rng::with_seed(4), 5, 5);
        for scheme in Scheme::all().filter(|scheme| scheme.is_polygonal() && scheme.blends_ribbons()) {
            let design = PatchDesign { scheme, ribbons: frame.ribbons(), settings: Settings::default() };
            let patch = design.patch().unwrap();
            let blends = Blends::new(&design, &patch, 4).unwrap();
            let mut heavier = design.pinned(&patch);
            heavier.ribbons[2].weight += 0.25;
            let heavier = heavier.patch().unwrap();
            for k in Grid::new(5, 4).inner_indices() {
                let added = heavier.jet(blends.sites[k]) - patch.jet(blends.sites[k]);
                let error = added - blends.ribbons[2][k] * (0.25 * patch.size);
                assert!(error.parts().iter().all(|part| part.norm() < 1e-9 * patch.size), "{scheme}: {error:?}");
            }
        }
    }
}
