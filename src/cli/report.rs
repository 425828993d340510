use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::Args;

use super::flags::output_path;
use super::{Ending, console, replay};
use crate::session::{SessionFile, report};

#[derive(Args)]
pub(super) struct Report {
    /// The session file
    session: PathBuf,
    /// The PDF to write
    #[arg(value_name = "OUT.pdf", value_parser = output_path())]
    out: PathBuf,
    /// The recording, or its folder, if it has moved. It is matched by its hash
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
}

impl Report {
    pub fn run(self) -> Result<Ending> {
        if self.session.is_file() && !SessionFile::recognises(&self.session) {
            let file = self.session.display();
            bail!(
                "{file}: this is not an fwave session. For a recording, make one with `fwave separate FILE --session OUT.ron`"
            );
        }
        let file = SessionFile::read(&self.session)?;
        let replay = console::with_progress("Replaying", |control| {
            file.replay(self.input.as_deref(), control)
        })?;
        replay.check_not_the_session(&self.out)?;
        match replay.unaltered_session() {
            Ok(session) => console::with_progress("Writing", |control| {
                report::write(session, Some(&replay), &self.out, control)
            })?,
            Err(refusal) => console::remark(
                "warning",
                format_args!("{} is not written: {}", self.out.display(), refusal.message),
            ),
        }
        Ok(replay::ending(&replay, &self.session))
    }
}
