//! The syntax of an exchange file: numbered instances, each one or more named records.

use std::borrow::Cow;
use std::collections::BTreeMap;

use crate::error::{Error, Result, bail, ensure};
use crate::formats::numbers::parse_number;
use crate::formats::text::{excerpt, unescaped};
use crate::limits::MAX_NESTING;

#[derive(Debug)]
pub enum Value<'a> {
    Number(f64),
    Reference(u64),
    /// Without its dots.
    Enumeration(&'a str),
    List(Box<[Value<'a>]>),
    /// A record, or a typed value such as `PARAMETER_VALUE(0.)`.
    Named(&'a str, Box<[Value<'a>]>),
    /// With its quotes and escapes.
    Text(&'a str),
    /// `$` or `*`.
    Other,
}

#[derive(Debug)]
pub struct Record<'a> {
    pub kind: &'a str,
    pub values: Box<[Value<'a>]>,
}

pub struct Instance<'a> {
    pub line: usize,
    pub records: Box<[Record<'a>]>,
}

impl<'a> Instance<'a> {
    pub fn record(&self, name: &str) -> Option<&[Value<'a>]> {
        self.records.iter().find(|record| record.kind.eq_ignore_ascii_case(name)).map(|record| &record.values[..])
    }

    /// The kind and attributes. A complex instance gives those of its first record.
    pub fn as_simple(&self) -> (&str, &[Value<'a>]) {
        self.records.first().map_or(("", &[]), |record| (record.kind, &record.values))
    }

    pub fn kind(&self) -> &str {
        self.records.first().map_or("", |record| record.kind)
    }
}

pub struct File<'a> {
    /// All but the plain points.
    pub instances: BTreeMap<u64, Instance<'a>>,
    /// In the order of their numbers. Nearly all of a large file is points, which would take ten times the room as instances.
    points: Vec<Point>,
    /// Stands for any of those.
    any_point: Instance<'a>,
}

struct Point {
    id: u64,
    coordinates: [f64; 3],
}

const POINT: &str = "CARTESIAN_POINT";

impl<'a> File<'a> {
    fn empty() -> Self {
        let any_point = Instance { line: 0, records: Box::new([Record { kind: POINT, values: Box::default() }]) };
        Self { instances: BTreeMap::new(), points: vec![], any_point }
    }

    /// A plain point comes without its attributes, which [`Self::point`] has.
    pub fn follow(&self, value: Option<&Value>) -> Result<&Instance<'a>> {
        let Some(Value::Reference(id)) = value else { bail!("a reference to another entity is missing") };
        let found = self.instances.get(id).or_else(|| self.point(value).map(|_| &self.any_point));
        found.ok_or_else(|| Error::new(format!("#{id} is referred to, but not defined")))
    }

    /// `None` unless it refers to a plain point: one with a name and three numbers.
    pub fn point(&self, value: Option<&Value>) -> Option<[f64; 3]> {
        let id = id_of(value)?;
        self.points.binary_search_by_key(&id, |point| point.id).ok().map(|index| self.points[index].coordinates)
    }

    /// Sorts the points, and returns a number that one of them shares with anything else.
    fn sort_points(&mut self) -> Option<u64> {
        self.points.sort_unstable_by_key(|point| point.id);
        let twice = self.points.windows(2).find(|pair| pair[0].id == pair[1].id).map(|pair| pair[0].id);
        twice.or_else(|| self.instances.keys().copied().find(|&id| self.point(Some(&Value::Reference(id))).is_some()))
    }
}

pub fn id_of(value: Option<&Value>) -> Option<u64> {
    if let Some(Value::Reference(id)) = value { Some(*id) } else { None }
}

/// A name; it is empty if there is none, which SolidWorks spells NONE.
pub fn text(value: Option<&Value>) -> String {
    let Some(Value::Text(quoted)) = value else { return String::new() };
    let name = unescaped(&quoted[1..quoted.len() - 1].replace('\n', "").replace('\t', " ").replace("''", "'"));
    if name == "NONE" || name.trim().is_empty() { String::new() } else { name }
}

pub fn number(value: Option<&Value>) -> Result<f64> {
    match value {
        Some(Value::Number(number)) => Ok(*number),
        Some(Value::Named(_, inner)) => number(inner.first()),
        _ => bail!("a number is missing"),
    }
}

pub fn list<'v, 'a>(value: Option<&'v Value<'a>>) -> Result<&'v [Value<'a>]> {
    let Some(Value::List(items)) = value else { bail!("a list is missing") };
    Ok(items)
}

