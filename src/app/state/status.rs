//! What the modeler has to say.

use std::collections::VecDeque;

use bevy::prelude::Resource;

#[derive(Clone, Debug, PartialEq)]
pub enum Remark {
    Note(String),
    Failure(String),
}

/// Must be acknowledged.
#[derive(Clone, Debug)]
pub struct Alert {
    pub title: String,
    pub paragraphs: Vec<String>,
}

#[derive(Resource, Default)]
pub struct Status {
    /// About the last thing that was done. It hides the hint.
    pub remark: Option<Remark>,
    /// What the mouse will do next.
    pub hint: String,
    /// What lies under the mouse.
    pub readout: String,
    pub alerts: VecDeque<Alert>,
}

impl Status {
    pub fn say(&mut self, note: impl AsRef<str>) {
        self.remark = Some(Remark::Note(sentence(note.as_ref())));
    }

    pub fn complain(&mut self, failure: impl ToString) {
        self.remark = Some(Remark::Failure(sentence(&failure.to_string())));
    }

    pub fn alert(&mut self, title: impl Into<String>, paragraphs: &[String]) {
        let paragraphs = paragraphs.iter().map(|paragraph| sentence(paragraph)).collect();
        self.alerts.push_back(Alert { title: title.into(), paragraphs });
    }
}

/// Starts a message with a capital, unless it starts with a file's name, and leaves out what it says to the command line.
pub fn sentence(text: &str) -> String {
    let text = &without_flags(text);
    let plain = text.split(' ').next().is_some_and(|word| word.chars().all(|character| character.is_ascii_lowercase()));
    if plain && text.starts_with(char::is_alphabetic) { text[..1].to_uppercase() + &text[1..] } else { text.into() }
}

/// A message names a flag only in brackets, after it has said the same in words.
fn without_flags(text: &str) -> String {
    let mut parts = text.split(" (--");
    let first = parts.next().unwrap_or_default();
    parts.fold(first.into(), |kept: String, part| kept + part.split_once(')').map_or("", |(_, after)| after))
}
