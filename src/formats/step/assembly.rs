//! A STEP file's parts, and where its assemblies place them.
//!
//! A part is the representations of one product. Which of two related representations is the parent cannot be told
//! from their order, since SolidWorks names it first and most others second; the usage occurrence between their
//! products says.

use std::collections::{BTreeMap, HashMap, HashSet};

use nalgebra::{Affine3, Matrix4};

use super::curves::Reader;
use super::parse::{File, Instance, Value, id_of, list, number, text};
use crate::error::{Result, bail, ensure};
use crate::formats::import::Placement;
use crate::limits::{MAX_NESTING, MAX_PLACEMENTS};
use crate::math::DisjointSets;
use crate::model::Subassembly;

const TRANSFORMED: &str = "REPRESENTATION_RELATIONSHIP_WITH_TRANSFORMATION";

/// A shape representation.
pub struct Representation<'f, 'a> {
    pub id: u64,
    pub items: &'f [Value<'a>],
    pub line: usize,
    pub millimetres: f64,
    pub reader: Reader<'f, 'a>,
}

impl Representation<'_, '_> {
    fn placement(&self, value: Option<&Value>) -> Result<Matrix4<f64>> {
        let mut placement = self.reader.transform(value)?;
        placement.fixed_view_mut::<3, 1>(0, 3).scale_mut(self.millimetres);
        Ok(placement)
    }

    fn holds(&self, item: Option<&Value>) -> bool {
        self.items.iter().any(|own| id_of(Some(own)).is_some() && id_of(Some(own)) == id_of(item))
    }
}

/// Representations that are one thing.
pub struct Product {
    /// `None` if no product owns them, as with the shapes that properties and tolerances refer to.
    pub name: Option<String>,
    pub shapes: Vec<usize>,
    pub uses: Vec<Use>,
    /// Whether it is the shape of something in a product, if only of a feature, and not just a property.
    pub is_described: bool,
}

#[derive(Clone, Default)]
pub struct Use {
    pub placement: Placement,
    /// The relationships, usage occurrences and mapped items that it is placed by.
    pub placed_by: Vec<u64>,
}

/// How a part lies in another.
struct Link {
    parent: usize,
    transform: Matrix4<f64>,
    /// The entity that says so, and the usage occurrence that owns that.
    id: u64,
    usage: Option<u64>,
}

/// What a usage occurrence says of its relationship.
struct Usage {
    id: u64,
    /// The root of the part that is used.
    child: usize,
}

pub struct Assembly<'f, 'a> {
    file: &'f File<'a>,
    pub shapes: Vec<Representation<'f, 'a>>,
    index: HashMap<u64, usize>,
    parts: DisjointSets,
    /// A shape of each product definition.
    definitions: BTreeMap<u64, usize>,
    /// For the root of each part, the shapes that it is placed in, and how.
    parents: HashMap<usize, Vec<Link>>,
}

/// A length unit in millimetres, or an angle unit in radians.
fn unit_size(file: &File, unit: &Instance, depth: usize) -> Result<f64> {
    ensure!(depth < MAX_NESTING, "the unit refers to itself, in a circle");
    if let Some(conversion) = unit.record("CONVERSION_BASED_UNIT") {
        let Some([value, base]) = file
            .follow(conversion.last())?
            .records
            .iter()
            .map(|record| &record.values[..])
            .find(|values| values.len() == 2)
        else {
            bail!("the unit has no size")
        };
        return Ok(number(Some(value))? * unit_size(file, file.follow(Some(base))?, depth + 1)?);
    }
    let Some([.., prefix, Value::Enumeration(name)]) = unit.record("SI_UNIT") else {
        bail!("the unit on line {} is not known", unit.line)
    };
    let scale = match prefix {
        Value::Enumeration("KILO") => 1e3,
        Value::Enumeration("DECI") => 1e-1,
        Value::Enumeration("CENTI") => 1e-2,
        Value::Enumeration("MILLI") => 1e-3,
        Value::Enumeration("MICRO") => 1e-6,
        Value::Enumeration("NANO") => 1e-9,
        Value::Enumeration(other) => bail!("the unit prefix {other} is not known"),
        _ => 1.0,
    };
    Ok(if *name == "METRE" { scale * 1e3 } else { scale })
}

