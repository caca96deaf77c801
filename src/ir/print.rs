//! Blocks as text, for people.
//!
//! ```text
//! b7 = thunk [c0, c1]           entering a closure of b7, which has two fields:
//!   if c1 is b2                   if the second is a list cell,
//!     c0 c1.0 c1.1                  call the first on the cell's fields
//!   n0 = b9[c0]                   else build a closure of b9,
//!   c1 n0 b1                      and call c1 on it and on the constant b1
//! ```

use std::fmt::{self, Display, Formatter};

use super::block::{Block, BlockId, Computation, Operand, Shape};
use super::module::{DecisionTree, Module, Procedure, Roots};

impl Display for BlockId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.0)
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Roots { main, exports, pack, serve } = &self.roots;
        writeln!(f, "entry {main}")?;
        exports.iter().try_for_each(|block| writeln!(f, "export {block}"))?;
        pack.iter().try_for_each(|block| writeln!(f, "pack {block}"))?;
        serve.iter().try_for_each(|block| writeln!(f, "serve {block}"))?;
        self.iter().try_for_each(|(id, procedure)| write!(f, "\n{id} = {procedure}"))
    }
}

impl Display for Procedure {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.code.block.signature())?;
        for partial in &self.partials {
            writeln!(f, "  given only {}", numbered('p', partial.block.arity))?;
            partial.write(f, "    ")?;
        }
        self.code.write(f, "  ")
    }
}

impl DecisionTree {
    fn write(&self, f: &mut Formatter<'_>, indent: &str) -> fmt::Result {
        let block = &self.block;
        for (&computation, number) in block.computations.iter().zip(0..) {
            let name = |operand| block.name(operand);
            let text = match computation {
                Computation::Unbox(slot) => format!("unbox {}", name(slot)),
                Computation::Apply(operation, a, b) => {
                    format!("{operation} {} {}", name(a), name(b))
                }
                Computation::Select(test, a, b) => {
                    format!("{} ? {} : {}", name(test), name(a), name(b))
                }
                Computation::Call(function) => format!("extern {function}"),
            };
            writeln!(f, "{indent}w{number} = {text}")?;
        }
        for (callee, case) in &self.cases {
            writeln!(f, "{indent}if {} is {callee}", block.name(block.head))?;
            case.write(f, &format!("{indent}  "))?;
        }
        block
            .lines()
            .iter()
            .filter(|_| !block.branches)
            .try_for_each(|line| writeln!(f, "{indent}{line}"))
    }
}

impl Block {
    /// As in `function [c0] (p0, p1)`.
    pub(crate) fn signature(&self) -> String {
        let mut text = String::from(if self.updates { "thunk" } else { "function" });
        if self.captures > 0 {
            text += &format!(" [{}]", numbered('c', self.captures));
        }
        if self.arity > 0 {
            text += &format!(" ({})", numbered('p', self.arity));
        }
        text
    }

    /// A line for each closure, and then the call.
    pub(crate) fn lines(&self) -> Vec<String> {
        let names = |operands: &mut dyn Iterator<Item = &Operand>, separator| {
            operands.map(|&operand| self.name(operand)).collect::<Vec<_>>().join(separator)
        };
        let mut lines = Vec::from_iter(self.becomes.map(|value| format!("self becomes {value}")));
        for (number, closure) in self.closures.iter().enumerate() {
            let fields = names(&mut self.fields_of(closure).iter(), ", ");
            lines.push(match closure.shape {
                Shape::Closure(block) => format!("n{number} = {block}[{fields}]"),
                Shape::Number(width) => format!("n{number} = {width}[{fields}]"),
            });
        }
        lines.push(names(&mut [&self.head].into_iter().chain(self.pushes.iter().rev()), " "));
        lines
    }

    pub(crate) fn name(&self, operand: Operand) -> String {
        match (operand, self.as_field(operand)) {
            (Operand::Itself, _) => "self".to_owned(),
            (Operand::Parameter(number), _) => format!("p{number}"),
            (Operand::Capture(field), _) => format!("c{field}"),
            (Operand::New(number), _) => format!("n{number}"),
            (Operand::Constant(block), _) => block.to_string(),
            (Operand::Number(value), _) => value.to_string(),
            (Operand::Computed(number) | Operand::Truth(number), _) => format!("w{number}"),
            (Operand::NoWord, _) => "no_word".to_owned(),
            (_, Some((closure, field))) => format!("{}.{field}", self.name(closure)),
            (_, None) => "scope".to_owned(),
        }
    }
}

fn numbered(letter: char, count: u32) -> String {
    (0..count).map(|number| format!("{letter}{number}")).collect::<Vec<_>>().join(", ")
}
