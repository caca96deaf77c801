//! The C text of one program: a function for each block, its tables, and its start.

use super::blocks::procedure;
use crate::ir::Module;
use crate::machine::Io;
use crate::targets::arena::Layout;
use crate::targets::c::hosted;
use crate::targets::listing::{Listing, filled};

pub(super) fn text(module: &Module, name: &str, io: Io) -> String {
    let Layout { large, headroom, sizes } = Layout::new(module);
    let sizes = filled(sizes.iter().map(|size| format!("{size},")));
    let blocks = filled(module.own().map(|(id, _)| format!("{name}_{id},")));
    let mut code = Listing::default();
    module.own().for_each(|(id, it)| procedure(&mut code, module, name, id, it));
    let (entry, constants, io) = (module.entry.0, module.procedures.len(), hosted::mode(io));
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
static inline void {name}_init(blc_vm *vm, blc_word *arena, size_t arena_bytes) {{
    vm->blocks = {name}_blocks;
    vm->sizes = {name}_sizes;
    vm->constants = BLC_B({constants});
    vm->large = BLC_B({large});
    vm->headroom = {headroom};
    vm->io = {io};
    vm->node = BLC_B({entry});
    blc_start(vm, arena, arena_bytes);
}}
"
    )
}
