//! Spells [statements](Statement) in C.

use std::fmt::{self, Display, Formatter};

use crate::ir::{BlockId, Module, Shape};
use crate::targets::arena::{Exit, Expression, Location, Statement, Test};
use crate::targets::listing::Listing;
use crate::word::{Operation, Width};

/// An item of the program with this name, as C.
#[derive(Clone, Copy)]
struct C<'a, T>(&'a str, &'a T);

pub(super) fn write(out: &mut Listing, name: &str, statements: &[Statement]) {
    for statement in statements {
        match statement {
            Statement::Comment(text) => out.line(format_args!("/* {text} */")),
            Statement::Reference(local, value) => {
                out.line(format_args!("const blc_ref {local} = {};", C(name, value)))
            }
            Statement::Number(local, value) => {
                out.line(format_args!("const uint32_t {local} = {};", C(name, value)))
            }
            Statement::Store(stores) => {
                let stores = stores.iter().map(|(at, value)| {
                    let is_word = matches!(
                        value,
                        Expression::Load(_)
                            | Expression::Header(_)
                            | Expression::Low(_)
                            | Expression::High(_)
                    );
                    let cast = if is_word { "" } else { "(blc_word)" };
                    format!("{} = {cast}{};", C(name, at), C(name, value))
                });
                out.line(stores.collect::<Vec<_>>().join(" "));
            }
            Statement::Allocate(words) => out.line(format_args!("vm->next = next + {words};")),
            Statement::Pop(words @ 0..) => out.line(format_args!("vm->top = top + {words};")),
            Statement::Pop(words) => out.line(format_args!("vm->top = top - {};", -words)),
            Statement::If(test, body) => match &body[..] {
                [Statement::Exit(exit)] => {
                    out.line(format_args!("if ({}) return {};", C(name, test), C(name, exit)))
                }
                _ => out.nest(format_args!("if ({})", C(name, test)), |out| write(out, name, body)),
            },
            Statement::Exit(exit) => out.line(format_args!("return {};", C(name, exit))),
        }
    }
}

impl Display for C<'_, Location> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.1 {
            Location::Stack(word) => write!(f, "top[{word}]"),
            Location::Own(word) => write!(f, "self[{word}]"),
            Location::Made(word) => write!(f, "made[{word}]"),
            Location::Field(object, word) => write!(f, "BLC_AT({})[{word}]", C(self.0, &**object)),
        }
    }
}

impl Display for C<'_, Expression> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let c = |inner| C::<Expression>(self.0, inner);
        match self.1 {
            Expression::Local(name) => f.write_str(name),
            Expression::Load(location) => C(self.0, location).fmt(f),
            Expression::Header(Shape::Closure(block)) => f.write_str(&constant(*block)),
            Expression::Header(Shape::Number(Width::Byte)) => f.write_str("BLC_BYTE"),
            Expression::Header(Shape::Number(Width::Word)) => f.write_str("BLC_WORD"),
            Expression::HeaderOf(object) => write!(f, "BLC_HEADER({})", c(object)),
            Expression::Itself => f.write_str("vm->node"),
            Expression::Next => f.write_str("vm->next"),
            Expression::New(0) => f.write_str("next"),
            Expression::New(offset) => write!(f, "(next + {offset})"),
            Expression::Truth(test) => write!(f, "BLC_TRUTH({})", c(test)),
            Expression::Low(number) => write!(f, "BLC_LOW({})", c(number)),
            Expression::High(number) => write!(f, "BLC_HIGH({})", c(number)),
            Expression::Number(value) => write!(f, "{value}u"),
            Expression::Unbox(slot) => write!(f, "BLC_NUMBER(BLC_AT({}))", C(self.0, slot)),
            Expression::Apply(operation, operands) => match (operator(*operation), &**operands) {
                (Some(operator), [a, b]) => write!(f, "{} {operator} {}", c(a), c(b)),
                (None, [a, b]) => write!(f, "blc_{operation}({}, {})", c(a), c(b)),
            },
            Expression::Select(parts) => {
                write!(f, "{} ? {} : {}", c(&parts[0]), c(&parts[1]), c(&parts[2]))
            }
            Expression::Call(function, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(|it| c(it).to_string()).collect();
                write!(f, "{}_extern{function}({})", self.0, arguments.join(", "))
            }
        }
    }
}

impl Display for C<'_, Test> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.1 {
            Test::FewerThan(1) => f.write_str("top == vm->base"),
            Test::FewerThan(count) => write!(f, "top + {count} > vm->base"),
            Test::Exactly(count) => write!(f, "top + {count} == vm->base"),
            Test::Is(header, block) => write!(f, "{} == {}", C(self.0, header), constant(*block)),
            Test::StandsIn(header) => write!(f, "{} <= BLC_WORD", C(self.0, header)),
            Test::NoBox(slot) => write!(f, "!BLC_IS_BOX({})", C(self.0, slot)),
            Test::Boxes(slots) => {
                let tests: Vec<_> =
                    slots.iter().map(|it| format!("BLC_IS_BOX({})", C(self.0, it))).collect();
                f.write_str(&tests.join(" && "))
            }
            Test::Holds(test) => C(self.0, test).fmt(f),
        }
    }
}

impl Display for C<'_, Exit> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self.1 {
            Exit::Enter(node) => C(self.0, node).fmt(f),
            Exit::TooFew { unused: 0 } => f.write_str("blc_too_few(vm, self)"),
            Exit::TooFew { unused } => write!(f, "vm->unused = {unused:#x}, blc_too_few(vm, self)"),
            Exit::Pair([head, tail]) => {
                write!(f, "blc_pair(vm, self, {}, {})", C(self.0, head), C(self.0, tail))
            }
            Exit::Simplify(slot) => write!(f, "blc_simplify(vm, &{})", C(self.0, slot)),
            Exit::Force(slot) => write!(f, "blc_force(vm, &{})", C(self.0, slot)),
            Exit::Return(object) => write!(f, "blc_return(vm, &{})", C(self.0, object)),
            Exit::Wait { node, arguments } => {
                write!(f, "blc_wait(vm, self, top - {}, {})", arguments + 1, C(self.0, node))
            }
            Exit::NoWord => f.write_str("blc_stop(vm, BLOCADE_BAD_PROGRAM)"),
        }
    }
}

/// That of C, if it is defined for all operands.
fn operator(operation: Operation) -> Option<&'static str> {
    use Operation::{Add, And, Eq, Lt, Mul, Or, Sub, Xor};
    let operators = [
        (Add, "+"),
        (Sub, "-"),
        (Mul, "*"),
        (And, "&"),
        (Or, "|"),
        (Xor, "^"),
        (Eq, "=="),
        (Lt, "<"),
    ];
    operators.into_iter().find(|it| it.0 == operation).map(|it| it.1)
}

pub(super) fn constant(block: BlockId) -> String {
    match block {
        Module::TRUE => "BLC_TRUE".to_owned(),
        Module::FALSE => "BLC_FALSE".to_owned(),
        Module::CELL => "BLC_CELL".to_owned(),
        BlockId(number) => format!("BLC_B({number})"),
    }
}
