//! Measures each method on a folder of recordings, and prints Markdown tables.
//!
//!     cargo run --release --example accuracy -- FOLDER
//!
//! docs/accuracy.md says what the folder should hold and what each figure means.

mod analysis;
mod catheters;
mod fibrillation;
mod labelled;
mod marked;
mod table;
mod transplant;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Parser;
use fwave::atrial::Separator;
use ndarray::aview1;

use analysis::Method;
use labelled::Labelled;

#[derive(Parser)]
#[command(about = "Measures each method on a folder of recordings")]
struct Arguments {
    /// Holds the recordings, and a labels.csv with the columns path and label (AF, AFL or SR).
    folder: PathBuf,
    /// Measure only these methods.
    #[arg(long, value_delimiter = ',')]
    method: Vec<String>,
    /// Cancel the QRST before the published methods too.
    #[arg(long)]
    cancel: bool,
    /// Chooses the beat times, f-waves and noise of the transplants.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// List every recording on standard error.
    #[arg(long)]
    each: bool,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let folder = &arguments.folder;
    ensure!(
        folder.is_dir(),
        "{} is not a folder. Name the folder that holds the recordings",
        folder.display()
    );
    let names = match arguments.method.as_slice() {
        [] => Separator::NAMES.to_vec(),
        names => names.iter().map(String::as_str).collect(),
    };
    let mut methods = names
        .into_iter()
        .map(|name| {
            let separator = Separator::named(name).with_context(|| {
                format!(
                    "there is no method {name}. Use one of {}",
                    Separator::NAMES.join(", ")
                )
            })?;
            Ok(Method::Fwave {
                cancels: arguments.cancel || separator.is_auto(),
                separator,
            })
        })
        .collect::<Result<Vec<_>>>()?;
    methods.insert(1, Method::BeatSubtraction);
    let paths: Vec<PathBuf> = walkdir::WalkDir::new(folder)
        .sort_by_file_name()
        .into_iter()
        .filter_map(|entry| Some(entry.ok()?.into_path()))
        .filter(|path| path.extension().is_some_and(|extension| extension == "hea"))
        .collect();
    let mut labels = labelled::read_list(folder, "labels.csv")?;
    let rhythms = labelled::read_list(folder, "rhythms.csv")?;
    if labels.is_empty() && rhythms.is_empty() {
        ensure!(
            !paths.is_empty(),
            "{} holds no recordings. Add WFDB records, or list other files in labels.csv",
            folder.display()
        );
        eprintln!("warning: there is no labels.csv, so every record counts as AF");
        labels.extend(paths.iter().map(|path| Labelled {
            path: path.clone(),
            label: "AF".to_owned(),
        }));
    }
    let with_label = |label: &str| -> Vec<&Path> {
        let matching = labels.iter().filter(|recording| recording.label == label);
        matching.map(|recording| recording.path.as_path()).collect()
    };
    let warn = |table: &str, printed: Result<()>| {
        if let Err(error) = printed {
            eprintln!("warning: there is no table of {table}: {error:#}");
        }
    };
    let (seed, each) = (arguments.seed, arguments.each);
    warn(
        "transplants",
        transplant::print(folder, &paths, &with_label("SR"), &methods, seed, each),
    );
    warn("catheters", catheters::print(&paths, &methods, each));
    labelled::print(labels.iter().chain(&rhythms), each);
    warn(
        "fibrillation",
        fibrillation::print(&with_label("AF"), &methods, seed, each),
    );
    marked::print(folder, &paths);
    Ok(())
}

/// Pearson's correlation, with its sign; 0 if a signal is flat.
fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|values| &aview1(values) - aview1(values).mean().unwrap_or(0.0));
    a.dot(&b) / (a.dot(&a) * b.dot(&b)).sqrt().max(f64::MIN_POSITIVE)
}
