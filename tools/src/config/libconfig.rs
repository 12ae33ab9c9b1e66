//! The libconfig syntax of OAI's `.conf` files.

use std::{mem, path::Path, rc::Rc};

use super::{
    MAX_BYTES,
    tree::{Content, Entry, Node, Place},
};
use crate::{
    error::{Context, Error, Result, ensure},
    text::{self, quoted},
};

/// As in libconfig itself.
const MAX_INCLUDE_DEPTH: usize = 10;

/// A file, and how far it has been read.
struct Source {
    text: String,
    read: usize,
    place: Place,
}

struct Parser<'a> {
    source: Source,
    /// The files that wait at an `@include`.
    outer: Vec<Source>,
    /// The main file's, from which all names count.
    folder: &'a Path,
    /// Of all files, each as often as it is included.
    bytes: usize,
}

impl Source {
    fn new(text: String, path: &Path) -> Self {
        Self { text, read: 0, place: Place { file: path.display().to_string().into(), line: 1 } }
    }
}

/// The file's one root.
pub fn parse(text: &str, path: &Path) -> Result<Rc<Node>> {
    let (source, folder) = (Source::new(text.into(), path), path.parent().unwrap_or(path));
    Parser { source, outer: Vec::new(), folder, bytes: text.len() }.settings(None, 0)
}

impl Parser<'_> {
    fn rest(&self) -> &str {
        &self.source.text[self.source.read..]
    }

    fn place(&self) -> Place {
        self.source.place.clone()
    }

    fn take(&mut self, bytes: usize) -> &str {
        let Source { text, read, place } = &mut self.source;
        let taken = &text[*read..][..bytes];
        place.line += taken.matches('\n').count();
        *read += bytes;
        taken
    }

    fn skip_space(&mut self) {
        self.take(self.rest().len() - self.rest().trim_start().len());
    }

    /// Skips space and comments, goes into and out of included files, and gives the next character.
    fn peek(&mut self) -> Result<Option<char>> {
        loop {
            self.skip_space();
            let rest = self.rest();
            if rest.starts_with('#') || rest.starts_with("//") {
                self.take(rest.find('\n').unwrap_or(rest.len()));
            } else if let Some(comment) = rest.strip_prefix("/*") {
                self.take(
                    4 + comment.find("*/").ok_or_else(|| self.error("the comment never ends"))?,
                );
            } else if rest.starts_with("@include") {
                self.include()?;
            } else if let Some(next) = rest.chars().next() {
                return Ok(Some(next));
            } else if let Some(outer) = self.outer.pop() {
                self.source = outer;
            } else {
                return Ok(None);
            }
        }
    }

    fn include(&mut self) -> Result<()> {
        self.take("@include".len());
        self.skip_space();
        ensure!(self.rest().starts_with('"'), self.expected("a file's name in quotes"));
        let name = self.quotation()?;
        let subject = format!("{}: @include {}", self.place(), quoted(&name));
        ensure!(
            self.outer.len() < MAX_INCLUDE_DEPTH,
            "{subject} exceeds the limit of {MAX_INCLUDE_DEPTH} levels; does a file include itself?"
        );
        // Reading a pipe or a device might never end.
        let path = self.folder.join(name);
        ensure!(
            path.is_file(),
            "{subject}: there is no such file; the name counts from the main file's folder"
        );
        let text = text::read(&path, MAX_BYTES as u64).context(&subject)?;
        self.bytes += text.len();
        ensure!(
            self.bytes <= MAX_BYTES,
            "{subject}: the files together exceed the limit of {} MiB",
            MAX_BYTES >> 20
        );
        self.outer.push(mem::replace(&mut self.source, Source::new(text, &path)));
        Ok(())
    }

    fn eat(&mut self, any_of: &[char]) -> Result<bool> {
        let found = self.peek()?.is_some_and(|next| any_of.contains(&next));
        self.take(found.into());
        Ok(found)
    }

    fn error(&self, cause: &str) -> Error {
        self.source.place.error(cause)
    }

    fn expected(&self, what: &str) -> Error {
        let found = self.rest().lines().next().map_or("the end of the file".into(), quoted);
        self.error(&format!("expected {what}, but found {found}"))
    }

    fn word(&mut self, what: &str) -> Result<String> {
        let ends = |c: char| !c.is_ascii_alphanumeric() && !"_-+.*".contains(c);
        match self.rest().find(ends).unwrap_or(self.rest().len()) {
            0 => Err(self.expected(what)),
            length => Ok(self.take(length).into()),
        }
    }

    /// Settings up to a closing brace, or to the end of the file.
    fn settings(&mut self, end: Option<char>, depth: usize) -> Result<Rc<Node>> {
        let (start, mut entries) = (self.place(), Vec::new());
        while self.peek()? != end {
            ensure!(!self.rest().is_empty(), start.error("the group that opens here never closes"));
            let (place, key) = (self.place(), self.word("a setting's name")?);
            ensure!(self.eat(&['=', ':'])?, self.expected(&format!("= after {}", quoted(&key))));
            entries.push(Entry { key, place, value: self.value(depth)? });
            while self.eat(&[';', ','])? {}
        }
        self.take(end.is_some().into());
        Node::new(start, Content::Map(entries))
    }

    fn list(&mut self, end: char, depth: usize) -> Result<Rc<Node>> {
        let (start, mut items) = (self.place(), Vec::new());
        while !self.eat(&[end])? {
            ensure!(!self.rest().is_empty(), start.error("the list that opens here never closes"));
            items.push(self.value(depth)?);
            let separated = self.eat(&[',', ';'])? || self.peek()?.is_none_or(|next| next == end);
            ensure!(separated, self.expected(&format!("a comma or {end}")));
        }
        Node::new(start, Content::List(items))
    }

    /// What lies between the next two quotes. Escapes stay, since no value of interest has any.
    fn quotation(&mut self) -> Result<String> {
        self.take(1);
        let mut escaped = false;
        let length = self.rest().find(|c| {
            let ends = c == '"' && !escaped;
            escaped = c == '\\' && !escaped;
            ends
        });
        let text = self.take(length.ok_or_else(|| self.error("the string never ends"))?).into();
        self.take(1);
        Ok(text)
    }

    /// Adjacent strings are one.
    fn string(&mut self) -> Result<String> {
        let mut text = String::new();
        while self.peek()? == Some('"') {
            text += &self.quotation()?;
        }
        Ok(text)
    }

    fn value(&mut self, depth: usize) -> Result<Rc<Node>> {
        let next = self.peek()?;
        let place = self.place();
        place.check_depth(depth)?;
        if self.eat(&['{', '(', '['])? {
            return match next {
                Some('{') => self.settings(Some('}'), depth + 1),
                Some('(') => self.list(')', depth + 1),
                _ => self.list(']', depth + 1),
            };
        }
        let text = if next == Some('"') { self.string()? } else { self.word("a value")? };
        Node::new(place, Content::Text(text))
    }
}
