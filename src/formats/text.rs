//! Text as people save it: any common encoding, any line ends.

use std::borrow::Cow;
use std::time::{Duration, UNIX_EPOCH};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    Encoding, ISO_8859_2, ISO_8859_4, ISO_8859_13, UTF_16BE, UTF_16LE, WINDOWS_1250, WINDOWS_1252, WINDOWS_1254,
    WINDOWS_1257, WINDOWS_1258,
};

use crate::math::Vec3;

/// So many letters beyond ASCII are enough to guess a Latin language by.
const TELLING_LETTERS: usize = 16;

/// The text with `\n` line ends. Legacy code pages agree on all that the formats' syntax uses, so one stands for all.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    let zeros_at = |parity: usize| bytes.iter().take(256).skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let unmarked = [(UTF_16LE, 1), (UTF_16BE, 0)]
        .into_iter()
        .find(|&(_, parity)| zeros_at(parity) > bytes.len().min(256) / 4 + zeros_at(1 - parity));
    let text = match Encoding::for_bom(bytes).or(unmarked.map(|(encoding, _)| (encoding, 0))) {
        Some((encoding, mark)) => encoding.decode_without_bom_handling(&bytes[mark..]).0,
        None => {
            std::str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
        }
    };
    if text.contains(['\r', '\u{1a}', '\0', '\u{feff}']) {
        return text
            .replace("\r\r\n", "\n")
            .replace("\r\n", "\n")
            .replace('\r', "\n")
            .replace(['\u{1a}', '\0', '\u{feff}'], "")
            .into();
    }
    text
}

/// The code page that a file is most likely in, where [`decode`] has taken it for the Western one and it is not.
pub fn other_code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let is_wide = Encoding::for_bom(bytes).is_some() || bytes.iter().take(256).any(|&byte| byte == 0);
    if is_wide || std::str::from_utf8(bytes).is_ok() {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // Only the names tell, and a large file is slow to go through.
    bytes
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| !line.is_ascii())
        .for_each(|line| _ = detector.feed(line, false));
    // One accent cannot tell the Latin code pages apart, and the Western is by far the most common of them.
    let latin =
        [WINDOWS_1250, WINDOWS_1252, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];
    let is_telling = bytes.iter().filter(|byte| !byte.is_ascii()).count() >= TELLING_LETTERS;
    Some(detector.guess(None, Utf8Detection::Deny))
        .filter(|guess| *guess != WINDOWS_1252 && (is_telling || !latin.contains(guess)))
}

/// A name that was read in the Western code page, as it is in another. One that is no name there stays as it is.
pub fn recoded(name: &str, encoding: &'static Encoding) -> String {
    let (bytes, _, is_unicode) = WINDOWS_1252.encode(name);
    let decoded = encoding.decode_without_bom_handling_and_without_replacement(&bytes).filter(|_| !is_unicode);
    decoded.map_or_else(|| name.into(), Cow::into_owned)
}

/// A piece of a file, cut short and made safe to quote in a message.
pub fn excerpt(text: &str) -> String {
    let shown: String = text.chars().take(24).flat_map(char::escape_debug).collect();
    format!("\"{shown}{}\"", if text.chars().nth(24).is_some() { "..." } else { "" })
}

/// A name as ISO 10303-21 spells it: printable ASCII, with every other character as an escape.
pub fn escaped_ascii(name: &str) -> String {
    let spell = |character: char| match character {
        '\\' => "\\\\".into(),
        ' '..='~' => character.to_string(),
        '\0'..='\u{ffff}' => format!("\\X2\\{:04X}\\X0\\", u32::from(character)),
        _ => format!("\\X4\\{:08X}\\X0\\", u32::from(character)),
    };
    name.chars().map(spell).collect()
}

/// The reverse of [`escaped_ascii`], with the escapes for single bytes too. What is no escape stays as it is.
pub fn unescaped(mut spelled: &str) -> String {
    let mut name = String::new();
    let mut page = WINDOWS_1252;
    while let Some((before, after)) = spelled.split_once('\\') {
        name += before;
        // PA to PI choose the part of ISO 8859 that later escapes of single letters are in.
        if let [b'P', letter @ b'A'..=b'I', b'\\', ..] = after.as_bytes() {
            page = Encoding::for_label(format!("iso-8859-{}", letter - b'A' + 1).as_bytes()).unwrap_or(page);
            spelled = &after[3..];
            continue;
        }
        let (meaning, rest) = escape(after, page).unwrap_or(("\\".into(), after));
        name += &meaning;
        spelled = rest;
    }
    name + spelled
}

