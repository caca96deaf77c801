/* ---- The collector: Cheney's algorithm, in steps. The program waits until it is done. ---- */

/* The room that the program gets until the next collection, if the arena has it. */
BLC_INLINE size_t blc_room_wanted(blc_vm *vm, size_t live) {
#ifdef BLOCADE_REPORT_PEAK
    if (vm->peak < live + live / 16 + vm->headroom) vm->peak = live + live / 16 + vm->headroom;
    if (vm->peak > vm->half) vm->peak = vm->half;
    return vm->peak - live;
#else
    /* On a computer, more would only miss the caches. */
    return BLC_WIDE ? 8 * live + 0x8000 + vm->headroom : vm->half;
#endif
}

BLC_INLINE void blc_grant_room(blc_vm *vm) {
    size_t room = (size_t)(vm->top - BLC_AT(vm->next)), wanted = blc_room_wanted(vm, vm->half - room);
    if (room < vm->headroom) vm->status = BLOCADE_OUT_OF_MEMORY;
    if (room > wanted) vm->next += room - wanted;
}

/* Makes `half` the one in use, with a stack of this many words. */
BLC_INLINE void blc_use_half(blc_vm *vm, blc_word *half, size_t stack_words) {
    vm->origin = (uintptr_t)half - vm->constants * sizeof(blc_word);
    vm->next = vm->constants;
    vm->top = half + vm->half - stack_words;
    vm->bottom = half + vm->half - BLC_HELD;
}

/* The stack is the one root, with `node` on top: the headroom has a word for that. */
BLC_INLINE void blc_start_collection(blc_vm *vm) {
    blc_word *half = vm->other, *end = vm->bottom + BLC_HELD;
    size_t framed = (size_t)(vm->bottom - vm->base);
    vm->top[-1] = (blc_word)vm->node;
    vm->roots = (size_t)(end - vm->top) + 1;
    vm->other = end - vm->half;
    blc_use_half(vm, half, vm->roots);
    vm->base = vm->bottom - framed;
    vm->scan = half;
}

/* Copies what the words from `scan` on refer to, up to `limit` or to the end of the copies. A header
 * looks like a constant, and is passed over as one. Returns how far it came. */
BLC_APART blc_word *blc_relocate(blc_vm *vm, blc_word *scan, const blc_word *limit) {
    const uintptr_t old_origin = (uintptr_t)vm->other - vm->constants * sizeof(blc_word);
    blc_word *made = BLC_AT(vm->next);
    for (; scan != made && scan < limit; scan++) {
        blc_word *old = (blc_word *)(old_origin + (uintptr_t)*scan * sizeof(blc_word));
        size_t words;
        if (*scan < vm->constants) {
            if (*scan < BLC_APPLY) scan += 2; /* Its fields are no references. */
            continue;
        }
        words = BLC_READ(uint16_t, &vm->sizes[old[0]]);
        if (words == 0) { /* It has become a constant, has moved, or is an indirection. */
            *scan = old[0] > BLC_MOVED ? old[0] : old[1];
            if (old[0] == BLC_INDIRECTION) scan--;
            continue;
        }
        made[0] = old[0];
        made[1] = old[1];
        made[2] = old[2];
        old[0] = BLC_MOVED;
        *scan = old[1] = (blc_word)vm->next;
        vm->next += words;
        while (--words > 2) made[words] = ((volatile blc_word *)old)[words];
        made = BLC_AT(vm->next);
    }
    return scan;
}

/* A step looks at one word, first of the stack and then of the copies. Returns the steps left. */
BLC_INLINE unsigned blc_collect(blc_vm *vm, unsigned steps) {
    blc_word *scan = vm->scan;
    size_t words = vm->roots != 0 ? vm->roots : (size_t)(vm->top - scan);
    if (words > steps) words = steps;
    if (vm->roots != 0) {
        blc_word *end = vm->top + vm->roots, *slot = end - words;
        vm->roots -= words;
        for (; slot != end; slot++) *slot = ((volatile blc_word *)vm->other)[slot - scan];
        blc_relocate(vm, end - words, end);
    } else if (scan != BLC_AT(vm->next)) {
        vm->scan = blc_relocate(vm, scan, scan + words);
        if (vm->scan < scan + words) words = (size_t)(vm->scan - scan);
    } else {
        vm->scan = NULL;
        vm->node = *vm->top++;
        blc_grant_room(vm);
        words = 1;
    }
    return steps - (unsigned)words;
}