pub fn numbers(value: Option<&Value>) -> Result<Vec<f64>> {
    list(value)?.iter().map(|item| number(Some(item))).collect()
}

struct Parser<'a> {
    rest: &'a str,
    line: usize,
    /// The values of the lists that are open. A closed one is given just the room that it needs, since a file has millions.
    open_values: Vec<Value<'a>>,
}

/// A line break means nothing, even within a token, and some programs put one at every 72nd column. Such a break is moved
/// to the end of its token, so that the lines after it keep their numbers.
pub fn with_whole_tokens(text: &str) -> Cow<'_, str> {
    let is_in_word = |character: char| character.is_alphanumeric() || "_-+.!#".contains(character);
    let splits_token = |before: &str, after: &str| {
        before.chars().next_back().zip(after.chars().next()).is_some_and(|(before, after)| {
            (is_in_word(before) && is_in_word(after))
                || matches!((before, after), ('\'', '\'') | ('/', '*') | ('*', '/'))
        })
    };
    // A title line above the first keyword is no part of it.
    let start = text.find("ISO-10303-21").unwrap_or(0);
    // Most files need no change, and a large one is then not copied.
    let mut lines = text[start..].split('\n').filter(|line| !line.is_empty());
    let mut last = lines.next().unwrap_or_default();
    if !lines.any(|line| splits_token(std::mem::replace(&mut last, line), line)) {
        return Cow::Borrowed(text);
    }
    let mut whole = String::with_capacity(text.len());
    let mut owed = 0;
    whole += &text[..start];
    for line in text[start..].split('\n') {
        let is_within_token = line.is_empty() || splits_token(&whole, line);
        let rest_of_token = if is_within_token { line.find([',', ';', '(', ')']).unwrap_or(line.len()) } else { 0 };
        whole += &line[..rest_of_token];
        if rest_of_token < line.len() {
            whole.extend(std::iter::repeat_n('\n', std::mem::take(&mut owed)));
            whole += &line[rest_of_token..];
        }
        owed += 1;
    }
    whole.extend(std::iter::repeat_n('\n', owed - 1));
    Cow::Owned(whole)
}

pub fn parse(text: &str) -> Result<File<'_>> {
    let Some(start) = text.find("ISO-10303-21") else { bail!("this is not a STEP file: \"ISO-10303-21\" is missing") };
    let mut parser =
        Parser { rest: &text[start..], line: 1 + text[..start].matches('\n').count(), open_values: vec![] };
    let mut file = parser.file().map_err(|error| error.at_line(parser.line))?;
    let Some(id) = file.sort_points() else { return Ok(file) };
    let name = format!("#{id}");
    let defines = |&(at, _): &(usize, &str)| text[at + name.len()..].trim_start().starts_with('=');
    let second = text.match_indices(&name).filter(defines).nth(1).map_or(0, |(at, _)| at);
    Err(Error::new(format!("{name} is defined twice")).at_line(1 + text[..second].matches('\n').count()))
}

