//! The user's own columns, from a CSV file keyed by the recordings' names.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::Entry;
use crate::recording::FileError;
use crate::session::{Error, counted};

const MOST_BYTES: u64 = 256 << 20;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserColumns {
    pub path: PathBuf,
    /// The column that names the recordings: the one in which most names are found.
    pub key: String,
    /// All the others.
    pub columns: Vec<UserColumn>,
    /// Keys that name no recording.
    pub unmatched: Vec<String>,
    /// Keys that name several recordings, or one that another row names too. They are not used.
    pub ambiguous: Vec<String>,
    /// How many recordings have no row.
    pub without_row: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct UserColumn {
    pub name: String,
    /// One for each entry; empty where it has none.
    pub cells: Vec<String>,
    /// The same as numbers, if every cell that is filled is one.
    pub numbers: Option<Vec<Option<f64>>>,
}

impl UserColumns {
    /// A key is a recording's path in the study or the end of it, with or without the file's ending.
    pub fn read(path: &Path, entries: &[Entry]) -> Result<Self, Error> {
        let refuse = |message: String| Error::from(FileError::new(path, message));
        let text = read_text(path)?;
        let separator = separator_of(&text);
        let (header, rows) = parse(&text, separator).map_err(refuse)?;
        let names = KeyIndex::of(entries);
        let matches = |column: usize| {
            rows.iter()
                .filter(|row| !names.find(&row[column]).is_empty())
                .count()
        };
        let key = (0..header.len())
            .rev()
            .max_by_key(|&column| matches(column));
        let Some(key) = key.filter(|&column| matches(column) > 0) else {
            let example = entries.first().map_or("", |entry| &entry.name);
            return Err(refuse(format!(
                "no column names any recording of the study. Give a header row, and a column of file names such as {example}"
            )));
        };

        let mut rows_of: Vec<Vec<usize>> = vec![Vec::new(); entries.len()];
        let (mut unmatched, mut ambiguous) = (Vec::new(), BTreeSet::new());
        for (number, row) in rows.iter().enumerate() {
            let found = names.find(&row[key]);
            let is_same_ecg =
                |index: &usize| entries[*index].is_of_the_same_ecg(&entries[found[0]]);
            match found {
                [] => unmatched.push(row[key].clone()),
                _ if found.iter().all(is_same_ecg) => {
                    found.iter().for_each(|&index| rows_of[index].push(number))
                }
                _ => drop(ambiguous.insert(row[key].clone())),
            }
        }
        for numbers in &mut rows_of {
            if numbers
                .iter()
                .any(|&number| rows[number] != rows[numbers[0]])
            {
                ambiguous.extend(numbers.drain(..).map(|number| rows[number][key].clone()));
            }
        }
        let column = |place: usize| {
            let cell =
                |numbers: &Vec<usize>| numbers.first().map(|&number| rows[number][place].clone());
            let cells = rows_of
                .iter()
                .map(|numbers| cell(numbers).unwrap_or_default());
            UserColumn::new(&header[place], cells.collect(), separator != b',')
        };
        Ok(Self {
            path: path.to_owned(),
            key: header[key].clone(),
            columns: (0..header.len())
                .filter(|&place| place != key)
                .map(column)
                .collect(),
            unmatched,
            ambiguous: ambiguous.into_iter().collect(),
            without_row: rows_of.iter().filter(|numbers| numbers.is_empty()).count(),
        })
    }

    /// What did not match, in a sentence each.
    pub fn warnings(&self) -> Vec<String> {
        const SHOWN: usize = 10;
        let about = |keys: &[String], fault: &str| {
            let more = keys.len().saturating_sub(SHOWN);
            let rest = if more > 0 {
                format!(" and {more} more")
            } else {
                String::new()
            };
            let shown = keys[..keys.len() - more].join(", ");
            (!keys.is_empty()).then(|| {
                format!(
                    "{fault} {} in \"{}\": {shown}{rest}",
                    counted(keys.len(), "key"),
                    self.key
                )
            })
        };
        let warnings = [
            about(&self.unmatched, "no recording matches"),
            about(
                &self.ambiguous,
                "several recordings or rows match, and so none gets,",
            ),
            (self.without_row > 0).then(|| {
                format!(
                    "there is no row for {}",
                    counted(self.without_row, "recording")
                )
            }),
        ];
        let file = crate::session::file_name(&self.path);
        warnings
            .into_iter()
            .flatten()
            .map(|warning| format!("{file}: {warning}"))
            .collect()
    }
}

impl UserColumn {
    fn new(name: &str, cells: Vec<String>, has_decimal_commas: bool) -> Self {
        let number = |cell: &String| match cell.as_str() {
            "" | "NA" | "NaN" => Some(None),
            _ if has_decimal_commas => finite(&cell.replace(',', ".")).map(Some),
            _ => finite(cell).map(Some),
        };
        let numbers: Option<Vec<_>> = cells.iter().map(number).collect();
        Self {
            name: name.to_owned(),
            numbers: numbers.filter(|numbers| numbers.iter().any(Option::is_some)),
            cells,
        }
    }

    /// The different values, in order: by size if they are numbers.
    pub fn groups(&self) -> Vec<&str> {
        let mut filled: Vec<usize> = (0..self.cells.len())
            .filter(|&index| !self.cells[index].is_empty())
            .collect();
        let size = |index: usize| {
            self.numbers
                .as_ref()
                .and_then(|numbers| numbers[index])
                .unwrap_or(f64::MAX)
        };
        filled.sort_by(|&a, &b| {
            size(a)
                .total_cmp(&size(b))
                .then(self.cells[a].cmp(&self.cells[b]))
        });
        let mut groups: Vec<&str> = filled
            .into_iter()
            .map(|index| self.cells[index].as_str())
            .collect();
        groups.dedup();
        groups
    }

    /// Digits alone are written as they came, since `007` may be a name.
    pub(super) fn cell(&self, index: usize) -> Value {
        let text = &self.cells[index];
        match self.numbers.as_ref().and_then(|numbers| numbers[index]) {
            Some(_) if text.bytes().all(|byte| byte.is_ascii_digit()) => json!(text),
            Some(number) => text
                .parse::<i64>()
                .map_or(json!(number), |whole| json!(whole)),
            None => json!(text),
        }
    }
}

fn finite(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// UTF-8, UTF-16 with its mark, or else what Excel writes in western Europe.
fn read_text(path: &Path) -> Result<String, FileError> {
    let unreadable = |error| FileError::io(path, &error);
    if path.metadata().map_err(unreadable)?.len() > MOST_BYTES {
        return Err(FileError::new(
            path,
            "it is too large for a table of recordings. Check that it is the right file",
        ));
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    Ok(match encoding_rs::UTF_8.decode(&bytes) {
        (text, _, false) => text.into_owned(),
        _ => encoding_rs::WINDOWS_1252.decode(&bytes).0.into_owned(),
    })
}

/// The commonest outside the quotes of the first line.
fn separator_of(text: &str) -> u8 {
    let unquoted: String = text
        .lines()
        .next()
        .unwrap_or_default()
        .split('"')
        .step_by(2)
        .collect();
    let count = |separator: &u8| unquoted.bytes().filter(|byte| byte == separator).count();
    [b'\t', b';', b',']
        .into_iter()
        .max_by_key(count)
        .unwrap_or(b',')
}

/// The header, and the rows that are not blank, each as long as the header.
fn parse(text: &str, separator: u8) -> Result<(Vec<String>, Vec<Vec<String>>), String> {
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(separator)
        .has_headers(false)
        .flexible(true)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let mut rows: Vec<Vec<String>> = Vec::new();
    for record in reader.records() {
        let record = record
            .map_err(|error| format!("it cannot be read as CSV ({error}). Save it as CSV again"))?;
        let width = rows.first().map_or(record.len(), Vec::len);
        if record.iter().skip(width).any(|cell| !cell.is_empty()) {
            let line = record.position().map_or(0, csv::Position::line);
            return Err(format!(
                "line {line} has more cells than the header. Put quotes around a cell that holds the separator"
            ));
        }
        if record.iter().any(|cell| !cell.is_empty()) {
            rows.push(
                (0..width)
                    .map(|place| record.get(place).unwrap_or_default().to_owned())
                    .collect(),
            );
        }
    }
    let header = if rows.is_empty() {
        Vec::new()
    } else {
        rows.remove(0)
    };
    Ok((header, rows))
}

/// The entries by every ending of their paths, in lower case.
struct KeyIndex(HashMap<String, Vec<usize>>);

impl KeyIndex {
    fn of(entries: &[Entry]) -> Self {
        let mut names: HashMap<String, Vec<usize>> = HashMap::new();
        for (index, entry) in entries.iter().enumerate() {
            let folder = entry.recording.parent().unwrap_or(Path::new(""));
            let last = |name: &str| name.rsplit('/').next().unwrap_or(name).to_owned();
            let spellings = [last(&entry.name), last(&entry.stem())]
                .map(|name| plain(&folder.join(name).to_string_lossy()));
            let endings: BTreeSet<&str> =
                spellings.iter().flat_map(|path| endings_of(path)).collect();
            endings
                .into_iter()
                .for_each(|ending| names.entry(ending.to_owned()).or_default().push(index));
        }
        Self(names)
    }

    /// A key may name the record by another of its files, as `a.dat` names `a.hea`.
    fn find(&self, key: &str) -> &[usize] {
        let key = plain(key);
        let stem = [".dat", ".mat", ".hea"]
            .into_iter()
            .find_map(|ending| key.strip_suffix(ending));
        let found = self.0.get(&key).or_else(|| self.0.get(stem?));
        found.map_or(&[], Vec::as_slice)
    }
}

fn plain(path: &str) -> String {
    path.replace('\\', "/")
        .trim_start_matches("./")
        .to_lowercase()
}

/// `a/b/c`, `b/c` and `c`.
fn endings_of(path: &str) -> impl Iterator<Item = &str> {
    [path]
        .into_iter()
        .chain(path.match_indices('/').map(|(at, _)| &path[at + 1..]))
}

impl Entry {
    /// As two sessions of one recording are.
    fn is_of_the_same_ecg(&self, other: &Self) -> bool {
        (&self.recording, self.options.record) == (&other.recording, other.options.record)
    }
}