/// What the escape after a backslash means, and the text that follows it.
fn escape<'t>(text: &'t str, page: &'static Encoding) -> Option<(String, &'t str)> {
    let codes = |digits: &str, width: usize| -> Option<Vec<u32>> {
        (0..digits.len()).step_by(width).map(|at| u32::from_str_radix(digits.get(at..at + width)?, 16).ok()).collect()
    };
    let characters = |codes: Vec<u32>| codes.into_iter().map(char::from_u32).collect::<Option<String>>();
    match text.split_once('\\')? {
        ("", rest) => Some(("\\".into(), rest)),
        ("X", rest) => Some((characters(codes(rest.get(..2)?, 2)?)?, &rest[2..])),
        ("S", rest) => {
            let byte = [rest.get(..1)?.as_bytes()[0] + 128];
            Some((page.decode_without_bom_handling(&byte).0.into(), &rest[1..]))
        }
        ("X2", rest) => {
            let (digits, rest) = rest.split_once("\\X0\\")?;
            Some((
                String::from_utf16_lossy(&codes(digits, 4)?.iter().map(|&code| code as u16).collect::<Vec<_>>()),
                rest,
            ))
        }
        ("X4", rest) => {
            rest.split_once("\\X0\\").and_then(|(digits, rest)| Some((characters(codes(digits, 8)?)?, rest)))
        }
        _ => None,
    }
}

/// Now in UTC, as ISO 8601 spells it. `SOURCE_DATE_EPOCH` stands in for the clock, so that a file can be reproduced.
pub fn time_stamp() -> String {
    /// The last second that has a four-digit year.
    const LATEST: u64 = 253_402_300_799;
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.parse().ok());
    let now = || UNIX_EPOCH.elapsed().unwrap_or_default().as_secs();
    humantime::format_rfc3339_seconds(UNIX_EPOCH + Duration::from_secs(fixed.unwrap_or_else(now).min(LATEST)))
        .to_string()
}

/// The shortest digits that read back as the same number, with the point and capital E that STEP and IGES ask for.
pub struct Real(pub f64);

impl std::fmt::Display for Real {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.0 == 0.0 || (1e-4..1e15).contains(&self.0.abs()) {
            // In this range zmij writes no exponent, and is several times faster than the standard library.
            let mut buffer = zmij::Buffer::new();
            let digits = buffer.format_finite(self.0 + 0.0);
            return f.write_str(if self.0.fract() == 0.0 { digits.trim_end_matches('0') } else { digits });
        }
        let text = format!("{:E}", self.0);
        f.write_str(&if text.contains('.') { text } else { text.replace('E', ".E") })
    }
}

/// Fourteen significant digits hide the rounding of a trip through the patch's own origin.
pub fn point_text(point: Vec3, size: f64) -> String {
    let decimals = (13.0 - size.max(point.amax()).log10().floor()).clamp(0.0, 40.0) as usize;
    let text = |x: f64| (format!("{x:.decimals$}").parse().unwrap_or(x) + 0.0).to_string();
    format!("{} {} {}", text(point.x), text(point.y), text(point.z))
}

#[cfg(test)]
mod tests {
    use super::Real;

    #[test]
    fn reals_have_a_point_and_read_back_the_same() {
        let texts = [0.0, -0.0, 100.0, -0.25, 1e-4, 9e14, 1e15, 1.5e-7].map(|number| Real(number).to_string());
        assert_eq!(texts, ["0.", "0.", "100.", "-0.25", "0.0001", "900000000000000.", "1.E15", "1.5E-7"]);
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..10_000 {
            let number = (rng.f64() - 0.5) * 10f64.powi(rng.i32(-8..18));
            let text = Real(number).to_string();
            assert!(text.parse() == Ok(number) && text.contains('.') && !text.contains('e'), "{text}");
        }
    }
}
