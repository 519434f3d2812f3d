//! Doing one step on the bodies of a stage.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::stage::Made;
use super::{Action, Curves, Cutter, Pick, Stage, Step, corners};
use crate::analysis::{Facets, clashes_of_new};
use crate::diagnostics::{Finding, Task};
use crate::error::{Result, bail, ensure};
use crate::math::{Bounds, Curve, Vec3, reflect, short_point, unit};
use crate::model::{FaceId, Model};
use crate::operations::Context;
use crate::solids::boolean::Overlay;
use crate::solids::profile::Chain;
use crate::solids::rounds::{RoundProfile, Rounding, round};
use crate::solids::{Maker, Origin, Shape, add_shapes, cutters, relief, shapes_of, sweeps, walls};
use crate::solve;

/// A body is its own mirror image if its box is, to within this fraction of its size.
const SYMMETRIC: f64 = 0.02;

struct Worker<'a, 'b> {
    stage: &'a Stage,
    maker: Maker,
    bodies: Vec<Shape>,
    /// A point on the rim of each corner that is to get a patch.
    open_corners: Vec<Vec3>,
    context: &'a mut Context<'b>,
}

pub(super) fn perform(stage: &Stage, step: &Step, context: &mut Context) -> Result<Made> {
    step.action.check()?;
    let bodies = stage.shapes()?.to_vec();
    let mut worker = Worker { stage, maker: Maker(step.id), bodies, open_corners: vec![], context };
    worker.work(&step.action)?;
    let Worker { bodies, open_corners, .. } = worker;
    let mut made = Made::empty();
    made.origins.extend(add_shapes(&mut made.model, &bodies));
    if let Action::Round { corners, rounding, .. } = &step.action {
        corners::fill(
            &mut made,
            step.id,
            &open_corners,
            corners.scheme,
            rounding.profile == RoundProfile::Chamfer,
            context,
        )?;
    }
    name_faces(&mut made, &stage.skin, step);
    // Cuts and joins only take faces away, and trim them where they meet.
    if !matches!(step.action, Action::Cut { .. } | Action::Join { .. }) {
        check_clashes(&made, step.id)?;
    }
    Ok(made)
}

/// Their ids would mean nothing to a designer, so they are called after the patch or the step that they come from.
fn name_faces(Made { model, origins }: &mut Made, skin: &Model, step: &Step) {
    for (&id, origin) in origins.iter() {
        let of_skin = match *origin {
            Origin::Skin(own) | Origin::Image(own) => {
                skin.faces().get(&FaceId(own)).map(|face| face.label(FaceId(own)))
            }
            Origin::Step(..) => None,
        };
        if model.face(id).name.is_empty() {
            model.change_face(id, |face| face.name = of_skin.unwrap_or_else(|| format!("Face of {}", step.label())));
        }
    }
}

impl Worker<'_, '_> {
    fn work(&mut self, action: &Action) -> Result<()> {
        let makes_a_body = matches!(action, Action::Extrude { .. } | Action::Revolve { .. } | Action::Sweep { .. });
        ensure!(makes_a_body || !self.bodies.is_empty(), NotFound: "there is no surface to work on");
        let (maker, skin) = (self.maker, &self.stage.skin);
        match action {
            Action::Cut { cutter, split } => self.cut(cutter, *split),
            Action::Relief { outline, along, depth } => self.relief(outline, unit(*along), *depth),
            Action::Join { with, bodies } => self.join(with.as_deref(), bodies),
            Action::Round { edges, rounding, .. } => self.round(edges, *rounding),
            Action::Thicken { wall, open, outward, bodies } => self.thicken(*wall, open, *outward, bodies),
            &Action::Extrude { ref profile, along, length, draft } => self
                .add_swept(profile, |chains, image| sweeps::extrude(chains, image(unit(along) * length), draft, maker)),
            &Action::Revolve { ref profile, origin, axis, angle } => self.add_swept(profile, |chains, image| {
                // A reflection reverses the sense of a turn.
                let [x, y, z] = [Vec3::x(), Vec3::y(), Vec3::z()].map(image);
                sweeps::revolve(chains, image(origin), image(unit(axis)), angle * x.cross(&y).dot(&z), maker)
            }),
            Action::Sweep { profile, rails } => self.add_swept(profile, |chains, image| {
                let rails: Vec<Curve> = rails.completed(skin)?.iter().map(|rail| rail.mapped(image)).collect();
                sweeps::sweep(chains, &Chain::all_of(&rails)?, maker)
            }),
        }
    }

