//! Finding an IGES file's faces, curves and points: the entities that no other holds, and all that they lead to.

use std::collections::HashSet;
use std::sync::Arc;

use nalgebra::Matrix4;

use super::faces::{FaceContext, FaceReader};
use super::parse::{Entity, File, parse, placed};
use super::surfaces::is_surface;
use crate::error::{Result, ensure};
use crate::formats::import::{Import, Placement, Wanted};
use crate::formats::text::unescaped;
use crate::limits::{MAX_CURVES, MAX_FACES, MAX_NESTING};
use crate::model::{Color, Source};

/// Directions, transforms, colours, groups, properties, views and the lists of solids, which are no geometry to miss.
const UNCOUNTED: [i64; 12] = [0, 123, 124, 304, 314, 402, 404, 406, 410, 502, 504, 508];
/// The colours that a directory entry can give by number, from 1.
const NUMBERED_COLORS: [Color; 8] =
    [[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.], [1., 1., 0.], [1., 0., 1.], [0., 1., 1.], [1., 1., 1.]];

impl Entity {
    fn is_group(&self) -> bool {
        self.kind == 402 && matches!(self.form, 1 | 7 | 14 | 15)
    }

    fn is_face(&self) -> bool {
        matches!((self.kind, self.form), (143 | 144 | 510, _) | (402, 9))
            || (is_surface(self.kind) && (self.kind != 108 || self.form == 1) && self.kind < 190)
    }

    /// The entities that this one holds and places, each with whether it is turned over.
    fn members(&self) -> Result<Vec<(usize, bool)>> {
        let plain = |members: Vec<usize>| members.into_iter().map(|member| (member, false)).collect();
        let oriented = |index: usize| Ok((self.pointer(index)?, self.number(index + 1)? == 0.0));
        let pairs = |counter: usize, what: &str| Ok((0..self.count(counter, what)?).map(move |k| counter + 1 + 2 * k));
        match self.kind {
            102 => self.list(1, "the number of curves").map(plain),
            186 => {
                pairs(3, "the number of voids").and_then(|voids| [1].into_iter().chain(voids).map(oriented).collect())
            }
            308 => self.list(3, "the number of entities").map(plain),
            402 if self.is_group() => self.list(1, "the number of entities").map(plain),
            408 => Ok(plain(vec![self.pointer(1)?])),
            514 => pairs(1, "the number of faces").and_then(|faces| faces.map(oriented).collect()),
            _ => Ok(vec![]),
        }
    }

    /// The entities that only serve to define this one. A pointer that cannot be read is reported with its face.
    fn ingredients(&self) -> Vec<usize> {
        let count = |index: usize| self.count(index, "").unwrap_or(0);
        let indices: Vec<usize> = match self.kind {
            108 | 140 => vec![5],
            118 | 120 => vec![1, 2],
            122 | 190..=198 => vec![1],
            141 => {
                let starts = std::iter::successors(Some(5), |&start| Some(start + 3 + count(start + 2))).take(count(4));
                starts
                    .flat_map(|start| [start].into_iter().chain((start + 3..).take(count(start + 2))))
                    .chain([3])
                    .collect()
            }
            142 => vec![3, 4],
            402 if self.form == 9 => (3..=3 + count(2)).collect(),
            143 => [2].into_iter().chain((4..).take(count(3))).collect(),
            144 => [1].into_iter().chain(4..=4 + count(3)).collect(),
            504 => (0..count(1)).map(|k| 2 + 5 * k).collect(),
            508 => {
                let starts =
                    std::iter::successors(Some(2), |&start| Some(start + 5 + 2 * count(start + 4))).take(count(1));
                starts.flat_map(|start| (start + 6..).step_by(2).take(count(start + 4))).collect()
            }
            510 => vec![1],
            _ => vec![],
        };
        indices.into_iter().map_while(|index| self.pointer(index).ok()).collect()
    }

    /// The index of the first parameter after its own, where its associativities and then its properties are listed.
    fn own_parameters(&self) -> Option<usize> {
        let count = |index: usize| self.count(index, "").ok();
        match self.kind {
            143 => Some(4 + count(3)?),
            144 => Some(5 + count(3)?),
            186 => Some(4 + 2 * count(3)?),
            402 => Some(2 + count(1)?),
            510 => Some(4 + count(2)?),
            _ => None,
        }
    }
}

