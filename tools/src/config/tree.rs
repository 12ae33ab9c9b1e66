//! The tree that both syntaxes parse to, and look-ups in it that know their line.

use std::{ops::RangeInclusive, rc::Rc};

use crate::{
    Notices,
    cell::Given,
    error::{Error, Result, bail, ensure, invalid},
    text::quoted,
};

/// Both limits count an alias as all that it stands for.
const MAX_DEPTH: usize = 32;
const MAX_VALUES: usize = 100_000;

pub enum Content {
    Text(String),
    List(Vec<Rc<Node>>),
    Map(Vec<(String, Rc<Node>)>),
}

pub struct Node {
    line: usize,
    pub content: Content,
    depth: usize,
    values: usize,
}

pub fn check_depth(depth: usize, line: usize) -> Result<()> {
    ensure!(depth <= MAX_DEPTH, "line {line}: the nesting exceeds the limit of {MAX_DEPTH} levels");
    Ok(())
}

impl Node {
    pub fn new(line: usize, content: Content) -> Result<Rc<Self>> {
        let children: Vec<_> = match &content {
            Content::Text(_) => Vec::new(),
            Content::List(items) => items.iter().collect(),
            Content::Map(entries) => entries.iter().map(|(_, value)| value).collect(),
        };
        let depth = children.iter().map(|child| child.depth + 1).max().unwrap_or(0);
        let values = 1 + children.iter().map(|child| child.values).sum::<usize>();
        check_depth(depth, line)?;
        ensure!(values <= MAX_VALUES, "line {line}: the values exceed the limit of {MAX_VALUES}");
        Ok(Rc::new(Self { line, content, depth, values }))
    }

    fn text(&self) -> Option<&str> {
        if let Content::Text(text) = &self.content { Some(text.trim()) } else { None }
    }

    fn is_null(&self) -> bool {
        matches!(self.text(), Some("" | "~" | "null"))
    }

    /// Every value of a key or a position. A lone value also counts as a list of one.
    fn children(&self, step: &str) -> Result<Vec<&Node>> {
        let entries = match (&self.content, step.parse::<usize>()) {
            _ if self.is_null() => return Ok(Vec::new()),
            (Content::List(items), Ok(i)) => {
                return Ok(items.get(i).map(Rc::as_ref).into_iter().collect());
            }
            (_, Ok(i)) => return Ok(if i == 0 { vec![self] } else { Vec::new() }),
            (Content::Map(entries), _) => entries,
            _ => bail!("line {}: expected a group of settings, such as {step}", self.line),
        };
        let mut found = Vec::new();
        for (key, value) in entries {
            if key == step {
                found.push(value.as_ref());
            } else if letters(key).eq(letters(step)) {
                bail!("line {}: {} must be spelled {step}", value.line, quoted(key));
            }
        }
        // YAML's merge key: the map's own entries win, and then the earliest source.
        let merges = entries.iter().filter(|(key, _)| key == "<<");
        for source in merges.flat_map(|(_, value)| value.items()) {
            if found.is_empty() {
                found = source.children(step)?;
            }
        }
        Ok(found)
    }

    fn items(&self) -> Vec<&Node> {
        match &self.content {
            Content::List(items) => items.iter().map(Rc::as_ref).collect(),
            _ => vec![self],
        }
    }
}

/// A key without its case and punctuation.
fn letters(key: &str) -> impl Iterator<Item = char> {
    key.chars().filter(char::is_ascii_alphanumeric).map(|letter| letter.to_ascii_lowercase())
}

pub struct Document {
    pub file: String,
    pub root: Rc<Node>,
}

pub struct Layers<'a> {
    pub documents: Vec<Document>,
    pub notices: &'a Notices,
}

/// A value that a file gives.
pub struct Found<'a> {
    node: &'a Node,
    file: &'a str,
    key: String,
    notices: &'a Notices,
}

impl Document {
    fn find(&self, path: &str) -> Result<Option<&Node>> {
        let mut nodes = vec![self.root.as_ref()];
        for step in path.split('.') {
            let children = nodes.into_iter().map(|node| node.children(step));
            nodes = children.collect::<Result<Vec<_>>>()?.concat();
        }
        nodes.retain(|node| !node.is_null());
        if let Some(other) = nodes.iter().find(|node| node.text() != nodes[0].text()) {
            bail!(
                "line {}: {path} already has another value on line {}",
                other.line,
                nodes[0].line
            );
        }
        Ok(nodes.pop())
    }
}

