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

pub struct File<'a>(pub BTreeMap<u64, Instance<'a>>);

impl<'a> File<'a> {
    pub fn follow(&self, value: Option<&Value>) -> Result<&Instance<'a>> {
        let Some(Value::Reference(id)) = value else { bail!("a reference to another entity is missing") };
        self.0.get(id).ok_or_else(|| Error::new(format!("#{id} is referred to, but not defined")))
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
    let mut whole = String::with_capacity(text.len());
    let mut owed = 0;
    // A title line above the first keyword is no part of it.
    let start = text.find("ISO-10303-21").unwrap_or(0);
    whole += &text[..start];
    for line in text[start..].split('\n') {
        let joint = whole.chars().next_back().zip(line.chars().next());
        let is_within_token = line.is_empty()
            || joint.is_some_and(|(before, after)| {
                (is_in_word(before) && is_in_word(after))
                    || matches!((before, after), ('\'', '\'') | ('/', '*') | ('*', '/'))
            });
        let rest_of_token = if is_within_token { line.find([',', ';', '(', ')']).unwrap_or(line.len()) } else { 0 };
        whole += &line[..rest_of_token];
        if rest_of_token < line.len() {
            whole.extend(std::iter::repeat_n('\n', std::mem::take(&mut owed)));
            whole += &line[rest_of_token..];
        }
        owed += 1;
    }
    whole.extend(std::iter::repeat_n('\n', owed - 1));
    // Most files need no change, and a large one is then not held twice while it is parsed.
    if whole == text { Cow::Borrowed(text) } else { Cow::Owned(whole) }
}

pub fn parse(text: &str) -> Result<File<'_>> {
    let Some(start) = text.find("ISO-10303-21") else { bail!("this is not a STEP file: \"ISO-10303-21\" is missing") };
    let mut parser =
        Parser { rest: &text[start..], line: 1 + text[..start].matches('\n').count(), open_values: vec![] };
    parser.file().map_err(|error| error.at_line(parser.line))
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
        self.take_while(|character| character.is_alphanumeric() || "_-+.!".contains(character))
    }

    fn file(&mut self) -> Result<File<'a>> {
        let mut instances = BTreeMap::new();
        let as_record =
            |value| if let Value::Named(kind, values) = value { Some(Record { kind, values }) } else { None };
        loop {
            if self.peek()? == '#' {
                let line = self.line;
                let id = self.reference()?;
                self.expect('=')?;
                let records = match self.value(0)? {
                    Value::List(records) => records.into_iter().filter_map(as_record).collect(),
                    value => as_record(value).map_or_else(Box::default, |record| Box::from([record])),
                };
                ensure!(instances.insert(id, Instance { line, records }).is_none(), "#{id} is defined twice");
            } else {
                match self.word() {
                    "END-ISO-10303-21" => return Ok(File(instances)),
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
