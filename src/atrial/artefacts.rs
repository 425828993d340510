//! Finding stretches that are saturated, or far noisier than the rest.
