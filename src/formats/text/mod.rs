//! Tables of text, as people, programs and spreadsheets save them.

mod cell;
mod dialect;
mod head;
mod layout;
mod lines;
mod table;
mod time;
mod titles;
mod transpose;

use crate::formats::input::InputFile;
use crate::formats::input::field;
use crate::formats::{ImportOptions, limits};
use crate::recording::{Channel, FileError, Recording};
use head::Head;
use layout::Layout;
use table::{Column, Scan};
use time::Spacing;
use titles::Title;

/// The start of a text file as it is understood, for the user to correct.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct TextPreview {
    /// The first lines, split into cells.
    pub rows: Vec<Vec<String>>,
    pub separator: char,
    pub decimal: char,
    /// The line, from 1, that names the channels; 0 if none does.
    pub header_row: usize,
    pub encoding: String,
}

pub(super) fn preview(file: &InputFile, options: &ImportOptions) -> Option<TextPreview> {
    const ROWS: usize = 50;
    const CELLS: usize = 64;
    // A mistyped encoding must not take away the form in which to correct it.
    let head = Head::read(file, options, None)
        .or_else(|_| Head::read(file, &ImportOptions::default(), None))
        .ok()?;
    let shown = |row: &head::Row| {
        row.texts
            .iter()
            .take(CELLS)
            .map(|text| text.chars().take(200).collect())
            .collect()
    };
    Some(TextPreview {
        rows: head.rows.iter().take(ROWS).map(shown).collect(),
        separator: head.dialect.separator,
        decimal: head.dialect.decimal,
        header_row: Layout::find(&head, options)
            .map_or(options.header_row.unwrap_or(0), |layout| layout.header_line),
        encoding: head.encoding_name.to_owned(),
    })
}

/// Whether the first lines hold columns of numbers.
pub(super) fn is_table(file: &InputFile) -> bool {
    Head::read(file, &ImportOptions::default(), None).is_ok_and(|head| {
        let is_samples = |row: &&head::Row| {
            2 * row.values()
                > row
                    .cells
                    .iter()
                    .filter(|&&cell| cell != cell::Cell::Empty)
                    .count()
        };
        let samples = head.rows.iter().filter(is_samples);
        2 * samples.clone().count() > head.rows.iter().filter(|row| !row.is_empty()).count()
            && samples.map(head::Row::values).sum::<usize>() >= 100
    })
}

pub(super) fn open(file: InputFile, options: &ImportOptions) -> Result<Recording, FileError> {
    file.check_size(limits::TEXT_BYTES)?;
    let head = Head::read(&file, options, None)?;
    if let Some(doubt) = &head.doubt {
        return Err(file.fault(doubt));
    }
    if !options
        .leads_in_rows
        .unwrap_or_else(|| transpose::has_leads_in_rows(&head, &file))
    {
        return open_columns(file, &head, options, "line");
    }
    let (turned, dialect) = transpose::transpose(&head, &file)?;
    let in_columns = ImportOptions {
        header_row: None,
        ..options.clone()
    };
    let mut turned_head = Head::read(&turned, &in_columns, Some(dialect))?;
    turned_head.stated_rate_hz = head.stated_rate_hz;
    let mut recording = open_columns(turned, &turned_head, &in_columns, "column")?;
    recording.format.push_str(", leads in rows");
    if options.leads_in_rows.is_none() && recording.channels.len() > 32 {
        recording.warnings.push("the table is wider than long, so each row is read as a channel. If that is wrong, say so (--leads-in-columns)".to_owned());
    }
    Ok(recording)
}

