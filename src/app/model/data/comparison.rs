//! Every method on the analysed span, made ready to draw.

use crate::dsp::envelope::Envelope;
use crate::session::compare::Comparison;

#[derive(Default)]
pub struct MethodComparison {
    /// Until the user chooses, it follows the session's method.
    pub cancel_first: Option<bool>,
    /// None while it is being computed.
    pub result: Option<Result<Compared, String>>,
}

pub struct Compared {
    pub comparison: Comparison,
    /// One for each entry.
    pub traces: Vec<Envelope>,
    pub agreements: Vec<Vec<Option<f64>>>,
}
