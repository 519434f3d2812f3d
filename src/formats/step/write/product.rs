//! Bodies, the products that own them, the assemblies that place those, and colours.
//!
//! Each product has a geometric context of its own, as a placement from one into another requires.

use std::collections::{HashMap, HashSet};

use super::structure::{Member, Product};
use super::{Id, Writer, entity, list, quoted};
use crate::error::Result;
use crate::formats::text::Real;
use crate::math::Vec3;
use crate::model::{Color, OWN_COLOR};
use crate::nurbs::Brep;
use crate::solve::{Shell, Solid};

/// What all products share.
#[derive(Clone, Copy)]
struct Contexts {
    /// Of length, angle and solid angle.
    units: [Id; 3],
    accuracy: Id,
    product: Id,
    stage: Id,
}

/// A product as it was written.
#[derive(Clone, Copy)]
struct Written {
    definition: Id,
    shape: Id,
    origin: Id,
}

/// What one product's shape holds.
#[derive(Default)]
struct Items {
    solids: Vec<Id>,
    sheets: Vec<Id>,
    curve_sets: Vec<Id>,
    /// Where its members go.
    axes: Vec<Id>,
    painted: Vec<(Id, Paint)>,
}

#[derive(Clone, Copy)]
struct Paint {
    color: Color,
    /// In percent.
    transparency: u8,
}

