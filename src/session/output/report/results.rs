//! The report's first page: the leads, the atrial signal and the answer.

use super::canvas::{Area, GREY, Page, Style};
use super::{LEFT, WIDTH, plots};
use crate::session::{Findings, Session, Workspace};

pub(super) fn page(session: &Session, title: &str) -> Page {
    let mut page = Page::default();
    let workspace = session.workspace();
    page.text(
        (LEFT, 14.0),
        &Style::TITLE.wrap(title, WIDTH)[0],
        Style::TITLE,
    );
    let mut facts = vec![session.records()[0].summary().to_owned()];
    facts.extend(
        workspace
            .plan()
            .separator
            .iter()
            .map(|separator| format!("Method: {}", separator.title())),
    );
    facts.extend(
        session
            .analyst
            .iter()
            .map(|analyst| format!("Analyst: {analyst}")),
    );
    facts.extend(
        session
            .records()
            .last()
            .map(|record| format!("Last step: {}", record.time)),
    );
    page.text(
        (LEFT, 19.0),
        &Style::BODY.wrap(&facts.join("  ·  "), WIDTH)[0],
        Style {
            colour: GREY,
            ..Style::BODY
        },
    );

    let strip = |top, height| Area {
        left: LEFT,
        top,
        width: WIDTH,
        height,
    };
    let Some(leads) = workspace.filtered() else {
        match &workspace.plan().trend {
            Some(_) => trend(&mut page, workspace, strip(30.0, 120.0)),
            None => page.text(
                (LEFT, 32.0),
                "The session has not chosen channels and a span, so it has no results.",
                Style::BODY,
            ),
        }
        return page;
    };
    let (findings, atrial, row) = (
        workspace.findings(),
        workspace.atrial_part(),
        workspace.clearest_lead(),
    );
    let found = findings
        .as_ref()
        .is_some_and(|findings| findings.assessment.has_atrial_source());
    let caption = plots::leads(
        &mut page,
        strip(22.0, 90.0),
        leads,
        atrial.as_ref().filter(|_| found),
        row,
    );
    page.text((LEFT, 115.5), &caption, Style::SMALL);
    match findings.zip(atrial) {
        Some((findings, atrial)) => {
            let caption = plots::atrial(&mut page, strip(118.0, 25.0), &atrial, row);
            let subject = if found {
                "The atrial signal"
            } else {
                "No atrial signal was found. This is the best candidate,"
            };
            page.text((LEFT, 146.5), &format!("{subject} {caption}"), Style::SMALL);
            answer(&mut page, &findings);
        }
        None => page.text(
            (LEFT, 125.0),
            "The session has not separated the sources.",
            Style::BODY,
        ),
    }
    page
}

/// The trend under its heading, which stands just above `area`.
pub(super) fn trend(page: &mut Page, workspace: &Workspace, area: Area) {
    let Some(trend) = &workspace.plan().trend else {
        return;
    };
    let stale = if trend.is_for(workspace.plan()) {
        ""
    } else {
        " It was computed with earlier settings."
    };
    page.text((area.left, area.top - 3.0), "Trend", Style::HEADING);
    let caption = format!(
        "Dominant frequency in {}. Good is blue, doubtful grey.{stale}",
        trend.summary()
    );
    page.text((area.left + 12.0, area.top - 3.0), &caption, Style::SMALL);
    plots::trend(
        page,
        Area {
            left: area.left + 8.0,
            width: area.width - 12.0,
            ..area
        },
        trend,
    );
}

fn answer(page: &mut Page, findings: &Findings) {
    const TOP: f64 = 155.0;
    let answer = &findings.assessment.answer;
    page.text(
        (LEFT, TOP),
        &format!("Verdict: {}", answer.quality),
        Style {
            points: 12.0,
            ..Style::HEADING
        },
    );
    let mut baseline = TOP + 5.5;
    for reason in answer.reasons.iter().take(5) {
        baseline = page.paragraph((LEFT, baseline), 66.0, &format!("• {reason}"), Style::BODY);
    }

    let left = LEFT + 70.0;
    page.text((left, TOP), "Measures", Style::HEADING);
    baseline = TOP + 5.5;
    for (name, value) in findings.measures() {
        page.text(
            (left, baseline),
            name,
            Style {
                colour: GREY,
                ..Style::BODY
            },
        );
        page.text(
            (left + 36.0, baseline),
            &Style::BODY.wrap(&value, 50.0)[0],
            Style::BODY,
        );
        baseline += Style::BODY.line_height();
    }
    let amplitudes = findings
        .leads
        .channels
        .iter()
        .zip(&answer.amplitudes_uv)
        .take(12);
    let amplitudes: Vec<String> = amplitudes
        .filter_map(|(channel, amplitude)| {
            Some(format!("{}:\u{a0}{:.0}", channel.name, (*amplitude)?))
        })
        .collect();
    if amplitudes.len() > 1 {
        page.paragraph(
            (left, baseline + 1.0),
            84.0,
            &format!("Amplitude in µV on {}", amplitudes.join(", ")),
            Style::SMALL,
        );
    }

    let Some(&index) = answer.sources.first() else {
        return;
    };
    let area = Area {
        left: LEFT + 164.0,
        top: TOP + 2.5,
        width: WIDTH - 167.0,
        height: 35.0,
    };
    page.text(
        (area.left, TOP),
        &format!("Power spectrum of source {}", index + 1),
        Style::HEADING,
    );
    plots::spectrum(
        page,
        area,
        &findings.assessment.sources[index].spectrum,
        answer.dominant_hz,
    );
}
