//! Autosaving unsaved work, and finding it again after a crash.

use std::fs;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use anyhow::{Context as _, Result};
use eframe::egui::Context;

use super::task::Task;
use crate::app::model::request::dialog::Abandoned;
use crate::session::{Session, SessionFile, atomic};

/// The extension of the file that names the session file which an autosave continues.
const ORIGIN: &str = "origin";

/// Each window autosaves to a file of its own, and holds a lock beside it for as long as it runs.
/// A file whose lock is free was therefore left by a window that died.
pub struct Recovery {
    folder: Option<PathBuf>,
    own: Option<(PathBuf, File)>,
    pub is_due: bool,
    task: Option<Task<()>>,
    /// Held while writing, so that a late autosave cannot bring back a file that was deleted.
    writing: Arc<Mutex<()>>,
}

fn lock(session: &Path) -> Result<File> {
    let file = File::options()
        .create(true)
        .append(true)
        .open(session.with_extension("lock"))?;
    file.try_lock()?;
    Ok(file)
}

/// A file that cannot be deleted is merely offered again.
pub fn delete(session: &Path) {
    for path in [
        session,
        &session.with_extension("lock"),
        &session.with_extension(ORIGIN),
    ] {
        fs::remove_file(path).ok();
    }
}

/// Where the autosaved session had been opened from or saved.
pub fn session_file_of(autosave: &Path) -> Option<PathBuf> {
    fs::read_to_string(autosave.with_extension(ORIGIN))
        .ok()
        .map(PathBuf::from)
}

impl Recovery {
    pub fn new(folder: Option<PathBuf>) -> Self {
        Self {
            folder,
            own: None,
            is_due: false,
            task: None,
            writing: Arc::default(),
        }
    }

    /// The newest work that no running window owns.
    pub fn abandoned(&self) -> Option<Abandoned> {
        let paths = fs::read_dir(self.folder.as_ref()?)
            .ok()?
            .flatten()
            .map(|entry| entry.path());
        let free = paths.filter(|path| {
            path.extension().is_some_and(|extension| extension == "ron") && lock(path).is_ok()
        });
        let described = free.filter_map(|path| {
            let file = SessionFile::read(&path).ok()?;
            let records = file.records();
            let (recording, time) = (records.first()?.step.detail(), records.last()?.time.clone());
            Some(Abandoned {
                session_file: session_file_of(&path),
                path,
                recording,
                steps: records.len(),
                time,
            })
        });
        described.max_by(|a, b| a.time.cmp(&b.time))
    }

    /// Makes restored work this window's own, so that it is never without a copy on the disk.
    pub fn adopt(&mut self, path: PathBuf) {
        self.own = lock(&path).ok().map(|lock| (path, lock));
    }

    pub fn update(&mut self, ctx: &Context, session: &Session, file: Option<&Path>) -> Result<()> {
        Task::finish(&mut self.task).transpose()?;
        if self.is_due && self.task.is_none() && session.hashed_inputs().is_some() {
            self.is_due = false;
            let origin = file.and_then(|file| std::path::absolute(file).ok());
            let (path, session, writing) =
                (self.own_path()?, session.clone(), self.writing.clone());
            self.task = Some(Task::spawn(ctx, move |control| {
                let _writing = writing.lock().unwrap_or_else(PoisonError::into_inner);
                control.check()?;
                if let Some(origin) = origin.as_deref().and_then(Path::to_str) {
                    atomic::write_bytes(&path.with_extension(ORIGIN), origin.as_bytes())?;
                }
                Ok(session.save(&path, control)?)
            }));
        }
        Ok(())
    }

    fn own_path(&mut self) -> Result<PathBuf> {
        if let Some((path, _)) = &self.own {
            return Ok(path.clone());
        }
        let folder = self.folder.as_ref().context("there is no home folder")?;
        fs::create_dir_all(folder)?;
        let (_, unique) = tempfile::Builder::new()
            .prefix("session-")
            .suffix(".lock")
            .tempfile_in(folder)?
            .keep()?;
        let path = unique.with_extension("ron");
        self.own = Some((path.clone(), lock(&path)?));
        Ok(path)
    }

    /// Call it once the work is saved, or given up.
    pub fn clear(&mut self) {
        (self.is_due, self.task) = (false, None);
        let _writing = self.writing.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((path, lock)) = self.own.take() {
            drop(lock);
            delete(&path);
        }
    }

    #[cfg(test)]
    pub fn is_writing(&self) -> bool {
        self.task.is_some()
    }
}
