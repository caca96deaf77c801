//! Decides what to share: which subterms become BLoC entries, and where lets go.

mod entries;
mod lets;
mod opaque;
pub(crate) mod prefix_tree;
pub(crate) mod safety;

pub(crate) use entries::{Entries, choose_entries};
pub(crate) use lets::{move_lets, place_lets, place_lets_around_jets};
pub(crate) use opaque::Hidden;
