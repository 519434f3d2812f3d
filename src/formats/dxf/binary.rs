//! Binary DXF has the same groups as the text form, so it is spelled out and read as that.

use std::fmt::Write;

use crate::error::{Error, Result, bail};
use crate::formats::text;

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// How a group's value is stored.
enum Storage {
    Text,
    Float,
    Integer {
        bytes: usize,
    },
    /// A count, and so many bytes.
    Chunk,
}

fn storage(code: u16) -> Option<Storage> {
    Some(match code {
        310..=319 | 1004 => Storage::Chunk,
        0..=9 | 100..=109 | 300..=369 | 390..=399 | 410..=419 | 430..=439 | 470..=481 | 999..=1009 => Storage::Text,
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => Storage::Float,
        290..=299 => Storage::Integer { bytes: 1 },
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => Storage::Integer { bytes: 2 },
        90..=99 | 420..=429 | 440..=459 | 1071 => Storage::Integer { bytes: 4 },
        160..=169 => Storage::Integer { bytes: 8 },
        _ => return None,
    })
}

/// The text form, or `None` for a file that is not binary. A line number then counts two for each group.
pub fn spelled_out(file: &[u8]) -> Option<Result<String>> {
    let mut rest = file.strip_prefix(SENTINEL)?;
    // The first code is 0. Up to release 12 a code has one byte.
    let has_long_codes = rest.get(1) == Some(&0);
    let mut text = String::new();
    while !rest.is_empty() && !text.ends_with("\n0\nEOF\n") {
        let offset = file.len() - rest.len();
        if let Err(error) = spell_group(&mut rest, has_long_codes, &mut text) {
            return Some(Err(error.about(format!("byte {offset}"))));
        }
    }
    Some(Ok(text))
}

fn spell_group(rest: &mut &[u8], has_long_codes: bool, text: &mut String) -> Result<()> {
    let code = match take(rest, 1)?[0] {
        low if has_long_codes => u16::from_le_bytes([low, take(rest, 1)?[0]]),
        u8::MAX => integer(take(rest, 2)?) as u16,
        code => code.into(),
    };
    let value = match storage(code) {
        Some(Storage::Text) => {
            let length = rest.iter().position(|&byte| byte == 0).unwrap_or(rest.len());
            text::decode(&take(rest, length + 1)?[..length]).replace('\n', " ")
        }
        Some(Storage::Float) => format!("{:e}", f64::from_bits(integer(take(rest, 8)?) as u64)),
        Some(Storage::Integer { bytes }) => integer(take(rest, bytes)?).to_string(),
        Some(Storage::Chunk) => {
            let count = take(rest, 1)?[0];
            take(rest, count.into()).map(|_| "00".into())?
        }
        None => bail!("{code} is not a group code"),
    };
    let _ = writeln!(text, "{code}\n{value}");
    Ok(())
}

fn take<'a>(rest: &mut &'a [u8], count: usize) -> Result<&'a [u8]> {
    rest.split_off(..count).ok_or_else(|| Error::new("the file ends within a group; it may be cut short"))
}

/// Signed, with the lowest byte first.
fn integer(bytes: &[u8]) -> i64 {
    let spare = 64 - 8 * bytes.len();
    bytes.iter().rev().fold(0, |bits, &byte| bits << 8 | i64::from(byte)) << spare >> spare
}
