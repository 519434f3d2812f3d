//! The blend functions of the control points that may move. They stay the same from one round to the next.

use rayon::prelude::*;

use crate::error::{Result, ensure};
use crate::math::{Jet, Vec2};
use crate::schemes::domain::Grid;
use crate::schemes::{PolygonPatch, Scheme, s_patch};

/// Dense normal equations take seconds beyond this.
const MAX_UNKNOWNS: usize = 2000;

pub struct Blends {
    pub sites: Vec<Vec2>,
    pub points: Vec<MovablePoint>,
}

pub struct MovablePoint {
    /// Among the interior points and then the center.
    pub index: usize,
    /// Its blend at each site.
    pub weights: Vec<Jet>,
}

impl Blends {
    pub fn new(patch: &PolygonPatch, resolution: usize) -> Result<Self> {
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
        Ok(Self { points: movable.par_iter().enumerate().map(point).collect(), sites })
    }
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
