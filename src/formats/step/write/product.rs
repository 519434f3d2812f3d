//! Bodies, the products that own them, and colours. Faces that came from several parts make an assembly again.

use std::collections::{BTreeMap, HashMap};

use super::{Id, Writer, entity, list, quoted};
use crate::error::Result;
use crate::formats::text::Real;
use crate::math::Vec3;
use crate::model::Color;
use crate::nurbs::Brep;
use crate::solve;
use crate::solve::{Shell, Solid};

/// For bodies that were modelled here: about the blue that the window shows them in.
const OWN_COLOR: Color = [0.5, 0.65, 0.85];

/// What all products share.
#[derive(Clone, Copy)]
struct Contexts {
    space: Id,
    product: Id,
    stage: Id,
}

/// The bodies of one part.
#[derive(Default)]
struct Bodies {
    name: String,
    solids: Vec<Id>,
    sheets: Vec<Id>,
    curve_sets: Vec<Id>,
}

/// For each shell that is a cavity, the shell of its solid.
fn hosts(brep: &Brep) -> Vec<Option<usize>> {
    let mut hosts = vec![None; brep.shells.len()];
    for Solid { shell, cavities } in solve::solids(&brep.shells) {
        cavities.into_iter().for_each(|cavity| hosts[cavity] = Some(shell));
    }
    hosts
}

/// The colour that most of a shell's faces have.
fn main_color(brep: &Brep, shell: &Shell) -> Option<Color> {
    let mut counts: BTreeMap<Option<[u64; 3]>, usize> = BTreeMap::new();
    shell
        .faces
        .iter()
        .for_each(|&face| *counts.entry(brep.faces[face].color.map(|color| color.map(f64::to_bits))).or_default() += 1);
    // A face without a colour would take its body's.
    let main = counts.iter().filter(|_| !counts.contains_key(&None)).max_by_key(|(_, count)| **count)?;
    main.0.map(|bits| bits.map(f64::from_bits))
}

