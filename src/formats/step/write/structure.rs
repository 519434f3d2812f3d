//! The products that a model's bodies make: each part once, however often it is used, within its subassemblies.
//!
//! A model holds every use of a part in its own place, and any may have been moved or changed since it was read. So two are
//! taken for one product if they look alike, and one rigid motion takes all points of the first onto the second.

use std::collections::{BTreeMap, HashMap};

use nalgebra::{Isometry3, Rotation3};

use crate::geometry::Surface;
use crate::math::precision::{NEGLIGIBLE, ROUNDING};
use crate::math::{Bounds, Vec3, largest, max_by_score, reject, scattered, unit};
use crate::model::{Source, Subassembly};
use crate::nurbs::{Brep, BrepFace};
use crate::solve::Solid;

/// Points at which two surfaces without poles are compared.
const PROBES: usize = 5;

pub struct Product {
    pub name: String,
    pub bodies: Vec<Solid>,
    /// An assembly has these, and no bodies.
    pub members: Vec<Member>,
}

#[derive(Clone, Copy)]
pub struct Member {
    /// An earlier one.
    pub product: usize,
    pub placement: Isometry3<f64>,
}

/// All that must be the same in two uses of one part, but for their points.
#[derive(PartialEq, Eq, Hash)]
struct FaceLikeness {
    name: String,
    color: Option<[u64; 3]>,
    source: Source,
    kind: &'static str,
    flipped: bool,
    /// The count of poles and the direction of each edge.
    edges: Vec<(usize, bool)>,
}

struct Builder<'a> {
    brep: &'a Brep,
    products: Vec<Product>,
    /// The products that look so, each with its points.
    parts: HashMap<Vec<FaceLikeness>, Vec<(usize, Vec<Vec3>)>>,
}

/// The last is the whole. What has no name of its own gets the file's.
pub fn products(brep: &Brep, file_name: &str) -> Vec<Product> {
    let mut uses: BTreeMap<u32, Vec<Solid>> = BTreeMap::new();
    for body in brep.bodies() {
        uses.entry(brep.shells[body.shell].source.as_ref().map_or(0, |own| own.occurrence)).or_default().push(body);
    }
    let mut builder = Builder { brep, products: vec![], parts: HashMap::new() };
    let mut placed = vec![];
    for bodies in uses.into_values() {
        let source = brep.shells[bodies[0].shell].source.as_deref();
        let name = source.map(|own| &own.product[..]).filter(|name| !name.is_empty()).unwrap_or(file_name);
        placed.push((source.map_or(&[][..], |own| &own.assemblies), builder.part(name, bodies)));
    }
    let members = builder.members(placed);
    if builder.products.len() > 1 || members.len() > 1 {
        builder.products.push(Product { name: file_name.into(), bodies: vec![], members });
    }
    builder.products
}

impl Builder<'_> {
    fn part(&mut self, name: &str, bodies: Vec<Solid>) -> Member {
        let (mut likeness, mut points) = (vec![], vec![]);
        for shell in bodies.iter().flat_map(Solid::shells).map(|shell| &self.brep.shells[shell]) {
            let source = shell.source.as_deref().cloned().unwrap_or_default();
            let source = Source { occurrence: 0, assemblies: vec![], ..source };
            for face in shell.faces.iter().map(|&face| &self.brep.faces[face]) {
                let edge = |own: &crate::nurbs::BrepCoedge| (self.brep.edges[own.edge].curve.points.len(), own.forward);
                likeness.push(FaceLikeness {
                    name: face.name.clone(),
                    color: face.color.map(|color| color.map(f64::to_bits)),
                    source: source.clone(),
                    kind: face.window.surface().kind(),
                    flipped: face.flipped,
                    edges: face.loops.iter().flatten().map(edge).collect(),
                });
                self.add_points(face, &mut points);
            }
        }
        let alike = self.parts.entry(likeness).or_default();
        let moved =
            |(product, own): &(usize, Vec<Vec3>)| Some(Member { product: *product, placement: motion(own, &points)? });
        alike.iter().find_map(moved).unwrap_or_else(|| {
            alike.push((self.products.len(), points));
            self.products.push(Product { name: name.into(), bodies, members: vec![] });
            Member { product: self.products.len() - 1, placement: Isometry3::identity() }
        })
    }

    fn add_points(&self, face: &BrepFace, points: &mut Vec<Vec3>) {
        for curve in face.loops.iter().flatten().map(|own| &self.brep.edges[own.edge].curve) {
            points.extend(curve.points.iter().copied().chain([curve.point(1.0 / 3.0)]));
        }
        match face.window.surface() {
            Surface::Nurbs(surface) => points.extend(surface.control_points()),
            _ => points.extend(scattered(PROBES).map(|at| face.window.jet(at).value)),
        }
    }

    /// Each of `placed` has the subassemblies that it lies within, from those of this assembly inward.
    fn members(&mut self, placed: Vec<(&[Subassembly], Member)>) -> Vec<Member> {
        let mut members = vec![];
        let mut within: BTreeMap<&Subassembly, Vec<_>> = BTreeMap::new();
        for (assemblies, member) in placed {
            match assemblies.split_first() {
                Some((outer, inner)) => within.entry(outer).or_default().push((inner, member)),
                None => members.push(member),
            }
        }
        for (assembly, placed) in within {
            let own = self.members(placed);
            members.push(self.subassembly(&assembly.name, own));
        }
        members
    }

    /// Its first member decides its axes, so that two uses of it have the same members.
    fn subassembly(&mut self, name: &str, mut members: Vec<Member>) -> Member {
        let placement = members[0].placement;
        let reach = largest(members.iter().map(|own| own.placement.translation.vector.norm())).max(1.0);
        members.iter_mut().for_each(|own| own.placement = placement.inverse() * own.placement);
        let is_same = |(a, b): (&Member, &Member)| {
            let apart = a.placement.inverse() * b.placement;
            a.product == b.product
                && apart.translation.vector.norm() / reach + apart.rotation.imag().norm() < NEGLIGIBLE
        };
        let known = self.products.iter().position(|own| {
            own.name == name && own.members.len() == members.len() && own.members.iter().zip(&members).all(is_same)
        });
        let product = known.unwrap_or_else(|| {
            self.products.push(Product { name: name.into(), bodies: vec![], members });
            self.products.len() - 1
        });
        Member { product, placement }
    }
}

/// The rigid motion that takes each point to its partner, if there is one.
fn motion(from: &[Vec3], to: &[Vec3]) -> Option<Isometry3<f64>> {
    let far = max_by_score(0..from.len(), |&k| (from[k] - from[0]).norm()).filter(|_| from.len() == to.len())?;
    let wide = max_by_score(0..from.len(), |&k| reject(from[k] - from[0], unit(from[far] - from[0])).norm())?;
    let axes = |points: &[Vec3]| {
        let x = unit(points[far] - points[0]);
        let y = unit(reject(points[wide] - points[0], x));
        Isometry3::from_parts(points[0].into(), Rotation3::from_basis_unchecked(&[x, y, x.cross(&y)]).into())
    };
    let motion = axes(to) * axes(from).inverse();
    let allowed = NEGLIGIBLE * Bounds::of(from.iter().copied()).diagonal() + ROUNDING * (from[0].norm() + to[0].norm());
    let arrives = |(from, to): (&Vec3, &Vec3)| (motion.transform_point(&(*from).into()).coords - to).norm() <= allowed;
    from.iter().zip(to).all(arrives).then_some(motion)
}
