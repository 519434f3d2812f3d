//! Compressed data: gzip and zip files in, zlib streams in, and a zip archive out.
//!
//! Of zip there is only what one model needs: no encryption, and nothing over 4 GiB.

use std::io::{Read, Write};

use flate2::read::{DeflateDecoder, MultiGzDecoder, ZlibDecoder};
use flate2::write::DeflateEncoder;

use crate::error::{Error, Result, bail, ensure};
use crate::limits::MAX_FILE_BYTES;

const GZIP: &[u8] = b"\x1f\x8b";
/// What a zip archive's records start with: a file, its entry in the directory, and the end of that.
const ZIP_FILE: &[u8] = b"PK\x03\x04";
const ZIP_ENTRY: &[u8] = b"PK\x01\x02";
const ZIP_END: &[u8] = b"PK\x05\x06";
/// The length of a file's heading, before its name.
const ZIP_HEADING: usize = 30;
const STORED: u16 = 0;
const DEFLATED: u16 = 8;

/// Fails as soon as there is more than the limit, however much more there would be.
fn read_within(stream: impl Read, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![];
    let read = stream.take(limit as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Error::new(format!("the compressed data is damaged or cut short ({error})")))?;
    ensure!(bytes.len() <= limit, "the compressed data inflates to more than the limit of {limit} bytes");
    Ok(bytes)
}

/// A stream that must give exactly so many bytes.
pub fn inflated_zlib(stream: &[u8], size: usize) -> Result<Vec<u8>> {
    let bytes = read_within(ZlibDecoder::new(stream), size)?;
    ensure!(bytes.len() == size, "the compressed data is cut short");
    Ok(bytes)
}

/// What a gzip file holds, or the first file of a zip archive. `None` if it is neither.
pub fn inflated(bytes: &[u8]) -> Result<Option<Vec<u8>>> {
    inflated_within(bytes, MAX_FILE_BYTES as usize)
}

fn inflated_within(bytes: &[u8], limit: usize) -> Result<Option<Vec<u8>>> {
    if bytes.starts_with(GZIP) {
        return read_within(MultiGzDecoder::new(bytes), limit).map(Some);
    }
    if !bytes.starts_with(ZIP_FILE) {
        return Ok(None);
    }
    let cut_short = || Error::new("the zip archive is cut short");
    let heading: &[u8; ZIP_HEADING] = bytes.first_chunk().ok_or_else(cut_short)?;
    let short = |at: usize| u16::from_le_bytes([heading[at], heading[at + 1]]);
    let long = |at: usize| u32::from(short(at)) | u32::from(short(at + 2)) << 16;
    let (method, checksum, size) = (short(8), long(14), long(18));
    let data = bytes.get(ZIP_HEADING + usize::from(short(26)) + usize::from(short(28))..).ok_or_else(cut_short)?;
    let file = match method {
        STORED => data.get(..size as usize).ok_or_else(cut_short)?.to_vec(),
        DEFLATED => read_within(DeflateDecoder::new(data), limit)?,
        _ => bail!("the zip archive is compressed by method {method}, which cannot be read; unpack it first"),
    };
    // An archive that was written as a stream has zero there.
    ensure!(checksum == 0 || checksum == crc32fast::hash(&file), "the zip archive is damaged: its checksum is wrong");
    Ok(Some(file))
}

/// An archive of files with these names. All have the earliest date that zip knows, so that it can be reproduced.
pub fn write_zip(files: &[(&str, &[u8])], out: &mut dyn Write) -> Result<()> {
    /// The version of the format that has deflation, and the first of January 1980.
    const VERSION: u16 = 20;
    const DATE: u16 = 0x21;
    let long = |count: usize| {
        u32::try_from(count).map(u32::to_le_bytes).map_err(|_| Error::new("the archive would be over 4 GiB"))
    };
    let shorts = |values: &[u16]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let (mut directory, mut offset) = (vec![], 0);
    for (name, bytes) in files {
        let mut encoder = DeflateEncoder::new(vec![], flate2::Compression::fast());
        encoder.write_all(bytes)?;
        let data = encoder.finish()?;
        let sizes = [crc32fast::hash(bytes).to_le_bytes(), long(data.len())?, long(bytes.len())?].concat();
        let fields = [shorts(&[VERSION, 0, DEFLATED, 0, DATE]), sizes, shorts(&[name.len() as u16, 0])].concat();
        // An entry has no comment and no attributes.
        directory.extend([ZIP_ENTRY, &shorts(&[VERSION]), &fields, &[0; 10], &long(offset)?, name.as_bytes()].concat());
        for part in [ZIP_FILE, &fields, name.as_bytes(), &data] {
            out.write_all(part)?;
            offset += part.len();
        }
    }
    let count = files.len() as u16;
    let end = [ZIP_END, &shorts(&[0, 0, count, count]), &long(directory.len())?, &long(offset)?, &[0; 2]].concat();
    Ok(out.write_all(&[directory, end].concat())?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_inflates_past_the_limit_is_refused() {
        let mut gzip = flate2::write::GzEncoder::new(vec![], flate2::Compression::best());
        gzip.write_all(&[7; 5000]).unwrap();
        let mut zip = vec![];
        write_zip(&[("sevens", &[7; 5000])], &mut zip).unwrap();
        for packed in [gzip.finish().unwrap(), zip] {
            assert_eq!(inflated_within(&packed, 5000).unwrap(), Some(vec![7; 5000]));
            assert!(inflated_within(&packed, 4999).unwrap_err().to_string().contains("more than the limit"));
        }
    }
}