impl<'f, 'a> Assembly<'f, 'a> {
    pub fn new(file: &'f File<'a>) -> Result<Self> {
        let mut assembly = Self::unlinked(file)?;
        assembly.join_parts();
        assembly.place_parts()?;
        assembly.drop_views();
        Ok(assembly)
    }

    fn unlinked(file: &'f File<'a>) -> Result<Self> {
        let mut shapes = vec![];
        let mut index = HashMap::new();
        for (&id, instance) in &file.instances {
            let is_shape = instance
                .records
                .iter()
                .any(|record| record.kind.ends_with("SHAPE_REPRESENTATION") && !record.kind.starts_with("CONTEXT"))
                && instance.record("DRAUGHTING_MODEL").is_none();
            let Some([_, Value::List(items), context]) =
                instance.records.iter().map(|record| &record.values[..]).find(|values| is_shape && values.len() == 3)
            else {
                continue;
            };
            let size = |kind: &str| -> Result<f64> {
                let units = file
                    .follow(Some(context))?
                    .record("GLOBAL_UNIT_ASSIGNED_CONTEXT")
                    .map_or(Ok(&[][..]), |record| list(record.last()))?;
                let units: Vec<&Instance> = units.iter().map(|unit| file.follow(Some(unit))).collect::<Result<_>>()?;
                units
                    .into_iter()
                    .find(|unit| unit.record(kind).is_some())
                    .map_or(Ok(1.0), |unit| unit_size(file, unit, 0))
            };
            let [millimetres, radians] = ["LENGTH_UNIT", "PLANE_ANGLE_UNIT"]
                .map(|kind| size(kind).map_err(|error| error.at_line(instance.line)));
            index.insert(id, shapes.len());
            shapes.push(Representation {
                id,
                items,
                line: instance.line,
                millimetres: millimetres?,
                reader: Reader { file, radians: radians? },
            });
        }
        Ok(Self {
            file,
            parts: DisjointSets::new(shapes.len()),
            shapes,
            index,
            definitions: BTreeMap::new(),
            parents: HashMap::new(),
        })
    }

    fn shape(&self, value: Option<&Value>) -> Option<usize> {
        self.index.get(&id_of(value)?).copied()
    }

    /// The two shapes that an instance relates.
    fn related(&self, instance: &Instance) -> Option<[usize; 2]> {
        let relation =
            instance.record("REPRESENTATION_RELATIONSHIP").or(instance.record("SHAPE_REPRESENTATION_RELATIONSHIP"))?;
        Some([self.shape(relation.get(2))?, self.shape(relation.get(3))?])
    }

    /// What a PRODUCT_DEFINITION_SHAPE is the shape of.
    fn subject(&self, value: Option<&Value>) -> Option<(u64, &'f Instance<'a>)> {
        let subject = self.file.follow(value).ok()?.record("PRODUCT_DEFINITION_SHAPE")?.get(2);
        Some((id_of(subject)?, self.file.follow(subject).ok()?))
    }

    fn join_parts(&mut self) {
        for instance in self.file.instances.values() {
            if let Some([a, b]) = self.related(instance).filter(|_| instance.record(TRANSFORMED).is_none()) {
                self.parts.join(a, b);
            }
            if let Some([of, shape]) = instance.record("SHAPE_DEFINITION_REPRESENTATION")
                && let Some(((definition, subject), shape)) = self.subject(Some(of)).zip(self.shape(Some(shape)))
                && subject.kind().starts_with("PRODUCT_DEFINITION")
            {
                self.parts.join(*self.definitions.entry(definition).or_insert(shape), shape);
            }
        }
    }

