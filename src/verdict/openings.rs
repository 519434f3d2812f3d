//! Telling the openings of a body from the border of a sheet, which is no fault.
//!
//! A shell is a sheet if its largest rim is about as large as itself. Every other rim is an opening, unless it was cut into
//! one face on purpose.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use rayon::prelude::*;

use crate::analysis::Facets;
use crate::diagnostics::{Diagnostic, Finding};
use crate::math::{Bounds, vector_area};
use crate::model::{EdgeId, FaceId, Model};
use crate::regions;
use crate::regions::Rim;
use crate::solve::{Body, Shell};

/// The largest rim of a shell is an opening, and not just where a sheet ends, if a lid on it would have less than this
/// fraction of the shell's area. A hemisphere has a half, a squat pyramid up to the first. A rim in no plane must be narrower.
const FLAT_OPENING: f64 = 0.75;
const WARPED_OPENING: f64 = 0.35;
/// A rim that is smaller across than this fraction of its shell is an opening, whichever way the surface runs into it.
const NARROW_OPENING: f64 = 0.5;

pub fn check(model: &Model, body: &Body) -> Vec<Diagnostic> {
    if body.shells.iter().all(|shell| shell.closed) {
        return vec![];
    }
    let shells = body.shells.iter().enumerate();
    let shell_of: BTreeMap<FaceId, usize> =
        shells.flat_map(|(index, shell)| shell.faces.iter().map(move |&face| (body.faces[face].id, index))).collect();
    let in_inner_loops: BTreeSet<EdgeId> =
        model.faces().values().flat_map(|face| face.holes.iter().flatten()).map(|coedge| coedge.edge).collect();
    let mut rims = regions::rims(model);
    rims.sort_by(|a, b| b.size().total_cmp(&a.size()));
    let mut is_sheet: BTreeMap<usize, bool> = BTreeMap::new();
    let mut found = vec![];
    for rim in rims {
        let face = model.faces_on(rim.coedges[0].edge)[0];
        let Some(&shell) = shell_of.get(&face) else { continue };
        let is_inner = rim.edges().any(|edge| in_inner_loops.contains(&edge));
        // In a solid part, a free inner loop is where a bore or a boss has been lost.
        let is_cut_out = is_inner && (!model.face(face).is_fixed() || is_sheet.get(&shell) == Some(&true));
        // A part's lone face is a sheet, however many borders it has.
        if is_cut_out || (model.face(face).is_fixed() && body.shells[shell].faces.len() == 1) {
            continue;
        }
        if let Entry::Vacant(largest) = is_sheet.entry(shell)
            && *largest.insert(!is_inner && is_border(body, &body.shells[shell], &rim))
        {
            continue;
        }
        found.push(Finding::Opening { size: rim.size() }.at(Bounds::of(rim.outline()).center()).on_edges(rim.edges()));
    }
    found
}

/// For the largest rim of a shell.
fn is_border(body: &Body, shell: &Shell, rim: &Rim) -> bool {
    if rim.size() < NARROW_OPENING * body.bounds_of(&shell.faces).diagonal() {
        return false;
    }
    // The warped rim of a sheet can enclose little, and still be no opening.
    if shell.faces.len() == 1 || !rim.is_hole() {
        return true;
    }
    let fraction = if rim.plane.is_some() { FLAT_OPENING } else { WARPED_OPENING };
    let areas: Vec<f64> = shell.faces.par_iter().map(|&face| Facets::new(&body.faces[face]).area()).collect();
    vector_area(&rim.outline()).norm() >= fraction * areas.iter().sum::<f64>()
}
