//! The notation of OCUDU and srsRAN. No JSON parser reads it, since each `setup` lacks its name.

use std::rc::Rc;

use super::group;
use crate::{
    config::tree::{Content, Entry, Node, Place},
    error::{Error, Result, ensure},
    text::quoted,
};

struct Parser<'a> {
    rest: &'a str,
    place: Place,
}

/// The value of the `"name": value` with which a text starts.
pub fn parse(text: &str, place: Place) -> Result<Rc<Node>> {
    Ok(Parser { rest: text, place }.entry(0)?.value)
}

impl<'a> Parser<'a> {
    fn take(&mut self, bytes: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(bytes);
        self.place.line += taken.matches('\n').count();
        self.rest = rest;
        taken
    }

    fn peek(&mut self) -> Option<char> {
        self.take(self.rest.len() - self.rest.trim_start().len());
        self.rest.chars().next()
    }

    fn eat(&mut self, wanted: char) -> bool {
        let found = self.peek() == Some(wanted);
        self.take(found.into());
        found
    }

    fn expected(&self, what: &str) -> Error {
        self.place.error(match self.rest.lines().next() {
            Some(found) => format!("expected {what} in SIB1, but found {}", quoted(found)),
            None => "SIB1 is cut short here".into(),
        })
    }

    /// A string or a number. No string in SIB1 has an escape.
    fn scalar(&mut self) -> Result<String> {
        let is_quoted = self.eat('"');
        let ends = |c: char| {
            if is_quoted { "\"\n".contains(c) } else { !c.is_alphanumeric() && !"-.".contains(c) }
        };
        let text = self.take(self.rest.find(ends).unwrap_or(self.rest.len()));
        ensure!(
            if is_quoted { self.rest.starts_with('"') } else { !text.is_empty() },
            self.expected("a value")
        );
        self.take(is_quoted.into());
        Ok(text.into())
    }

    fn entry(&mut self, depth: usize) -> Result<Entry> {
        let (is_named, place) = (self.peek() != Some('{'), self.place.clone());
        let key = if is_named { self.scalar()? } else { String::new() };
        ensure!(!is_named || self.eat(':'), self.expected("a colon"));
        Ok(Entry { key, place, value: self.value(depth)? })
    }

    fn until<T>(
        &mut self,
        end: char,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(end) {
            items.push(item(self)?);
            ensure!(
                self.eat(',') || self.peek() == Some(end),
                self.expected(&format!("a comma or {end}"))
            );
        }
        Ok(items)
    }

    fn value(&mut self, depth: usize) -> Result<Rc<Node>> {
        self.peek();
        let place = self.place.clone();
        place.check_depth(depth)?;
        if self.eat('{') {
            group(place, self.until('}', |parser| parser.entry(depth + 1))?)
        } else if self.eat('[') {
            Node::new(place, Content::List(self.until(']', |parser| parser.value(depth + 1))?))
        } else {
            Node::new(place, Content::Text(self.scalar()?))
        }
    }
}
