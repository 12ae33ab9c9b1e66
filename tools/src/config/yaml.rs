//! YAML, from the parser's events, so that values keep their line and limits apply at once.

use std::{collections::HashMap, rc::Rc};

use saphyr_parser::{Event, Parser};

use super::tree::{Content, Entry, Node, Place};
use crate::error::{Result, ensure};

/// A list or a map whose end has not come yet.
struct Open {
    place: Place,
    anchor: usize,
    children: Vec<Rc<Node>>,
}

/// Turns tabs into spaces, except in indentation, where their width would be a guess.
fn without_tabs(text: &str, file: &str) -> Result<String> {
    for (number, line) in (1..).zip(text.lines()) {
        let content = line.trim_start();
        let indented = line[..line.len() - content.len()].contains('\t');
        ensure!(
            !indented || content.is_empty() || content.starts_with('#'),
            "{file}: line {number}: it is indented with a tab, but YAML needs spaces"
        );
    }
    Ok(text.replace('\t', " "))
}

fn entries(children: &[Rc<Node>]) -> Vec<Entry> {
    let entry = |[key, value]: &[Rc<Node>; 2]| match &key.content {
        // An alias can repeat a long key very often, and no key of interest is long.
        Content::Text(text) if text.len() <= 256 => {
            Some(Entry { key: text.clone(), place: key.place.clone(), value: value.clone() })
        }
        _ => None,
    };
    children.as_chunks().0.iter().filter_map(entry).collect()
}

/// The root of each document.
pub fn parse(text: &str, file: &Rc<str>) -> Result<Vec<Rc<Node>>> {
    let text = without_tabs(text, file)?;
    let at = |line| Place { file: file.clone(), line };
    let (mut roots, mut stack) = (Vec::new(), Vec::<Open>::new());
    let mut anchors = HashMap::new();
    for event in Parser::new_from_str(&text) {
        let (event, span) = event.map_err(|error| {
            at(error.marker().line()).error(format!("this is not valid YAML: {}", error.info()))
        })?;
        let place = at(span.start.line());
        let (node, anchor) = match event {
            Event::Scalar(text, _, anchor, _) => {
                (Node::new(place, Content::Text(text.into()))?, anchor)
            }
            Event::Alias(anchor) => {
                let node = anchors.get(&anchor).cloned();
                (node.ok_or_else(|| place.error("the alias lies within its anchor"))?, 0)
            }
            Event::SequenceStart(anchor, _) | Event::MappingStart(anchor, _) => {
                place.check_depth(stack.len() + 1)?;
                stack.push(Open { place, anchor, children: Vec::new() });
                continue;
            }
            Event::SequenceEnd | Event::MappingEnd => {
                let open =
                    stack.pop().ok_or_else(|| place.error("this ends what has not begun"))?;
                let content = match event {
                    Event::MappingEnd => Content::Map(entries(&open.children)),
                    _ => Content::List(open.children),
                };
                (Node::new(open.place, content)?, open.anchor)
            }
            _ => continue,
        };
        anchors.insert(anchor, Rc::clone(&node));
        stack.last_mut().map_or(&mut roots, |open| &mut open.children).push(node);
    }
    at(1).check_documents(&roots)?;
    Ok(roots)
}
