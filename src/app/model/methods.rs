//! The settings that each method had when the session last used it.

use super::document::Document;
use crate::atrial::{Cancellation, Separator};
use crate::session::Step;

impl Document {
    /// The steps in force up to the one on screen, the latest first.
    fn steps_back(&self) -> impl Iterator<Item = &Step> {
        let records = self.session().in_force().rev();
        records
            .filter(|record| record.number <= self.shown_step())
            .map(|record| &record.step)
    }

    /// Every method as choosing it would set it. The rank is a matter of the data, and is the same for all.
    pub fn methods(&self) -> Vec<Separator> {
        let present = self.draft.separator.as_ref();
        let tuned = |usual: Separator| {
            let used = self.steps_back().filter_map(|step| match step {
                Step::Separate(separator) => Some(separator),
                _ => None,
            });
            let mut used = present.into_iter().chain(used);
            let mut separator = used
                .find(|used| used.name() == usual.name())
                .map_or(usual.clone(), Separator::clone);
            separator.set_rank(present.and_then(Separator::rank));
            separator
        };
        Separator::NAMES
            .iter()
            .filter_map(|name| Separator::named(name))
            .map(tuned)
            .collect()
    }

    /// The cancellation as turning it on would set it.
    pub fn cancellation(&self) -> Cancellation {
        let used = self.steps_back().filter_map(|step| match step {
            Step::CancelQrst(cancellation) => cancellation.as_ref(),
            _ => None,
        });
        self.draft
            .cancellation
            .iter()
            .chain(used)
            .next()
            .cloned()
            .unwrap_or_default()
    }

    /// Whether a published method would cancel the QRST first: as the present one does.
    pub fn published_methods_cancel(&self) -> bool {
        let is_published = self
            .draft
            .separator
            .as_ref()
            .is_some_and(|separator| !separator.is_auto());
        is_published && self.draft.cancellation.is_some()
    }

    pub fn comparison_cancels(&self) -> bool {
        self.comparison
            .cancel_first
            .unwrap_or(self.published_methods_cancel())
    }
}
