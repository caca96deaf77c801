/* ---- Words, and calls from C ---- */

/* Puts a thunk in `slot` that the next value overwrites, after which `node` is entered again. */
BLC_INLINE void blc_await(blc_vm *vm, blc_word *slot) {
    blc_word *result = BLC_AT(vm->next), *frame = vm->top - 2;
    frame[0] = *slot = (blc_word)vm->next;
    frame[1] = (blc_word)vm->node;
    result[0] = BLC_FORCED;
    result[1] = (blc_word)(vm->base - frame);
    vm->next += 3;
    vm->top = vm->base = frame;
}

/* The operand in `slot` is no box. Evaluates it if it is a thunk, and else packs its bits. */
BLC_API blc_ref blc_force(blc_vm *vm, blc_word *slot) {
    const blc_ref operand = *slot, header = BLC_HEADER(operand);
    if (header == BLC_INDIRECTION) {
        *slot = BLC_AT(operand)[1];
        return vm->node;
    }
    blc_await(vm, slot);
    if (header >= vm->thunks) return operand;
    *--vm->top = (blc_word)operand;
    return vm->pack;
}

/* The last constant of a program with exports. It gets the value of one. */
BLC_API BLC_BLOCK(blc_take_result) {
    const blc_ref header = BLC_HEADER(top[0]);
    BLC_UNUSED;
    if (header - BLC_TRUE < 2) vm->result = header == BLC_TRUE;
    else if (header - BLC_BYTE < 2) vm->result = BLC_NUMBER(BLC_AT(top[0]));
    else return blc_force(vm, top);
    return blc_stop(vm, BLOCADE_DONE);
}

BLC_API void blc_call(blc_vm *vm, blc_ref function, const uint32_t *arguments, size_t count) {
    blc_start(vm, vm->arena, 2 * vm->half * sizeof(blc_word));
    if (vm->status != BLOCADE_WORKING) return;
    vm->top = vm->bottom - 1;
    vm->node = vm->constants - 1;
    blc_await(vm, vm->top);
    while (count-- != 0) {
        blc_word *box = BLC_AT(vm->next);
        box[0] = BLC_WORD;
        box[1] = BLC_LOW(arguments[count]);
        box[2] = BLC_HIGH(arguments[count]);
        *--vm->top = (blc_word)vm->next;
        vm->next += 3;
    }
    vm->node = function;
}
