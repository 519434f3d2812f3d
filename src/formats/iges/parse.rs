//! The syntax of an IGES file: sections of fixed columns, and entities that are lists of parameters.

use std::collections::BTreeMap;

use nalgebra::Matrix4;

use super::{GLOBAL_COLUMNS, PARAMETER_COLUMNS};
use crate::error::{Error, Result, bail, ensure};
use crate::formats::numbers::{as_count, parse_number};
use crate::limits::{MAX_CURVE_POINTS, MAX_NESTING};
use crate::math::Vec3;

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
pub struct Entity {
    pub kind: i64,
    pub form: i64,
    transform: usize,
    /// It lies in a surface's parameter space, or only serves to define something else.
    pub auxiliary: bool,
    pub is_blanked: bool,
    /// It exists only as a part of some other entity.
    pub is_subordinate: bool,
    /// One of eight, or the negative of a pointer to entity 314; 0 for none.
    pub color: i64,
    pub line: usize,
    fields: Vec<String>,
}

impl Entity {
    pub fn number(&self, index: usize) -> Result<f64> {
        match self.fields.get(index).map(|field| field.trim()) {
            None => bail!("entity {} has too few parameters; the file may be cut short", self.kind),
            Some("") => Ok(0.0),
            Some(field) => parse_number(field),
        }
    }

    pub fn numbers(&self, first: usize, count: usize) -> Result<Vec<f64>> {
        (first..first + count).map(|index| self.number(index)).collect()
    }

    pub fn count(&self, index: usize, what: &str) -> Result<usize> {
        as_count(self.number(index)?, what, 0..=MAX_CURVE_POINTS)
    }

    pub fn pointer(&self, index: usize) -> Result<usize> {
        as_count(self.number(index)?, "a pointer", 0..=99_999_999)
    }

    pub fn point(&self, index: usize) -> Result<Vec3> {
        self.numbers(index, 3).map(Vec3::from_vec)
    }

    /// The pointers that follow a count.
    pub fn list(&self, counter: usize, what: &str) -> Result<Vec<usize>> {
        (1..=self.count(counter, what)?).map(|k| self.pointer(counter + k)).collect()
    }

    pub fn text(&self, index: usize) -> String {
        self.fields.get(index).map(|field| field.trim().to_owned()).unwrap_or_default()
    }
}

pub struct File {
    /// By the number of their first directory line, which is how they point to each other.
    pub entities: BTreeMap<usize, Entity>,
    pub millimetres: f64,
}

impl File {
    pub fn entity(&self, id: usize) -> Result<&Entity> {
        self.entities
            .get(&id)
            .ok_or_else(|| Error::new(format!("directory entry {id} is referred to, but not defined")))
    }

    /// The entity that a parameter points to.
    pub fn follow(&self, entity: &Entity, index: usize) -> Result<&Entity> {
        self.entity(entity.pointer(index)?)
    }

    /// The matrix that places an entity.
    pub fn transform(&self, entity: &Entity) -> Result<Matrix4<f64>> {
        let mut placement = Matrix4::identity();
        let mut next = entity.transform;
        for _ in 0..MAX_NESTING {
            if next == 0 {
                return Ok(placement);
            }
            let matrix = self.entity(next)?;
            ensure!(matrix.kind == 124, "its transform is an entity {}, not 124", matrix.kind);
            placement =
                Matrix4::from_row_slice(&[matrix.numbers(1, 12)?, vec![0.0, 0.0, 0.0, 1.0]].concat()) * placement;
            next = matrix.transform;
        }
        bail!("its transforms refer to each other, in a circle")
    }
}

pub fn placed(placement: &Matrix4<f64>, point: Vec3) -> Vec3 {
    (placement * point.push(1.0)).xyz()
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

/// The lines of one section, with their numbers.
fn section(text: &str, letter: char) -> Vec<(usize, &str)> {
    /// The section's letter is found from the end, since a name in another encoding shifts the columns.
    fn data(line: &str, letter: char) -> Option<&str> {
        let numbered = line.trim_end().strip_suffix(|character: char| character.is_ascii_digit())?;
        numbered.trim_end_matches(|character: char| character.is_ascii_digit()).trim_end().strip_suffix(letter)
    }

    /// Whatever follows a record's last column is not part of it.
    fn record(line: &str) -> Option<&str> {
        const RECORD_COLUMNS: usize = 80;
        line.char_indices().nth(RECORD_COLUMNS).filter(|(_, next)| next.is_whitespace()).map(|(end, _)| &line[..end])
    }
    let found = |line| data(line, letter).or_else(|| data(record(line)?, letter));
    (1..).zip(text.lines()).filter_map(|(number, line)| Some((number, found(line)?))).collect()
}

fn columns(line: &str, from: usize, count: usize) -> String {
    line.chars().skip(from).take(count).collect()
}

pub fn parse(text: &str) -> Result<File> {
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

    Ok(File { entities, millimetres: scale })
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

fn entities(text: &str, delimiters: [char; 2]) -> Result<BTreeMap<usize, Entity>> {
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
        let first = field(0, 1)?.max(1) as usize - 1;
        let count = field(1, 3)?.max(0) as usize;
        let Some(lines) = parameters.get(first..first + count) else {
            bail!("the entity's parameters lie beyond the end of the file")
        };
        let data: String = lines.iter().map(|(_, line)| columns(line, 0, PARAMETER_COLUMNS)).collect();
        Ok(Entity {
            kind: field(0, 0)?,
            form: field(1, 4)?,
            transform: field(0, 6)?.max(0) as usize,
            auxiliary: matches!(field(0, 8)? / 100 % 100, 1 | 5 | 6),
            is_blanked: field(0, 8)? / 1_000_000 == 1,
            is_subordinate: matches!(field(0, 8)? / 10_000 % 100, 1 | 3),
            color: field(1, 2).unwrap_or(0),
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
