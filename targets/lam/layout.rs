//! A greedy pretty-printer: breaks an outline into indented lines.
//!
//! What fits on a line stays whole. A redex that does not is written as the let that it is:
//!
//! ```text
//! (\x. N) M   ->   let
//!                    T1 = M;
//!                  in
//!                  N
//! ```
//!
//! A last argument continues at the indentation of its function, so lists and chains of
//! continuations run down the page and not across it.

use super::outline::{Binder, ItemId, NamedNode, Outline};
use super::spelling::{Label, Spelling};

const WIDTH: usize = 100;
/// Room for a long name.
const WORD: usize = 10;
const INDENT: usize = 2;
/// Indentation that would pass the maximum starts again on the left.
const MAX_INDENT: usize = 48;
const RESTARTED_INDENT: usize = 8;
/// A term that must be broken anyway starts on the current line only before this column.
const LAST_START: usize = 72;
/// A term with more nodes than this seldom fits on a line.
const LONG_NODES: u32 = 40;
/// A last argument with more nodes than this may be a long list, and must not drift to the right.
const CHAIN_NODES: u32 = 200;

/// What a term inherits from the text around it.
#[derive(Clone, Copy)]
struct Margin {
    /// How many lambdas are in use around it.
    level: u32,
    /// The indentation of its further lines.
    indent: usize,
    /// The same, for those of its last argument.
    tail_indent: usize,
}

impl Margin {
    /// The margin of a term that starts a line at `indent`.
    fn at_line(level: u32, indent: usize) -> Self {
        Self { level, indent: further(indent), tail_indent: indent }
    }

    fn deeper(self) -> Self {
        let indent = further(self.indent);
        Self { indent, tail_indent: indent, ..self }
    }
}

fn further(indent: usize) -> usize {
    if indent < MAX_INDENT { indent + INDENT } else { RESTARTED_INDENT }
}

enum PrintJob {
    /// Spells an item out, even a named one.
    Value(ItemId, Margin),
    Argument {
        id: ItemId,
        margin: Margin,
        is_last: bool,
    },
    /// Inside a `let`: defines a named item.
    Definition(ItemId, Margin),
    /// Inside a `let`: takes any redex as one more definition, and the rest as the body.
    LetRest(ItemId, Margin),
    Assign(Binder, Label),
    Punctuation(char),
    /// Ends a term of several lines.
    EndBlock,
}

struct Printer<'a> {
    outline: &'a Outline,
    spelling: Spelling<'a>,
    jobs: Vec<PrintJob>,
    line: String,
    /// Whether a term of several lines ends on this one, which then takes no further argument.
    ends_block: bool,
    finished_lines: String,
}

pub(super) fn text(outline: &Outline, free_names: &[String]) -> String {
    let spelling = Spelling::new(outline, free_names);
    let (jobs, line, finished_lines) = Default::default();
    let mut printer = Printer { outline, spelling, jobs, line, ends_block: false, finished_lines };
    let (root, margin) = (outline.root(), Margin { level: 0, indent: 0, tail_indent: 0 });
    if printer.starts_let(Binder::OUTSIDE, root) {
        printer.begin_let(outline.lets(Binder::OUTSIDE), root, margin);
    } else {
        printer.jobs.push(PrintJob::Value(root, margin.deeper()));
    }
    while let Some(job) = printer.jobs.pop() {
        printer.perform(job);
    }
    printer.new_line(0);
    printer.finished_lines
}

