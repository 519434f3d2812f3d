//! Writing chunks, and the numbers, strings and arrays within them.

use crate::formats::rhino::codes::{self, Class};
use crate::math::{Basis, Bounds, Curve, NurbsSurface, Vec3};
use crate::model::Color;

#[derive(Default)]
pub struct Writer {
    pub bytes: Vec<u8>,
    /// Of what the open chunk holds directly, without the chunks within it.
    checksum: crc32fast::Hasher,
}

impl Writer {
    pub fn raw(&mut self, bytes: &[u8]) {
        self.checksum.update(bytes);
        self.bytes.extend(bytes);
    }

    pub fn zeros(&mut self, count: usize) {
        self.raw(&vec![0; count]);
    }

    pub fn version(&mut self, major: u8, minor: u8) {
        self.raw(&[major << 4 | minor]);
    }

    pub fn integers(&mut self, values: &[usize]) {
        values.iter().for_each(|&value| self.raw(&(value as u32).to_le_bytes()));
    }

    /// An index of nothing is −1.
    pub fn index(&mut self, index: Option<usize>) {
        self.integers(&[index.unwrap_or(usize::MAX)]);
    }

    /// With their count.
    pub fn indices(&mut self, values: &[usize]) {
        self.integers(&[values.len()]);
        self.integers(values);
    }

    pub fn numbers(&mut self, values: &[f64]) {
        values.iter().for_each(|value| self.raw(&value.to_le_bytes()));
    }

    pub fn bounds(&mut self, Bounds { min, max }: Bounds) {
        [min, max].iter().for_each(|corner| self.numbers(corner.as_slice()));
    }

    pub fn id(&mut self, id: u128) {
        self.raw(&codes::swapped_id(id.to_be_bytes()));
    }

    pub fn string(&mut self, text: &str) {
        let units: Vec<u16> = text.encode_utf16().chain((!text.is_empty()).then_some(0)).collect();
        self.integers(&[units.len()]);
        units.iter().for_each(|unit| self.raw(&unit.to_le_bytes()));
    }

    pub fn color(&mut self, color: Option<Color>) {
        let bytes = |[red, green, blue]: Color| [red, green, blue, 0.0].map(|part| (255.0 * part).round() as u8);
        self.raw(&color.map_or([u8::MAX; 4], bytes));
    }

    pub fn short_chunk(&mut self, code: u32, value: u64) {
        self.bytes.extend(code.to_le_bytes().into_iter().chain(value.to_le_bytes()));
    }

    pub fn chunk(&mut self, code: u32, body: impl FnOnce(&mut Self)) {
        self.short_chunk(code, 0);
        let (start, outer) = (self.bytes.len(), std::mem::take(&mut self.checksum));
        body(self);
        let checksum = std::mem::replace(&mut self.checksum, outer).finalize();
        if code & codes::CHECKED != 0 {
            self.bytes.extend(checksum.to_le_bytes());
        }
        let length = (self.bytes.len() - start) as u64;
        self.bytes[start - size_of::<u64>()..start].copy_from_slice(&length.to_le_bytes());
    }

    pub fn table(&mut self, code: u32, entries: impl FnOnce(&mut Self)) {
        self.chunk(code, |out| {
            entries(out);
            out.short_chunk(codes::END_OF_TABLE, 0);
        });
    }

    pub fn object(&mut self, class: Class, data: impl FnOnce(&mut Self)) {
        self.chunk(codes::CLASS, |out| {
            out.chunk(codes::CLASS_ID, |out| out.id(class.id()));
            out.chunk(codes::CLASS_DATA, data);
            out.short_chunk(codes::CLASS_END, 0);
        });
    }

    /// Without the first knot and the last.
    fn knots(&mut self, Basis { knots, .. }: &Basis) {
        self.integers(&[knots.len() - 2]);
        self.numbers(&knots[1..knots.len() - 1]);
    }

    fn pole(&mut self, point: Vec3, dimension: usize, weight: Option<f64>) {
        self.numbers(&(point * weight.unwrap_or(1.0)).as_slice()[..dimension]);
        self.numbers(weight.as_slice());
    }

    /// In space, or with a dimension of 2 in a surface's parameters.
    pub fn curve(&mut self, curve: &Curve, dimension: usize) {
        self.object(Class::NurbsCurve, |out| {
            out.version(1, 0);
            out.integers(&[
                dimension,
                usize::from(!curve.weights.is_empty()),
                curve.degree() + 1,
                curve.points.len(),
                0,
                0,
            ]);
            out.bounds(curve.bounds());
            out.knots(&curve.basis);
            out.integers(&[curve.points.len()]);
            for (index, &point) in curve.points.iter().enumerate() {
                out.pole(point, dimension, curve.weights.get(index).copied());
            }
        });
    }

    pub fn surface(&mut self, surface: &NurbsSurface) {
        let (NurbsSurface { u, v, poles, .. }, is_rational) = (surface, surface.is_rational());
        self.object(Class::NurbsSurface, |out| {
            out.version(1, 0);
            out.integers(&[3, usize::from(is_rational), u.degree + 1, v.degree + 1, u.count(), v.count(), 0, 0]);
            out.bounds(Bounds::of(surface.control_points()));
            [u, v].into_iter().for_each(|basis| out.knots(basis));
            out.integers(&[poles.len()]);
            for (point, pole) in surface.control_points().zip(poles) {
                out.pole(point, 3, is_rational.then_some(pole.w));
            }
        });
    }
}
