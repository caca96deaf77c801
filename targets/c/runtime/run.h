/* ---- Loading and running ---- */

/* A larger cache would gain little, and take long to clear. */
#define BLOCADE_MAX_CACHE_SLOTS 8192u

static inline void blocade_start_loading(blocade_vm *vm) {
    vm->state = BLOCADE_LOADING;
    vm->unused = BLOCADE_FIRST_ENTRY;
    vm->cursor = 8 * BLOCADE_HEADER_BYTES;
    vm->pending = 0;
}

/* Gives each entry its cell, and checks its tokens so that later steps need not. Returns 0 if the
 * program is not BLoC in this encoding. */
static inline int blocade_load(blocade_vm *vm) {
    blocade_token token;
    if (vm->pending == 0) {
        unsigned padding = (unsigned)(0 - vm->cursor) & 7;
        vm->cursor += padding;
        if (blocade_fetch(vm, (vm->cursor >> 3) - 1) & ((1u << padding) - 1)) return 0;
        if (vm->unused - 1 == vm->root) {
            if (vm->cursor != 8 * vm->size) return 0;
            blocade_start_scan(vm, blocade_go_to(vm, vm->root));
        } else {
            blocade_new_closure(vm, vm->cursor, BLOCADE_NONE);
            vm->pending = 1;
        }
        return 1;
    }
    token = blocade_skip(vm);
    if (vm->cursor > 8 * vm->size) return 0;
    if (token == BLOCADE_REFERENCE) {
        return vm->number >= BLOCADE_FIRST_ENTRY && vm->number < vm->root;
    }
    if (vm->pending > BLOCADE_MAX_INDEX ||
        (token == BLOCADE_VARIABLE && vm->number > BLOCADE_MAX_INDEX)) {
        vm->state = BLOCADE_OUT_OF_MEMORY;
    }
    return 1;
}

/* Applies the program to its input, once the first scan has found it closed. */
static inline void blocade_start_program(blocade_vm *vm) {
    vm->state = BLOCADE_EVALUATING;
    if (vm->wanted != 0) vm->state = BLOCADE_BAD_PROGRAM;
    vm->code = vm->subject;
    vm->most_frames = 0;
    blocade_probe(vm, BLOCADE_NONE);
    blocade_push(vm, blocade_new_closure(vm, BLOCADE_CODE_INPUT, BLOCADE_NONE));
}

/* Returns whether a subject is ready for blocade_capture. */
static inline int blocade_step(blocade_vm *vm) {
    if (vm->state == BLOCADE_EVALUATING) return blocade_evaluate(vm);
    if (vm->state == BLOCADE_ENTERING) {
        blocade_position code = vm->code = blocade_go_to(vm, vm->scope);
        if (code >= BLOCADE_CODE_ZERO) {
            blocade_enter(vm);
        } else if (code == BLOCADE_CODE_INPUT) {
            vm->state = BLOCADE_NEEDS_INPUT;
        } else if (code == BLOCADE_CODE_BUSY ||
                   !blocade_take_answer(vm, code == BLOCADE_CODE_SECOND)) {
            vm->state = BLOCADE_BAD_PROGRAM;
        }
    } else if (vm->state == BLOCADE_SCANNING) {
        if (vm->pending != 0) {
            blocade_scan(vm);
        } else if (vm->frames != BLOCADE_NONE) {
            blocade_resume(vm);
        } else if (vm->code == 0) { /* This was the first scan. */
            blocade_start_program(vm);
        } else {
            blocade_remember(vm);
            return 1;
        }
    } else if (vm->state == BLOCADE_SKIPPING) {
        if (vm->pending != 0) blocade_skip(vm);
        else if (vm->window != 0 && blocade_recall(vm)) return 1;
        else blocade_examine(vm);
    } else if (!blocade_load(vm)) {
        /* Try once more, in the earlier encoding. */
        blocade_start_loading(vm);
        if (vm->legacy++) vm->state = BLOCADE_BAD_PROGRAM;
    }
    return 0;
}