impl File {
    fn name_of(&self, entity: &Entity) -> Option<String> {
        if entity.kind == 308 {
            return Some(unescaped(&entity.text(2)));
        }
        let associativities = entity.own_parameters()?;
        let properties = entity.list(associativities + 1 + entity.count(associativities, "").ok()?, "").ok()?;
        let property = properties
            .iter()
            .filter_map(|id| self.entities.get(id))
            .find(|property| (property.kind, property.form) == (406, 15))?;
        Some(unescaped(&property.text(2)))
    }

    fn color_of(&self, entity: &Entity) -> Option<Color> {
        if entity.color > 0 {
            return NUMBERED_COLORS.get(entity.color as usize - 1).copied();
        }
        let definition =
            self.entities.get(&(entity.color.unsigned_abs() as usize)).filter(|found| found.kind == 314)?;
        Some(definition.point(1).ok()?.map(|percent| (percent / 100.0).clamp(0.0, 1.0)).into())
    }
}

pub fn read(text: &str, wanted: Wanted) -> Result<Import> {
    let file = parse(text)?;
    let import = read_entities(&file, wanted, true)?;
    // Some programs mark everything as subordinate.
    if import.is_empty()
        && file.entities.values().all(|entity| entity.is_subordinate || UNCOUNTED.contains(&entity.kind))
    {
        return read_entities(&file, wanted, false);
    }
    Ok(import)
}

fn read_entities(file: &File, wanted: Wanted, skips_subordinates: bool) -> Result<Import> {
    let mut held = HashSet::new();
    let mut ingredients = HashSet::new();
    for entity in file.entities.values() {
        held.extend(entity.members().map_err(|error| error.at_line(entity.line))?.into_iter().map(|member| member.0));
        ingredients.extend(entity.ingredients());
    }
    // A curve on a surface uses that surface up only if it bounds a face.
    let bounds = ingredients.iter().filter_map(|id| file.entities.get(id)).filter(|entity| entity.kind == 142);
    ingredients.extend(bounds.filter_map(|entity| entity.pointer(2).ok()).collect::<Vec<_>>());
    let mut reader = Reader {
        file,
        skips_subordinates,
        import: Import::default(),
        faces: FaceReader::new(file),
        path: vec![],
        seen: HashSet::new(),
        ingredients,
        visited: 0,
    };
    let setting = FaceContext {
        placement: Matrix4::new_scaling(file.millimetres),
        source: Arc::default(),
        color: None,
        flipped: false,
    };
    for (&id, _) in file.entities.iter().filter(|(id, entity)| !held.contains(id) && entity.kind != 308) {
        reader.visit(id, &setting)?;
    }
    // Composite curves that only hold each other are reached from no root, and must not vanish without a word.
    let unreached = file.entities.iter().filter(|(id, entity)| entity.kind == 102 && !reader.seen.contains(id));
    for (_, entity) in unreached {
        reader.check_nesting(entity, 0).map_err(|error| error.at_line(entity.line))?;
    }
    let Reader { mut import, faces, .. } = reader;
    match wanted {
        Wanted::Faces => import.add_part(faces.part, vec![Placement::default()])?,
        Wanted::Edges => import.add_edges(&faces.part, &[Placement::default()])?,
    }
    Ok(import)
}

struct Reader<'a> {
    file: &'a File,
    skips_subordinates: bool,
    import: Import,
    faces: FaceReader<'a>,
    ingredients: HashSet<usize>,
    /// The entities that the one being read lies within.
    path: Vec<usize>,
    seen: HashSet<usize>,
    visited: usize,
}

