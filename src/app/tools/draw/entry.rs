//! Coordinates and lengths as they are typed.

use super::figures::DrawingPlane;
use crate::app::state::units::Unit;
use crate::error::{Result, bail, ensure};
use crate::formats::parse_number;
use crate::limits::MAX_COORDINATE;
use crate::math::Vec3;

#[derive(Debug, PartialEq)]
pub enum Entry {
    Point(Vec3),
    Length(f64),
}

pub fn may_begin_with(character: char) -> bool {
    character.is_ascii_digit() || "-+.@".contains(character)
}

/// Three numbers are X, Y and Z, and two lie in the plane; after `@` they count from the last point. A lone 0 is the origin.
pub fn parse(text: &str, last: Option<Vec3>, [right, up, normal]: DrawingPlane, unit: Unit) -> Result<Entry> {
    let text = text.trim();
    let words = text.trim_start_matches('@').split([',', ';', ' ']).filter(|word| !word.is_empty());
    let mut numbers = vec![];
    for word in words {
        let Ok(number) = parse_number(word) else { bail!("\"{word}\" is not a number") };
        ensure!((number * unit.millimetres()).abs() <= MAX_COORDINATE, "{word} is out of range");
        numbers.push(number * unit.millimetres());
    }
    let (origin, level) = match (text.starts_with('@'), last) {
        (true, None) => bail!("@ counts from the last point, and there is none yet"),
        (true, Some(last)) => (last, last),
        (false, last) => (Vec3::zeros(), normal * last.unwrap_or_default().dot(&normal)),
    };
    Ok(match numbers[..] {
        [0.0] => Entry::Point(Vec3::zeros()),
        [length] => Entry::Length(length),
        [x, y] => Entry::Point(level + right * x + up * y),
        [x, y, z] => Entry::Point(origin + Vec3::new(x, y, z)),
        _ => bail!("type a point as x,y,z or x,y, or a length"),
    })
}
