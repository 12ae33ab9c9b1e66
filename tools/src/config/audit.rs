//! Finds the keys that were meant for the PRACH, but that neither the stack nor we will read.

use std::{collections::HashSet, ptr};

use super::{
    lookup::Layers,
    tree::{Content, Entry, Node, letters},
};
use crate::text::quoted;

/// A file with more is of another kind, and looking for near misses takes time.
const MAX_WARNINGS: usize = 20;
/// A key with one of these in it is about the PRACH, even if a later version of a stack added it.
const HINTS: &[&str] = &["rach", "preamble", "msg1", "correlation"];

/// Keys that belong together. Each text holds names with spaces between them.
pub struct Group {
    /// The paths at which they may stand, without positions in lists. `.` is the top.
    pub places: &'static str,
    /// Those that affect the PRACH or lead to such keys. The reader uses each, or warns of it.
    pub keys: &'static str,
}

/// What is known of one stack's files.
pub struct Schema {
    pub stack: &'static str,
    pub groups: &'static [Group],
    /// The stack's other keys that look like those, or that share their name with one elsewhere.
    pub unrelated: &'static str,
    /// The groups in which such names describe something else, such as a neighbouring cell.
    pub skipped: &'static str,
    /// The groups whose keys are all known.
    pub complete: &'static str,
}

fn has(names: &str, name: &str) -> bool {
    names.split_whitespace().any(|other| other == name)
}

impl Schema {
    fn keys(&self) -> impl Iterator<Item = (&'static str, &Group)> {
        self.groups
            .iter()
            .flat_map(|group| group.keys.split_whitespace().map(move |key| (key, group)))
    }

    /// The known key that takes the fewest edits, from `place` if there is a tie. A key that is
    /// surely meant for the PRACH may take more, or be a part of the known one.
    fn nearest(
        &self,
        written: &str,
        place: &str,
        is_suspect: bool,
    ) -> Option<(&'static str, &Group)> {
        let most = if is_suspect { written.len() / 2 } else { (written.len() / 5).clamp(1, 3) };
        let near = self.keys().filter_map(|(known, group)| {
            let meant: String = letters(known).collect();
            let is_part = is_suspect && meant.contains(written);
            let edits = (is_part || written.len().abs_diff(meant.len()) <= most)
                .then(|| strsim::osa_distance(written, &meant))?;
            (is_part || edits <= most).then_some((edits, known, group))
        });
        near.min_by_key(|near| (near.0, !has(near.2.places, place))).map(|near| (near.1, near.2))
    }

    /// What is wrong with a key that is not known at its place.
    fn fault(&self, key: &str, place: &str) -> Option<String> {
        let stack = self.stack;
        let home = |group: &Group| match group.places.split_whitespace().next() {
            Some(".") | None => "at the top of the file".into(),
            Some(path) => format!("in {path}"),
        };
        let is_closed = place.rsplit('.').next().is_some_and(|name| has(self.complete, name));
        if has(self.unrelated, key) || key.len() > 64 {
            return None;
        }
        if let Some((_, group)) = self.keys().find(|known| known.0 == key) {
            return Some(format!("{key} has no effect here; {stack} reads it {}", home(group)));
        }
        let written: String = letters(key).collect();
        let is_suspect = is_closed || HINTS.iter().any(|hint| written.contains(hint));
        let advice = match self.nearest(&written, place, is_suspect) {
            Some((known, group)) if has(group.places, place) => format!("; did you mean {known}?"),
            // Short names resemble each other by chance.
            Some((known, group)) if known.len() > 8 => {
                format!("; did you mean {known}, {}?", home(group))
            }
            _ if is_suspect => String::new(),
            _ => return None,
        };
        Some(format!("{} is not a known key of {stack}, and is not used{advice}", quoted(key)))
    }

    /// Warns of misspelt, misplaced and unknown keys.
    pub fn audit(&self, layers: Layers) {
        let mut walk = Walk { schema: self, in_place: HashSet::new(), strays: Vec::new() };
        for root in layers.roots {
            walk.visit(root, ".");
        }
        // A YAML anchor may stand anywhere, so long as an alias puts it in its place.
        let strays = walk.strays.iter().filter(|stray| !walk.in_place.contains(&address(stray.0)));
        for (entry, fault) in strays.take(MAX_WARNINGS) {
            layers.notices.warn(format!("{}: {fault}", entry.place));
        }
    }
}

fn address(entry: &Entry) -> *const Node {
    ptr::from_ref(entry.value.as_ref())
}

struct Walk<'a> {
    schema: &'a Schema,
    /// The values that stand in their place at least once.
    in_place: HashSet<*const Node>,
    strays: Vec<(&'a Entry, String)>,
}

impl<'a> Walk<'a> {
    fn visit(&mut self, node: &'a Node, place: &str) {
        if let Content::List(items) = &node.content {
            items.iter().for_each(|item| self.visit(item, place));
        }
        for entry in node.entries() {
            let (schema, key) = (self.schema, entry.key.as_str());
            if key == "<<" {
                self.in_place.insert(address(entry));
                self.visit(&entry.value, place);
                continue;
            }
            let path =
                if place == "." { format!("{key:.64}") } else { format!("{place}.{key:.64}") };
            let (mut groups, is_skipped) = (schema.groups.iter(), has(schema.skipped, key));
            let fault = if groups.clone().any(|g| has(g.places, place) && has(g.keys, key)) {
                if entry.value.text() == Some("") && !groups.any(|group| has(group.places, &path)) {
                    Some(format!("{key} has no value, so it counts as absent"))
                } else {
                    self.in_place.insert(address(entry));
                    None
                }
            } else if self.strays.len() >= 50 * MAX_WARNINGS {
                None
            } else {
                schema.fault(key, place)
            };
            match fault {
                Some(fault) => self.strays.push((entry, fault)),
                None if is_skipped => {}
                None => self.visit(&entry.value, &path),
            }
        }
    }
}
