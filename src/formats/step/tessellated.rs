//! AP242's meshes: triangles, strips and fans over a list of points.

use super::parse::{File, Instance, Value, list, number, numbers};
use crate::error::{Error, Result, ensure};
use crate::math::{Vec3, check_coordinates};
use crate::mesh::Triangle;

pub fn is_mesh(kind: &str) -> bool {
    matches!(kind.trim_start_matches("COMPLEX_"), "TRIANGULATED_FACE" | "TRIANGULATED_SURFACE_SET")
}

/// In the file's unit.
pub fn triangles(file: &File, instance: &Instance) -> Result<Vec<Triangle>> {
    let (kind, record) = instance.as_simple();
    let coordinates = list(file.follow(record.get(1))?.as_simple().1.last())?;
    // A face has a link to its exact geometry after its normals.
    let first = if kind.ends_with("FACE") { 5 } else { 4 };
    let renumbering = list(record.get(first))?;
    let item = |items: &'_ [Value], index: &Value| -> Result<usize> {
        let index = (number(Some(index))? as usize).checked_sub(1).filter(|&index| index < items.len());
        index.ok_or_else(|| Error::new("a triangle names a point that is not there"))
    };
    let point = |index: &Value| {
        let index = if renumbering.is_empty() { index } else { &renumbering[item(renumbering, index)?] };
        let numbers = numbers(coordinates.get(item(coordinates, index)?))?;
        ensure!(numbers.len() == 3, "a point has {} coordinates", numbers.len());
        let point = Vec3::from_vec(numbers);
        check_coordinates([&point]).map(|()| point)
    };
    let runs = |attribute: usize| -> Result<Vec<Vec<Vec3>>> {
        list(record.get(attribute))?.iter().map(|run| list(Some(run))?.iter().map(point).collect()).collect()
    };
    // A plain triangle is the shortest strip.
    let mut triangles = vec![];
    for strip in runs(first + 1)? {
        triangles.extend(strip.windows(3).enumerate().map(|(k, own)| Triangle([own[k % 2], own[1 - k % 2], own[2]])));
    }
    for fan in if kind.starts_with("COMPLEX") { runs(first + 2)? } else { vec![] } {
        triangles.extend(fan.windows(2).skip(1).map(|pair| Triangle([fan[0], pair[0], pair[1]])));
    }
    Ok(triangles)
}
