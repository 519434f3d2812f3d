//! Arcs (100), composite curves (102), polylines (106), lines (110) and splines (126), placed by transforms (124).

use std::collections::{HashMap, HashSet};

use nalgebra::Matrix4;

use super::{GLOBAL_COLUMNS, PARAMETER_COLUMNS};
use crate::error::{Error, Result, bail, ensure};
use crate::io::Import;
use crate::io::numbers::{as_count, parse_number};
use crate::limits::{MAX_CURVE_DEGREE, MAX_CURVE_POINTS, MAX_CURVES, MAX_NESTING};
use crate::math::{Basis, Curve, Vec3, shapes};

/// Millimetres per unit, by the global section's flag; flag 3 names its unit instead.
const UNITS: [(&str, f64); 11] = [
    ("IN", 25.4),
    ("MM", 1.0),
    ("", 1.0),
    ("FT", 304.8),
    ("MI", 1_609_344.0),
    ("M", 1e3),
    ("KM", 1e6),
    ("MIL", 0.0254),
    ("UM", 1e-3),
    ("CM", 10.0),
    ("UIN", 25.4e-6),
];
/// Transforms, colours, groups, properties and views, which are no geometry to miss.
const UNCOUNTED: [i64; 8] = [0, 124, 304, 314, 402, 404, 406, 410];

struct Entity {
    kind: i64,
    form: i64,
    transform: usize,
    /// It lies in a surface's parameter space, or only serves to define something else.
    auxiliary: bool,
    line: usize,
    fields: Vec<String>,
}

impl Entity {
    fn number(&self, index: usize) -> Result<f64> {
        match self.fields.get(index).map(|field| field.trim()) {
            None => bail!("entity {} has too few parameters; the file may be cut short", self.kind),
            Some("") => Ok(0.0),
            Some(field) => parse_number(field),
        }
    }

    fn numbers(&self, first: usize, count: usize) -> Result<Vec<f64>> {
        (first..first + count).map(|index| self.number(index)).collect()
    }

    fn count(&self, index: usize, what: &str) -> Result<usize> {
        as_count(self.number(index)?, what, 0..=MAX_CURVE_POINTS)
    }

    fn pointer(&self, index: usize) -> Result<usize> {
        as_count(self.number(index)?, "a pointer", 0..=99_999_999)
    }

    /// The entities that this one holds, and places.
    fn members(&self) -> Result<Vec<usize>> {
        let (counter, count) = match self.kind {
            102 => (1, self.count(1, "the number of curves")?),
            308 => (3, self.count(3, "the number of entities")?),
            408 => (0, 1),
            _ => (0, 0),
        };
        (1..=count).map(|k| self.pointer(counter + k)).collect()
    }
}

/// Splits at the delimiter up to the end of the record; a string such as `3Ha,b` is one field.
fn fields(mut text: &str, [delimiter, end]: [char; 2]) -> Vec<String> {
    let mut fields = vec![];
    loop {
        text = text.trim_start();
        let digits = text.find(|character: char| !character.is_ascii_digit()).unwrap_or(0);
        let length = text[..digits].parse::<usize>().ok().filter(|_| text[digits..].starts_with('H'));
        let string: Option<String> = length.map(|length| text[digits + 1..].chars().take(length).collect());
        let skipped = string.as_ref().map_or(0, |string| digits + 1 + string.len());
        let stop = text[skipped..].find([delimiter, end]).map_or(text.len(), |stop| skipped + stop);
        fields.push(string.unwrap_or_else(|| text[..stop].into()));
        match text[stop..].strip_prefix(delimiter) {
            Some(rest) => text = rest,
            None => return fields,
        }
    }
}

/// The lines of one section, with their numbers. The section's letter is found from the end, since a name in another
/// encoding shifts the columns.
fn section(text: &str, letter: char) -> Vec<(usize, &str)> {
    let data = |line| {
        str::trim_end(line)
            .trim_end_matches(|character: char| character.is_ascii_digit())
            .trim_end()
            .strip_suffix(letter)
    };
    (1..)
        .zip(text.lines())
        .filter(|(_, line)| line.trim_end().ends_with(|character: char| character.is_ascii_digit()))
        .filter_map(|(number, line)| Some((number, data(line)?)))
        .collect()
}

fn columns(line: &str, from: usize, count: usize) -> String {
    line.chars().skip(from).take(count).collect()
}