    fn bounds(&self) -> Bounds {
        self.bodies.iter().map(Shape::bounds).fold(Bounds::of([]), Bounds::union)
    }

    fn imported(&self, model: &Model) -> Result<Vec<Shape>> {
        let bodies = shapes_of(model, |id, is_image| {
            self.maker.origin(if is_image { Origin::Image(id.0) } else { Origin::Skin(id.0) })
        })?;
        ensure!(!bodies.is_empty(), InvalidValue: "the other file has no surface");
        Ok(bodies)
    }

    /// Takes these bodies out of the others.
    fn take(&mut self, taken: &BTreeSet<usize>) -> Vec<Shape> {
        let (own, others) = std::mem::take(&mut self.bodies)
            .into_iter()
            .enumerate()
            .partition::<Vec<_>, _>(|own| taken.contains(&own.0));
        self.bodies = others.into_iter().map(|own| own.1).collect();
        own.into_iter().map(|own| own.1).collect()
    }

    fn cut(&mut self, cutter: &Cutter, split: bool) -> Result<()> {
        let with_split = |tools: Vec<Shape>| tools.into_iter().map(|tool| (tool, split)).collect();
        let tools: Vec<(Shape, bool)> = match cutter {
            &Cutter::Plane { point, normal } => {
                with_split(vec![cutters::plane(point, unit(normal), &self.bounds(), self.maker)?])
            }
            Cutter::Outline { curves, along } => {
                let prisms = self.prisms(curves, unit(*along))?;
                prisms.into_iter().map(|prism| (prism.shape, split || !prism.is_closed)).collect()
            }
            Cutter::Model(model) => with_split(self.imported(model)?),
            Cutter::Bodies(picks) => with_split(self.take(&self.stage.find_bodies(picks)?)),
        };
        ensure!(!self.bodies.is_empty(), InvalidValue: "there is no other body to cut");
        let mut has_cut = false;
        for (tool, split) in tools {
            for body in std::mem::take(&mut self.bodies) {
                let is_apart = tool.is_closed() && !body.bounds().meets(&tool.bounds());
                let overlay = (!is_apart).then(|| Overlay::new(&body, &tool, self.context.progress)).transpose()?;
                let Some(overlay) = overlay.filter(Overlay::overlaps) else {
                    self.bodies.push(body);
                    continue;
                };
                let outside = overlay.difference()?;
                has_cut |= !split || !outside.is_empty();
                self.bodies.extend(outside);
                self.bodies.extend(if split { overlay.intersection()? } else { vec![] });
            }
        }
        ensure!(!self.bodies.is_empty(), InvalidValue: "the cut would take away the whole body");
        if !has_cut {
            self.context.report(Finding::NothingToDo(Task::Cut));
        }
        Ok(())
    }

    fn prisms(&self, curves: &Curves, along: Vec3) -> Result<Vec<cutters::Prism>> {
        cutters::prisms(&curves.with_images(&self.stage.skin, along)?, along, &self.bounds(), self.maker)
    }

    fn relief(&mut self, outline: &Curves, along: Vec3, depth: f64) -> Result<()> {
        let mut has_moved = false;
        for prism in self.prisms(outline, along)? {
            ensure!(prism.is_closed, InvalidValue: "a pocket or a raised logo needs a closed outline");
            let mut reliefs = vec![];
            for (index, body) in self.bodies.iter().enumerate() {
                reliefs.extend(
                    relief::relief(body, &prism.shape, along, depth, self.maker, self.context.progress)?
                        .map(|own| (index, own)),
                );
            }
            // The outline falls on the body in front only.
            if let Some((index, front)) = crate::math::min_by_score(reliefs, |own| own.1.level) {
                (self.bodies[index], has_moved) = (front.shape, true);
            }
        }
        if !has_moved {
            self.context.report(Finding::NothingToDo(Task::Cut));
        }
        Ok(())
    }

    fn join(&mut self, with: Option<&Model>, picks: &[Pick]) -> Result<()> {
        let chosen = self.take(&self.stage.find_bodies(picks)?);
        let (mut joined, newcomers) = match with {
            Some(model) => (chosen, self.imported(model)?),
            None => (vec![], chosen),
        };
        let mut has_joined = false;
        for mut newcomer in newcomers {
            for body in std::mem::take(&mut joined) {
                match self.united(&body, &newcomer)? {
                    Some(both) => (newcomer, has_joined) = (both, true),
                    None => joined.push(body),
                }
            }
            joined.push(newcomer);
        }
        self.bodies.extend(joined);
        if !has_joined {
            self.context.report(Finding::NothingToDo(Task::Join));
        }
        Ok(())
    }

