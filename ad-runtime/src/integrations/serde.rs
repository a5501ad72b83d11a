//! A twin is serialised as its original is, which is as free as printing it.

use serde::{Serialize, Serializer};

use crate::rules::Float;
use crate::tape::Active;

impl<const M: u8, F: Float + Serialize> Serialize for Active<M, F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.shown().serialize(serializer)
    }
}