impl Reader<'_> {
    fn check_nesting(&self, entity: &Entity, depth: usize) -> Result<()> {
        ensure!(depth < MAX_NESTING, "the entity contains itself, in a circle");
        let members = entity.members()?;
        let inner =
            members.iter().filter_map(|member| self.file.entities.get(&member.0)).find(|inner| inner.kind == 102);
        inner.map_or(Ok(()), |inner| self.check_nesting(inner, depth + 1))
    }

    fn visit(&mut self, id: usize, outer: &FaceContext) -> Result<()> {
        let entity = self.file.entity(id)?;
        // Groups may overlap, and only a subfigure makes copies.
        let is_copy = self.path.iter().any(|outer| self.file.entities[outer].kind == 408);
        let is_repeated = !self.seen.insert(id) && !is_copy && !self.path.contains(&id);
        if is_repeated || self.ingredients.contains(&id) {
            return Ok(());
        }
        self.visited += 1;
        self.path.push(id);
        let result = self.read(id, entity, outer.clone());
        self.path.pop();
        self.import.tolerate(result.map_err(|error| error.at_line(entity.line)))
    }

    /// A curve in a composite, or a face in a solid, is shown if that is. What is subordinate to no entity that has been read
    /// belongs to one that is not, such as a dimension.
    fn why_hidden(&self, entity: &Entity) -> Option<&'static str> {
        let holder = self.path.iter().rev().nth(1).map(|id| self.file.entities[id].kind);
        match holder {
            None | Some(308 | 402) if entity.is_blanked && entity.kind != 308 => Some("blanked"),
            None if self.skips_subordinates
                && entity.is_subordinate
                && !entity.is_face()
                && !is_surface(entity.kind) =>
            {
                Some("subordinate")
            }
            _ => None,
        }
    }

    fn read(&mut self, id: usize, entity: &Entity, mut setting: FaceContext) -> Result<()> {
        ensure!(self.path.len() < MAX_NESTING, "the entity contains itself, in a circle");
        ensure!(self.visited <= 4 * MAX_CURVES, "the subfigures unfold to more than {MAX_CURVES} curves");
        if !entity.is_face() && (entity.auxiliary || (UNCOUNTED.contains(&entity.kind) && !entity.is_group())) {
            return Ok(());
        }
        if let Some(reason) = self.why_hidden(entity) {
            self.import.skip(reason);
            return Ok(());
        }
        setting.color = self.file.color_of(entity).or(setting.color);
        if !is_surface(entity.kind) {
            setting.placement *= self.file.transform(entity)?;
        }
        if entity.is_face() {
            ensure!(
                self.faces.part.faces.len() + self.import.lost_faces() < MAX_FACES,
                "there are more than {MAX_FACES} faces"
            );
            if let Err(error) = self.faces.add(id, entity, self.file.name_of(entity).unwrap_or_default(), setting) {
                self.import.lose_face(error.at_line(entity.line).about(format!("the face at directory entry {id}")));
            }
            return Ok(());
        }
        let place = |point| placed(&setting.placement, point);
        match (entity.kind, entity.form) {
            (102 | 186 | 308 | 402 | 408 | 514, _) => self.read_members(entity, setting),
            (106, 1..=3) => entity
                .polyline()?
                .into_iter()
                .try_for_each(|point| self.import.add_point(place(point), "of entity type 106")),
            (106, 11..=13 | 63) => {
                self.import.add_polyline(&entity.polyline()?.into_iter().map(place).collect::<Vec<_>>(), entity.line)
            }
            (142, _) if entity.pointer(4)? != 0 => {
                let curves = self.file.curves(self.file.follow(entity, 4)?, &setting.placement)?;
                curves.into_iter().try_for_each(|curve| self.import.add(curve, entity.line))
            }
            (116, _) => self.import.add_point(place(entity.point(1)?), "of entity type 116"),
            (kind, _) => match entity.curve()? {
                Some(read) => self.import.add(read.curve.mapped(place), entity.line),
                None => {
                    self.import.skip(&format!("of entity type {kind}"));
                    Ok(())
                }
            },
        }
    }

    fn read_members(&mut self, entity: &Entity, mut setting: FaceContext) -> Result<()> {
        let source = (*setting.source).clone();
        let name = self.file.name_of(entity);
        match entity.kind {
            408 => {
                let scale = entity.number(5).ok().filter(|&scale| scale != 0.0).unwrap_or(1.0);
                setting.placement *= Matrix4::new_scaling(scale).append_translation(&entity.point(2)?);
            }
            308 => {
                setting.source =
                    Arc::new(Source { product: name.unwrap_or_default(), number: self.faces.start_body(), ..source })
            }
            186 | 402 => {
                setting.source =
                    Arc::new(Source { name: name.unwrap_or(source.name), number: self.faces.start_body(), ..source })
            }
            _ => {}
        }
        for (index, (member, is_turned_over)) in entity.members()?.into_iter().enumerate() {
            if (entity.kind, index) == (186, 1) {
                setting.source = Arc::new(Source { is_void: true, ..(*setting.source).clone() });
            }
            self.visit(member, &FaceContext { flipped: setting.flipped != is_turned_over, ..setting.clone() })?;
        }
        Ok(())
    }
}
