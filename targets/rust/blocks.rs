//! Spells [statements](Statement) in Rust.

use std::fmt::{self, Display, Formatter};

use crate::ir::{BlockId, Module, Shape};
use crate::targets::arena::{Exit, Expression, Location, Statement, Test};
use crate::targets::listing::Listing;
use crate::word::Width;

/// A block's slice of the stack starts with this many free words, which every headroom has.
pub(super) const TOP: i32 = 6;

/// An item, as Rust.
struct Rust<'a, T>(&'a T);

/// The body of a block's function.
pub(super) fn body(out: &mut Listing, statements: &[Statement]) {
    if !matches!(statements, [Statement::If(Test::FewerThan(_), _) | Statement::Exit(_), ..]) {
        out.line("let top = stack.first_chunk::<TOP>()?;");
    }
    match statements {
        [first @ .., Statement::Exit(exit)] => {
            write(out, first);
            out.line(Rust(exit));
        }
        _ => write(out, statements),
    }
}

fn write(out: &mut Listing, statements: &[Statement]) {
    for statement in statements {
        match statement {
            Statement::Comment(text) => out.line(format_args!("// {text}")),
            Statement::Reference(local, value) | Statement::Number(local, value) => {
                out.line(format_args!("let {local} = {};", Rust(value)))
            }
            Statement::Store(stores) => {
                let store = |(at, value): &(Location, Expression)| {
                    format!("{}.store({});", Rust(at), Rust(value))
                };
                out.line(stores.iter().map(store).collect::<Vec<_>>().join(" "));
            }
            Statement::Allocate(words) => out.line(format_args!("vm.allocate({words});")),
            Statement::Pop(words @ 0..) => out.line(format_args!("vm.pop({words});")),
            Statement::Pop(words) => out.line(format_args!("vm.push({});", -words)),
            Statement::If(test, body) => {
                let end = if matches!(test, Test::FewerThan(_)) { "};" } else { "}" };
                out.nest_until(Rust(test), end, |out| write(out, body));
            }
            Statement::Exit(exit) => out.line(format_args!("return {};", Rust(exit))),
        }
    }
}

impl Display for Rust<'_, Location> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match *self.0 {
            Location::Stack(0) => f.write_str("top[TOP]"),
            Location::Stack(word @ 1..) => write!(f, "top[TOP + {word}]"),
            Location::Stack(word) if word >= -TOP => write!(f, "top[TOP - {}]", -word),
            Location::Stack(word) => write!(f, "vm.above({})?", -word),
            Location::Own(word) => write!(f, "own[{word}]"),
            Location::Made(word) => write!(f, "vm.made[{word}]"),
            // The fields of a small object share one check of bounds.
            Location::Field(ref object, word) => {
                write!(f, "vm.object::<{}>({})?[{word}]", word.max(2) + 1, Rust(&**object))
            }
        }
    }
}

impl Display for Rust<'_, Expression> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let list = |items: &[Expression]| {
            items.iter().map(|it| Rust(it).to_string()).collect::<Vec<_>>().join(", ")
        };
        match self.0 {
            Expression::Local(name) => f.write_str(name),
            Expression::Load(location) => write!(f, "{}.load()", Rust(location)),
            Expression::Header(Shape::Closure(block)) => f.write_str(&constant(*block)),
            Expression::Header(Shape::Number(Width::Byte)) => f.write_str("BYTE"),
            Expression::Header(Shape::Number(Width::Word)) => f.write_str("WORD"),
            Expression::HeaderOf(object) => write!(f, "vm.header({})", Rust(&**object)),
            Expression::Itself => f.write_str("vm.node"),
            Expression::Next => f.write_str("vm.next()"),
            Expression::New(0) => f.write_str("next"),
            Expression::New(offset) => write!(f, "next.wrapping_add({offset})"),
            Expression::Truth(test) => write!(f, "truth({})", Rust(&**test)),
            Expression::Low(number) => write!(f, "low({})", Rust(&**number)),
            Expression::High(number) => write!(f, "high({})", Rust(&**number)),
            Expression::Number(value) => value.fmt(f),
            Expression::Unbox(slot) => write!(f, "number(vm.object({}.load())?)", Rust(slot)),
            Expression::Apply(operation, both) => write!(f, "word::{operation}({})", list(&**both)),
            Expression::Select(parts) => write!(f, "word::select({})", list(&**parts)),
            Expression::Call(callee, all) => write!(f, "vm.request({callee}, [{}])?", list(all)),
        }
    }
}

/// All that comes before the brace. A test of the arguments also makes an array of them.
impl Display for Rust<'_, Test> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Test::FewerThan(count) => {
                write!(f, "let Some(top) = stack.first_chunk::<{{ TOP + {count} }}>() else")
            }
            Test::Exactly(count) => {
                write!(f, "if let Some(top) = exactly::<{{ TOP + {count} }}>(stack)")
            }
            Test::Is(header, block) => write!(f, "if {} == {}", Rust(header), constant(*block)),
            Test::StandsIn(header) => write!(f, "if {} <= WORD", Rust(header)),
            Test::NoBox(slot) => write!(f, "if !vm.is_box({}.load())", Rust(slot)),
            Test::Boxes(slots) => {
                let tests = slots.iter().map(|it| format!("vm.is_box({}.load())", Rust(it)));
                write!(f, "if {}", tests.collect::<Vec<_>>().join(" && "))
            }
            Test::Holds(test) => write!(f, "if {} != 0", Rust(test)),
        }
    }
}

impl Display for Rust<'_, Exit> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            Exit::Enter(node) => write!(f, "enter({})", Rust(node)),
            Exit::TooFew { unused } => write!(f, "vm.too_few(own, {unused:#b})"),
            Exit::Pair([head, tail]) => {
                write!(f, "vm.pair(own, stack, {}, {})", Rust(head), Rust(tail))
            }
            Exit::Simplify(slot) => write!(f, "vm.simplify(&{})", Rust(slot)),
            Exit::Force(slot) => write!(f, "vm.force(&{})", Rust(slot)),
            &Exit::Return(Location::Made(word)) => {
                write!(f, "vm.give(window(vm.made, {word})?, {})", Rust(&Expression::New(word)))
            }
            Exit::Return(_) => f.write_str("vm.give(own.first_chunk()?, vm.node)"),
            Exit::Wait { node, arguments } => {
                write!(f, "vm.wait(own, {}, {arguments})", Rust(node))
            }
            Exit::NoWord => f.write_str("vm.stop(Phase::BadProgram)"),
        }
    }
}

pub(super) fn constant(block: BlockId) -> String {
    match block {
        Module::TRUE => "TRUE".to_owned(),
        Module::FALSE => "FALSE".to_owned(),
        Module::CELL => "CELL".to_owned(),
        BlockId(number) => format!("b({number})"),
    }
}
