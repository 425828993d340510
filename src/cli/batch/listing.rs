//! Which recordings and sessions a batch covers, in a stable order.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::Control;
use crate::session::study::{Entry, Listing};

/// Files in the order given, and each folder's by name.
pub(super) fn entries(
    paths: &[PathBuf],
    mut listing: Listing,
    sessions: Option<&Path>,
) -> Result<Vec<Entry>> {
    if paths.is_empty() && io::stdin().is_terminal() {
        bail!("no recording is named. Give files or folders, or a list on standard input");
    }
    let standard_input = [PathBuf::from("-")];
    let given = if paths.is_empty() {
        &standard_input
    } else {
        paths
    };
    for path in given {
        let named = match path == Path::new("-") {
            true => listed_on_standard_input()?,
            false => vec![path.clone()],
        };
        for path in named {
            listing.add(&path, &Control::default())?;
        }
    }
    sessions
        .into_iter()
        .for_each(|folder| listing.add_partners(folder));
    let entries = listing.entries();
    if entries.is_empty() {
        bail!(
            "no recording was found. Check the paths; `fwave info FILE` tells whether a file is one"
        );
    }
    Ok(entries)
}

fn listed_on_standard_input() -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    io::stdin()
        .read_to_end(&mut bytes)
        .context("the list on standard input cannot be read")?;
    let text = encoding_rs::UTF_8.decode(&bytes).0;
    Ok(text
        .split(['\n', '\r', '\0'])
        .filter(|line| !line.trim().is_empty())
        .map(PathBuf::from)
        .collect())
}
