/* ---- The runtime's own blocks, and what all blocks call ---- */

/* `thunk` waits for `node` applied to the new arguments, which leave a word free above the old. */
BLC_API blc_ref blc_wait(blc_vm *vm, blc_word *thunk, blc_word *top, blc_ref node) {
    blc_word *frame = vm->top - 1;
    if (vm->top != vm->base || vm->base == vm->bottom) {
        *frame = (blc_word)vm->node;
        thunk[0] = BLC_BUSY;
        thunk[1] = (blc_word)(vm->base - frame);
        vm->base = frame;
        vm->top = top;
        return node;
    }
    /* Both thunks get the same value, so a loop of tail calls needs only one frame. */
    thunk[0] = BLC_INDIRECTION;
    thunk[1] = frame[1];
    vm->top = top + 1;
    /* Without `volatile`, compilers turn such a loop into a call of memmove. */
    for (; frame != top; frame--) *frame = ((volatile blc_word *)frame)[-1];
    return node;
}

BLC_INLINE blc_ref blc_open_cell(blc_vm *vm, blc_ref head, blc_ref tail, blc_word *top) {
    const blc_ref selector = top[0];
    top[0] = (blc_word)tail;
    top[-1] = (blc_word)head;
    vm->top = top - 1;
    return selector;
}

/* The function that was entered lacks arguments. With none, it is the value of the thunk that waits. */
BLC_API blc_ref blc_too_few(blc_vm *vm, blc_word *self) {
    blc_word *thunk, *top = vm->top;
    blc_ref node = vm->node, header = node, waiting;
    if (vm->base == vm->bottom) return blc_stop(vm, BLOCADE_BAD_PROGRAM);
    if (top != vm->base) {
        top[-1] = (blc_word)node;
        vm->top = top - 1;
        return BLC_SUSPEND;
    }
    vm->unused = 0;
    thunk = BLC_AT(*top++);
    waiting = thunk[0];
    vm->base += thunk[1];
    if (node < vm->constants) {
        thunk[0] = (blc_word)node;
    } else if ((header = self[0]) < vm->large) {
        thunk[0] = (blc_word)header;
        thunk[1] = self[1];
        thunk[2] = self[2];
    } else {
        thunk[0] = BLC_INDIRECTION;
        thunk[1] = (blc_word)node;
    }
    if (waiting == BLC_FORCED) node = *top++;
    else if (header == BLC_CELL && top != vm->base) return blc_open_cell(vm, self[1], self[2], top);
    vm->top = top;
    return node;
}

/* Enters a new function or number, with a short cut where that saves a step. */
BLC_API blc_ref blc_return(blc_vm *vm, blc_word *value) {
    vm->node = BLC_REF(value);
    if (vm->top == vm->base) return blc_too_few(vm, value);
    return value[0] == BLC_CELL ? blc_open_cell(vm, value[1], value[2], vm->top) : vm->node;
}

/* Makes one value of such a function and its arguments, by one argument a step. */
BLC_API BLC_BLOCK(blc_suspend) {
    BLC_UNUSED;
    made[0] = BLC_APPLY;
    made[1] = top[0];
    made[2] = (vm->unused & 1) != 0 ? (blc_word)BLC_FALSE : top[1];
    vm->unused >>= 1;
    vm->node = vm->next;
    vm->next += 3;
    vm->top = top + 2;
    return blc_too_few(vm, made);
}

BLC_API BLC_BLOCK(blc_apply) {
    BLC_UNUSED;
    top[-1] = self[2];
    vm->top = top - 1;
    return self[1];
}

BLC_API BLC_BLOCK(blc_indirection) {
    BLC_UNUSED;
    return self[1];
}

BLC_API BLC_BLOCK(blc_unread) {
    BLC_UNUSED;
    vm->unread = self;
    return blc_stop(vm, BLOCADE_NEEDS_INPUT);
}

BLC_API BLC_BLOCK(blc_true) {
    BLC_UNUSED;
    if (top + 2 > vm->base) return blc_too_few(vm, self);
    vm->top = top + 2;
    return top[0];
}

BLC_API BLC_BLOCK(blc_false) {
    BLC_UNUSED;
    if (top + 2 > vm->base) {
        vm->unused = 1;
        return blc_too_few(vm, self);
    }
    vm->top = top + 2;
    return top[1];
}

BLC_API BLC_BLOCK(blc_cell) {
    BLC_UNUSED;
    return top == vm->base ? blc_too_few(vm, self) : blc_open_cell(vm, self[1], self[2], top);
}

/* The same for a cell whose block knows its head or its tail. */
BLC_API blc_ref blc_pair(blc_vm *vm, blc_word *self, blc_ref head, blc_ref tail) {
    return vm->top == vm->base ? blc_too_few(vm, self) : blc_open_cell(vm, head, tail, vm->top);
}

/* Overwrites a number with the first cell of its list. */
BLC_INLINE void blc_expand(blc_vm *vm, blc_word *list) {
    blc_word *tail = BLC_AT(vm->next);
    uint32_t bits = BLC_NUMBER(list), rest = bits << 1 | (list[0] != BLC_BITS);
    if (list[0] == BLC_BYTE) bits <<= 24, rest <<= 24;
    tail[0] = rest << 1 != 0 ? BLC_BITS : BLC_FALSE;
    tail[1] = BLC_LOW(rest);
    tail[2] = BLC_HIGH(rest);
    list[0] = BLC_CELL;
    list[1] = (blc_word)(BLC_TRUE + (bits >> 31));
    list[2] = (blc_word)vm->next;
    vm->next += 3;
}

/* A block has tested `slot`, whose header is at most BLC_WORD. It runs again after this. */
BLC_API blc_ref blc_simplify(blc_vm *vm, blc_word *slot) {
    blc_word *object = BLC_AT(*slot);
    if (object[0] == BLC_INPUT) return blc_unread(vm, object, NULL, NULL);
    if (object[0] == BLC_INDIRECTION) *slot = object[1];
    else blc_expand(vm, object);
    return vm->node;
}