    /// For each relationship that has one.
    fn usages(&self) -> HashMap<u64, Usage> {
        let usage = |instance: &Instance| {
            let context = instance.record("CONTEXT_DEPENDENT_SHAPE_REPRESENTATION")?;
            let (id, usage) = self.subject(context.get(1))?;
            let usage = usage.records.iter().find(|record| record.values.len() >= 5)?;
            let child = self.parts.root(*self.definitions.get(&id_of(usage.values.get(4))?)?);
            Some((id_of(context.first())?, Usage { id, child }))
        };
        self.file.instances.values().filter_map(usage).collect()
    }

    fn place_parts(&mut self) -> Result<()> {
        let usages = self.usages();
        for (&id, instance) in &self.file.instances {
            let Some((mut shapes, transformed)) = self.related(instance).zip(instance.record(TRANSFORMED)) else {
                continue;
            };
            let transformation = self.file.follow(transformed.last()).map_err(|error| error.at_line(instance.line))?;
            let record = transformation.record("ITEM_DEFINED_TRANSFORMATION").unwrap_or(&[]);
            // An operator is the whole motion, from the first shape into the second.
            let mut items = if record.is_empty() { [None, transformed.last()] } else { [record.get(2), record.get(3)] };
            let holds = |shape: usize, item: usize| self.shapes[shapes[shape]].holds(items[item]);
            if holds(0, 1) && holds(1, 0) && !(holds(0, 0) && holds(1, 1)) {
                items.reverse();
            }
            let usage = usages.get(&id);
            if usage.is_some_and(|usage| usage.child == self.parts.root(shapes[1])) {
                shapes.reverse();
                items.reverse();
            }
            self.place(shapes, items, id, usage.map(|usage| usage.id)).map_err(|error| error.at_line(instance.line))?;
        }
        for parent in 0..self.shapes.len() {
            let file = self.file;
            let &Representation { items, line, .. } = &self.shapes[parent];
            let mapped =
                |item: &'f Value<'a>| id_of(Some(item)).zip(file.follow(Some(item)).ok()?.record("MAPPED_ITEM"));
            for (id, mapped) in items.iter().filter_map(mapped) {
                let map = file
                    .follow(mapped.get(1))
                    .map_err(|error| error.at_line(line))?
                    .record("REPRESENTATION_MAP")
                    .unwrap_or(&[]);
                if let Some(child) = self.shape(map.get(1)) {
                    self.place([child, parent], [map.first(), mapped.get(2)], id, None)
                        .map_err(|error| error.at_line(line))?;
                }
            }
        }
        Ok(())
    }

    /// Puts the child's axes onto the parent's. Those that are not given are the origin's.
    fn place(
        &mut self,
        [child, parent]: [usize; 2],
        [from, to]: [Option<&Value>; 2],
        id: u64,
        usage: Option<u64>,
    ) -> Result<()> {
        let axes = |shape: usize, item: Option<&Value>| {
            item.map_or(Ok(Matrix4::identity()), |_| self.shapes[shape].placement(item))
        };
        let Some(back) = axes(child, from)?.try_inverse() else { bail!("its placement flattens it") };
        let link = Link { parent: self.parts.root(parent), transform: axes(parent, to)? * back, id, usage };
        self.parents.entry(self.parts.root(child)).or_default().push(link);
        Ok(())
    }

    /// A product may also be shown in what is no product, such as a saved view or a drawing. That places it nowhere.
    fn drop_views(&mut self) {
        let mut in_products: HashSet<usize> = self.definitions.values().map(|&shape| self.parts.root(shape)).collect();
        for _ in 0..MAX_NESTING {
            let placed =
                self.parents.iter().filter(|(_, links)| links.iter().any(|link| in_products.contains(&link.parent)));
            let reached: Vec<usize> =
                placed.map(|(&child, _)| child).filter(|child| !in_products.contains(child)).collect();
            if reached.is_empty() {
                break;
            }
            in_products.extend(reached);
        }
        self.parents.retain(|child, links| {
            links.retain(|link| in_products.contains(&link.parent) || !in_products.contains(child));
            !links.is_empty()
        });
    }

