//! Lambda text for people to read, in the dialect of John Tromp's tools.
//!
//! [`outline`] ties each variable to its binder and picks the terms that get a name, and [`layout`]
//! breaks the text into lines.

mod known;
mod layout;
mod outline;
mod spelling;

use super::{Output, Target};
use crate::graph::IndexCode;
use crate::limits::LAM_NODE_ALLOWANCE;
use crate::load::FREE_PREFIX;
use crate::share::place_lets;
use crate::{CompileError, Format, Options, Program};
use outline::Outline;

/// An outline may have this many items for each term of the graph, beyond the allowance.
const ITEMS_PER_TERM: usize = 32;

pub(super) struct Lam;

impl Target for Lam {
    fn name(&self) -> &'static str {
        "lam"
    }

    fn summary(&self) -> &'static str {
        "readable lambda text, with named lets"
    }

    fn lower(&self, program: &Program, _: &Options) -> Result<Output, CompileError> {
        // An open term that recurs under ever different binders has no one name. The lets of shared
        // BLC can abstract over such binders.
        let outline = outline(program)
            .or_else(|| outline(&place_lets(program, IndexCode::Unary)))
            .ok_or_else(|| {
                let cause = "the program repeats open terms under too many different binders \
                             for lambda text to name them; -t json and -t bloc can hold it";
                CompileError::Unsupported(cause.to_owned())
            })?;
        let output = Output::counted(move |out| layout::write(&outline, out));
        if program.graph().is_closed(program.root()) {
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

    fn format(&self) -> Option<Format> {
        Some(Format::Lam)
    }
}

fn outline(program: &Program) -> Option<Outline> {
    let budget = program
        .graph()
        .len()
        .saturating_mul(ITEMS_PER_TERM)
        .saturating_add(LAM_NODE_ALLOWANCE as usize);
    Outline::of(program, budget.min(u32::MAX as usize))
}