pub fn read(text: &str) -> Result<Import> {
    let global: String = section(text, 'G').iter().map(|(_, line)| columns(line, 0, GLOBAL_COLUMNS)).collect();
    ensure!(!global.is_empty(), "this is not an IGES file: it has no global section");
    if section(text, 'T').is_empty() {
        return Err(
            Error::new("the file ends before its terminate line; it may be cut short").at_line(text.lines().count())
        );
    }
    let delimiter = global.trim_start().strip_prefix("1H").and_then(|rest| rest.chars().next()).unwrap_or(',');
    let end = fields(&global, [delimiter, '\0']).get(1).and_then(|field| field.chars().next()).unwrap_or(';');
    let scale = millimetres(&fields(&global, [delimiter, end])).map_err(|error| error.about("the global section"))?;
    let entities = entities(text, [delimiter, end])?;

    let mut held = HashSet::new();
    for entity in entities.values() {
        held.extend(entity.members().map_err(|error| error.at_line(entity.line))?);
    }
    let mut reader = Reader { entities: &entities, import: Import::default(), seen: HashSet::new(), visited: 0 };
    let mut roots: Vec<usize> =
        entities.iter().filter(|(id, entity)| !held.contains(id) && entity.kind != 308).map(|(&id, _)| id).collect();
    roots.sort_unstable();
    roots.into_iter().try_for_each(|id| reader.visit(id, Matrix4::new_scaling(scale), 0))?;
    // Composite curves that only hold each other are reached from no root, and must not vanish without a word.
    let mut unreached: Vec<usize> = held.into_iter().filter(|id| !reader.seen.contains(id)).collect();
    unreached.sort_unstable();
    let import = std::mem::take(&mut reader.import);
    unreached.into_iter().try_for_each(|id| reader.visit(id, Matrix4::identity(), 0))?;
    Ok(import)
}

fn millimetres(global: &[String]) -> Result<f64> {
    let number = |index: usize| {
        global.get(index).map(|field| field.trim()).filter(|field| !field.is_empty()).map_or(Ok(1.0), parse_number)
    };
    let unit = match as_count(number(13)?, "the unit flag", 1..=UNITS.len())? {
        3 => {
            let name = global.get(14).map(|name| name.trim().to_uppercase().replace("INCH", "IN")).unwrap_or_default();
            UNITS
                .iter()
                .find(|unit| unit.0 == name)
                .ok_or_else(|| Error::new(format!("the unit {name:?} is not known")))?
                .1
        }
        flag => UNITS[flag - 1].1,
    };
    Ok(unit / if number(12)? > 0.0 { number(12)? } else { 1.0 })
}

/// By the number of their first directory line, which is how they point to each other.
fn entities(text: &str, delimiters: [char; 2]) -> Result<HashMap<usize, Entity>> {
    let (directory, parameters) = (section(text, 'D'), section(text, 'P'));
    let entity = |pair: &[(usize, &str)]| -> Result<Entity> {
        ensure!(pair.len() == 2, "the directory entry lacks its second line");
        let field = |line: usize, index: usize| -> Result<i64> {
            let field = columns(pair[line].1, 8 * index, 8).replace(' ', "0").trim_start_matches('0').to_owned();
            if field.is_empty() {
                Ok(0)
            } else {
                field.parse().map_err(|_| Error::new(format!("{field:?} in the directory is not a whole number")))
            }
        };
        let (first, count) = (field(0, 1)?.max(1) as usize - 1, field(1, 3)?.max(0) as usize);
        let Some(lines) = parameters.get(first..first + count) else {
            bail!("the entity's parameters lie beyond the end of the file")
        };
        let data: String = lines.iter().map(|(_, line)| columns(line, 0, PARAMETER_COLUMNS)).collect();
        Ok(Entity {
            kind: field(0, 0)?,
            form: field(1, 4)?,
            transform: field(0, 6)?.max(0) as usize,
            auxiliary: matches!(field(0, 8)? / 100 % 100, 1 | 5 | 6),
            line: lines.first().unwrap_or(&pair[0]).0,
            fields: fields(&data, delimiters),
        })
    };
    directory
        .chunks(2)
        .enumerate()
        .map(|(k, pair)| Ok((2 * k + 1, entity(pair).map_err(|error| error.at_line(pair[0].0))?)))
        .collect()
}

struct Reader<'a> {
    entities: &'a HashMap<usize, Entity>,
    import: Import,
    seen: HashSet<usize>,
    visited: usize,
}

