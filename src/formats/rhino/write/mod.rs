//! Bodies and curves as a file of Rhino 5, which all later ones open. Every surface is written as NURBS.

mod archive;
mod brep;
mod trims;

use archive::Writer;
use brep::RhinoBrep;

use super::codes::{self, Class};
use crate::diagnostics::{Finding, Log};
use crate::error::Result;
use crate::model::Color;
use crate::nurbs::Brep;

/// The version of the file, and the release of openNURBS whose layout it has.
const VERSION: u32 = 50;
const RELEASE: u64 = 201_402_185;
/// Rhino's default for small objects. Its commands slow down under a finer tolerance.
const MIN_TOLERANCE: f64 = 1e-3;
const MILLIMETRES: usize = 2;
/// The kinds of object.
const CURVE: u64 = 0x4;
const BREP: u64 = 0x10;
/// Tables that stay empty: those of pictures, texture mappings, materials and line types before the layers, and of groups,
/// fonts, styles of dimensions, lights, hatches and blocks after them.
const BEFORE_LAYERS: [u32; 4] = [0x1000_0016, 0x1000_0025, 0x1000_0010, 0x1000_0023];
const AFTER_LAYERS: [u32; 6] = [0x1000_0018, 0x1000_0019, 0x1000_0020, 0x1000_0012, 0x1000_0022, codes::BLOCK_TABLE];
const HISTORY_TABLE: u32 = 0x1000_0026;
const LAYERS: [&str; 2] = ["Bodies", "Curves"];

struct Attributes<'a> {
    name: &'a str,
    layer: usize,
    color: Option<Color>,
}

pub fn write(brep: &Brep, log: &mut Log) -> Result<Vec<u8>> {
    let mut bodies = vec![];
    for body in brep.bodies() {
        let shell = &brep.shells[body.shell];
        let faces: Vec<usize> = body.shells().flat_map(|shell| &brep.shells[shell].faces).copied().collect();
        let name = shell.name().unwrap_or("");
        let color = brep.main_color(shell);
        let own = RhinoBrep::new(brep, &faces, color)?;
        own.open_seams.iter().for_each(|&place| log.report(Finding::SeamLeftOpen.at(place)));
        bodies.push((own, Attributes { name, layer: 0, color }));
    }
    let mut out = Writer::default();
    // Ids must differ between files, for one to be imported into another, and yet a file is to be reproducible.
    let seed = brep.vertices.iter().flatten().fold(0u64, |seed, x| seed.rotate_left(7) ^ x.to_bits());
    let mut ids = fastrand::Rng::with_seed(seed);
    write_heading(&mut out, brep.tolerance.max(MIN_TOLERANCE));
    BEFORE_LAYERS.into_iter().for_each(|code| out.table(code, |_| {}));
    out.table(codes::LAYER_TABLE, |out| (0..LAYERS.len()).for_each(|index| write_layer(out, index, ids.u128(..))));
    AFTER_LAYERS.into_iter().for_each(|code| out.table(code, |_| {}));
    out.table(codes::OBJECT_TABLE, |out| {
        for (body, attributes) in &bodies {
            write_record(out, BREP, ids.u128(..), attributes, |out| body.write(out));
        }
        for (name, curve) in &brep.curves {
            let attributes = Attributes { name, layer: 1, color: None };
            write_record(out, CURVE, ids.u128(..), &attributes, |out| out.curve(curve, 3));
        }
    });
    out.table(HISTORY_TABLE, |_| {});
    // The last chunk holds the length of the file.
    let length = out.bytes.len() + size_of::<u32>() + 2 * size_of::<u64>();
    out.chunk(codes::END_OF_FILE, |out| out.raw(&(length as u64).to_le_bytes()));
    Ok(out.bytes)
}

fn write_heading(out: &mut Writer, tolerance: f64) {
    /// That of the record of units, and Rhino's default relative tolerance.
    const UNITS_VERSION: usize = 100;
    const RELATIVE_TOLERANCE: f64 = 0.01;
    out.raw(codes::SIGNATURE);
    out.raw(format!("{VERSION:8}").as_bytes());
    out.chunk(codes::COMMENT, |out| out.raw(concat!("Polypatch ", env!("CARGO_PKG_VERSION"), "\x1a\0").as_bytes()));
    out.table(codes::PROPERTIES_TABLE, |out| out.short_chunk(codes::WRITER_VERSION, RELEASE));
    out.table(codes::SETTINGS_TABLE, |out| {
        out.chunk(codes::UNITS, |out| {
            out.integers(&[UNITS_VERSION, MILLIMETRES]);
            out.numbers(&[tolerance, 1f64.to_radians(), RELATIVE_TOLERANCE]);
        });
    });
}

fn write_layer(out: &mut Writer, index: usize, id: u128) {
    let fields = |out: &mut Writer| {
        out.version(1, 5);
        out.integers(&[0, index]);
        // No level in IGES and no material; black, with the plain line style.
        (0..2).for_each(|_| out.index(None));
        out.zeros(3 * size_of::<i32>());
        out.numbers(&[0.0, 1.0]);
        out.string(LAYERS[index]);
        // Visible, with the default line type and print style, and not locked.
        out.raw(&[1]);
        out.index(None);
        out.color(None);
        out.zeros(size_of::<f64>() + 1);
        out.id(id);
    };
    out.chunk(codes::LAYER, |out| out.object(Class::Layer, fields));
}

fn write_record(out: &mut Writer, kind: u64, id: u128, attributes: &Attributes, object: impl FnOnce(&mut Writer)) {
    /// The numbers of attributes.
    const NAME: u8 = 1;
    const COLOR: u8 = 6;
    const COLOR_FROM_OBJECT: [u8; 2] = [13, 1];
    out.chunk(codes::OBJECT, |out| {
        out.short_chunk(codes::OBJECT_TYPE, kind);
        object(out);
        out.chunk(codes::OBJECT_ATTRIBUTES, |out| {
            out.version(2, 0);
            out.id(id);
            out.integers(&[attributes.layer]);
            out.raw(&[NAME]);
            out.string(attributes.name);
            if attributes.color.is_some() {
                out.raw(&[COLOR]);
                out.color(attributes.color);
                out.raw(&COLOR_FROM_OBJECT);
            }
            out.zeros(1);
        });
        out.short_chunk(codes::OBJECT_END, 0);
    });
}
