//! The trend of a long recording, and its episodes.

use super::canvas::{ATRIAL, Area, Colour, GREY, PALE_ATRIAL, Page};
use super::headline::{FIGURE, sentence};
use super::plots::TimePlot;
use super::text::Style;
use super::{LEFT, WIDTH, across, clock_of};
use crate::atrial::{ATRIAL_BAND_HZ, Quality};
use crate::chart::clock::duration;
use crate::session::{Episode, Workspace};

const DOUBTFUL: Colour = [150, 156, 165];
const UNREAD: Colour = [228, 229, 233];

/// For a session that has a trend and no span.
pub(super) fn whole_page(page: &mut Page, workspace: &Workspace) {
    const COLUMNS: usize = 3;
    const LINES: usize = 15;
    let Some(digest) = workspace.plan().trend.as_ref().map(|trend| trend.digest()) else {
        return;
    };
    match digest.median_hz {
        Some(hz) => {
            page.text(
                (LEFT, 35.0),
                "Median dominant atrial frequency",
                Style::FAINT,
            );
            page.text((LEFT, 30.0), &format!("{hz:.1} Hz"), FIGURE)
        }
        None => page.text(
            (LEFT, 30.0),
            "No frequency",
            FIGURE.sized(20.0).coloured(GREY),
        ),
    };
    section(page, workspace, across(42.0, 82.0));
    if digest.episodes.is_empty() {
        return;
    }
    let right = page.text((LEFT, 131.0), "Episodes", Style::HEADING);
    let mut episodes: Vec<(usize, &Episode)> = (1..).zip(&digest.episodes).collect();
    if episodes.len() > COLUMNS * LINES {
        let remark = format!("The {} longest of {}.", COLUMNS * LINES, episodes.len());
        page.text((right + 3.0, 131.0), &remark, Style::SMALL);
        episodes.sort_by(|(_, a), (_, b)| (b.to_s - b.from_s).total_cmp(&(a.to_s - a.from_s)));
        episodes.truncate(COLUMNS * LINES);
        episodes.sort_by_key(|(number, _)| *number);
    }
    for (place, (number, episode)) in episodes.into_iter().enumerate() {
        let left = LEFT + (place / LINES) as f64 * WIDTH / COLUMNS as f64;
        let baseline = 136.5 + (place % LINES) as f64 * Style::BODY.line_height();
        page.text((left, baseline), &number.to_string(), Style::FAINT);
        page.text(
            (left + 7.0, baseline),
            &clock_of(workspace).stretch(episode.from_s.round(), episode.to_s.round()),
            Style::BODY,
        );
        page.flush_right(
            (left + 60.0, baseline),
            &duration(episode.to_s - episode.from_s),
            Style::BODY,
        );
        page.flush_right(
            (left + 74.0, baseline),
            &format!("{:.1} Hz", episode.median_hz),
            Style::BODY,
        );
    }
}

/// The heading, what the trend comes to, and the frequency of each window against time.
pub(super) fn section(page: &mut Page, workspace: &Workspace, area: Area) {
    let Some(trend) = &workspace.plan().trend else {
        return;
    };
    let (digest, Some(first), Some(last)) = (trend.digest(), trend.rows.first(), trend.rows.last())
    else {
        return;
    };
    let baseline = area.top + 3.0;
    let right = page.text((area.left, baseline), "Trend", Style::HEADING);
    let right = page.text(
        (right + 3.0, baseline),
        &sentence(&digest.sentence()),
        Style::BODY,
    );
    if !trend.is_for(workspace.plan()) {
        page.badge((right + 3.0, baseline), "Computed with earlier settings");
    }
    let legend = format!(
        "Dominant frequency in {}. Good is blue, doubtful grey. Episodes are tinted blue, and what could not be analysed grey.",
        trend.summary()
    );
    page.text((area.left, baseline + 4.0), &legend, Style::SMALL);

    let inner = Area {
        top: area.top + 10.0,
        height: area.height - 14.0,
        ..area
    };
    let plot = TimePlot::new(
        inner,
        (first.from_s, last.to_s),
        (ATRIAL_BAND_HZ.0 - 1.0, ATRIAL_BAND_HZ.1),
    );
    for episode in &digest.episodes {
        page.patch(plot.stretch(episode.from_s, episode.to_s), PALE_ATRIAL);
    }
    for run in trend
        .rows
        .chunk_by(|a, b| a.is_analysed == b.is_analysed)
        .filter(|run| !run[0].is_analysed)
    {
        page.patch(plot.stretch(run[0].from_s, run[run.len() - 1].to_s), UNREAD);
    }
    plot.draw_axes(page, clock_of(workspace));
    for row in &trend.rows {
        if let Some(hz) = row.dominant_hz {
            let dash = Area {
                top: plot.y(hz) - 0.3,
                height: 0.6,
                ..plot.stretch(row.from_s, row.to_s)
            };
            page.patch(
                dash,
                if row.quality == Quality::Good {
                    ATRIAL
                } else {
                    DOUBTFUL
                },
            );
        }
    }
}
