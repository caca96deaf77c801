/* ---- Input and output ----
 *
 * To see what a value is, the reader applies it to two probes. A zero comes to the first, a one or
 * an empty list to the second, and a cell to the first with three arguments.
 */

/* Makes `value` the next that the reader looks at. */
BLC_INLINE blc_ref blc_look_at(blc_vm *vm, blc_ref value) {
    vm->top = vm->bottom - 1;
    *vm->top = (blc_word)value;
    return vm->node = BLC_INSPECT;
}

/* Makes `value` the next to enter, with the probes for its arguments. */
BLC_INLINE blc_ref blc_apply_to_probes(blc_vm *vm, blc_ref value) {
    blc_word *top = vm->top = vm->bottom - 2;
    top[0] = BLC_PROBE;
    top[1] = BLC_PROBE + 1;
    return vm->node = value;
}

/* Looks at a held word, which the reader lets go of. */
BLC_INLINE blc_ref blc_look_at_held(blc_vm *vm, unsigned which) {
    blc_ref held = vm->bottom[which];
    vm->bottom[which] = BLC_FALSE;
    return blc_look_at(vm, held);
}

BLC_INLINE blc_ref blc_take_cell(blc_vm *vm, blc_ref head, blc_word tail) {
    if (vm->expected == BLC_EXPECT_OUTPUT) {
        if (BLC_HEADER(head) == BLC_BYTE && vm->io == BLOCADE_BYTES) {
            vm->byte = (unsigned)BLC_AT(head)[1];
            if (BLC_HEADER(tail) >= vm->large) blc_apply_to_probes(vm, tail);
            else blc_look_at(vm, tail);
            return blc_stop(vm, BLOCADE_OUTPUT);
        }
        vm->bottom[BLC_REST_OF_OUTPUT] = tail;
        /* A digit is a byte of which all but the last bit are known. */
        vm->byte = vm->io == BLOCADE_BITS ? (0x100 | '0') >> 1 : 1;
        vm->expected = vm->io == BLOCADE_BITS ? BLC_EXPECT_BIT : BLC_EXPECT_BYTE;
    } else if (vm->expected == BLC_EXPECT_BYTE && vm->byte < 0x100) {
        vm->bottom[BLC_REST_OF_BYTE] = tail;
        vm->expected = BLC_EXPECT_BIT;
    } else {
        return blc_stop(vm, BLOCADE_BAD_PROGRAM);
    }
    return blc_look_at(vm, head);
}

/* The value is a bit, or the end of a list. */
BLC_INLINE blc_ref blc_take_bit(blc_vm *vm, unsigned bit) {
    const unsigned expected = vm->expected;
    if (expected == BLC_EXPECT_BIT) {
        vm->byte = vm->byte << 1 | bit;
        vm->expected = BLC_EXPECT_BYTE;
        return blc_look_at_held(vm, BLC_REST_OF_BYTE); /* In a digit, that is the empty list. */
    }
    if (bit == 0) return blc_stop(vm, BLOCADE_BAD_PROGRAM);
    vm->expected = BLC_EXPECT_OUTPUT;
    blc_look_at_held(vm, BLC_REST_OF_OUTPUT);
    if (expected == BLC_EXPECT_OUTPUT) return blc_stop(vm, BLOCADE_DONE);
    if (vm->byte >= 0x100) return blc_stop(vm, BLOCADE_OUTPUT);
    if (vm->byte != 1 || vm->serve == 0) return blc_stop(vm, BLOCADE_BAD_PROGRAM);
    /* An empty byte: the tail is a request, and serving it gives the rest of the output. */
    vm->top[-2] = vm->top[0];
    vm->top[-1] = BLC_PROBE;
    vm->top[0] = BLC_PROBE + 1;
    vm->top -= 2;
    return vm->serve;
}

/* Takes as much of a byte as is evaluated, and returns the rest. */
BLC_INLINE blc_ref blc_take_ready_bits(blc_vm *vm, blc_ref list) {
    unsigned byte = vm->byte;
    while (BLC_HEADER(list) == BLC_CELL && byte < 0x100) {
        blc_ref bit = BLC_HEADER(BLC_AT(list)[1]) - BLC_TRUE;
        if (bit > 1) break;
        byte = byte << 1 | (unsigned)bit;
        list = BLC_AT(list)[2];
    }
    vm->byte = byte;
    return list;
}

BLC_API BLC_BLOCK(blc_inspect) {
    blc_ref value = vm->expected == BLC_EXPECT_BYTE ? blc_take_ready_bits(vm, top[0]) : top[0];
    blc_ref header = BLC_HEADER(value);
    BLC_UNUSED;
    if (header - BLC_TRUE < 2) return blc_take_bit(vm, (unsigned)header - BLC_TRUE);
    if (header == BLC_CELL) return blc_take_cell(vm, BLC_AT(value)[1], BLC_AT(value)[2]);
    if (header == BLC_INPUT) return blc_unread(vm, BLC_AT(value), NULL, NULL);
    return blc_apply_to_probes(vm, value);
}

/* A number that is applied becomes a list, unless it is a byte that the reader is probing. */
BLC_API BLC_BLOCK(blc_bits) {
    if (top + 2 == vm->bottom && top[0] == BLC_PROBE && vm->base == vm->bottom &&
        self[0] == BLC_BYTE && vm->expected == BLC_EXPECT_BYTE && vm->byte == 1) {
        vm->byte = 0x100 | (unsigned)self[1];
        return blc_take_bit(vm, 1);
    }
    if (top != vm->base) blc_expand(vm, self);
    return blc_cell(vm, self, top, made);
}

BLC_API BLC_BLOCK(blc_probe) {
    const blc_ref probe = BLC_HEADER(vm->node) - BLC_PROBE;
    BLC_UNUSED;
    if (vm->base != vm->bottom) return blc_too_few(vm, self);
    if (top == vm->bottom) return blc_take_bit(vm, (unsigned)probe);
    if (top + 3 == vm->bottom && probe == 0) return blc_take_cell(vm, top[0], top[1]);
    return blc_stop(vm, BLOCADE_BAD_PROGRAM);
}

BLC_API int blc_input(blc_vm *vm, int byte) {
    blc_word *list, *made;
    if (vm->status != BLOCADE_NEEDS_INPUT) return 0;
    vm->status = BLOCADE_WORKING;
    list = vm->unread;
    made = BLC_AT(vm->next);
    list[0] = byte < 0 ? BLC_FALSE : BLC_CELL;
    list[1] = (blc_word)(vm->io == BLOCADE_BITS ? BLC_TRUE + ((unsigned)byte & 1) : vm->next + 3);
    list[2] = (blc_word)vm->next;
    made[0] = BLC_INPUT;
    made[3] = BLC_BYTE;
    made[4] = (uint8_t)byte;
    made[5] = 0;
    vm->next += 6;
    return 1;
}
