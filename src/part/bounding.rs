//! The faces that loops of edges bound on a surface, where the loops' directions are known to be right.
//!
//! Each counter-clockwise loop is the outside of a face, and so is each pair of loops that wind round the surface and face
//! each other. The other loops are holes in those.

use super::layout::{by_height, opens};
use super::trail::Circuit;
use super::{Part, PartCoedge, PartFace, insert_second_half, reverse};
use crate::error::{Result, bail, ensure};
use crate::geometry::{Chart, ChartProjector};
use crate::math::{min_by_score, polygon};

impl Part {
    /// Adds them with their seams, like `template` in all but their loops, and returns their indices. `loops` have the faces
    /// on their left, seen from outside, and know of no cut yet. Fails if they bound nothing on the side that the template calls its outside.
    pub fn add_bounded_faces(
        &mut self,
        chart: &Chart,
        template: &PartFace,
        mut loops: Vec<Vec<PartCoedge>>,
    ) -> Result<Vec<usize>> {
        for cut in &self.cuts {
            loops.iter_mut().for_each(|coedges| insert_second_half(coedges, cut.edge, cut.second));
        }
        if template.flipped {
            loops.iter_mut().for_each(|coedges| reverse(coedges));
        }
        let projector = ChartProjector::new(chart);
        let circuits: Vec<Circuit> = loops.iter().map(|coedges| Circuit::new(self, &projector, coedges)).collect();
        let first = self.faces.len();
        for group in grouped(chart, &circuits)? {
            self.faces
                .push(PartFace { loops: group.into_iter().map(|k| loops[k].clone()).collect(), ..template.clone() });
        }
        for face in first..self.faces.len() {
            let before = self.faces[face].loops.concat();
            self.repair(face, chart)?;
            let PartFace { loops, flipped, .. } = &self.faces[face];
            let after: std::collections::HashSet<&PartCoedge> = loops.iter().flatten().collect();
            ensure!(
                *flipped == template.flipped && before.iter().all(|own| after.contains(own)),
                "a loop runs the wrong way round"
            );
        }
        Ok((first..self.faces.len()).collect())
    }
}

/// The indices of each face's loops.
fn grouped(chart: &Chart, circuits: &[Circuit]) -> Result<Vec<Vec<usize>>> {
    let (outer, holes): (Vec<usize>, Vec<usize>) =
        (0..circuits.len()).filter(|&k| !circuits[k].winds()).partition(|&k| circuits[k].area() > 0.0);
    let mut groups: Vec<Vec<usize>> = outer.iter().map(|&k| vec![k]).collect();
    let axis = usize::from(circuits.iter().all(|circuit| circuit.winding.x == 0.0));
    let mut winding = by_height(circuits, axis);
    if chart.periods[1 - axis].is_some() && winding.first().is_some_and(|&k| !opens(&circuits[k], axis)) {
        winding.rotate_left(1);
    }
    groups.extend(winding.chunk_by(|&lower, _| opens(&circuits[lower], axis)).map(<[usize]>::to_vec));
    // Without any outside, the face is all the rest of a closed surface.
    if groups.is_empty() {
        ensure!(chart.is_closed(), "its loops enclose no part of its surface");
        return Ok(vec![holes]);
    }
    for hole in holes {
        let point = circuits[hole].trails[0].start();
        let surrounds = |&group: &usize| {
            let circuit = &circuits[groups[group][0]];
            let is_within =
                polygon::contains(&[circuit.outline()], point + chart.turns_toward(point, circuit.middle()));
            is_within && circuit.area() > -circuits[hole].area()
        };
        let around = min_by_score((0..outer.len()).filter(surrounds), |&group| circuits[groups[group][0]].area());
        let height = |group: usize| {
            groups[group].iter().map(|&k| (circuits[k].middle() - point)[1 - axis].abs()).fold(f64::MAX, f64::min)
        };
        let band = || min_by_score(outer.len()..groups.len(), |&group| height(group));
        let Some(group) = around.or_else(band) else { bail!("a hole lies outside its face") };
        groups[group].push(hole);
    }
    Ok(groups)
}