fn plain_point(value: &Value) -> Option<[f64; 3]> {
    let Value::Named(POINT, values) = value else { return None };
    let [_, Value::List(coordinates)] = &values[..] else { return None };
    let [Value::Number(x), Value::Number(y), Value::Number(z)] = coordinates[..] else { return None };
    Some([x, y, z])
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> &'a str {
        self.take(self.rest.find(|character| !belongs(character)).unwrap_or(self.rest.len()))
    }

    fn take_through(&mut self, skip: usize, end: &str) -> Result<&'a str> {
        let Some(length) = self.rest[skip..].find(end) else {
            bail!("the file ends before a closing {end}; it may be cut short")
        };
        Ok(self.take(skip + length + end.len()))
    }

    /// The next character after white space and comments.
    fn peek(&mut self) -> Result<char> {
        // Mostly there is neither.
        if let Some(&byte) = self.rest.as_bytes().first().filter(|&&byte| byte.is_ascii_graphic() && byte != b'/') {
            return Ok(byte.into());
        }
        loop {
            self.take_while(char::is_whitespace);
            if !self.rest.starts_with("/*") {
                return self
                    .rest
                    .chars()
                    .next()
                    .ok_or_else(|| Error::new("the file ends before END-ISO-10303-21; it may be cut short"));
            }
            self.take_through(2, "*/")?;
        }
    }

    fn expect(&mut self, wanted: char) -> Result<()> {
        ensure!(self.peek()? == wanted, "\"{wanted}\" was expected before {}", excerpt(self.rest));
        self.take(1);
        Ok(())
    }

    fn word(&mut self) -> &'a str {
        let word;
        let belongs = |character: char| character.is_alphanumeric() || matches!(character, '_' | '-' | '+' | '.' | '!');
        (word, self.rest) =
            self.rest.split_at(self.rest.find(|character| !belongs(character)).unwrap_or(self.rest.len()));
        word
    }

    fn file(&mut self) -> Result<File<'a>> {
        let mut file = File::empty();
        let as_record =
            |value| if let Value::Named(kind, values) = value { Some(Record { kind, values }) } else { None };
        loop {
            if self.peek()? == '#' {
                let line = self.line;
                let id = self.reference()?;
                self.expect('=')?;
                match self.value(0)? {
                    value if let Some(coordinates) = plain_point(&value) => file.points.push(Point { id, coordinates }),
                    value => {
                        let records = match value {
                            Value::List(records) => records.into_iter().filter_map(as_record).collect(),
                            value => as_record(value).map_or_else(Box::default, |record| Box::from([record])),
                        };
                        ensure!(
                            file.instances.insert(id, Instance { line, records }).is_none(),
                            "#{id} is defined twice"
                        );
                    }
                }
            } else {
                match self.word() {
                    "END-ISO-10303-21" => return Ok(file),
                    // These sections only link the file with others.
                    "ANCHOR" | "REFERENCE" => drop(self.take_through(0, "ENDSEC")?),
                    _ if self.peek()? == '(' => drop(self.list(0)?),
                    _ => {}
                }
            }
            self.expect(';')?;
        }
    }

    fn reference(&mut self) -> Result<u64> {
        self.take(1);
        let word = self.word();
        word.parse().map_err(|_| Error::new(format!("{} is not an entity number", excerpt(word))))
    }

    fn list(&mut self, depth: usize) -> Result<Box<[Value<'a>]>> {
        ensure!(depth < MAX_NESTING, "brackets nest deeper than the limit of {MAX_NESTING}");
        self.expect('(')?;
        let first = self.open_values.len();
        loop {
            match self.peek()? {
                ')' => break,
                ',' => drop(self.take(1)),
                _ => {
                    let value = self.value(depth + 1)?;
                    self.open_values.push(value);
                }
            }
        }
        self.take(1);
        Ok(self.open_values.drain(first..).collect())
    }

    fn value(&mut self, depth: usize) -> Result<Value<'a>> {
        Ok(match self.peek()? {
            '(' => Value::List(self.list(depth)?),
            '#' => Value::Reference(self.reference()?),
            '$' | '*' => {
                self.take(1);
                Value::Other
            }
            '\'' | '"' => {
                // A doubled quote is a quote within the string.
                let start = self.rest;
                let quote = &self.rest[..1];
                while self.rest.starts_with(quote) {
                    self.take_through(1, quote)?;
                }
                Value::Text(&start[..start.len() - self.rest.len()])
            }
            _ => match self.word() {
                "" => bail!("a value was expected before {}", excerpt(self.rest)),
                word if self.peek()? == '(' => Value::Named(word, self.list(depth)?),
                word if word.len() > 2 && word.starts_with('.') && word.ends_with('.') => {
                    Value::Enumeration(word.trim_matches('.'))
                }
                word => Value::Number(parse_number(word)?),
            },
        })
    }
}
