//! The report's typefaces: fwave's own, and one of the system's for the letters that those lack.

use std::cmp::Reverse;
use std::path::PathBuf;
use std::sync::LazyLock;

use directories::BaseDirs;
use rustybuzz::Face;
use walkdir::WalkDir;

use crate::fonts;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Typeface {
    Regular,
    Bold,
    /// For Chinese, Japanese and Korean. It is looked for only when a letter needs it.
    System,
}

static SYSTEM_FONT: LazyLock<Option<Vec<u8>>> = LazyLock::new(system_font);
static FACES: [LazyLock<Option<Face>>; 3] = [
    LazyLock::new(|| Face::from_slice(Typeface::Regular.bytes()?, 0)),
    LazyLock::new(|| Face::from_slice(Typeface::Bold.bytes()?, 0)),
    LazyLock::new(|| Face::from_slice(Typeface::System.bytes()?, 0)),
];

impl Typeface {
    pub fn bytes(self) -> Option<&'static [u8]> {
        match self {
            Self::Regular => Some(fonts::REGULAR),
            Self::Bold => Some(fonts::SEMI_BOLD),
            Self::System => SYSTEM_FONT.as_deref(),
        }
    }

    pub fn face(self) -> Option<&'static Face<'static>> {
        FACES[self as usize].as_ref()
    }

    fn has(self, letter: char) -> bool {
        self.face()
            .is_some_and(|face| face.glyph_index(letter).is_some())
    }

    /// The text in pieces, each with the typeface that draws it: this one wherever it can.
    pub fn runs(self, text: &str) -> Vec<(Self, String)> {
        let mut runs: Vec<(Self, String)> = Vec::new();
        for letter in text.chars() {
            let is_foreign = !self.has(letter) && Self::System.has(letter);
            let typeface = if is_foreign { Self::System } else { self };
            match runs.last_mut() {
                Some((last, run)) if *last == typeface => run.push(letter),
                _ => runs.push((typeface, letter.to_string())),
            }
        }
        runs
    }
}

/// Fonts with Chinese characters are by far the largest, so only the largest few are read.
fn system_font() -> Option<Vec<u8>> {
    const TRIED: usize = 8;
    let windows = std::env::var_os("WINDIR").map(|folder| PathBuf::from(folder).join("Fonts"));
    let own = BaseDirs::new().map(|folders| folders.data_dir().join("fonts"));
    let usual = [
        "/usr/share/fonts",
        "/usr/local/share/fonts",
        "/System/Library/Fonts",
    ]
    .map(PathBuf::from);
    let folders = windows.into_iter().chain(own).chain(usual);
    let files = folders
        .flat_map(WalkDir::new)
        .flatten()
        .filter(|entry| entry.file_type().is_file());
    let mut files: Vec<_> = files
        .filter_map(|file| Some((Reverse(file.metadata().ok()?.len()), file.into_path())))
        .collect();
    files.sort();
    let is_fit = |bytes: &Vec<u8>| {
        Face::from_slice(bytes, 0).is_some_and(|face| {
            let may_embed = face.tables().os2.is_none()
                || face.is_outline_embedding_allowed() && face.is_subsetting_allowed();
            may_embed
                && ['心', 'あ']
                    .into_iter()
                    .all(|letter| face.glyph_index(letter).is_some())
        })
    };
    files
        .iter()
        .take(TRIED)
        .filter_map(|(_, path)| std::fs::read(path).ok())
        .find(is_fit)
}
