//! Shows where two Böhm trees part.

use crate::machine::scope::FIRST_LEVEL;

/// How many enclosing nodes are shown.
const MAX_CONTEXT_DEPTH: usize = 8;
/// Longer runs of binders or arguments are abridged.
const MAX_RUN: u32 = 8;

/// The first place where two terms reduce to different things, as lambda text. `_` is a subterm
/// that does not matter here, `#0` is the first free variable, and `...` marks an omission.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Difference {
    /// What both reduce to, with `[]` for the place.
    pub context: String,
    /// What the left term has there.
    pub left: String,
    /// What the right term has there.
    pub right: String,
}

/// A head normal form without the content of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Head {
    /// The level of its first binder.
    pub first_level: u32,
    pub binders: u32,
    pub variable: u32,
    pub arguments: u32,
}

impl Difference {
    /// `path` leads from the place up to the root: each node, and which argument was taken.
    pub(super) fn new(
        mut path: impl Iterator<Item = (Head, u32)>,
        left: Head,
        right: Head,
    ) -> Self {
        let mut context = "[]".to_owned();
        for (height, (head, argument)) in path.by_ref().take(MAX_CONTEXT_DEPTH).enumerate() {
            let inner = if height == 0 { context } else { format!("({context})") };
            let after = blanks(head.arguments - argument - 1);
            context = format!("{} {inner}{after}", Head { arguments: argument, ..head }.text());
        }
        if let omitted @ 1.. = path.count() {
            context = format!("... {omitted} levels down ... {context}");
        }
        Self { context, left: left.text(), right: right.text() }
    }
}

impl Head {
    pub(super) fn levels_end(self) -> u32 {
        self.first_level + self.binders
    }

    pub(super) fn eta_expanded(self, binders: u32) -> Self {
        Self { binders, arguments: self.arguments + (binders - self.binders), ..self }
    }

    fn text(self) -> String {
        let binder = |level| format!("\\{}", name(level));
        let binders = match self.binders {
            0 => String::new(),
            1..=MAX_RUN => {
                (self.first_level..self.levels_end()).map(binder).collect::<String>() + ". "
            }
            _ => format!("{} ... {}. ", binder(self.first_level), binder(self.levels_end() - 1)),
        };
        format!("{binders}{}{}", name(self.variable), blanks(self.arguments))
    }
}

fn blanks(count: u32) -> String {
    if count <= MAX_RUN {
        " _".repeat(count as usize)
    } else {
        format!(" ... {count} arguments ...")
    }
}

fn name(level: u32) -> String {
    let Some(depth) = level.checked_sub(FIRST_LEVEL) else {
        return format!("#{}", FIRST_LEVEL - 1 - level);
    };
    let letter = char::from(b'a' + (depth % 26) as u8);
    if depth < 26 { letter.into() } else { format!("{letter}{}", depth / 26) }
}
