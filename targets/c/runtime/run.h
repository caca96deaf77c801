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
            blocade_start_scan(vm, blocade_code(vm, blocade_at(vm, vm->root)));
        } else {
            blocade_new_closure(vm, vm->cursor, BLOCADE_NONE);
            vm->pending = 1;
        }
        return 1;
    }
    token = blocade_skip(vm);
    if (vm->cursor > 8 * vm->size) return 0;
    if (token == BLOCADE_REFERENCE) return vm->number >= BLOCADE_FIRST_ENTRY && vm->number < vm->root;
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
    blocade_probe(vm, BLOCADE_NONE, BLOCADE_EXPECT_OUTPUT);
    blocade_push(vm, blocade_new_closure(vm, BLOCADE_CODE_INPUT, BLOCADE_NONE));
}

/* Returns whether a subject is ready for blocade_capture. */
static inline int blocade_step(blocade_vm *vm) {
    if (vm->state == BLOCADE_EVALUATING) return blocade_evaluate(vm);
    if (vm->state == BLOCADE_ENTERING) {
        blocade_position code = vm->code = blocade_code(vm, blocade_at(vm, vm->scope));
        if (code >= BLOCADE_CODE_ZERO) blocade_enter(vm);
        else if (code == BLOCADE_CODE_INPUT) vm->state = BLOCADE_NEEDS_INPUT;
        else if (code == BLOCADE_CODE_BUSY || !blocade_take_answer(vm, code == BLOCADE_CODE_SECOND)) {
            vm->state = BLOCADE_BAD_PROGRAM;
        }
    } else if (vm->state == BLOCADE_SCANNING) {
        if (vm->pending != 0) blocade_scan(vm);
        else if (vm->frames != BLOCADE_NONE) blocade_resume(vm);
        else if (vm->code == 0) blocade_start_program(vm);
        else {
            blocade_remember(vm);
            return 1;
        }
    } else if (vm->state == BLOCADE_SKIPPING) {
        if (vm->pending != 0) blocade_skip(vm);
        else if (vm->window != 0 && blocade_recall(vm)) return 1;
        else blocade_examine(vm);
    } else if (!blocade_load(vm)) {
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

static inline void blocade_init(blocade_vm *vm, const unsigned char *program, size_t program_bytes,
                                blocade_cell *arena, size_t arena_bytes, blocade_io io) {
    static const unsigned char constants[BLOCADE_FIRST_ENTRY] = {
        BLOCADE_CODE_BUSY, BLOCADE_CODE_ZERO, BLOCADE_CODE_ONE, BLOCADE_CODE_FIRST,
        BLOCADE_CODE_SECOND};
    uint32_t magic = 0;
    blocade_uint i;

    /* Without `volatile`, compilers turn this into a call of memset. */
    for (i = 0; i < sizeof *vm; i++) ((volatile unsigned char *)vm)[i] = 0;
    vm->io = (uint8_t)io;
    vm->cells = arena;
    vm->program = program;
    vm->size = (blocade_position)program_bytes;

    /* Small processors cannot divide. */
    for (i = BLOCADE_WIDE ? BLOCADE_CLOSURE >> 4 : BLOCADE_CLOSURE; i != 0; i >>= 1) {
        if (((uint32_t)(vm->last | i) + 1) * sizeof *arena <= arena_bytes) vm->last |= i;
    }
    vm->state = BLOCADE_OUT_OF_MEMORY;
    if (vm->last < 2 * BLOCADE_FIRST_ENTRY || vm->size != program_bytes) return;
    if (vm->size > BLOCADE_MAX_PROGRAM_BYTES) return;

    vm->state = BLOCADE_BAD_PROGRAM;
    if (program_bytes <= BLOCADE_HEADER_BYTES) return;
    for (i = 0; i < BLOCADE_HEADER_BYTES; i++) {
        unsigned byte = blocade_fetch(vm, i);
        if (i < 4) magic = magic << 8 | byte;
        else vm->root |= byte << (i & 1) * 8;
    }
    if (magic != 0x424c6f43UL || vm->root == 0) return;
    vm->root += BLOCADE_FIRST_ENTRY - 1;

    while (!BLOCADE_WIDE && vm->size >> 13 >> vm->high_bits != 0) vm->high_bits++;
    vm->count_unit = (blocade_uint)1 << vm->high_bits;
    vm->permanent = (blocade_word)(0 - vm->count_unit);
    for (i = 0; i < BLOCADE_FIRST_ENTRY; i++) {
        blocade_set_code(arena + i, constants[i], vm->permanent);
        arena[i].tail = BLOCADE_NONE;
    }
    vm->cache_mask = BLOCADE_MAX_CACHE_SLOTS - 1;
    while (vm->cache_mask + BLOCADE_FIRST_ENTRY > vm->last) vm->cache_mask >>= 1;
    for (i = 0; i <= vm->cache_mask; i++) blocade_set_code(arena + (vm->last - i), 0, 0);
    blocade_start_loading(vm);
}