    /// `None` if they do not touch.
    fn united(&self, first: &Shape, second: &Shape) -> Result<Option<Shape>> {
        if !first.bounds().grown(first.tolerance()).meets(&second.bounds()) {
            return Ok(None);
        }
        if let Some(sheet) = [first, second].into_iter().find(|body| !body.is_closed()) {
            let place = short_point(sheet.bounds().center());
            bail!(Unsupported: "the body round {place} is an open sheet; close it, or give it a wall, to join it");
        }
        let overlay = Overlay::new(first, second, self.context.progress)?;
        let mut bodies = if overlay.touches() { overlay.union()? } else { vec![] };
        Ok(bodies.pop().filter(|_| bodies.is_empty()))
    }

    fn round(&mut self, picks: &[Pick], rounding: Rounding) -> Result<()> {
        let runs = self.stage.find_runs(picks)?;
        if runs.iter().all(BTreeSet::is_empty) {
            self.context.report(Finding::NothingToDo(Task::Round));
        }
        for (body, edges) in self.bodies.iter_mut().zip(runs).filter(|own| !own.1.is_empty()) {
            let rounded = round(body, &edges, rounding, self.maker, self.context.progress)?;
            *body = rounded.shape;
            self.open_corners.extend(rounded.open_corners);
        }
        Ok(())
    }

    fn thicken(&mut self, wall: f64, open: &[Pick], outward: bool, picks: &[Pick]) -> Result<()> {
        let (open, chosen) = (self.stage.find_flush_faces(open)?, self.stage.find_bodies(picks)?);
        for (index, body) in std::mem::take(&mut self.bodies).into_iter().enumerate() {
            if chosen.contains(&index) {
                self.bodies.extend(walls::thicken(
                    &body,
                    wall,
                    &open[index],
                    outward,
                    self.maker,
                    self.context.progress,
                )?);
            } else {
                self.bodies.push(body);
            }
        }
        Ok(())
    }

    /// `sweep` is given the profile, and the map that took it there. Under Mirror it is called again for the image, unless its
    /// bodies are their own.
    fn add_swept(
        &mut self,
        profile: &Curves,
        sweep: impl Fn(&[Chain], &dyn Fn(Vec3) -> Vec3) -> Result<Vec<Shape>>,
    ) -> Result<()> {
        let chains = Chain::all_of(&profile.completed(&self.stage.skin)?)?;
        let bodies = sweep(&chains, &|point| point)?;
        let bounds = bodies.iter().map(Shape::bounds).fold(Bounds::of([]), Bounds::union);
        self.bodies.extend(bodies);
        if let Some(axis) =
            profile.mirror(&self.stage.skin).filter(|&axis| bounds.center()[axis].abs() > SYMMETRIC * bounds.diagonal())
        {
            let image = |point: Vec3| reflect(point, axis);
            self.bodies.extend(sweep(&chains.iter().map(|chain| chain.mapped(image)).collect::<Vec<_>>(), &image)?);
        }
        Ok(())
    }
}

/// Fails where a face that the step has made passes through another of its body.
fn check_clashes(made: &Made, step: u32) -> Result<()> {
    let Made { model, origins } = made;
    let is_new = |id: &FaceId| origins[id].is_of(step);
    let number = |id: &FaceId| model.face(*id).source.as_ref().map(|source| source.number);
    let numbers: BTreeSet<_> = origins.keys().filter(|id| is_new(id)).map(number).collect();
    for own in numbers {
        let (new, old): (Vec<FaceId>, Vec<FaceId>) =
            origins.keys().copied().filter(|id| number(id) == own).partition(is_new);
        let patches = new.iter().chain(&old).map(|&id| Ok((id, solve::patch(model, id)?)));
        let body = solve::open_body_of(model, patches.collect::<Result<_>>()?);
        let facets: Vec<Facets> = body.faces.par_iter().map(Facets::new).collect();
        if let Some(clash) = clashes_of_new(&body, &facets, new.len()).first() {
            bail!("faces would pass through each other at {}", short_point(clash.place));
        }
    }
    Ok(())
}