static inline blocade_status blocade_run(blocade_vm *vm, unsigned steps) {
    if (vm->state == BLOCADE_OUTPUT) vm->state = BLOCADE_ENTERING;
    for (; vm->state > BLOCADE_BAD_PROGRAM; steps--) {
        if (steps == 0) return BLOCADE_WORKING;
        if (vm->dead_cells != BLOCADE_NONE) blocade_reclaim(vm);
        else if (blocade_step(vm)) blocade_capture(vm);
    }
    return (blocade_status)vm->state;
}

static inline size_t blocade_peak(const blocade_vm *vm) {
    /* With a smaller cache, the deepest scan could come when the heap is fullest. */
    size_t last = (size_t)vm->unused + vm->most_frames;
    return ((last < vm->last ? last : vm->last) + 1) * sizeof(blocade_cell);
}

/* The last cell that fits. It is found bit by bit, because small processors cannot divide. */
static inline blocade_ref blocade_last_cell(size_t arena_bytes) {
    blocade_ref last = 0, bit = BLOCADE_WIDE ? BLOCADE_CLOSURE >> 4 : BLOCADE_CLOSURE;
    for (; bit != 0; bit >>= 1) {
        if (((uint32_t)(last | bit) + 1) * sizeof(blocade_cell) <= arena_bytes) last |= bit;
    }
    return last;
}

/* How many entries the header announces, or 0 if there is no header. */
static inline unsigned blocade_entry_count(const blocade_vm *vm) {
    uint32_t magic = 0;
    unsigned offset;
    if (vm->size <= BLOCADE_HEADER_BYTES) return 0;
    for (offset = 0; offset < 4; offset++) magic = magic << 8 | blocade_fetch(vm, offset);
    return magic == 0x424c6f43UL ? blocade_fetch(vm, 4) | blocade_fetch(vm, 5) << 8 : 0;
}

/* Divides `meta` between count and code, writes the constants, and clears the cache. */
static inline void blocade_prepare_arena(blocade_vm *vm) {
    static const unsigned char constants[BLOCADE_FIRST_ENTRY] = {
        BLOCADE_CODE_BUSY, BLOCADE_CODE_ZERO, BLOCADE_CODE_ONE, BLOCADE_CODE_FIRST,
        BLOCADE_CODE_SECOND};
    blocade_ref ref;
    /* A narrow `head` has room for the positions in 2^13 bytes. */
    while (!BLOCADE_WIDE && vm->size >> 13 >> vm->high_bits != 0) vm->high_bits++;
    vm->count_unit = (blocade_uint)1 << vm->high_bits;
    vm->permanent = (blocade_word)(0 - vm->count_unit);
    for (ref = 0; ref < BLOCADE_FIRST_ENTRY; ref++) {
        blocade_set_code(blocade_at(vm, ref), constants[ref], vm->permanent);
        blocade_at(vm, ref)->tail = BLOCADE_NONE;
    }
    vm->cache_mask = BLOCADE_MAX_CACHE_SLOTS - 1;
    while (vm->cache_mask + BLOCADE_FIRST_ENTRY > vm->last) vm->cache_mask >>= 1;
    for (ref = 0; ref <= vm->cache_mask; ref++) {
        blocade_set_code(blocade_at(vm, vm->last - ref), BLOCADE_CODE_BUSY, 0);
    }
}

static inline void blocade_init(blocade_vm *vm, const unsigned char *program, size_t program_bytes,
                                blocade_cell *arena, size_t arena_bytes, blocade_io io) {
    unsigned offset, entries;
    /* Without `volatile`, compilers turn this into a call of memset. */
    for (offset = 0; offset < sizeof *vm; offset++) ((volatile unsigned char *)vm)[offset] = 0;
    vm->io = (uint8_t)io;
    vm->cells = arena;
    vm->last = blocade_last_cell(arena_bytes);
    vm->program = program;
    vm->size = (blocade_position)program_bytes;

    vm->state = BLOCADE_OUT_OF_MEMORY;
    if (vm->last < 2 * BLOCADE_FIRST_ENTRY) return;
    if (vm->size != program_bytes || vm->size > BLOCADE_MAX_PROGRAM_BYTES) return;
    vm->state = BLOCADE_BAD_PROGRAM;
    entries = blocade_entry_count(vm);
    if (entries == 0) return;
    vm->root = BLOCADE_FIRST_ENTRY + entries - 1;
    blocade_prepare_arena(vm);
    blocade_start_loading(vm);
}
