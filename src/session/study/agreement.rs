//! Two methods against each other over a study.

use super::{Entry, Study, on_all_cores};
use crate::session::{Recipe, Workspace};
use crate::{Cancelled, Control};

/// What one method gives for one recording.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct MethodAnswer {
    pub dominant_hz: Option<f64>,
    pub concentration: Option<f64>,
}

/// Bland and Altman's summary of the differences, second less first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Agreement {
    pub count: usize,
    pub mean_difference: f64,
    /// The mean less and plus 1.96 standard deviations, which hold about 95 % of the differences.
    pub limits: (f64, f64),
}

impl Agreement {
    /// `None` for fewer than two pairs.
    pub fn of(pairs: impl IntoIterator<Item = (f64, f64)>) -> Option<Self> {
        let differences: Vec<f64> = pairs
            .into_iter()
            .map(|(first, second)| second - first)
            .collect();
        let count = Some(differences.len()).filter(|&count| count >= 2)?;
        let mean = differences.iter().sum::<f64>() / count as f64;
        let squares: f64 = differences.iter().map(|it| (it - mean) * (it - mean)).sum();
        let reach = 1.96 * (squares / (count - 1) as f64).sqrt();
        Some(Self {
            count,
            mean_difference: mean,
            limits: (mean - reach, mean + reach),
        })
    }
}

impl Study {
    /// For each entry, the answers of two methods on its own leads, span and corrections. Only the
    /// cancellation and the separator of `methods` count. Nothing is saved.
    pub fn compare(
        &self,
        recipe: &Recipe,
        methods: &[Recipe; 2],
        control: &Control,
    ) -> Result<Vec<[MethodAnswer; 2]>, Cancelled> {
        let both = |_, entry: &Entry| {
            let opened = entry.open(recipe, &Control::default()).ok()?;
            let workspace = entry.checked(&opened).ok()?.workspace();
            Some(
                methods
                    .each_ref()
                    .map(|method| answer_of(workspace, method).unwrap_or_default()),
            )
        };
        let answers = on_all_cores(&self.entries, control, both)?;
        Ok(answers.into_iter().map(Option::unwrap_or_default).collect())
    }
}

fn answer_of(workspace: &Workspace, method: &Recipe) -> Option<MethodAnswer> {
    let plan = workspace.plan();
    let steps = plan.steps_to(method.cancellation.clone(), method.separator.clone());
    let plan = steps
        .iter()
        .fold(plan.clone(), |plan, step| plan.after(step));
    let workspace = workspace.recomputed_for(plan, &Control::default()).ok()?;
    let answer = &workspace.assessment()?.answer;
    Some(MethodAnswer {
        dominant_hz: answer.dominant_hz,
        concentration: answer.concentration,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limits_are_those_of_the_sample_standard_deviation() {
        let agreement = Agreement::of([(5.0, 6.0), (6.0, 8.0), (4.0, 7.0)]).unwrap();
        assert_eq!((agreement.count, agreement.mean_difference), (3, 2.0));
        assert_eq!(agreement.limits, (2.0 - 1.96, 2.0 + 1.96));
        assert_eq!(Agreement::of([(5.0, 6.0)]), None);
    }
}