impl Writer<'_> {
    /// `faces` has those of the products' bodies, by their indices.
    pub(super) fn products(&mut self, brep: &Brep, products: &[Product], faces: &HashMap<usize, Id>) -> Result<()> {
        let contexts = self.contexts(brep.tolerance)?;
        let (mut written, mut keys, mut styles): (Vec<Written>, HashSet<String>, HashMap<_, _>) = Default::default();
        for (index, product) in products.iter().enumerate() {
            let mut items = Items::default();
            product.bodies.iter().try_for_each(|body| self.body(brep, body, faces, &product.name, &mut items))?;
            if index + 1 == products.len() {
                items.curve_sets.extend(self.curve_set(brep)?);
            }
            for Member { placement, .. } in &product.members {
                let [z, x] = [Vec3::z(), Vec3::x()].map(|axis| placement.rotation * axis);
                items.axes.push(self.placement(placement.translation.vector, z, x)?);
            }
            let space = self.space(contexts)?;
            let origin = self.placement(Vec3::zeros(), Vec3::z(), Vec3::x())?;
            let shape = self.shape(&quoted(&product.name), &items, origin, space)?;
            // Parts may share a name, but not an id.
            let mut key = product.name.clone();
            while !keys.insert(key.clone()) {
                key = format!("{key} ({})", index + 1);
            }
            let own = Written { definition: self.product(&key, &product.name, shape, contexts)?, shape, origin };
            for (member, &axes) in product.members.iter().zip(&items.axes) {
                self.usage(own, written[member.product], axes, &products[member.product].name)?;
            }
            self.colors(&items.painted, space, &mut styles)?;
            written.push(own);
        }
        Ok(())
    }

    fn body(
        &mut self,
        brep: &Brep,
        body: &Solid,
        faces: &HashMap<usize, Id>,
        product: &str,
        items: &mut Items,
    ) -> Result<()> {
        let shell = &brep.shells[body.shell];
        let source = shell.source.as_deref().cloned().unwrap_or_default();
        let name = quoted(if source.name.is_empty() { product } else { &source.name });
        let members = |shell: &Shell| list(shell.faces.iter().map(|face| faces[face]));
        let id = if shell.closed {
            let outer = entity!(self, "CLOSED_SHELL('',{})", members(shell));
            let mut cavities = vec![];
            for &void in &body.cavities {
                let closed = entity!(self, "CLOSED_SHELL('',{})", members(&brep.shells[void]));
                cavities.push(entity!(self, "ORIENTED_CLOSED_SHELL('',*,{closed},.F.)"));
            }
            match cavities.is_empty() {
                true => entity!(self, "MANIFOLD_SOLID_BREP({name},{outer})"),
                false => entity!(self, "BREP_WITH_VOIDS({name},{outer},{})", list(cavities)),
            }
        } else {
            let open = entity!(self, "OPEN_SHELL('',{})", members(shell));
            entity!(self, "SHELL_BASED_SURFACE_MODEL({name},({open}))")
        };
        if shell.closed { &mut items.solids } else { &mut items.sheets }.push(id);
        let paint = |color| Paint { color, transparency: source.transparency };
        let main = brep.main_color(shell).or(shell.source.is_none().then_some(OWN_COLOR));
        items.painted.extend(main.map(|color| (id, paint(color))));
        for face in body.shells().flat_map(|shell| &brep.shells[shell].faces) {
            let own = brep.faces[*face].color.filter(|&color| Some(color) != main);
            items.painted.extend(own.map(|color| (faces[face], paint(color))));
        }
        Ok(())
    }

    /// Of the curves that bound no face, if there are any.
    fn curve_set(&mut self, brep: &Brep) -> Result<Option<Id>> {
        let mut curves = vec![];
        for (name, curve) in &brep.curves {
            let basis = self.curve(curve, Self::point)?;
            let trims = "(PARAMETER_VALUE(0.)),(PARAMETER_VALUE(1.))";
            curves.push(entity!(self, "TRIMMED_CURVE({},{basis},{trims},.T.,.PARAMETER.)", quoted(name)));
        }
        Ok(if curves.is_empty() { None } else { Some(entity!(self, "GEOMETRIC_CURVE_SET('',{})", list(curves))) })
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
        let application = entity!(self, "APPLICATION_CONTEXT('core data for automotive mechanical design processes')");
        entity!(
            self,
            "APPLICATION_PROTOCOL_DEFINITION('international standard','automotive_design',2000,{application})"
        );
        let product = entity!(self, "PRODUCT_CONTEXT('',{application},'mechanical')");
        let stage = entity!(self, "PRODUCT_DEFINITION_CONTEXT('part definition',{application},'design')");
        Ok(Contexts { units: [length, angle, solid_angle], accuracy, product, stage })
    }

    fn space(&mut self, Contexts { units, accuracy, .. }: Contexts) -> Result<Id> {
        Ok(entity!(
            self,
            "(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNCERTAINTY_ASSIGNED_CONTEXT(({accuracy}))\nGLOBAL_UNIT_ASSIGNED_CONTEXT({})REPRESENTATION_CONTEXT('',''))",
            list(units)
        ))
    }

    fn shape(&mut self, name: &str, items: &Items, origin: Id, space: Id) -> Result<Id> {
        let kinds = [
            ("ADVANCED_BREP_SHAPE_REPRESENTATION", &items.solids),
            ("MANIFOLD_SURFACE_SHAPE_REPRESENTATION", &items.sheets),
            ("GEOMETRICALLY_BOUNDED_WIREFRAME_SHAPE_REPRESENTATION", &items.curve_sets),
        ];
        let mut shapes = vec![];
        for (kind, items) in kinds.into_iter().filter(|(_, items)| !items.is_empty()) {
            shapes.push(entity!(self, "{kind}({name},{},{space})", list(items.iter().chain([&origin]))));
        }
        if let ([only], []) = (&shapes[..], &items.axes[..]) {
            return Ok(*only);
        }
        // One representation holds only solids, sheets or curves, so a plain one stands for them all.
        let all =
            entity!(self, "SHAPE_REPRESENTATION({name},{},{space})", list([&origin].into_iter().chain(&items.axes)));
        for shape in shapes {
            entity!(self, "SHAPE_REPRESENTATION_RELATIONSHIP('','',{all},{shape})");
        }
        Ok(all)
    }

    /// Returns its definition.
    fn product(&mut self, key: &str, name: &str, representation: Id, contexts: Contexts) -> Result<Id> {
        let product = entity!(self, "PRODUCT({},{},'',({}))", quoted(key), quoted(name), contexts.product);
        entity!(self, "PRODUCT_RELATED_PRODUCT_CATEGORY('part',$,({product}))");
        let formation = entity!(self, "PRODUCT_DEFINITION_FORMATION('','',{product})");
        let definition = entity!(self, "PRODUCT_DEFINITION('design','',{formation},{})", contexts.stage);
        let shape = entity!(self, "PRODUCT_DEFINITION_SHAPE('','',{definition})");
        entity!(self, "SHAPE_DEFINITION_REPRESENTATION({shape},{representation})");
        Ok(definition)
    }

    /// Puts the child's origin onto `axes` of the parent.
    fn usage(&mut self, parent: Written, child: Written, axes: Id, name: &str) -> Result<()> {
        let motion = entity!(self, "ITEM_DEFINED_TRANSFORMATION('','',{},{axes})", child.origin);
        let relation = entity!(
            self,
            "(REPRESENTATION_RELATIONSHIP('','',{},{})REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION({motion})\nSHAPE_REPRESENTATION_RELATIONSHIP())",
            child.shape,
            parent.shape
        );
        let (key, name) = (relation.0, quoted(name));
        let usage = entity!(
            self,
            "NEXT_ASSEMBLY_USAGE_OCCURRENCE('{key}',{name},'',{},{},$)",
            parent.definition,
            child.definition
        );
        let shape = entity!(self, "PRODUCT_DEFINITION_SHAPE('','',{usage})");
        entity!(self, "CONTEXT_DEPENDENT_SHAPE_REPRESENTATION({relation},{shape})");
        Ok(())
    }

    /// `styles` has those that have been written.
    fn colors(&mut self, painted: &[(Id, Paint)], space: Id, styles: &mut HashMap<([u64; 3], u8), Id>) -> Result<()> {
        let mut items = vec![];
        for &(item, paint) in painted {
            let key = (paint.color.map(f64::to_bits), paint.transparency);
            let style = if let Some(&known) = styles.get(&key) { known } else { self.style(paint)? };
            styles.insert(key, style);
            items.push(entity!(self, "STYLED_ITEM('color',({style}),{item})"));
        }
        if !items.is_empty() {
            entity!(self, "MECHANICAL_DESIGN_GEOMETRIC_PRESENTATION_REPRESENTATION('',{},{space})", list(items));
        }
        Ok(())
    }

    fn style(&mut self, Paint { color, transparency }: Paint) -> Result<Id> {
        let [red, green, blue] = color.map(Real);
        let color = entity!(self, "COLOUR_RGB('',{red},{green},{blue})");
        let paint = entity!(self, "FILL_AREA_STYLE_COLOUR('',{color})");
        let fill = entity!(self, "FILL_AREA_STYLE('',({paint}))");
        let mut styles = vec![entity!(self, "SURFACE_STYLE_FILL_AREA({fill})")];
        if transparency > 0 {
            let clear = entity!(self, "SURFACE_STYLE_TRANSPARENT({})", Real(f64::from(transparency) / 100.0));
            styles.push(entity!(self, "SURFACE_STYLE_RENDERING_WITH_PROPERTIES(.NORMAL_SHADING.,{color},({clear}))"));
        }
        let side = entity!(self, "SURFACE_SIDE_STYLE('',{})", list(styles));
        let usage = entity!(self, "SURFACE_STYLE_USAGE(.BOTH.,{side})");
        Ok(entity!(self, "PRESENTATION_STYLE_ASSIGNMENT(({usage}))"))
    }
}
