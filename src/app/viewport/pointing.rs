//! The tools that act where they point: filling a loop, inserting into or splitting a curve, and pinning a surface.

use bevy_egui::egui::{Pos2, Response};

use super::{HIGHLIGHT, Pane, Tool};
use crate::app::selection::Item;
use crate::app::studio::Studio;
use crate::math::{Vec3, mean, min_by_score, reflect, short_point};
use crate::scene::{Edit, Handle};

/// By the even-odd rule.
fn encloses(pane: &Pane, outline: &[Vec3], at: Pos2) -> bool {
    let polygon: Vec<Pos2> = outline.iter().filter_map(|&point| pane.project(point)).collect();
    let crosses = |pair: &&[Pos2]| {
        (pair[0].y > at.y) != (pair[1].y > at.y)
            && pair[0].lerp(pair[1], (at.y - pair[0].y) / (pair[1].y - pair[0].y)).x > at.x
    };
    polygon.windows(2).filter(crosses).count() % 2 == 1
}

impl Studio<'_, '_> {
    pub(super) fn point_at_loop(&mut self, pane: &Pane, response: &Response) {
        self.findings.want_open_loops(&self.model);
        let Some(loops) =
            self.findings.open_loops.value().filter(|_| self.findings.open_loops.is_for(&self.model.state()))
        else {
            return;
        };
        if loops.is_empty() {
            self.tools.hint = "No loop is open. To fill one that is not offered, select its curves and choose Model > Fill selected curves.".into();
        }
        loops
            .iter()
            .take(500)
            .for_each(|(_, outline)| pane.line(outline.iter().copied(), 1.5, HIGHLIGHT.gamma_multiply(0.45)));
        let under =
            loops.iter().filter(|(_, outline)| response.hover_pos().is_some_and(|at| encloses(pane, outline, at)));
        let Some((uses, outline)) =
            min_by_score(under, |(_, outline)| pane.camera.depth(mean(outline.iter().copied())))
        else {
            return;
        };
        pane.line(outline.iter().copied(), 4.0, HIGHLIGHT);
        if response.clicked() {
            let edit = Edit::Fill(uses.clone());
            self.edit(edit);
        }
    }

    /// The new pin is left selected, ready to be dragged.
    pub(super) fn point_at_surface(&mut self, pane: &Pane, response: &Response) {
        self.paint_handles(pane, &self.handles(pane.scheme), None);
        let Some(hit) = response.hover_pos().and_then(|at| self.surface_at(pane, at)) else { return };
        let place = hit.sample.position;
        pane.label(place, "Pin".into(), HIGHLIGHT);
        self.tools.readout = short_point(place);
        let network = self.model.network();
        let pin = Handle::Pin(hit.face, network.face(hit.face).through.pins.len());
        let on_original = network.mirror().filter(|_| hit.mirrored).map_or(place, |axis| reflect(place, axis));
        if response.clicked() && self.edit(Edit::AddPin(hit.face, on_original)) {
            [Item::Face(hit.face), Item::Handle(pin)]
                .into_iter()
                .for_each(|item| self.selection.pick(Some(item), false));
            self.tools.switch_to(Tool::Select);
        }
    }

    pub(super) fn point_at_curve(&mut self, pane: &Pane, response: &Response) {
        self.paint_controls(pane);
        self.paint_handles(pane, &self.handles(pane.scheme), None);
        let Some(hit) = response.hover_pos().and_then(|at| self.curve_at(pane, at)) else { return };
        let splitting = self.tools.tool == Tool::Split;
        pane.label(hit.point, if splitting { "Split" } else { "Insert" }.into(), HIGHLIGHT);
        self.tools.readout = short_point(hit.point);
        if response.clicked()
            && self.edit(if splitting { Edit::SplitEdge } else { Edit::InsertPoint }(hit.edge, hit.parameter))
        {
            self.selection.pick(Some(Item::Edge(hit.edge)), false);
        }
    }
}
