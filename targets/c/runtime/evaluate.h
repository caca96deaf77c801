/* ---- Evaluation ----
 *
 * A closure is made of an application's argument, and of an abstraction that is a thunk's value.
 * That takes a skip to the argument and a scan, unless the cache remembers their results. A slot
 * holds the code as a closure does, the distance to the subject in place of a count, and `wanted`.
 */

/* The windows of one subject lie an odd stride apart, so this many have different slots in any
 * cache that is used at all. */
#define BLOCADE_MIN_CACHE_SLOTS 16u

/* A slot changes hands only after this much effort, so that costly scans are likelier to get one
 * than cheap scans, and seldom lose it. */
#define BLOCADE_EVICTION_EFFORT 2048u

/* The slot for this code and window, if there is one. */
static inline blocade_cell *blocade_cache_slot(const blocade_vm *vm) {
    blocade_uint hash = (blocade_uint)(vm->code >> 1) + vm->window * 1365;
    if (vm->window >= BLOCADE_MIN_CACHE_SLOTS) return NULL;
    if (vm->cache_mask < BLOCADE_MIN_CACHE_SLOTS - 1) return NULL;
    return blocade_at(vm, vm->last - (hash & vm->cache_mask));
}

static inline void blocade_remember(blocade_vm *vm) {
    blocade_position distance = (vm->subject - vm->code) << vm->high_bits;
    blocade_cell *slot = blocade_cache_slot(vm);
    if (slot == NULL || distance != (blocade_word)distance) return;
    if (slot->head == 0 || vm->effort >= BLOCADE_EVICTION_EFFORT) {
        vm->effort = 0;
        blocade_set_code(slot, vm->code, (blocade_uint)distance);
        slot->tail = (blocade_word)vm->wanted;
    }
}

/* Returns whether the cache has `wanted`. If not, starts the work to find it. */
static inline int blocade_recall(blocade_vm *vm) {
    const blocade_cell *slot = blocade_cache_slot(vm);
    if (slot != NULL && blocade_code(vm, slot) == vm->code) {
        vm->subject = vm->code + (slot->meta >> vm->high_bits);
        vm->wanted = slot->tail;
        return 1;
    }
    vm->state = BLOCADE_SKIPPING;
    return 0;
}

/* Adds the wanted variables to the subject's scope, which hangs from the tail of NONE. */
static inline void blocade_copy_wanted(blocade_vm *vm) {
    blocade_uint wanted = vm->wanted & (BLOCADE_MORE - 1), index = vm->window * BLOCADE_WINDOW;
    for (; wanted != 0; wanted >>= 1, index++) {
        if (wanted & 1) {
            blocade_cell *end = blocade_at(vm, vm->copy_end);
            if (end->tail != BLOCADE_NONE) {
                blocade_uint gap = index - vm->covered - 1;
                blocade_ref link = blocade_new(vm, end->tail, gap, BLOCADE_NONE);
                end->tail = vm->copy_end = (blocade_word)link;
                vm->covered = (blocade_word)index;
                end = blocade_at(vm, link);
            }
            end->tail = (blocade_word)blocade_look_up(vm, index);
        }
    }
}

/* Updates the thunk on the stack with the subject, or pushes the subject as an argument. */
static inline void blocade_capture(blocade_vm *vm) {
    blocade_ref closure;
    vm->state = BLOCADE_EVALUATING;
    if (vm->wanted & BLOCADE_LONE) {
        closure = blocade_look_up(vm, vm->wanted - BLOCADE_LONE);
    } else {
        blocade_ref scope;
        if (vm->wanted & BLOCADE_MORE) vm->state = BLOCADE_SKIPPING;
        blocade_copy_wanted(vm);
        if (vm->wanted & BLOCADE_MORE) {
            vm->window++;
            vm->cursor = vm->subject;
            vm->pending = 0;
            return;
        }
        scope = vm->cells->tail;
        vm->window = vm->covered = vm->copy_end = vm->cells->tail = BLOCADE_NONE;
        if (vm->subject == vm->code) {
            blocade_update(vm, vm->subject, scope);
            return;
        }
        blocade_judge_closure(vm, scope);
        closure = blocade_new_closure(vm, vm->subject, scope);
    }
    if (vm->trial_left == 1) blocade_end_trial(vm);
    vm->trial_left >>= 1;
    blocade_push(vm, closure);
    /* Go on to the function. */
    vm->code += vm->code < 8 * BLOCADE_HEADER_BYTES ? 2u : 2u + vm->legacy;
}

/* Returns whether a subject is ready for blocade_capture. */
static inline int blocade_evaluate(blocade_vm *vm) {
    blocade_cell *top = blocade_at(vm, vm->stack);
    blocade_token token;
    vm->link = vm->scope;
    vm->passed = 0;
    vm->cursor = vm->code;
    token = blocade_read(vm);
    if (token == BLOCADE_VARIABLE) {
        /* The closure is entered in a later step, once the old scope is freed. */
        blocade_ref closure = blocade_look_up(vm, (blocade_uint)vm->number);
        blocade_release(vm, vm->scope);
        vm->scope = closure;
        vm->state = BLOCADE_ENTERING;
        return 0;
    }
    if (token == BLOCADE_REFERENCE) {
        vm->code = blocade_go_to(vm, (blocade_ref)vm->number);
        return 0;
    }
    if (token == BLOCADE_ABSTRACTION) {
        if (!blocade_is_closure(top)) {
            /* The stack's cell becomes a link with no gap. */
            blocade_ref below = top->tail;
            top->tail = (blocade_word)vm->scope;
            vm->scope = vm->stack;
            vm->stack = below;
            vm->code = vm->cursor;
            return 0;
        }
        if (vm->stack == BLOCADE_NONE) {
            vm->state = BLOCADE_BAD_PROGRAM;
            return 0;
        }
        if (vm->has_recurred) {
            /* The thunk has passed its trial, and becomes what it was. */
            blocade_ref scope = vm->trial_scope;
            vm->trial_scope = BLOCADE_NONE;
            blocade_update(vm, vm->trial_code, scope);
            return 0;
        }
        vm->cursor = vm->code;
    }
    vm->pending = token == BLOCADE_APPLICATION;
    return blocade_recall(vm);
}

/* Starts on the closure that `scope` names, whose code is a term at the cursor. */
static inline void blocade_enter(blocade_vm *vm) {
    blocade_ref closure = vm->scope;
    blocade_cell *cell = blocade_at(vm, closure);
    vm->state = BLOCADE_EVALUATING;
    vm->scope = cell->tail;
    if (blocade_is_unique(vm, cell)) {
        /* Nobody would see an update. Without one, a loop through thunks leaves the stack flat. */
        blocade_pop(vm, &closure);
        return;
    }
    blocade_retain(vm, vm->scope);
    if (blocade_resolve(vm) != BLOCADE_APPLICATION) {
        blocade_release(vm, closure);
    } else {
        blocade_overwrite(vm, closure, BLOCADE_CODE_BUSY, vm->stack);
        vm->stack = closure;
        blocade_start_trial(vm);
    }
}
