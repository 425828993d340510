//! What revision 1 did where later ones differ. It is kept so that its sessions replay to the bit.

mod assessment;
mod flutter;
mod quality;
mod rhythm;

pub(super) use assessment::assess;
pub(super) use flutter::is_flutter;
