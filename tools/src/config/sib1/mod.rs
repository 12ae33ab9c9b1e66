//! SIB1 as the stacks log it: finding its servingCellConfigCommon among other lines.

mod fields;
mod json;
mod xml;

use std::rc::Rc;

pub use self::fields::read;
use super::tree::{Content, Entry, Node, Place};
use crate::{Notices, error::Result};

const NAME: &str = "servingCellConfigCommon";
/// The most text from that name to the end of its value, with the lines of others within it.
const MAX_BYTES: usize = 1 << 20;
/// The most that differ.
const MAX_CELLS: usize = 64;

#[derive(Clone, Copy, PartialEq)]
enum Syntax {
    /// OCUDU and srsRAN.
    Json,
    /// OAI, in the XML encoding rules.
    Xml,
}

impl Syntax {
    /// Whether a line is a part of the message, and not another thread's.
    fn owns(self, line: &str) -> bool {
        let line = line.trim();
        match self {
            Self::Json => {
                let is_bare = |c: char| c.is_ascii_digit() || " {}[],-".contains(c);
                line.starts_with(['"', '{', '}', ']']) || line.chars().all(is_bare)
            }
            Self::Xml => line.starts_with('<') || line.chars().all(|c| c.is_ascii_digit()),
        }
    }
}

/// Where each message starts. OAI's configurations have the name too, but a list after it.
fn starts(text: &str) -> impl Iterator<Item = (usize, Syntax)> {
    text.match_indices(NAME).filter_map(|(at, _)| {
        let (before, after) = (&text[..at], &text[at + NAME.len()..]);
        if before.ends_with('<') && after.starts_with('>') {
            return Some((at - 1, Syntax::Xml));
        }
        let value = after.strip_prefix('"')?.trim_start().strip_prefix(':')?.trim_start();
        (before.ends_with('"') && value.starts_with('{')).then(|| (at - 1, Syntax::Json))
    })
}

/// A line without the colours of a terminal.
fn without_colours(line: &str) -> String {
    let mut parts = line.split("\u{1b}[");
    let first = parts.next().unwrap_or(line);
    let rest = parts.map(|part| part.split_once('m').map_or(part, |(_, text)| text));
    [first].into_iter().chain(rest).collect()
}

/// A line without the words of a prefix, if it starts with them. Their digits may differ.
fn after_prefix<'a>(line: &'a str, prefix: &str) -> Option<&'a str> {
    let shape = |word: &'_ str| word.replace(|c: char| c.is_ascii_digit(), "");
    prefix.split_whitespace().try_fold(line, |rest, expected| {
        let rest = rest.trim_start();
        let (word, rest) = rest.split_at(rest.find(char::is_whitespace).unwrap_or(rest.len()));
        (!word.is_empty() && shape(word) == shape(expected)).then_some(rest)
    })
}

/// The message's own text, line for line. `lead` precedes it in its first line, and a collector
/// such as Docker or journald puts the like before every line.
fn own_lines(lead: &str, text: &str, syntax: Syntax) -> String {
    const MAX_PREFIX_BYTES: usize = 256;
    let is_prefix = lead.len() <= MAX_PREFIX_BYTES && !lead.trim_end().ends_with(['{', ',', '>']);
    let prefix = without_colours(if is_prefix { lead } else { "" });
    let mut lines = text.split('\n').map(without_colours);
    let mut own = lines.next().unwrap_or_default();
    for line in lines {
        let rest = after_prefix(&line, &prefix).unwrap_or(&line);
        own.push('\n');
        own += if syntax.owns(rest) { rest } else { "" };
    }
    own
}

/// A SEQUENCE or a CHOICE, without the wrappers that only some of the notations have.
fn group(place: Place, entries: Vec<Entry>) -> Result<Rc<Node>> {
    if let [Entry { key, value, .. }] = &entries[..]
        && matches!(key.as_str(), "" | "setup")
    {
        return Ok(value.clone());
    }
    let is_extension = |key: &str| key.strip_prefix("ext").is_some_and(|n| n.parse::<u8>().is_ok());
    let flat = entries.into_iter().flat_map(|entry| match is_extension(&entry.key) {
        true => entry.value.entries().to_vec(),
        false => vec![entry],
    });
    Node::new(place, Content::Map(flat.collect()))
}

/// Adds the tree of each SIB1 in a text that differs from those in `found`, and says if there was any.
pub fn find_all(
    text: &str,
    file: &Rc<str>,
    found: &mut Vec<Rc<Node>>,
    notices: &Notices,
) -> Result<bool> {
    if !text.contains("linkConfigCommon") {
        return Ok(false);
    }
    let (mut starts, mut line, mut last) = (starts(text).peekable(), 1, 0);
    let (mut has_any, mut first_fault) = (false, None);
    while let Some((start, syntax)) = starts.next() {
        let before = &text[last..start];
        (line, last) = (line + before.matches('\n').count(), start);
        let end = starts.peek().map_or(text.len(), |next| next.0);
        let end = end.min(text.floor_char_boundary(start + MAX_BYTES));
        let lead = before.rsplit('\n').next().unwrap_or(before);
        let (own, place) =
            (own_lines(lead, &text[start..end], syntax), Place { file: file.clone(), line });
        let value = match syntax {
            Syntax::Json => json::parse(&own, place.clone()),
            Syntax::Xml => xml::parse(&own, place.clone()),
        };
        let root = value.and_then(|value| {
            Node::new(place.clone(), Content::Map(vec![Entry { key: NAME.into(), place, value }]))
        });
        match root {
            Ok(root) if found.iter().any(|other| other.says_the_same(&root)) => {}
            Ok(root) if found.len() < MAX_CELLS => found.push(root),
            Ok(_) => notices.warn(format!("{file}: only the first {MAX_CELLS} cells are read")),
            Err(fault) => {
                first_fault.get_or_insert(fault);
                continue;
            }
        }
        has_any = true;
    }
    match first_fault {
        Some(fault) if !has_any => return Err(fault),
        Some(fault) => notices.warn(format!("{fault}; that SIB1 is left out")),
        None => {}
    }
    Ok(has_any)
}
