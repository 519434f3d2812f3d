//! The guides and the loops of one wall, on sections that are in order.

use super::cutting::{CutSection, SAME_GUIDE, close_ring, columns, cut_section};
use super::guided::{DrawnGuide, edge_between};
use super::matching::Matching;
use super::section::Section;
use super::spline::{Station, guide};
use super::{Loft, LoftWalls};
use crate::error::Result;
use crate::math::{Curve, Vec3, min_by_score, unit};
use crate::model::{Coedge, Model, VertexId};
use crate::solve;

/// A ring's guides are interpolated through so many more stations each way. An end's influence falls fourfold with each.
const OVERLAP: usize = 14;
/// A curve of a face that reaches a section within this cosine of a right angle is carried on by the guide there.
const SQUARE_ENOUGH: f64 = 0.7;

/// A section, or a tip, as the guides cross it.
struct Row<'a> {
    section: Option<&'a Section>,
    /// For each guide.
    fractions: Vec<f64>,
    cut: CutSection,
}

impl Row<'_> {
    fn tip(model: &mut Model, point: Vec3, like: &Self) -> Self {
        let vertices = vec![model.add_vertex(point); like.cut.vertices.len()];
        let stretches = vec![vec![]; like.cut.stretches.len()];
        Self { section: None, fractions: vec![], cut: CutSection { vertices, stretches } }
    }

    /// The same with each guide in the place of the one `shift` before it.
    fn turned(&self, shift: usize) -> Self {
        let (mut fractions, mut vertices) = (self.fractions.clone(), self.cut.vertices.clone());
        let mut stretches = self.cut.stretches.clone();
        fractions.rotate_left(shift);
        vertices.rotate_left(shift);
        stretches.rotate_left(shift);
        Self { section: self.section, fractions, cut: CutSection { vertices, stretches } }
    }

    /// A tip is one for every guide.
    fn is_corner(&self, column: usize) -> bool {
        let is_here =
            |fraction: f64| ((fraction - self.fractions[column] + 0.5).rem_euclid(1.0) - 0.5).abs() < SAME_GUIDE;
        self.section.is_none_or(|own| own.features.iter().any(|feature| feature.is_corner && is_here(feature.fraction)))
    }
}

pub fn add(
    model: &mut Model,
    sections: &[Section],
    tips: [Option<Vec3>; 2],
    loft: &Loft,
    walls: &mut LoftWalls,
) -> Result<()> {
    let count = sections.len();
    let matchings: Vec<Matching> = sections.windows(2).map(|pair| Matching::new(model, &pair[0], &pair[1])).collect();
    let mut columns = columns(sections, &matchings);
    let closing = loft.is_periodic.then(|| Matching::new(model, &sections[count - 1], &sections[0]));
    let shift = closing.map(|closing| close_ring(&mut columns, sections, &closing));
    let mut rows = vec![];
    for (k, section) in sections.iter().enumerate() {
        let fractions: Vec<f64> = columns.iter().map(|fractions| fractions[k]).collect();
        rows.push(Row { section: Some(section), cut: cut_section(model, section, &fractions)?, fractions });
    }
    if let Some(point) = tips[0] {
        rows.insert(0, Row::tip(model, point, &rows[0]));
    }
    rows.extend(tips[1].map(|point| Row::tip(model, point, &rows[0])));

    let lofted = match shift {
        None => lofted_guides(model, &rows, loft.is_tangent)?,
        Some(shift) => {
            let row = |k: isize| {
                let turns = k.div_euclid(count as isize) * shift as isize;
                rows[k.rem_euclid(count as isize) as usize].turned(turns.rem_euclid(columns.len() as isize) as usize)
            };
            let coil: Vec<Row> = (-(OVERLAP as isize)..=(count + OVERLAP) as isize).map(row).collect();
            let guides = lofted_guides(model, &coil, false)?;
            rows.push(rows[0].turned(shift));
            guides.into_iter().map(|guide| guide[OVERLAP..OVERLAP + count].to_vec()).collect()
        }
    };
    for row in [&rows[0], &rows[rows.len() - 1]].into_iter().filter(|_| loft.is_tangent) {
        let edges = row.cut.stretches.iter().flatten().map(|coedge| coedge.edge);
        walls.tangent.extend(edges.filter(|&edge| !model.is_bare(edge)));
    }
    for (bay, pair) in rows.windows(2).enumerate() {
        let curves: Vec<&Curve> = lofted.iter().map(|guide| &guide[bay]).collect();
        add_bay(model, [&pair[0], &pair[1]], &curves, walls);
    }
    Ok(())
}