impl Writer<'_> {
    pub(super) fn products(&mut self, brep: &Brep, faces: &[Id], name: &str) -> Result<()> {
        let (mut parts, mut colored): (BTreeMap<u32, Bodies>, Vec<(Id, Color)>) = Default::default();
        let hosts = hosts(brep);
        for (index, shell) in brep.shells.iter().enumerate().filter(|(index, _)| hosts[*index].is_none()) {
            let source = shell.source.as_deref().cloned().unwrap_or_default();
            let or_file = |own: &str| quoted(if own.is_empty() { name } else { own });
            let voids: Vec<&Shell> = brep
                .shells
                .iter()
                .zip(&hosts)
                .filter(|(_, host)| **host == Some(index))
                .map(|(void, _)| void)
                .collect();
            let body = self.body(shell, &voids, faces, &or_file(&source.name))?;
            let part = parts
                .entry(source.occurrence)
                .or_insert_with(|| Bodies { name: or_file(&source.product), ..Bodies::default() });
            if shell.closed { &mut part.solids } else { &mut part.sheets }.push(body);
            let main = main_color(brep, shell).or(shell.source.is_none().then_some(OWN_COLOR));
            colored.extend(main.map(|color| (body, color)));
            let own = |&face: &usize| Some((faces[face], brep.faces[face].color.filter(|&color| Some(color) != main)?));
            colored.extend(voids.iter().chain([&shell]).flat_map(|shell| &shell.faces).filter_map(own));
        }
        if let Some(part) = parts.values_mut().next().filter(|_| !brep.curves.is_empty()) {
            let mut curves = vec![];
            for (name, curve) in &brep.curves {
                let basis = self.curve(curve, Self::point)?;
                let trims = "(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.))";
                curves.push(entity!(self, "TRIMMED_CURVE({},{basis},{trims},.T.,.PARAMETER.)", quoted(name)));
            }
            part.curve_sets.push(entity!(self, "GEOMETRIC_CURVE_SET('',{})", list(curves)));
        }
        let contexts = self.contexts(brep.tolerance)?;
        let origin = self.placement(Vec3::zeros(), Vec3::z(), Vec3::x())?;
        let mut children = vec![];
        for part in parts.into_values() {
            let shape = self.shape(&part, origin, contexts)?;
            children.push((part.name.clone(), self.product(&part.name, shape, contexts)?, shape));
        }
        if children.len() > 1 {
            self.assembly(&quoted(name), &children, origin, contexts)?;
        }
        self.colors(&colored, contexts)
    }

    fn body(&mut self, shell: &Shell, voids: &[&Shell], faces: &[Id], name: &str) -> Result<Id> {
        let members = |shell: &Shell| list(shell.faces.iter().map(|&face| faces[face]));
        if !shell.closed {
            let shell = entity!(self, "OPEN_SHELL('',{})", members(shell));
            return Ok(entity!(self, "SHELL_BASED_SURFACE_MODEL({name},({shell}))"));
        }
        let outer = entity!(self, "CLOSED_SHELL('',{})", members(shell));
        let mut cavities = vec![];
        for void in voids {
            let closed = entity!(self, "CLOSED_SHELL('',{})", members(void));
            cavities.push(entity!(self, "ORIENTED_CLOSED_SHELL('',*,{closed},.F.)"));
        }
        Ok(match cavities.is_empty() {
            true => entity!(self, "MANIFOLD_SOLID_BREP({name},{outer})"),
            false => entity!(self, "BREP_WITH_VOIDS({name},{outer},{})", list(cavities)),
        })
    }

    fn contexts(&mut self, tolerance: f64) -> Result<Contexts> {
        let length = entity!(self, "(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.))");
        let angle = entity!(self, "(NAMED_UNIT(*)PLANE_ANGLE_UNIT()SI_UNIT($,.RADIAN.))");
        let solid_angle = entity!(self, "(NAMED_UNIT(*)SI_UNIT($,.STERADIAN.)SOLID_ANGLE_UNIT())");
        let accuracy = entity!(
            self,
            "UNCERTAINTY_MEASURE_WITH_UNIT(LENGTH_MEASURE({}),{length},'distance_accuracy_value','')",
            Real(tolerance)
        );
        let space = entity!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\nGLOBAL_UNIT_ASSIGNED_CONTEXT(({length},{angle},{solid_angle}))REPRESENTATION_CONTEXT('',''))"
        );
        let application = entity!(self, "APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
        entity!(
            self,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
        );
        let product = entity!(self, "PRODUCT_CONTEXT('',{application},'mechanical')");
        let stage = entity!(self, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')");
        Ok(Contexts { space, product, stage })
    }

    fn shape(
        &mut self,
        Bodies { name, solids, sheets, curve_sets }: &Bodies,
        origin: Id,
        Contexts { space, .. }: Contexts,
    ) -> Result<Id> {
        let kinds = [
            ("ADVANCED_BREP_SHAPE_REPRESENTATION", solids),
            ("MANIFOLD_SURFACE_SHAPE_REPRESENTATION", sheets),
            ("GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION", curve_sets),
        ];
        let mut shapes = vec![];
        for (kind, items) in kinds.into_iter().filter(|(_, items)| !items.is_empty()) {
            shapes.push(entity!(self, "{kind}({name},{},{space})", list(items.iter().chain([&origin]))));
        }
        if let [only] = shapes[..] {
            return Ok(only);
        }
        // One representation holds only solids, sheets or curves, so a plain one stands for them all.
        let both = entity!(self, "SHAPE_REPRESENTATION({name},({origin}),{space})");
        for shape in shapes {
            entity!(self, "SHAPE_REPRESENTATION_RELATIONSHIP('','',{both},{shape})");
        }
        Ok(both)
    }

    /// Returns its definition.
    fn product(&mut self, name: &str, representation: Id, contexts: Contexts) -> Result<Id> {
        let product = entity!(self, "PRODUCT({name},{name},'',({}))", contexts.product);
        entity!(self, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))");
        let formation = entity!(self, "PRODUCT_DEFINITION_FORMATION('','',{product})");
        let definition = entity!(self, "PRODUCT_DEFINITION('design','',{formation},{})", contexts.stage);
        let shape = entity!(self, "PRODUCT_DEFINITION_SHAPE('','',{definition})");
        entity!(self, "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})");
        Ok(definition)
    }

    /// Each child has a name, a definition and a representation, and is already in its place.
    fn assembly(&mut self, name: &str, children: &[(String, Id, Id)], origin: Id, contexts: Contexts) -> Result<()> {
        let whole = entity!(self, "SHAPE_REPRESENTATION({name},({origin}),{})", contexts.space);
        let parent = self.product(name, whole, contexts)?;
        for (number, (name, definition, representation)) in (1..).zip(children) {
            let motion = entity!(self, "ITEM_DEFINED_TRANSFORMATION('','',{origin},{origin})");
            let relation = entity!(
                self,
                "(REPRESENTATION_RELATIONSHIP('','',{representation},{whole})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion})\nSHAPE_REPRESENTATION_RELATIONSHIP())"
            );
            let usage = entity!(self, "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{number}',{name},'',{parent},{definition},$)");
            let shape = entity!(self, "PRODUCT_DEFINITION_SHAPE('','',{usage})");
            entity!(self, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})");
        }
        Ok(())
    }

    fn colors(&mut self, colored: &[(Id, Color)], contexts: Contexts) -> Result<()> {
        let (mut styles, mut items): (HashMap<[u64; 3], Id>, Vec<Id>) = Default::default();
        for (item, color) in colored {
            let key = color.map(f64::to_bits);
            let style = if let Some(&known) = styles.get(&key) { known } else { self.style(*color)? };
            styles.insert(key, style);
            items.push(entity!(self, "STYLED_ITEM('color',({style}),{item})"));
        }
        if !items.is_empty() {
            entity!(
                self,
                "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{},{})",
                list(items),
                contexts.space
            );
        }
        Ok(())
    }

    fn style(&mut self, color: Color) -> Result<Id> {
        let [red, green, blue] = color.map(Real);
        let color = entity!(self, "COLOUR_RGB('',{red},{green},{blue})");
        let paint = entity!(self, "FILL_AREA_STYLE_COLOUR('',{color})");
        let fill = entity!(self, "FILL_AREA_STYLE('',({paint}))");
        let area = entity!(self, "SURFACE_STYLE_FILL_AREA({fill})");
        let side = entity!(self, "SURFACE_SIDE_STYLE('',({area}))");
        let usage = entity!(self, "SURFACE_STYLE_USAGE(.BOTH.,{side})");
        Ok(entity!(self, "PRESENTATION_STYLE_ASSIGNMENT(({usage}))"))
    }
}
