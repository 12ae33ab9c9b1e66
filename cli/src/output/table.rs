//! Rows of values, as aligned text, Markdown, CSV or JSON.

use anyhow::Result;
use indicatif::ProgressBar;
use nrprach_tools::wording::fixed;
use serde_json::{Map, Value};

use super::{Console, print, printable};

/// The key in JSON and CSV, the title in text, and the decimals of fractions in text.
pub struct Column(pub &'static str, pub &'static str, pub usize);

pub type Row = Vec<Value>;

/// Makes a [`Row`] of anything that JSON can hold.
macro_rules! row {
    ($($cell:expr),* $(,)?) => { vec![$(serde_json::json!($cell)),*] };
}
pub(crate) use row;

impl Column {
    fn show(&self, cell: &Value) -> String {
        match cell {
            Value::Null => "-".into(),
            Value::Array(items) if items.is_empty() => "-".into(),
            Value::Array(items) => {
                items.iter().map(|item| self.show(item)).collect::<Vec<_>>().join(",")
            }
            Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
            Value::String(text) => printable(text),
            Value::Number(number) if number.is_f64() => {
                fixed(number.as_f64().unwrap_or(f64::NAN), self.2)
            }
            other => other.to_string(),
        }
    }
}

pub struct Table {
    pub columns: &'static [Column],
    pub rows: Vec<Row>,
}

impl Table {
    fn titles(&self) -> Vec<String> {
        self.columns.iter().map(|column| column.1.into()).collect()
    }

    fn shown(&self) -> impl Iterator<Item = Vec<String>> {
        self.rows.iter().map(|row| self.columns.iter().zip(row).map(|(c, v)| c.show(v)).collect())
    }

    /// Each row as an object.
    fn objects(&self) -> impl Iterator<Item = Map<String, Value>> {
        let keys = || self.columns.iter().map(|column| column.0.to_owned());
        self.rows.iter().map(move |row| keys().zip(row.clone()).collect())
    }

    pub fn json(&self) -> Value {
        self.objects().collect()
    }

    /// Titles and rows in columns: words to the left, and numbers to the right.
    pub fn text(&self) -> String {
        let lines: Vec<_> = [self.titles()].into_iter().chain(self.shown()).collect();
        let layout: Vec<_> = (0..self.columns.len())
            .map(|i| {
                let width = lines.iter().map(|line| line[i].chars().count()).max().unwrap_or(0);
                (width, self.rows.iter().any(|row| row[i].is_string()))
            })
            .collect();
        lines.iter().map(|line| align(line, &layout)).collect()
    }

    /// For tables of numbers, which need no quotes.
    pub fn csv(&self) -> String {
        let keys: Vec<_> = self.columns.iter().map(|column| column.0.to_owned()).collect();
        let rows = self.rows.iter().map(|row| row.iter().map(Value::to_string).collect());
        [keys].into_iter().chain(rows).map(|line| line.join(",") + "\n").collect()
    }

    pub fn markdown(&self) -> String {
        let rule = vec!["---".to_owned(); self.columns.len()];
        let lines = [self.titles(), rule].into_iter().chain(self.shown());
        lines.map(|line| format!("| {} |\n", line.join(" | "))).collect()
    }
}

/// One line, given each column's width and whether it is aligned to the left.
fn align(cells: &[String], layout: &[(usize, bool)]) -> String {
    let padded = cells.iter().zip(layout).map(|(cell, &(width, left))| {
        if left { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
    });
    padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
}

/// A row of a [`Listing`], with what has no column.
pub struct Entry {
    pub row: Row,
    /// Further keys of its object in JSON.
    pub details: Map<String, Value>,
    /// What follows it on its line of text.
    pub remarks: Vec<String>,
}

impl From<Row> for Entry {
    fn from(row: Row) -> Self {
        Self { row, details: Map::new(), remarks: Vec::new() }
    }
}

/// A table whose rows are printed as they come, so that none is kept.
pub struct Listing<'a> {
    console: &'a Console,
    /// The key of the rows in the JSON.
    key: &'static str,
    columns: &'static [Column],
    pub count: u64,
}

impl<'a> Listing<'a> {
    pub fn new(console: &'a Console, key: &'static str, columns: &'static [Column]) -> Self {
        Self { console, key, columns, count: 0 }
    }

    pub fn extend(&mut self, entries: Vec<impl Into<Entry>>, bar: &ProgressBar) -> Result<()> {
        if entries.is_empty() {
            if self.console.has_news() {
                bar.suspend(|| self.console.flush());
            }
            return Ok(());
        }
        let parts = entries.into_iter().map(Into::into).map(|e| (e.row, e.details, e.remarks));
        let (rows, details, remarks): (_, Vec<_>, Vec<_>) = parts.collect();
        let (table, mut text) = (Table { columns: self.columns, rows }, String::new());
        if self.console.json {
            for (i, (mut object, details)) in (self.count..).zip(table.objects().zip(details)) {
                object.extend(details);
                text += &if i == 0 { format!("{{\"{}\":[", self.key) } else { ",".into() };
                text += &format!("\n{}", Value::Object(object));
            }
        } else {
            // Later rows are not known yet, so there is room for digits beside the decimals.
            let width = |column: &Column| column.1.len().max(column.2 + 6);
            let layout: Vec<_> = self.columns.iter().map(|column| (width(column), false)).collect();
            text.extend((self.count == 0).then(|| align(&table.titles(), &layout)));
            for (cells, remarks) in table.shown().zip(remarks) {
                let line = format!(
                    "{}  {}",
                    align(&cells, &layout).trim_end(),
                    printable(&remarks.join("; "))
                );
                text += &format!("{}\n", line.trim_end());
            }
        }
        self.count += table.rows.len() as u64;
        bar.suspend(|| {
            self.console.flush();
            print(&text)
        })
    }

    /// Ends with a summary, as text or as further keys. After a failure the JSON is still whole.
    pub fn finish(self, outcome: Result<()>, text: &str, mut summary: Value) -> Result<()> {
        self.console.flush();
        let printed = if self.console.json {
            if let Err(error) = &outcome {
                summary["error"] = format!("{error:#}").into();
            }
            let start = if self.count == 0 { format!("{{\"{}\":[", self.key) } else { "\n".into() };
            let keys = self.console.with_warnings(summary).to_string();
            print(&format!("{start}],\n{}\n", &keys[1..]))
        } else if outcome.is_ok() {
            print(text)
        } else {
            Ok(())
        };
        outcome.and(printed)
    }
}