/// For each guide, its curve over each bay.
fn lofted_guides(model: &Model, rows: &[Row], is_tangent: bool) -> Result<Vec<Vec<Curve>>> {
    let point = |row: usize, column: usize| model.vertices()[&rows[row].cut.vertices[column]];
    let (last, columns) = (rows.len() - 1, 0..rows[0].cut.vertices.len());
    let middle = |row: usize| rows[row].section.map_or(point(row, 0), |section| section.middle);
    // All guides share one parameter, as the curves of a skinned surface do.
    let mut sites = vec![0.0];
    for row in 0..last {
        sites.push(sites[row] + columns.clone().map(|k| (point(row + 1, k) - point(row, k)).norm()).sum::<f64>());
    }
    let station = |row: usize, column: usize| {
        let onward = middle((row + 1).min(last)) - middle(row.saturating_sub(1));
        let leaving = (is_tangent && (row == 0 || row == last)).then(|| leaving(model, &rows[row], column)).flatten();
        Station {
            point: point(row, column),
            site: sites[row],
            middle: middle(row),
            normal: rows[row].section.and_then(Section::plane).map(|normal| normal * normal.dot(&onward).signum()),
            direction: leaving.map(|direction| if row == 0 { direction } else { -direction }),
        }
    };
    columns.clone().map(|column| guide(&(0..=last).map(|row| station(row, column)).collect::<Vec<_>>())).collect()
}

/// The direction in which the face on a section runs on beyond a guide's vertex: that of the curve which ends there, or
/// else at right angles to the section.
fn leaving(model: &Model, row: &Row, column: usize) -> Option<Vec3> {
    let vertex: VertexId = row.cut.vertices[column];
    let is_own = |exit: &Coedge| row.cut.stretches.iter().flatten().any(|own| own.edge == exit.edge);
    let along = model.exits(vertex).find(|exit| is_own(exit) && !model.is_bare(exit.edge))?;
    let id = model.faces_on(along.edge)[0];
    let (face, patch) = (model.face(id), solve::patch(model, id).ok()?);
    let normal = patch.sample(patch.closest(model.vertices()[&vertex], &patch.landmarks())).normal;
    let is_on_left = face.coedges().any(|own| own == along);
    let square = unit(model.curve_of(along).tangent(0.0).cross(&normal)) * if is_on_left { 1.0 } else { -1.0 };
    let ending = model.exits(vertex).filter(|exit| !is_own(exit) && !model.is_bare(exit.edge));
    let straightest = min_by_score(ending.map(|exit| -model.curve_of(exit).tangent(0.0)), |own| -own.dot(&square));
    Some(straightest.filter(|own| own.dot(&square) > SQUARE_ENOUGH).unwrap_or(square))
}

fn add_bay(model: &mut Model, rows: [&Row; 2], curves: &[&Curve], walls: &mut LoftWalls) {
    let ends = |column: usize| rows.map(|row| row.cut.vertices[column]);
    let existing: Vec<Option<Coedge>> =
        (0..curves.len()).map(|k| edge_between(model, ends(k)[0], ends(k)[1])).collect();
    let drawn = existing.iter().zip(curves).find_map(|(coedge, &lofted)| {
        Some((DrawnGuide { drawn: model.curve_of((*coedge)?), lofted: lofted.clone() }, rows[0].section?))
    });
    let mut guides = vec![];
    for (column, &curve) in curves.iter().enumerate() {
        let guide = existing[column].unwrap_or_else(|| {
            let shaped = drawn.as_ref().map(|(drawn, section)| drawn.shaped(curve, section));
            Coedge { edge: model.add_edge(ends(column), shaped.as_ref().unwrap_or(curve)), reversed: false }
        });
        walls.creases.extend(rows.iter().all(|row| row.is_corner(column)).then_some(guide.edge));
        walls.pointed.extend(rows.iter().any(|row| row.section.is_none()).then_some(guide.edge));
        guides.push(guide);
    }
    for (column, (near, far)) in rows[0].cut.stretches.iter().zip(&rows[1].cut.stretches).enumerate() {
        let (up, down) = (guides[(column + 1) % guides.len()], guides[column].opposite());
        let back = far.iter().rev().map(|coedge| coedge.opposite());
        walls.loops.push(near.iter().copied().chain([up]).chain(back).chain([down]).collect());
    }
}