    /// Those that have a name come first.
    pub fn products(&self) -> Result<Vec<Product>> {
        let name = |(definition, &shape): (&u64, &usize)| {
            let attribute = |instance: &'f Instance<'a>| self.file.follow(instance.records.first()?.values.get(2)).ok();
            let product = attribute(&self.file.instances[definition])
                .and_then(attribute)
                .and_then(|product| product.record("PRODUCT"));
            let names = [1, 0].map(|k| text(product.and_then(|product| product.get(k))));
            (self.parts.root(shape), names.into_iter().find(|name| !name.is_empty()).unwrap_or_default())
        };
        let names: HashMap<usize, String> = self.definitions.iter().map(name).collect();
        let described = |instance: &Instance| self.shape(instance.record("SHAPE_DEFINITION_REPRESENTATION")?.get(1));
        let described: HashSet<usize> = self.file.instances.values().filter_map(described).collect();
        let assemblies: HashSet<usize> = self.parents.values().flatten().map(|link| link.parent).collect();
        let product = |shapes: Vec<usize>| {
            let (root, mut uses) = (self.parts.root(shapes[0]), vec![]);
            self.add_uses(root, &mut vec![], &names, &mut uses)
                .map_err(|error| error.at_line(self.shapes[shapes[0]].line))?;
            let is_in_assembly = self.parents.contains_key(&root) || assemblies.contains(&root);
            let name = names.get(&root).cloned().or_else(|| is_in_assembly.then(String::new));
            Ok(Product { name, is_described: shapes.iter().any(|shape| described.contains(shape)), shapes, uses })
        };
        let mut products: Vec<Product> = self.parts.groups().into_iter().map(product).collect::<Result<_>>()?;
        products.sort_by_key(|product| product.name.is_none());
        Ok(products)
    }

    /// The other files that hold some of the parts.
    pub fn other_files(&self) -> Vec<String> {
        let name = |instance: &Instance| {
            let assignment = instance.record("APPLIED_EXTERNAL_IDENTIFICATION_ASSIGNMENT");
            Some(text(instance.record("DOCUMENT_FILE").or(assignment)?.first())).filter(|name| !name.is_empty())
        };
        let names: std::collections::BTreeSet<String> = self.file.instances.values().filter_map(name).collect();
        names.into_iter().collect()
    }

    /// `path` leads from a part up to `root`.
    fn add_uses<'s>(
        &'s self,
        root: usize,
        path: &mut Vec<&'s Link>,
        names: &HashMap<usize, String>,
        uses: &mut Vec<Use>,
    ) -> Result<()> {
        ensure!(path.len() < MAX_NESTING, "the assembly contains itself, in a circle");
        ensure!(uses.len() < MAX_PLACEMENTS, "a part is placed more than {MAX_PLACEMENTS} times");
        let Some(links) = self.parents.get(&root) else {
            let transform = path.iter().fold(Matrix4::identity(), |inner, link| link.transform * inner);
            let assembly = |pair: &[&Link]| {
                Some(Subassembly { name: names.get(&pair[0].parent)?.clone(), number: pair[1].id as u32 })
            };
            let assemblies = path.windows(2).rev().filter_map(assembly).collect();
            let placement =
                Placement { transform: Affine3::from_matrix_unchecked(transform), assemblies, ..Placement::default() };
            uses.push(Use {
                placement,
                placed_by: path.iter().flat_map(|link| [link.id].into_iter().chain(link.usage)).collect(),
            });
            return Ok(());
        };
        for link in links {
            path.push(link);
            self.add_uses(link.parent, path, names, uses)?;
            path.pop();
        }
        Ok(())
    }
}
