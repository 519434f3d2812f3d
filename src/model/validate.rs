//! What holds for every model, with one check for each invariant. A scene file is checked as it is read, and the tests
//! check the whole model after every edit.

use std::collections::BTreeSet;

use super::{EdgeId, Face, FaceId, Model};
use crate::error::{Result, bail, ensure};
use crate::schemes::Scheme;

/// An invariant of one face, which gives the reason if it does not hold.
type FaceCheck = fn(&Model, &Face) -> Result<()>;

/// Each may rely on those before it.
const FACE_CHECKS: [FaceCheck; 7] = [
    edges_exist,
    loops_close,
    only_seams_repeat,
    edges_have_two_faces_at_most,
    neighbours_agree,
    trims_match_loops,
    bridges_have_rails,
];

impl Model {
    pub fn validate_face(&self, id: FaceId) -> Result<()> {
        FACE_CHECKS.iter().try_for_each(|check| check(self, self.face(id)))
    }

    #[cfg(any(test, debug_assertions))]
    pub fn validate(&self) -> Result<()> {
        for (&id, edge) in &self.edges {
            let has_ends = edge.ends.iter().all(|end| self.vertices.contains_key(end));
            ensure!(has_ends, "{}: one of its vertices is missing", edge.label(id));
        }
        for (&id, face) in self.faces.iter().chain(&self.wholes) {
            self.validate_face(id).map_err(|error| error.about(face.label(id)))?;
        }
        self.validate_divisions()
    }

    /// Inlaid curves lie on wholes, pieces are bounded by those and by their whole's own curves, and taking the divisions
    /// back leaves a valid model without any.
    pub fn validate_divisions(&self) -> Result<()> {
        for (&id, edge) in &self.edges {
            let has_whole = edge.inlay.as_ref().is_none_or(|inlay| self.wholes.contains_key(&inlay.whole));
            ensure!(has_whole, "{} lies on a patch that is not there, or not divided", edge.label(id));
        }
        for (&id, face) in self.faces.iter().filter(|(_, face)| face.whole().is_some()) {
            ensure!(self.lies_in_its_whole(face), "{} is no piece of the patch that it names", face.label(id));
        }
        for (&id, whole) in &self.wholes {
            ensure!(!whole.is_fixed() && whole.ring_seam().is_none(), "{} cannot have pieces", whole.label(id));
            let layer = self.deciding_layer(id);
            ensure!(layer.faces.contains_key(&id), "{} lies on its own pieces", whole.label(id));
            layer.validate_face(id).map_err(|error| error.about(whole.label(id)))?;
        }
        Ok(())
    }

    /// Whether a piece is bounded only by its whole's curves and by those inlaid in that.
    pub fn lies_in_its_whole(&self, piece: &Face) -> bool {
        let Some((&id, whole)) = piece.whole().and_then(|id| self.wholes.get_key_value(&id)) else { return false };
        let is_inlaid = |edge: EdgeId| self.edge(edge).inlay.as_ref().is_some_and(|inlay| inlay.whole == id);
        piece.flipped == whole.flipped
            && piece.coedges().all(|own| is_inlaid(own.edge) || whole.coedges().any(|other| other == own))
    }
}

fn edges_exist(model: &Model, face: &Face) -> Result<()> {
    match face.edges().find(|edge| !model.edges.contains_key(edge)) {
        Some(edge) => bail!("there is no curve {}", edge.0),
        None => Ok(()),
    }
}

fn loops_close(model: &Model, face: &Face) -> Result<()> {
    for coedges in face.loops() {
        ensure!(!coedges.is_empty(), "a hole has no curve");
        for (&this, &next) in coedges.iter().zip(coedges.iter().cycle().skip(1)) {
            let meets = model.end_of(this) == model.start_of(next);
            ensure!(meets, "curve {} does not start where curve {} ends", next.edge.0, this.edge.0);
        }
    }
    Ok(())
}

fn only_seams_repeat(_: &Model, face: &Face) -> Result<()> {
    let ring_seam = face.ring_seam().and_then(|seam| face.edges().nth(seam)).filter(|_| face.scheme == Scheme::Spline);
    let mut seen = BTreeSet::new();
    for coedge in face.coedges() {
        let may_be_seam = face.is_fixed() || Some(coedge.edge) == ring_seam;
        let is_seam = seen.contains(&coedge.opposite());
        ensure!(seen.insert(coedge) && (may_be_seam || !is_seam), "it runs along curve {} twice", coedge.edge.0);
    }
    Ok(())
}

fn edges_have_two_faces_at_most(model: &Model, face: &Face) -> Result<()> {
    match face.edges().find(|&edge| model.faces_on(edge).len() > 2) {
        Some(edge) => bail!("curve {} already has two patches", edge.0),
        None => Ok(()),
    }
}

fn neighbours_agree(model: &Model, face: &Face) -> Result<()> {
    match face.edges().find(|&edge| !model.is_oriented_across(edge)) {
        Some(edge) => bail!("it faces the other way than its neighbour across curve {}", edge.0),
        None => Ok(()),
    }
}

fn trims_match_loops(_: &Model, face: &Face) -> Result<()> {
    let fits = face.solved.as_ref().is_none_or(|solved| face.fits(&solved.surface));
    ensure!(fits, "its surface does not have one trim curve for each of its curves");
    Ok(())
}

fn bridges_have_rails(_: &Model, face: &Face) -> Result<()> {
    ensure!(
        face.bridge.is_none() || face.may_be_bridge(),
        "it is no bridge: its sides are not rims and single rails in turn"
    );
    Ok(())
}