impl<'a> Reader<'a> {
    fn entity(&self, id: usize) -> Result<&'a Entity> {
        self.entities
            .get(&id)
            .ok_or_else(|| Error::new(format!("directory entry {id} is referred to, but not defined")))
    }

    fn transform(&self, entity: &Entity, depth: usize) -> Result<Matrix4<f64>> {
        if entity.transform == 0 {
            return Ok(Matrix4::identity());
        }
        ensure!(depth < MAX_NESTING, "its transforms refer to each other, in a circle");
        let matrix = self.entity(entity.transform)?;
        ensure!(matrix.kind == 124, "its transform is an entity {}, not 124", matrix.kind);
        Ok(self.transform(matrix, depth + 1)?
            * Matrix4::from_row_slice(&[matrix.numbers(1, 12)?, vec![0.0, 0.0, 0.0, 1.0]].concat()))
    }

    fn visit(&mut self, id: usize, outer: Matrix4<f64>, depth: usize) -> Result<()> {
        let entity = self.entity(id)?;
        self.seen.insert(id);
        self.visited += 1;
        self.read(entity, outer, depth).map_err(|error| error.at_line(entity.line))
    }

    fn read(&mut self, entity: &Entity, outer: Matrix4<f64>, depth: usize) -> Result<()> {
        ensure!(depth < MAX_NESTING, "the entity contains itself, in a circle");
        ensure!(self.visited <= 4 * MAX_CURVES, "the subfigures unfold to more than {MAX_CURVES} curves");
        if entity.auxiliary || UNCOUNTED.contains(&entity.kind) {
            return Ok(());
        }
        let mut placement = outer * self.transform(entity, 0)?;
        let point = |index: usize| entity.numbers(index, 3).map(Vec3::from_vec);
        if entity.kind == 408 {
            let scale = entity.number(5).ok().filter(|&scale| scale != 0.0).unwrap_or(1.0);
            placement *= Matrix4::new_scaling(scale).append_translation(&point(2)?);
        }
        let place = |point: Vec3| (placement * point.push(1.0)).xyz();
        let curve = match (entity.kind, entity.form) {
            (100, _) => {
                let flat = |index: usize| -> Result<Vec3> {
                    Ok(Vec3::new(entity.number(index)?, entity.number(index + 1)?, entity.number(1)?))
                };
                let (center, start, end) = (flat(2)?, flat(4)? - flat(2)?, flat(6)? - flat(2)?);
                shapes::arc(
                    center,
                    Vec3::x() * start.norm(),
                    Vec3::y() * start.norm(),
                    start.y.atan2(start.x),
                    end.y.atan2(end.x),
                )?
            }
            (102 | 308 | 408, _) => {
                return entity.members()?.into_iter().try_for_each(|member| self.visit(member, placement, depth + 1));
            }
            (106, 11 | 12 | 63) => {
                let flat = entity.number(1)? == 1.0;
                let vertex = |k: usize| {
                    if flat {
                        Ok(Vec3::new(entity.number(4 + 2 * k)?, entity.number(5 + 2 * k)?, entity.number(3)?))
                    } else {
                        point(3 + 3 * k)
                    }
                };
                let points: Vec<Vec3> = (0..entity.count(2, "the number of points")?)
                    .map(|k| vertex(k).map(place))
                    .collect::<Result<_>>()?;
                return self.import.add_polyline(&points, entity.line);
            }
            (110, 0) => shapes::line(point(1)?, point(4)?)?,
            (116, _) => return self.import.add_point(place(point(1)?), "of entity type 116"),
            (126, _) => spline(entity)?,
            (kind, _) => {
                self.import.skip(&format!("of entity type {kind}"));
                return Ok(());
            }
        };
        self.import.add(curve.mapped(place), entity.line)
    }
}

fn spline(entity: &Entity) -> Result<Curve> {
    let count = entity.count(1, "the number of control points")? + 1;
    let degree = as_count(entity.number(2)?, "the degree", 1..=MAX_CURVE_DEGREE)?;
    let knots = entity.numbers(7, count + degree + 1)?;
    let first_weight = 7 + knots.len();
    let points = entity.numbers(first_weight + count, 3 * count)?.chunks(3).map(Vec3::from_column_slice).collect();
    let curve = Curve::new(degree, knots.clone(), points, entity.numbers(first_weight, count)?)?;
    let ends = entity.numbers(first_weight + 4 * count, 2)?;
    curve.between(Basis { degree, knots }.range(), [ends[0], ends[1]])
}
