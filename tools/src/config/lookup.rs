//! Look-ups in trees that lie over each other, which give values with their source.

use std::{ops::RangeInclusive, rc::Rc};

use serde_json::{Value, json};

use super::tree::Node;
use crate::{
    Notices,
    cell::{Given, Listed},
    error::{Error, Result},
    text::quoted,
};

/// Trees, of which the last lies on top.
#[derive(Clone, Copy)]
pub struct Layers<'a> {
    pub roots: &'a [Rc<Node>],
    pub notices: &'a Notices,
}

/// A value that a file gives.
pub struct Found<'a> {
    pub node: &'a Node,
    key: String,
    notices: &'a Notices,
}

impl<'a> Layers<'a> {
    /// The value at a path such as `cells.0.band`, from the topmost layer that has it.
    pub fn find(self, path: &str) -> Result<Option<Found<'a>>> {
        let node = self.roots.iter().rev().find_map(|root| root.find(path).transpose());
        let key = path.rsplit('.').next().unwrap_or(path).into();
        Ok(node.transpose()?.map(|node| Found { node, key, notices: self.notices }))
    }

    pub fn has(self, path: &str) -> Result<bool> {
        Ok(self.find(path)?.is_some())
    }

    /// The length of a list, or 0 if it is absent.
    pub fn count(self, path: &str) -> Result<usize> {
        Ok(self.find(path)?.map_or(0, |found| found.count()))
    }

    /// For a value without which the preambles and the occasions are still right:
    /// a fault in it is only a warning.
    pub fn or_warn<T>(self, value: Result<Option<T>>) -> Option<T> {
        value.unwrap_or_else(|error| {
            self.notices.warn(format!("{error}; it is left out"));
            None
        })
    }
}

impl Found<'_> {
    pub fn given<T>(&self, value: T) -> Given<T> {
        let place = &self.node.place;
        Given::stated(value, format!("{} in {}, line {}", self.key, place.file, place.line))
    }

    pub fn count(&self) -> usize {
        self.node.items().len()
    }

    /// The entries of a list.
    pub fn items(&self) -> impl Iterator<Item = Found<'_>> {
        self.node.items().into_iter().map(|node| Found { node, key: self.key.clone(), ..*self })
    }

    /// The value, or nothing for a list or a group.
    pub fn text(&self) -> &str {
        self.node.text().unwrap_or_default()
    }

    fn describe(&self) -> String {
        let value = self.node.text().map_or("a list or a group".into(), quoted);
        format!("{} is {value}", self.key)
    }

    pub fn refuse(&self, requirement: &str) -> Error {
        self.node.place.error(format!("{}, but {requirement}", self.describe()))
    }

    /// Says that the value is not used, and what follows from that.
    pub fn warn_unused(&self, consequence: &str) {
        self.notices.warn(format!("{}: {} is not used: {consequence}", self.node.place, self.key));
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
            self.notices.warn(format!("{}: {}, {doubt}", self.node.place, self.describe()));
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

    pub fn number(&self) -> Result<f64> {
        let number = self.text().parse().ok().filter(|number: &f64| number.is_finite());
        let number = number.or_else(|| self.wide_integer("").map(|integer| integer as f64));
        number.ok_or_else(|| self.refuse("must be a number"))
    }

    /// The value that goes with one of some names, in any case.
    pub fn named<T: Copy>(&self, choices: &[(&str, T)]) -> Result<Given<T>> {
        let choice = choices.iter().find(|choice| choice.0.eq_ignore_ascii_case(self.text()));
        choice.map(|choice| self.given(choice.1)).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|choice| choice.0).collect();
            self.refuse(&format!("must be one of {}", names.join(", ")))
        })
    }

    /// The choice at a position, as OAI writes ASN.1 enumerations.
    pub fn choice<T: Copy>(&self, choices: &[T]) -> Result<Given<T>> {
        let position = self.integer_in(0..=choices.len() as u32 - 1, "")?;
        Ok(position.map(|position| choices[position as usize]))
    }

    pub fn boolean(&self) -> Result<Given<bool>> {
        let yes = ["true", "yes", "on", "1"].map(|name| (name, true));
        let no = ["false", "no", "off", "0"].map(|name| (name, false));
        self.named(&[yes, no].concat())
    }
}