fn open_columns(
    file: InputFile,
    head: &Head,
    options: &ImportOptions,
    place: &str,
) -> Result<Recording, FileError> {
    let path = file.path().to_owned();
    let fault = |message: String| FileError::new(&path, message);
    if head.kinds.len() > limits::CHANNELS + 2 {
        let widths = head
            .rows
            .iter()
            .map(|row| head.dialect.split(&row.line).count());
        limits::check_channels(widths.max().unwrap_or(0)).map_err(fault)?;
    }
    let mut layout = Layout::find(head, options).map_err(fault)?;
    let times = time::time_columns(head, &layout);
    let not_channels: Vec<usize> = times.iter().map(|time| time.column).collect();
    let mut warnings = std::mem::take(&mut layout.warnings);
    if times.is_empty() && head.stated_rate_hz.is_none() {
        options.required_rate(NO_TIME).map_err(fault)?;
    }
    let mut scan = Scan::new(head, &layout, times.into_iter().next(), place);
    let mut table = scan.run(file, head.rows[layout.first_data].at)?;
    warnings.append(&mut scan.warnings);
    let spacing = scan
        .time
        .as_ref()
        .map_or(Spacing::NoRate(NO_TIME.to_owned()), |time| {
            time.spacing(place)
        });
    let rate_hz = rate(spacing, head.stated_rate_hz, options, &mut warnings).map_err(fault)?;

    let titles = &layout.titles;
    for &column in not_channels
        .iter()
        .filter(|&&column| titles[column].name.is_empty() && options.rate_hz.is_some())
    {
        warnings.push(format!(
            "column {} rises steadily, and is read as the time or the sample number",
            column + 1
        ));
    }
    let candidates = (0..titles.len()).filter(|column| !not_channels.contains(column));
    table.channels = choose_channels(candidates, &scan.columns, titles, &mut warnings);
    let channel = |&column: &usize| Channel {
        resolution: scan.columns[column].resolution(),
        ..Channel::new(
            &titles[column].name,
            &titles[column].unit,
            rate_hz,
            table.rows,
        )
    };
    let channels = table.channels.iter().map(channel).collect();
    let format = if head.dialect.separator == ' ' {
        "Text"
    } else {
        "CSV"
    };
    let mut recording = Recording::new(format, vec![path.clone()], channels, table);
    recording.warnings = warnings;
    Ok(recording)
}

/// Every column of numbers, and every empty one that has a name.
fn choose_channels(
    candidates: impl Iterator<Item = usize>,
    columns: &[Column],
    titles: &[Title],
    warnings: &mut Vec<String>,
) -> Vec<usize> {
    let has_names = titles.iter().any(|title| !title.name.is_empty());
    let (mut chosen, mut of_text, mut unused, mut empty) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for index in candidates {
        let (column, name) = (&columns[index], &titles[index].name);
        let is_named = !name.is_empty() && !name.starts_with("Unnamed: ");
        let label = if is_named {
            name.clone()
        } else {
            format!("column {}", index + 1)
        };
        if column.first_text.is_some() {
            of_text.push(label);
        } else if column.has_values || is_named {
            chosen.push(index);
            empty.extend((!column.has_values).then_some(label));
        } else if (!has_names && index + 1 < titles.len()) || !unused.is_empty() {
            // Without names, the channels' numbers are all that the user has to go by.
            unused.push(label);
        }
    }
    for (labels, remark) in [
        (of_text, "columns of text are left out"),
        (unused, "empty columns are left out"),
        (empty, "some channels have no values"),
    ] {
        if !labels.is_empty() {
            warnings.push(format!("{remark}: {}", field::listed(&labels)));
        }
    }
    chosen
}

const NO_TIME: &str = "the file has no time column and states no rate";

/// The time column's rate, else the title's, else the user's.
fn rate(
    spacing: Spacing,
    stated_hz: Option<f64>,
    options: &ImportOptions,
    warnings: &mut Vec<String>,
) -> Result<f64, String> {
    match spacing {
        Spacing::Rate(rate_hz, remark) => match stated_hz
            .filter(|stated| (stated / rate_hz - 1.0).abs() > 1e-3)
        {
            Some(stated) => options.required_rate(&format!(
                "the title says {stated} Hz, but the time column {rate_hz} Hz"
            )),
            None => {
                warnings
                    .extend(remark.filter(|_| options.rate_hz.is_none() && stated_hz.is_none()));
                Ok(rate_hz)
            }
        },
        Spacing::NoRate(cause) => stated_hz.map_or_else(|| options.required_rate(&cause), Ok),
        Spacing::Uneven(cause) => {
            let rate_hz = options.rate_hz.ok_or_else(|| {
                format!("{cause}. Cut the file there, or, if no sample is lost, give the sampling rate (--rate HZ)")
            })?;
            warnings.push(format!(
                "{cause}; the rows are read as consecutive samples at the rate you gave"
            ));
            Ok(rate_hz)
        }
    }
}
