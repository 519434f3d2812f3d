//! Numbers in text, and the stream of them that the research formats are.

use super::text::excerpt;
use crate::error::{Error, Result, bail, ensure};
use crate::limits::{MAX_COORDINATE, MAX_SIDES};
use crate::math::Vec3;

/// A finite number. Fortran's D exponent and the typographic minus are understood.
pub fn parse_number(word: &str) -> Result<f64> {
    let Some(value) = word.parse::<f64>().or_else(|_| word.replace(['d', 'D'], "e").replace('−', "-").parse()).ok()
    else {
        if word.matches(',').count() == 1 && !word.ends_with(',') && word.replace(',', ".").parse::<f64>().is_ok() {
            bail!("{} has a decimal comma; write numbers with a point, and separate them with spaces", excerpt(word));
        }
        ensure!(
            !word.contains([',', ';']),
            "{} is not a number; write decimal points, and separate numbers with spaces",
            excerpt(word)
        );
        bail!("{} is not a number", excerpt(word));
    };
    ensure!(!value.is_nan(), "{} is NaN, not a number", excerpt(word));
    ensure!(value.is_finite(), "{} is infinite", excerpt(word));
    Ok(value)
}

pub fn parse_coordinate(word: &str) -> Result<f64> {
    let value = parse_number(word)?;
    ensure!(value.abs() <= MAX_COORDINATE, "{} is beyond the limit of ±{MAX_COORDINATE:e}", excerpt(word));
    Ok(value)
}

/// A number that counts something, checked against its limits before anything is allocated for it.
pub fn as_count(value: f64, what: &str, range: std::ops::RangeInclusive<usize>) -> Result<usize> {
    /// Beyond this, writing a number out adds zeros that it does not hold.
    const LARGEST_IN_FULL: f64 = 1e15;
    let fits = value.fract() == 0.0 && value >= *range.start() as f64 && value <= *range.end() as f64;
    ensure!(
        fits,
        "{what} is {}, not a whole number from {} to {}",
        if value.abs() < LARGEST_IN_FULL { value.to_string() } else { format!("{value:e}") },
        range.start(),
        range.end()
    );
    Ok(value as usize)
}

/// The words of a file without its comments, and without the title lines before the first number.
pub struct Numbers<'a> {
    words: std::iter::Peekable<Box<dyn Iterator<Item = (usize, &'a str)> + 'a>>,
    /// The line of the last number read.
    pub line: usize,
}

impl<'a> Numbers<'a> {
    pub fn new(text: &'a str) -> Self {
        let uncommented =
            |line: &'a str| line.split(['#', '%', '!']).next().and_then(|line| line.split("//").next()).unwrap_or("");
        let lines = (1usize..).zip(text.lines().map(uncommented));
        let is_word = |word: &str| {
            word.chars().filter(|character| character.is_alphabetic()).count() > 1 && word.parse::<f64>().is_err()
        };
        let is_title = move |line: &str| {
            line.split_whitespace().any(is_word) || !line.contains(|character: char| character.is_ascii_digit())
        };
        let words = lines
            .skip_while(move |(_, line)| is_title(line))
            .flat_map(|(number, line)| line.split_whitespace().map(move |word| (number, word)));
        Self { words: (Box::new(words) as Box<dyn Iterator<Item = _>>).peekable(), line: 1 }
    }

    pub fn is_finished(&mut self) -> bool {
        self.words.peek().is_none()
    }

    pub fn number(&mut self, what: &str) -> Result<f64> {
        let Some((line, word)) = self.words.next() else {
            return Err(Error::new(format!("the file ends where {what} should be")).at_line(self.line));
        };
        self.line = line;
        parse_coordinate(word).map_err(|error| error.about(what).at_line(line))
    }

    pub fn count(&mut self, what: &str, range: std::ops::RangeInclusive<usize>) -> Result<usize> {
        as_count(self.number(what)?, what, range).map_err(|error| error.at_line(self.line))
    }

    pub fn sides(&mut self) -> Result<usize> {
        self.count("the number of sides", 3..=MAX_SIDES)
    }

    pub fn point(&mut self, what: &str) -> Result<Vec3> {
        Ok(Vec3::new(self.number(what)?, self.number(what)?, self.number(what)?))
    }

    pub fn points(&mut self, count: usize) -> Result<Vec<Vec3>> {
        (0..count).map(|_| self.point("a control point")).collect()
    }

    pub fn knots(&mut self, count: usize) -> Result<Vec<f64>> {
        let mut knots: Vec<f64> = vec![];
        for _ in 0..count {
            let knot = self.number("a knot")?;
            if let Some(last) = knots.last().filter(|&&last| knot < last) {
                return Err(Error::new(format!("the knots decrease from {last} to {knot}")).at_line(self.line));
            }
            knots.push(knot);
        }
        Ok(knots)
    }

    /// Numbers left over mean that a count was wrong, and everything after it misread.
    pub fn finish(mut self) -> Result<()> {
        match self.words.next() {
            Some((line, word)) => {
                Err(Error::new(format!("{} follows the end of the patch; a count may be wrong", excerpt(word)))
                    .at_line(line))
            }
            None => Ok(()),
        }
    }
}
