//! The libconfig syntax of OAI's `.conf` files.

use std::rc::Rc;

use super::tree::{Content, Node, check_depth};
use crate::{
    error::{Error, Result, ensure, invalid},
    text::quoted,
};

struct Parser<'a> {
    rest: &'a str,
    line: usize,
}

/// The file's one root.
pub fn parse(text: &str) -> Result<Vec<Rc<Node>>> {
    Ok(vec![Parser { rest: text, line: 1 }.settings(None, 0)?])
}

impl<'a> Parser<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    /// Skips space and comments, and gives the next character.
    fn peek(&mut self) -> Result<Option<char>> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.rest.find('\n').unwrap_or(self.rest.len())
            } else if let Some(comment) = self.rest.strip_prefix("/*") {
                4 + comment.find("*/").ok_or_else(|| self.error("the comment never ends"))?
            } else {
                return Ok(self.rest.chars().next());
            };
            self.take(length);
        }
    }

    fn eat(&mut self, any_of: &[char]) -> Result<bool> {
        let found = self.peek()?.is_some_and(|next| any_of.contains(&next));
        self.take(found.into());
        Ok(found)
    }

    fn error(&self, cause: &str) -> Error {
        invalid!("line {}: {cause}", self.line)
    }

    fn expected(&self, what: &str) -> Error {
        let found = self.rest.lines().next().map_or("the end of the file".into(), quoted);
        self.error(&format!("expected {what}, but found {found}"))
    }

    fn word(&mut self, what: &str) -> Result<&'a str> {
        let ends = |c: char| !c.is_ascii_alphanumeric() && !"_-+.*".contains(c);
        match self.rest.find(ends).unwrap_or(self.rest.len()) {
            0 => Err(self.expected(what)),
            length => Ok(self.take(length)),
        }
    }

    /// Settings up to a closing brace, or to the end of the file.
    fn settings(&mut self, end: Option<char>, depth: usize) -> Result<Rc<Node>> {
        let (line, mut entries) = (self.line, Vec::new());
        while self.peek()? != end {
            ensure!(!self.rest.is_empty(), "line {line}: the group that opens here never closes");
            ensure!(
                !self.rest.starts_with("@include"),
                self.error(
                    "@include is not followed; paste that file's text here, or remove the line"
                )
            );
            let name = self.word("a setting's name")?;
            ensure!(self.eat(&['=', ':'])?, self.expected(&format!("= after {}", quoted(name))));
            entries.push((name.to_owned(), self.value(depth)?));
            while self.eat(&[';', ','])? {}
        }
        self.take(end.is_some().into());
        Node::new(line, Content::Map(entries))
    }

    fn list(&mut self, end: char, depth: usize) -> Result<Rc<Node>> {
        let (line, mut items) = (self.line, Vec::new());
        while !self.eat(&[end])? {
            ensure!(!self.rest.is_empty(), "line {line}: the list that opens here never closes");
            items.push(self.value(depth)?);
            let separated = self.eat(&[',', ';'])? || self.peek()?.is_none_or(|next| next == end);
            ensure!(separated, self.expected(&format!("a comma or {end}")));
        }
        Node::new(line, Content::List(items))
    }

    /// Adjacent strings are one. Escapes stay as they are, since no value of interest has any.
    fn string(&mut self) -> Result<String> {
        let mut text = String::new();
        while self.eat(&['"'])? {
            let mut escaped = false;
            let length = self.rest.find(|c| {
                let ends = c == '"' && !escaped;
                escaped = c == '\\' && !escaped;
                ends
            });
            text += self.take(length.ok_or_else(|| self.error("the string never ends"))?);
            self.take(1);
        }
        Ok(text)
    }

    fn value(&mut self, depth: usize) -> Result<Rc<Node>> {
        let next = self.peek()?;
        let line = self.line;
        check_depth(depth, line)?;
        if self.eat(&['{', '(', '['])? {
            return match next {
                Some('{') => self.settings(Some('}'), depth + 1),
                Some('(') => self.list(')', depth + 1),
                _ => self.list(']', depth + 1),
            };
        }
        let text = if next == Some('"') { self.string()? } else { self.word("a value")?.into() };
        Node::new(line, Content::Text(text))
    }
}
