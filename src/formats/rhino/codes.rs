//! The numbers by which a file names its chunks and classes.

/// What a file starts with, before eight characters for its version.
pub const SIGNATURE: &[u8] = b"3D Geometry File Format ";

/// Flags of a type code: the chunk is only its value, or it ends with a checksum.
pub const SHORT: u32 = 0x8000_0000;
pub const CHECKED: u32 = 0x8000;

pub const COMMENT: u32 = 0x1;
pub const END_OF_FILE: u32 = 0x7FFF;
pub const END_OF_TABLE: u32 = 0xFFFF_FFFF;
pub const ANONYMOUS: u32 = 0x4000_8000;

pub const LAYER_TABLE: u32 = 0x1000_0011;
pub const OBJECT_TABLE: u32 = 0x1000_0013;
pub const PROPERTIES_TABLE: u32 = 0x1000_0014;
pub const SETTINGS_TABLE: u32 = 0x1000_0015;
pub const BLOCK_TABLE: u32 = 0x1000_0021;

pub const WRITER_VERSION: u32 = 0xA000_0026;
pub const UNITS: u32 = 0x2000_8031;
pub const LAYER: u32 = 0x2000_8050;
pub const OBJECT: u32 = 0x2000_8070;
pub const BLOCK: u32 = 0x2000_8076;
pub const OBJECT_TYPE: u32 = 0x8200_0071;
pub const OBJECT_ATTRIBUTES: u32 = 0x0200_8072;
pub const OBJECT_END: u32 = 0x8200_007F;

pub const CLASS: u32 = 0x0002_7FFA;
pub const CLASS_ID: u32 = 0x0002_FFFB;
pub const CLASS_DATA: u32 = 0x0002_FFFC;
pub const CLASS_END: u32 = 0x8002_7FFF;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Class {
    Point,
    PointCloud,
    Line,
    Arc,
    Polyline,
    Polycurve,
    NurbsCurve,
    Plane,
    Revolution,
    SumSurface,
    NurbsSurface,
    Brep,
    Extrusion,
    SubD,
    Mesh,
    BlockInstance,
    Layer,
    Other,
}

/// Of several ids for one class, the first is today's.
const CLASSES: [(Class, u128); 27] = [
    (Class::Point, 0xc3101a1d_f157_11d3_bfe7_0010830122f0),
    (Class::PointCloud, 0x2488f347_f8fa_11d3_bfec_0010830122f0),
    (Class::Line, 0x4ed7d4db_e947_11d3_bfe5_0010830122f0),
    (Class::Arc, 0xcf33be2a_09b4_11d4_bffb_0010830122f0),
    (Class::Polyline, 0x4ed7d4e6_e947_11d3_bfe5_0010830122f0),
    (Class::Polycurve, 0x4ed7d4e0_e947_11d3_bfe5_0010830122f0),
    (Class::Polycurve, 0xef638317_154b_11d4_8000_0010830122f0),
    (Class::NurbsCurve, 0x4ed7d4dd_e947_11d3_bfe5_0010830122f0),
    (Class::NurbsCurve, 0x5eaf1119_0b51_11d4_bffe_0010830122f0),
    (Class::NurbsCurve, 0x76a709d5_1550_11d4_8000_0010830122f0),
    (Class::Plane, 0x4ed7d4df_e947_11d3_bfe5_0010830122f0),
    (Class::Revolution, 0xa16220d3_163b_11d4_8000_0010830122f0),
    (Class::Revolution, 0x0a8401b6_4d34_4b99_8615_1b4e723dc4e5),
    (Class::SumSurface, 0xc4cd5359_446d_4690_9ff5_29059732472b),
    (Class::SumSurface, 0x665f6331_2a66_4cce_81d0_b5eebd9b5417),
    (Class::NurbsSurface, 0x4ed7d4de_e947_11d3_bfe5_0010830122f0),
    (Class::NurbsSurface, 0x4760c817_0be3_11d4_bffe_0010830122f0),
    (Class::NurbsSurface, 0xfa4fd4b5_1613_11d4_8000_0010830122f0),
    (Class::Brep, 0x60b5dbc5_e660_11d3_bfe4_0010830122f0),
    (Class::Brep, 0xf06fc243_a32a_4608_9dd8_a7d2c4ce2a36),
    (Class::Brep, 0x0705fdef_3e2a_11d4_800e_0010830122f0),
    (Class::Brep, 0x2d4cfedb_3e2a_11d4_800e_0010830122f0),
    (Class::Extrusion, 0x36f53175_72b8_4d47_bf1f_b4e6fc24f4b9),
    (Class::SubD, 0xf09ba4d9_455b_42c3_ba3b_e6ccacef853b),
    (Class::Mesh, 0x4ed7d4e4_e947_11d3_bfe5_0010830122f0),
    (Class::BlockInstance, 0xf9cfb638_b9d4_4340_87e3_c56e7865d96a),
    (Class::Layer, 0x95809813_e985_11d3_bfe5_0010830122f0),
];

impl Class {
    pub fn of(id: u128) -> Self {
        CLASSES.iter().find(|known| known.1 == id).map_or(Self::Other, |known| known.0)
    }

    pub fn id(self) -> u128 {
        CLASSES.iter().find(|known| known.0 == self).map_or(0, |known| known.1)
    }
}

/// Between an id as it is printed and as it is stored, where its first three fields have their bytes reversed.
pub fn swapped_id(mut bytes: [u8; 16]) -> [u8; 16] {
    [0..4, 4..6, 6..8].into_iter().for_each(|field| bytes[field].reverse());
    bytes
}
