//! Extracts the atrial activity from ECGs of atrial fibrillation.
//!
//! fwave is a research tool, not a diagnostic device. Start with [`session::Session`], which takes
//! the same steps as the window and the command line:
//!
//! ```
//! use fwave::Control;
//! use fwave::formats::ImportOptions;
//! use fwave::session::{Recipe, Session, SessionFile, Verdict};
//!
//! let control = Control::default();
//! let recording = "assets/simulated-af.edf".as_ref();
//! let mut session = Session::import(recording, &ImportOptions::default(), &control)?;
//! session.follow(&Recipe::default(), &control)?;
//!
//! // The simulated f-waves are at 6.2 Hz.
//! let answer = &session.workspace().assessment().ok_or("not separated")?.answer;
//! assert!(answer.dominant_hz.is_some_and(|hz| (hz - 6.2).abs() < 0.5));
//!
//! let folder = tempfile::tempdir()?;
//! let saved = folder.path().join("study.ron");
//! session.save(&saved, &control)?;
//! let replay = SessionFile::read(&saved)?.replay(None, &control)?;
//! assert_eq!(replay.verdict(), Verdict::Identical);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The layers under it can be used alone: [`formats`] reads recordings, [`dsp`] filters them,
//! [`bss`] separates any mixture, and [`atrial`] knows about hearts.

#![cfg_attr(
    not(feature = "window"),
    allow(
        dead_code,
        unused_imports,
        reason = "some helpers serve only the window"
    )
)]

pub mod atrial;
pub mod bss;
pub mod dsp;
pub mod formats;
pub mod recording;
pub mod session;

#[cfg(feature = "window")]
mod app;
mod chart;
mod cli;
mod control;
mod fonts;
#[cfg(feature = "window")]
mod no_console;
mod numeric;
mod parameter;
mod revision;

#[doc(hidden)]
pub use cli::run_program;
pub use control::{Cancelled, Control};
#[cfg(feature = "window")]
#[doc(hidden)]
pub use no_console::run_without_console;
pub(crate) use revision::Revision;
