/* ---- The arena ----
 *
 *     | constants | entries | heap ->            <- cache |
 *
 *                head            meta                                tail
 *     closure    code, low       CLOSURE, count - 1, code, high      scope
 *     link       closure         SHARED, gap                         scope
 *     argument   closure         0                                   stack
 *
 * A scope lists variables by rising index. A link answers for gap + 1 indices, of which the code
 * uses one. The last variable answers for all the rest, so a scope ends in its bare closure.
 * The stack holds arguments, and the very closures of the thunks that wait for their values.
 * A link has one owner, or two while the machine evaluates in a closure's scope.
 */

#define BLOCADE_CLOSURE ((blocade_uint)1 << (BLOCADE_WORD_BITS - 1))
#define BLOCADE_SHARED (BLOCADE_CLOSURE >> 1)
#define BLOCADE_MAX_INDEX (BLOCADE_SHARED - 1)

/* The constant closures. NONE also ends every list. */
enum {
    BLOCADE_NONE,
    BLOCADE_ZERO,
    BLOCADE_ONE, /* Also the empty list. */
    BLOCADE_FIRST_PROBE,
    BLOCADE_SECOND_PROBE,
    BLOCADE_FIRST_ENTRY
};

static inline blocade_cell *blocade_at(const blocade_vm *vm, blocade_ref ref) {
    return vm->cells + ref;
}

static inline int blocade_is_closure(const blocade_cell *cell) {
    return cell->meta >= BLOCADE_CLOSURE;
}

/* Whether a closure has only one reference. */
static inline int blocade_is_unique(const blocade_vm *vm, const blocade_cell *cell) {
    return cell->meta - vm->count_unit < BLOCADE_CLOSURE;
}

static inline blocade_position blocade_code(const blocade_vm *vm, const blocade_cell *cell) {
    return BLOCADE_WIDE ? cell->head
                        : cell->head | (blocade_position)(cell->meta & (vm->count_unit - 1)) << 16;
}

/* Sets the code, and the part of `meta` above it. */
static inline void blocade_set_code(blocade_cell *cell, blocade_position code, blocade_uint above) {
    cell->head = (blocade_word)code;
    cell->meta = (blocade_word)(BLOCADE_WIDE ? above : above | code >> 16);
}

/* Gives a closure another meaning, which all who refer to it will see. */
static inline void blocade_overwrite(blocade_vm *vm, blocade_ref closure, blocade_position code,
                                     blocade_ref scope) {
    blocade_cell *cell = blocade_at(vm, closure);
    blocade_set_code(cell, code, cell->meta & vm->permanent);
    cell->tail = (blocade_word)scope;
}

/* A new cell. In a full arena it is NONE, so that the step, which is the last, ends harmlessly.
 * A step therefore sets the next state before it allocates. */
static inline blocade_ref blocade_new(blocade_vm *vm, blocade_uint head, blocade_uint meta,
                                      blocade_ref tail) {
    blocade_ref ref = vm->free_cells;
    blocade_cell *cell;
    if (ref == BLOCADE_NONE) {
        if (vm->unused == vm->last) {
            vm->state = BLOCADE_OUT_OF_MEMORY;
            return BLOCADE_NONE;
        }
        ref = vm->unused++;
        if (ref == vm->last - vm->cache_mask) vm->cache_mask >>= 1;
        blocade_at(vm, ref)->meta = BLOCADE_NONE;
    }
    cell = blocade_at(vm, ref);
    vm->free_cells = cell->meta;
    cell->head = (blocade_word)head;
    cell->meta = (blocade_word)meta;
    cell->tail = (blocade_word)tail;
    return ref;
}

static inline blocade_ref blocade_new_closure(blocade_vm *vm, blocade_position code,
                                              blocade_ref scope) {
    blocade_uint high = BLOCADE_WIDE ? 0 : (blocade_uint)(code >> 16);
    return blocade_new(vm, (blocade_uint)code, BLOCADE_CLOSURE | high, scope);
}

/* Frees the first cell of a list, and returns what it held. */
static inline blocade_ref blocade_pop(blocade_vm *vm, blocade_ref *list) {
    blocade_cell *cell = blocade_at(vm, *list);
    cell->meta = (blocade_word)vm->free_cells;
    vm->free_cells = *list;
    *list = cell->tail;
    return cell->head;
}

static inline void blocade_push(blocade_vm *vm, blocade_ref closure) {
    vm->stack = blocade_new(vm, closure, 0, vm->stack);
}

static inline blocade_ref blocade_retain(blocade_vm *vm, blocade_ref ref) {
    blocade_cell *cell = blocade_at(vm, ref);
    if (cell->meta < vm->permanent) {
        blocade_uint one = blocade_is_closure(cell) ? vm->count_unit : BLOCADE_SHARED;
        cell->meta = (blocade_word)(cell->meta + one);
    }
    return ref;
}

static inline void blocade_release(blocade_vm *vm, blocade_ref ref) {
    blocade_cell *cell = blocade_at(vm, ref);
    blocade_uint meta = cell->meta;
    if (meta >= vm->permanent) return;
    if (blocade_is_closure(cell)) {
        cell->meta = (blocade_word)(meta - vm->count_unit);
        if (blocade_is_closure(cell)) return;
        cell->head = BLOCADE_NONE;
    } else if (meta >= BLOCADE_SHARED) {
        cell->meta = (blocade_word)(meta - BLOCADE_SHARED);
        return;
    }
    cell->meta = (blocade_word)vm->dead_cells;
    vm->dead_cells = ref;
}

/* Frees one dead cell. Those that die with it wait for later steps. */
static inline void blocade_reclaim(blocade_vm *vm) {
    blocade_ref ref = vm->dead_cells;
    vm->dead_cells = blocade_at(vm, ref)->meta;
    blocade_release(vm, blocade_pop(vm, &ref));
    blocade_release(vm, ref);
}

/* A new reference to the closure of a variable. The walk along the scope goes on where the last one
 * stopped, so a closure's variables, which come by rising index, take one walk together. */
static inline blocade_ref blocade_look_up(blocade_vm *vm, blocade_uint index) {
    blocade_ref ref = vm->link;
    index -= vm->passed;
    for (;;) {
        const blocade_cell *cell = blocade_at(vm, ref);
        blocade_uint gap = cell->meta & BLOCADE_MAX_INDEX;
        if (blocade_is_closure(cell)) return blocade_retain(vm, ref);
        ref = cell->head;
        if (index > gap) {
            ref = vm->link = cell->tail;
            vm->passed += gap + 1;
        }
        index -= gap + 1;
    }
}
