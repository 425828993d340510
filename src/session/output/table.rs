//! CSV tables of numbers and text, such as a trend's and a batch's.

use std::io::{self, Write};

use serde_json::Value;

use crate::formats::{CsvStyle, text_cell};

/// Null is an empty cell, and text stays text in a spreadsheet.
pub(crate) fn write(
    out: &mut dyn Write,
    columns: &[&str],
    rows: impl Iterator<Item = Vec<Value>>,
    style: CsvStyle,
) -> io::Result<()> {
    let decimal = char::from(style.decimal_mark()).to_string();
    let cell = |value: Value| match value {
        Value::Null => String::new(),
        Value::String(text) => text_cell(&text).into_owned(),
        other => other.to_string().replace('.', &decimal),
    };
    let mut table = csv::WriterBuilder::new()
        .delimiter(style.separator())
        .from_writer(out);
    table.write_record(columns)?;
    for row in rows {
        table.write_record(row.into_iter().map(cell))?;
    }
    table.flush()
}
