//! The XML encoding rules of ASN.1, in which OAI prints.

use std::rc::Rc;

use quick_xml::{Reader, events::Event};

use super::group;
use crate::{
    config::tree::{Content, Entry, Node, Place},
    error::Result,
};

/// An element whose end has not come yet.
struct Open {
    name: String,
    place: Place,
    text: String,
    children: Vec<Entry>,
}

impl Open {
    fn close(self) -> Result<Entry> {
        let Self { name, place, text, children } = self;
        // Fields start with a small letter, and the entries of a list have their type's name.
        let is_item = |child: &Entry| child.key.starts_with(|c: char| c.is_ascii_uppercase());
        let value = if children.is_empty() {
            Node::new(place.clone(), Content::Text(text))?
        } else if children.iter().all(is_item) {
            let items = children.into_iter().map(|child| child.value);
            Node::new(place.clone(), Content::List(items.collect()))?
        } else {
            group(place.clone(), children)?
        };
        Ok(Entry { key: name, place, value })
    }
}

/// The element with which a text starts.
pub fn parse(text: &str, mut place: Place) -> Result<Rc<Node>> {
    let (mut reader, mut stack, mut counted) = (Reader::from_str(text), Vec::<Open>::new(), 0);
    loop {
        let event = reader.read_event();
        let read = (reader.buffer_position() as usize).clamp(counted, text.len());
        let part = &text.as_bytes()[counted..read];
        (place.line, counted) =
            (place.line + part.iter().filter(|&&byte| byte == b'\n').count(), read);
        let event = event.map_err(|cause| {
            place.error(format!("SIB1 is not valid XML: {:.120}", cause.to_string()))
        })?;
        let content = match event {
            Event::Start(tag) => {
                place.check_depth(stack.len())?;
                let (name, place) = (tag.name().as_ref().to_owned(), place.clone());
                stack.push(Open { name, place, text: String::new(), children: Vec::new() });
                continue;
            }
            Event::End(_) => {
                let entry = stack
                    .pop()
                    .ok_or_else(|| place.error("this ends what has not begun"))?
                    .close()?;
                let Some(outer) = stack.last_mut() else { return Ok(entry.value) };
                outer.children.push(entry);
                continue;
            }
            // An enumeration's value is an empty element.
            Event::Empty(tag) => tag.name().as_ref().to_owned(),
            Event::Text(text) => text.split_whitespace().collect(),
            Event::Eof => return Err(place.error("SIB1 is cut short here")),
            _ => continue,
        };
        if let Some(open) = stack.last_mut() {
            open.text += &content;
        }
    }
}
