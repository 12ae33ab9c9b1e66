//! Rows of values, as aligned text, Markdown, CSV or JSON.

use serde_json::Value;

use super::printable;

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
            Value::Bool(yes) => if *yes { "yes" } else { "no" }.into(),
            Value::String(text) => printable(text),
            Value::Number(number) if number.is_f64() => {
                fixed(number.as_f64().unwrap_or(f64::NAN), self.2)
            }
            other => other.to_string(),
        }
    }
}

/// A number with so many decimals, and no sign on zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$}");
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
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
    pub fn objects(&self) -> impl Iterator<Item = Value> {
        let keys = || self.columns.iter().map(|column| column.0.to_owned());
        self.rows.iter().map(move |row| Value::Object(keys().zip(row.clone()).collect()))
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
