//! Rhino's light form for a profile that is pushed along a line, with or without caps.

use super::archive::Reader;
use super::brep::Faces;
use super::curves::{CurveShape, RhinoCurve};
use crate::curves::smooth_parts;
use crate::error::{Result, bail, ensure};
use crate::geometry::{Axes, Surface};
use crate::limits::{MAX_FACES, MIN_LENGTH};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, Vec3, check_coordinates, shapes};
use crate::part::{Part, PartCoedge, PartFace, reverse};

/// An end whose normal has less than this along the path is not mitred: Rhino's own limit.
const MIN_MITRE_COSINE: f64 = 1.0 / 64.0;

/// The plane in which the walls end.
struct End {
    /// Those of the profile, with z along the path.
    axes: Axes,
    /// In those axes.
    normal: Vec3,
}

impl End {
    fn place(&self, point: Vec3) -> Vec3 {
        let [x, y] = [point.x, point.y];
        self.axes.origin + self.axes.vector(Vec3::new(x, y, -(self.normal.x * x + self.normal.y * y) / self.normal.z))
    }
}

pub fn read(reader: &mut Reader) -> Result<Faces> {
    let (mut body, minor) = reader.versioned_chunk()?;
    let profile = RhinoCurve::read(body.object()?)?;
    let (from, to, stretch, up) = (body.point()?, body.point()?, body.interval()?, body.vector()?);
    let is_mitred = [body.flag()?, body.flag()?];
    let normals = [body.vector()?, body.vector()?];
    // The range of the parameter along the path.
    body.skip_numbers(2)?;
    let is_transposed = body.flag()?;
    let count = if minor >= 1 { body.integer()? } else { 1 };
    // Before there were flags, a closed profile always had caps.
    let has_cap = if minor >= 2 { [body.flag()?, body.flag()?] } else { [true; 2] };

    let origins = stretch.map(|t| from.lerp(&to, t));
    check_coordinates(&origins)?;
    let path = origins[1] - origins[0];
    ensure!(path.norm() > MIN_LENGTH, "the extrusion has no length");
    let ends = [0, 1].map(|end| End {
        axes: Axes::new(origins[end], path, up.cross(&path)),
        normal: if is_mitred[end] && normals[end].z > MIN_MITRE_COSINE { normals[end] } else { Vec3::z() },
    });
    let profiles = match &profile.shape {
        CurveShape::Chain { links, .. } if count > 1 => links.iter().collect(),
        _ if count > 1 => bail!("the extrusion lacks its {count} profiles"),
        _ => vec![&profile],
    };
    let mut part = Part::default();
    let mut rims = [vec![], vec![]];
    for profile in profiles {
        if let Some([bottom, top]) = add_walls(&mut part, &profile.whole()?, &ends)? {
            rims[0].push(bottom);
            rims[1].push(top);
        }
    }
    for (end, mut loops) in rims.into_iter().enumerate().filter(|(end, loops)| has_cap[*end] && !loops.is_empty()) {
        let End { axes, normal } = &ends[end];
        let outward = axes.vector(*normal) * if end == 0 { -1.0 } else { 1.0 };
        loops.iter_mut().filter(|_| end == 0).for_each(|coedges| reverse(coedges));
        let plane = Surface::Plane(Axes::new(axes.origin, outward, axes.x)).checked()?;
        part.faces.push(PartFace { loops, ..PartFace::on(plane, false) });
    }
    for (index, face) in part.faces.iter_mut().enumerate() {
        (face.label, face.flipped) = (format!("face {index}"), is_transposed);
    }
    Ok(Faces { part, lost: vec![] })
}

/// One for each stretch between kinks. Returns their rims at both ends, along the profile, if that is closed.
fn add_walls(part: &mut Part, profile: &Curve, ends: &[End; 2]) -> Result<Option<[Vec<PartCoedge>; 2]>> {
    let pieces = smooth_parts(profile);
    ensure!(part.faces.len() + pieces.len() <= MAX_FACES, "there are more than {MAX_FACES} faces");
    let is_closed = (profile.start() - profile.end()).norm() <= SIX_DIGITS * profile.bounds().diagonal();
    let mut posts = vec![];
    for corner in pieces.iter().map(Curve::start).chain((!is_closed).then(|| profile.end())) {
        let [bottom, top] = ends.each_ref().map(|end| end.place(corner));
        let vertices = [bottom, top].map(|point| part.add_vertex(point));
        posts.push(part.add_edge(vertices, shapes::line(bottom, top)?));
    }
    let mut rims = [vec![], vec![]];
    for (k, piece) in pieces.iter().enumerate() {
        let [left, right] = [posts[k], posts[(k + 1) % posts.len()]];
        let [bottom, top] = [0, 1].map(|end| {
            let vertices = [left, right].map(|post| part.edges[post].ends[end]);
            PartCoedge::along(part.add_edge(vertices, piece.mapped(|point| ends[end].place(point))))
        });
        rims[0].push(bottom);
        rims[1].push(top);
        let axes = ends[0].axes;
        let surface = Surface::extruded(&piece.mapped(|point| axes.origin + axes.vector(point)), axes.z).checked()?;
        // Laying the face out turns it over if the surface faces the other way.
        let loops = vec![vec![bottom, PartCoedge::along(right), top.opposite(), PartCoedge::along(left).opposite()]];
        part.faces.push(PartFace { loops, ..PartFace::on(surface, false) });
    }
    Ok(is_closed.then_some(rims))
}
