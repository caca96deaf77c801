/* ---- Running ---- */

/* Enters one object after another. Returns the steps that are left. */
BLC_APART unsigned blc_evaluate(blc_vm *vm, unsigned steps) {
    const uintptr_t headroom = vm->headroom * sizeof(blc_word);
    blc_block *const *blocks = vm->blocks;
    blc_ref node = vm->node;
    do {
        blc_word *made = BLC_AT(vm->next), *self = BLC_AT(node);
        if ((uintptr_t)made + headroom > (uintptr_t)vm->top) {
            blc_start_collection(vm);
            break;
        }
        if (node >= vm->constants) node = *self;
        node = BLC_READ(blc_block *, &blocks[node])(vm, self, vm->top, made);
        if (node == BLC_STOP) return steps - 1;
        vm->node = node;
    } while (--steps != 0);
    return steps;
}

BLC_API blocade_status blc_run(blc_vm *vm, unsigned steps) {
    if (vm->status == BLOCADE_OUTPUT) vm->status = BLOCADE_WORKING;
    while (vm->status == BLOCADE_WORKING && steps != 0) {
        steps = vm->scan != NULL ? blc_collect(vm, steps) : blc_evaluate(vm, steps);
    }
    return (blocade_status)vm->status;
}

/* The program has filled in its own part of `vm`, and is in `node`. */
BLC_API void blc_start(blc_vm *vm, blc_word *arena, size_t arena_bytes) {
    const size_t most = (blc_word)-1 - vm->constants - vm->headroom;
    vm->half = BLC_WORDS(arena_bytes) / 2 < most ? BLC_WORDS(arena_bytes) / 2 : most;
    vm->arena = arena;
    vm->result = 0;
    vm->peak = vm->serve = vm->byte = vm->unused = 0;
    vm->status = BLOCADE_OUT_OF_MEMORY;
    if (vm->half < BLC_HELD + 6 + vm->headroom) return;
    vm->status = BLOCADE_WORKING;
    vm->expected = BLC_EXPECT_OUTPUT;
    vm->other = arena + vm->half;
    vm->scan = NULL;
    blc_use_half(vm, arena, BLC_HELD + 3);
    vm->base = vm->bottom;
    arena[0] = BLC_INPUT;
    vm->top[0] = (blc_word)vm->next;
    vm->top[1] = BLC_PROBE;
    vm->top[2] = BLC_PROBE + 1;
    vm->bottom[BLC_REST_OF_OUTPUT] = vm->bottom[BLC_REST_OF_BYTE] = BLC_FALSE;
    vm->next += 3;
    blc_grant_room(vm);
}
