//! The C text of one program: a function for each block, its tables, its start and its exports.

use super::blocks::{self, constant};
use crate::ir::{BlockId, Module};
use crate::machine::Io;
use crate::program::{Interface, Signature};
use crate::targets::arena::{self, Layout};
use crate::targets::c::hosted;
use crate::targets::listing::{Listing, filled};

pub(super) fn text(module: &Module, interface: &Interface, name: &str, io: Io) -> String {
    let mut code = Listing::default();
    interface.externs.iter().enumerate().for_each(|it| declare_extern(&mut code, name, it));
    for (id, procedure) in module.own() {
        code.line(format_args!("\n/* {} */", procedure.code.block.signature()));
        code.nest(format_args!("static BLC_BLOCK({name}_{id})"), |out| {
            out.line("BLC_UNUSED;");
            blocks::write(out, name, &arena::lower(module, procedure));
        });
    }
    let Layout { large, thunks, headroom, sizes } = Layout::new(module, interface);
    // A program with exports has one more constant.
    let more = (!interface.exports.is_empty()).then_some("blc_take_result,".to_owned());
    let constants = module.procedures.len() + more.iter().len();
    let sizes =
        filled(sizes.iter().chain(more.as_ref().map(|_| &0)).map(|size| format!("{size},")));
    let blocks = filled(module.own().map(|(id, _)| format!("{name}_{id},")).chain(more));

    let (roots, io) = (&module.roots, hosted::mode(io));
    let main = constant(roots.main);
    let pack = roots
        .pack
        .map(|it| format!("    vm->thunks = BLC_B({thunks});\n    vm->pack = {};\n", constant(it)));
    let serve = roots.serve.map(|it| format!("    vm->serve = {};\n", constant(it)));
    let for_words = pack.unwrap_or_default() + &serve.unwrap_or_default();
    let exports = interface.exports.iter().zip(&roots.exports);
    let exports: String =
        exports.map(|((signature, _), &block)| export(signature, block)).collect();
    format!(
        "\
/* ---- The program. Its blocks are those that `blocade -t ir` prints. ---- */
{code}
static blc_block *const {name}_blocks[] BLC_IN_FLASH = {{
    BLC_BUILT_IN_BLOCKS,
{blocks}}};

static const uint16_t {name}_sizes[] BLC_IN_FLASH = {{
    BLC_BUILT_IN_SIZES,
{sizes}}};

/* Starts a run, or starts again. The arena must last as long as the run, and need not be cleared. */
BLC_INLINE void {name}_init(blc_vm *vm, blc_word *arena, size_t arena_bytes) {{
    vm->blocks = {name}_blocks;
    vm->sizes = {name}_sizes;
    vm->constants = BLC_B({constants});
    vm->large = BLC_B({large});
    vm->headroom = {headroom};
    vm->io = {io};
    vm->node = {main};
    blc_start(vm, arena, arena_bytes);
{for_words}}}
{exports}"
    )
}

/// The blocks call it by another name, which none of their locals can hide.
fn declare_extern(out: &mut Listing, program: &str, (number, signature): (usize, &Signature)) {
    let list = |names: &[String]| match names {
        [] => "void".to_owned(),
        _ => format!("uint32_t {}", names.join(", uint32_t ")),
    };
    let Signature { name, parameters } = signature;
    let own: Vec<_> = (0..parameters.len()).map(|place| format!("blc_{place}")).collect();
    out.line(format_args!("\nBLC_SUPPLIED uint32_t {name}({});", list(parameters)));
    out.nest(format_args!("BLC_INLINE uint32_t {program}_extern{number}({})", list(&own)), |out| {
        out.line(format_args!("return {name}({});", own.join(", ")));
    });
}

fn export(Signature { name, parameters }: &Signature, block: BlockId) -> String {
    let declared: String = parameters.iter().map(|it| format!(", uint32_t {it}")).collect();
    let passed: String = parameters.iter().map(|it| format!("{it}, ")).collect();
    let (block, count) = (constant(block), parameters.len());
    format!(
        "
/* Starts anew in the arena of a vm of this program. After BLOCADE_DONE, blc_result has the value. */
BLC_INLINE blocade_status {name}(blc_vm *blc_machine, unsigned blc_steps{declared}) {{
    const uint32_t blc_arguments[] = {{{passed}0}};
    blc_call(blc_machine, {block}, blc_arguments, {count});
    return blc_run(blc_machine, blc_steps);
}}
"
    )
}
