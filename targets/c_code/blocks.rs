//! The C function of one procedure.
//!
//! ```text
//! b7 = function [c0] (p0)     if (top == vm->base) return blc_too_few(vm, self);
//!   n0 = b9[c0, p0]           made[0] = BLC_B(9); made[1] = self[1]; made[2] = top[0];
//!   c0 n0                     node = self[1];
//!                             top[0] = next;
//!                             vm->next = next + 3;
//!                             return node;
//! ```

use crate::ir::{Block, BlockId, DecisionTree, Module, Operand, Procedure};
use crate::targets::arena::{self, Ending, Plan};
use crate::targets::listing::Listing;

pub(super) fn procedure(
    out: &mut Listing,
    module: &Module,
    name: &str,
    id: BlockId,
    it: &Procedure,
) {
    let Procedure { code, partials } = it;
    let (arity, unused) = (code.block.arity, code.block.unused_parameters());
    out.line(format_args!("\n/* {} */", code.block.signature()));
    out.nest(format_args!("static BLC_BLOCK({name}_{id})"), |out| {
        out.line("BLC_UNUSED;");
        if let Some(pair) = arena::as_pair(it) {
            let [head, tail] = pair.map(|part| location(&code.block, part));
            return out.line(format_args!("return blc_pair(vm, self, {head}, {tail});"));
        }
        let too_few = match arity {
            1 => "if (top == vm->base)".to_owned(),
            _ => format!("if (top + {arity} > vm->base)"),
        };
        if arity > 0 && partials.is_empty() && unused == 0 {
            out.line(format_args!("{too_few} return blc_too_few(vm, self);"));
        } else if arity > 0 {
            out.nest(too_few, |out| {
                for partial in partials {
                    let has = format_args!("if (top + {} == vm->base)", partial.block.arity);
                    out.nest(has, |out| tree(out, module, partial));
                }
                if unused != 0 {
                    out.line(format_args!("vm->unused = {unused:#x};"));
                }
                out.line("return blc_too_few(vm, self);");
            });
        }
        tree(out, module, code);
    });
}

fn tree(out: &mut Listing, module: &Module, DecisionTree { block, cases }: &DecisionTree) {
    if !cases.is_empty() {
        let (head, header) = (location(block, block.head), local(block, block.head) + "_header");
        out.line(format_args!("const blc_ref {header} = BLC_HEADER({head});"));
        for (callee, case) in cases {
            let test = format_args!("if ({header} == {})", constant(*callee));
            out.nest(test, |out| tree(out, module, case));
        }
        out.line(format_args!("if ({header} <= BLC_WORD) return blc_simplify(vm, &{head});"));
    }
    statements(out, block, &Plan::new(module, block));
}

fn statements(out: &mut Listing, block: &Block, plan: &Plan) {
    let value = |operand| match (operand, block.as_field(operand)) {
        _ if plan.saved.contains(&operand) => local(block, operand),
        (Operand::New(number), _) => match plan.offsets[number as usize] {
            0 => "(blc_word)next".to_owned(),
            offset => format!("(blc_word)(next + {offset})"),
        },
        (Operand::Fetched(_), Some((closure, field))) if closure != Operand::Itself => {
            format!("{}_object[{}]", local(block, closure), field + 1)
        }
        _ => location(block, operand),
    };
    out.line(format_args!("/* {} */", block.lines().join("; ")));
    if plan.words > 0 {
        out.line("const blc_ref next = vm->next;");
    }
    for &closure in &plan.opened {
        let (name, at) = (local(block, closure), location(block, closure));
        out.line(format_args!("const blc_word *{name}_object = BLC_AT({at});"));
    }
    for &operand in &plan.saved {
        let (name, at) = (local(block, operand), location(block, operand));
        out.line(format_args!("const blc_word {name} = {at};"));
    }
    if let Some(truth_value) = block.becomes {
        out.line(format_args!("self[0] = {};", constant(truth_value)));
    }
    for (number, closure) in block.closures.iter().enumerate() {
        let (object, start) = plan.offsets.get(number).map_or(("self", 0), |&at| ("made", at));
        let words = arena::image(block, closure).map(value).zip(start..);
        let stores = words.map(|(word, at)| format!("{object}[{at}] = {word};"));
        out.line(stores.collect::<Vec<_>>().join(" "));
    }
    if matches!(plan.ending, Ending::Call | Ending::Wait) {
        out.line(format_args!("const blc_ref node = {};", value(block.head)));
    }
    for &(slot, operand) in &plan.moves {
        out.line(format_args!("top[{slot}] = {};", value(operand)));
    }
    if plan.words > 0 {
        out.line(format_args!("vm->next = next + {};", plan.words));
    }
    match plan.popped {
        _ if plan.ending == Ending::Wait => {}
        0 => {}
        popped @ 1.. => out.line(format_args!("vm->top = top + {popped};")),
        popped => out.line(format_args!("vm->top = top - {};", -popped)),
    }
    out.line(match plan.ending {
        Ending::Call => "return node;".to_owned(),
        Ending::Return(offset) => format!("return blc_return(vm, made + {offset});"),
        Ending::Wait => format!("return blc_wait(vm, self, top - {}, node);", 1 - plan.popped),
        Ending::Constant(value) => format!("return self[0] = {};", constant(value)),
        Ending::InPlace => "return blc_return(vm, self);".to_owned(),
    });
}

fn constant(block: BlockId) -> String {
    match block {
        Module::TRUE => "BLC_TRUE".to_owned(),
        Module::FALSE => "BLC_FALSE".to_owned(),
        Module::CELL => "BLC_CELL".to_owned(),
        BlockId(number) => format!("BLC_B({number})"),
    }
}

/// Where an operand is before its block runs.
fn location(block: &Block, operand: Operand) -> String {
    match (operand, block.as_field(operand)) {
        (Operand::Parameter(number), _) => format!("top[{number}]"),
        (Operand::Constant(block), _) => constant(block),
        (_, Some((Operand::Itself, field))) => format!("self[{}]", field + 1),
        (_, Some((closure, field))) => {
            format!("BLC_AT({})[{}]", location(block, closure), field + 1)
        }
        (_, None) => "(blc_word)vm->node".to_owned(),
    }
}

fn local(block: &Block, operand: Operand) -> String {
    block.name(operand).replace('.', "_")
}
