//! Rhino's light form for a profile that is pushed along a line, with or without caps.

use super::archive::Reader;
use super::brep::Faces;
use super::curves::{CurveShape, RhinoCurve};
use crate::error::{Result, bail, ensure};
use crate::geometry::{Axes, Surface};
use crate::limits::{MAX_FACES, MIN_LENGTH};
use crate::math::precision::SIX_DIGITS;
use crate::math::{Curve, EllipticArc, Vec3, angle, check_coordinates, polygon, shapes};
use crate::part::{Part, PartCoedge, PartFace, reverse};

/// An end whose normal has less than this along the path is not mitred: Rhino's own limit.
const MIN_MITRE_COSINE: f64 = 1.0 / 64.0;

/// The least turn that Rhino takes for a kink.
const KINK: f64 = 1f64.to_radians();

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

/// A profile cut where Rhino cuts it: at kinks, where a line ends, and between arcs of different circles.
fn wall_curves(curve: &Curve) -> Vec<Curve> {
    let breaks = curve.basis.breaks();
    let spans: Vec<Curve> = breaks.windows(2).map(|ends| curve.trimmed(ends[0].0, ends[1].0)).collect();
    let allowed = SIX_DIGITS * curve.bounds().diagonal();
    let is_line = |span: &Curve| {
        let ends = [span.start(), span.end()];
        span.points.iter().all(|&point| (polygon::nearest_on_segment(ends, point) - point).norm() <= allowed)
    };
    let center = |span: &Curve| EllipticArc::of(span).filter(EllipticArc::is_circular).map(|arc| arc.center);
    let is_cut = |&k: &usize| {
        let [before, after] = [&spans[k - 1], &spans[k]];
        let are_other_arcs = center(before).zip(center(after)).is_some_and(|(a, b)| (a - b).norm() > allowed);
        let turn = angle(before.to_piecewise().tangent(1.0), after.to_piecewise().tangent(0.0));
        breaks[k].1 >= curve.degree() && (turn > KINK || is_line(before) != is_line(after) || are_other_arcs)
    };
    let cuts: Vec<usize> = [0].into_iter().chain((1..spans.len()).filter(is_cut)).chain([spans.len()]).collect();
    let straightened =
        |piece: Curve| if is_line(&piece) { Curve::bezier(vec![piece.start(), piece.end()]) } else { piece };
    let pieces = cuts.windows(2).map(|ends| curve.trimmed(breaks[ends[0]].0, breaks[ends[1]].0));
    pieces.filter(Curve::has_length).map(straightened).collect()
}

/// One for each line, arc or other smooth stretch. Returns their rims at both ends, along the profile, if that is closed.
fn add_walls(part: &mut Part, profile: &Curve, ends: &[End; 2]) -> Result<Option<[Vec<PartCoedge>; 2]>> {
    let pieces = wall_curves(profile);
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
