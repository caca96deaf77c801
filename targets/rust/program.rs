//! The Rust text of one program: its constants and blocks, the trait of its externs, and its exports.

use super::blocks::{self, TOP, constant};
use crate::ir::{BlockId, Module};
use crate::machine::Io;
use crate::program::{Interface, Signature};
use crate::targets::arena::{self, Layout};
use crate::targets::listing::{Listing, filled};

/// For items with the user's names, which need not follow Rust's conventions.
const ANY_NAMES: &str =
    "#[allow(dead_code, non_snake_case, unreachable_pub, clippy::all, clippy::pedantic)]";

/// What the runtime needs, beside it in the private module.
pub(super) fn private(module: &Module, interface: &Interface, io: Io) -> String {
    let Layout { large, thunks, headroom, sizes } = Layout::new(module, interface);
    let (mut code, mut entries) = (Listing::default(), Vec::new());
    for ((id, procedure), size) in module.own().zip(sizes) {
        // No step could build such a closure, so only a case names it. Its fields would not compile.
        if size > headroom {
            entries.push(format!("no_block: {size},"));
            continue;
        }
        entries.push(format!("{id}: {size},"));
        code.line(format_args!("\n// {}", procedure.code.block.signature()));
        code.nest(
            format_args!("fn {id}(vm: &mut Vm<'_>, own: &Window, stack: &[Slot]) -> Next"),
            |out| blocks::body(out, &arena::lower(module, procedure)),
        );
    }
    // A program with exports has one more constant.
    let more = (!interface.exports.is_empty()).then_some("take_result: 0,".to_owned());
    let constants = module.procedures.len() + more.iter().len();
    let tables = filled(entries.into_iter().chain(more));

    let optional = |it: Option<_>| it.map_or("None".into(), |it| format!("Some({})", constant(it)));
    let (main, is_bits) = (constant(module.roots.main), io == Io::Bits);
    let [pack, serve] = [module.roots.pack, module.roots.serve].map(optional);
    let most = interface.externs.iter().map(|it| it.parameters.len()).max().unwrap_or(0);
    format!(
        "\
// ---- The program. Its blocks are those that `blocade -t ir` prints. ----

const CONSTANTS: Ref = b({constants}); // The references below this one are headers.
const LARGE: Ref = b({large}); // The headers below this one have two fields at most.
const THUNKS: Ref = b({thunks}); // The headers from this one on are those of thunks.
const MAIN: Ref = {main};
const PACK: Option<Ref> = {pack}; // Makes a box of a list of bits.
const SERVE: Option<Ref> = {serve}; // Calls the extern that a request names.
const HEADROOM: usize = {headroom}; // The most words that one step takes.
const TOP: usize = {TOP};
const MOST_ARGUMENTS: usize = {most}; // Of an extern.
const IS_BITS: bool = {is_bits};

tables! {{
{tables}}}
{code}"
    )
}

/// `Machine::run`, which takes the externs if there are any.
pub(super) fn run(externs: &[Signature]) -> String {
    let mut out = Listing::default();
    out.nest("impl Machine<'_>", |out| {
        out.line("/// Does at most `steps` steps. A step runs one block of the program, looks at one part of");
        out.line("/// the output, or lets the collector look at one word.");
        if externs.is_empty() {
            return out.nest("pub fn run(&mut self, steps: usize) -> Status", |out| {
                out.line("self.advance(steps, |_, _| 0)");
            });
        }
        let run = "pub fn run<E: Externs + ?Sized>(&mut self, steps: usize, externs: &mut E) -> Status";
        out.nest(run, |out| {
            out.nest_until("self.advance(steps, |callee, arguments| match callee", "})", |out| {
                for (number, Signature { name, parameters }) in externs.iter().enumerate() {
                    let passed: String =
                        (0..parameters.len()).map(|place| format!(", arguments[{place}]")).collect();
                    out.line(format_args!("{number} => <E as Externs>::{name}(externs{passed}),"));
                }
                out.line("_ => 0,");
            });
        });
    });
    if !externs.is_empty() {
        out.line(format_args!(
            "\n/// The functions that the program calls, in its order and once each.\n{ANY_NAMES}"
        ));
        out.nest("pub trait Externs", |out| {
            for Signature { name, parameters } in externs {
                out.line("/// An `extern` of the program.");
                out.line(format_args!("fn {name}(&mut self{}) -> u32;", declared(parameters)));
            }
        });
    }
    out.to_string()
}

/// A function outside the private module, where its name can clash with none of ours.
pub(super) fn export(
    Signature { name, parameters }: &Signature,
    BlockId(block): BlockId,
) -> String {
    let (declared, passed) = (declared(parameters), parameters.join(", "));
    format!(
        "
/// An `export` of the program, for which `machine` starts anew. True is 1, and false 0.
{ANY_NAMES}
#[rustfmt::skip]
pub fn {name}(machine: &mut Machine<'_>, steps: usize{declared}) -> Result<u32, Error> {{
    machine.start_call({block}, &[{passed}]).resume(steps)
}}
"
    )
}

fn declared(parameters: &[String]) -> String {
    parameters.iter().map(|name| format!(", {name}: u32")).collect()
}
