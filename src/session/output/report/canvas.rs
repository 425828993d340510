//! Pages of lines and text, measured in millimetres from the top left, and their PDF.

use krilla::Document;
use krilla::color::rgb;
use krilla::geom::{PathBuilder, Point};
use krilla::metadata::Metadata;
use krilla::page::PageSettings;
use krilla::paint::{Fill, LineJoin, Stroke};
use krilla::surface::Surface;
use krilla::text::{Font, TextDirection};

pub(super) const PAGE_WIDTH: f64 = 297.0;
pub(super) const PAGE_HEIGHT: f64 = 210.0;
const POINTS_PER_MM: f64 = 72.0 / 25.4;
/// A little over the font's mean advance, as a share of its size, so that wrapped text fits.
const CHARACTER_WIDTH: f64 = 0.56;

pub(super) type Colour = [u8; 3];
pub(super) const INK: Colour = [28, 32, 38];
pub(super) const GREY: Colour = [100, 106, 115];
pub(super) const RULE: Colour = [205, 208, 213];
pub(super) const ATRIAL: Colour = [0, 114, 178];

#[derive(Clone, Copy)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
}

impl Area {
    pub fn right(self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(self) -> f64 {
        self.top + self.height
    }
}

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub points: f64,
    pub bold: bool,
    pub colour: Colour,
}

impl Style {
    pub const TITLE: Self = Self {
        points: 14.0,
        bold: true,
        colour: INK,
    };
    pub const HEADING: Self = Self {
        points: 9.0,
        bold: true,
        colour: INK,
    };
    pub const BODY: Self = Self {
        points: 8.0,
        bold: false,
        colour: INK,
    };
    pub const SMALL: Self = Self {
        points: 6.5,
        bold: false,
        colour: GREY,
    };

    pub fn line_height(self) -> f64 {
        1.4 * self.points / POINTS_PER_MM
    }

    pub fn width_of(self, text: &str) -> f64 {
        text.chars().count() as f64 * CHARACTER_WIDTH * self.points / POINTS_PER_MM
    }

    /// Breaks text into lines of at most this width.
    pub fn wrap(self, text: &str, width: f64) -> Vec<String> {
        let most = ((width / self.width_of("x")) as usize).max(1);
        let mut lines = vec![Vec::<char>::new()];
        for word in text.split_ascii_whitespace() {
            for piece in word.chars().collect::<Vec<_>>().chunks(most) {
                match lines.last_mut() {
                    Some(line) if line.is_empty() => line.extend(piece),
                    Some(line) if line.len() + piece.len() < most => {
                        line.extend([' '].iter().chain(piece))
                    }
                    _ => lines.push(piece.to_vec()),
                }
            }
        }
        lines.into_iter().map(String::from_iter).collect()
    }
}

enum Mark {
    Line {
        points: Vec<(f64, f64)>,
        width: f64,
        colour: Colour,
    },
    Patch {
        area: Area,
        colour: Colour,
    },
    Text {
        at: (f64, f64),
        text: String,
        style: Style,
    },
}

#[derive(Default)]
pub(super) struct Page(Vec<Mark>);

impl Page {
    pub fn line(
        &mut self,
        points: impl IntoIterator<Item = (f64, f64)>,
        width: f64,
        colour: Colour,
    ) {
        // A hundredth of a millimetre is finer than print, and keeps the file small.
        let points = points
            .into_iter()
            .map(|(x, y)| ((x * 100.0).round() / 100.0, (y * 100.0).round() / 100.0));
        self.0.push(Mark::Line {
            points: points.collect(),
            width,
            colour,
        });
    }

    pub fn patch(&mut self, area: Area, colour: Colour) {
        self.0.push(Mark::Patch { area, colour });
    }

    /// One line of text, from the left end of its baseline.
    pub fn text(&mut self, at: (f64, f64), text: &str, style: Style) {
        self.0.push(Mark::Text {
            at,
            text: text.replace(char::is_control, " "),
            style,
        });
    }

    /// Wrapped text. Returns the baseline that would follow it.
    pub fn paragraph(
        &mut self,
        (left, baseline): (f64, f64),
        width: f64,
        text: &str,
        style: Style,
    ) -> f64 {
        style
            .wrap(text, width)
            .iter()
            .fold(baseline, |baseline, line| {
                self.text((left, baseline), line, style);
                baseline + style.line_height()
            })
    }
}

pub(super) fn pdf(title: &str, pages: &[Page]) -> Option<Vec<u8>> {
    let regular = Font::new(crate::fonts::REGULAR.into(), 0)?;
    let bold = Font::new(crate::fonts::SEMI_BOLD.into(), 0)?;
    let mut document = Document::new();
    document.set_metadata(
        Metadata::new()
            .title(title.to_owned())
            .creator(format!("fwave {}", env!("CARGO_PKG_VERSION"))),
    );
    for marks in pages {
        let mut page = document.start_page_with(PageSettings::from_wh(
            in_points(PAGE_WIDTH),
            in_points(PAGE_HEIGHT),
        )?);
        let mut surface = page.surface();
        for mark in &marks.0 {
            draw(&mut surface, mark, [&regular, &bold]);
        }
        surface.finish();
        page.finish();
    }
    document.finish().ok()
}

fn in_points(millimetres: f64) -> f32 {
    (millimetres * POINTS_PER_MM) as f32
}

fn draw(surface: &mut Surface, mark: &Mark, fonts: [&Font; 2]) {
    let paint = |[red, green, blue]: Colour| rgb::Color::new(red, green, blue).into();
    let (fill, stroke) = match mark {
        Mark::Line { width, colour, .. } => (
            None,
            Some(Stroke {
                paint: paint(*colour),
                width: in_points(*width),
                line_join: LineJoin::Round,
                ..Stroke::default()
            }),
        ),
        Mark::Patch { colour, .. }
        | Mark::Text {
            style: Style { colour, .. },
            ..
        } => (
            Some(Fill {
                paint: paint(*colour),
                ..Fill::default()
            }),
            None,
        ),
    };
    surface.set_fill(fill);
    surface.set_stroke(stroke);
    match mark {
        Mark::Line { points, .. } => draw_path(surface, points),
        Mark::Patch { area, .. } => {
            draw_path(
                surface,
                &[
                    (area.left, area.top),
                    (area.right(), area.top),
                    (area.right(), area.bottom()),
                    (area.left, area.bottom()),
                ],
            );
        }
        Mark::Text { at, text, style } => {
            let start = Point::from_xy(in_points(at.0), in_points(at.1));
            surface.draw_text(
                start,
                fonts[usize::from(style.bold)].clone(),
                style.points as f32,
                text,
                false,
                TextDirection::Auto,
            );
        }
    }
}

fn draw_path(surface: &mut Surface, points: &[(f64, f64)]) {
    let mut path = PathBuilder::new();
    for (place, &(x, y)) in points.iter().enumerate() {
        if place == 0 {
            path.move_to(in_points(x), in_points(y))
        } else {
            path.line_to(in_points(x), in_points(y))
        }
    }
    if let Some(path) = path.finish() {
        surface.draw_path(&path);
    }
}
