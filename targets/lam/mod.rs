//! Lambda text for people to read, in the dialect of John Tromp's tools.
//!
//! [`outline`] ties each variable to its binder and picks the terms that get a name, [`spelling`]
//! chooses the names, and [`layout`] breaks the text into lines.

mod known;
mod layout;
mod outline;
mod spelling;

use super::{Output, QUICK_TEXT_TERMS, Target};
use crate::format::FREE_PREFIX;
use crate::limits::LAM_NODE_ALLOWANCE;
use crate::share::safety::Safety;
use crate::{CompileError, Format, Options, Program};
use outline::Outline;

/// An outline may have this many items for each term of the graph, beyond the allowance.
const ITEMS_PER_TERM: u64 = 32;

pub(super) struct Lam;

impl Target for Lam {
    fn name(&self) -> &'static str {
        "lam"
    }

    fn summary(&self) -> &'static str {
        "readable lambda text, with named lets"
    }

    fn lower(&self, program: &Program, options: &Options) -> Result<Output, CompileError> {
        let budget = program.graph().len() as u64 * ITEMS_PER_TERM + u64::from(LAM_NODE_ALLOWANCE);
        let (items, safety) = (budget.min(u32::MAX.into()) as usize, options.safety());
        let outline = Outline::of(program, items, safety).ok_or_else(|| {
            let or_thunks = if safety == Safety::Space { ", or terms that --keep-space cannot name," } else { "" };
            CompileError::Unsupported(format!(
                "the program repeats open terms under so many different binders{or_thunks} that lambda \
                 text would need more than {budget} nodes; -t json and -t bloc can hold it"
            ))
        })?;
        let output = Output::bytes(layout::text(&outline, program.free_names()).into_bytes());
        if program.graph().reach(program.root()) as usize <= program.free_names().len() {
            return Ok(output);
        }
        Ok(output.with_note(format!(
            "the program is open: its free variables are named {FREE_PREFIX}0, {FREE_PREFIX}1 and \
             so on, which only blocade reads"
        )))
    }

    fn extensions(&self) -> &'static [&'static str] {
        &["lam"]
    }

    fn is_quick(&self, program: &Program) -> bool {
        program.graph().len() <= QUICK_TEXT_TERMS
    }

    fn format(&self) -> Option<Format> {
        Some(Format::Lam)
    }
}
