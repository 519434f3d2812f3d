//! The syntax of a text DXF file: pairs of a code and a value, which each code 0 groups into an entity.

use nalgebra::Matrix3;

use crate::error::{Error, Result, ensure, ensure_extent};
use crate::formats::numbers::parse_coordinate;
use crate::formats::text::excerpt;
use crate::math::{Vec3, unit};

/// The groups from one code 0 to the next: code, value and line.
pub struct Entity<'a> {
    pub kind: &'a str,
    pub line: usize,
    pub groups: Vec<(i32, &'a str, usize)>,
}

impl Entity<'_> {
    pub fn all(&self, code: i32) -> Result<Vec<f64>> {
        self.groups
            .iter()
            .filter(|group| group.0 == code)
            .map(|&(_, value, line)| parse_coordinate(value).map_err(|error| error.at_line(line)))
            .collect()
    }

    pub fn number(&self, code: i32, default: f64) -> Result<f64> {
        Ok(self.all(code)?.first().copied().unwrap_or(default))
    }

    pub fn flag(&self, bit: u32) -> Result<bool> {
        Ok(self.number(70, 0.0)? as u32 & bit != 0)
    }

    pub fn text(&self, code: i32) -> Option<&str> {
        self.groups.iter().find(|group| group.0 == code).map(|group| group.1)
    }

    pub fn name(&self) -> &str {
        self.text(2).unwrap_or("")
    }

    pub fn points(&self, code: i32) -> Result<Vec<Vec3>> {
        let (x, y, z) = (self.all(code)?, self.all(code + 10)?, self.all(code + 20)?);
        ensure!(
            x.len() == y.len() && (z.is_empty() || z.len() == x.len()),
            "a point of the {} lacks a coordinate",
            self.kind
        );
        Ok((0..x.len()).map(|k| Vec3::new(x[k], y[k], z.get(k).copied().unwrap_or(0.0))).collect())
    }

    pub fn point(&self, code: i32) -> Result<Vec3> {
        self.points(code)?
            .first()
            .copied()
            .ok_or_else(|| Error::new(format!("the {} lacks its point with code {code}", self.kind)))
    }

    /// The entity's own coordinate system, by DXF's arbitrary axis rule.
    pub fn plane(&self) -> Result<Matrix3<f64>> {
        let normal = unit(self.points(210)?.first().copied().unwrap_or(Vec3::z()));
        ensure_extent!(normal != Vec3::zeros(), "the extrusion direction is zero");
        let x = unit(if normal.xy().amax() < 1.0 / 64.0 { Vec3::y() } else { Vec3::z() }.cross(&normal));
        Ok(Matrix3::from_columns(&[x, normal.cross(&x), normal]))
    }
}

pub fn entities(text: &str) -> Result<Vec<Entity<'_>>> {
    let double_spaced = text.lines().skip(1).step_by(2).all(|line| line.trim().is_empty());
    let mut lines = (1..).zip(text.lines().map(str::trim)).step_by(1 + usize::from(double_spaced));
    let mut entities: Vec<Entity> = vec![];
    let mut last = 1;
    while let Some((line, code)) = lines.find(|(_, code)| !code.is_empty() && !code.starts_with('#')) {
        last = line;
        let Ok(code) = code.parse::<i32>() else {
            if entities.is_empty() {
                continue;
            }
            return Err(Error::new(format!("{} is not a group code", excerpt(code))).at_line(line));
        };
        // Only text can be empty, so before any other value a blank line is just that.
        let is_text = matches!(code, 1..=9 | 100..=102 | 300..=369 | 410..=419 | 430..=439 | 470..=481 | 999..=1009);
        let Some((line, value)) = lines.find(|(_, value)| is_text || !value.is_empty()) else { break };
        match entities.last_mut() {
            _ if code == 0 && value == "EOF" => return Ok(entities),
            _ if code == 0 => entities.push(Entity { kind: value, line, groups: vec![] }),
            Some(entity) => entity.groups.push((code, value, line)),
            None => {}
        }
    }
    match entities.last() {
        Some(entity) if entity.kind == "ENDSEC" && entities.iter().any(|entity| entity.name() == "ENTITIES") => {
            Ok(entities)
        }
        _ => Err(Error::new("the file ends before EOF; it may be cut short").at_line(last)),
    }
}
