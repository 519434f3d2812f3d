//! A file's tables: its unit, its layers and blocks, and its objects with their attributes.

use std::collections::HashMap;

use super::archive::{Chunk, Object, Reader};
use super::codes;
use crate::error::{Result, ensure};
use crate::limits::{MAX_CURVES, MAX_NESTING};
use crate::model::Color;

/// Millimetres, by the number of a system of units. A file without one is taken to be in millimetres.
const UNITS: [f64; 23] = [
    1.0,
    1e-3,
    1.0,
    10.0,
    1e3,
    1e6,
    25.4e-6,
    25.4e-3,
    25.4,
    304.8,
    1_609_344.0,
    1.0,
    1e-7,
    1e-6,
    100.0,
    1e4,
    1e5,
    1e9,
    1e12,
    914.4,
    25.4 / 72.0,
    25.4 / 6.0,
    1_852_000.0,
];
const CUSTOM_UNIT: usize = 11;
/// Edges have their own parameter since this release of openNURBS.
const RELEASE_WITH_EDGE_DOMAINS: u64 = 200_206_180;
/// Modes of an object, and of a layer in old files.
const HIDDEN: u8 = 1;
const IN_A_BLOCK: u8 = 3;

pub struct Layer {
    pub name: String,
    pub color: Option<Color>,
    is_visible: bool,
    id: u128,
    parent: u128,
}

pub struct Block {
    pub name: String,
    /// The ids of its objects. There are none in a block that is linked to another file.
    pub members: Vec<u128>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum ColorSource {
    #[default]
    Layer,
    Object,
    /// The instance of the block that it is in.
    Parent,
}

#[derive(Default)]
pub struct Attributes {
    pub id: u128,
    pub name: String,
    pub layer: Option<usize>,
    pub color: Option<Color>,
    pub color_source: ColorSource,
    pub is_hidden: bool,
    pub is_in_block: bool,
    /// It is on a sheet for printing, and no part of the model.
    pub is_on_layout: bool,
}

pub struct Record<'a> {
    /// A flag for its kind, which is known even where its class is not.
    pub kind: u64,
    pub object: Object<'a>,
    pub attributes: Attributes,
}

#[derive(Default)]
pub struct Tables<'a> {
    pub layers: HashMap<usize, Layer>,
    pub blocks: HashMap<u128, Block>,
    pub records: Vec<Record<'a>>,
    /// Not so in the first releases of Rhino 3.
    pub has_edge_domains: bool,
    /// That the model was made to, in millimetres.
    pub tolerance: f64,
}

impl<'a> Tables<'a> {
    pub fn read(bytes: &'a [u8]) -> Result<Self> {
        let mut file = Reader::of_file(bytes)?;
        let mut tables = Self::default();
        loop {
            let mut table = file.chunk()?;
            if table.code == codes::END_OF_FILE {
                tables.hide_sublayers();
                return Ok(tables);
            }
            let known = [
                codes::PROPERTIES_TABLE,
                codes::SETTINGS_TABLE,
                codes::LAYER_TABLE,
                codes::BLOCK_TABLE,
                codes::OBJECT_TABLE,
            ];
            while known.contains(&table.code) && !table.body.is_empty() {
                let mut entry = table.body.chunk()?;
                match entry.code {
                    codes::WRITER_VERSION => tables.has_edge_domains = entry.value >= RELEASE_WITH_EDGE_DOMAINS,
                    codes::UNITS => (file.millimetres, tables.tolerance) = unit_and_tolerance(&mut entry.verified()?)?,
                    codes::LAYER => tables.layers.extend(layer(&mut entry.body.object()?.data.body)?),
                    codes::BLOCK => tables.blocks.extend([block(entry.body.object()?.data)?]),
                    codes::OBJECT => tables.records.push(record(&mut entry.body)?),
                    codes::END_OF_TABLE => break,
                    code if table.code == codes::OBJECT_TABLE => {
                        return Err(entry.body.damaged(format!("an object has the code {code:#x}")));
                    }
                    _ => {}
                }
                ensure!(tables.records.len() <= MAX_CURVES, "there are more than {MAX_CURVES} objects");
            }
        }
    }

    fn hide_sublayers(&mut self) {
        let by_id: HashMap<u128, (bool, u128)> =
            self.layers.values().filter(|own| own.id != 0).map(|own| (own.id, (own.is_visible, own.parent))).collect();
        for layer in self.layers.values_mut() {
            let above = std::iter::successors(by_id.get(&layer.parent), |(_, parent)| by_id.get(parent));
            layer.is_visible &= above.take(MAX_NESTING).all(|(is_visible, _)| *is_visible);
        }
    }

    pub fn layer_of(&self, attributes: &Attributes) -> Option<&Layer> {
        self.layers.get(&attributes.layer?)
    }

    /// Why an object is not to be seen in the model.
    pub fn why_hidden(&self, attributes: &Attributes) -> Option<&'static str> {
        let is_layer_off = self.layer_of(attributes).is_some_and(|layer| !layer.is_visible);
        let reasons = [
            (is_layer_off, "on hidden layers"),
            (attributes.is_hidden, "hidden"),
            (attributes.is_on_layout, "on layouts"),
        ];
        reasons.into_iter().find(|(holds, _)| *holds).map(|(_, reason)| reason)
    }
}

/// Both in millimetres.
fn unit_and_tolerance(reader: &mut Reader) -> Result<(f64, f64)> {
    reader.integer()?;
    let (system, tolerance) = (reader.index()?.unwrap_or(0), reader.number()?);
    let mut unit = UNITS.get(system).copied().unwrap_or(1.0);
    if system == CUSTOM_UNIT {
        // Two more tolerances, and how lengths are shown.
        reader.skip(2 * size_of::<f64>() + 2 * size_of::<i32>())?;
        unit = 1e3 * reader.number()?;
        ensure!(unit > 0.0, "its unit is {unit} mm");
    }
    Ok((unit, tolerance * unit))
}

