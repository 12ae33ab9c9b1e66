//! The tree that every syntax parses to, in which each value knows its file and line.

use std::{fmt, rc::Rc};

use crate::{
    error::{Error, Result, bail, ensure, invalid},
    text::quoted,
};

/// Both limits count an alias as all that it stands for.
const MAX_DEPTH: usize = 32;
const MAX_VALUES: usize = 100_000;

/// A line of a file.
#[derive(Clone, PartialEq)]
pub struct Place {
    pub file: Rc<str>,
    pub line: usize,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: line {}", self.file, self.line)
    }
}

impl Place {
    pub fn error(&self, cause: impl fmt::Display) -> Error {
        invalid!("{self}: {cause}")
    }

    pub fn check_depth(&self, depth: usize) -> Result<()> {
        ensure!(depth <= MAX_DEPTH, "{self}: the nesting exceeds the limit of {MAX_DEPTH} levels");
        Ok(())
    }

    fn check_values(&self, values: usize) -> Result<()> {
        ensure!(values <= MAX_VALUES, "{self}: the values exceed the limit of {MAX_VALUES}");
        Ok(())
    }

    /// The limit on values holds for all documents of a file together.
    pub fn check_documents(&self, roots: &[Rc<Node>]) -> Result<()> {
        self.check_values(roots.iter().map(|root| root.values).sum())
    }
}

#[derive(Clone)]
pub struct Entry {
    pub key: String,
    /// That of the key.
    pub place: Place,
    pub value: Rc<Node>,
}

pub enum Content {
    Text(String),
    List(Vec<Rc<Node>>),
    Map(Vec<Entry>),
}

pub struct Node {
    pub place: Place,
    pub content: Content,
    depth: usize,
    values: usize,
}

impl Node {
    pub fn new(place: Place, content: Content) -> Result<Rc<Self>> {
        let children: Vec<_> = match &content {
            Content::Text(_) => Vec::new(),
            Content::List(items) => items.iter().collect(),
            Content::Map(entries) => entries.iter().map(|entry| &entry.value).collect(),
        };
        let depth = children.iter().map(|child| child.depth + 1).max().unwrap_or(0);
        let values = 1 + children.iter().map(|child| child.values).sum::<usize>();
        place.check_depth(depth)?;
        place.check_values(values)?;
        Ok(Rc::new(Self { place, content, depth, values }))
    }

    pub fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text.trim()) } else { None }
    }

    /// Nothing unless it is a map.
    pub fn entries(&self) -> &[Entry] {
        if let Content::Map(entries) = &self.content { entries } else { &[] }
    }

    /// A lone value also counts as a list of one.
    pub fn items(&self) -> Vec<&Node> {
        match &self.content {
            Content::List(items) => items.iter().map(Rc::as_ref).collect(),
            _ => vec![self],
        }
    }

    fn is_null(&self) -> bool {
        matches!(self.text(), Some("" | "~" | "null"))
    }

    /// Every value of a key or a position.
    fn children(&self, step: &str) -> Result<Vec<&Node>> {
        if self.is_null() {
            return Ok(Vec::new());
        }
        if let Ok(position) = step.parse() {
            return Ok(self.items().into_iter().skip(position).take(1).collect());
        }
        let Content::Map(entries) = &self.content else {
            bail!("{}: expected a group of settings, such as {step}", self.place);
        };
        let mut found = Vec::new();
        for Entry { key, place, value } in entries {
            if key == step {
                found.push(value.as_ref());
            } else if letters(key).eq(letters(step)) {
                bail!("{place}: {} must be spelled {step}", quoted(key));
            }
        }
        // YAML's merge key: the map's own entries win, and then the earliest source.
        let merges = entries.iter().filter(|entry| entry.key == "<<");
        for source in merges.flat_map(|entry| entry.value.items()) {
            if found.is_empty() {
                found = source.children(step)?;
            }
        }
        Ok(found)
    }

    /// The value at a path such as `cells.0.band`.
    pub fn find(&self, path: &str) -> Result<Option<&Node>> {
        let mut nodes = vec![self];
        for step in path.split('.') {
            let children = nodes.into_iter().map(|node| node.children(step));
            nodes = children.collect::<Result<Vec<_>>>()?.concat();
        }
        nodes.retain(|node| !node.is_null());
        if let Some(other) = nodes.iter().find(|node| node.text() != nodes[0].text()) {
            let (first, place) = (&nodes[0].place, &other.place);
            let file = if first.file == place.file {
                String::new()
            } else {
                format!(" of {}", first.file)
            };
            bail!("{place}: {path} already has another value on line {}{file}", first.line);
        }
        Ok(nodes.pop())
    }

    /// Whether two trees hold the same, wherever they are written.
    pub fn says_the_same(&self, other: &Self) -> bool {
        self.values == other.values
            && match (&self.content, &other.content) {
                (Content::List(ours), Content::List(theirs)) => {
                    ours.iter().zip(theirs).all(|(a, b)| a.says_the_same(b))
                }
                (Content::Map(ours), Content::Map(theirs)) => ours
                    .iter()
                    .zip(theirs)
                    .all(|(a, b)| a.key == b.key && a.value.says_the_same(&b.value)),
                _ => self.text().is_some() && self.text() == other.text(),
            }
    }
}

/// A key without its case and punctuation.
pub fn letters(key: &str) -> impl Iterator<Item = char> {
    key.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
}