/// How the value of a key that is only listed is written.
#[derive(Clone, Copy)]
pub enum Coding {
    Number,
    /// A number after this, as in `dB2`.
    After(&'static str),
    /// A position among these.
    Position(&'static [u32]),
    Boolean,
}

/// A key of the procedure or of a stack's receiver, the name under which `plan` lists it, and its coding.
pub type Listing = (&'static str, &'static str, Coding);

/// The keys under some paths, the most specific first, and the stack whose defaults apply.
pub struct Section<'a> {
    pub layers: Layers<'a>,
    pub paths: Vec<String>,
    pub stack: &'static str,
}

impl<'a> Section<'a> {
    /// The section of a group within this one.
    pub fn group(&self, key: &str) -> Self {
        let paths = self.paths.iter().map(|path| format!("{path}.{key}")).collect();
        Self { paths, ..*self }
    }

    pub fn find(&self, key: &str) -> Result<Option<Found<'a>>> {
        let mut found = self.paths.iter().map(|path| self.layers.find(&format!("{path}.{key}")));
        found.find_map(Result::transpose).transpose()
    }

    /// What `read` makes of a key's value, if it has one.
    pub fn read<T>(&self, key: &str, read: impl FnOnce(&Found) -> Result<T>) -> Result<Option<T>> {
        self.find(key)?.as_ref().map(read).transpose()
    }

    pub fn optional(&self, key: &str, range: RangeInclusive<u32>) -> Result<Option<Given<u32>>> {
        self.read(key, |found| found.integer_in(range, ""))
    }

    pub fn get(&self, key: &str, range: RangeInclusive<u32>, default: u32) -> Result<Given<u32>> {
        Ok(self.optional(key, range)?.unwrap_or_else(|| self.default(default)))
    }

    /// The choice at a position.
    pub fn choice<T: Copy>(&self, key: &str, choices: &[T], default: usize) -> Result<Given<T>> {
        let choice = self.read(key, |found| found.choice(choices))?;
        Ok(choice.unwrap_or_else(|| self.default(choices[default])))
    }

    pub fn default<T>(&self, value: T) -> Given<T> {
        Given::default_of(value, self.stack)
    }

    /// Those of the keys that the file sets.
    pub fn listed(&self, keys: &[Listing]) -> Vec<Listed> {
        let value = |found: &Found, coding| -> Result<Given<Value>> {
            Ok(match coding {
                Coding::Number => found.given(match found.wide_integer("").map(i64::try_from) {
                    Some(Ok(integer)) => json!(integer),
                    _ => json!(found.number()?),
                }),
                Coding::After(unit) => found.integer_in(0..=u32::MAX, unit)?.map(Value::from),
                Coding::Position(choices) => found.choice(choices)?.map(Value::from),
                Coding::Boolean => found.boolean()?.map(Value::from),
            })
        };
        let listed = |&(key, name, coding): &Listing| {
            Some((name, self.layers.or_warn(self.read(key, |found| value(found, coding)))?))
        };
        keys.iter().filter_map(listed).collect()
    }

    /// Warns of those of the keys that the file sets to something. Each comes with the consequence.
    pub fn warn_unused(&self, keys: &[(&str, &str)]) {
        for (key, consequence) in keys {
            let found = self.layers.or_warn(self.find(key));
            let has_effect = |found: &Found| found.text() != "auto" && found.number() != Ok(0.0);
            if let Some(found) = found.filter(has_effect) {
                found.warn_unused(consequence);
            }
        }
    }
}