impl Layers<'_> {
    /// The value at a path such as `cells.0.band`, from the topmost layer that has it.
    pub fn find(&self, path: &str) -> Result<Option<Found<'_>>> {
        for document in self.documents.iter().rev() {
            let file = &document.file;
            if let Some(node) = document.find(path).map_err(|error| error.context(file.clone()))? {
                let key = path.rsplit('.').next().unwrap_or(path).into();
                return Ok(Some(Found { node, file, key, notices: self.notices }));
            }
        }
        Ok(None)
    }

    pub fn has(&self, path: &str) -> Result<bool> {
        Ok(self.find(path)?.is_some())
    }

    /// The length of a list, or 0 if it is absent.
    pub fn count(&self, path: &str) -> Result<usize> {
        Ok(self.find(path)?.map_or(0, |found| found.count()))
    }
}

impl Found<'_> {
    pub fn given<T>(&self, value: T) -> Given<T> {
        Given::stated(value, format!("{} in {}, line {}", self.key, self.file, self.node.line))
    }

    pub fn count(&self) -> usize {
        self.node.items().len()
    }

    /// The value, or nothing for a list or a group.
    pub fn text(&self) -> &str {
        self.node.text().unwrap_or_default()
    }

    fn describe(&self) -> String {
        let value = self.node.text().map_or("a list or a group".into(), quoted);
        format!("{}: line {}: {} is {value}", self.file, self.node.line, self.key)
    }

    pub fn refuse(&self, requirement: &str) -> Error {
        invalid!("{}, but {requirement}", self.describe())
    }

    /// Takes decimal and hexadecimal, and a prefix or suffix such as those of `n78` and `30kHz`.
    pub fn wide_integer(&self, unit: &str) -> Option<i128> {
        let text = self.text().to_lowercase();
        let text = text.strip_prefix(unit).or(text.strip_suffix(unit)).unwrap_or(&text);
        let text = text.trim().trim_end_matches('l');
        if let Some(digits) = text.strip_prefix("0x") {
            return i128::from_str_radix(digits, 16).ok();
        }
        let whole = text.split_once('.').filter(|(_, zeros)| zeros.bytes().all(|b| b == b'0'));
        let value = whole.map_or(text, |(whole, _)| whole).parse().ok()?;
        let octal = i128::from_str_radix(text, 8).ok().filter(|_| text.starts_with('0'));
        if let Some(octal) = octal.filter(|&octal| octal != value) {
            let doubt = format!("taken as {value}; a stack may read it as octal, {octal}");
            self.notices.warn(format!("{}, {doubt}", self.describe()));
        }
        Some(value)
    }

    pub fn integer_in(&self, range: RangeInclusive<u32>, unit: &str) -> Result<Given<u32>> {
        let value = self.wide_integer(unit).and_then(|value| u32::try_from(value).ok());
        let value = value.filter(|value| range.contains(value)).ok_or_else(|| {
            self.refuse(&format!(
                "must be a whole number from {} to {}",
                range.start(),
                range.end()
            ))
        })?;
        Ok(self.given(value))
    }
}

/// The keys under some paths, the most specific first, and the stack whose defaults apply.
pub struct Section<'a> {
    pub layers: &'a Layers<'a>,
    pub paths: Vec<String>,
    pub stack: &'static str,
}

impl Section<'_> {
    pub fn find(&self, key: &str) -> Result<Option<Found<'_>>> {
        let mut found = self.paths.iter().map(|path| self.layers.find(&format!("{path}.{key}")));
        found.find_map(Result::transpose).transpose()
    }

    pub fn optional(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<Given<u32>>> {
        self.find(key)?.map(|found| found.integer_in(range, "")).transpose()
    }

    pub fn get(&self, key: &str, range: RangeInclusive<u32>, default: u32) -> Result<Given<u32>> {
        Ok(self.optional(key, range)?.unwrap_or_else(|| self.default(default)))
    }

    /// The choice at a position, as ASN.1 enumerations are written.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[T], default: u32) -> Result<Given<T>> {
        let position = self.get(key, 0..=choices.len() as u32 - 1, default)?;
        Ok(position.map(|position| choices[position as usize]))
    }

    pub fn default<T>(&self, value: T) -> Given<T> {
        Given::default_of(value, self.stack)
    }
}
