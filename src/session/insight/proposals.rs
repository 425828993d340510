//! Stretches that the analyst may want to exclude.

use crate::atrial::artefacts;
use crate::session::pipeline::analyst::exclusions;
use crate::session::{Error, Workspace};

/// A proposal may reach this far past its artefact on either side.
const MARGIN_S: f64 = 0.5;

impl Workspace {
    /// The stretches of the span, in seconds, that are saturated, missing or far noisier than the
    /// rest, and not yet excluded. Chosen channels count even if their fault has them left out.
    pub(crate) fn proposed_exclusions(&self) -> Result<Vec<(f64, f64)>, Error> {
        let Some(span) = self.raw() else {
            return Ok(Vec::new());
        };
        let (from_s, to_s) = (span.start_s, span.time_s(span.samples()));
        let mut stretches = Vec::new();
        // One at a time, as the file has them: resampling would round off a rail.
        for channel in self.plan().channel_indices() {
            let raw = self.recording().read(&[channel], from_s, to_s)?;
            let spoilt = artefacts::spoilt_stretches(raw.row(0), raw.rate_hz).into_iter();
            stretches.extend(spoilt.map(|range| (raw.time_s(range.start), raw.time_s(range.end))));
        }
        let outwards = |(start_s, end_s): (f64, f64)| {
            let tenths = ((10.0 * start_s).floor(), (10.0 * end_s).ceil());
            (from_s.max(tenths.0 / 10.0), to_s.min(tenths.1 / 10.0))
        };
        let stretches: Vec<_> = stretches.into_iter().map(outwards).collect();
        let mut proposals = exclusions::merged(&stretches);
        proposals.retain(|&proposal| !is_dealt_with(proposal, &self.plan().excluded));
        Ok(proposals)
    }
}

fn is_dealt_with((from_s, to_s): (f64, f64), excluded: &[(f64, f64)]) -> bool {
    let overlap_s =
        |&(start_s, end_s): &(f64, f64)| (to_s.min(end_s) - from_s.max(start_s)).max(0.0);
    let covered_s: f64 = excluded.iter().map(overlap_s).sum();
    covered_s > 0.0 && to_s - from_s - covered_s <= 2.0 * MARGIN_S
}
