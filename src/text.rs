//! Text as people save it.

pub(crate) use crate::load::{printable, transcode};
