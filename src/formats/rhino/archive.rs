//! Reading chunks, and the numbers, strings and arrays within them.

use std::fmt::Display;

use super::codes::{self, Class};
use crate::error::{Error, Result, ensure};
use crate::geometry::Axes;
use crate::math::Vec3;
use crate::model::Color;

/// What is left to read of a chunk.
#[derive(Clone, Copy)]
pub struct Reader<'a> {
    bytes: &'a [u8],
    /// Of those bytes in the file.
    offset: usize,
    /// 3 to 5, and then 50, 60 and so on.
    pub version: u32,
    /// The file's unit, in which all points are.
    pub millimetres: f64,
}

#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub code: u32,
    /// All that a short chunk holds.
    pub value: u64,
    pub body: Reader<'a>,
    checksum: Option<u32>,
}

#[derive(Clone, Copy)]
pub struct Object<'a> {
    pub class: Class,
    pub data: Chunk<'a>,
}

/// Of one chunk's layout. A later minor version only adds to the end.
#[derive(Clone, Copy)]
pub struct Version {
    pub major: u8,
    pub minor: u8,
}

impl<'a> Chunk<'a> {
    /// The body of a chunk that holds no others, once its checksum is found right. That of any other leaves those out.
    pub fn verified(self) -> Result<Reader<'a>> {
        match self.checksum {
            Some(sum) if sum != crc32fast::hash(self.body.bytes) => Err(self.body.damaged("a checksum is wrong")),
            _ => Ok(self.body),
        }
    }
}

impl<'a> Reader<'a> {
    /// Of all that follows the file's heading.
    pub fn of_file(bytes: &'a [u8]) -> Result<Self> {
        const DIGITS: usize = 8;
        /// A file that was embedded in another may have some of that before its heading.
        const MAX_PREAMBLE: usize = 1 << 16;
        let start = bytes.windows(codes::SIGNATURE.len()).take(MAX_PREAMBLE).position(|own| own == codes::SIGNATURE);
        let offset = start.ok_or_else(|| Error::new("this is not a Rhino file: its heading is missing"))?;
        let mut reader = Self { bytes: &bytes[offset..], offset, version: 0, millimetres: 1.0 };
        reader.skip(codes::SIGNATURE.len())?;
        let version = String::from_utf8_lossy(reader.take(DIGITS)?).trim().parse();
        reader.version = version.map_err(|_| reader.damaged("its version is no number"))?;
        ensure!(reader.version >= 3, "this is a file of Rhino {}; save it again in Rhino 3 or later", reader.version);
        Ok(reader)
    }

    pub fn damaged(&self, cause: impl Display) -> Error {
        Error::new(format!("byte {}: {cause}; the file is damaged", self.offset))
    }

    pub fn is_empty(&self) -> bool {
        self.bytes.is_empty()
    }