/// With its index.
fn layer(reader: &mut Reader) -> Result<Option<(usize, Layer)>> {
    let minor = reader.minor_version(1)?;
    let (mode, index) = (reader.integer()?, reader.index()?);
    // Its level in IGES, and its material.
    reader.skip(3 * size_of::<i32>())?;
    // Black is what a new layer has, for its lines. Rhino shades no body in it.
    let color = reader.color()?.filter(|&color| color != [0.0; 3]);
    skip_line_style(reader)?;
    let name = reader.string()?;
    let is_visible = if minor >= 1 { reader.flag()? } else { mode != i32::from(HIDDEN) };
    let mut layer = Layer { name, color, is_visible, id: 0, parent: 0 };
    if minor >= 6 {
        // Its line type, how it is printed, and whether it is locked.
        reader.skip(2 * size_of::<i32>() + size_of::<f64>() + 1)?;
        (layer.id, layer.parent) = (reader.id()?, reader.id()?);
    }
    Ok(index.map(|index| (index, layer)))
}

fn skip_line_style(reader: &mut Reader) -> Result<()> {
    reader.skip(2 * size_of::<u16>() + 2 * size_of::<f64>())
}

/// With its id.
fn block(data: Chunk) -> Result<(u128, Block)> {
    let ids = |reader: &mut Reader| reader.array(size_of::<u128>(), Reader::id);
    let mut reader = data.body;
    // Since Rhino 6 all is within a chunk, whose code starts with a zero.
    if reader.rest().first() != Some(&0) {
        reader.minor_version(1)?;
        let (id, members) = (reader.id()?, ids(&mut reader)?);
        return Ok((id, Block { name: reader.string()?, members }));
    }
    let body = &mut reader.versioned_chunk()?.0;
    let identity = &mut body.chunk()?.body;
    identity.skip(2 * size_of::<i32>())?;
    // Each of its serial numbers, id, type, index and name follows a byte that says whether it is there.
    let mut optional = |size: usize| if identity.byte()? == 1 { identity.take(size) } else { Ok(&[][..]) };
    optional(3 * size_of::<i32>())?;
    let id = optional(size_of::<u128>())?.try_into().map(codes::swapped_id).map_or(0, u128::from_be_bytes);
    (0..2).try_for_each(|_| optional(size_of::<i32>()).map(drop))?;
    let name = if identity.byte()? == 1 { identity.string()? } else { String::new() };
    // Whether it is linked, its unit, its description, a link with its text, and its box.
    body.integer().and_then(|_| body.chunk())?;
    (0..3).try_for_each(|_| body.string().map(drop))?;
    body.skip_box()?;
    Ok((id, Block { name, members: if body.flag()? { ids(body)? } else { vec![] } }))
}

fn record<'a>(reader: &mut Reader<'a>) -> Result<Record<'a>> {
    let kind = reader.chunk_of(codes::OBJECT_TYPE)?.value;
    let mut record = Record { kind, object: reader.object()?, attributes: Attributes::default() };
    while !reader.is_empty() {
        let mut chunk = reader.chunk()?;
        if chunk.code == codes::OBJECT_ATTRIBUTES {
            record.attributes.read(&mut chunk.body)?;
        }
    }
    Ok(record)
}

impl Attributes {
    fn read(&mut self, reader: &mut Reader) -> Result<()> {
        let version = reader.version()?;
        (self.id, self.layer) = (reader.id()?, reader.index()?);
        if version.major == 1 { self.read_all(reader, version.minor) } else { self.read_listed(reader) }
    }

    fn set_mode(&mut self, byte: u8) {
        self.is_hidden |= byte & 0xF == HIDDEN;
        self.is_in_block = byte & 0xF == IN_A_BLOCK;
    }

    fn set_color_source(&mut self, byte: u8) {
        self.color_source = match byte {
            1 => ColorSource::Object,
            3 => ColorSource::Parent,
            _ => ColorSource::Layer,
        };
    }

    /// Up to Rhino 4, every attribute is written.
    fn read_all(&mut self, reader: &mut Reader, minor: u8) -> Result<()> {
        // Its material; then its line style and the density of its wires; then where its line type and material come from.
        reader.integer()?;
        self.color = reader.color()?;
        skip_line_style(reader).and_then(|()| reader.integer())?;
        self.set_mode(reader.byte()?);
        self.set_color_source(reader.byte()?);
        reader.skip(2)?;
        self.name = reader.string()?;
        if minor >= 2 {
            // Its link, and its groups.
            reader.string().and_then(|_| reader.array(size_of::<i32>(), Reader::integer))?;
            self.is_hidden |= !reader.flag()?;
        }
        Ok(())
    }

    /// Later, only those that are not the default, each after its number.
    fn read_listed(&mut self, reader: &mut Reader) -> Result<()> {
        loop {
            match reader.byte()? {
                1 => self.name = reader.string()?,
                6 => self.color = reader.color()?,
                11 => self.is_hidden |= !reader.flag()?,
                12 => self.set_mode(reader.byte()?),
                13 => self.set_color_source(reader.byte()?),
                19 => self.is_on_layout = reader.byte()? == 2,
                // These tell how it is drawn, printed and grouped.
                2 => drop(reader.string()?),
                5 => drop(reader.chunk()?),
                9 | 14..=17 => reader.skip(1)?,
                3 | 4 | 7 | 10 => reader.skip(size_of::<i32>())?,
                8 => reader.skip_numbers(1)?,
                18 => drop(reader.array(size_of::<i32>(), Reader::integer)?),
                _ => return Ok(()),
            }
        }
    }
}