impl Printer<'_> {
    fn perform(&mut self, job: PrintJob) {
        match job {
            PrintJob::Value(id, margin) => self.value(id, margin),
            PrintJob::Argument { id, margin, is_last } => self.argument(id, margin, is_last),
            PrintJob::Definition(id, margin) => {
                self.new_line(margin.deeper().indent);
                self.spelling.define_item(id, &mut self.line);
                self.line.push_str(" = ");
                self.jobs.extend([
                    PrintJob::Punctuation(';'),
                    PrintJob::Value(id, margin.deeper().deeper()),
                ]);
            }
            PrintJob::LetRest(id, margin) => self.let_rest(id, margin),
            PrintJob::Punctuation(mark) => {
                if self.line.len() >= WIDTH {
                    let indent = self.line.len() - self.line.trim_start().len();
                    self.new_line(indent);
                    self.ends_block = true;
                }
                self.line.push(mark);
            }
            PrintJob::Assign(binder, label) => self.spelling.assign(binder, label),
            PrintJob::EndBlock => self.ends_block = true,
        }
    }

    fn value(&mut self, id: ItemId, mut margin: Margin) {
        let item = self.outline.item(id);
        if item.is_closed {
            margin.level = 0;
        }
        if self.fits(item.nodes, |spelling, line| spelling.value(id, margin.level, line)) {
            return;
        }
        self.jobs.push(PrintJob::EndBlock);
        match item.node {
            NamedNode::Lambda(binder, body) => self.lambdas(binder, body, margin),
            NamedNode::Apply(..) if self.redex(id).is_some() => self.begin_let(&[], id, margin),
            NamedNode::Apply(..) => self.application(id, margin),
            NamedNode::Bound(_) | NamedNode::Free(_) => {
                self.new_line(margin.indent);
                self.spelling.value(id, margin.level, &mut self.line);
            }
        }
    }

    fn lambdas(&mut self, mut binder: Binder, mut body: ItemId, mut margin: Margin) {
        loop {
            if self.line.len() > WIDTH - WORD {
                self.new_line(margin.indent);
            }
            margin.level = self.spelling.lambda(binder, margin.level, &mut self.line);
            match self.outline.item(body).node {
                NamedNode::Lambda(next, inner)
                    if self.spelling.is_lambda(body) && self.outline.lets(binder).is_empty() =>
                {
                    (binder, body) = (next, inner);
                }
                _ => break,
            }
        }
        self.line.push('.');
        if self.starts_let(binder, body) {
            return self.begin_let(self.outline.lets(binder), body, margin);
        }
        self.body(body, margin);
    }

    /// Writes a term on a line of its own.
    fn body(&mut self, id: ItemId, margin: Margin) {
        self.new_line(margin.indent);
        self.operand(id, false, Margin::at_line(margin.level, margin.indent));
    }

    fn application(&mut self, mut head: ItemId, margin: Margin) {
        let mut is_last = true;
        while let NamedNode::Apply(function, id) = self.outline.item(head).node
            && (is_last || !self.spelling.is_word(head))
        {
            self.jobs.push(PrintJob::Argument { id, margin, is_last });
            (head, is_last) = (function, false);
        }
        if self.line.len() > WIDTH - WORD {
            self.new_line(margin.indent);
        }
        self.operand(head, self.spelling.is_lambda(head), margin.deeper());
    }

    fn argument(&mut self, id: ItemId, margin: Margin, is_last: bool) {
        let enclose = !self.spelling.is_word(id);
        let nodes = if enclose { self.outline.item(id).nodes } else { 1 };
        let spaced = |spelling: &mut Spelling, line: &mut String| {
            line.push(' ');
            spelling.operand(id, enclose, margin.level, line);
        };
        if !self.ends_block && self.fits(nodes, spaced) {
            return;
        }
        let is_lambda = self.spelling.is_lambda(id);
        let is_tail = is_last && (is_lambda || self.has_word_as_head(id));
        let needs_lines = nodes as usize > (WIDTH - margin.indent) * 2 / 5;
        let hangs = is_tail && needs_lines && !self.ends_block && self.line.len() < LAST_START;
        let inner = match (hangs, is_lambda) {
            (true, true) => Margin { indent: margin.tail_indent, ..margin },
            (true, false) => margin,
            _ if is_tail && nodes > CHAIN_NODES => Margin { tail_indent: margin.indent, ..margin },
            _ => margin.deeper(),
        };
        if hangs {
            self.line.push(' ');
        } else {
            self.new_line(margin.indent);
        }
        self.operand(id, enclose, inner);
    }

    fn has_word_as_head(&self, mut id: ItemId) -> bool {
        while let NamedNode::Apply(function, _) = self.outline.item(id).node
            && !self.spelling.is_word(id)
        {
            id = function;
        }
        self.spelling.is_word(id)
    }

    fn operand(&mut self, id: ItemId, enclose: bool, margin: Margin) {
        if self.spelling.is_word(id) {
            return self.spelling.term(id, margin.level, &mut self.line);
        }
        if enclose {
            self.line.push('(');
            self.jobs.push(PrintJob::Punctuation(')'));
        }
        self.jobs.push(PrintJob::Value(id, margin));
    }

    /// The variable, the value and the body, if the item is a redex.
    fn redex(&self, id: ItemId) -> Option<(Binder, ItemId, ItemId)> {
        let NamedNode::Apply(function, value) = self.outline.item(id).node else { return None };
        let NamedNode::Lambda(binder, body) = self.outline.item(function).node else { return None };
        self.spelling.is_lambda(function).then_some((binder, value, body))
    }

    fn starts_let(&self, binder: Binder, body: ItemId) -> bool {
        let is_long = self.outline.item(body).nodes > LONG_NODES;
        !self.outline.lets(binder).is_empty()
            || is_long && !self.spelling.is_word(body) && self.redex(body).is_some()
    }

    fn begin_let(&mut self, named: &[ItemId], body: ItemId, margin: Margin) {
        if !self.line.ends_with('(') {
            self.new_line(margin.indent);
        }
        self.line.push_str("let");
        self.continue_let(named, body, margin);
    }

    fn continue_let(&mut self, named: &[ItemId], body: ItemId, margin: Margin) {
        self.jobs.push(PrintJob::LetRest(body, margin));
        self.jobs.extend(named.iter().rev().map(|&id| PrintJob::Definition(id, margin)));
    }

    fn let_rest(&mut self, id: ItemId, margin: Margin) {
        // Straight after `let` comes the item being spelled out, which may well have a name.
        let is_first = self.line.ends_with("let");
        let redex = self.redex(id).filter(|_| is_first || !self.spelling.is_word(id));
        let Some((binder, value, body)) = redex else {
            self.new_line(margin.indent);
            self.line.push_str("in");
            return self.body(id, margin);
        };
        self.new_line(margin.deeper().indent);
        let label = self.spelling.define(&mut self.line);
        self.line.push_str(" = ");
        self.continue_let(self.outline.lets(binder), body, margin);
        // The value may hold a copy of this very lambda, so the name takes effect after it.
        self.jobs.extend([PrintJob::Assign(binder, label), PrintJob::Punctuation(';')]);
        self.operand(value, false, margin.deeper().deeper());
    }

    /// Adds what `spell` writes for a term of so many `nodes`, if the line has room for it and for a
    /// little punctuation.
    fn fits(&mut self, nodes: u32, spell: impl FnOnce(&mut Spelling, &mut String)) -> bool {
        let start = self.line.len();
        if start.saturating_add(nodes as usize) >= WIDTH {
            return false;
        }
        spell(&mut self.spelling, &mut self.line);
        let fits = self.line.len() < WIDTH - 2;
        if !fits {
            self.line.truncate(start);
        }
        fits
    }

    /// Ends the current line, unless it is blank.
    fn new_line(&mut self, indent: usize) {
        let text = self.line.trim_end();
        if !text.is_empty() {
            self.finished_lines.extend([text, "\n"]);
        }
        self.line.clear();
        self.ends_block = false;
        self.line.extend(std::iter::repeat_n(' ', indent));
    }
}