    pub fn rest(&self) -> &'a [u8] {
        self.bytes
    }

    pub fn take(&mut self, count: usize) -> Result<&'a [u8]> {
        let Some((taken, rest)) = self.bytes.split_at_checked(count) else {
            let cause = format!("{count} bytes should follow, and {} do; the file may be cut short", self.bytes.len());
            return Err(Error::new(format!("byte {}: {cause}", self.offset)));
        };
        (self.bytes, self.offset) = (rest, self.offset + count);
        Ok(taken)
    }

    pub fn skip(&mut self, count: usize) -> Result<()> {
        self.take(count).map(drop)
    }

    pub fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let taken = self.take(N)?;
        Ok(std::array::from_fn(|k| taken[k]))
    }

    pub fn byte(&mut self) -> Result<u8> {
        self.bytes().map(u8::from_le_bytes)
    }

    pub fn flag(&mut self) -> Result<bool> {
        Ok(self.byte()? != 0)
    }

    pub fn short(&mut self) -> Result<usize> {
        self.bytes().map(u16::from_le_bytes).map(usize::from)
    }

    pub fn integer(&mut self) -> Result<i32> {
        self.bytes().map(i32::from_le_bytes)
    }

    /// `None` where the file has a negative one, for nothing.
    pub fn index(&mut self) -> Result<Option<usize>> {
        Ok(self.integer()?.try_into().ok())
    }

    /// Of items that follow, and take at least `size` bytes each. So no count can ask for more memory than the file has.
    pub fn count(&mut self, size: usize) -> Result<usize> {
        let count = self.integer()?;
        let fitting = usize::try_from(count).ok().filter(|count| count * size <= self.bytes.len());
        fitting.ok_or_else(|| self.damaged(format!("there is no room for {count} items")))
    }

    /// A count, and so many items of at least `size` bytes.
    pub fn array<T>(&mut self, size: usize, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.count(size)?).map(|_| item(self)).collect()
    }

    pub fn number(&mut self) -> Result<f64> {
        let number = self.bytes().map(f64::from_le_bytes)?;
        if number.is_finite() { Ok(number) } else { Err(self.damaged("a number is not finite")) }
    }

    pub fn numbers(&mut self) -> Result<Vec<f64>> {
        self.array(size_of::<f64>(), Self::number)
    }

    pub fn skip_numbers(&mut self, count: usize) -> Result<()> {
        self.skip(count * size_of::<f64>())
    }

    pub fn skip_box(&mut self) -> Result<()> {
        self.skip_numbers(6)
    }

    pub fn interval(&mut self) -> Result<[f64; 2]> {
        Ok([self.number()?, self.number()?])
    }

    pub fn vector(&mut self) -> Result<Vec3> {
        Ok(Vec3::new(self.number()?, self.number()?, self.number()?))
    }

    /// In millimetres.
    pub fn point(&mut self) -> Result<Vec3> {
        Ok(self.vector()? * self.millimetres)
    }

    pub fn points(&mut self) -> Result<Vec<Vec3>> {
        self.array(3 * size_of::<f64>(), Self::point)
    }

    pub fn plane(&mut self) -> Result<Axes> {
        let (origin, x, y) = (self.point()?, self.vector()?, self.vector()?);
        // Its normal and its equation.
        self.skip_numbers(3 + 4)?;
        Ok(Axes::new(origin, x.cross(&y), x))
    }

    pub fn id(&mut self) -> Result<u128> {
        self.bytes().map(codes::swapped_id).map(u128::from_be_bytes)
    }

    pub fn string(&mut self) -> Result<String> {
        let units = self.array(size_of::<u16>(), |reader| reader.bytes().map(u16::from_le_bytes))?;
        Ok(String::from_utf16_lossy(&units).replace(char::is_control, ""))
    }

    /// `None` for one that is not set.
    pub fn color(&mut self) -> Result<Option<Color>> {
        let bytes = self.bytes::<4>()?;
        Ok((bytes != [u8::MAX; 4]).then(|| std::array::from_fn(|k| f64::from(bytes[k]) / 255.0)))
    }

    /// One that is packed into a byte.
    pub fn version(&mut self) -> Result<Version> {
        self.byte().map(|byte| Version { major: byte >> 4, minor: byte & 0xF })
    }

    /// The minor version of a layout whose major version must be this.
    pub fn minor_version(&mut self, major: u8) -> Result<u8> {
        let version = self.version()?;
        let unknown = || self.damaged(format!("a record has the unknown version {}", version.major));
        if version.major == major { Ok(version.minor) } else { Err(unknown()) }
    }

    pub fn chunk(&mut self) -> Result<Chunk<'a>> {
        let code = self.bytes().map(u32::from_le_bytes)?;
        let value = if self.version >= 50 {
            self.bytes().map(u64::from_le_bytes)?
        } else {
            self.bytes().map(u32::from_le_bytes)?.into()
        };
        let length = if code & codes::SHORT == 0 { usize::try_from(value).unwrap_or(usize::MAX) } else { 0 };
        let offset = self.offset;
        let mut body = Self { bytes: self.take(length)?, offset, ..*self };
        let mut checksum = None;
        if let Some((bytes, sum)) = body.bytes.split_last_chunk().filter(|_| code & codes::CHECKED != 0) {
            (body.bytes, checksum) = (bytes, Some(u32::from_le_bytes(*sum)));
        }
        Ok(Chunk { code, value, body, checksum })
    }

    pub fn chunk_of(&mut self, code: u32) -> Result<Chunk<'a>> {
        let chunk = self.chunk()?;
        let wrong = || chunk.body.damaged(format!("a chunk has the code {:#x}, and not {code:#x}", chunk.code));
        if chunk.code == code { Ok(chunk) } else { Err(wrong()) }
    }

    /// The body of an anonymous chunk that starts with its version as two integers, and the minor of those.
    pub fn versioned_chunk(&mut self) -> Result<(Self, i32)> {
        let mut body = self.chunk_of(codes::ANONYMOUS)?.body;
        let (major, minor) = (body.integer()?, body.integer()?);
        if major == 1 {
            Ok((body, minor))
        } else {
            Err(body.damaged(format!("a chunk has the unknown version {major}")))
        }
    }

    pub fn object(&mut self) -> Result<Object<'a>> {
        let mut body = self.chunk_of(codes::CLASS)?.body;
        let class = Class::of(body.chunk_of(codes::CLASS_ID)?.verified()?.id()?);
        Ok(Object { class, data: body.chunk_of(codes::CLASS_DATA)? })
    }
}
